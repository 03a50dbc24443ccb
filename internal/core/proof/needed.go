package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// An Invariant is a candidate of a loop.
type Invariant struct {
	Loop *Loop
	Candidate
}

// Has reports whether a proved invariant of the loop reads like this.
func (loop *Loop) Has(text string) bool {
	return slices.ContainsFunc(loop.proved, func(c Candidate) bool { return c.Text() == text })
}

// Writable reports whether an invariant also holds before the loop's test, as a written one must.
func (c *Checker) Writable(inv *Invariant) bool {
	for i, path := range inv.Loop.Untested {
		at := inv.Loop.edges()[i]
		at.Path = path
		if c.ask(at, inv.edges[i], c.briefBudget(), nil).Verdict != prover.Valid {
			return false
		}
	}
	return true
}

// assuming runs a function with only the given invariants at the loops' heads.
func (c *Checker) assuming(invariants []*Invariant, run func()) {
	for _, loop := range c.Loops {
		defer loop.set(loop.proved, nil)
		var own []Candidate
		for _, inv := range invariants {
			if inv.Loop == loop {
				own = append(own, inv.Candidate)
			}
		}
		loop.set(own, nil)
	}
	run()
}

func (c *Checker) askAssuming(invariants []*Invariant, at Point, goal *term.Term, show []*term.Term) (answer prover.Answer) {
	c.assuming(invariants, func() { answer = c.ask(at, goal, c.briefBudget(), show) })
	return answer
}

// A claim is a goal at a point.
type claim struct {
	at   Point
	goal *term.Term
}

// maxNeededQueries bounds the search for the invariants that matter. It changes only what is printed.
const maxNeededQueries = 400

// Needed returns a small set of the proved invariants that is inductive, and proves the obligations.
func (c *Checker) Needed(obligations []*Obligation) []*Invariant {
	n := &neededSearch{Checker: c}
	for _, loop := range c.Loops {
		for _, candidate := range loop.proved {
			n.spare = append(n.spare, &Invariant{loop, candidate})
		}
	}
	all := slices.Clone(n.spare)
	for _, o := range obligations {
		n.work = append(n.work, claim{o.At, o.Goal})
	}
	for ; len(n.work) > 0 && n.asked < maxNeededQueries; n.work = n.work[1:] {
		for _, inv := range n.support(n.work[0]) {
			n.needed, n.spare = append(n.needed, inv), slices.DeleteFunc(n.spare, func(other *Invariant) bool { return other == inv })
			for index, at := range inv.Loop.edges() {
				n.work = append(n.work, claim{at, inv.edges[index]})
			}
		}
	}
	n.dropImplied()
	return slices.DeleteFunc(all, func(inv *Invariant) bool { return !slices.Contains(n.needed, inv) })
}

type neededSearch struct {
	*Checker
	needed, spare []*Invariant
	work          []claim
	asked         int
}

func (n *neededSearch) try(cl claim, added []*Invariant, show []*term.Term) prover.Answer {
	n.asked++
	return n.askAssuming(slices.Concat(n.needed, added), cl.at, cl.goal, show)
}

// support returns spare invariants that a claim needs. Each counter-model picks the simplest one that rules it out.
func (n *neededSearch) support(cl claim) []*Invariant {
	b := n.m.B
	spare := slices.DeleteFunc(slices.Clone(n.spare), func(inv *Invariant) bool { return !inv.Loop.Precedes(cl.at) })
	var added []*Invariant
	for len(spare) > 0 && n.asked < maxNeededQueries {
		heads := make([]*term.Term, len(spare))
		for i, inv := range spare {
			heads[i] = b.Implies(inv.Loop.Entry.Path, inv.head)
		}
		answer := n.try(cl, added, heads)
		if answer.Verdict == prover.Valid {
			break
		}
		var refuting, unclear, rest []*Invariant
		for i, inv := range spare {
			switch {
			case i >= len(answer.Values) || answer.Values[i] == nil:
				unclear = append(unclear, inv)
			case answer.Values[i] == b.False:
				refuting = append(refuting, inv)
			default:
				rest = append(rest, inv)
			}
		}
		picked := unclear
		if len(refuting) > 0 {
			named := slices.IndexFunc(refuting, func(inv *Invariant) bool { return inv.Text() != "" })
			picked = refuting[max(0, named):][:1]
		} else if len(unclear) == 0 {
			picked = rest
		}
		added, spare = append(added, picked...), slices.DeleteFunc(spare, func(inv *Invariant) bool { return slices.Contains(picked, inv) })
	}
	if len(added) < 2 {
		return added
	}
	return n.shrink(cl, nil, added)
}

// shrink returns a minimal part of some that proves a claim together with fixed, by halves. It prefers the earlier ones.
func (n *neededSearch) shrink(cl claim, fixed, some []*Invariant) []*Invariant {
	if n.asked >= maxNeededQueries {
		return some
	}
	if len(fixed) > 0 && n.try(cl, fixed, nil).Verdict == prover.Valid {
		return nil
	}
	if len(some) < 2 {
		return some
	}
	first, second := some[:len(some)/2], some[len(some)/2:]
	second = n.shrink(cl, slices.Concat(fixed, first), second)
	return slices.Concat(n.shrink(cl, slices.Concat(fixed, second), first), second)
}

// dropImplied removes each invariant that follows from the others of its loop.
func (n *neededSearch) dropImplied() {
	for _, inv := range slices.Backward(slices.Clone(n.needed)) {
		facts := slices.Clone(n.m.Facts)
		for _, other := range n.needed {
			if other != inv && other.Loop == inv.Loop && other.Text() != "" {
				facts = append(facts, other.head)
			}
		}
		query := prover.Query{Terms: n.m.B, Facts: facts, Goal: inv.head, Budget: n.budget() / 200}
		if len(facts) > len(n.m.Facts) && n.Solver.Prove(query).Verdict == prover.Valid {
			n.needed = slices.DeleteFunc(n.needed, func(other *Invariant) bool { return other == inv })
		}
	}
}
