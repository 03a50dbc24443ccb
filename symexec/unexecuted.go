package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/effects"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/spec"
)

const unlistedRemedy = "make it an operation, with performs or extern, or write //igloo:ignore io <reason> above the statement"

// checkUnexecuted reports the operations and the I/O of a function that is not executed.
// It returns true if the function is checked or trusted elsewhere.
func (a *application) checkUnexecuted(id effects.ID, how mode) bool {
	name, contract := a.nameIn(string(id)), a.contracts[string(id)]
	subject := name
	if how.nested {
		subject = fmt.Sprintf("%s may call %s, which", a.calleeText(a.fr, a.c), name)
	}
	// A ready-made operation comes here directly only if its stream is not one that it stands for.
	if a.readyMade[contract] && !how.nested {
		contract = nil
	} else if f, ok := a.hiddenOperation(a.fr, id, subject); ok {
		if a.silent == 0 {
			a.ledger.Forbid(a.st.path.cond, f)
		}
		return true
	}
	if vouchedFor(contract) {
		return true
	}
	if chain := a.chainToEntry(id); chain != nil && !how.nested {
		a.forbid(a.fr, a.st, finding.HiddenOp, subject+" starts a component in code that is not checked here",
			append(a.chainNotes(id, chain), finding.Note{Text: "call the entry yourself, from a component with a clause for it"})...)
	}
	if summary := a.index.Lookup(id); summary != nil && summary.Quiet && id.Package() == "log" {
		a.rest(a.fr, "the default logger does no more than log")
	}
	if a.c.ignoreIO {
		return false
	}
	if chain := a.chainToIO(id); chain != nil || a.index.Lookup(id) == nil {
		notes := append(a.chainNotes(id, chain), finding.Note{Text: unlistedRemedy})
		a.forbid(a.fr, a.st, finding.UnlistedIO, subject+" does I/O that the specification does not mention", notes...)
	}
	return false
}

// hiddenOperation returns a finding if a function that is not executed may perform an operation.
func (x *run) hiddenOperation(fr *frame, id effects.ID, subject string) (finding.Finding, bool) {
	contract := x.contracts[string(id)]
	var chain []effects.Call
	if !needsToken(contract) && (contract != nil || !x.takesGhostStep(id)) {
		if chain = x.chainToOp(id); chain == nil || vouchedFor(contract) {
			return finding.Finding{}, false
		}
		contract = x.contracts[string(chain[len(chain)-1].Callee)]
	}
	what := "operations"
	if contract != nil && contract.Performs != nil {
		what = contract.Performs.Op.Short()
	}
	remedy := "call it from checked code itself, with an //igloo:within contract if it is recursive or in another package, or make it an entry"
	if id.Package() != x.Pkg.Path() && x.index.Std(id) {
		remedy = "call the function that is the operation yourself, or give this one a contract with extern"
	}
	return x.finding(fr, finding.HiddenOp, fmt.Sprintf("%s performs %s in code that is not checked here", subject, what),
		append(x.chainNotes(id, chain), finding.Note{Text: remedy})...), true
}

// takesGhostStep reports whether a function has a ghost directive of its own.
func (x *run) takesGhostStep(id effects.ID) bool {
	if fn := x.ownFunc(id); fn != nil {
		return x.hasGhostSite(fn)
	}
	return x.ghosts[string(id)] != nil
}

// longChain is the most calls of a chain that are shown.
const longChain = 8

func (p *program) chainNotes(from effects.ID, chain []effects.Call) []finding.Note {
	var notes []finding.Note
	for _, call := range chain {
		text := p.nameIn(string(from)) + " calls " + p.nameIn(string(call.Callee))
		if call.Callee == "" {
			text = p.nameIn(string(from)) + " makes " + call.IO
		}
		if p.index.Std(from) { // its files are not the user's, and differ between machines
			notes = append(notes, finding.Note{Text: text})
		} else {
			notes = append(notes, finding.Note{Span: call.Span, Text: text})
		}
		from = call.Callee
	}
	if len(notes) > longChain {
		notes = slices.Concat(notes[:longChain-2], []finding.Note{{Text: "and so on, until"}}, notes[len(notes)-1:])
	}
	return notes
}

// callUnknown calls a function value or a method whose code is a library's, or unknown.
func (x *run) callUnknown(fr *frame, st *state, c *call, callee memory.Operand, targets memory.Set) *state {
	method, name := "", x.calleeText(fr, c)
	if c.common.IsInvoke() {
		method = c.common.Method.Name()
		if extern := x.contracts[c.common.Method.Origin().FullName()]; extern != nil && x.mayBeOperation(extern, method, targets) {
			return x.callContract(fr, st, c.on(c.callee, c.common.Value.Type()), extern)
		}
	}
	done := x.ledger.From(proof.Origin{Text: "what " + name + " returns and writes is unknown", Span: x.here(fr), Remedy: "check the value after the call"})
	a := x.newApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	// A library may leave out of its summary only code whose methods are as harmless as an error's.
	if len(targets) == 1 && targets[0] == memory.HarmlessCode && !effects.Benign(method) {
		targets = memory.SetOf(memory.UnknownCode)
	}
	if named, ok := types.Unalias(callee.Type).(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "context" && method == "" {
		targets = memory.SetOf(memory.QuietCode) // a cancel function
	}
	receiver := argument{operands: []memory.Operand{{Points: callee.Points}}, text: name}
	a.settle(append(args, receiver), func() {
		for _, r := range targets {
			a.callForeign(r, method, callee, receiver, args)
		}
	})
	result := a.result()
	done()
	if st = a.finish(name); st != nil {
		st.result = result
	}
	return st
}

// mayBeOperation reports whether an extern on an interface's method applies to a value that holds one of the targets.
func (x *run) mayBeOperation(extern *spec.Contract, method string, targets memory.Set) bool {
	return !x.readyMade[extern] || slices.ContainsFunc(targets, func(r memory.Region) bool {
		code := x.plan.regions.Code(r)
		return r == memory.UnknownCode || code.Library != nil && x.index.MayDoIO(code.Library.Methods[method])
	})
}

func (a *application) callForeign(r memory.Region, method string, callee memory.Operand, receiver argument, args []argument) {
	library := a.plan.regions.Code(r).Library
	switch {
	case library != nil && method == "":
		if summary := a.index.Lookup(library.Func); summary != nil {
			args = append(slices.Clip(args), slices.Repeat([]argument{receiver}, max(0, len(summary.Params)-len(args)))...)
			if summary.Captured == 0 && len(summary.Params) > len(a.c.args) { // a method value
				args = append([]argument{receiver}, args[:len(a.c.args)]...)
			}
		}
		a.applyOneOf(library.Func, args)
	case library != nil && a.index.Lookup(library.Methods[method]) == nil:
		handed := argument{text: receiver.text}
		for _, arg := range args {
			handed.operands = append(handed.operands, arg.operands...)
		}
		site := callbackSite{method: method, text: receiver.text, handed: handed}
		a.direct = a.direct.Union(a.callTargets(a.explore(memory.View{}, receiver).Targets, site))
	case library != nil:
		a.applyOneOf(library.Methods[method], append([]argument{receiver}, args...))
	case r != memory.UnknownCode || a.isBenign(method):
		a.callHarmless(r, method, callee, args)
	default:
		a.forbidUnknown(a.fr, a.st, a.c, method, "the target of "+receiver.text+" is unknown")
		a.st.heap.Forget(a.st.heap.Explore(a.view(), callee).Areas, memory.Everything, memory.Anywhere)
		a.unknownCodeRuns(method)
		if method == "Write" {
			args = nil
		}
		a.anythingHappens(args, method != "Read")
	}
}

// isBenign reports whether an unknown method of this name is let through.
func (x *run) isBenign(method string) bool {
	return effects.Benign(method) && x.opMethod(method) == nil
}

// unknownCodeRuns forgets the root's arguments, which a closure or a caller's own type may hold.
// The method of an entry's argument is outside the run, and writes only what its type can reach.
func (a *application) unknownCodeRuns(method string) {
	if method == "" || !a.root.contract.Entry {
		a.st.heap.ForgetArguments(memory.Everything)
	}
}

// applyOneOf applies one of the functions that a call may reach, so what holds only of this one is not kept.
func (a *application) applyOneOf(id effects.ID, args []argument) {
	recovers := a.recovers
	a.apply(id, args, mode{})
	a.noReturn, a.recovers = false, a.recovers || recovers
}

// callHarmless calls a method that is assumed to do no more than its name says.
func (a *application) callHarmless(r memory.Region, method string, callee memory.Operand, args []argument) {
	if r == memory.UnknownCode {
		a.rest(a.fr, "an unknown "+method+" does no I/O that matters, performs no operation and does not panic")
		a.st.heap.Forget(a.st.heap.Explore(a.view(), callee).Areas, memory.Everything, nil)
		a.direct = a.direct.Union(memory.Anywhere)
	}
	for _, arg := range args {
		if method != "Write" {
			a.st.heap.Forget(a.explore(a.view(), arg).Areas, memory.Everything, callee.Points)
		}
	}
	a.direct = a.direct.Union(callee.Points)
}

// applyContract applies what a function with a contract may do to memory.
func (a *application) applyContract(contract *spec.Contract, onlyListed bool) {
	id, args := effects.ID(contract.Func), a.arguments(nil, nil)
	summary := a.index.Lookup(id)
	switch {
	case contract.Trusted:
		if a.externs[contract] && summary != nil && len(summary.Params) == len(args) {
			a.settle(args, func() {
				how := mode{vouched: true, onlyOwn: true}
				a.callBack(id, summary, slices.Clone(args), how)
				for i, param := range summary.Params {
					if param.Kept && i > 0 { // a summary does not say which methods the keeper calls
						a.callTargets(a.explore(memory.View{Sealed: a.Pkg}, args[i]).Targets, callbackSite{method: "*", text: args[i].text, how: how})
					}
				}
			})
		}
		a.recovers = summary != nil && summary.Recovers
		a.applyTrusted(summary, args, contract, onlyListed)
	case summary != nil:
		a.settle(args, func() { a.apply(id, args, mode{vouched: true}) })
	default: // an interface's method
		a.settle(args, func() {
			for _, target := range a.explore(memory.View{Direct: true}, args[0]).Targets {
				method := a.methodIDs(a.plan.regions.Code(target.Code))[a.c.common.Method.Name()]
				if a.index.Lookup(method) == nil || a.contracts[string(method)] != nil && a.contracts[string(method)].Trusted {
					a.anythingHappens(args, true)
					a.st.heap.ForgetArguments(memory.Everything.Without(a.spared))
					continue
				}
				a.apply(method, append([]argument{{operands: []memory.Operand{target.Payload}}}, args[1:]...), mode{vouched: true})
				a.noReturn = false
			}
		})
	}
}

// behind returns this package's types that an interface of unknown dynamic type may hold.
func (p *program) behind(iface *types.Interface) (candidates []types.Type, anything bool) {
	if iface.Empty() {
		return nil, true
	}
	if known, ok := p.implementers.Load(iface); ok {
		return known.([]types.Type), false
	}
	for _, name := range p.Pkg.Scope().Names() {
		if object, ok := p.Pkg.Scope().Lookup(name).(*types.TypeName); ok && !types.IsInterface(object.Type()) {
			pointer := types.NewPointer(object.Type())
			if memory.Generic(object.Type()) || types.Implements(pointer, iface) {
				candidates = append(candidates, pointer, object.Type())
			}
		}
	}
	candidates = slices.DeleteFunc(candidates, func(t types.Type) bool {
		return memory.Generic(t) && types.NewMethodSet(t).Lookup(iface.Method(0).Pkg(), iface.Method(0).Name()) == nil
	})
	p.implementers.Store(iface, candidates)
	return candidates, false
}
