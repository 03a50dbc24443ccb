package instructions

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// builtin executes a call of one of Go's built-in functions.
func (x *Instructions) builtin(fr *exec.Frame, st *exec.State, c *exec.Call, name string) *exec.State {
	b, m, args := x.B, x.M, c.Args
	result := m.Zero(c.ResultType())
	hidden := slices.ContainsFunc(c.Types, memory.IsParam)
	switch {
	case name == "ssa:deferstack" || name == "print" || name == "println":
	case name == "panic":
		return x.panic(fr, st, args[0])
	case name == "recover":
		result = x.recover(fr, st, c)
	case name == "ssa:wrapnilchk":
		st, result = x.CheckNil(fr, st, args[0]), args[0]
	case name == "close":
		st = x.threads.Channels.CloseChannel(fr, st, args[0])
	case name == "len" || name == "cap":
		result = x.length(st, name, args[0], c.Types[0])
	case !hidden && (name == "min" || name == "max"):
		result = args[0]
		for _, next := range args[1:] {
			result = b.Ite(b.Eq(x.less(next, result, c.Types[0]), b.Bool(name == "min")), next, result)
		}
		if memory.Is(c.Types[0], types.IsFloat) {
			result = m.Unknown("float", c.Types[0], nil)
		}
	case !hidden && name == "append":
		result = x.append(fr, st, c)
	case !hidden && name == "copy":
		to, elem := m.SliceOf(args[0]), memory.Elem(c.Types[0])
		count, read := x.elementsOf(st, args[1], c.Types[1])
		to.Len = b.Ite(b.Less(count, to.Len), count, to.Len)
		st.Heap.Fill(to, elem, read, b.True)
		result = to.Len
	case !hidden && name == "delete":
		st = x.deleteKey(fr, st, args[0], args[1], c.Types[0])
	case !hidden && name == "clear":
		x.clear(st, args[0], c.Types[0])
	case name == "String" || name == "StringData":
		x.Unsupported(fr, st, "unsafe."+name, "convert between string and []byte, which copies")
		fallthrough
	default: // complex numbers, package unsafe, and operands of an unknown type
		for i, arg := range args {
			x.summaries.Keep(fr, st, memory.Operand{Points: m.Points(arg), Type: typedUnless(c.Types[i], name == "Slice" || name == "SliceData")})
		}
		result = m.Unknown(name, c.ResultType(), memory.Anywhere)
		if name == "Slice" || name == "delete" {
			st = x.MayFail(fr, st, "this call")
		}
	}
	if st != nil {
		st.Result = result
	}
	return st
}

func typedUnless(t types.Type, untyped bool) types.Type {
	if untyped {
		return nil
	}
	return t
}

func (x *Instructions) length(st *exec.State, name string, value *term.Term, t types.Type) *term.Term {
	switch under := memory.Under(t).(type) {
	case *types.Basic:
		return x.stringLen(st, value)
	case *types.Slice:
		if name == "cap" {
			return x.M.SliceOf(value).Cap
		}
		return x.M.SliceOf(value).Len
	case *types.Map:
		return x.mapLen(st, value, t)
	case *types.Array:
		return x.B.Int(under.Len())
	case *types.Pointer:
		if array, ok := memory.Under(under.Elem()).(*types.Array); ok {
			return x.B.Int(array.Len())
		}
	}
	return x.M.Count(name, types.NewStruct(nil, nil))
}

// elementsOf returns the length of a slice or a string, and a reader of its elements as they are now.
func (x *Instructions) elementsOf(st *exec.State, value *term.Term, t types.Type) (*term.Term, func(*term.Term) *term.Term) {
	if memory.Is(t, types.IsString) {
		return x.stringLen(st, value), func(i *term.Term) *term.Term { return x.B.At(value, i) }
	}
	slice := x.M.SliceOf(value)
	return slice.Len, st.Heap.Reader(slice, memory.Elem(t))
}

// append writes into the slice's own array where the elements fit, and into a new one elsewhere.
func (x *Instructions) append(fr *exec.Frame, st *exec.State, c *exec.Call) *term.Term {
	b, m, elem := x.B, x.M, memory.Elem(c.Types[0])
	old := m.SliceOf(c.Args[0])
	count, added := x.elementsOf(st, c.Args[1], c.Types[1])
	if count == b.Int(0) {
		return c.Args[0]
	}
	length, kept := b.Add(old.Len, count), st.Heap.Reader(old, elem)
	fits := b.LessEq(length, old.Cap)
	tail := func(s memory.Slice) memory.Slice {
		return memory.Slice{Base: s.Base, Offset: b.Add(s.Offset, old.Len), Len: count}
	}
	st.Heap.Fill(tail(old), elem, added, fits)
	inPlace := old
	inPlace.Len = length
	if fits == b.True {
		return m.MakeSlice(inPlace)
	}
	// With the same path and offset in both arrays, a chain of appends reads each element at one index.
	moved := m.Moved(old, x.newSlice(fr, st, length, elem))
	st.Heap.Fill(memory.Slice{Base: moved.Base, Offset: moved.Offset, Len: old.Len}, elem, kept, b.True)
	st.Heap.Fill(tail(moved), elem, added, b.True)
	return b.Ite(fits, m.MakeSlice(inPlace), m.MakeSlice(moved))
}

func (x *Instructions) clear(st *exec.State, value *term.Term, t types.Type) {
	if _, isMap := memory.Under(t).(*types.Map); isMap {
		x.loops.NoteDeletion()
		st.Heap.StoreMap(value, t, x.M.EmptyMap(t))
		return
	}
	elem := memory.Elem(t)
	st.Heap.Fill(x.M.SliceOf(value), elem, func(*term.Term) *term.Term { return x.M.Zero(elem) }, x.B.True)
}
