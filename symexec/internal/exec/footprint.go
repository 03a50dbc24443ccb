package exec

import (
	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// GuardFootprint makes a function that lists some locations of a kind with acc write no others of that kind.
func (x *Run) GuardFootprint(st *State, accesses []chunks.Access) {
	var listed []memory.Cell
	for _, access := range accesses {
		listed = append(listed, x.M.Cells(access.Pointer, access.Type)...)
	}
	if len(listed) == 0 {
		return
	}
	st.Heap.Guard = func(cells memory.Filter, pointer, when *term.Term) {
		if !cells.Matches(listed) {
			return
		}
		var inside []*term.Term
		for _, access := range accesses {
			if pointer != nil {
				inside = append(inside, x.B.And(access.When, x.M.Inside(pointer, access.Pointer)))
			}
		}
		x.outsideFootprint = append(x.outsideFootprint, x.B.And(when, x.B.Not(x.B.Or(inside...))))
	}
}

// CheckFootprint requires that the last instruction wrote only what the precondition lists.
func (x *Run) CheckFootprint(fr *Frame, st *State) {
	if outside := x.B.Or(x.outsideFootprint...); st != nil && outside != x.B.False {
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(outside), Finding: x.Finding(fr, finding.Precondition,
			"this may write a location that no acc of the precondition names",
			finding.Note{Text: "add its acc to requires, or leave acc out so that the footprint is inferred"})})
	}
	x.outsideFootprint = nil
	x.checkModifies(fr, st)
}
