package calls

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A value from outside the run holds unknown code. Where the program shows all that it can be, it is narrowed to that.

// NarrowRead returns a value that was read from a field or a variable, as one of the code that is ever stored there.
// What a hook holds goes by its contract instead.
func (x *Calls) NarrowRead(st *exec.State, from ssa.Value, value *term.Term, t types.Type) *term.Term {
	if x.HasHooks() && (x.HookNamed(effects.FieldHook(from)) != nil || x.HookNamed(effects.TypeHook(t)) != nil) {
		return x.TakeOut(effects.FieldHook(from), value, t)
	}
	if value.Sort != x.M.Any || memory.Generic(t) || x.IsEvaluating() || !x.M.Targets(value).Has(memory.UnknownCode) {
		return value
	}
	if x.IsQuietField(gossa.FieldNamedBy(from)) || x.IsQuietInterface(t) || x.IsQuietIn(t, "") {
		return value
	}
	if held := x.HeldAt(from); held != nil && x.MayLookAround() {
		return x.narrow(st, value, t, held)
	}
	return x.withDefaults(from, value, t)
}

// withDefaults returns a value that is unknown, or else the code that the program is seen to store where it was read.
func (x *Calls) withDefaults(from ssa.Value, value *term.Term, t types.Type) *term.Term {
	if !x.Observes() || x.Current.Fn.Prog != x.SSA.Prog || gossa.PackageOf(x.Current.Fn) == nil {
		return value
	}
	paths := []string{x.Pkg.Path(), gossa.PackageOf(x.Current.Fn).Path()}
	if path := program.DeclarerOf(from); path != "" && x.IsNearby(path) && x.Enters(path) {
		paths = append(paths, path)
	}
	held := x.DefaultsAt(from, paths...)
	codes := x.RegionsOf(held, t).Where(func(r memory.Region) bool { return x.MayMatterInDefault(x.Plan.Regions.Code(r)) })
	if len(codes) == 0 {
		return value
	}
	narrowed, holdsOne := x.M.Narrow(value, codes)
	return x.B.Ite(holdsOne, narrowed, value)
}

// narrowInClosedProgram returns a call whose receiver is one of the program's types, if those can be listed.
func (x *Calls) narrowInClosedProgram(st *exec.State, c *exec.Call) *exec.Call {
	t := c.Common.Value.Type()
	isInexact := func(r memory.Region) bool { return x.Plan.Regions.Code(r).Payload == nil }
	if !c.Common.IsInvoke() || !slices.ContainsFunc(x.M.Targets(c.Callee), isInexact) || !x.IsClosed(t) || !x.MayLookAround() {
		return c
	}
	held := x.Implementers(t)
	if held == nil {
		return c
	}
	narrowed := *c
	narrowed.Callee = x.narrow(st, c.Callee, t, held)
	return &narrowed
}

func (x *Calls) narrow(st *exec.State, value *term.Term, t types.Type, held *program.Held) *term.Term {
	codes := x.M.Targets(value).Where(func(r memory.Region) bool { return x.Plan.Regions.Code(r).Payload != nil })
	narrowed, holdsOne := x.M.Narrow(value, codes.Union(x.RegionsOf(held, t)).Where(func(r memory.Region) bool { return x.Plan.Regions.Code(r).Fits(t) }))
	x.Assume(st, holdsOne)
	return narrowed
}

// sealedMethods returns all that a call of an unexported method may reach, or nil.
func (x *Calls) sealedMethods(c *exec.Call) []*ssa.Function {
	if !c.Common.IsInvoke() || c.Common.Method.Exported() || x.CallsQuiet(c) || memory.Generic(c.Common.Value.Type()) {
		return nil
	}
	if !x.MayLookAround() || !x.Enters(c.Common.Method.Pkg().Path()) {
		return nil
	}
	return x.Sealed(c.Common.Method)
}

// callOneOf calls any one of some methods. The receiver may be embedded anywhere in the value, behind a nil too.
func (x *Calls) callOneOf(fr *exec.Frame, st *exec.State, c *exec.Call, methods []*ssa.Function) *exec.State {
	st = x.MayFail(fr, st, "a method that is promoted from a nil pointer or interface")
	var outcomes []*exec.State
	for i, method := range methods {
		taken := st
		if i < len(methods)-1 {
			taken, st = x.Split(st, x.M.Choice("method"))
		}
		if taken != nil {
			t := method.Signature.Recv().Type()
			receiver := x.M.Unknown("receiver", t, taken.Heap.Reach(x.M.Points(c.Callee)).With(memory.Nil, memory.UnknownCode))
			outcomes = append(outcomes, x.CallFunction(fr, taken, c.On(receiver, t), method, nil))
		}
	}
	return x.Join(outcomes...)
}
