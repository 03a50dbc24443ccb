package symexec

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// siteOf returns the directive that an instruction marks.
func (p *program) siteOf(instr ssa.Instruction) (*spec.Site, bool) {
	if call, ok := instr.(*ssa.Call); ok && p.marker != nil && call.Call.Value == p.marker {
		return p.own.Sites[call.Call.Args[0].(*ssa.Const).Int64()], true
	}
	return nil, false
}

// hasSites reports whether a function, or a literal in it, has directives on statements.
func (p *program) hasSites(fn *ssa.Function) bool {
	object := declared(outermost(fn))
	if object == nil {
		return len(p.own.Sites) > 0
	}
	name := object.FullName()
	return slices.ContainsFunc(p.own.Sites, func(site *spec.Site) bool { return site.Func == name })
}

// envOf returns the names that a directive sees: what requires binds, and the invariants of the loops around it.
func (x *run) envOf(site *spec.Site) logic.Env {
	for _, outer := range slices.Backward(x.own.Sites) {
		if env, ok := x.loopEnvs[outer]; ok && outer != site && outer.Loop.Contains(site.Span) {
			return env
		}
	}
	return x.env
}

func (x *run) directive(fr *frame, st *state, c *call) *state {
	site, _ := x.siteOf(c.instr)
	names := x.envOf(site)
	env := func(st *state) logic.Env { return names.In(x.scopeAt(fr, st, c.instr)) }
	check := func(code finding.Code, message string, exprs []*spec.Expr) []chunks.Match {
		f := x.finding(fr, code, message)
		f.Span = site.Span
		return x.consume(st, exprs, f, env, nil)
	}
	switch site.Kind {
	case spec.GhostSite:
		outputs := make([]*term.Term, len(site.Exprs))
		matches := x.engine.Begin(st.chunks, env(st))
		for i, e := range site.Exprs {
			for j := range matches {
				matches[j].Env = matches[j].Env.Bind("", x.logic.Eval(e, matches[j].Env))
			}
			outputs[i] = x.engine.Value(matches, "")
			if outputs[i] == nil {
				outputs[i] = x.logic.Eval(e, env(st))
			}
		}
		op := x.World.Op(site.Op)
		step := x.attempt(fr, st, site.Op, outputs, site.Span)
		done := x.ledger.From(proof.Origin{Exact: true})
		inputs := x.logic.UnknownInputs(op)
		done()
		x.complete(st, step, inputs, x.b.True)
	case spec.AssertSite:
		check(finding.Assertion, "the assertion may not hold", site.Exprs)
	case spec.InvariantSite:
		inv := x.invariantAt(fr, c.instr, site)
		if inv != nil && x.plan.unroll == 0 {
			names = x.loopEnvs[site]
			check(finding.InvariantKept, "the invariant may not hold of this entry", inv.later)
			break
		}
		// The loop is not cut here, so its invariant is an assertion at the start of each iteration.
		if site.Visited != nil {
			iter := rangeIn(c.instr.Block().Idom())
			names = x.bindVisited(names, site, iter, fr.ranges[iter].earlier)
		}
		code, message := finding.InvariantEntry, "the invariant may not hold when the loop starts"
		if fr.context.index > 1 || fr.fn.Synthetic != "" {
			code, message = finding.InvariantKept, "an iteration may break the invariant"
		}
		if matches := check(code, message, site.Exprs); len(matches) > 0 {
			x.loopEnvs[site] = x.committedEnv(matches)
		}
	}
	st.result = x.b.True
	return st
}

// committedEnv returns the names of the first match that is alive.
func (x *run) committedEnv(matches []chunks.Match) logic.Env {
	env := logic.Env{}
	names, _ := matches[0].Env.Bindings()
	for _, name := range names {
		if value := x.engine.Value(matches, name); value != nil {
			env = env.Bind(name, value)
		}
	}
	return env
}

// consume proves assertions, taking auto steps if that helps, and returns what is left of the chunks.
// The finding moves to the part that fails, if the assertions stand at its place.
func (x *run) consume(st *state, assertions []*spec.Expr, f finding.Finding, env func(*state) logic.Env, values []*term.Term) []chunks.Match {
	if usesChunks(assertions) {
		x.useChunks(st, needsOf(assertions)...)
	} else if x.isSketch() && !hasAuto(st) && !slices.ContainsFunc(assertions, func(e *spec.Expr) bool { return e.Spatial }) {
		return x.engine.Begin(st.chunks, env(st))
	}
	try := func(st *state) ([]chunks.Match, []chunks.Conjunct, *term.Term) {
		matches, conjuncts := x.engine.Consume(x.engine.Begin(st.chunks, env(st)), assertions)
		goal := x.b.True
		for _, conjunct := range conjuncts {
			goal = x.b.And(goal, conjunct.Holds)
		}
		return matches, conjuncts, goal
	}
	if logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, assertions...) {
		before := slices.Clone(st.components)
		x.takeAuto(st, x.scalarsIn(assertions, env(st), values), func(st *state) *term.Term {
			_, _, goal := try(st)
			return goal
		})
		x.afterAuto(x.current, st, before)
	}
	matches, conjuncts, goal := try(st)
	if len(conjuncts) == 0 {
		return matches
	}
	at := env(st)
	if len(st.chunks) == 1 {
		at = x.engine.Begin(st.chunks, at)[0].Env
	}
	x.ledger.Require(st.path.cond, proof.Obligation{
		Finding: f, Goal: goal, Angelic: x.angelic,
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

// namesIn returns the variables that expressions read, with their values.
func (x *run) namesIn(exprs []*spec.Expr, env logic.Env) []proof.Named {
	var named []proof.Named
	var visit func(e *spec.Expr)
	visit = func(e *spec.Expr) {
		unbound := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Bound && env.Lookup(e.Name) == nil }, e)
		isName := e.Op == spec.Bound || e.Op == spec.State || e.Op == spec.Old || e.Op.ReadsGo()
		if isName && !unbound && !e.Spatial && e.Type.Kind != spec.Go && e.Type.Kind != spec.Place {
			named = append(named, proof.Named{Name: e.Text, Value: x.logic.Eval(e, env)})
			return
		}
		for _, arg := range e.Args {
			visit(arg)
		}
	}
	for _, e := range exprs {
		if e != nil {
			visit(e)
		}
	}
	return named
}

// scalarsIn returns values that auto steps may want as arguments, if there are any such steps.
func (x *run) scalarsIn(exprs []*spec.Expr, env logic.Env, more []*term.Term) func() []*term.Term {
	return func() []*term.Term {
		for _, named := range x.namesIn(exprs, env) {
			more = append(more, named.Value)
		}
		return more
	}
}
