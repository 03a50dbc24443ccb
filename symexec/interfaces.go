package symexec

import (
	"fmt"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

func (x *run) makeInterface(fr *frame, st *state, v *ssa.MakeInterface) *term.Term {
	if memory.Generic(v.X.Type()) { // its type may be the same as any other
		return x.lost(fr, st, v.Type(), v.X)
	}
	x.needConformance(v.X.Type(), v.Type(), x.here(fr))
	return x.m.Box(x.value(fr, st, v.X), v.X.Type())
}

func (x *run) changeInterface(fr *frame, st *state, from ssa.Value, to types.Type) *term.Term {
	value := x.value(fr, st, from)
	x.checkDynamicConformance(fr, st, value, from.Type(), to)
	return value
}

// holdsUnknown says that an interface or function value is not nil, and holds none of the code that is known exactly.
func (x *run) holdsUnknown(value *term.Term) *term.Term {
	unknown, others := false, []*term.Term{x.m.IsNil(value)}
	for _, r := range x.m.Targets(value) {
		if x.plan.regions.Code(r).Payload == nil {
			unknown = true
		} else {
			others = append(others, x.m.Holds(value, r))
		}
	}
	return x.b.And(x.b.Bool(unknown), x.b.Not(x.b.Or(others...)))
}

func (x *run) typeAssert(fr *frame, st *state, v *ssa.TypeAssert) (*state, *term.Term) {
	b, m, t := x.b, x.m, v.AssertedType
	boxed := x.value(fr, st, v.X)
	var ok, value *term.Term
	switch iface, isInterface := memory.Under(t).(*types.Interface); {
	case memory.Generic(t):
		ok, value = b.And(b.Not(m.IsNil(boxed)), m.Choice("is")), x.lost(fr, st, t, v.X)
		x.checkDynamicConformance(fr, st, boxed, v.X.Type(), t)
	case isInterface && types.Implements(v.X.Type(), iface):
		ok, value = b.Not(m.IsNil(boxed)), x.changeInterface(fr, st, v.X, t)
	case isInterface:
		cases := []*term.Term{b.And(x.holdsUnknown(boxed), x.uninterpreted(fmt.Sprint("implements ", x.plan.regions.OfType(t)), types.Typ[types.Bool], m.Tag(boxed)))}
		for _, r := range m.Targets(boxed) {
			if code := x.plan.regions.Code(r); code.Type != nil && code.Fits(t) {
				cases = append(cases, m.Holds(boxed, r))
			}
		}
		ok, value = b.Or(cases...), boxed
		x.checkDynamicConformance(fr, st, boxed, v.X.Type(), t)
	default:
		code := x.plan.regions.OfType(t)
		ok, value = m.Holds(boxed, code), m.Unbox(boxed, code)
		if !m.Targets(boxed).Has(code) {
			ok = b.And(ok, x.holdsUnknown(boxed))
		}
	}
	if v.CommaOk {
		return st, b.Make(m.Sort(v.Type()), 0, b.Ite(ok, value, m.Zero(t)), ok)
	}
	return x.runtimeError(fr, st, b.Not(ok), "a failed type assertion"), value
}

// uninterpreted returns the value of a function of which only its name is known.
func (x *run) uninterpreted(name string, result types.Type, args ...*term.Term) *term.Term {
	for _, arg := range args {
		name += " " + arg.Sort.Name
	}
	if x.opaque[name] == nil {
		x.opaque[name] = x.m.TimelessShape(name, result)
	}
	return x.opaque[name].At(args...)
}
