package symexec

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// verify checks one root.
func (p *program) verify(r *root) finding.Report {
	report := p.contain(r.name, r.span, func() finding.Report { return p.prove(r) })
	if r.reason.Text != "" || r.contract.Trusted {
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

func (x *run) checker() *proof.Checker {
	return &proof.Checker{Ledger: x.ledger, Solver: x.Solver, Budget: x.Budget}
}

func (p *program) prove(r *root) finding.Report {
	if r.contract.Trusted && r.method != nil {
		return p.checkTrustedMethod(r)
	} else if r.contract.Trusted {
		return p.checkTrusted(r)
	}
	p.markExecuted(r.fn)
	x := p.executeFully(r, newPlan())
	x.needRacingRoots()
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
	return x.decide()
}

// checkTrusted refuses a trusted contract that can never hold, and directives in a body that nothing checks.
func (p *program) checkTrusted(r *root) finding.Report {
	contract := r.contract
	report := finding.Report{Findings: p.checkTrustedBody(effects.ID(r.name), contract, r.span)}
	for _, site := range p.own.Sites {
		if site.Func == r.name {
			report.Findings = append(report.Findings, finding.Finding{
				Code: finding.Unsupported, Span: site.Span, Func: r.name,
				Message: fmt.Sprintf("the body of %s is trusted, so this directive is not checked", p.nameIn(r.name)),
				Notes:   []finding.Note{{Text: "move it to a caller, or remove it"}},
			})
		}
	}
	neverReturns := slices.ContainsFunc(contract.Ensures, func(e *spec.Expr) bool { return e.Op == spec.BoolLit })
	if neverReturns || len(contract.Ensures) == 0 && (contract.Performs == nil || p.World.Op(contract.Performs.Op).Where == nil) {
		return report
	}
	x := p.newRun(r, newPlan())
	st, _ := x.enter()
	before := x.ledger.Here(x.b.True)
	st.heap.Forget([]memory.Area{{Region: memory.Args, Cells: memory.Everything}}, memory.Everything, nil)
	for i, inst := range st.components {
		st.components[i] = x.logic.Later(inst, inst.Decl.Clauses)
	}
	results := r.fn.Signature.Results()
	var values []*term.Term
	for v := range results.Variables() {
		values = append(values, x.m.Unknown("result", v.Type(), memory.SetOf(memory.Nil, memory.Args, memory.UnknownCode)))
	}
	after := &scope{x: x, st: st, params: x.entry.params, results: x.unpack(x.pack(values, results), results), instances: st.components, old: x.entry}
	_, facts := x.engine.Produce(x.engine.Begin(st.chunks, x.env), contract.Ensures, after)
	x.assume(st, facts)
	if contract.Performs != nil && contract.Performs.If == nil {
		performs := contract.Performs
		x.assume(st, x.logic.Typed(p.World.Op(performs.Op), x.logic.EvalAll(performs.Outputs, x.env), x.logic.EvalAll(performs.Inputs, x.env.In(after))))
	}
	if x.checker().Holds(x.ledger.Here(x.b.True), x.b.False) && !x.checker().Holds(before, x.b.False) {
		report.Findings = append(report.Findings, finding.Finding{
			Code: finding.Contradiction, Span: contract.Span, Func: r.name,
			Message: fmt.Sprintf("what %s promises can never hold, so it would prove anything after a call", p.nameIn(r.name)),
			Notes:   []finding.Note{{Text: "mend its ensures lines or its operation's where; for a function that never returns, write ensures false"}},
		})
	}
	return report
}
