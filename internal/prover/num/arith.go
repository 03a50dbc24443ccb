package num

import (
	"math/big"
	"math/bits"
)

// Neg returns -x.
func (x Rat) Neg() Rat {
	if x.large != nil {
		return Rat{large: new(big.Rat).Neg(x.large)}
	}
	lo, borrow := bits.Sub64(0, x.lo, 0)
	return Rat{lo: lo, hi: -x.hi - int64(borrow), den: x.den}
}

// Abs returns the absolute value of x.
func (x Rat) Abs() Rat {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// Add returns x + y.
func (x Rat) Add(y Rat) Rat {
	if x.wide() && y.wide() {
		lo, carry := bits.Add64(x.lo, y.lo, 0)
		if hi := x.hi + y.hi + int64(carry); -hiLimit < hi && hi < hiLimit {
			return Rat{lo: lo, hi: hi}
		}
	}
	a, b, xSmall := x.small()
	c, d, ySmall := y.small()
	switch {
	case xSmall && ySmall:
		return fraction(a*d+c*b, b*d)
	case x.IsZero():
		return y
	case y.IsZero():
		return x
	}
	return fromRat(new(big.Rat).Add(x.rat(), y.rat()))
}

// Sub returns x - y.
func (x Rat) Sub(y Rat) Rat { return x.Add(y.Neg()) }

// Mul returns x * y.
func (x Rat) Mul(y Rat) Rat {
	switch {
	case x == One || y.IsZero():
		return y
	case y == One || x.IsZero():
		return x
	case x.IsUnit():
		return y.Neg()
	case y.IsUnit():
		return x.Neg()
	case x.wide() && y.wide():
		if p, ok := mulMagnitudes(x.Abs(), y.Abs()); ok {
			if x.hi^y.hi < 0 {
				return p.Neg()
			}
			return p
		}
	}
	a, b, xSmall := x.small()
	c, d, ySmall := y.small()
	if xSmall && ySmall {
		return fraction(a*c, b*d)
	}
	return fromRat(new(big.Rat).Mul(x.rat(), y.rat()))
}

func mulMagnitudes(x, y Rat) (Rat, bool) {
	if x.hi != 0 {
		x, y = y, x
	}
	hi, lo := bits.Mul64(x.lo, y.lo)
	over, cross := bits.Mul64(x.lo, uint64(y.hi))
	hi, carry := bits.Add64(hi, cross, 0)
	return Rat{lo: lo, hi: int64(hi)}, x.hi == 0 && over == 0 && carry == 0 && hi < hiLimit
}

// Quo returns x / y exactly. The divisor must not be zero.
func (x Rat) Quo(y Rat) Rat {
	if y.IsUnit() || x.IsZero() {
		return x.Mul(y)
	}
	a, b, xSmall := x.small()
	c, d, ySmall := y.small()
	if xSmall && ySmall {
		if c < 0 {
			c, d = -c, -d
		}
		return fraction(a*d, b*c)
	}
	return fromRat(new(big.Rat).Quo(x.rat(), y.rat()))
}

// Floor rounds down.
func (x Rat) Floor() Rat {
	switch {
	case x.IsInt():
		return x
	case x.large != nil:
		return FromBig(new(big.Int).Div(x.large.Num(), x.large.Denom()))
	}
	n := int64(x.lo)
	return Int(n/x.den + n>>63)
}

// Ceil rounds up.
func (x Rat) Ceil() Rat { return x.Neg().Floor().Neg() }

// DivMod is the Euclidean division of integers. Both results are 0 for a zero divisor.
func (x Rat) DivMod(y Rat) (q, r Rat) {
	if y.IsZero() {
		return y, y
	}
	a, xFits := x.Int64()
	c, yFits := y.Int64()
	if xFits && yFits && c > 0 {
		q = Int(a/c + (a%c)>>63)
	} else {
		q = FromBig(new(big.Int).Div(x.Big(), y.Big()))
	}
	return q, x.Sub(q.Mul(y))
}

// GCD returns the greatest common divisor of two integers, which is never negative.
func GCD(x, y Rat) Rat {
	if x.IsUnit() || y.IsUnit() {
		return One
	}
	for x, y = x.Abs(), y.Abs(); !y.IsZero(); {
		_, r := x.DivMod(y)
		x, y = y, r
	}
	return x
}
