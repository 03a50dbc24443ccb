package prover

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

const (
	// indicatorLimit is the most indicators that a condition is distributed over.
	indicatorLimit = 6
	// scaleBits is the size up to which a multiple of an indicator is a coefficient.
	// Larger ones, as from wrap-around, stay inside it, which keeps fractions small.
	scaleBits = 16
)

// A linear is constant + the sum of coeffs[i]*atoms[i].
type linear struct {
	atoms    []*term.Term
	coeffs   []num.Rat
	constant num.Rat
}

func summands(t *term.Term) linear {
	if t.Op != term.OpSum && t.Op != term.OpInt {
		return linear{atoms: []*term.Term{t}, coeffs: []num.Rat{num.One}}
	}
	l := linear{atoms: t.Args, coeffs: make([]num.Rat, len(t.Coeffs)), constant: num.FromBig(t.Value)}
	for i, c := range t.Coeffs {
		l.coeffs[i] = num.FromBig(c)
	}
	return l
}

func (s *search) constant(x num.Rat) *term.Term { return s.b.BigInt(x.Big()) }

func (s *search) scaled(k num.Rat, t *term.Term) *term.Term { return s.b.Mul(s.constant(k), t) }

// linear returns the summands of the normal form of t.
func (s *search) linear(t *term.Term) *linear {
	l := s.known.linear[t]
	if l == nil {
		l = new(summands(s.normal(t)))
		s.known.linear[t] = l
	}
	return l
}

// normal moves what both branches of an ite share out of it. A counter that n
// ifs may each increment becomes a sum of n indicators ite(c, 1, 0), about which
// simplex can reason without trying the 2^n paths.
func (s *search) normal(t *term.Term) *term.Term {
	if t.Op != term.OpSum && t.Op != term.OpIte {
		return t
	}
	r := s.known.normal[t]
	if r == nil {
		if t.Op == term.OpIte {
			r = s.factorIte(t)
		} else {
			args := make([]*term.Term, len(t.Args))
			for i, a := range t.Args {
				args[i] = s.normal(a)
			}
			r = s.b.Rebuild(t, args)
		}
		s.known.normal[t] = r
	}
	return r
}

func (s *search) factorIte(t *term.Term) *term.Term {
	b, c := s.b, t.Args[0]
	x, y := s.normal(t.Args[1]), s.normal(t.Args[2])
	lx, ly := summands(x), summands(y)
	var shared []*term.Term
	for i, a := range lx.atoms {
		j, found := slices.BinarySearchFunc(ly.atoms, a, func(p, q *term.Term) int { return p.ID - q.ID })
		if found && lx.coeffs[i].Equal(ly.coeffs[j]) {
			shared = append(shared, a)
		}
	}
	if len(shared) == 0 && len(lx.atoms)+len(ly.atoms) > 0 {
		return t
	}
	base := lx.constant
	if ly.constant.Abs().Cmp(base.Abs()) <= 0 {
		base = ly.constant
	}
	onlyX, onlyY := s.without(lx, shared, base), s.without(ly, shared, base)
	common := b.Sub(x, onlyX)
	if p, q := s.distribute(c, onlyX), s.distribute(b.Not(c), onlyY); p != nil && q != nil {
		return b.Add(common, p, q)
	}
	return b.Add(common, b.Ite(c, onlyX, onlyY))
}

// without returns l less some of its atoms, which are in order, and less a constant.
func (s *search) without(l linear, atoms []*term.Term, constant num.Rat) *term.Term {
	parts := []*term.Term{s.constant(l.constant.Sub(constant))}
	for i, a := range l.atoms {
		if len(atoms) > 0 && atoms[0] == a {
			atoms = atoms[1:]
		} else {
			parts = append(parts, s.scaled(l.coeffs[i], a))
		}
	}
	return s.b.Add(parts...)
}

// distribute returns ite(c, t, 0) as a sum of indicators, or nil if t is not a short such sum.
func (s *search) distribute(c, t *term.Term) *term.Term {
	b, l := s.b, summands(t)
	if len(l.atoms) > indicatorLimit {
		return nil
	}
	sum := s.indicator(c, l.constant.Big())
	for i, a := range l.atoms {
		if a.Op != term.OpIte || a.Args[1].Op != term.OpInt || a.Args[2].Op != term.OpInt {
			return nil
		}
		k := l.coeffs[i].Big()
		sum = b.Add(sum,
			s.indicator(b.And(c, a.Args[0]), new(big.Int).Mul(k, a.Args[1].Value)),
			s.indicator(b.And(c, b.Not(a.Args[0])), new(big.Int).Mul(k, a.Args[2].Value)))
	}
	return sum
}

// indicator returns ite(c, k, 0) in normal form.
func (s *search) indicator(c *term.Term, k *big.Int) *term.Term {
	b := s.b
	inside, outside := big.NewInt(1), k
	if k.Sign() == 0 {
		return b.Int(0)
	} else if k.BitLen() > scaleBits {
		inside, outside = new(big.Int).Abs(k), big.NewInt(int64(k.Sign()))
	}
	return b.Mul(b.BigInt(outside), b.Ite(c, b.BigInt(inside), b.Int(0)))
}
