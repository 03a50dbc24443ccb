package symexec

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/infer"
	"github.com/iglooverify/iglooverify/internal/proof"
)

// maxRuns bounds how often a function is executed before its plan must have settled.
const maxRuns = 64

// verify checks one root.
func (p *program) verify(r *root) finding.Report {
	report := p.contain(r.name, r.span, func() finding.Report { return p.prove(r) })
	if r.reason.Text != "" {
		report.Proofs = nil
		return report
	}
	if len(report.Proofs) == 0 {
		report.Proofs = []finding.Proof{{}}
	}
	result := &report.Proofs[0]
	result.Func, result.Span, result.Entry, result.Proved = r.name, r.span, r.contract.Entry, len(report.Findings) == 0
	for _, role := range r.contract.Roles {
		if role.Starts {
			result.Components = append(result.Components, string(role.Component))
		}
	}
	return report
}

// settle executes a root until its plan covers all that it does.
func (p *program) settle(r *root, plan *plan) *run {
	for runs := 1; ; runs++ {
		x := p.newRun(r, plan)
		if x.execute(); !x.stale {
			return x
		}
		if runs == maxRuns {
			x.giveUp("what its loops change could not be worked out")
		}
	}
}

func (x *run) checker() *proof.Checker {
	return &proof.Checker{Ledger: x.ledger, Solver: x.Solver, Budget: x.Budget}
}

func (p *program) prove(r *root) finding.Report {
	if r.contract.Trusted {
		return p.checkTrustedMethod(r)
	}
	p.markExecuted(r.fn)
	x := p.settle(r, newPlan())
	for fn := range x.inlined {
		p.markExecuted(fn)
	}
	checker := x.checker()
	if len(r.contract.Requires) > 0 && checker.Holds(x.afterEntry, x.b.False) {
		return finding.Report{Findings: []finding.Finding{{
			Code: finding.Contradiction, Span: r.contract.Requires[0].Span, Func: r.name,
			Message: fmt.Sprintf("the precondition of %s can never hold, so it would prove anything", p.nameIn(r.name)),
			Notes:   []finding.Note{{Text: "look for requires lines that contradict each other, the parameters' types or an axiom"}},
		}}}
	}
	// Most proofs need no inferred invariant, or only simple ones, so the dearer guesses come only after a failure.
	failures, open := checker.Prove(x.ledger.Obligations)
	for level := 1; level <= infer.Levels && x.worthInferring(failures); level++ {
		checker.Infer(level)
		failures, open = checker.Prove(open)
	}
	report := finding.Report{Proofs: []finding.Proof{{}}, Assumptions: slices.Compact(x.assumptions)}
	for _, loop := range x.ledger.Loops {
		for _, text := range checker.Inferred(loop) {
			note := finding.Note{Span: loop.Span, Text: "//igloo:invariant " + text}
			if !slices.Contains(report.Proofs[0].Inferred, note) {
				report.Proofs[0].Inferred = append(report.Proofs[0].Inferred, note)
			}
		}
	}
	examples := &exampleSearch{x: x}
	for _, failure := range failures {
		report.Findings = append(report.Findings, examples.illustrate(checker.Finding(failure), failure))
	}
	return report
}

// worthInferring leaves out functions in no component whose only failures are calls that they plainly make.
func (x *run) worthInferring(failures []proof.Failure) bool {
	specified := len(x.root.contract.Roles)+len(x.root.contract.Requires) > 0
	return len(x.ledger.Loops) > 0 && slices.ContainsFunc(failures, func(f proof.Failure) bool {
		return f.Answer.Err == nil && (specified || f.Goal != x.b.False || f.Explain != nil || f.Finding.Code == finding.MayPanic)
	})
}
