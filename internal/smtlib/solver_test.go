package smtlib

import (
	"os"
	"testing"

	"github.com/iglooverify/iglooverify/internal/prover"
	"github.com/iglooverify/iglooverify/internal/prover/provertest"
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

func TestCases(t *testing.T) {
	for _, name := range []string{"z3", "cvc5"} {
		s := start(t, name)
		for _, c := range provertest.Cases() {
			t.Run(name+"/"+c.Name, func(t *testing.T) {
				valid, invalid := c.Queries()
				if a := s.Prove(valid); a.Verdict != prover.Valid {
					t.Errorf("the valid query is %+v", a)
				}
				if a := s.Prove(invalid); a.Verdict != prover.NotProved {
					t.Errorf("its twin is %+v", a)
				}
			})
		}
	}
}
