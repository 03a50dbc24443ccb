package library_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/library"
)

func TestEveryReadyMadeGuardHasWords(t *testing.T) {
	guards := 0
	for name, component := range library.Operations().Components {
		for _, clause := range component.Clauses {
			for _, part := range logic.Conjuncts(clause.Guard) {
				guards++
				if part.Text != "" && library.Breach(name, part.Text) == "" {
					t.Errorf("%s has no words for %s", name, part.Text)
				}
			}
		}
	}
	if guards == 0 {
		t.Error("no ready-made component has a guard")
	}
}
