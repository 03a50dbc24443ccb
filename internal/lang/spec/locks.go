package spec

import "github.com/iglooverify/iglooverify/internal/lang/source"

// LockOwner is the name of the Bound that, in the directives of a lock, points to the struct that holds it.
// It is a keyword of Go, so no binder has it.
const LockOwner = "struct"

// A Lock is the directives of a mutex in a struct.
type Lock struct {
	Struct     Name // from GoTypeName
	Field      string
	Roles      []*Role
	Fields     []string // protected
	Ops        []Name   // protected
	Invariants []*Expr
	Span       source.Span // the first directive
}

// A Channel is a carries directive.
type Channel struct {
	Value Var
	Body  *Expr
	Func  string      // the enclosing declaration's FullName, if it stands in a function
	At    source.Span // the call of make, or the field
	Span  source.Span
}
