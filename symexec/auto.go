package symexec

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Any rule for taking auto steps is sound, as long as it takes only enabled ones. So none needs a prover:
// the state becomes a conditional term, which picks the first sequence of steps that reaches the goal.

// The bounds of the search: steps in a sequence, sequences, and argument lists for one clause.
const (
	autoDepth     = 3 // or one for each clause, if there are more
	autoChain     = 8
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

// autoSteps lists the steps of some clauses, with arguments drawn from values and from the latest operations.
func (x *run) autoSteps(st *state, values []*term.Term, wanted func(*spec.Component, *spec.Clause) bool) []autoStep {
	var steps []autoStep
	for i, inst := range st.components {
		pool := x.withParts(slices.Concat(values, st.recent, inst.Args, x.guesses.outputs))
		for _, clause := range inst.Decl.Clauses {
			if !clause.Auto || !wanted(inst.Decl, clause) {
				continue
			}
			lists := [][]*term.Term{nil}
			for _, output := range x.outputsOf(clause.Op) {
				var longer [][]*term.Term
				for _, value := range x.argumentsFor(inst, clause, output, pool, !x.isHarmless(inst.Decl, clause)) {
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
		all = append(all, value)
		if value.Op == term.OpMake {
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
		if part.Op == spec.In && isOutput(part.Args[0]) && part.Args[0].Name == name && !logic.Mentions(isOutput, part.Args[1]) && fromState {
			pool = slices.Concat(pool, x.someMembers(x.logic.Eval(part.Args[1], logic.ClauseEnv(inst, clause, nil, nil))))
		}
	}
	if fromState {
		pool = x.withParts(slices.Concat(pool, inst.State))
	}
	sort := x.logic.Sort(output.Type)
	if sort == x.b.BoolSort {
		return []*term.Term{x.b.True, x.b.False}
	}
	return slices.DeleteFunc(slices.Clone(pool), func(value *term.Term) bool { return value.Sort != sort })
}

// someMembers returns the latest keys that were stored in a collection, or the first element of a seq.
func (x *run) someMembers(collection *term.Term) []*term.Term {
	if collection.Sort.Kind == term.SeqKind {
		return []*term.Term{x.b.At(collection, x.b.Int(0))}
	}
	var keys []*term.Term
	for at := collection; len(keys) < autoDepth && (at.Op == term.OpStore || at.Op == term.OpIte); {
		if at.Op == term.OpIte {
			at = at.Args[1]
		} else {
			keys, at = append(keys, at.Args[1]), at.Args[0]
		}
	}
	return keys
}

// try returns the components after a step, and the condition under which it may be taken.
func (x *run) try(st *state, components []logic.Instance, step autoStep) ([]logic.Instance, *term.Term) {
	op := x.World.Op(step.clause.Op)
	enabled, inputs := x.logic.First(components[step.holder], step.clause, step.outputs), x.logic.UnknownInputs(op)
	enabled = x.b.And(enabled, x.logic.InRange(op.Outputs, step.outputs))
	if enabled == x.b.False {
		return nil, enabled
	}
	x.assume(st, x.logic.Typed(op, step.outputs, inputs))
	after := slices.Clone(components)
	for i, inst := range components {
		if len(logic.Clauses(inst.Decl, op.Name)) == 0 {
			continue
		}
		enabled = x.b.And(enabled, inst.Held)
		if i == step.holder {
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

// takeEnabled takes the steps of some clauses wherever they are enabled, in rounds, since one may enable an earlier one.
func (x *run) takeEnabled(st *state, values []*term.Term, rounds int, wanted func(*spec.Component, *spec.Clause) bool) {
	for range rounds {
		for _, step := range x.autoSteps(st, values, wanted) {
			if after, enabled := x.try(st, st.components, step); enabled != x.b.False && !x.changesNothing(st.components, after) {
				x.recordAuto(x.b.And(st.path.cond, enabled), step, x.isHarmless(after[step.holder].Decl, step.clause))
				x.choose(st, enabled, after)
			}
		}
	}
}

func (x *run) changesNothing(before, after []logic.Instance) bool {
	for i, inst := range after {
		for j, value := range inst.State {
			old := before[i].State[j]
			if value != old && (value.Op != term.OpStore || value.Args[0] != old || x.b.Select(old, value.Args[1]) != value.Args[2]) {
				return false
			}
		}
	}
	return true
}

func (x *run) isHarmless(decl *spec.Component, clause *spec.Clause) bool {
	return x.plan.tactic.pace != reluctant && logic.Harmless(decl, clause)
}

// takeHarmless takes each step that can only help, wherever it is enabled.
func (x *run) takeHarmless(st *state, values func() []*term.Term) {
	if hasAuto(st) {
		x.takeEnabled(st, values(), rounds(st, x.isHarmless), x.isHarmless)
	}
}

// rounds returns how often to go through some clauses: once, and again for each one that a later one may enable.
func rounds(st *state, wanted func(*spec.Component, *spec.Clause) bool) int {
	count := 1
	for _, inst := range st.components {
		clauses := slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool { return !c.Auto || !wanted(inst.Decl, c) })
		for i, clause := range clauses {
			if logic.MayEnable(inst.Decl, clauses[i+1:], clause) {
				count++
			}
		}
	}
	return min(count, autoChain)
}

// takeAuto takes the steps that are due, and then the shortest sequence after which goal holds, if it does not hold already.
func (x *run) takeAuto(st *state, values func() []*term.Term, goal func(*state) *term.Term) {
	if hasAuto(st) {
		pool := values()
		x.takeDue(st, pool)
		x.reach(st, pool, goal)
	}
}

// A sequence is auto steps, with the components after them and the condition under which they may be taken.
type sequence struct {
	steps      []autoStep
	components []logic.Instance
	enabled    *term.Term
	reached    *term.Term // the goal, afterwards
}

func (x *run) reach(st *state, pool []*term.Term, goal func(*state) *term.Term) {
	b, now := x.b, goal(st)
	x.guesses.reached = nil
	if now == b.True {
		return
	}
	helpful := x.helpfulSequences(st, pool, goal, now)
	open, original := b.And(st.path.cond, b.Not(now)), slices.Clone(st.components)
	for _, s := range helpful {
		for _, step := range s.steps {
			x.recordAuto(b.And(open, s.enabled, s.reached), step, false)
		}
		open = b.And(open, b.Not(b.And(s.enabled, s.reached)))
	}
	for _, s := range slices.Backward(helpful) {
		x.choose(st, b.And(s.enabled, s.reached), s.components)
	}
	x.choose(st, now, original)
	x.guesses.reached = &reached{original, slices.Clone(st.components)}
}

// reached is the components before and after the latest steps that a goal asked for.
type reached struct{ before, after []logic.Instance }

// takeBack undoes the steps that were taken for an operation, where it failed. The program may go on with another.
func (x *run) takeBack(st *state, op *operation, inputs []*term.Term, happened *term.Term) {
	steps := x.guesses.reached
	x.guesses.reached = nil
	if steps == nil || happened == x.b.True || len(steps.after) != len(st.components) {
		return
	}
	expected := slices.Clone(steps.after)
	for _, i := range op.holders {
		expected[i] = x.logic.Either(happened, x.logic.Step(expected[i], op.name, op.outputs, inputs), expected[i])
	}
	if sameStates(expected, st.components) { // so nothing else came between
		for i, inst := range steps.before {
			st.components[i].State = x.logic.Either(happened, st.components[i], inst).State
		}
	}
}

// helpfulSequences returns the sequences whose last step may make goal hold, the shortest first.
func (x *run) helpfulSequences(st *state, pool []*term.Term, goal func(*state) *term.Term, now *term.Term) (helpful []sequence) {
	b, clauses := x.b, 0
	onDemand := func(decl *spec.Component, clause *spec.Clause) bool { return !x.isHarmless(decl, clause) }
	for _, inst := range st.components {
		for _, clause := range inst.Decl.Clauses {
			if clause.Auto && onDemand(inst.Decl, clause) {
				clauses++
			}
		}
	}
	all := []sequence{{nil, st.components, b.True, now}}
	for i := 0; i < len(all) && len(all[i].steps) < min(max(autoDepth, clauses+1), autoChain); i++ {
		before, trial := all[i], *st
		trial.components = before.components
		if before.reached == b.True {
			continue
		}
		for _, step := range x.autoSteps(&trial, pool, onDemand) {
			after, enabled := x.try(st, before.components, step)
			enabled = b.And(before.enabled, enabled)
			if enabled == b.False || len(all) > autoSequences || x.changesNothing(before.components, after) {
				continue
			}
			ended := *st
			ended.components = slices.Clone(after)
			x.quietly(func() { x.takeHarmless(&ended, func() []*term.Term { return pool }) })
			if slices.ContainsFunc(all, func(s sequence) bool {
				return sameStates(s.components, ended.components) && b.And(s.enabled, enabled) == enabled
			}) {
				continue
			}
			next := sequence{append(slices.Clip(before.steps), step), ended.components, enabled, goal(&ended)}
			all = append(all, next)
			if next.reached != before.reached && next.reached != now && b.And(enabled, next.reached) != b.False {
				helpful = append(helpful, next)
			}
		}
	}
	return helpful
}

func sameStates(these, those []logic.Instance) bool {
	return slices.EqualFunc(these, those, func(s, t logic.Instance) bool { return slices.Equal(s.State, t.State) })
}

// quietly keeps steps that are only being tried out of the trace.
func (x *run) quietly(try func()) {
	x.guesses.trying++
	defer func() { x.guesses.trying-- }()
	try()
}

func (x *run) recordAuto(when *term.Term, step autoStep, once bool) {
	if x.guesses.trying == 0 {
		x.ledger.Record(proof.Event{When: when, Values: step.outputs, Once: once, Text: func(values []string) string {
			return step.clause.Op.Short() + "(" + strings.Join(values, ", ") + ")"
		}})
	}
}
