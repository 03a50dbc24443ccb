// Package claims checks what a specification says of itself: that its functions end, that its lemmas hold,
// that its axioms do not contradict each other, and that every operation has some input.
package claims

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/prover"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// Input is one package's specification, with those that it builds on.
type Input struct {
	World  spec.World
	Own    *spec.Package
	Pkg    *types.Package
	Sizes  types.Sizes
	Solver prover.Solver
	Budget int
}

type checker struct {
	*proof.Checker
	l        *logic.Logic
	b        *term.Builder
	findings []finding.Finding
}

func (in Input) newChecker() *checker {
	m := memory.NewModel(term.NewBuilder(), memory.NewRegions(), in.Sizes)
	return &checker{
		Checker: &proof.Checker{Ledger: proof.NewLedger(m), Solver: in.Solver, Budget: in.Budget},
		l:       logic.New(m, in.World, in.Pkg), b: m.B,
	}
}

// Check returns the faults of the package's own declarations.
func Check(in Input) []finding.Finding {
	// A definition that does not end could prove anything, so nothing else is tried with one.
	if findings := in.checkTermination(); len(findings) > 0 {
		return findings
	}
	c := in.newChecker()
	for _, pkg := range in.World.Sorted() {
		for _, claim := range pkg.Claims {
			if pkg != in.Own {
				c.Assume(c.b.True, c.l.Eval(claim.Body, logic.Env{}))
			}
		}
	}
	for _, claim := range in.Own.Claims {
		if claim.Axiom && !c.assumeAxiom(claim) {
			return c.findings
		}
	}
	for _, claim := range in.Own.Claims {
		if !claim.Axiom {
			c.proveLemma(claim)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(in.Own.Ops)) {
		c.checkInputs(in.Own.Ops[name])
	}
	return c.findings
}

func (c *checker) report(f finding.Finding, goal *term.Term) {
	o := &proof.Obligation{Finding: f, At: c.Here(c.b.True), Goal: goal}
	if answer := c.Ask(o.At, goal); answer.Verdict != prover.Valid {
		c.findings = append(c.findings, c.Finding(proof.Failure{Obligation: o, Answer: answer}))
	}
}

func (c *checker) assumeAxiom(claim *spec.Claim) bool {
	c.Assume(c.b.True, c.l.Eval(claim.Body, logic.Env{}))
	// Quantified facts are used only for terms that occur, so some are made to.
	probe := c.b.True
	if claim.Body.Op == spec.Forall {
		probe = c.l.Eval(claim.Body.Args[0], logic.Env{}.BindAll(claim.Body.Vars, c.unknowns(claim.Body.Vars)))
	}
	if !c.Holds(c.Here(probe), c.b.False) {
		return true
	}
	c.findings = append(c.findings, finding.Finding{
		Code: finding.Contradiction, Span: claim.Span,
		Message: "this axiom contradicts itself or the ones before it, so it would prove anything",
		Notes:   []finding.Note{{Text: "mend or remove one of them"}},
	})
	return false
}

func (c *checker) unknowns(vars []spec.Var) []*term.Term {
	values := make([]*term.Term, len(vars))
	for i, v := range vars {
		values[i] = c.l.Unknown(v.Name, v.Type)
	}
	return values
}

// proveLemma tries a direct proof, and then induction on each variable.
func (c *checker) proveLemma(claim *spec.Claim) {
	b, body := c.b, claim.Body
	statement := c.l.Eval(body, logic.Env{})
	defer c.Assume(b.True, statement)
	if c.Holds(c.Here(b.True), statement) {
		return
	}
	var vars []spec.Var
	for ; body.Op == spec.Forall; body = body.Args[0] {
		vars = append(vars, body.Vars...)
	}
	values := c.unknowns(vars)
	goal := c.l.Eval(body, logic.Env{}.BindAll(vars, values))
	for i, v := range vars {
		hypothesis := b.True
		for _, smaller := range c.smaller(values[i], v.Type) {
			others := c.l.Vars(vars)
			args := slices.Clone(others)
			args[i] = smaller.value
			holds := b.Forall(slices.Delete(others, i, i+1), c.l.Eval(body, logic.Env{}.BindAll(vars, args)))
			hypothesis = b.And(hypothesis, b.Implies(smaller.when, holds))
		}
		if hypothesis != b.True && c.Holds(c.Here(hypothesis), goal) {
			return
		}
	}
	c.report(finding.Finding{
		Code: finding.Lemma, Span: claim.Span, Message: "cannot prove the lemma " + claim.Body.Text,
		Notes: []finding.Note{{Text: "if it is true, state the steps towards it as lemmas above it"}},
	}, statement)
}

// A smallerValue is one that induction may assume a statement of.
type smallerValue struct{ when, value *term.Term }

func (c *checker) smaller(value *term.Term, t *spec.Type) []smallerValue {
	b := c.b
	switch t.Kind {
	case spec.Int:
		return []smallerValue{{b.Less(b.Int(0), value), b.Sub(value, b.Int(1))}}
	case spec.Seq, spec.String:
		length := b.Len(value)
		some := b.Less(b.Int(0), length)
		return []smallerValue{{some, b.Extract(value, b.Int(1), length)}, {some, b.Extract(value, b.Int(0), b.Sub(length, b.Int(1)))}}
	case spec.Sum:
		var parts []smallerValue
		for v, variant := range c.l.Variants(t) {
			for f, field := range variant.Fields {
				if field.Type.Equal(t) {
					parts = append(parts, smallerValue{b.Is(value, v), b.Get(value, v, f)})
				}
			}
		}
		return parts
	}
	return nil
}

// checkInputs finds a witness for a where. With none, all that follows the operation would be proved of no run.
func (c *checker) checkInputs(op *spec.Operation) {
	if op.Where == nil {
		return
	}
	outputs, inputs := c.unknowns(op.Outputs), c.l.Vars(op.Inputs)
	c.report(finding.Finding{
		Code: finding.EmptyInput, Span: op.Where.Span,
		Message: fmt.Sprintf("cannot show that for every output of %s some input satisfies %s", op.Name.Short(), op.Where.Text),
		Notes:   []finding.Note{{Text: "make the condition true of the other outputs too, as in \"n > 0 ==> ...\""}},
	}, c.b.Exists(inputs, c.l.Typed(op, outputs, inputs)))
}
