package steps

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A Sequence is auto steps from one state, and the components after them.
//
// Its invariant is that wherever Enabled holds, the specification allows those steps one after the other. The methods
// here are the only way to make one, and each keeps that. So a Strategy can choose badly, but not wrongly, and it needs
// no prover: the components become conditional terms, which pick the steps that are enabled on each path.
type Sequence struct {
	from       *origin
	components []logic.Instance
	enabled    *term.Term
}

// An origin is the state at which sequences start. Those of two origins cannot be combined.
type origin struct {
	x  *Steps
	st *exec.State
}

// An AutoStep is an auto clause of one component, with arguments.
type AutoStep struct {
	Clause  *spec.Clause
	Holder  int
	Outputs []*term.Term
}

// startAt returns the sequence of no steps.
func (x *Steps) startAt(st *exec.State) Sequence {
	return Sequence{&origin{x, st}, slices.Clone(st.Components), x.B.True}
}

// commit gives the state at the start the components after a sequence that is enabled on all paths.
func (s Sequence) commit(taken Sequence) {
	if taken.from != s.from || taken.enabled != s.from.x.B.True {
		panic("a strategy chose auto steps that may not be enabled")
	}
	s.from.st.Components = slices.Clone(taken.components)
}

// Components returns a copy of the components after the steps.
func (s Sequence) Components() []logic.Instance { return slices.Clone(s.components) }

// Enabled returns the condition under which all the steps may be taken.
func (s Sequence) Enabled() *term.Term { return s.enabled }

// Path returns the path condition of the state at the start.
func (s Sequence) Path() *term.Term { return s.from.st.Path.Cond }

// Prefer returns the sequence that is other where that is enabled and cond holds, and s elsewhere.
func (s Sequence) Prefer(other Sequence, cond *term.Term) Sequence {
	if other.from != s.from {
		panic("a strategy mixed the auto steps of two states")
	}
	return s.choose(s.from.x.B.And(other.enabled, cond), other.components)
}

func (s Sequence) choose(cond *term.Term, components []logic.Instance) Sequence {
	chosen := slices.Clone(s.components)
	for i := range components {
		chosen[i] = s.from.x.Logic.Either(cond, components[i], chosen[i])
	}
	return Sequence{s.from, chosen, s.enabled}
}

// An Attempt is one more step after a sequence, which may not be enabled.
type Attempt struct {
	before  Sequence
	after   []logic.Instance // nil if the step is never enabled
	enabled *term.Term       // of this step alone
}

// Try works out what one more step would do. Every component with a clause for its operation takes it.
func (s Sequence) Try(step AutoStep) Attempt {
	x, components := s.from.x, s.components
	if !step.Clause.Auto || !slices.Contains(components[step.Holder].Decl.Clauses, step.Clause) {
		panic("a strategy chose a step that is not auto")
	}
	op := x.World.Op(step.Clause.Op)
	enabled, inputs := x.Logic.First(components[step.Holder], step.Clause, step.Outputs), x.Logic.UnknownInputs(op)
	enabled = x.B.And(enabled, x.Logic.InRange(op.Outputs, step.Outputs))
	if enabled == x.B.False {
		return Attempt{s, nil, enabled}
	}
	x.Assume(s.from.st, x.Logic.Typed(op, step.Outputs, inputs))
	after := slices.Clone(components)
	for i, inst := range components {
		if len(logic.Clauses(inst.Decl, op.Name)) == 0 {
			continue
		}
		enabled = x.B.And(enabled, inst.Held)
		if i == step.Holder {
			after[i] = x.Logic.Take(inst, step.Clause, step.Outputs, inputs)
		} else {
			after[i], enabled = x.Logic.Step(inst, op.Name, step.Outputs, inputs), x.B.And(enabled, x.Logic.Enabled(inst, op.Name, step.Outputs))
		}
	}
	return Attempt{s, after, enabled}
}

// Enabled returns the condition under which the step may follow the sequence.
func (a Attempt) Enabled() *term.Term { return a.enabled }

// Components returns a copy of the components after the step, or nil if it is never enabled.
func (a Attempt) Components() []logic.Instance { return slices.Clone(a.after) }

// Always returns the sequence that ends with the step, and so is enabled only where that is.
func (a Attempt) Always() Sequence {
	return Sequence{a.before.from, a.after, a.before.from.x.B.And(a.before.enabled, a.enabled)}
}

// WhereEnabled returns the sequence that takes the step where it is enabled, and leaves it out elsewhere.
func (a Attempt) WhereEnabled() Sequence { return a.before.choose(a.enabled, a.after) }
