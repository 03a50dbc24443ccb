package exec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// noWrap assumes that a result fits its type, if an ignore overflow covers the current instruction.
func (x *Run) noWrap(fr *Frame, st *State, exact *term.Term, t types.Type) bool {
	if len(x.Ignores) == 0 || !x.hasSyntax(fr) || x.IgnoreAt(x.Place(fr), true) == nil {
		return false
	}
	fits := x.M.Fits(exact, t)
	if fits == x.B.False { // it surely wraps, and assuming otherwise would prove anything
		return false
	}
	x.Assume(st, fits)
	return true
}

// Wrap returns the value of an integer type that an exact result wraps around to.
func (x *Run) Wrap(fr *Frame, st *State, exact *term.Term, t types.Type) *term.Term {
	bits, signed := x.M.Width(t)
	if wrapped := x.B.Wrap(exact, bits, signed); wrapped == exact || !x.noWrap(fr, st, exact, t) {
		return wrapped
	}
	return exact
}

// WrapOnce is wrap for a result that is less than one period out of range, as a sum of two values of t is.
func (x *Run) WrapOnce(fr *Frame, st *State, exact *term.Term, t types.Type) *term.Term {
	b := x.B
	lo, hi := x.M.Range(t)
	least, most := b.BigInt(lo), b.BigInt(hi)
	period := b.Add(b.Sub(most, least), b.Int(1))
	wrapped := b.Ite(b.Less(most, exact), b.Sub(exact, period), b.Ite(b.Less(exact, least), b.Add(exact, period), exact))
	if wrapped == exact || !x.noWrap(fr, st, exact, t) {
		return wrapped
	}
	return exact
}
