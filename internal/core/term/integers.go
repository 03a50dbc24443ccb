package term

import "math/big"

// smallInts is how many integers on each side of zero are made once, for all builders.
const smallInts = 1024

var smallBigs = func() *[2 * smallInts]big.Int {
	all, words := new([2 * smallInts]big.Int), new([smallInts + 1]big.Word)
	for i := range all {
		magnitude := max(i-smallInts, smallInts-i)
		words[magnitude] = big.Word(magnitude)
		all[i].SetBits(words[magnitude : magnitude+1 : magnitude+1])
		if i < smallInts {
			all[i].Neg(&all[i])
		}
	}
	return all
}()

var bigZero, bigOne, bigMinusOne, big255 = bigOf(0), bigOf(1), bigOf(-1), bigOf(255)

func bigOf(v int64) *big.Int {
	if -smallInts <= v && v < smallInts {
		return &smallBigs[v+smallInts]
	}
	return big.NewInt(v)
}

// short returns two integers as int64s, if they are so small that neither their sum nor their product overflows.
func short(x, y *big.Int) (v, w int64, ok bool) {
	if x.BitLen() > 31 || y.BitLen() > 31 {
		return 0, 0, false
	}
	return x.Int64(), y.Int64(), true
}

// The operations below never modify an operand. Their result may be an operand or a shared value, so it must not be modified.

func add(x, y *big.Int) *big.Int {
	switch {
	case x.Sign() == 0:
		return y
	case y.Sign() == 0:
		return x
	}
	if v, w, ok := short(x, y); ok {
		return bigOf(v + w)
	}
	return new(big.Int).Add(x, y)
}

func mul(x, y *big.Int) *big.Int {
	switch {
	case isOne(x) || y.Sign() == 0:
		return y
	case isOne(y) || x.Sign() == 0:
		return x
	}
	if v, w, ok := short(x, y); ok {
		return bigOf(v * w)
	}
	return new(big.Int).Mul(x, y)
}

func sub(x, y *big.Int) *big.Int {
	if v, w, ok := short(x, y); ok {
		return bigOf(v - w)
	}
	return new(big.Int).Sub(x, y)
}

func div(x, y *big.Int) *big.Int {
	if isOne(y) {
		return x
	}
	if v, w, ok := short(x, y); ok && v%w == 0 { // with a remainder, Go's division is not Euclid's
		return bigOf(v / w)
	}
	return new(big.Int).Div(x, y)
}

func neg(x *big.Int) *big.Int    { return mul(x, bigMinusOne) }
func abs(x *big.Int) *big.Int    { return new(big.Int).Abs(x) }
func mod(x, y *big.Int) *big.Int { return new(big.Int).Mod(x, y) }
func gcd(x, y *big.Int) *big.Int { return new(big.Int).GCD(nil, nil, x, y) }
func pow2(n int) *big.Int        { return new(big.Int).Lsh(bigOne, uint(n)) }
func isOne(x *big.Int) bool      { return x.IsInt64() && x.Int64() == 1 }
