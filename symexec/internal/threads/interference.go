package threads

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Among other goroutines, a state's components stand for an arbitrary moment between this goroutine's last step and its next.

// OthersSteps returns the clauses of a component by which other goroutines may step, and a place for each.
func OthersSteps(st *exec.State, decl *spec.Component) ([]*spec.Clause, map[*spec.Clause]source.Span) {
	activities, places := viewOf(st).others(), map[*spec.Clause]source.Span{}
	return slices.DeleteFunc(slices.Clone(decl.Clauses), func(clause *spec.Clause) bool {
		for _, a := range activities {
			if span, ok := a.steps[clause]; ok {
				places[clause] = span
				return false
			}
		}
		return true
	}), places
}

// Interfere lets the other goroutines take any steps that the locks held here leave them.
func (x *Threads) Interfere(fr *exec.Frame, st *exec.State) {
	if !st.IsConcurrent() || x.Narrows() {
		return
	}
	for i, inst := range st.Components {
		clauses, places := OthersSteps(st, inst.Decl)
		later := x.stepped(st, inst, clauses, places)
		for _, l := range viewOf(st).locks {
			if held := x.B.Or(l.held, l.reading); held != x.B.False && slices.Contains(l.holders, i) {
				free := slices.DeleteFunc(slices.Clone(clauses), func(c *spec.Clause) bool { return slices.Contains(l.decl.Ops, c.Op) })
				later = x.Logic.Either(held, x.stepped(st, inst, free, places), later)
			}
		}
		later = x.Logic.Either(x.mayBeRunning(st), later, inst)
		st.Components[i] = x.Waits.keepWinnersState(viewOf(st).won, inst, later)
		x.keepEntries(st, inst, st.Components[i])
	}
}

// mayBeRunning returns a condition that holds wherever other goroutines run. It tells paths apart only for the sake of
// a lock that some of them have yet to share, as after a loop that may have started no worker.
func (x *Threads) mayBeRunning(st *exec.State) *term.Term {
	v := viewOf(st)
	running := x.B.Bool(len(v.beside) > 0 || !slices.ContainsFunc(v.locks, func(l Lock) bool { return l.shared != x.B.True }))
	for _, g := range v.live {
		running = x.B.Or(running, g.when)
	}
	return running
}

func (x *Threads) stepped(st *exec.State, inst logic.Instance, clauses []*spec.Clause, places map[*spec.Clause]source.Span) logic.Instance {
	at := slices.IndexFunc(clauses, func(c *spec.Clause) bool {
		return slices.Contains(logic.ChangesOf(inst.Decl, []*spec.Clause{c}), logic.Changes)
	})
	if at < 0 {
		at = slices.IndexFunc(clauses, func(c *spec.Clause) bool { return len(c.Updates) > 0 })
	}
	if at < 0 {
		return inst
	}
	defer x.Ledger.From(proof.Origin{
		Text: "another goroutine may change the state by " + clauses[at].Op.Short(), Span: places[clauses[at]],
		Remedy: "wait for that goroutine, or tie the state to a lock with //igloo:protects and //igloo:invariant",
	})()
	if x.IsStale() { // its facts will never be used
		return x.Logic.Later(inst, clauses)
	}
	later, known := x.Guarantee.Later(inst, clauses)
	x.Assume(st, known)
	return later
}

// Announce tells the other goroutines that this one may take these steps of a component, under locks that it holds or a callee takes.
// ChangeEntries or ChangeAnyEntry must follow.
func (x *Threads) Announce(fr *exec.Frame, st *exec.State, decl *spec.Component, clauses []*spec.Clause, taken ...Lock) {
	x.notePerformed(clauses)
	if !viewOf(st).isWatched() && len(viewOf(st).locks) == 0 {
		return
	}
	steps := map[*spec.Clause]source.Span{}
	for _, clause := range clauses {
		steps[clause] = x.Here(fr)
		x.Locks.requireLock(fr, st, decl, clause.Op, taken)
	}
	if viewOf(st).isWatched() {
		x.recordActivity(st, activity{steps: steps})
	}
}

// AfterAuto accounts for the auto steps that changed the components since before.
func (x *Threads) AfterAuto(fr *exec.Frame, st *exec.State, before []logic.Instance) {
	changed := false
	for i, inst := range st.Components {
		if !slices.Equal(inst.State, before[i].State) && (viewOf(st).isWatched() || len(viewOf(st).locks) > 0 || x.Plan.Tactic.Handovers) {
			changed = true
			automatic := slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool {
				return !slices.ContainsFunc(st.Components, func(other logic.Instance) bool {
					return slices.ContainsFunc(logic.Clauses(other.Decl, c.Op), func(c *spec.Clause) bool { return c.Auto })
				})
			})
			x.Announce(fr, st, inst.Decl, automatic)
			x.ChangeAnyEntry(st, inst.Decl, automatic)
		}
	}
	if changed {
		x.Interfere(fr, st)
	}
}

// ShareFromStart lets other goroutines take every step of a root's shared components.
func (x *Threads) ShareFromStart(st *exec.State) {
	others := &activity{steps: map[*spec.Clause]source.Span{}}
	for i, role := range x.Root.Contract.Roles {
		for _, clause := range st.Components[i].Decl.Clauses {
			if role.Shared {
				others.steps[clause] = role.Span
			}
		}
	}
	if len(others.steps) > 0 {
		viewOf(st).beside = []*activity{others}
	}
	for i, role := range x.Root.Contract.Roles {
		if decl := st.Components[i].Decl; role.Shared {
			x.ChangeAnyEntry(st, decl, decl.Clauses)
			x.notePerformed(decl.Clauses)
		}
	}
	if st.IsConcurrent() {
		x.Locks.assumeShared(st)
		x.Turns.startFresh(st)
		x.Interfere(nil, st)
	}
}

// requireStable requires that no step of the given clauses makes a claim false.
func (x *Threads) requireStable(st *exec.State, holder int, clauses []*spec.Clause, f finding.Finding, claim func(components []logic.Instance) *term.Term) {
	for _, clause := range clauses {
		if len(clause.Updates) == 0 {
			continue
		}
		before, after := slices.Clone(st.Components), slices.Clone(st.Components)
		for i := range before {
			before[i] = x.Logic.Later(before[i], before[i].Decl.Clauses)
			after[i] = before[i]
		}
		var possible *term.Term
		before[holder], after[holder], possible = x.Guarantee.AnyStep(st.Components[holder], clause)
		broken := f
		broken.Message = fmt.Sprintf(f.Message, clause.Op.Short())
		broken.Notes = append([]finding.Note{{Span: clause.Span, Text: "the step is"}}, f.Notes...)
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Finding: broken, Goal: x.B.Implies(x.B.And(possible, claim(before)), claim(after))})
	}
}
