package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// shareBeforeLoop shares the locks that a loop's iterations would, since each must find them in the same condition.
func (x *Locks) shareBeforeLoop(fr *exec.Frame, st *exec.State, plan *LoopPlan) {
	for _, variable := range gossa.VariablesAt(fr.Fn, fr.Instr) {
		if value := x.Lookup(fr, st, variable); value != nil && len(plan.shares.All()) > 0 {
			t := variable.Type()
			if fr.Flow.Variables[variable] {
				t = memory.Elem(t)
			}
			x.shareLocks(fr, st, value, t, plan.shares.All())
		}
	}
}

// releaseForLoop releases the held locks that a loop's iterations release, so that their invariants serve as the loop's.
// It returns a function that takes them again.
func (x *Locks) releaseForLoop(fr *exec.Frame, st *exec.State, plan *LoopPlan, when string) (retake func(*exec.State)) {
	before := viewOf(st).locks
	var loose []int
	for i, l := range before {
		if slices.Contains(plan.relocks.All(), l.decl) && (l.held == x.B.True || l.reading == x.B.True) {
			x.release(fr, st, i, when)
			loose = append(loose, i)
		}
	}
	return func(st *exec.State) {
		for _, i := range loose {
			x.acquire(st, x.Plan.Within(fr.Context, "retaken", i), i, before[i].held == x.B.True)
		}
	}
}

// checkLocksKept requires that an iteration leaves each lock as it found it.
func (x *Locks) checkLocksKept(fr *exec.Frame, plan *LoopPlan, head, end *exec.State) {
	for _, l := range viewOf(end).locks {
		region := x.M.Objects(x.M.Points(l.owner))[0]
		at := slices.IndexFunc(viewOf(head).locks, l.is)
		switch {
		case at >= 0:
			was := viewOf(head).locks[at]
			if !slices.Equal(was.owned, l.owned) && (was.held == x.B.True || was.reading == x.B.True) && !slices.Contains(plan.relocks.All(), l.decl) {
				plan.relocks.Add(x.Log, "a loop releases a lock and takes it again", l.decl)
				x.wrongLockState = true
			}
			if was.shared != x.B.True && l.shared == x.B.True && !slices.Contains(plan.shares.All(), l.decl) {
				plan.shares.Add(x.Log, "a loop shares a lock", l.decl)
				x.wrongLockState = true
			}
			same := x.B.And(x.B.Eq(was.held, l.held), x.B.Eq(was.reading, l.reading), x.B.Eq(was.shared, l.shared))
			x.Ledger.Require(end.Path.Cond, proof.Obligation{Goal: same, Finding: x.Finding(fr, finding.Unlocked,
				"an iteration may end with "+l.name()+" held otherwise than at its start", finding.Note{Text: "unlock it on every path through the loop"})})
		case x.M.AllocatedAfter(region, x.iteration) && !x.Plan.Regions.Ages(region):
		case !slices.Contains(plan.shares.All(), l.decl) && !x.M.AllocatedAfter(region, x.iteration):
			plan.shares.Add(x.Log, "a loop shares a lock", l.decl)
			x.wrongLockState = true
		default:
			x.Unsupported(fr, end, "sharing "+l.name()+" for the first time inside this loop", "keep a pointer to its struct in a variable above the loop")
		}
	}
}
