package casetest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

func caseOf(t *testing.T, text string) *Case {
	path := filepath.Join(t.TempDir(), "case.txtar")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	c, err := ReadCase(path)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTwinsAreJudgedExactly(t *testing.T) {
	at := func(code finding.Code, file string, line int) finding.Finding {
		return finding.Finding{
			Code: code, Span: source.Span{File: file, Line: line, Offset: line}, Message: "cannot show v > 0",
			Notes: []finding.Note{{Text: "for example"}},
		}
	}
	here := at("IG101", "a.go", 2)
	for _, test := range []struct {
		twin     string
		findings []finding.Finding
		problem  string
	}{
		{`//=> y //@ IG101 "v > 0" "example"`, []finding.Finding{here}, ""},
		{`//=> //@ IG101-1 IG104+2 IG102@b/c.go:7`, []finding.Finding{at("IG101", "a.go", 1), at("IG104", "a.go", 4), at("IG102", "b/c.go", 7)}, ""},
		{`//=> y //@ ok`, nil, ""},
		{`//=> y //@ ok`, []finding.Finding{here}, "unexpected IG101 at a.go:2"},
		{`//=> y //@ IG101`, nil, "UNSOUND"},
		{`//=> y`, nil, "UNSOUND"},
		{`//=> y`, []finding.Finding{here}, "no expectation: add //@ IG101"},
		{`//=> y`, []finding.Finding{at("IG004", "a.go", 2)}, "is malformed"},
		{`//=> y`, []finding.Finding{at("IG304", "a.go", 2)}, "the checker failed"},
		{`//!> y //@ IG101`, []finding.Finding{here}, "must be malformed"},
		{`//=> y //@ IG101+1`, []finding.Finding{here}, "missing IG101 at a.go:3"},
		{`//=> y //@ IG102`, []finding.Finding{here}, "missing IG102"},
		{`//=> y //@ IG101`, []finding.Finding{here, at("IG101", "a.go", 3)}, "unexpected IG101 at a.go:3"},
		{`//=> y //@ IG101 "v < 0"`, []finding.Finding{here}, "does not say"},
	} {
		twin := caseOf(t, "-- a.go --\n\nx "+test.twin+"\n").Twins[0]
		problem := twin.judge(&outcome.Run{Regressions: test.findings}, false)
		if (problem == "") != (test.problem == "") || !strings.Contains(problem, test.problem) {
			t.Errorf("%s: the problem is %q, want %q", test.twin, problem, test.problem)
		}
	}
}

func TestBadExpectationsAreRefused(t *testing.T) {
	for _, text := range []string{"", "IG1", "IG101x", "ok IG101", `"text"`, `IG101 "open`} {
		if _, err := parseWants(text, "a.go", 1); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestUpdateFillsInWhatIsMissing(t *testing.T) {
	c := caseOf(t, "Why.\n-- a.go --\nx //=> y //=> z //@ ok //=>\n")
	if got := c.With(c.Twins[0])["a.go"]; got != "y\n" || c.Files["a.go"] != "x\n" {
		t.Errorf("the case is %q, and its twin %q", c.Files["a.go"], got)
	}
	err := c.state(map[*Twin][]Want{
		c.Twins[0]: {{File: "a.go", Line: 1, Code: "IG101"}},
		c.Twins[2]: {{File: "a.go", Line: 3, Code: "IG104"}, {File: "b.go", Line: 7, Code: "IG102"}},
	})
	data, _ := os.ReadFile(c.Path)
	if want := "Why.\n-- a.go --\nx //=> y //@ IG101 //=> z //@ ok //=> //@ IG104+2 IG102@b.go:7\n"; err != nil || string(data) != want {
		t.Errorf("got %q and %v, want %q", data, err, want)
	}
}

func TestWrongSamplesAreCaught(t *testing.T) {
	const typo = "```go\npackage p\n\n//igloo:entri%s\nfunc Run() {}\n```\n"
	marked := strings.Replace(typo, "%s", " // want IG002", 1)
	samples, _ := Samples(marked)
	shown := strings.ReplaceAll(Text(MustRun(t, samples[0].Files)), "sample.go", "run.go")
	for page, problem := range map[string]string{
		marked:                                   "",
		marked + "\n```text\n" + shown + "```\n": "",
		marked + "\n```text\n" + shown + "more\n```\n":              "other output",
		strings.Replace(typo, "%s", "", 1):                          "unexpected IG002",
		"```go\npackage p\n\nfunc Run() {} // want IG101\n```\n":    "missing IG101",
		"```go\npackage p\n\nfunc Run() { undefinedName() }\n```\n": "undefined",
	} {
		samples, err := Samples(page)
		if err != nil || len(samples) != 1 {
			t.Fatalf("%d samples and %v in\n%s", len(samples), err, page)
		}
		got := samples[0].Mismatches()
		if (len(got) == 0) != (problem == "") || problem != "" && !slices.ContainsFunc(got, func(s string) bool { return strings.Contains(s, problem) }) {
			t.Errorf("got %q, want %q, for\n%s", got, problem, page)
		}
	}
}
