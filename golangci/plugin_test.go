package golangci

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/analyzer"
)

func TestSettings(t *testing.T) {
	for _, test := range []struct {
		raw                 any
		solver, budget, err string
	}{
		{raw: map[string]any{"solver": "z3", "budget": 500}, solver: "z3", budget: "500"},
		{raw: nil, solver: "builtin", budget: "0"},
		{raw: map[string]any{"solver": "yices"}, err: `unknown solver "yices"`},
		{raw: map[string]any{"budget": -1}, err: "number of steps"},
		{raw: map[string]any{"solvr": "z3"}, err: `unknown field "solvr"`},
	} {
		made, err := newPlugin(test.raw)
		if (err != nil) != (test.err != "") || err != nil && !strings.Contains(err.Error(), test.err) {
			t.Errorf("%v: the error is %v, want %q", test.raw, err, test.err)
		}
		if err != nil {
			continue
		}
		flags := &made.(plugin).analyzer.Flags
		solver, budget := flags.Lookup("solver").Value.String(), flags.Lookup("budget").Value.String()
		if solver != test.solver || budget != test.budget {
			t.Errorf("%v: solver %s and budget %s, want %s and %s", test.raw, solver, budget, test.solver, test.budget)
		}
	}
}

func TestNewSolverChangesCacheKey(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	key := func(script string) string {
		if err := os.WriteFile(filepath.Join(dir, "z3"), []byte(script), 0o755); err != nil {
			t.Fatal(err)
		}
		analyzers, err := plugin{analyzer.Analyzer}.BuildAnalyzers()
		if err != nil {
			t.Fatal(err)
		}
		if err := analysis.Validate(analyzers); err != nil {
			t.Fatal(err)
		}
		return analyzers[1].Name
	}
	if before, after := key("old"), key("newer"); before == after {
		t.Errorf("the analyzer is named %s with both solvers", before)
	}
}
