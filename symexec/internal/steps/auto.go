package steps

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A Strategy chooses the auto steps of one run. It is not trusted: all that it can return is a Sequence.
type Strategy interface {
	// Due returns the steps to take before any goal asks for them.
	Due(start Sequence, hints Hints) Sequence
	// Reach returns steps after which a goal may hold. now is the goal at the start.
	Reach(start Sequence, hints Hints, goal Goal, now *term.Term) Sequence
	// Mirrors reports whether the strategy wants Mirror called at the end of each iteration.
	Mirrors() bool
	// Mirror returns a goal that keeps the components level with the program's variables, or nil, and values for its steps.
	// Each probe has its value at the loop's entry, and at the end of the iteration.
	Mirror(entry []logic.Instance, probes []proof.Probe) (Goal, []*term.Term)
}

// Hints are values that auto steps may want as arguments.
type Hints struct {
	Values  []*term.Term // those that the goal or the loop is about
	Inputs  []*term.Term // of the latest operations
	Outputs []*term.Term // likewise
}

// A Goal is a condition on the components.
type Goal func([]logic.Instance) *term.Term

// HasAuto reports whether any of the components has an auto clause.
func HasAuto(components []logic.Instance) bool {
	return slices.ContainsFunc(components, func(inst logic.Instance) bool {
		return slices.ContainsFunc(inst.Decl.Clauses, func(c *spec.Clause) bool { return c.Auto })
	})
}

// TakeDue takes the auto steps that the strategy does not put off.
func (x *Steps) TakeDue(st *exec.State, values []*term.Term) {
	start := x.startAt(st)
	start.commit(x.strategy.Due(start, Hints{values, st.Recent, x.latestOutputs}))
}

// Mirrors reports whether loops should call Mirror.
func (x *Steps) Mirrors() bool { return x.strategy.Mirrors() }

// Mirror takes steps at the end of an iteration, so that the components have changed as the program's variables have.
func (x *Steps) Mirror(st *exec.State, entry []logic.Instance, probes []proof.Probe) {
	if goal, values := x.strategy.Mirror(entry, probes); goal != nil {
		x.reach(st, values, goal)
	}
}

// takeAuto takes the steps that are due, and then some after which goal holds, if it does not hold already.
func (x *Steps) takeAuto(st *exec.State, values func() []*term.Term, goal func(*exec.State) *term.Term) {
	if !HasAuto(st.Components) {
		return
	}
	pool := values()
	x.TakeDue(st, pool)
	x.reach(st, pool, func(components []logic.Instance) *term.Term {
		tried := *st
		tried.Components = components
		return goal(&tried)
	})
}

func (x *Steps) reach(st *exec.State, values []*term.Term, goal Goal) {
	now := goal(st.Components)
	x.reached = nil
	if now == x.B.True {
		return
	}
	start := x.startAt(st)
	start.commit(x.strategy.Reach(start, Hints{values, st.Recent, x.latestOutputs}, goal, now))
	x.reached = &reached{start.components, slices.Clone(st.Components)}
}

// reached is the components before and after the latest steps that a goal asked for.
type reached struct{ before, after []logic.Instance }

// takeBack undoes the steps that were taken for an operation, where it failed. The program may go on with another.
func (x *Steps) takeBack(st *exec.State, op *Operation, inputs []*term.Term, happened *term.Term) {
	steps := x.reached
	x.reached = nil
	if steps == nil || happened == x.B.True || len(steps.after) != len(st.Components) {
		return
	}
	expected := slices.Clone(steps.after)
	for _, i := range op.holders {
		expected[i] = x.Logic.Either(happened, x.Logic.Step(expected[i], op.name, op.outputs, inputs), expected[i])
	}
	if SameStates(expected, st.Components) { // so nothing else came between
		for i, inst := range steps.before {
			st.Components[i].State = x.Logic.Either(happened, st.Components[i], inst).State
		}
	}
}

// SameStates reports whether two lists of components have the very same terms as their states.
func SameStates(these, those []logic.Instance) bool {
	return slices.EqualFunc(these, those, func(s, t logic.Instance) bool { return slices.Equal(s.State, t.State) })
}
