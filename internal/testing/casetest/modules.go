package casetest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/driver/standalone"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// RunMainModule is Run for the pattern ./..., which leaves out a package whose folder has a go.mod of its own.
// Such a package is a dependency: it is summarised, and not checked. Of the options, only Solver counts then.
func RunMainModule(files Files, options Options) (*outcome.Run, error) {
	if files["go.mod"] == "" {
		return Run(files, options)
	}
	lib, err := std()
	if err != nil {
		return nil, err
	}
	program, err := lib.programOf(files)
	if err != nil {
		return nil, err
	}
	program.Roots = slices.DeleteFunc(program.Roots, func(pkg *load.Package) bool { return files[pkg.Dir+"/go.mod"] != "" })
	if options.Solver == nil {
		options.Solver = prover.Builtin()
	}
	run := lib.checker.Check(context.Background(), program, standalone.Options{Solver: check.Solver{Solver: options.Solver}})
	var errs []error
	for _, e := range run.Errors {
		errs = append(errs, fmt.Errorf("%s: %s", e.Span, e.Message))
	}
	return run, errors.Join(errs...)
}
