// Package symexec proves a package's functions against their specifications, by executing go/ssa symbolically.
//
// It is a stage of the analyzer. Other modules can call Verify, though they cannot name the internal types in Input.
// The work is done by the packages under internal, which docs/architecture.md lists. This one only gives the trusted
// ones their search, which none of them may import.
package symexec

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/symexec/internal/agenda"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/search"
)

// Input is one type-checked package with all that is known of it and of its dependencies.
type Input struct {
	Fset      *token.FileSet
	Files     []*ast.File
	Pkg       *types.Package
	Info      *types.Info
	Sizes     types.Sizes
	World     spec.World     // with this package's specification, if it has one
	Effects   *effects.Index // with this package's summaries; if nil, those are made, and nothing is known of other packages
	Solver    prover.Solver  // nil is the built-in one
	Megabytes int            // by which the check of one function may grow the heap; 0 is the default
	Budget    int            // steps for each proof; 0 is the default
	Brief     bool           // leave the inferred invariants out of the report: picking those that matter takes time
	Module    string         // the path of the package's module, if it is known
	Linker    *link.Linker   // gives the source of other packages; if nil, they are known only by their summaries
	Memory    interface {    // if set, it keeps proofs from one call for the package to the next, with the same options
		Load() []byte
		Save([]byte)
	}
	Debug *debug.Printer // if set, it gets the dumps of the stages ssa, plan and obligations
	Only  string         // if set, the full name of the one annotated function to check; the report says nothing of other code
}

// Verify checks every annotated function of the package, and that no other code performs an operation.
func Verify(in Input) finding.Report {
	if len(in.Files) == 0 {
		return finding.Report{}
	}
	if in.Solver == nil {
		in.Solver = prover.Builtin()
	}
	in.World = maps.Clone(in.World) // iospec.Check returns nil for a package with no annotation
	maps.DeleteFunc(in.World, func(_ string, pkg *spec.Package) bool { return pkg == nil })
	if in.Effects == nil {
		in.Effects = effects.NewIndex()
		in.Effects.Add(in.Pkg.Path(), effects.Summarize(in.Fset, in.Files, in.Pkg, in.Info, in.Sizes, false, in.Effects).Encode())
	}
	source := program.Source{Fset: in.Fset, Files: in.Files, Pkg: in.Pkg, Info: in.Info, Sizes: in.Sizes, Module: in.Module, Linker: in.Linker}
	options := program.Options{Solver: in.Solver, Budget: in.Budget, Megabytes: in.Megabytes, Brief: in.Brief, Debug: in.Debug, Memory: in.Memory}
	return agenda.Verify(program.New(source, in.World, in.Effects, options), search.Search{}, in.Only)
}
