package flow

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

func (f *Func) findSlots(fn *ssa.Function) {
	f.Slots, f.Variables = map[ssa.Value]int{}, map[ssa.Value]bool{}
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if alloc, ok := instr.(*ssa.Alloc); ok {
				f.Variables[alloc] = onlyAccessed(alloc)
			}
		}
	}
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			value, ok := instr.(ssa.Value)
			if !ok {
				continue
			}
			switch instr := instr.(type) {
			case *ssa.FieldAddr:
				if f.VariableOf(instr) != nil {
					continue
				}
			case *ssa.Range: // its position is a variable with no name
				f.Variables[value] = true
			}
			if _, isPhi := value.(*ssa.Phi); isPhi || f.Variables[value] || f.outlivesLoop(instr, value) {
				f.Slots[value] = len(f.Slots)
			}
		}
	}
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			f.noteAssignment(block, instr)
		}
	}
}

// onlyAccessed reports whether an address, and those of its fields, are used only to load and store.
func onlyAccessed(address ssa.Value) bool {
	for _, use := range *address.Referrers() {
		switch use := use.(type) {
		case *ssa.UnOp:
			if use.Op != token.MUL {
				return false
			}
		case *ssa.Store:
			if use.Val == address {
				return false
			}
		case *ssa.FieldAddr:
			if !onlyAccessed(use) {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// VariableOf returns the plain variable that an address lies in, or nil.
func (f *Func) VariableOf(address ssa.Value) ssa.Value {
	for {
		field, ok := address.(*ssa.FieldAddr)
		if !ok {
			break
		}
		address = field.X
	}
	if alloc, ok := address.(*ssa.Alloc); ok && f.Variables[alloc] {
		return alloc
	}
	return nil
}

// outlivesLoop reports whether a value that a loop defines may be used after it. A variable's address always counts, since
// an annotation may read it where no instruction does.
func (f *Func) outlivesLoop(instr ssa.Instruction, value ssa.Value) bool {
	loop := f.innermost[instr.Block()]
	if _, isAlloc := value.(*ssa.Alloc); isAlloc || loop == nil {
		return loop != nil
	}
	return slices.ContainsFunc(*value.Referrers(), func(use ssa.Instruction) bool { return !f.Inside(use.Block(), loop) })
}

func (f *Func) noteAssignment(block *ssa.BasicBlock, instr ssa.Instruction) {
	target, _ := instr.(ssa.Value)
	switch instr := instr.(type) {
	case *ssa.Store:
		target = f.VariableOf(instr.Addr)
	case *ssa.Next:
		f.assign(block, instr.Iter)
	}
	f.assign(block, target)
}

func (f *Func) assign(block *ssa.BasicBlock, slot ssa.Value) {
	if _, ok := f.Slots[slot]; !ok {
		return
	}
	for loop := f.innermost[block]; loop != nil; loop = loop.parent {
		if !slices.Contains(loop.Assigned, slot) {
			loop.Assigned = append(loop.Assigned, slot)
		}
	}
}
