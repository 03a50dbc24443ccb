package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// assumedCallee returns the summary that a pack has for the interface's method which the call names, or "".
func (a *Application) assumedCallee() effects.ID {
	if common := a.c.Common; common != nil && common.IsInvoke() {
		return a.Effects.Assumed(common.Method)
	}
	return ""
}

// callAssumed calls such a method of a value whose type is unknown. That may still be one of the program's.
func (a *Application) callAssumed(target memory.Target, site callbackSite, receiver argument, args []argument) {
	if target.Code == memory.UnknownCode {
		site.assumed = true
		a.writeBehind(target, site)
		a.direct = a.direct.Union(a.callMadeCode(target, site))
	}
	a.apply(a.assumedCallee(), append([]argument{receiver}, args...), site.how)
}

// isOnlyRead reports whether all that a function may do later with an argument is to read it, and make its callbacks.
func (a *Application) isOnlyRead(id effects.ID, param effects.Param, how mode) bool {
	return (param.OnlyRead || how.later && !param.Kept && a.Effects.IsOpaque(id.Package())) && !param.Written && len(param.StoredIn) == 0
}

// hold accounts for an argument that is read at any later time. Its callbacks have been applied to the code that it
// holds now, so only the parts into which the run could put other code are given up.
func (a *Application) hold(arg argument) {
	for _, target := range a.explore(memory.View{}, arg).Targets {
		if !target.IsIface || target.Payload.Type == nil {
			continue
		}
		held := argument{operands: []memory.Operand{target.Payload}, text: arg.text}
		areas := slices.DeleteFunc(slices.Clone(a.explore(memory.View{}, held).Areas), func(area memory.Area) bool { return !a.M.Meets(area.Cells, memory.CodeCells) })
		for i := range areas {
			areas[i].Cells = areas[i].Cells.And(memory.CodeCells)
		}
		a.st.Heap.Expose(areas)
	}
}

// isOpaqueRecord reports whether t is, or points to, a struct that a pack describes. Reflection has found all that its methods would.
func (a *Application) isOpaqueRecord(t types.Type) bool {
	named := gotype.NamedIn(t)
	return named != nil && named.Obj().Pkg() != nil && a.Effects.IsOpaque(named.Obj().Pkg().Path()) && len(memory.Fields(named)) > 0
}
