package induction

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A Prover holds the terms for one machine.
type Prover struct {
	machine *machine.Machine
	l       *logic.Logic
	b       *term.Builder
	solver  prover.Solver
	quick   prover.Solver // for goals that mostly do not follow
	budget  int

	fixed  logic.Env    // the parameters
	before logic.Env    // those, and any state
	given  []*term.Term // assumptions, axioms and lemmas
	claims []*machine.Claim

	absences []absence
	entries  map[*term.Func]*term.Term // of the unknown dicts, by the function for their keys

	// Results that are worked out once.
	funcs        map[*term.Term][]*term.Func
	split        map[*term.Term][]*term.Term
	unwrapped    map[[2]*term.Term]*term.Term
	skolems      map[*term.Term]*term.Term
	instantiated map[[maxBound + 1]*term.Term]*term.Term
}

// An Obligation is one step of the proof.
type Obligation struct {
	Claim  *machine.Claim
	Event  *machine.Event // nil for the initial state and for a premise
	Answer prover.Answer

	facts  []*term.Term // besides those that are given
	near   []*term.Term // the few of them that mostly suffice: the claim itself, and the guard
	goal   *term.Term
	points []*term.Term // the values of the event, and of the variables of the goal
	step   *step
}

// New returns a prover. l must know the machine's world, with the bodies of its opaque funcs left out.
func New(m *machine.Machine, l *logic.Logic, solver, quick prover.Solver, budget int) *Prover {
	p := &Prover{
		machine: m, l: l, b: l.M.B, solver: solver, quick: quick, budget: budget,
		split: map[*term.Term][]*term.Term{}, entries: map[*term.Func]*term.Term{},
		funcs: map[*term.Term][]*term.Func{}, unwrapped: map[[2]*term.Term]*term.Term{},
		skolems: map[*term.Term]*term.Term{}, instantiated: map[[maxBound + 1]*term.Term]*term.Term{},
	}
	l.Unwrap = p.unwrap
	for _, param := range m.System.Params {
		p.fixed = p.fixed.Bind(param.Name, p.unknown(param.Name, param.Type, nil, nil))
	}
	p.before = p.fixed
	for _, v := range m.Vars {
		p.before = p.before.Bind(v.Name, p.anyValue(v))
	}
	for _, claim := range slices.Concat(m.Facts, m.Assumptions, m.Claims) {
		switch {
		case claim.Explored, claim.Kind == machine.Premise:
		case claim.OfStates():
			p.claims = append(p.claims, claim)
		default:
			p.given = append(p.given, p.clauses(l.Eval(claim.Body, p.fixed))...)
		}
	}
	return p
}

// Prove tries each obligation, and stops once limit claims have failed. It returns how many it proved, and the failures.
// A where does not count toward the limit, since its failure need not be a finding and must then hide no other.
func (p *Prover) Prove(limit int, progress func(done int)) (proved int, failed []*Obligation) {
	try := func(o *Obligation) {
		if limit == 0 || slices.ContainsFunc(failed, func(f *Obligation) bool { return f.Claim == o.Claim }) {
			return
		}
		o.Answer = p.discharge(o)
		if o.Answer.Verdict != prover.Valid {
			failed = append(failed, o)
			if o.Claim.Kind != machine.Where {
				limit--
			}
			return
		}
		proved++
		progress(proved)
	}
	for _, claim := range p.machine.Claims {
		if claim.Kind == machine.Premise && !claim.Explored {
			try(&Obligation{Claim: claim, goal: p.l.Eval(claim.Body, p.fixed)})
		}
	}
	inductive := p.inductive()
	proved += len(slices.DeleteFunc(slices.Clone(p.claims), func(c *machine.Claim) bool { return c.Inherited })) - len(inductive)
	start := p.start()
	for _, claim := range inductive {
		try(&Obligation{Claim: claim, goal: p.l.Eval(claim.Body, start)})
	}
	hypotheses := p.holding(p.claims, p.before)
	for _, event := range p.machine.Events {
		s := p.step(event)
		facts := append(slices.Clip(hypotheses), p.clauses(s.guard)...)
		for _, required := range s.required {
			if !required.claim.Inherited && !required.claim.Explored {
				try(&Obligation{Claim: required.claim, Event: event, facts: facts, goal: required.holds, step: s})
			}
		}
		for _, claim := range inductive {
			if goal := p.l.Eval(claim.Body, s.after); goal != p.l.Eval(claim.Body, p.before) {
				try(&Obligation{Claim: claim, Event: event, facts: facts, near: slices.Concat(p.holding([]*machine.Claim{claim}, p.before), p.clauses(s.guard)), goal: goal, step: s})
			}
		}
	}
	return proved, failed
}

// inductive returns the claims that need an induction. A property needs none if, in any state, it follows from
// the claims that are no properties and from those of the abstract system.
func (p *Prover) inductive() (claims []*machine.Claim) {
	others := slices.DeleteFunc(slices.Clone(p.claims), func(c *machine.Claim) bool { return c.Kind == machine.Property && !c.Inherited })
	facts := p.holding(others, p.before)
	for _, claim := range p.claims {
		follows := claim.Kind == machine.Property && !claim.Inherited && len(facts) > 0 && p.brieflyProves(p.quick, facts, p.l.Eval(claim.Body, p.before))
		if !follows && !claim.Inherited {
			claims = append(claims, claim)
		}
	}
	return claims
}

func (p *Prover) holding(claims []*machine.Claim, state logic.Env) (facts []*term.Term) {
	for _, claim := range claims {
		facts = append(facts, p.clauses(p.l.Eval(claim.Body, state))...)
	}
	return facts
}

func (p *Prover) query(facts []*term.Term, goal *term.Term, budget int) prover.Query {
	facts = slices.Concat(p.l.M.Facts, p.given, facts)
	return prover.Query{Terms: p.b, Facts: append(facts, p.absent(append(slices.Clip(facts), goal))...), Goal: goal, Budget: budget}
}

func (p *Prover) ask(solver prover.Solver, facts []*term.Term, goal *term.Term, budget int) prover.Answer {
	answer := solver.Prove(p.query(facts, goal, budget))
	if answer.Err != nil {
		answer.Verdict = prover.Unknown
	}
	return answer
}

func (p *Prover) brieflyProves(solver prover.Solver, facts []*term.Term, goal *term.Term) bool {
	return p.ask(solver, facts, goal, max(1, p.budget/20)).Verdict == prover.Valid
}

// Contradictory reports whether it can show that no parameters meet the assumptions. It asks all solvers only if thorough.
func (p *Prover) Contradictory(thorough bool) bool {
	solver := p.quick
	if thorough {
		solver = p.solver
	}
	var bodies []*spec.Expr
	for _, assumption := range p.machine.Assumptions {
		bodies = append(bodies, assumption.Body)
	}
	return len(bodies) > 0 && p.brieflyProves(solver, []*term.Term{p.l.Instances(bodies, p.fixed)}, p.b.False)
}

// Dead reports whether it can show that an event never happens. The claims count only once they are proved.
func (p *Prover) Dead(event *machine.Event, proved bool) bool {
	facts := []*term.Term{p.step(event).guard}
	if proved {
		facts = append(facts, p.holding(p.claims, p.before)...)
	}
	return event.Guard != nil && p.brieflyProves(p.quick, facts, p.b.False)
}
