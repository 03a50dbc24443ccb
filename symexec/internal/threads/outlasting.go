package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Goroutines may outlast the root that started them. Its caller then runs beside them, and is not followed.

// LeaveRunning tells those goroutines that the caller may write all that it can reach, but for an entry's arguments.
func (x *Threads) LeaveRunning(st *exec.State, at source.Span) {
	if st == nil || len(viewOf(st).live)+len(viewOf(st).awaited) == 0 {
		return
	}
	points := memory.Set{memory.Args}
	if st.Result != nil {
		points = points.Union(x.M.Points(st.Result))
	}
	spared := x.Root.Contract.Entry && (x.Root.Races == nil || !slices.Contains(x.Root.Races.Cells, exec.AfterReturn))
	if spared {
		x.Dependencies.Outlasts = true
	}
	reach := st.Heap.Reach(points).Where(func(r memory.Region) bool { return !spared || r != memory.Args && r != memory.Boxed })
	x.Channels.Distrust(reach)
	top, writable := &exec.Frame{}, memory.Everything
	if x.Root.Contract.Entry { // its callers are trusted not to overwrite a result as a whole
		writable = writable.Without(x.finalCells())
	}
	for _, r := range x.M.Objects(reach) {
		area := memory.Area{Region: r, Cells: writable}
		// The callers of a shared function know the locks in its arguments. Any other lock in reach is refused below.
		knowsLocks := x.Locks.hasLockIn(st, r) && (r != memory.Args || len(viewOf(st).beside) > 0)
		x.tellChildren(st, activity{writes: map[string]write{"": {Area: area, span: at, forever: true, knowsLocks: knowsLocks}}})
		x.Channels.noteWriteAfterSend(st.Heap, r)
		w := watchedWrite{area: area, exposes: true}
		x.Waits.noteResets(st, w)
		x.stopCountingIn(w)
		for _, l := range viewOf(st).locks {
			if len(viewOf(st).live) > 0 && r != memory.Args && (x.Locks.isIn(&l, r) || len(st.Heap.Loans(memory.Area{Region: r, Cells: memory.Everything}, isLock)) > 0) {
				f := x.Finding(top, finding.Unsupported, "handing out what "+l.name()+" protects, while goroutines use it, is not modelled",
					finding.Note{Text: "the caller is not checked, and could break the invariant; use the struct from this function, and return something else"})
				f.Span = at
				x.Ledger.Forbid(st.Path.Cond, f)
			}
		}
	}
}

// CheckLeftRunning refuses a root that gives back what its goroutines still use, since its callers would not know.
func (x *Threads) CheckLeftRunning(top *exec.Frame, st *exec.State, at source.Span) {
	x.LeaveRunning(st, at)
	refuse := func(what, remedy string) {
		f := x.Finding(top, finding.Postcondition, what, finding.Note{Text: remedy})
		f.Span = at
		x.Ledger.Forbid(st.Path.Cond, f)
	}
	for i, role := range x.Root.Contract.Roles {
		if !role.Starts && MayBeStepped(st, st.Components[i].Decl) {
			refuse("this gives back "+role.Component.Short()+" while a goroutine may still take its steps",
				"wait for the goroutine, or remove the contract so that the function is checked in its callers' context")
		}
	}
	for _, l := range viewOf(st).locks {
		if len(viewOf(st).beside) > 0 {
			f := x.Finding(top, finding.Unlocked, "this may return holding "+l.name(), finding.Note{Text: "unlock it first"})
			f.Span = at
			x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(x.B.Or(l.held, l.reading)), Finding: f})
		}
	}
}
