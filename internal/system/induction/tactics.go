package induction

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

const (
	maxCases     = 3   // how deeply one goal is split
	maxInstances = 216 // of one fact
	maxBound     = 6   // variables of a fact whose instances are kept
)

// discharge proves an obligation clause by clause. It leaves the one that fails as its goal.
func (p *Prover) discharge(o *Obligation) prover.Answer {
	for _, clause := range p.clauses(o.goal) {
		if slices.Contains(o.facts, clause) {
			continue
		}
		o.goal, o.points = p.skolemise(clause)
		if o.step != nil {
			o.points = slices.Concat(o.step.values, o.points)
		}
		if answer := p.attempt(o, o.goal, maxCases); answer.Verdict != prover.Valid {
			return answer
		}
	}
	return prover.Answer{Verdict: prover.Valid}
}

// attempt tries the cheap means first.
func (p *Prover) attempt(o *Obligation, goal *term.Term, cases int) prover.Answer {
	b := p.b
	if o.near != nil && p.brieflyProves(p.quick, o.near, goal) || p.brieflyProves(p.quick, o.facts, goal) {
		return prover.Answer{Verdict: prover.Valid}
	}
	// A goal about "the member that took the step, or any other" is simpler as two.
	if same := choice(goal); same != nil && cases > 0 {
		answer := p.attempt(o, b.Implies(same, b.Subst(goal, map[*term.Term]*term.Term{same.Args[0]: same.Args[1]})), cases-1)
		if answer.Verdict != prover.Valid {
			return answer
		}
		return p.attempt(o, b.Or(same, b.Subst(goal, map[*term.Term]*term.Term{same: b.False})), cases-1)
	}
	// Matching finds no instance of a fact whose terms only other facts would bring up.
	if p.brieflyProves(p.quick, slices.Concat(o.facts, p.instances(o.facts, o.points)), goal) {
		return prover.Answer{Verdict: prover.Valid}
	}
	return p.ask(p.solver, o.facts, goal, p.budget)
}

// choice returns an equation of two constants on which a value in the goal depends, or nil.
func choice(goal *term.Term) (same *term.Term) {
	compound := func(t *term.Term) bool { return t.Op != term.OpApp || len(t.Args) > 0 }
	term.Walk(goal, func(t *term.Term) bool {
		if same == nil && t.Op == term.OpIte && t.Args[0].Op == term.OpEq && !slices.ContainsFunc(t.Args[0].Args, compound) {
			same = t.Args[0]
		}
		return same == nil
	})
	return same
}

// skolemise returns a goal with constants for its outermost variables. No fact mentions them, so goals share them.
func (p *Prover) skolemise(goal *term.Term) (body *term.Term, constants []*term.Term) {
	if goal.Op != term.OpForall {
		return goal, nil
	}
	for _, v := range goal.Bound() {
		if p.skolems[v] == nil {
			p.skolems[v] = p.b.Fresh(v.Text, v.Sort)
		}
		constants = append(constants, p.skolems[v])
	}
	return p.b.Instantiate(goal, constants...), constants
}

// instances returns what the facts say of the points, for those facts that have few such instances.
func (p *Prover) instances(facts, points []*term.Term) (instances []*term.Term) {
	for _, fact := range slices.Concat(p.given, facts) {
		if fact.Op != term.OpForall {
			continue
		}
		tuples := [][]*term.Term{nil}
		for _, v := range fact.Bound() {
			var longer [][]*term.Term
			for _, point := range points {
				for i := 0; point.Sort == v.Sort && i < len(tuples); i++ {
					longer = append(longer, append(slices.Clip(tuples[i]), point))
				}
			}
			tuples = longer
			if len(tuples) > maxInstances {
				tuples = nil
			}
		}
		for _, tuple := range tuples {
			instances = append(instances, p.instance(fact, tuple))
		}
	}
	return instances
}

func (p *Prover) instance(fact *term.Term, tuple []*term.Term) *term.Term {
	var key [maxBound + 1]*term.Term
	key[0] = fact
	if copy(key[1:], tuple) < len(tuple) {
		return p.b.Instantiate(fact, tuple...)
	}
	if p.instantiated[key] == nil {
		p.instantiated[key] = p.b.Instantiate(fact, tuple...)
	}
	return p.instantiated[key]
}
