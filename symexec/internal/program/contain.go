package program

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// Contain turns a panic into a finding, so that it costs the proof of one function only.
func (p *Program) Contain(name string, span source.Span, check func() finding.Report) (report finding.Report) {
	defer func() {
		f := finding.Finding{Span: span, Func: name}
		switch cause := recover().(type) {
		case nil:
			return
		case Stop:
			f = finding.Finding(cause)
		case logic.Unsupported:
			f.Code, f.Message = finding.Unsupported, "this annotation is not modelled: "+cause.Reason
			if cause.Expr.Span.IsValid() {
				f.Span = cause.Expr.Span
			}
		default:
			f.Code, f.Message = finding.Internal, fmt.Sprintf("internal error, so %s is not proved: %v", ShortName(name), cause)
			f.Notes = []finding.Note{{Text: "this is a bug in iglooverify; please report it, and mention " + panicSite()}}
		}
		report = finding.Report{Findings: []finding.Finding{f}}
	}()
	return check()
}

// Stop is the panic value that ends the check of a function with a finding.
type Stop finding.Finding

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
