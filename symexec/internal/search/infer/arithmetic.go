package infer

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// The most quantities in linear equations, and the most bits of a coefficient.
const (
	maxColumns      = 16
	coefficientBits = 16
)

// bounds compares each integer that changes with those that do not.
func (g *guesser) bounds() []*term.Term {
	b := g.b
	fixed := g.where(func(q quantity) bool { return q.entry == nil && q.term.Sort == b.IntSort })
	var facts []*term.Term
	for _, q := range g.quantities {
		if q.entry == nil || q.term.Sort != b.IntSort {
			continue
		}
		facts = append(facts, b.LessEq(b.Int(0), q.term), b.LessEq(q.entry, q.term), b.LessEq(q.term, q.entry))
		if q.minor {
			continue
		}
		for _, limit := range slices.Concat(g.constantsOf(q), fixed[:min(len(fixed), maxConstants)]) {
			facts = append(facts, b.LessEq(q.term, limit), b.Less(q.term, limit), b.LessEq(limit, q.term))
		}
		if step := g.stride(q); step != nil && step.IsConst() && step.Value.CmpAbs(big.NewInt(1)) > 0 {
			facts = append(facts, b.Eq(b.Mod(b.Sub(q.term, q.entry), b.BigInt(new(big.Int).Abs(step.Value))), b.Int(0)))
		}
	}
	return facts
}

// orders compares the integers that change with each other.
func (g *guesser) orders() []*term.Term {
	b, counters := g.b, g.counters()
	var facts []*term.Term
	strides := make([]*term.Term, len(counters))
	for i, x := range counters {
		strides[i] = g.stride(x)
		for j, y := range counters[:i] {
			dx, dy := b.Sub(x.term, x.entry), b.Sub(y.term, y.entry)
			facts = append(facts, b.Eq(x.term, y.term), b.LessEq(x.term, y.term), b.LessEq(y.term, x.term), b.Less(x.term, y.term), b.Less(y.term, x.term),
				b.Eq(dx, dy), b.Eq(dx, b.Neg(dy)), b.LessEq(dx, dy), b.LessEq(dy, dx))
			if x.inModel != y.inModel {
				facts = append(facts, b.LessEq(dx, b.Neg(dy)), b.LessEq(b.Neg(dy), dx))
			}
			if stepX, stepY := strides[i], strides[j]; stepX != nil && stepY != nil {
				facts = append(facts, b.Eq(b.Mul(stepY, dx), b.Mul(stepX, dy)))
			}
		}
	}
	return append(facts, g.residues()...)
}

// inStep says that an integer of the program moves with one of the model, or is one step from it.
func (g *guesser) inStep() []*term.Term {
	b, counters := g.b, g.counters()
	var facts []*term.Term
	for _, x := range counters {
		for _, y := range counters {
			if x.inModel && !y.inModel {
				gap := b.Sub(x.term, y.term)
				facts = append(facts, b.Eq(gap, b.Sub(x.entry, y.entry)), b.Eq(gap, b.Int(1)), b.Eq(gap, b.Int(-1)),
					b.LessEq(x.term, y.term), b.LessEq(y.term, x.term))
			}
		}
	}
	return facts
}

// residues says that a quantity is a counter modulo a constant that the conditions divide by: a sequence number or a toggle.
func (g *guesser) residues() []*term.Term {
	b := g.b
	var moduli, facts []*term.Term
	term.WalkAll(slices.Concat(g.Later, g.Earlier), func(sub *term.Term) bool {
		if sub.Op == term.OpMod && sub.Args[1].IsConst() && sub.Args[1].Value.BitLen() <= 33 && len(moduli) < 2 && !slices.Contains(moduli, sub.Args[1]) {
			moduli = append(moduli, sub.Args[1])
		}
		return true
	})
	for _, modulus := range moduli {
		for _, x := range g.counters() {
			residue := b.Mod(x.term, modulus)
			for _, y := range g.quantities {
				switch {
				case y.entry == nil || y.minor || y.inModel == x.inModel:
				case y.term.Sort == b.IntSort:
					facts = append(facts, b.Eq(y.term, residue))
				case y.term.Sort == b.BoolSort && modulus == b.Int(2):
					facts = append(facts, bothWays(b, []*term.Term{b.Eq(y.term, b.Eq(residue, b.Int(0)))})...)
				}
			}
		}
	}
	return facts
}

// stride returns the fixed amount by which an iteration changes a quantity, wrapping and skipped steps aside.
func (g *guesser) stride(q quantity) *term.Term {
	head := g.core.In(proof.AtHead, q.term)
	for _, outcome := range g.outcomes(q) {
		step := g.b.Sub(outcome, head)
		wraps := (step.Op == term.OpInt || step.Op == term.OpSum) && step.Value.BitLen() > 31
		if step != g.b.Int(0) && !wraps && memory.Predates(step, g.core.Time()) {
			return step
		}
	}
	return nil
}

// equations guesses that nothing changes. Each counter-example then leaves the linear combinations
// that it does not refute, so all linear equations between the changes are found.
func (g *guesser) equations(withFlags bool) {
	b, columns := g.b, 0
	for _, q := range g.quantities {
		var change *term.Term
		switch {
		case q.entry == nil || columns == maxColumns:
			continue
		case q.term.Sort == b.IntSort:
			change = b.Sub(q.term, q.entry)
		case q.term.Sort == b.BoolSort && withFlags && !q.minor:
			change = b.Sub(b.Weight(q.term), b.Weight(q.entry))
		default:
			continue
		}
		if c, ok := g.equation(change); ok {
			g.candidates, columns = append(g.candidates, c), columns+1
		}
	}
}

// equation returns the candidate that a linear term is zero.
func (g *guesser) equation(zero *term.Term) (proof.Candidate, bool) {
	b := g.b
	if zero.Op == term.OpSum {
		divisor := new(big.Int).Set(zero.Value)
		for _, coefficient := range zero.Coeffs {
			divisor.GCD(nil, nil, divisor, coefficient)
		}
		terms := []*term.Term{b.BigInt(new(big.Int).Quo(zero.Value, divisor))}
		for i, arg := range zero.Args {
			coefficient := new(big.Int).Quo(zero.Coeffs[i], divisor)
			if coefficient.BitLen() > coefficientBits {
				return proof.Candidate{}, false
			}
			terms = append(terms, b.Mul(b.BigInt(coefficient), arg))
		}
		zero = b.Add(terms...)
	}
	c, ok := g.core.Equation(zero, g.equation)
	c.Text = func() string { return g.text(guess{when: b.True, then: b.Eq(zero, b.Int(0))}) }
	return c, ok
}
