package induction

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// maxSplits is how deeply one formula is split.
const maxSplits = 6

// clauses returns formulas whose conjunction is t, with nested quantifiers brought to the front where that is simple.
func (p *Prover) clauses(t *term.Term) []*term.Term {
	if p.split[t] == nil {
		p.split[t] = p.splitClause(nil, nil, []*term.Term{t}, maxSplits)
	}
	return p.split[t]
}

// splitClause splits the disjunction of done and rest, for all vars.
func (p *Prover) splitClause(vars, done, rest []*term.Term, splits int) (clauses []*term.Term) {
	b := p.b
	for len(rest) > 0 {
		d := rest[0]
		rest = rest[1:]
		switch disjuncts, conjuncts := p.operands(d, term.OpOr, term.OpAnd), p.operands(d, term.OpAnd, term.OpOr); {
		case d.Op == term.OpForall:
			inner, body := b.Open(d)
			vars, rest = slices.Concat(vars, inner), append(slices.Clip(rest), body)
		case d.Op == term.OpEq && d.Args[0].Sort.Kind == term.MapKind && d.Args[0].Sort.Elem.Kind != term.DataKind:
			key := b.Var("k", d.Args[0].Sort.Key)
			vars, rest = append(slices.Clip(vars), key), append(slices.Clip(rest), b.Eq(b.Select(d.Args[0], key), b.Select(d.Args[1], key)))
		case disjuncts != nil && d.HasBinder():
			rest = slices.Concat(disjuncts, rest)
		case conjuncts != nil && splits > 0 && (slices.ContainsFunc(conjuncts, p.universal) || len(done)+len(rest) == 0):
			for _, conjunct := range conjuncts {
				clauses = append(clauses, p.splitClause(vars, slices.Clip(done), append(slices.Clip(rest), conjunct), splits-1)...)
			}
			return clauses
		default:
			done = append(done, d)
		}
	}
	return []*term.Term{b.Forall(vars, b.Or(done...))}
}

// operands returns the arguments of op, or those of a negated dual, negated.
func (p *Prover) operands(t *term.Term, op, dual term.Op) (operands []*term.Term) {
	if t.Op == op {
		return t.Args
	}
	if t.Op == term.OpNot && t.Args[0].Op == dual {
		for _, arg := range t.Args[0].Args {
			operands = append(operands, p.b.Not(arg))
		}
	}
	return operands
}

// universal reports whether t has a forall that only and and or stand above.
func (p *Prover) universal(t *term.Term) bool {
	return t.Op == term.OpForall || t.HasBinder() &&
		slices.ContainsFunc(slices.Concat(p.operands(t, term.OpOr, term.OpAnd), p.operands(t, term.OpAnd, term.OpOr)), p.universal)
}
