// Package effects summarises what each function of a package may do, without regard to annotations:
// what it calls, which I/O it does, and what it writes, keeps and calls back.
package effects

import "github.com/iglooverify/iglooverify/internal/lang/source"

// An ID names a function. For a declared one it is types.Func.FullName of the origin.
// A function literal has its parent's ID and go/ssa's suffix, as in "example.com/m.Run$1".
// A package's initializer, which calls its init functions, is "example.com/m.init".
type ID string

// A Summary over-approximates one function together with everything that it calls.
type Summary struct {
	ID   ID
	Span source.Span

	// Calls are this function's own calls, with the indirect ones whose targets it knows itself.
	Calls []Call

	// Params has the receiver first, then the parameters, then a literal's captured variables.
	Params   []Param
	Captured int // how many of Params are captured variables

	// Generic says that it has type parameters, or stands in a function that has.
	Generic bool

	// NamesOwnType says that its parameters or results hold a type that the standard library cannot name.
	NamesOwnType bool

	// TypeMethods may be called on values of the type arguments, also on ones that no argument holds.
	TypeMethods []string

	// Asserts says that it may give a value the type of a type argument by an assertion, or by reflection.
	Asserts bool

	Writes Cells // the kinds of location that it may write, in memory that existed before the call

	// These two are of the function's own text alone, and only outside the standard library.
	Sets  FieldSet // the unexported fields that it may write
	Gives FieldSet // the structs that it may let code reach which it does not name

	WritesGlobals bool  // to package variables, or through them; never set in the standard library
	ReturnsShared bool  // results or written memory may point to memory that other code may write
	SharedRoute   Route // narrows ReturnsShared; anything but Anywhere also excludes written memory

	// Makes is the code that it may put into its results, or into memory that it writes.
	Makes        []Code
	MakesUnknown bool // also code that cannot be named, or that may do I/O
	MakesResults bool // narrows Makes and MakesUnknown to the results

	MayPanic  bool
	MayGoexit bool
	NoReturn  bool // never returns normally, like os.Exit
	Recovers  bool // calls recover itself

	// Quiet marks logging, printing, Close and the like: their own I/O is not observed, their callbacks are.
	Quiet bool

	doesIO bool // some chain of calls that are not Quiet ends in I/O
}

// HandsOutTypes reports whether what the function makes may hold values of its type arguments, whose methods only
// a caller can know. The closures of the standard library call none, so there it takes a value in an interface.
func (s *Summary) HandsOutTypes(std bool) bool {
	return s.Generic && (s.MakesUnknown || len(s.Makes) > 0 && !std)
}

// A Route says how the results reach something. Taking every Route as Anywhere is sound.
type Route uint8

// The routes, from the widest to the narrowest.
const (
	Anywhere Route = iota // a result may be that very memory
	Wrapped               // results that are no errors reach it only through new objects
	InError               // only results of type error reach it
)

// A Call is one edge of the call graph, or one piece of I/O.
type Call struct {
	Callee ID     // empty for I/O
	IO     string // what is observed here: "a system call", "a call of an unknown function value"
	Quiet  bool   // I/O below this edge is not observed, but an extern operation there still counts
	Invoke bool   // Callee is an interface method, which has no summary; other edges say what the call does
	Span   source.Span

	// The standard library's edges leave these two out.
	Method string // the method's name, if the receiver's type is unknown, or for Invoke up to the callers; for Queueing see listWorkers
	Kind   CallKind

	Indirect bool // only for messages: the edge is the standard library's, and its Kind would not be Plain
}

// A CallKind says how a function comes to have an edge. Taking every kind as Plain is sound.
type CallKind uint8

// The kinds of edge.
const (
	Plain      CallKind = iota // the call stands in the function's own text
	CalledBack                 // a callee makes it, on something that the function handed over
	Contracted                 // the same, by a callee with a contract, whose proof or trust covers it
	Escaped                    // the code goes where it is not followed, and may be called there
	Reflected                  // the same, in an empty interface, where reflection finds every exported method
)

// A Param says what may happen to the memory and code that an argument reaches.
type Param struct {
	Written  bool
	Shallow  bool  // narrows Written to what the pointer, slice or map refers to directly
	Kept     bool  // by a package variable, a goroutine or a channel, so it may be used at any later time
	OnlyRead bool  // narrows Kept: the keeper only reads it, and makes the calls of Callback
	Returned bool  // the results may reach it
	Route    Route // narrows Returned
	StoredIn []int // the memory of these parameters may reach it afterwards
	Callback []Callback

	Unused      bool // the body does not name it; only set for a method outside the standard library
	PanicsIfNil bool // a nil argument may cause a panic, even where MayPanic is not set
}

// A Callback is an indirect call whose target comes from an argument, at any depth.
// What the target returns, or stores in what it is handed, counts as reached by that argument.
type Callback struct {
	Method  string // empty for a function value, "*" for any exported method, or OfType
	Reflect bool   // also on values nested in the argument that no interface holds, as fmt does
	Direct  bool   // narrows the target to the argument itself, which is a function or an interface
	Arity   int    // unless 0, narrows a function value to those with Arity-1 parameters
	Args    []int  // the parameters whose memory or code may be handed to the target
	Passes  []Code // code of the function's own that may be handed to the target
	Span    source.Span

	Unusual    bool // Method has the name of a benign method, but another signature
	Cancel     bool // the target is a context's cancel function, its optional AfterFunc, or code that a pack takes to be harmless
	Contracted bool // the call is made inside a function with a contract
}

// Benign reports whether the call is assumed to do no I/O where its target is unknown.
func (c Callback) Benign() bool { return c.Cancel || Benign(c.Method) && !c.Unusual }

// Code is a function value, or a type that an interface holds.
type Code struct {
	Func    ID            // a function value
	Type    string        // or a type, by a name that tells it from all others,
	Methods map[string]ID // with its method set

	// Embedded lists the Methods that are promoted from an embedded interface, sorted.
	// Calling one calls the method of that name on something that the value reaches.
	Embedded []string
}

// Cells is a set of kinds of location.
type Cells struct {
	All      bool     // also set by a write through a plain pointer, which may point at anything
	Fields   []string // the innermost struct fields, by name, sorted
	Elements bool     // of slices and arrays, where the element is no struct
	Maps     bool
	Channels bool // sent on or closed
}
