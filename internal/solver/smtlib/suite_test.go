package smtlib_test

import (
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/smtlib"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A race answers as the built-in prover does, and times z3 on the same queries.
type race struct {
	b  *testing.B
	z3 prover.Solver

	mu                            sync.Mutex
	ours, theirs                  time.Duration
	queries, onlyOurs, onlyTheirs int
}

func (r *race) Prove(q prover.Query) prover.Answer {
	r.mu.Lock()
	defer r.mu.Unlock()
	start := time.Now()
	ours := prover.Builtin().Prove(q)
	middle := time.Now()
	theirs := r.z3.Prove(q)
	r.ours, r.theirs, r.queries = r.ours+middle.Sub(start), r.theirs+time.Since(middle), r.queries+1
	switch weProve, theyProve := ours.Verdict == prover.Valid, theirs.Verdict == prover.Valid; {
	case weProve && theirs.Exact || theyProve && ours.Exact:
		r.b.Errorf("built-in %+v, z3 %+v, on %v", ours, theirs, q.Goal)
	case weProve && !theyProve:
		r.onlyOurs++
	case theyProve && !weProve:
		r.onlyTheirs++
	}
	return ours
}

// BenchmarkSuiteBesideZ3 times both provers on the queries of the right programs in each group of test cases.
func BenchmarkSuiteBesideZ3(b *testing.B) {
	groups, err := filepath.Glob(filepath.Join(casetest.Root(), "testdata", "cases", "*"))
	if err != nil {
		b.Fatal(err)
	}
	for _, group := range groups {
		b.Run(filepath.Base(group), func(b *testing.B) {
			z3, err := smtlib.Start("z3")
			if err != nil {
				b.Skip(err)
			}
			defer z3.Close()
			r := &race{b: b, z3: z3}
			for b.Loop() {
				r.checkGroup(group)
			}
			if r.queries == 0 {
				b.Skip("the simplifier settles everything")
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(r.queries/b.N), "queries")
			b.ReportMetric(float64(r.ours.Microseconds())/float64(r.queries), "builtin-µs/query")
			b.ReportMetric(float64(r.ours)/float64(r.theirs), "builtin/z3")
			b.ReportMetric(float64(r.onlyOurs/b.N), "only-builtin-proves")
			b.ReportMetric(float64(r.onlyTheirs/b.N), "only-z3-proves")
		})
	}
}

func (r *race) checkGroup(dir string) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.txtar"))
	if err != nil {
		r.b.Fatal(err)
	}
	for _, path := range paths {
		c, err := casetest.ReadCase(path)
		if err == nil {
			_, err = casetest.Check(c.Files, casetest.Options{Solver: r})
		}
		if err != nil {
			r.b.Fatal(path, err)
		}
	}
}
