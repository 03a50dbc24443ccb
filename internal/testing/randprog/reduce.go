package randprog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/fit"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/monitor"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/shrink"
)

// A reducer looks for smaller programs on which the checker and the monitor say what they said of a case.
type reducer struct {
	*Case
	check Checker
	known map[gosrc.Program]*Case // the programs of interest so far
	err   error
}

// Reduce returns the case, shrunk.
func Reduce(c *Case, check Checker) (*Case, error) {
	start := *c
	start.Program = c.Formatted()
	r := &reducer{Case: c, check: check, known: map[gosrc.Program]*Case{start.Program: &start}}
	oracle := r.sameSpec
	fitted := c.Family == gen.Values || c.Family == gen.Layered || c.Family == gen.Boundary && strings.Contains(c.Spec, "var at int")
	if c.Unsound() && fitted && !strings.Contains(c.Code, "//igloo:nopanic") {
		// Statements are cut more easily when a guard names one output, and else when the guards may follow the code.
		if p := r.oneEvent(start.Program); p != nil {
			start.Program = *p
		} else if strings.Contains(c.Spec, "var at int") {
			oracle = r.sameRun
		}
	}
	return r.known[shrink.Shrink(start.Program, oracle)], r.err
}

func (r *reducer) run(programs ...gosrc.Program) [][]env.Run {
	jobs := make([]runner.Job, len(programs))
	for i, p := range programs {
		jobs[i] = runner.Job{Code: p.Code, Seed: uint64(r.Seed)}
	}
	runs, err := runner.Run(jobs)
	if err != nil {
		r.err = err
		return make([][]env.Run, len(programs))
	}
	return runs
}

// try returns p if it is of interest. Whether a program that crashes the checker is right does not matter.
func (r *reducer) try(p gosrc.Program, runs []env.Run) *gosrc.Program {
	c := *r.Case
	c.Program, c.Breach = p, ""
	if r.Verdict.Failure == "" {
		var err error
		c.Breach, err = breach(p, runs)
		if err != nil || runs == nil || (c.Breach == "") != (r.Breach == "") {
			return nil
		}
	}
	c.Verdict = r.check(p.Files())
	if c.Verdict.Kind() != r.Verdict.Kind() {
		return nil
	}
	r.known[p] = &c
	return &p
}

func (r *reducer) sameSpec(candidates []gosrc.Program) []*gosrc.Program {
	runs := make([][]env.Run, len(candidates))
	if r.Verdict.Failure == "" {
		runs = r.run(candidates...)
	}
	results := make([]*gosrc.Program, len(candidates))
	for i, p := range candidates {
		// A component that has lost all its clauses for an operation is refused for a new reason.
		lost := slices.ContainsFunc(p.Ops(), func(op string) bool { return !strings.Contains(p.Spec, op+"(") })
		if !lost || r.Unsound() {
			results[i] = r.try(p, runs[i])
		}
	}
	return results
}

// suspects returns the few runs that have the arguments of the one that broke the monitor.
func (r *reducer) suspects(p gosrc.Program, runs []env.Run) []env.Run {
	var list []env.Run
	for _, run := range runs {
		run = monitor.Observed(run, p.Ops())
		run.Events = slices.DeleteFunc(run.Events, func(e env.Event) bool { return !slices.Contains(p.Ops(), e.Op) })
		same := func(other env.Run) bool { return fmt.Sprint(other.Events) == fmt.Sprint(run.Events) }
		broke := strings.Contains(r.Spec, fmt.Sprintf("a == %d && b == %d ", run.A, run.B)) || strings.HasPrefix(r.Breach, fmt.Sprintf("Run(%d, %d", run.A, run.B))
		if broke && !run.Outside && len(fit.Outputs(run)) > 0 && !slices.ContainsFunc(list, same) {
			list = append(list, run)
		}
	}
	return list
}

// sameRun forbids to each candidate what it now does with the same arguments.
func (r *reducer) sameRun(candidates []gosrc.Program) []*gosrc.Program {
	results := make([]*gosrc.Program, len(candidates))
	for i, runs := range r.run(candidates...) {
		for _, run := range r.suspects(candidates[i], runs) {
			if results[i] == nil {
				results[i] = r.try(fit.ForbidTrace(candidates[i], run), runs)
			}
		}
	}
	return results
}

// oneEvent looks for one output of p that the checker believes impossible.
func (r *reducer) oneEvent(p gosrc.Program) *gosrc.Program {
	runs := r.run(p)[0]
	for _, run := range r.suspects(p, runs) {
		for _, e := range fit.Outputs(run) {
			if q := r.try(fit.ForbidEvent(p, run, e), runs); q != nil {
				return q
			}
		}
	}
	return nil
}

// Archive returns the case as a txtar archive, whose comment says what the monitor and the checker said.
func (c *Case) Archive() []byte {
	var comment strings.Builder
	fmt.Fprintf(&comment, "Random program %d (%s %s): %s.\n", c.Seed, c.Family, c.Themes, c.Verdict.Kind())
	if c.Breach != "" {
		fmt.Fprintln(&comment, c.Breach)
	}
	for _, f := range c.Verdict.Findings {
		fmt.Fprintf(&comment, "%s: %s: %s\n", f.Span, f.Code, f.Message)
		for _, note := range f.Notes {
			fmt.Fprintf(&comment, "  %s\n", note.Text)
		}
	}
	fmt.Fprintln(&comment, c.Verdict.Failure)
	// The empty wire.go keeps the common one of the test cases away.
	return []byte(comment.String() + c.Source() + "-- wire.go --\npackage p\n")
}
