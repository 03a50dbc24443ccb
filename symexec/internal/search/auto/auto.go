// Package auto chooses the auto steps that a component takes before an operation or an assertion.
//
// It is not trusted, since it can only combine steps through steps.Sequence. Steps that can only help are taken wherever
// they are enabled. For the others it tries short sequences, with arguments drawn from the values nearby.
package auto

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// The bounds of the search: steps in a sequence, sequences, and argument lists for one clause.
const (
	autoDepth     = 3 // or one for each clause, if there are more
	autoChain     = 8
	autoSequences = 96
	autoArguments = 12
)

// A strategy chooses the auto steps of one run, at one pace.
type strategy struct {
	*exec.Run
	Choice
	unrivalled map[*spec.Clause]bool
}

// A filter picks the clauses whose steps are wanted.
type filter func(*spec.Component, *spec.Clause) bool

// New returns the strategy for a run.
func (c Choice) New(run *exec.Run) steps.Strategy { return newStrategy(run, c) }

func newStrategy(run *exec.Run, c Choice) *strategy {
	return &strategy{Run: run, Choice: c, unrivalled: map[*spec.Clause]bool{}}
}

// Due returns the steps that the pace does not put off.
func (x *strategy) Due(start steps.Sequence, hints steps.Hints) steps.Sequence {
	s := x.takeEnabled(start, hints, x.isHarmless, true)
	if x.Pace != Eager && x.Pace != Greedy {
		return s
	}
	due := func(decl *spec.Component, clause *spec.Clause) bool {
		return !logic.Harmless(decl, clause) && (x.Pace == Greedy || x.isUnrivalled(decl, clause))
	}
	return x.takeEnabled(x.takeEnabled(s, hints, due, true), hints, x.isHarmless, true)
}

// isHarmless reports whether a step by a clause can only help, so that it is taken wherever it is enabled.
func (x *strategy) isHarmless(decl *spec.Component, clause *spec.Clause) bool {
	return x.Pace != reluctant && logic.Harmless(decl, clause)
}

// takeEnabled adds the steps of some clauses wherever they are enabled, in rounds, since one may enable an earlier one.
// Steps that are only being tried out are not traced.
func (x *strategy) takeEnabled(s steps.Sequence, hints steps.Hints, wanted filter, traced bool) steps.Sequence {
	for range rounds(s.Components(), wanted) {
		for _, step := range x.autoSteps(s.Components(), hints, wanted) {
			attempt, before := s.Try(step), s.Components()
			if attempt.Enabled() == x.B.False || x.changesNothing(before, attempt.Components()) {
				continue
			}
			when := x.B.And(s.Path(), attempt.Enabled())
			if traced {
				x.trace(when, step, x.isHarmless(before[step.Holder].Decl, step.Clause))
			}
			s = attempt.WhereEnabled()
		}
	}
	return s
}

// rounds returns how often to go through some clauses: once, and again for each one that a later one may enable.
func rounds(components []logic.Instance, wanted filter) int {
	count := 1
	for _, inst := range components {
		clauses := slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool { return !c.Auto || !wanted(inst.Decl, c) })
		for i, clause := range clauses {
			if logic.MayEnable(inst.Decl, clauses[i+1:], clause) {
				count++
			}
		}
	}
	return min(count, autoChain)
}

func (x *strategy) changesNothing(before, after []logic.Instance) bool {
	for i, inst := range after {
		for j, value := range inst.State {
			old := before[i].State[j]
			if value != old && (value.Op != term.OpStore || value.Args[0] != old || x.B.Select(old, value.Args[1]) != value.Args[2]) {
				return false
			}
		}
	}
	return true
}

// A candidate is a sequence that has been tried, with its steps and the goal after them.
type candidate struct {
	steps.Sequence
	taken   []steps.AutoStep
	reached *term.Term
}

// Reach returns, on each path, the shortest sequence after which a goal holds.
func (x *strategy) Reach(start steps.Sequence, hints steps.Hints, goal steps.Goal, now *term.Term) steps.Sequence {
	b, helpful := x.B, x.helpfulSequences(start, hints, goal, now)
	open := b.And(start.Path(), b.Not(now))
	for _, c := range helpful {
		for _, step := range c.taken {
			x.trace(b.And(open, c.Enabled(), c.reached), step, false)
		}
		open = b.And(open, b.Not(b.And(c.Enabled(), c.reached)))
	}
	chosen := start
	for _, c := range slices.Backward(helpful) {
		chosen = chosen.Prefer(c.Sequence, c.reached)
	}
	return chosen.Prefer(start, now)
}

// helpfulSequences returns the sequences whose last step may make goal hold, the shortest first.
func (x *strategy) helpfulSequences(start steps.Sequence, hints steps.Hints, goal steps.Goal, now *term.Term) (helpful []candidate) {
	b, clauses := x.B, 0
	onDemand := func(decl *spec.Component, clause *spec.Clause) bool { return !x.isHarmless(decl, clause) }
	for _, inst := range start.Components() {
		for _, clause := range inst.Decl.Clauses {
			if clause.Auto && onDemand(inst.Decl, clause) {
				clauses++
			}
		}
	}
	all := []candidate{{start, nil, now}}
	for i := 0; i < len(all) && len(all[i].taken) < min(max(autoDepth, clauses+1), autoChain); i++ {
		before := all[i]
		if before.reached == b.True {
			continue
		}
		for _, step := range x.autoSteps(before.Components(), hints, onDemand) {
			s := before.Try(step).Always()
			if s.Enabled() == b.False || len(all) > autoSequences || x.changesNothing(before.Components(), s.Components()) {
				continue
			}
			s = x.takeEnabled(s, hints, x.isHarmless, false)
			after := s.Components()
			if slices.ContainsFunc(all, func(c candidate) bool {
				return steps.SameStates(c.Components(), after) && b.And(c.Enabled(), s.Enabled()) == s.Enabled()
			}) {
				continue
			}
			next := candidate{s, append(slices.Clip(before.taken), step), goal(after)}
			all = append(all, next)
			if next.reached != before.reached && next.reached != now && b.And(s.Enabled(), next.reached) != b.False {
				helpful = append(helpful, next)
			}
		}
	}
	return helpful
}

// trace shows a step in the examples that take it.
func (x *strategy) trace(when *term.Term, step steps.AutoStep, once bool) {
	x.Ledger.Record(proof.Event{When: when, Values: step.Outputs, Once: once, Text: func(values []string) string {
		return step.Clause.Op.Short() + "(" + strings.Join(values, ", ") + ")"
	}})
}
