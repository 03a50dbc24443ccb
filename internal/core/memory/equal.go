package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// IsNil says that a pointer, slice, map, channel, function or interface is nil.
func (m *Model) IsNil(value *term.Term) *term.Term {
	switch value.Sort {
	case m.Any:
		return m.noted(m.Holds(value, Nil))
	case m.ref:
		if !m.Points(value).Has(Nil) {
			return m.B.False
		}
		return m.B.Eq(value, m.Ref(Nil))
	}
	return m.IsNil(m.B.Get(value, 0, 0))
}

func (m *Model) sameObject(x, y *term.Term) *term.Term {
	xs, ys := m.Points(x), m.Points(y)
	elsewhere := func(r Region) bool { return r == Shared || m.Regions.info[m.Regions.Origin(r)].standIn }
	if slices.ContainsFunc(xs, elsewhere) || slices.ContainsFunc(ys, elsewhere) || len(xs.Where(func(r Region) bool { return r != Nil && ys.Has(r) })) > 0 {
		return m.B.Eq(x, y)
	}
	return m.B.And(m.IsNil(x), m.IsNil(y))
}

// Identical says that two values of t are the same value. Unlike Go's ==, it holds of a NaN.
func (m *Model) Identical(x, y *term.Term, t types.Type) *term.Term {
	b := m.B
	if _, isBasic := Under(t).(*types.Basic); !isBasic && !IsParam(t) && len(m.Leaves(t)) == 1 && len(m.Leaves(t)[0].steps) == 0 {
		switch zero := m.Zero(t); {
		case x == zero:
			return m.IsNil(y)
		case y == zero:
			return m.IsNil(x)
		}
	}
	switch x.Sort {
	case m.ref:
		return m.sameObject(x, y)
	case m.pointer:
		return b.And(m.sameObject(m.object(x), m.object(y)), b.Or(m.IsNil(x), b.Eq(m.pathOf(x), m.pathOf(y))))
	}
	return b.Eq(x, y)
}

// Equal returns Go's x == y, and the condition under which that comparison may panic.
func (m *Model) Equal(x, y *term.Term, t types.Type) (equal, mayPanic *term.Term) {
	b := m.B
	var parts, panics []*term.Term
	add := func(x, y *term.Term, t types.Type) {
		equal, mayPanic := m.Equal(x, y, t)
		parts, panics = append(parts, equal), append(panics, mayPanic)
	}
	switch under := Under(t).(type) {
	case *types.Struct:
		for i, field := range Fields(under) {
			if field.Name() != "_" {
				add(b.Get(x, 0, i), b.Get(y, 0, i), field.Type())
			}
		}
		return b.And(parts...), b.Or(panics...)
	case *types.Array:
		if under.Len() <= 16 {
			for i := range under.Len() {
				add(b.At(x, b.Int(i)), b.At(y, b.Int(i)), under.Elem())
			}
			return b.And(parts...), b.Or(panics...)
		}
	case *types.Interface:
		sameType := b.Eq(m.Tag(x), m.Tag(y))
		plain := b.Or(b.Not(sameType), m.Plain(x, t), m.Plain(y, t))
		if plain != b.True {
			return b.Ite(plain, b.Eq(x, y), m.Choice("equal")), b.Not(b.Or(plain, m.comparable(x), m.comparable(y)))
		}
		return m.Identical(x, y, t), b.False
	case *types.Slice, *types.Map, *types.Signature: // one of them is nil
		return b.And(m.IsNil(x), m.IsNil(y)), b.False
	case *types.Pointer:
		if mayBeEmpty(under.Elem()) { // Go does not say whether two empty variables share an address
			return b.Ite(b.Or(m.IsNil(x), m.IsNil(y)), b.And(m.IsNil(x), m.IsNil(y)), m.Choice("equal")), b.False
		}
		if xs, ys := m.Points(x), m.Points(y); xs.Has(Shared) != ys.Has(Shared) && m.placeOf(m.pathOf(x)) == elemPlace && m.placeOf(m.pathOf(y)) == elemPlace {
			return m.Choice("equal"), b.False // one array may start inside the other
		}
	case *types.Basic:
		if IsUnsafe(t) && x != m.Zero(t) && y != m.Zero(t) { // a struct and its first field share an address
			return m.Choice("equal"), b.False
		}
		if IsUnsafe(t) {
			return b.And(m.IsNil(x), m.IsNil(y)), b.False
		}
	}
	if PlainType(t) {
		return m.Identical(x, y, t), b.False
	}
	return m.Choice("equal"), b.Bool(!alwaysComparable(t))
}

// PlainType reports whether == on t never panics and is the identity of values.
func PlainType(t types.Type) bool {
	switch under := Under(t).(type) {
	case *types.Basic:
		return Is(t, types.IsBoolean|types.IsInteger|types.IsString)
	case *types.Pointer:
		return !mayBeEmpty(under.Elem())
	case *types.Chan:
		return true
	case *types.Array:
		return PlainType(under.Elem())
	case *types.Struct:
		for field := range under.Fields() {
			if field.Name() == "_" || !PlainType(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}

// alwaysComparable reports whether == on t never panics.
func alwaysComparable(t types.Type) bool {
	switch under := Under(t).(type) {
	case *types.Basic, *types.Pointer, *types.Chan:
		return true
	case *types.Array:
		return alwaysComparable(under.Elem())
	case *types.Struct:
		for field := range under.Fields() {
			if !alwaysComparable(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}

// Plain says that == on this value of t is the identity of values.
func (m *Model) Plain(value *term.Term, t types.Type) *term.Term {
	if !IsInterface(t) {
		return m.B.Bool(PlainType(t))
	}
	return m.B.Or(m.holdsOneOf(value, PlainType), m.B.And(m.B.Bool(m.unsure(value)), m.noted(m.B.App(m.plainTag, m.Tag(value)))))
}

// NotePlain records that an interface holds a type such as a pointer.
func (m *Model) NotePlain(value *term.Term) { m.Note(m.B.App(m.plainTag, m.Tag(value))) }

// Hashable says that using this value of t as a map's key does not panic.
func (m *Model) Hashable(value *term.Term, t types.Type) *term.Term {
	if IsInterface(t) {
		return m.B.Or(m.Plain(value, t), m.comparable(value))
	}
	return m.B.Bool(alwaysComparable(t))
}

func (m *Model) comparable(value *term.Term) *term.Term { return m.holdsOneOf(value, alwaysComparable) }

func (m *Model) holdsOneOf(value *term.Term, accept func(types.Type) bool) *term.Term {
	cases := []*term.Term{m.IsNil(value)}
	for _, r := range m.Targets(value) {
		if t := m.Regions.Code(r).Type; t != nil && accept(t) {
			cases = append(cases, m.Holds(value, r))
		}
	}
	return m.B.Or(cases...)
}

// unsure reports whether an interface may hold a type that is not known.
func (m *Model) unsure(value *term.Term) bool {
	return len(m.Targets(value).Where(func(r Region) bool { return m.Regions.Code(r).Payload == nil })) > 0
}
