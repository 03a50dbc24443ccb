package term_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/core/term/termtest"
)

func TestForkBuildsAsItsOriginDoes(t *testing.T) {
	for seed := range *seeds {
		g := termtest.NewGenerator(seed, termtest.All)
		b, p, q, n := g.Terms, g.Formula(4).Term, g.Formula(4).Term, g.Of(g.Terms.IntSort, 3).Term
		size, fork := b.Size(), b.Fork()
		build := func(b *term.Builder, p, q, n *term.Term) *term.Term {
			v := b.Var("v", b.IntSort)
			return b.Subst(b.Forall([]*term.Term{v}, b.Ite(p, q, b.Less(v, b.Mul(n, n)))), map[*term.Term]*term.Term{q: b.Not(p)})
		}
		got := build(fork, fork.CopyOf(p), fork.CopyOf(q), fork.CopyOf(n))
		if b.Size() != size {
			t.Fatalf("seed %d: the fork added terms to its origin", seed)
		}
		if want := build(b, p, q, n); got.String() != want.String() || got.ID != want.ID {
			t.Fatalf("seed %d: the fork built %v, and its origin %v", seed, got, want)
		}
		term.Walk(got, func(part *term.Term) bool {
			if fork.CopyOf(part) != part {
				t.Fatalf("seed %d: %v belongs to the origin", seed, part)
			}
			return true
		})
	}
}
