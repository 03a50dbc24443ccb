package effects

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A result is what a call returns: in results that are no errors, and in those that are.
type result struct{ values, errors set }

func (r result) or(s result) result { return result{r.values.or(s.values), r.errors.or(s.errors)} }

func both(refs set) result { return result{refs, refs} }

func (f *frame) call(instr ssa.CallInstruction) {
	common := instr.Common()
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		f.builtin(instr, builtin.Name(), common.Args)
		return
	}
	_, isGo := instr.(*ssa.Go)
	c := invocation{at: f.site(instr), later: isGo, operands: common.Args, args: make([]set, len(common.Args))}
	for i, arg := range common.Args {
		c.args[i] = f.value(arg)
	}
	callee, isStatic := common.Value.(*ssa.Function)
	var targets set
	if !isStatic {
		targets = f.value(common.Value)
	}
	f.once(&c.at.memo, c.args, targets, func() {
		var r result
		if isStatic {
			r = f.callStatic(c, callee)
		} else {
			r = f.callDynamic(c, common, targets)
		}
		if isGo {
			f.hold(c.handed().or(targets))
		}
		if v := instr.Value(); v != nil {
			f.defineResults(v, r)
		}
	})
}

func (f *frame) defineResults(v *ssa.Call, r result) {
	pick := func(t types.Type) set {
		if isError(t) {
			return r.errors
		}
		return r.values
	}
	tuple, ok := v.Type().(*types.Tuple)
	if !ok {
		f.define(v, pick(v.Type()))
		return
	}
	if f.shapes.of(tuple) == 0 {
		return
	}
	if f.tuples == nil {
		f.tuples = map[ssa.Value][]set{}
	}
	if f.tuples[v] == nil {
		f.tuples[v] = make([]set, tuple.Len())
	}
	for i := range tuple.Len() {
		t := tuple.At(i).Type()
		f.grow(&f.tuples[v][i], f.narrow(pick(t), t))
	}
}

// initializer is the Synthetic of a package's init.
const initializer = "package initializer"

func (f *frame) callStatic(c invocation, callee *ssa.Function) result {
	at := c.at
	if at.callee == "" {
		at.callee = f.idOf(callee)
		if len(c.operands) > 0 && isStandardStream(c.operands[0]) && strings.HasPrefix(string(at.callee), "(*os.File).") &&
			slices.Contains(streamMethods, callee.Name()) {
			at.callee += streamSuffix
		}
	}
	if callee.Synthetic == initializer {
		return result{} // each package answers for its own
	}
	if f.std && strings.HasPrefix(string(at.callee), "(*sync.Pool).") && c.args[0].has(int(sharedMemory)) {
		// The standard library does not use what it finds in a pooled object.
		return result{values: only(f.madeBy(at, inResults))}
	}
	c.typeArgs = callee.TypeArgs()
	if s := f.summary(at.callee); s != nil {
		f.inheritTypeMethods(callee, s)
		at.noReturn = s.NoReturn
		f.facts.Recovers = f.facts.Recovers || s.Recovers && IsWrapper(f.fn)
	}
	return f.apply(c, at.callee)
}

func (f *frame) callDynamic(c invocation, common *ssa.CallCommon, targets set) result {
	want := request{direct: true}
	var assumed result
	if common.IsInvoke() {
		if c.at.callee == "" {
			c.at.callee = FuncID(common.Method)
			f.facts.Recovers = f.facts.Recovers || IsWrapper(f.fn)
		}
		want.method, want.unusual = common.Method.Name(), isUnusual(common.Method)
		invoke := Call{Callee: c.at.callee, Invoke: true}
		if !targets.and(f.outside).without(shared).empty() {
			invoke.Method = want.method
		}
		f.edge(c.at, invoke)
		if id := f.deps.Assumed(common.Method); id != "" {
			call := c
			call.args, call.operands = append([]set{targets}, c.args...), append([]ssa.Value{common.Value}, c.operands...)
			assumed, want.cancel = f.apply(call, id), true
		}
		targets = targets.or(f.connection(common.Value))
		if isTypeParam(common.Value.Type()) {
			targets = only(f.typeValue(c.at, common.Value.Type(), targets))
		}
	} else {
		want.arity, want.cancel = len(common.Args)+1, IsCancel(common.Value.Type())
	}
	return assumed.or(f.dispatch(c, want, targets, func(target int, method string) result {
		return f.run(c, f.objects[target], method)
	}))
}

// run applies a function value, or one method of an interface value.
func (f *frame) run(c invocation, target *object, method string) result {
	id := target.code.Func
	if method != "" {
		if _, embedded := slices.BinarySearch(target.code.Embedded, method); embedded {
			f.edge(c.at, Call{Callee: target.code.Methods[method], Invoke: true, Kind: c.kind()})
			f.facts.MayPanic = f.facts.MayPanic || !c.later && !f.std // the embedded interface may be nil
			return f.callBack(c, request{method: method}, target.holds)
		}
		id = target.code.Methods[method]
	}
	s := f.summary(id)
	if s == nil {
		c.args = append([]set{target.holds}, c.args...)
		return f.apply(c, id)
	}
	args := make([]set, 0, len(s.Params))
	c.typeArgs = target.instance
	if method != "" {
		args = append(args, f.receiver(target, id))
		c.typeArgs = TypeArguments(target.boxed)
	}
	if declared := len(s.Params) - s.Captured - len(args); !c.merged && len(c.args) == declared {
		args = append(args, c.args...)
	} else {
		args = append(args, slices.Repeat([]set{c.handed()}, max(declared, 0))...)
	}
	for i := range s.Captured {
		if target.kind == function {
			args = append(args, target.bound[i])
		} else {
			args = append(args, f.reach(target.holds))
		}
	}
	if target.kind == foreignCode {
		f.callLostTypeMethods(c, s, target.holds)
		if s.Generic { // its instance may also have been made from this function's own type parameters
			for param := range f.fn.TypeParams().TypeParams() {
				c.typeArgs = append(c.typeArgs, param)
			}
			c.heldTypes = f.reach(target.holds).and(f.code)
		}
	}
	c.args, c.operands = args, nil
	return f.apply(c, id)
}
