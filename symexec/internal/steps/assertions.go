package steps

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Consume proves assertions, taking auto steps if that helps, and returns what is left of the chunks.
// The finding moves to the part that fails, if the assertions stand at its place.
func (x *Steps) Consume(st *exec.State, assertions []*spec.Expr, f finding.Finding, env func(*exec.State) logic.Env, values []*term.Term) []chunks.Match {
	if catalog.UsesChunks(assertions) {
		x.threads.UseChunks(st, needsOf(assertions)...)
	} else if x.IsSketch() && !HasAuto(st.Components) && !slices.ContainsFunc(assertions, func(e *spec.Expr) bool { return e.Spatial }) {
		return x.Engine.Begin(st.Chunks, env(st))
	}
	try := func(st *exec.State) ([]chunks.Match, []chunks.Conjunct, *term.Term) {
		matches, conjuncts := x.Engine.Consume(x.Engine.Begin(st.Chunks, env(st)), assertions)
		goal := x.B.True
		for _, conjunct := range conjuncts {
			goal = x.B.And(goal, conjunct.Holds)
		}
		return matches, conjuncts, goal
	}
	if logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, assertions...) {
		before := slices.Clone(st.Components)
		x.takeAuto(st, x.scalarsIn(assertions, env(st), values), func(st *exec.State) *term.Term {
			_, _, goal := try(st)
			return goal
		})
		x.threads.AfterAuto(x.Current, st, before)
	}
	matches, conjuncts, goal := try(st)
	if len(conjuncts) == 0 {
		return matches
	}
	at := env(st)
	if len(st.Chunks) == 1 {
		at = x.Engine.Begin(st.Chunks, at)[0].Env
	}
	x.Ledger.Require(st.Path.Cond, proof.Obligation{
		Finding: f, Goal: goal, InStates: x.inStates(st, try),
		Shown: func() []proof.Named { return x.namesIn(assertions, at) },
		Explain: func(f *finding.Finding, holds func(*term.Term) bool) {
			failed := conjuncts[max(0, slices.IndexFunc(conjuncts, func(c chunks.Conjunct) bool { return !holds(c.Holds) }))].Expr
			f.Message += ": cannot show " + failed.Text
			if f.Code != finding.Assertion && f.Code != finding.InvariantEntry && f.Code != finding.InvariantKept {
				f.Notes = slices.Insert(f.Notes, 0, finding.Note{Span: failed.Span, Text: "the contract is"})
			} else {
				f.Span = failed.Span
			}
		},
	})
	return matches
}

// inStates lets a run's last claim be tried in the states that other auto steps lead to.
func (x *Steps) inStates(st *exec.State, try func(*exec.State) ([]chunks.Match, []chunks.Conjunct, *term.Term)) func([][]*term.Term) *term.Term {
	if x.Plan.Unroll == 0 || !HasAuto(st.Components) {
		return nil
	}
	st = st.Clone()
	return func(states [][]*term.Term) *term.Term {
		for i := range st.Components {
			st.Components[i].State = states[i]
		}
		_, _, goal := try(st)
		return goal
	}
}

// scalarsIn returns values that auto steps may want as arguments, if there are any such steps.
func (x *Steps) scalarsIn(exprs []*spec.Expr, env logic.Env, more []*term.Term) func() []*term.Term {
	return func() []*term.Term {
		for _, named := range x.namesIn(exprs, env) {
			more = append(more, named.Value)
		}
		return more
	}
}

func needsOf(assertions []*spec.Expr) []chunks.Need {
	var needs []chunks.Need
	for _, a := range assertions {
		a.Walk(func(e *spec.Expr) {
			if e.Op == spec.Permission || e.Op == spec.Instance {
				needs = append(needs, chunks.Need{Op: e.Op, Decl: e.Decl})
			}
		})
	}
	return needs
}
