package symexec

import (
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/effects"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A "within shared" function may be given to a library, which then runs it in any number of goroutines.

// isHandler reports whether a contract is that of a function which only shares components.
func isHandler(contract *spec.Contract) bool {
	return contract != nil && !contract.Trusted && len(contract.Roles) > 0 && !usesChunks(contract.Requires) &&
		!slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return !role.Shared })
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

// handOverMethods starts the handlers among the methods of a value that is kept.
func (a *application) handOverMethods(target memory.Target) map[string]bool {
	started := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(a.methodIDs(a.plan.regions.Code(target.Code)))) {
		started[name] = a.handOverMethod(target, name)
	}
	return started
}

func receiverOf(method *types.Func) types.Type {
	if receiver := method.Signature().Recv(); receiver != nil {
		return receiver.Type()
	}
	return types.Typ[types.Invalid]
}

// startHandler starts two goroutines, since each must hold up against the other. The library's arguments are each call's own.
func (a *application) startHandler(method *types.Func, receiver *term.Term, code memory.Region) {
	contract := a.contracts[string(effects.FuncID(method))]
	site := a.plan.within(a.c.context, contract, int(code))
	if a.handlers[site] {
		return
	}
	a.handlers[site] = true
	for i := range 2 {
		c := &call{context: a.plan.within(site, "handler", i), results: method.Signature().Results()}
		if receiver != nil {
			c.args, c.types = []*term.Term{receiver}, []types.Type{receiverOf(method)}
		}
		a.start(a.fr, a.st, c, "", func(top *frame, child *state) *state {
			given, full := child.heap.AllocateOwned(a.plan.regions.Group(c.context)), *c
			for param := range method.Signature().Params().Variables() {
				full.args = append(slices.Clip(full.args), a.m.NewShape(param.Name(), param.Type(), given).At())
				full.types = append(slices.Clip(full.types), param.Type())
			}
			return a.callContract(top, child, &full, contract)
		})
	}
	a.rest(a.fr, "nothing outside a call of "+a.nameIn(contract.Func)+" writes the arguments that a library gives it")
}
