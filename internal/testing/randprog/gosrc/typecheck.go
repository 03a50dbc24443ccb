package gosrc

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"sync"
)

// sharedImporter loads each library once for all goroutines.
type sharedImporter struct {
	mu     sync.Mutex
	loader types.Importer
	loaded map[string]*types.Package
}

var libraryImporter = &sharedImporter{
	loader: importer.ForCompiler(token.NewFileSet(), "gc", nil),
	loaded: map[string]*types.Package{},
}

func (s *sharedImporter) Import(path string) (pkg *types.Package, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.loaded[path] == nil {
		s.loaded[path], err = s.loader.Import(path)
	}
	return s.loaded[path], err
}

var ghostArgs = regexp.MustCompile(`//igloo:ghost \w+\((.*)\)`)

// Compiles returns the first error in the program's Go code. The arguments of its ghost steps count, and so
// does what it really does, because the runner compiles those.
func (p Program) Compiles() error {
	files, err := p.split()
	if err != nil {
		return err
	}
	own := ownImporter{}
	for _, pkg := range Packages {
		if source, ok := files[pkg.File]; ok {
			own[pkg.Path], err = typeCheck(source, own)
			if err != nil {
				return err
			}
		}
	}
	run := ghostArgs.ReplaceAllString(Really(p.Code), "_ = []int{$1}")
	if run == p.Code {
		return nil
	}
	_, funcs := p.complete()
	_, err = typeCheck("package p\n"+Imports(run, nil)+run+funcs+"\nvar env struct{ Do func(string, ...any) }\n", own)
	return err
}

// An ownImporter has the packages of one program that are checked so far.
type ownImporter map[string]*types.Package

func (own ownImporter) Import(path string) (*types.Package, error) {
	if pkg := own[path]; pkg != nil {
		return pkg, nil
	}
	if strings.HasPrefix(path, Module) {
		return nil, fmt.Errorf("import cycle through %s", path)
	}
	return libraryImporter.Import(path)
}

func typeCheck(source string, importer types.Importer) (*types.Package, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "run.go", source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: importer}
	return config.Check(file.Name.Name, fset, []*ast.File{file}, nil)
}

// Declared returns the package-level names that a declaration brings in.
func Declared(decl ast.Decl) []string {
	var names []string
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			names = append(names, decl.Name.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name.Name)
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					names = append(names, name.Name)
				}
			}
		}
	}
	return names
}
