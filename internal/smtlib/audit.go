package smtlib

import (
	"sync/atomic"

	"github.com/iglooverify/iglooverify/internal/prover"
)

// An Auditor is a solver whose proofs are checked by a second one.
type Auditor struct {
	inner                       prover.Solver
	second                      *Solver
	report                      func(query string)
	confirmed, unknown, refuted atomic.Int64
}

// Audit returns a solver that answers as inner does, and puts every query that
// inner calls valid to second. When second finds a real counter-model, report
// gets the query in SMT-LIB. It may be called from several goroutines.
func Audit(inner prover.Solver, second *Solver, report func(query string)) *Auditor {
	return &Auditor{inner: inner, second: second, report: report}
}

// Counts returns how many proofs the second solver confirmed, could not decide, and refuted.
func (a *Auditor) Counts() (confirmed, unknown, refuted int) {
	return int(a.confirmed.Load()), int(a.unknown.Load()), int(a.refuted.Load())
}

// Prove implements prover.Solver.
func (a *Auditor) Prove(q prover.Query) prover.Answer {
	answer := a.inner.Prove(q)
	if answer.Verdict != prover.Valid || q.Goal == q.Terms.True {
		return answer
	}
	q.Show, q.Budget = nil, 0
	script := encode(q, a.second.dialect, false)
	opinion := a.second.solve(q, script)
	if opinion.Verdict == prover.NotProved && !opinion.Exact {
		if strict := encode(q, a.second.dialect, true); strict.text != script.text {
			script, opinion = strict, a.second.solve(q, strict)
		}
	}
	switch {
	case opinion.Verdict == prover.Valid:
		a.confirmed.Add(1)
	case opinion.Exact:
		a.refuted.Add(1)
		a.report(script.text + "(check-sat)\n")
	default:
		a.unknown.Add(1)
	}
	return answer
}
