package prover_test

import (
	"flag"
	"testing"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

var seeds = flag.Uint64("seeds", 150, "how many random queries of each kind to try")

// Facts that hold in a concrete world must never be called contradictory.
func TestNoProofOfWhatIsFalse(t *testing.T) {
	for _, mix := range provertest.Mixes {
		t.Run(mix.Name, func(t *testing.T) {
			unknown, exact := 0, 0
			for seed := range *seeds {
				q, world := mix.Random(seed)
				if world.Eval(q.Goal).(bool) {
					q.Goal = q.Terms.Not(q.Goal)
				}
				q.Budget = prover.DefaultBudget / 10
				switch a := prover.Builtin().Prove(q); {
				case a.Verdict == prover.Valid:
					t.Fatalf("seed %d: proved %v from %v", seed, q.Goal, q.Facts)
				case a.Verdict == prover.Unknown:
					unknown++
					t.Logf("seed %d is unknown", seed)
				case a.Exact:
					exact++
				}
			}
			t.Logf("%d exact counter-models and %d unknown, of %d", exact, unknown, *seeds)
			if mix.Complete && exact < int(*seeds)*99/100 {
				t.Error("too few exact counter-models for a theory that is decided")
			}
		})
	}
}
