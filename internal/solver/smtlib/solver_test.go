package smtlib

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

func start(t testing.TB, name string) *Solver {
	t.Helper()
	s, err := Start(name)
	if err != nil && os.Getenv("IGLOOVERIFY_CI") != "1" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func eachSolver(t *testing.T, test func(*testing.T, *Solver)) {
	for _, name := range []string{"z3", "cvc5"} {
		t.Run(name, func(t *testing.T) { test(t, start(t, name)) })
	}
}

// tooHard are the cases on which both solvers spend their whole limit, or which their encoding does not cover.
var tooHard = []string{
	"xor is zero only of equals", "a set bit tests as set", "majorities meet", "a greater multiple", "another string",
	"counter", "two counters", "best so far is a member", "growing string", "value behind nested ifs", "wide flags", "bytes reversed twice",
}

// beyond lists further valid cases that one solver may fail to prove. It must never refute them.
var beyond = map[string][]string{
	"z3": {"row and column"},
	"cvc5": {"a suffix makes a new name", "a prefix cancels", "size after an insertion", "element at an offset", "element of one of two slices",
		"membership after append"},
}

func TestCases(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *Solver) {
		for _, c := range provertest.Cases() {
			if slices.Contains(tooHard, c.Name) {
				continue
			}
			valid, invalid := c.Queries()
			valid.Budget, invalid.Budget = prover.DefaultBudget/20, prover.DefaultBudget/200
			a := s.Prove(valid)
			if a.Exact || a.Err != nil || a.Verdict != prover.Valid && !slices.Contains(beyond[s.name], c.Name) {
				t.Errorf("%s: the valid query is %+v", c.Name, a)
			}
			if a := s.Prove(invalid); a.Verdict == prover.Valid || a.Err != nil {
				t.Errorf("%s: its twin is %+v", c.Name, a)
			}
		}
	})
}

func TestShow(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *Solver) {
		b := term.NewBuilder()
		x, text := b.Fresh("x", b.IntSort), b.Fresh("text", b.StringSort)
		a := s.Prove(prover.Query{
			Terms: b,
			Facts: []*term.Term{b.Eq(b.Add(x, x), b.Int(-6)), b.Eq(text, b.String("a\"\x00\xff"))},
			Goal:  b.False,
			Show:  []*term.Term{x, b.Fresh("u", b.OpaqueSort("U")), b.Less(x, b.Int(0)), text},
		})
		if got, want := fmt.Sprint(a.Verdict, a.Exact, a.Values), `not proved true [-3 <nil> true "a\"\x00\xff"]`; got != want {
			t.Errorf("got %s, want %s (%v)", got, want, a.Err)
		}
	})
}

func TestNamesNeverReachTheSolver(t *testing.T) {
	const name = "x|)) (assert false) ; \"\n"
	b := term.NewBuilder()
	sort := b.DataSort(name, func(*term.Sort) []term.Variant {
		return []term.Variant{{Name: name, Fields: []term.Field{{Name: name, Sort: b.StringSort}, {Name: name, Sort: b.OpaqueSort(name)}}}}
	})
	v := b.Var(name, sort)
	f := b.NewFunc(name, []*term.Sort{sort}, b.StringSort)
	q := prover.Query{Terms: b, Goal: b.Forall([]*term.Term{v}, b.Eq(b.App(f, v), b.String(name)))}
	if text := encode(q, dialects["z3"], true).text; strings.ContainsAny(text, "|;\"") || strings.Contains(text, "false") {
		t.Fatalf("the script holds the name:\n%s", text)
	}
	eachSolver(t, func(t *testing.T, s *Solver) {
		q.Budget = prover.DefaultBudget / 200
		if a := s.Prove(q); a.Verdict == prover.Valid || a.Err != nil {
			t.Errorf("got %+v", a)
		}
	})
}

func TestRecursiveSorts(t *testing.T) {
	b := term.NewBuilder()
	var forest *term.Sort
	tree := b.DataSort("tree", func(tree *term.Sort) []term.Variant {
		forest = b.DataSort("forest", func(self *term.Sort) []term.Variant {
			return []term.Variant{{Name: "Nil"}, {Name: "Cons", Fields: []term.Field{{Sort: tree}, {Sort: self}}}}
		})
		return []term.Variant{{Name: "Node", Fields: []term.Field{{Sort: forest}, {Sort: b.SeqSort(tree)}}}}
	})
	x := b.Fresh("x", tree)
	q := prover.Query{Terms: b, Goal: b.Not(b.Eq(b.Get(x, 0, 0), b.Make(forest, 1, x, b.Make(forest, 0))))}
	eachSolver(t, func(t *testing.T, s *Solver) {
		if a := s.Prove(q); a.Verdict != prover.Valid {
			t.Errorf("got %+v", a)
		}
	})
}

// credulous calls everything valid.
type credulous struct{}

func (credulous) Prove(prover.Query) prover.Answer { return prover.Answer{Verdict: prover.Valid} }

func TestAudit(t *testing.T) {
	var reports []string
	audit := Audit(credulous{}, start(t, "z3"), func(query string) { reports = append(reports, query) })
	for _, c := range provertest.Cases() {
		if !slices.Contains([]string{"increment does not wrap", "a suffix makes a new name", "variants are exhaustive", "two members"}, c.Name) {
			continue
		}
		valid, invalid := c.Queries()
		before := len(reports)
		audit.Prove(valid)
		if len(reports) > before {
			t.Errorf("%s: a false alarm", c.Name)
		}
		audit.Prove(invalid)
	}
	// The laws of a set's size are incomplete, so a model of them proves nothing.
	if confirmed, unknown, refuted := audit.Counts(); confirmed != 4 || unknown != 1 || refuted != 3 || len(reports) != 3 {
		t.Errorf("%d confirmed, %d unknown, %d refuted, %d reports", confirmed, unknown, refuted, len(reports))
	}
}
