// Package gossa answers small questions about go/ssa's functions and instructions. It knows nothing of specifications.
//
// Functions are built in the naive form, in which each variable is an Alloc with loads and stores. So a variable keeps
// its name and its place, which annotations need.
package gossa

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// EachInstr visits the instructions of a function, and not those of its literals.
func EachInstr(fn *ssa.Function, visit func(ssa.Instruction)) {
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			visit(instr)
		}
	}
}

// EachFuncOperand visits the functions that a function names, each with the instruction that names it.
func EachFuncOperand(fn *ssa.Function, visit func(ssa.Instruction, *ssa.Function)) {
	var operands []*ssa.Value
	EachInstr(fn, func(instr ssa.Instruction) {
		operands = instr.Operands(operands[:0])
		for _, operand := range operands {
			if used, ok := (*operand).(*ssa.Function); ok {
				visit(instr, used)
			}
		}
	})
}

// Declared returns the function or method that fn is the code of, and nil for literals and wrappers.
func Declared(fn *ssa.Function) *types.Func {
	if object, ok := fn.Object().(*types.Func); ok && !IsWrapper(fn) {
		return object.Origin()
	}
	return nil
}

// IsWrapper reports whether go/ssa made fn only to adapt a method's receiver.
func IsWrapper(fn *ssa.Function) bool {
	return strings.HasPrefix(fn.Synthetic, "wrapper for") || strings.HasPrefix(fn.Synthetic, "bound method wrapper") ||
		strings.HasPrefix(fn.Synthetic, "thunk for")
}

// Outermost returns the generic origin of the declaration that fn is, or is a literal in.
func Outermost(fn *ssa.Function) *ssa.Function {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if origin := fn.Origin(); origin != nil {
		return origin
	}
	return fn
}

// IsYield reports whether fn is the body of a range over a function.
func IsYield(fn *ssa.Function) bool { return fn.Synthetic == "range-over-func yield" }

// YieldBody returns the block at which such a body's own statements start.
func YieldBody(fn *ssa.Function) *ssa.BasicBlock { return fn.Blocks[0].Succs[0] }

// BuiltinName returns "" unless a call is of a built-in function.
func BuiltinName(common *ssa.CallCommon) string {
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

// PosOf returns an instruction's position, or that of the nearest one that has any.
func PosOf(instr ssa.Instruction) token.Pos {
	if call, ok := instr.(ssa.CallInstruction); ok && call.Common().Pos().IsValid() {
		return call.Common().Pos()
	}
	instrs := instr.Block().Instrs
	at := slices.Index(instrs, instr)
	for distance := range instrs {
		for _, i := range []int{at - distance, at + distance} {
			if 0 <= i && i < len(instrs) && instrs[i].Pos().IsValid() {
				return instrs[i].Pos()
			}
		}
	}
	return instr.Parent().Pos()
}

// FirstInstr returns the first instruction of a block that is no phi.
func FirstInstr(block *ssa.BasicBlock) ssa.Instruction {
	return block.Instrs[slices.IndexFunc(block.Instrs, func(instr ssa.Instruction) bool {
		_, isPhi := instr.(*ssa.Phi)
		return !isPhi
	})]
}

// PackageOf returns the package that declares fn, or the function that it is a literal in. It is nil for a wrapper.
func PackageOf(fn *ssa.Function) *types.Package {
	top := Outermost(fn)
	if top.Pkg != nil {
		return top.Pkg.Pkg
	} else if object := Declared(top); object != nil {
		return object.Pkg()
	}
	return nil
}

// HasBodyIn reports whether fn has a body that is a package's code, or that only passes the call on.
func HasBodyIn(fn *ssa.Function, pkg *types.Package) bool {
	return len(fn.Blocks) > 0 && (IsWrapper(fn) || IsInstantiationWrapper(fn) || PackageOf(fn) == pkg)
}

// IsInstantiationWrapper reports whether fn is how generic code calls a generic function with its own type parameters.
func IsInstantiationWrapper(fn *ssa.Function) bool {
	return strings.HasPrefix(fn.Synthetic, "instantiation wrapper")
}

// Origin returns the generic function that fn is an instance of, or else fn.
func Origin(fn *ssa.Function) *ssa.Function { return cmp.Or(fn.Origin(), fn) }
