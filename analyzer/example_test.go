package analyzer_test

import (
	"fmt"
	"log"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/analyzer"
)

// This runs the analyzer from a program. The driver needs the syntax of all dependencies, to compute their facts.
// For a command of your own, pass the analyzer to singlechecker.Main or multichecker.Main instead.
func ExampleNew() {
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule}, "./testdata/sender")
	if err != nil {
		log.Fatal(err)
	}
	a := analyzer.New(analyzer.Config{Budget: 1_000_000})
	graph, err := checker.Analyze([]*analysis.Analyzer{a}, loaded, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, root := range graph.Roots {
		for _, diagnostic := range root.Diagnostics {
			headline, _, _ := strings.Cut(diagnostic.Message, "\n")
			fmt.Printf("line %d: %s\n", root.Package.Fset.Position(diagnostic.Pos).Line, headline)
		}
	}
	// Output:
	// line 18: IG101: Put(v) is not allowed here: cannot show v > 0
}
