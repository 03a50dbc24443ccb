package infer_test

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func read(t testing.TB, name string) *casetest.Case {
	t.Helper()
	c, err := casetest.ReadCase(filepath.Join(casetest.Root(), "testdata", "cases", name+".txtar"))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func check(t testing.TB, files casetest.Files) finding.Report {
	t.Helper()
	report, err := casetest.Check(files, casetest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func inferred(report finding.Report) []finding.Note {
	var lines []finding.Note
	for _, proof := range report.Proofs {
		for _, line := range proof.Inferred {
			if !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// paste writes each line above its loop.
func paste(files casetest.Files, lines []finding.Note) casetest.Files {
	source := strings.Split(files["run.go"], "\n")
	for _, line := range slices.Backward(lines) {
		source[line.Span.Line-1] = line.Text + "\n" + source[line.Span.Line-1]
	}
	return casetest.Files{"run.go": strings.Join(source, "\n"), "wire.go": files["wire.go"]}
}

func TestPastedLinesVerify(t *testing.T) {
	t.Parallel()
	for _, group := range []string{"inference", "protocols"} {
		paths, _ := filepath.Glob(filepath.Join(casetest.Root(), "testdata", "cases", group, "*.txtar"))
		if len(paths) == 0 {
			t.Fatalf("no cases in %s", group)
		}
		for _, path := range paths {
			name := group + "/" + strings.TrimSuffix(filepath.Base(path), ".txtar")
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				files := read(t, name).Files
				pasted := paste(files, inferred(check(t, files)))
				report := check(t, pasted)
				if len(report.Findings) > 0 {
					t.Fatalf("%s: %s, in\n%s", report.Findings[0].Span, report.Findings[0].Message, pasted["run.go"])
				}
				// Each protocol's lines are its whole proof.
				if more := inferred(report); group == "protocols" && len(more) > 0 {
					t.Errorf("%s is still inferred, in\n%s", more[0].Text, pasted["run.go"])
				}
			})
		}
	}
}

func TestLinesAreFew(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][]string{
		"inference/election": {"best in state.obuf", "id <= best"},
		"inference/queue":    {"forall i int :: 0 <= i && i < len(queue) ==> queue[i] in state.seen"},
		"protocols/limiter":  {"l.burst == state.credit + l.used"},
		"protocols/altbit": {
			"bit0 == bit", "bit0 == bit", "token(?t) && Idle(t, ?bit0)", "token(?t) && Sending(t, ?bit0, ?v0)", "v0 == v",
		},
	} {
		var got []string
		for _, line := range inferred(check(t, read(t, name).Files)) {
			got = append(got, strings.TrimPrefix(line.Text, "//igloo:invariant "))
		}
		slices.Sort(got)
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestSameReportEveryTime(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"protocols/window", "protocols/workqueue", "inference/maps", "examples/cascades"} {
		c := read(t, name)
		for _, files := range []casetest.Files{c.Files, c.With(c.Twins[0])} {
			if first, second := check(t, files), check(t, files); !reflect.DeepEqual(first, second) {
				t.Errorf("%s: one report is\n%+v\nand the next\n%+v", name, first, second)
			}
		}
	}
}

func TestWitness(t *testing.T) {
	t.Parallel()
	report := check(t, casetest.Files{"run.go": `package p

type config struct{ limit int }

//igloo:implements Echo()
func Run(c *config, xs []int) {
	if c.limit == 5 && len(xs) == 1 && xs[0] == 9 && trySend(recv()) != nil {
		send(100)
	}
}
`})
	if len(report.Findings) != 1 || report.Findings[0].Witness == nil {
		t.Fatalf("want one finding with a witness, got %+v", report.Findings)
	}
	w := report.Findings[0].Witness
	for _, arg := range []finding.Argument{{Name: "c.limit", Value: "5"}, {Name: "len(xs)", Value: "1"}, {Name: "xs[0]", Value: "9"}} {
		if !slices.Contains(w.Args, arg) {
			t.Errorf("%v is not among %v", arg, w.Args)
		}
	}
	if len(w.Steps) != 2 || w.Steps[0].Op != "example.com/m.Recv" || !w.Steps[0].Happened || !w.Steps[1].Failed || w.Steps[1].Happened ||
		!slices.Equal(w.Steps[0].Inputs, w.Steps[1].Outputs) || !slices.Equal(w.Last.Outputs, []string{"100"}) {
		t.Errorf("got the steps %+v, and then %+v", w.Steps, w.Last)
	}
}

// BenchmarkElection compares a proof that is written out with one that is inferred, and with the two ways to fail.
func BenchmarkElection(b *testing.B) {
	c := read(b, "inference/election")
	deep := strings.Replace(c.Files["run.go"], "\tfor {\n", "\tfor n := 0; ; n++ {\n\t\tif n == 1000 {\n\t\t\tbest--\n\t\t}\n", 1)
	for _, run := range []struct {
		name     string
		files    casetest.Files
		findings int
	}{
		{"written", paste(c.Files, inferred(check(b, c.Files))), 0},
		{"inferred", c.Files, 0},
		{"violation", c.With(c.Twins[len(c.Twins)-1]), 1},
		{"unproved", casetest.Files{"run.go": deep}, 1},
	} {
		b.Run(run.name, func(b *testing.B) {
			for b.Loop() {
				if report := check(b, run.files); len(report.Findings) != run.findings {
					b.Fatalf("got %d findings", len(report.Findings))
				}
			}
		})
	}
}
