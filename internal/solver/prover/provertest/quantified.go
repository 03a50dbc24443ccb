package provertest

import "github.com/iglooverify/iglooverify/internal/core/term"

var collections = []Case{
	{"a suffix makes a new name", func(v *vocabulary) ([]T, T, T) {
		facts := []T{v.Eq(v.t, v.Concat(v.s, v.String("/lock"))), v.Eq(v.u, v.Concat(v.s, v.String("/data")))}
		return facts, v.And(v.ne(v.t, v.s), v.ne(v.t, v.u)), v.ne(v.t, v.String("a/lock"))
	}},
	{"a prefix cancels", func(v *vocabulary) ([]T, T, T) {
		facts := []T{v.Eq(v.Concat(v.s, v.t), v.Concat(v.u, v.String("ab"))), v.is(v.Len(v.t), 2)}
		return facts, v.And(v.Eq(v.s, v.u), v.Eq(v.t, v.String("ab"))), v.Eq(v.s, v.t)
	}},
	{"two halves", func(v *vocabulary) ([]T, T, T) {
		left, right := v.Extract(v.s, v.Int(0), v.n), v.Extract(v.s, v.n, v.Len(v.s))
		return []T{v.below(v.n, v.Len(v.s))}, v.Eq(v.Concat(left, right), v.s), v.Eq(v.Concat(right, left), v.s)
	}},
	{"equal snapshots", func(v *vocabulary) ([]T, T, T) {
		copied := v.bytes(v.n, v.f)
		facts := []T{v.Eq(v.n, v.Len(v.s)), v.all(func(i T) T { return v.Implies(v.below(i, v.n), v.Eq(v.f(i), v.At(v.s, i))) })}
		return facts, v.Eq(v.App(v.alpha, copied), v.App(v.alpha, v.s)), v.Eq(v.App(v.alpha, copied), v.App(v.alpha, v.t))
	}},
	{"string order", func(v *vocabulary) ([]T, T, T) {
		return []T{v.StringLess(v.s, v.t), v.StringLess(v.t, v.u)}, v.And(v.StringLess(v.s, v.u), v.ne(v.s, v.t)), v.Less(v.Len(v.s), v.Len(v.u))
	}},
	{"stores commute", func(v *vocabulary) ([]T, T, T) {
		one := v.Store(v.Store(v.a, v.x, v.True), v.y, v.True)
		return []T{v.Eq(v.b, one)}, v.Eq(v.b, v.Store(v.Store(v.a, v.y, v.True), v.x, v.True)), v.Eq(v.b, v.Store(v.a, v.x, v.True))
	}},
	{"equal stores", func(v *vocabulary) ([]T, T, T) {
		facts := []T{v.Eq(v.Store(v.a, v.x, v.p), v.Store(v.b, v.x, v.q)), v.Select(v.a, v.plus(v.x, 1))}
		return facts, v.And(v.Eq(v.p, v.q), v.Select(v.b, v.plus(v.x, 1))), v.Eq(v.a, v.b)
	}},
	{"size after an insertion", func(v *vocabulary) ([]T, T, T) {
		more := v.setOf(func(k T) T { return v.Or(v.Select(v.a, k), v.Eq(k, v.x)) })
		return []T{v.Not(v.Select(v.a, v.x))}, v.Eq(v.Card(more), v.plus(v.Card(v.a), 1)), v.Eq(v.Card(v.Store(v.a, v.y, v.True)), v.Card(more))
	}},
	{"two members", func(v *vocabulary) ([]T, T, T) {
		return []T{v.Select(v.a, v.x), v.Select(v.a, v.y), v.Less(v.x, v.y)}, v.least(v.Card(v.a), 2), v.least(v.Card(v.a), 3)
	}},
	{"size zero is empty", func(v *vocabulary) ([]T, T, T) {
		empty := v.Default(v.a.Sort)
		return nil, v.Eq(v.is(v.Card(v.a), 0), v.Eq(v.a, empty)), v.Eq(v.most(v.Card(v.a), 1), v.Eq(v.a, empty))
	}},
	{"a subset is smaller", func(v *vocabulary) ([]T, T, T) {
		return []T{v.subset(v.a, v.b)}, v.LessEq(v.Card(v.a), v.Card(v.b)), v.Less(v.Card(v.a), v.Card(v.b))
	}},
	{"majorities meet", func(v *vocabulary) ([]T, T, T) {
		facts := []T{v.subset(v.a, v.c), v.subset(v.b, v.c), v.Less(v.Card(v.c), v.Add(v.Card(v.a), v.Card(v.b)))}
		return facts, v.some(func(k T) T { return v.And(v.Select(v.a, k), v.Select(v.b, k)) }), v.subset(v.a, v.b)
	}},
	{"size of a multiset", func(v *vocabulary) ([]T, T, T) {
		m := v.Fresh("m", v.MapSort(v.IntSort, v.IntSort))
		more := v.Store(m, v.x, v.plus(v.Select(m, v.x), 1))
		return []T{v.is(v.Select(m, v.x), 2)}, v.least(v.Card(more), 3), v.least(v.Card(more), 4)
	}},
	{"greatest member", func(v *vocabulary) ([]T, T, T) {
		more := v.Store(v.a, v.y, v.True)
		return []T{v.Select(v.a, v.x), v.Less(v.SetMax(v.a), v.y)}, v.And(v.Eq(v.SetMax(more), v.y), v.LessEq(v.SetMin(more), v.x)), v.Eq(v.SetMin(more), v.x)
	}},
}

var quantifiers = []Case{
	{"element at an offset", func(v *vocabulary) ([]T, T, T) {
		path := v.Fresh("path", v.list)
		seen := func(i T) T { return v.Select(v.a, v.App(v.deref, v.cons(v.Add(v.x, i), path))) }
		upTo := func(n T) T { return v.all(func(i T) T { return v.Implies(v.below(i, n), seen(i)) }) }
		return []T{upTo(v.n), seen(v.n)}, upTo(v.plus(v.n, 1)), upTo(v.plus(v.n, 2))
	}},
	{"element of one of two slices", func(v *vocabulary) ([]T, T, T) {
		holds := func(i T) T { return v.App(v.pred, v.Ite(v.p, v.Add(v.x, i), i)) }
		facts := []T{v.p, v.all(func(i T) T { return v.Implies(v.least(i, 0), holds(i)) }), v.LessEq(v.x, v.y)}
		return facts, v.App(v.pred, v.y), v.App(v.pred, v.z)
	}},
	{"sorted", func(v *vocabulary) ([]T, T, T) {
		sorted := v.all(func(i T) T {
			return v.all(func(j T) T { return v.Implies(v.And(v.below(i, j), v.Less(j, v.n)), v.LessEq(v.f(i), v.f(j))) })
		})
		return []T{sorted, v.below(v.x, v.n)}, v.LessEq(v.f(v.Int(0)), v.f(v.x)), v.Less(v.f(v.Int(0)), v.f(v.x))
	}},
	{"round trip axiom", func(v *vocabulary) ([]T, T, T) {
		encode := v.NewFunc("encode", []*term.Sort{v.msg}, v.StringSort)
		axiom := v.forall(v.msg, func(m T) T { return v.Eq(v.App(v.alpha, v.App(encode, m)), m) })
		return []T{axiom, v.Eq(v.s, v.App(encode, v.Make(v.msg, 1, v.x)))}, v.Is(v.App(v.alpha, v.s), 1), v.Is(v.App(v.alpha, v.t), 1)
	}},
	{"recursive definition", func(v *vocabulary) ([]T, T, T) {
		sum := v.all(func(i T) T { return v.Eq(v.f(i), v.Ite(v.most(i, 0), v.Int(0), v.Add(i, v.f(v.plus(i, -1))))) })
		step := v.Eq(v.f(v.plus(v.n, 1)), v.Add(v.f(v.n), v.plus(v.n, 1)))
		return []T{sum, v.least(v.n, 0)}, v.And(step, v.is(v.f(v.Int(10)), 55)), v.most(v.f(v.n), 5)
	}},
	{"a matching loop ends", func(v *vocabulary) ([]T, T, T) {
		rising := v.all(func(i T) T { return v.Less(v.f(i), v.f(v.plus(i, 1))) })
		return []T{rising}, v.Less(v.f(v.x), v.f(v.plus(v.x, 3))), v.Less(v.f(v.x), v.f(v.y))
	}},
	{"membership after append", func(v *vocabulary) ([]T, T, T) {
		in := func(x, s T) T { return v.some(func(i T) T { return v.And(v.below(i, v.Len(s)), v.Eq(v.At(s, i), x)) }) }
		s := v.Fresh("s", v.SeqSort(v.IntSort))
		longer := v.Concat(s, v.Seq(s.Sort, v.y))
		return []T{in(v.x, s)}, v.And(in(v.x, longer), in(v.y, longer)), in(v.z, longer)
	}},
}

var witnesses = []Case{
	{"a die", func(v *vocabulary) ([]T, T, T) {
		face := func(k T) T { return v.And(v.least(k, 1), v.LessEq(k, v.n)) }
		return nil, v.some(func(k T) T { return v.Implies(v.least(v.n, 1), face(k)) }), v.some(face)
	}},
	{"a short write", func(v *vocabulary) ([]T, T, T) {
		write := func(least int64) T {
			return v.some(func(n T) T {
				return v.exists(v.BoolSort, func(ok T) T {
					return v.And(v.least(n, least), v.LessEq(n, v.Len(v.s)), v.Implies(ok, v.Eq(n, v.Len(v.s))))
				})
			})
		}
		return nil, write(0), write(1)
	}},
	{"a greater multiple", func(v *vocabulary) ([]T, T, T) {
		above := func(m int64, most T) T {
			return v.some(func(k T) T { return v.And(v.is(v.Rem(k, v.Int(m)), 0), v.Less(v.x, k), v.LessEq(k, most)) })
		}
		return nil, v.And(above(2, v.plus(v.x, 2)), above(1000, v.plus(v.x, 1000))), above(3, v.plus(v.x, 2))
	}},
	{"an ordered pair", func(v *vocabulary) ([]T, T, T) {
		pair := func(gap int64) T {
			return v.some(func(i T) T {
				return v.some(func(j T) T { return v.And(v.Less(v.x, i), v.Less(i, j), v.Less(j, v.plus(v.x, gap))) })
			})
		}
		return nil, pair(3), pair(2)
	}},
	{"a string of a given length", func(v *vocabulary) ([]T, T, T) {
		sized := func(n T) T {
			return v.exists(v.StringSort, func(s T) T { return v.And(v.Eq(v.Len(s), n), v.is(v.At(s, v.Int(0)), 7)) })
		}
		return []T{v.least(v.n, 1)}, sized(v.n), sized(v.plus(v.n, -2))
	}},
	{"another string", func(v *vocabulary) ([]T, T, T) {
		other := func(most T) T {
			return v.exists(v.StringSort, func(s T) T { return v.And(v.ne(s, v.t), v.LessEq(v.Len(s), most)) })
		}
		return nil, other(v.plus(v.Len(v.t), 1)), other(v.Len(v.t))
	}},
	{"a message", func(v *vocabulary) ([]T, T, T) {
		ping := func(most T) T {
			return v.exists(v.msg, func(m T) T { return v.And(v.Is(m, 1), v.Less(v.x, v.Get(m, 1, 0)), v.LessEq(v.Get(m, 1, 0), most)) })
		}
		return nil, ping(v.plus(v.x, 1)), ping(v.y)
	}},
	{"another address", func(v *vocabulary) ([]T, T, T) {
		sort := v.OpaqueSort("address")
		self, allowed := v.Fresh("self", sort), v.NewFunc("allowed", []*term.Sort{sort}, v.BoolSort)
		return nil, v.exists(sort, func(a T) T { return v.ne(a, self) }), v.exists(sort, func(a T) T { return v.App(allowed, a) })
	}},
}
