package summaries

import (
	"cmp"
	"fmt"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// unlistedRemedy says what to do about I/O that is no operation. Code that is proved from outside is not there to be edited.
func (x *Summaries) unlistedRemedy() finding.Note {
	if x.Root.Home != "" && x.Root.Reason.Text == "" { // an inherited contract has a reason
		return finding.Note{Text: "give it or its caller a contract with extern, or add the line ignore io <reason> to the prove"}
	}
	return finding.Note{Text: "make it an operation, with performs or extern, or write //igloo:ignore io <reason> above the statement"}
}

// checkUnexecuted reports the operations and the I/O of a function that is not executed.
// It returns true if the function is checked or trusted elsewhere.
func (a *Application) checkUnexecuted(id effects.ID, how mode) bool {
	name, contract := a.NameIn(string(id)), a.Contracts[string(id)]
	subject := name
	if how.nested {
		subject = fmt.Sprintf("%s may call %s, which", a.CalleeText(a.fr, a.c), name)
	}
	isQuiet := a.isQuiet(id, how)
	if t := a.Root.Type; t != nil && t.Changers[id] && (how.nested || how.later || contract == nil || !contract.Trusted) {
		a.Forbid(a.fr, a.st, finding.TypeRun, subject+" may change a "+t.Name()+" in code that is not checked here",
			finding.Note{Text: "call it yourself, before this function returns"})
		return true
	}
	// Such an operation comes here directly only if its handle is not one that it stands for.
	if a.DependsOnHandle(contract) && !how.nested && !a.bypassesInterface(id) {
		contract = nil
	} else if f, ok := a.hiddenOperation(a.fr, id, subject); ok && !(isQuiet && a.operatesOnItsOwn(id)) {
		if !a.IsEvaluating() {
			a.Ledger.Forbid(a.st.Path.Cond, f)
		}
		return true
	}
	if catalog.VouchedFor(contract) {
		return true
	}
	if chain := a.ChainToEntry(id); chain != nil && !how.nested {
		a.Forbid(a.fr, a.st, finding.HiddenOp, subject+" starts a component in code that is not checked here",
			append(a.ChainNotes(id, chain), finding.Note{Text: "call the entry yourself, from a component with a clause for it"})...)
	}
	if summary := a.Effects.Lookup(id); summary != nil && summary.Quiet && library.PackageHas(id.Package(), library.HasDefaultLog) {
		a.RestOn(a.fr, "the default logger does no more than log")
	}
	a.refuseHiddenPrecondition(id, subject)
	a.callMadeCodeBelow(id, how)
	if isQuiet {
		return false
	}
	a.hideBelow(id)
	if a.c.Ignore != nil {
		return false
	}
	if a.Observes() {
		a.checkSources(id, subject, 0)
	} else if chain := a.ChainToIO(id); chain != nil || a.Effects.Lookup(id) == nil {
		notes := append(a.ChainNotes(id, chain), a.remedies(id, nil)...)
		a.Forbid(a.fr, a.st, finding.UnlistedIO, subject+" does I/O that the specification does not mention", notes...)
	}
	return false
}

// bypassesInterface reports whether a method that is an interface's operation is called through another interface.
func (a *Application) bypassesInterface(id effects.ID) bool {
	return a.IsInherited(id) && a.c.Common != nil && a.c.Common.IsInvoke() && a.Contracts[a.c.Common.Method.Origin().FullName()] == nil
}

// hiddenOperation returns a finding if a function that is not executed may perform an operation.
func (x *Summaries) hiddenOperation(fr *exec.Frame, id effects.ID, subject string) (finding.Finding, bool) {
	contract := x.Contracts[string(id)]
	var chain []effects.Call
	if x.LeavesToType(id) {
		return finding.Finding{}, false
	}
	if !catalog.IsUnverified(contract) && !catalog.NeedsToken(contract) && (contract != nil || !x.TakesGhostStep(id)) {
		chain = x.ChainToOp(id)
		if chain == nil || catalog.VouchedFor(contract) {
			return finding.Finding{}, false
		}
		contract = x.Contracts[string(chain[len(chain)-1].Callee)]
	}
	what := "operations"
	if contract != nil && contract.Performs != nil {
		what = contract.Performs.Op.Short()
	}
	remedy := "call it from checked code itself, with an //igloo:within contract if it is recursive, or make it an entry"
	if catalog.IsUnverified(contract) {
		remedy = "checked code may not reach " + x.NameIn(contract.Func) + ", which is unverified"
	} else if id.Package() != x.Pkg.Path() && x.Effects.Std(id) {
		remedy = "call the function that is the operation yourself, or give this one a contract with extern"
	}
	return x.Finding(fr, finding.HiddenOp, fmt.Sprintf("%s performs %s in code that is not checked here", subject, what),
		append(x.ChainNotes(id, chain), finding.Note{Text: remedy})...), true
}

// forbidUnknown reports a call of code that may do anything.
func (a *Application) forbidUnknown(call unknownCall) {
	if a.IsStale() {
		return
	}
	holder, method, message := call.holder, call.method, call.message
	contract := a.OpMethod(method)
	if listed := a.methodOf(holder, method); a.Observes() && listed != nil && a.ReadyMade[contract] && !library.FitsStreamMethod(listed) {
		contract = nil
	}
	if contract == nil && holder != nil && (a.c.Ignore != nil || a.Observes()) {
		contract = a.OperationBehind(holder, method)
	}
	if contract != nil {
		a.Forbid(a.fr, a.st, finding.HiddenOp, message+", and that may be the operation "+a.NameIn(contract.Func),
			finding.Note{Text: "call that method yourself, through the interface that has the contract, or wrap this call in a function with //igloo:performs"})
	} else if a.c.Ignore == nil {
		a.checkUnknown(call, 0)
	} else {
		a.Hide(a.c.Ignore, "unknown code: "+cmp.Or(method, "a function value"))
	}
}

// unknownCodeRuns forgets the root's arguments, which a closure or a caller's own type may hold.
// The method of an entry's argument is outside the run, and writes only what its type can reach.
func (a *Application) unknownCodeRuns(method string) {
	a.Reclaim(a.st)
	if method == "" || !a.Root.Contract.Entry {
		a.forgetArguments(a.unknownCode(), memory.Everything)
	}
}

// hideBelow records the I/O of a function that is not executed, under the call's directive or under those in its code.
func (a *Application) hideBelow(id effects.ID) {
	if len(a.Ignores) == 0 || a.IsStale() || !a.Effects.MayDoIO(id) {
		return
	}
	for _, piece := range a.PiecesOfIO(id) {
		if ignore := cmp.Or(piece.Ignore, a.c.Ignore); ignore != nil {
			a.Hide(ignore, piece.What)
		}
	}
}
