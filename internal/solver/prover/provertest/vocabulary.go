// Package provertest holds queries with known answers, for testing any solver.
package provertest

import (
	"fmt"
	"math"
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A Case is a valid query, and a twin with one fault that makes it invalid.
type Case struct {
	Name  string
	build func(v *vocabulary) (facts []T, goal, wrongGoal T)
}

// Queries builds the valid query and its twin.
func (c Case) Queries() (valid, invalid prover.Query) {
	v := newVocabulary()
	facts, goal, wrongGoal := c.build(v)
	return prover.Query{Terms: v.Builder, Facts: facts, Goal: goal}, prover.Query{Terms: v.Builder, Facts: facts, Goal: wrongGoal}
}

// Cases returns every case.
func Cases() []Case {
	var all []Case
	for _, group := range [][]Case{equality, arithmetic, collections, quantifiers, witnesses, chains} {
		all = append(all, group...)
	}
	return all
}

// T abbreviates a term.
type T = *term.Term

// A vocabulary is a Builder with some symbols, to keep the cases short.
type vocabulary struct {
	*term.Builder
	x, y, z, n   T // integers
	p, q         T // Booleans
	s, t, u      T // strings
	a, b, c      T // sets of integers
	msg, list    *term.Sort
	fn, pred     *term.Func
	alpha, deref *term.Func
}

func newVocabulary() *vocabulary {
	b := term.NewBuilder()
	v := &vocabulary{Builder: b}
	integer, set := b.IntSort, b.MapSort(b.IntSort, b.BoolSort)
	v.x, v.y, v.z, v.n = b.Fresh("x", integer), b.Fresh("y", integer), b.Fresh("z", integer), b.Fresh("n", integer)
	v.p, v.q = b.Fresh("p", b.BoolSort), b.Fresh("q", b.BoolSort)
	v.s, v.t, v.u = b.Fresh("s", b.StringSort), b.Fresh("t", b.StringSort), b.Fresh("u", b.StringSort)
	v.a, v.b, v.c = b.Fresh("a", set), b.Fresh("b", set), b.Fresh("c", set)
	v.msg = b.DataSort("Msg", func(*term.Sort) []term.Variant {
		return []term.Variant{
			{Name: "Junk"},
			{Name: "Ping", Fields: []term.Field{{Name: "nonce", Sort: integer}}},
			{Name: "Text", Fields: []term.Field{{Name: "body", Sort: b.StringSort}}},
		}
	})
	v.list = b.DataSort("List", func(self *term.Sort) []term.Variant {
		return []term.Variant{{Name: "Nil"}, {Name: "Cons", Fields: []term.Field{{Name: "head", Sort: integer}, {Name: "tail", Sort: self}}}}
	})
	v.fn = b.NewFunc("f", []*term.Sort{integer}, integer)
	v.pred = b.NewFunc("P", []*term.Sort{integer}, b.BoolSort)
	v.alpha = b.NewFunc("alpha", []*term.Sort{b.StringSort}, v.msg)
	v.deref = b.NewFunc("H", []*term.Sort{v.list}, integer)
	return v
}

func (v *vocabulary) f(x T) T             { return v.App(v.fn, x) }
func (v *vocabulary) plus(x T, k int64) T { return v.Add(x, v.Int(k)) }
func (v *vocabulary) times(k int64, x T) T {
	return v.Mul(v.Int(k), x)
}
func (v *vocabulary) ne(x, y T) T          { return v.Not(v.Eq(x, y)) }
func (v *vocabulary) is(x T, k int64) T    { return v.Eq(x, v.Int(k)) }
func (v *vocabulary) least(x T, k int64) T { return v.LessEq(v.Int(k), x) }
func (v *vocabulary) most(x T, k int64) T  { return v.LessEq(x, v.Int(k)) }
func (v *vocabulary) mod(x T, k int64) T   { return v.Mod(x, v.Int(k)) }
func (v *vocabulary) below(i, n T) T       { return v.And(v.least(i, 0), v.Less(i, n)) }
func (v *vocabulary) cons(head, tail T) T  { return v.Make(v.list, 1, head, tail) }

func (v *vocabulary) ranged(name string, lo, hi *big.Int) T {
	f := v.NewFunc(name, nil, v.IntSort)
	f.Lo, f.Hi = lo, hi
	return v.App(f)
}

func (v *vocabulary) int64(name string) T {
	return v.ranged(name, big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64))
}

func (v *vocabulary) unsigned(name string, bits uint) T {
	return v.ranged(name, new(big.Int), new(big.Int).SetUint64(math.MaxUint64>>(64-bits)))
}

func (v *vocabulary) flag(i int) T { return v.Fresh(fmt.Sprint("c", i), v.BoolSort) }

func (v *vocabulary) forall(sort *term.Sort, body func(T) T) T {
	x := v.Var("v", sort)
	return v.Forall([]T{x}, body(x))
}

func (v *vocabulary) exists(sort *term.Sort, body func(T) T) T {
	x := v.Var("v", sort)
	return v.Exists([]T{x}, body(x))
}

func (v *vocabulary) all(body func(T) T) T  { return v.forall(v.IntSort, body) }
func (v *vocabulary) some(body func(T) T) T { return v.exists(v.IntSort, body) }

func (v *vocabulary) setOf(member func(T) T) T {
	k := v.Var("k", v.IntSort)
	return v.Lambda(k, member(k))
}

func (v *vocabulary) subset(a, b T) T {
	return v.all(func(k T) T { return v.Implies(v.Select(a, k), v.Select(b, k)) })
}

func (v *vocabulary) bytes(n T, at func(T) T) T {
	i := v.Var("i", v.IntSort)
	return v.SeqOf(v.StringSort, n, i, at(i))
}
