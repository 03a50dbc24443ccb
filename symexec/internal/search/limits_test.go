package search_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestALimitOfDepthIsNamed(t *testing.T) {
	chain := func(depth int, last string) string {
		var src strings.Builder
		for i := range depth {
			fmt.Fprintf(&src, "\nfunc f%d(v int) int { return f%d(v) }", i, i+1)
		}
		return fmt.Sprintf("%s\nfunc f%d(v int) int { %s }\n", &src, depth, last)
	}
	casetest.Expect(t, chain(20, "return v")+`
//igloo:implements Echo()
func Run() {
	send(f0(recv())) // want IG101 "calls nest past the limit of 16"
}`)
	report, err := casetest.Check(casetest.Files{"p.go": "package p" + chain(400, "send(v); return v") + `
//igloo:implements Echo()
func Run() { f0(recv()) }`}, casetest.Options{})
	if err != nil || !strings.Contains(fmt.Sprint(report.Findings), "is not executed, as calls nest past the limit of") {
		t.Error(report.Findings, err)
	}
}

func TestARootIsUndecidedPastTheLimitOfMemory(t *testing.T) {
	files := casetest.WithWire(casetest.Files{"p.go": `package p

func pass(n int) {
	for i := range 60 {
		if v := recv(); v > i+n {
			send(v)
		}
	}
}

//igloo:implements Echo()
func Run() {
` + strings.Repeat("\tpass(recv())\n", 400) + "}"})
	run, err := casetest.Run(files, casetest.Options{Megabytes: 1})
	if err != nil {
		t.Fatal(err)
	}
	text, findings := casetest.Text(run), run.Findings()
	if len(findings) != 1 || findings[0].Code != finding.Undecided || !strings.Contains(text, "more than 1 MB of memory") || !strings.Contains(text, "-memory") {
		t.Error(text)
	}
}
