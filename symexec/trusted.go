package symexec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A liberty is what a trusted function may do with one argument.
type liberty struct{ writes, stores, returns bool }

// libertyWith returns all that is not ruled out by a summary that can be relied on for the argument.
func (a *application) libertyWith(i int, summary *effects.Summary, contract *spec.Contract) liberty {
	may := liberty{true, true, true}
	if a.readyMade[contract] && isSystemHandle(a.c.types[i]) {
		return liberty{stores: true, returns: true}
	}
	if summary == nil || len(summary.Params) != len(a.c.args) {
		return may
	}
	filled := isFilledByCallback(summary, i)
	switch param := summary.Params[i]; {
	case len(param.Callback) > 0 && a.externs[contract]:
	case a.externs[contract]: // its body is a real library's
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
			return callback.Method != "Write" && slices.Contains(callback.Args, arg)
		})
	})
}

// callBackFromTrusted accounts for the program's own code that a trusted function may call through its arguments.
func (a *application) callBackFromTrusted(summary *effects.Summary, args []argument, contract *spec.Contract) {
	if summary == nil || len(summary.Params) != len(args) {
		return
	}
	if !a.externs[contract] { // its I/O is trusted, and all that it can call counts as written
		a.checkTrustedCallbacks(summary, args, contract)
		return
	}
	a.settle(args, func() {
		how := mode{vouched: true, onlyOwn: true}
		a.callBack(summary.ID, summary, slices.Clone(args), how)
		for i, param := range summary.Params {
			if param.Kept { // such as the hooks of a Dialer
				a.callTargets(a.explore(memory.View{Sealed: a.Pkg}, args[i]).Targets, callbackSite{text: args[i].text, how: how})
			}
			if param.Kept && i > 0 { // a summary does not say which methods the keeper calls
				a.callTargets(a.explore(memory.View{Sealed: a.Pkg}, args[i]).Targets, callbackSite{method: "*", text: args[i].text, how: how})
			}
		}
	})
}

// keepAndShare accounts for the arguments that a trusted function's body holds on to, and for results that it goes on using.
// No contract can say that a body does neither. A wrapper with performs is trusted to keep nothing.
func (a *application) keepAndShare(summary *effects.Summary, args []argument, contract *spec.Contract) {
	if a.readyMade[contract] {
		return
	}
	bodies := []*effects.Summary{summary}
	if summary == nil && a.c.common != nil && a.c.common.IsInvoke() {
		for _, r := range a.m.Targets(a.c.args[0]) {
			bodies = append(bodies, a.index.Lookup(a.methodIDs(a.plan.regions.Code(r))[a.c.common.Method.Name()]))
		}
	}
	for _, body := range bodies {
		if body == nil || len(body.Params) != len(args) {
			continue
		}
		if body.ReturnsShared && body.SharedRoute == effects.Anywhere {
			a.direct = a.direct.With(a.sharedBy(body, a.externs[contract]))
		} else if body.ReturnsShared && body.SharedRoute == effects.Wrapped {
			a.wrapped = a.wrapped.With(a.sharedBy(body, a.externs[contract]))
		}
		for i, param := range body.Params {
			if param.Kept && (contract.Performs == nil || a.externs[contract]) {
				a.expose(args[i], false)
			}
		}
	}
}

// applyTrusted lets a function write through its arguments and return parts of them.
func (a *application) applyTrusted(summary *effects.Summary, args []argument, contract *spec.Contract, onlyListed bool) {
	writes := false
	for i := range args {
		writes = writes || a.libertyWith(i, summary, contract).writes
	}
	if !writes { // only the results reach what it makes, however crowded the arguments are
		a.made = a.plan.regions.Group(a.plan.within(a.c.context, "made", 0))
		a.st.heap.AllocateUnknown(a.made, memory.SetOf(a.made, memory.HarmlessCode))
	}
	stored := memory.SetOf(a.made, memory.UnknownCode)
	returned, before := stored, len(a.written)
	if summary != nil && summary.ReturnsShared && summary.SharedRoute == effects.Anywhere && !a.readyMade[contract] {
		stored = stored.With(a.sharedBy(summary, a.externs[contract]))
	}
	var sources []memory.Operand
	for i, arg := range args {
		if a.readyMade[contract] && isSliceOf(a.c.types[i], byteType) { // no handle holds on to a buffer
			continue
		}
		may := a.libertyWith(i, summary, contract)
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
	for i, arg := range args {
		if may := a.libertyWith(i, summary, contract); !onlyListed && may.writes {
			gains := stored
			if !may.stores {
				gains = gains.Union(a.regionsOf(arg))
			}
			a.st.heap.Forget(a.explore(memory.View{Closures: true, Behind: a.behind}, arg).Areas, memory.Everything, gains)
		}
		if i == 0 && a.readyMade[contract] && memory.IsInterface(a.c.types[0]) && a.m.Points(a.c.args[0]).Has(memory.Boxed) {
			a.forgetUnplaced()
		}
		if summary == nil || summary.Writes.Channels || isChannel(arg) {
			a.distrust(a.explore(memory.View{Closures: true}, arg).Channels)
		}
		for _, target := range a.explore(memory.View{Closures: true}, arg).Targets {
			if f, escapes := a.escapingOperation(a.fr, target); escapes && target.IsFunc {
				a.ledger.Forbid(a.st.path.cond, f)
			}
		}
	}
	if writes {
		a.st.heap.Link(a.made, stored)
	}
	for i := before; i < len(a.written); i++ {
		a.written[i].sources = sources
	}
	a.direct = returned
}

// isSystemHandle reports whether t points to a file or a socket, whose inside no program can read.
func isSystemHandle(t types.Type) bool {
	if !isPointer(t) {
		return false
	}
	named, ok := types.Unalias(memory.Elem(t)).(*types.Named)
	if !ok || named.Obj().Pkg() == nil || named.Obj().Pkg().Path() != "os" && named.Obj().Pkg().Path() != "net" {
		return false
	}
	_, isStruct := named.Underlying().(*types.Struct)
	return isStruct && !slices.ContainsFunc(memory.Fields(named), (*types.Var).Exported)
}

func isChannel(arg argument) bool {
	_, ok := memory.Under(arg.operands[0].Type).(*types.Chan)
	return ok
}
