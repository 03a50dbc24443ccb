package threads

import (
	"go/types"
	"iter"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A lock or a WaitGroup is followed only while every use of it is executed. Any other counts as a write to its own cell.

// disturb notes such a use of the variable that a pointer points to.
func (x *Threads) disturb(st *exec.State, class memory.Class, pointer *term.Term) {
	for _, r := range x.M.Objects(x.M.Points(pointer)) {
		x.watch(st.Heap, memory.Area{Region: r, Cells: x.M.Only([]memory.Cell{x.M.CellAt(class, pointer)})}, nil, false)
	}
}

// Overwrite accounts for an assignment to a variable with mutexes or WaitGroups in it.
func (x *Threads) Overwrite(st *exec.State, pointer *term.Term, t types.Type) {
	if x.plan.threads.Len()+len(viewOf(st).locks) == 0 {
		return
	}
	x.M.EachSync(pointer, t, func(class memory.Class, address *term.Term) {
		name, _ := x.M.NameOf(address)
		if class == memory.GroupClass && x.isIdle(st, name, address) && viewOf(st).credit[name] == 0 && viewOf(st).loopCredit[name] == nil {
			return
		}
		x.disturb(st, class, address)
	})
}

// isIdle reports whether no running goroutine counts on a WaitGroup, which this one has made.
func (x *Threads) isIdle(st *exec.State, group string, address *term.Term) bool {
	uses := func(t *Thread) bool { return t.signals.Get(syncObject{group: group}) != nil }
	return !slices.ContainsFunc(x.M.Objects(x.M.Points(address)), func(r memory.Region) bool { return !x.M.AllocatedAfter(r, viewOf(st).started) }) &&
		!slices.ContainsFunc(viewOf(st).live, func(g goroutine) bool { return uses(g.Thread) || slices.ContainsFunc(x.plan.below(g.Thread), uses) })
}

// stopCountingIn stops following the WaitGroups that a write disturbs.
func (x *Threads) stopCountingIn(w watchedWrite) {
	for name, group := range x.plan.groups.All() {
		if group.Region == x.Plan.Regions.Origin(w.area.Region) && w.area.Cells.Matches(group.Cells.Listed()) {
			x.Waits.stopCounting(name)
		}
	}
}

// DisturbThrough accounts for the mutexes that a function which is not executed may unlock, and the groups that it may
// count down, in the memory that it is given. With later, it may do so at any time from now on.
func (x *Threads) DisturbThrough(st *exec.State, id effects.ID, given iter.Seq[memory.Area], spared []memory.Cell, later bool) {
	for _, class := range []memory.Class{memory.MutexClass, memory.GroupClass} {
		if class == memory.MutexClass && len(x.LockDecls) == 0 || class == memory.GroupClass && x.plan.groups.Len() == 0 || !x.MayDisturb(id, class) {
			continue
		}
		for area := range given {
			if area.Region == memory.Shared {
				continue
			}
			area.Cells = area.Cells.And(memory.OfClass(class)).Without(spared)
			x.watch(st.Heap, area, nil, later)
			if later {
				st.Heap.Expose([]memory.Area{area})
			}
		}
	}
}
