package calls

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// A contractCall is one call that is replaced by the callee's contract.
type contractCall struct {
	*Calls
	fr       *exec.Frame
	c        *exec.Call
	contract *spec.Contract
	name     string // for messages
	params   []logic.Value
	callee   *threads.Callee
	holders  []int            // for each role, the caller's component, or -1 for one that the call starts
	started  []logic.Instance // for each role, an instance in its initial state
}

// beginContract checks what a call needs. It returns no matches if the call cannot be made.
func (x *Calls) beginContract(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) (*contractCall, []chunks.Match) {
	k := x.newContractCall(fr, c, contract, x.NameIn(contract.Func))
	k.callee.LendLocks(st)
	if !k.lendComponents(st) {
		return k, nil
	}
	k.announceSteps(st)
	k.callee.CheckArgumentsAreStable(st)
	return k, k.proveRequires(st)
}

func (x *Calls) newContractCall(fr *exec.Frame, c *exec.Call, contract *spec.Contract, name string) *contractCall {
	k := &contractCall{Calls: x, fr: fr, c: c, contract: contract, name: name}
	for i, arg := range c.Args {
		k.params = append(k.params, logic.Value{Term: arg, Go: c.Types[i]})
	}
	k.callee = x.threads.NewCallee(fr, c, contract, name, k.params)
	return k
}

// ProvePrecondition requires what a function needs if code that is not executed calls it. The name is for messages.
func (x *Calls) ProvePrecondition(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract, name string) {
	k := x.newContractCall(fr, c, contract, name)
	if k.lendComponents(st) {
		k.proveRequires(st)
	}
}

func (k *contractCall) proveRequires(st *exec.State) []chunks.Match {
	requires := k.contract.Requires
	if k.OnlyInView[k.contract] {
		requires = nil
	}
	return k.steps.Consume(st, requires, k.Finding(k.fr, finding.Precondition, "the precondition of "+k.name+" may not hold"),
		func(st *exec.State) logic.Env { return logic.Env{Scope: k.scope(st, nil, nil)} }, k.c.Args)
}

// SpawnEntry starts an entry in a goroutine. It takes what its precondition names, and gives nothing back.
func (x *Calls) SpawnEntry(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State {
	if fn := c.Common.StaticCallee(); fn.Parent() != nil {
		c = c.Capturing(fn, x.capturedBy(c.Callee, x.Plan.Regions.OfFunc(fn)))
	}
	k, matches := x.beginContract(fr, st, c, contract)
	if len(matches) == 0 {
		return nil
	}
	if catalog.UsesChunks(contract.Requires) {
		st.Chunks = x.Engine.Settle(chunks.Worlds(matches))
	}
	if !slices.ContainsFunc(c.Types, memory.HoldsRefs) {
		x.summaries.ApplyEntry(fr, st, c, contract, true)
		return st
	}
	return x.threads.Start(fr, st, c, "", func(top *exec.Frame, child *exec.State) *exec.State {
		k.callee.CheckArgumentsAreStable(child)
		x.summaries.ApplyEntry(top, child, c, contract, false)
		return child
	})
}

// CallContract replaces a call by its contract: it proves the precondition, forgets what the callee may write, and assumes the rest.
func (x *Calls) CallContract(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State {
	if catalog.IsUnverified(contract) {
		x.Forbid(fr, st, finding.HiddenOp, x.NameIn(contract.Func)+" is unverified, so checked code may not call it",
			finding.Note{Span: contract.Span, Text: "remove its directive, so that it is checked here, or call it from outside the entry"})
		return x.summaries.ApplyUnknown(fr, st, c)
	}
	if hooks := x.Hooks.Heirs[contract]; slices.ContainsFunc(hooks, func(hook *spec.Contract) bool { return !catalog.SamePerforms(hook.Performs, contract.Performs) }) {
		x.Forbid(fr, st, finding.Unsupported, x.NameIn(contract.Func)+" is put into hooks of several operations, and it is not clear which this call is",
			finding.Note{Text: "call it through one of them, such as " + x.NameIn(hooks[0].Func)})
	}
	if x.IsClientCall(contract) {
		return x.callClient(fr, st, c, contract)
	}
	return x.applyContract(fr, st, c, contract)
}

func (x *Calls) applyContract(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State {
	if after, ok := x.newContractCall(fr, c, contract, x.NameIn(contract.Func)).executeInstead(st); ok {
		return after
	}
	k, matches := x.beginContract(fr, st, c, contract)
	if len(matches) == 0 {
		return nil
	}
	st = k.checkHandleNotNil(st)
	if st == nil {
		return nil
	}
	if !k.isOutside() {
		x.NoteOpaqueCall(st, contract.Func)
	}
	k.callee.OutlastCall(st)
	if contract.Performs != nil && x.IsClientCall(contract) {
		x.summaries.RunBeforeSending(fr, st, c, contract)
	}
	before, held := k.scope(st, nil, nil), st.Chunks
	var op *steps.Operation
	if performs := contract.Performs; performs != nil {
		if catalog.UsesChunks(contract.Requires) || catalog.UsesChunks(contract.Ensures) {
			x.Unsupported(fr, st, "a contract with both performs and permissions", "keep one of the two")
		}
		k.checkForeseen(st)
		var outputs []*term.Term
		x.threads.Locks.WatchReads(fr, st, func() { outputs = k.outputsOf(st, performs, matches[0].Env.In(before)) })
		k.tellFromNewHandles(st, outputs)
		op = x.steps.Attempt(fr, st, performs.Op, outputs, x.Here(fr))
	}
	if catalog.UsesChunks(contract.Requires) {
		st.Chunks = x.Engine.Settle(chunks.Worlds(matches))
	}
	st = k.touchMemory(st, matches)
	if st == nil {
		return nil
	}
	results, returned := x.Unpack(st.Result, c.Results), x.Ledger.Here(st.Path.Cond)
	if last := len(results) - 1; x.ReadyMade[contract] && last >= 0 && gotype.IsError(results[last].Go) && k.callsSystem() {
		x.Promise(st, x.B.Eq(x.MakerOf(results[last].Term), x.B.Int(0)))
	}
	k.returnComponents(st)
	after := k.scope(st, results, before)
	if op != nil {
		k.completeOperation(st, op, matches[0].Env.In(after))
		after = k.scope(st, results, before)
	}
	after = k.ensuresScope(after)
	if moves := catalog.UsesChunks(contract.Requires) || catalog.UsesChunks(contract.Ensures); after != nil && (moves || !x.IsSketch()) {
		matches, facts := x.Engine.Produce(matches, contract.Ensures, after)
		x.Assume(st, facts)
		if moves {
			st.Chunks = x.Engine.Settle(x.Engine.Prune(chunks.Worlds(matches), held))
		}
	}
	k.noteAssumed(st, returned)
	if slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return catalog.IsPart(role) && (!role.Shared || contract.Trusted) }) {
		x.threads.Interfere(fr, st)
	}
	return st
}

// callsSystem reports whether the callee is code of os or net, which makes its own errors.
func (k *contractCall) callsSystem() bool {
	path := effects.ID(k.contract.Func).Package()
	return library.PackageHas(path, library.OwnsHandles) && !slices.ContainsFunc(k.c.Types, memory.IsInterface)
}

func (k *contractCall) scope(st *exec.State, results []logic.Value, old *exec.Scope) *exec.Scope {
	s := &exec.Scope{Run: k.Run, At: st.Clone(), Params: k.params, Results: results, Before: old, Closure: k.c.Closure}
	for i, holder := range k.holders {
		inst := k.started[i]
		if holder >= 0 {
			inst = st.Components[holder]
		}
		inst.Alias = k.contract.Roles[i].Alias
		s.Instances = append(s.Instances, inst)
	}
	return s
}

// isOutside reports whether the callee is part of the environment. Unknown code behind an interface is, if it takes no steps.
func (k *contractCall) isOutside() bool {
	isHook := k.c.Common != nil && k.c.Common.IsInvoke() && len(k.c.Args) > 0 && k.c.Args[0].Sort == k.M.Any && k.FuncOf(effects.ID(k.contract.Func)) == nil &&
		!slices.ContainsFunc(k.M.Targets(k.c.Args[0]), func(r memory.Region) bool { return k.Plan.Regions.Code(r).Payload != nil })
	return k.IsOutside(k.contract.Func) || (isHook || k.contract.Hook) && len(k.contract.Roles) == 0 && !catalog.UsesChunks(k.contract.Requires)
}

func (k *contractCall) origin() proof.Origin {
	remedy := "add an //igloo:ensures to " + k.name + " that states the missing fact"
	if k.Externs[k.contract] && !k.ReadyMade[k.contract] {
		remedy = "add an ensures line to the extern of " + k.name + " that states the missing fact"
	}
	return proof.Origin{
		Text: "what " + k.name + " returns and changes is known only through its contract", Span: k.Here(k.fr),
		Remedy: remedy,
	}
}

func (k *contractCall) completeOperation(st *exec.State, op *steps.Operation, env logic.Env) {
	performs := k.contract.Performs
	inputs, happened := k.Logic.EvalAll(performs.Inputs, env), k.B.True
	if performs.If != nil {
		happened = k.Logic.Eval(performs.If, env)
	}
	if performs.Maybe {
		// Where it happened in spite of the failure, the results say nothing of its inputs.
		done := k.Ledger.From(proof.Origin{Exact: true})
		for i, unseen := range k.Logic.UnknownInputs(k.World.Op(performs.Op)) {
			inputs[i] = k.B.Ite(happened, inputs[i], unseen)
		}
		op.Claimed, happened = happened, k.B.Or(happened, k.M.Choice("happened"))
		done()
	}
	before := k.Ledger.Here(k.B.And(st.Path.Cond, happened))
	k.noteNewHandles(st, inputs)
	k.steps.Complete(st, op, inputs, happened)
	if performs.If != nil {
		k.noteWhere(before, k.World.Op(performs.Op))
	}
}

// touchMemory applies what the callee does to memory, and whether it may panic. It leaves unknown results in the state.
func (k *contractCall) touchMemory(st *exec.State, matches []chunks.Match) *exec.State {
	listed := k.callee.LockedCells()
	var accesses []chunks.Access
	for _, match := range matches {
		for _, access := range match.Accesses {
			listed, accesses = append(listed, k.M.Cells(access.Pointer, access.Type)...), append(accesses, access)
		}
	}
	origin := k.origin()
	origin.Exact = k.contract.Performs != nil && !slices.ContainsFunc(k.c.Types, memory.HoldsRefs)
	if k.contract.Performs != nil {
		origin.Text, origin.Remedy, origin.Free = "", "", k.ReadyMade[k.contract]
	}
	pick, answered := k.PickAnswer(st, k.name, k.c)
	if k.isOutside() && !origin.Exact && !origin.Free {
		origin.Pick, pick.Blind = pick, len(k.contract.Ensures) == 0
	}
	a := k.summaries.NewApplication(k.fr, st, k.c, listed)
	hidden := k.callee.ProtectedCells()
	done := k.Ledger.From(origin)
	a.ApplyContract(k.contract, k.params, hidden, accesses)
	done()
	if k.contract.Performs != nil {
		origin.Exact, origin.Pick = true, nil
	}
	done = k.Ledger.From(origin)
	result := a.Result()
	done()
	answered(result)
	// A callee that panics does not give back what it was lent.
	lent := slices.Clone(st.Components)
	for _, holder := range k.holders {
		if holder >= 0 {
			st.Components[holder] = k.Logic.Later(st.Components[holder], k.mayPerform(st.Components[holder].Decl))
			st.Components[holder].Held = k.B.False
		}
	}
	st = a.Finish(k.name)
	if st != nil {
		st.Components, st.Result = lent, result
	}
	return st
}
