// Package exampletest is what the tests of the examples share: proving the real source, seeding faults in it,
// and running it as a process.
package exampletest

import (
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/spread"
)

// Read returns the named files of the test's folder or, with no names, all of its Go files that are not tests.
func Read(t testing.TB, names ...string) casetest.Files {
	t.Helper()
	files, err := casetest.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	if len(names) == 0 {
		return files
	}
	chosen := casetest.Files{}
	for _, name := range names {
		chosen[name] = files[name]
		if chosen[name] == "" {
			t.Fatalf("%s: %v", name, os.ErrNotExist)
		}
	}
	return chosen
}

// Prove checks the test's whole package with a solver, such as check.Builtin, and wants this summary.
// It also wants at most one line of proof annotation for four lines of code.
func Prove(t *testing.T, solverName, summary string) {
	t.Helper()
	options := casetest.Options{Brief: true} // with no solver named, z3 audits the built-in one
	if solverName != check.Builtin {
		if _, err := exec.LookPath(solverName); err != nil && !casetest.InCI() {
			t.Skip(err)
		}
		solver, err := check.OpenSolver(solverName)
		if err != nil {
			t.Fatal(err)
		}
		defer solver.Close()
		options.Solver = solver
	}
	run, err := casetest.Run(Read(t), options)
	if err != nil {
		t.Fatal(err)
	}
	if got := run.Summary(); got != summary {
		t.Errorf("%s%s, want %s", casetest.Text(run), got, summary)
	}
	for _, size := range run.Sizes() {
		if 4*size.Annotation > size.Code {
			t.Errorf("%d lines of proof annotation for %d of code, want at most one for four", size.Annotation, size.Code)
		}
	}
}

// ProveSpread moves the helpers of the test's package into packages of their own, and wants this summary again.
// It returns the moved files. The systems of model.go are left out, since no proof of the code reads them.
func ProveSpread(t *testing.T, summary string) casetest.Files {
	t.Helper()
	files := Read(t)
	delete(files, "model.go")
	files, err := spread.Helpers(files)
	if err != nil {
		t.Fatal(err)
	}
	run, err := casetest.Run(files, casetest.Options{Brief: true})
	if err != nil {
		t.Fatal(err)
	}
	if got := run.Summary(); got != summary {
		t.Fatalf("%s%s, want %s", casetest.Text(run), got, summary)
	}
	return files
}

// Accept wants no finding in the files, within a budget or, for 0, the default one.
func Accept(t *testing.T, budget int, files casetest.Files) {
	t.Helper()
	run, err := casetest.Run(files, casetest.Options{Brief: true, Budget: budget})
	if err != nil {
		t.Fatal(err)
	} else if len(run.Findings()) > 0 {
		t.Error(casetest.Text(run))
	}
}

// A Fault replaces the one Old of a file by New. It must be found on the line that holds At, and nowhere else.
// It is an alias so that go vet lets tables of faults leave the field names out.
type Fault = struct {
	Name     string
	Old, New string
	Code     finding.Code
	At       string // occurs once in the changed file or, failing that, once in the other files
}

// OnePerPlace returns all the faults in CI, and otherwise the first of those that expect the same finding at the same place.
// A refusal costs a full search for invariants, and the others repeat most of that search.
func OnePerPlace(faults []Fault) (chosen []Fault) {
	for _, f := range faults {
		if casetest.InCI() || !slices.ContainsFunc(chosen, func(c Fault) bool { return c.Code == f.Code && c.At == f.At }) {
			chosen = append(chosen, f)
		}
	}
	return chosen
}

// Refuse seeds each fault in the named file, as a subtest. The files are not changed.
// A fault that breaks the specification in two ways has a further finding, which also lists.
func Refuse(t *testing.T, files casetest.Files, name string, faults []Fault, also ...Fault) {
	RefuseWithin(t, 0, files, name, faults, also...)
}

// RefuseWithin is Refuse with a smaller budget, for code whose refusals would spend seconds in search of invariants.
func RefuseWithin(t *testing.T, budget int, files casetest.Files, name string, faults []Fault, also ...Fault) {
	for _, f := range faults {
		t.Run(f.Name, func(t *testing.T) {
			if n := strings.Count(files[name], f.Old); n != 1 {
				t.Fatalf("%s has %q %d times, want once", name, f.Old, n)
			}
			faulty := maps.Clone(files)
			faulty[name] = strings.Replace(files[name], f.Old, f.New, 1)
			wants := places(f, casetest.Files{name: faulty[name]})
			if len(wants) == 0 {
				wants = places(f, faulty)
			}
			if len(wants) != 1 {
				t.Fatalf("%q occurs %d times, want once", f.At, len(wants))
			}
			for _, further := range also {
				wants = append(wants, places(further, faulty)...)
			}
			run, err := casetest.Run(faulty, casetest.Options{Brief: true, Budget: budget})
			if err != nil {
				t.Fatal(err)
			}
			if mismatches := casetest.Mismatches(run.Findings(), wants); len(mismatches) > 0 {
				t.Errorf("%s\n%s", strings.Join(mismatches, "\n"), casetest.Text(run))
			}
		})
	}
}

func places(f Fault, files casetest.Files) (wants []casetest.Want) {
	for name, text := range files {
		line, parts := 1, strings.Split(text, f.At)
		for _, before := range parts[:len(parts)-1] {
			line += strings.Count(before, "\n")
			wants = append(wants, casetest.Want{File: name, Line: line, Code: f.Code})
			line += strings.Count(f.At, "\n")
		}
	}
	return wants
}
