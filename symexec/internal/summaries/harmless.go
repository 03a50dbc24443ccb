package summaries

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A Close, a String or a cancel function whose code is unknown is assumed to do no I/O. That is all that is assumed:
// it may write memory, and it may be code that the checker has seen, and lost track of.

// isBenignCall reports whether a dynamic call is let through where its target is unknown.
func isBenignCall(common *ssa.CallCommon) bool {
	if common.IsInvoke() {
		return effects.BenignMethod(common.Method)
	}
	return effects.IsCancel(common.Value.Type())
}

// callHarmless calls code that is assumed to do no more than its name says.
func (a *Application) callHarmless(target memory.Target, site callbackSite, callee memory.Operand, args []argument) {
	switch target.Code {
	case memory.QuietCode:
		a.direct = a.direct.Union(a.callQuiet(site))
	case memory.UnknownCode:
		if a.c.Ignore != nil && library.ConventionOf(site.method) == library.Counts { // the directive covers it, so nothing is assumed
			a.Hide(a.c.Ignore, "unknown code: "+site.method)
			a.mayPanic = true
		} else {
			a.RestOn(a.fr, "an unknown "+cmp.Or(site.method, "cancel function")+" does no I/O that matters, performs no operation and does not panic")
		}
		a.callMadeCode(target, site)
		if site.method != "" {
			a.forget(a.unknownCode(), a.st.Heap.Explore(a.view(), callee).Areas, memory.Everything, nil)
			a.writeBehind(target, site)
		}
		a.direct = a.direct.Union(memory.Anywhere)
	}
	for _, arg := range args {
		if library.ConventionOf(site.method) != library.Writes {
			a.forget(a.unknownCode(args...), a.explore(a.view(), arg).Areas, memory.Everything, callee.Points)
		}
	}
	a.direct = a.direct.Union(callee.Points)
}

// callQuiet applies a method of a standard stream, a default logger or the like.
func (a *Application) callQuiet(site callbackSite) (returned memory.Set) {
	switch convention := library.ConventionOf(site.method); {
	case site.method == "" || convention == library.Writes:
		return nil
	case convention == library.Reads:
		a.st.Heap.Forget(a.explore(a.view(), site.handed).Areas, memory.Written(effects.Cells{Elements: true}).Without(a.spared), nil)
		return nil
	}
	receiver := argument{operands: []memory.Operand{{Points: memory.SetOf(memory.Quiet)}}, text: site.text}
	for _, method := range library.QuietMethods(site.method) {
		id := a.Effects.OnStandardStream(effects.ID(method))
		if summary := a.Effects.Lookup(id); summary != nil {
			returned = returned.Union(a.applyLoosely(id, receiver, site.handed, mode{later: site.how.later, nested: true, vouched: site.how.vouched}))
		}
	}
	return returned
}

// writeBehind forgets what an unknown method may write of the root's arguments, as the method of one of their types.
// If such a method of the user's may panic, as on a nil pointer, so may the call.
func (a *Application) writeBehind(target memory.Target, site callbackSite) {
	key := fmt.Sprint("behind", site.method, target.Holder, site.how.later, site.byStd)
	reachesArguments := slices.ContainsFunc(target.Payload.Points, func(r memory.Region) bool { return r == memory.Args || r == memory.Boxed || r == memory.Shared })
	if site.method == "" || !reachesArguments || a.seen[key] {
		return
	}
	a.seen[key] = true
	if target.Payload.Points.Has(memory.Boxed) {
		a.forgetUnplaced()
	}
	for _, t := range a.NamedTypes() {
		code := &memory.Code{Type: types.NewPointer(t)}
		summary := a.Effects.Lookup(a.MethodIDs(code)[site.method])
		if summary == nil || a.IsDeclaredQuiet(summary.ID) && summary.ID.Package() != a.Pkg.Path() || target.Holder != nil && !memory.Generic(t) && !code.Fits(target.Holder) {
			continue
		}
		// A pack speaks for the libraries' own code behind its interfaces.
		if site.assumed && !a.IsNearby(summary.ID.Package()) || a.Effects.IsOpaque(summary.ID.Package()) && site.benign {
			continue
		}
		if !site.byStd && !a.Effects.Std(summary.ID) {
			a.mayPanic = a.mayPanic || summary.MayPanic || summary.Params[0].PanicsIfNil
		}
		written := memory.Written(summary.Writes)
		if receiver := summary.Params[0]; slices.ContainsFunc(receiver.Callback, func(c effects.Callback) bool { return c.Method == "" }) {
			a.forgetArguments(a.knownCode(summary), memory.Everything.Without(a.spared))
		} else if summary.WritesGlobals && a.GlobalsMayBeArguments() {
			a.forgetArguments(a.knownCode(summary), written.Without(a.spared))
		} else if receiver.Written {
			areas := a.st.Heap.Explore(a.view(), memory.Operand{Points: a.M.Objects(a.st.Heap.Reach(memory.SetOf(memory.Args))), Type: code.Type}).Areas
			a.forget(a.knownCode(summary), areas, written.Without(a.spared), memory.Anywhere)
		}
	}
}

// forgetUnplaced accounts for a method of the caller's own type, which may hold any plain pointer that the caller passes.
func (a *Application) forgetUnplaced() {
	if a.passesPlainPointer() {
		a.st.Heap.Forget([]memory.Area{{Region: memory.Args, Cells: memory.Unplaced}}, memory.Everything, nil)
	}
}

func (x *Summaries) passesPlainPointer() bool {
	return slices.ContainsFunc(x.Entry.Params, func(param logic.Value) bool {
		return gotype.IsPointer(param.Go) && len(memory.Fields(memory.Elem(param.Go))) == 0
	})
}
