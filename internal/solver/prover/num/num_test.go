package num

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// edgy returns a number near a size at which the representation changes.
func edgy(r *rand.Rand) *big.Int {
	n := new(big.Int).Lsh(big.NewInt(1), []uint{0, 3, 30, 31, 32, 62, 63, 64, 120, 121, 124, 125, 126, 128}[r.IntN(14)])
	n.Add(n, big.NewInt(r.Int64N(2)*(r.Int64N(5)-2)))
	if r.IntN(2) == 0 {
		n.Neg(n)
	}
	return n
}

func TestAgreesWithBigRat(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func() *big.Rat {
		if d := edgy(r); r.IntN(2) == 0 && d.Sign() != 0 {
			return new(big.Rat).SetFrac(edgy(r), d)
		}
		return new(big.Rat).SetInt(edgy(r))
	}
	for range 50000 {
		a, b := random(), random()
		x, y := fromRat(a), fromRat(b)
		check := func(op string, got Rat, want *big.Rat) {
			if w := fromRat(want); got.rat().Cmp(want) != 0 || !got.Equal(w) || got.Hash() != w.Hash() || got.IsInt() != want.IsInt() {
				t.Fatalf("%v %s %v = %#v, want %#v", a, op, b, got, w)
			}
		}
		check("+", x.Add(y), new(big.Rat).Add(a, b))
		check("-", x.Sub(y), new(big.Rat).Sub(a, b))
		check("*", x.Mul(y), new(big.Rat).Mul(a, b))
		check("floor", x.Floor(), new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())))
		if x.Cmp(y) != a.Cmp(b) || x.Sign() != a.Sign() {
			t.Fatalf("%v and %v compare wrongly", a, b)
		}
		if b.Sign() == 0 {
			continue
		}
		check("/", x.Quo(y), new(big.Rat).Quo(a, b))
		if a.IsInt() && b.IsInt() {
			_, rest := x.DivMod(y)
			check("mod", rest, new(big.Rat).SetInt(new(big.Int).Mod(a.Num(), b.Num())))
			check("gcd", GCD(x, y), new(big.Rat).SetInt(new(big.Int).GCD(nil, nil, a.Num(), b.Num())))
		}
	}
}
