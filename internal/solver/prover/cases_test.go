package prover_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/prover/provertest"
)

func TestCases(t *testing.T) {
	for _, c := range provertest.Cases() {
		t.Run(c.Name, func(t *testing.T) {
			valid, invalid := c.Queries()
			if got := prover.Builtin().Prove(valid).Verdict; got != prover.Valid {
				t.Errorf("the valid query is %v", got)
			}
			if got := prover.Builtin().Prove(invalid).Verdict; got != prover.NotProved {
				t.Errorf("its twin is %v", got)
			}
		})
	}
}
