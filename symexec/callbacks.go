package symexec

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// callBack applies the code that a function calls through its arguments. What that code returns joins the argument.
func (a *application) callBack(id effects.ID, summary *effects.Summary, args []argument, how mode) memory.Set {
	var all memory.Set
	joined := make([]memory.Set, len(args))
	for again := true; again; {
		again = false
		for i, param := range summary.Params {
			for _, callback := range param.Callback {
				handed := argument{operands: []memory.Operand{{Points: a.codeOf(callback.Passes).With(memory.HarmlessCode)}}, text: "an argument"}
				if summary.Generic && len(callback.Passes) > 0 && !a.index.Std(id) {
					handed.operands[0].Points = handed.operands[0].Points.Union(a.typeArguments)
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
				site := callbackSite{method: callback.Method, benign: callback.Benign(), text: args[i].text, handed: handed, how: how}
				returned := a.callTargets(a.explore(view, args[i]).Targets, site)
				if slices.Contains(callback.Args, i) { // it is handed the callee's own memory too
					returned = returned.Union(a.planted)
				}
				if !callback.Benign() && !a.index.Std(id) { // the standard library only passes errors on
					returned = returned.Union(a.failures)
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
	method string // as in effects.Callback
	benign bool   // likewise
	text   string // of the argument that holds the target
	handed argument
	how    mode
}

func (a *application) callTargets(targets []memory.Target, site callbackSite) memory.Set {
	var returned memory.Set
	for _, target := range targets {
		if site.how.onlyOwn && (target.Code == memory.UnknownCode || a.isStandard(target)) {
			continue
		}
		if site.method == "" && target.IsFunc || site.method != "" && target.IsIface {
			returned = returned.Union(a.callTarget(target, site))
		}
	}
	return returned
}

func (a *application) callTarget(target memory.Target, site callbackSite) memory.Set {
	code := a.plan.regions.Code(target.Code)
	how := mode{later: site.how.later, nested: true}
	switch {
	case site.method == effects.OfType:
		a.callOnMadeValues(code, site)
		return nil
	case target.Code == memory.UnknownCode:
		return a.callUnknownBack(target, site)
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
	methods := a.methodIDs(code)
	names := []string{site.method}
	if site.method == "*" {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), func(name string) bool { return !token.IsExported(name) })
	}
	for _, name := range names {
		id, ok := methods[name]
		if !ok {
			continue
		} else if a.handOverMethod(target, name) {
			method, _, _ := types.LookupFieldOrMethod(code.Type, false, a.Pkg, name)
			returned = returned.Union(a.lendToHandler(method.Type().(*types.Signature), site))
			continue
		}
		if a.index.Lookup(id) == nil && a.contracts[string(id)] == nil { // promoted from an embedded interface
			if key := fmt.Sprint("embedded", target.Code, name, target.Payload.Points); !a.seen[key] {
				a.seen[key] = true
				inner := site
				inner.method, inner.benign = name, site.benign || site.method == "*" && effects.Benign(name)
				returned = returned.Union(a.callTargets(a.explore(memory.View{}, receiver).Targets, inner))
			}
			continue
		}
		a.instantiateTarget(id, effects.TypeArguments(code.Type), target, site)
		a.notePreconditionOfMethod(id, target, site)
		how.vouched = site.how.vouched && (a.dependsOnHandle(a.contracts[string(id)]) || a.keepsInterfaceContract(code.Type, name))
		returned = returned.Union(a.applyLoosely(id, receiver, site.handed, how))
	}
	return returned
}

// callOnMadeValues applies the benign methods of the values that reflection can make, given the type of one.
// Their type is unknown afterwards, so a call of any other method is a finding where it is made.
func (a *application) callOnMadeValues(of *memory.Code, site callbackSite) {
	var regions []memory.Region
	if of.Library != nil {
		regions = append(regions, a.plan.regions.OfLibrary(*of.Library))
	} else if of.Type != nil {
		for _, t := range effects.MadeByReflection(of.Type) {
			regions = append(regions, a.plan.regions.OfType(t))
		}
	}
	for _, r := range regions {
		code := a.plan.regions.Code(r)
		target := memory.Target{Code: r, Payload: memory.Operand{Points: memory.SetOf(a.made), Type: code.Type}, IsIface: true}
		methods := a.methodIDs(code)
		for _, name := range slices.Sorted(maps.Keys(methods)) {
			if effects.Benign(name) && !a.index.Std(methods[name]) {
				a.callTarget(target, callbackSite{method: name, benign: true, text: site.text, how: mode{later: site.how.later}})
			}
		}
	}
}

// isStandard reports whether a target is the standard library's code.
func (a *application) isStandard(target memory.Target) bool {
	code := a.plan.regions.Code(target.Code)
	if code.Library != nil && code.Library.Func != "" {
		return a.index.Std(code.Library.Func)
	}
	for _, id := range a.methodIDs(code) {
		if !a.index.Std(id) {
			return false
		}
	}
	return code.Func == nil
}

func (p *program) methodIDs(code *memory.Code) map[string]effects.ID {
	if code.Library != nil {
		return code.Library.Methods
	}
	if code.Type == nil {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	methods, ok := p.methodSets.At(code.Type).(map[string]effects.ID)
	if !ok {
		methods = map[string]effects.ID{}
		for _, method := range p.methodsOf(code.Type) {
			methods[method.Name()] = effects.FuncID(method)
		}
		p.methodSets.Set(code.Type, methods)
	}
	return methods
}

// applyLoosely applies a function whose first parameter is the receiver, and whose others may be anything it is handed.
func (a *application) applyLoosely(id effects.ID, receiver, handed argument, how mode) memory.Set {
	args := []argument{receiver}
	if summary := a.index.Lookup(id); summary != nil {
		args = slices.Repeat([]argument{handed}, len(summary.Params))
		for i := range args {
			if i == 0 || i >= len(args)-summary.Captured {
				args[i] = receiver
			}
		}
	}
	if fn := a.ownFunc(id); fn != nil {
		a.markCalledBack(fn)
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
	return a.apply(id, args, how)
}

func (a *application) applyClosure(fn *ssa.Function, payload memory.Operand, handed argument, how mode) memory.Set {
	var captured []argument
	for i, variable := range fn.FreeVars {
		operand := memory.Operand{Points: payload.Points, Type: variable.Type()}
		if payload.Value != nil {
			operand = a.m.OperandOf(a.b.Get(payload.Value, 0, i), variable.Type())
		}
		captured = append(captured, argument{[]memory.Operand{operand}, true, variable.Name()})
	}
	if fn.Prog != a.ssa.Prog { // a model's closure has no summary, and calls only what it is given
		all := argument{operands: slices.Concat(handed.operands, []memory.Operand{payload}), text: handed.text}
		if key := fmt.Sprint("model", fn, payload.Points); !a.seen[key] {
			a.seen[key], a.mayPanic = true, true
			a.callTargets(a.explore(memory.View{}, all).Targets, callbackSite{text: handed.text, handed: all, how: how})
		}
		return a.regionsOf(all)
	}
	if isWrapper(fn) {
		return a.applyWrapper(fn, captured, handed, how)
	}
	var args []argument
	for param := range fn.Signature.Params().Variables() { // another package's function has no fn.Params
		args = append(args, handed)
		if !memory.HoldsRefs(param.Type()) {
			args[len(args)-1] = argument{}
		}
	}
	a.markCalledBack(fn)
	if returned := a.apply(effects.IDOf(fn), append(args, captured...), how); memory.HoldsRefs(fn.Signature.Results()) {
		return returned
	}
	return nil
}

// applyWrapper applies a method value or a method expression.
func (a *application) applyWrapper(fn *ssa.Function, captured []argument, handed argument, how mode) memory.Set {
	method, receiver := fn.Object().(*types.Func), handed
	if len(captured) > 0 {
		receiver = captured[0]
		receiver.exact = false
	}
	id := effects.FuncID(method)
	if !types.IsInterface(method.Signature().Recv().Type()) || a.contracts[string(id)] != nil {
		a.instantiate(id, effects.TypeArguments(method.Signature().Recv().Type()), []argument{receiver, handed}, how)
		return a.applyLoosely(id, receiver, handed, how)
	}
	return a.callTargets(a.explore(memory.View{}, receiver).Targets, callbackSite{method: method.Name(), benign: effects.BenignMethod(method), text: receiver.text, handed: handed, how: how})
}

// callUnknownBack is a callback whose target is unknown.
func (a *application) callUnknownBack(target memory.Target, site callbackSite) memory.Set {
	a.writeBehind(target, site)
	if site.benign && a.opMethod(site.method) == nil {
		return a.callMadeCode(target, site)
	}
	if !site.how.vouched {
		a.unknownCodeRuns(site.method)
	}
	what := "call " + site.text + ", whose code is unknown"
	if site.method == "*" {
		what = "call any method of something in " + site.text + " whose type is unknown"
	} else if site.method != "" {
		what = fmt.Sprintf("call %s on something in %s whose type is unknown", site.method, site.text)
	}
	if !site.how.vouched {
		a.forbidUnknown(target.Holder, site.method, a.calleeText(a.fr, a.c)+" may "+what)
	}
	switch site.method {
	case "Write", "WriteString", "WriteByte": // io.Writer promises to neither change nor keep the data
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
	returned := a.anythingHappens([]argument{site.handed}, site.method != "Read")
	a.direct, a.recovers = direct, recovers
	if site.method == "Read" {
		return nil
	}
	return returned
}

// callEverything applies all the functions that an argument holds, as code that does not keep it may call them.
func (a *application) callEverything(arg argument) {
	for _, target := range a.explore(memory.View{}, arg).Targets {
		if f, escapes := a.escapingOperation(a.fr, target); escapes {
			a.ledger.Forbid(a.st.path.cond, f)
		} else if target.IsFunc && target.Code != memory.UnknownCode {
			a.callTarget(target, callbackSite{text: arg.text, handed: argument{operands: []memory.Operand{{Points: memory.SetOf(a.made)}}}})
		}
	}
}
