package analyzer

import (
	"fmt"
	"go/ast"
	gobuild "go/build"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// unitOf returns the package without its test files, so that it and its test variant get the same result.
func unitOf(pass *analysis.Pass) (check.Unit, error) {
	unit := check.Unit{
		Fset: pass.Fset, Pkg: pass.Pkg, Info: pass.TypesInfo, Sizes: pass.TypesSizes, Std: inStd(pass),
		Files: slices.DeleteFunc(slices.Clone(pass.Files), func(file *ast.File) bool { return isTest(pass, file) }),
		ReadFile: func(name string) ([]byte, error) {
			if pass.ReadFile != nil {
				if src, err := pass.ReadFile(name); err == nil {
					return src, nil
				}
			}
			return os.ReadFile(name) // the original of a file that cgo rewrote is not among the pass's
		},
	}
	unit.Arch = gobuild.Default.GOARCH
	unit.Assembly = slices.DeleteFunc(slices.Clone(pass.OtherFiles), func(name string) bool {
		return filepath.Ext(name) != ".s" && filepath.Ext(name) != ".h"
	})
	if pass.Module != nil && !unit.Std {
		unit.Module, unit.Version = pass.Module.Path, pass.Module.Version
	}
	if len(unit.Files) == len(pass.Files) {
		return unit, nil
	}
	config := types.Config{Importer: importsOf(pass, unit.Files), Sizes: unit.Sizes, GoVersion: pass.Pkg.GoVersion()}
	unit.Info = check.NewInfo()
	var err error
	unit.Pkg, err = config.Check(pass.Pkg.Path(), unit.Fset, unit.Files, unit.Info)
	return unit, err
}

func isTest(pass *analysis.Pass, file *ast.File) bool {
	return strings.HasSuffix(pass.Fset.File(file.FileStart).Name(), "_test.go")
}

// imports holds packages by the spelling of their import paths, which vendoring can make differ from theirs.
type imports map[string]*types.Package

func importsOf(pass *analysis.Pass, files []*ast.File) imports {
	found := imports{}
	for _, file := range files {
		for _, declaration := range file.Imports {
			spelling, _ := strconv.Unquote(declaration.Path.Value)
			if name := pass.TypesInfo.PkgNameOf(declaration); name != nil {
				found[spelling] = name.Imported()
			}
		}
	}
	return found
}

func (m imports) Import(spelling string) (*types.Package, error) {
	if pkg := m[spelling]; pkg != nil {
		return pkg, nil
	}
	return nil, fmt.Errorf("no package %s", spelling)
}

// inStd reports whether the package lies in a Go installation's source tree. No driver says so, and a path
// without a dot may also be that of a user's module.
func inStd(pass *analysis.Pass) bool {
	suffix := filepath.FromSlash("/" + pass.Pkg.Path())
	return slices.ContainsFunc(pass.Files, func(file *ast.File) bool {
		root, ok := strings.CutSuffix(filepath.Dir(pass.Fset.Position(file.Package).Filename), suffix)
		if !ok {
			return false
		}
		module, _ := os.ReadFile(filepath.Join(root, "go.mod"))
		line, _, _ := strings.Cut(string(module), "\n")
		return strings.TrimSpace(line) == "module std"
	})
}
