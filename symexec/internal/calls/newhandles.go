package calls

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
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
	b, handle, ok := k.B, inputs[at], k.B.True
	if last := inputs[len(inputs)-1]; last.Sort == b.BoolSort {
		ok = last
	}
	var facts []*term.Term
	for _, earlier := range k.made {
		facts = append(facts, b.Implies(earlier.when, b.Not(b.Eq(handle, earlier.value))))
	}
	for _, inst := range st.Components {
		values := slices.Concat(inst.Args, inst.State)
		for i, v := range slices.Concat(inst.Decl.Params, inst.Decl.State) {
			facts = append(facts, k.isAbsent(handle, values[i], v.Type))
		}
	}
	for _, param := range k.Entry.Params {
		if memory.IsInterface(param.Go) && !memory.IsParam(param.Go) {
			facts = append(facts, b.Not(b.Eq(handle, param.Term)))
		}
	}
	if !k.makesItsOwn() {
		if !k.holdsHandles(st) || !k.MayAssume() {
			return
		}
		k.RestOn(k.fr, "a listener whose type is unknown accepts only new connections")
	}
	k.threads.OwnHandle(st, k.c.Context, handle, ok)
	if !k.IsSketch() {
		k.Promise(st, b.Implies(ok, b.And(facts...)))
		k.made = append(k.made, madeHandle{handle, b.And(st.Path.Cond, ok)})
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
		return slices.ContainsFunc(inst.State, func(v *term.Term) bool { return v.Sort == k.M.Any || v.Sort.Key == k.M.Any })
	})
}

// isAbsent says that a component's variable neither is a handle nor has it as an element or a key.
func (k *contractCall) isAbsent(handle, value *term.Term, t *spec.Type) *term.Term {
	b := k.B
	switch {
	case value.Sort == k.M.Any:
		return b.Not(b.Eq(handle, value))
	case value.Sort.Key == k.M.Any:
		return b.Not(k.Logic.Member(handle, value, t))
	}
	return b.True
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
