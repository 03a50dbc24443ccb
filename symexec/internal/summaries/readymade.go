package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A ready-made operation writes only the buffer that it reads into, its destinations and what its handle holds.
// Of its other arguments it may call methods, and those write what they write.

// writeReadyMade forgets what a ready-made operation may write through one argument.
func (a *Application) writeReadyMade(contract *spec.Contract, i int, arg argument, gains memory.Set) {
	t, typed := a.c.Types[i], memory.View{Closures: true, Behind: a.Behind, Typed: true}
	switch {
	case contract.Performs == nil || gotype.IsSliceOf(t, gotype.Byte) && isInput(contract, i) || i > 0 && contract.Performs.Op == library.RowScan:
		a.forgetAll(arg, gains)
	case gotype.IsSliceOf(t, gotype.Byte):
	case isList(t):
		a.writeStatementArguments(arg, gains)
	case i == 0 && memory.IsInterface(t):
		a.st.Heap.Forget(a.explore(typed, arg).Areas, memory.Everything, gains)
	case i == 0:
		a.writeInsideHandle(arg, gains)
		fallthrough
	default:
		for _, target := range a.explore(memory.View{Typed: true}, arg).Targets {
			if target.Holder != nil && target.IsIface {
				a.writeByMethods(target, gotype.MethodNames(target.Holder), gains)
			}
		}
	}
}

func (a *Application) forgetAll(arg argument, gains memory.Set) {
	a.st.Heap.Forget(a.explore(memory.View{Closures: true, Behind: a.Behind}, arg).Areas, memory.Everything, gains)
}

// isList recognises the ...any of an SQL statement's arguments, or of a row's destinations.
func isList(t types.Type) bool {
	list, ok := t.(*types.Slice)
	return ok && isEmptyInterface(list.Elem())
}

func isInput(contract *spec.Contract, param int) bool {
	return logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoParam && e.Index == param }, contract.Performs.Inputs...)
}

// writeInsideHandle forgets the fields of the standard library's structs behind a handle. The variables and elements
// that those point to are the library's own, and no program sees them, but for the bytes that a row has lent out.
func (a *Application) writeInsideHandle(handle argument, gains memory.Set) {
	lends := library.LendsBytes(a.c.Types[0])
	for _, area := range a.explore(memory.View{Direct: true, Typed: true}, handle).Areas {
		if cells := area.Cells.Listed(); len(cells) > 0 {
			area.Cells = a.M.Only(slices.DeleteFunc(cells, func(cell memory.Cell) bool { return !cell.IsField() && !(lends && cell == a.M.ElementsOf(gotype.Byte)) }))
		}
		a.st.Heap.Forget([]memory.Area{area}, memory.Everything, gains)
	}
}

// writeStatementArguments forgets the destinations among the arguments of an SQL statement, and what a Valuer writes.
func (a *Application) writeStatementArguments(list argument, gains memory.Set) {
	for _, target := range a.explore(memory.View{Direct: true}, list).Targets {
		payload := argument{operands: []memory.Operand{target.Payload}}
		switch t := a.Plan.Regions.Code(target.Code).Type; {
		case target.Code == memory.HarmlessCode || target.Code == memory.QuietCode:
		case t == nil: // it may be a destination
			a.forgetAll(argument{operands: []memory.Operand{{Points: target.Payload.Points, Type: target.Holder}}}, gains)
		case library.IsDestination(t):
			a.forgetAll(payload, gains)
		case library.IsNamedArgument(t):
			a.writeNamedArgument(payload, gains)
		default:
			a.writeByMethods(target, []string{library.ValuerMethod}, gains)
		}
	}
}

// writeNamedArgument looks into a sql.NamedArg, unless that may hold another, perhaps without end.
func (a *Application) writeNamedArgument(named argument, gains memory.Set) {
	if slices.ContainsFunc(a.explore(memory.View{Direct: true}, named).Targets, func(inner memory.Target) bool {
		t := a.Plan.Regions.Code(inner.Code).Type
		return t != nil && library.IsNamedArgument(t)
	}) {
		a.forgetAll(named, gains)
	} else {
		a.writeStatementArguments(named, gains)
	}
}

// writeByMethods forgets what some methods of a value may write in it.
func (a *Application) writeByMethods(target memory.Target, methods []string, gains memory.Set) {
	value := target.Payload
	if target.Code == memory.UnknownCode {
		value.Type = target.Holder
	}
	if writes := a.writesOfMethods(target, methods); len(writes.filters) > 0 {
		cells := writes.cells()
		if writes.handsOn || writes.runsUnknown {
			cells = memory.Everything
		}
		a.st.Heap.Forget(a.st.Heap.Explore(memory.View{Closures: true, Behind: a.Behind, Typed: true}, value).Areas, cells, gains)
	}
}
