package smtlib

import (
	"fmt"
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

const (
	// tabulatedPowers is how many powers of two are written out.
	tabulatedPowers = 66
	// blastLimit is the widest bit operation that is defined bit by bit. Wider ones obey only laws of order.
	blastLimit = 33
)

func within(x string, lo, hi *big.Int) (parts []string) {
	if lo != nil {
		parts = append(parts, call("<=", numeral(lo), x))
	}
	if hi != nil {
		parts = append(parts, call("<=", x, numeral(hi)))
	}
	return parts
}

func power(n int) string { return new(big.Int).Lsh(big.NewInt(1), uint(n)).String() }

func (e *encoder) arithmetic(t *term.Term) string {
	switch t.Op {
	case term.OpDiv, term.OpMod:
		operator := map[term.Op]string{term.OpDiv: "div", term.OpMod: "mod"}[t.Op]
		if t.Op == term.OpMod && t.Args[1].Op == term.OpInt && t.Closed() {
			// Through the quotient, the bytes of a word add up to it without any search.
			self := call("-", e.name(t.Args[0]), call("*", e.name(t.Args[1]), e.name(e.b.Div(t.Args[0], t.Args[1]))))
			e.assert(below(self, e.name(t.Args[1])))
			return self
		}
		x, y := e.expr(t.Args[0]), e.name(t.Args[1])
		if t.Args[1].Op == term.OpInt {
			return call(operator, x, y)
		}
		return call("ite", call("=", y, "0"), "0", call(operator, x, y))
	case term.OpPow2:
		return e.powerOfTwo(t.Args[0])
	}
	x, y := e.name(t.Args[0]), e.name(t.Args[1])
	and := e.bitAnd(t.Args[0], t.Args[1])
	self := map[term.Op]string{
		term.OpBitAnd: and,
		term.OpBitOr:  call("-", call("+", x, y), and),
		term.OpBitXor: call("-", call("+", x, y), call("*", "2", and)),
	}[t.Op]
	if lo, hi := e.b.Bounds(t); t.Closed() {
		e.assert(conjunction(within(self, lo, hi)...))
	}
	return self
}

func (e *encoder) powerOfTwo(exponent *term.Term) string {
	n, count := e.name(exponent), tabulatedPowers
	beyond := "0"
	if _, hi := e.b.Bounds(exponent); hi != nil && hi.Cmp(big.NewInt(tabulatedPowers)) < 0 {
		count = int(hi.Int64()) + 1
	} else {
		e.inexact = true
		beyond = e.applyWithAxiom("huge", []*term.Term{exponent}, e.b.IntSort, func(self string, _ []string) string {
			return call(">=", self, power(tabulatedPowers))
		})
	}
	for k := count - 1; k >= 0; k-- {
		beyond = call("ite", call("<=", n, fmt.Sprint(k)), power(k), beyond)
	}
	return call("ite", call("<", n, "0"), "0", beyond)
}

// width returns how many bits, with the sign, hold the operands; or 0 if they are unbounded.
func (e *encoder) width(operands ...*term.Term) (bits int) {
	for _, t := range operands {
		lo, hi := e.b.Bounds(t)
		if lo == nil || hi == nil {
			return 0
		}
		bits = max(bits, lo.BitLen()+1, hi.BitLen()+1)
	}
	return bits
}

func (e *encoder) bitAnd(x, y *term.Term) string {
	self := e.applyWithAxiom("band", []*term.Term{x, y}, e.b.IntSort, func(self string, args []string) string {
		x, y := args[0], args[1]
		negative := func(x string) string { return call("<", x, "0") }
		return conjunction(
			call("=", negative(self), call("and", negative(x), negative(y))),
			call("=", call("<", call("+", x, y), self), call("or", negative(x), negative(y))),
			call("or", negative(x), call("<=", self, x)),
			call("or", negative(y), call("<=", self, y)))
	})
	bits := e.width(x, y)
	if bits == 0 || bits > blastLimit || !x.Closed() || !y.Closed() {
		e.inexact = true
		return self
	}
	e.assert(call("=", self, fromBits(bits, func(i int) string { return call("and", e.bit(x, i), e.bit(y, i)) })))
	return self
}

// fromBits returns the integer with those bits, of which the last is the sign.
func fromBits(n int, bit func(int) string) string {
	parts := []string{"0", call("ite", bit(n-1), call("-", power(n-1)), "0")}
	for i := range n - 1 {
		parts = append(parts, call("ite", bit(i), power(i), "0"))
	}
	return call("+", parts...)
}

// bit returns a Boolean constant for bit i of a closed and bounded term.
func (e *encoder) bit(t *term.Term, i int) string {
	n := e.width(t)
	symbol := func(i int) string { return e.declare(fmt.Sprintf("b%d_%d", t.ID, i), nil, e.b.BoolSort) }
	if e.first(fmt.Sprint("bits of ", t.ID)) {
		e.assert(call("=", e.name(t), fromBits(n, symbol)))
	}
	return symbol(min(i, n-1))
}
