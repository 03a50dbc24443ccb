package instructions

import (
	"go/types"
	"math/big"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// dereference checks a pointer, unless go/ssa has just derived it from one that was checked.
func (x *Instructions) dereference(fr *exec.Frame, st *exec.State, address ssa.Value) (*exec.State, *term.Term) {
	pointer := x.Value(fr, st, address)
	switch address.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Alloc, *ssa.FreeVar, *ssa.Global:
		return st, pointer
	}
	return x.CheckNil(fr, st, pointer), pointer
}

func (x *Instructions) load(fr *exec.Frame, st *exec.State, v *ssa.UnOp) (*exec.State, *term.Term) {
	if fr.Flow.VariableOf(v.X) != nil {
		return st, x.ReadVariable(fr, st, v.X)
	}
	if global, ok := v.X.(*ssa.Global); ok && fr.Registers[global] == nil {
		if variable, ok := global.Object().(*types.Var); ok && x.FixedValue(variable) != nil {
			return st, x.FixedValue(variable)
		}
	}
	if memory.IsParam(v.X.Type()) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this dereference"), value
	}
	st, pointer := x.dereference(fr, st, v.X)
	if st == nil {
		return nil, nil
	}
	if x.Plan.Reach.Streams && library.HoldsTransformer(v.Type()) { // the two would share a part, which a Reset of either redirects
		x.Unsupported(fr, st, "a copy of a compressor, an encoder or a decoder", "use it through its pointer")
	}
	if field, ok := v.X.(*ssa.FieldAddr); ok && library.IsHeader(v.Type()) && library.IsFilledByBody(memory.Fields(memory.Elem(field.X.Type()))[field.Field]) {
		return st, x.M.Unknown("trailer", v.Type(), memory.SetOf(memory.Nil, memory.Shared))
	}
	x.threads.ExposePrivateRecord(fr, st, pointer, v.Type())
	return st, x.threads.Read(fr, st, pointer, v.Type())
}

func (x *Instructions) store(fr *exec.Frame, st *exec.State, instr *ssa.Store) *exec.State {
	value := x.Value(fr, st, instr.Val)
	if x.HasHooks() {
		value = x.summaries.PutIn(fr, st, effects.FieldHook(instr.Addr), value, instr.Val.Type())
	}
	if field, ok := instr.Addr.(*ssa.FieldAddr); ok && (x.IsQuietType(field.X.Type()) || x.IsInLogger(field.X.Type())) {
		x.summaries.CheckHandOver(fr, st, x.M.OperandOf(value, instr.Val.Type()), "this value")
	}
	if x.Observes() && library.SetsUpProcess(gossa.FieldNamedBy(instr.Addr)) {
		x.summaries.CheckGivenToProcess(fr, st, x.M.OperandOf(value, instr.Val.Type()))
	}
	if fr.Flow.VariableOf(instr.Addr) != nil {
		x.WriteVariable(fr, st, instr.Addr, value)
		return st
	}
	if memory.IsParam(instr.Addr.Type()) {
		x.lost(fr, st, gotype.Any, instr.Addr, instr.Val)
		return x.MayFail(fr, st, "this dereference")
	}
	if global, ok := instr.Addr.(*ssa.Global); ok && library.IsQuietVariable(global.String()) && !x.IsQuiet(value) {
		x.Unsupported(fr, st, "replacing "+global.String()+", whose use is not observed,", "pass the file to the code that should use it")
	}
	if global := gossa.GlobalOf(instr.Addr); global != nil && fr.Registers[global] == nil && !x.MayBeArgument(global) {
		x.NoteVariableWritten(fr, st, instr.Addr)
		x.summaries.Keep(fr, st, x.M.OperandOf(value, instr.Val.Type()))
		return st
	}
	st, pointer := x.dereference(fr, st, instr.Addr)
	if st != nil {
		if x.M.IsQuiet(pointer) {
			x.Unsupported(fr, st, "overwriting a standard stream or a default logger, whose use is not observed,", "pass the new one to the code that should use it")
		}
		x.threads.Write(st, instr, pointer, value)
		x.threads.Overwrite(st, pointer, instr.Val.Type())
		// The caller sees it even if the root never returns.
		if _, isFunc := memory.Under(instr.Val.Type()).(*types.Signature); isFunc && x.HasOps && x.M.Points(pointer).Has(memory.Args) {
			x.summaries.RefuseEscapes(fr, st, x.M.OperandOf(value, instr.Val.Type()))
		}
	}
	return st
}

func (x *Instructions) field(fr *exec.Frame, st *exec.State, v *ssa.Field) *term.Term {
	value := x.B.Get(x.Value(fr, st, v.X), 0, v.Field)
	x.threads.ExposePrivate(fr, st, v.X.Type(), v.Field, func() memory.Operand { return x.M.OperandOf(value, v.Type()) })
	return x.calls.NarrowRead(st, v, value, v.Type())
}

// fieldAddress returns no address for a field of a plain variable, which has none.
func (x *Instructions) fieldAddress(fr *exec.Frame, st *exec.State, v *ssa.FieldAddr) (*exec.State, *term.Term) {
	record := memory.Elem(v.X.Type())
	if fr.Flow.VariableOf(v) != nil {
		x.threads.ExposePrivate(fr, st, record, v.Field, func() memory.Operand { return x.M.OperandOf(x.ReadVariable(fr, st, v), memory.Elem(v.Type())) })
		return st, nil
	}
	pointer := x.Value(fr, st, v.X)
	field := x.M.FieldAddress(pointer, record, v.Field)
	x.threads.ExposePrivate(fr, st, record, v.Field, func() memory.Operand { return x.M.OperandOf(field, v.Type()) })
	x.calls.NoteEmbedder(v, pointer, field)
	return x.CheckNil(fr, st, pointer), field
}

func (x *Instructions) checkIndex(fr *exec.Frame, st *exec.State, index, length *term.Term) *exec.State {
	return x.RuntimeError(fr, st, x.B.Or(x.B.Less(index, x.B.Int(0)), x.B.LessEq(length, index)), "an index out of range")
}

// arraySlice returns the whole of a slice, or of the array that a pointer points to.
func (x *Instructions) arraySlice(fr *exec.Frame, st *exec.State, v ssa.Value) (*exec.State, memory.Slice) {
	value := x.Value(fr, st, v)
	pointer, ok := memory.Under(v.Type()).(*types.Pointer)
	if !ok {
		return st, x.M.SliceOf(value)
	}
	length := x.B.Int(memory.Under(pointer.Elem()).(*types.Array).Len())
	st, _ = x.dereference(fr, st, v)
	return st, memory.Slice{Base: value, Offset: x.B.Int(0), Len: length, Cap: length}
}

// modelled reports whether the shape of each operand is known, and so not hidden behind a type parameter.
func modelled(operands ...ssa.Value) bool {
	for _, v := range operands {
		if v == nil {
			continue
		}
		if pointer, ok := memory.Under(v.Type()).(*types.Pointer); memory.IsParam(v.Type()) || ok && memory.IsParam(pointer.Elem()) {
			return false
		}
	}
	return true
}

func (x *Instructions) indexAddress(fr *exec.Frame, st *exec.State, v *ssa.IndexAddr) (*exec.State, *term.Term) {
	if !modelled(v.X, v.Index) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this index"), value
	}
	index := x.Value(fr, st, v.Index)
	st, slice := x.arraySlice(fr, st, v.X)
	return x.checkIndex(fr, st, index, slice.Len), x.M.SliceAddress(slice, index)
}

func (x *Instructions) element(fr *exec.Frame, st *exec.State, v *ssa.Index) (*exec.State, *term.Term) {
	if !modelled(v.X, v.Index) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this index"), value
	}
	elems, index := x.Value(fr, st, v.X), x.Value(fr, st, v.Index)
	return x.checkIndex(fr, st, index, x.B.Len(elems)), x.B.At(elems, index)
}

func (x *Instructions) slice(fr *exec.Frame, st *exec.State, v *ssa.Slice) (*exec.State, *term.Term) {
	b := x.B
	if !modelled(v.X, v.Low, v.High, v.Max) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this slice expression"), value
	}
	bound := func(v ssa.Value, otherwise *term.Term) *term.Term {
		if v == nil {
			return otherwise
		}
		return x.Value(fr, st, v)
	}
	check := func(st *exec.State, lo, hi, limit, capacity *term.Term) *exec.State {
		fits := b.And(b.LessEq(b.Int(0), lo), b.LessEq(lo, hi), b.LessEq(hi, limit), b.LessEq(limit, capacity))
		return x.RuntimeError(fr, st, b.Not(fits), "slice bounds out of range")
	}
	lo := bound(v.Low, b.Int(0))
	if memory.Is(v.X.Type(), types.IsString) {
		s := x.Value(fr, st, v.X)
		hi := bound(v.High, b.Len(s))
		return check(st, lo, hi, b.Len(s), b.Len(s)), b.Extract(s, lo, hi)
	}
	st, s := x.arraySlice(fr, st, v.X)
	if st == nil {
		return nil, nil
	}
	hi, limit := bound(v.High, s.Len), bound(v.Max, s.Cap)
	return check(st, lo, hi, limit, s.Cap),
		x.M.MakeSlice(memory.Slice{Base: s.Base, Offset: b.Add(s.Offset, lo), Len: b.Sub(hi, lo), Cap: b.Sub(limit, lo)})
}

func (x *Instructions) makeSlice(fr *exec.Frame, st *exec.State, v *ssa.MakeSlice) (*exec.State, *term.Term) {
	b := x.B
	if !modelled(v, v.Len, v.Cap) {
		return x.MayFail(fr, st, "this make"), x.M.Unknown("slice", v.Type(), memory.Anywhere)
	}
	length, capacity := x.Value(fr, st, v.Len), x.Value(fr, st, v.Cap)
	slice := memory.Slice{Base: st.Heap.Allocate(x.RegionHere(fr)), Offset: b.Int(0), Len: length, Cap: capacity}
	st = x.RuntimeError(fr, st, b.Or(b.Less(length, b.Int(0)), b.Less(capacity, length), x.tooLong(capacity, memory.Elem(v.Type()))), "a length out of range")
	if huge := b.Less(b.Int(1<<32), capacity); st != nil && x.Catches(st) {
		// The runtime panics on a size that no machine has. Under nopanic that is running out of memory.
		st = x.Raise(fr, st, b.And(huge, x.M.Choice("huge")), nil)
	}
	if st != nil {
		x.Assume(st, b.LessEq(capacity, b.BigInt(x.M.MaxLen(memory.Elem(v.Type())))))
	}
	return st, x.M.MakeSlice(slice)
}

// tooLong says that a size is one that make refuses on every machine.
func (x *Instructions) tooLong(size *term.Term, elem types.Type) *term.Term {
	_, limit := x.M.Range(gotype.Int)
	if _, isConstant := size.IntValue(); isConstant && x.M.MaxLen(elem).Cmp(limit) < 0 {
		limit = big.NewInt(1 << 48)
	}
	return x.B.Less(x.B.BigInt(limit), size)
}
