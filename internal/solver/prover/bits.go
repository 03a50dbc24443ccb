package prover

import (
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// widthLimit is the most bits that a term is written out in.
const widthLimit = 260

// A word is an integer in two's complement, lowest bit first. The last bit is the sign, and repeats.
type word []*term.Term

func (w word) bit(i int) *term.Term { return w[min(i, len(w)-1)] }

func makeWord(width int, bit func(int) *term.Term) word {
	w := make(word, width)
	for i := range w {
		w[i] = bit(i)
	}
	return w
}

// width returns how many bits hold t, with the sign; or 0 if that is too many.
func (s *search) width(t *term.Term) int {
	lo, hi := s.b.Bounds(t)
	if lo == nil || hi == nil {
		return 0
	}
	if n := max(new(big.Int).Not(lo).BitLen(), hi.BitLen()) + 1; n <= widthLimit {
		return n
	}
	return 0
}

func powerOfTwo(t *term.Term) (int, bool) {
	if t.Op != term.OpInt || t.Value.Sign() <= 0 {
		return 0, false
	}
	k := t.Value.BitLen() - 1
	return k, int(t.Value.TrailingZeroBits()) == k
}

// A circuit is the bits of a term, as formulas over the bits of its inputs.
type circuit struct {
	bits  word
	input bool // the bits are new constants
}

// word returns the bits of t, or nil if it is not bounded.
func (s *search) word(t *term.Term) word {
	c, ok := s.known.circuits[t]
	if width := s.width(t); !ok && width > 0 {
		s.steps += 40 * width
		c.bits = s.wire(t, width)
		if c.bits == nil {
			c = circuit{makeWord(width, func(int) *term.Term { return s.b.Fresh("bit", s.b.BoolSort) }), true}
		}
		if lo, _ := s.b.Bounds(t); lo.Sign() >= 0 {
			c.bits[width-1] = s.b.False
		}
		s.known.circuits[t] = c
	}
	return c.bits
}

// wire computes the bits of t from those of its arguments. It returns nil if it cannot.
func (s *search) wire(t *term.Term, width int) word {
	b := s.b
	switch t.Op {
	case term.OpInt:
		return makeWord(width, func(i int) *term.Term { return b.Bool(t.Value.Bit(i) == 1) })
	case term.OpSum:
		return s.wireSum(t, width)
	case term.OpPow2:
		return s.shift(word{b.True, b.False}, t.Args[0], 1, width)
	case term.OpMul, term.OpDiv:
		x, y := t.Args[0], t.Args[1]
		if t.Op == term.OpMul && x.Op == term.OpPow2 {
			x, y = y, x
		}
		if y.Op == term.OpPow2 && t.Op == term.OpMul {
			return s.shift(s.word(x), y.Args[0], 1, width)
		} else if y.Op == term.OpPow2 {
			return s.shift(s.word(x), y.Args[0], -1, width)
		}
	}
	gate := s.gate(t)
	if gate == nil {
		return nil
	}
	x, y := s.word(t.Args[len(t.Args)-2]), s.word(t.Args[len(t.Args)-1])
	if x == nil || y == nil {
		return nil
	}
	return makeWord(width, func(i int) *term.Term { return gate(x, y, i) })
}

// gate returns how each bit of t follows from its last two arguments, or nil.
func (s *search) gate(t *term.Term) func(x, y word, i int) *term.Term {
	b := s.b
	switch t.Op {
	case term.OpIte:
		return func(x, y word, i int) *term.Term { return b.Ite(t.Args[0], x.bit(i), y.bit(i)) }
	case term.OpBitAnd:
		return func(x, y word, i int) *term.Term { return b.And(x.bit(i), y.bit(i)) }
	case term.OpBitOr:
		return func(x, y word, i int) *term.Term { return b.Or(x.bit(i), y.bit(i)) }
	case term.OpBitXor:
		return func(x, y word, i int) *term.Term { return b.Not(b.Eq(x.bit(i), y.bit(i))) }
	case term.OpDiv, term.OpMod:
		k, ok := powerOfTwo(t.Args[1])
		if ok && t.Op == term.OpDiv {
			return func(x, _ word, i int) *term.Term { return x.bit(i + k) }
		} else if ok {
			return func(x, _ word, i int) *term.Term { return b.And(b.Bool(i < k), x.bit(i)) }
		}
	}
	return nil
}

func (s *search) shifted(x word, by, width int) word {
	return makeWord(width, func(i int) *term.Term {
		if i < by {
			return s.b.False
		}
		return x.bit(i - by)
	})
}

// shift moves x by count places: up if direction is 1, and down if it is -1. A negative count gives 0.
func (s *search) shift(x word, count *term.Term, direction, width int) word {
	n := s.word(count)
	if x == nil || n == nil {
		return nil
	}
	wide := max(width, len(x))
	for stage, on := range n[:len(n)-1] {
		before, moved := x, s.shifted(x, direction*min(1<<min(stage, 30), wide), wide)
		x = makeWord(wide, func(i int) *term.Term { return s.b.Ite(on, moved[i], before.bit(i)) })
		s.steps += 20 * wide
	}
	return makeWord(width, func(i int) *term.Term { return s.b.And(s.b.Not(n[len(n)-1]), x.bit(i)) })
}

// wireSum adds modulo 2^width, which is exact because the result fits.
func (s *search) wireSum(t *term.Term, width int) word {
	b := s.b
	sum := s.wire(b.BigInt(t.Value), width)
	for i, a := range t.Args {
		x, k := s.word(a), new(big.Int).Abs(t.Coeffs[i])
		if x == nil {
			return nil
		}
		subtract := b.Bool(t.Coeffs[i].Sign() < 0)
		for by := range min(k.BitLen(), width) {
			if k.Bit(by) == 0 {
				continue
			}
			s.steps += 40 * width
			carry := subtract
			for j, bit := range s.shifted(x, by, width) {
				same := b.Eq(sum[j], b.Not(b.Eq(bit, subtract)))
				sum[j], carry = b.Eq(same, carry), b.Ite(same, sum[j], carry)
			}
		}
	}
	return sum
}

// compareWords returns x <= y for OpLe, and x == y for OpEq.
func (s *search) compareWords(op term.Op, x, y word) *term.Term {
	b, width := s.b, max(len(x), len(y))
	s.steps += 20 * width
	if op == term.OpEq {
		return b.And(makeWord(width, func(i int) *term.Term { return b.Eq(x.bit(i), y.bit(i)) })...)
	}
	atMost := b.True
	for i := range width {
		greater := y
		if i == width-1 {
			greater = x // the sign counts against
		}
		atMost = b.Ite(b.Eq(x.bit(i), y.bit(i)), atMost, greater.bit(i))
	}
	return atMost
}
