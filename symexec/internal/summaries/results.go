package summaries

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (a *Application) collectResults(summary *effects.Summary, args []argument, own memory.Set, how mode) memory.Set {
	routes := map[effects.Route]memory.Set{effects.Anywhere: own}
	for i, param := range summary.Params {
		if param.Returned {
			routes[param.Route] = routes[param.Route].Union(a.regionsOf(args[i]))
		}
	}
	if summary.ReturnsShared {
		routes[summary.SharedRoute] = routes[summary.SharedRoute].With(memory.Shared)
		if !a.Effects.Std(summary.ID) && !a.Effects.IsOpaque(summary.ID.Package()) { // those say so themselves if what it returns may do I/O
			routes[summary.SharedRoute] = routes[summary.SharedRoute].With(memory.UnknownCode)
		}
	}
	if !how.nested {
		a.direct, a.wrapped = a.direct.Union(routes[effects.Anywhere]), a.wrapped.Union(routes[effects.Wrapped])
		a.inError = a.inError.Union(routes[effects.InError])
	} else {
		a.failures = a.failures.Union(routes[effects.InError])
	}
	return routes[effects.Anywhere].Union(routes[effects.Wrapped])
}

// returnsAddress reports whether a result is a uintptr. What that points to is not followed, and unsafe can write it.
func (a *Application) returnsAddress() bool {
	for v := range a.c.Results.Variables() {
		if types.Identical(memory.Under(v.Type()), types.Typ[types.Uintptr]) {
			return true
		}
	}
	return false
}

// reachable returns all that the call's results and writes may point to.
func (a *Application) reachable() memory.Set {
	return a.direct.Union(a.wrapped).With(memory.Nil, a.made, memory.HarmlessCode)
}

// Result returns the call's unknown result.
func (a *Application) Result() *term.Term {
	a.st.Heap.AllocateUnknown(a.made, a.reachable())
	var values []*term.Term
	for v := range a.c.Results.Variables() {
		within := a.direct.With(memory.Nil, a.made, memory.HarmlessCode)
		if gotype.IsError(v.Type()) {
			within = a.errorRegions()
		} else if a.responses != nil {
			values = append(values, a.response(v.Type()))
			continue
		} else if a.lendsBytes {
			within = memory.SetOf(memory.Nil, memory.Args)
		} else if a.isReadyMade && library.IsStatementResult(v.Type()) {
			within = memory.SetOf(memory.Nil, memory.HarmlessCode)
		} else if a.wrapped != nil && !gotype.IsPointerLike(v.Type()) {
			within = a.reachable()
		}
		values = append(values, a.M.Unknown(strings.TrimPrefix(v.Name()+"result", "_"), v.Type(), within))
	}
	return a.Pack(values, a.c.Results)
}

// errorRegions returns what an error result may point to. New errors have a region apart, so that what only they hold
// stays out of the other results' reach.
func (a *Application) errorRegions() memory.Set {
	within := a.reachable().Union(a.inError).Union(a.failures)
	if len(within) > len(a.reachable()) {
		errors := a.Plan.Regions.Group(a.Plan.Within(a.c.Context, "new errors", 0))
		within = within.With(errors)
		a.st.Heap.AllocateUnknown(errors, within)
	}
	return within
}

// restoreUnreachable gives back what lies before a slice argument in an array that nothing else reaches.
func (a *Application) restoreUnreachable() {
	for i, arg := range a.c.Args {
		if _, isSlice := memory.Under(a.c.Types[i]).(*types.Slice); !isSlice || a.st == nil || a.st.IsConcurrent() || memory.HoldsRefs(memory.Elem(a.c.Types[i])) {
			continue
		}
		s, points, elem := a.M.SliceOf(arg), a.M.Objects(a.M.Points(arg)), memory.Elem(a.c.Types[i])
		if len(points) != 1 || a.Plan.Regions.IsGroup(points[0]) || s.Offset == a.B.Int(0) {
			continue
		}
		others := memory.Set{memory.Args}
		for j, other := range append(slices.Clip(a.c.Args), a.c.Callee) {
			if j != i && other != nil {
				others = others.Union(a.M.Points(other))
			}
		}
		if start := (memory.Slice{Base: s.Base, Offset: a.B.Int(0), Len: s.Offset}); !a.before.Reach(others).Has(points[0]) {
			a.st.Heap.Fill(start, elem, a.before.Reader(start, elem), a.B.True)
		}
	}
}

// Finish adds the ways in which the call may not return.
func (a *Application) Finish(name string) *exec.State {
	a.restoreUnreachable()
	a.exposeRecovered()
	st := a.threads.SettleWrites(a.fr, a.st)
	if st == nil {
		return nil
	}
	a.checkAsserted(st)
	a.provePreconditions(st)
	if a.recovers && a.c.Deferred {
		st.Panicking = a.B.And(st.Panicking, a.M.Choice("panicking"))
	}
	if a.mayGoexit && a.Catches(st) {
		st = a.Goexit(a.fr, st, a.Mishap("goexit"))
	}
	if a.mayPanic && !a.c.NoPanic {
		st = a.MayFail(a.fr, st, name+" is not known to be free of panics")
	}
	st = a.checkReceivers(st, name)
	if a.comparesErrors && !a.c.NoPanic {
		safe := a.B.Or(a.M.IsNil(a.c.Args[0]), a.M.Hashable(a.c.Args[1], a.c.Types[1]))
		st = a.RuntimeError(a.fr, st, a.B.And(a.B.Not(safe), a.M.Choice("uncomparable")), name+" compares errors that may hold a slice, a map or a function")
	}
	if a.noReturn {
		return nil
	}
	return st
}
