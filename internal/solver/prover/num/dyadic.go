package num

import "math/bits"

// A dyadic number is a wide numerator over a power of two. Taking words apart
// into bytes, and wrapping them, makes almost no other fractions.

// maxPlaces is the most binary places that a dyadic number has.
const maxPlaces = 120

func (x Rat) dyadic() bool { return x.den <= 0 && x.large == nil }

// places returns the number of binary places of a dyadic number.
func (x Rat) places() uint { return uint(-x.den) }

func (x Rat) trailingZeros() uint {
	if x.lo != 0 {
		return uint(bits.TrailingZeros64(x.lo))
	}
	return 64 + uint(bits.TrailingZeros64(uint64(x.hi)))
}

// shiftedDown returns the numerator of x divided by 2^n, rounded down.
func (x Rat) shiftedDown(n uint) Rat {
	if n >= 64 {
		return Rat{lo: uint64(x.hi >> (n - 64)), hi: x.hi >> 63}
	}
	return Rat{lo: x.lo>>n | uint64(x.hi)<<(64-n), hi: x.hi >> n}
}

// shiftedUp returns the numerator of x times 2^n, and whether it fits.
func (x Rat) shiftedUp(n uint) (Rat, bool) {
	r := Rat{lo: x.lo << n, hi: x.hi<<n | int64(x.lo>>(64-n))}
	if n >= 64 {
		r = Rat{hi: int64(x.lo << (n - 64))}
	}
	return r, r.fits() && r.shiftedDown(n) == Rat{lo: x.lo, hi: x.hi}
}

func (x Rat) fits() bool {
	return -hiLimit <= x.hi && x.hi < hiLimit && (x.hi != -hiLimit || x.lo != 0)
}

// over returns the integer x divided by 2^places, and whether it fits.
func (x Rat) over(places uint) (Rat, bool) {
	if x.IsZero() {
		return x, true
	}
	n := min(places, x.trailingZeros())
	r := x.shiftedDown(n)
	r.den = -int64(places - n)
	return r, r.fits() && places-n <= maxPlaces
}

// aligned returns the numerators of two dyadic numbers over one denominator.
func aligned(x, y Rat) (a, b Rat, places uint, ok bool) {
	places = max(x.places(), y.places())
	a, aFits := x.shiftedUp(places - x.places())
	b, bFits := y.shiftedUp(places - y.places())
	return a, b, places, aFits && bFits
}

func addNumerators(x, y Rat) Rat {
	lo, carry := bits.Add64(x.lo, y.lo, 0)
	return Rat{lo: lo, hi: x.hi + y.hi + int64(carry)}
}

func mulDyadic(x, y Rat) (Rat, bool) {
	p, ok := mulMagnitudes(x.Abs(), y.Abs())
	if x.hi^y.hi < 0 {
		p = p.Neg()
	}
	p, fits := p.over(x.places() + y.places())
	return p, ok && fits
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

// reciprocal returns 1/x if x is a power of two or its negative.
func (x Rat) reciprocal() (Rat, bool) {
	zeros := x.trailingZeros()
	sign := x.shiftedDown(zeros)
	if !x.dyadic() || !sign.IsUnit() {
		return x, false
	}
	if x.den < 0 {
		return sign.shiftedUp(x.places())
	}
	return sign.over(zeros)
}
