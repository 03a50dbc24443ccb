package gen

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"
)

// TestEveryRuleCompiles finds a rule that is never drawn, or that spoils each program that it is in.
func TestEveryRuleCompiles(t *testing.T) {
	pending := map[*rule]error{}
	var options []Options
	for symbol, list := range rules {
		// The declarations of a model are taken without being drawn.
		for _, r := range list {
			if symbol != "state" && symbol != "specdecl" {
				pending[r] = errors.New("it is never drawn")
			}
		}
	}
	for _, family := range append([]Family{Sharing}, Families...) {
		options = append(options, Options{Family: family})
	}
	options = append(options, Options{Family: Values, Theme: Goroutines}, Options{Family: Boundary}, Options{Family: Boundary, Theme: "adapters"}, Options{Family: Boundary}, Options{Family: Layered})

	for seed := 0; seed < 100_000 && len(pending) > 0; seed++ {
		g := &generator{rng: rand.New(rand.NewPCG(uint64(seed), 0)), used: map[*rule]bool{}}
		d := g.draft(options[seed%len(options)])
		compiles := sync.OnceValue(d.Compiles)
		for r := range g.used {
			if pending[r] == nil {
				continue
			}
			pending[r] = compiles()
			if pending[r] == nil {
				delete(pending, r)
			}
		}
	}
	for r, err := range pending {
		t.Errorf("no program compiles with this rule: %v\n%s", err, r.text)
	}
}

func TestSeedFixesProgram(t *testing.T) {
	distinct := map[string]bool{}
	for seed := range uint64(100) {
		options := []Options{{}, {Family: Boundary}, {Family: Layered}}[seed%3]
		first, err := New(seed, options)
		if err != nil {
			t.Fatal(err)
		}
		if second, _ := New(seed, options); second.Program != first.Program {
			t.Fatalf("seed %d gives two programs:\n%s\n%s", seed, first.Source(), second.Source())
		}
		distinct[first.Source()] = true
	}
	if len(distinct) < 100 {
		t.Errorf("100 seeds give %d programs", len(distinct))
	}
}
