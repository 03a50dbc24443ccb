// Package num is exact rational arithmetic that does not allocate for the
// numbers of Go programs: integers around 2^64, those over a power of two, and small fractions.
package num

import (
	"cmp"
	"math/big"
	"math/bits"

	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A Rat is an immutable rational. The zero value is 0. Each number has one representation.
type Rat struct {
	lo    uint64 // the numerator in 128-bit two's complement
	hi    int64
	den   int64    // -n stands for 2^n; any other denominator, and its numerator, are below smallLimit
	large *big.Rat // whatever does not fit
}

const (
	smallLimit = 1 << 31
	hiLimit    = 1 << 61 // integers lie strictly within ±2^125, so a sum cannot overflow
)

// One is 1.
var One = Int(1)

// Int returns v as a Rat.
func Int(v int64) Rat { return Rat{lo: uint64(v), hi: v >> 63} }

// FromBig returns v as a Rat.
func FromBig(v *big.Int) Rat {
	if v.IsInt64() {
		return Int(v.Int64())
	}
	if v.BitLen() > 125 {
		return Rat{large: new(big.Rat).SetInt(v)}
	}
	var halves [2]uint64
	for i, w := range v.Bits() {
		at := i * bits.UintSize
		halves[at/64] |= uint64(w) << (at % 64)
	}
	r := Rat{lo: halves[0], hi: int64(halves[1])}
	if v.Sign() < 0 {
		return r.Neg()
	}
	return r
}

func fromRat(r *big.Rat) Rat {
	if r.IsInt() {
		return FromBig(r.Num())
	}
	if places := r.Denom().TrailingZeroBits(); r.Denom().BitLen() == int(places)+1 {
		if n := FromBig(r.Num()); n.large == nil && places <= maxPlaces {
			n.den = -int64(places)
			return n
		}
	} else if r.Num().BitLen() <= 31 && r.Denom().BitLen() <= 31 {
		x := Int(r.Num().Int64())
		x.den = r.Denom().Int64()
		return x
	}
	return Rat{large: r}
}

// fraction returns n/d for a positive d.
func fraction(n, d int64) Rat {
	g, h := max(n, -n), d
	for h != 0 {
		g, h = h, g%h
	}
	n, d = n/g, d/g
	x := Int(n)
	if d&(d-1) == 0 {
		x.den = -int64(bits.TrailingZeros64(uint64(d)))
		return x
	}
	if d >= smallLimit || max(n, -n) >= smallLimit {
		return Rat{large: big.NewRat(n, d)}
	}
	x.den = d
	return x
}

func (x Rat) wide() bool { return x.den == 0 && x.large == nil }

// small returns x as a fraction whose products cannot overflow.
func (x Rat) small() (n, d int64, ok bool) {
	n, d = int64(x.lo), x.den
	if d <= 0 {
		d = 1 << min(x.places(), 31)
	}
	return n, d, x.large == nil && x.hi == n>>63 && -smallLimit < n && n < smallLimit && d < smallLimit
}

func (x Rat) numerator() *big.Int {
	if v := int64(x.lo); x.hi == v>>63 {
		return big.NewInt(v)
	}
	n := big.NewInt(x.hi)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(x.lo))
}

func (x Rat) rat() *big.Rat {
	switch {
	case x.large != nil:
		return x.large
	case x.den < 0:
		return new(big.Rat).SetFrac(x.numerator(), new(big.Int).Lsh(big.NewInt(1), x.places()))
	case x.den > 0:
		return big.NewRat(int64(x.lo), x.den)
	}
	return new(big.Rat).SetInt(x.numerator())
}

// Big returns the integer x, which must not be modified.
func (x Rat) Big() *big.Int {
	if x.large != nil {
		return x.large.Num()
	}
	return x.numerator()
}

// Int64 returns x if it is an integer that fits.
func (x Rat) Int64() (int64, bool) { return int64(x.lo), x.wide() && x.hi == int64(x.lo)>>63 }

func (x Rat) String() string { return x.rat().RatString() }

// IsInt reports whether x is an integer.
func (x Rat) IsInt() bool { return x.den == 0 && (x.large == nil || x.large.IsInt()) }

// IsZero reports whether x is 0.
func (x Rat) IsZero() bool { return x == Rat{} }

// IsUnit reports whether x is 1 or -1.
func (x Rat) IsUnit() bool { return x == Rat{lo: 1} || x == Rat{lo: 1<<64 - 1, hi: -1} }

// Cost is about how many times slower than usual arithmetic on x is.
func (x Rat) Cost() int {
	if x.large == nil {
		return 1
	}
	return 32 + (x.large.Num().BitLen()+x.large.Denom().BitLen())/8
}

// Hash returns the same number for equal values.
func (x Rat) Hash() uint64 {
	if x.large != nil {
		return uint64(x.large.Num().Bits()[0]) + uint64(x.large.Num().BitLen())
	}
	return x.lo + uint64(x.hi)*mix.Golden + uint64(x.den)<<32
}

// Sign returns -1, 0 or 1.
func (x Rat) Sign() int {
	switch {
	case x.large != nil:
		return x.large.Sign()
	case x.hi < 0:
		return -1
	case x.hi == 0 && x.lo == 0:
		return 0
	}
	return 1
}

// Equal reports whether x is y.
func (x Rat) Equal(y Rat) bool {
	return x == y || x.large != nil && y.large != nil && x.large.Cmp(y.large) == 0
}

// Cmp returns the sign of x - y.
func (x Rat) Cmp(y Rat) int {
	switch {
	case !x.wide() || !y.wide():
		return x.cmpFractions(y)
	case x.hi != y.hi:
		return cmp.Compare(x.hi, y.hi)
	}
	return cmp.Compare(x.lo, y.lo)
}

func (x Rat) cmpFractions(y Rat) int {
	a, b, xSmall := x.small()
	c, d, ySmall := y.small()
	switch {
	case xSmall && ySmall:
		return cmp.Compare(a*d, c*b)
	case x.Sign() != y.Sign():
		return cmp.Compare(x.Sign(), y.Sign())
	case xSmall && y.wide():
		return -y.Sign()
	case ySmall && x.wide():
		return x.Sign()
	case x.dyadic() && y.dyadic():
		if a, b, _, ok := aligned(x, y); ok {
			return a.Cmp(b)
		}
	}
	return x.rat().Cmp(y.rat())
}
