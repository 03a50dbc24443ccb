package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/system/induction"
	"github.com/iglooverify/iglooverify/internal/system/infer"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	inferenceWork = 200 // for each step of the prover's budget
	exampleWork   = 1   // the same, to look for a counterexample that a finding shows
	workPerStep   = 5   // what a step of the prover counts as
)

func (c *checker) work(perStep int) int { return perStep * min(c.Budget, math.MaxInt/(2*perStep)) }

// mayInfer reports whether further invariants could mend what has failed, and whether the system has something that they would serve.
func (c *checker) mayInfer(failed []*induction.Obligation) bool {
	wanted := slices.ContainsFunc(c.machine.Claims, func(claim *machine.Claim) bool { return claim.Kind == machine.Property && !claim.Explored })
	hopeless := slices.ContainsFunc(failed, func(o *induction.Obligation) bool { return o.Event == nil || o.Answer.Err != nil })
	return wanted && c.premisesProved && !hopeless && len(failed) > 0
}

// strengthened returns the machine with more invariants to prove.
func (c *checker) strengthened(invariants []*spec.Expr) (*machine.Machine, []*machine.Claim) {
	var added []*machine.Claim
	for _, invariant := range invariants {
		body := *invariant
		body.Text = printer.Claim(c.World, c.system, invariant)
		added = append(added, &machine.Claim{Kind: machine.Invariant, Body: &body, Span: c.system.Span, Owner: c.system.Name})
	}
	return c.machine.Claiming(added), added
}

// infer guesses invariants, and proves the machine with them. It drops those that fail, and returns what is left of its own claims.
func (c *checker) infer(p *induction.Prover, failed []*induction.Obligation, solver *portfolio) (*induction.Prover, []*induction.Obligation) {
	invariants, refuting := infer.Invariants(c.machine, infer.Options{
		Work: c.work(inferenceWork), Memory: c.Memory << 20, Prove: c.tryInvariants,
		Progress: func(clauses, counterexamples int) {
			c.Progress(fmt.Sprintf("inferring the invariants of %s: %d, against %d counterexamples", c.system.Name.Short(), clauses, counterexamples))
		},
	})
	c.refuting = refuting
	obligations := c.Obligations
	for len(invariants) > 0 {
		m, added := c.strengthened(invariants)
		stronger := induction.New(m, c.logic(m.Opaque), solver, solver.first(), c.Budget)
		left := c.prove(stronger, solver)
		kept := invariants[:0]
		for i, claim := range added {
			if !slices.ContainsFunc(left, func(o *induction.Obligation) bool { return o.Claim == claim }) {
				kept = append(kept, invariants[i])
			}
		}
		invariants = kept
		if len(kept) < len(added) {
			continue
		}
		for _, claim := range added {
			c.Inferred = append(c.Inferred, "invariant "+claim.Body.Text)
		}
		c.machine = m
		return stronger, left
	}
	c.Obligations = obligations
	return p, failed
}

// tryInvariants asks only the first solver, and briefly, since most guesses fail.
func (c *checker) tryInvariants(invariants []*spec.Expr) (failure *infer.Failure, work int) {
	m, added := c.strengthened(invariants)
	solver := &metered{Solver: c.Options.Solvers[0].Solver}
	_, failed := induction.New(m, c.logic(m.Opaque), solver, solver, c.Budget/2+1).Prove(1, func(int) {})
	for _, o := range failed {
		failure = &infer.Failure{Invariant: slices.Index(added, o.Claim), Event: o.Event}
	}
	return failure, workPerStep * solver.steps
}

// A metered solver counts the steps that it takes.
type metered struct {
	prover.Solver
	steps int
}

func (m *metered) Prove(q prover.Query) prover.Answer {
	answer := m.Solver.Prove(q)
	m.steps += max(answer.Steps, 1000)
	return answer
}
