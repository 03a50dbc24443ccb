package symexec

import (
	"go/types"
	"math/big"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

func (x *run) checkNil(fr *frame, st *state, pointer *term.Term) *state {
	return x.runtimeError(fr, st, x.m.IsNil(pointer), "a nil dereference")
}

// dereference checks a pointer, unless go/ssa has just derived it from one that was checked.
func (x *run) dereference(fr *frame, st *state, address ssa.Value) (*state, *term.Term) {
	pointer := x.value(fr, st, address)
	switch address.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Alloc, *ssa.FreeVar, *ssa.Global:
		return st, pointer
	}
	return x.checkNil(fr, st, pointer), pointer
}

func (x *run) load(fr *frame, st *state, v *ssa.UnOp) (*state, *term.Term) {
	if fr.flow.VariableOf(v.X) != nil {
		return st, x.readVariable(fr, st, v.X)
	}
	if global, ok := v.X.(*ssa.Global); ok && fr.registers[global] == nil {
		if variable, ok := global.Object().(*types.Var); ok && x.fixedValue(variable) != nil {
			return st, x.fixedValue(variable)
		}
	}
	if memory.IsParam(v.X.Type()) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this dereference"), value
	}
	st, pointer := x.dereference(fr, st, v.X)
	if st == nil {
		return nil, nil
	}
	return st, x.read(fr, st, pointer, v.Type())
}

func (x *run) read(fr *frame, st *state, pointer *term.Term, t types.Type) *term.Term {
	x.checkLockedRead(fr, st, pointer, t)
	points, cells := x.m.Points(pointer), x.m.Cells(pointer, t)
	if origin, races := raceOrigin(st.heap.HolderOf(points, cells)); races {
		defer x.ledger.From(origin)()
	} else if st.heap.Exposed(points, cells) {
		defer x.ledger.From(proof.Origin{
			Text: "other code may write this memory at any time, so each read of it is unknown", Span: x.here(fr),
			Remedy: "copy it into a local variable, and check that",
		})()
	}
	return x.wellFormed(st, st.heap.Load(pointer, t), t)
}

// wellFormed restates what holds of every slice. The model's own facts do not reach under a quantifier or a map's key.
func (x *run) wellFormed(st *state, value *term.Term, t types.Type) *term.Term {
	if _, ok := memory.Under(t).(*types.Slice); ok {
		if slice := x.m.SliceOf(value); slice.Len.Op != term.OpApp || len(slice.Len.Args) > 2 {
			x.assume(st, x.b.LessEq(slice.Len, slice.Cap))
		}
	}
	return value
}

func (x *run) readVariable(fr *frame, st *state, address ssa.Value) *term.Term {
	if field, ok := address.(*ssa.FieldAddr); ok {
		return x.b.Get(x.readVariable(fr, st, field.X), 0, field.Field)
	}
	return x.value(fr, st, address)
}

func (x *run) writeVariable(fr *frame, st *state, address ssa.Value, value *term.Term) {
	field, ok := address.(*ssa.FieldAddr)
	if !ok {
		x.define(fr, st, address, value)
		return
	}
	record := x.readVariable(fr, st, field.X)
	fields := make([]*term.Term, len(record.Sort.Variants[0].Fields))
	for i := range fields {
		fields[i] = x.b.Get(record, 0, i)
	}
	fields[field.Field] = value
	x.writeVariable(fr, st, field.X, x.b.Make(record.Sort, 0, fields...))
}

func (x *run) store(fr *frame, st *state, instr *ssa.Store) *state {
	value := x.value(fr, st, instr.Val)
	if fr.flow.VariableOf(instr.Addr) != nil {
		x.writeVariable(fr, st, instr.Addr, value)
		return st
	}
	if memory.IsParam(instr.Addr.Type()) {
		x.lost(fr, st, anyType, instr.Addr, instr.Val)
		return x.mayFail(fr, st, "this dereference")
	}
	if global, ok := instr.Addr.(*ssa.Global); ok && quietVariables[global.String()] && !x.isQuiet(value) {
		x.unsupported(fr, st, "replacing "+global.String()+", whose use is not observed,", "pass the file to the code that should use it")
	}
	x.checkQueueing(fr, st, instr.Addr)
	if global := globalOf(instr.Addr); global != nil && fr.registers[global] == nil && !x.mayBeArgument(global) {
		x.keep(fr, st, x.m.OperandOf(value, instr.Val.Type()))
		return st
	}
	st, pointer := x.dereference(fr, st, instr.Addr)
	if st != nil {
		if x.m.IsQuiet(pointer) {
			x.unsupported(fr, st, "overwriting a standard stream or a default logger, whose use is not observed,", "pass the new one to the code that should use it")
		}
		st.heap.Store(pointer, memory.Elem(instr.Addr.Type()), value, x.b.True)
		x.overwrite(st, pointer, instr.Val.Type())
		// The caller sees it even if the root never returns.
		if _, isFunc := memory.Under(instr.Val.Type()).(*types.Signature); isFunc && x.hasOps && x.m.Points(pointer).Has(memory.Args) {
			x.refuseEscapes(fr, st, x.m.OperandOf(value, instr.Val.Type()))
		}
	}
	return st
}

// settleWrites follows up on what the last instruction stored: values that escaped, and writes outside the footprint.
func (x *run) settleWrites(fr *frame, st *state) *state {
	for x.settleRaces(fr, st); len(x.m.Leaks) > 0; x.settleRaces(fr, st) {
		leak := x.m.Leaks[0]
		x.m.Leaks = x.m.Leaks[1:]
		if st != nil {
			x.keep(fr, st, leak)
		}
	}
	if outside := x.b.Or(x.outsideFootprint...); st != nil && outside != x.b.False {
		x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.b.Not(outside), Finding: x.finding(fr, finding.Precondition,
			"this may write a location that no acc of the precondition names",
			finding.Note{Text: "add its acc to requires, or leave acc out so that the footprint is inferred"})})
	}
	x.outsideFootprint = nil
	return st
}

func (x *run) checkIndex(fr *frame, st *state, index, length *term.Term) *state {
	return x.runtimeError(fr, st, x.b.Or(x.b.Less(index, x.b.Int(0)), x.b.LessEq(length, index)), "an index out of range")
}

// arraySlice returns the whole of a slice, or of the array that a pointer points to.
func (x *run) arraySlice(fr *frame, st *state, v ssa.Value) (*state, memory.Slice) {
	value := x.value(fr, st, v)
	pointer, ok := memory.Under(v.Type()).(*types.Pointer)
	if !ok {
		return st, x.m.SliceOf(value)
	}
	length := x.b.Int(memory.Under(pointer.Elem()).(*types.Array).Len())
	st, _ = x.dereference(fr, st, v)
	return st, memory.Slice{Base: value, Offset: x.b.Int(0), Len: length, Cap: length}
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

func (x *run) indexAddress(fr *frame, st *state, v *ssa.IndexAddr) (*state, *term.Term) {
	if !modelled(v.X, v.Index) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this index"), value
	}
	index := x.value(fr, st, v.Index)
	st, slice := x.arraySlice(fr, st, v.X)
	return x.checkIndex(fr, st, index, slice.Len), x.m.SliceAddress(slice, index)
}

func (x *run) element(fr *frame, st *state, v *ssa.Index) (*state, *term.Term) {
	if !modelled(v.X, v.Index) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this index"), value
	}
	elems, index := x.value(fr, st, v.X), x.value(fr, st, v.Index)
	return x.checkIndex(fr, st, index, x.b.Len(elems)), x.b.At(elems, index)
}

func (x *run) slice(fr *frame, st *state, v *ssa.Slice) (*state, *term.Term) {
	b := x.b
	if !modelled(v.X, v.Low, v.High, v.Max) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this slice expression"), value
	}
	bound := func(v ssa.Value, otherwise *term.Term) *term.Term {
		if v == nil {
			return otherwise
		}
		return x.value(fr, st, v)
	}
	check := func(st *state, lo, hi, limit, capacity *term.Term) *state {
		fits := b.And(b.LessEq(b.Int(0), lo), b.LessEq(lo, hi), b.LessEq(hi, limit), b.LessEq(limit, capacity))
		return x.runtimeError(fr, st, b.Not(fits), "slice bounds out of range")
	}
	lo := bound(v.Low, b.Int(0))
	if memory.Is(v.X.Type(), types.IsString) {
		s := x.value(fr, st, v.X)
		hi := bound(v.High, b.Len(s))
		return check(st, lo, hi, b.Len(s), b.Len(s)), b.Extract(s, lo, hi)
	}
	st, s := x.arraySlice(fr, st, v.X)
	if st == nil {
		return nil, nil
	}
	hi, limit := bound(v.High, s.Len), bound(v.Max, s.Cap)
	return check(st, lo, hi, limit, s.Cap),
		x.m.MakeSlice(memory.Slice{Base: s.Base, Offset: b.Add(s.Offset, lo), Len: b.Sub(hi, lo), Cap: b.Sub(limit, lo)})
}

func (x *run) makeSlice(fr *frame, st *state, v *ssa.MakeSlice) (*state, *term.Term) {
	b := x.b
	if !modelled(v, v.Len, v.Cap) {
		return x.mayFail(fr, st, "this make"), x.m.Unknown("slice", v.Type(), memory.Anywhere)
	}
	length, capacity := x.value(fr, st, v.Len), x.value(fr, st, v.Cap)
	slice := memory.Slice{Base: st.heap.Allocate(x.object(fr)), Offset: b.Int(0), Len: length, Cap: capacity}
	st = x.runtimeError(fr, st, b.Or(b.Less(length, b.Int(0)), b.Less(capacity, length), x.tooLong(capacity, memory.Elem(v.Type()))), "a length out of range")
	if huge := b.Less(b.Int(1<<32), capacity); st != nil && x.catches(st) {
		// The runtime panics on a size that no machine has. Under nopanic that is running out of memory.
		st = x.raise(fr, st, b.And(huge, x.m.Choice("huge")), nil)
	}
	if st != nil {
		x.assume(st, b.LessEq(capacity, b.BigInt(x.m.MaxLen(memory.Elem(v.Type())))))
	}
	return st, x.m.MakeSlice(slice)
}

// tooLong says that a size is one that make refuses on every machine.
func (x *run) tooLong(size *term.Term, elem types.Type) *term.Term {
	_, limit := x.m.Range(intType)
	if _, isConstant := size.IntValue(); isConstant && x.m.MaxLen(elem).Cmp(limit) < 0 {
		limit = big.NewInt(1 << 48)
	}
	return x.b.Less(x.b.BigInt(limit), size)
}
