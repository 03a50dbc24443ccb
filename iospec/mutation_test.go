package iospec_test

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var mutants = flag.Int("mutants", 2000, "how many random edits of the seeds TestMutants checks")

// TestMutants edits the fuzz seeds word by word, which gets past the parser far more often than edits of bytes do.
func TestMutants(t *testing.T) {
	lexeme := regexp.MustCompile(`"[^"]*"|//igloo:\w+|/\*igloo|\*/|\w+|[=<>!&|+:-]+|\s+|.`)
	var seeds [][]string
	var words, groups []string
	for _, seed := range fuzzSeeds() {
		seeds = append(seeds, lexeme.FindAllString(seed, -1))
		words = append(words, regexp.MustCompile(`\w+`).FindAllString(seed, -1)...)
		groups = append(groups, regexp.MustCompile(`\w*[({\[][^(){}\[\]]*[)}\]]`).FindAllString(seed, -1)...)
	}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	accepted := 0
	for i := 0; i < *mutants && !t.Failed(); i++ {
		seed := seeds[random.IntN(len(seeds))]
		mutant := slices.Clone(seed)
		for range 1 + random.IntN(2) {
			at := random.IntN(len(mutant))
			for tries := 0; tries < 3 && !slices.Contains(words, mutant[at]); tries++ {
				at = random.IntN(len(mutant))
			}
			mutant[at] = pick([]string{pick(seed), pick(words), pick(groups), pick(groups) + " + " + mutant[at], "(true ? " + mutant[at] + " : {})", "nil", "_"})
		}
		if _, ok := pasteBack(t, strings.Join(mutant, "")); ok {
			accepted++
		}
	}
	t.Logf("%d of %d mutants are well formed", accepted, *mutants)
	if accepted == 0 || accepted == *mutants {
		t.Error("the mutants do not reach both outcomes")
	}
}
