package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// builtin executes a call of one of Go's built-in functions.
func (x *run) builtin(fr *frame, st *state, c *call, name string) *state {
	b, m, args := x.b, x.m, c.args
	result := m.Zero(c.resultType())
	hidden := slices.ContainsFunc(c.types, memory.IsParam)
	switch {
	case name == "ssa:deferstack" || name == "print" || name == "println":
	case name == "panic":
		return x.panics(fr, st, b.True, "this panic", args[0])
	case name == "recover":
		result = x.recover(fr, st, c)
	case name == "ssa:wrapnilchk":
		st, result = x.checkNil(fr, st, args[0]), args[0]
	case name == "close":
		st = x.closeChannel(fr, st, args[0])
	case name == "len" || name == "cap":
		result = x.length(st, name, args[0], c.types[0])
	case !hidden && (name == "min" || name == "max"):
		result = args[0]
		for _, next := range args[1:] {
			result = b.Ite(b.Eq(x.less(next, result, c.types[0]), b.Bool(name == "min")), next, result)
		}
		if memory.Is(c.types[0], types.IsFloat) {
			result = m.Unknown("float", c.types[0], nil)
		}
	case !hidden && name == "append":
		result = x.append(fr, st, c)
	case !hidden && name == "copy":
		to, elem := m.SliceOf(args[0]), memory.Elem(c.types[0])
		count, read := x.elementsOf(st, args[1], c.types[1])
		to.Len = b.Ite(b.Less(count, to.Len), count, to.Len)
		st.heap.Fill(to, elem, read, b.True)
		result = to.Len
	case !hidden && name == "delete":
		st = x.deleteKey(fr, st, args[0], args[1], c.types[0])
	case !hidden && name == "clear":
		x.clear(st, args[0], c.types[0])
	case name == "String" || name == "StringData":
		x.unsupported(fr, st, "unsafe."+name, "convert between string and []byte, which copies")
		fallthrough
	default: // complex numbers, package unsafe, and operands of an unknown type
		for i, arg := range args {
			x.keep(fr, st, memory.Operand{Points: m.Points(arg), Type: typedUnless(c.types[i], name == "Slice" || name == "SliceData")})
		}
		result = m.Unknown(name, c.resultType(), memory.Anywhere)
		if name == "Slice" || name == "delete" {
			st = x.mayFail(fr, st, "this call")
		}
	}
	if st != nil {
		st.result = result
	}
	return st
}

func typedUnless(t types.Type, untyped bool) types.Type {
	if untyped {
		return nil
	}
	return t
}

func (x *run) length(st *state, name string, value *term.Term, t types.Type) *term.Term {
	switch under := memory.Under(t).(type) {
	case *types.Basic:
		return x.stringLen(st, value)
	case *types.Slice:
		if name == "cap" {
			return x.m.SliceOf(value).Cap
		}
		return x.m.SliceOf(value).Len
	case *types.Map:
		return x.mapLen(st, value, t)
	case *types.Array:
		return x.b.Int(under.Len())
	case *types.Pointer:
		if array, ok := memory.Under(under.Elem()).(*types.Array); ok {
			return x.b.Int(array.Len())
		}
	}
	return x.m.Count(name, types.NewStruct(nil, nil))
}

// elementsOf returns the length of a slice or a string, and a reader of its elements as they are now.
func (x *run) elementsOf(st *state, value *term.Term, t types.Type) (*term.Term, func(*term.Term) *term.Term) {
	if memory.Is(t, types.IsString) {
		return x.stringLen(st, value), func(i *term.Term) *term.Term { return x.b.At(value, i) }
	}
	slice := x.m.SliceOf(value)
	return slice.Len, st.heap.Reader(slice, memory.Elem(t))
}

// append writes into the slice's own array where the elements fit, and into a new one elsewhere.
func (x *run) append(fr *frame, st *state, c *call) *term.Term {
	b, m, elem := x.b, x.m, memory.Elem(c.types[0])
	old := m.SliceOf(c.args[0])
	count, added := x.elementsOf(st, c.args[1], c.types[1])
	if count == b.Int(0) {
		return c.args[0]
	}
	length, kept := b.Add(old.Len, count), st.heap.Reader(old, elem)
	fits := b.LessEq(length, old.Cap)
	tail := func(s memory.Slice) memory.Slice {
		return memory.Slice{Base: s.Base, Offset: b.Add(s.Offset, old.Len), Len: count}
	}
	st.heap.Fill(tail(old), elem, added, fits)
	inPlace := old
	inPlace.Len = length
	if fits == b.True {
		return m.MakeSlice(inPlace)
	}
	// With the same path and offset in both arrays, a chain of appends reads each element at one index.
	moved := m.Moved(old, x.newSlice(fr, st, length, elem))
	st.heap.Fill(memory.Slice{Base: moved.Base, Offset: moved.Offset, Len: old.Len}, elem, kept, b.True)
	st.heap.Fill(tail(moved), elem, added, b.True)
	return b.Ite(fits, m.MakeSlice(inPlace), m.MakeSlice(moved))
}

func (x *run) clear(st *state, value *term.Term, t types.Type) {
	if _, isMap := memory.Under(t).(*types.Map); isMap {
		x.deletions++
		st.heap.StoreMap(value, t, x.m.EmptyMap(t))
		return
	}
	elem := memory.Elem(t)
	st.heap.Fill(x.m.SliceOf(value), elem, func(*term.Term) *term.Term { return x.m.Zero(elem) }, x.b.True)
}

func builtinName(common *ssa.CallCommon) string {
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}
