package term

import (
	"math/big"
	"slices"
)

const (
	// distributeLimit is the most monomials into which a product is multiplied out.
	distributeLimit = 16
	// degreeLimit is the most factors that are put in order. It stops repeated squaring.
	degreeLimit = 8
)

// Mul returns x * y.
func (b *Builder) Mul(x, y *Term) *Term {
	wantSort("Mul", x, b.IntSort)
	wantSort("Mul", y, b.IntSort)
	switch {
	case x.Op == OpInt:
		return b.scale(x.Value, y)
	case y.Op == OpInt:
		return b.scale(y.Value, x)
	}
	lx, ly := linearOf(x), linearOf(y)
	if len(lx.atoms)*len(ly.atoms) > distributeLimit {
		return b.commutative(OpMul, x, y)
	}
	r := ly.scaled(lx.constant).plus(ly.constant, linear{lx.atoms, lx.coeffs, bigZero})
	for i, p := range lx.atoms {
		for j, q := range ly.atoms {
			r = r.plus(mul(lx.coeffs[i], ly.coeffs[j]), linearOf(b.monomial(p, q)))
		}
	}
	return b.sum(r)
}

func (b *Builder) commutative(op Op, x, y *Term) *Term {
	if x.ID > y.ID {
		x, y = y, x
	}
	return b.node(op, b.IntSort, x, y)
}

func (b *Builder) monomial(x, y *Term) *Term {
	factors := []*Term{x, y}
	for i := 0; i < len(factors); {
		if len(factors) > degreeLimit {
			return b.commutative(OpMul, x, y)
		}
		if f := factors[i]; f.Op == OpMul {
			factors = append(factors, f.Args[1])
			factors[i] = f.Args[0]
		} else {
			i++
		}
	}
	slices.SortFunc(factors, byID)
	product := factors[0]
	for _, f := range factors[1:] {
		product = b.commutative(OpMul, product, f)
	}
	return product
}

// Div is Euclidean division, which is the floor for a positive divisor. x/0 is 0.
func (b *Builder) Div(x, y *Term) *Term {
	wantSort("Div", x, b.IntSort)
	wantSort("Div", y, b.IntSort)
	switch {
	case x == b.zero || y == b.zero:
		return b.zero
	case y.Op != OpInt:
		return b.node(OpDiv, b.IntSort, x, y)
	case y.Value.Sign() < 0:
		return b.Neg(b.divConst(x, neg(y.Value)))
	}
	return b.divConst(x, y.Value)
}

// onlyQuotient returns floor(l/m) if the bounds of l leave one choice, or else nil.
func (b *Builder) onlyQuotient(l linear, m *big.Int) *big.Int {
	if lo, hi := b.linearBounds(l); lo != nil && hi != nil {
		if q := div(lo, m); q.Cmp(div(hi, m)) == 0 {
			return q
		}
	}
	return nil
}

// split writes l as m*quotient + rest, moving only whole multiples of m.
func (l linear) split(m *big.Int) (quotient, rest linear) {
	quotient.constant, rest.constant = div(l.constant, m), mod(l.constant, m)
	for i, c := range l.coeffs {
		if mod(c, m).Sign() == 0 {
			quotient.push(div(c, m), l.atoms[i])
		} else {
			rest.push(c, l.atoms[i])
		}
	}
	return quotient, rest
}

func (b *Builder) divConst(x *Term, m *big.Int) *Term {
	whole, rest := linearOf(x).split(m)
	return b.sum(whole.plus(bigOne, linearOf(b.divRest(rest, m))))
}

func (b *Builder) divRest(l linear, m *big.Int) *Term {
	if q := b.onlyQuotient(l, m); q != nil {
		return b.constant(q)
	}
	// (g*a + r) / (g*n) is a/n when 0 <= r < g: the low bytes of a word drop out.
	for _, c := range l.coeffs {
		if g := gcd(c, m); !isOne(g) {
			high, low := l.split(g)
			if q := b.onlyQuotient(low, g); q != nil {
				high.constant = add(high.constant, q)
				return b.divConst(b.sum(high), div(m, g))
			}
		}
	}
	x, divisor := b.sum(l), b.constant(m)
	switch {
	case x.Op == OpDiv && x.Args[1].Op == OpInt:
		return b.divConst(x.Args[0], mul(m, x.Args[1].Value))
	case x.Op == OpMod && x.Args[1].Op == OpInt && mod(x.Args[1].Value, m).Sign() == 0:
		// The bytes of a narrowed integer are then those of the wide one, and add up to it by linear reasoning.
		return b.modConst(b.divConst(x.Args[0], m), div(x.Args[1].Value, m))
	case x.flags&flagConstTree != 0:
		return b.overIte(OpDiv, x, divisor.ID, 0, func(t *Term) *Term { return b.divConst(t, m) })
	}
	return b.node(OpDiv, b.IntSort, x, divisor)
}

// Mod is the remainder of Div, which is never negative. x%0 is 0.
func (b *Builder) Mod(x, y *Term) *Term {
	wantSort("Mod", x, b.IntSort)
	wantSort("Mod", y, b.IntSort)
	switch {
	case x == b.zero || y == b.zero || x == y:
		return b.zero
	case y.Op != OpInt:
		return b.node(OpMod, b.IntSort, x, y)
	}
	return b.modConst(x, abs(y.Value))
}

func (b *Builder) modConst(x *Term, m *big.Int) *Term { return b.modUnwrapping(x, m, maxUnwrapped) }

// maxUnwrapped bounds the wrap-arounds that one remainder strips. In a hash function each one reveals several more.
const maxUnwrapped = 64

func (b *Builder) modUnwrapping(x *Term, m *big.Int, left int) *Term {
	_, l := linearOf(x).split(m)
	if q := b.onlyQuotient(l, m); q != nil {
		return b.sum(linear{l.atoms, l.coeffs, sub(l.constant, mul(q, m))})
	}
	for i, atom := range l.atoms {
		if inner := b.unwrapped(atom, l.coeffs[i], m); inner != atom && left > 0 {
			return b.modUnwrapping(b.sum(l.plus(l.coeffs[i], b.difference(inner, atom))), m, left-1)
		}
	}
	x, divisor := b.sum(l), b.constant(m)
	if x.flags&flagConstTree != 0 {
		return b.overIte(OpMod, x, divisor.ID, 0, func(t *Term) *Term { return b.modConst(t, m) })
	}
	return b.node(OpMod, b.IntSort, x, divisor)
}

// unwrapped strips from t one wrap-around that does not change k*t modulo m.
func (b *Builder) unwrapped(t *Term, k, m *big.Int) *Term {
	vanishes := func(period *big.Int) bool { return mod(mul(k, period), m).Sign() == 0 }
	congruent := func(x, y *Term) bool {
		d := b.difference(x, y)
		return len(d.atoms) == 0 && vanishes(d.constant)
	}
	switch t.Op {
	case OpMod:
		if t.Args[1].Op == OpInt && vanishes(t.Args[1].Value) {
			return t.Args[0]
		}
	case OpIte:
		for _, p := range [][2]*Term{{t.Args[1], t.Args[2]}, {t.Args[2], t.Args[1]}} {
			x, y := p[0], p[1]
			if congruent(x, y) || y.Op == OpIte && congruent(x, y.Args[1]) && congruent(x, y.Args[2]) {
				return x
			}
		}
	}
	return t
}

// Quo is Go's division, which truncates. x/0 is 0.
func (b *Builder) Quo(x, y *Term) *Term { return b.symmetric(b.Div, x, y) }

// Rem is Go's remainder, which has the sign of x. x%0 is 0.
func (b *Builder) Rem(x, y *Term) *Term { return b.symmetric(b.Mod, x, y) }

func (b *Builder) symmetric(op func(x, y *Term) *Term, x, y *Term) *Term {
	nonNegative := b.LessEq(b.zero, x)
	if nonNegative == b.True {
		return op(x, y)
	}
	return b.Ite(nonNegative, op(x, y), b.Neg(op(b.Neg(x), y)))
}

// Wrap is Go's wrap-around of x to an integer type.
func (b *Builder) Wrap(x *Term, bits int, signed bool) *Term {
	wantSort("Wrap", x, b.IntSort)
	period, least := pow2(bits), bigZero
	if signed {
		least = neg(pow2(bits - 1))
	}
	greatest := sub(add(least, period), bigOne)
	lo, hi := b.Bounds(x)
	if lo != nil && hi != nil && lo.Cmp(least) >= 0 && hi.Cmp(greatest) <= 0 {
		return x
	}
	if x.Op == OpInt || lo == nil || hi == nil || lo.Cmp(sub(least, period)) < 0 || hi.Cmp(add(greatest, period)) > 0 {
		shift := b.constant(least)
		return b.Add(b.modConst(b.Sub(x, shift), period), shift)
	}
	p := b.constant(period)
	return b.Ite(b.LessEq(x, b.constant(greatest)),
		b.Ite(b.Less(x, b.constant(least)), b.Add(x, p), x),
		b.Sub(x, p))
}
