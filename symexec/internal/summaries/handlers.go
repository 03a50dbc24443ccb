package summaries

import (
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A "within shared" function may be given to a library, which then runs it in any number of goroutines.

// handOver starts the goroutines of a function value that is a handler, and reports whether it is one.
func (a *Application) handOver(target memory.Target) bool {
	fn := a.Plan.Regions.Code(target.Code).Func
	if fn == nil || a.IsEvaluating() {
		return false
	}
	method, ok := fn.Object().(*types.Func)
	if !ok || types.IsInterface(gotype.ReceiverOf(method)) || !catalog.IsHandler(a.Contracts[string(effects.FuncID(method))]) {
		return false
	}
	var receiver *term.Term
	if len(fn.FreeVars) == 1 && target.Payload.Value != nil {
		receiver = a.B.Get(target.Payload.Value, 0, 0)
	} else if len(fn.FreeVars) == 1 {
		receiver = a.M.Unknown("receiver", gotype.ReceiverOf(method), target.Payload.Points)
	} else if method.Signature().Recv() != nil {
		return false
	}
	a.startHandler(method, receiver, target.Code)
	return true
}

// handOverMethod is handOver for one method of a value that an interface holds.
func (a *Application) handOverMethod(target memory.Target, name string) bool {
	t := a.Plan.Regions.Code(target.Code).Type
	if t == nil || a.IsEvaluating() || !a.HasHandlers {
		return false
	}
	for _, method := range a.MethodsOf(t) {
		if method.Name() == name && types.Identical(gotype.ReceiverOf(method), t) && catalog.IsHandler(a.Contracts[string(effects.FuncID(method))]) {
			receiver := target.Payload.Value
			if receiver == nil {
				receiver = a.M.Unknown("receiver", t, target.Payload.Points)
			}
			a.startHandler(method, receiver, target.Code)
			return true
		}
	}
	return false
}

// handOverMethods starts the handlers among the methods of a value that is kept. It returns the methods that are accounted for.
func (a *Application) handOverMethods(target memory.Target) map[string]bool {
	started := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(a.MethodIDs(a.Plan.Regions.Code(target.Code)))) {
		switch {
		case target.Through == nil:
			started[name] = a.handOverMethod(target, name)
		case gotype.HasMethod(target.Through, name):
			a.callTarget(target, callbackSite{method: name, benign: effects.Benign(name), text: "a handler", handed: anyArgument, how: mode{later: true}})
			started[name] = true
		default:
			started[name] = true
			a.RestOn(a.fr, "a library calls only those methods of a handler that its interface has")
		}
	}
	return started
}

// lendToHandler gives up what a handler is called with, since it was executed on arguments of its own.
func (a *Application) lendToHandler(signature *types.Signature, site callbackSite) memory.Set {
	a.mayPanic = true
	if memory.HoldsRefs(signature.Params()) {
		a.expose(nil, site.handed, false)
	}
	if memory.HoldsRefs(signature.Results()) {
		return memory.Anywhere
	}
	return nil
}

func (a *Application) startHandler(method *types.Func, receiver *term.Term, code memory.Region) {
	contract, c := a.Contracts[string(effects.FuncID(method))], &exec.Call{}
	if receiver != nil {
		c = c.On(receiver, gotype.ReceiverOf(method))
	}
	a.startCalls(c, method.Signature(), code, func(top *exec.Frame, child *exec.State, c *exec.Call) *exec.State {
		return a.calls.CallContract(top, child, c, contract)
	})
	a.noteServed(contract, method.Signature())
	a.RestOn(a.fr, "nothing outside a call of "+a.KeyIn(contract.Func)+" writes the arguments that a library gives it")
}

// startCalls starts two goroutines, since each must hold up against the other. The library's arguments are each call's own.
func (a *Application) startCalls(bound *exec.Call, signature *types.Signature, code memory.Region, body func(*exec.Frame, *exec.State, *exec.Call) *exec.State) {
	var receiver any
	if bound.Callee != nil {
		receiver = a.M.Points(bound.Callee).Key()
	} else if len(bound.Args) > 0 {
		receiver = a.M.Points(bound.Args[0]).Key()
	}
	site := a.Plan.Within(a.c.Context, receiver, int(code))
	if a.handlers[site] {
		return
	}
	a.handlers[site] = true
	for i := range 2 {
		c := *bound
		c.Context, c.Results, c.ByLibrary, c.Ignore = a.Plan.Within(site, "handler", i), signature.Results(), true, a.c.Ignore
		a.threads.Start(a.fr, a.st, &c, "", func(top *exec.Frame, child *exec.State) *exec.State {
			given, full := child.Heap.AllocateOwned(a.Plan.Regions.Group(c.Context)), c
			for param := range signature.Params().Variables() {
				full.Args = append(slices.Clip(full.Args), a.M.NewShape(param.Name(), param.Type(), given).At())
				full.Types = append(slices.Clip(full.Types), param.Type())
			}
			return body(top, child, &full)
		})
	}
}

// noteServed records a shared handler that a library runs. Unlike a helper with its signature, it answers when it returns.
func (a *Application) noteServed(contract *spec.Contract, signature *types.Signature) {
	tracks := slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool {
		return logic.StateIndex(a.World.Component(role.Component), catalog.Answered) >= 0
	})
	if tracks && !contract.Entry && library.IsHandler(signature) {
		a.Dependencies.Served[effects.ID(contract.Func)] = true
	}
}
