package summaries

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// PutIn returns a value of type t as it is inside a func field or a func type, which may have no contract.
// A function that the text does not show to go there has not been checked against the contract, so it may take no steps.
func (x *Summaries) PutIn(fr *exec.Frame, st *exec.State, id effects.ID, value *term.Term, t types.Type) *term.Term {
	hook := x.HookNamed(id)
	if hook == nil {
		return value
	}
	targets, inside := st.Heap.Explore(memory.View{Direct: true}, x.M.OperandOf(value, t)).Targets, x.M.Zero(t)
	if slices.ContainsFunc(targets, func(target memory.Target) bool { return x.Plan.Regions.Code(target.Code).Payload == nil }) {
		inside = value
	}
	for _, target := range targets {
		code, r := x.Plan.Regions.Code(target.Code), target.Code
		if from := x.HookOf(code); from != nil && iospec.Fingerprint(x.World, from) == iospec.Fingerprint(x.World, hook) {
			inside = x.B.Ite(x.M.Holds(value, r), x.M.Unbox(value, r), inside)
			continue
		}
		if x.isStoredAs(code, hook) {
			r = x.Plan.Regions.InHook(r)
		} else if f, escapes := x.escapingOperation(fr, target); escapes && !x.IsEvaluating() {
			x.Ledger.Forbid(st.Path.Cond, f)
		}
		if code.Payload != nil {
			inside = x.B.Ite(x.M.Holds(value, target.Code), x.M.WithPayload(r, x.M.Unbox(value, target.Code)), inside)
		}
	}
	return inside
}

// isStoredAs reports whether a function is checked against a hook's contract, or has that contract itself.
func (x *Summaries) isStoredAs(code *memory.Code, hook *spec.Contract) bool {
	if code.Func == nil {
		return false
	}
	own, name := x.ContractOf(code.Func), effects.ValueName(code.Func)
	return own != nil && iospec.Fingerprint(x.World, own) == iospec.Fingerprint(x.World, hook) || slices.ContainsFunc(x.Hooks.Stores, func(store catalog.HookStore) bool {
		return store.Hook == hook && (store.Func == name || store.Func+effects.BoundSuffix == name)
	})
}

// applyHeld applies what the function in a hook does to memory, beyond what its contract is trusted for.
func (a *Application) applyHeld(hook *spec.Contract, args []argument) {
	held := argument{operands: []memory.Operand{a.M.OperandOf(a.c.Callee, a.c.Common.Value.Type())}, text: a.CalleeText(a.fr, a.c)}
	a.settle(append(slices.Clip(args), held), func() { a.runHeld(hook, held, together(args, "an argument"), false) })
}

func (a *Application) runHeld(hook *spec.Contract, held, handed argument, later bool) (returned memory.Set) {
	for _, target := range a.explore(memory.View{Direct: true}, held).Targets {
		code, how := a.Plan.Regions.Code(target.Code), mode{vouched: true, nested: true, later: later}
		switch {
		case code.Func != nil:
			returned = returned.Union(a.applyClosure(code.Func, target.Payload, handed, how))
		case a.HookOf(code) != nil:
			if !a.seen[string(code.Library.Func)] {
				a.seen[string(code.Library.Func)] = true
				returned = returned.Union(a.runHeld(hook, argument{operands: []memory.Operand{target.Payload}}, handed, later))
			}
		case code.Library != nil:
			returned = returned.Union(a.applyLoosely(code.Library.Func, together([]argument{handed, {operands: []memory.Operand{target.Payload}}}, ""), handed, how))
		default:
			returned = returned.Union(a.runUnknownHook(hook, handed))
		}
	}
	a.direct = a.direct.Union(returned)
	return returned
}

// runUnknownHook lets a function that is not known write what it may have captured, which is any of the root's arguments.
func (a *Application) runUnknownHook(hook *spec.Contract, handed argument) memory.Set {
	by := a.unknownCode(handed)
	if logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoField && !token.IsExported(e.Name) }, hook.Ensures...) {
		by = nil
	}
	a.Reclaim(a.st)
	a.forgetArguments(by, memory.Everything.Without(a.spared))
	if hook.Trusted {
		return nil
	}
	return a.anythingHappens(by, []argument{handed}, true)
}

// callHookBack is a call, by code that is not executed, of a value that was taken out of a hook.
func (a *Application) callHookBack(hook *spec.Contract, target memory.Target, site callbackSite) memory.Set {
	subject := a.CalleeText(a.fr, a.c) + " may call " + a.NameIn(hook.Func)
	if f, performs := a.hiddenOperation(a.fr, effects.ID(hook.Func), subject+", which"); performs {
		a.Ledger.Forbid(a.st.Path.Cond, f)
	} else if len(hook.Requires) > 0 {
		a.Forbid(a.fr, a.st, finding.Precondition, subject+", whose precondition may not hold", finding.Note{Text: "call it yourself, or pass a function literal that tests the condition first"})
	}
	return a.runHeld(hook, argument{operands: []memory.Operand{target.Payload}}, site.handed, site.how.later)
}
