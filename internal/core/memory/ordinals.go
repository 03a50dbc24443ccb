package memory

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A value of a type parameter is opaque. But where every type that it may be is an integer type, the value stands for
// some integer, its ordinal, and comparisons and conversions go by that.

// Ordinal returns the integer that a value stands for, or nil if its type may be no integer type.
func (m *Model) Ordinal(value *term.Term, t types.Type) *term.Term {
	if Is(t, types.IsInteger) {
		return value
	}
	b, kinds := m.B, IntegerKinds(t)
	if kinds == nil {
		return nil
	}
	numbering := m.ordinals[Under(t)]
	if numbering == nil {
		numbering = m.Timeless(b.NewFunc("ordinal", []*term.Sort{m.Any}, b.IntSort))
		m.ordinals[Under(t)] = numbering
		m.Note(b.Eq(b.App(numbering, m.Zero(t)), b.Int(0)))
	}
	ordinal, fits := b.App(numbering, value), b.False
	for _, kind := range kinds {
		fits = b.Or(fits, m.Fits(ordinal, kind))
	}
	m.Note(fits)
	return ordinal
}

// FromOrdinal returns the value of such a type parameter that an exact result becomes. It is unknown where that may wrap around.
func (m *Model) FromOrdinal(exact *term.Term, t types.Type) *term.Term {
	b := m.B
	value, fits := m.Unknown("integer", t, SetOf(Nil, UnknownCode)), b.True
	for _, kind := range IntegerKinds(t) {
		fits = b.And(fits, m.Fits(exact, kind))
	}
	m.Note(b.Implies(fits, b.Eq(m.Ordinal(value, t), exact)))
	return value
}

// Fits says that an integer is a value of an integer type.
func (m *Model) Fits(exact *term.Term, t types.Type) *term.Term {
	lo, hi := m.Range(t)
	return m.B.And(m.B.LessEq(m.B.BigInt(lo), exact), m.B.LessEq(exact, m.B.BigInt(hi)))
}
