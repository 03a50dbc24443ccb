package debug

import (
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

func TestFormulasReadAsWritten(t *testing.T) {
	b := term.NewBuilder()
	n, i, other := b.Fresh("n", b.IntSort), b.Fresh("i", b.IntSort), b.Fresh("n", b.IntSort)
	for formula, want := range map[*term.Term][]string{
		b.Less(i, n):                            {"i + 1 <= n"},
		b.Less(b.Int(3), n):                     {"n > 3"},
		b.Less(b.Add(n, n), b.Add(i, b.Int(5))): {"i + 5 > 2*n"},
		b.Eq(n, other):                          {"n == n'2"},
		b.And(b.Less(i, n), b.Eq(i, other)):     {"i + 1 <= n", "n'2 == i"},
	} {
		if got := NewTermPrinter(formula).Conjuncts(formula); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", formula, got, want)
		}
	}
}

func TestSharedPartsAreSpeltOutOnce(t *testing.T) {
	const depth = 40
	b := term.NewBuilder()
	pair := b.NewFunc("pair", []*term.Sort{b.IntSort, b.IntSort}, b.IntSort)
	tree := b.Fresh("leaf", b.IntSort)
	for range depth {
		tree = b.App(pair, tree, tree)
	}
	size, p := b.Size(), NewTermPrinter(tree)
	text := p.Conjuncts(tree)[0]
	definitions := p.Definitions()
	if len(definitions) == 0 || len(definitions) > depth || len(text) > 2*longPart || !strings.Contains(definitions[0], "leaf") {
		t.Errorf("got %s, with %q", text, definitions)
	}
	if again := p.Conjuncts(tree)[0]; again != text || len(p.Definitions()) > 0 || b.Size() != size {
		t.Errorf("printing again gave %s, new names or new terms", again)
	}
}
