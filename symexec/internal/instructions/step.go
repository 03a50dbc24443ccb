package instructions

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Step executes one instruction that is no jump, and returns the state after it.
func (x *Instructions) Step(fr *exec.Frame, st *exec.State, instr ssa.Instruction) *exec.State {
	x.CheckQueueing(fr, st, instr)
	switch instr := instr.(type) {
	case *ssa.Phi, *ssa.DebugRef:
		return st
	case *ssa.Store:
		return x.store(fr, st, instr)
	case *ssa.MapUpdate:
		return x.updateMap(fr, st, instr)
	case *ssa.Send:
		return x.threads.Channels.Send(fr, st, instr.Chan, instr.X, x.B.True)
	case *ssa.Panic:
		return x.panic(fr, st, x.Value(fr, st, instr.X))
	case *ssa.Defer:
		return x.pushDefer(fr, st, instr)
	case *ssa.RunDefers:
		return x.returnThroughDefers(fr, st)
	case *ssa.Go:
		return x.spawn(fr, st, instr)
	case ssa.Value:
		st, value := x.evaluate(fr, st, instr)
		if st != nil && value != nil {
			x.Define(fr, st, instr, value)
		}
		return st
	}
	x.Unsupported(fr, st, fmt.Sprintf("the instruction %T", instr), "move it into a function that is trusted")
	return nil
}

func (x *Instructions) evaluate(fr *exec.Frame, st *exec.State, v ssa.Value) (*exec.State, *term.Term) {
	b, m := x.B, x.M
	operand := func(v ssa.Value) *term.Term { return x.Value(fr, st, v) }
	switch v := v.(type) {
	case *ssa.Alloc:
		if fr.Flow.Variables[v] {
			return st, m.Zero(memory.Elem(v.Type()))
		}
		return st, x.AllocateVariable(fr, st, memory.Elem(v.Type()))
	case *ssa.UnOp:
		switch v.Op {
		case token.MUL:
			st, value := x.load(fr, st, v)
			if st == nil {
				return nil, nil
			}
			x.calls.NoteEmbeddedFunc(x.Lookup(fr, st, v.X), value, v.Type())
			return st, x.calls.NarrowRead(st, v.X, value, v.Type())
		case token.ARROW:
			return st, x.threads.Channels.Receive(fr, st, v)
		}
		return st, x.unary(fr, st, v)
	case *ssa.BinOp:
		return x.binary(fr, st, v)
	case *ssa.Call:
		st = x.Call(fr, st, x.NewCall(fr, st, v))
		if st == nil {
			return nil, nil
		}
		return st, st.Result
	case *ssa.Extract:
		return st, b.Get(operand(v.Tuple), 0, v.Index)
	case *ssa.Field:
		return st, x.field(fr, st, v)
	case *ssa.FieldAddr:
		return x.fieldAddress(fr, st, v)
	case *ssa.IndexAddr:
		return x.indexAddress(fr, st, v)
	case *ssa.Index:
		return x.element(fr, st, v)
	case *ssa.Slice:
		return x.slice(fr, st, v)
	case *ssa.MakeSlice:
		return x.makeSlice(fr, st, v)
	case *ssa.MakeMap:
		return st, m.Ref(x.Allocate(fr, st))
	case *ssa.MakeChan:
		ref := x.threads.Channels.MakeChannel(fr, st, v)
		if !modelled(v.Size) {
			return x.MayFail(fr, st, "this make"), ref
		}
		size := operand(v.Size)
		if huge := b.Less(b.Int(1<<32), size); x.Catches(st) {
			st = x.Raise(fr, st, b.And(huge, m.Choice("huge")), nil)
		}
		return x.RuntimeError(fr, st, b.Or(b.Less(size, b.Int(0)), x.tooLong(size, gotype.Byte)), "a size out of range"), ref
	case *ssa.Lookup:
		return x.lookupMap(fr, st, v)
	case *ssa.Range:
		return st, x.startRange(fr, st, v)
	case *ssa.Next:
		return st, x.next(fr, st, v)
	case *ssa.Select:
		return x.threads.Channels.SelectCase(fr, st, v)
	case *ssa.MakeClosure:
		if fn := v.Fn.(*ssa.Function); gossa.IsYield(fn) {
			x.loops.CheckAtEnd(fr, st, v, gossa.YieldBody(fn), nil)
		}
		return st, m.Closure(v.Fn.(*ssa.Function), x.Values(fr, st, v.Bindings)...)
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
			value := x.TakeOut(effects.TypeHook(v.X.Type()), operand(v.X), v.X.Type())
			return st, x.summaries.PutIn(fr, st, effects.TypeHook(v.Type()), value, v.Type())
		}
		return st, x.convertGeneric(fr, st, v.Type(), v.X)
	case *ssa.Convert:
		return x.convert(fr, st, v)
	case *ssa.MultiConvert:
		value := x.convertGeneric(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this conversion"), value
	case *ssa.SliceToArrayPointer:
		return x.arrayPointer(fr, st, v)
	}
	x.Unsupported(fr, st, fmt.Sprintf("the instruction %T", v), "move it into a function that is trusted")
	return nil, nil
}

// lost returns an unknown value of t that was made from the operands in a way that is not followed.
// It may share their memory under another type, so that is never relied on again.
func (x *Instructions) lost(fr *exec.Frame, st *exec.State, t types.Type, operands ...ssa.Value) *term.Term {
	for _, v := range operands {
		if v != nil && memory.HoldsRefs(v.Type()) && memory.HoldsRefs(t) {
			x.summaries.Keep(fr, st, x.M.OperandOf(x.Value(fr, st, v), v.Type()))
		}
	}
	return x.M.Unknown("opaque", t, memory.Anywhere)
}

// Call makes any call, and leaves what it returns in the state's result.
func (x *Instructions) Call(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	if name := gossa.BuiltinName(c.Common); name != "" {
		return x.builtin(fr, st, c, name)
	}
	if x.IsMarker(c.Common.Value) {
		return x.directive(fr, st, c)
	}
	watched := x.Subject.BeforeCall(fr, st, c)
	st = x.calls.Call(fr, st, c)
	x.Subject.After(fr, st, watched)
	return st
}

// spawn executes a go statement.
func (x *Instructions) spawn(fr *exec.Frame, st *exec.State, instr *ssa.Go) *exec.State {
	c := x.NewCall(fr, st, instr)
	if callee := c.Common.StaticCallee(); callee != nil {
		if contract := x.ContractOf(callee); contract != nil && contract.Entry && x.Subject == nil && !slices.ContainsFunc(contract.Roles, catalog.IsPart) {
			return x.calls.SpawnEntry(fr, st, c, contract)
		}
	}
	return x.threads.Start(fr, st, c, "", func(top *exec.Frame, child *exec.State) *exec.State { return x.Call(top, child, c) })
}
