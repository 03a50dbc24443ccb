// Package casetest checks small programs in memory, for tests. testdata/README.md describes the cases.
//
// The standard library is listed once for each test binary, and each of its packages is summarised once.
package casetest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/driver/standalone"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/smtlib"
	"github.com/iglooverify/iglooverify/internal/system/model"
)

// Module is the path of the module that a program's files belong to.
const Module = "example.com/m"

// Files are a program's sources, by slash-separated name.
type Files = map[string]string

// Options change how a program is checked.
type Options struct {
	Solver    prover.Solver // nil for the built-in prover, audited by z3 if Audited()
	Budget    int
	Megabytes int
	Brief     bool         // leave the inferred invariants out
	Only      string       // as in check.Options
	Cache     *cache.Cache // nil for none

	Models *model.Options // if set, systems are checked too, by Solver and then by its own solvers
	NoCode bool
}

// Root returns the root of the repository.
var Root = sync.OnceValue(func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "testdata", "wire.go.txt")); err == nil {
			return dir
		}
	}
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(file, "..", "..", "..", "..")
})

// Wire returns the common file of package p, with the operations Send and Recv and their wrappers.
var Wire = sync.OnceValue(func() string {
	data, err := os.ReadFile(filepath.Join(Root(), "testdata", "wire.go.txt"))
	if err != nil {
		panic(err)
	}
	return string(data)
})

// InCI reports whether tests must fail, and not skip, for want of a tool.
func InCI() bool { return os.Getenv("IGLOOVERIFY_CI") == "1" }

// Audited reports whether z3 is asked about every query that the built-in prover calls valid.
func Audited() bool { return InCI() || os.Getenv("IGLOOVERIFY_AUDIT") == "1" }

// Libraries are the packages that a program may import, with all below them, beside the standard ones.
// Set it before the first check.
var Libraries = []string{"golang.org/x/sync/errgroup"}

// A library is the standard library, whose summaries all programs of one test binary share.
type library struct {
	checker  *standalone.Checker
	program  *load.Program
	packages map[string]*load.Package
}

var std = sync.OnceValues(func() (*library, error) {
	// Collect no more often than the command does, unless the program has chosen otherwise.
	if previous := debug.SetGCPercent(200); previous != 100 {
		debug.SetGCPercent(previous)
	}
	program, err := load.Load(context.Background(), load.Config{Patterns: append([]string{"std"}, Libraries...)})
	if err != nil {
		return nil, err
	}
	lib := &library{checker: standalone.New(), program: program, packages: map[string]*load.Package{}}
	lib.checker.Share(program)
	for _, pkg := range program.Packages {
		lib.packages[pkg.Path] = pkg
	}
	return lib, nil
})

// The auditor lives as long as the test binary, and ends when its input is closed.
var auditor = sync.OnceValues(func() (*smtlib.Solver, error) { return smtlib.Start("z3") })

// How many of the built-in prover's proofs z3 has confirmed, and has left undecided.
var confirmed, unconfirmed atomic.Int64

// Run checks all packages of a program as the command would, adding no file to it. The error is for
// code that does not compile, and for a proof that z3 refutes. It is safe for concurrent use.
func Run(files Files, options Options) (*outcome.Run, error) {
	return runWithout(func(*load.Package) bool { return false }, files, options)
}

// RunMainModule is Run for the pattern ./..., which leaves out the packages under a folder with a go.mod of its own.
// Such a package is a dependency: it is summarised, and not checked. Of the options, only Solver counts then.
func RunMainModule(files Files, options Options) (*outcome.Run, error) {
	if files["go.mod"] == "" {
		return Run(files, options)
	}
	nested := func(pkg *load.Package) bool { return moduleOf(files, pkg.Dir) != Module }
	return runWithout(nested, files, Options{Solver: cmp.Or(options.Solver, prover.Builtin())})
}

// runWithout is Run with some packages outside the patterns.
func runWithout(outside func(*load.Package) bool, files Files, options Options) (*outcome.Run, error) {
	lib, err := std()
	if err != nil {
		return nil, err
	}
	program, err := lib.programOf(files)
	if err != nil {
		return nil, err
	}
	program.Roots = slices.DeleteFunc(program.Roots, outside)
	var mu sync.Mutex
	var errs []error
	if options.Solver == nil {
		options.Solver = prover.Builtin()
		if Audited() {
			z3, err := auditor()
			if err != nil {
				return nil, err
			}
			audit := smtlib.Audit(options.Solver, z3, func(query string) {
				mu.Lock()
				defer mu.Unlock()
				errs = append(errs, fmt.Errorf("z3 refutes a query that the built-in prover calls valid:\n%s", query))
			})
			defer func() {
				yes, undecided, _ := audit.Counts()
				confirmed.Add(int64(yes))
				unconfirmed.Add(int64(undecided))
			}()
			options.Solver = audit
		}
	}
	settings := standalone.Options{Solver: check.Solver{Solver: options.Solver}, Budget: options.Budget, Megabytes: options.Megabytes, Brief: options.Brief, Only: options.Only, NoProofs: options.NoCode, Cache: options.Cache}
	if options.Models != nil {
		models := *options.Models
		models.Solvers = append([]model.Solver{{Solver: options.Solver, Name: check.Builtin}}, models.Solvers...)
		settings.Models = &models
	}
	run := lib.checker.Check(context.Background(), program, settings)
	for _, e := range run.Errors {
		errs = append(errs, fmt.Errorf("%s: %s", e.Span, e.Message))
	}
	return run, errors.Join(errs...)
}

// Check is Run with the common file added as wire.go, unless there is one, and the packages' reports joined.
func Check(files Files, options Options) (finding.Report, error) {
	run, err := Run(WithWire(files), options)
	if err != nil {
		return finding.Report{}, err
	}
	report := finding.Report{Findings: run.Findings()}
	for _, pkg := range run.Packages {
		report.Proofs = append(report.Proofs, pkg.Report.Proofs...)
		report.Assumptions = append(report.Assumptions, pkg.Report.Assumptions...)
	}
	return report, nil
}

// MustRun is Run for a program that must compile. It checks its systems too.
func MustRun(t testing.TB, files Files) *outcome.Run {
	t.Helper()
	run, err := Run(files, Options{Models: &model.Options{}})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// WithWire returns the files and, unless they have their own, the common wire.go.
func WithWire(files Files) Files {
	all := Files{"wire.go": Wire()}
	maps.Copy(all, files)
	return all
}

// Text returns a run's findings as the command prints them.
func Text(run *outcome.Run) string {
	var text strings.Builder
	output.Options{}.Findings(&text, run.Findings(), run.ReadFile)
	return text.String()
}
