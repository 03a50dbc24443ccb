package symexec

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A call is a call with its operands evaluated.
type call struct {
	instr     ssa.CallInstruction
	common    *ssa.CallCommon
	context   *context
	callee    *term.Term // the function value, or the interface
	args      []*term.Term
	types     []types.Type // of args
	results   *types.Tuple
	ignore    *spec.Ignore // lets I/O that is no operation through
	deferred  bool         // so the callee's recover sees the panic
	byLibrary bool         // so it may start a component, as any unchecked code may
	noPanic   bool         // whatever the summary says
}

func (x *run) newCall(fr *frame, st *state, instr ssa.CallInstruction) *call {
	common := instr.Common()
	c := &call{
		instr: instr, common: common, context: x.plan.within(fr.context, instr, 0),
		args: x.values(fr, st, common.Args), results: common.Signature().Results(), ignore: x.ignoreFor(fr),
		deferred: isWrapper(fr.fn) && fr.call.deferred,
	}
	if builtinName(common) == "" {
		c.callee = x.value(fr, st, common.Value)
	} else if value := instr.Value(); value != nil {
		if _, none := value.Type().(*types.Tuple); !none {
			c.results = types.NewTuple(types.NewVar(0, nil, "", value.Type()))
		}
	}
	for _, arg := range common.Args {
		c.types = append(c.types, arg.Type())
	}
	return c
}

func (c *call) resultType() types.Type {
	if c.results.Len() == 1 {
		return c.results.At(0).Type()
	}
	return c.results
}

// on returns the call with a receiver as its first argument.
func (c *call) on(receiver *term.Term, t types.Type) *call {
	bound := *c
	bound.args, bound.types = slices.Concat([]*term.Term{receiver}, c.args), slices.Concat([]types.Type{t}, c.types)
	return &bound
}

// callInstr makes a call, and leaves what it returns in the state's result.
func (x *run) callInstr(fr *frame, st *state, c *call) *state {
	if name := builtinName(c.common); name != "" {
		return x.builtin(fr, st, c, name)
	}
	if fn, ok := c.common.Value.(*ssa.Function); ok && !c.common.IsInvoke() {
		return x.callFunction(fr, st, c, fn, nil)
	}
	if memory.IsParam(c.common.Value.Type()) || c.callee.Sort != x.m.Any {
		return x.callOnTypeParameter(fr, st, c)
	}
	st = x.runtimeError(fr, st, x.m.IsNil(c.callee), "a call of nil")
	if st == nil {
		return nil
	}
	if c.common.IsInvoke() {
		if contract := x.contracts[c.common.Method.Origin().FullName()]; contract != nil && !x.externs[contract] {
			return x.callContract(fr, st, c.on(c.callee, c.common.Value.Type()), contract)
		}
	}
	return x.dispatch(fr, st, c)
}

// dispatch makes a dynamic call on each path with the code that the value holds there.
func (x *run) dispatch(fr *frame, st *state, c *call) *state {
	var known, others memory.Set
	for _, r := range x.m.Targets(c.callee) {
		if code := x.plan.regions.Code(r); !code.Fits(c.common.Value.Type()) {
			continue
		} else if code.Payload != nil {
			known = append(known, r)
		} else {
			others = append(others, r)
		}
	}
	var outcomes []*state
	for i, r := range known {
		taken := st
		st = nil
		if i < len(known)-1 || len(others) > 0 {
			taken, st = x.split(taken, x.m.Holds(c.callee, r))
		} else if taken != nil {
			x.assume(taken, x.m.Holds(c.callee, r))
		}
		if taken != nil {
			outcomes = append(outcomes, x.callCode(fr, taken, c, r))
		}
	}
	if st != nil && len(others) > 0 {
		outcomes = append(outcomes, x.callInexact(fr, st, c, others))
	} else if st != nil && len(known) == 0 {
		x.unsupported(fr, st, "a call whose target was lost", "call the function directly")
	}
	return x.join(outcomes...)
}

func (x *run) callCode(fr *frame, st *state, c *call, r memory.Region) *state {
	code, payload := x.plan.regions.Code(r), x.m.Unbox(c.callee, r)
	if code.Func != nil {
		captured := make([]*term.Term, len(code.Func.FreeVars))
		for i := range captured {
			captured[i] = x.b.Get(payload, 0, i)
		}
		return x.callFunction(fr, st, c, code.Func, captured)
	}
	method := x.methodOf(code.Type, c.common.Method)
	if extern := x.contracts[c.common.Method.Origin().FullName()]; extern != nil && method.Object().Pkg() != x.Pkg {
		if own := effects.FuncID(method.Object().(*types.Func)); x.ownContract(own) == nil && x.covers(extern, own) {
			return x.callContract(fr, st, c.on(c.callee, c.common.Value.Type()), extern)
		}
	}
	return x.callFunction(fr, st, c.on(payload, code.Type), method, nil)
}

// callFunction calls a function by its contract, its body, a model of it or its summary: the first that there is.
func (x *run) callFunction(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term) *state {
	if fn == x.marker {
		return x.directive(fr, st, c)
	}
	if fn.Prog != x.ssa.Prog {
		return x.callInModel(fr, st, c, fn, captured)
	}
	if object := declared(fn); object != nil && !x.misfits(fn) {
		contract := x.contracts[object.FullName()]
		if contract == nil && len(fn.Blocks) == 0 && x.silent == 0 {
			if after, ok := x.synchronise(fr, st, c, fn); ok {
				x.reclaim(after)
				return after
			}
		}
		if x.dependsOnHandle(contract) && x.isHandle(c, contract) {
			return x.callOnHandle(fr, st, c, contract)
		} else if contract != nil && !x.dependsOnHandle(contract) {
			return x.callContract(fr, st, c, contract)
		}
	}
	if len(fn.Blocks) > 0 && (!strings.HasPrefix(fn.Synthetic, "instantiation wrapper") || passesParamsOn(fn)) {
		if x.inlines(fr, st, c, fn, captured) {
			return x.inline(fr, st, c, fn, captured)
		}
	} else if after, ok := x.callModelled(fr, st, c, fn); ok {
		return after
	}
	if len(fn.Blocks) > 0 && x.mustExecute(fn) && x.chainToOp(effects.IDOf(fn)) == nil {
		x.unsupported(fr, st, "recursion or deep nesting through "+x.nameIn(fn.String())+", which leads to annotations,", "give it a contract")
	}
	return x.callBySummary(fr, st, c, fn, captured)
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

// How deep calls are followed, and how often one function may stand in the chain.
const (
	inlineDepth  = 16
	maxDepth     = 100
	maxRecursion = 4
)

// inlines decides whether a function's body is executed in its caller's context.
func (x *run) inlines(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term) bool {
	active := 0
	for at := fr; at != nil; at = at.caller {
		if at.fn == fn {
			active++
		}
	}
	if isWrapper(fn) && fr.depth < maxDepth || active == 0 && fr.depth < inlineDepth && x.steps < inlineSteps {
		return true
	}
	onConstants := len(c.args) > 0 && active < unrollIterations && x.steps < inlineSteps &&
		!slices.ContainsFunc(c.args, func(arg *term.Term) bool { return arg.Sort == x.b.IntSort && !arg.IsConst() }) &&
		slices.ContainsFunc(c.args, func(arg *term.Term) bool { return arg.Op == term.OpInt }) && fr.call != nil && st.path == fr.entryPath
	if onConstants && fr.depth < maxDepth {
		return true
	}
	if active >= maxRecursion || fr.depth >= maxDepth {
		return false
	}
	// Recursion on constants often ends by itself, and a helper may be handed to itself.
	if active > 0 && x.steps < inlineSteps/10 || x.mustExecute(fn) {
		return true
	}
	var reach memory.Set
	for _, arg := range slices.Concat(c.args, captured) {
		reach = reach.Union(st.heap.Reach(x.m.Points(arg)))
	}
	return slices.ContainsFunc(reach, func(r memory.Region) bool {
		code := x.plan.regions.Code(r)
		return code != nil && x.mustExecuteCode(code)
	})
}

func (x *run) inline(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term) *state {
	slots, outer := st.slots, st.unwinding
	st.exiting = x.b.False
	if !c.deferred {
		st.panicking = x.b.False
	}
	callee := x.newFrame(fr, c, fn)
	callee.callerSlots = slots
	x.runBody(callee, st, captured)
	if failing := x.join(callee.panics...); failing != nil {
		failing.slots = slices.Clone(slots)
		failing.exiting = x.b.Or(failing.exiting, x.b.And(x.b.Bool(c.deferred), outer.exiting))
		fr.panics = append(fr.panics, failing)
	}
	st = x.join(callee.returns...)
	if st != nil {
		st.slots, st.exiting = slots, outer.exiting
		if !c.deferred {
			st.unwinding = outer
		}
	}
	return st
}

// callExpr returns a call's syntax, if it stands in the user's code.
func (x *run) callExpr(fr *frame, c *call) *ast.CallExpr {
	if c.common == nil || x.source(fr) != fr {
		return nil
	}
	e, _ := x.exprs()[c.common.Pos()].(*ast.CallExpr)
	return e
}

// calleeText names what a call calls, as the source does.
func (x *run) calleeText(fr *frame, c *call) string {
	if e := x.callExpr(fr, c); e != nil {
		if _, isLiteral := e.Fun.(*ast.FuncLit); !isLiteral {
			return types.ExprString(e.Fun)
		}
	}
	if c.common != nil && c.common.IsInvoke() {
		return fmt.Sprintf("the method %s", c.common.Method.Name())
	}
	return "this function"
}

// returnSpan returns the place of a return statement, or of the brace that ends the function.
func (x *run) returnSpan(fr *frame, instr *ssa.Return) source.Span {
	switch {
	case fr.caller.fn != nil: // only a root's returns are reported
		return source.Span{}
	case instr.Pos().IsValid():
		return source.Of(x.Fset, instr.Pos(), instr.Pos()+6)
	case fr.fn.Syntax() != nil:
		return source.Of(x.Fset, fr.fn.Syntax().End()-1, fr.fn.Syntax().End())
	}
	return x.root.span
}
