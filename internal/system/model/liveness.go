package model

import (
	"fmt"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/system/explore"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const allZero = "all is empty or zero"

// reportLiveness reports each claim of liveness that an instance breaks.
func (c *checker) reportLiveness(e *spec.Exploration, r explore.Result) {
	instance := syntax.Shorten(c.instanceName(e))
	for _, v := range r.Violations {
		switch v.Claim.Kind {
		case machine.Final:
			f := c.report(finding.Deadlock, v.Claim.Span, "%s is stuck %s, in a state that breaks %s", instance, when(v), v.Claim)
			c.showRun(f, v)
			note(f, source.Span{}, "in the end: %s", list(v.State, allZero))
			note(f, source.Span{}, "no event can happen then; mend a guard or an update, or allow that state after final")
		case machine.Possible:
			f := c.report(finding.Impossible, v.Claim.Span, "no run of %s reaches %s", instance, v.Claim)
			note(f, source.Span{}, "its condition is false in all %s; mend it, or the events that should lead to it", printer.Count(r.States, "state"))
			if r.Cut > 0 {
				note(f, e.Span, "a limit cuts an event off at %s, and may be too tight: see the instance", printer.Count(r.Cut, "state"))
			}
		default:
			c.reportStall(instance, v)
		}
	}
}

func (c *checker) reportStall(instance string, v *explore.Violation) {
	f := c.report(finding.NoProgress, v.Claim.Span, "a fair run of %s breaks %s", instance, v.Claim)
	if len(v.Values) > 0 {
		f.Message += " for " + list(v.Values, "")
	}
	c.showRun(f, v)
	since := fmt.Sprintf("after step %d", v.Since)
	if v.Since == 0 {
		since = "at the start"
	}
	note(f, source.Span{}, "%s holds %s, and %s never follows", syntax.Shorten(v.Claim.Body.Text), since, syntax.Shorten(v.Claim.Goal.Text))
	if len(v.Cycle) == 0 {
		note(f, source.Span{}, "in the end: %s", list(v.State, allZero))
		note(f, source.Span{}, "the run may stop there, since no fair event is enabled; declare fair what must happen next, or mend its guard")
		return
	}
	note(f, source.Span{}, "the cycle starts and ends with: %s", list(v.State, allZero))
	note(f, source.Span{}, "mend the events of the cycle, or declare fair one that leaves it: strongly fair, if the cycle disables it now and then")
	if v.CutFair {
		note(f, source.Span{}, "a limit cuts a fair event off in the cycle; if that step would leave it, widen the limit")
	}
}
