package gossa

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// VariablesAt returns the addresses of the variables that were declared on every path to an instruction, the latest first.
func VariablesAt(fn *ssa.Function, at ssa.Instruction) []ssa.Value {
	var variables []ssa.Value
	instrs := at.Block().Instrs[:slices.Index(at.Block().Instrs, at)]
	for block := at.Block(); block != nil; {
		for _, instr := range slices.Backward(instrs) {
			switch instr := instr.(type) {
			case *ssa.Alloc:
				variables = append(variables, instr)
			case *ssa.Phi:
				if _, isAddress := instr.Edges[0].(*ssa.Alloc); isAddress {
					variables = append(variables, instr)
				}
			}
		}
		block = block.Idom()
		if block != nil {
			instrs = block.Instrs
		}
	}
	for _, captured := range fn.FreeVars {
		variables = append(variables, captured)
	}
	return variables
}

// VariableName returns what the source, or else go/ssa, calls a variable.
func VariableName(v ssa.Value) string {
	switch v := v.(type) {
	case *ssa.Alloc:
		return v.Comment
	case *ssa.Phi:
		return v.Comment
	}
	return v.Name()
}

// GlobalOf returns the package variable that an address lies in, or nil.
func GlobalOf(address ssa.Value) *ssa.Global {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return GlobalOf(address.X)
	case *ssa.IndexAddr:
		return GlobalOf(address.X)
	case *ssa.Global:
		return address
	}
	return nil
}

// UsesOf returns the uses of a value, and of the local variables that it is assigned to.
func UsesOf(v ssa.Value) []ssa.Instruction {
	uses := slices.Clone(*v.Referrers())
	for _, use := range *v.Referrers() {
		if store, ok := use.(*ssa.Store); ok {
			if variable, ok := store.Addr.(*ssa.Alloc); ok {
				for _, access := range *variable.Referrers() {
					if load, ok := access.(*ssa.UnOp); ok {
						uses = append(uses, *load.Referrers()...)
					}
				}
			}
		}
	}
	return uses
}

// IsCallOf reports whether an instruction uses a function value only to call it, or to hold it for that.
func IsCallOf(instr ssa.Instruction, value ssa.Value) bool {
	switch instr := instr.(type) {
	case ssa.CallInstruction:
		return instr.Common().Value == value && !slices.Contains(instr.Common().Args, value)
	case *ssa.Store:
		variable, ok := instr.Addr.(*ssa.Alloc)
		return ok && !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
			load, isLoad := use.(*ssa.UnOp)
			store, isStore := use.(*ssa.Store)
			return !(isLoad && onlyCalledDirectly(load)) && !(isStore && store.Addr == variable)
		})
	}
	return false
}

// OnlyCalled reports whether a function value is used for nothing but calls.
func OnlyCalled(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool { return !IsCallOf(use, v) })
}

func onlyCalledDirectly(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		_, isStore := use.(*ssa.Store)
		return isStore || !IsCallOf(use, v)
	})
}

// TakesAddress reports whether an instruction uses a variable for more than a load or a store.
func TakesAddress(instr ssa.Instruction, variable *ssa.Global) bool {
	_, isLoad := instr.(*ssa.UnOp)
	store, isStore := instr.(*ssa.Store)
	return !isLoad && (!isStore || store.Val == variable)
}
