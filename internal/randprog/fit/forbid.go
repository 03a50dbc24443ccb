package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/randprog/runner/env"
)

// maxTrace bounds the events that a specification spells out.
const maxTrace = 16

func upToLastOutput(events []env.Event) []env.Event {
	events = events[:min(len(events), maxTrace)]
	for len(events) > 0 && isInput(events[len(events)-1]) {
		events = events[:len(events)-1]
	}
	return events
}

func arguments(run env.Run) string { return fmt.Sprintf("a == %d && b == %d", run.A, run.B) }

func matches(e env.Event) string { return siteOf(e).cond() + "v == " + literal(e) }

// ForbidEvent forbids one output, when the entry's arguments are those of the run.
func ForbidEvent(p gosrc.Program, run env.Run, e env.Event) gosrc.Program {
	return component(p, []string{fmt.Sprintf("%s if !(%s && %s)", heads[e.Op], arguments(run), matches(e))})
}

// Outputs returns the events of a run that can be forbidden.
func Outputs(run env.Run) []env.Event { return slices.DeleteFunc(slices.Clone(run.Events), isInput) }

// ForbidTrace allows everything but to repeat the run, event for event.
func ForbidTrace(p gosrc.Program, run env.Run) gosrc.Program {
	events := upToLastOutput(run.Events)
	lines := []string{"var at int = " + arguments(run) + " ? 0 : -1"}
	for _, op := range p.Ops() {
		guard, next := "", "-1"
		for i, e := range events {
			switch here := fmt.Sprintf("at == %d && %s", i, matches(e)); {
			case e.Op != op:
			case isInput(e):
				next = fmt.Sprintf("%s ? %d : %s", here, i+1, next)
			case i < len(events)-1:
				lines = append(lines, fmt.Sprintf("%s if %s { at = %d }", heads[op], here, i+1))
			default:
				guard = " if !(" + here + ")"
			}
		}
		lines = append(lines, fmt.Sprintf("%s%s { at = %s }", heads[op], guard, next))
	}
	return component(p, lines)
}

// forbidValues forbids the run's last output, unless some site has shown a value that it did not show in the run.
// Unlike ForbidTrace it counts nothing, so it is as sharp after a loop as before.
func forbidValues(p gosrc.Program, run env.Run) gosrc.Program {
	events := upToLastOutput(run.Events)
	var sites []site
	differs := map[site][]string{}
	for _, e := range events {
		s, cond := siteOf(e), "v != "+literal(e)
		if differs[s] == nil {
			sites = append(sites, s)
		}
		if !slices.Contains(differs[s], cond) {
			differs[s] = append(differs[s], cond)
		}
	}
	lines := []string{"var off bool = !(" + arguments(run) + ")"}
	last := events[len(events)-1]
	for _, op := range p.Ops() {
		final := heads[op]
		for _, s := range sites {
			switch cond := s.cond() + strings.Join(differs[s], " && "); {
			case s.op != op:
			case isInput(env.Event{Op: op}):
				final += " { off = off || " + cond + " }"
			default:
				lines = append(lines, heads[op]+" if "+cond+" { off = true }")
			}
		}
		if op == last.Op {
			final += " if off || !(" + matches(last) + ")"
		}
		lines = append(lines, final)
	}
	return component(p, lines)
}
