package library

// An Edit is one change that a rule makes to the summary of a function. It is plain data, which package effects applies.
type Edit interface{ isEdit() }

// A Param picks parameters: by index, counting the receiver, or by one of the constants.
// It picks none that cannot refer to memory or code.
type Param int

// The ways to pick parameters other than by index.
const (
	Every      Param = -1 - iota
	Last             // the last parameter
	ByteSlices       // those of type []byte, other than the receiver
	Receiver         // of a method; of a function it picks nothing
)

// A Flag is an edit of the function as a whole.
type Flag uint8

// The flags.
const (
	Blank           Flag = iota // forget what the analysis found, but for type assertions and calls, which become Silent
	OwnCode                     // after Blank, take back the closures and types of its own package that it makes
	OwnTypes                    // likewise, but only the types
	Silent                      // its own I/O is not observed
	Quiet                       // it is Silent, and counts as logging, printing or closing
	Safe                        // it neither panics nor ends its goroutine
	Panics                      // it may panic
	Exits                       // it never returns
	EndsGoroutine               // it never returns, and runs the deferred calls
	MayEndGoroutine             // it may do so, or return
	MakesUnknown                // its results may hold any code
	MakesHarmless               // the unnamed code that it makes is the standard library's, and does no I/O
	ReturnsShared               // its results may refer to memory that other code writes
	Unshared                    // they refer only to new memory, to its arguments, or to tables that never change
	NoReceiverCalls             // a method calls back nothing in its receiver
	ReflectsOnTypes             // it takes the reflect.Type of its type arguments
)

// The edits of parameters. Each is written as a conversion, such as Sets(0) or Keeps(Every).
type (
	Overwrites Param // anything that it reaches may be written
	Sets       Param // what it refers to directly may be written
	Unwritten  Param // nothing that it reaches is written
	NotNil     Param // the function may panic if this pointer, function or interface is nil
	Keeps      Param // it may be used at any later time
	Holds      Param // it may be read, and its callbacks made, at any later time
	Harmless   Param // the code that is called in it does no I/O where it is unknown
	Unkept     Param // no package variable, goroutine or channel holds it afterwards
	Unstored   Param // no other parameter reaches it afterwards
	Borrows    Param // it is in no way retained: not kept, returned or stored
	OnlyReads  Param // it is neither written nor retained
	Returns    Param // a result may be this very memory
	Wraps      Param // the results reach it only through new objects
	InError    Param // only a result of type error reaches it
)

// The edits of I/O. Each holds the words by which a message names it.
type (
	Observed string // the function does this I/O
	NamesIO  string // if the function does I/O, a message calls it this, and goes no deeper
)

// A SetsField says that the fields of one name may be written, in what a parameter refers to directly.
type SetsField struct {
	On   Param
	Name string
}

// A Store says that Target may reach the Source parameters afterwards.
type Store struct{ Target, Source Param }

// A Callback says that the function may call code that a parameter holds.
type Callback struct {
	On      Param
	Methods string  // separated by spaces: "func" is a function value, "*" any exported method, and see OfType
	Direct  bool    // only on the argument itself, and not on all that it reaches
	Reflect bool    // also on nested values that no interface holds
	Cancel  bool    // unknown code is as benign as a cancel function
	Args    []Param // what the code may be handed
	Passes  string  // if set, it may also be handed a function that does what this pointer method of the package does, as "Type.Method"
}

// OfType, as the method of a callback, stands for taking the reflect.Type of the value.
const OfType = "(type)"

// All is several edits, in order.
type All []Edit

// StoresIn says that target may reach source afterwards.
func StoresIn(target, source Param) Edit { return Store{target, source} }

// Calls says that the function calls methods of a parameter itself, and may hand them args.
func Calls(on Param, methods string, args ...Param) Edit {
	return All{Callback{On: on, Methods: methods, Direct: true, Args: args}, NotNil(on)}
}

// Reaches says that the function may call methods of all that a parameter reaches.
func Reaches(on Param, methods string, args ...Param) Edit {
	return Callback{On: on, Methods: methods, Args: args}
}

// Reflects says that the function may call methods of all that reflection finds in a parameter.
func Reflects(on Param, methods string, args ...Param) Edit {
	return Callback{On: on, Methods: methods, Reflect: true, Args: args}
}

const systemCall = "a system call"

// System describes a call into the kernel or into C.
var System Edit = All{Blank, Observed(systemCall), Overwrites(Every)}

func (Flag) isEdit()       {}
func (Overwrites) isEdit() {}
func (Sets) isEdit()       {}
func (Unwritten) isEdit()  {}
func (NotNil) isEdit()     {}
func (Keeps) isEdit()      {}
func (Holds) isEdit()      {}
func (Harmless) isEdit()   {}
func (Unkept) isEdit()     {}
func (Unstored) isEdit()   {}
func (Borrows) isEdit()    {}
func (OnlyReads) isEdit()  {}
func (Returns) isEdit()    {}
func (Wraps) isEdit()      {}
func (InError) isEdit()    {}
func (Observed) isEdit()   {}
func (NamesIO) isEdit()    {}
func (SetsField) isEdit()  {}
func (Store) isEdit()      {}
func (Callback) isEdit()   {}
func (All) isEdit()        {}
