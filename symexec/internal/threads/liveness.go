package threads

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Memory that a release hands to a lock must be unknown through any pointer that the goroutine keeps. But a loan
// holds on all paths once they merge, so it would spoil the same memory on a path that still holds the lock.
// Memory to which no pointer is left needs no loan.

// stillReached returns a test of whether the goroutine may still reach a region, other than through a lock's fields.
func (x *Locks) stillReached(fr *exec.Frame, st *exec.State, l *Lock) func(memory.Region) bool {
	owners := x.M.Objects(x.M.Points(l.owner))
	if len(l.owned) == 0 || len(owners) != 1 || x.Plan.Regions.IsGroup(owners[0]) {
		return func(memory.Region) bool { return true }
	}
	points := x.livePoints(fr, st).With(memory.Args, memory.Shared, owners[0])
	reach := st.Heap.ReachBesides(points, owners[0], x.cellsOf(l, l.decl.Fields))
	return func(r memory.Region) bool {
		// What is older than the acquisition may be known in other ways, as a package's table is.
		return !x.M.AllocatedSince(r, l.owned) ||
			slices.ContainsFunc(reach, func(other memory.Region) bool { return x.Plan.Regions.Origin(other) == x.Plan.Regions.Origin(r) })
	}
}

// livePoints returns at least what the values point to that the calls in progress may still use.
func (x *Locks) livePoints(fr *exec.Frame, st *exec.State) memory.Set {
	var points memory.Set
	include := func(value *term.Term, v ssa.Value) {
		if value != nil {
			if more := points.Union(x.M.Points(value)); len(more) > len(points) && (v == nil || mayStillUse(fr, v)) {
				points = more
			}
		}
	}
	include(st.Result, nil)
	include(st.PanicValue, nil)
	for _, d := range st.Defers {
		for _, value := range append(slices.Clip(d.Call.Args), d.Call.Callee) {
			include(value, nil)
		}
	}
	for slots := st.Slots; fr != nil && fr.Fn != nil; fr, slots = fr.Caller, fr.CallerSlots {
		for v, slot := range fr.Flow.Slots {
			if slot < len(slots) {
				include(slots[slot], v)
			}
		}
		for v, value := range fr.Registers {
			include(value, v)
		}
	}
	return points
}

// mayStillUse reports whether a frame may use a value from its current block on, before it computes the value again.
func mayStillUse(fr *exec.Frame, v ssa.Value) bool {
	defined, isRegister := v.(ssa.Instruction)
	if _, isVariable := v.(*ssa.Alloc); isVariable || !isRegister || fr.Instr == nil { // a directive may read any variable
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
	for work := []*ssa.BasicBlock{fr.Instr.Block()}; len(work) > 0; work = work[1:] {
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
