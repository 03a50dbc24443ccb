package termtest

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// An Expr is a simplified term, with the meaning of what was asked for.
type Expr struct {
	Term    *term.Term
	Meaning func(*World) any
}

// A Theory is a set of features that a Generator uses, beyond linear arithmetic and functions.
type Theory uint

// The theories.
const (
	Machine   Theory = 1 << iota // wrap-around, division by constants, masks
	Nonlinear                    // products, general bit operations, variable shifts
	Data
	Strings
	Sets
	Sizes // of sets
	Quantifiers
	All Theory = 1<<iota - 1
)

// A Generator makes random terms over a few symbols.
type Generator struct {
	Terms *term.Builder

	r         *rand.Rand
	theories  Theory
	set, list *term.Sort
	opaque    *term.Sort
	funcs     []*term.Func
	scope     []*term.Term
	made      []Expr // closed ones, to be used again
}

// NewGenerator returns a Generator with a new Builder.
func NewGenerator(seed uint64, theories Theory) *Generator {
	b := term.NewBuilder()
	g := &Generator{Terms: b, r: rand.New(rand.NewPCG(seed, uint64(theories))), theories: theories}
	integer := b.IntSort
	g.set, g.opaque = b.MapSort(integer, b.BoolSort), b.OpaqueSort("U")
	g.list = b.DataSort("List", func(self *term.Sort) []term.Variant {
		return []term.Variant{
			{Name: "Nil"},
			{Name: "Flag", Fields: []term.Field{{Name: "on", Sort: b.BoolSort}}},
			{Name: "Cons", Fields: []term.Field{{Name: "head", Sort: integer}, {Name: "tail", Sort: self}}},
		}
	})
	declare := func(name string, result *term.Sort, params ...*term.Sort) *term.Func {
		g.funcs = append(g.funcs, b.NewFunc(name, params, result))
		return g.funcs[len(g.funcs)-1]
	}
	for _, sort := range []*term.Sort{b.BoolSort, integer, b.StringSort, g.set, g.list, g.opaque} {
		declare(sort.Name[:1]+"1", sort)
		declare(sort.Name[:1]+"2", sort)
		if g.uses(sort) {
			declare("to_"+sort.Name[:1], sort, integer)
			declare("of_"+sort.Name[:1], integer, sort)
		}
	}
	if theories&(Machine|Nonlinear) != 0 {
		u8, i4 := declare("u8", integer), declare("i4", integer)
		u8.Lo, u8.Hi, i4.Lo, i4.Hi = big.NewInt(0), big.NewInt(255), big.NewInt(-8), big.NewInt(7)
	}
	if theories&Machine != 0 {
		i64 := declare("i64", integer)
		i64.Lo, i64.Hi = big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)
	}
	return g
}

func (g *Generator) uses(sort *term.Sort) bool {
	needs := map[term.SortKind]Theory{term.SeqKind: Strings, term.MapKind: Sets, term.DataKind: Data, term.OpaqueKind: Data}[sort.Kind]
	return g.theories&needs == needs
}

// Formula returns a closed formula nested about depth deep.
func (g *Generator) Formula(depth int) Expr { return g.Of(g.Terms.BoolSort, depth) }

// Of returns a closed term of sort Bool, Int or String.
func (g *Generator) Of(sort *term.Sort, depth int) Expr {
	if old := g.made; len(old) > 0 && g.r.IntN(3) == 0 {
		for range 4 {
			if e := old[g.r.IntN(len(old))]; e.Term.Sort == sort {
				return e
			}
		}
	}
	var e Expr
	switch roll := g.r.IntN(10); {
	case depth <= 0 || roll == 0:
		e = g.leaf(sort)
	case roll == 1:
		e = g.ite(g.Formula(depth-1), g.Of(sort, depth-1), g.Of(sort, depth-1))
	case roll == 2:
		e = g.application(sort, depth)
	default:
		for e.Term == nil {
			e = g.operation(sort, depth-1)
		}
	}
	if len(g.scope) == 0 {
		g.made = append(g.made, e)
	}
	return e
}

func constant(t *term.Term, v any) Expr { return Expr{t, func(*World) any { return v }} }

func (g *Generator) number(n *big.Int) Expr { return constant(g.Terms.BigInt(n), n) }

func (g *Generator) leaf(sort *term.Sort) Expr {
	b := g.Terms
	switch {
	case sort == b.IntSort && len(g.scope) > 0 && g.r.IntN(2) == 0:
		return variable(pick(g, g.scope...))
	case g.r.IntN(3) > 0 || sort == b.BoolSort:
		return g.application(sort, 0)
	case sort == b.IntSort:
		return g.number(integer(g.r.IntN(8) - 2))
	case sort == b.StringSort:
		s := pick(g, "", "a", "b", "ab", "aba")
		return constant(b.String(s), text(s))
	case sort == g.set:
		return constant(b.ConstMap(sort, b.False), set{})
	case sort == g.list:
		return constant(b.Make(sort, 0), datum{})
	}
	id := g.r.IntN(2)
	return constant(b.Lit(sort, id), integer(id))
}

func pick[T any](g *Generator, choices ...T) T { return choices[g.r.IntN(len(choices))] }

func variable(v *term.Term) Expr { return Expr{v, func(w *World) any { return w.vars[v] }} }

func (g *Generator) application(sort *term.Sort, depth int) Expr {
	f := pick(g, slices.DeleteFunc(slices.Clone(g.funcs), func(f *term.Func) bool {
		return f.Result != sort || (len(f.Params) > 0) != (depth > 0)
	})...)
	if depth <= 0 {
		return Expr{g.Terms.App(f), func(w *World) any { return w.apply(f, []any{}) }}
	}
	x := g.Of(f.Params[0], depth-1)
	return Expr{g.Terms.App(f, x.Term), func(w *World) any { return w.apply(f, []any{x.Meaning(w)}) }}
}

func (g *Generator) ite(c, x, y Expr) Expr {
	return Expr{g.Terms.Ite(c.Term, x.Term, y.Term), func(w *World) any {
		if c.Meaning(w).(bool) {
			return x.Meaning(w)
		}
		return y.Meaning(w)
	}}
}

// derived returns t, which means f of the meanings of args.
func derived(t *term.Term, f func(args ...any) any, args ...Expr) Expr {
	return Expr{t, func(w *World) any {
		values := make([]any, len(args))
		for i, a := range args {
			values[i] = a.Meaning(w)
		}
		return f(values...)
	}}
}

func unary(op term.Op, build func(*term.Term) *term.Term, x Expr) Expr {
	return derived(build(x.Term), func(args ...any) any { return operate(op, args...) }, x)
}

func binary(op term.Op, build func(x, y *term.Term) *term.Term, x, y Expr) Expr {
	return derived(build(x.Term, y.Term), func(args ...any) any { return operate(op, args...) }, x, y)
}

func arithmetic(build func(x, y *term.Term) *term.Term, f func(z, x, y *big.Int) *big.Int, x, y Expr) Expr {
	return derived(build(x.Term, y.Term), func(args ...any) any { return f(new(big.Int), args[0].(*big.Int), args[1].(*big.Int)) }, x, y)
}

func pair(f func(...*term.Term) *term.Term) func(x, y *term.Term) *term.Term {
	return func(x, y *term.Term) *term.Term { return f(x, y) }
}

// bind makes an expression in the scope of a new integer variable.
func (g *Generator) bind(body func(v Expr) Expr) (*term.Term, Expr) {
	v := g.Terms.Var("v", g.Terms.IntSort)
	g.scope = append(g.scope, v)
	defer func() { g.scope = g.scope[:len(g.scope)-1] }()
	return v, body(variable(v))
}
