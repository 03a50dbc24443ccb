package calls

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// callClient calls a function of a client library, such as pgx, by the contract that its pack gives it.
func (x *Calls) callClient(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State {
	client := x.Clients[contract]
	if client.Kind == packs.Detour {
		x.refuseDetour(fr, st, c, contract)
		return x.summaries.ApplyUnknown(fr, st, c)
	}
	if contract.Performs != nil && catalog.MethodName(effects.ID(contract.Func)) != "" {
		if outer, isPart := x.embedders[c.Args[0]]; isPart {
			c = onOuter(c, outer)
		} else if _, isFunc := memory.Under(c.Types[0]).(*types.Signature); isFunc {
			x.Unsupported(fr, st, "a method value of a client that is not known here", "call the method on the client itself")
		}
		contract = x.contractOn(c.Types[0], contract)
		if memory.IsInterface(c.Types[0]) && x.M.Targets(c.Args[0]).Has(memory.UnknownCode) {
			x.RestOn(fr, packs.AssumedOfTypes)
		}
		if x.Queued[contract] != nil && memory.IsInterface(c.Types[0]) {
			x.RestOn(fr, "a client whose type is unknown sends each command at once, and is no pipeline")
		}
	}
	if contract.Performs != nil {
		for _, assumption := range x.AssumedAt(contract) {
			x.RestOn(fr, assumption.Text)
		}
	}
	st = x.applyContract(fr, st, c, contract)
	if st != nil {
		for _, result := range x.Unpack(st.Result, c.Results) {
			x.noteClientInterface(result.Term, result.Go, nil)
		}
	}
	return st
}

// noteClientCall lists what a call of a client's function rests on, be it an operation or not.
func (x *Calls) noteClientCall(fr *exec.Frame, called *types.Func) {
	if called != nil {
		for _, text := range x.AssumedOfCall(effects.FuncID(called)) {
			x.RestOn(fr, text)
		}
	}
}

// refuseBelied refuses a step whose own data shows that an assumption is false.
func (k *contractCall) refuseBelied(st *exec.State, outputs []*term.Term) {
	for _, assumption := range k.AssumedAt(k.contract) {
		data, _ := outputs[len(outputs)-1].StringValue()
		if slices.ContainsFunc(assumption.Belies, func(start string) bool { return strings.HasPrefix(data, start) }) {
			k.Forbid(k.fr, st, finding.HiddenOp, fmt.Sprintf("%s sends %q, and so may perform %s with no step that shows it", k.CalleeText(k.fr, k.c), data, assumption.IfNamed.Short()),
				finding.Note{Text: "use a function that its pack makes that operation"})
		}
	}
}

func (x *Calls) refuseDetour(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) {
	remedy := "use a function that its pack makes an operation, or say what this one does with extern"
	if extern := x.Clients[contract].Typed().Externs[contract.Func]; extern != nil && extern.Performs != nil {
		remedy = "give the component a clause for igloo." + extern.Performs.Op.Short() + ", which is what this call performs"
	}
	x.Forbid(fr, st, finding.HiddenOp, fmt.Sprintf("%s may perform %s, or give a way to, with no step that shows it", x.CalleeText(fr, c), contract.Performs.Op.Short()),
		finding.Note{Text: remedy})
}

// contractOn returns a method's contract for a receiver of type t, which may be one that only queues.
func (x *Calls) contractOn(t types.Type, contract *spec.Contract) *spec.Contract {
	if queued := x.Queued[contract]; queued != nil && onlyQueues(x.Clients[contract].Client, t) {
		return queued
	}
	return contract
}

// onlyQueues tells a queue by the method that sends it, so that an interface which embeds one is a queue too.
func onlyQueues(client *packs.Client, t types.Type) bool {
	return !slices.ContainsFunc(client.QueueMethods, func(name string) bool { return types.NewMethodSet(t).Lookup(nil, name) == nil })
}

func (x *Calls) isClientMethod(method *types.Func) bool {
	return x.IsClientCall(x.Contracts[method.Origin().FullName()])
}

// A clientValue is known to have one of a client's interfaces, on a path or, if that is nil, on all.
type clientValue struct {
	iface types.Type
	path  *exec.Path
}

// noteClientInterface remembers that a value has one of a client's interfaces, so that it is still the library's
// behind an interface of the user's, as a transaction is in the code that sqlc generates.
func (x *Calls) noteClientInterface(value *term.Term, t types.Type, path *exec.Path) {
	if memory.IsInterface(t) && slices.ContainsFunc(slices.Collect(t.Underlying().(*types.Interface).Methods()), x.isClientMethod) {
		x.clientValues[value] = append(x.clientValues[value], clientValue{t, path})
	}
}

func (v clientValue) holdsOn(path *exec.Path) bool {
	for path != nil && path != v.path {
		path = path.Parent
	}
	return path == v.path
}

// asClientCall returns a call through the user's interface as one through the client's that its value is known to have.
func (x *Calls) asClientCall(st *exec.State, c *exec.Call) *exec.Call {
	if !c.Common.IsInvoke() || x.externOf(c) != nil {
		return c
	}
	for _, known := range x.clientValues[c.Callee] {
		if method := x.clientMethod(known.iface, c.Common.Method); method != nil && known.holdsOn(st.Path) {
			common, through := *c.Common, *c
			common.Value, common.Method, through.Common = ssa.NewConst(nil, known.iface), method, &common
			return &through
		}
	}
	return c
}

// clientMethod returns an interface's method of the same name as another, if a client's pack gives it a contract.
func (x *Calls) clientMethod(iface types.Type, like *types.Func) *types.Func {
	object, _, _ := types.LookupFieldOrMethod(iface, false, like.Pkg(), like.Name())
	if method, ok := object.(*types.Func); ok && x.isClientMethod(method) {
		return method
	}
	return nil
}

// ConvertClientValue puts a value behind another interface. That is refused where its calls could then pass for other
// operations, as those of a pipeline would for commands that are sent.
func (x *Calls) ConvertClientValue(fr *exec.Frame, st *exec.State, value *term.Term, from, to types.Type) {
	if len(x.Clients) == 0 || memory.Generic(from) || memory.Generic(to) {
		return
	}
	x.noteClientInterface(value, from, st.Path)
	opBehind := func(t types.Type, like *types.Func) spec.Name {
		if method := x.clientMethod(t, like); method != nil {
			if performs := x.contractOn(t, x.Contracts[method.Origin().FullName()]).Performs; performs != nil {
				return performs.Op
			}
		}
		return ""
	}
	for method := range from.Underlying().(*types.Interface).Methods() {
		op, contract := opBehind(from, method), x.Contracts[method.Origin().FullName()]
		isQueue := x.Queued[contract] != nil && x.contractOn(from, contract) != x.contractOn(to, contract) // which an assertion could bring out again
		if op != "" && (isQueue || x.clientMethod(to, method) != nil && opBehind(to, method) != op) {
			x.Forbid(fr, st, finding.HiddenOp, fmt.Sprintf("behind %s, a call of %s would not be taken for %s, which it is",
				types.TypeString(to, (*types.Package).Name), method.Name(), op.Short()),
				finding.Note{Text: "keep the value's own type, " + types.TypeString(from, (*types.Package).Name)})
			return
		}
	}
}

// NoteEmbeddedFunc remembers the value around an unexported function with methods, such as the Client around the cmdable that has its Get.
func (x *Calls) NoteEmbeddedFunc(address, value *term.Term, t types.Type) {
	if outer, isPart := x.embedders[address]; isPart {
		if _, isFunc := memory.Under(t).(*types.Signature); isFunc {
			x.embedders[value] = outer
		}
	}
}

// outputsOf evaluates the outputs of an operation. In a client's extern, each(xs[0].f) is the seq of xs[i].f for all i.
func (k *contractCall) outputsOf(st *exec.State, performs *spec.Performs, env logic.Env) []*term.Term {
	if !k.IsClientCall(k.contract) {
		return k.Logic.EvalAll(performs.Outputs, env)
	}
	var outputs []*term.Term
	for _, output := range performs.Outputs {
		outputs = append(outputs, k.Logic.Eval(logic.Rewrite(output, func(e *spec.Expr) *spec.Expr {
			if e.Op == spec.Call && strings.HasPrefix(e.Decl.Short(), packs.Each) {
				return k.Logic.Pin(packs.Each, e.Type, k.Logic.ForEachElement(e.Args[0], e.Type, env))
			}
			return nil
		}), env))
	}
	k.refuseBelied(st, outputs)
	return outputs
}

// ensuresScope returns the scope in which a contract's ensures hold, or nil if they are not to be assumed. The bytes that an
// accessor lends are the message's own, which the run may have written. So they are known as they were when the entry began.
func (k *contractCall) ensuresScope(after *exec.Scope) *exec.Scope {
	if !k.summaries.LendsBytes(k.contract, k.c.Results) {
		return after
	} else if !k.Root.Contract.Entry {
		return nil
	}
	lent := *after
	lent.At = k.Entry.At
	return &lent
}
