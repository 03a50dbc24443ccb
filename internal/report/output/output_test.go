package output

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

func spanOf(file, src, text string) source.Span {
	offset := strings.Index(src, text)
	return source.Span{
		File: file, Offset: offset, End: offset + len(text),
		Line: strings.Count(src[:offset], "\n") + 1, Column: offset - strings.LastIndex(src[:offset], "\n"),
	}
}

func runOf(src string, findings ...finding.Finding) *outcome.Run {
	return &outcome.Run{
		Packages: []*outcome.Package{{Path: "p", Report: finding.Report{Findings: findings}}},
		ReadFile: func(string) ([]byte, error) { return []byte(src), nil },
	}
}

func render(t *testing.T, format Format, run *outcome.Run, o Options) string {
	var out strings.Builder
	if err := format(&out, run, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// at follows a path of fields and indexes into decoded JSON.
func at(t *testing.T, text string, path ...any) string {
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	for _, step := range path {
		if index, ok := step.(int); ok {
			value = value.([]any)[index]
		} else {
			value = value.(map[string]any)[step.(string)]
		}
	}
	return fmt.Sprint(value)
}

const sample = "package p\r\n\r\nfunc run() {\r\n\tm := recv()\r\n\t_ = \"世😀\"; send(m)\r\n}\r\n"

func sampleFinding(file, src string) finding.Finding {
	return finding.Finding{
		Code: finding.NotAllowed, Span: spanOf(file, src, "send(m)"), Message: "Send(m) is not allowed here", Func: "p.run",
		Notes: []finding.Note{{Span: spanOf(file, src, "package"), Text: "the guard is"}, {Text: "for example: s = {3}"}},
		Trace: []finding.Note{{Text: "Setup()"}, {Span: spanOf(file, src, "recv()"), Text: "Recv() = 2"}},
		Fix:   &finding.Fix{Span: spanOf(file, src, "send"), NewText: "post"},
	}
}

func TestText(t *testing.T) {
	run := runOf(sample, sampleFinding("/m/a.go", sample))
	const want = `a.go:5:17: IG101: Send(m) is not allowed here
    5 |     _ = "世😀"; send(m)
      |                 ^^^^^^^
  the guard is at a.go:1:1
  for example: s = {3}
  after:
            Setup()
    a.go:4  Recv() = 2
  fix: _ = "世😀"; post(m)
not proved: 1 finding
`
	if got := render(t, Text, run, Options{Dir: "/m"}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	coloured := render(t, Text, run, Options{Dir: "/m", Colour: true})
	plain := strings.NewReplacer("\x1b[1m", "", "\x1b[2m", "", "\x1b[1;31m", "", "\x1b[0m", "").Replace(coloured)
	if coloured == want || plain != want {
		t.Errorf("with colour, got %q", coloured)
	}
}

func TestLongLineIsClipped(t *testing.T) {
	src := strings.Repeat("a", 1e5) + "send(m)" + strings.Repeat("b", 1e5)
	got := render(t, Text, runOf(src, finding.Finding{Code: finding.NotAllowed, Span: spanOf("a.go", src, "send(m)")}), Options{})
	lines := strings.Split(got, "\n")
	if len(got) > 500 || strings.Index(lines[1], "send") != strings.Index(lines[2], "^") {
		t.Errorf("got\n%.1000s", got)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = "100%\n::stop-commands::x\r\x1b[2J\u202e[a](b) \xff"
	const file = "/m/a,b: c#%.go"
	src := "x := `\x1b[2J`"
	run := runOf(src, finding.Finding{Code: finding.NotAllowed, Span: spanOf(file, src, "x"), Message: text, Notes: []finding.Note{{Text: text}}})
	o := Options{Dir: "/m"}

	if got := render(t, Text, run, o); strings.ContainsAny(got, "\x1b\r\u202e") || strings.Contains(got, "\n::") {
		t.Errorf("text: %q", got)
	}
	run.Errors = []outcome.Error{{Message: text}}
	lines := strings.Split(render(t, GitHub, run, o), "\n")
	if len(lines) != 4 || !strings.HasPrefix(lines[0], "::error title=iglooverify::100%25%0A::stop-commands::x%0D") ||
		!strings.HasPrefix(lines[1], "::error file=a%2Cb%3A c#%25.go,line=1,col=1,endColumn=2,title=iglooverify IG101::IG101: 100%25") {
		t.Errorf("github: %q", lines)
	}
	if got := at(t, render(t, JSON, run, o), "findings", 0, "message"); got != strings.ToValidUTF8(text, "\uFFFD") {
		t.Errorf("json: %q", got)
	}
	sarif := render(t, SARIF, run, o)
	if got := at(t, sarif, "runs", 0, "results", 0, "message", "text"); !strings.Contains(got, `\[a\](b)`) {
		t.Errorf("sarif: %q", got)
	}
	if got := at(t, sarif, "runs", 0, "results", 0, "locations", 0, "physicalLocation", "artifactLocation", "uri"); got != "./a,b:%20c%23%25.go" {
		t.Errorf("sarif: the URI is %q", got)
	}
}

func TestSARIF(t *testing.T) {
	sarif := render(t, SARIF, runOf(sample, sampleFinding("/m/a.go", sample)), Options{Dir: "/m"})
	result := func(path ...any) string { return at(t, sarif, append([]any{"runs", 0, "results", 0}, path...)...) }
	var rule int
	fmt.Sscan(result("ruleIndex"), &rule)
	for _, test := range [][2]string{
		{at(t, sarif, "version"), "2.1.0"},
		{at(t, sarif, "runs", 0, "tool", "driver", "rules", rule, "id"), "IG101"},
		{at(t, sarif, "runs", 0, "invocations", 0, "exitCode"), "1"},
		{result("message", "text"), "Send(m) is not allowed here\nthe guard is at a.go:1:1\nfor example: s = {{3}}"},
		{result("locations", 0, "physicalLocation", "region"), "map[endColumn:20 startColumn:13 startLine:5]"},
		{result("codeFlows", 0, "threadFlows", 0, "locations", 1, "location", "physicalLocation", "region", "startLine"), "4"},
		{result("codeFlows", 0, "threadFlows", 0, "locations", 2, "location", "message", "text"), "Send(m) is not allowed here"},
		{result("relatedLocations", 0, "physicalLocation", "region", "startLine"), "1"},
		{result("fixes", 0, "artifactChanges", 0, "replacements", 0, "deletedRegion"), "map[endColumn:17 startColumn:13 startLine:5]"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestFingerprints(t *testing.T) {
	of := func(dir, src string, copies int) []string {
		findings := make([]finding.Finding, copies)
		for i := range findings {
			findings[i] = sampleFinding(dir+"/a.go", src)
		}
		return Options{Dir: dir}.fingerprints(findings, newSources(runOf(src).ReadFile))
	}
	original := of("/m", sample, 2)
	if moved := of("/elsewhere", "\n\n"+strings.NewReplacer("\t", "  ", "\r", "").Replace(sample), 1); moved[0] != original[0] {
		t.Errorf("moving the line changed its fingerprint")
	}
	if edited := of("/m", strings.Replace(sample, "世", "x", 1), 1); edited[0] == original[0] || original[0] == original[1] {
		t.Errorf("different findings share a fingerprint")
	}
}

func TestProgress(t *testing.T) {
	var quick, long strings.Builder
	ticks := make(chan time.Time)
	StartProgress(&quick, ticks).Stop()
	progress := StartProgress(&long, ticks)
	progress.Update(3, 7)
	ticks <- time.Now()
	progress.Stop()
	if quick.Len() > 0 || !strings.Contains(long.String(), "checked 3 of 7 packages") || !strings.HasSuffix(long.String(), eraseLine) {
		t.Errorf("a quick run shows %q, and a long one %q", &quick, &long)
	}
}
