package prover

import (
	"math/big"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/core/term/termtest"
)

// Few random queries are hard enough to reach the circuits, so they are checked directly.
func TestCircuitsComputeTheirTerms(t *testing.T) {
	checked := 0
	for seed := range uint64(250) {
		g, world := termtest.NewGenerator(seed, termtest.Machine|termtest.Nonlinear), termtest.NewWorld(seed)
		b, s := g.Terms, new(search)
		s.reset(Query{Terms: b})
		small := func() *term.Term { return b.Wrap(g.Of(b.IntSort, 2).Term, 8, seed%2 == 0) }
		count := b.Sub(b.Mod(small(), b.Int(12)), b.Int(2))
		x := []func(x, y *term.Term) *term.Term{b.BitAnd, b.BitOr, b.BitXor, b.Sub}[seed/2%4](small(), b.Shl(small(), count))
		y := b.Add(b.Shr(small(), count), b.Mul(b.Int(-3), small()))
		if s.word(x) == nil || s.word(y) == nil {
			continue
		}
		s.noteInputs(x)
		s.noteInputs(y)
		inputs := map[*term.Term]*term.Term{}
		for _, input := range s.inputs {
			for i, bit := range s.word(input) {
				if !bit.IsConst() {
					inputs[bit] = b.Bool(world.Eval(input).(*big.Int).Bit(i) == 1)
				}
			}
		}
		holds := func(f *term.Term) bool { return world.Eval(b.Subst(f, inputs)).(bool) }
		for _, e := range []*term.Term{x, y} {
			want := world.Eval(e).(*big.Int)
			if !holds(s.compareWords(term.OpEq, s.word(e), s.word(b.BigInt(want)))) {
				t.Fatalf("seed %d: the circuit of %v does not give %v", seed, e, want)
			}
		}
		for op, want := range map[term.Op]*term.Term{term.OpLe: b.LessEq(x, y), term.OpEq: b.Eq(x, y)} {
			if holds(s.compareWords(op, s.word(x), s.word(y))) != world.Eval(want).(bool) {
				t.Fatalf("seed %d: the circuit of %v is wrong", seed, want)
			}
		}
		checked++
	}
	if checked < 200 {
		t.Errorf("only %d terms had circuits", checked)
	}
}
