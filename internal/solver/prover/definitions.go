package prover

import "github.com/iglooverify/iglooverify/internal/core/term"

// definitionOf returns what is asserted of t whenever it is active.
func (s *search) definitionOf(t *term.Term) *term.Term {
	var define func(*search, *term.Term) *term.Term
	switch t.Op {
	case term.OpApp:
		if t.Func.Injective {
			define = (*search).defineInjection
		}
	case term.OpDiv, term.OpMod:
		if t.Args[1].Op != term.OpInt {
			define = (*search).defineDivision
		}
	case term.OpBitAnd, term.OpBitOr, term.OpBitXor:
		define = (*search).defineBitwise
	case term.OpIte:
		if t.Sort == s.b.IntSort && s.normal(t) == t && t.Args[1].Op != term.OpInt && t.Args[2].Op != term.OpInt {
			define = (*search).defineHull
		}
	case term.OpStringLess:
		define = (*search).defineStringLess
	case term.OpSetMin, term.OpSetMax:
		define = (*search).defineExtreme
	case term.OpCard:
		define = (*search).defineCard
	}
	if define == nil {
		return s.b.True
	}
	if s.known.definitions[t] == nil {
		s.known.definitions[t] = define(s, t)
	}
	return s.known.definitions[t]
}

// defineHull orders an ite against a branch where that holds whichever is taken, as for max.
// A chain of them is then ordered without trying each path.
func (s *search) defineHull(t *term.Term) *term.Term {
	b := s.b
	var ordered func(t, base, given *term.Term, sign int64, depth int) bool
	ordered = func(t, base, given *term.Term, sign int64, depth int) bool {
		if t == base {
			return true
		}
		if gap := b.Mul(b.Int(sign), b.Sub(t, base)); b.Implies(given, b.LessEq(b.Int(0), gap)) == b.True || b.Implies(given, b.Less(b.Int(0), gap)) == b.True {
			return true
		}
		return t.Op == term.OpIte && t.ID > base.ID && depth > 0 &&
			ordered(t.Args[1], base, b.And(given, t.Args[0]), sign, depth-1) &&
			ordered(t.Args[2], base, b.And(given, b.Not(t.Args[0])), sign, depth-1)
	}
	var parts []*term.Term
	for _, base := range t.Args[1:] {
		if ordered(t, base, b.True, 1, 3) {
			parts = append(parts, b.LessEq(base, t))
		} else if ordered(t, base, b.True, -1, 3) {
			parts = append(parts, b.LessEq(t, base))
		}
	}
	return b.And(parts...)
}

// defineInjection gives the function an inverse for each argument.
func (s *search) defineInjection(t *term.Term) *term.Term {
	b, f := s.b, t.Func
	if s.known.inverses[f] == nil {
		for _, p := range f.Params {
			s.known.inverses[f] = append(s.known.inverses[f], b.NewFunc("inverse", []*term.Sort{f.Result}, p))
		}
	}
	var parts []*term.Term
	for i, inverse := range s.known.inverses[f] {
		parts = append(parts, b.Eq(b.App(inverse, t), t.Args[i]))
	}
	return b.And(parts...)
}

func (s *search) defineDivision(t *term.Term) *term.Term {
	b, x, y, zero := s.b, t.Args[0], t.Args[1], s.b.Int(0)
	q, r := b.Div(x, y), b.Mod(x, y)
	return b.Ite(b.Eq(y, zero),
		b.And(b.Eq(q, zero), b.Eq(r, zero)),
		b.And(b.Eq(x, b.Add(b.Mul(y, q), r)), b.Ite(b.Less(zero, y), b.Less(r, y), b.Less(r, b.Neg(y)))))
}

// defineBitwise states the order and sign laws. Single bits are left to checkBitwise.
func (s *search) defineBitwise(t *term.Term) *term.Term {
	b, x, y, zero := s.b, t.Args[0], t.Args[1], s.b.Int(0)
	and := b.BitAnd(x, y)
	switch t.Op {
	case term.OpBitOr:
		return b.Eq(t, b.Sub(b.Add(x, y), and))
	case term.OpBitXor:
		return b.Eq(t, b.Sub(b.Add(x, y), b.Add(and, and)))
	}
	negative := func(t *term.Term) *term.Term { return b.Less(t, zero) }
	or := b.Sub(b.Add(x, y), t)
	return b.And(
		b.Eq(negative(t), b.And(negative(x), negative(y))),
		b.Eq(negative(or), b.Or(negative(x), negative(y))),
		b.Implies(b.Or(b.Not(negative(x)), negative(y)), b.LessEq(t, x)),
		b.Implies(b.Or(b.Not(negative(y)), negative(x)), b.LessEq(t, y)),
		b.Implies(b.Eq(x, y), b.Eq(t, x)))
}

// defineStringLess compares two strings at the end of their common prefix.
func (s *search) defineStringLess(t *term.Term) *term.Term {
	b, x, y := s.b, t.Args[0], t.Args[1]
	older, newer := x, y
	if older.ID > newer.ID {
		older, newer = y, x
	}
	k, i := s.skolem("prefix", older, newer, b.IntSort), b.Var("i", b.IntSort)
	endsX, endsY := b.Eq(k, b.Len(x)), b.Eq(k, b.Len(y))
	return b.And(
		b.LessEq(b.Int(0), k), b.LessEq(k, b.Len(x)), b.LessEq(k, b.Len(y)),
		b.Forall([]*term.Term{i}, b.Implies(b.And(b.LessEq(b.Int(0), i), b.Less(i, k)), b.Eq(b.At(x, i), b.At(y, i)))),
		b.Or(endsX, endsY, b.Not(b.Eq(b.At(x, k), b.At(y, k)))),
		b.Eq(b.And(endsX, endsY), b.Eq(x, y)),
		b.Eq(t, b.And(b.Not(endsY), b.Or(endsX, b.Less(b.At(x, k), b.At(y, k))))))
}

func (s *search) defineExtreme(t *term.Term) *term.Term {
	b, set := s.b, t.Args[0]
	v := b.Var("k", b.IntSort)
	within := b.LessEq(v, t)
	if t.Op == term.OpSetMin {
		within = b.LessEq(t, v)
	}
	attained := b.Select(set, t)
	return b.And(
		b.Or(attained, b.Eq(t, b.Int(0))),
		b.Forall([]*term.Term{v}, b.Implies(b.Select(set, v), b.And(attained, within))))
}
