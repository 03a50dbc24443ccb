package termtest

import (
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// operation applies a random operator with that result. It returns no term if the one it picks is not in use.
func (g *Generator) operation(sort *term.Sort, depth int) Expr {
	switch sort.Kind {
	case term.BoolKind:
		return g.booleanOperation(depth)
	case term.IntKind:
		return g.integerOperation(depth)
	case term.SeqKind:
		return g.stringOperation(depth)
	case term.MapKind:
		return g.setOperation(depth)
	case term.DataKind:
		return g.listOperation(depth)
	}
	return g.leaf(sort)
}

func (g *Generator) has(t Theory) bool { return g.theories&t == t }

func (g *Generator) integer(depth int) Expr { return g.Of(g.Terms.IntSort, depth) }

func (g *Generator) and(x, y Expr) Expr { return binary(term.OpAnd, pair(g.Terms.And), x, y) }
func (g *Generator) or(x, y Expr) Expr  { return binary(term.OpOr, pair(g.Terms.Or), x, y) }
func (g *Generator) not(x Expr) Expr    { return unary(term.OpNot, g.Terms.Not, x) }
func (g *Generator) le(x, y Expr) Expr  { return binary(term.OpLe, g.Terms.LessEq, x, y) }

// below returns 0 <= i < n.
func (g *Generator) below(i, n Expr) Expr {
	return g.and(g.le(g.number(integer(0)), i), g.not(g.le(n, i)))
}

// index returns an integer from 0 to window-1.
func (g *Generator) index(depth int) Expr {
	x := g.integer(depth)
	return g.ite(g.below(x, g.number(integer(window))), x, g.number(integer(g.r.IntN(window))))
}

func (g *Generator) get(depth, variant, field int) Expr {
	x := g.Of(g.list, depth)
	return Expr{g.Terms.Get(x.Term, variant, field), func(w *World) any { return w.get(g.list, x.Meaning(w).(datum), variant, field) }}
}

func (g *Generator) booleanOperation(depth int) Expr {
	b := g.Terms
	switch roll := g.r.IntN(18); {
	case roll < 2:
		return g.and(g.Formula(depth), g.Formula(depth))
	case roll < 4:
		return g.or(g.Formula(depth), g.Formula(depth))
	case roll < 5:
		return g.not(g.Formula(depth))
	case roll < 7:
		return g.le(g.integer(depth), g.integer(depth))
	case roll < 12:
		if sort := pick(g, b.BoolSort, b.IntSort, b.IntSort, b.StringSort, g.set, g.list, g.opaque); g.uses(sort) {
			return binary(term.OpEq, b.Eq, g.Of(sort, depth), g.Of(sort, depth))
		}
	case roll == 12 && g.has(Data):
		if x, variant := g.Of(g.list, depth), g.r.IntN(4); variant < 3 {
			return derived(b.Is(x.Term, variant), func(args ...any) any { return args[0].(datum).variant == variant }, x)
		}
		return g.get(depth, 1, 0)
	case roll == 13 && g.has(Strings):
		return binary(term.OpStringLess, b.StringLess, g.Of(b.StringSort, depth), g.Of(b.StringSort, depth))
	case roll == 14 && g.has(Sets):
		return binary(term.OpSelect, b.Select, g.Of(g.set, depth), g.integer(depth))
	case roll > 14 && g.has(Quantifiers) && len(g.scope) < 2:
		v, body := g.bind(func(v Expr) Expr { return g.or(g.not(g.below(v, g.index(0))), g.Formula(depth+g.r.IntN(2))) })
		return Expr{b.Forall([]*term.Term{v}, body.Term), func(w *World) any {
			return w.forall([]*term.Term{v}, func() any { return body.Meaning(w) })
		}}
	}
	return Expr{}
}

func (g *Generator) integerOperation(depth int) Expr {
	b := g.Terms
	switch roll := g.r.IntN(16); {
	case roll < 2:
		return arithmetic(pair(b.Add), (*big.Int).Add, g.integer(depth), g.integer(depth))
	case roll == 2:
		return arithmetic(b.Sub, (*big.Int).Sub, g.integer(depth), g.integer(depth))
	case roll == 3:
		return arithmetic(b.Mul, (*big.Int).Mul, g.integer(depth), g.number(integer(g.r.IntN(9)-3)))
	case roll < 6 && g.has(Machine):
		x, bits, signed := g.integer(depth), pick(g, 3, 8, 8, 64), g.r.IntN(2) == 0
		return derived(b.Wrap(x.Term, bits, signed), func(args ...any) any { return wrap(args[0].(*big.Int), bits, signed) }, x)
	case roll < 9 && g.has(Machine):
		return g.machineOperation(g.integer(depth), g.number(integer(pick(g, -8, -3, -1, 0, 1, 2, 3, 4, 6, 8, 15, 16, 240, 256))))
	case roll < 12 && g.has(Nonlinear):
		return g.machineOperation(g.integer(depth), g.integer(depth))
	case roll == 12 && g.has(Data):
		return g.get(depth, 2, 0)
	case roll == 13 && g.has(Strings):
		return unary(term.OpLen, b.Len, g.Of(b.StringSort, depth))
	case roll == 14 && g.has(Strings):
		s, i := g.Of(b.StringSort, depth), g.integer(depth)
		at := g.ite(g.below(i, unary(term.OpLen, b.Len, s)), binary(term.OpAt, b.At, s, i), g.number(integer(0)))
		return arithmetic(b.Sub, (*big.Int).Sub, at, g.number(integer('a')))
	case roll == 15 && g.has(Sets|Sizes):
		s := g.Of(g.set, depth)
		return pick(g, unary(term.OpCard, b.Card, s), unary(term.OpCard, b.Card, s), unary(term.OpSetMin, b.SetMin, s), unary(term.OpSetMax, b.SetMax, s))
	}
	return Expr{}
}

func (g *Generator) machineOperation(x, y Expr) Expr {
	b := g.Terms
	operations := []struct {
		build   func(x, y *term.Term) *term.Term
		meaning func(z, x, y *big.Int) *big.Int
	}{
		{b.Shl, shift((*big.Int).Lsh)}, {b.Shr, shift((*big.Int).Rsh)}, {b.Mul, (*big.Int).Mul},
		{b.Div, unlessZero((*big.Int).Div)}, {b.Mod, unlessZero((*big.Int).Mod)},
		{b.Quo, unlessZero((*big.Int).Quo)}, {b.Rem, unlessZero((*big.Int).Rem)},
		{b.BitAnd, (*big.Int).And}, {b.BitOr, (*big.Int).Or}, {b.BitXor, (*big.Int).Xor},
	}
	i := g.r.IntN(len(operations))
	if i < 2 {
		y = g.ite(g.le(y, g.number(integer(9))), y, g.number(integer(8)))
	}
	return arithmetic(operations[i].build, operations[i].meaning, x, y)
}

func (g *Generator) stringOperation(depth int) Expr {
	b := g.Terms
	letter := func() Expr { return arithmetic(pair(b.Add), (*big.Int).Add, g.integer(depth), g.number(integer('a'))) }
	switch g.r.IntN(5) {
	case 0:
		x := letter()
		return derived(b.Seq(b.StringSort, x.Term), func(args ...any) any { return sequence{wrap(args[0].(*big.Int), 8, false)} }, x)
	case 1:
		s, lo, hi := g.Of(b.StringSort, depth), g.integer(depth/2), g.integer(depth)
		return derived(b.Extract(s.Term, lo.Term, hi.Term), func(args ...any) any {
			if s, lo, hi := args[0].(sequence), small(args[1]), small(args[2]); 0 <= lo && lo <= hi && hi <= len(s) {
				return s[lo:hi]
			}
			return sequence{}
		}, s, lo, hi)
	case 2:
		n := arithmetic(b.Sub, (*big.Int).Sub, g.index(depth), g.number(integer(1)))
		v, elem := g.bind(func(Expr) Expr { return letter() })
		return Expr{b.SeqOf(b.StringSort, n.Term, v, elem.Term), func(w *World) any {
			s := make(sequence, max(0, small(n.Meaning(w))))
			for i := range s {
				s[i] = wrap(w.with(v, i, func() any { return elem.Meaning(w) }).(*big.Int), 8, false)
			}
			return s
		}}
	}
	return binary(term.OpConcat, b.Concat, g.Of(b.StringSort, depth), g.Of(b.StringSort, depth))
}

func (g *Generator) setOperation(depth int) Expr {
	b, s := g.Terms, g.Of(g.set, depth)
	if g.r.IntN(2) == 0 {
		k, in := g.index(depth), g.Formula(depth/2)
		return derived(b.Store(s.Term, k.Term, in.Term), func(args ...any) any { return operate(term.OpStore, args...) }, s, k, in)
	}
	other := g.Of(g.set, depth)
	v, body := g.bind(func(v Expr) Expr {
		inS, inOther := binary(term.OpSelect, b.Select, s, v), binary(term.OpSelect, b.Select, other, v)
		return pick(g, g.or(inS, inOther), g.and(inS, g.not(inOther)), g.and(inS, g.Formula(depth)))
	})
	return Expr{b.Lambda(v, body.Term), func(w *World) any {
		return members(func(k int) bool { return w.with(v, k, func() any { return body.Meaning(w) }).(bool) })
	}}
}

func (g *Generator) listOperation(depth int) Expr {
	variant := g.r.IntN(4)
	if variant == 3 {
		return g.get(depth, 2, 1)
	}
	var fields []Expr
	var terms []*term.Term
	for i, f := range g.list.Variants[variant].Fields {
		fields = append(fields, g.Of(f.Sort, depth))
		terms = append(terms, fields[i].Term)
	}
	return derived(g.Terms.Make(g.list, variant, terms...), func(args ...any) any { return datum{variant, args} }, fields...)
}
