package provertest

import "github.com/iglooverify/iglooverify/internal/core/term"

var equality = []Case{
	{"congruence through arithmetic", func(v *vocabulary) ([]T, T, T) {
		return []T{v.LessEq(v.x, v.y), v.LessEq(v.y, v.x)}, v.Eq(v.f(v.f(v.x)), v.f(v.f(v.y))), v.Eq(v.f(v.x), v.f(v.z))
	}},
	{"a range with two points", func(v *vocabulary) ([]T, T, T) {
		facts := []T{v.least(v.x, 1), v.most(v.x, 2), v.App(v.pred, v.Int(1)), v.App(v.pred, v.Int(2))}
		return facts, v.App(v.pred, v.x), v.App(v.pred, v.plus(v.x, 1))
	}},
	{"formula as an argument", func(v *vocabulary) ([]T, T, T) {
		g := v.NewFunc("g", []*term.Sort{v.BoolSort}, v.IntSort)
		return []T{v.Eq(v.App(g, v.True), v.App(g, v.False))}, v.Eq(v.App(g, v.Less(v.x, v.y)), v.App(g, v.p)), v.is(v.App(g, v.p), 0)
	}},
	{"injective function", func(v *vocabulary) ([]T, T, T) {
		box := v.NewFunc("box", []*term.Sort{v.IntSort}, v.OpaqueSort("any"))
		box.Injective = true
		e := v.Fresh("e", box.Result)
		return []T{v.Eq(e, v.App(box, v.x)), v.Eq(e, v.App(box, v.y))}, v.Eq(v.x, v.y), v.Eq(v.x, v.z)
	}},
	{"variants are exhaustive", func(v *vocabulary) ([]T, T, T) {
		m := v.App(v.alpha, v.s)
		facts := []T{v.Not(v.Is(m, 0)), v.Not(v.Is(m, 2)), v.is(v.Get(m, 1, 0), 7)}
		return facts, v.Eq(m, v.Make(v.msg, 1, v.Int(7))), v.Eq(m, v.Make(v.msg, 1, v.x))
	}},
	{"no value contains itself", func(v *vocabulary) ([]T, T, T) {
		k, l := v.Fresh("k", v.list), v.Fresh("l", v.list)
		return []T{v.Eq(k, v.cons(v.x, l))}, v.ne(l, v.cons(v.y, k)), v.Is(l, 0)
	}},
	{"an enumeration is finite", func(v *vocabulary) ([]T, T, T) {
		colour := v.DataSort("colour", func(*term.Sort) []term.Variant { return []term.Variant{{Name: "red"}, {Name: "green"}} })
		a, b, c := v.Fresh("a", colour), v.Fresh("b", colour), v.Fresh("c", colour)
		return []T{v.ne(a, b), v.ne(b, c)}, v.Eq(a, c), v.Is(a, 0)
	}},
}

var arithmetic = []Case{
	{"increment does not wrap", func(v *vocabulary) ([]T, T, T) {
		i, n := v.int64("i"), v.int64("n")
		return []T{v.Less(i, n)}, v.Less(i, v.Wrap(v.plus(i, 1), 64, true)), v.Less(i, v.Wrap(v.plus(i, 2), 64, true))
	}},
	{"wrap of a multiple", func(v *vocabulary) ([]T, T, T) {
		i := v.int64("i")
		w := v.Wrap(v.times(6, i), 64, true)
		return []T{v.Eq(v.x, w)}, v.is(v.mod(v.x, 2), 0), v.is(v.mod(v.x, 3), 0)
	}},
	{"parity", func(v *vocabulary) ([]T, T, T) {
		return []T{v.Eq(v.x, v.times(2, v.y))}, v.ne(v.x, v.plus(v.times(2, v.z), 1)), v.ne(v.x, v.plus(v.times(3, v.z), 1))
	}},
	{"a thin unbounded strip", func(v *vocabulary) ([]T, T, T) {
		d := v.Sub(v.x, v.times(3, v.y))
		return []T{v.Eq(v.x, v.times(3, v.z)), v.least(d, 1)}, v.least(d, 3), v.least(d, 4)
	}},
	{"remainders", func(v *vocabulary) ([]T, T, T) {
		return []T{v.is(v.mod(v.x, 1000), 7)}, v.is(v.mod(v.x, 8), 7), v.is(v.mod(v.x, 16), 7)
	}},
	{"midpoint", func(v *vocabulary) ([]T, T, T) {
		mid := v.Quo(v.Add(v.x, v.y), v.Int(2))
		return []T{v.below(v.x, v.y)}, v.And(v.LessEq(v.x, mid), v.Less(mid, v.y)), v.Less(v.x, mid)
	}},
	{"eight bytes and back", func(v *vocabulary) ([]T, T, T) {
		w, sum, facts := v.unsigned("w", 64), v.Int(0), []T(nil)
		for i := range int64(8) {
			b := v.unsigned("b", 8)
			facts = append(facts, v.Eq(b, v.Wrap(v.Shr(w, v.Int(8*i)), 8, false)))
			sum = v.BitOr(sum, v.Shl(b, v.Int(8*i)))
		}
		return facts, v.Eq(sum, w), v.Eq(v.Wrap(sum, 56, false), w)
	}},
	{"remainder by a variable", func(v *vocabulary) ([]T, T, T) {
		r := v.Rem(v.x, v.n)
		return []T{v.least(v.n, 1), v.least(v.x, 0)}, v.below(r, v.n), v.Less(r, v.x)
	}},
	{"ring index", func(v *vocabulary) ([]T, T, T) {
		next := v.Rem(v.plus(v.x, 1), v.n)
		return []T{v.below(v.x, v.n)}, v.Or(v.Eq(next, v.plus(v.x, 1)), v.is(next, 0)), v.Eq(next, v.plus(v.x, 1))
	}},
	{"row and column", func(v *vocabulary) ([]T, T, T) {
		at, size := v.Add(v.Mul(v.x, v.n), v.y), v.Mul(v.z, v.n)
		return []T{v.below(v.x, v.z), v.below(v.y, v.n)}, v.below(at, size), v.Less(v.plus(at, 1), size)
	}},
	{"bounded product", func(v *vocabulary) ([]T, T, T) {
		p := v.Mul(v.x, v.y)
		return []T{v.below(v.x, v.Int(1001)), v.below(v.y, v.Int(5001))}, v.most(p, 5_000_000), v.most(p, 4_999_999)
	}},
	{"product bounded through another variable", func(v *vocabulary) ([]T, T, T) {
		square := v.Mul(v.x, v.x)
		return []T{v.below(v.x, v.n), v.most(v.n, 1000)}, v.most(square, 1<<40), v.most(square, 1000)
	}},
	{"square", func(v *vocabulary) ([]T, T, T) {
		return nil, v.LessEq(v.x, v.Mul(v.x, v.x)), v.Less(v.x, v.Mul(v.x, v.x))
	}},
	{"variable shift", func(v *vocabulary) ([]T, T, T) {
		k := v.unsigned("k", 6)
		bit := v.Shl(v.Int(1), k)
		return []T{v.most(k, 9)}, v.most(bit, 512), v.most(bit, 511)
	}},
	{"shift there and back", func(v *vocabulary) ([]T, T, T) {
		w, k := v.unsigned("w", 8), v.unsigned("k", 3)
		return nil, v.Eq(v.Shr(v.Shl(w, k), k), w), v.Eq(v.Shl(v.Shr(w, k), k), w)
	}},
	{"order of and and or", func(v *vocabulary) ([]T, T, T) {
		a, b := v.unsigned("a", 8), v.unsigned("b", 8)
		return nil, v.LessEq(v.BitAnd(a, b), v.BitOr(a, b)), v.LessEq(v.BitXor(a, b), a)
	}},
	{"xor is zero only of equals", func(v *vocabulary) ([]T, T, T) {
		a, b := v.unsigned("a", 8), v.unsigned("b", 8)
		return []T{v.most(v.BitXor(a, b), 1)}, v.Eq(v.Shr(a, v.Int(1)), v.Shr(b, v.Int(1))), v.Eq(a, b)
	}},
	{"wide flags", func(v *vocabulary) ([]T, T, T) {
		w, m := v.unsigned("w", 64), v.unsigned("m", 64)
		return nil, v.Eq(v.BitAnd(v.BitOr(w, m), m), m), v.Eq(v.BitAnd(v.BitXor(w, m), m), m)
	}},
	{"bytes reversed twice", func(v *vocabulary) ([]T, T, T) {
		reversed := func(w T, n int64) T {
			r := v.Int(0)
			for i := range n {
				r = v.BitOr(r, v.Shl(v.BitAnd(v.Shr(w, v.Int(8*i)), v.Int(255)), v.Int(8*(n-1-i))))
			}
			return r
		}
		w, r := v.unsigned("w", 64), v.unsigned("r", 64)
		return []T{v.Eq(r, reversed(w, 8))}, v.Eq(reversed(r, 8), w), v.Eq(reversed(r, 7), w)
	}},
	{"a set bit tests as set", func(v *vocabulary) ([]T, T, T) {
		w, bit := v.unsigned("w", 8), v.Shl(v.Int(1), v.unsigned("k", 3))
		return nil, v.ne(v.BitAnd(v.BitOr(w, bit), bit), v.Int(0)), v.ne(v.BitAnd(v.BitXor(w, bit), bit), v.Int(0))
	}},
}

// chains have 2^64 paths.
var chains = []Case{
	{"counter", func(v *vocabulary) ([]T, T, T) {
		start := v.int64("start")
		count := start
		for i := range 64 {
			count = v.Ite(v.flag(i), v.Wrap(v.plus(count, 1), 64, true), count)
		}
		return []T{v.most(start, 1000)}, v.LessEq(start, count), v.Less(start, count)
	}},
	{"two counters", func(v *vocabulary) ([]T, T, T) {
		x, y := v.x, v.y
		for i := range 64 {
			c := v.flag(i)
			x, y = v.Ite(c, v.plus(x, 1), x), v.Ite(c, v.plus(y, 2), y)
		}
		return []T{v.Eq(v.times(2, v.x), v.y)}, v.Eq(v.times(2, x), y), v.Eq(x, v.x)
	}},
	{"best so far is a member", func(v *vocabulary) ([]T, T, T) {
		best, seen := v.x, v.a
		for range 64 {
			m := v.int64("m")
			c := v.Less(best, m)
			best, seen = v.Ite(c, m, best), v.Ite(c, v.Store(seen, m, v.True), seen)
		}
		return []T{v.Select(v.a, v.x)}, v.And(v.Select(seen, best), v.LessEq(v.x, best)), v.Select(v.a, best)
	}},
	{"value behind nested ifs", func(v *vocabulary) ([]T, T, T) {
		kept, seen := v.x, v.a
		for i := range 64 {
			m, ok := v.int64("m"), v.flag(i)
			kept, seen = v.Ite(ok, v.Ite(v.flag(i), m, kept), kept), v.Ite(ok, v.Store(seen, m, v.True), seen)
		}
		return []T{v.Select(v.a, v.x)}, v.Select(seen, kept), v.Select(v.a, kept)
	}},
	{"growing string", func(v *vocabulary) ([]T, T, T) {
		s := v.String("/")
		for i := range 64 {
			s = v.Ite(v.flag(i), v.Concat(s, v.Fresh("part", v.StringSort)), s)
		}
		return nil, v.is(v.At(s, v.Int(0)), '/'), v.Eq(s, v.String("/"))
	}},
}
