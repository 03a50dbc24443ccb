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
		if sum := addNumerators(x, y); sum.fits() {
			return sum
		}
	} else if x.dyadic() && y.dyadic() {
		a, b, places, ok := aligned(x, y)
		if sum, fits := addNumerators(a, b).over(places); ok && fits {
			return sum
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
	case x.dyadic() && y.dyadic():
		if p, ok := mulDyadic(x, y); ok {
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

// Quo returns x / y exactly. The divisor must not be zero.
func (x Rat) Quo(y Rat) Rat {
	if y.IsUnit() || x.IsZero() {
		return x.Mul(y)
	}
	if r, ok := y.reciprocal(); ok {
		return x.Mul(r)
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
	case x.den < 0:
		return x.shiftedDown(x.places())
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
