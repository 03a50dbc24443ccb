package logic

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Logic translates specifications for one execution. It gives each type one sort and each func one symbol.
// The facts that it adds to M are definitions and the ranges of types, so they hold on every path.
type Logic struct {
	M     *memory.Model
	World spec.World
	// Opaque leaves recursive functions undefined, as long as they are not known to end.
	Opaque bool
	// Unwrap, if set, gives the value in an entry of a dict, which is zero if the entry is None.
	Unwrap func(entry, zero *term.Term) *term.Term

	b        *term.Builder
	pkg      *types.Package
	sorts    map[*spec.Type]*term.Sort
	abstract map[*term.Func]bool // of the funcs, those with no body
	funcs    map[spec.Name]*term.Func
	zeros    map[spec.Name]*term.Term
	pinned   map[*spec.Expr]*term.Term
}

// New returns a Logic that finds Go's types among pkg and its imports.
func New(m *memory.Model, world spec.World, pkg *types.Package) *Logic {
	return &Logic{
		M: m, World: world, b: m.B, pkg: pkg, sorts: map[*spec.Type]*term.Sort{},
		abstract: map[*term.Func]bool{},
		funcs:    map[spec.Name]*term.Func{}, zeros: map[spec.Name]*term.Term{}, pinned: map[*spec.Expr]*term.Term{},
	}
}

// Unsupported is the panic value for an expression that has no model.
type Unsupported struct {
	Expr   *spec.Expr
	Reason string
}
