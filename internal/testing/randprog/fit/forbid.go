package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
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

// equations returns what a guard can say of the first n arguments of an event. It can tell a handle only if that is a parameter.
func equations(p gosrc.Program, run env.Run, e env.Event, n int) []string {
	op := operation(e.Op)
	var list []string
	for i, name := range slices.Concat(op.Outputs, op.Inputs)[:n] {
		if h, ok := e.Args[i].(env.Handle); !ok {
			list = append(list, name+" == "+constant(e.Args[i]))
		} else if param := slices.Index(run.Handles, h); param >= 0 {
			list = append(list, name+" == "+p.Params()[param])
		}
	}
	return list
}

// matchesOutputs continues a condition with what the program chose in an event.
func matchesOutputs(cond string, p gosrc.Program, run env.Run, e env.Event) string {
	return strings.Join(append([]string{cond}, equations(p, run, e, len(operation(e.Op).Outputs))...), " && ")
}

// matches continues a condition with the outputs and the inputs of an event.
func matches(cond string, p gosrc.Program, run env.Run, e env.Event) string {
	return strings.Join(append([]string{cond}, equations(p, run, e, len(e.Args))...), " && ")
}

// ForbidEvent forbids one output, when the entry's arguments are those of the run.
func ForbidEvent(p gosrc.Program, run env.Run, e env.Event) gosrc.Program {
	return component(p, []string{fmt.Sprintf("%s if !(%s)", head(e.Op), matchesOutputs(arguments(run), p, run, e))})
}

// Outputs returns the events of a run that can be forbidden.
func Outputs(run env.Run) []env.Event { return slices.DeleteFunc(slices.Clone(run.Events), isInput) }

// ForbidTrace allows everything but to repeat the run, event for event.
//
// Where ready-made operations are named, it forbids the run with other events in between too. The checker may take a write to
// a buffer whose type it has lost for a step, and a step that the monitor never sees must not lift the ban.
func ForbidTrace(p gosrc.Program, run env.Run) gosrc.Program {
	events := upToLastOutput(run.Events)
	lines := []string{"var at int = " + arguments(run) + " ? 0 : -1"}
	astray := "-1"
	if strings.Contains(p.Spec, "igloo.") {
		astray = "at"
	}
	for _, op := range p.Ops() {
		guard, next := "", astray
		var steps []string
		for i, e := range events {
			switch here := fmt.Sprint("at == ", i); {
			case e.Op != op:
			case i == len(events)-1:
				guard = " if !(" + matchesOutputs(here, p, run, e) + ")"
			case len(operation(op).Inputs) > 0:
				next = fmt.Sprintf("%s ? %d : %s", matches(here, p, run, e), i+1, next)
			default:
				steps = append(steps, fmt.Sprintf("%s if %s { at = %d }", head(op), matches(here, p, run, e), i+1))
			}
		}
		lines = append(append(lines, steps...), fmt.Sprintf("%s%s { at = %s }", head(op), guard, next))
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
		final := head(op)
		for _, s := range sites {
			switch cond := s.cond() + strings.Join(differs[s], " && "); {
			case s.op != op:
			case isInput(env.Event{Op: op}):
				final += " { off = off || " + cond + " }"
			default:
				lines = append(lines, head(op)+" if "+cond+" { off = true }")
			}
		}
		if op == last.Op {
			final += " if off || !(" + siteOf(last).cond() + "v == " + literal(last) + ")"
		}
		lines = append(lines, final)
	}
	return component(p, lines)
}
