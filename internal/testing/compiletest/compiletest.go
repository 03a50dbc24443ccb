// Package compiletest type-checks Go source in memory, for the tests of the stages that come before SSA.
//
// It reads the standard library from export data and summarises nothing, so it is much quicker than casetest.
// Marks lets a source carry the errors that it must have.
package compiletest

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
)

// Module is the path of the module that the sources belong to.
const Module = "example.com/m"

// A Program is a module's packages, each after those that it imports.
type Program struct {
	Fset     *token.FileSet
	Packages []*Package
	sources  map[string]string
}

// A Package is one type-checked folder.
type Package struct {
	Types *types.Package
	Files []*ast.File
	Info  *types.Info
}

// Compile checks sources, which are keyed by slash-separated file name.
func Compile(sources map[string]string) (*Program, error) {
	p := &Program{Fset: token.NewFileSet(), sources: sources}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		if _, err := p.Import(path.Join(Module, path.Dir(name))); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Read returns the bytes of a source.
func (p *Program) Read(name string) ([]byte, error) { return []byte(p.sources[name]), nil }

var (
	standardLock sync.Mutex
	standard     = importer.Default()
)

// Import implements types.Importer.
func (p *Program) Import(importPath string) (*types.Package, error) {
	if !strings.HasPrefix(importPath, Module) {
		standardLock.Lock()
		defer standardLock.Unlock()
		return standard.Import(importPath)
	}
	for _, pkg := range p.Packages {
		if pkg.Types.Path() == importPath {
			return pkg.Types, nil
		}
	}
	pkg := &Package{Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}, Implicits: map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Scopes: map[ast.Node]*types.Scope{}, FileVersions: map[*ast.File]string{},
	}}
	for _, name := range slices.Sorted(maps.Keys(p.sources)) {
		if path.Join(Module, path.Dir(name)) == importPath {
			file, err := parser.ParseFile(p.Fset, name, p.sources[name], parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				return nil, err
			}
			pkg.Files = append(pkg.Files, file)
		}
	}
	var err error
	pkg.Types, err = (&types.Config{Importer: p}).Check(importPath, p.Fset, pkg.Files, pkg.Info)
	p.Packages = append(p.Packages, pkg)
	return pkg.Types, err
}
