package search_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestAnInvariantIsGuessedAndShown(t *testing.T) {
	run := casetest.Expect(t, `
//igloo:implements Count()
func Run(n int) {
	for i := 0; i < n; i++ {
		send(i)
	}
}`)
	inferred := run.Packages[0].Report.Proofs[0].Inferred
	if len(inferred) == 0 || !strings.Contains(inferred[0].Text, "state.next") {
		t.Errorf("got the invariants %v", inferred)
	}
}

func TestAWrongProgramGetsARunThatBreaksIt(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Count()
func Run(n int) {
	for i := 0; i < n; i++ {
		send(min(i, 1)) // want IG101 "this run breaks the specification"
	}
}`)
}

func TestARightProgramIsNotCalledWrong(t *testing.T) {
	run := casetest.Expect(t, `
//igloo:implements Only(0)
func Run() {
	n := 1
	for recv() > 0 {
		n = n * 2 % 7 // 1, 2, 4, 1
	}
	if n == 3 {
		send(1) // want IG101 "not proved"
	}
}`)
	if text := casetest.Text(run); strings.Contains(text, "this run breaks") {
		t.Error(text)
	}
}
