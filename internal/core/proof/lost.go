package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// The most lost candidates that are tried for one failure: by themselves, and with what else could then be inferred.
const (
	maxLostAlone    = 12
	maxLostInferred = 2
)

// Lost returns a fact that holds when a loop starts, and that would prove an obligation if the loop kept it.
// It also returns those of the others that it would prove.
func (c *Checker) Lost(o *Obligation, others []*Obligation) (lost *Invariant, alike []*Obligation) {
	suspects, budget := c.suspects(o), c.briefBudget()
	holds := func(at Point, goal *term.Term) bool { return c.ask(at, goal, budget, nil).Verdict == prover.Valid }
	for _, inferring := range []bool{false, true} {
		for i, suspect := range suspects {
			if i == maxLostAlone || inferring && i == maxLostInferred {
				break
			}
			c.supposing(suspect, func() {
				if inferring {
					c.Infer(1)
				}
				if !holds(o.At, o.Goal) || holds(o.At, c.m.B.False) {
					return
				}
				lost = suspect
				if !inferring && len(others) > 0 {
					c.Infer(1)
				}
				alike = slices.DeleteFunc(slices.Clone(others), func(other *Obligation) bool {
					return !holds(other.At, c.m.B.Implies(c.keptAtEnd(suspect, other.At), other.Goal))
				})
			})
			if lost != nil {
				return lost, alike
			}
		}
	}
	return nil, nil
}

// keptAtEnd says that an invariant holds where a loop ends without coming back to its head.
func (c *Checker) keptAtEnd(inv *Invariant, at Point) *term.Term {
	if len(inv.Loop.Untested) < 2 || at.steps < inv.Loop.Backs[0].steps {
		return c.m.B.True
	}
	return c.m.B.Implies(inv.Loop.Untested[1], inv.edges[1])
}

// suspects returns the lost candidates that a counter-model of an obligation breaks, the simplest first.
func (c *Checker) suspects(o *Obligation) []*Invariant {
	var lost, suspects []*Invariant
	var heads []*term.Term
	for _, loop := range c.Loops {
		for _, candidate := range loop.lost {
			if loop.Precedes(o.At) {
				lost, heads = append(lost, &Invariant{loop, candidate}), append(heads, candidate.head)
			}
		}
	}
	if len(lost) == 0 {
		return nil
	}
	for i, value := range c.ask(o.At, o.Goal, c.briefBudget(), heads).Values {
		if value != c.m.B.True && lost[i].Text() != "" {
			suspects = append(suspects, lost[i])
		}
	}
	slices.SortStableFunc(suspects, func(x, y *Invariant) int { return x.rank - y.rank })
	return suspects
}

// supposing runs a function as if one more invariant were proved, and then restores every loop, so no proof rests on it.
func (c *Checker) supposing(inv *Invariant, run func()) {
	for _, loop := range c.Loops {
		defer func(before Loop) { *loop = before }(*loop)
	}
	inv.Loop.set(append(slices.Clip(inv.Loop.proved), inv.Candidate), nil)
	run()
}
