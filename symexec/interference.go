package symexec

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Among other goroutines, a state's components stand for an arbitrary moment between this goroutine's last step and its next.

// othersSteps returns the clauses of a component by which other goroutines may step, and a place for each.
func othersSteps(st *state, decl *spec.Component) ([]*spec.Clause, map[*spec.Clause]source.Span) {
	activities, places := st.others(), map[*spec.Clause]source.Span{}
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

// interfere lets the other goroutines take any steps that the locks held here leave them.
func (x *run) interfere(fr *frame, st *state) {
	if !st.isConcurrent() {
		return
	}
	for i, inst := range st.components {
		clauses, places := othersSteps(st, inst.Decl)
		later := x.stepped(st, inst, clauses, places)
		for _, l := range st.locks {
			if held := x.b.Or(l.held, l.reading); held != x.b.False && slices.Contains(l.holders, i) {
				free := slices.DeleteFunc(slices.Clone(clauses), func(c *spec.Clause) bool { return slices.Contains(l.decl.Ops, c.Op) })
				later = x.logic.Either(held, x.stepped(st, inst, free, places), later)
			}
		}
		st.components[i] = x.keepWinnings(st.won, inst, later)
	}
}

func (x *run) stepped(st *state, inst logic.Instance, clauses []*spec.Clause, places map[*spec.Clause]source.Span) logic.Instance {
	at := slices.IndexFunc(clauses, func(c *spec.Clause) bool {
		return slices.Contains(logic.ChangesOf(inst.Decl, []*spec.Clause{c}), logic.Changes)
	})
	if at < 0 {
		at = slices.IndexFunc(clauses, func(c *spec.Clause) bool { return len(c.Updates) > 0 })
	}
	if at < 0 {
		return inst
	}
	defer x.ledger.From(proof.Origin{
		Text: "another goroutine may change the state by " + clauses[at].Op.Short(), Span: places[clauses[at]],
		Remedy: "wait for that goroutine, or tie the state to a lock with //igloo:protects and //igloo:invariant",
	})()
	if x.isStale() { // its facts will never be used
		return x.logic.Later(inst, clauses)
	}
	later, known := x.guarantee.Later(inst, clauses)
	x.assume(st, known)
	return later
}

// announce tells the other goroutines that this one may take these steps of a component, under locks that it holds or a callee takes.
func (x *run) announce(fr *frame, st *state, decl *spec.Component, clauses []*spec.Clause, taken ...lock) {
	if !st.isWatched() && len(st.locks) == 0 {
		return
	}
	steps := map[*spec.Clause]source.Span{}
	for _, clause := range clauses {
		steps[clause] = x.here(fr)
		x.requireLock(fr, st, decl, clause.Op, taken)
	}
	if st.isWatched() {
		x.act(st, activity{steps: steps})
	}
}

// afterAuto accounts for the auto steps that changed the components since before.
func (x *run) afterAuto(fr *frame, st *state, before []logic.Instance) {
	changed := false
	for i, inst := range st.components {
		if !slices.Equal(inst.State, before[i].State) && (st.isWatched() || len(st.locks) > 0) {
			changed = true
			x.announce(fr, st, inst.Decl, slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool {
				return !slices.ContainsFunc(st.components, func(other logic.Instance) bool {
					return slices.ContainsFunc(logic.Clauses(other.Decl, c.Op), func(c *spec.Clause) bool { return c.Auto })
				})
			}))
		}
	}
	if changed {
		x.interfere(fr, st)
	}
}

// shareFromStart lets other goroutines take every step of a root's shared components.
func (x *run) shareFromStart(st *state) {
	others := &activity{steps: map[*spec.Clause]source.Span{}}
	for i, role := range x.root.contract.Roles {
		for _, clause := range st.components[i].Decl.Clauses {
			if role.Shared {
				others.steps[clause] = role.Span
			}
		}
	}
	if len(others.steps) > 0 {
		st.beside, x.angelic = []*activity{others}, true
	}
}

// requireStable requires that no step of the given clauses makes a claim false.
func (x *run) requireStable(st *state, holder int, clauses []*spec.Clause, f finding.Finding, claim func(components []logic.Instance) *term.Term) {
	for _, clause := range clauses {
		if len(clause.Updates) == 0 {
			continue
		}
		before, after := slices.Clone(st.components), slices.Clone(st.components)
		for i := range before {
			before[i] = x.logic.Later(before[i], before[i].Decl.Clauses)
			after[i] = before[i]
		}
		var possible *term.Term
		before[holder], after[holder], possible = x.guarantee.AnyStep(st.components[holder], clause)
		broken := f
		broken.Message = fmt.Sprintf(f.Message, clause.Op.Short())
		broken.Notes = append([]finding.Note{{Span: clause.Span, Text: "the step is"}}, f.Notes...)
		x.ledger.Require(st.path.cond, proof.Obligation{Finding: broken, Goal: x.b.Implies(x.b.And(possible, claim(before)), claim(after))})
	}
}

// withParameter returns expressions in which a bound name is the first parameter, so that it can have a Go type.
func withParameter(exprs []*spec.Expr, name string) []*spec.Expr {
	changed := make([]*spec.Expr, len(exprs))
	for i, e := range exprs {
		copied := *e
		switch {
		case e.Op == spec.Bound && e.Name == name:
			copied.Op, copied.Index = spec.GoParam, 0
		case slices.ContainsFunc(e.Vars, func(v spec.Var) bool { return v.Name == name }):
			last := len(e.Args) - 1
			copied.Args = append(withParameter(e.Args[:last], name), e.Args[last])
		default:
			copied.Args = withParameter(e.Args, name)
		}
		changed[i] = &copied
	}
	return changed
}
