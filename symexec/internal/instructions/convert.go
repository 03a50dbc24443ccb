package instructions

import (
	"go/types"
	"slices"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (x *Instructions) convert(fr *exec.Frame, st *exec.State, v *ssa.Convert) (*exec.State, *term.Term) {
	b, m := x.B, x.M
	from, to, value := v.X.Type(), v.Type(), x.Value(fr, st, v.X)
	switch fromInt, fromString := memory.Is(from, types.IsInteger), memory.Is(from, types.IsString); {
	case fromInt && memory.Is(to, types.IsInteger):
		fromLo, fromHi := m.Range(from)
		if lo, hi := m.Range(to); lo.Cmp(fromLo) <= 0 && fromHi.Cmp(hi) <= 0 {
			return st, value
		}
		fromBits, _ := m.Width(from)
		if bits, _ := m.Width(to); bits >= fromBits {
			return st, x.WrapOnce(fr, st, value, to)
		}
		return st, x.Wrap(fr, st, value, to)
	case fromInt && memory.Is(to, types.IsString):
		return st, x.RuneString(value)
	case gotype.IsSliceOf(from, gotype.Byte) && memory.Is(to, types.IsString):
		return st, st.Heap.Snapshot(m.SliceOf(value), gotype.Byte, b.StringSort)
	case fromString && gotype.IsSliceOf(to, gotype.Byte):
		slice := x.newSlice(fr, st, x.stringLen(st, value), gotype.Byte)
		st.Heap.Fill(slice, gotype.Byte, func(i *term.Term) *term.Term { return b.At(value, i) }, b.True)
		return st, m.MakeSlice(slice)
	case fromString && gotype.IsSliceOf(to, gotype.Rune):
		return st, x.runes(fr, st, value)
	case memory.IsUnsafe(from) && memory.IsUnsafe(to):
		return st, value
	case memory.IsUnsafe(from) && memory.HoldsRefs(to) && !memory.IsParam(to):
		x.refuseUnsafeString(fr, st, memory.Elem(to))
		// A library may have made the pointer, and then its object has not been given up yet.
		x.summaries.Keep(fr, st, memory.Operand{Points: m.Points(value)})
	case memory.IsUnsafe(to) && gotype.IsPointer(from):
		if memory.Is(memory.Elem(from), types.IsString) {
			x.refuseUnsafeString(fr, st, memory.Elem(from))
		}
		// Pointer arithmetic reaches the whole object, whatever the pointer's type.
		x.summaries.Keep(fr, st, memory.Operand{Points: m.Points(value)})
	}
	if memory.IsParam(from) || memory.IsParam(to) {
		return st, x.convertGeneric(fr, st, to, v.X)
	}
	return st, m.Unknown("converted", to, memory.Anywhere)
}

// convertGeneric converts to or from a type parameter, which is followed only between integers.
func (x *Instructions) convertGeneric(fr *exec.Frame, st *exec.State, to types.Type, v ssa.Value) *term.Term {
	switch exact := x.M.Ordinal(x.Value(fr, st, v), v.Type()); {
	case exact != nil && memory.Is(to, types.IsInteger):
		bits, signed := x.M.Width(to)
		return x.B.Wrap(exact, bits, signed)
	case exact != nil && memory.IntegerKinds(to) != nil:
		return x.M.FromOrdinal(exact, to)
	}
	return x.lost(fr, st, to, v)
}

// refuseUnsafeString refuses a type that has a string, whose bytes could then change.
func (x *Instructions) refuseUnsafeString(fr *exec.Frame, st *exec.State, t types.Type) {
	if slices.ContainsFunc(x.M.Leaves(t), func(leaf memory.Leaf) bool { return memory.Is(leaf.Type, types.IsString) }) {
		x.Unsupported(fr, st, "a string that unsafe reaches", "convert with string(b), which copies")
	}
}

// newSlice allocates a slice whose capacity the runtime chooses.
func (x *Instructions) newSlice(fr *exec.Frame, st *exec.State, length *term.Term, elem types.Type) memory.Slice {
	capacity := x.M.Count("cap", elem)
	x.Ledger.Grant(st.Path.Cond, x.B.LessEq(length, capacity))
	return memory.Slice{Base: st.Heap.Allocate(x.RegionHere(fr)), Offset: x.B.Int(0), Len: length, Cap: capacity}
}

func (x *Instructions) stringLen(st *exec.State, s *term.Term) *term.Term {
	length := x.B.Len(s)
	x.Assume(st, x.B.LessEq(length, x.B.BigInt(x.M.MaxLen(gotype.Byte))))
	return length
}

func (x *Instructions) runes(fr *exec.Frame, st *exec.State, s *term.Term) *term.Term {
	b := x.B
	var elems *term.Term
	if text, ok := s.StringValue(); ok {
		var runes []*term.Term
		for _, r := range text {
			runes = append(runes, b.Int(int64(r)))
		}
		elems = b.Seq(b.SeqSort(b.IntSort), runes...)
	} else {
		count, i := x.M.Count("runes", gotype.Rune), b.Var("i", b.IntSort)
		x.Assume(st, b.And(b.LessEq(count, b.Len(s)), b.LessEq(b.Len(s), b.Mul(b.Int(utf8.UTFMax), count))))
		elems = b.SeqOf(b.SeqSort(b.IntSort), count, i, x.M.NewShape("rune", gotype.Rune, nil).At(i))
	}
	slice := x.newSlice(fr, st, b.Len(elems), gotype.Rune)
	st.Heap.Fill(slice, gotype.Rune, func(i *term.Term) *term.Term { return b.At(elems, i) }, b.True)
	return x.M.MakeSlice(slice)
}

// decodeRune returns the code point at a position inside s, and its size.
func (x *Instructions) decodeRune(s, at *term.Term) (r, size *term.Term) {
	b := x.B
	lead := b.At(s, at)
	r, size = b.Int(utf8.RuneError), b.Int(1)
	for _, form := range []struct{ size, lead, least int64 }{{4, 0xF0, 0x10000}, {3, 0xE0, 0x800}, {2, 0xC0, 0x80}} {
		value := b.Sub(lead, b.Int(form.lead))
		valid := b.And(b.LessEq(b.Add(at, b.Int(form.size)), b.Len(s)), x.IsBetween(0, value, 0x7F>>form.size))
		for i := int64(1); i < form.size; i++ {
			next := b.At(s, b.Add(at, b.Int(i)))
			value, valid = b.Add(b.Mul(b.Int(64), value), next, b.Int(-0x80)), b.And(valid, x.IsBetween(0x80, next, 0xBF))
		}
		valid = b.And(valid, x.IsBetween(form.least, value, utf8.MaxRune), b.Not(x.IsBetween(0xD800, value, 0xDFFF)))
		r, size = b.Ite(valid, value, r), b.Ite(valid, b.Int(form.size), size)
	}
	ascii := b.Less(lead, b.Int(utf8.RuneSelf))
	return b.Ite(ascii, lead, r), b.Ite(ascii, b.Int(1), size)
}

func (x *Instructions) arrayPointer(fr *exec.Frame, st *exec.State, v *ssa.SliceToArrayPointer) (*exec.State, *term.Term) {
	b, m := x.B, x.M
	if memory.IsParam(v.X.Type()) || memory.IsParam(v.Type()) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this conversion"), value
	}
	slice, array := m.SliceOf(x.Value(fr, st, v.X)), memory.Under(memory.Elem(v.Type())).(*types.Array)
	st = x.RuntimeError(fr, st, b.Less(slice.Len, b.Int(array.Len())), "a slice that is too short")
	if st == nil {
		return nil, nil
	}
	if uses := *v.Referrers(); len(uses) == 1 {
		if _, copied := uses[0].(*ssa.UnOp); copied {
			slice.Len = b.Int(array.Len())
			elems, copy := st.Heap.Snapshot(slice, array.Elem(), m.Sort(array)), st.Heap.Allocate(x.RegionHere(fr))
			st.Heap.Store(copy, array, elems, b.True)
			return st, copy
		}
	}
	if slice.Offset == b.Int(0) {
		return st, slice.Base
	}
	return st, x.lost(fr, st, v.Type(), v.X) // a path cannot name an array that starts inside another
}
