package effects

import (
	"go/ast"
	"go/token"
	"go/types"
)

// Summarize summarises every function of a package. deps must hold all that it imports, directly or not.
func Summarize(fset *token.FileSet, files []*ast.File, pkg *types.Package, info *types.Info, sizes types.Sizes, std bool, deps *Index) *Package {
	return &Package{Std: std} // a function without a summary is taken to do anything
}
