package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A contractCall is one call that is replaced by the callee's contract.
type contractCall struct {
	*run
	fr       *frame
	c        *call
	contract *spec.Contract
	name     string
	params   []logic.Value
	holders  []int  // for each role, the caller's component, or -1 for one that the call starts
	locks    []lock // those that the callee takes for shared
	started  []logic.Instance
}

// beginContract checks what a call needs. It returns no matches if the call cannot be made.
func (x *run) beginContract(fr *frame, st *state, c *call, contract *spec.Contract) (*contractCall, []chunks.Match) {
	k := x.newContractCall(fr, c, contract)
	k.lendLocks(st)
	if !k.lendComponents(st) {
		return k, nil
	}
	k.announceSteps(st)
	k.checkArgumentsAreStable(st)
	return k, k.proveRequires(st)
}

func (x *run) newContractCall(fr *frame, c *call, contract *spec.Contract) *contractCall {
	k := &contractCall{run: x, fr: fr, c: c, contract: contract, name: x.nameIn(contract.Func)}
	for i, arg := range c.args {
		k.params = append(k.params, logic.Value{Term: arg, Go: c.types[i]})
	}
	return k
}

func (k *contractCall) proveRequires(st *state) []chunks.Match {
	return k.consume(st, k.contract.Requires, k.finding(k.fr, finding.Precondition, "the precondition of "+k.name+" may not hold"),
		func(st *state) logic.Env { return logic.Env{Scope: k.scope(st, nil, nil)} }, k.c.args)
}

// spawnEntry starts an entry in a goroutine. It takes what its precondition names, and gives nothing back.
func (x *run) spawnEntry(fr *frame, st *state, c *call, contract *spec.Contract) *state {
	k, matches := x.beginContract(fr, st, c, contract)
	if len(matches) == 0 {
		return nil
	}
	if usesChunks(contract.Requires) {
		st.chunks = x.engine.Settle(chunks.Worlds(matches))
	}
	if !slices.ContainsFunc(c.types, memory.HoldsRefs) {
		a := x.newApplication(fr, st, c, nil)
		args := a.arguments(nil, nil)
		a.settle(args, func() { a.apply(effects.ID(contract.Func), args, mode{vouched: true, later: true}) })
		return st
	}
	return x.start(fr, st, c, "", func(top *frame, child *state) *state {
		k.checkArgumentsAreStable(child)
		a := x.newApplication(top, child, c, nil)
		args := a.arguments(nil, nil)
		a.settle(args, func() { a.apply(effects.ID(contract.Func), args, mode{vouched: true}) })
		return child
	})
}

func (x *run) callContract(fr *frame, st *state, c *call, contract *spec.Contract) *state {
	if after, ok := x.newContractCall(fr, c, contract).executeInstead(st); ok {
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
	x.noteOpaqueCall(fr, st, contract.Func)
	k.outlastCall(st)
	before, held := k.scope(st, nil, nil), st.chunks
	var op *operation
	if performs := contract.Performs; performs != nil {
		if usesChunks(contract.Requires) || usesChunks(contract.Ensures) {
			x.unsupported(fr, st, "a contract with both performs and permissions", "keep one of the two")
		}
		var outputs []*term.Term
		x.watchReads(fr, st, func() { outputs = x.logic.EvalAll(performs.Outputs, matches[0].Env.In(before)) })
		op = x.attempt(fr, st, performs.Op, outputs, x.here(fr))
	}
	if usesChunks(contract.Requires) {
		st.chunks = x.engine.Settle(chunks.Worlds(matches))
	}
	st = k.touchMemory(st, matches)
	if st == nil {
		return nil
	}
	results, returned := x.unpack(st.result, c.results), x.ledger.Here(st.path.cond)
	if last := len(results) - 1; x.readyMade[contract] && last >= 0 && isError(results[last].Go) && k.callsSystem() {
		x.promise(st, x.b.Eq(x.makerOf(results[last].Term), x.b.Int(0)))
	}
	k.returnComponents(st)
	after := k.scope(st, results, before)
	if op != nil {
		k.completeOperation(st, op, matches[0].Env.In(after))
		after = k.scope(st, results, before)
	}
	if moves := usesChunks(contract.Requires) || usesChunks(contract.Ensures); moves || !x.isSketch() {
		matches, facts := x.engine.Produce(matches, contract.Ensures, after)
		x.assume(st, facts)
		if moves {
			st.chunks = x.engine.Settle(x.engine.Prune(chunks.Worlds(matches), held))
		}
	}
	k.noteBelief(st, returned)
	if slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return isPart(role) && (!role.Shared || contract.Trusted) }) {
		x.interfere(fr, st)
	}
	return st
}

// callsSystem reports whether the callee is code of os or net, which makes its own errors.
func (k *contractCall) callsSystem() bool {
	path := effects.ID(k.contract.Func).Package()
	return (path == "os" || path == "net") && !slices.ContainsFunc(k.c.types, memory.IsInterface)
}

func (k *contractCall) scope(st *state, results []logic.Value, old *scope) *scope {
	s := &scope{x: k.run, st: st.clone(), params: k.params, results: results, old: old}
	for i, holder := range k.holders {
		inst := k.started[i]
		if holder >= 0 {
			inst = st.components[holder]
		}
		inst.Alias = k.contract.Roles[i].Alias
		s.instances = append(s.instances, inst)
	}
	return s
}

// lendComponents finds the caller's instance for each within of the callee, and starts one for each implements.
func (k *contractCall) lendComponents(st *state) bool {
	for _, role := range k.contract.Roles {
		decl := k.World.Component(role.Component)
		args := k.logic.EvalAll(role.Args, logic.Env{Scope: k.scope(st, nil, nil)})
		holder := -1
		if role.Starts && (k.root.startsFreely() || k.c.byLibrary) {
			// Nothing checked calls this code, so it may start instances as unchecked code does.
		} else if role.Starts {
			k.complete(st, k.attempt(k.fr, st, role.Component, args, k.here(k.fr)), nil, k.b.True)
		} else {
			holder = k.holderOf(st, role, args)
			if holder < 0 {
				k.forbid(k.fr, st, finding.NoToken, fmt.Sprintf("%s runs within %s, whose token is not held here", k.name, decl.Name.Short()),
					finding.Note{Text: "call it from a function that implements the component, or that is within it too"})
				return false
			}
			k.requireSameInstance(st, role, st.components[holder], args)
			k.checkAlone(st, role, holder)
		}
		k.holders, k.started = append(k.holders, holder), append(k.started, k.logic.Start(decl, role.Alias, args))
	}
	k.checkOtherComponents(st)
	return true
}

// announceSteps tells the other goroutines of the steps that the callee may take.
func (k *contractCall) announceSteps(st *state) {
	for i, holder := range k.holders {
		if decl := k.started[i].Decl; holder >= 0 {
			k.announce(k.fr, st, decl, k.mayPerform(decl), k.locks...)
		}
	}
}

// checkAlone refuses a callee that was proved as the only part of a component, where others may step meanwhile.
func (k *contractCall) checkAlone(st *state, role *spec.Role, holder int) {
	decl := st.components[holder].Decl
	others, places := othersSteps(st, decl)
	others = slices.DeleteFunc(others, func(c *spec.Clause) bool {
		return slices.ContainsFunc(st.locks, func(l lock) bool {
			return l.held == k.b.True && slices.Contains(l.holders, holder) && slices.Contains(l.decl.Ops, c.Op)
		})
	})
	if len(others) > 0 && !role.Shared {
		k.forbid(k.fr, st, finding.Unstable, fmt.Sprintf("%s runs as the only part of %s, and another goroutine may step meanwhile", k.name, decl.Name.Short()),
			finding.Note{Span: places[others[0]], Text: others[0].Op.Short() + " is performed"}, finding.Note{Span: role.Span, Text: "write \"within shared\""})
	}
}

func (k *contractCall) holderOf(st *state, role *spec.Role, args []*term.Term) int {
	best, bestScore := -1, 0
	for i, inst := range st.components {
		if inst.Decl.Name != role.Component || slices.Contains(k.holders, i) {
			continue
		}
		score := 1
		if slices.Equal(inst.Args, args) {
			score += 2
		}
		if inst.Alias == role.Alias {
			score++
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func (k *contractCall) requireSameInstance(st *state, role *spec.Role, inst logic.Instance, args []*term.Term) {
	note := finding.Note{Span: role.Span, Text: "the contract is"}
	k.ledger.Require(st.path.cond, proof.Obligation{Goal: inst.Held, Finding: k.finding(k.fr, finding.NoToken,
		fmt.Sprintf("%s needs the token of %s, which may have been lost to a callee that panicked", k.name, inst.Decl.Name.Short()), note)})
	for i, arg := range args {
		k.ledger.Require(st.path.cond, proof.Obligation{Goal: k.b.Eq(arg, inst.Args[i]), Shown: k.shownParams, Finding: k.finding(k.fr, finding.Precondition,
			fmt.Sprintf("%s needs the %s whose %s is %s, and this instance may have another",
				k.name, inst.Decl.Name.Short(), inst.Decl.Params[i].Name, role.Args[i].Text), note)})
	}
}

// mayPerform returns the clauses of a component by which the callee may step.
func (k *contractCall) mayPerform(decl *spec.Component) []*spec.Clause {
	ops, known := k.opsOf(effects.ID(k.contract.Func))
	return slices.DeleteFunc(slices.Clone(decl.Clauses), func(clause *spec.Clause) bool {
		automatic := slices.ContainsFunc(k.started, func(inst logic.Instance) bool {
			return slices.ContainsFunc(logic.Clauses(inst.Decl, clause.Op), func(c *spec.Clause) bool { return c.Auto })
		})
		return known && !k.contract.Trusted && !ops[clause.Op] && !automatic
	})
}

// checkOtherComponents refuses a callee whose operations should also step a component that it is not in.
func (k *contractCall) checkOtherComponents(st *state) {
	lends := slices.ContainsFunc(k.holders, func(holder int) bool { return holder >= 0 })
	if !lends && !usesChunks(k.contract.Requires) {
		return
	}
	for i, inst := range st.components {
		if slices.Contains(k.holders, i) {
			continue
		}
		for _, clause := range k.mayPerform(inst.Decl) {
			allowed := usesChunks(k.contract.Requires) || slices.ContainsFunc(k.started, func(own logic.Instance) bool {
				return len(logic.Clauses(own.Decl, clause.Op)) > 0
			})
			if allowed {
				k.forbid(k.fr, st, finding.NotAllowed,
					fmt.Sprintf("%s may perform %s, which is a step of %s too", k.name, clause.Op.Short(), inst.Decl.Name.Short()),
					finding.Note{Span: k.contract.Span, Text: "add \"within " + inst.Decl.Name.Short() + "(...) as " + inst.Alias + "\" to its contract"})
				return
			}
		}
	}
}

// returnComponents forgets what the callee may have changed of the state. A performs changes it by its one step.
func (k *contractCall) returnComponents(st *state) {
	defer k.ledger.From(k.origin())()
	for i, holder := range k.holders {
		if decl := k.started[i].Decl; holder < 0 {
			k.started[i] = k.logic.Later(k.started[i], decl.Clauses)
		} else if k.contract.Performs == nil {
			clauses := k.mayPerform(decl)
			if others, _ := othersSteps(st, decl); k.contract.Roles[i].Shared {
				clauses = append(clauses, others...)
			}
			later, known := k.guarantee.Later(st.components[holder], clauses)
			k.assume(st, known)
			st.components[holder] = later
		}
	}
	if k.mayAnswer() {
		k.setAnswered(st, k.m.Choice("answered"))
	}
}

func (k *contractCall) origin() proof.Origin {
	return proof.Origin{
		Text: "what " + k.name + " returns and changes is known only through its contract", Span: k.here(k.fr),
		Remedy: "add an //igloo:ensures to " + k.name + " that states the missing fact",
	}
}

func (k *contractCall) completeOperation(st *state, op *operation, env logic.Env) {
	performs := k.contract.Performs
	inputs, happened := k.logic.EvalAll(performs.Inputs, env), k.b.True
	if performs.If != nil {
		happened = k.logic.Eval(performs.If, env)
	}
	if performs.Maybe {
		// Where it happened in spite of the failure, the results say nothing of its inputs.
		done := k.ledger.From(proof.Origin{Exact: true})
		for i, unseen := range k.logic.UnknownInputs(k.World.Op(performs.Op)) {
			inputs[i] = k.b.Ite(happened, inputs[i], unseen)
		}
		op.claimed, happened = happened, k.b.Or(happened, k.m.Choice("happened"))
		done()
	}
	before := k.ledger.Here(k.b.And(st.path.cond, happened))
	k.complete(st, op, inputs, happened)
	if performs.If != nil {
		k.noteWhere(before, k.World.Op(performs.Op))
	}
}

// checkArgumentsAreStable refuses memory that other code may write, since the callee's proof took it to stay put.
func (k *contractCall) checkArgumentsAreStable(st *state) {
	if k.contract.Trusted {
		return
	}
	isReclaimed := func(area memory.Area) bool {
		return area.Region == k.m.Borrowed && k.mayReclaim(effects.ID(k.contract.Func))
	}
	for i := range k.params {
		if areas, known := k.readable(st, i); k.contract.Entry && k.allowRaces(st, areas) {
			continue
		} else if !known || st.heap.AnyExposed(areas) || slices.ContainsFunc(areas, isReclaimed) {
			k.forbid(k.fr, st, finding.SharedMemory,
				fmt.Sprintf("%s of %s reaches memory that other code may write, and its proof assumes that none does", k.argumentText(k.fr, k.c, i), k.name),
				finding.Note{Text: "pass a copy, or remove the contract so that the function is checked in the context of this call"})
			return
		}
	}
}

// touchMemory applies what the callee does to memory, and whether it may panic. It leaves unknown results in the state.
func (k *contractCall) touchMemory(st *state, matches []chunks.Match) *state {
	var listed []memory.Cell
	for _, l := range k.locks {
		listed = append(listed, k.mutexCell(&l)...)
	}
	listed = append(listed, k.protectedCells()...)
	var accesses []chunks.Access
	for _, match := range matches {
		for _, access := range match.Accesses {
			listed, accesses = append(listed, k.m.Cells(access.Pointer, access.Type)...), append(accesses, access)
		}
	}
	origin := k.origin()
	origin.Exact = k.contract.Performs != nil && !slices.ContainsFunc(k.c.types, memory.HoldsRefs)
	if k.contract.Performs != nil {
		origin.Text, origin.Remedy, origin.Free = "", "", k.readyMade[k.contract]
	}
	a := k.newApplication(k.fr, st, k.c, listed)
	a.hidden = k.protectedCells()
	done := k.ledger.From(origin)
	a.applyContract(k.contract, len(accesses) > 0)
	for _, access := range accesses {
		st.heap.Store(access.Pointer, access.Type, k.m.Unknown("written", access.Type, a.reachable()), access.When)
	}
	done()
	origin.Exact = k.contract.Performs != nil
	done = k.ledger.From(origin)
	result := a.result()
	done()
	if k.contract.Trusted || k.contract.NoPanic {
		a.mayPanic = false
	}
	// A callee that panics does not give back what it was lent.
	lent := slices.Clone(st.components)
	for _, holder := range k.holders {
		if holder >= 0 {
			st.components[holder] = k.logic.Later(st.components[holder], k.mayPerform(st.components[holder].Decl))
			st.components[holder].Held = k.b.False
		}
	}
	st = a.finish(k.name)
	if st != nil {
		st.components, st.result = lent, result
	}
	return st
}

// argumentText names a call's argument as the source does.
func (x *run) argumentText(fr *frame, c *call, i int) string {
	if e := x.callExpr(fr, c); e != nil {
		skipped := len(c.args) - c.common.Signature().Params().Len()
		if at := i - skipped; at >= 0 && at < len(e.Args) && !(c.common.Signature().Variadic() && i == len(c.args)-1) {
			return "the argument " + types.ExprString(e.Args[at])
		} else if at < 0 {
			return "the receiver"
		}
	}
	return "an argument"
}
