package explain_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/explain"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestEveryCodeIsExplained(t *testing.T) {
	var declared, explained []string
	for _, name := range []string{"../../lang/finding/codes.go", "../baseline/baseline.go"} {
		src, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`"(IG\d{3})"`).FindAllStringSubmatch(string(src), -1) {
			declared = append(declared, match[1])
		}
	}
	for _, entry := range explain.All() {
		explained = append(explained, string(entry.Code))
	}
	slices.Sort(declared)
	if !slices.Equal(declared, explained) {
		t.Errorf("the codes are %v, and docs/findings.md explains %v", declared, explained)
	}
}

// The samples themselves are checked with the rest of the manual.
func TestEachEntryHasAFaultAndItsMend(t *testing.T) {
	notOfTheSource := []finding.Code{finding.Undecided, finding.SolverFailed, finding.Internal}
	for _, entry := range explain.All() {
		if slices.Contains(notOfTheSource, entry.Code) || strings.HasPrefix(string(entry.Code), "IG4") {
			continue
		}
		samples, err := casetest.Samples(entry.Markdown)
		if err != nil || len(samples) != 2 || len(samples[0].Want) != 1 || samples[0].Want[0].Code != entry.Code || len(samples[1].Want) != 0 {
			t.Errorf("%s needs a sample with that finding, and then one with none (%v)", entry.Code, err)
		}
	}
}
