package summaries

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// checkTrustedCallbacks reports the operations of the methods that a trusted body calls on its arguments.
func (a *Application) checkTrustedCallbacks(summary *effects.Summary, args []argument, contract *spec.Contract) {
	isStep := func(other *spec.Contract) bool { return a.IsOtherStep(contract, other) }
	for i, param := range summary.Params {
		for _, callback := range param.Callback {
			if callback.Method == "" && !callback.Benign() {
				a.markFunctionsCalledBack(args[i])
			}
			if callback.Method == "" || !a.HasOps {
				continue
			}
			view := memory.View{Nested: callback.Reflect, Direct: callback.Direct}
			for _, target := range a.explore(view, args[i]).Targets {
				id := a.MethodIDs(a.Plan.Regions.Code(target.Code))[callback.Method]
				own := a.Contracts[string(id)]
				if id == "" || a.Effects.Std(id) || !(catalog.NeedsToken(own) && isStep(own)) && (own != nil || a.ChainFromTrusted(id, isStep) == nil) {
					continue
				}
				a.Forbid(a.fr, a.st, finding.HiddenOp,
					fmt.Sprintf("%s is trusted to perform no other operation, but it may call %s, which does", a.NameIn(contract.Func), a.NameIn(string(id))),
					finding.Note{Text: "call that method from checked code, or remove the directive so that the body is checked"})
			}
		}
	}
}

// markFunctionsCalledBack notes that the functions which an argument holds may run where no proof executes them.
func (a *Application) markFunctionsCalledBack(arg argument) {
	for _, target := range a.explore(memory.View{Closures: true}, arg).Targets {
		if code := a.Plan.Regions.Code(target.Code); code.Func != nil {
			a.MarkCalledBack(code.Func)
		} else if code.Library != nil && code.Library.Func != "" {
			a.Dependencies.CalledBack[code.Library.Func] = true
		}
	}
}

// callThroughStandard applies the program's own code that a method of a standard wrapper calls, as a TeeReader's Read
// calls Write and the Value of a sql.Null[T] calls that of T. What the wrapper itself does is part of the trusted call.
func (a *Application) callThroughStandard(target memory.Target, site callbackSite) {
	code := a.Plan.Regions.Code(target.Code)
	id := a.MethodIDs(code)[site.method]
	summary := a.Effects.Lookup(id)
	key := fmt.Sprint("through", id, target.Code, target.Payload.Points)
	if !target.IsIface || summary == nil || len(summary.Params) == 0 || a.seen[key] {
		return
	}
	a.seen[key] = true
	a.instantiateTarget(id, effects.TypeArguments(code.Type), target, site)
	args := slices.Repeat([]argument{site.handed}, len(summary.Params))
	args[0] = argument{operands: []memory.Operand{target.Payload}, text: site.text}
	a.callBack(id, summary, args, site.how)
}

// reachesOwnCode reports whether a function may come to known code outside the standard library through its arguments.
// It follows no fields, so it is far cheaper than applying the callbacks.
func (a *Application) reachesOwnCode(args []argument) bool {
	var points memory.Set
	for _, arg := range args {
		for _, operand := range arg.operands {
			if !a.isStandardType(operand.Type) {
				return true
			}
			points = points.Union(operand.Points)
		}
	}
	return slices.ContainsFunc(a.st.Heap.Reach(points), func(r memory.Region) bool {
		code := a.Plan.Regions.Code(r)
		return code != nil && (!a.isStandard(memory.Target{Code: r}) || code.Type != nil && !a.isStandardType(code.Type))
	})
}

// isStandardType reports whether reflection surely finds no method of the program's in a type, short of what its interfaces hold.
func (a *Application) isStandardType(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return t.TypeArgs() == nil && (t.Obj().Pkg() == nil || a.IsStandard(t.Obj().Pkg().Path()))
	case *types.Pointer:
		return a.isStandardType(t.Elem())
	case *types.Slice:
		return a.isStandardType(t.Elem())
	case *types.Basic, *types.Interface:
		return true
	}
	return false
}

// callBackFromTrusted accounts for the program's own code that a trusted function may call through its arguments.
func (a *Application) callBackFromTrusted(summary *effects.Summary, args []argument, contract *spec.Contract) {
	if summary == nil || len(summary.Params) != len(args) {
		return
	}
	if !a.Externs[contract] { // its I/O is trusted, and all that it can call counts as written
		a.checkTrustedCallbacks(summary, args, contract)
		return
	}
	if !a.reachesOwnCode(args) {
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
