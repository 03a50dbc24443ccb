package calls

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// Call calls a function value or an interface's method, and leaves what it returns in the state's result.
func (x *Calls) Call(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	if fn, ok := c.Common.Value.(*ssa.Function); ok && !c.Common.IsInvoke() {
		return x.CallFunction(fr, st, c, fn, nil)
	}
	if memory.IsParam(c.Common.Value.Type()) || c.Callee.Sort != x.M.Any {
		return x.callOnTypeParameter(fr, st, c)
	}
	c = x.asInLibrary(c)
	st = x.RuntimeError(fr, st, x.M.IsNil(c.Callee), "a call of nil")
	if st == nil {
		return nil
	}
	if c.Common.IsInvoke() {
		if contract := x.Contracts[c.Common.Method.Origin().FullName()]; contract != nil && !x.Externs[contract] {
			return x.CallContract(fr, st, c.On(c.Callee, c.Common.Value.Type()), contract)
		}
	}
	return x.dispatch(fr, st, c)
}

// dispatch makes a dynamic call on each path with the code that the value holds there.
func (x *Calls) dispatch(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	c = x.asClientCall(st, c)
	x.noteClientCall(fr, c.Common.Method)
	if !x.CallsQuiet(c) && !x.IsClientCall(x.externOf(c)) {
		c = x.narrowInClosedProgram(st, c)
	}
	var known, others memory.Set
	for _, r := range x.M.Targets(c.Callee) {
		if code := x.Plan.Regions.Code(r); !code.Fits(c.Common.Value.Type()) {
			continue
		} else if code.Payload != nil {
			known = append(known, r)
		} else {
			others = append(others, r)
		}
	}
	var outcomes []*exec.State
	for i, r := range known {
		taken := st
		st = nil
		if i < len(known)-1 || len(others) > 0 {
			taken, st = x.Split(taken, x.M.Holds(c.Callee, r))
		} else if taken != nil {
			x.Assume(taken, x.M.Holds(c.Callee, r))
		}
		if taken != nil {
			outcomes = append(outcomes, x.callCode(fr, taken, c, r))
		}
	}
	if st != nil && len(others) > 0 {
		outcomes = append(outcomes, x.callPerhapsWrapper(fr, st, c, others))
	} else if st != nil && len(known) == 0 {
		x.Unsupported(fr, st, "a call whose target was lost", "call the function directly")
	}
	return x.Join(outcomes...)
}

func (x *Calls) callCode(fr *exec.Frame, st *exec.State, c *exec.Call, r memory.Region) *exec.State {
	code, payload := x.Plan.Regions.Code(r), x.M.Unbox(c.Callee, r)
	if code.Func != nil {
		return x.CallFunction(fr, st, c, code.Func, x.capturedBy(c.Callee, r))
	}
	if hook := x.HookOf(code); hook != nil {
		held := *c
		held.Callee = payload
		return x.CallContract(fr, st, &held, hook)
	}
	method := x.MethodOf(code.Type, c.Common.Method)
	if extern := x.Contracts[c.Common.Method.Origin().FullName()]; extern != nil && method.Object().Pkg() != x.Pkg {
		if own := effects.FuncID(method.Object().(*types.Func)); x.OwnContract(own) == nil && x.Covers(extern, own) {
			return x.CallContract(fr, st, c.On(c.Callee, c.Common.Value.Type()), extern)
		}
	}
	return x.CallFunction(fr, st, c.On(payload, code.Type), method, nil)
}

// capturedBy returns the variables of a function value, on the paths where it holds the code r.
func (x *Calls) capturedBy(closure *term.Term, r memory.Region) []*term.Term {
	payload, captured := x.M.Unbox(closure, r), make([]*term.Term, len(x.Plan.Regions.Code(r).Func.FreeVars))
	for i := range captured {
		captured[i] = x.B.Get(payload, 0, i)
	}
	return captured
}

// CallFunction calls a function by its contract, its body, a model of it or its summary: the first that there is.
func (x *Calls) CallFunction(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	if fn.Prog != x.SSA.Prog {
		return x.callInModel(fr, st, c, fn, captured)
	}
	if object := gossa.Declared(fn); object != nil && !x.Misfits(effects.IDOf(fn), fn.Signature, x.Pkg) {
		x.noteClientCall(fr, object)
		contract := x.Contracts[object.FullName()]
		if contract == nil && c.Ignore == nil {
			contract = x.Spellings[object.FullName()]
		}
		c.TypeArgs = fn.TypeArgs()
		if x.hidesTypesRun(fn, contract) {
			return x.inlineDespite(fr, st, c, fn, nil, contract)
		}
		if contract == nil && !x.HasOwnBody(fn) && !x.IsEvaluating() {
			if after, ok := x.callPrimitive(fr, st, c, fn); ok {
				x.Reclaim(after)
				return after
			}
		}
		if x.DependsOnHandle(contract) && x.isHandle(st, c, contract) {
			return x.callOnHandle(fr, st, c, contract)
		} else if contract != nil && !x.DependsOnHandle(contract) {
			return x.CallContract(fr, st, c, contract)
		}
	}
	if contract := x.ContractOf(fn); contract != nil && fn.Parent() != nil {
		if x.hidesTypesRun(fn, contract) {
			return x.inlineDespite(fr, st, c, fn, captured, contract)
		}
		return x.CallContract(fr, st, c.Capturing(fn, captured), contract)
	}
	if x.CallsQuietFunction(c, fn) || x.LeavesToType(effects.IDOf(fn)) {
		return x.summaries.CallBySummary(fr, st, c, fn, captured)
	}
	if !x.HasOwnBody(fn) {
		return x.callAndDescribe(fr, st, c, fn, captured)
	}
	if !gossa.IsInstantiationWrapper(fn) || passesParamsOn(fn) {
		if x.inlines(fr, st, c, fn, captured) {
			return x.Inline(fr, st, c, fn, captured)
		}
	} else if after, ok := x.callModelled(fr, st, c, fn); ok {
		return after
	}
	if effects.IDOf(fn) == "" && gossa.IsWrapper(fn) { // which has no summary
		x.Unsupported(fr, st, "a method of values that embed each other to any depth", "give the interface's method a contract")
		return x.summaries.ApplyUnknown(fr, st, c)
	}
	before := len(x.Ledger.Obligations)
	if x.MustExecute(fn) && x.ChainToOp(effects.IDOf(fn)) == nil {
		x.Unsupported(fr, st, "recursion or deep nesting through "+x.NameIn(fn.String())+", which leads to annotations,", "give it a contract")
	}
	st = x.summaries.CallBySummary(fr, st, c, fn, captured)
	for _, o := range x.Ledger.Obligations[before:] {
		o.Finding.Notes = append(slices.Clip(o.Finding.Notes), finding.Note{Text: x.NameIn(fn.String()) + " is not executed, as " + x.WhyNotExecuted(fr, fn)})
	}
	return st
}
