package termtest

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

func onIntegers(op term.Op, x, y *big.Int) any {
	z := new(big.Int)
	switch {
	case op == term.OpLe:
		return x.Cmp(y) <= 0
	case op == term.OpMul:
		return z.Mul(x, y)
	case op == term.OpBitAnd:
		return z.And(x, y)
	case op == term.OpBitOr:
		return z.Or(x, y)
	case op == term.OpBitXor:
		return z.Xor(x, y)
	case op == term.OpPow2 && x.Sign() >= 0:
		return z.Lsh(integer(1), uint(small(x)))
	case op == term.OpPow2 || y.Sign() == 0:
		return z
	case op == term.OpDiv:
		return z.Div(x, y)
	case op == term.OpMod:
		return z.Mod(x, y)
	}
	panic(fmt.Sprint("termtest: no meaning for operator ", op))
}

func onSequence(op term.Op, s sequence, args []any) any {
	switch op {
	case term.OpLen:
		return integer(len(s))
	case term.OpConcat:
		return slices.Concat(s, args[0].(sequence))
	case term.OpStringLess:
		return slices.CompareFunc(s, args[0].(sequence), func(x, y any) int { return small(x) - small(y) }) < 0
	case term.OpExtract:
		if offset, n := small(args[0]), small(args[1]); n > 0 {
			return s[offset : offset+n]
		}
		return sequence{}
	}
	if i := small(args[0]); i >= 0 && i < len(s) {
		return s[i]
	}
	return integer(201) // a guarded term must not depend on this
}

func onSet(op term.Op, s set, args []any) any {
	switch {
	case op == term.OpSelect:
		return slices.Contains(s, small(args[0]))
	case op == term.OpStore:
		key := small(args[0])
		return members(func(k int) bool { return k == key && args[1].(bool) || k != key && slices.Contains(s, k) })
	case op == term.OpCard || len(s) == 0:
		return integer(len(s))
	case op == term.OpSetMin:
		return integer(s[0])
	}
	return integer(s[len(s)-1])
}

func wrap(x *big.Int, bits int, signed bool) *big.Int {
	period := new(big.Int).Lsh(integer(1), uint(bits))
	r := new(big.Int).Mod(x, period)
	if signed && r.Bit(bits-1) == 1 {
		r.Sub(r, period)
	}
	return r
}

// unlessZero lifts a division to one that is 0 for a zero divisor.
func unlessZero(divide func(z, x, y *big.Int) *big.Int) func(z, x, y *big.Int) *big.Int {
	return func(z, x, y *big.Int) *big.Int {
		if y.Sign() == 0 {
			return z
		}
		return divide(z, x, y)
	}
}

// shift lifts a shift to one that is 0 for a negative count.
func shift(by func(z, x *big.Int, n uint) *big.Int) func(z, x, y *big.Int) *big.Int {
	return func(z, x, y *big.Int) *big.Int {
		if y.Sign() < 0 {
			return z
		}
		return by(z, x, uint(small(y)))
	}
}
