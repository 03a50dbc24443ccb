package stdmodel_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var literal = regexp.MustCompile(`(?ms)^\tfunc\(\) bool (\{[^\n]*\}|\{\n.*?^\t\}),$`)

// TestProofsAgreeWithRuns gives the checker the source of functions that are also run.
// A model that the executor reads as a contradiction would prove their results false.
func TestProofsAgreeWithRuns(t *testing.T) {
	text, err := os.ReadFile("truths_test.go")
	if err != nil {
		t.Fatal(err)
	}
	all, bodies := append(truths, corners...), literal.FindAllStringSubmatch(string(text), -1)
	if len(bodies) != len(all) {
		t.Fatalf("found the source of %d functions, want %d", len(bodies), len(all))
	}
	program, _, _ := strings.Cut(string(text), "// Each of these")
	var wants []casetest.Want
	for i, body := range bodies {
		if !all[i]() {
			t.Errorf("false when it runs: %s", body[1])
		}
		oneLine := strings.NewReplacer("{\n", "{", "\n", ";").Replace(body[1])
		if i < len(truths) {
			program += fmt.Sprintf("//igloo:ensures result\nfunc True%d() bool %s\n", i, oneLine)
		}
		program += fmt.Sprintf("//igloo:ensures !result\nfunc False%d() bool %s\n", i, oneLine)
		wants = append(wants, casetest.Want{File: "truths.go", Line: strings.Count(program, "\n"), Code: finding.Postcondition})
	}
	run := casetest.MustRun(t, casetest.Files{"truths.go": strings.Replace(program, "stdmodel_test", "p", 1)})
	for _, mismatch := range casetest.Mismatches(run.Findings(), wants) {
		t.Error(mismatch)
	}
	if t.Failed() {
		for i, line := range strings.Split(program, "\n") {
			t.Log(i+1, line)
		}
	}
}
