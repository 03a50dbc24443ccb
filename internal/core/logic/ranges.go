package logic

import (
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// All Go values share one infinite sort. That is as good as the type itself, unless the type has few values, or a
// specification compares its values with those of an interface. Variables of those narrow types are kept in range.

// fewValues is the most values of a type that are listed one by one.
const fewValues = 16

func (l *Logic) isNarrow(name spec.Name) bool {
	for _, pkg := range l.World {
		if pkg.Narrow[name] {
			return true
		}
	}
	return false
}

// holdsNarrow reports whether a type is narrow, or has a part that is. inside lists the sums around it.
func (l *Logic) holdsNarrow(t *spec.Type, inside []spec.Name) bool {
	switch {
	case t == nil || t.Kind == spec.Sum && slices.Contains(inside, t.Name):
		return false
	case t.Kind == spec.Go:
		return l.isNarrow(t.Name)
	case t.Kind != spec.Sum && t.Kind != spec.Struct:
		return l.holdsNarrow(t.Key, inside) || l.holdsNarrow(t.Elem, inside)
	}
	return slices.ContainsFunc(l.Variants(t), func(variant spec.Variant) bool {
		return slices.ContainsFunc(variant.Fields, func(field spec.Var) bool { return l.holdsNarrow(field.Type, append(slices.Clip(inside), t.Name)) })
	})
}

// InRange says that each value is one of its variable's type. It panics with Unsupported if that cannot be said.
func (l *Logic) InRange(vars []spec.Var, values []*term.Term) *term.Term {
	all := l.b.True
	for i, v := range vars {
		in, complete := l.inType(values[i], v.Type, nil)
		if !complete {
			panic(Unsupported{&spec.Expr{}, "the values that " + v.Name + " ranges over cannot be listed; give it a named type that is neither generic nor recursive"})
		}
		all = l.b.And(all, in)
	}
	return all
}

// inType returns a condition that every value of a type meets, and whether only those do.
func (l *Logic) inType(value *term.Term, t *spec.Type, inside []spec.Name) (in *term.Term, complete bool) {
	b := l.b
	if !l.holdsNarrow(t, nil) {
		return b.True, true
	}
	complete = true
	part := func(value *term.Term, t *spec.Type, inside []spec.Name) *term.Term {
		in, whole := l.inType(value, t, inside)
		complete = complete && whole
		return in
	}
	switch t.Kind {
	case spec.Go:
		return l.inGoType(value, t.Name)
	case spec.Seq:
		i := b.Var("i", b.IntSort)
		in = b.Forall([]*term.Term{i}, b.Implies(l.inRange(i, b.Len(value)), part(b.At(value, i), t.Elem, inside)))
	case spec.Set, spec.Mset:
		key := b.Var("k", value.Sort.Key)
		absent := b.Eq(b.Select(value, key), b.Select(l.Zero(t), key))
		in = b.Forall([]*term.Term{key}, b.Or(absent, part(key, t.Elem, inside)))
	case spec.Dict:
		key := b.Var("k", value.Sort.Key)
		entry := b.Select(value, key)
		in = b.Forall([]*term.Term{key}, b.Implies(b.Is(entry, 1), b.And(part(key, t.Key, inside), part(b.Get(entry, 1, 0), t.Elem, inside))))
	default:
		if t.Kind == spec.Sum && slices.Contains(inside, t.Name) {
			return b.True, false
		}
		in = b.True
		for v, variant := range l.Variants(t) {
			for f, field := range variant.Fields {
				in = b.And(in, b.Implies(b.Is(value, v), part(b.Get(value, v, f), field.Type, append(slices.Clip(inside), t.Name))))
			}
		}
	}
	return in, complete
}

func (l *Logic) inGoType(value *term.Term, name spec.Name) (in *term.Term, complete bool) {
	b, m, t := l.b, l.M, l.findGoType(string(name))
	if t == nil {
		return b.True, false
	}
	if listed := l.valuesOf(t); listed != nil {
		in = b.False
		for _, one := range listed {
			in = b.Or(in, b.Eq(value, m.Box(one, t)))
		}
		return in, true
	}
	if memory.IsInterface(t) {
		return m.Implements(value, t), true
	}
	if spec.HasFewValues(t) {
		raw := b.Var("v", m.Sort(t))
		return b.Exists([]*term.Term{raw}, b.And(l.wellFormed(raw, t), b.Eq(value, m.Box(raw, t)))), true
	}
	return m.Holds(value, m.Regions.OfType(t)), true
}

// wellFormed says that the integers in a value of a finite type fit their types, that its arrays have their lengths,
// and that its blank fields tell it from no other.
func (l *Logic) wellFormed(raw *term.Term, t types.Type) *term.Term {
	b, all := l.b, l.b.True
	switch under := memory.Under(t).(type) {
	case *types.Struct:
		for i, field := range memory.Fields(under) {
			if field.Name() == "_" {
				all = b.And(all, b.Eq(b.Get(raw, 0, i), l.M.Zero(field.Type())))
			} else {
				all = b.And(all, l.wellFormed(b.Get(raw, 0, i), field.Type()))
			}
		}
	case *types.Array:
		all = b.Eq(b.Len(raw), b.Int(under.Len()))
		for i := range under.Len() {
			all = b.And(all, l.wellFormed(b.At(raw, b.Int(i)), under.Elem()))
		}
	}
	if memory.Is(t, types.IsInteger) {
		lo, hi := l.M.Range(t)
		all = b.And(b.LessEq(b.BigInt(lo), raw), b.LessEq(raw, b.BigInt(hi)))
	}
	return all
}

// valuesOf lists the values of a type that consists of a few Booleans, and returns nil for any other.
func (l *Logic) valuesOf(t types.Type) []*term.Term {
	var parts [][]*term.Term // the values of each field or element
	switch under := memory.Under(t).(type) {
	case *types.Struct:
		for field := range under.Fields() {
			if field.Name() == "_" {
				parts = append(parts, []*term.Term{l.M.Zero(field.Type())})
			} else {
				parts = append(parts, l.valuesOf(field.Type()))
			}
		}
	case *types.Array:
		parts = slices.Repeat([][]*term.Term{l.valuesOf(under.Elem())}, int(min(under.Len(), fewValues)))
	default:
		if memory.Is(t, types.IsBoolean) {
			return []*term.Term{l.b.False, l.b.True}
		}
		return nil
	}
	rows := [][]*term.Term{nil}
	for _, part := range parts {
		var longer [][]*term.Term
		for _, value := range part {
			for _, row := range rows {
				longer = append(longer, append(slices.Clip(row), value))
			}
		}
		if len(longer) == 0 || len(longer) > fewValues {
			return nil
		}
		rows = longer
	}
	var values []*term.Term
	for _, row := range rows {
		if array, ok := memory.Under(t).(*types.Array); ok && array.Len() != int64(len(row)) {
			return nil
		} else if ok {
			values = append(values, l.b.Seq(l.M.Sort(t), row...))
		} else {
			values = append(values, l.b.Make(l.M.Sort(t), 0, row...))
		}
	}
	return values
}

// quantify returns a forall, or an exists. One over a few values is spelt out, so that the prover need not guess them.
func (l *Logic) quantify(e *spec.Expr, env Env) *term.Term {
	b, isForall := l.b, e.Op == spec.Forall
	for i, v := range e.Vars {
		t := l.narrowGoType(v.Type)
		if t == nil || l.valuesOf(t) == nil {
			continue
		}
		rest := *e
		rest.Vars = slices.Delete(slices.Clone(e.Vars), i, i+1)
		var cases []*term.Term
		for _, value := range l.valuesOf(t) {
			cases = append(cases, l.quantify(&rest, env.Bind(v.Name, l.M.Box(value, t))))
		}
		if isForall {
			return b.And(cases...)
		}
		return b.Or(cases...)
	}
	if len(e.Vars) == 0 {
		return l.Eval(e.Args[0], env)
	}
	vars, body := l.under(e.Vars, e.Args[0], env)
	if isForall {
		return b.Forall(vars, b.Implies(l.InRange(e.Vars, vars), body))
	}
	return b.Exists(vars, b.And(l.InRange(e.Vars, vars), body))
}

func (l *Logic) narrowGoType(t *spec.Type) types.Type {
	if t.Kind != spec.Go || !l.isNarrow(t.Name) {
		return nil
	}
	return l.findGoType(string(t.Name))
}

// findArrayType resolves a name like "[4]uint8".
func (l *Logic) findArrayType(name string) types.Type {
	digits, elem, _ := strings.Cut(name[1:], "]")
	length, err := strconv.ParseInt(digits, 10, 64)
	if t := l.findGoType(elem); err == nil && t != nil {
		return types.NewArray(t, length)
	}
	return nil
}
