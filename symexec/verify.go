// Package symexec proves a package's functions against their specifications, by executing go/ssa symbolically.
//
// It is a stage of the analyzer. Its signatures use internal types, and other modules cannot call it.
package symexec

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/iglooverify/iglooverify/internal/effects"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/prover"
	"github.com/iglooverify/iglooverify/internal/spec"
)

// Input is one type-checked package with all that is known of it and of its dependencies.
type Input struct {
	Fset    *token.FileSet
	Files   []*ast.File
	Pkg     *types.Package
	Info    *types.Info
	Sizes   types.Sizes
	World   spec.World     // with this package's specification, if it has one
	Effects *effects.Index // with this package's summaries
	Solver  prover.Solver
	Budget  int // steps for each proof; 0 is the default
}

// Verify checks every annotated function of the package, and that no other code performs an operation.
func Verify(in Input) finding.Report
