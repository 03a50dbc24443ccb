package calls

import (
	"go/types"
	"math/big"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// maxBinarySize bounds the bytes of a value that is encoded or decoded one by one.
const maxBinarySize = 256

// A binaryLayout lays out integers, Booleans, and arrays and structs of them, as package encoding/binary does.
type binaryLayout struct {
	*Calls
	bigEndian bool
}

// layoutOf returns the byte order and the data of a call, if both are known.
func (x *Calls) layoutOf(c *exec.Call) (layout binaryLayout, data logic.Value, ok bool) {
	order, hasOrder := x.exactly(c.Args[1])
	data, hasData := x.exactly(c.Args[2])
	if !hasOrder || !hasData {
		return layout, data, false
	}
	bigEndian, ok := library.IsBigEndian(order.Go)
	return binaryLayout{x, bigEndian}, data, ok
}

func (x *Calls) writeBinary(fr *exec.Frame, st *exec.State, c *exec.Call, _ *ssa.Function) (*exec.State, bool) {
	layout, data, ok := x.layoutOf(c)
	if !ok {
		return nil, false
	}
	var contents *term.Term
	switch {
	case types.Identical(data.Go, types.NewSlice(gotype.Byte)): // the stream gets the caller's own slice
		return x.errorOf(x.Call(fr, st, x.onStream(c, library.StreamMethod(library.WriteMethod), c.Args[0], data.Term))), true
	case layout.isVariable(data, false):
		t := memory.Elem(data.Go)
		contents = x.B.Seq(x.B.StringSort, layout.encode(x.threads.Read(fr, st, data.Term, t), t)...)
	case layout.size(data.Go, false) > 0:
		contents = x.B.Seq(x.B.StringSort, layout.encode(data.Term, data.Go)...)
	default:
		return nil, false
	}
	return x.errorOf(x.writeOnce(fr, st, c, contents)), true
}

// errorOf drops the count from the result of a read or a write.
func (x *Calls) errorOf(st *exec.State) *exec.State {
	if st != nil {
		st.Result = x.B.Get(st.Result, 0, 1)
	}
	return st
}

func (x *Calls) readBinary(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	layout, data, ok := x.layoutOf(c)
	path := effects.ID(library.ReadFull).Package()
	if !ok || !layout.isVariable(data, true) || !x.CanRead(path) {
		return nil, false
	}
	x.Need(path)
	t, readFull := memory.Elem(data.Go), x.FuncOf(library.ReadFull)
	buffer := x.newBytes(st, c, x.B.String(string(make([]byte, layout.size(t, true)))))
	read := &exec.Call{
		Instr: c.Instr, Common: c.Common, Context: x.Plan.Within(c.Context, "the stream", 0), Ignore: c.Ignore,
		Args: []*term.Term{c.Args[0], buffer}, Types: []types.Type{c.Types[0], types.NewSlice(gotype.Byte)}, Results: readFull.Signature.Results(),
	}
	st = x.errorOf(x.CallFunction(fr, st, read, readFull, nil))
	if st == nil {
		return nil, true
	}
	filled, failed := x.Split(st, x.M.IsNil(st.Result))
	if filled != nil {
		byteAt, count := filled.Heap.Reader(x.M.SliceOf(buffer), gotype.Byte), int64(0)
		value := layout.decode(x.threads.Read(fr, filled, data.Term, t), t, func() *term.Term {
			count++
			return byteAt(x.B.Int(count - 1))
		})
		filled.Heap.Store(data.Term, t, value, x.B.True)
		filled = x.threads.SettleWrites(fr, filled)
	}
	return x.Join(filled, failed), true
}

// isVariable reports whether a value points to one that has a layout, and is known not to be nil.
func (l binaryLayout) isVariable(v logic.Value, reading bool) bool {
	return gotype.IsPointer(v.Go) && l.size(memory.Elem(v.Go), reading) > 0 && l.M.IsNil(v.Term) == l.B.False
}

// size returns the number of a type's bytes, or 0 if it has no layout here. Reading panics on an unexported field.
func (l binaryLayout) size(t types.Type, reading bool) (size int64) {
	switch under := memory.Under(t).(type) {
	case *types.Basic:
		if under.Kind() == types.Bool {
			size = 1
		} else if memory.Is(t, types.IsInteger) && !slices.Contains([]types.BasicKind{types.Int, types.Uint, types.Uintptr}, under.Kind()) {
			bits, _ := l.M.Width(t)
			size = int64(bits / 8)
		}
	case *types.Array:
		size = min(under.Len(), maxBinarySize+1) * l.size(under.Elem(), reading)
	case *types.Struct:
		for field := range under.Fields() {
			part := l.size(field.Type(), reading)
			if part == 0 || reading && !field.Exported() && field.Name() != "_" {
				return 0
			}
			size += part
		}
	}
	if size > maxBinarySize {
		return 0
	}
	return size
}

// weights returns what each byte of an integer counts for, in the order of the stream.
func (l binaryLayout) weights(t types.Type) (weights []*term.Term) {
	for i := range l.size(t, false) {
		weights = append(weights, l.B.BigInt(new(big.Int).Lsh(big.NewInt(1), uint(8*i))))
	}
	if l.bigEndian {
		slices.Reverse(weights)
	}
	return weights
}

func (l binaryLayout) encode(value *term.Term, t types.Type) (bytes []*term.Term) {
	b := l.B
	switch under := memory.Under(t).(type) {
	case *types.Array:
		for i := range under.Len() {
			bytes = append(bytes, l.encode(b.At(value, b.Int(i)), under.Elem())...)
		}
	case *types.Struct:
		for i, field := range memory.Fields(t) {
			part := b.Get(value, 0, i)
			if field.Name() == "_" {
				part = l.M.Zero(field.Type())
			}
			bytes = append(bytes, l.encode(part, field.Type())...)
		}
	default:
		if memory.Is(t, types.IsBoolean) {
			return []*term.Term{b.Ite(value, b.Int(1), b.Int(0))}
		}
		bits, _ := l.M.Width(t)
		for _, weight := range l.weights(t) {
			bytes = append(bytes, b.Wrap(b.Div(b.Wrap(value, bits, false), weight), 8, false))
		}
	}
	return bytes
}

// decode returns the value of the next bytes. A blank field takes bytes, and stays as it is in old.
func (l binaryLayout) decode(old *term.Term, t types.Type, next func() *term.Term) *term.Term {
	b := l.B
	var parts []*term.Term
	switch under := memory.Under(t).(type) {
	case *types.Array:
		for i := range under.Len() {
			parts = append(parts, l.decode(b.At(old, b.Int(i)), under.Elem(), next))
		}
		return b.Seq(old.Sort, parts...)
	case *types.Struct:
		for i, field := range memory.Fields(t) {
			parts = append(parts, l.decode(b.Get(old, 0, i), field.Type(), next))
			if field.Name() == "_" {
				parts[i] = b.Get(old, 0, i)
			}
		}
		return b.Make(old.Sort, 0, parts...)
	}
	if memory.Is(t, types.IsBoolean) {
		return b.Not(b.Eq(next(), b.Int(0)))
	}
	for _, weight := range l.weights(t) {
		parts = append(parts, b.Mul(weight, next()))
	}
	bits, signed := l.M.Width(t)
	return b.Wrap(b.Add(parts...), bits, signed)
}
