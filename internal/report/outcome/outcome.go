// Package outcome holds the result of a whole run, which every output format is made from.
//
// A Run is the reports of its packages, with what the run left out. The exit status, the summary line, the inventory
// of what is proved and trusted, and the chain from a system's properties down to the code are all derived from it
// here, so no two formats can disagree.
package outcome

import (
	"os"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/outline"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The exit statuses.
const (
	ExitProved    = 0
	ExitFindings  = 1
	ExitUnchecked = 2
)

// A Run is the outcome of checking some packages. It has passed only if it has no Errors and no Findings.
type Run struct {
	Packages []*Package // those that match the patterns, and the annotated ones below them, by path
	World    spec.World
	OS, Arch string   // the GOOS and GOARCH that chose the files; empty if the run could not start
	Errors   []Error  // Go code that does not compile, and wrong usage
	LeftOut  []string // annotated files that are not part of the build
	Remarks  []string // other notices

	ModulesLeftOut []string // the annotated modules of go.work that the patterns do not reach

	// What the run was not asked to check.
	CodeUnchecked, ModelsUnchecked bool
	Only                           string // the value of -func: if set, no function of another name was checked, and no component counts as proved

	// Regressions are the ways in which the run falls short of a baseline.
	Regressions []finding.Finding

	// ReadFile returns the content of a file that a span names.
	ReadFile func(name string) ([]byte, error)

	// Code decodes what only a baseline needs. It is nil if the run could not start.
	Code func() (*Code, error)
}

// Code is what is known of a program's Go code, apart from its proofs.
type Code struct {
	// Outlines has each package of the program, by path. The outline is nil unless the package is the user's own or
	// annotated, and is above or below an annotated one.
	Outlines map[string]*outline.Outline
	Effects  *effects.Index

	// Mains has, by path, each main package that has an outline, and the packages below it but for the standard library.
	Mains map[string][]string
}

// A Package is the outcome for one package.
type Package struct {
	Path    string
	Spec    *spec.Package // nil if it has no annotations, or malformed ones
	Report  finding.Report
	Assumed bool // it is outside the patterns, so its contracts were used and its code was not checked
	Cached  bool // the report is that of an earlier run
}

// An Error stops the check. Its span may be invalid.
type Error struct {
	Span    source.Span
	Message string
}

// Findings returns all findings, in order of place.
func (r *Run) Findings() []finding.Finding {
	findings := slices.Clone(r.Regressions)
	for _, pkg := range r.Packages {
		findings = append(findings, pkg.Report.Findings...)
	}
	return finding.Sort(findings)
}

// ExitStatus returns the command's exit status, which is the same in every format.
func (r *Run) ExitStatus() int {
	findings := r.Findings()
	switch {
	case len(r.Errors) > 0 || slices.ContainsFunc(findings, func(f finding.Finding) bool { return f.Code.Malformed() }):
		return ExitUnchecked
	case len(findings) > 0:
		return ExitFindings
	}
	return ExitProved
}

// Build names the configuration that was checked, or is empty if the run could not start.
func (r *Run) Build() string {
	if r.OS == "" {
		return ""
	}
	return "GOOS=" + r.OS + " GOARCH=" + r.Arch
}

// Failed returns the outcome of a run that could not start.
func Failed(err error) *Run {
	return &Run{Errors: []Error{{Message: err.Error()}}, ReadFile: os.ReadFile}
}

// A Size is the line counts of one package.
type Size struct {
	Package string `json:"package"`
	finding.Lines
}

// Sizes returns those of the annotated packages that were checked in full.
func (r *Run) Sizes() []Size {
	sizes := []Size{}
	for _, pkg := range r.Packages {
		if pkg.Report.Lines != (finding.Lines{}) && r.Only == "" {
			sizes = append(sizes, Size{pkg.Path, pkg.Report.Lines})
		}
	}
	return sizes
}
