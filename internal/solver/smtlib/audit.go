package smtlib

import (
	"context"
	"crypto/sha256"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// An Auditor is a solver whose proofs are checked by a second one.
type Auditor struct {
	inner                       prover.Solver
	second                      *Solver
	report                      func(query string)
	confirmed, unknown, refuted atomic.Int64
}

// The audit's budget is small because one query in a hundred would take most of the time, and seldom be refuted late.
// On a few, z3 overruns its limit of steps, so there is one of time too.
const (
	auditBudget   = prover.DefaultBudget / 50
	auditPatience = time.Second
)

// Audit returns a solver that answers as inner does, and puts every query that
// inner calls valid to second. When second finds a real counter-model, report
// gets the query in SMT-LIB. It may be called from several goroutines.
func Audit(inner prover.Solver, second *Solver, report func(query string)) *Auditor {
	second.mu.Lock()
	defer second.mu.Unlock()
	second.patience, second.failures = auditPatience, 0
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
	q.Show, q.Budget = nil, auditBudget
	script := encode(q, a.second.dialect, false)
	key := sha256.Sum256([]byte(script.text))
	if _, known := a.second.confirmed.Load(key); known { // a twin repeats most queries of its case
		a.confirmed.Add(1)
		return answer
	}
	opinion := a.second.solve(q, script)
	if opinion.Verdict == prover.NotProved && !opinion.Exact {
		if strict := encode(q, a.second.dialect, true); strict.text != script.text {
			script, opinion = strict, a.second.solve(q, strict)
		}
	}
	// z3 may answer sat when its limit ends the check of a model against the quantifiers. After many queries,
	// it has also answered sat to one that a new process, and cvc5, find unsatisfiable.
	if opinion.Exact {
		q.Budget = 0
		a.second.restart()
		opinion = a.second.solve(q, script)
	}
	if opinion.Exact && a.second.provesUntuned(script) {
		opinion = prover.Answer{Verdict: prover.Valid}
	}
	switch {
	case opinion.Verdict == prover.Valid:
		a.second.confirmed.Store(key, true)
		a.confirmed.Add(1)
	case opinion.Exact:
		a.refuted.Add(1)
		a.report(script.text + "(check-sat)\n")
	default:
		a.unknown.Add(1)
	}
	return answer
}

// provesUntuned reports whether the solver proves a script with its own defaults. With our options, limits and
// tactics, z3 has answered sat to a quantified query that it finds unsatisfiable without them.
func (s *Solver) provesUntuned(script *script) bool {
	ctx, cancel := context.WithTimeout(context.Background(), defaultPatience)
	defer cancel()
	cmd := exec.CommandContext(ctx, s.path, s.dialect.args...)
	cmd.Stdin = strings.NewReader(script.text + "(check-sat)\n")
	out, err := cmd.Output()
	return err == nil && strings.TrimSpace(string(out)) == "unsat"
}
