package roots

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// checkTrusted refuses a trusted contract that can never hold, and directives in a body that nothing checks.
func (p *verifier) checkTrusted(r *exec.Root) finding.Report {
	contract := r.Contract
	var report finding.Report
	if !catalog.IsUnverified(contract) {
		report.Findings = CheckTrustedBody(p.Program, effects.ID(r.Name), contract, r.Span)
	}
	for _, site := range p.Own.Sites {
		if site.Owner() == r.Name {
			report.Findings = append(report.Findings, finding.Finding{
				Code: finding.Unsupported, Span: site.Span, Func: r.Name,
				Message: fmt.Sprintf("the body of %s is trusted, so this directive is not checked", p.NameIn(r.Name)),
				Notes:   []finding.Note{{Text: "move it to a caller, or remove it"}},
			})
		}
	}
	neverReturns := slices.ContainsFunc(contract.Ensures, func(e *spec.Expr) bool { return e.Op == spec.BoolLit })
	if neverReturns || len(contract.Ensures) == 0 && (contract.Performs == nil || p.World.Op(contract.Performs.Op).Where == nil) {
		return report
	}
	x := p.newAttempt(r).newExecution(newPlan(exec.NewPlan()), p.search.FirstStrategy)
	st, _ := x.enter()
	before := x.Ledger.Here(x.B.True)
	st.Heap.Forget([]memory.Area{{Region: memory.Args, Cells: memory.Everything}}, memory.Everything, nil)
	for i, inst := range st.Components {
		st.Components[i] = x.Logic.Later(inst, inst.Decl.Clauses)
	}
	results := r.Fn.Signature.Results()
	var values []*term.Term
	for v := range results.Variables() {
		values = append(values, x.M.Unknown("result", v.Type(), memory.SetOf(memory.Nil, memory.Args, memory.UnknownCode)))
	}
	after := &exec.Scope{Run: x.Run, At: st, Params: x.Entry.Params, Results: x.Unpack(x.Pack(values, results), results), Instances: st.Components, Before: x.Entry, Closure: x.Entry.Closure}
	_, facts := x.Engine.Produce(x.Engine.Begin(st.Chunks, x.Env), contract.Ensures, after)
	x.Assume(st, facts)
	if contract.Performs != nil && contract.Performs.If == nil {
		performs := contract.Performs
		x.Assume(st, x.Logic.Typed(p.World.Op(performs.Op), x.Logic.EvalAll(performs.Outputs, x.Env), x.Logic.EvalAll(performs.Inputs, x.Env.In(after))))
	}
	if x.Checker().Holds(x.Ledger.Here(x.B.True), x.B.False) && !x.Checker().Holds(before, x.B.False) {
		report.Findings = append(report.Findings, finding.Finding{
			Code: finding.Contradiction, Span: contract.Span, Func: r.Name,
			Message: fmt.Sprintf("what %s promises can never hold, so it would prove anything after a call", p.NameIn(r.Name)),
			Notes:   []finding.Note{{Text: "mend its ensures lines or its operation's where; for a function that never returns, write ensures false"}},
		})
	}
	return report
}

// checkTrustedMethod checks an implementation of a trusted method or hook, whose body is trusted in turn.
func (p *verifier) checkTrustedMethod(r *exec.Root) finding.Report {
	own := p.OwnContract(effects.ID(r.Name))
	remedy := "give it the same directives as the interface's method, or make that one a within contract"
	if r.Stored {
		remedy = "give it the same directives as the hook, or none"
	}
	switch {
	case r.Stored && p.Effects.Std(effects.ID(r.Name)) && (own == nil || p.ReadyMade[own]) && (!catalog.NeedsToken(own) || !p.IsOtherStep(r.Contract, own)):
		return finding.Report{}
	case own != nil && catalog.SamePerforms(own.Performs, r.Contract.Performs) && len(own.Roles) == len(r.Contract.Roles) && own.Trusted &&
		!slices.ContainsFunc(own.Requires, func(e *spec.Expr) bool {
			return !slices.ContainsFunc(r.Contract.Requires, func(given *spec.Expr) bool { return catalog.SameExpr(e, given) })
		}):
		return finding.Report{}
	case own == nil && p.ChainToOp(effects.ID(r.Name)) == nil && p.Ghosts[r.Name] == nil:
		return finding.Report{Findings: CheckTrustedBody(p.Program, effects.ID(r.Name), r.Contract, r.Span), Assumptions: []finding.Assumption{{
			Func: r.Name, Span: r.Span, Text: finding.TrustedBody + p.KeyIn(r.Contract.Func),
		}}}
	}
	return finding.Report{Findings: []finding.Finding{{
		Code: finding.Conformance, Span: r.Reason.Span, Func: r.Name,
		Message: fmt.Sprintf("%s may not be what the contract of %s says", p.NameIn(r.Name), p.NameIn(r.Contract.Func)),
		Notes:   []finding.Note{{Text: remedy}},
	}}}
}

// The body of a performs or trusted function is believed to perform no other operation. Where its own code shows
// that it does, that belief is false. What it does through the standard library, as by fmt.Fprintf, stays trusted.

// CheckTrustedBody reports an operation in a trusted body that the contract does not stand for.
func CheckTrustedBody(p *program.Program, id effects.ID, contract *spec.Contract, at source.Span) []finding.Finding {
	provable := !p.Externs[contract] && p.OwnContract(id) == contract
	chain := p.ChainFromTrusted(id, func(other *spec.Contract) bool {
		return p.IsOtherStep(contract, other) || !provable && catalog.IsSameStep(contract, other) && !p.Externs[other]
	})
	if chain == nil {
		return nil
	}
	notes := p.ChainNotes(id, chain)
	if p.OwnFunc(id) != nil {
		at = chain[0].Span
	}
	return []finding.Finding{{
		Code: finding.HiddenOp, Span: at, Func: string(id),
		Message: fmt.Sprintf("the body of %s is trusted to perform no other operation, but it performs %s", p.NameIn(string(id)), p.StepAt(chain)),
		Notes:   append(notes, finding.Note{Text: "move that call to checked code, or remove the directive so that the body is checked"}),
	}}
}
