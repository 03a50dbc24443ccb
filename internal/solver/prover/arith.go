package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

// A bound is an inequality as simplex sees it: v <= limit, or v >= limit.
type bound struct {
	ready     bool
	side      simplex.Side
	v         simplex.Var // -1 if the inequality is trivial; then limit is 1 if it holds
	limit     num.Rat
	impliedBy simplex.Reason
}

// negated returns the bound that holds when this one does not.
func (b bound) negated() bound {
	if b.side == simplex.Upper {
		b.side, b.limit = simplex.Lower, b.limit.Add(num.One)
	} else {
		b.side, b.limit = simplex.Upper, b.limit.Sub(num.One)
	}
	return b
}

func byConstant(t *term.Term, op term.Op) bool { return t.Op == op && t.Args[1].Op == term.OpInt }

// linearise gives an integer node its form.
func (s *search) linearise(n *node) {
	switch t := n.term; {
	case t.Op == term.OpInt:
		n.constant = num.FromBig(t.Value)
	case byConstant(t, term.OpMod):
		x, q := s.node(t.Args[0]), s.node(s.b.Div(t.Args[0], t.Args[1]))
		n.form, n.constant = combination(n.form, x, num.FromBig(t.Args[1].Value).Neg(), q)
		n.needs = append(n.needs, q)
	case t.Op == term.OpSum || s.normal(t) != t:
		l := s.linear(t)
		for _, a := range l.atoms {
			n.needs = append(n.needs, s.node(a))
		}
		n.form, n.constant = s.formOf(n.form, l)
	default:
		n.form = append(n.form, simplex.Entry{Var: s.lp.NewVar(), Coeff: num.One})
	}
}

// combination appends the form of x + k*y, and returns its constant too.
func combination(into simplex.Form, x *node, k num.Rat, y *node) (simplex.Form, num.Rat) {
	return simplex.AppendSum(into, x.form, k, y.form), x.constant.Add(k.Mul(y.constant))
}

// formOf builds the form of l, whose atoms have nodes, in the memory of f.
func (s *search) formOf(f simplex.Form, l *linear) (simplex.Form, num.Rat) {
	f, constant := f[:0], l.constant
	for i, a := range l.atoms {
		n := s.node(a)
		constant = constant.Add(l.coeffs[i].Mul(n.constant))
		for _, e := range n.form {
			f = append(f, simplex.Entry{Var: e.Var, Coeff: e.Coeff.Mul(l.coeffs[i])})
		}
	}
	s.steps += len(f)
	slices.SortFunc(f, func(a, b simplex.Entry) int { return int(a.Var - b.Var) })
	sum := f[:0]
	for _, e := range f {
		if last := len(sum) - 1; last >= 0 && sum[last].Var == e.Var {
			e.Coeff, sum = e.Coeff.Add(sum[last].Coeff), sum[:last]
		}
		if !e.Coeff.IsZero() {
			sum = append(sum, e)
		}
	}
	return sum, constant
}

func (s *search) intValue(n *node) num.Rat {
	s.steps += len(n.form) / 2
	return s.lp.Evaluate(n.form).Add(n.constant)
}

// variableFor returns v and factor such that f, which is not empty, is factor*v. It overwrites f.
func (s *search) variableFor(f simplex.Form) (v simplex.Var, factor num.Rat) {
	for _, e := range f {
		factor = num.GCD(e.Coeff, factor)
	}
	if f[len(f)-1].Coeff.Sign() < 0 {
		factor = factor.Neg()
	}
	for i := range f {
		f[i].Coeff = f[i].Coeff.Quo(factor)
	}
	return s.lp.Define(f), factor
}

// boundOn turns a bound on factor*v into one on the integer v.
func boundOn(v simplex.Var, factor num.Rat, side simplex.Side, k num.Rat) bound {
	if factor.Sign() < 0 {
		side = 1 - side
	}
	k = k.Quo(factor)
	if side == simplex.Upper {
		return bound{ready: true, side: side, v: v, limit: k.Floor()}
	}
	return bound{ready: true, side: side, v: v, limit: k.Ceil()}
}

// assertBetween asserts lo <= s.form + constant <= hi. A nil limit is absent.
func (s *search) assertBetween(constant num.Rat, lo, hi *num.Rat, why simplex.Reason) {
	if len(s.form) == 0 {
		if lo != nil && constant.Cmp(*lo) < 0 || hi != nil && constant.Cmp(*hi) > 0 {
			s.sat.Fail(s.explainBound(why, s.reasons[:0])...)
		}
		return
	}
	v, factor := s.variableFor(s.form)
	if lo != nil {
		s.assertBound(boundOn(v, factor, simplex.Lower, lo.Sub(constant)), why)
	}
	if hi != nil {
		s.assertBound(boundOn(v, factor, simplex.Upper, hi.Sub(constant)), why)
	}
}

func (s *search) assertEqual(a, b *node) {
	var constant, zero num.Rat
	s.form, constant = combination(s.form[:0], a, num.Int(-1), b)
	s.assertBetween(constant, &zero, &zero, simplex.Reason{A: a.id + 1, B: b.id + 1})
}

// assertRange asserts what the simplifier knows of an integer, and so may have folded out of the facts.
func (s *search) assertRange(n *node) {
	t := n.term
	if t.Op == term.OpInt || t.Op == term.OpSum || t.Op == term.OpIte && n.condition == 0 {
		return
	}
	if byConstant(t, term.OpDiv) {
		m := num.FromBig(t.Args[1].Value)
		var constant, zero num.Rat
		s.form, constant = combination(s.form[:0], n.args[0], m.Neg(), n)
		s.assertBetween(constant, &zero, new(m.Sub(num.One)), simplex.Reason{})
	}
	var lo, hi *num.Rat
	bigLo, bigHi := s.b.Bounds(t)
	if bigLo != nil {
		lo = new(num.FromBig(bigLo))
	}
	if bigHi != nil {
		hi = new(num.FromBig(bigHi))
	}
	if lo != nil || hi != nil {
		s.form = append(s.form[:0], n.form...)
		s.assertBetween(n.constant, lo, hi, simplex.Reason{})
	}
}

// branch splits on an integer whose value is a fraction, and reports whether there is one.
func (s *search) branch() bool {
	v, found := s.lp.Branch()
	if !found {
		return false
	}
	s.spent.branching += s.steps - s.spent.lastRound
	b := bound{ready: true, side: simplex.Upper, v: v, limit: s.lp.Value(v).Floor()}
	l, a := s.newAtom(boundAtom, nil)
	s.watchBound(l, a, b)
	if b.limit.Sign() < 0 {
		l = l.Not() // towards zero, where small models are
	}
	s.schedule(task{split: l, forced: true})
	return true
}

func (s *search) watchBound(l sat.Lit, a *atom, b bound) {
	a.bound = b
	for len(s.boundAtoms) <= int(b.v) {
		n := len(s.boundAtoms)
		s.boundAtoms = slices.Grow(s.boundAtoms, 1)[:n+1]
		s.boundAtoms[n] = s.boundAtoms[n][:0]
	}
	s.boundAtoms[b.v] = append(s.boundAtoms[b.v], l)
}
