package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// What quiet code finds in its own memory is not checked. So a stream or an unknown function is checked as it goes in.

// checkHandOvers checks the arguments that a call may leave in memory which quiet code owns.
func (a *Application) checkHandOvers(id effects.ID, summary *effects.Summary, how mode) {
	if len(a.Quiet) == 0 || how.nested {
		return
	}
	skipped := len(summary.Params) - summary.Captured - len(a.c.Args) // the receiver, if an interface holds it
	isQuiet := a.isQuiet(id, how)
	mayMake := isQuiet || a.HoldsQuietType(a.c.Results) ||
		slices.ContainsFunc(a.Quiet, func(quiet spec.Quiet) bool { return quiet.Package == id.Package() && quiet.Member == "" })
	mayOwn := func(param int) bool {
		i := param - skipped
		return isQuiet && (i < 0 || i >= len(a.c.Types)) || 0 <= i && i < len(a.c.Types) && a.HoldsQuietType(a.c.Types[i])
	}
	for i, value := range a.c.Args {
		if skipped < 0 || i == 0 && skipped == 0 && isQuiet && a.OwnsReceiver(id) {
			continue
		}
		param := summary.Params[skipped+i]
		if slices.ContainsFunc(param.StoredIn, mayOwn) || param.Returned && param.Route != effects.InError && mayMake ||
			param.Kept && (mayMake || slices.ContainsFunc(a.c.Types, a.IsQuietType)) {
			a.CheckHandOver(a.fr, a.st, a.M.OperandOf(value, a.c.Types[i]), a.ArgumentText(a.fr, a.c, i))
		}
	}
}

// CheckHandOver reports a value that goes into memory which quiet code owns, if a use of it would be an operation or I/O.
func (x *Summaries) CheckHandOver(fr *exec.Frame, st *exec.State, value memory.Operand, text string) {
	switch ignore := x.IgnoreFor(fr); {
	case x.mayBeHandle(st, value):
		x.Forbid(fr, st, finding.HiddenOp, text+" may hold the handle of an operation, and goes to quiet code, whose use of it would not be checked",
			finding.Note{Text: "give that code a stream of its own outside the entry, or remove its quiet declaration"})
	case !x.mayDoIO(st, value):
	case ignore != nil:
		x.Hide(ignore, "a stream or unknown code that goes to quiet code")
	case x.LetsThrough(spec.OtherIO, "a stream or unknown code that goes to quiet code"):
	default:
		x.Forbid(fr, st, finding.UnlistedIO, text+" may be a stream or unknown code, and goes to quiet code, whose use of it would not be checked",
			finding.Note{Text: "hand it over outside the entry, or write //igloo:ignore io <reason> above the statement"})
	}
}

// mayBeHandle reports whether a value may be, or hold, the handle of an operation.
func (x *Summaries) mayBeHandle(st *exec.State, value memory.Operand) bool {
	if !x.HoldsHandle(value.Type) || x.isStandardStream(value) {
		return false
	}
	return !memory.IsInterface(value.Type) || slices.ContainsFunc(x.codeIn(st, value), func(target memory.Target) bool {
		return target.Payload.Type == nil || x.HoldsHandle(target.Payload.Type) && !x.isSelfContained(target.Payload.Type)
	})
}

// mayDoIO reports whether a value is an unknown function or a stream that is not shown to be quiet or in memory, or a list with one.
func (x *Summaries) mayDoIO(st *exec.State, value memory.Operand) bool {
	t := value.Type
	if list, ok := memory.Under(t).(*types.Slice); ok {
		t = list.Elem()
	}
	_, isFunc := memory.Under(t).(*types.Signature)
	if x.isStandardStream(value) || x.IsQuietInterface(t) || isFunc && x.IsQuietIn(t, "") || !isFunc && !isStream(t) {
		return false
	}
	if !isFunc && !memory.IsInterface(t) {
		return !x.isSelfContained(t)
	}
	return slices.ContainsFunc(x.codeIn(st, value), func(target memory.Target) bool {
		return target.Code == memory.UnknownCode || !isFunc && (target.Payload.Type == nil || !x.isSelfContained(target.Payload.Type))
	})
}

// codeIn returns what an interface or a function value may hold, standard streams aside.
func (x *Summaries) codeIn(st *exec.State, value memory.Operand) []memory.Target {
	return slices.DeleteFunc(slices.Clone(st.Heap.Explore(memory.View{Direct: true}, value).Targets), func(target memory.Target) bool {
		isQuiet := false
		if made := x.Plan.Regions.Code(target.Code).Library; made != nil {
			for name, id := range made.Methods {
				isQuiet = isQuiet || isTransfer(name) && x.IsDeclaredQuiet(id)
			}
		}
		return isQuiet || target.Code == memory.QuietCode || target.Code == memory.HarmlessCode || x.isStandardStream(target.Payload)
	})
}

func (x *Summaries) isStandardStream(value memory.Operand) bool {
	return value.Value != nil && (gotype.IsPointer(value.Type) || memory.IsInterface(value.Type)) && x.IsQuiet(value.Value)
}

// isSelfContained reports whether a stream of type t is quiet, or does no I/O and has no other stream under it.
func (x *Summaries) isSelfContained(t types.Type) bool {
	for name, id := range x.MethodIDs(&memory.Code{Type: t}) {
		if !isTransfer(name) || x.IsDeclaredQuiet(id) {
			continue
		}
		if x.Effects.MayDoIO(id) || len(x.Effects.Lookup(id).Params[0].Callback) > 0 {
			return false
		}
	}
	return isStream(t)
}

func isStream(t types.Type) bool {
	return slices.ContainsFunc(slices.Collect(types.NewMethodSet(t).Methods()), func(method *types.Selection) bool { return isTransfer(method.Obj().Name()) })
}

func isTransfer(method string) bool {
	convention := library.ConventionOf(method)
	return convention == library.Reads || convention == library.Writes
}
