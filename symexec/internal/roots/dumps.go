package roots

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// dumpPlan prints why each execution under a plan was repeated, and what the last one assumed.
func (p *verifier) dumpPlan(plan plan, reasons [][]string) {
	p.Debug.Dump(debug.Plan, p.root.Name+describeTactic(plan.Plan), func(w io.Writer) {
		for i, why := range reasons {
			if len(why) == 0 {
				fmt.Fprintf(w, "execution %d finds nothing new, so it counts\n", i+1)
				continue
			}
			fmt.Fprintf(w, "execution %d is repeated, because\n", i+1)
			for _, reason := range why {
				fmt.Fprintf(w, "\t%s\n", reason)
			}
		}
		if len(reasons) == 0 || len(reasons[len(reasons)-1]) > 0 {
			fmt.Fprintln(w, "no execution counts: the checker gave up")
		}
		for _, line := range slices.Concat(plan.loops.Describe(), plan.threads.Describe()) {
			fmt.Fprintln(w, line)
		}
	})
}

func describeTactic(plan *exec.Plan) (text string) {
	if plan.Unroll > 0 {
		return fmt.Sprintf(", in search of a counterexample, with loops unrolled up to %d", plan.Unroll)
	}
	add := func(chosen bool, what string) {
		if chosen {
			text += ", " + what
		}
	}
	add(plan.Reach.Module, "with the module's other packages")
	add(len(plan.Reach.Libraries) > 0, "with the source of "+strings.Join(plan.Reach.Libraries, " and "))
	add(len(plan.Reach.Except) > 0, fmt.Sprint("but for ", plan.Reach.Except))
	add(plan.Reach.Streams && !plan.Reach.OnlyBuffers, "with wrappers followed to their streams")
	add(plan.Reach.OnlyBuffers, "with the contents of buffers")
	add(plan.Reach.Assume, "with assumptions")
	add(plan.Reach.Loggers, "with quiet loggers")
	add(plan.Tactic.Repeat, "with outer loops unrolled")
	add(plan.Tactic.Inline, "with the helpers that answer inlined")
	add(plan.Tactic.Rotate, "with loops rotated")
	add(plan.Tactic.Shapes, "with permissions held by shape")
	return text
}

// dumpObligations prints what the trial that decides a root had to show, and how each came out.
func (p *verifier) dumpObligations(t *Trial) {
	x := t.execution
	p.Debug.Dump(debug.Obligations, p.root.Name+describeTactic(x.Plan), func(w io.Writer) {
		var formulas []*term.Term
		for _, o := range x.Ledger.Obligations {
			formulas = append(formulas, o.At.Path, o.Goal)
		}
		terms := debug.NewTermPrinter(formulas...)
		for _, o := range x.Ledger.Obligations {
			fmt.Fprintf(w, "%s: %s\n", o.Finding.Span, t.outcomeOf(o))
			writeLabelled(w, "where", terms.Conjuncts(o.At.Path)...)
			writeLabelled(w, "show", terms.Conjuncts(o.Goal)...)
			writeLabelled(w, "with", terms.Definitions()...)
			writeLabelled(w, "or report", string(o.Finding.Code)+" "+o.Finding.Message)
		}
		fmt.Fprintf(w, "%d in all, %d not proved\n", len(x.Ledger.Obligations), len(t.open))
	})
}

// writeLabelled writes lines below each other, with a label before the first.
func writeLabelled(w io.Writer, label string, lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(w, "\t%-10s %s\n", label, line)
		label = ""
	}
}

func (t *Trial) outcomeOf(o *proof.Obligation) string {
	switch {
	case slices.ContainsFunc(t.failures, func(f proof.Failure) bool { return f.Obligation == o }):
		return "NOT PROVED"
	case slices.Contains(t.open, o):
		return "not tried, since one at the same place has failed"
	case slices.Contains(t.unaided, o):
		return "proved with inferred invariants"
	}
	return "proved"
}
