package proof

import "github.com/iglooverify/iglooverify/internal/core/term"

// A Candidate is a formula that may be an invariant of a loop. Only the loop's [Vocabulary] can make one, so what is
// assumed at the head and what is proved on the edges are always instances of the same formula.
// The exported fields steer the search and the wording, and no proof depends on them.
type Candidate struct {
	Text   func() string // as an annotation; empty if it has a part that no annotation can name
	Likely bool          // worth telling the user about if it is lost

	owner    *Vocabulary
	formula  *term.Term
	head     *term.Term
	edges    []*term.Term // at the entry, then at each back edge
	equation *equation    // if it says that a linear term is zero
	rank     int          // its position among the guesses
}

// An equation is the linear term that a candidate says is zero.
type equation struct {
	zero  *term.Term
	edges []*term.Term
	from  func(zero *term.Term) (Candidate, bool)
}

// Candidate returns the candidate for the formula when ==> then. It comes in halves because many guesses share one,
// which is then substituted only once. The result is false if the formula is not admitted, or is trivial at the head.
//
// A formula about an element of a slice or a sequence is claimed only where that element is in range,
// whether or not it says so.
func (v *Vocabulary) Candidate(when, then *term.Term) (Candidate, bool) {
	b := v.m.B
	if !v.Admits(when) || !v.Admits(then) {
		return Candidate{}, false
	}
	guarded := b.And(when, v.inBounds(when), v.inBounds(then))
	premises, conclusions, ranges := v.inStates(guarded), v.inStates(then), v.rangesIn(when, then)
	if premises == nil {
		return Candidate{}, false
	}
	in := func(state int) *term.Term {
		premise := premises[state]
		if ranges != nil {
			inRange := v.inRange(ranges, state)
			if state != AtHead {
				inRange = v.In(state, inRange) // for its keys
			}
			premise = b.And(premise, inRange)
		}
		return b.Implies(premise, conclusions[state])
	}
	c := Candidate{owner: v, formula: b.Implies(when, then)}
	for state := AtEntry; state < v.States(); state++ {
		c.edges = append(c.edges, in(state))
	}
	if v.hasNoEntry {
		c.edges[0] = b.True
	}
	c.head = in(AtHead)
	c.head = b.Forall(c.head.Free(), c.head)
	return c, c.head != b.True && c.head != b.False
}

// Equation returns the candidate that a linear term is zero. Where a counter-model breaks several equations,
// combinations of them take their place, and from is asked to make the candidate for each.
func (v *Vocabulary) Equation(zero *term.Term, from func(zero *term.Term) (Candidate, bool)) (Candidate, bool) {
	b := v.m.B
	c, ok := v.Candidate(b.True, b.Eq(zero, b.Int(0)))
	if !ok || !v.Admits(zero) {
		return Candidate{}, false
	}
	c.equation = &equation{zero: zero, edges: v.inStates(zero)[AtEntry:], from: from}
	return c, true
}
