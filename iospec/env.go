package iospec

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A context is the kind of annotation that an expression stands in.
type context uint8

const (
	inDeclaration context = iota
	inRole
	inRequires
	inEnsures
	inOutputs // of performs
	inInputs  // of performs, and its condition
	inStatement
	inStruct // the directives of a field
)

// An env is a scope: all that decides what a name means. A copy is an inner scope, because bind only ever puts
// new bindings in front of the shared list.
type env struct {
	file    *ast.File
	context context
	bound   *binding

	typeParams map[string]*spec.Type // of a system

	params, results []goVar      // of the function whose directive this is
	scope           *types.Scope // the innermost Go scope of a statement directive
	pos             token.Pos    // where in that scope
	literal         string       // the name of the function literal, if the contract is one's
	owner           types.Type   // the struct that holds a lock

	roles      []*spec.Role
	stateless  advice // why state has no meaning here, if it has none
	inOld      bool
	afterError bool // a directive nearby has an error, so an unknown name may be its fault
}

// A goVar is a parameter or a result. An extern gives it a name of its own.
type goVar struct {
	name string
	obj  *types.Var
}

// A binding is a binder, or a parameter or state variable of a declaration, in a list that runs from inner to outer.
type binding struct {
	spec.Var
	isInput bool       // bound at an input position
	refusal advice     // why it may not be read here
	part    *partState // set if it names a part of a system
	outer   *binding
}

func (v *env) bind(vars ...spec.Var) {
	for _, variable := range vars {
		if variable.Name != "_" {
			v.bound = &binding{Var: variable, outer: v.bound}
		}
	}
}

// with returns a scope inside v.
func (v *env) with(vars ...spec.Var) *env {
	inner := *v
	inner.bind(vars...)
	return &inner
}

func (v *env) binding(name string) *binding {
	b := v.bound
	for b != nil && b.Name != name {
		b = b.outer
	}
	return b
}

// local finds a name that is declared inside the function, or among its type parameters.
func (v *env) local(name string) types.Object {
	if v.scope == nil {
		return nil
	}
	scope, obj := v.scope.LookupParent(name, v.pos)
	if obj == nil || !isLocalScope(scope) {
		return nil
	}
	return obj
}

// isLocalScope reports whether a scope lies inside a file's, which lies inside a package's and the universe.
func isLocalScope(scope *types.Scope) bool {
	for range 3 {
		scope = scope.Parent()
		if scope == nil {
			return false
		}
	}
	return true
}

func (v *env) role(alias string) *spec.Role {
	for _, role := range v.roles {
		if role.Alias == alias {
			return role
		}
	}
	return nil
}
