package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Anything can be proved of code that no run reaches. So a proof counts only if what it believed of each call, with
// no proof, leaves some of the runs that made the call.

// A belief is one such assumption, between two moments of the ledger.
type belief struct {
	before, after proof.Point
	path          *path // if all of it is meant, and not only the part on which an operation happened
	finding       finding.Finding
}

// noteBelief records what has been assumed of a trusted callee since it returned.
func (k *contractCall) noteBelief(st *state, returned proof.Point) {
	neverReturns := slices.ContainsFunc(k.contract.Ensures, func(e *spec.Expr) bool { return e.Op == spec.BoolLit })
	now := k.ledger.Here(st.path.cond)
	if !k.contract.Trusted || neverReturns || k.isStale() || k.silent > 0 || !now.KnowsMoreThan(returned) {
		return
	}
	notes := []finding.Note{
		{Span: k.contract.Span, Text: "compare the values at this call with the contract, and its operation's where,"},
		{Text: "what a contract says has changed must be in memory that the function can write"},
	}
	if k.readyMade[k.contract] {
		notes = []finding.Note{{Text: "an axiom may contradict this ready-made operation; if none does, this is a bug in iglooverify"}}
	}
	message := fmt.Sprintf("what %s promises cannot hold after this call, so it would prove anything that follows", k.name)
	k.believed = append(k.believed, belief{returned, now, st.path, k.finding(k.fr, finding.Contradiction, message, notes...)})
}

// noteWhere records a where that has been assumed only if the call succeeded, and so might make it always fail.
func (k *contractCall) noteWhere(before proof.Point, op *spec.Operation) {
	if op.Where == nil || k.isStale() || k.silent > 0 {
		return
	}
	message := fmt.Sprintf("no input that this call of %s can give meets the where of %s, so its success would prove anything", k.name, op.Name.Short())
	note := finding.Note{Span: op.Where.Span, Text: "compare the types and the buffers of the call with the where"}
	k.believed = append(k.believed, belief{before, k.ledger.Here(before.Path), nil, k.finding(k.fr, finding.Contradiction, message, note)})
}

// deadEnds returns a finding for each belief that rules out every run which came to it.
func (x *run) deadEnds() (findings []finding.Finding) {
	checker, live := x.checker(), map[*path]bool{}
	// A run that passes a later belief has passed all those on its way, so most need no query.
	for _, b := range slices.Backward(x.believed) {
		switch {
		case live[b.path]:
		case !checker.IsDead(b.after):
			for p := b.path; p != nil; p = p.parent {
				live[p] = true
			}
		case !checker.Holds(b.before, x.b.False):
			findings = append(findings, b.finding)
		}
	}
	return findings
}

// withoutEchoes drops the dead ends at the calls of a contract that can hold after no call at all.
func withoutEchoes(findings []finding.Finding) []finding.Finding {
	contradictory := map[source.Span]bool{}
	for _, f := range findings {
		contradictory[f.Span] = contradictory[f.Span] || f.Code == finding.Contradiction
	}
	return slices.DeleteFunc(findings, func(f finding.Finding) bool {
		return f.Code == finding.Contradiction && len(f.Notes) > 0 && contradictory[f.Notes[0].Span]
	})
}

// isChangedByContract reports whether a trusted contract compares a package variable with its old value.
// Its function then stands for code that writes the variable, even if none does.
func (p *program) isChangedByContract(global *ssa.Global) bool {
	variable, ok := global.Object().(*types.Var)
	if !ok {
		return false
	}
	isVariable := func(e *spec.Expr) bool {
		return e.Op == spec.GoGlobal && e.Decl == spec.Name(p.Pkg.Path()+"."+variable.Name())
	}
	isOld := func(e *spec.Expr) bool { return e.Op == spec.Old && logic.Mentions(isVariable, e) }
	for _, contracts := range []map[string]*spec.Contract{p.own.Contracts, p.own.Externs} {
		for _, contract := range contracts {
			if contract.Trusted && logic.Mentions(isOld, contract.Ensures...) {
				return true
			}
		}
	}
	return false
}
