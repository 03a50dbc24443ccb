package spec

import (
	"slices"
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
