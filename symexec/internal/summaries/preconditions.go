package summaries

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A function with a precondition that checked code gives to a library is called on that code's behalf, with arguments
// that are not known. Only net/http is trusted to meet the preconditions of its handlers.

// A callback is a function that code which is not executed may call.
type callback struct {
	contract  *spec.Contract
	signature *types.Signature
	receiver  *term.Term // if it is known
	later     bool
}

func (a *Application) notePrecondition(fn *ssa.Function, target memory.Target, site callbackSite) {
	object, ok := fn.Object().(*types.Func)
	if contract := a.ContractOf(fn); !ok && contract != nil && len(contract.Requires) > 0 && !catalog.NeedsToken(contract) && !a.serves && !site.how.vouched {
		a.Forbid(a.fr, a.st, finding.Precondition, a.CalleeText(a.fr, a.c)+" may call a function literal whose precondition may not hold",
			finding.Note{Span: contract.Requires[0].Span, Text: "test the condition in its body, in place of the line"})
	}
	if !ok {
		return
	}
	var receiver *term.Term
	if len(fn.FreeVars) == 1 && target.Payload.Value != nil {
		receiver = a.B.Get(target.Payload.Value, 0, 0)
	}
	a.noteCallback(object, receiver, site)
}

func (a *Application) notePreconditionOfMethod(id effects.ID, target memory.Target, site callbackSite) {
	t := a.Plan.Regions.Code(target.Code).Type
	if t == nil || a.Contracts[string(id)] == nil {
		return
	}
	for _, method := range a.MethodsOf(t) {
		if effects.FuncID(method) == id && types.Identical(gotype.ReceiverOf(method), t) {
			a.noteCallback(method, target.Payload.Value, site)
		} else if effects.FuncID(method) == id {
			a.noteCallback(method, nil, site)
		}
	}
}

func (a *Application) noteCallback(fn *types.Func, receiver *term.Term, site callbackSite) {
	contract := a.Contracts[string(effects.FuncID(fn))]
	if contract == nil || len(contract.Requires) == 0 || catalog.NeedsToken(contract) || catalog.UsesChunks(contract.Requires) || a.serves || site.how.vouched && !site.how.onlyOwn {
		return
	}
	if noted := (callback{contract, fn.Signature(), receiver, site.how.later}); !slices.Contains(a.preconditions, noted) {
		a.preconditions = append(a.preconditions, noted)
	}
}

// refuseHiddenPrecondition reports a function of another package that is not executed, and makes a call
// that has a precondition. The search then tries the function's body.
func (a *Application) refuseHiddenPrecondition(id effects.ID, subject string) {
	if a.IsEvaluating() || id.Package() == a.Pkg.Path() || a.Effects.Std(id) || a.Contracts[string(id)] != nil {
		return
	}
	chain := a.ChainToPrecondition(id)
	if chain == nil {
		return
	}
	callee := string(chain[len(chain)-1].Callee)
	a.Forbid(a.fr, a.st, finding.Precondition, fmt.Sprintf("%s calls %s in code that is not checked here, so its precondition may not hold", subject, a.NameIn(callee)),
		append(a.ChainNotes(id, chain), finding.Note{Text: "give the function that makes the call a contract, so that it is checked by itself"})...)
}

// provePreconditions runs once the call's effects are applied, when all that may change before a callback is unknown.
func (a *Application) provePreconditions(st *exec.State) {
	for i, noted := range a.preconditions {
		c := &exec.Call{Context: a.Plan.Within(a.c.Context, "precondition", i), ByLibrary: true}
		for param := range noted.signature.Params().Variables() {
			c.Args, c.Types = append(c.Args, a.M.Unknown(param.Name(), param.Type(), memory.Anywhere)), append(c.Types, param.Type())
		}
		if receiver := noted.signature.Recv(); receiver != nil && noted.receiver != nil {
			c = c.On(noted.receiver, receiver.Type())
		} else if receiver != nil {
			c = c.On(a.M.Unknown("receiver", receiver.Type(), memory.Anywhere), receiver.Type())
		}
		called := a.Narrow(st.Clone(), a.M.Choice("called"))
		if noted.later && noted.receiver != nil { // the run goes on meanwhile
			called.Heap.Forget(called.Heap.Explore(a.view(), a.M.OperandOf(noted.receiver, c.Types[0])).Areas, memory.Everything, memory.Anywhere)
		}
		if !a.IsEvaluating() {
			name := fmt.Sprintf("%s, which %s may call,", a.NameIn(noted.contract.Func), a.CalleeText(a.fr, a.c))
			a.calls.ProvePrecondition(a.fr, called, c, noted.contract, name)
		}
	}
	a.preconditions = nil
}
