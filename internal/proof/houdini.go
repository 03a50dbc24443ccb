package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/prover"
	"github.com/iglooverify/iglooverify/internal/source"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A Loop is a loop that was cut: its body ran once, from an arbitrary iteration.
type Loop struct {
	Span  source.Span
	Entry Point
	Backs []Point
	// Conditions is where the ledger's conditions stood at the loop's entry.
	Conditions int
	// Guess returns candidate invariants. A higher level gives more.
	Guess func(level int) []Candidate
	// Candidates are assumed at the loop's head. After Infer they are all proved.
	Candidates []Candidate
}

// A Candidate is a guess at an invariant, as it reads in each state.
type Candidate struct {
	Head  *term.Term
	Edges []*term.Term // at the entry, then at each edge back
	Text  string       // as an annotation; empty if it has a part that no annotation can name
}

// Cut marks the head of a loop that is entered on a path.
func (l *Ledger) Cut(span source.Span, path *term.Term) *Loop {
	loop := &Loop{Span: span, Entry: l.Here(path), Conditions: len(l.Conditions)}
	l.Loops, l.steps = append(l.Loops, loop), append(l.steps, step{loop: loop})
	return loop
}

// Infer keeps the largest set of candidates that is inductive for all loops together.
func (c *Checker) Infer(level int) {
	for _, loop := range c.Loops {
		loop.Candidates = loop.Guess(level)
	}
	// An edge is done only when it has been checked under the final candidates of every loop before it.
	type edge struct {
		loop  *Loop
		index int
	}
	checkedAt, droppedAt, clock := map[edge]int{}, map[*Loop]int{}, 0
	for changed := true; changed; {
		changed = false
		for _, loop := range c.Loops {
			for index, at := range append([]Point{loop.Entry}, loop.Backs...) {
				last, checked := checkedAt[edge{loop, index}]
				stale := slices.ContainsFunc(c.Loops, func(other *Loop) bool {
					return other.Entry.steps < at.steps && droppedAt[other] > last
				})
				if checked && !stale {
					continue
				}
				checkedAt[edge{loop, index}] = clock
				if c.weaken(loop, index, at) {
					clock++
					droppedAt[loop], changed = clock, true
				}
			}
		}
	}
}

// weaken drops the candidates that may not hold on one edge, and reports whether there were any.
func (c *Checker) weaken(loop *Loop, edge int, at Point) bool {
	b, before, budget := c.m.B, len(loop.Candidates), c.budget()/10
	drop := func(fails func(goal *term.Term) bool) bool {
		count := len(loop.Candidates)
		// The facts of a query are read from the candidates, so they are replaced only when all are judged.
		loop.Candidates = slices.DeleteFunc(slices.Clone(loop.Candidates), func(c Candidate) bool { return fails(c.Edges[edge]) })
		return len(loop.Candidates) < count
	}
	alone := func(goal *term.Term) bool { return c.ask(at, goal, budget, nil).Verdict != prover.Valid }
	drop(func(goal *term.Term) bool { return goal == b.False })
	for {
		var ground []*term.Term
		for _, candidate := range loop.Candidates {
			if goal := candidate.Edges[edge]; goal != b.True && !quantified(goal) {
				ground = append(ground, goal)
			}
		}
		// One counter-model usually refutes many candidates.
		answer := c.ask(at, b.And(ground...), budget, ground)
		if answer.Verdict == prover.Valid {
			break
		}
		refuted := map[*term.Term]bool{}
		for i, value := range answer.Values {
			refuted[ground[i]] = value == b.False
		}
		if answer.Err != nil {
			loop.Candidates = nil
		} else if !drop(func(goal *term.Term) bool { return refuted[goal] }) {
			drop(func(goal *term.Term) bool { return !quantified(goal) && alone(goal) })
			break
		}
	}
	drop(func(goal *term.Term) bool { return quantified(goal) && alone(goal) })
	return len(loop.Candidates) < before
}

func quantified(t *term.Term) bool {
	found := false
	term.Walk(t, func(sub *term.Term) bool {
		found = found || sub.Op == term.OpForall
		return !found
	})
	return found
}

// Inferred returns a loop's invariants that can be written down, less those that the earlier ones imply.
func (c *Checker) Inferred(loop *Loop) []string {
	var texts []string
	known := slices.Clone(c.m.Facts)
	for _, candidate := range loop.Candidates {
		if candidate.Text == "" {
			continue
		}
		query := prover.Query{Terms: c.m.B, Facts: known, Goal: candidate.Head, Budget: c.budget() / 100}
		if c.Solver.Prove(query).Verdict != prover.Valid {
			texts, known = append(texts, candidate.Text), append(known, candidate.Head)
		}
	}
	return texts
}
