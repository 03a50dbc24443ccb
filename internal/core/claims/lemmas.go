package claims

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// proveLemma tries a direct proof, and then induction.
func (c *checker) proveLemma(claim *spec.Claim) {
	statement := c.l.Eval(claim.Body, logic.Env{})
	if !c.Holds(c.Here(c.b.True), statement) && !c.holdsByInduction(claim.Body) {
		c.report(finding.Finding{
			Code: finding.Lemma, Span: claim.Span, Message: "cannot prove the lemma " + claim.Body.Text,
			Notes: []finding.Note{{Text: "if it is true, state the steps towards it as lemmas above it"}},
		}, statement)
	}
	c.Assume(c.b.True, statement)
}

// holdsByInduction tries induction on each variable. Then it tries it downwards from a limit: for an integer i and the
// size n of another variable, it assumes the lemma of i+1 where i <= n.
func (c *checker) holdsByInduction(body *spec.Expr) bool {
	b := c.b
	var vars []spec.Var
	for ; body.Op == spec.Forall; body = body.Args[0] {
		vars = append(vars, body.Vars...)
	}
	values := c.l.Unknowns(vars)
	with := func(args []*term.Term, i int, value *term.Term) *term.Term {
		return c.l.Eval(body, logic.Env{}.BindAll(vars, slices.Replace(slices.Clone(args), i, i+1, value)))
	}
	goal := c.l.Eval(body, logic.Env{}.BindAll(vars, values))
	follows := func(hypothesis *term.Term) bool { return c.Holds(c.Here(hypothesis), goal) }
	if len(vars) > 0 && follows(b.True) { // unknowns carry the facts of their types
		return true
	}
	for i, v := range vars {
		hypothesis := b.True
		for _, smaller := range c.smaller(values[i], v.Type) {
			others := c.l.Vars(vars)
			holds := with(others, i, smaller.value)
			// Fewer hypotheses are tried first, as each gives the prover more terms to unfold.
			hypothesis = b.And(hypothesis, b.Implies(smaller.when, b.Forall(slices.Delete(others, i, i+1), holds)))
			if follows(hypothesis) {
				return true
			}
		}
	}
	for i, v := range vars {
		for j, limit := range vars {
			if size := c.size(values[j], limit.Type); i != j && v.Type.Kind == spec.Int && size != nil &&
				follows(b.Implies(b.LessEq(values[i], size), with(values, i, b.Add(values[i], b.Int(1))))) {
				return true
			}
		}
	}
	return false
}

// A smallerValue is one that induction may assume a statement of.
type smallerValue struct{ when, value *term.Term }

func (c *checker) smaller(value *term.Term, t *spec.Type) []smallerValue {
	b := c.b
	switch t.Kind {
	case spec.Int:
		positive := b.Less(b.Int(0), value)
		return []smallerValue{{positive, b.Sub(value, b.Int(1))}, {positive, b.Sub(value, b.Int(2))}, {positive, b.Quo(value, b.Int(2))}}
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
