package instructions

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

func (x *Instructions) makeInterface(fr *exec.Frame, st *exec.State, v *ssa.MakeInterface) *term.Term {
	if memory.Generic(v.X.Type()) { // its type may be the same as any other
		return x.lost(fr, st, v.Type(), v.X)
	}
	if !x.IsForeign(fr) || gossa.Outermost(fr.Fn).TypeParams().Len() > 0 { // else its own package has checked it
		x.NeedConformance(v.X.Type(), v.Type(), x.Here(fr))
	}
	value := x.Value(fr, st, v.X)
	if iface, ok := memory.Under(v.Type()).(*types.Interface); ok && iface.Empty() { // where reflection can call it
		value = x.TakeOut(effects.TypeHook(v.X.Type()), value, v.X.Type())
	}
	return x.M.Box(value, v.X.Type())
}

func (x *Instructions) changeInterface(fr *exec.Frame, st *exec.State, from ssa.Value, to types.Type) *term.Term {
	value := x.Value(fr, st, from)
	x.checkDynamicConformance(fr, st, value, from.Type(), to)
	x.calls.ConvertClientValue(fr, st, value, from.Type(), to)
	x.NoteHandleConversion(value, from.Type(), to)
	if iface, ok := memory.Under(from.Type()).(*types.Interface); ok && x.Plan.Reach.Streams && !memory.Generic(from.Type()) {
		x.NoteConversion(st, value, iface)
	}
	return value
}

// takesAsUnbuffered assumes, where bufio asks, that a stream whose type is unknown is not one of its own wrappers.
func (x *Instructions) takesAsUnbuffered(fr *exec.Frame, stream *term.Term, wrapper memory.Region) bool {
	targets := x.M.Targets(stream)
	if !x.Plan.Reach.Streams || !library.IsUnwrapped(fr.Fn.String()) || !targets.Has(memory.UnknownCode) ||
		slices.ContainsFunc(targets, func(r memory.Region) bool { return r == wrapper || x.Plan.Regions.Code(r).Library != nil }) || !x.MayAssume() {
		return false
	}
	x.RestOn(x.UserFrame(fr), "a stream of unknown type that bufio wraps is not a bufio.Reader or a bufio.Writer already")
	return true
}

// holdsUnknown says that an interface or function value is not nil, and holds none of the code that is known exactly.
func (x *Instructions) holdsUnknown(value *term.Term) *term.Term {
	unknown, others := false, []*term.Term{x.M.IsNil(value)}
	for _, r := range x.M.Targets(value) {
		if x.Plan.Regions.Code(r).Payload == nil {
			unknown = true
		} else {
			others = append(others, x.M.Holds(value, r))
		}
	}
	return x.B.And(x.B.Bool(unknown), x.B.Not(x.B.Or(others...)))
}

func (x *Instructions) typeAssert(fr *exec.Frame, st *exec.State, v *ssa.TypeAssert) (*exec.State, *term.Term) {
	b, m, t := x.B, x.M, v.AssertedType
	boxed := x.Value(fr, st, v.X)
	var ok, value *term.Term
	switch iface, isInterface := memory.Under(t).(*types.Interface); {
	case memory.Generic(t):
		ok, value = b.And(b.Not(m.IsNil(boxed)), m.Choice("is")), x.lost(fr, st, t, v.X)
		x.checkDynamicConformance(fr, st, boxed, v.X.Type(), t)
	case isInterface && types.Implements(v.X.Type(), iface):
		ok, value = b.Not(m.IsNil(boxed)), x.changeInterface(fr, st, v.X, t)
	case isInterface:
		cases := []*term.Term{b.And(x.holdsUnknown(boxed), m.HasMethods(boxed, t))}
		for _, r := range m.Targets(boxed) {
			if code := x.Plan.Regions.Code(r); code.Type != nil && code.Fits(t) {
				cases = append(cases, m.Holds(boxed, r))
			}
		}
		ok, value = b.Or(cases...), boxed
		x.NoteHandleConversion(boxed, v.X.Type(), t)
		x.checkDynamicConformance(fr, st, boxed, v.X.Type(), t)
	default:
		code := x.Plan.Regions.OfType(t)
		ok, value = m.Holds(boxed, code), m.Unbox(boxed, code)
		if !x.MayHold(st, boxed, x.Plan.Regions.Code(code)) || x.takesAsUnbuffered(fr, boxed, code) {
			ok = b.False
		} else if !m.Targets(boxed).Has(code) {
			ok = b.And(ok, x.holdsUnknown(boxed))
		}
	}
	if v.CommaOk {
		result := b.Ite(ok, value, m.Zero(t))
		x.NoteAlias(result, value)
		return st, b.Make(m.Sort(v.Type()), 0, result, ok)
	}
	return x.RuntimeError(fr, st, b.Not(ok), "a failed type assertion"), value
}

// checkDynamicConformance checks an assertion or a conversion from one interface to another.
func (x *Instructions) checkDynamicConformance(fr *exec.Frame, st *exec.State, value *term.Term, from, to types.Type) {
	methods := x.Unpromised(from, to)
	if len(methods) == 0 {
		return
	}
	for _, r := range x.M.Targets(value) {
		if code := x.Plan.Regions.Code(r); code.Type != nil && code.Fits(to) {
			x.NeedConformance(code.Type, to, x.Here(fr))
		}
	}
	message, note := program.ConformanceFinding(methods[0], x.NameIn(methods[0].FullName()))
	x.Ledger.Forbid(x.B.And(st.Path.Cond, x.holdsUnknown(value)), x.Finding(fr, finding.Conformance, message, note))
}
