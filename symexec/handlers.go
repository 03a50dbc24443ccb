package symexec

import (
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A "within shared" function may be given to a library, which then runs it in any number of goroutines.

// isHandler reports whether a contract is that of a function which shares a component, and needs no other token.
func isHandler(contract *spec.Contract) bool {
	return contract != nil && !contract.Trusted && slices.ContainsFunc(contract.Roles, isPart) && !usesChunks(contract.Requires) &&
		!slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return !role.Shared && !role.Starts })
}

// handles reports whether one of an interface's methods is a handler in a type that it holds.
// A library is taken to reach such a value only through the interface.
func (p *program) handles(t types.Type, iface *types.Interface) bool {
	for method := range iface.Methods() {
		if own, _, _ := types.LookupFieldOrMethod(t, false, method.Pkg(), method.Name()); own != nil && isHandler(p.contracts[own.(*types.Func).FullName()]) {
			return true
		}
	}
	return false
}

// handOver starts the goroutines of a function value that is a handler, and reports whether it is one.
func (a *application) handOver(target memory.Target) bool {
	fn := a.plan.regions.Code(target.Code).Func
	if fn == nil || a.silent > 0 {
		return false
	}
	method, ok := fn.Object().(*types.Func)
	if !ok || types.IsInterface(receiverOf(method)) || !isHandler(a.contracts[string(effects.FuncID(method))]) {
		return false
	}
	var receiver *term.Term
	if len(fn.FreeVars) == 1 && target.Payload.Value != nil {
		receiver = a.b.Get(target.Payload.Value, 0, 0)
	} else if len(fn.FreeVars) == 1 {
		receiver = a.m.Unknown("receiver", receiverOf(method), target.Payload.Points)
	} else if method.Signature().Recv() != nil {
		return false
	}
	a.startHandler(method, receiver, target.Code)
	return true
}

// handOverMethod is handOver for one method of a value that an interface holds.
func (a *application) handOverMethod(target memory.Target, name string) bool {
	t := a.plan.regions.Code(target.Code).Type
	if t == nil || a.silent > 0 {
		return false
	}
	for _, method := range a.methodsOf(t) {
		if method.Name() == name && types.Identical(receiverOf(method), t) && isHandler(a.contracts[string(effects.FuncID(method))]) {
			receiver := target.Payload.Value
			if receiver == nil {
				receiver = a.m.Unknown("receiver", t, target.Payload.Points)
			}
			a.startHandler(method, receiver, target.Code)
			return true
		}
	}
	return false
}

// handOverMethods starts the handlers among the methods of a value that is kept. It returns the methods that are accounted for.
func (a *application) handOverMethods(target memory.Target) map[string]bool {
	started := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(a.methodIDs(a.plan.regions.Code(target.Code)))) {
		switch {
		case target.Through == nil:
			started[name] = a.handOverMethod(target, name)
		case hasMethod(target.Through, name):
			a.callTarget(target, callbackSite{method: name, benign: effects.Benign(name), text: "a handler", handed: anyArgument, how: mode{later: true}})
			started[name] = true
		default:
			started[name] = true
			a.rest(a.fr, "a library calls only those methods of a handler that its interface has")
		}
	}
	return started
}

func hasMethod(iface *types.Interface, name string) bool {
	return slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool { return method.Name() == name })
}

// lendToHandler gives up what a handler is called with, since it was executed on arguments of its own.
func (a *application) lendToHandler(signature *types.Signature, site callbackSite) memory.Set {
	a.mayPanic = true
	if memory.HoldsRefs(signature.Params()) {
		a.expose(site.handed, false)
	}
	if memory.HoldsRefs(signature.Results()) {
		return memory.Anywhere
	}
	return nil
}

func receiverOf(method *types.Func) types.Type {
	if receiver := method.Signature().Recv(); receiver != nil {
		return receiver.Type()
	}
	return types.Typ[types.Invalid]
}

func (a *application) startHandler(method *types.Func, receiver *term.Term, code memory.Region) {
	contract, c := a.contracts[string(effects.FuncID(method))], &call{}
	if receiver != nil {
		c = c.on(receiver, receiverOf(method))
	}
	a.startCalls(c, method.Signature(), code, func(top *frame, child *state, c *call) *state { return a.callContract(top, child, c, contract) })
	a.noteServed(contract)
	a.rest(a.fr, "nothing outside a call of "+a.nameIn(contract.Func)+" writes the arguments that a library gives it")
}

// startCalls starts two goroutines, since each must hold up against the other. The library's arguments are each call's own.
func (a *application) startCalls(bound *call, signature *types.Signature, code memory.Region, body func(*frame, *state, *call) *state) {
	var receiver any
	if bound.callee != nil {
		receiver = a.m.Points(bound.callee).Key()
	} else if len(bound.args) > 0 {
		receiver = a.m.Points(bound.args[0]).Key()
	}
	site := a.plan.within(a.c.context, receiver, int(code))
	if a.handlers[site] {
		return
	}
	a.handlers[site] = true
	for i := range 2 {
		c := *bound
		c.context, c.results, c.byLibrary, c.ignore = a.plan.within(site, "handler", i), signature.Results(), true, a.c.ignore
		a.start(a.fr, a.st, &c, "", func(top *frame, child *state) *state {
			given, full := child.heap.AllocateOwned(a.plan.regions.Group(c.context)), c
			for param := range signature.Params().Variables() {
				full.args = append(slices.Clip(full.args), a.m.NewShape(param.Name(), param.Type(), given).At())
				full.types = append(slices.Clip(full.types), param.Type())
			}
			return body(top, child, &full)
		})
	}
}
