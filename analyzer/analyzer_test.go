package analyzer

import (
	"fmt"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// analyze is the least of drivers. It has no facts to give, and returns each diagnostic's place and code.
func analyze(t *testing.T, a *analysis.Analyzer, files map[string]string) (found []string) {
	pass := &analysis.Pass{
		Fset: token.NewFileSet(), TypesInfo: check.NewInfo(), TypesSizes: types.SizesFor("gc", "amd64"),
		ReadFile:          func(name string) ([]byte, error) { return []byte(files[name]), nil },
		ImportPackageFact: func(*types.Package, analysis.Fact) bool { return false },
		ExportPackageFact: func(analysis.Fact) {},
	}
	pass.Report = func(d analysis.Diagnostic) {
		found = append(found, fmt.Sprint(pass.Fset.Position(d.Pos), " ", d.Category))
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		file, err := parser.ParseFile(pass.Fset, name, files[name], parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		pass.Files = append(pass.Files, file)
	}
	dep := types.NewPackage("dep", "dep")
	dep.MarkComplete()
	var err error
	pass.Pkg, err = (&types.Config{Importer: imports{"dep": dep}}).Check("p", pass.Fset, pass.Files, pass.TypesInfo)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := a.Run(pass); err != nil {
		t.Fatal(err)
	}
	return found
}

func TestAnalyzer(t *testing.T) {
	const entry = "\n//igloo:entry\nfunc Run() {}\n"
	for name, test := range map[string]struct {
		files map[string]string
		want  []string
	}{
		"proved":             {map[string]string{"p.go": "package p\n" + entry}, nil},
		"missing facts":      {map[string]string{"p.go": "package p\nimport _ \"dep\"\n" + entry}, []string{"p.go:1:9 IG304"}},
		"tests do not count": {map[string]string{"p.go": "package p\n" + entry, "p_test.go": "package p\nimport _ \"dep\"\n//igloo:entri\nfunc f() {}"}, nil},
		"needs its tests":    {map[string]string{"p.go": "package p\nvar _ = f\n" + entry, "p_test.go": "package p\nfunc f() {}"}, []string{"p.go:1:9 IG301"}},
	} {
		if got := analyze(t, Analyzer, test.files); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestConfig(t *testing.T) {
	files := map[string]string{"p.go": "package p\n\n//igloo:requires a < b && b < c\n//igloo:ensures a+1 < c\nfunc F(a, b, c int) {}\n"}
	invalid := []string{"p.go:1:9 IG303"}
	for config, want := range map[Config][]string{
		{}:                nil,
		{Budget: 1}:       {"p.go:5:22 IG302"},
		{Budget: -1}:      invalid,
		{Solver: "yices"}: invalid,
		{Debug: "sat"}:    invalid,
	} {
		if got := analyze(t, New(config), files); !slices.Equal(got, want) {
			t.Errorf("%+v: got %q, want %q", config, got, want)
		}
	}
}
