package term

import (
	"math/big"
	"slices"
)

// A linear is constant + the sum of coeffs[i]*atoms[i], with atoms in creation
// order and no zero coefficient. Its slices are shared and never modified.
type linear struct {
	atoms    []*Term
	coeffs   []*big.Int
	constant *big.Int
}

var unitCoeffs = []*big.Int{bigOne}

func linearOf(t *Term) linear {
	switch t.Op {
	case OpInt, OpSum:
		return linear{t.Args, t.Coeffs, t.Value}
	}
	return linear{t.self[:], unitCoeffs, bigZero}
}

// plus returns l + k*m.
func (l linear) plus(k *big.Int, m linear) linear {
	constant := add(l.constant, mul(k, m.constant))
	if len(m.atoms) == 0 {
		return linear{l.atoms, l.coeffs, constant}
	} else if len(l.atoms) == 0 && isOne(k) {
		return linear{m.atoms, m.coeffs, constant}
	}
	n := len(l.atoms) + len(m.atoms)
	r := linear{make([]*Term, 0, n), make([]*big.Int, 0, n), constant}
	for i, j := 0, 0; i < len(l.atoms) || j < len(m.atoms); {
		switch {
		case j == len(m.atoms) || i < len(l.atoms) && l.atoms[i].ID < m.atoms[j].ID:
			r.push(l.coeffs[i], l.atoms[i])
			i++
		case i == len(l.atoms) || m.atoms[j].ID < l.atoms[i].ID:
			r.push(mul(k, m.coeffs[j]), m.atoms[j])
			j++
		default:
			r.push(add(l.coeffs[i], mul(k, m.coeffs[j])), l.atoms[i])
			i++
			j++
		}
	}
	return r
}

// push appends to a linear that is still being built.
func (l *linear) push(k *big.Int, atom *Term) {
	if k.Sign() != 0 {
		l.atoms, l.coeffs = append(l.atoms, atom), append(l.coeffs, k)
	}
}

func (l linear) scaled(k *big.Int) linear { return linear{constant: bigZero}.plus(k, l) }

// primitive writes l, which has an atom, as factor*p + l.constant, where the
// coefficients of p have no common divisor and the last is positive.
func (l linear) primitive() (factor *big.Int, p linear) {
	factor = l.coeffs[0]
	for _, c := range l.coeffs[1:] {
		if factor.CmpAbs(bigOne) != 0 {
			factor = gcd(factor, c)
		}
	}
	if factor.Sign() != l.coeffs[len(l.coeffs)-1].Sign() {
		factor = neg(factor)
	}
	p = linear{l.atoms, l.coeffs, bigZero}
	if !isOne(factor) {
		p.coeffs = make([]*big.Int, len(l.coeffs))
		for i, c := range l.coeffs {
			p.coeffs[i] = div(c, factor)
		}
	}
	return factor, p
}

func (b *Builder) sum(l linear) *Term {
	switch {
	case len(l.atoms) == 0:
		return b.constant(l.constant)
	case len(l.atoms) == 1 && l.constant.Sign() == 0 && isOne(l.coeffs[0]):
		return l.atoms[0]
	}
	return b.table.intern(&Term{Op: OpSum, Sort: b.IntSort, Coeffs: l.coeffs, Value: l.constant}, l.atoms...)
}

func (b *Builder) constant(v *big.Int) *Term {
	return b.table.intern(&Term{Op: OpInt, Sort: b.IntSort, Value: v})
}

// Int returns an integer constant.
func (b *Builder) Int(v int64) *Term {
	if v < 0 || v >= int64(len(b.small)) {
		return b.constant(bigOf(v))
	} else if b.small[v] == nil {
		b.small[v] = b.constant(bigOf(v))
	}
	return b.small[v]
}

// BigInt returns an integer constant. It does not keep v.
func (b *Builder) BigInt(v *big.Int) *Term {
	if v.IsInt64() {
		return b.Int(v.Int64())
	}
	return b.constant(new(big.Int).Set(v))
}

// Add sums integers.
func (b *Builder) Add(ts ...*Term) *Term {
	l := linear{constant: bigZero}
	for _, t := range ts {
		wantSort("Add", t, b.IntSort)
		l = l.plus(bigOne, linearOf(t))
	}
	return b.sum(l)
}

func (b *Builder) difference(x, y *Term) linear {
	wantSort("arithmetic", x, b.IntSort)
	wantSort("arithmetic", y, b.IntSort)
	return linearOf(x).plus(bigMinusOne, linearOf(y))
}

// Sub returns x - y.
func (b *Builder) Sub(x, y *Term) *Term { return b.sum(b.difference(x, y)) }

// Neg returns -x.
func (b *Builder) Neg(x *Term) *Term { return b.Sub(b.zero, x) }

func (b *Builder) scale(k *big.Int, x *Term) *Term { return b.sum(linearOf(x).scaled(k)) }

// Less returns x < y.
func (b *Builder) Less(x, y *Term) *Term { return b.Not(b.LessEq(y, x)) }

// LessEq returns x <= y.
func (b *Builder) LessEq(x, y *Term) *Term {
	return b.memoised(OpLe, x.ID, y.ID, -1, func() *Term { return b.lessEq(x, y) })
}

func (b *Builder) lessEq(x, y *Term) *Term {
	l := b.difference(x, y)
	if len(l.atoms) == 0 {
		return b.Bool(l.constant.Sign() <= 0)
	}
	factor, p := l.primitive()
	if factor.Sign() > 0 {
		return b.atMost(b.sum(p), div(neg(l.constant), factor))
	}
	return b.Not(b.atMost(b.sum(p), div(sub(l.constant, bigOne), neg(factor))))
}

// atMost returns t <= k for a primitive t.
func (b *Builder) atMost(t *Term, k *big.Int) *Term {
	switch lo, hi := b.Bounds(t); {
	case hi != nil && hi.Cmp(k) <= 0:
		return b.True
	case lo != nil && lo.Cmp(k) > 0:
		return b.False
	}
	limit := b.constant(k)
	if t.flags&flagConstTree != 0 {
		return b.overIte(OpLe, t, limit.ID, 0, func(t *Term) *Term { return b.atMost(t, k) })
	}
	return b.node(OpLe, b.BoolSort, t, limit)
}

// intEq puts the newest atom alone on the left, so that x == y keeps its form.
func (b *Builder) intEq(x, y *Term) *Term {
	l := b.difference(x, y)
	if len(l.atoms) == 0 {
		return b.Bool(l.constant.Sign() == 0)
	}
	factor, p := l.primitive()
	p.constant = l.constant
	if !isOne(factor) {
		if mod(l.constant, factor).Sign() != 0 {
			return b.False
		}
		p.constant = div(l.constant, factor)
	}
	if lo, hi := b.linearBounds(p); lo != nil && lo.Sign() > 0 || hi != nil && hi.Sign() < 0 {
		return b.False
	} else if lo != nil && hi != nil && lo.Cmp(hi) == 0 {
		return b.True
	}
	last := len(p.atoms) - 1
	x = b.sum(linear{p.atoms[last:], p.coeffs[last:], bigZero})
	y = b.sum(linear{p.atoms[:last], p.coeffs[:last], p.constant}.scaled(bigMinusOne))
	switch {
	case x.flags&flagConstTree != 0 && y.Op == OpInt:
		return b.Ite(x.Args[0], b.Eq(x.Args[1], y), b.Eq(x.Args[2], y))
	case sameInjection(x, y):
		return b.allEq(x.Args, y.Args)
	}
	return b.node(OpEq, b.BoolSort, x, y)
}

// Solve returns the e, free of the variable v, for which lhs == rhs means
// v == e. It returns nil if it finds none.
func (b *Builder) Solve(v, lhs, rhs *Term) *Term {
	switch {
	case lhs == v && !rhs.HasFree(v):
		return rhs
	case rhs == v && !lhs.HasFree(v):
		return lhs
	case lhs.Sort != b.IntSort:
		return nil
	}
	l := b.difference(lhs, rhs)
	i := slices.Index(l.atoms, v)
	if i < 0 || l.coeffs[i].CmpAbs(bigOne) != 0 {
		return nil
	}
	if e := b.sum(linearOf(v).plus(neg(l.coeffs[i]), l)); !e.HasFree(v) {
		return e
	}
	return nil
}
