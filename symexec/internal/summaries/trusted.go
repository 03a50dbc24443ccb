package summaries

import (
	"go/token"
	"go/types"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// ApplyContract applies what a function with a contract may do to memory. It does not reach the hidden cells, which
// it uses only under their lock, and it writes the locations that the accesses of its precondition name.
func (a *Application) ApplyContract(contract *spec.Contract, params []logic.Value, hidden []memory.Cell, accesses []chunks.Access) {
	a.hidden = hidden
	args := a.arguments(nil, nil)
	if a.IsClientCall(contract) {
		a.applyClient(contract, args)
		a.mayPanic = a.callbackPanics
		return
	}
	if len(a.c.TypeArgs) > 0 {
		a.settle(args, func() { a.instantiate(effects.ID(contract.Func), a.c.TypeArgs, args, mode{onlyBenign: true}) })
	}
	if contract.Modifies == nil {
		a.applyBody(contract, args, len(accesses) > 0)
	} else {
		scope := &exec.Scope{Run: a.Run, At: a.st.Clone(), Params: params, Closure: a.c.Closure}
		places := a.PlacesOf(contract, scope)
		a.st.Heap.Confine(places, a.made, a.knownWrites(contract, args), func() { a.applyBody(contract, args, len(accesses) > 0) })
	}
	for _, access := range accesses {
		a.st.Heap.Store(access.Pointer, access.Type, a.M.Unknown("written", access.Type, a.reachable()), access.When)
	}
	if contract.Trusted || contract.NoPanic {
		a.mayPanic = a.ReadyMade[contract] && a.callbackPanics // nobody has vouched for the code that it calls back
		if !a.ReadyMade[contract] {
			a.receivers = nil
		}
	}
}

// knownWrites returns the cells that code which can be seen may write during a call by contract.
func (a *Application) knownWrites(contract *spec.Contract, args []argument) memory.Filter {
	switch summary := a.Effects.Lookup(effects.ID(contract.Func)); {
	case !contract.Trusted:
		return memory.Everything
	case summary != nil:
		return a.writesOf(summary, args).cells()
	}
	return memory.AnyOf()
}

func (a *Application) applyBody(contract *spec.Contract, args []argument, onlyListed bool) {
	id := effects.ID(contract.Func)
	summary := a.Effects.Lookup(id)
	if contract.Hook {
		defer a.applyHeld(contract, args)
	}
	switch {
	case contract.Trusted:
		a.recovers = summary != nil && summary.Recovers
		a.mayGoexit = a.mayGoexit || summary != nil && summary.MayGoexit && a.CallsGoexit(id)
		if !a.ReadyMade[contract] && a.MayReclaim(id) {
			a.Reclaim(a.st)
		}
		if a.ReadyMade[contract] && contract.Performs != nil && library.TakesOptions(contract.Performs.Op) {
			a.useStreamsInOptions(args)
		}
		a.callBackFromTrusted(summary, args, contract)
		a.applyTrusted(summary, args, contract, onlyListed)
		a.keepAndShare(summary, args, contract)
		a.isReadyMade = a.ReadyMade[contract]
		if a.isReadyMade && contract.Performs != nil && contract.Performs.Op == library.HTTPRequest {
			a.sendRequest(args)
		}
		if a.isReadyMade && contract.Performs == nil && a.c.Results.Len() == 1 && library.IsHeader(a.c.Results.At(0).Type()) { // the handle goes on writing it
			a.st.Heap.Expose([]memory.Area{{Region: a.made, Cells: memory.Everything}})
		}
	case contract.Hook:
	case summary != nil:
		args = a.inOrderOf(summary, args)
		a.settle(args, func() { a.apply(id, args, mode{vouched: true}) })
	default: // an interface's method
		a.checkLetThrough(contract)
		a.settle(args, func() {
			for _, target := range a.explore(memory.View{Direct: true}, args[0]).Targets {
				method := a.MethodIDs(a.Plan.Regions.Code(target.Code))[a.c.Common.Method.Name()]
				if a.Effects.Lookup(method) == nil || a.Contracts[string(method)] != nil && a.Contracts[string(method)].Trusted {
					by := a.implementation(contract, args)
					a.anythingHappens(by, args, true)
					a.forgetArguments(by, memory.Everything.Without(a.spared))
					continue
				}
				a.apply(method, append([]argument{{operands: []memory.Operand{target.Payload}}}, args[1:]...), mode{vouched: true})
				a.noReturn = false
			}
		})
	}
}

// inOrderOf lets each captured variable of a literal stand for all, if its directives may have captured them in another order.
func (a *Application) inOrderOf(summary *effects.Summary, args []argument) []argument {
	if a.c.Closure == nil || !a.HasSites(a.c.Closure.Fn) {
		return args
	}
	declared := len(summary.Params) - summary.Captured
	return slices.Concat(args[:declared], slices.Repeat([]argument{together(args[declared:], "a captured variable")}, summary.Captured))
}

// implementation returns the writer for a method of an interface whose code is unknown. It is nil for any other call,
// and where the contract shows that the code has to do with the program's fields.
func (a *Application) implementation(contract *spec.Contract, args []argument) *writer {
	isKnown := func(r memory.Region) bool {
		return a.Plan.Regions.Code(r).Type != nil || a.Plan.Regions.Code(r).Library != nil
	}
	if a.c.Common == nil || !a.c.Common.IsInvoke() || !memory.IsInterface(a.c.Types[0]) || slices.ContainsFunc(a.M.Targets(a.c.Args[0]), isKnown) ||
		contract.Entry || logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoField && !token.IsExported(e.Name) }, contract.Ensures...) {
		return nil
	}
	return a.unknownCode(args[1:]...)
}

// An argumentUse is what a trusted function may do with one argument.
type argumentUse struct {
	writes, stores, returns bool
	asInBody                bool // it writes no more than its summary shows
}

// useOf returns all that is not ruled out by a summary that can be relied on for the argument.
func (a *Application) useOf(i int, summary *effects.Summary, contract *spec.Contract) argumentUse {
	may := argumentUse{writes: true, stores: true, returns: true}
	if a.ReadyMade[contract] && isSystemHandle(a.c.Types[i]) {
		return argumentUse{stores: true, returns: true}
	}
	if summary == nil || len(summary.Params) != len(a.c.Args) {
		return may
	}
	filled := isFilledByCallback(summary, i)
	switch param := summary.Params[i]; {
	case a.Externs[contract]: // its body is a real library's
		may.asInBody, may.writes = true, param.Written || filled || len(param.Callback) > 0
	case !slices.Contains(contract.AsInBody, i) && i < len(summary.Params)-summary.Captured, param.Unused && (a.IsInherited(summary.ID) || string(summary.ID) != contract.Func):
	case !slices.Contains(contract.Described, i) || a.MayAssume(): // a proof that holds for a stub too is tried first
		may.asInBody, may.stores = true, len(param.StoredIn)+len(param.Callback) > 0
		may.writes = param.Written || filled || len(param.Callback) > 0 || param.Kept || a.writesArgumentsAsGlobals(summary)
		may.returns = param.Returned
	}
	return may
}

// isFilledByCallback reports whether a function hands an argument to code that may write it, as io.ReadFull does its buffer.
func isFilledByCallback(summary *effects.Summary, arg int) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool {
			return library.ConventionOf(callback.Method) != library.Writes && slices.Contains(callback.Args, arg)
		})
	})
}

// keepAndShare accounts for the arguments that a trusted function's body holds on to, and for results that it goes on using.
// No contract can say that a body does neither. A wrapper with performs is trusted to keep nothing.
func (a *Application) keepAndShare(summary *effects.Summary, args []argument, contract *spec.Contract) {
	if a.ReadyMade[contract] {
		return
	}
	bodies := []*effects.Summary{summary}
	if summary == nil && a.c.Common != nil && a.c.Common.IsInvoke() {
		for _, r := range a.M.Targets(a.c.Args[0]) {
			bodies = append(bodies, a.Effects.Lookup(a.MethodIDs(a.Plan.Regions.Code(r))[a.c.Common.Method.Name()]))
		}
	}
	for _, body := range bodies {
		if body == nil || len(body.Params) != len(args) {
			continue
		}
		if body.ReturnsShared && body.SharedRoute == effects.Anywhere {
			a.direct = a.direct.With(a.sharedBy(body, a.Externs[contract]))
		} else if body.ReturnsShared && body.SharedRoute == effects.Wrapped {
			a.wrapped = a.wrapped.With(a.sharedBy(body, a.Externs[contract]))
		}
		for i, param := range body.Params {
			if param.Kept && (contract.Performs == nil || a.Externs[contract]) {
				a.expose(a.knownCode(body, args...), args[i], false)
			}
		}
	}
}

// applyTrusted lets a function write through its arguments and return parts of them.
func (a *Application) applyTrusted(summary *effects.Summary, args []argument, contract *spec.Contract, onlyListed bool) {
	writes := false
	for i := range args {
		writes = writes || a.useOf(i, summary, contract).writes
	}
	if !writes { // only the results reach what it makes, however crowded the arguments are
		a.made = a.Plan.Regions.Group(a.Plan.Within(a.c.Context, "made", 0))
		a.st.Heap.AllocateUnknown(a.made, memory.SetOf(a.made, memory.HarmlessCode))
	}
	stored := memory.SetOf(a.made, memory.UnknownCode)
	if summary != nil && summary.HandsOutTypes(a.Effects.Std(summary.ID)) {
		stored = stored.Union(a.typeArguments)
	}
	if summary != nil && !a.ReadyMade[contract] {
		stored = stored.Union(a.codeOf(summary.ID, summary.Makes))
	}
	returned := stored
	if summary != nil && summary.ReturnsShared && summary.SharedRoute == effects.Anywhere && !a.ReadyMade[contract] {
		stored = stored.With(a.sharedBy(summary, a.Externs[contract]))
	}
	var sources []memory.Operand
	for i, arg := range args {
		if a.ReadyMade[contract] && (gotype.IsSliceOf(a.c.Types[i], gotype.Byte) || isList(a.c.Types[i])) { // no handle holds on to these
			continue
		}
		may := a.useOf(i, summary, contract)
		if may.stores {
			stored = stored.Union(a.regionsOf(arg))
		}
		if may.stores || may.writes {
			sources = append(sources, arg.operands...)
		}
		if may.returns {
			returned = returned.Union(a.regionsOf(arg))
		}
	}
	body := sync.OnceValue(func() *bodyWrites { return a.writesOf(summary, args) })
	if summary != nil && summary.WritesGlobals && !a.Externs[contract] {
		a.st.Heap.WriteVariables(memory.Written(summary.Writes))
	}
	a.threads.Attribute(sources, func() {
		for i, arg := range args {
			if may := a.useOf(i, summary, contract); !onlyListed && may.writes {
				gains := stored
				if !may.stores {
					gains = gains.Union(a.regionsOf(arg))
				}
				switch {
				case a.ReadyMade[contract]:
					a.writeReadyMade(contract, i, arg, gains)
				case may.asInBody:
					a.writeAsInBody(body(), contract, args, i, gains)
				default:
					a.writeAsInImplementations(contract, args, i, gains)
				}
			}
			if i == 0 && a.ReadyMade[contract] && memory.IsInterface(a.c.Types[0]) && a.M.Points(a.c.Args[0]).Has(memory.Boxed) {
				a.forgetUnplaced()
			}
			if summary == nil || summary.Writes.Channels || isChannel(arg) {
				a.threads.Channels.Distrust(a.explore(memory.View{Closures: true}, arg).Channels)
			}
			for _, target := range a.explore(memory.View{Closures: true}, arg).Targets {
				if f, escapes := a.escapingOperation(a.fr, target); escapes && target.IsFunc {
					a.Ledger.Forbid(a.st.Path.Cond, f)
				}
			}
		}
		if writes {
			a.st.Heap.Link(a.made, stored)
		}
	})
	a.direct = returned
}

// writesArgumentsAsGlobals reports whether a function writes package variables that the root's arguments may share memory with.
func (a *Application) writesArgumentsAsGlobals(summary *effects.Summary) bool {
	return summary.WritesGlobals && (summary.ID.Package() != a.Pkg.Path() || a.GlobalsMayBeArguments())
}

// writeAsInImplementations forgets what a trusted method of an interface may write of one argument. That is all of it,
// as for a stub, unless each type that the interface may hold is known.
func (a *Application) writeAsInImplementations(contract *spec.Contract, args []argument, i int, gains memory.Set) {
	var targets []memory.Target
	if a.c.Common != nil && a.c.Common.IsInvoke() && memory.IsInterface(a.c.Types[0]) && !a.Externs[contract] {
		targets = a.explore(memory.View{Direct: true}, args[0]).Targets
	}
	bodyOf := func(target memory.Target) *effects.Summary {
		return a.Effects.Lookup(a.MethodIDs(a.Plan.Regions.Code(target.Code))[a.c.Common.Method.Name()])
	}
	if len(targets) == 0 || slices.ContainsFunc(targets, func(target memory.Target) bool { return !a.useOf(i, bodyOf(target), contract).asInBody }) {
		a.forget(a.implementation(contract, args), a.explore(memory.View{Closures: true, Behind: a.Behind}, args[i]).Areas, memory.Everything, gains)
		return
	}
	for _, target := range targets {
		if a.useOf(i, bodyOf(target), contract).writes {
			own := append([]argument{{operands: []memory.Operand{target.Payload}}}, args[1:]...)
			a.writeAsInBody(a.writesOf(bodyOf(target), own), contract, own, i, gains)
		}
	}
}

// writeAsInBody forgets what a trusted body may write of one argument.
func (a *Application) writeAsInBody(body *bodyWrites, contract *spec.Contract, args []argument, i int, gains memory.Set) {
	summary := body.bodies[0]
	param := summary.Params[i]
	isCalled := len(param.Callback) > 0 || isFilledByCallback(summary, i)
	view := memory.View{Closures: true, Behind: a.Behind, Shallow: param.Shallow && args[i].exact && !isCalled && !param.Kept && !summary.WritesGlobals}
	areas, by := a.explore(view, args[i]).Areas, &writer{Application: a, args: args, bodies: body.bodies}
	for j, source := range summary.Params {
		if slices.Contains(source.StoredIn, i) {
			a.st.Heap.NoteStored(areas, args[j].operands[0])
		}
	}
	// Whoever an operation leaves its argument with may write it before the call returns.
	if isCalled && body.handsOn || param.Kept && contract.Performs != nil && !a.Externs[contract] {
		a.forget(by, areas, memory.Everything, gains)
		return
	}
	if param.Written || isCalled {
		a.forget(by, areas, body.cells(), gains)
	}
	known := a.st.Heap.Reach(memory.SetOf(memory.Args, memory.Shared))
	older := slices.DeleteFunc(slices.Clone(areas), func(area memory.Area) bool {
		return !known.Has(area.Region) && !a.st.Heap.AnyExposed([]memory.Area{area})
	})
	if isCalled && body.runsUnknown {
		a.forget(by, older, memory.Everything, gains)
	} else if summary.WritesGlobals {
		a.forget(by, older, body.cells(), gains)
	}
}

// isSystemHandle reports whether t points to a file or a socket, whose inside no program can read.
func isSystemHandle(t types.Type) bool {
	if !gotype.IsPointer(t) {
		return false
	}
	named, ok := types.Unalias(memory.Elem(t)).(*types.Named)
	if !ok || named.Obj().Pkg() == nil || !library.PackageHas(named.Obj().Pkg().Path(), library.OwnsHandles) {
		return false
	}
	_, isStruct := named.Underlying().(*types.Struct)
	return isStruct && !slices.ContainsFunc(memory.Fields(named), (*types.Var).Exported)
}

func isChannel(arg argument) bool {
	_, ok := memory.Under(arg.operands[0].Type).(*types.Chan)
	return ok
}

// sharedBy returns the region of what a trusted function returns and goes on using.
func (a *Application) sharedBy(body *effects.Summary, isExtern bool) memory.Region {
	// The standard library's summaries do not say who writes its variables, as flag.Parse does what flag.Int returned.
	if !isExtern || !a.Lenders[body.ID.Package()] || a.Effects.Std(body.ID) && !a.Effects.MayDoIO(body.ID) {
		return memory.Shared
	}
	return a.M.Borrowed
}
