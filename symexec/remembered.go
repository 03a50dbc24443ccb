package symexec

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Memory that a release hands to a lock must be unknown through any pointer that the goroutine keeps. But a loan
// holds on all paths once they merge, so it would spoil the same memory on a path that still holds the lock.
// Memory to which no pointer is left needs no loan.

// remembersOf returns a test of whether the goroutine may still reach a region, other than through a lock's fields.
func (x *run) remembersOf(fr *frame, st *state, l *lock) func(memory.Region) bool {
	owners := x.m.Objects(x.m.Points(l.owner))
	if len(l.owned) == 0 || len(owners) != 1 || x.plan.regions.IsGroup(owners[0]) {
		return func(memory.Region) bool { return true }
	}
	points := x.livePoints(fr, st).With(memory.Args, memory.Shared, owners[0])
	reach := st.heap.ReachBesides(points, owners[0], x.cellsOf(l, l.decl.Fields))
	return func(r memory.Region) bool {
		// What is older than the acquisition may be known in other ways, as a package's table is.
		return !x.m.AllocatedSince(r, l.owned) ||
			slices.ContainsFunc(reach, func(other memory.Region) bool { return x.plan.regions.Origin(other) == x.plan.regions.Origin(r) })
	}
}

// livePoints returns at least what the values point to that the calls in progress may still use.
func (x *run) livePoints(fr *frame, st *state) memory.Set {
	var points memory.Set
	include := func(value *term.Term, v ssa.Value) {
		if value != nil {
			if more := points.Union(x.m.Points(value)); len(more) > len(points) && (v == nil || mayStillUse(fr, v)) {
				points = more
			}
		}
	}
	include(st.result, nil)
	include(st.panicValue, nil)
	for _, d := range st.defers {
		for _, value := range append(slices.Clip(d.call.args), d.call.callee) {
			include(value, nil)
		}
	}
	for slots := st.slots; fr != nil && fr.fn != nil; fr, slots = fr.caller, fr.callerSlots {
		for v, slot := range fr.flow.Slots {
			if slot < len(slots) {
				include(slots[slot], v)
			}
		}
		for v, value := range fr.registers {
			include(value, v)
		}
	}
	return points
}

// mayStillUse reports whether a frame may use a value from its current block on, before it computes the value again.
func mayStillUse(fr *frame, v ssa.Value) bool {
	defined, isRegister := v.(ssa.Instruction)
	if _, isVariable := v.(*ssa.Alloc); isVariable || !isRegister || fr.instr == nil { // a directive may read any variable
		return true
	}
	uses := map[*ssa.BasicBlock]bool{}
	for work := slices.Clone(*v.Referrers()); len(work) > 0; work = work[1:] {
		uses[work[0].Block()] = true
		switch use := work[0].(type) {
		case *ssa.Range: // each turn reads its operand
			work = append(work, *use.Referrers()...)
		case *ssa.Phi:
			return true
		}
	}
	seen := map[*ssa.BasicBlock]bool{defined.Block(): true}
	for work := []*ssa.BasicBlock{fr.instr.Block()}; len(work) > 0; work = work[1:] {
		if uses[work[0]] {
			return true
		}
		for _, next := range work[0].Succs {
			if !seen[next] {
				seen[next], work = true, append(work, next)
			}
		}
	}
	return false
}
