// Package analyzer proves that Go code performs only the I/O that its igloo specification allows.
//
// It checks each function marked //igloo:implements or //igloo:entry against the operations and
// components that /*igloo ... */ blocks declare. What it cannot prove is a finding, and each finding
// starts with a code that "iglooverify explain" describes.
package analyzer

import (
	"flag"
	"fmt"
	"go/ast"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// Analyzer is iglooverify as a go/analysis pass. Its flags are solver and budget.
var Analyzer = &analysis.Analyzer{
	Name: "iglooverify",
	Doc: `prove that code performs only the I/O that its igloo specification allows

Each function marked //igloo:implements or //igloo:entry is checked against the
operations and components that /*igloo ... */ blocks declare. What cannot be
proved is a finding. "iglooverify explain CODE" describes each kind.`,
	URL:       "https://github.com/iglooverify/iglooverify",
	Flags:     flags(),
	FactTypes: []analysis.Fact{new(closure)},
	Run:       run,
}

var settings check.Settings

func flags() (set flag.FlagSet) {
	settings.Register(&set)
	return set
}

// run never returns an error, which go vet would report once and then cache as a success.
func run(pass *analysis.Pass) (any, error) {
	if !slices.ContainsFunc(pass.Files, func(file *ast.File) bool { return !isTest(pass, file) }) {
		pass.ExportPackageFact(&closure{})
		return nil, nil
	}
	unit, err := unitOf(pass)
	deps := importFacts(pass, unit)
	if err != nil {
		reportUnchecked(pass, unit, deps, err)
		return nil, nil
	}
	description := check.Describe(unit, deps)
	pass.ExportPackageFact(&closure{Packages: append(slices.Clip(deps), description.Facts)})
	if description.NeedsProof() {
		report(pass, prove(unit, description))
	}
	return nil, nil
}

func prove(unit check.Unit, description *check.Description) []finding.Finding {
	if len(description.Findings) > 0 {
		return description.Findings
	}
	solver, err := check.OpenSolver(settings.Solver)
	if err != nil {
		return []finding.Finding{{Code: finding.SolverFailed, Span: unit.Clause(), Message: "this package is not proved: " + err.Error()}}
	}
	defer solver.Close()
	return description.Prove(check.Options{Solver: solver.Solver, Budget: settings.Budget, Brief: true}).Findings
}

// reportUnchecked handles a package that compiles only together with its tests.
func reportUnchecked(pass *analysis.Pass, unit check.Unit, deps []*check.Facts, err error) {
	message := fmt.Sprintf("it does not compile without its test files: %v", err)
	pass.ExportPackageFact(&closure{Packages: append(slices.Clip(deps), &check.Facts{Path: pass.Pkg.Path(), Failure: message})})
	if annotated, err := unit.Annotated(); annotated || err != nil || slices.ContainsFunc(deps, (*check.Facts).Annotated) {
		report(pass, []finding.Finding{{Code: finding.Unsupported, Span: unit.Clause(), Message: "this package is not checked: " + message}})
	}
}
