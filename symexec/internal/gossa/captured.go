package gossa

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// IsSettled reports whether a variable that a literal captures keeps the value that it has when the literal is made:
// nothing assigns it from then on, and its address is not taken.
func IsSettled(captured *ssa.FreeVar) bool {
	literal, settled := captured.Parent(), true
	EachInstr(literal.Parent(), func(instr ssa.Instruction) {
		closure, ok := instr.(*ssa.MakeClosure)
		if !ok || closure.Fn != literal {
			return
		}
		switch variable := closure.Bindings[slices.Index(literal.FreeVars, captured)].(type) {
		case *ssa.FreeVar:
			settled = settled && IsSettled(variable)
		case *ssa.Phi: // that of a for clause, of which each iteration has a copy
			settled = settled && !mayChange(variable, func(store *ssa.Store) bool { return follows(store, closure, variable) }) &&
				!slices.ContainsFunc(variable.Edges, func(edge ssa.Value) bool { return mayChange(edge, func(*ssa.Store) bool { return false }) })
		default:
			settled = settled && !mayChange(variable, func(store *ssa.Store) bool { return follows(store, closure, variable.(ssa.Instruction)) })
		}
	})
	return settled
}

// mayChange reports whether an address is used for more than loads, and than stores that are not late.
func mayChange(address ssa.Value, isLate func(*ssa.Store) bool) bool {
	return slices.ContainsFunc(*address.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp, *ssa.DebugRef:
			return false
		case *ssa.Phi:
			_, isVariable := address.(*ssa.Alloc)
			return !isVariable || use.Comment != address.(*ssa.Alloc).Comment
		case *ssa.Store:
			return use.Val == address || isLate(use)
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return mayChange(use.(ssa.Value), isLate)
		case *ssa.MakeClosure:
			fn := use.Fn.(*ssa.Function)
			return fn.Parent() == nil || mayChange(fn.FreeVars[slices.Index(use.Bindings, address)], func(*ssa.Store) bool { return true })
		}
		return true
	})
}

// follows reports whether an instruction can run after another, with no new variable declared in between.
func follows(later, earlier, declaration ssa.Instruction) bool {
	seen := map[*ssa.BasicBlock]bool{}
	var search func(block *ssa.BasicBlock, from int) bool
	search = func(block *ssa.BasicBlock, from int) bool {
		for _, instr := range block.Instrs[from:] {
			if instr == later || instr == declaration {
				return instr == later
			}
		}
		return slices.ContainsFunc(block.Succs, func(next *ssa.BasicBlock) bool {
			isNew := !seen[next]
			seen[next] = true
			return isNew && search(next, 0)
		})
	}
	return search(earlier.Block(), slices.Index(earlier.Block().Instrs, earlier))
}
