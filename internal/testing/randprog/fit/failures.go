package fit

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

const streamWrite = "igloo.StreamWrite"

// aboutFailures returns clauses that say what cannot follow a failed write: another write, or some value at some site.
// A wrong one forbids one thing that did follow. A right one forbids a value that was seen, but never after a failure.
func aboutFailures(p gosrc.Program, runs []env.Run, wrong bool, rng *rand.Rand) []string {
	follows, anyFailed := map[string]bool{}, false // by the condition on a Note, or "" for a write
	for _, run := range runs {
		torn := false
		for _, e := range run.Events {
			switch e.Op {
			case "Note":
				cond := fmt.Sprintf("k == %d && v == %s", e.Args[0], literal(e))
				follows[cond] = follows[cond] || torn
			case streamWrite:
				follows[""] = follows[""] || torn
				torn = torn || e.Args[len(e.Args)-1] == false
			}
		}
		anyFailed = anyFailed || torn
	}
	conds := slices.DeleteFunc(slices.Sorted(maps.Keys(follows)), func(cond string) bool {
		return follows[cond] != wrong || !wrong && cond != "" && !strings.HasSuffix(cond, "v == 0") // which the probe of a nil error shows
	})
	if !anyFailed || len(conds) == 0 || !slices.Contains(p.Ops(), streamWrite) {
		return nil
	}
	const tears = " { torn = torn || !ok }"
	cond := conds[rng.IntN(len(conds))]
	if cond == "" {
		return []string{"var torn bool", head(streamWrite) + " if !torn" + tears}
	}
	return []string{"var torn bool", head(streamWrite) + tears, head("Note") + " if !(torn && " + cond + ")"}
}
