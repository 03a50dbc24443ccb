package summaries

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// callBack applies the code that a function calls through its arguments. What that code returns joins the argument.
func (a *Application) callBack(id effects.ID, summary *effects.Summary, args []argument, how mode) memory.Set {
	var all memory.Set
	if !how.nested {
		a.failures = a.failures.Union(a.c.StreamErrors)
	}
	joined := make([]memory.Set, len(args))
	for again := true; again; {
		again = false
		for i, param := range summary.Params {
			for _, callback := range param.Callback {
				isWrapper := a.c.BesideStream && !how.nested && i == 0
				if isWrapper && (a.c.BesideWrapper || library.IsMadeByModels(callback.Method)) || library.IsWriteMethod(callback.Method) && library.Lookup(id).Has(library.ParsesForm) {
					continue
				}
				handed := argument{operands: []memory.Operand{{Points: a.codeOf(id, callback.Passes).With(memory.HarmlessCode)}}, text: "an argument"}
				if summary.Generic && len(callback.Passes) > 0 && !a.Effects.Std(id) {
					handed.operands[0].Points = handed.operands[0].Points.Union(a.typeArguments)
				}
				if len(summary.TypeMethods) > 0 { // with all that those methods have stored in its variables
					handed.operands[0].Points = handed.operands[0].Points.Union(a.st.Heap.Reach(memory.SetOf(a.made)))
				}
				for _, j := range callback.Args {
					handed.operands = append(handed.operands, args[j].operands...)
				}
				view := memory.View{Nested: callback.Reflect, Direct: callback.Direct && args[i].exact}
				if !callback.Reflect && id.Package() != a.Pkg.Path() {
					view.Sealed = a.Pkg
				}
				if callback.Reflect && param.Written {
					view.Fresh = a.made
				}
				site := callbackSite{method: callback.Method, benign: callback.Benign(), text: args[i].text, handed: handed, how: how, by: id, byStd: a.Effects.Std(id)}
				site.how.later, site.assumed = how.later || param.OnlyRead, callback.Cancel && !a.Effects.Std(id)
				site.byQuiet, site.inLogger = a.isQuiet(id, how), i == 0 && library.Lookup(id).Has(library.Logs)
				site.how.onlyOwn = how.onlyOwn || a.c.OnlyOwnCallbacks && !site.benign && library.Lookup(id).Wrapping() == library.UsesSession
				if len(args[i].operands) == 1 {
					site.holder = args[i].operands[0]
				}
				targets := a.explore(view, args[i]).Targets
				if isWrapper && callback.Method == "" { // it calls the functions in its fields, and none inside its stream
					targets = slices.DeleteFunc(slices.Clone(targets), func(t memory.Target) bool { return t.Holder == nil || memory.IsInterface(t.Holder) })
				}
				returned := a.callTargets(targets, site)
				if slices.Contains(callback.Args, i) { // it is handed the callee's own memory too
					returned = returned.Union(a.planted)
				}
				// The standard library only passes errors on, but for those that it has unwrapped.
				if !callback.Benign() && !a.Effects.Std(id) || callback.Method == library.UnwrapMethod {
					returned = returned.Union(a.failures)
				}
				if a.Effects.IsOpaque(id.Package()) && callback.Method != "" && !callback.Reflect { // it looks no further into that
					all, returned = all.Union(returned), nil
				}
				returned = returned.Where(func(r memory.Region) bool {
					return r != memory.Nil && r != memory.HarmlessCode && r != a.made && !joined[i].Has(r)
				})
				if len(returned) > 0 {
					all, joined[i], again = all.Union(returned), joined[i].Union(returned), true
					args[i].operands, args[i].exact = append(slices.Clip(args[i].operands), memory.Operand{Points: returned}), false
				}
			}
		}
	}
	return all
}

// A callbackSite is one indirect call inside code that is not executed.
type callbackSite struct {
	method string         // as in effects.Callback
	benign bool           // likewise
	text   string         // of the argument that holds the target
	holder memory.Operand // that argument, if it is one value
	handed argument
	how    mode
	by     effects.ID // the function whose summary has the call, if any

	assumed  bool // unknown code of a library is taken to be harmless, even if its method has the name of a stream's
	byStd    bool // the standard library makes the call, whose formatters recover from its panic
	byQuiet  bool // quiet code makes the call
	inLogger bool // a logger's method makes it, on something in the logger
}

func (a *Application) callTargets(targets []memory.Target, site callbackSite) memory.Set {
	var returned memory.Set
	for _, target := range targets {
		if site.how.onlyOwn && target.Code == memory.UnknownCode {
			continue
		}
		if site.method != "" {
			a.noteReceivers(target, site.method)
		}
		if site.how.onlyOwn && a.isStandard(target) {
			a.callThroughStandard(target, site)
			continue
		}
		if site.method == "" && target.IsFunc || site.method != "" && target.IsIface {
			returned = returned.Union(a.callTarget(target, site))
		}
		if site.method == "*" {
			returned = returned.Union(a.callOnResults(target, site))
		}
	}
	return returned
}

func (a *Application) callTarget(target memory.Target, site callbackSite) memory.Set {
	code := a.Plan.Regions.Code(target.Code)
	how := mode{later: site.how.later, nested: true, underQuiet: (site.byQuiet || a.quiet.isAlone()) && a.quiet.owns(target, code)}
	how.vouched = site.how.vouched && a.IsInHook(code) // the caller's proof has made the call by the hook's contract
	switch {
	case a.HookOf(code) != nil:
		return a.callHookBack(a.HookOf(code), target, site)
	case site.method == effects.OfType:
		a.callOnMadeValues(code, site)
		return nil
	case target.Code == memory.UnknownCode && a.letsThrough(target, site):
		return a.callBackQuietly(target, site)
	case target.Code == memory.UnknownCode && site.inLogger && a.takesLoggerAsQuiet(site):
		return a.callLogWriter(target, site)
	case target.Code == memory.UnknownCode:
		return a.callUnknownBack(target, site).Union(a.callDefaults(target, site))
	case target.Code == memory.QuietCode:
		return a.callQuiet(site)
	case a.handOver(target):
		return a.lendToHandler(code.Func.Signature, site)
	case code.Func != nil:
		a.instantiateTarget(effects.IDOf(code.Func), code.Func.TypeArgs(), target, site)
		a.notePrecondition(code.Func, target, site)
		return a.applyClosure(code.Func, target.Payload, site.handed, how)
	case code.Library != nil && code.Library.Func != "":
		a.instantiateTarget(code.Library.Func, nil, target, site)
		return a.applyLoosely(code.Library.Func, argument{operands: append(slices.Clip(site.handed.operands), target.Payload), text: site.text}, site.handed, how)
	}
	var returned memory.Set
	receiver := argument{operands: []memory.Operand{target.Payload}, text: site.text}
	methods := a.MethodIDs(code)
	names := []string{site.method}
	if site.method == "*" {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), func(name string) bool { return !token.IsExported(name) })
	} else if namesakes := effects.Namesakes(methods, site.method); namesakes != nil {
		names = namesakes
	}
	for _, name := range names {
		id, ok := methods[name]
		if !ok || target.Nested && site.assumed && a.isOpaqueRecord(code.Type) {
			continue
		} else if a.handOverMethod(target, name) {
			method, _, _ := types.LookupFieldOrMethod(code.Type, false, a.Pkg, name)
			returned = returned.Union(a.lendToHandler(method.Type().(*types.Signature), site))
			continue
		}
		if a.Effects.Lookup(id) == nil && a.Contracts[string(id)] == nil { // promoted from an embedded interface
			if key := fmt.Sprint("embedded", target.Code, name, target.Payload.Points); !a.seen[key] {
				a.seen[key] = true
				inner := site
				inner.method, _, _ = strings.Cut(name, " ")
				inner.benign = site.benign || site.method == "*" && effects.Benign(name)
				returned = returned.Union(a.callTargets(a.explore(memory.View{}, receiver).Targets, inner))
			}
			continue
		}
		a.instantiateTarget(id, effects.TypeArguments(code.Type), target, site)
		a.notePreconditionOfMethod(id, target, site)
		how.vouched = site.how.vouched && (a.DependsOnHandle(a.Contracts[string(id)]) || a.KeepsInterfaceContract(code.Type, name))
		returned = returned.Union(a.applyLoosely(id, receiver, a.withRecycledBuffer(id, name, site.handed), how))
	}
	return returned
}

// withRecycledBuffer adds shared memory to what a Write is handed, if it may keep its buffer, which the caller is free to use again.
func (a *Application) withRecycledBuffer(id effects.ID, method string, handed argument) argument {
	summary := a.Effects.Lookup(id)
	if method != library.WriteMethod || a.Effects.Std(id) || summary == nil || len(summary.Params) != 2 {
		return handed
	}
	givesAway := slices.ContainsFunc(summary.Params[0].Callback, func(c effects.Callback) bool { return c.Method == "" && slices.Contains(c.Args, 1) })
	if buffer := summary.Params[1]; buffer.Kept || len(buffer.StoredIn) > 0 || givesAway {
		handed.operands = append(slices.Clip(handed.operands), memory.Operand{Points: memory.SetOf(memory.Shared)})
	}
	return handed
}

// isStandard reports whether a target is the standard library's code.
func (a *Application) isStandard(target memory.Target) bool {
	code := a.Plan.Regions.Code(target.Code)
	if code.Library != nil && code.Library.Func != "" {
		return a.Effects.Std(code.Library.Func)
	}
	for _, id := range a.MethodIDs(code) {
		if !a.Effects.Std(id) {
			return false
		}
	}
	return code.Func == nil
}

// applyLoosely applies a function whose first parameter is the receiver, and whose others may be anything it is handed.
func (a *Application) applyLoosely(id effects.ID, receiver, handed argument, how mode) memory.Set {
	args := []argument{receiver}
	if summary := a.Effects.Lookup(id); summary != nil {
		args = slices.Repeat([]argument{handed}, len(summary.Params))
		for i := range args {
			if i == 0 || i >= len(args)-summary.Captured {
				args[i] = receiver
			}
		}
	}
	if fn := a.OwnFunc(id); fn != nil {
		a.MarkCalledBack(fn)
		for i, param := range fn.Params {
			if i < len(args) && !memory.HoldsRefs(param.Type()) {
				args[i] = argument{}
			}
		}
		if returned := a.apply(id, args, how); memory.HoldsRefs(fn.Signature.Results()) {
			return returned
		}
		return nil
	}
	if !a.Effects.Std(id) && a.Contracts[string(id)] == nil {
		a.Dependencies.CalledBack[id] = true
	}
	return a.apply(id, args, how)
}

func (a *Application) applyClosure(fn *ssa.Function, payload memory.Operand, handed argument, how mode) memory.Set {
	var captured []argument
	for i, variable := range fn.FreeVars {
		operand := memory.Operand{Points: payload.Points, Type: variable.Type()}
		if payload.Value != nil {
			operand = a.M.OperandOf(a.B.Get(payload.Value, 0, i), variable.Type())
		}
		captured = append(captured, argument{[]memory.Operand{operand}, true, variable.Name()})
	}
	if fn.Prog != a.SSA.Prog { // a model's closure has no summary, and calls only what it is given
		all := argument{operands: slices.Concat(handed.operands, []memory.Operand{payload}), text: handed.text}
		if key := fmt.Sprint("model", fn, payload.Points); !a.seen[key] {
			a.seen[key], a.mayPanic = true, true
			a.callTargets(a.explore(memory.View{}, all).Targets, callbackSite{text: handed.text, handed: all, how: how})
		}
		return a.regionsOf(all)
	}
	if gossa.IsWrapper(fn) {
		return a.applyWrapper(fn, captured, handed, how)
	}
	var args []argument
	for param := range fn.Signature.Params().Variables() { // another package's function has no fn.Params
		args = append(args, handed)
		if !memory.HoldsRefs(param.Type()) {
			args[len(args)-1] = argument{}
		}
	}
	a.MarkCalledBack(fn)
	if returned := a.apply(effects.IDOf(fn), append(args, captured...), how); memory.HoldsRefs(fn.Signature.Results()) {
		return returned
	}
	return nil
}

// applyWrapper applies a method value or a method expression.
func (a *Application) applyWrapper(fn *ssa.Function, captured []argument, handed argument, how mode) memory.Set {
	method, receiver := fn.Object().(*types.Func), handed
	if len(captured) > 0 {
		receiver = captured[0]
		receiver.exact = false
	}
	id := effects.FuncID(method)
	if !types.IsInterface(method.Signature().Recv().Type()) || a.Contracts[string(id)] != nil {
		a.instantiate(id, effects.TypeArguments(method.Signature().Recv().Type()), []argument{receiver, handed}, how)
		return a.applyLoosely(id, receiver, handed, how)
	}
	return a.callTargets(a.explore(memory.View{}, receiver).Targets, callbackSite{method: method.Name(), benign: effects.BenignMethod(method), text: receiver.text, handed: handed, how: how})
}

// callUnknownBack is a callback whose target is unknown.
func (a *Application) callUnknownBack(target memory.Target, site callbackSite) memory.Set {
	a.st.Heap.OnBehalfOf(site.holder, func() { a.writeBehind(target, site) })
	if operation := a.OpMethod(site.method); site.benign && (operation == nil || site.assumed && a.ReadyMade[operation]) {
		return a.callMadeCode(target, site)
	}
	if !site.how.vouched || site.how.observed != nil {
		a.st.Heap.OnBehalfOf(site.holder, func() { a.unknownCodeRuns(site.method) })
	}
	what := "call " + site.text + ", whose code is unknown"
	if site.method == "" && site.text == a.CalleeText(a.fr, a.c) {
		what = "call a function that it holds, whose code is unknown"
	} else if site.method == "*" {
		what = "call any method of something in " + site.text + " whose type is unknown"
	} else if site.method != "" {
		what = fmt.Sprintf("call %s on something in %s whose type is unknown", site.method, site.text)
	}
	call := unknownCall{target.Holder, site.method, site.by, []argument{site.handed}, a.CalleeText(a.fr, a.c) + " may " + what}
	if !site.how.vouched {
		a.forbidUnknown(call)
	} else if site.how.observed != nil && a.c.Ignore == nil && a.OpMethod(site.method) == nil {
		call.given = nil // the callee's proof has seen to that
		a.checkUnknown(call, site.how.observed.Kinds)
	}
	convention := library.ConventionOf(site.method)
	if convention == library.Writes || convention == library.WritesValue {
		a.mayPanic = true
		return nil
	}
	key := "unknown " + site.method
	if handed, isNew := a.accumulate(key, []argument{site.handed}); isNew {
		site.handed = handed[0]
	} else {
		return nil
	}
	direct, recovers := a.direct, a.recovers
	returned := a.anythingHappens(a.unknownCode(site.handed), []argument{site.handed}, convention != library.Reads)
	a.direct, a.recovers = direct, recovers
	if convention == library.Reads {
		return nil
	}
	return returned
}

// callEverything applies all the functions that an argument holds, as code that does not keep it may call them.
func (a *Application) callEverything(arg argument) {
	for _, target := range a.explore(memory.View{}, arg).Targets {
		if f, escapes := a.escapingOperation(a.fr, target); escapes {
			a.Ledger.Forbid(a.st.Path.Cond, f)
		} else if target.IsFunc && target.Code != memory.UnknownCode {
			how := mode{vouched: a.IsInHook(a.Plan.Regions.Code(target.Code))}
			a.callTarget(target, callbackSite{text: arg.text, handed: argument{operands: []memory.Operand{{Points: memory.SetOf(a.made)}}}, how: how})
		}
	}
}
