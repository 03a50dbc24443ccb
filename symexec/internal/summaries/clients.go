package summaries

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// The summary of a client library's function says little but that anything may happen, so its pack's contract stands
// alone. The function writes the arguments that its modifies line names, and unexported fields that no proof reads.
// It may call the program's code in its arguments: a function at any later time, and a method if one of the library's
// interfaces has that name.

// applyClient applies what a function with a contract from a client's pack may do to memory.
func (a *Application) applyClient(contract *spec.Contract, args []argument) {
	client := a.Clients[contract]
	a.made = a.Plan.Regions.Group(a.Plan.Within(a.c.Context, "made", 0))
	a.st.Heap.AllocateUnknown(a.made, memory.SetOf(a.made, memory.HarmlessCode))
	own := memory.SetOf(a.made, memory.UnknownCode)
	a.settle(args, func() {
		a.callArguments(contract, args)
		if summary := a.Effects.Lookup(effects.ID(contract.Func)); summary != nil && summary.Quiet { // a rule names its callbacks
			a.callBack(summary.ID, summary, slices.Clone(args), mode{})
		}
		for _, t := range a.c.TypeArgs {
			a.callFromClient(client.Client, argument{operands: []memory.Operand{{Points: memory.SetOf(a.made), Type: types.NewPointer(t)}}, text: "a type argument"}, true, true)
		}
	})
	a.direct, a.wrapped = own, nil
	for i, arg := range args {
		a.threads.Channels.Distrust(a.explore(memory.View{Direct: true, Shallow: true}, arg).Channels)
		if modifies(contract, i) {
			a.threads.Attribute(arg.operands, func() { a.forgetAll(arg, own.Union(a.lentTo(arg))) })
			a.direct = a.direct.Union(a.sliceRegions(i))
		}
		if i > 0 && (a.IsQueued(contract) && holdsValues(a.c.Types[i]) || modifies(contract, i) && a.makesHandle(contract)) {
			a.st.Heap.Expose(a.explore(memory.View{Closures: true}, arg).Areas)
		}
	}
	if contract.Performs == nil && !describesResult(contract) || a.IsQueued(contract) {
		a.direct = a.direct.With(memory.Shared)
	}
	a.lendsBytes = a.LendsBytes(contract, a.c.Results)
}

// RunBeforeSending applies the program's code in the arguments of an operation before its outputs are read,
// since the library may call that code first, and it may change them.
func (x *Summaries) RunBeforeSending(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) {
	a := x.NewApplication(fr, st, c, nil)
	a.precedesStep = true
	args := a.arguments(nil, nil)
	a.settle(args, func() { a.callArguments(contract, args) })
}

func (a *Application) callArguments(contract *spec.Contract, args []argument) {
	for i, arg := range args {
		a.callFromClient(a.Clients[contract].Client, arg, i > 0 || catalog.MethodName(effects.ID(contract.Func)) == "", modifies(contract, i))
	}
}

// makesHandle reports whether an operation returns a handle, whose later steps may go on writing what it has written.
func (a *Application) makesHandle(contract *spec.Contract) bool {
	return contract.Performs != nil && slices.ContainsFunc(a.World.Op(contract.Performs.Op).Inputs, func(input spec.Var) bool { return input.Type.Kind == spec.Go })
}

// holdsValues reports whether a parameter may hold the program's own types, which a queue encodes only when it is sent.
func holdsValues(t types.Type) bool {
	return isEmptyInterface(t) || !memory.IsInterface(t) && !gotype.IsSliceOf(t, types.Typ[types.String])
}

// describesResult reports whether a contract says what a result points to, which is then new memory.
func describesResult(contract *spec.Contract) bool {
	return logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoDeref && e.Args[0].Op == spec.GoResult }, contract.Ensures...)
}

func isReflected(method string) bool {
	return method == library.ValuerMethod || slices.Contains(strings.Fields(library.ReflectedMethods), method)
}

func modifies(contract *spec.Contract, param int) bool {
	return contract.Modifies != nil && logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoParam && e.Index == param }, contract.Modifies.Places...)
}

// sliceRegions returns what an argument points to if a result has its type, as that of an append does.
func (a *Application) sliceRegions(i int) memory.Set {
	if a.c.Results.Len() > 0 && types.Identical(a.c.Results.At(0).Type(), a.c.Types[i]) {
		return a.M.Points(a.c.Args[i])
	}
	return nil
}

// LendsBytes reports whether a client's contract is that of an accessor which returns bytes that its receiver holds.
func (x *Summaries) LendsBytes(contract *spec.Contract, results *types.Tuple) bool {
	return x.IsClientCall(contract) && contract.Performs == nil && len(contract.Ensures) > 0 && results.Len() == 1 && gotype.IsSliceOf(results.At(0).Type(), gotype.Byte)
}

// lentTo returns the library's own memory if a destination has one of its types, since pgtype.DriverBytes is given no copy.
func (a *Application) lentTo(destination argument) memory.Set {
	for _, target := range a.explore(memory.View{Direct: true}, destination).Targets {
		if code := a.Plan.Regions.Code(target.Code); target.Code == memory.UnknownCode || code.Type != nil && a.isClientCode(code) {
			return memory.SetOf(memory.Shared)
		}
	}
	return nil
}

// callFromClient applies the program's code in one argument. Reflection looks into data, but not into a handle.
func (a *Application) callFromClient(client *packs.Client, arg argument, isData, isWritten bool) {
	view := memory.View{Closures: true, Nested: isData}
	if isWritten {
		view.Fresh = a.made
	}
	site := callbackSite{text: arg.text, handed: argument{operands: []memory.Operand{{Points: memory.SetOf(memory.UnknownCode, memory.Shared)}}, text: "its argument"}}
	var returned memory.Set
	for _, target := range a.explore(view, arg).Targets {
		code := a.Plan.Regions.Code(target.Code)
		switch {
		case code.Payload == nil && (code.Library == nil || !isData), a.isClientCode(code):
		case a.isStandard(target) && (target.Holder == nil || target.IsFunc || !a.isClientCode(&memory.Code{Type: target.Holder})):
		case a.refuseEditor(client, target):
		case target.IsFunc:
			returned = returned.Union(a.leaveWithClient(target, site))
		default:
			returned = returned.Union(a.callSoughtMethods(client, target, site))
		}
	}
	// What that code returns is data too, as the rows of a copy are.
	returned = returned.Where(func(r memory.Region) bool { return r != memory.Args && r != memory.Shared && r != memory.Boxed })
	if key := "returned to a client " + returned.Key(); len(returned) > 0 && !a.seen[key] {
		a.seen[key] = true
		a.callFromClient(client, argument{operands: []memory.Operand{{Points: returned}}, text: "what " + arg.text + " returns"}, true, false)
	}
}

// refuseEditor refuses code that writes through a message or a value of any type which the library hands it, as a
// codec or a balancer may. That is the run's memory, and what this call or a later one sends.
func (a *Application) refuseEditor(client *packs.Client, target memory.Target) bool {
	code, signatures := a.Plan.Regions.Code(target.Code), map[effects.ID]*types.Signature{}
	if code.Func != nil {
		signatures[effects.IDOf(code.Func)] = code.Func.Signature
	} else if code.Type != nil {
		for _, method := range a.MethodsOf(code.Type) {
			_, isSought := slices.BinarySearch(client.Typed().Callbacks, method.Name())
			if (isSought || isListed(target, method.Name())) && !packs.Decodes(method.Name()) {
				signatures[effects.FuncID(method)] = method.Signature()
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(signatures)) {
		summary, params := a.Effects.Lookup(id), signatures[id].Params()
		if summary == nil || a.Effects.Std(id) || a.BelongsToClient(id) {
			continue
		}
		first := len(summary.Params) - summary.Captured - params.Len()
		for i := 0; first >= 0 && i < params.Len(); i++ {
			if summary.Params[first+i].Written && isMessage(params.At(i).Type()) {
				a.Forbid(a.fr, a.st, finding.HiddenOp, a.CalleeText(a.fr, a.c)+" hands what it sends to "+a.NameIn(string(id))+", which may write it",
					finding.Note{Text: "let it only read what it is handed, or give it to the client outside the checked code"})
				return true
			}
		}
	}
	return false
}

// isMessage reports whether a hook's parameter may be what the program has given to an operation.
func isMessage(t types.Type) bool {
	if list, isList := t.Underlying().(*types.Slice); isList {
		t = list.Elem()
	}
	return isEmptyInterface(t) || len(memory.Fields(t)) > 0
}

// isListed reports whether the interface that holds a value has a method.
func isListed(target memory.Target, method string) bool {
	return target.Holder != nil && memory.IsInterface(target.Holder) && gotype.HasMethod(memory.Under(target.Holder).(*types.Interface), method)
}

// callSoughtMethods applies the methods of a value that a client may look for, and returns what their results reach.
func (a *Application) callSoughtMethods(client *packs.Client, target memory.Target, site callbackSite) (returned memory.Set) {
	methods := a.MethodIDs(a.Plan.Regions.Code(target.Code))
	for _, site.method = range slices.Sorted(maps.Keys(methods)) {
		_, isSought := slices.BinarySearch(client.Typed().Callbacks, site.method)
		switch {
		case a.BelongsToClient(methods[site.method]):
		case slices.Contains(client.Rewriters, site.method):
			a.Forbid(a.fr, a.st, finding.HiddenOp, a.CalleeText(a.fr, a.c)+" calls "+a.NameIn(string(methods[site.method]))+", which may change the operation",
				finding.Note{Text: "call that method yourself, and pass what it returns"})
		case isListed(target, site.method) || !a.isStandard(target) && (isSought || isReflected(site.method)):
			site.benign = effects.Benign(site.method)
			returned = returned.Union(a.callTarget(target, site))
		}
	}
	return returned
}

// leaveWithClient gives a function to a library that may call it at once or at any later time, with values of its own.
func (a *Application) leaveWithClient(target memory.Target, site callbackSite) (returned memory.Set) {
	fn := a.Plan.Regions.Code(target.Code).Func
	if a.precedesStep && fn != nil && (a.ContractOf(fn) != nil || a.MustExecute(fn) || takesInterface(fn)) || a.handOver(target) { // it runs beside the call
		return nil
	}
	if f, escapes := a.escapingOperation(a.fr, target); escapes && !a.IsEvaluating() {
		a.Ledger.Forbid(a.st.Path.Cond, f)
		return nil
	}
	if fn != nil && a.HasOwnBody(fn) && a.ContractOf(fn) == nil && takesInterface(fn) && a.startFunction(target) {
		summary := a.Effects.Lookup(effects.IDOf(fn))
		a.mayGoexit = a.mayGoexit || summary == nil || summary.MayGoexit
		a.noteOwnPanic()
		return nil
	}
	site.how.later = true
	a.st.Heap.Unconfined(func() { returned = a.callTarget(target, site) })
	return returned
}

// takesInterface reports whether a function is given values of unknown type, whose methods its summary cannot tell apart.
func takesInterface(fn *ssa.Function) bool {
	return slices.ContainsFunc(fn.Params, func(param *ssa.Parameter) bool { return memory.IsInterface(param.Type()) })
}

// keepsClientContract reports whether whoever calls a client's method on a value can do so only by its contract,
// unless by an assertion. That is not so behind an interface of the user's.
func (x *Summaries) keepsClientContract(target memory.Target, method effects.ID) bool {
	if !x.BelongsToClient(method) || target.Holder == nil {
		return x.BelongsToClient(method)
	}
	object, _, _ := types.LookupFieldOrMethod(target.Holder, false, nil, catalog.MethodName(method))
	through, isListed := object.(*types.Func)
	return !isListed || x.BelongsToClient(effects.FuncID(through))
}

// isClientCode reports whether a function or a type is declared by a client library.
func (x *Summaries) isClientCode(code *memory.Code) bool {
	id := effects.ID("")
	switch {
	case code.Func != nil:
		id = effects.IDOf(code.Func)
	case code.Type != nil:
		id = effects.ID(spec.GoTypeName(code.Type))
	case code.Library != nil:
		id = code.Library.Func + effects.ID(code.Library.Type)
	}
	return x.ClientOf(id.Package()) != nil
}
