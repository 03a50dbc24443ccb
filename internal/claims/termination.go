package claims

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A recursion is one call inside a cycle of functions.
type recursion struct {
	when         *term.Term
	caller       *spec.Func
	callee       *spec.Func
	params, args []*term.Term
	call         *spec.Expr
}

// A measure is parameter i, or, with j set, the distance from parameter j up to parameter i.
type measure struct{ i, j int }

func (in Input) checkTermination() []finding.Finding {
	var findings []finding.Finding
	done := map[spec.Name]bool{}
	for _, name := range slices.Sorted(maps.Keys(in.Own.Funcs)) {
		f := in.Own.Funcs[name]
		if !f.Recursive || done[name] {
			continue
		}
		c, cycle := in.newChecker(), in.cycleOf(f)
		c.l.Opaque = true
		var calls []recursion
		for _, member := range cycle {
			done[member.Name] = true
			params := c.unknowns(member.Params)
			c.collect(member.Body, logic.Env{}.BindAll(member.Params, params), c.b.True, func(call *spec.Expr, env logic.Env, when *term.Term) {
				if callee := in.World.Func(call.Decl); slices.Contains(cycle, callee) {
					calls = append(calls, recursion{when, member, callee, params, c.l.EvalAll(call.Args, env), call})
				}
			})
		}
		if left := c.undecreased(calls, len(f.Params)); len(left) > 0 {
			findings = append(findings, finding.Finding{
				Code: finding.Termination, Span: left[0].call.Span,
				Message: "cannot show that " + left[0].caller.Name.Short() + " ends: nothing is known to shrink in " + left[0].call.Text,
				Notes: []finding.Note{{Text: "each recursive call must lower an integer that stays at least 0, or the gap between two, " +
					"or take a shorter collection or a field of a sum type; test for the base case first, as in n <= 0 ? 0 : f(n - 1)"}},
			})
		}
	}
	return findings
}

func (in Input) reaches(from *spec.Func) map[*spec.Func]bool {
	reached := map[*spec.Func]bool{}
	var visit func(e *spec.Expr)
	visit = func(e *spec.Expr) {
		if e.Op == spec.Call && !reached[in.World.Func(e.Decl)] {
			reached[in.World.Func(e.Decl)] = true
			in.World.Func(e.Decl).Body.Walk(visit)
		} else if e.Op == spec.Instance {
			in.World.Pred(e.Decl).Body.Walk(visit)
		}
	}
	from.Body.Walk(visit)
	return reached
}

func (in Input) cycleOf(f *spec.Func) []*spec.Func {
	var cycle []*spec.Func
	reached := in.reaches(f)
	for _, name := range slices.Sorted(maps.Keys(in.Own.Funcs)) {
		if other := in.Own.Funcs[name]; reached[other] && in.reaches(other)[f] {
			cycle = append(cycle, other)
		}
	}
	return cycle
}

// collect visits the calls in an expression, each with the condition under which its value matters.
func (c *checker) collect(e *spec.Expr, env logic.Env, when *term.Term, visit func(*spec.Expr, logic.Env, *term.Term)) {
	b := c.b
	switch e.Op {
	case spec.Call:
		visit(e, env, when)
	case spec.Instance:
		pred := c.l.World.Pred(e.Decl)
		c.collect(pred.Body, logic.Env{}.BindAll(pred.Params, c.l.EvalAll(e.Args, env)), when, visit)
	}
	inner := env.BindAll(e.Vars, c.unknowns(e.Vars))
	for i, arg := range e.Args {
		argEnv, argWhen := env, when
		if i == len(e.Args)-1 {
			argEnv = inner
		}
		switch {
		case i == 0:
		case e.Op == spec.And, e.Op == spec.Implies, e.Op == spec.Cond && i == 1:
			argWhen = b.And(when, c.l.Eval(e.Args[0], env))
		case e.Op == spec.Or, e.Op == spec.Cond:
			argWhen = b.And(when, b.Not(c.l.Eval(e.Args[0], env)))
		}
		c.collect(arg, argEnv, argWhen, visit)
	}
}

// undecreased returns the calls that no lexicographic order of measures accounts for.
func (c *checker) undecreased(calls []recursion, params int) []recursion {
	for progress := true; progress && len(calls) > 0; {
		progress = false
		for i := range params {
			for j := -1; j < params; j++ {
				grows := func(r recursion) bool { return !c.shrinks(r, measure{i, j}, false) }
				if i != j && !slices.ContainsFunc(calls, grows) {
					count := len(calls)
					calls = onCycles(slices.DeleteFunc(calls, func(r recursion) bool { return c.shrinks(r, measure{i, j}, true) }))
					progress = progress || len(calls) < count
				}
			}
		}
	}
	return calls
}

// onCycles drops the calls of functions that make none of the remaining ones.
func onCycles(calls []recursion) []recursion {
	kept := slices.DeleteFunc(slices.Clone(calls), func(r recursion) bool {
		return !slices.ContainsFunc(calls, func(next recursion) bool { return next.caller == r.callee })
	})
	if len(kept) < len(calls) {
		return onCycles(kept)
	}
	return kept
}

func (c *checker) shrinks(r recursion, m measure, strictly bool) bool {
	b := c.b
	if max(m.i, m.j) >= min(len(r.params), len(r.args)) || !r.caller.Params[m.i].Type.Equal(r.callee.Params[m.i].Type) {
		return false
	}
	if t := r.caller.Params[m.i].Type; t.Kind == spec.Sum && m.j < 0 {
		cases := []*term.Term{b.And(b.Bool(!strictly), b.Eq(r.args[m.i], r.params[m.i]))}
		for _, part := range c.smaller(r.params[m.i], t) {
			cases = append(cases, b.And(part.when, b.Eq(r.args[m.i], part.value)))
			for _, inner := range c.smaller(part.value, t) {
				cases = append(cases, b.And(part.when, inner.when, b.Eq(r.args[m.i], inner.value)))
			}
		}
		return c.Holds(c.Here(r.when), b.Or(cases...))
	}
	before, after := c.size(r.caller, r.params, m), c.size(r.callee, r.args, m)
	if before == nil || after == nil {
		return false
	}
	if strictly {
		return c.Holds(c.Here(r.when), b.And(b.LessEq(b.Int(0), before), b.Less(after, before)))
	}
	return c.Holds(c.Here(r.when), b.LessEq(after, before))
}

func (c *checker) size(f *spec.Func, values []*term.Term, m measure) *term.Term {
	var size *term.Term
	switch t := f.Params[m.i].Type; t.Kind {
	case spec.Int:
		size = values[m.i]
	case spec.String, spec.Seq, spec.Set, spec.Mset, spec.Dict:
		size = c.l.Len(values[m.i], t)
	default:
		return nil
	}
	if m.j < 0 {
		return size
	}
	if f.Params[m.j].Type.Kind != spec.Int {
		return nil
	}
	return c.b.Sub(size, values[m.j])
}
