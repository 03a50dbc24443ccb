package summaries

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
)

// isPlain reports whether a function does nothing with its arguments but read them.
func isPlain(summary *effects.Summary) bool {
	return summary != nil && !slices.ContainsFunc(summary.Params, func(p effects.Param) bool {
		return p.Written || p.Kept || p.Returned || len(p.StoredIn)+len(p.Callback) > 0
	})
}

// callbackCost is about how many instructions can be executed in the time that one callback's summary takes.
const callbackCost = 20

// apply applies one function's summary, and returns what its results may reach.
func (a *Application) apply(id effects.ID, args []argument, how mode) memory.Set {
	summary := a.Effects.Lookup(id)
	a.noteCompany(id, summary, how)
	a.threads.DisturbThrough(a.st, id, a.areasOf(args), a.spared, how.later)
	if how.nested && isPlain(summary) && !mayGetNil(summary, args) {
		args = make([]argument, len(summary.Params))
	}
	args, isNew := a.accumulate(fmt.Sprint(id, how, len(args)), args)
	if !isNew {
		return a.returned[id]
	}
	a.Spend(1)
	if a.MayReclaim(id) {
		a.Reclaim(a.st)
	}
	if !how.vouched {
		how.vouched = a.checkUnexecuted(id, how)
	}
	if contract := a.Contracts[string(id)]; how.vouched && contract != nil && !contract.Trusted {
		a.checkLetThrough(contract)
		how.observed = contract.Observe
	}
	a.runInstalledCode(id, args, how)
	if how.nested && !isPlain(summary) {
		a.M.Spend(callbackCost)
		a.callbacks++
		if a.callbacks > maxCallbacks {
			return nil
		}
	}
	if summary == nil || len(summary.Params) != len(args) {
		return a.anythingHappens(nil, args, true)
	}
	a.checkHandOvers(id, summary, how)
	compares := !how.nested && library.Lookup(string(id)).Has(library.ComparesErrors)
	a.comparesErrors = a.comparesErrors || compares
	a.mayPanic, a.mayGoexit = a.mayPanic || summary.MayPanic && !compares, a.mayGoexit || summary.MayGoexit
	if !how.nested {
		a.noReturn, a.recovers = summary.NoReturn, summary.Recovers
	}
	a.mayPanic = a.mayPanic || how.nested && mayGetNil(summary, args)
	if how.nested && !a.Effects.Std(id) && (summary.MayPanic || mayGetNil(summary, args)) {
		a.noteOwnPanic()
	}
	own := a.codeOf(id, summary.Makes).With(a.made, memory.HarmlessCode)
	if summary.MakesUnknown {
		own = own.With(memory.UnknownCode)
	}
	if summary.HandsOutTypes(a.Effects.Std(id)) {
		own = own.Union(a.typeArguments)
	}
	args = slices.Clone(args)
	var returned memory.Set
	a.st.Heap.Unconfined(func() { returned = a.callBack(id, summary, args, how) }) // the callee's proof has not seen that code
	a.write(summary, args, own, returned, how)
	for i, param := range summary.Params {
		if how.nested && param.Returned && !a.Effects.Std(id) {
			a.handedBack = append(a.handedBack, args[i])
		}
		escapes := how.later && (param.Written || param.Returned || len(param.StoredIn)+len(param.Callback) > 0)
		if a.isOnlyRead(id, param, how) {
			a.hold(args[i])
		} else if param.Kept || escapes {
			if param.Kept && !how.vouched && !a.isQuiet(id, how) {
				a.checkGivenAway(args[i], id)
			}
			keeper := a.knownCode(summary, args...)
			keeper.unknown = how.later && param.Returned // to whoever calls it
			a.expose(keeper, args[i], param.Kept && !how.vouched)
		}
		if param.Returned && a.returnsAddress() {
			a.st.Heap.Expose(a.explore(a.view(), args[i]).Areas)
		}
	}
	if a.writesArgumentsAsGlobals(summary) && (id.Package() == a.Pkg.Path() || !a.isQuiet(id, how)) {
		a.forgetArguments(a.knownCode(summary), memory.Written(summary.Writes))
		if how.later {
			a.st.Heap.Sparing(a.knownCode(summary).sparer(), func() { a.st.Heap.ExposeArguments(memory.Written(summary.Writes)) })
		}
	} else if summary.WritesGlobals {
		a.st.Heap.WriteVariables(memory.Written(summary.Writes))
	}
	a.returned[id] = a.returned[id].Union(a.collectResults(summary, args, own.Union(returned), how))
	return a.returned[id]
}

// codeOf returns the regions of some code that a function makes, but for the literals that its own proof keeps inside.
func (a *Application) codeOf(maker effects.ID, codes []effects.Code) memory.Set {
	var regions []memory.Region
	for _, code := range codes {
		if code.Type != effects.Connection && !(strings.HasPrefix(string(code.Func), string(maker)+"$") && a.StaysInProof(code.Func) && a.Contracts[string(maker)] != nil) {
			regions = append(regions, a.Plan.Regions.OfLibrary(code))
		}
	}
	return memory.SetOf(regions...)
}

// write forgets what a function may write, and notes what that memory may point to afterwards.
func (a *Application) write(summary *effects.Summary, args []argument, own, returned memory.Set, how mode) {
	written := memory.Written(summary.Writes)
	if !how.nested {
		written = written.Without(a.spared)
	}
	for i, param := range summary.Params {
		gains := memory.SetOf(a.made, memory.HarmlessCode).Union(returned)
		if i == 0 && !how.nested {
			gains = gains.Union(a.c.StreamErrors)
		}
		if !summary.MakesResults {
			gains = gains.Union(own)
		}
		if summary.ReturnsShared && summary.SharedRoute == effects.Anywhere {
			gains = gains.Union(memory.Anywhere)
		}
		var sources []argument
		for j, source := range summary.Params {
			if slices.Contains(source.StoredIn, i) {
				gains, sources = gains.Union(a.regionsOf(args[j])), append(sources, args[j])
			}
		}
		if !param.Written && len(sources) == 0 {
			continue
		}
		if how.nested {
			a.planted = a.planted.Union(gains)
		}
		view := a.view()
		view.Shallow = param.Shallow && args[i].exact
		if i == 0 && !how.nested && a.c.BesideStream {
			view.Hidden = slices.Concat(view.Hidden, a.streamCells())
		}
		extent := a.explore(view, args[i])
		if !how.nested && args[i].exact && library.SetsThroughInterface(string(summary.ID), i) {
			if held := a.explore(memory.View{Direct: true, Shallow: true}, args[i]).Targets; len(held) == 1 && held[0].Payload.Value != nil {
				extent = a.st.Heap.Explore(memory.View{Shallow: true}, held[0].Payload)
			}
		}
		areas := extent.Areas
		if summary.Writes.Channels || summary.Writes.All {
			a.threads.Channels.Distrust(extent.Channels)
		}
		gains = gains.Union(a.regionsOf(args[i]))
		for _, stored := range together(sources, "").operands {
			a.st.Heap.NoteStored(areas, stored)
		}
		a.forget(a.knownCode(summary, args...), areas, written, gains)
		a.st.Heap.Link(a.made, gains)
		a.rearranged = a.rearranged || len(sources) > 0
		if a.st.Heap.AnyExposed(areas) {
			for _, source := range sources {
				a.expose(a.anyCode(source), source, false)
			}
		}
	}
}

// streamCells returns the fields in which a wrapper holds its stream. Its own work ends there, though a summary, which
// knows fields only by name, would forget their namesakes in the wrappers beneath.
func (a *Application) streamCells() []memory.Cell {
	return slices.DeleteFunc(slices.Clone(a.c.Spared), func(cell memory.Cell) bool { return cell.Class != memory.CodeClass })
}

// anythingHappens is the effect of code of which nothing is known.
func (a *Application) anythingHappens(by *writer, args []argument, keeps bool) memory.Set {
	a.mayPanic, a.mayGoexit, a.recovers = true, true, true
	gains := memory.Anywhere.With(a.made)
	for _, arg := range args {
		a.forget(by, a.explore(a.view(), arg).Areas, memory.Everything.Without(a.spared), gains)
		a.threads.Channels.Distrust(a.explore(a.view(), arg).Channels)
		if keeps {
			a.expose(by, arg, false)
		} else {
			a.callEverything(arg)
		}
	}
	a.direct = a.direct.Union(gains)
	return gains
}

// mayGetNil is checkNilArguments for a callback, whose arguments are known only by where they point.
func mayGetNil(summary *effects.Summary, args []argument) bool {
	isNil := func(operand memory.Operand) bool { return operand.Type == nil || operand.Points.Has(memory.Nil) }
	for i, arg := range args {
		if i < len(summary.Params) && summary.Params[i].PanicsIfNil && slices.ContainsFunc(arg.operands, isNil) {
			return true
		}
	}
	return false
}

// areasOf yields the memory that some arguments reach.
func (a *Application) areasOf(args []argument) iter.Seq[memory.Area] {
	return func(yield func(memory.Area) bool) {
		for _, arg := range args {
			for _, area := range a.explore(a.view(), arg).Areas {
				if !yield(area) {
					return
				}
			}
		}
	}
}
