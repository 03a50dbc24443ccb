package term_test

import (
	"flag"
	"math/big"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/core/term/termtest"
)

var seeds = flag.Uint64("seeds", 300, "how many random terms of each kind to try")

func TestSimplifyingKeepsTheMeaning(t *testing.T) {
	for _, theories := range []termtest.Theory{
		termtest.Machine, termtest.Machine | termtest.Nonlinear, termtest.Data, termtest.Strings,
		termtest.Sets | termtest.Sizes | termtest.Quantifiers, termtest.All,
	} {
		for seed := range *seeds {
			g := termtest.NewGenerator(seed, theories)
			b := g.Terms
			for _, e := range []termtest.Expr{g.Of(b.IntSort, 4), g.Formula(4)} {
				for world := range uint64(4) {
					w := termtest.NewWorld(4*seed + world)
					got, want := w.Eval(e.Term), e.Meaning(w)
					if !termtest.Same(got, want) {
						t.Fatalf("theories %b, seed %d: %v is %v, want %v", theories, seed, e.Term, got, want)
					}
					checkBounds(t, b, w, e.Term)
				}
			}
		}
	}
}

func checkBounds(t *testing.T, b *term.Builder, w *termtest.World, e *term.Term) {
	if e.Sort != b.IntSort {
		return
	}
	n := w.Eval(e).(*big.Int)
	if lo, hi := b.Bounds(e); lo != nil && n.Cmp(lo) < 0 || hi != nil && n.Cmp(hi) > 0 {
		t.Fatalf("%v is %v, outside its bounds [%v, %v]", e, n, lo, hi)
	}
}
