package effects

import (
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// mayPanic is false where an instruction evidently cannot panic. What a callee does is not its concern.
func mayPanic(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Alloc, *ssa.Phi, *ssa.Jump, *ssa.If, *ssa.Return, *ssa.RunDefers, *ssa.DebugRef, *ssa.Extract, *ssa.Field,
		*ssa.ChangeType, *ssa.ChangeInterface, *ssa.Convert, *ssa.MakeInterface, *ssa.MakeClosure, *ssa.MakeMap,
		*ssa.Range, *ssa.Next:
		return false
	case *ssa.UnOp:
		return instr.Op == token.MUL && !isNotNil(instr.X)
	case *ssa.Store:
		return !isNotNil(instr.Addr)
	case *ssa.FieldAddr:
		return !isNotNil(instr.X)
	case *ssa.IndexAddr:
		_, ofArray := instr.X.Type().Underlying().(*types.Pointer)
		return !ofArray || indexesVariable(instr) || !isNotNil(instr.X) || !isConstant(instr.Index)
	case *ssa.Slice:
		_, ofArray := instr.X.(*ssa.Alloc)
		return !ofArray || instr.Low != nil || instr.Max != nil || instr.High != nil && !isConstant(instr.High)
	case *ssa.MakeSlice:
		return !isConstant(instr.Len) || !isConstant(instr.Cap)
	case *ssa.MakeChan:
		return !isConstant(instr.Size)
	case *ssa.TypeAssert:
		return !instr.CommaOk
	case *ssa.Lookup:
		return !isScalar(instr.Index.Type())
	case *ssa.BinOp:
		return operatorMayPanic(instr)
	case ssa.CallInstruction:
		if builtin, ok := instr.Common().Value.(*ssa.Builtin); ok {
			switch builtin.Name() {
			case "len", "cap", "append", "copy", "min", "max", "clear", "real", "imag", "complex", "print", "println", "recover":
				return false
			}
		}
		return instr.Common().StaticCallee() == nil
	}
	return true
}

func operatorMayPanic(op *ssa.BinOp) bool {
	basic, _ := op.Y.Type().Underlying().(*types.Basic)
	right, isConst := op.Y.(*ssa.Const)
	switch op.Op {
	case token.QUO, token.REM:
		if basic != nil && basic.Info()&types.IsInteger == 0 {
			return false
		}
		return !isConst || right.Value == nil || constant.Sign(right.Value) == 0
	case token.SHL, token.SHR:
		if isConst && right.Value != nil {
			return constant.Sign(right.Value) < 0
		}
		return basic == nil || basic.Info()&types.IsUnsigned == 0
	case token.EQL, token.NEQ:
		return !isScalar(op.X.Type()) && !isConstant(op.X) && !isConst
	}
	return false
}

// isNotNil recognises addresses whose computation has already failed if they would be nil.
func isNotNil(v ssa.Value) bool {
	switch v.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.FieldAddr, *ssa.IndexAddr:
		return true
	case *ssa.FreeVar:
		return v.Parent().Parent() != nil // that of a bound method is its receiver
	}
	return false
}

func isConstant(v ssa.Value) bool {
	_, ok := v.(*ssa.Const)
	return ok
}

// isScalar reports whether comparing values of the type cannot panic.
func isScalar(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Basic, *types.Pointer, *types.Chan:
		return true
	}
	return false
}

// returns reports whether some path leads to a return, given the calls that are known not to come back.
func (f *frame) returns() bool {
	if f.fn.Recover != nil {
		return true
	}
	seen := make([]bool, len(f.fn.Blocks))
	pending := []*ssa.BasicBlock{f.fn.Blocks[0]}
blocks:
	for len(pending) > 0 {
		block := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[block.Index] {
			continue
		}
		seen[block.Index] = true
		for _, instr := range block.Instrs {
			switch instr.(type) {
			case *ssa.Return:
				return true
			case *ssa.Call:
				if s := f.sites[instr]; s != nil && s.noReturn {
					continue blocks
				}
			}
		}
		pending = append(pending, block.Succs...)
	}
	return false
}
