package fit

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/monitor"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// permit gives a program the component that names the ready-made operations of its runs, and allows everything.
// It returns the runs of the entry, as that component observes them. If a run breaks even this component,
// by I/O that is no operation or by an operation in main, no weaker wrong one can be had.
func permit(p gosrc.Program, runs []env.Run, wrong, wraps bool, rng *rand.Rand) (_ gosrc.Program, ofEntry []env.Run, broken bool) {
	// Naming an operation changes how the checker takes its functions, also where they are called on something else.
	words := gosrc.Words(p.Code)
	named := map[string]bool{
		"igloo.StreamReadFull": words["ReadFull"], "igloo.StreamReadAll": words["ReadAll"],
		"igloo.StreamRead": wraps || words["Read"] && rng.IntN(2) == 0, "igloo.StreamWrite": wraps || words["Write"] && rng.IntN(2) == 0,
	}
	for _, run := range runs {
		for _, e := range run.Events {
			named[e.Op] = named[e.Op] || !run.Outside || wrong
		}
	}
	var lines []string
	for _, op := range gosrc.Operations {
		if op.ReadyMade() && named[op.Name] {
			lines = append(lines, op.Head())
		}
	}
	if wrong && len(lines) > 0 && rng.IntN(5) == 0 {
		// Where it is not named, ReadFull or ReadAll is the reads that it makes. The spy records it as one step, so cannot judge those.
		i := rng.IntN(len(lines))
		if !named["igloo.StreamRead"] || !strings.Contains(lines[i], "StreamReadFull") && !strings.Contains(lines[i], "StreamReadAll") {
			lines = slices.Delete(lines, i, i+1)
		}
	}
	p = component(p, lines)

	ops := p.Ops()
	for _, run := range runs {
		run = monitor.Observed(run, ops)
		broken = broken || slices.ContainsFunc(run.Events, func(e env.Event) bool { return run.Outside || !slices.Contains(ops, e.Op) })
		if !run.Outside {
			ofEntry = append(ofEntry, run)
		}
	}
	return p, ofEntry, broken
}

// atBoundary narrows the component that permit gave. A wrong one forbids something that the one run did.
func atBoundary(p gosrc.Program, runs []env.Run, run env.Run, wrong, wraps bool, rng *rand.Rand) gosrc.Program {
	if wraps && rng.IntN(5) < 2 {
		lines := aboutFailures(p, runs, wrong, rng)
		if lines != nil {
			return component(p, lines)
		}
	}
	if !wrong {
		// After most library calls the checker knows nothing of a value, and is right to refuse a claim about it.
		lines := operationClaims(p, runs, wraps, rng)
		if !wraps && rng.IntN(3) == 0 {
			lines = append(claims(runs, false, rng), lines...)
		}
		return component(p, lines)
	}
	if outputs := Outputs(run); rng.IntN(4) == 0 {
		return ForbidEvent(p, run, outputs[rng.IntN(len(outputs))])
	}
	return ForbidTrace(p, run)
}

// operationClaims returns clauses that pin an output of a ready-made operation, such as its handle, where all the runs agree.
func operationClaims(p gosrc.Program, runs []env.Run, onlyHandles bool, rng *rand.Rand) []string {
	var lines []string
	for _, name := range p.Ops() {
		var common []string
		seen := 0
		for _, run := range runs {
			for _, e := range run.Events {
				if e.Op != name || !operation(name).ReadyMade() {
					continue
				}
				outputs := equations(p, run, e, len(operation(name).Outputs))
				if onlyHandles { // since most wrappers choose sizes and bytes that the checker does not know
					outputs = equations(p, run, e, 1)
				}
				seen++
				if seen == 1 {
					common = outputs
				}
				common = slices.DeleteFunc(common, func(equation string) bool { return !slices.Contains(outputs, equation) })
			}
		}
		if seen >= minSamples && len(common) > 0 && rng.IntN(3) > 0 {
			lines = append(lines, head(name)+" if "+strings.Join(common[:1+rng.IntN(len(common))], " && "))
		}
	}
	return lines
}
