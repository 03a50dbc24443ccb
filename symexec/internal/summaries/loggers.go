package summaries

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// takesLoggerAsQuiet reports whether a logger's call of its unknown writer or handler is let through, by an assumption.
func (a *Application) takesLoggerAsQuiet(site callbackSite) bool {
	if site.benign || site.how.vouched || a.IsEvaluating() {
		return false
	}
	if a.LoggersOf("").Loud || !a.MayAssumeQuietLoggers(a.c.Ignore != nil && a.OpMethod(site.method) == nil) {
		return false
	}
	a.RestOn(a.fr, program.QuietLoggers(""))
	return true
}

// callLogWriter applies that call. A handler only reads what is logged, and a logger that is derived may hold any code.
func (a *Application) callLogWriter(target memory.Target, site callbackSite) memory.Set {
	site.assumed = true
	a.st.Heap.OnBehalfOf(site.holder, func() { a.writeBehind(target, site) })
	if a.LoggersOf("").Writes {
		a.unknownCodeRuns("")
	}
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
	if loggers := a.LoggersOf(""); loggers.Loud {
		return []finding.Note{{Span: loggers.At, Text: "a logger that may write to a connection or a file is made"}}
	}
	return nil
}

// runInstalledCode accounts for the writers and hooks that the user's code has given to the loggers of packs, if a function logs.
func (a *Application) runInstalledCode(id effects.ID, args []argument, how mode) {
	for _, pack := range a.QuietPacks {
		logs := !a.IsEvaluating() && a.MayLog(id, pack.Name, false)
		if !logs && (a.IsEvaluating() || !pack.IsOpaque(id.Package()) || a.VouchesFor(pack)) {
			continue
		}
		loggers := a.LoggersOf(pack.Name)
		if loggers.Meddles { // a hook gets what any call gives to the library, such as a context
			a.st.Heap.Expose(slices.Collect(a.areasOf(args)))
		}
		if !logs {
			continue
		}
		isQuietByPack := !pack.IsOpaque(id.Package()) && a.Logs(id, pack.Name) // which does not vouch for what is installed
		if loggers.Writes {
			a.unknownCodeRuns("")
		}
		if loggers.Writes && how.later {
			a.st.Heap.ExposeArguments(memory.Everything)
		}
		notes := []finding.Note{{Span: loggers.At, Text: pack.Name + " is given a writer or a hook that may do I/O"}, program.QuietRemedy(pack)}
		call := a.CalleeText(a.fr, a.c)
		if pack.IsOpaque(id.Package()) { // so that a chain of calls has one finding
			call = "this call of " + pack.Name
		}
		switch operation := a.OpMethod(library.WriteMethod); {
		case how.vouched && !isQuietByPack || !a.MayLog(id, pack.Name, true):
		case !loggers.Loud && a.c.Ignore == nil:
			a.RestOn(a.fr, program.QuietLoggers(pack.Name))
		case !loggers.Loud:
		case operation != nil:
			a.Forbid(a.fr, a.st, finding.HiddenOp, call+" may write to a connection or a file, and that may be the operation "+a.NameIn(operation.Func),
				notes...)
		case a.c.Ignore == nil && a.LetsThrough(spec.OtherIO, "a writer or a hook of "+pack.Name):
		case a.c.Ignore == nil:
			a.Forbid(a.fr, a.st, finding.UnlistedIO, call+" may run a writer or a hook that does I/O which the specification does not mention",
				notes...)
		default:
			a.Hide(a.c.Ignore, "a writer or a hook of "+pack.Name)
		}
	}
}
