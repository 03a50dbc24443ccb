package term

import (
	"math/big"
	"slices"
)

// maxBoundBits is the size beyond which a bound is dropped, so that chains of products stay cheap.
const maxBoundBits = 8192

// Bounds returns an inclusive interval that holds every value of the integer t.
// Nil is unbounded. The results must not be modified.
func (b *Builder) Bounds(t *Term) (lo, hi *big.Int) {
	if t.flags&flagBounded == 0 {
		wantSort("Bounds", t, b.IntSort)
		t.lo, t.hi = b.computeBounds(t)
		t.flags |= flagBounded
	}
	return t.lo, t.hi
}

func (b *Builder) computeBounds(t *Term) (lo, hi *big.Int) {
	switch t.Op {
	case OpInt:
		return t.Value, t.Value
	case OpApp:
		return t.Func.Lo, t.Func.Hi
	case OpSum:
		return b.linearBounds(linearOf(t))
	case OpIte:
		return b.boundsGiven(t, assumption{}, 2)
	case OpLen, OpCard:
		return bigZero, nil
	case OpAt:
		if t.Args[0].Sort == b.StringSort {
			return bigZero, big255
		}
	case OpMul:
		return b.productBounds(t.Args[0], t.Args[1])
	case OpDiv:
		return b.quotientBounds(t.Args[0], t.Args[1])
	case OpMod:
		if m := b.magnitude(t.Args[1]); m != nil {
			hi = pick(sub(m, bigOne), bigZero, 1)
		}
		if xlo, xhi := b.Bounds(t.Args[0]); nonNegative(xlo) {
			hi = tighter(hi, xhi, -1)
		}
		return bigZero, hi
	case OpPow2:
		nlo, nhi := b.Bounds(t.Args[0])
		lo = bigZero
		if nonNegative(nlo) {
			lo = bigOne
		}
		if nonNegative(nhi) && nhi.Cmp(big.NewInt(maxShift)) <= 0 {
			hi = pow2(int(nhi.Int64()))
		}
		return lo, hi
	case OpBitAnd, OpBitOr, OpBitXor:
		return b.bitwiseBounds(t)
	}
	return nil, nil
}

func nonNegative(x *big.Int) bool { return x != nil && x.Sign() >= 0 }

// pick returns the greater of x and y if sign is 1, and the lesser if it is -1.
func pick(x, y *big.Int, sign int) *big.Int {
	if x.Cmp(y) == sign {
		return x
	}
	return y
}

// tighter is pick, where a missing bound loses.
func tighter(x, y *big.Int, sign int) *big.Int {
	switch {
	case x == nil:
		return y
	case y == nil:
		return x
	}
	return pick(x, y, sign)
}

// looser is pick, where a missing bound wins.
func looser(x, y *big.Int, sign int) *big.Int {
	if x == nil || y == nil {
		return nil
	}
	return pick(x, y, sign)
}

// extend adds k times the interval [xlo, xhi] to [lo, hi].
func extend(lo, hi, k, xlo, xhi *big.Int) (*big.Int, *big.Int) {
	if k.Sign() < 0 {
		xlo, xhi = xhi, xlo
	}
	step := func(sum, x *big.Int) *big.Int {
		if sum == nil || x == nil {
			return nil
		}
		return add(sum, mul(k, x))
	}
	return step(lo, xlo), step(hi, xhi)
}

func (b *Builder) linearBounds(l linear) (lo, hi *big.Int) {
	lo, hi = l.constant, l.constant
	for i, a := range l.atoms {
		alo, ahi := b.Bounds(a)
		lo, hi = extend(lo, hi, l.coeffs[i], alo, ahi)
	}
	return lo, hi
}

// An assumption confines one primitive sum to an interval.
type assumption struct {
	subject *Term
	lo, hi  *big.Int
}

// boundsGiven bounds t, using the conditions of up to depth nested ites. That
// is what shows a wrapped or clamped value to be in range.
func (b *Builder) boundsGiven(t *Term, given assumption, depth int) (lo, hi *big.Int) {
	if t.Op == OpIte && depth > 0 && t != given.subject {
		then, otherwise := given, given
		if c := t.Args[0]; c.Op == OpLe {
			if c.Args[0] != given.subject {
				given = assumption{subject: c.Args[0]}
			}
			k := c.Args[1].Value
			then = assumption{given.subject, given.lo, tighter(given.hi, k, -1)}
			otherwise = assumption{given.subject, tighter(given.lo, add(k, bigOne), 1), given.hi}
		}
		xlo, xhi := b.boundsGiven(t.Args[1], then, depth-1)
		ylo, yhi := b.boundsGiven(t.Args[2], otherwise, depth-1)
		lo, hi = looser(xlo, ylo, -1), looser(xhi, yhi, 1)
		if t.flags&flagBounded != 0 {
			lo, hi = tighter(lo, t.lo, 1), tighter(hi, t.hi, -1)
		}
		return lo, hi
	}
	lo, hi = b.Bounds(t)
	if given.subject == nil {
		return lo, hi
	}
	l, s := linearOf(t), linearOf(given.subject)
	if !slices.Equal(l.atoms, s.atoms) {
		return lo, hi
	}
	factor, p := l.primitive()
	if !slices.EqualFunc(p.coeffs, s.coeffs, func(x, y *big.Int) bool { return x.Cmp(y) == 0 }) {
		return lo, hi
	}
	glo, ghi := extend(l.constant, l.constant, factor, given.lo, given.hi)
	return tighter(lo, glo, 1), tighter(hi, ghi, -1)
}

// magnitude returns a bound on the absolute value of t, or nil.
func (b *Builder) magnitude(t *Term) *big.Int {
	lo, hi := b.Bounds(t)
	if lo == nil || hi == nil {
		return nil
	}
	return pick(abs(lo), abs(hi), 1)
}

func (b *Builder) productBounds(x, y *Term) (lo, hi *big.Int) {
	xlo, xhi := b.Bounds(x)
	ylo, yhi := b.Bounds(y)
	if mx, my := b.magnitude(x), b.magnitude(y); mx != nil && my != nil && mx.BitLen()+my.BitLen() <= maxBoundBits {
		for _, corner := range []*big.Int{mul(xlo, ylo), mul(xlo, yhi), mul(xhi, ylo), mul(xhi, yhi)} {
			lo, hi = tighter(lo, corner, -1), tighter(hi, corner, 1)
		}
	}
	if x == y || nonNegative(xlo) && nonNegative(ylo) {
		lo = tighter(lo, bigZero, 1)
	}
	return lo, hi
}

func (b *Builder) quotientBounds(x, y *Term) (lo, hi *big.Int) {
	xlo, xhi := b.Bounds(x)
	if y.Op == OpInt {
		if xlo != nil {
			lo = div(xlo, y.Value)
		}
		if xhi != nil {
			hi = div(xhi, y.Value)
		}
		return lo, hi
	}
	if ylo, _ := b.Bounds(y); nonNegative(ylo) {
		return looser(xlo, bigZero, -1), looser(xhi, bigZero, 1)
	}
	if m := b.magnitude(x); m != nil {
		return neg(m), m
	}
	return nil, nil
}

func (b *Builder) bitwiseBounds(t *Term) (lo, hi *big.Int) {
	xlo, xhi := b.Bounds(t.Args[0])
	ylo, yhi := b.Bounds(t.Args[1])
	if xlo != nil && xhi != nil && ylo != nil && yhi != nil {
		width := 0
		for _, v := range []*big.Int{xlo, xhi, ylo, yhi} {
			if v.Sign() < 0 {
				v = new(big.Int).Not(v)
			}
			width = max(width, v.BitLen())
		}
		lo, hi = neg(pow2(width)), sub(pow2(width), bigOne)
	}
	if nonNegative(xlo) && nonNegative(ylo) {
		lo = bigZero
	}
	if t.Op == OpBitAnd && nonNegative(xlo) {
		lo, hi = bigZero, tighter(hi, xhi, -1)
	}
	if t.Op == OpBitAnd && nonNegative(ylo) {
		lo, hi = bigZero, tighter(hi, yhi, -1)
	}
	return lo, hi
}
