package smtlib

import (
	"flag"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

var seeds = flag.Uint64("seeds", 40, "how many random queries of each kind to try")

// Whichever solver proves a query, the other must not claim a real counter-model.
func TestRandomQueriesAgreeWithZ3(t *testing.T) {
	for _, mix := range provertest.Mixes {
		t.Run(mix.Name, func(t *testing.T) {
			z3 := start(t, "z3")
			z3.patience = 2 * time.Second
			both, onlyOurs, onlyTheirs := 0, 0, 0
			for seed := range *seeds {
				q, world := mix.Random(seed)
				q.Budget = prover.DefaultBudget / 20
				ours := prover.Builtin().Prove(q)
				theirs := z3.solve(q, encode(q, z3.dialect, ours.Verdict == prover.Valid))
				weProve, theyProve := ours.Verdict == prover.Valid, theirs.Verdict == prover.Valid
				switch {
				case weProve && theirs.Exact || theyProve && (ours.Exact || !world.Eval(q.Goal).(bool)):
					t.Errorf("seed %d: built-in %+v, z3 %+v, on %v from %v", seed, ours, theirs, q.Goal, q.Facts)
				case weProve && theyProve:
					both++
				case weProve:
					onlyOurs++
				case theyProve:
					onlyTheirs++
					t.Logf("seed %d: only z3 proves it; built-in says %v", seed, ours.Verdict)
				}
				if theirs.Err != nil {
					t.Logf("seed %d: %v", seed, theirs.Err)
				}
			}
			t.Logf("of %d, both prove %d, only the built-in prover %d, only z3 %d", *seeds, both, onlyOurs, onlyTheirs)
			if both <= 10*onlyTheirs {
				t.Error("the built-in prover proves too few of the valid queries")
			}
		})
	}
}
