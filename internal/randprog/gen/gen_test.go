package gen

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// TestEveryRuleCompiles finds a rule that is never drawn, or that spoils each program that it is in.
func TestEveryRuleCompiles(t *testing.T) {
	compiled := map[*rule]bool{}
	reason := map[*rule]error{}
	options := []Options{{Family: Sharing}, {Family: Values, Theme: Goroutines}}
	for _, family := range Families {
		options = append(options, Options{Family: family})
	}
	const drafts = 12000
	for seed := range uint64(drafts) {
		g := &generator{rng: rand.New(rand.NewPCG(seed, 0)), used: map[*rule]bool{}}
		d := g.draft(options[int(seed)%len(options)])
		for r := range g.used {
			if compiled[r] {
				continue
			}
			if reason[r] = d.Compiles(); reason[r] == nil {
				for r := range g.used {
					compiled[r] = true
				}
			}
			break
		}
	}
	for symbol, list := range rules {
		for _, r := range list {
			// Rules of two themes are rarely drawn, and the declarations of a model are not drawn at all.
			needsTwo := len(r.themes) > 0 && strings.HasPrefix(symbol, "stmt.")
			if !compiled[r] && (reason[r] != nil || !needsTwo) && symbol != "state" && symbol != "specdecl" {
				t.Errorf("no program compiles with this rule of %s (%v):\n%s", symbol, reason[r], r.text)
			}
		}
	}
}

func TestSeedFixesProgram(t *testing.T) {
	distinct := map[string]bool{}
	for seed := range uint64(100) {
		first, err := New(seed, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if second, _ := New(seed, Options{}); second.Program != first.Program {
			t.Fatalf("seed %d gives two programs:\n%s\n%s", seed, first.Source(), second.Source())
		}
		distinct[first.Source()] = true
	}
	if len(distinct) < 100 {
		t.Errorf("100 seeds give %d programs", len(distinct))
	}
}
