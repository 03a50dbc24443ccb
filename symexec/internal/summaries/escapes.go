package summaries

import (
	"cmp"
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Keep gives a value to code that may use it at any later time.
func (x *Summaries) Keep(fr *exec.Frame, st *exec.State, value memory.Operand) {
	if len(value.Points) == 0 || x.IsEvaluating() {
		return
	}
	c := &exec.Call{Context: x.Plan.Within(fr.Context, fr.Instr, -1), Results: types.NewTuple(), Ignore: x.IgnoreForKept(fr)}
	// What the user's package keeps is run by its unverified code. What another one keeps is run on the caller's behalf.
	if x.IsForeign(fr) {
		c.Ignore = x.IgnoreFor(fr)
	}
	a, kept := x.NewApplication(fr, st, c, nil), argument{operands: []memory.Operand{value}, text: "this value"}
	a.checkGivenAway(kept, "")
	keeper := a.anyCode(kept)
	if value.Type == nil { // nothing shows which structs it is
		keeper = nil
	}
	a.expose(keeper, kept, x.IsForeign(fr))
}

// RefuseEscapes reports the operations in a value that the root's callers get hold of, and whether there were any.
func (x *Summaries) RefuseEscapes(fr *exec.Frame, st *exec.State, value memory.Operand) (refused bool) {
	for _, target := range st.Heap.Explore(memory.View{Closures: true}, value).Targets {
		if f, escapes := x.escapingOperation(fr, target); escapes && !x.IsEvaluating() {
			x.forbidEscape(st, target, f)
			refused = true
		}
	}
	return refused
}

// PanicWith accounts for the value of a panic, which the root's callers may recover, or else the runtime prints.
func (x *Summaries) PanicWith(fr *exec.Frame, st *exec.State, value memory.Operand) {
	refused := x.HasOps && x.RefuseEscapes(fr, st, value)
	if refused || x.IsEvaluating() {
		return
	}
	for _, target := range st.Heap.Explore(memory.View{Direct: true}, value).Targets {
		x.printPanic(fr, st, target)
	}
}

// exposeRecovered gives the value of a panic to a deferred call that may recover it. No summary says what becomes of it.
func (a *Application) exposeRecovered() {
	if a.st != nil && a.recovers && a.c.Deferred && a.st.Panicking != a.B.False {
		a.expose(nil, argument{operands: []memory.Operand{a.M.OperandOf(a.st.PanicValue, gotype.Any)}, text: "the panic's value"}, true)
	}
}

// printPanic applies the method by which the runtime prints the value of a panic.
func (x *Summaries) printPanic(fr *exec.Frame, st *exec.State, target memory.Target) {
	methods := x.MethodIDs(x.Plan.Regions.Code(target.Code))
	for _, method := range library.PanicMethods() {
		if _, has := methods[method]; has || target.Code == memory.UnknownCode {
			c := &exec.Call{Context: x.Plan.Within(fr.Context, fr.Instr, -1), Results: types.NewTuple(), Ignore: x.IgnoreFor(fr)}
			x.NewApplication(fr, st, c, nil).callTarget(target, callbackSite{method: method, benign: true, text: "its value"})
		}
	}
}

// forbidEscape reports an escape, except on the paths where the same code has escaped already.
func (x *Summaries) forbidEscape(st *exec.State, target memory.Target, f finding.Finding) {
	earlier := cmp.Or(x.escaped[target.Code], x.B.False)
	x.Ledger.Forbid(x.B.And(st.Path.Cond, x.B.Not(earlier)), f)
	x.escaped[target.Code] = x.B.Or(earlier, st.Path.Cond)
}

// KeepCode gives up a closure, or what an interface holds.
func (x *Summaries) KeepCode(fr *exec.Frame, st *exec.State, target memory.Target) {
	if code := x.Plan.Regions.Code(target.Code); code.Func != nil {
		x.Keep(fr, st, memory.Operand{Points: target.Payload.Points.With(target.Code), Type: code.Func.Signature})
	} else if code.Payload != nil || code.Library != nil {
		x.Keep(fr, st, memory.Operand{Points: target.Payload.Points.With(target.Code)})
	}
}

// anyArgument is what a keeper may give a function that it calls.
var anyArgument = argument{operands: []memory.Operand{{Points: memory.SetOf(memory.HarmlessCode, memory.Shared)}}, text: "its argument"}

// expose makes what an argument reaches unknown from now on. With calls, the keeper will call its functions.
func (a *Application) expose(keeper *writer, arg argument, calls bool) {
	key := "exposed"
	for _, operand := range arg.operands {
		key += fmt.Sprint(" ", operand.Points.Key(), operand.Type)
	}
	extent := a.explore(a.view(), arg)
	a.st.Heap.Sparing(keeper.sparer(), func() { a.st.Heap.Expose(extent.Areas) }) // an earlier keeper may have spared more
	if a.seen[key] {
		return
	}
	a.seen[key] = true
	a.threads.Channels.Distrust(extent.Channels)
	// The functions that it holds may run later, on arguments of the keeper's.
	later := *a
	if !calls && !a.Observes() {
		quiet := *a.c
		quiet.Ignore, later.c = exec.TrustedIO, &quiet
	}
	for _, target := range extent.Targets {
		if a.handOver(target) || a.startMiddleware(target) || a.serves && target.Code != memory.UnknownCode && a.isStandard(target) && a.Plan.Regions.Code(target.Code).Type == nil {
			continue
		}
		if f, escapes := a.escapingOperationBut(a.fr, target, a.handOverMethods(target)); escapes && !a.IsEvaluating() {
			a.Ledger.Forbid(a.st.Path.Cond, f)
		} else if target.IsFunc && target.Code != memory.UnknownCode {
			how := mode{later: true, vouched: a.IsInHook(a.Plan.Regions.Code(target.Code))}
			a.st.Heap.Unconfined(func() {
				later.callTarget(target, callbackSite{text: arg.text, handed: anyArgument, how: how})
			})
		} else if target.IsIface && target.Through == nil {
			a.st.Heap.Unconfined(func() { later.callKeptMethods(target, arg.text) })
		}
	}
	if calls {
		a.st.Heap.Unconfined(func() { later.callKeptParts(arg) })
	}
	a.preconditions = later.preconditions
	a.callbacks = later.callbacks
	if a.callbacks > maxCallbacks {
		later.overflow([]argument{arg})
	}
}

// callKeptParts applies the methods that a keeper's formatters and encoders may find on the parts of what it holds in interfaces.
func (a *Application) callKeptParts(arg argument) {
	for _, held := range a.explore(memory.View{Direct: true}, arg).Targets {
		t := a.Plan.Regions.Code(held.Code).Type
		if t == nil {
			continue
		}
		for _, part := range a.PartsOf(t) {
			for _, name := range slices.Sorted(maps.Keys(part.Methods)) {
				if id := part.Methods[name]; a.MayMatter(id) && a.Contracts[string(id)] == nil {
					a.applyLoosely(id, argument{operands: []memory.Operand{{Points: held.Payload.Points}}}, anyArgument, mode{later: true, nested: true})
				}
			}
		}
	}
}

// callKeptMethods applies the methods that the keeper of a value may call: those of the interface that it holds the
// value by, and those that it may look for in any value.
func (a *Application) callKeptMethods(target memory.Target, text string) {
	code := a.Plan.Regions.Code(target.Code)
	methods := a.MethodIDs(code)
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		id := methods[name]
		summary := a.Effects.Lookup(id)
		if summary == nil || a.Effects.Std(id) || a.IsDeclaredQuiet(id) || a.KeepsInterfaceContract(code.Type, name) || a.Contracts[string(id)] != nil {
			continue
		}
		listed := target.Holder != nil && gotype.HasMethod(memory.Under(target.Holder).(*types.Interface), name)
		// A wrapper's own Write is no second step beside the one that whoever calls it takes.
		operates := listed && a.OpMethod(name) == nil && a.OperatesThrough(summary, nil) != nil
		matters := len(summary.TypeMethods) > 0 || a.c.Ignore != exec.TrustedIO && a.Effects.MayDoIO(id)
		if operates || matters && (listed || effects.Benign(name) || a.looksFor(code.Type, name)) {
			a.callTarget(target, callbackSite{method: name, benign: effects.Benign(name), text: text, handed: anyArgument, how: mode{later: true}})
		}
	}
}

// escapingOperation returns a finding if code that leaves the checker's sight may perform an operation.
func (x *Summaries) escapingOperation(fr *exec.Frame, target memory.Target) (finding.Finding, bool) {
	return x.escapingOperationBut(fr, target, nil)
}

// escapingOperationBut leaves out the methods that are accounted for.
func (x *Summaries) escapingOperationBut(fr *exec.Frame, target memory.Target, accounted map[string]bool) (finding.Finding, bool) {
	code := x.Plan.Regions.Code(target.Code)
	if !x.HasOps || x.IsInHook(code) {
		return finding.Finding{}, false
	}
	var ids []effects.ID
	switch {
	case code.Func != nil && gossa.IsWrapper(code.Func):
		ids = append(ids, effects.FuncID(code.Func.Object().(*types.Func)))
	case code.Func != nil && code.Func.Prog == x.SSA.Prog:
		ids = append(ids, effects.IDOf(code.Func))
	case code.Library != nil && code.Library.Func != "":
		ids = append(ids, code.Library.Func)
	}
	methods := x.MethodIDs(code)
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		if id := methods[name]; !accounted[name] && !x.Effects.Std(id) && x.Effects.Lookup(id) != nil && !x.IsInherited(id) && !x.keepsClientContract(target, id) && !x.KeepsInterfaceContract(code.Type, name) {
			ids = append(ids, id)
		}
	}
	for _, id := range ids {
		if f, ok := x.hiddenOperation(fr, id, x.NameIn(string(id))+" escapes here, and"); ok && (!x.IsDeclaredQuiet(id) || x.hasOwnOperation(id)) {
			return f, true
		}
	}
	return finding.Finding{}, false
}

// RefuseHandedBack reports the operations in what a root gives back to its callers, at one of its returns.
func (x *Summaries) RefuseHandedBack(top *exec.Frame, st *exec.State, values []memory.Operand, at source.Span) {
	if !x.HasOps && len(x.Own.Sites) == 0 {
		return
	}
	for _, target := range st.Heap.Explore(memory.View{Closures: true}, values...).Targets {
		if fn := x.Plan.Regions.Code(target.Code).Func; fn != nil {
			x.MarkCalledBack(fn)
		}
		if x.runsInType(target) {
			continue
		}
		if f, escapes := x.escapingOperation(top, target); escapes {
			f.Span = at
			x.forbidEscape(st, target, f)
		}
	}
}

// runsInType reports whether all operations of some code are steps of a value's own run, for which it is proved by itself.
func (x *Summaries) runsInType(target memory.Target) bool {
	if x.Root.Type == nil {
		return false
	}
	code := x.Plan.Regions.Code(target.Code)
	ids := slices.Collect(maps.Values(x.MethodIDs(code)))
	if code.Func != nil && gossa.IsWrapper(code.Func) {
		ids = append(ids, effects.FuncID(code.Func.Object().(*types.Func)))
	} else if code.Func != nil {
		ids = append(ids, effects.IDOf(code.Func))
	}
	return len(ids) > 0 && !slices.ContainsFunc(ids, func(id effects.ID) bool { return !x.RunsInType(id) })
}
