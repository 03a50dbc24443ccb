package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Observe lets I/O through, but never an operation. So code that it lets through may not get hold of an operation's handle.

const usedUnchecked = " the handle of an operation, whose use there would not be checked"

// refuseHandles reports unknown code that is given a handle, or that is a handle's other way to perform its operations.
func (a *Application) refuseHandles(call unknownCall, name string) {
	why := ""
	if i := slices.IndexFunc(call.given, a.holdsHandle); i >= 0 {
		why = call.given[i].text + " may hold" + usedUnchecked
	} else if a.mayStandForOperation(call) {
		why = "it may perform its receiver's operations, with no step that shows it"
	}
	if why != "" && a.Observes() {
		a.Forbid(a.fr, a.st, finding.HiddenOp, call.message+", and "+why,
			slices.Concat([]finding.Note{{Text: "give " + name + " a contract, with performs if it stands for an operation"}}, a.quietNotes("", call.holder))...)
	}
}

// mayStandForOperation reports whether a call is another spelling of a stream's operation, as ReadFrom is of Write,
// or of a method that the program has added to a response.
func (a *Application) mayStandForOperation(call unknownCall) bool {
	if plain := library.PlainStreamMethod(call.method); plain != "" {
		return a.OpMethod(plain) != nil
	}
	method := a.methodOf(call.holder, call.method)
	if method == nil || call.by != "" || method.Pkg() == nil || a.IsStandard(method.Pkg().Path()) {
		return false
	}
	return a.IsResponse(call.holder) || a.WasResponse(a.c.Callee)
}

// CheckGivenToProcess reports a handle that is stored for another process to use, which no summary shows as a call.
func (x *Summaries) CheckGivenToProcess(fr *exec.Frame, st *exec.State, value memory.Operand) {
	a := x.NewApplication(fr, st, &exec.Call{Context: x.Plan.Within(fr.Context, fr.Instr, -1), Results: types.NewTuple()}, nil)
	if a.holdsHandle(argument{operands: []memory.Operand{value}}) {
		x.Forbid(fr, st, finding.HiddenOp, "this value goes to another process, and may hold"+usedUnchecked,
			finding.Note{Text: "give the process a buffer, and write that yourself"})
	}
}

// checkGivenAway reports a handle that goes to code which may use it at any time. That of one of the user's operations
// needs no such rule, since a use outside every component is a finding where it stands. A library's is assumed away.
func (a *Application) checkGivenAway(arg argument, keeper effects.ID) {
	if a.View.Components == "" || a.IsEvaluating() || keeper != "" && a.Effects.Std(keeper) || !a.holdsHandle(arg) {
		return
	}
	if keeper != "" {
		a.RestOn(a.fr, a.NameIn(string(keeper))+" may keep a handle, and no operation is performed on it there later")
		return
	}
	a.Forbid(a.fr, a.st, finding.HiddenOp, "this value goes to code outside the run, and may hold"+usedUnchecked,
		finding.Note{Text: "pass on the data, and use the handle in this function or in a goroutine that it starts"})
}

// holdsHandle reports whether code that gets an argument can perform an operation on something in it.
func (a *Application) holdsHandle(arg argument) bool {
	return a.HasOps && (slices.ContainsFunc(arg.operands, a.leadsToHandle) || a.holdsHandleInInterface(arg))
}

func (a *Application) leadsToHandle(value memory.Operand) bool {
	return value.Type != nil && !memory.IsInterface(value.Type) && a.LeadsToHandle(value.Type, a.isSelfContained) && !a.isStandardStream(value)
}

func (a *Application) holdsHandleInInterface(arg argument) bool {
	return slices.ContainsFunc(a.explore(memory.View{}, arg).Targets, func(target memory.Target) bool {
		code := a.Plan.Regions.Code(target.Code)
		switch {
		case !target.IsIface:
			return false
		case target.Code == memory.UnknownCode:
			return a.Plan.HidesHandle.IsSet() || target.Holder != nil && a.IsHandle(target.Holder)
		case code.Library != nil:
			return a.IsLibraryHandle(*code.Library)
		}
		return code.Type != nil && a.LeadsToHandle(code.Type, a.isSelfContained) && !a.isStandardStream(target.Payload)
	})
}
