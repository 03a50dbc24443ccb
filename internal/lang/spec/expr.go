package spec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// An Expr is a typed expression or assertion. Op says which of the other fields are set.
//
// Shorthands are spelt out, so the tree may have nodes that the user did not write. Those borrow the Span and Text
// of the nearest one that they did. Subtrees may be shared.
type Expr struct {
	Op      Op
	Type    *Type // Bool for an assertion
	Args    []*Expr
	Name    string
	Decl    Name
	Index   int
	Vars    []Var
	Spatial bool // holds a token, a permission, a predicate with either, acc, or a ?binder
	Span    source.Span
	Text    string // as written, on one line, for messages
}

// Visited is the name by which the invariants of a range over a map know the keys of the earlier iterations.
const Visited = "visited"

// An Op is the outermost form of an expression.
// Its number goes into the fingerprints that baselines store, so add a new one at the end of its group.
type Op uint8

// Values and names.
const (
	BoolLit   Op = iota + 1 // Name is "true" or "false"; Go's constants are folded into literals
	IntLit                  // Name, in decimal
	StringLit               // Name holds the bytes
	Zero                    // the zero value of Type: nil, {} and None too
	Bound                   // Name: a binder, or a parameter or state variable of the enclosing declaration
	State                   // variable Index of the state of Contract.Roles whose Alias is Name; Decl is the component
	Old                     // Args[0], in the memory and state of the function's entry
)

// Reads of Go's variables and memory.
const (
	GoParam  Op = iota + 20 // parameter Index at entry, the receiver first; in contracts, and inside Old
	GoResult                // result Index
	GoLocal                 // in statement directives, and a literal's: the variable Name, declared at byte offset Index of this file
	GoGlobal                // the package variable Decl
	GoField                 // field Index of the struct Args[0]; pointers and embedding are spelt out
	GoDeref                 // *Args[0]
	GoIndex                 // Args[0][Args[1]] of a slice, array or map
	GoSlice                 // Args[0][Args[1]:Args[2]] of a slice; both bounds are filled in
	GoLen                   // of a slice, array or map
	GoCap                   // of a slice
	GoHasKey                // Args[0] in the map Args[1]
	GoSeq                   // a snapshot of a slice or array, as a String or a Seq
	GoBox                   // Args[0], whose Go type has the GoTypeName Name, converted to the interface Type
	GoKeys                  // the set of a map's keys
)

// ReadsGo reports whether an Op is one of the reads of Go's variables and memory.
func (op Op) ReadsGo() bool { return GoParam <= op && op <= GoKeys }

// Operators. The type of the operands tells an integer's + from a set's.
const (
	Not Op = iota + 40
	And    // separating, where Spatial
	Or
	Implies
	Cond // Args[0] ? Args[1] : Args[2]
	Forall
	Exists // Vars, Args[0]
	Eq     // a != b is Not(Eq)
	Less   // of integers or strings; a > b is Less(b, a)
	LessEq
	Neg
	Add // integers, strings, seqs, sets, msets
	Sub // integers, sets, msets
	Mul
	Quo
	Rem
	BitAnd // integers, sets, msets
	BitOr
	BitXor
	BitNot // a &^ b is BitAnd(a, BitNot(b))
	Shl
	Shr
	Min // of two or more integers, or of one set or mset
	Max
)

// Collections, data and functions.
const (
	Literal Op = iota + 70 // the elements of a set, mset or seq; a dict's keys and values in turn; all fields of a struct
	Filter                 // {Vars[0] in Args[0] :: Args[1]} of a set or mset
	In                     // Args[0] in Args[1]: a set, mset, seq or dict
	Len                    // of a string, seq, set, mset or dict
	Index                  // Args[0][Args[1]] of a string, seq or dict; an element's count in an mset
	Slice                  // Args[0][Args[1]:Args[2]] of a string or seq; both bounds are filled in
	Keys
	Put     // put(d, k, v): the dict Args[0] with one entry set
	Without // without(d, k): the dict Args[0] with one key removed
	PutAll  // putall(d, x in s :: v): the dict Args[0], with Args[2] at each Vars[0] of the set Args[1]
	Make    // variant Index of a sum type or option, with Args as its fields
	Is      // Args[0] is variant Index
	Field   // the field Name of a struct, or of whichever variant has it
	Call    // the function Decl
	HasType // the interface value Args[0] is of the Go type with the GoTypeName Name, or implements it
	AsType  // the value that it then holds, or else the zero one
	Gather  // the union of the sets Args[1], for each Vars[0] of the set Args[0]
	Total   // sum(x in s :: v): of the integers Args[1], for each Vars[0] of the set Args[0]
)

// Assertions. Any argument of these may be a Binder.
const (
	Token      Op = iota + 90 // Args[0]
	Permission                // of the operation Decl: source place, outputs, inputs, target place
	Instance                  // of the predicate Decl
	Split
	Join
	Acc    // Args[0] is a GoField, GoDeref or GoIndex
	Binder // ?Name
)

// Walk calls visit on e and on all its parts, parents first. e may be nil.
func (e *Expr) Walk(visit func(*Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// String returns the expression as written.
func (e *Expr) String() string { return e.Text }

// HasFree reports whether a name is free in a pure expression. A node's Vars are bound in its last argument.
func (e *Expr) HasFree(name string) bool {
	args := e.Args
	if name != "_" && slices.ContainsFunc(e.Vars, func(v Var) bool { return v.Name == name }) {
		args = args[:len(args)-1]
	}
	return e.Op == Bound && e.Name == name || slices.ContainsFunc(args, func(arg *Expr) bool { return arg.HasFree(name) })
}
