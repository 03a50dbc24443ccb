package proof

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A Checker puts a ledger's obligations to a solver.
type Checker struct {
	*Ledger
	Solver prover.Solver
	Budget int
}

// A Failure is an obligation that was not proved.
type Failure struct {
	*Obligation
	Answer prover.Answer
}

func (c *Checker) ask(at Point, goal *term.Term, budget int, show []*term.Term) prover.Answer {
	if goal == c.m.B.True {
		return prover.Answer{Verdict: prover.Valid}
	}
	if !goal.Closed() || !at.Path.Closed() {
		return prover.Answer{Verdict: prover.NotProved}
	}
	return c.answer(c.query(at, goal, budget, show))
}

func (c *Checker) query(at Point, goal *term.Term, budget int, show []*term.Term) prover.Query {
	return prover.Query{Terms: c.m.B, Facts: c.facts(at, append(slices.Clip(show), goal)...), Goal: goal, Budget: budget, Show: show}
}

func (c *Checker) answer(q prover.Query) prover.Answer {
	answer := c.Solver.Prove(q)
	if answer.Err != nil {
		answer.Verdict = prover.Unknown
	}
	return answer
}

// Holds reports whether a goal is proved at a point.
func (c *Checker) Holds(at Point, goal *term.Term) bool {
	return c.ask(at, goal, c.Budget, nil).Verdict == prover.Valid
}

// IsDead reports whether no run reaches a point. It looks only briefly, since the answer is nearly always no.
func (c *Checker) IsDead(at Point) bool {
	return c.ask(at, c.m.B.False, c.briefBudget(), nil).Verdict == prover.Valid
}

// Ask returns the solver's answer for a goal at a point.
func (c *Checker) Ask(at Point, goal *term.Term) prover.Answer { return c.ask(at, goal, c.Budget, nil) }

// Prove returns the obligations that fail. Of those with one place and code, all after the first failure are left open.
func (c *Checker) Prove(obligations []*Obligation) (failures []Failure, open []*Obligation) {
	return c.prove(obligations, len(obligations))
}

// patience is how many failures show that a function's loops need invariants.
const patience = 16

// ProveUntilInference is Prove, but leaves the rest open once many have failed that an invariant may mend.
func (c *Checker) ProveUntilInference(obligations []*Obligation) (failures []Failure, open []*Obligation) {
	return c.prove(obligations, patience)
}

func (c *Checker) prove(obligations []*Obligation, mendable int) (failures []Failure, open []*Obligation) {
	type place struct {
		span source.Span
		code finding.Code
	}
	obligations = slices.DeleteFunc(slices.Clone(obligations), func(o *Obligation) bool { return c.holdsNearby(o.At, o.Goal) })
	failed, answers := map[place]bool{}, c.answerInPairs(obligations)
	for _, o := range obligations {
		at := place{o.Finding.Span, o.Finding.Code}
		if failed[at] || mendable == 0 {
			open = append(open, o)
			continue
		}
		answer, known := answers[o]
		if !known {
			answer = c.Ask(o.At, o.Goal)
		}
		if answer.Verdict != prover.Valid {
			failures, open, failed[at] = append(failures, Failure{o, answer}), append(open, o), true
			if len(c.Loops) > 0 && c.Loops[0].Precedes(o.At) && o.Goal != c.m.B.False {
				mendable--
			}
		}
	}
	return failures, open
}

// Finding returns what to report for a failure.
func (c *Checker) Finding(failure Failure) finding.Finding {
	f := failure.Finding
	f.Notes = slices.Clone(f.Notes)
	if failure.Answer.Err != nil {
		f.Code, f.Message = finding.SolverFailed, fmt.Sprintf("the solver failed, so this is not proved: %v", failure.Answer.Err)
		f.Notes = []finding.Note{{Text: "mend the solver's installation, or leave out -solver to use the built-in prover"}}
		return f
	}
	if failure.Explain != nil {
		failure.Explain(&f, func(part *term.Term) bool { return c.Holds(failure.At, part) })
	}
	unavoidable := failure.Goal == c.m.B.False && failure.At.Path == c.m.B.True
	if failure.Answer.Verdict == prover.Unknown && !unavoidable {
		f.Code, f.Message = finding.Undecided, "undecided within the budget: "+f.Message
		f.Notes = append(f.Notes, finding.Note{
			Text: fmt.Sprintf("raise -budget above %d, or split the proof with an assert or a contract", c.budget()),
		})
	}
	return f
}

func (c *Checker) budget() int {
	if c.Budget > 0 {
		return c.Budget
	}
	return prover.DefaultBudget
}

// briefBudget is for queries that only improve a message. It is never 0, which means the default.
func (c *Checker) briefBudget() int { return max(1, c.budget()/50) }
