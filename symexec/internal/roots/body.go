package roots

import (
	"fmt"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// execute runs the root once, and leaves its obligations in the ledger.
func (x *Execution) execute() {
	r := x.Root
	st, params := x.enter()
	top := &exec.Frame{}
	if r.Type != nil && r.Type.ZeroOnly {
		x.subject.CheckZero(top, st)
		return
	}
	c := &exec.Call{Context: x.Plan.Within(nil, r.Fn, 0), Args: params[:len(r.Params())], Results: r.Fn.Signature.Results(), Deferred: true}
	if r.Wraps {
		c.Ignore = exec.TrustedIO
	}
	for _, param := range r.Params() {
		c.Types = append(c.Types, param.Type())
	}
	if r.Type != nil && r.Fn == x.SSA.Func("init") {
		c.Ignore = exec.TrustedIO
	}
	if own := x.ContractOf(r.Fn); r.Inherits() || r.Type != nil && own != nil && own.Trusted {
		st = x.calls.CallFunction(top, st, c, r.Fn, params[len(r.Params()):])
		if st != nil {
			x.leave(top, st, r.Span)
		}
		return
	}
	// Each return is checked by itself, so that a finding names the one that is wrong.
	fr := x.NewFrame(top, c, r.Fn)
	x.instructions.RunBody(fr, st, params[len(r.Fn.Params):])
	for i, exit := range fr.Returns {
		x.leave(top, exit, fr.Exits[i])
		x.steps.AnswerImplicitly(top, exit, fr.Exits[i])
	}
	for _, failed := range fr.Panics {
		x.threads.LeaveRunning(failed, r.Span)
	}
}

// enter returns the state in which the root's precondition holds, and its parameters, then its captured variables.
func (x *Execution) enter() (*exec.State, []*term.Term) {
	b, m, contract := x.B, x.M, x.Root.Contract
	done := x.Ledger.From(proof.Origin{Exact: true})
	given := func(class memory.Class) memory.Set {
		switch {
		case class == memory.ParamClass && !contract.Entry && slices.ContainsFunc(contract.Roles, catalog.IsShared):
			// As behind an interface, since a lock in the arguments may keep such a value.
		case class != memory.CodeClass:
			return memory.SetOf(memory.Nil, memory.Args, memory.UnknownCode)
		case contract.Entry:
			return memory.SetOf(memory.Nil, memory.Boxed, memory.UnknownCode)
		}
		return memory.Anywhere // callers vouch only for the memory that the parameters' types show
	}
	st := &exec.State{
		Path: &exec.Path{Cond: b.True}, Heap: m.NewHeap(given), Chunks: x.Engine.Empty(), View: threads.NewView(),
		Unwinding: exec.Unwinding{ // the root may be a deferred call
			Panicking: m.Choice("panicking"), PanicValue: m.Unknown("panic", gotype.Any, memory.SetOf(memory.UnknownCode, memory.Shared)), Exiting: b.False,
		},
	}
	x.Entry = &exec.Scope{Run: x.Run, Closure: exec.NewClosure(x.Root.Fn)}
	var params []*term.Term
	for i, param := range x.Root.Params() {
		value := x.asRequired(m.NewShape(param.Name(), param.Type(), given).At(), i)
		params, x.Entry.Params = append(params, value), append(x.Entry.Params, logic.Value{Term: value, Go: param.Type()})
	}
	for _, captured := range x.Root.Fn.FreeVars {
		params = append(params, x.capture(st, captured, given))
	}
	done()
	if x.Root.Method != nil {
		x.Entry.Params[0] = logic.Value{Term: m.Box(params[0], x.Root.Params()[0].Type()), Go: x.Root.Method.Signature().Recv().Type()}
	}
	x.assumeClaims()
	x.threads.LendArguments(st)
	x.AllocateBorrowed(st)
	x.instructions.InitConstants(st)
	x.threads.StartRoot(st)
	x.Entry.At = st.Clone()
	for _, role := range contract.Roles {
		if !x.Root.Type.Has(role) {
			st.Components = append(st.Components, x.instanceFor(role, x.Entry))
		}
	}
	x.subject.Enter(st, params)
	x.Entry.At = st.Clone()
	x.Entry.Instances = slices.Clone(st.Components)
	done = x.Ledger.From(proof.Origin{Exact: !catalog.UsesChunks(contract.Requires)})
	matches, facts := x.Engine.Produce(x.Engine.Begin(st.Chunks, logic.Env{}), contract.Requires, x.Entry)
	done()
	x.Assume(st, facts)
	st.Chunks, x.Env, x.afterEntry = chunks.Worlds(matches), matches[0].Env, x.Ledger.Here(x.Logic.Instances(contract.Requires, matches[0].Env))
	x.threads.ShareFromStart(st)
	x.GuardFootprint(st, matches[0].Accesses)
	x.GuardModifies(st)
	return st, params
}

// capture returns the address of a variable that the root captures. One that never changes is like a parameter.
// Any other is memory of the arguments, or for an entry memory that other code may write at any time.
func (x *Execution) capture(st *exec.State, variable *ssa.FreeVar, given func(memory.Class) memory.Set) *term.Term {
	m, t := x.M, memory.Elem(variable.Type())
	if gossa.IsSettled(variable) {
		value, address := m.NewShape(variable.Name(), t, given).At(), st.Heap.Allocate(x.Plan.Regions.Object(variable))
		st.Heap.Store(address, t, value, x.B.True)
		x.Entry.Params = append(x.Entry.Params, logic.Value{Term: value, Go: t})
		return address
	}
	region := memory.Args
	if x.Root.Contract.Entry {
		region = memory.Shared
	}
	defer x.Ledger.From(proof.Origin{
		Text: variable.Name() + " is assigned after the literal is made, or its address is taken", Span: x.SpanAt(variable.Pos()),
		Remedy: "copy it to a variable that is set only once",
	})()
	address := m.Unknown(variable.Name(), variable.Type(), memory.SetOf(region))
	x.Entry.Params = append(x.Entry.Params, logic.Value{Term: address, Go: variable.Type()})
	return address
}

// instanceFor returns the component of a role: in its initial state for implements, in any for within.
func (x *Execution) instanceFor(role *spec.Role, at *exec.Scope) logic.Instance {
	inst := x.Logic.Start(x.World.Component(role.Component), role.Alias, x.Logic.EvalAll(role.Args, logic.Env{Scope: at}))
	isDescribed := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, x.Root.Contract.Requires...)
	if !role.Starts && role.Shared && !isDescribed && x.Narrows() {
		x.NoteDecision(x.B.True, role.Span, role.Component.Short()+" is in its initial state")
	} else if !role.Starts {
		defer x.Ledger.From(proof.Origin{
			Exact: isDescribed,
			Text:  "nothing is known of the state at entry but what requires says", Span: role.Span,
			Remedy: "add //igloo:requires with what this function needs of the state",
		})()
		for i, v := range inst.Decl.State {
			if v.Name != catalog.Answered {
				inst.State[i] = x.Logic.Unknown(v.Name, v.Type)
			}
		}
	}
	return inst
}

// leave checks the postcondition at one return.
func (x *Execution) leave(top *exec.Frame, st *exec.State, at source.Span) {
	contract := x.Root.Contract
	results := x.Unpack(st.Result, x.Root.Fn.Signature.Results())
	obligation := func(message string) finding.Finding {
		f := x.Finding(top, finding.Postcondition, message)
		f.Span = at
		return f
	}
	x.threads.CheckLeftRunning(top, st, at)
	x.subject.Leave(top, st, results, at)
	for i, inst := range st.Components {
		if !contract.Roles[i].Starts {
			x.Ledger.Require(st.Path.Cond, proof.Obligation{
				Goal: inst.Held, Finding: obligation(fmt.Sprintf("the token of %s may be lost here, after a panic", inst.Decl.Name.Short())),
			})
		}
	}
	x.steps.Consume(st, contract.Ensures, obligation("the postcondition may not hold here"), func(st *exec.State) logic.Env {
		return x.Env.In(&exec.Scope{Run: x.Run, At: st.Clone(), Params: x.Entry.Params, Results: results, Instances: slices.Clone(st.Components), Before: x.Entry, Closure: x.Entry.Closure})
	}, exec.TermsOf(results))
	var handedBack []memory.Operand
	for i, v := range slices.Concat(x.Entry.Params, results) {
		if i == 0 && x.Root.Method != nil { // the receiver was handed in as the interface
			continue
		}
		handedBack = append(handedBack, x.M.OperandOf(v.Term, v.Go))
	}
	x.summaries.RefuseHandedBack(top, st, handedBack, at)
}

// assumeClaims makes every axiom and lemma a fact. A lemma that is not proved is a finding of its own package.
func (x *Execution) assumeClaims() {
	for _, pkg := range x.World.Sorted() {
		for _, claim := range pkg.Claims {
			x.M.Note(x.Logic.Eval(claim.Body, logic.Env{}))
		}
	}
}
