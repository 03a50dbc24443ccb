package prover

import (
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

// admits reports whether x meets the bound.
func (b bound) admits(x num.Rat) bool {
	if b.side == simplex.Upper {
		return x.Cmp(b.limit) <= 0
	}
	return x.Cmp(b.limit) >= 0
}

// boundHolds evaluates an inequality at the present values, without making a row for it.
func (s *search) boundHolds(a *atom) bool {
	if a.bound.ready && a.bound.v >= 0 {
		return a.bound.admits(s.lp.Value(a.bound.v))
	}
	l := s.linear(a.term.Args[0])
	sum := l.constant
	for i, t := range l.atoms {
		if n := s.slots.at(t.ID).node; n != nil {
			sum = sum.Add(l.coeffs[i].Mul(s.intValue(n)))
		}
	}
	s.steps += len(l.atoms)
	return sum.Cmp(num.FromBig(a.term.Args[1].Value)) <= 0
}

func (s *search) assignedBound(l sat.Lit, a *atom) {
	if a.term != nil {
		sum := s.linear(a.term.Args[0])
		for _, t := range sum.atoms {
			s.activate(s.node(t))
		}
		s.steps += len(sum.atoms) / 2
		if !a.bound.ready {
			s.prepareBound(l.Positive(), a, sum)
		}
	}
	switch b := a.bound; {
	case b.v < 0:
		if b.limit.IsZero() != l.Negated() {
			s.sat.Fail(l)
		}
	case l.Negated():
		s.assertBound(b.negated(), simplex.Reason{A: int32(l)})
	default:
		s.assertBound(b, simplex.Reason{A: int32(l)})
	}
}

func (s *search) prepareBound(l sat.Lit, a *atom, sum *linear) {
	var constant num.Rat
	s.form, constant = s.formOf(s.form, sum)
	limit := num.FromBig(a.term.Args[1].Value).Sub(constant)
	if len(s.form) > 0 {
		v, factor := s.variableFor(s.form)
		s.watchBound(l, a, boundOn(v, factor, simplex.Upper, limit))
		return
	}
	a.bound = bound{ready: true, v: -1}
	if limit.Sign() >= 0 {
		a.bound.limit = num.One
	}
}

// assertBound gives b to simplex, and assigns the weaker inequalities on the same variable.
func (s *search) assertBound(b bound, why simplex.Reason) {
	if s.sat.Failed() {
		return
	}
	s.steps++
	tighter, ok := s.lp.Assert(b.v, b.side, b.limit, why)
	if !ok {
		s.failBounds()
		return
	}
	if !tighter || int(b.v) >= len(s.boundAtoms) {
		return
	}
	s.steps += len(s.boundAtoms[b.v]) / 4
	for _, l := range s.boundAtoms[b.v] {
		if s.sat.Value(l) != 0 {
			continue
		}
		a := s.atom(l)
		weaker := a.bound
		if weaker.side != b.side {
			l, weaker = l.Not(), weaker.negated()
		}
		if weaker.admits(b.limit) {
			a.bound.impliedBy = why
			s.sat.Imply(l)
		}
	}
}

func (s *search) failBounds() {
	s.reasons = s.reasons[:0]
	for _, why := range s.lp.Conflict() {
		s.reasons = s.explainBound(why, s.reasons)
	}
	s.sat.Fail(s.reasons...)
}
