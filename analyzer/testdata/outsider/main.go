// Outsider takes a right program and two wrong ones through the stages, as code of another module can.
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/analyzer"
	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec"
)

const program = `package p

/*igloo
op Put(v int)

component Positive() {
	on Put(v) if v > 0
}
*/

//igloo:performs Put(v)
func put(v int) {}

//igloo:implements Positive()
func Run(n int) {
	if n > %d {
		put(n)
		%s
	}
}
`

func main() {
	verify(fmt.Sprintf(program, 5, ""))
	verify(fmt.Sprintf(program, -1, ""))
	verify(strings.Replace(fmt.Sprintf(program, 5, "other.F()"), "package p", `package p; import "other"`, 1))
	verify("package p\n\nfunc Run() {}\n")
	for _, a := range []*analysis.Analyzer{analyzer.Analyzer, analyzer.New(analyzer.Config{Budget: 1000})} {
		fmt.Println(a.Name, a.Flags.Lookup("budget").Value, analysis.Validate([]*analysis.Analyzer{a}))
	}
}

// worldOf makes a map of a type that this module cannot name.
func worldOf[P any](path string, specification P) map[string]P {
	return map[string]P{path: specification}
}

// An importer gives every package one function, F, of which the checker knows nothing.
type importer struct{}

func (importer) Import(path string) (*types.Package, error) {
	pkg := types.NewPackage(path, path)
	pkg.Scope().Insert(types.NewFunc(token.NoPos, pkg, "F", types.NewSignatureType(nil, nil, nil, nil, nil, false)))
	pkg.MarkComplete()
	return pkg, nil
}

func verify(src string) {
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
	in.Pkg, err = (&types.Config{Importer: importer{}}).Check("p", in.Fset, in.Files, in.Info)
	if err != nil {
		log.Fatal(err)
	}
	parsed, syntaxErrors := annotations.Parse(in.Fset, in.Files, nil)
	specification, typeErrors := iospec.Check(in.Fset, in.Pkg, in.Info, parsed, nil)
	if annotations.Present([]byte(src)) != (specification != nil) || len(syntaxErrors)+len(typeErrors) > 0 {
		log.Fatal("the annotations are not read: ", syntaxErrors, typeErrors)
	}
	in.World = worldOf("p", specification)
	if specification == nil {
		fmt.Println("with no annotation:", len(symexec.Verify(in).Findings), "findings")
		return
	}
	contract := specification.Contracts["p.Run"]
	if iospec.Print(in.World, "p") == "" || iospec.Fingerprint(in.World, contract) == "" || len(iospec.Variables(in.World, contract)) > 0 {
		log.Fatal("the specification is not as written")
	}
	report := symexec.Verify(in)
	for _, proof := range report.Proofs {
		fmt.Println(proof.Func, "proved:", proof.Proved)
	}
	for _, f := range report.Findings {
		fmt.Println(f.Span, f.Code)
	}
}
