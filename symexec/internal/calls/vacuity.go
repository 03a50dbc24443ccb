package calls

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Anything can be proved of code that no run reaches. So a proof counts only if what it believed of each call, with
// no proof, leaves some of the runs that made the call.

// An assumedFact is one such assumption, between two moments of the ledger.
type assumedFact struct {
	before, after proof.Point
	path          *exec.Path // if all of it is meant, and not only the part on which an operation happened
	finding       finding.Finding
}

// noteAssumed records what has been assumed of a trusted callee since it returned.
func (k *contractCall) noteAssumed(st *exec.State, returned proof.Point) {
	neverReturns := slices.ContainsFunc(k.contract.Ensures, func(e *spec.Expr) bool { return e.Op == spec.BoolLit })
	now := k.Ledger.Here(st.Path.Cond)
	if !k.isBelieved() || neverReturns || k.IsStale() || k.IsEvaluating() || !now.KnowsMoreThan(returned) {
		return
	}
	notes := []finding.Note{
		{Span: k.contract.Span, Text: "compare the values at this call with the contract, and its operation's where,"},
		{Text: "what a contract says has changed must be in memory that the function can write"},
	}
	if k.ReadyMade[k.contract] {
		notes = []finding.Note{{Text: "an axiom may contradict this ready-made operation; if none does, this is a bug in iglooverify"}}
	}
	message := fmt.Sprintf("what %s promises cannot hold after this call, so it would prove anything that follows", k.name)
	k.assumed = append(k.assumed, assumedFact{returned, now, st.Path, k.Finding(k.fr, finding.Contradiction, message, notes...)})
}

// isBelieved reports whether the contract states a fact that nothing proves. One that only names an operation states none.
func (k *contractCall) isBelieved() bool {
	performs := k.contract.Performs
	hasWhere := performs != nil && k.World.Op(performs.Op) != nil && k.World.Op(performs.Op).Where != nil
	return k.contract.Trusted && (len(k.contract.Ensures) > 0 || hasWhere || k.ReadyMade[k.contract])
}

// noteWhere records a where that has been assumed only if the call succeeded, and so might make it always fail.
func (k *contractCall) noteWhere(before proof.Point, op *spec.Operation) {
	if op.Where == nil || k.IsStale() || k.IsEvaluating() {
		return
	}
	message := fmt.Sprintf("no input that this call of %s can give meets the where of %s, so its success would prove anything", k.name, op.Name.Short())
	note := finding.Note{Span: op.Where.Span, Text: "compare the types and the buffers of the call with the where"}
	k.assumed = append(k.assumed, assumedFact{before, k.Ledger.Here(before.Path), nil, k.Finding(k.fr, finding.Contradiction, message, note)})
}

// DeadEnds returns a finding for each assumed fact that rules out every run which came to it.
func (x *Calls) DeadEnds() (findings []finding.Finding) {
	checker, live := x.Checker(), map[*exec.Path]bool{}
	// A run that passes a later one has passed all those on its way, so most need no query.
	for _, b := range slices.Backward(x.assumed) {
		switch {
		case live[b.path]:
		case !checker.IsDead(b.after):
			for p := b.path; p != nil; p = p.Parent {
				live[p] = true
			}
		case !checker.Holds(b.before, x.B.False):
			findings = append(findings, b.finding)
		}
	}
	return findings
}
