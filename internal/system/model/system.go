package model

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/explore"
	"github.com/iglooverify/iglooverify/internal/system/induction"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	// firstStates is how many states are searched before the proof is tried. Most faults are that near, and a proof is slow to fail.
	firstStates = 20_000
	// statesPerRandomStep sets the length of a random search by the limit on states.
	statesPerRandomStep = 4
	// maxFailures is how many claims may fail before the rest are not tried.
	maxFailures = 3
)

// A checker checks one system.
type checker struct {
	Input
	Options
	finding.Model
	system         *spec.System
	premisesProved bool // all that its proof may assume is proved
	machine        *machine.Machine
	results        []explore.Result // by exploration
	refuting       string           // arguments with which inference met a run that breaks a claim
	findings       []finding.Finding
}

func (c *checker) check() {
	c.Model = finding.Model{Name: string(c.system.Name), Span: c.system.Span, Status: finding.Unproved}
	c.machine, c.findings = machine.Flatten(c.World, c.system)
	if len(c.findings) > 0 {
		return
	}
	defer c.recordInstances()
	for _, e := range c.system.Explorations {
		c.results = append(c.results, c.explore(e, min(c.States, firstStates), nil))
	}
	if slices.ContainsFunc(c.results, faulty) {
		c.finishExploring(nil)
		c.reportExplorations()
		return
	}

	solver := newPortfolio(c.Options.Solvers)
	c.proveLemmas(solver)
	p := induction.New(c.machine, c.logic(c.machine.Opaque), solver, solver.first(), c.Budget)
	// An instance shows that the assumptions can hold, unless its funcs break an axiom that it cannot evaluate.
	witnessed := slices.ContainsFunc(c.results, func(r explore.Result) bool { return r.States > 0 })
	if c.premisesProved && (!witnessed || len(c.machine.Facts) > 0) && p.Contradictory(!witnessed) {
		c.reportContradiction()
		return
	}
	failed := c.prove(p, solver)
	proved := c.premisesProved && len(failed) == 0
	c.finishExploring(func(claim *machine.Claim) bool { return proved && !claim.Explored && claim.Kind != machine.Property })
	c.reportExplorations()
	if slices.ContainsFunc(c.results, faulty) {
		return
	}
	if c.mayInfer(failed) {
		p, failed = c.infer(p, failed, solver)
		proved = len(failed) == 0
	}
	c.Exhausted = len(c.results) > 0 && !slices.ContainsFunc(c.results, func(r explore.Result) bool { return r.Refusal != nil })
	unchecked := slices.ContainsFunc(c.results, func(r explore.Result) bool { return len(r.Unchecked) > 0 }) ||
		slices.ContainsFunc(failed, func(o *induction.Obligation) bool { return !c.probed(o.Claim) })
	switch {
	case proved:
		c.Status = finding.Proved
	case c.Exhausted && !unchecked:
		c.Status = finding.Explored
	}
	for _, o := range failed {
		switch {
		case slices.Contains(c.Left, obligation(o)) && o.Claim.Kind == machine.Where: // another case of the same line
		case c.settled(o):
			c.Left = append(c.Left, obligation(o))
		default:
			c.reportFailure(p, o)
		}
	}
	c.reportUnexplored()
	c.reportDeadEvents(p, proved)
}

func faulty(r explore.Result) bool { return r.Unmet != nil || len(r.Violations) > 0 }

func (c *checker) proveLemmas(solver *portfolio) {
	lemmas := slices.DeleteFunc(slices.Clone(c.machine.Claims), func(claim *machine.Claim) bool { return claim.Kind != machine.Lemma || claim.Inherited })
	if len(lemmas) > 0 && c.premisesProved {
		c.findings = c.checkClaims(lemmas, solver, c.Budget)
		c.premisesProved = len(c.findings) == 0
	}
}

func (c *checker) prove(p *induction.Prover, solver *portfolio) []*induction.Obligation {
	var failed []*induction.Obligation
	c.Obligations, failed = p.Prove(maxFailures, func(done int) {
		c.Progress(fmt.Sprintf("proving %s: %d obligations", c.system.Name.Short(), done))
	})
	c.Model.Solvers = solver.used()
	return failed
}

func (c *checker) explore(e *spec.Exploration, states int, skip func(*machine.Claim) bool) explore.Result {
	return explore.Explore(c.machine, e, explore.Options{States: states, Memory: c.Memory << 20, Skip: skip, Progress: func(states int) {
		c.Progress(fmt.Sprintf("exploring %s: %d states", c.system.Name.Short(), states))
	}})
}

// finishExploring explores in full the instances that have more than firstStates. It stops at the first instance with a fault.
func (c *checker) finishExploring(skip func(*machine.Claim) bool) {
	found := slices.ContainsFunc(c.results, faulty)
	for i, r := range c.results {
		if r.Refusal != nil && r.Refusal.Full && r.States > firstStates && (!found || faulty(r)) {
			c.results[i] = c.explore(c.system.Explorations[i], c.States, skip)
		}
		if refusal := c.results[i].Refusal; refusal != nil && refusal.Full && !found && !faulty(c.results[i]) {
			c.wander(i, skip)
		}
		if faulty(c.results[i]) {
			return
		}
	}
}

// wander looks for a fault by random runs, in an instance that is too large.
func (c *checker) wander(i int, skip func(*machine.Claim) bool) {
	options := explore.Options{Memory: c.Memory << 20, Skip: skip, Progress: func(steps int) {
		c.Progress(fmt.Sprintf("searching %s at random: %d steps", c.system.Name.Short(), steps))
	}}
	r := &c.results[i]
	var found *explore.Violation
	found, r.Wandered = explore.Wander(c.machine, c.system.Explorations[i], c.States/statesPerRandomStep, options)
	if found != nil {
		r.Violations = append(r.Violations, found)
	}
}

func (c *checker) recordInstances() {
	for i, r := range c.results {
		e := c.system.Explorations[i]
		instance := finding.Instance{Text: c.instanceName(e), Span: e.Span, States: r.States, Cut: r.Cut, Complete: r.Refusal == nil && !faulty(r)}
		for _, limit := range e.Limits {
			instance.Limits = append(instance.Limits, c.machine.Event(limit.Pattern).Title()+" only if "+limit.Cond.Text)
		}
		for j := 0; j < len(e.Eager) && len(c.system.Liveness) == 0; j++ {
			instance.Limits = append(instance.Limits, c.machine.Event(e.Eager[j]).Title()+" at once, before any other step")
		}
		c.Instances = append(c.Instances, instance)
	}
}

func (c *checker) instanceName(e *spec.Exploration) string { return c.system.Name.Short() + e.Text }
