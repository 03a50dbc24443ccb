package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// In a long function, each query would pay for all the facts before it, and most goals need only the last few.
// So those are tried first, alone. Leaving a fact out can only cost a proof, and the whole query follows then.
const (
	nearbyFacts = 16
	longLedger  = 64 // facts
	spareMisses = 8  // how many more tries may fail than have succeeded
)

// holdsNearby reports whether the latest facts of a long ledger prove a goal. It leaves out the goals of earlier obligations.
func (c *Checker) holdsNearby(at Point, goal *term.Term) bool {
	if at.steps < longLedger || c.nearbyMisses >= spareMisses || !goal.Closed() || !at.Path.Closed() {
		return false
	}
	facts := []*term.Term{at.Path}
	for i := at.steps - 1; i >= 0 && len(facts) <= nearbyFacts; i-- {
		if s := c.steps[i]; !s.required {
			facts = append(facts, c.factOf(s))
		}
	}
	slices.Reverse(facts)
	facts = append(c.background.about(c.m.Facts, facts, []*term.Term{goal}), facts...)
	if c.answer(prover.Query{Terms: c.m.B, Facts: facts, Goal: goal, Budget: c.briefBudget()}).Verdict != prover.Valid {
		c.nearbyMisses++
		return false
	}
	c.nearbyMisses--
	return true
}
