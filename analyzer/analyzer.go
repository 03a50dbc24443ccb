// Package analyzer proves that Go code performs only the I/O that its igloo specification allows.
//
// It checks each function marked //igloo:implements or //igloo:entry against the operations and
// components that /*igloo ... */ blocks declare. What it cannot prove is a finding, and each finding
// starts with a code that "iglooverify explain" describes.
package analyzer

import (
	"cmp"
	"fmt"
	"go/ast"
	"os"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// Analyzer is iglooverify as a go/analysis pass, with the default Config. Its flags are solver and budget.
var Analyzer = New(Config{})

// A Config says how an analyzer makes its proofs. The zero value gives the defaults.
type Config struct {
	// Solver is "builtin", which is the default, or "z3" or "cvc5" from PATH.
	Solver string

	// Budget is the number of steps that each proof may take before it is undecided. Zero is the default.
	Budget int

	// Debug lists the stages to print to standard error, as the command's -debug does: "spec,smt", say.
	// They are printed for each package that the driver analyzes, if it or one below it is annotated.
	Debug string
}

// New returns an analyzer with settings of its own, which its flags solver and budget can change.
// If the Config is invalid, each package that needs a proof gets a finding that says why.
//
// All such analyzers have the same name and type of fact, so a driver can run only one of them.
func New(config Config) *analysis.Analyzer {
	c := &checker{settings: check.Settings{Solver: config.Solver, Budget: config.Budget}}
	stages, err := debug.Parse(config.Debug)
	c.debug, c.debugErr = debug.NewPrinter(os.Stderr, stages...), err
	a := &analysis.Analyzer{
		Name: "iglooverify",
		Doc: `prove that code performs only the I/O that its igloo specification allows

Each function marked //igloo:implements or //igloo:entry is checked against the
operations and components that /*igloo ... */ blocks declare. What cannot be
proved is a finding. "iglooverify explain CODE" describes each kind.`,
		URL:       "https://github.com/iglooverify/iglooverify",
		FactTypes: []analysis.Fact{new(transitiveFacts)},
		Run:       c.run,
	}
	c.settings.Register(&a.Flags)
	return a
}

// A checker holds the settings of one analyzer. They do not change once the driver has parsed its flags.
type checker struct {
	settings check.Settings
	debug    *debug.Printer
	debugErr error
}

// run never returns an error, which go vet would report once and then cache as a success.
func (c *checker) run(pass *analysis.Pass) (any, error) {
	if !slices.ContainsFunc(pass.Files, func(file *ast.File) bool { return !isTest(pass, file) }) {
		pass.ExportPackageFact(&transitiveFacts{})
		return nil, nil
	}
	unit, err := unitOf(pass)
	below := importFacts(pass, unit)
	deps := unpack(below)
	if err != nil {
		failure := fmt.Sprintf("it does not compile without its test files: %v", err)
		exportFacts(pass, below, &check.Facts{Path: pass.Pkg.Path(), Failure: failure})
		reportUnchecked(pass, unit, deps, failure)
		return nil, nil
	}
	unit.Below = supplyOf(pass, unit, deps)
	description := check.Describe(unit, deps)
	description.Facts.Types = typesWithoutSource(unit, description.Facts)
	exportFacts(pass, below, description.Facts)
	if description.NeedsProof() {
		description.Dump(c.debug, "")
		report(pass, c.prove(unit, description))
	}
	return nil, nil
}

func (c *checker) prove(unit check.Unit, description *check.Description) []finding.Finding {
	if len(description.Findings) > 0 {
		return description.Findings
	}
	solver, err := c.openSolver()
	if err != nil {
		return []finding.Finding{{Code: finding.SolverFailed, Span: unit.Clause(), Message: "this package is not proved: " + err.Error()}}
	}
	defer solver.Close()
	return description.Prove(check.Options{Solver: solver.Solver, Budget: c.settings.Budget, Brief: true, Debug: c.debug}).Findings
}

func (c *checker) openSolver() (check.Solver, error) {
	if err := cmp.Or(c.debugErr, c.settings.Validate()); err != nil {
		return check.Solver{}, err
	}
	return check.OpenSolver(c.settings.Solver)
}

// reportUnchecked handles a package that compiles only together with its tests.
func reportUnchecked(pass *analysis.Pass, unit check.Unit, deps []*check.Facts, message string) {
	if annotated, err := unit.Annotated(); annotated || err != nil || slices.ContainsFunc(deps, (*check.Facts).Annotated) {
		report(pass, []finding.Finding{{Code: finding.Unsupported, Span: unit.Clause(), Message: "this package is not checked: " + message}})
	}
}
