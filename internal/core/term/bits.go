package term

import "math/big"

// maxShift is the greatest constant shift that is carried out.
const maxShift = 4096

// Pow2 returns 2 to the power n, and 0 for a negative n.
func (b *Builder) Pow2(n *Term) *Term {
	wantSort("a shift", n, b.IntSort)
	if _, hi := b.Bounds(n); hi != nil && hi.Sign() < 0 {
		return b.zero
	}
	if k, ok := smallValue(n, maxShift); ok {
		return b.constant(pow2(k))
	}
	return b.node(OpPow2, b.IntSort, n)
}

// smallValue returns t if it is a constant from 0 to limit.
func smallValue(t *Term, limit int) (int, bool) {
	if t.Op != OpInt || t.Value.Sign() < 0 || !t.Value.IsInt64() || t.Value.Int64() > int64(limit) {
		return 0, false
	}
	return int(t.Value.Int64()), true
}

// Shl returns x << n, unbounded. A negative count gives 0.
func (b *Builder) Shl(x, n *Term) *Term { return b.Mul(x, b.Pow2(n)) }

// Shr returns x >> n, rounding down. A negative count gives 0.
func (b *Builder) Shr(x, n *Term) *Term { return b.Div(x, b.Pow2(n)) }

// BitAnd returns x & y in unbounded two's complement.
func (b *Builder) BitAnd(x, y *Term) *Term { return b.bitwise(OpBitAnd, x, y) }

// BitOr returns x | y in unbounded two's complement.
func (b *Builder) BitOr(x, y *Term) *Term { return b.bitwise(OpBitOr, x, y) }

// BitXor returns x ^ y in unbounded two's complement.
func (b *Builder) BitXor(x, y *Term) *Term { return b.bitwise(OpBitXor, x, y) }

func (b *Builder) bitwise(op Op, x, y *Term) *Term {
	wantSort("a bit operation", x, b.IntSort)
	wantSort("a bit operation", y, b.IntSort)
	if x.Op == OpInt {
		x, y = y, x
	}
	switch {
	case x == y && op == OpBitXor:
		return b.zero
	case x == y:
		return x
	case new(big.Int).And(b.possibleBits(x), b.possibleBits(y)).Sign() == 0:
		if op == OpBitAnd {
			return b.zero
		}
		return b.Add(x, y)
	case y.Op == OpInt:
		if op == OpBitAnd {
			return b.masked(x, y.Value)
		}
		outside := b.Add(b.masked(x, new(big.Int).Not(y.Value)), y)
		if op == OpBitOr {
			return outside
		}
		return b.Sub(outside, b.masked(x, y.Value))
	}
	for range 2 {
		for i := 0; x.Op == op && i < 2; i++ {
			if x.Args[i] == y && op == OpBitXor {
				return x.Args[1-i]
			} else if x.Args[i] == y {
				return x
			}
		}
		x, y = y, x
	}
	return b.commutative(op, x, y)
}

// masked returns x & mask as a sum, with one summand for each run of ones.
func (b *Builder) masked(x *Term, mask *big.Int) *Term {
	if x.Op == OpInt {
		return b.constant(new(big.Int).And(x.Value, mask))
	}
	r := linear{constant: bigZero}
	width := mask.BitLen() + 1 // from here on, every bit is the sign
	for start := 0; start <= width; start++ {
		if mask.Bit(start) == 0 {
			continue
		}
		end := start
		for end <= width && mask.Bit(end) == 1 {
			end++
		}
		run := b.divConst(x, pow2(start))
		if end <= width {
			run = b.modConst(run, pow2(end-start))
		}
		r = r.plus(pow2(start), linearOf(run))
		start = end
	}
	return b.sum(r)
}

// possibleBits returns a mask of the bits that may be set in t.
func (b *Builder) possibleBits(t *Term) *big.Int {
	if t.Op == OpInt {
		return t.Value
	}
	if m, ok := b.masks[t]; ok {
		return m
	}
	m := new(big.Int).Set(bigMinusOne)
	switch t.Op {
	case OpIte:
		m.Or(b.possibleBits(t.Args[1]), b.possibleBits(t.Args[2]))
	case OpBitOr, OpBitXor:
		m.Or(b.possibleBits(t.Args[0]), b.possibleBits(t.Args[1]))
	case OpBitAnd:
		m.And(b.possibleBits(t.Args[0]), b.possibleBits(t.Args[1]))
	case OpMod:
		if t.Args[1].Op == OpInt {
			m = fromLowestBit(m.Or(b.possibleBits(t.Args[0]), t.Args[1].Value))
		}
	case OpSum:
		m = b.possibleBitsOfSum(t)
	}
	if lo, hi := b.Bounds(t); lo != nil && hi != nil && lo.Sign() >= 0 {
		m.And(m, sub(pow2(hi.BitLen()), bigOne))
	}
	b.masks[t] = m
	return m
}

func (b *Builder) possibleBitsOfSum(t *Term) *big.Int {
	all, carries := new(big.Int).Set(t.Value), false
	for i, a := range t.Args {
		c := t.Coeffs[i]
		shift := c.TrailingZeroBits()
		m := new(big.Int).Lsh(b.possibleBits(a), shift)
		carries = carries || c.Sign() < 0 || c.BitLen() != int(shift)+1 || new(big.Int).And(all, m).Sign() != 0
		all.Or(all, m)
	}
	if carries {
		return fromLowestBit(all)
	}
	return all
}

// fromLowestBit returns the mask of every bit from the lowest one of m upwards.
func fromLowestBit(m *big.Int) *big.Int {
	return new(big.Int).Lsh(bigMinusOne, m.TrailingZeroBits())
}
