package prover_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

func freshAll(b *term.Builder, sort *term.Sort, n int) (all []*term.Term) {
	for i := range n {
		all = append(all, b.Fresh(fmt.Sprint("x", i), sort))
	}
	return all
}

// agreesWithEnumeration checks the verdict on facts, and that a model satisfies them.
func agreesWithEnumeration(t *testing.T, b *term.Builder, facts, vars []*term.Term, satisfiable bool) {
	t.Helper()
	a := prover.Builtin().Prove(prover.Query{Terms: b, Facts: facts, Goal: b.False, Show: vars})
	if want := map[bool]prover.Verdict{true: prover.NotProved, false: prover.Valid}[satisfiable]; a.Verdict != want || a.Exact != satisfiable {
		t.Fatalf("%+v, want %v, for %v", a, want, facts)
	}
	model := map[*term.Term]*term.Term{}
	for i, v := range a.Values {
		model[vars[i]] = v
	}
	if satisfiable && b.Subst(b.And(facts...), model) != b.True {
		t.Fatalf("%v does not satisfy %v", a.Values, facts)
	}
}

func TestRandomClauses(t *testing.T) {
	const n = 12
	for seed := range uint64(200) {
		r, b := rand.New(rand.NewPCG(seed, 0)), term.NewBuilder()
		vars := freshAll(b, b.BoolSort, n)
		var facts []*term.Term
		satisfied := slices.Repeat([]bool{true}, 1<<n)
		for range 56 {
			var lits []*term.Term
			mask, negated := 0, r.IntN(1<<n)
			for _, v := range r.Perm(n)[:3] {
				mask |= 1 << v
				lits = append(lits, b.Eq(vars[v], b.Bool(negated>>v&1 == 0)))
			}
			facts = append(facts, b.Or(lits...))
			for bits := range satisfied {
				satisfied[bits] = satisfied[bits] && (bits^negated)&mask != 0
			}
		}
		agreesWithEnumeration(t, b, facts, vars, slices.Contains(satisfied, true))
	}
}

func TestRandomIntegerPrograms(t *testing.T) {
	const n, size = 4, 7
	for seed := range uint64(300) {
		r, b := rand.New(rand.NewPCG(seed, 1)), term.NewBuilder()
		vars := freshAll(b, b.IntSort, n)
		var facts []*term.Term
		for _, v := range vars {
			facts = append(facts, b.LessEq(b.Int(0), v), b.Less(v, b.Int(size)))
		}
		satisfied := slices.Repeat([]bool{true}, size*size*size*size)
		for range 3 {
			var coeffs [n]int64
			sum, lo, width := b.Int(0), r.Int64N(30)-15, r.Int64N(6)
			for i, v := range vars {
				coeffs[i] = r.Int64N(25) - 12
				sum = b.Add(sum, b.Mul(b.Int(coeffs[i]), v))
			}
			facts = append(facts, b.LessEq(b.Int(lo), sum), b.LessEq(sum, b.Int(lo+width)))
			for point := range satisfied {
				total, digits := int64(0), int64(point)
				for _, c := range coeffs {
					total, digits = total+c*(digits%size), digits/size
				}
				satisfied[point] = satisfied[point] && lo <= total && total <= lo+width
			}
		}
		agreesWithEnumeration(t, b, facts, vars, slices.Contains(satisfied, true))
	}
}

func pigeons(n int) prover.Query {
	b := term.NewBuilder()
	q := prover.Query{Terms: b, Goal: b.False}
	vars := freshAll(b, b.IntSort, n)
	for i, v := range vars {
		q.Facts = append(q.Facts, b.Less(b.Int(0), v), b.Less(v, b.Int(int64(n))))
		for _, w := range vars[:i] {
			q.Facts = append(q.Facts, b.Not(b.Eq(v, w)))
		}
	}
	return q
}

func TestBudget(t *testing.T) {
	q := pigeons(6)
	if got := prover.Builtin().Prove(q).Verdict; got != prover.Valid {
		t.Errorf("with the default budget: %v", got)
	}
	q.Budget = 1000
	if got := prover.Builtin().Prove(q).Verdict; got != prover.Unknown {
		t.Errorf("with a small budget: %v", got)
	}
}

func TestShow(t *testing.T) {
	b := term.NewBuilder()
	x, s, free := b.Fresh("x", b.IntSort), b.Fresh("s", b.StringSort), b.Fresh("free", b.BoolSort)
	i := b.Var("i", b.IntSort)
	allLetters := func(c byte) *term.Term {
		inRange := b.And(b.LessEq(b.Int(0), i), b.Less(i, b.Len(s)))
		return b.Forall([]*term.Term{i}, b.Implies(inRange, b.Eq(b.At(s, i), b.Int(int64(c)))))
	}
	a := prover.Builtin().Prove(prover.Query{
		Terms: b,
		Facts: []*term.Term{b.Eq(b.Mul(x, b.Int(3)), b.Int(9)), b.Eq(b.Len(s), x), allLetters('a')},
		Goal:  b.False,
		Show:  []*term.Term{b.Neg(x), b.Concat(s, b.String("!")), b.Less(x, b.Int(0)), allLetters('b'), free},
	})
	if got, want := fmt.Sprint(a.Exact, a.Values), `true [-3 "aaa!" false false false]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A default for f(x) could break the quantifier, so neither it nor exactness may be claimed.
func TestShowInventsNothingUnderAQuantifier(t *testing.T) {
	b := term.NewBuilder()
	f, v := b.NewFunc("f", []*term.Sort{b.IntSort}, b.IntSort), b.Var("v", b.IntSort)
	a := prover.Builtin().Prove(prover.Query{
		Terms: b,
		Facts: []*term.Term{b.Forall([]*term.Term{v}, b.Less(v, b.App(f, v)))},
		Goal:  b.False,
		Show:  []*term.Term{b.App(f, b.Fresh("x", b.IntSort))},
	})
	if a.Verdict != prover.NotProved || a.Exact || a.Values[0] != nil {
		t.Errorf("got %+v", a)
	}
}

func TestAnswersAreTheSameOnEveryRun(t *testing.T) {
	var runs [4][]string
	var wg sync.WaitGroup
	for i := range runs {
		wg.Go(func() {
			for seed := range uint64(40) {
				q, _ := provertest.Mixes[len(provertest.Mixes)-1].Random(seed)
				q.Budget = prover.DefaultBudget / 200
				term.Walk(q.Goal, func(t *term.Term) bool {
					q.Show = append(q.Show, t)
					return !t.IsBinder()
				})
				runs[i] = append(runs[i], fmt.Sprint(prover.Builtin().Prove(q)))
			}
		})
	}
	wg.Wait()
	for _, run := range runs[1:] {
		if !slices.Equal(run, runs[0]) {
			t.Fatalf("one run gave\n%q\nand another\n%q", runs[0], run)
		}
	}
}
