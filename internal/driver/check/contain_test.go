package check

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

const entry = "package p\n\n//igloo:entry\nfunc Run() {}\n"

func unitOf(t *testing.T, src string) Unit {
	u := Unit{Fset: token.NewFileSet(), Info: NewInfo(), Sizes: types.SizesFor("gc", "amd64")}
	u.ReadFile = func(string) ([]byte, error) { return []byte(src), nil }
	file, err := parser.ParseFile(u.Fset, "p.go", src, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	u.Files = []*ast.File{file}
	u.Pkg, err = new(types.Config).Check("p", u.Fset, u.Files, u.Info)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestUnfitDependencyProvesNothing(t *testing.T) {
	for _, test := range []struct {
		src  string
		dep  *Facts
		want finding.Code
	}{
		{entry, &Facts{Path: "dep"}, ""},
		{entry, &Facts{Path: "dep", Malformed: true}, finding.Unsupported},
		{entry, &Facts{Path: "dep", Missing: true}, finding.Internal},
		{entry, &Facts{Path: "dep", Failure: "a panic"}, finding.Internal},
		{entry, &Facts{Path: "dep", Spec: []byte("damaged")}, finding.Internal},
		{"package p", &Facts{Path: "dep", Malformed: true}, finding.Unsupported},
		{"package p", &Facts{Path: "dep", Missing: true}, finding.Internal},
		{"package p", &Facts{Path: "dep", Failure: "a panic"}, ""}, // no proof needs the summaries
	} {
		report := Describe(unitOf(t, test.src), []*Facts{test.dep}).Prove(Options{Solver: prover.Builtin()})
		switch {
		case test.want == "" && len(report.Findings) == 0:
		case len(report.Findings) != 1 || report.Findings[0].Code != test.want || len(report.Proofs) > 0:
			t.Errorf("above %+v: got %+v, want the finding %q", test.dep, report, test.want)
		}
	}
}

func TestFailedSummariesProveNothing(t *testing.T) {
	dep := unitOf(t, "package dep\n\nfunc F() int { return 1 }\n")
	dep.Info = NewInfo() // go/ssa panics without the types
	report := Describe(unitOf(t, entry), []*Facts{Describe(dep, nil).Facts}).Prove(Options{Solver: prover.Builtin()})
	if len(report.Findings) != 1 || !strings.Contains(report.Findings[0].Message, "internal error in summarising") || len(report.Proofs) > 0 {
		t.Errorf("got %+v, want an internal error", report)
	}
}

func TestPanicIsAFinding(t *testing.T) {
	unit := unitOf(t, entry)
	unit.ReadFile = func(string) ([]byte, error) { panic("first line\nsecond line") }
	description := Describe(unit, nil)
	findings := description.Prove(Options{}).Findings
	if len(findings) != 1 || findings[0].Code != finding.Internal || !strings.Contains(findings[0].Message, "first line (contain_test.go:") {
		t.Errorf("the findings are %+v", findings)
	}
	if !description.Facts.Malformed {
		t.Error("the packages above would be proved")
	}
}
