package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/system/explore"
	"github.com/iglooverify/iglooverify/internal/system/induction"
	"github.com/iglooverify/iglooverify/internal/system/infer"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

func (c *checker) report(code finding.Code, at source.Span, format string, args ...any) *finding.Finding {
	c.findings = append(c.findings, finding.Finding{Code: code, Span: at, Message: fmt.Sprintf(format, args...), Func: string(c.system.Name)})
	return &c.findings[len(c.findings)-1]
}

func note(f *finding.Finding, at source.Span, format string, args ...any) {
	f.Notes = append(f.Notes, finding.Note{Span: at, Text: fmt.Sprintf(format, args...)})
}

// reportExplorations reports the first instance with a fault, since the others would mostly repeat it.
func (c *checker) reportExplorations() {
	i := slices.IndexFunc(c.results, faulty)
	if i >= 0 && c.results[i].Unmet != nil {
		c.reportUnmet(c.system.Explorations[i], c.results[i].Unmet)
	} else if i >= 0 && slices.Contains(c.machine.Liveness, c.results[i].Violations[0].Claim) {
		c.reportLiveness(c.system.Explorations[i], c.results[i])
	} else if i >= 0 {
		c.reportViolation(c.system.Explorations[i], c.results[i].Violations)
	}
	for j, r := range c.results {
		if e := c.system.Explorations[j]; r.Refusal != nil && (i < 0 || !r.Refusal.Full && !faulty(r)) {
			f := c.report(finding.Unexplored, cmp.Or(r.Refusal.Span, e.Span), "cannot explore %s: %s", syntax.Shorten(c.instanceName(e)), r.Refusal.Reason)
			if r.Wandered > 0 {
				note(f, source.Span{}, "random runs of %d steps in all broke nothing either, but they too leave states out", r.Wandered)
			}
			note(f, source.Span{}, "%s", r.Refusal.Remedy)
		}
	}
}

func (c *checker) reportUnmet(e *spec.Exploration, claim *machine.Claim) {
	if claim.Kind == machine.Premise {
		f := c.report(finding.NotSimulated, claim.Span, "these arguments break %s", claim)
		note(f, e.Span, "they do so in the instance")
		note(f, source.Span{}, "pass other arguments, or assume as much of %s", c.system.Name.Short())
		return
	}
	f := c.report(finding.Vacuous, e.Span, "this instance breaks %s, so it says nothing about %s", claim, c.system.Name.Short())
	note(f, claim.Span, "if no instance can meet it, mend it")
}

func (c *checker) reportContradiction() {
	last := c.machine.Assumptions[len(c.machine.Assumptions)-1]
	f := c.report(finding.Vacuous, last.Span, "the assumptions of %s contradict each other, so they would prove anything", c.system.Name.Short())
	note(f, source.Span{}, "mend or remove one of them, and add an explore whose arguments meet them all")
}

func (c *checker) reportViolation(e *spec.Exploration, violations []*explore.Violation) {
	v, code := violations[0], finding.Broken
	switch v.Claim.Kind {
	case machine.Guard, machine.Relation:
		code = finding.NotSimulated
	case machine.Where:
		code = finding.Interface
	}
	f := c.report(code, v.Claim.Span, "%s breaks %s %s", syntax.Shorten(c.instanceName(e)), v.Claim, when(v))
	c.showRun(f, v)
	switch v.Claim.Kind {
	case machine.Guard:
		note(f, v.Claim.Body.Span, "the last step maps to %s, which is not allowed then: see its guard", v.Claim.Name)
	case machine.Where:
		note(f, source.Span{}, "the environment can give the input of the last step")
		c.adviseOnWhere(f, v.Claim)
	default:
		note(f, source.Span{}, "in the end: %s", list(v.State, "all that it reads is empty or zero"))
	}
	if v.Random {
		note(f, source.Span{}, "the instance is too large to explore, so this run was found at random, and a shorter one may exist")
	}
	for _, lesser := range violations[1:] {
		note(f, lesser.Claim.Span, "a run also breaks %s %s: see it", lesser.Claim, when(lesser))
	}
}

func (c *checker) showRun(f *finding.Finding, v *explore.Violation) {
	f.Cycle = len(v.Cycle)
	for _, step := range slices.Concat(v.Run, v.Cycle) {
		f.Trace = append(f.Trace, finding.Note{Span: step.Event.Span, Text: step.String()})
		f.Run = append(f.Run, finding.Message{
			Actor: cmp.Or(step.Actor(), c.system.Name.Short()), Peers: step.Event.Peers, Action: step.Action(), Incoming: step.Event.Inputs > step.Event.Outputs,
		})
	}
}

func when(v *explore.Violation) string {
	switch len(v.Run) {
	case 0:
		return "at the start"
	case 1:
		return "in 1 step"
	}
	return fmt.Sprintf("in %d steps", len(v.Run))
}

func list(lines []string, none string) string { return cmp.Or(strings.Join(lines, ", "), none) }

// obligation says what was to be shown.
func obligation(o *induction.Obligation) string {
	switch {
	case o.Claim.Kind == machine.Premise:
		return "the assumptions imply " + o.Claim.String()
	case o.Claim.Kind == machine.Guard:
		return o.Event.Title() + " meets " + o.Claim.String()
	case o.Claim.Kind == machine.Where:
		return "each input that the environment gives " + o.Event.Title() + " meets " + o.Claim.String()
	case o.Event == nil:
		return o.Claim.String() + " holds at the start"
	}
	return o.Event.Title() + " keeps " + o.Claim.String()
}

func (c *checker) reportFailure(p *induction.Prover, o *induction.Obligation) {
	c.Left = append(c.Left, obligation(o))
	f := c.report(finding.NotInductive, o.Claim.Span, "cannot show that %s", obligation(o))
	if o.Claim.Kind == machine.Where {
		f.Code = finding.Interface
	} else if o.Event != nil {
		note(f, o.Event.Span, "the event is")
	}
	real := c.showExample(f, p, o)
	switch {
	case c.refuting != "":
		note(f, source.Span{}, "no invariant will help: a random run of %s breaks a claim; to see one, explore that instance with wider limits or none",
			syntax.Shorten(c.system.Name.Short()+c.refuting))
	case real && o.Event != nil:
		note(f, source.Span{}, "if no run reaches that state, add an invariant that rules it out")
	case real:
	case o.Answer.Err != nil:
		f.Code = finding.SolverFailed
		note(f, source.Span{}, "%v", o.Answer.Err)
	case o.Answer.Verdict == prover.Unknown:
		note(f, source.Span{}, "it may be inductive, but the provers gave up: raise -budget above %d, or split the claim", c.Budget)
	default:
		note(f, source.Span{}, "add an invariant or a lemma that gives the missing fact")
	}
	if !real && c.refuting == "" && len(c.Options.Solvers) == 1 && c.Options.Solvers[0].Name == builtin {
		note(f, source.Span{}, "only the built-in prover was asked; z3 or cvc5, which are used if they are in PATH, prove more")
	}
	if o.Claim.Kind == machine.Where {
		c.adviseOnWhere(f, o.Claim)
	} else if c.Status == finding.Explored {
		note(f, source.Span{}, `no explored run breaks it; to settle for that, write "explored" before it`)
	}
}

// showExample adds a counterexample to the induction, and reports whether it is known to be real.
func (c *checker) showExample(f *finding.Finding, p *induction.Prover, o *induction.Obligation) (real bool) {
	var example *machine.Transition
	if o.Event != nil {
		var arguments string
		example, arguments = infer.Counterexample(c.machine, o.Event, o.Claim, infer.Options{Work: c.work(exampleWork), Memory: c.Memory << 20})
		real = example != nil
		if real {
			note(f, source.Span{}, "it is not inductive: in %s, all claims hold before this step; what is not shown is empty or zero",
				syntax.Shorten(c.system.Name.Short()+arguments))
		}
	}
	if example == nil {
		example, real = p.Example(o)
		if example == nil || len(example.Before) == 0 && o.Event == nil {
			return false
		}
		if !real {
			note(f, source.Span{}, "nothing was found that breaks it, but the prover could not rule out this case, of which only a part is shown")
		} else if o.Event != nil {
			note(f, source.Span{}, "it is not inductive: all claims hold before this step, of which only a part is shown")
		}
	}
	if o.Event == nil {
		note(f, source.Span{}, "with: %s", list(example.Before, ""))
		return real
	}
	note(f, source.Span{}, "before: %s", list(example.Before, "nothing to show"))
	note(f, source.Span{}, "step:   %s", example.Step)
	if o.Event.Probes == nil {
		note(f, source.Span{}, "after:  %s", list(example.After, "no change to show"))
	}
	if len(example.Failing) > 0 {
		note(f, source.Span{}, "it then fails for %s", list(example.Failing, ""))
	}
	return real
}

// reportUnexplored refuses the word explored where there is nothing to explore.
func (c *checker) reportUnexplored() {
	var at []source.Span
	for _, claim := range slices.Concat(c.machine.Claims, c.machine.Liveness) {
		if claim.Explored && !claim.Inherited && claim.Kind != machine.Relation && claim.Kind != machine.Premise {
			at = append(at, claim.Span)
		}
	}
	if r := c.system.Refinement; r != nil && r.Explored {
		at = append(at, r.Span)
	}
	if len(at) > 0 && len(c.results) == 0 {
		note(c.report(finding.Unexplored, at[0], "this is to be explored, and %s has no instance", c.system.Name.Short()), source.Span{}, `add "explore(...)", with a value for each parameter`)
	}
}

func (c *checker) reportDeadEvents(p *induction.Prover, proved bool) {
	for i, event := range c.machine.Events {
		if event.Borrowed || event.Probes != nil || slices.ContainsFunc(c.results, func(r explore.Result) bool { return r.Happened[i] }) {
			continue
		}
		switch {
		case c.premisesProved && p.Dead(event, proved): // a false lemma would rule out any event
			note(c.report(finding.DeadEvent, event.Span, "%s can never happen in %s", event.Title(), c.system.Name.Short()),
				source.Span{}, "all that is claimed of it is true for no reason; mend its guard, or the events that should lead to it")
		case c.Exhausted:
			note(c.report(finding.DeadEvent, event.Span, "%s happens in no explored run of %s", event.Title(), c.system.Name.Short()),
				source.Span{}, "mend its guard or the events that should lead to it, or explore an instance that is large enough for it")
		}
	}
}
