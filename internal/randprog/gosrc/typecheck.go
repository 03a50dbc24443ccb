package gosrc

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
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

// Compiles returns the first error in the program's Go code. The arguments of its ghost steps count,
// because the runner compiles them.
func (p Program) Compiles() error {
	source := p.Source()
	if err := typeCheck(source); err != nil || !ghostArgs.MatchString(source) {
		return err
	}
	return typeCheck(ghostArgs.ReplaceAllString(source, "_ = []int{$1}"))
}

func typeCheck(source string) error {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "run.go", source, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	config := types.Config{Importer: libraryImporter}
	_, err = config.Check("p", fset, []*ast.File{file}, nil)
	return err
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
