package calls

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A handle that a ready-made operation makes is new. That is stated of the values that a guard can compare it with:
// those that the components hold, the handles made before it, and what the root was given.

// A madeHandle is the input of one operation, with the condition under which the operation made it.
type madeHandle struct{ value, when *term.Term }

// noteNewHandles assumes that the handle among an operation's inputs is new, if the operation succeeded.
func (k *contractCall) noteNewHandles(st *exec.State, inputs []*term.Term) {
	at := slices.IndexFunc(k.World.Op(k.contract.Performs.Op).Inputs, isHandle)
	if !k.ReadyMade[k.contract] || at < 0 {
		return
	}
	ok := k.B.True
	if last := inputs[len(inputs)-1]; last.Sort == k.B.BoolSort {
		ok = last
	}
	if !k.makesItsOwn() {
		if !k.holdsHandles(st) || !k.MayAssume() {
			return
		}
		k.RestOn(k.fr, "a listener whose type is unknown accepts only new connections")
	}
	k.threads.OwnHandle(st, k.c.Context, inputs[at], ok)
	k.promiseNew(st, inputs[at], ok)
}

// promiseNew assumes that a handle is new, under a condition.
func (x *Calls) promiseNew(st *exec.State, handle, ok *term.Term) {
	if x.IsSketch() {
		return
	}
	b := x.B
	var facts []*term.Term
	for _, earlier := range x.made {
		facts = append(facts, b.Implies(earlier.when, b.Not(b.Eq(handle, earlier.value))))
	}
	for _, inst := range st.Components {
		values := slices.Concat(inst.Args, inst.State)
		for i, v := range slices.Concat(inst.Decl.Params, inst.Decl.State) {
			facts = append(facts, x.isAbsent(handle, values[i], v.Type))
		}
	}
	for _, param := range x.Entry.Params {
		if memory.IsInterface(param.Go) && !memory.IsParam(param.Go) {
			facts = append(facts, b.Not(b.Eq(handle, param.Term)))
		}
	}
	x.Promise(st, b.Implies(ok, b.And(facts...)))
	x.made = append(x.made, madeHandle{handle, b.And(st.Path.Cond, ok)})
}

// noteSession assumes that a call has made a handle of its own over the one in its first argument.
func (x *Calls) noteSession(st *exec.State, c *exec.Call) {
	handle := x.M.Box(st.Result, c.ResultType())
	x.Promise(st, x.B.And(x.B.Not(x.M.IsNil(st.Result)), x.B.Not(x.B.Eq(handle, c.Args[0]))))
	x.promiseNew(st, handle, x.B.True)
}

// refuseKeyLog reports the writer that the run has put into a session's configuration, since its writes would be no steps.
func (x *Calls) refuseKeyLog(fr *exec.Frame, st *exec.State, c *exec.Call) {
	config := x.M.Objects(x.M.Points(c.Args[1]))
	if c.Ignore != nil || len(config) != 1 || x.Plan.Regions.IsGroup(config[0]) {
		return
	}
	field, found := x.fieldNamed(st, variable{c.Args[1], memory.Elem(c.Types[1])}, library.KeyLog)
	if found && slices.ContainsFunc(x.M.Targets(st.Heap.Load(field.address, field.t)), func(r memory.Region) bool {
		return r == memory.UnknownCode || x.isSystemType(x.Plan.Regions.Code(r))
	}) && !x.LetsThrough(spec.StreamIO|spec.FileIO, library.KeyLog) {
		x.Forbid(fr, st, finding.UnlistedIO, "the handshake writes to "+library.KeyLog+", which is I/O that the specification does not mention",
			finding.Note{Text: "write //igloo:ignore io <reason> above the statement"})
	}
}

// isHandle reports whether an operation's input is declared as any. Its sort does not tell, since an address has that sort too.
func isHandle(input spec.Var) bool {
	return input.Type.Kind == spec.Go && input.Type.Name == "interface{}"
}

// makesItsOwn reports whether the callee is the standard library's or a client's code, and not an interface's method that anybody may have written.
func (k *contractCall) makesItsOwn() bool {
	return k.IsClientCall(k.contract) || k.Effects.Lookup(effects.ID(k.contract.Func)) != nil || slices.ContainsFunc(k.made, func(made madeHandle) bool { return made.value == k.c.Args[0] })
}

// holdsHandles reports whether a component has a variable in which it could remember a handle.
func (k *contractCall) holdsHandles(st *exec.State) bool {
	return slices.ContainsFunc(st.Components, func(inst logic.Instance) bool {
		return slices.ContainsFunc(inst.Decl.State, func(v spec.Var) bool {
			return slices.ContainsFunc([]*spec.Type{v.Type, v.Type.Key, v.Type.Elem}, func(t *spec.Type) bool { return t != nil && k.Logic.Sort(t) == k.M.Any })
		})
	})
}

// isAbsent says that a component's variable neither is a handle nor has it as an element, a key or an entry's value.
func (x *Calls) isAbsent(handle, value *term.Term, t *spec.Type) *term.Term {
	b, absent := x.B, x.B.True
	switch {
	case value.Sort == x.M.Any:
		return b.Not(b.Eq(handle, value))
	case (t.Kind == spec.Set || t.Kind == spec.Dict) && value.Sort.Key == x.M.Any:
		absent = b.Not(x.Logic.Member(handle, value, t))
	case t.Kind == spec.Seq && x.Logic.Sort(t.Elem) == x.M.Any:
		return b.Not(x.Logic.Member(handle, value, t))
	}
	if t.Kind == spec.Dict && x.Logic.Sort(t.Elem) == x.M.Any {
		key := b.Var("k", value.Sort.Key)
		isElsewhere := b.Implies(x.Logic.Member(key, value, t), b.Not(b.Eq(x.Logic.Index(value, key, t), handle)))
		absent = b.And(absent, b.Forall([]*term.Term{key}, isElsewhere))
	}
	return absent
}

// tellFromNewHandles assumes that the handle of an operation is none that the run has made, if it is as old as the run.
func (k *contractCall) tellFromNewHandles(st *exec.State, outputs []*term.Term) {
	if !k.ReadyMade[k.contract] || k.IsSketch() || outputs[0].Sort != k.M.Any || !memory.Predates(outputs[0], k.Ledger.Entered()) {
		return
	}
	for _, made := range k.made {
		k.Promise(st, k.B.Implies(made.when, k.B.Not(k.B.Eq(outputs[0], made.value))))
	}
}
