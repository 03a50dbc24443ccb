// Package parttest builds a Program from a small source, for the tests of the executor's parts. No product code uses it.
//
// A test that only needs findings uses casetest.Expect instead, which can import the standard library.
package parttest

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// Load builds package p from its source after the package clause. It may import nothing.
func Load(t testing.TB, src string) *program.Program {
	t.Helper()
	in := program.Source{Fset: token.NewFileSet(), Sizes: types.SizesFor("gc", "amd64"), Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}}
	file, err := parser.ParseFile(in.Fset, "p.go", "package p"+src, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	in.Files = []*ast.File{file}
	in.Pkg, err = new(types.Config).Check("p", in.Fset, in.Files, in.Info)
	if err != nil {
		t.Fatal(err)
	}
	world := spec.World{library.OperationsPath: library.Operations()}
	parsed, syntaxErrors := annotations.Parse(in.Fset, in.Files, nil)
	specification, typeErrors := iospec.Check(in.Fset, in.Pkg, in.Info, parsed, world)
	if len(syntaxErrors)+len(typeErrors) > 0 {
		t.Fatal(syntaxErrors, typeErrors)
	}
	if specification != nil {
		world["p"] = specification
	}
	index := effects.NewIndex()
	index.Add("p", effects.Summarize(in.Fset, in.Files, in.Pkg, in.Info, in.Sizes, false, index).Encode())
	return program.New(in, world, index, program.Options{Solver: prover.Builtin()})
}

// Root returns the root of a function that has a contract.
func Root(t testing.TB, p *program.Program, name string) *exec.Root {
	t.Helper()
	contract := p.Contracts["p."+name]
	if contract == nil {
		t.Fatalf("%s has no contract", name)
	}
	return &exec.Root{Program: p, Fn: p.SSA.Func(name), Name: contract.Func, Span: contract.Span, Contract: contract}
}
