package symexec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// Any rule for taking auto steps is sound, as long as it takes only enabled ones. So none needs a prover:
// the state becomes a conditional term, which picks the first sequence of steps that reaches the goal.

// The bounds of the search: steps in a sequence, sequences, and argument lists for one clause.
const (
	autoDepth     = 3
	autoSequences = 96
	autoArguments = 12
)

// An autoStep is an auto clause with arguments.
type autoStep struct {
	clause  *spec.Clause
	holder  int
	outputs []*term.Term
}

func hasAuto(st *state) bool {
	return slices.ContainsFunc(st.components, func(inst logic.Instance) bool {
		return slices.ContainsFunc(inst.Decl.Clauses, func(c *spec.Clause) bool { return c.Auto })
	})
}

// autoSteps lists the harmless steps, or the others, with arguments drawn from values and from the latest inputs.
func (x *run) autoSteps(st *state, values []*term.Term, harmless bool) []autoStep {
	var steps []autoStep
	for i, inst := range st.components {
		pool := x.withParts(slices.Concat(values, st.recent, inst.Args))
		for _, clause := range inst.Decl.Clauses {
			if !clause.Auto || logic.Harmless(inst.Decl, clause) != harmless {
				continue
			}
			lists := [][]*term.Term{nil}
			for _, output := range x.outputsOf(clause.Op) {
				var longer [][]*term.Term
				for _, value := range x.argumentsFor(inst, clause, output, pool, !harmless) {
					for _, list := range lists {
						longer = append(longer, append(slices.Clip(list), value))
					}
				}
				lists = longer[:min(len(longer), autoArguments)]
			}
			for _, outputs := range lists {
				steps = append(steps, autoStep{clause, i, outputs})
			}
		}
	}
	return steps
}

// withParts adds to values the fields that they were built from, or that they have.
func (x *run) withParts(values []*term.Term) []*term.Term {
	var all []*term.Term
	for i := 0; i < len(values) && len(all) < 4*autoArguments; i++ {
		value := values[i]
		if value == nil || !value.Closed() || slices.Contains(all, value) {
			continue
		}
		if all = append(all, value); value.Op == term.OpMake {
			values = append(values, value.Args...)
		} else if value.Op != term.OpGet && value.Sort != x.m.Any {
			for v, variant := range value.Sort.Variants {
				for f := range variant.Fields {
					values = append(values, x.b.Get(value, v, f))
				}
			}
		}
	}
	return all
}

// argumentsFor returns the values to try for one output: first those that the guard equates it with.
func (x *run) argumentsFor(inst logic.Instance, clause *spec.Clause, output spec.Var, pool []*term.Term, fromState bool) []*term.Term {
	name := clause.Outputs[slices.IndexFunc(x.outputsOf(clause.Op), func(v spec.Var) bool { return v.Name == output.Name })]
	isOutput := func(e *spec.Expr) bool { return e.Op == spec.Bound && slices.Contains(clause.Outputs, e.Name) }
	for _, part := range logic.Conjuncts(clause.Guard) {
		for side := range part.Args {
			if part.Op == spec.Eq && isOutput(part.Args[side]) && part.Args[side].Name == name && !logic.Mentions(isOutput, part.Args[1-side]) {
				return []*term.Term{x.logic.Eval(part.Args[1-side], logic.ClauseEnv(inst, clause, nil, nil))}
			}
		}
	}
	if fromState {
		pool = slices.Concat(pool, inst.State)
	}
	sort := x.logic.Sort(output.Type)
	if sort == x.b.BoolSort {
		return []*term.Term{x.b.True, x.b.False}
	}
	return slices.DeleteFunc(slices.Clone(pool), func(value *term.Term) bool { return value.Sort != sort })
}

// try returns the components after a step, and the condition under which it may be taken.
func (x *run) try(st *state, components []logic.Instance, step autoStep) ([]logic.Instance, *term.Term) {
	op := x.World.Op(step.clause.Op)
	enabled, inputs := x.logic.First(components[step.holder], step.clause, step.outputs), x.logic.UnknownInputs(op)
	if enabled == x.b.False {
		return nil, enabled
	}
	x.assume(st, x.logic.Typed(op, step.outputs, inputs))
	after := slices.Clone(components)
	for i, inst := range components {
		if len(logic.Clauses(inst.Decl, op.Name)) == 0 {
			continue
		}
		if enabled = x.b.And(enabled, inst.Held); i == step.holder {
			after[i] = x.logic.Take(inst, step.clause, step.outputs, inputs)
		} else {
			after[i], enabled = x.logic.Step(inst, op.Name, step.outputs, inputs), x.b.And(enabled, x.logic.Enabled(inst, op.Name, step.outputs))
		}
	}
	return after, enabled
}

func (x *run) choose(st *state, cond *term.Term, components []logic.Instance) {
	for i := range components {
		st.components[i] = x.logic.Either(cond, components[i], st.components[i])
	}
}

// takeHarmless takes each step that can only help, wherever it is enabled.
func (x *run) takeHarmless(st *state, values func() []*term.Term) {
	if !hasAuto(st) {
		return
	}
	steps := x.autoSteps(st, values(), true)
	rounds := 1
	for _, step := range steps { // one step may enable an earlier clause
		if step.clause.Op != steps[0].clause.Op && step.clause.Guard != nil && steps[0].clause.Guard != nil {
			rounds = 2
		}
	}
	for range rounds {
		for _, step := range steps {
			if after, enabled := x.try(st, st.components, step); enabled != x.b.False {
				x.choose(st, enabled, after)
			}
		}
	}
}

// takeAuto takes the shortest sequence of auto steps after which goal holds, if it does not hold already.
func (x *run) takeAuto(st *state, values func() []*term.Term, goal func(*state) *term.Term) {
	if !hasAuto(st) || goal(st) == x.b.True {
		return
	}
	pool := values()
	x.takeHarmless(st, func() []*term.Term { return pool })
	type sequence struct {
		components []logic.Instance
		enabled    *term.Term
	}
	now := goal(st)
	var helpful []sequence
	level, count := []sequence{{st.components, x.b.True}}, 0
	for depth := 0; depth < autoDepth && now != x.b.True; depth++ {
		var next []sequence
		for _, before := range level {
			trial := *st
			trial.components = before.components
			for _, step := range x.autoSteps(&trial, pool, false) {
				x.angelic = true
				after, enabled := x.try(st, before.components, step)
				if enabled = x.b.And(before.enabled, enabled); enabled == x.b.False || count == autoSequences {
					continue
				}
				count++
				ended := *st
				ended.components = slices.Clone(after)
				x.takeHarmless(&ended, func() []*term.Term { return pool })
				next = append(next, sequence{ended.components, enabled})
				if reached := goal(&ended); reached != now {
					helpful = append(helpful, sequence{ended.components, x.b.And(enabled, reached)})
				}
			}
		}
		level = next
	}
	original := slices.Clone(st.components)
	for _, s := range slices.Backward(helpful) {
		x.choose(st, s.enabled, s.components)
	}
	x.choose(st, now, original)
	if len(helpful) > 0 {
		x.ledger.Record(proof.Event{When: x.b.And(st.path.cond, x.b.Not(now), goal(st)), Text: func([]string) string { return "auto steps" }})
	}
}
