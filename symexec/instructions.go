package symexec

import (
	"fmt"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// step executes one instruction that is no jump, and returns the state after it.
func (x *run) step(fr *frame, st *state, instr ssa.Instruction) *state {
	switch instr := instr.(type) {
	case *ssa.Phi, *ssa.DebugRef:
		return st
	case *ssa.Store:
		return x.store(fr, st, instr)
	case *ssa.MapUpdate:
		return x.updateMap(fr, st, instr)
	case *ssa.Send:
		return x.send(fr, st, instr.Chan, instr.X, x.b.True)
	case *ssa.Panic:
		return x.panics(fr, st, x.b.True, "this panic", x.value(fr, st, instr.X))
	case *ssa.Defer:
		return x.pushDefer(fr, st, instr)
	case *ssa.RunDefers:
		return x.returnThroughDefers(fr, st)
	case *ssa.Go:
		return x.spawn(fr, st, instr)
	case ssa.Value:
		st, value := x.evaluate(fr, st, instr)
		if st != nil && value != nil {
			x.define(fr, st, instr, value)
		}
		return st
	}
	x.unsupported(fr, st, fmt.Sprintf("the instruction %T", instr), "move it into a function that is trusted")
	return nil
}

func (x *run) evaluate(fr *frame, st *state, v ssa.Value) (*state, *term.Term) {
	b, m := x.b, x.m
	operand := func(v ssa.Value) *term.Term { return x.value(fr, st, v) }
	switch v := v.(type) {
	case *ssa.Alloc:
		if fr.flow.Variables[v] {
			return st, m.Zero(memory.Elem(v.Type()))
		}
		return st, st.heap.Allocate(x.object(fr))
	case *ssa.UnOp:
		switch v.Op {
		case token.MUL:
			return x.load(fr, st, v)
		case token.ARROW:
			return st, x.receive(fr, st, v)
		}
		return st, x.unary(fr, st, v)
	case *ssa.BinOp:
		return x.binary(fr, st, v)
	case *ssa.Call:
		st = x.callInstr(fr, st, x.newCall(fr, st, v))
		if st == nil {
			return nil, nil
		}
		return st, st.result
	case *ssa.Extract:
		return st, b.Get(operand(v.Tuple), 0, v.Index)
	case *ssa.Field:
		return st, b.Get(operand(v.X), 0, v.Field)
	case *ssa.FieldAddr:
		if fr.flow.VariableOf(v) != nil {
			return st, nil
		}
		pointer := operand(v.X)
		field := m.FieldAddress(pointer, memory.Elem(v.X.Type()), v.Field)
		x.noteEmbedder(v, pointer, field)
		return x.checkNil(fr, st, pointer), field
	case *ssa.IndexAddr:
		return x.indexAddress(fr, st, v)
	case *ssa.Index:
		return x.element(fr, st, v)
	case *ssa.Slice:
		return x.slice(fr, st, v)
	case *ssa.MakeSlice:
		return x.makeSlice(fr, st, v)
	case *ssa.MakeMap:
		return st, m.Ref(x.allocate(fr, st))
	case *ssa.MakeChan:
		ref := x.makeChannel(fr, st, v)
		if !modelled(v.Size) {
			return x.mayFail(fr, st, "this make"), ref
		}
		size := operand(v.Size)
		if huge := b.Less(b.Int(1<<32), size); x.catches(st) {
			st = x.raise(fr, st, b.And(huge, m.Choice("huge")), nil)
		}
		return x.runtimeError(fr, st, b.Or(b.Less(size, b.Int(0)), x.tooLong(size, byteType)), "a size out of range"), ref
	case *ssa.Lookup:
		return x.lookupMap(fr, st, v)
	case *ssa.Range:
		return st, x.startRange(fr, st, v)
	case *ssa.Next:
		return st, x.next(fr, st, v)
	case *ssa.Select:
		return x.selectCase(fr, st, v)
	case *ssa.MakeClosure:
		if fn := v.Fn.(*ssa.Function); isYield(fn) {
			x.checkAtEnd(fr, st, v, yieldBody(fn), nil)
		}
		return st, m.Closure(v.Fn.(*ssa.Function), x.values(fr, st, v.Bindings)...)
	case *ssa.MakeInterface:
		return st, x.makeInterface(fr, st, v)
	case *ssa.ChangeInterface:
		return st, x.changeInterface(fr, st, v.X, v.Type())
	case *ssa.TypeAssert:
		return x.typeAssert(fr, st, v)
	case *ssa.ChangeType:
		if memory.IsInterface(v.Type()) && memory.IsInterface(v.X.Type()) {
			return st, x.changeInterface(fr, st, v.X, v.Type())
		}
		if m.Sort(v.Type()) == m.Sort(v.X.Type()) && !memory.IsParam(v.Type()) && !memory.IsParam(v.X.Type()) {
			return st, operand(v.X)
		}
		return st, x.lost(fr, st, v.Type(), v.X)
	case *ssa.Convert:
		return x.convert(fr, st, v)
	case *ssa.MultiConvert:
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this conversion"), value
	case *ssa.SliceToArrayPointer:
		return x.arrayPointer(fr, st, v)
	}
	x.unsupported(fr, st, fmt.Sprintf("the instruction %T", v), "move it into a function that is trusted")
	return nil, nil
}

// object returns the region of what the current instruction allocates.
func (x *run) object(fr *frame) memory.Region {
	return x.plan.regions.Object(x.plan.within(x.plan.within(fr.context, fr.instr, 0), fr.late, 0))
}

func (x *run) allocate(fr *frame, st *state) memory.Region {
	region := x.object(fr)
	st.heap.Allocate(region)
	return region
}

// lost returns an unknown value of t that was made from the operands in a way that is not followed.
// It may share their memory under another type, so that is never relied on again.
func (x *run) lost(fr *frame, st *state, t types.Type, operands ...ssa.Value) *term.Term {
	for _, v := range operands {
		if v != nil && memory.HoldsRefs(v.Type()) && memory.HoldsRefs(t) {
			x.keep(fr, st, x.m.OperandOf(x.value(fr, st, v), v.Type()))
		}
	}
	return x.m.Unknown("opaque", t, memory.Anywhere)
}
