package proof

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// An edge is a way to a loop's head: its entry, at index 0, or a back edge.
type edge struct {
	loop  *Loop
	index int
	at    Point
	done  bool // all candidates hold on it, given the present ones of the loops before it
}

// The bounds of one Infer. Past any of them it drops the guesses that are not yet proved, as it does in a large function
// once its counter-models have together taken the budget of one proof.
const (
	maxStalls      = 16 // queries that run out of budget
	stepsPerWork   = 20 // of the budget, for each guess that a query assumes
	quantifiedWork = 8  // a guess with a quantifier counts as so many
)

// Infer adds to the proved invariants the largest set of candidates that is inductive for all loops together.
// It reports whether the budget was enough to look at them all.
//
// This is the Houdini algorithm: assume every candidate at its loop's head, drop those that cannot be proved on some
// edge, and repeat until none is dropped.
func (c *Checker) Infer(level int) (complete bool) {
	c.background.beginProbing(c.m.Facts)
	var edges []*edge
	for _, loop := range c.Loops {
		loop.set(loop.proved, loop.guess(level))
		for i := range loop.guessed {
			loop.guessed[i].rank = i
		}
		loop.lost = nil
		for index, at := range loop.edges() {
			edges = append(edges, &edge{loop: loop, index: index, at: at})
		}
	}
	slices.SortStableFunc(edges, func(x, y *edge) int { return x.at.steps - y.at.steps })
	c.nearbyMisses = 0 // the guesses are new facts
	h := &houdini{Checker: c, edges: edges, stepsPerQuery: c.budget() / 20}
	if level == 0 { // its few guesses are worth as much as an obligation
		h.stepsPerQuery = c.budget()
	}
	for {
		next := slices.IndexFunc(edges, func(e *edge) bool { return !e.done })
		if next < 0 {
			break
		}
		h.weaken(edges[next])
	}
	for _, loop := range c.Loops {
		loop.set(slices.Concat(loop.proved, loop.guessed), nil)
	}
	return h.stalls < maxStalls
}

// houdini is the state of one Infer. An edge is done only while its last proof stands: dropping a candidate reopens the
// edges that assumed it, and adding one reopens those of its loop.
type houdini struct {
	*Checker
	edges         []*edge
	stepsPerQuery int
	stalls        int // set to maxStalls to give up
	work          int // guesses that its queries have assumed
	steps         int // that its counter-models have taken
}

// weaken drops candidates that may not hold on an edge. It leaves the edge done only if that changed none of its facts.
func (h *houdini) weaken(e *edge) {
	b := h.m.B
	h.drop(e, func(c Candidate) bool { return c.edges[e.index] == b.False && c.equation == nil })
	for {
		e.done = true
		open := slices.DeleteFunc(slices.Clone(e.loop.guessed), func(c Candidate) bool { return c.edges[e.index] == b.True })
		if h.settle(e, open) {
			return
		}
	}
}

// settle reports whether some candidates hold on an edge. If not, it has dropped at least one.
func (h *houdini) settle(e *edge, open []Candidate) bool {
	b := h.m.B
	var goals, gaps []*term.Term
	for _, c := range open {
		goals = append(goals, c.edges[e.index])
		if c.equation != nil {
			gaps = append(gaps, c.equation.edges[e.index])
		}
	}
	show, answer := slices.Concat(goals, gaps), prover.Answer{}
	h.spend(e)
	if h.stalls < maxStalls && len(open) > 0 && len(h.Loops) > nearbyFacts && h.holdsNearby(e.at, b.And(goals...)) {
		return true
	} else if h.stalls < maxStalls || len(open) == 0 {
		answer = h.ask(e.at, b.And(goals...), h.stepsPerQuery, show)
	}
	switch {
	case answer.Verdict == prover.Valid:
		return true
	case answer.Err != nil:
		h.stalls = maxStalls
	case answer.Verdict == prover.Unknown:
		h.stalls++
	default:
		h.steps += answer.Steps
	}
	// One counter-model usually refutes many candidates.
	model := map[*term.Term]*term.Term{}
	for i, value := range answer.Values {
		model[show[i]] = value
	}
	combined := h.combine(e, open, model)
	if h.drop(e, func(c Candidate) bool { return model[c.edges[e.index]] == b.False }) {
		e.loop.set(e.loop.proved, append(e.loop.guessed, combined...))
		return false
	}
	if len(open) == 1 || h.stalls >= maxStalls {
		h.drop(e, func(c Candidate) bool { return slices.Contains(goals, c.edges[e.index]) })
		return false
	}
	// The model has no value for those that fail, or there is no model.
	unclear := slices.DeleteFunc(slices.Clone(open), func(c Candidate) bool { return model[c.edges[e.index]] != nil })
	if 0 < len(unclear) && len(unclear) < len(open) {
		clear := slices.DeleteFunc(slices.Clone(open), func(c Candidate) bool { return model[c.edges[e.index]] == nil })
		return h.settle(e, unclear) && h.settle(e, clear)
	}
	half := len(open) / 2
	first, second := h.settle(e, open[half:]), h.settle(e, open[:half])
	return first && second
}

// spend charges for a query on an edge, and gives up if a bound is passed.
func (h *houdini) spend(e *edge) {
	for _, loop := range h.Loops {
		for _, c := range loop.guessed {
			if loop.Precedes(e.at) && c.head.HasBinder() {
				h.work += quantifiedWork
			} else if loop.Precedes(e.at) || loop == e.loop {
				h.work++
			}
		}
	}
	if h.work > h.budget()/stepsPerWork || h.IsLarge() && h.steps > h.budget() {
		h.stalls = maxStalls
	}
}

// combine returns the combinations of the equations that a model breaks in which their errors cancel. If an iteration
// adds 1 to x and 2 to y, it breaks both x-x0 == 0 and y-y0 == 0, and leaves (y-y0) - 2*(x-x0) == 0. Repeating this
// finds every linear equation, as in Karr's analysis. The results are new guesses, and are proved on every edge.
func (h *houdini) combine(e *edge, open []Candidate, model map[*term.Term]*term.Term) []Candidate {
	b := h.m.B
	var broken []*equation
	for _, c := range open {
		if c.equation != nil && model[c.edges[e.index]] == b.False && model[c.equation.edges[e.index]] != nil {
			broken = append(broken, c.equation)
		}
	}
	gap := func(eq *equation) *big.Int { return model[eq.edges[e.index]].Value }
	slices.SortStableFunc(broken, func(x, y *equation) int { return gap(x).CmpAbs(gap(y)) })
	var combined []Candidate
	for _, eq := range broken[min(1, len(broken)):] {
		pivot := broken[0]
		c, ok := eq.from(b.Sub(b.Mul(b.BigInt(gap(pivot)), eq.zero), b.Mul(b.BigInt(gap(eq)), pivot.zero)))
		if ok && e.loop.owns(c) {
			combined = append(combined, c)
		}
	}
	for _, other := range h.edges {
		other.done = other.done && (other.loop != e.loop || len(combined) == 0)
	}
	return combined
}

// drop removes the candidates that fail on an edge, and reports whether there were any.
func (h *houdini) drop(e *edge, fails func(Candidate) bool) bool {
	var kept []Candidate
	for _, c := range e.loop.guessed {
		if !fails(c) {
			kept = append(kept, c)
		} else if c.Likely && e.index > 0 && !e.loop.HasNoEntry {
			e.loop.lost = append(e.loop.lost, c)
		}
	}
	if len(kept) == len(e.loop.guessed) {
		return false
	}
	e.loop.set(e.loop.proved, kept)
	for _, other := range h.edges {
		other.done = other.done && !e.loop.Precedes(other.at)
	}
	return true
}
