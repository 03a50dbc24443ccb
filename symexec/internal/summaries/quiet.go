package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Code that is declared quiet is taken by its summary, without its own I/O. It owns its receiver: unknown code in there,
// such as a logger's sink, is a part of it. What else it is given counts as it does for any summary.
//
// The summary of a real logger says that each argument may be stored in every other. So what was given is told from what
// is owned before the call, and the call reaches only what its arguments did then.

// A quietCall is what an Application knows of a callee that is declared quiet.
type quietCall struct {
	callee       effects.ID      // if the call names it, which may be as a promoted method
	given        []memory.Target // the code in the arguments that it does not own
	direct       []memory.Target // of that, the arguments themselves
	getsHandle   bool            // they may hold the handle of an operation
	getsAnything bool            // they hold an empty interface of unknown type, which may lead to any of the run's memory
	hasCompany   bool            // it calls back the user's code, which may follow any pointer
}

func (q *quietCall) isAlone() bool { return q != nil && !q.hasCompany }

// owns reports whether a target is a library's code that was not among the arguments.
func (q *quietCall) owns(target memory.Target, code *memory.Code) bool {
	return q != nil && code.Library != nil && !slices.ContainsFunc(q.given, func(given memory.Target) bool { return given.Code == target.Code })
}

func (a *Application) startQuiet(args []argument, ownsFirst bool) {
	q := &quietCall{}
	for i, arg := range args {
		t := arg.operands[0].Type
		if i == 0 && ownsFirst || gotype.IsPointer(t) && a.IsQuietType(t) {
			continue
		}
		q.given = append(q.given, a.explore(memory.View{Closures: true}, arg).Targets...)
		q.direct = append(q.direct, a.explore(memory.View{Direct: true, Shallow: true}, arg).Targets...)
		q.getsHandle = q.getsHandle || a.mayBeHandle(a.st, arg.operands[0])
	}
	for _, target := range q.given {
		q.getsHandle = q.getsHandle || target.Payload.Type != nil && a.mayBeHandle(a.st, target.Payload)
		q.getsAnything = q.getsAnything || target.Code == memory.UnknownCode && target.IsIface && (target.Holder == nil || isEmptyInterface(target.Holder))
	}
	a.quiet = q
}

// areAllQuiet reports whether each target of a dynamic call is known by a summary, and declared quiet.
func (x *Summaries) areAllQuiet(targets memory.Set, method string) bool {
	targets = targets.Where(func(r memory.Region) bool { return r != memory.HarmlessCode })
	return len(targets) > 0 && !slices.ContainsFunc(targets, func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r).Library
		return code == nil || !x.IsDeclaredQuiet(code.Func) && !x.IsDeclaredQuiet(code.Methods[method])
	})
}

// isQuiet reports whether a function's own I/O is covered by a declaration.
func (a *Application) isQuiet(id effects.ID, how mode) bool {
	return a.IsDeclaredQuiet(id) || a.quiet != nil && a.quiet.callee == id && !how.nested || how.underQuiet && !a.IsNearby(id.Package())
}

// noteCompany is told of each summary that is applied.
func (a *Application) noteCompany(id effects.ID, summary *effects.Summary, how mode) {
	if a.quiet != nil && !a.isQuiet(id, how) && !a.Effects.Std(id) && !isPlain(summary) {
		a.quiet.hasCompany = true
	}
}

// operatesOnItsOwn reports whether the only operations of quiet code are ready-made ones, on no handle that it is given.
func (a *Application) operatesOnItsOwn(id effects.ID) bool {
	return a.quiet != nil && !a.quiet.getsHandle && !a.hasOwnOperation(id)
}

func (x *Summaries) hasOwnOperation(id effects.ID) bool {
	return x.TakesGhostStep(id) || x.ChainToOwnOp(id) != nil || x.Contracts[string(id)] != nil && !x.ReadyMade[x.Contracts[string(id)]]
}

// letsThrough reports whether a call of unknown code is covered by a declaration.
func (a *Application) letsThrough(target memory.Target, site callbackSite) bool {
	if len(a.Quiet) == 0 {
		return false
	}
	method, operation := a.methodOf(target.Holder, site.method), a.OpMethod(site.method)
	switch {
	case site.benign && operation == nil:
		return false
	case operation != nil && (!a.Externs[operation] && method != nil || target.Holder != nil && effects.IsConnection(target.Holder)):
		return false
	case method != nil && a.IsDeclaredQuiet(effects.FuncID(method)), target.Holder != nil && (method != nil || site.method == "") && a.IsQuietIn(target.Holder, site.method):
		return true
	case !site.byQuiet || a.quiet == nil:
		return false
	}
	isTarget := func(given memory.Target) bool {
		return given.Code == memory.UnknownCode && (site.method == "" && given.IsFunc || site.method != "" && given.IsIface) &&
			(given.Holder == nil || target.Holder == nil || types.Identical(given.Holder, target.Holder))
	}
	if operation != nil && slices.ContainsFunc(a.quiet.direct, isTarget) {
		return false
	}
	// A logger asks each value for methods that nearly none has.
	return !slices.ContainsFunc(a.quiet.given, func(given memory.Target) bool {
		if !isTarget(given) {
			return false
		}
		listed := a.methodOf(given.Holder, site.method)
		return site.method == "" || given.Holder == nil || listed != nil && !a.IsDeclaredQuiet(effects.FuncID(listed))
	})
}

// looksFor reports whether quiet code may ask a value that it keeps for a method: one that is written for that code,
// as its signature shows.
func (a *Application) looksFor(holder types.Type, name string) bool {
	if a.quiet == nil || a.methodOf(holder, name) == nil {
		return false
	}
	found := false
	for param := range a.methodOf(holder, name).Signature().Params().Variables() {
		gotype.EachPart(param.Type(), map[types.Type]bool{}, func(named *types.Named) bool {
			found = found || a.IsQuietType(named) || a.IsQuietInterface(named)
			return false
		})
	}
	return found
}

// methodOf returns the method of a name that a type has, or nil.
func (a *Application) methodOf(holder types.Type, name string) *types.Func {
	if holder == nil {
		return nil
	}
	for selection := range a.SSA.Prog.MethodSets.MethodSet(holder).Methods() {
		if selection.Obj().Name() == name {
			return selection.Obj().(*types.Func)
		}
	}
	return nil
}

// callBackQuietly applies a callback that letsThrough accepts, and returns what it may return.
func (a *Application) callBackQuietly(target memory.Target, site callbackSite) memory.Set {
	handed, isNew := a.accumulate("quiet "+site.method, []argument{site.handed})
	if !isNew {
		handed = nil
	}
	direct, recovers := a.direct, a.recovers
	returned := a.runQuiet(target, site, handed)
	a.direct, a.recovers = direct, recovers
	return returned
}

// callUnknownQuiet calls a quiet method of an interface, or a quiet field, whose code is unknown.
func (a *Application) callUnknownQuiet(target memory.Target, site callbackSite, args []argument) {
	for i, arg := range args {
		if _, isFunc := memory.Under(a.c.Types[i]).(*types.Signature); isFunc {
			a.CheckHandOver(a.fr, a.st, arg.operands[0], arg.text)
		}
	}
	own := argument{operands: []memory.Operand{{Points: target.Payload.Points, Type: target.Holder}}}
	a.forget(a.unknownCode(), a.explore(a.view(), own).Areas, memory.Everything, memory.Anywhere)
	a.direct = a.direct.Union(a.runQuiet(target, site, args)).Union(memory.Anywhere)
}

// runQuiet applies unknown code that is quiet. It may write and keep its arguments, and run the code in them.
func (a *Application) runQuiet(target memory.Target, site callbackSite, args []argument) memory.Set {
	a.Reclaim(a.st)
	a.st.Heap.OnBehalfOf(site.holder, func() { a.writeBehind(target, site) })
	a.mayPanic = true
	if convention := library.ConventionOf(site.method); convention == library.WritesValue || convention == library.Writes {
		return nil
	}
	keeper := a.unknownCode(args...)
	for _, arg := range args {
		a.expose(keeper, arg, !site.how.vouched)
	}
	return a.anythingHappens(keeper, args, true)
}
