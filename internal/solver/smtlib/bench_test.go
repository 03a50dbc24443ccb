package smtlib

import (
	"slices"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

// BenchmarkBesideZ3 gives the same queries to the built-in prover and to z3 over
// its pipe. It leaves out z3's start, and the cases that z3 cannot decide.
func BenchmarkBesideZ3(b *testing.B) {
	suites := map[string]func() []prover.Query{
		"cases": func() (all []prover.Query) {
			for _, c := range provertest.Cases() {
				if valid, invalid := c.Queries(); !slices.Contains(tooHard, c.Name) && !slices.Contains(beyond["z3"], c.Name) {
					all = append(all, valid, invalid)
				}
			}
			return all
		},
		"random": func() (all []prover.Query) {
			for _, mix := range provertest.Mixes {
				for seed := uint64(0); seed < 100 && mix.Complete; seed++ {
					q, _ := mix.Random(seed)
					all = append(all, q)
				}
			}
			return all
		},
	}
	for _, name := range []string{"cases", "random"} {
		b.Run(name, func(b *testing.B) {
			z3 := start(b, "z3")
			z3.Prove(suites[name]()[0])
			var spent [2]time.Duration
			queries := 0
			for b.Loop() {
				for i, solver := range []prover.Solver{prover.Builtin(), z3} {
					suite, began := suites[name](), time.Now()
					for _, q := range suite {
						solver.Prove(q)
					}
					spent[i] += time.Since(began)
					queries += i * len(suite)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(spent[0].Microseconds())/float64(queries), "builtin-µs/query")
			b.ReportMetric(float64(spent[1].Microseconds())/float64(queries), "z3-µs/query")
			b.ReportMetric(float64(spent[0])/float64(spent[1]), "builtin/z3")
		})
	}
}
