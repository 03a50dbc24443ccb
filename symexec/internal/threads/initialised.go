package threads

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// What a Once's function writes is written by its one winner, and before any Do returns. So those writes race with nobody
// who has called Do, and a loser's Do is a handover from the ends of the function. Only the tactic Handovers follows this.

// A variable is a place in memory, and its type.
type variable struct {
	pointer *term.Term
	typ     types.Type
}

func (c *onceFlag) wrote(holder *memory.Holder) bool {
	other, ok := holder.Data.(racer)
	return ok && other.write.once == c
}

// noteWriters records all that is written while there are goroutines, if a Once may have to know.
func (x *Waits) noteWriters(what activity) {
	if x.Plan.Tactic.Handovers && x.plan.onceFlags.Len() > 0 {
		x.plan.written.add(x.Log, "more is written beside a Once", activity{writes: what.writes}, false)
	}
}

// initialise runs a Once's function for its winner.
func (x *Waits) initialise(fr *exec.Frame, st *exec.State, c *onceFlag, run func(*exec.State) *exec.State) *exec.State {
	outer, panics := viewOf(st).inOnce, len(fr.Panics)
	st.Heap.Cancel(c.wrote)
	viewOf(st).inOnce = c
	st = x.SettleWrites(fr, run(st))
	for _, end := range append([]*exec.State{st}, fr.Panics[panics:]...) { // the losers go on after a panic too
		if end == nil {
			continue
		}
		viewOf(end).inOnce = outer
		if x.findsHandovers() {
			x.initialised[c] = append(x.initialised[c], x.sourceAt(end, x.B.True))
		}
	}
	return st
}

// findInitialised gives a loser what the winner has left, in those of some variables that nobody else writes.
func (x *Waits) findInitialised(fr *exec.Frame, st *exec.State, c *onceFlag, flag variable, stored []variable) {
	st.Heap.TakeBack(c.wrote, nil, nil)
	fork := viewOf(st).forkPoint
	isOnlyOnce := func(v variable) bool {
		regions, cells := x.M.Objects(x.M.Points(v.pointer)), x.M.Cells(v.pointer, v.typ)
		if _, named := x.M.NameOf(v.pointer); !named || x.M.AllocatedAfter(regions[0], fork.time) || fork.heap.Exposed(regions, cells) || st.Heap.Exposed(regions, cells) {
			return false
		}
		for _, w := range x.plan.written.writes {
			if w.once != c && w.Region == regions[0] && w.Cells.Matches(cells) {
				return false
			}
		}
		return true
	}
	if !x.findsHandovers() || !isOnlyOnce(flag) {
		return
	}
	stored = slices.DeleteFunc(stored, func(v variable) bool {
		return memory.HoldsRefs(v.typ) && !gotype.IsPointer(v.typ) && !memory.IsInterface(v.typ) || !isOnlyOnce(v)
	})
	start := st.Clone()
	start.Heap, start.Components = fork.heap, fork.components
	x.expectHandover(fr, st, x.B.Eq(fork.heap.Load(flag.pointer, flag.typ), x.B.Int(0)), func(h *Handover) {
		h.Time, h.States = fork.time, append(h.States, start)
		for _, end := range x.initialised[c] {
			h.addSource(end)
		}
		for i, v := range stored {
			part := HandedPart{Name: fmt.Sprint(proof.Hidden, "set ", i), Type: v.typ}
			for _, st := range h.States {
				part.Values = append(part.Values, st.Heap.Load(v.pointer, v.typ))
			}
			h.Parts = append(h.Parts, part)
		}
	})
}
