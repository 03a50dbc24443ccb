package symexec

import (
	"cmp"
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// keep gives a value to code that may use it at any later time.
func (x *run) keep(fr *frame, st *state, value memory.Operand) {
	if len(value.Points) == 0 || x.silent > 0 {
		return
	}
	c := &call{context: x.plan.within(fr.context, fr.instr, -1), results: types.NewTuple(), ignore: trustedIO}
	x.newApplication(fr, st, c, nil).expose(argument{operands: []memory.Operand{value}, text: "this value"}, false)
}

// refuseEscapes reports the operations in a value that the root's callers get hold of.
func (x *run) refuseEscapes(fr *frame, st *state, value memory.Operand) {
	for _, target := range st.heap.Explore(memory.View{Closures: true}, value).Targets {
		if f, escapes := x.escapingOperation(fr, target); escapes && x.silent == 0 {
			x.forbidEscape(st, target, f)
		}
	}
}

// forbidEscape reports an escape, except on the paths where the same code has escaped already.
func (x *run) forbidEscape(st *state, target memory.Target, f finding.Finding) {
	earlier := cmp.Or(x.escaped[target.Code], x.b.False)
	x.ledger.Forbid(x.b.And(st.path.cond, x.b.Not(earlier)), f)
	x.escaped[target.Code] = x.b.Or(earlier, st.path.cond)
}

// keepCode gives up a closure, or what an interface holds.
func (x *run) keepCode(fr *frame, st *state, target memory.Target) {
	if code := x.plan.regions.Code(target.Code); code.Func != nil {
		x.keep(fr, st, memory.Operand{Points: target.Payload.Points.With(target.Code), Type: code.Func.Signature})
	} else if code.Payload != nil || code.Library != nil {
		x.keep(fr, st, memory.Operand{Points: target.Payload.Points.With(target.Code)})
	}
}

// anyArgument is what a keeper may give a function that it calls.
var anyArgument = argument{operands: []memory.Operand{{Points: memory.SetOf(memory.HarmlessCode, memory.Shared)}}, text: "its argument"}

// expose makes what an argument reaches unknown from now on. With calls, the keeper will call its functions.
func (a *application) expose(arg argument, calls bool) {
	key := "exposed"
	for _, operand := range arg.operands {
		key += fmt.Sprint(" ", operand.Points.Key(), operand.Type)
	}
	if a.seen[key] {
		return
	}
	a.seen[key] = true
	extent := a.explore(a.view(), arg)
	a.st.heap.Expose(extent.Areas)
	a.distrust(extent.Channels)
	// The functions that it holds may run later, on arguments of the keeper's.
	later := *a
	if !calls {
		quiet := *a.c
		quiet.ignore, later.c = trustedIO, &quiet
	}
	for _, target := range extent.Targets {
		if a.handOver(target) || a.startMiddleware(target) || a.serves && target.Code != memory.UnknownCode && a.isStandard(target) && a.plan.regions.Code(target.Code).Type == nil {
			continue
		}
		if f, escapes := a.escapingOperationBut(a.fr, target, a.handOverMethods(target)); escapes && a.silent == 0 {
			a.ledger.Forbid(a.st.path.cond, f)
		} else if target.IsFunc && target.Code != memory.UnknownCode {
			later.callTarget(target, callbackSite{text: arg.text, handed: anyArgument, how: mode{later: true}})
		} else if target.IsIface && target.Through == nil {
			later.callKeptMethods(target, arg.text)
		}
	}
	a.preconditions = later.preconditions
	a.callbacks = later.callbacks
	if a.callbacks > maxCallbacks {
		later.overflow([]argument{arg})
	}
}

// callKeptMethods applies the methods that the keeper of a value may call: those of the interface that it holds the
// value by, and those that it may look for in any value.
func (a *application) callKeptMethods(target memory.Target, text string) {
	code := a.plan.regions.Code(target.Code)
	methods := a.methodIDs(code)
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		id := methods[name]
		summary := a.index.Lookup(id)
		if summary == nil || a.index.Std(id) || a.keepsInterfaceContract(code.Type, name) || a.contracts[string(id)] != nil {
			continue
		}
		listed := target.Holder != nil && hasMethod(memory.Under(target.Holder).(*types.Interface), name)
		// A wrapper's own Write is no second step beside the one that whoever calls it takes.
		operates := listed && a.opMethod(name) == nil && a.operatesThrough(summary, nil) != nil
		if operates || (listed || effects.Benign(name)) && len(summary.TypeMethods) > 0 || a.c.ignore != trustedIO && (listed || effects.Benign(name)) && a.index.MayDoIO(id) {
			a.callTarget(target, callbackSite{method: name, benign: effects.Benign(name), text: text, handed: anyArgument, how: mode{later: true}})
		}
	}
}

// escapingOperation returns a finding if code that leaves the checker's sight may perform an operation.
func (x *run) escapingOperation(fr *frame, target memory.Target) (finding.Finding, bool) {
	return x.escapingOperationBut(fr, target, nil)
}

// escapingOperationBut leaves out the methods that are accounted for.
func (x *run) escapingOperationBut(fr *frame, target memory.Target, accounted map[string]bool) (finding.Finding, bool) {
	if !x.hasOps {
		return finding.Finding{}, false
	}
	code := x.plan.regions.Code(target.Code)
	var ids []effects.ID
	switch {
	case code.Func != nil && isWrapper(code.Func):
		ids = append(ids, effects.FuncID(code.Func.Object().(*types.Func)))
	case code.Func != nil && code.Func.Prog == x.ssa.Prog:
		ids = append(ids, effects.IDOf(code.Func))
	case code.Library != nil && code.Library.Func != "":
		ids = append(ids, code.Library.Func)
	}
	methods := x.methodIDs(code)
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		if id := methods[name]; !accounted[name] && !x.index.Std(id) && x.index.Lookup(id) != nil && !x.isInherited(id) && !x.keepsInterfaceContract(code.Type, name) {
			ids = append(ids, id)
		}
	}
	for _, id := range ids {
		if f, ok := x.hiddenOperation(fr, id, x.nameIn(string(id))+" escapes here, and"); ok {
			return f, true
		}
	}
	return finding.Finding{}, false
}

// runLater accounts for a call that is made at some later time, by code that is not followed.
func (x *run) runLater(fr *frame, st *state, c *call, what string) *application {
	a := x.newApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	handed := together(args, "an argument")
	if name := builtinName(c.common); name != "" {
		a.expose(handed, false)
		a.recovers = name == "recover"
		return a
	}
	site := callbackSite{benign: isBenignCall(c.common), text: x.calleeText(fr, c), handed: handed, how: mode{later: true}}
	if c.common.IsInvoke() {
		site.method = c.common.Method.Name()
		if contract := x.contracts[c.common.Method.Origin().FullName()]; contract != nil {
			x.unsupported(fr, st, what+" of a method with a contract", "move the statement into a function of its own")
		}
	}
	for _, target := range st.heap.Explore(memory.View{Direct: true}, x.m.OperandOf(c.callee, c.common.Value.Type())).Targets {
		code := x.plan.regions.Code(target.Code)
		if code.Func != nil && x.mustExecute(code.Func) || code.Func != nil && x.contractOf(code.Func) != nil && !vouchedFor(x.contractOf(code.Func)) {
			x.unsupported(fr, st, what+" that performs operations, or has annotations to check,", "move the loop's body into a function, so that the call is made at the end of each iteration")
			continue
		}
		if code.Func != nil && len(code.Func.FreeVars) == 0 && !isWrapper(code.Func) {
			id := effects.IDOf(code.Func)
			a.settle(args, func() {
				a.instantiate(id, code.Func.TypeArgs(), args, site.how)
				a.apply(id, args, site.how)
			})
			continue
		}
		a.settle(args, func() { a.callTarget(target, site) })
		id := x.methodIDs(code)[site.method]
		if code.Func != nil {
			id = effects.IDOf(code.Func)
		}
		summary := x.index.Lookup(id)
		a.recovers = a.recovers || summary != nil && summary.Recovers || summary == nil && !site.benign
	}
	return a
}
