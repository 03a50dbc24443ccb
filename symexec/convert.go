package symexec

import (
	"go/types"
	"slices"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

var (
	byteType = types.Typ[types.Uint8]
	runeType = types.Typ[types.Int32]
	intType  = types.Typ[types.Int]
)

// isSliceOf reports whether t is a slice of a basic type.
func isSliceOf(t types.Type, elem *types.Basic) bool {
	slice, ok := memory.Under(t).(*types.Slice)
	return ok && types.Identical(memory.Under(slice.Elem()), elem)
}

func (x *run) convert(fr *frame, st *state, v *ssa.Convert) (*state, *term.Term) {
	b, m := x.b, x.m
	from, to, value := v.X.Type(), v.Type(), x.value(fr, st, v.X)
	switch fromInt, fromString := memory.Is(from, types.IsInteger), memory.Is(from, types.IsString); {
	case fromInt && memory.Is(to, types.IsInteger):
		fromLo, fromHi := m.Range(from)
		if lo, hi := m.Range(to); lo.Cmp(fromLo) <= 0 && fromHi.Cmp(hi) <= 0 {
			return st, value
		}
		fromBits, _ := m.Width(from)
		if bits, _ := m.Width(to); bits >= fromBits {
			return st, x.wrapOnce(fr, st, value, to)
		}
		return st, x.wrap(fr, st, value, to)
	case fromInt && memory.Is(to, types.IsString):
		return st, x.runeString(value)
	case isSliceOf(from, byteType) && memory.Is(to, types.IsString):
		return st, st.heap.Snapshot(m.SliceOf(value), byteType, b.StringSort)
	case fromString && isSliceOf(to, byteType):
		slice := x.newSlice(fr, st, x.stringLen(st, value), byteType)
		st.heap.Fill(slice, byteType, func(i *term.Term) *term.Term { return b.At(value, i) }, b.True)
		return st, m.MakeSlice(slice)
	case fromString && isSliceOf(to, runeType):
		return st, x.runes(fr, st, value)
	case memory.IsUnsafe(from) && memory.IsUnsafe(to):
		return st, value
	case memory.IsUnsafe(from) && memory.HoldsRefs(to) && !memory.IsParam(to):
		x.refuseUnsafeString(fr, st, memory.Elem(to))
	case memory.IsUnsafe(to) && isPointer(from):
		if memory.Is(memory.Elem(from), types.IsString) {
			x.refuseUnsafeString(fr, st, memory.Elem(from))
		}
		// Pointer arithmetic reaches the whole object, whatever the pointer's type.
		x.keep(fr, st, memory.Operand{Points: m.Points(value)})
	}
	if memory.IsParam(from) || memory.IsParam(to) {
		return st, x.lost(fr, st, to, v.X)
	}
	return st, m.Unknown("converted", to, memory.Anywhere)
}

// refuseUnsafeString refuses a type that has a string, whose bytes could then change.
func (x *run) refuseUnsafeString(fr *frame, st *state, t types.Type) {
	if slices.ContainsFunc(x.m.Leaves(t), func(leaf memory.Leaf) bool { return memory.Is(leaf.Type, types.IsString) }) {
		x.unsupported(fr, st, "a string that unsafe reaches", "convert with string(b), which copies")
	}
}

// newSlice allocates a slice whose capacity the runtime chooses.
func (x *run) newSlice(fr *frame, st *state, length *term.Term, elem types.Type) memory.Slice {
	capacity := x.m.Count("cap", elem)
	x.ledger.Grant(st.path.cond, x.b.LessEq(length, capacity))
	return memory.Slice{Base: st.heap.Allocate(x.object(fr)), Offset: x.b.Int(0), Len: length, Cap: capacity}
}

func (x *run) stringLen(st *state, s *term.Term) *term.Term {
	length := x.b.Len(s)
	x.assume(st, x.b.LessEq(length, x.b.BigInt(x.m.MaxLen(byteType))))
	return length
}

func (x *run) runes(fr *frame, st *state, s *term.Term) *term.Term {
	b := x.b
	var elems *term.Term
	if text, ok := s.StringValue(); ok {
		var runes []*term.Term
		for _, r := range text {
			runes = append(runes, b.Int(int64(r)))
		}
		elems = b.Seq(b.SeqSort(b.IntSort), runes...)
	} else {
		count, i := x.m.Count("runes", runeType), b.Var("i", b.IntSort)
		x.assume(st, b.And(b.LessEq(count, b.Len(s)), b.LessEq(b.Len(s), b.Mul(b.Int(utf8.UTFMax), count))))
		elems = b.SeqOf(b.SeqSort(b.IntSort), count, i, x.m.NewShape("rune", runeType, nil).At(i))
	}
	slice := x.newSlice(fr, st, b.Len(elems), runeType)
	st.heap.Fill(slice, runeType, func(i *term.Term) *term.Term { return b.At(elems, i) }, b.True)
	return x.m.MakeSlice(slice)
}

func (x *run) between(lo int64, value *term.Term, hi int64) *term.Term {
	return x.b.And(x.b.LessEq(x.b.Int(lo), value), x.b.LessEq(value, x.b.Int(hi)))
}

// runeString returns the UTF-8 of a code point.
func (x *run) runeString(r *term.Term) *term.Term {
	b := x.b
	encode := func(lead int64, size int) *term.Term {
		bytes := []*term.Term{b.Add(b.Int(lead), b.Div(r, b.Int(1<<(6*(size-1)))))}
		for i := size - 2; i >= 0; i-- {
			bytes = append(bytes, b.Add(b.Int(0x80), b.Mod(b.Div(r, b.Int(1<<(6*i))), b.Int(64))))
		}
		return b.Seq(b.StringSort, bytes...)
	}
	invalid := b.Or(b.Not(x.between(0, r, utf8.MaxRune)), x.between(0xD800, r, 0xDFFF))
	return b.Ite(invalid, b.String(string(utf8.RuneError)), b.Ite(b.Less(r, b.Int(0x80)), encode(0, 1),
		b.Ite(b.Less(r, b.Int(0x800)), encode(0xC0, 2), b.Ite(b.Less(r, b.Int(0x10000)), encode(0xE0, 3), encode(0xF0, 4)))))
}

// decodeRune returns the code point at a position inside s, and its size.
func (x *run) decodeRune(s, at *term.Term) (r, size *term.Term) {
	b := x.b
	lead := b.At(s, at)
	r, size = b.Int(utf8.RuneError), b.Int(1)
	for _, form := range []struct{ size, lead, least int64 }{{4, 0xF0, 0x10000}, {3, 0xE0, 0x800}, {2, 0xC0, 0x80}} {
		value := b.Sub(lead, b.Int(form.lead))
		valid := b.And(b.LessEq(b.Add(at, b.Int(form.size)), b.Len(s)), x.between(0, value, 0x7F>>form.size))
		for i := int64(1); i < form.size; i++ {
			next := b.At(s, b.Add(at, b.Int(i)))
			value, valid = b.Add(b.Mul(b.Int(64), value), next, b.Int(-0x80)), b.And(valid, x.between(0x80, next, 0xBF))
		}
		valid = b.And(valid, x.between(form.least, value, utf8.MaxRune), b.Not(x.between(0xD800, value, 0xDFFF)))
		r, size = b.Ite(valid, value, r), b.Ite(valid, b.Int(form.size), size)
	}
	ascii := b.Less(lead, b.Int(utf8.RuneSelf))
	return b.Ite(ascii, lead, r), b.Ite(ascii, b.Int(1), size)
}

func (x *run) arrayPointer(fr *frame, st *state, v *ssa.SliceToArrayPointer) (*state, *term.Term) {
	b, m := x.b, x.m
	if memory.IsParam(v.X.Type()) || memory.IsParam(v.Type()) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this conversion"), value
	}
	slice, array := m.SliceOf(x.value(fr, st, v.X)), memory.Under(memory.Elem(v.Type())).(*types.Array)
	st = x.runtimeError(fr, st, b.Less(slice.Len, b.Int(array.Len())), "a slice that is too short")
	if st == nil {
		return nil, nil
	}
	if uses := *v.Referrers(); len(uses) == 1 {
		if _, copied := uses[0].(*ssa.UnOp); copied {
			slice.Len = b.Int(array.Len())
			elems, copy := st.heap.Snapshot(slice, array.Elem(), m.Sort(array)), st.heap.Allocate(x.object(fr))
			st.heap.Store(copy, array, elems, b.True)
			return st, copy
		}
	}
	if slice.Offset == b.Int(0) {
		return st, slice.Base
	}
	return st, x.lost(fr, st, v.Type(), v.X) // a path cannot name an array that starts inside another
}
