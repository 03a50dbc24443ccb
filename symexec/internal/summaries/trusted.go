package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// ApplyContract applies what a function with a contract may do to memory. It does not reach the hidden cells, which
// it uses only under their lock, and it writes the locations that the accesses of its precondition name.
func (a *Application) ApplyContract(contract *spec.Contract, hidden []memory.Cell, accesses []chunks.Access) {
	a.hidden = hidden
	id, args := effects.ID(contract.Func), a.arguments(nil, nil)
	summary := a.Effects.Lookup(id)
	if len(a.c.TypeArgs) > 0 {
		a.settle(args, func() { a.instantiate(id, a.c.TypeArgs, args, mode{onlyBenign: true}) })
	}
	switch {
	case contract.Trusted:
		a.recovers = summary != nil && summary.Recovers
		if !a.ReadyMade[contract] && a.MayReclaim(id) {
			a.Reclaim(a.st)
		}
		a.callBackFromTrusted(summary, args, contract)
		a.applyTrusted(summary, args, contract, len(accesses) > 0)
		a.keepAndShare(summary, args, contract)
	case summary != nil:
		a.settle(args, func() { a.apply(id, args, mode{vouched: true}) })
	default: // an interface's method
		a.settle(args, func() {
			for _, target := range a.explore(memory.View{Direct: true}, args[0]).Targets {
				method := a.MethodIDs(a.Plan.Regions.Code(target.Code))[a.c.Common.Method.Name()]
				if a.Effects.Lookup(method) == nil || a.Contracts[string(method)] != nil && a.Contracts[string(method)].Trusted {
					a.anythingHappens(args, true)
					a.st.Heap.ForgetArguments(memory.Everything.Without(a.spared))
					continue
				}
				a.apply(method, append([]argument{{operands: []memory.Operand{target.Payload}}}, args[1:]...), mode{vouched: true})
				a.noReturn = false
			}
		})
	}
	for _, access := range accesses {
		a.st.Heap.Store(access.Pointer, access.Type, a.M.Unknown("written", access.Type, a.reachable()), access.When)
	}
	if contract.Trusted || contract.NoPanic {
		a.mayPanic = false
	}
}

// An argumentUse is what a trusted function may do with one argument.
type argumentUse struct{ writes, stores, returns bool }

// useOf returns all that is not ruled out by a summary that can be relied on for the argument.
func (a *Application) useOf(i int, summary *effects.Summary, contract *spec.Contract) argumentUse {
	may := argumentUse{true, true, true}
	if a.ReadyMade[contract] && isSystemHandle(a.c.Types[i]) {
		return argumentUse{stores: true, returns: true}
	}
	if summary == nil || len(summary.Params) != len(a.c.Args) {
		return may
	}
	filled := isFilledByCallback(summary, i)
	switch param := summary.Params[i]; {
	case len(param.Callback) > 0 && a.Externs[contract]:
	case a.Externs[contract]: // its body is a real library's
		may.writes = param.Written || filled
	case slices.Contains(contract.AsInBody, i):
		may.stores = len(param.StoredIn)+len(param.Callback) > 0
		may.writes = param.Written || filled || may.stores || param.Kept || summary.WritesGlobals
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
				a.expose(args[i], false)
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
		if a.ReadyMade[contract] && gotype.IsSliceOf(a.c.Types[i], gotype.Byte) { // no handle holds on to a buffer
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
	a.threads.Attribute(sources, func() {
		for i, arg := range args {
			if may := a.useOf(i, summary, contract); !onlyListed && may.writes {
				gains := stored
				if !may.stores {
					gains = gains.Union(a.regionsOf(arg))
				}
				a.st.Heap.Forget(a.explore(memory.View{Closures: true, Behind: a.Behind}, arg).Areas, memory.Everything, gains)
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
