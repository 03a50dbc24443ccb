package summaries

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// CallBySummary calls a function that is not executed.
func (x *Summaries) CallBySummary(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	id := effects.IDOf(fn)
	name := x.NameIn(string(id))
	x.NoteOpaqueCall(st, string(id))
	origin := x.summaryOrigin(fr, fn, name)
	pick, answered := x.PickAnswer(st, name, c)
	if x.IsOutside(string(id)) && !origin.Free && !isDetermined(id, c) {
		_, isModelled := library.Lookup(id).Model(fn.TypeArgs())
		origin.Pick, pick.Blind = pick, !isModelled && !c.Described
	}
	done := x.Ledger.From(origin)
	if library.PackageHas(id.Package(), library.KeepsHandlers) && x.HasOps {
		c = x.register(fr, st, c, fn.Signature)
	}
	a := x.NewApplication(fr, st, c, c.Spared)
	args := a.arguments(captured, fn)
	if x.CallsQuietFunction(c, fn) {
		a.startQuiet(args, x.OwnsReceiver(id))
		a.quiet.callee = id
	}
	if fn.Signature.Recv() != nil && len(c.Args) > 0 && x.M.IsQuiet(c.Args[0]) {
		id = x.Effects.OnStandardStream(id)
	}
	if len(x.SitesIn(fn)) > 0 {
		x.MarkCalledBack(fn)
	}
	a.settle(args, func() {
		a.instantiate(id, fn.TypeArgs(), args, mode{})
		a.apply(id, args, mode{})
	})
	result := a.Result()
	if library.Lookup(id).Has(library.ReturnsQuiet) {
		result = x.QuietValue(c.ResultType())
	}
	done()
	answered(result)
	if library.Lookup(id).Has(library.MakesError) {
		x.M.NotePlain(result)
		x.Promise(st, x.B.Eq(x.MakerOf(result), x.B.Int(1+int64(a.made))))
	}
	if receiver := fn.Signature.Recv(); receiver != nil && gotype.IsPointer(receiver.Type()) {
		a.st = x.MayFailOnNil(fr, a.st, c.Args[0], "a method of a nil pointer")
	}
	a.st = x.CheckNilArguments(fr, a.st, c, id)
	st = a.Finish(name)
	if st != nil {
		st.Result = result
	}
	return st
}

// isDetermined reports whether a call has just one answer, which the checker does not know and a run must not make up.
func isDetermined(id effects.ID, c *exec.Call) bool {
	return library.OnlyComputes(id.Package()) && !slices.ContainsFunc(c.Args, func(arg *term.Term) bool { return !arg.IsConst() })
}

func (x *Summaries) summaryOrigin(fr *exec.Frame, fn *ssa.Function, name string) proof.Origin {
	id := effects.IDOf(fn)
	origin := proof.Origin{
		Text: "what " + name + " returns and writes is unknown", Span: x.Here(fr),
		Remedy: "check the value after the call, or give the function a contract with extern",
		Free:   library.Lookup(id).Has(library.MakesAnyError) || library.Lookup(id).Has(library.MakesError),
	}
	if id.Package() == x.Pkg.Path() {
		origin.Text += ", as " + x.WhyNotExecuted(fr, fn) + "; it is called"
		origin.Remedy = "give " + name + " a contract with //igloo:ensures"
	}
	return origin
}

// CallUnknown calls a function value or a method whose code is a library's, or unknown.
func (x *Summaries) CallUnknown(fr *exec.Frame, st *exec.State, c *exec.Call, targets memory.Set) *exec.State {
	method, name, callee := "", x.CalleeText(fr, c), x.M.Inexact(x.M.OperandOf(c.Callee, c.Common.Value.Type()))
	if c.Common.IsInvoke() {
		method = c.Common.Method.Name()
	}
	pick, answered := x.PickAnswer(st, name, c)
	done := x.Ledger.From(proof.Origin{Pick: pick, Text: "what " + name + " returns and writes is unknown", Span: x.Here(fr), Remedy: "check the value after the call"})
	a := x.NewApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	// A library may leave out of its summary only code whose methods are as harmless as an error's.
	if len(targets) == 1 && targets[0] == memory.HarmlessCode && !isBenignCall(c.Common) {
		targets = memory.SetOf(memory.UnknownCode)
	}
	receiver := argument{operands: []memory.Operand{{Points: callee.Points}}, text: name}
	if x.CallsQuiet(c) || x.areAllQuiet(targets, method) {
		a.startQuiet(args, false)
	}
	a.settle(append(args, receiver), func() {
		for _, r := range targets {
			a.callForeign(r, method, callee, receiver, args)
		}
	})
	result := a.Result()
	done()
	answered(result)
	st = a.Finish(name)
	if st != nil {
		st.Result = result
	}
	return st
}

func (a *Application) callForeign(r memory.Region, method string, callee memory.Operand, receiver argument, args []argument) {
	code := a.Plan.Regions.Code(r).Library
	site := callbackSite{method: method, benign: isBenignCall(a.c.Common), text: receiver.text, handed: together(args, receiver.text)}
	target := memory.Target{Code: r, Payload: memory.Operand{Points: callee.Points}, Holder: callee.Type, IsFunc: method == "", IsIface: method != ""}
	switch {
	case code != nil && method == "":
		if summary := a.Effects.Lookup(code.Func); summary != nil {
			args = append(slices.Clip(args), slices.Repeat([]argument{receiver}, max(0, len(summary.Params)-len(args)))...)
			if summary.Captured == 0 && len(summary.Params) > len(a.c.Args) { // a method value
				args = append([]argument{receiver}, args[:len(a.c.Args)]...)
			}
		}
		a.instantiateTarget(code.Func, nil, target, site)
		a.applyOneOf(code.Func, args)
	case code != nil && a.Effects.Lookup(code.Methods[method]) == nil:
		a.direct = a.direct.Union(a.callTargets(a.explore(memory.View{}, receiver).Targets, site))
	case code != nil:
		a.instantiateTarget(code.Methods[method], nil, target, site)
		a.applyOneOf(code.Methods[method], append([]argument{receiver}, args...))
	case (r == memory.UnknownCode || r == memory.HarmlessCode) && a.assumedCallee() != "":
		a.callAssumed(target, site, receiver, args)
	case r == memory.UnknownCode && a.CallsQuiet(a.c):
		a.callUnknownQuiet(target, site, args)
	case r != memory.UnknownCode || site.benign && a.OpMethod(method) == nil:
		a.callHarmless(target, site, callee, args)
	default:
		a.forbidUnknown(unknownCall{holder: callee.Type, method: method, given: args, message: "the target of " + receiver.text + " is unknown"})
		a.forget(a.unknownCode(), a.st.Heap.Explore(a.view(), callee).Areas, memory.Everything, memory.Anywhere)
		a.st.Heap.OnBehalfOf(callee, func() {
			a.writeBehind(target, site)
			a.unknownCodeRuns(method)
		})
		if library.ConventionOf(method) == library.Writes {
			args = nil
		}
		a.anythingHappens(a.unknownCode(args...), args, library.ConventionOf(method) != library.Reads)
	}
}

// applyOneOf applies one of the functions that a call may reach, so what holds only of this one is not kept.
func (a *Application) applyOneOf(id effects.ID, args []argument) {
	recovers := a.recovers
	a.apply(id, args, mode{})
	a.noReturn, a.recovers = false, a.recovers || recovers
}

// ApplyUnknown lets a call that has been reported do anything with its arguments, so that its fault gives one finding.
func (x *Summaries) ApplyUnknown(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	a := x.NewApplication(fr, st, c, nil)
	a.anythingHappens(nil, a.arguments(nil, nil), false)
	st.Result = a.Result()
	return st
}

// RunLater accounts for a call that is made at some later time, by code that is not followed.
// It reports whether the call may recover from a panic.
func (x *Summaries) RunLater(fr *exec.Frame, st *exec.State, c *exec.Call, what string) (recovers bool) {
	a := x.NewApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	handed := together(args, "an argument")
	if name := gossa.BuiltinName(c.Common); name != "" {
		a.expose(nil, handed, name == "panic") // which calls the methods that print its value
		return name == "recover"
	}
	site := callbackSite{benign: isBenignCall(c.Common), text: x.CalleeText(fr, c), handed: handed, how: mode{later: true}}
	if c.Common.IsInvoke() {
		site.method = c.Common.Method.Name()
		if contract := x.Contracts[c.Common.Method.Origin().FullName()]; contract != nil {
			x.Unsupported(fr, st, what+" of a method with a contract", "move the statement into a function of its own")
		}
	}
	for _, target := range st.Heap.Explore(memory.View{Direct: true}, x.M.OperandOf(c.Callee, c.Common.Value.Type())).Targets {
		code := x.Plan.Regions.Code(target.Code)
		if (target.Code == memory.UnknownCode || target.Code == memory.HarmlessCode) && a.assumedCallee() != "" {
			a.settle(args, func() { a.callAssumed(target, site, argument{operands: []memory.Operand{target.Payload}}, args) })
			continue
		}
		if code.Func != nil && x.MustExecute(code.Func) || code.Func != nil && x.ContractOf(code.Func) != nil && !catalog.VouchedFor(x.ContractOf(code.Func)) {
			x.Unsupported(fr, st, what+" that performs operations, or has annotations to check,", "move the loop's body into a function, so that the call is made at the end of each iteration")
			continue
		}
		if code.Func != nil && len(code.Func.FreeVars) == 0 && !gossa.IsWrapper(code.Func) {
			id := effects.IDOf(code.Func)
			a.settle(args, func() {
				a.instantiate(id, code.Func.TypeArgs(), args, site.how)
				a.apply(id, args, site.how)
			})
			continue
		}
		a.settle(args, func() { a.callTarget(target, site) })
		id := x.MethodIDs(code)[site.method]
		if code.Func != nil {
			id = effects.IDOf(code.Func)
		}
		summary := x.Effects.Lookup(id)
		a.recovers = a.recovers || summary != nil && summary.Recovers || summary == nil && !site.benign
	}
	return a.recovers
}

// ApplyEntry applies what an entry that a go statement starts does to memory. With later, it may do so at any time.
func (x *Summaries) ApplyEntry(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract, later bool) {
	a := x.NewApplication(fr, st, c, nil)
	id := effects.ID(contract.Func)
	args := a.inOrderOf(x.Effects.Lookup(id), a.arguments(nil, nil))
	a.settle(args, func() { a.apply(id, args, mode{vouched: true, later: later}) })
}
