package claims

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A recursion is one call inside a cycle of functions.
type recursion struct {
	when         *term.Term
	caller       *spec.Func
	callee       *spec.Func
	params, args []*term.Term
	call         *spec.Expr
	env          logic.Env
}

// checkTermination looks at each cycle of funcs with their definitions hidden, since those may be used only once they end.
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
			params := c.l.Unknowns(member.Params)
			c.collect(member.Body, logic.Env{}.BindAll(member.Params, params), c.b.True, func(call *spec.Expr, env logic.Env, when *term.Term) {
				if callee := in.World.Func(call.Decl); slices.Contains(cycle, callee) {
					calls = append(calls, recursion{when, member, callee, params, c.l.EvalAll(call.Args, env), call, env})
				}
			})
		}
		if left := c.undecreased(calls, c.measures(cycle)); len(left) > 0 {
			findings = append(findings, finding.Finding{
				Code: finding.Termination, Span: left[0].call.Span,
				Message: "cannot show that " + left[0].caller.Name.Short() + " ends: nothing is known to shrink in " + left[0].call.Text,
				Notes: []finding.Note{{Text: "each recursive call must move an integer towards a bound, " +
					"or take a shorter collection or a part of a sum type; test for the base case first, as in n <= 0 ? 0 : f(n - 1)"}},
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
	inner := env.BindAll(e.Vars, c.l.Unknowns(e.Vars))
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
