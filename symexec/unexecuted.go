package symexec

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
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
	// Such an operation comes here directly only if its handle is not one that it stands for.
	if a.dependsOnHandle(contract) && !how.nested {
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
	a.callMadeCodeBelow(id, how)
	a.hideBelow(id)
	if a.c.ignore != nil {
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
		chain = x.chainToOp(id)
		if chain == nil || vouchedFor(contract) {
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
func (x *run) callUnknown(fr *frame, st *state, c *call, targets memory.Set) *state {
	method, name, callee := "", x.calleeText(fr, c), x.m.OperandOf(c.callee, c.common.Value.Type())
	if c.common.IsInvoke() {
		method = c.common.Method.Name()
	}
	done := x.ledger.From(proof.Origin{Text: "what " + name + " returns and writes is unknown", Span: x.here(fr), Remedy: "check the value after the call"})
	a := x.newApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	// A library may leave out of its summary only code whose methods are as harmless as an error's.
	if len(targets) == 1 && targets[0] == memory.HarmlessCode && !isBenignCall(c.common) {
		targets = memory.SetOf(memory.UnknownCode)
	}
	receiver := argument{operands: []memory.Operand{{Points: callee.Points}}, text: name}
	a.settle(append(args, receiver), func() {
		for _, r := range targets {
			a.callForeign(r, method, callee, receiver, args)
		}
	})
	result := a.result()
	done()
	st = a.finish(name)
	if st != nil {
		st.result = result
	}
	return st
}

func (a *application) callForeign(r memory.Region, method string, callee memory.Operand, receiver argument, args []argument) {
	library := a.plan.regions.Code(r).Library
	site := callbackSite{method: method, benign: isBenignCall(a.c.common), text: receiver.text, handed: together(args, receiver.text)}
	target := memory.Target{Code: r, Payload: memory.Operand{Points: callee.Points}, Holder: callee.Type, IsFunc: method == "", IsIface: method != ""}
	switch {
	case library != nil && method == "":
		if summary := a.index.Lookup(library.Func); summary != nil {
			args = append(slices.Clip(args), slices.Repeat([]argument{receiver}, max(0, len(summary.Params)-len(args)))...)
			if summary.Captured == 0 && len(summary.Params) > len(a.c.args) { // a method value
				args = append([]argument{receiver}, args[:len(a.c.args)]...)
			}
		}
		a.instantiateTarget(library.Func, nil, target, site)
		a.applyOneOf(library.Func, args)
	case library != nil && a.index.Lookup(library.Methods[method]) == nil:
		a.direct = a.direct.Union(a.callTargets(a.explore(memory.View{}, receiver).Targets, site))
	case library != nil:
		a.instantiateTarget(library.Methods[method], nil, target, site)
		a.applyOneOf(library.Methods[method], append([]argument{receiver}, args...))
	case r != memory.UnknownCode || site.benign && a.opMethod(method) == nil:
		a.callHarmless(target, site, callee, args)
	default:
		a.forbidUnknown(callee.Type, method, "the target of "+receiver.text+" is unknown")
		a.st.heap.Forget(a.st.heap.Explore(a.view(), callee).Areas, memory.Everything, memory.Anywhere)
		a.writeBehind(target, site)
		a.unknownCodeRuns(method)
		if method == "Write" {
			args = nil
		}
		a.anythingHappens(args, method != "Read")
	}
}

// together returns one argument that stands for any of several.
func together(args []argument, text string) argument {
	all := argument{text: text}
	for _, arg := range args {
		all.operands = append(all.operands, arg.operands...)
	}
	return all
}

// forbidUnknown reports a call of code that may do anything.
func (a *application) forbidUnknown(holder types.Type, method, message string) {
	contract := a.opMethod(method)
	if contract == nil && holder != nil && a.c.ignore != nil {
		contract = a.operationBehind(holder, method)
	}
	if contract != nil {
		a.forbid(a.fr, a.st, finding.HiddenOp, message+", and that may be the operation "+a.nameIn(contract.Func),
			finding.Note{Text: "call that method yourself, through the interface that has the contract"})
	} else if a.c.ignore == nil {
		a.forbid(a.fr, a.st, finding.UnlistedIO, message+", so it may do I/O that the specification does not mention", finding.Note{Text: unlistedRemedy})
	} else {
		a.hide(a.c.ignore, "unknown code: "+cmp.Or(method, "a function value"))
	}
}

// checkQueueing reports a send or a write by which checked code leaves data for another package's worker.
func (x *run) checkQueueing(fr *frame, st *state, ref ssa.Value) {
	if !x.index.Feeds(ref, x.Pkg) {
		return
	}
	if ignore := x.ignoreFor(fr); ignore != nil {
		x.hide(ignore, effects.Queueing)
		return
	}
	x.forbid(fr, st, finding.UnlistedIO, "this is "+effects.Queueing+", which the specification does not mention",
		finding.Note{Text: "move it into a function with //igloo:performs, or write //igloo:ignore io <reason> above the statement"})
}

// unknownCodeRuns forgets the root's arguments, which a closure or a caller's own type may hold.
// The method of an entry's argument is outside the run, and writes only what its type can reach.
func (a *application) unknownCodeRuns(method string) {
	a.reclaim(a.st)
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

// applyContract applies what a function with a contract may do to memory.
func (a *application) applyContract(contract *spec.Contract, onlyListed bool) {
	id, args := effects.ID(contract.Func), a.arguments(nil, nil)
	summary := a.index.Lookup(id)
	switch {
	case contract.Trusted:
		a.recovers = summary != nil && summary.Recovers
		if !a.readyMade[contract] && a.mayReclaim(id) {
			a.reclaim(a.st)
		}
		a.callBackFromTrusted(summary, args, contract)
		a.applyTrusted(summary, args, contract, onlyListed)
		a.keepAndShare(summary, args, contract)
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
