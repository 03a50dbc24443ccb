package summaries

import (
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// takesLoggerAsQuiet reports whether a logger's call of its unknown writer or handler is let through, by an assumption.
func (a *Application) takesLoggerAsQuiet(site callbackSite) bool {
	if site.benign || site.how.vouched || a.IsEvaluating() {
		return false
	}
	if _, found := a.LoudLogger(); found || !a.MayAssumeQuietLoggers(a.c.Ignore != nil && a.OpMethod(site.method) == nil) {
		return false
	}
	a.RestOn(a.fr, program.QuietLoggers)
	return true
}

// callLogWriter applies that call. A handler only reads what is logged, and a logger that is derived may hold any code.
func (a *Application) callLogWriter(target memory.Target, site callbackSite) memory.Set {
	a.st.Heap.OnBehalfOf(site.holder, func() { a.writeBehind(target, site) })
	a.mayPanic = true
	if library.ConventionOf(site.method) == library.Writes {
		return nil
	}
	return memory.Anywhere
}

// loudLoggerNotes says why a logger is not taken to be quiet, if the call is a logger's.
func (a *Application) loudLoggerNotes() []finding.Note {
	if len(a.c.Types) == 0 || !library.IsLogger(a.c.Types[0]) {
		return nil
	}
	if at, found := a.LoudLogger(); found {
		return []finding.Note{{Span: at, Text: "a logger that may write to a connection or a file is made"}}
	}
	return nil
}
