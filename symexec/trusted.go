package symexec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/effects"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/spec"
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
	switch param := summary.Params[i]; {
	case len(param.Callback) > 0 && a.externs[contract]:
	case a.externs[contract]: // its body is a real library's
		may.writes = param.Written
	case slices.Contains(contract.AsInBody, i):
		may.stores = len(param.StoredIn)+len(param.Callback) > 0
		may.writes = param.Written || may.stores || param.Kept || summary.WritesGlobals
		may.returns = param.Returned
	}
	return may
}

// applyTrusted lets a function write through its arguments and return parts of them. It keeps none.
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
		if summary == nil || summary.Writes.Channels || isChannel(arg) {
			a.distrust(a.explore(memory.View{Closures: true}, arg).Channels)
		}
		for _, target := range a.explore(memory.View{Closures: true}, arg).Targets {
			if f, escapes := a.escapingOperation(a.fr, target); escapes && target.IsFunc {
				a.ledger.Forbid(a.st.path.cond, f)
			}
		}
	}
	for i := before; i < len(a.written); i++ {
		a.written[i].sources = sources
	}
	if summary != nil && summary.ReturnsShared && summary.SharedRoute == effects.Anywhere && !a.externs[contract] {
		returned = returned.With(memory.Shared)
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
