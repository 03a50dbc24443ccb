package check

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/smtlib"
)

// Dump prints the stages spec and effects, if they are wanted. only is as in Options.
// A package with malformed annotations has no specification to print.
func (d *Description) Dump(out *debug.Printer, only string) {
	dump := func(stage debug.Stage, write func(io.Writer) error) {
		out.Dump(stage, d.Facts.Path, func(w io.Writer) {
			if err := contain(func() error { return write(w) }); err != nil {
				fmt.Fprintln(w, "internal error in the dump:", err)
			}
		})
	}
	if d.spec != nil && !d.Facts.Malformed {
		dump(debug.Spec, func(w io.Writer) error {
			world, err := d.world()
			if err == nil {
				printer.Dump(w, world, d.spec)
			}
			return err
		})
	}
	if d.summaries != nil {
		dump(debug.Effects, func(w io.Writer) error {
			for _, summary := range d.summariesFor(only) {
				writeSummary(w, summary)
			}
			return nil
		})
	}
}

// summariesFor returns the package's summaries, or only those of one function and of what it calls in the package.
func (d *Description) summariesFor(only string) []*effects.Summary {
	if only == "" {
		return d.summaries.Summaries
	}
	start := effects.ID(d.fullName(only))
	reached := map[effects.ID]bool{start: true}
	Index([]*Facts{d.Facts}).Search(start, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		reached[call.Callee] = true
		return effects.Descend
	})
	return slices.DeleteFunc(slices.Clone(d.summaries.Summaries), func(s *effects.Summary) bool { return !reached[s.ID] })
}

func writeSummary(w io.Writer, summary *effects.Summary) {
	fmt.Fprintf(w, "%s: %s\n", printer.ShortName(string(summary.ID)), cmp.Or(summary.String(), "no effects"))
	for _, call := range summary.Calls {
		line := "\tcalls " + printer.ShortName(string(call.Callee))
		if call.Callee == "" {
			line = "\tdoes I/O: " + call.IO
		}
		if call.Quiet {
			line += " (quiet)"
		}
		if call.Span.IsValid() {
			line += "  // " + call.Span.Brief()
		}
		fmt.Fprintln(w, line)
	}
}

// DumpQueries returns a solver that answers as the given one does, and prints each query if the stage smt is wanted.
// The subject says whose queries they are.
func DumpQueries(out *debug.Printer, subject string, solver prover.Solver) prover.Solver {
	if !out.Wants(debug.SMT) {
		return solver
	}
	return &dumpingSolver{Solver: solver, out: out, subject: subject}
}

type dumpingSolver struct {
	prover.Solver
	out     *debug.Printer
	subject string
	queries atomic.Int64
}

var verdicts = map[prover.Verdict]string{prover.Valid: "valid (unsat)", prover.NotProved: "not proved", prover.Unknown: "undecided"}

func (s *dumpingSolver) Prove(q prover.Query) prover.Answer {
	answer := s.Solver.Prove(q)
	s.out.Dump(debug.SMT, fmt.Sprintf("%s, query %d", s.subject, s.queries.Add(1)), func(w io.Writer) {
		comment := func(text string) { fmt.Fprintln(w, ";", strings.Join(strings.Fields(text), " ")) }
		verdict := verdicts[answer.Verdict]
		switch {
		case answer.Err != nil:
			verdict = "none: " + answer.Err.Error()
		case answer.Exact:
			verdict = "refuted (sat)"
		}
		comment("goal: " + q.Goal.String())
		comment("verdict: " + verdict)
		fmt.Fprint(w, smtlib.Script(q))
	})
	return answer
}
