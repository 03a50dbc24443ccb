package term

import (
	"math/big"
	"strings"
	"testing"
)

func ranged(b *Builder, name string, lo, hi int64) *Term {
	f := b.NewFunc(name, nil, b.IntSort)
	f.Lo, f.Hi = big.NewInt(lo), big.NewInt(hi)
	return b.App(f)
}

func TestFolding(t *testing.T) {
	b := NewBuilder()
	n := b.Int
	x, y, p, q := b.Fresh("x", b.IntSort), b.Fresh("y", b.IntSort), b.Fresh("p", b.BoolSort), b.Fresh("q", b.BoolSort)
	hi, lo, word := ranged(b, "hi", 0, 255), ranged(b, "lo", 0, 255), ranged(b, "word", -1<<63, 1<<63-1)
	s, v, w := b.Fresh("s", b.StringSort), b.Var("v", b.IntSort), b.Var("w", b.IntSort)
	set := b.Fresh("set", b.MapSort(b.IntSort, b.BoolSort))
	option := b.DataSort("option", func(*Sort) []Variant {
		return []Variant{{Name: "None"}, {Name: "Some", Fields: []Field{{"value", b.IntSort}}}}
	})
	some := func(t *Term) *Term { return b.Make(option, 1, t) }
	box := b.NewFunc("box", []*Sort{b.IntSort}, b.OpaqueSort("any"))
	box.Injective = true
	next, joined := b.Wrap(b.Add(word, n(1)), 64, true), b.BitOr(b.Shl(hi, n(8)), lo)
	literal := b.Store(b.Store(b.Default(set.Sort), n(3), b.True), n(-2), b.True)
	for name, pair := range map[string][2]*Term{
		"sum":                {b.Add(b.Add(x, n(1)), n(1)), b.Add(n(2), x)},
		"distinct offsets":   {b.Eq(b.Add(x, n(1)), b.Add(x, n(2))), b.False},
		"tightening":         {b.LessEq(b.Mul(n(2), x), n(3)), b.Less(x, n(2))},
		"product":            {b.Mul(x, b.Add(y, n(1))), b.Add(b.Mul(y, x), x)},
		"bounds":             {b.Less(lo, n(256)), b.True},
		"complement":         {b.And(p, q, b.Not(p)), b.False},
		"joined branches":    {b.Or(b.And(p, q), b.And(p, b.Not(q))), p},
		"weakening":          {b.Implies(b.And(p, q), q), b.True},
		"negated condition":  {b.Ite(b.Not(p), x, y), b.Ite(p, y, x)},
		"ite of one variant": {b.Ite(p, some(x), some(y)), some(b.Ite(p, x, y))},
		"test through ite":   {b.Is(b.Ite(p, some(x), b.Make(option, 0)), 1), p},
		"tree of constants":  {b.Eq(b.Ite(p, n(1), b.Ite(q, n(2), n(3))), n(2)), b.And(b.Not(p), q)},
		"injection":          {b.Eq(b.App(box, x), b.App(box, y)), b.Eq(x, y)},
		"wrapped twice":      {b.Wrap(next, 64, true), next},
		"narrowed":           {b.Wrap(next, 8, false), b.Mod(b.Add(word, n(1)), n(256))},
		"disjoint bits":      {joined, b.Add(b.Mul(n(256), hi), lo)},
		"high byte":          {b.Shr(joined, n(8)), hi},
		"low byte":           {b.BitAnd(joined, n(255)), lo},
		"read of a store":    {b.Select(b.Store(set, b.Add(x, n(1)), p), x), b.Select(set, x)},
		"read of a lambda":   {b.Select(b.Lambda(v, b.Less(v, y)), x), b.Less(x, y)},
		"literal set":        {b.Add(b.Card(literal), b.SetMin(literal), b.SetMax(literal)), n(3)},
		"short SeqOf":        {b.SeqOf(b.StringSort, n(3), v, b.Add(v, n('a'+256))), b.String("abc")},
		"whole SeqOf":        {b.SeqOf(b.StringSort, b.Len(s), v, b.At(s, v)), s},
		"past a prefix":      {b.At(b.Concat(b.String("ab"), s), n(2)), b.At(s, n(0))},
		"suffixes":           {b.Eq(b.Concat(s, b.String("/lock")), b.Concat(s, b.String("/data"))), b.False},
		"bad slice":          {b.Extract(b.String("abc"), n(2), n(4)), b.String("")},
		"one point":          {b.Exists([]*Term{v}, b.And(b.Eq(b.Add(v, n(1)), x), b.Less(y, v))), b.Less(y, b.Sub(x, n(1)))},
		"table": {
			b.Exists([]*Term{v}, b.And(b.Less(n(-1), v), b.Less(v, n(2)), b.Select(set, b.At(b.Seq(b.SeqSort(b.IntSort), x, y), v)))),
			b.Not(b.And(b.Not(b.Select(set, x)), b.Not(b.Select(set, y)))),
		},
		"renaming": {b.Forall([]*Term{v}, b.Select(set, v)), b.Forall([]*Term{w}, b.Select(set, w))},
		"no capture": {
			b.Subst(b.Lambda(v, b.Less(v, x)), map[*Term]*Term{x: v}), b.Lambda(w, b.Less(w, v)),
		},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestLongChainsStaySmall(t *testing.T) {
	b := NewBuilder()
	pair := b.DataSort("pair", func(self *Sort) []Variant {
		return []Variant{{Name: "Leaf"}, {Name: "Pair", Fields: []Field{{"left", self}, {"right", self}}}}
	})
	x, s, tree := ranged(b, "x", -1<<63, 1<<63-1), b.Fresh("s", b.StringSort), b.Fresh("tree", pair)
	set, square := b.Fresh("set", b.MapSort(b.IntSort, b.BoolSort)), x
	const depth = 100
	for range depth {
		c, k := b.Fresh("c", b.BoolSort), b.Fresh("k", b.IntSort)
		x = b.Ite(c, b.Wrap(b.Add(x, b.Int(1)), 64, true), x)
		s = b.Ite(c, b.Concat(b.Fresh("part", b.StringSort), s), b.Extract(s, k, b.Len(s)))
		tree = b.Ite(c, b.Make(pair, 1, tree, tree), tree)
		set = b.Ite(c, b.Store(set, k, b.True), set)
		square = b.Mul(square, square)
	}
	all := b.And(b.Select(set, x), b.Less(b.At(s, x), b.BitOr(x, square)), b.Is(b.Get(tree, 1, 0), 0))
	all = b.Subst(all, map[*Term]*Term{x: b.Int(1)})
	if b.Size() > 100*depth || len(all.String()) > 2*printLimit {
		t.Errorf("%d terms, printed in %d bytes", b.Size(), len(all.String()))
	}
}

func TestWrongSortIsNamed(t *testing.T) {
	defer func() {
		if message, _ := recover().(string); !strings.Contains(message, "needs sort int, and true has sort bool") {
			t.Errorf("panic: %q", message)
		}
	}()
	b := NewBuilder()
	b.Add(b.Int(1), b.True)
}
