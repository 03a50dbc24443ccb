package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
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

func (a *application) notePrecondition(fn *ssa.Function, target memory.Target, site callbackSite) {
	object, ok := fn.Object().(*types.Func)
	if !ok {
		return
	}
	var receiver *term.Term
	if len(fn.FreeVars) == 1 && target.Payload.Value != nil {
		receiver = a.b.Get(target.Payload.Value, 0, 0)
	}
	a.noteCallback(object, receiver, site)
}

func (a *application) notePreconditionOfMethod(id effects.ID, target memory.Target, site callbackSite) {
	t := a.plan.regions.Code(target.Code).Type
	if t == nil || a.contracts[string(id)] == nil {
		return
	}
	for _, method := range a.methodsOf(t) {
		if effects.FuncID(method) == id && types.Identical(receiverOf(method), t) {
			a.noteCallback(method, target.Payload.Value, site)
		} else if effects.FuncID(method) == id {
			a.noteCallback(method, nil, site)
		}
	}
}

func (a *application) noteCallback(fn *types.Func, receiver *term.Term, site callbackSite) {
	contract := a.contracts[string(effects.FuncID(fn))]
	if contract == nil || len(contract.Requires) == 0 || needsToken(contract) || usesChunks(contract.Requires) || a.serves || site.how.vouched && !site.how.onlyOwn {
		return
	}
	if noted := (callback{contract, fn.Signature(), receiver, site.how.later}); !slices.Contains(a.preconditions, noted) {
		a.preconditions = append(a.preconditions, noted)
	}
}

// provePreconditions runs once the call's effects are applied, when all that may change before a callback is unknown.
func (a *application) provePreconditions(st *state) {
	for i, noted := range a.preconditions {
		c := &call{context: a.plan.within(a.c.context, "precondition", i), byLibrary: true}
		for param := range noted.signature.Params().Variables() {
			c.args, c.types = append(c.args, a.m.Unknown(param.Name(), param.Type(), memory.Anywhere)), append(c.types, param.Type())
		}
		if receiver := noted.signature.Recv(); receiver != nil && noted.receiver != nil {
			c = c.on(noted.receiver, receiver.Type())
		} else if receiver != nil {
			c = c.on(a.m.Unknown("receiver", receiver.Type(), memory.Anywhere), receiver.Type())
		}
		k := a.newContractCall(a.fr, c, noted.contract)
		k.name = fmt.Sprintf("%s, which %s may call,", k.name, a.calleeText(a.fr, a.c))
		called := a.narrow(st.clone(), a.m.Choice("called"))
		if noted.later && noted.receiver != nil { // the run goes on meanwhile
			called.heap.Forget(called.heap.Explore(a.view(), a.m.OperandOf(noted.receiver, c.types[0])).Areas, memory.Everything, memory.Anywhere)
		}
		if a.silent == 0 && k.lendComponents(called) {
			k.proveRequires(called)
		}
	}
	a.preconditions = nil
}

// reachesPrecondition reports whether a function leads to a call whose precondition only its execution can prove.
func (p *program) reachesPrecondition(fn *ssa.Function) bool {
	reaches := false
	p.eachReached(fn, false, func(_ *ssa.Function, contract *spec.Contract, _ []ssa.Instruction) bool {
		reaches = contract != nil && len(contract.Requires) > 0 && !needsToken(contract) && !p.readyMade[contract]
		return reaches
	})
	return reaches
}
