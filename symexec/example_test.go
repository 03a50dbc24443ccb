package symexec_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec"
)

// worldOf makes an Input's World, whose type other modules cannot name.
func worldOf[P any](path string, specification P) map[string]P {
	return map[string]P{path: specification}
}

// This checks a package that imports nothing, with the built-in prover. For one with imports, use package analyzer,
// which also summarises the dependencies.
func ExampleVerify() {
	const src = `package p

//igloo:ensures result >= 0
func clamp(n int) int { return max(n, 0) }

//igloo:ensures result >= 0
func abs(n int) int { return max(n, -n) } // the least int is its own negation
`
	in := symexec.Input{Fset: token.NewFileSet(), Sizes: types.SizesFor("gc", "amd64"), Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}}
	file, err := parser.ParseFile(in.Fset, "p.go", src, parser.ParseComments)
	if err != nil {
		log.Fatal(err)
	}
	in.Files = []*ast.File{file}
	in.Pkg, err = new(types.Config).Check("p", in.Fset, in.Files, in.Info)
	if err != nil {
		log.Fatal(err)
	}
	parsed, syntaxErrors := annotations.Parse(in.Fset, in.Files, nil)
	specification, typeErrors := iospec.Check(in.Fset, in.Pkg, in.Info, parsed, nil)
	if len(syntaxErrors)+len(typeErrors) > 0 {
		log.Fatal(syntaxErrors, typeErrors)
	}
	in.World = worldOf("p", specification)

	report := symexec.Verify(in)
	for _, proof := range report.Proofs {
		fmt.Println(proof.Func, "proved:", proof.Proved)
	}
	for _, f := range report.Findings {
		fmt.Println("line", f.Span.Line, f.Code)
	}
	// Output:
	// p.clamp proved: true
	// p.abs proved: false
	// line 7 IG104
}
