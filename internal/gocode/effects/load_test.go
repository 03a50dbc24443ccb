package effects

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// load type-checks packages and their dependencies, and lists them with dependencies first.
func load(t testing.TB, patterns ...string) (list []*packages.Package) {
	t.Helper()
	config := &packages.Config{
		Mode: packages.LoadAllSyntax | packages.NeedModule,
		ParseFile: func(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
			return parser.ParseFile(fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
		},
	}
	roots, err := packages.Load(config, patterns...)
	if err != nil {
		t.Fatal(err)
	}
	for p := range packages.Postorder(roots) {
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}
		list = append(list, p)
	}
	return list
}

func summarize(p *packages.Package, deps *Index) *Package {
	return Summarize(p.Fset, p.Syntax, p.Types, p.TypesInfo, p.TypesSizes, p.Module == nil, deps)
}

// chainToIO returns the names along a shortest chain to observed I/O, or "".
func chainToIO(x *Index, from ID) string {
	var names []string
	for _, call := range x.Search(from, func(_ *Summary, call Call, quiet bool) Step {
		switch {
		case quiet:
			return Skip
		case call.IO != "":
			return Found
		}
		return Descend
	}) {
		names = append(names, string(call.Callee)+call.IO)
	}
	return strings.Join(names, " > ")
}
