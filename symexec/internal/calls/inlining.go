package calls

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// How deep calls that must be executed are followed, and how often one function may stand in the chain.
const (
	maxDepth     = exec.MaxDepth
	maxRecursion = 4
)

// inlines decides whether a function's body is executed in its caller's context.
func (x *Calls) inlines(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) bool {
	active := 0
	for at := fr; at != nil; at = at.Caller {
		if at.Fn == fn {
			active++
		}
	}
	// A method that is promoted from an embedded interface may lead back to its own wrapper, and to others like it.
	if gossa.IsWrapper(fn) && fr.Depth < maxDepth && (active == 0 || x.Spent() < exec.InlineSteps/10) || active == 0 && fr.Depth < exec.InlineDepth && x.Spent() < exec.InlineSteps {
		return true
	}
	onConstants := len(c.Args) > 0 && active < exec.UnrollIterations && x.Spent() < exec.InlineSteps &&
		!slices.ContainsFunc(c.Args, func(arg *term.Term) bool { return arg.Sort == x.B.IntSort && !arg.IsConst() }) &&
		slices.ContainsFunc(c.Args, func(arg *term.Term) bool { return arg.Op == term.OpInt }) && fr.Call != nil && st.Path == fr.EntryPath
	if onConstants && fr.Depth < maxDepth {
		return true
	}
	if active >= maxRecursion || fr.Depth >= maxDepth {
		return false
	}
	// Recursion on constants often ends by itself, and a helper may be handed to itself.
	if active > 0 && x.Spent() < exec.InlineSteps/10 || x.MustExecute(fn) {
		return true
	}
	var reach memory.Set
	for _, arg := range slices.Concat(c.Args, captured) {
		reach = reach.Union(st.Heap.Reach(x.M.Points(arg)))
	}
	return slices.ContainsFunc(reach, func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r)
		return code != nil && x.MustExecuteCode(code)
	})
}

// Inline executes a callee's body in its caller's context. The callee's panics become the caller's.
func (x *Calls) Inline(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	slots, outer := st.Slots, st.Unwinding
	st.Exiting = x.B.False
	if !c.Deferred {
		st.Panicking = x.B.False
	}
	callee := x.NewFrame(fr, c, fn)
	callee.CallerSlots = slots
	x.instructions.RunBody(callee, st, captured)
	if failing := x.Join(callee.Panics...); failing != nil {
		failing.Slots = slices.Clone(slots)
		failing.Exiting = x.B.Or(failing.Exiting, x.B.And(x.B.Bool(c.Deferred), outer.Exiting))
		fr.Panics = append(fr.Panics, failing)
	}
	st = x.Join(callee.Returns...)
	if st != nil {
		st.Slots, st.Exiting = slots, outer.Exiting
		if !c.Deferred {
			st.Unwinding = outer
		}
	}
	return st
}

// passesParamsOn reports whether generic code calls a generic function with types of which neither knows anything.
func passesParamsOn(instance *ssa.Function) bool {
	for i, arg := range instance.TypeArgs() {
		if !memory.IsParam(arg) || !memory.IsParam(instance.TypeParams().At(i)) {
			return false
		}
	}
	return true
}

// executeInstead executes the body of a callee whose own proof does not cover this call, if there is one.
func (k *contractCall) executeInstead(st *exec.State) (*exec.State, bool) {
	if !k.mayUseBody() {
		return nil, false
	}
	id, answers, needsContext := effects.ID(k.contract.Func), k.mayAnswer(), k.callee.NeedsContext(st)
	if !answers && !needsContext && !k.IsConcrete() || k.IsConcrete() && !k.Reaches(id.Package()) || !k.Enters(id.Package()) {
		return nil, false
	}
	fn := k.FuncOf(id)
	if fn == nil || len(fn.Blocks) == 0 {
		return nil, false
	}
	k.Plan.Untried.Inline = k.Plan.Untried.Inline || answers
	if !needsContext && !k.Plan.Tactic.Inline && !k.Narrows() {
		return nil, false
	}
	if !k.lendComponents(st) || len(k.proveRequires(st)) == 0 {
		return nil, true
	}
	if closure := k.c.Closure; closure != nil {
		fn = closure.Fn
	}
	return k.Inline(k.fr, st, k.c, fn, k.c.Args[len(fn.Params):]), true
}

// mayUseBody reports whether the callee has a body that could stand for its contract here.
func (k *contractCall) mayUseBody() bool {
	contract, summary := k.contract, k.Effects.Lookup(effects.ID(k.contract.Func))
	binds := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Binder }, contract.Requires...)
	if summary == nil || summary.Generic || contract.Trusted || contract.Entry || k.IsEvaluating() ||
		len(contract.Roles) == 0 && (!k.IsConcrete() || contract.Performs != nil) ||
		binds || catalog.UsesChunks(contract.Requires) || catalog.UsesChunks(contract.Ensures) || k.fr.Depth > exec.InlineDepth {
		return false
	}
	for at := k.fr; at != nil; at = at.Caller {
		if at.Fn != nil && effects.IDOf(at.Fn) == summary.ID {
			return false
		}
	}
	return true
}

// mayAnswer reports whether a helper of a handler may answer the request, which its contract cannot say.
func (k *contractCall) mayAnswer() bool {
	if !k.Root.Answers || k.contract.Performs != nil || len(k.contract.Roles) == 0 {
		return false
	}
	ops, known := k.StepsOf(effects.ID(k.contract.Func))
	return !known || slices.ContainsFunc(library.Answers(), func(op spec.Name) bool { return ops[op] })
}

// hidesTypesRun reports whether a call by contract would hide what a function does to the value of the root's type, or to its run.
func (x *Calls) hidesTypesRun(fn *ssa.Function, contract *spec.Contract) bool {
	t, id := x.Root.Type, effects.IDOf(fn)
	if t == nil || contract == nil || contract.Trusted || !x.HasOwnBody(fn) {
		return false
	}
	return t.Changers[id] || !catalog.NeedsToken(contract) && len(contract.Roles) == 0 && x.MayStep(id, t.Roles)
}

// inlineDespite executes the body of a function that has a contract, whose own proof counts on the precondition all the same.
func (x *Calls) inlineDespite(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term, contract *spec.Contract) *exec.State {
	k := x.newContractCall(fr, c.Capturing(fn, captured), contract, x.NameIn(contract.Func))
	if !x.inlines(fr, st, c, fn, captured) {
		x.Unsupported(fr, st, "recursion through "+k.name+", which changes a value that is a component,", "write it as a loop")
		return nil
	}
	if !k.lendComponents(st) || len(k.proveRequires(st)) == 0 {
		return nil
	}
	return x.Inline(fr, st, c, fn, captured)
}
