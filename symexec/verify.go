// Package symexec proves a package's functions against their specifications, by executing go/ssa symbolically.
//
// It is a stage of the analyzer. Other modules can call Verify, though they cannot name the internal types in Input.
package symexec

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/debug"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// Input is one type-checked package with all that is known of it and of its dependencies.
type Input struct {
	Fset    *token.FileSet
	Files   []*ast.File
	Pkg     *types.Package
	Info    *types.Info
	Sizes   types.Sizes
	World   spec.World     // with this package's specification, if it has one
	Effects *effects.Index // with this package's summaries; if nil, those are made, and nothing is known of other packages
	Solver  prover.Solver  // nil is the built-in one
	Budget  int            // steps for each proof; 0 is the default
	Brief   bool           // leave the inferred invariants out of the report: picking those that matter takes time
	Module  string         // the path of the package's module, if it is known
	Debug   *debug.Printer // if set, it gets the dumps of the stages ssa, plan and obligations
	Only    string         // if set, the full name of the one annotated function to check; the report says nothing of other code
}

// Verify checks every annotated function of the package, and that no other code performs an operation.
func Verify(in Input) finding.Report {
	if len(in.Files) == 0 {
		return finding.Report{}
	}
	if in.Solver == nil {
		in.Solver = prover.Builtin()
	}
	if in.Effects == nil {
		in.Effects = effects.NewIndex()
		in.Effects.Add(in.Pkg.Path(), effects.Summarize(in.Fset, in.Files, in.Pkg, in.Info, in.Sizes, false, in.Effects).Encode())
	}
	p := newProgram(in)
	var report finding.Report
	add := func(parts ...finding.Report) {
		for _, part := range parts {
			report.Findings = append(report.Findings, part.Findings...)
			report.Proofs = append(report.Proofs, part.Proofs...)
			report.Assumptions = append(report.Assumptions, part.Assumptions...)
			report.Hidden = append(report.Hidden, part.Hidden...)
			report.Unverified = append(report.Unverified, part.Unverified...)
		}
	}
	add(p.checkDeclarations())
	sound := len(report.Findings) == 0
	add(p.verifyAll(slices.DeleteFunc(slices.Concat(p.annotatedRoots(), p.wrapperRoots()), func(r *root) bool { return in.Only != "" && r.name != in.Only }))...)
	if in.Only == "" {
		// Checking one function can call for others: a method that must keep an interface's contract, say.
		for roots := p.pendingRoots(); len(roots) > 0; roots = p.pendingRoots() {
			add(p.verifyAll(roots)...)
		}
		add(p.checkUnverifiedCode())
	}
	for i := range report.Proofs {
		report.Proofs[i].Proved = report.Proofs[i].Proved && sound
	}
	report.Hidden = sortHidden(report.Hidden)
	report.Findings, report.Executed = finding.Sort(withoutEchoes(report.Findings)), p.executedDeclarations()
	return report
}

// contain turns a panic into a finding, so that it costs the proof of one function only.
func (p *program) contain(name string, span source.Span, check func() finding.Report) (report finding.Report) {
	defer func() {
		f := finding.Finding{Span: span, Func: name}
		switch cause := recover().(type) {
		case nil:
			return
		case stop:
			f = finding.Finding(cause)
		case logic.Unsupported:
			f.Code, f.Message = finding.Unsupported, "this annotation is not modelled: "+cause.Reason
			if cause.Expr.Span.IsValid() {
				f.Span = cause.Expr.Span
			}
		default:
			f.Code, f.Message = finding.Internal, fmt.Sprintf("internal error, so %s is not proved: %v", shortName(name), cause)
			f.Notes = []finding.Note{{Text: "this is a bug in iglooverify; please report it, and mention " + panicSite()}}
		}
		report = finding.Report{Findings: []finding.Finding{f}}
	}()
	return check()
}

// stop is the panic value that ends the check of a function with a finding.
type stop finding.Finding

// panicSite names the innermost functions of the panic in progress.
func panicSite() string {
	callers := make([]uintptr, 8)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	var sites []string
	for more := true; more && len(sites) < 5; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			sites = append(sites, fmt.Sprintf("%s:%d", filepath.Base(frame.File), frame.Line))
		}
	}
	return strings.Join(sites, " < ")
}
