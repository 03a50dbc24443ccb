package exec

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// GuardModifies holds the root to its modifies line, if it has one.
func (x *Run) GuardModifies(st *State) {
	modifies := x.Root.Contract.Modifies
	if modifies == nil || x.Root.Contract.Trusted {
		return
	}
	bounds := &memory.Bounds{
		Places:   x.PlacesOf(x.Root.Contract, x.Entry),
		Exceeded: func(when *term.Term) { x.outsideModifies = append(x.outsideModifies, when) },
	}
	st.Heap.Bounds = bounds
	bounds.Others = x.Logic.Unnamed(modifies, x.Entry.Params, st.Heap, memory.View{Closures: true, Behind: x.Behind})
}

// NoteVariableWritten accounts for a store to a package variable that no argument points to, and that is not made.
func (x *Run) NoteVariableWritten(fr *Frame, st *State, address ssa.Value) {
	if st.Heap.Bounds != nil {
		st.Heap.WriteVariable(x.Value(fr, st, address), memory.Elem(address.Type()))
	}
}

// PlacesOf returns the memory that a contract's modifies line names, as it is in a scope.
func (x *Run) PlacesOf(contract *spec.Contract, scope *Scope) *memory.Places {
	return x.Logic.Places(contract, scope, memory.View{Behind: x.Behind}, func(variable spec.Name) bool {
		global, ok := x.SSA.Members[variable.Short()].(*ssa.Global)
		return ok && variable.Package() == x.Pkg.Path() && !x.MayBeArgument(global)
	})
}

// checkModifies requires that the last instruction wrote only what the root's modifies line names.
func (x *Run) checkModifies(fr *Frame, st *State) {
	if outside := x.B.Or(x.outsideModifies...); st != nil && outside != x.B.False {
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(outside), Finding: x.Finding(fr, finding.Postcondition,
			"this may write memory that modifies does not name, or let other code write it",
			finding.Note{Span: x.Root.Contract.Modifies.Span, Text: "the modifies line is"},
			finding.Note{Text: "name that memory there too, or remove the line so that it is worked out from the body"})})
	}
	x.outsideModifies = nil
}
