// Package check takes one type-checked package through the stages. Every driver calls it, so all agree.
//
// There are two halves. Describe parses and types the annotations, and summarises the effects of each function.
// Its result has the package's Facts, which are all that the packages above it need. Prove then executes the
// annotated functions and proves their obligations. A driver describes every package of a program, the standard
// library too, and proves only those that the user asked for.
//
// A panic in a stage becomes a finding, and so do facts that are missing: nothing is skipped in silence.
package check

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/linecount"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec"
)

// A Unit is one type-checked package, without test files.
type Unit struct {
	Fset     *token.FileSet
	Files    []*ast.File
	Pkg      *types.Package
	Info     *types.Info // as from NewInfo
	Sizes    types.Sizes
	Std      bool     // it belongs to the standard library
	Module   string   // the path of its module; empty if it is in none
	Version  string   // of its module, as go.mod requires it; empty for a main one
	Arch     string   // its GOARCH
	Assembly []string // the names of its assembly files and headers
	ReadFile func(name string) ([]byte, error)
	Below    link.Supply // what the driver has of the packages below
}

// NewInfo returns a types.Info that records all that the stages read.
func NewInfo() *types.Info { return link.NewInfo() }

// Options say how proofs are made.
type Options struct {
	Solver    prover.Solver
	Megabytes int            // for the check of each function; 0 is the default
	Budget    int            // steps for each proof; 0 is the default
	Brief     bool           // leave the inferred invariants out of the report
	Only      string         // if set, the one function to check, by a name that FindFunc takes
	Memory    Memory         // may be nil
	Debug     *debug.Printer // may be nil; gets the dumps of the stages after those of Description.Dump
}

// A Memory keeps the proofs of one package's roots from one run to the next, for one set of options.
type Memory interface {
	Load() []byte
	Save([]byte)
}

// A Description is a package after every stage but the proof. Its Facts are valid even if a stage failed: they then
// say so, and Prove refuses this package and all above it.
type Description struct {
	Facts    *Facts
	Findings []finding.Finding // why its annotations cannot be used

	unit      Unit
	deps      []*Facts
	linker    func() *link.Linker
	syntax    *syntax.Package
	summaries *effects.Package // nil if they could not be made
	spec      *spec.Package    // with the spans of the compiled files, which the executor needs
}

// Describe reads a package's annotations and summarises its functions.
// Deps are the facts of all packages below it, direct or not.
func Describe(unit Unit, deps []*Facts) *Description {
	d := &Description{Facts: &Facts{Path: unit.Pkg.Path()}, unit: unit, deps: deps}
	d.linker = sync.OnceValue(d.newLinker)
	manifestErr := contain(d.writeManifest)
	summarised := make(chan error, 1)
	go func() { summarised <- contain(d.summarise) }()
	awaitSummaries := sync.OnceValue(func() error { return <-summarised })
	if err := contain(func() error { return d.readAnnotations(awaitSummaries) }); err != nil {
		d.Findings = append(d.Findings, d.internal("reading the annotations", err))
	}
	if len(d.Findings) > 0 {
		d.Facts.Malformed = true
		d.Findings = finding.Sort(d.Findings)
		restoreCgoSpans(unit, &d.Findings)
	}
	// A failure here matters only to proofs, so it is reported by the packages that have some.
	if err := cmp.Or(awaitSummaries(), manifestErr); err != nil {
		d.Facts.Failure = err.Error()
	}
	return d
}

func (d *Description) readAnnotations(awaitSummaries func() error) error {
	u := d.unit
	if annotated, err := u.Annotated(); !annotated {
		return err
	}
	parsed, findings := annotations.Parse(u.Fset, u.Files, u.ReadFile)
	d.syntax, d.Findings = parsed, findings
	if !parsed.Annotated {
		return nil
	}
	if slices.ContainsFunc(d.deps, func(dep *Facts) bool { return dep.Malformed || dep.Missing }) {
		return nil // typing would fail for want of the dependency's names, and Prove reports that once
	}
	world, err := World(d.deps)
	if err != nil {
		return err
	}
	typed := d.withNamedSources(parsed)
	d.spec, findings = iospec.Check(u.Fset, typed.Types, typed.Info, parsed, world)
	d.Findings = append(d.Findings, findings...)
	if d.spec == nil || len(d.Findings) > 0 {
		return nil
	}
	if len(parsed.Literals) > 0 && awaitSummaries() == nil {
		nameLiterals(d.spec, d.summaries)
	}
	return d.Facts.setSpec(u, d.spec)
}

// Annotated reports whether any file seems to hold an annotation.
func (u Unit) Annotated() (bool, error) {
	for _, file := range u.Files {
		src, err := u.ReadFile(u.Fset.File(file.FileStart).Name())
		if err != nil {
			return false, err
		}
		if annotations.Present(src) {
			return true, nil
		}
	}
	return false, nil
}

func (d *Description) summarise() error {
	u := d.unit
	if u.Std {
		d.summaries = effects.Summarize(u.Fset, u.Files, u.Pkg, u.Info, u.Sizes, true, Index(d.deps))
	} else {
		release := packs.Release{Module: u.Module, Version: u.Version}
		d.summaries = effects.SummarizeInModule(u.Fset, u.Files, u.Pkg, u.Info, release, u.computingAssembly(), Index(d.deps))
	}
	d.Facts.Effects = d.summaries.Encode()
	return d.summaries.Failure
}

// NeedsProof reports whether the package or one below it is annotated. If not, Prove finds nothing.
func (d *Description) NeedsProof() bool {
	return d.Facts.Annotated() || slices.ContainsFunc(d.deps, (*Facts).Annotated)
}

// Prove checks the package's code against the specifications. The report includes d.Findings.
func (d *Description) Prove(options Options) finding.Report {
	if len(d.Findings) > 0 || !d.NeedsProof() {
		return finding.Report{Findings: d.Findings}
	}
	var report finding.Report
	all := append(slices.Clip(d.deps), d.Facts)
	if obstacle, ok := d.obstacle(all); ok {
		report.Findings = []finding.Finding{obstacle}
	} else if err := contain(func() error { return d.verify(all, options, &report) }); err != nil {
		report.Findings = []finding.Finding{d.internal("the proof", err)}
	}
	report.Findings = finding.Sort(report.Findings)
	restoreCgoSpans(d.unit, &report)
	return report
}

// world returns the specifications of the package and of all below it.
func (d *Description) world() (spec.World, error) {
	world, err := World(d.deps)
	if err == nil && d.spec != nil {
		world[d.Facts.Path] = d.spec
	}
	return world, err
}

func (d *Description) verify(all []*Facts, options Options, report *finding.Report) error {
	world, err := d.world()
	if err != nil {
		return err
	}
	u := d.unit
	*report = symexec.Verify(symexec.Input{
		Fset: u.Fset, Files: u.Files, Pkg: u.Pkg, Info: u.Info, Sizes: u.Sizes, Module: u.Module, Linker: d.linker(),
		World: world, Effects: Index(all), Solver: DumpQueries(options.Debug, d.Facts.Path, options.Solver),
		Budget: options.Budget, Megabytes: options.Megabytes, Brief: options.Brief, Only: d.fullName(options.Only), Debug: options.Debug, Memory: options.Memory,
	})
	if d.spec != nil {
		report.Lines, err = linecount.Package{
			Fset: u.Fset, Info: u.Info, Syntax: d.syntax, Spec: d.spec, Executed: report.Executed, ReadFile: u.ReadFile,
		}.Count()
	}
	return err
}

// obstacle returns a finding if some package's facts are unfit for a proof.
func (d *Description) obstacle(all []*Facts) (finding.Finding, bool) {
	for _, facts := range all {
		switch {
		case facts.Malformed:
			return finding.Finding{
				Code:    finding.Unsupported,
				Span:    d.unit.Clause(),
				Message: fmt.Sprintf("this package is not checked until the annotations of %s are mended", facts.Path),
			}, true
		case facts.Missing:
			return d.internal("loading facts", fmt.Errorf("the driver gave none for %s", facts.Path)), true
		case facts.Failure != "":
			return d.internal("summarising "+facts.Path, errors.New(facts.Failure)), true
		}
	}
	return finding.Finding{}, false
}

func (d *Description) internal(stage string, err error) finding.Finding {
	return finding.Finding{
		Code:    finding.Internal,
		Span:    d.unit.Clause(),
		Message: fmt.Sprintf("internal error in %s, so this package is not proved: %v", stage, err),
		Notes:   []finding.Note{{Text: "this is a bug in iglooverify; please report it"}},
	}
}

// Clause is the place of findings about the whole package: its name in the first file that a person wrote.
func (u Unit) Clause() source.Span {
	file := u.Files[max(0, slices.IndexFunc(u.Files, func(f *ast.File) bool { return !madeByCgo(f) || rewrittenByCgo(u.Fset, f) }))]
	return source.Of(u.Fset, file.Name.Pos(), file.Name.End())
}
