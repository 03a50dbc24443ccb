package logic

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Value is a term, with its Go type if it is represented as Go's values are.
type Value struct {
	Term *term.Term
	Go   types.Type
}

// A Scope is the program at one point, as an annotation sees it.
type Scope interface {
	// Variable returns the value of a GoParam, GoResult, GoLocal or GoGlobal, and its address if it has one.
	Variable(e *spec.Expr) (value Value, address *term.Term)
	// State returns the value of a State.
	State(e *spec.Expr) *term.Term
	Heap() *memory.Heap
	// Old returns the scope at the function's entry.
	Old() Scope
}

// An Env gives names their values. It is immutable.
type Env struct {
	Scope Scope // nil inside declarations
	names *binding
}

type binding struct {
	name  string
	value *term.Term
	outer *binding
}

// Bind returns the environment with one more name.
func (env Env) Bind(name string, value *term.Term) Env {
	env.names = &binding{name, value, env.names}
	return env
}

// BindAll binds each variable to its value.
func (env Env) BindAll(vars []spec.Var, values []*term.Term) Env {
	for i, v := range vars {
		env = env.Bind(v.Name, values[i])
	}
	return env
}

// In returns the environment's names in another scope.
func (env Env) In(scope Scope) Env { return Env{scope, env.names} }

// Lookup returns a name's value, or nil.
func (env Env) Lookup(name string) *term.Term {
	for at := env.names; at != nil; at = at.outer {
		if at.name == name {
			return at.value
		}
	}
	return nil
}

// Bindings returns the names and their values, outermost first.
func (env Env) Bindings() (names []string, values []*term.Term) {
	if env.names == nil {
		return nil, nil
	}
	names, values = Env{names: env.names.outer}.Bindings()
	return append(names, env.names.name), append(values, env.names.value)
}

// Map returns the environment with each value changed.
func (env Env) Map(change func(*term.Term) *term.Term) Env {
	mapped := Env{Scope: env.Scope}
	names, values := env.Bindings()
	for i, name := range names {
		mapped = mapped.Bind(name, change(values[i]))
	}
	return mapped
}

// Conjuncts splits expressions at their outermost &&.
func Conjuncts(exprs ...*spec.Expr) []*spec.Expr {
	var parts []*spec.Expr
	for _, e := range exprs {
		if e != nil && e.Op == spec.And {
			parts = append(parts, Conjuncts(e.Args...)...)
		} else if e != nil {
			parts = append(parts, e)
		}
	}
	return parts
}

// Mentions reports whether match accepts a part of one of the expressions.
func Mentions(match func(*spec.Expr) bool, exprs ...*spec.Expr) bool {
	for _, e := range exprs {
		if e != nil && (match(e) || Mentions(match, e.Args...)) {
			return true
		}
	}
	return false
}
