package symexec

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// A lock or a WaitGroup is followed only while every use of it is executed. Any other counts as a write to its own cell.

// disturb notes such a use of the variable that a pointer points to.
func (x *run) disturb(st *state, class memory.Class, pointer *term.Term) {
	for _, r := range x.m.Objects(x.m.Points(pointer)) {
		x.watch(st.heap, memory.Area{Region: r, Cells: x.m.Only([]memory.Cell{x.m.CellAt(class, pointer)})}, nil, false)
	}
}

// overwrite accounts for an assignment to a variable with mutexes or WaitGroups in it.
func (x *run) overwrite(st *state, pointer *term.Term, t types.Type) {
	if x.plan.threads.Len()+len(st.locks) == 0 {
		return
	}
	x.m.EachSync(pointer, t, func(class memory.Class, address *term.Term) {
		name, _ := x.m.NameOf(address)
		if class == memory.GroupClass && x.isIdle(st, name, address) && st.credit[name] == 0 && st.prepaid[name] == nil {
			return
		}
		x.disturb(st, class, address)
	})
}

// isIdle reports whether no running goroutine counts on a WaitGroup, which this one has made.
func (x *run) isIdle(st *state, group string, address *term.Term) bool {
	uses := func(t *thread) bool { return t.signals.Get(cue{group: group}) != nil }
	return !slices.ContainsFunc(x.m.Objects(x.m.Points(address)), func(r memory.Region) bool { return !x.m.AllocatedAfter(r, st.started) }) &&
		!slices.ContainsFunc(st.live, func(g goroutine) bool { return uses(g.thread) || slices.ContainsFunc(x.plan.below(g.thread), uses) })
}

// disturbThrough accounts for the mutexes that code which is not executed may unlock, and the groups that it may count down.
func (a *application) disturbThrough(id effects.ID, args []argument, how mode) {
	for _, class := range []memory.Class{memory.MutexClass, memory.GroupClass} {
		if class == memory.MutexClass && len(a.lockDecls) == 0 || class == memory.GroupClass && a.plan.groups.Len() == 0 || !a.mayDisturb(id, class) {
			continue
		}
		for _, arg := range args {
			for _, area := range a.explore(a.view(), arg).Areas {
				area.Cells = area.Cells.And(memory.OfClass(class)).Without(a.spared)
				if area.Region != memory.Shared {
					a.watch(a.st.heap, area, nil, how.later)
					if how.later {
						a.st.heap.Expose([]memory.Area{area})
					}
				}
			}
		}
	}
}

// mayDisturb reports whether a function may unlock a mutex, or count a WaitGroup down, outside the standard library.
func (x *run) mayDisturb(id effects.ID, class memory.Class) bool {
	step := func(id effects.ID) effects.Step {
		name := string(id)
		switch {
		case id.Package() != "sync":
		case class == memory.MutexClass && (strings.HasSuffix(name, "Unlock") || name == "(*sync.Cond).Wait"),
			class == memory.GroupClass && (name == "(*sync.WaitGroup).Done" || name == "(*sync.WaitGroup).Add"):
			return effects.Found
		}
		if id == "" || x.index.Std(id) || id.Package() == errgroupPath {
			return effects.Skip
		}
		return effects.Descend
	}
	if first := step(id); first != effects.Descend {
		return first == effects.Found
	}
	return x.index.Search(id, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step { return step(call.Callee) }) != nil
}

// spoilGroups stops following the WaitGroups that a write disturbs.
func (x *run) spoilGroups(w watchedWrite) {
	for name, group := range x.plan.groups.All() {
		if group.Region == x.plan.regions.Origin(w.area.Region) && w.area.Cells.Matches(group.Cells.Listed()) {
			x.spoil(name)
		}
	}
}

// checkUndisturbed refuses a lock that a goroutine which does not know it as one may unlock, after a wait for its sharer.
func (x *run) checkUndisturbed(fr *frame, st *state, l *lock) {
	isUnaware := func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && !other.write.lawful
	}
	for _, r := range x.m.Objects(x.m.Points(l.owner)) {
		if loans := st.heap.Loans(memory.Area{Region: r, Cells: x.m.Only(x.mutexCell(l))}, isUnaware); len(loans) > 0 && len(loans[0].Cells) > 0 {
			x.forbid(fr, st, finding.SharedMemory, "a goroutine that was not given "+l.name()+" as a lock may unlock it or overwrite it",
				finding.Note{Span: loans[0].Data.(racer).write.span, Text: "it is used"},
				finding.Note{Text: "give the struct to the first goroutine as an argument or a captured variable"})
		}
	}
}
