package threads

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// finalCells returns the unexported fields that this package sets only in composite literals.
func (x *Threads) finalCells() []memory.Cell {
	changed := map[*types.Var]bool{}
	for _, fn := range x.AllFuncs() {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			switch v := instr.(type) {
			case *ssa.FieldAddr:
				if !isLiteral(v.X) && slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
					load, ok := use.(*ssa.UnOp)
					return !ok || load.Op != token.MUL
				}) {
					changed[memory.Fields(memory.Elem(v.X.Type()))[v.Field]] = true
				}
			case *ssa.Store:
				if _, isLocal := v.Addr.(*ssa.Alloc); !isLocal || v.Addr.(*ssa.Alloc).Heap {
					markFields(v.Val.Type(), changed)
				}
			}
		})
	}
	var final, others []memory.Cell
	for _, name := range x.Pkg.Scope().Names() {
		t := x.Pkg.Scope().Lookup(name).Type()
		if _, isStruct := t.Underlying().(*types.Struct); !isStruct || memory.Generic(t) {
			continue
		}
		for i, field := range memory.Fields(t) {
			if leaves := x.M.Leaves(field.Type()); len(leaves) != 1 || leaves[0].Type != field.Type() {
				continue
			}
			cells := x.M.Cells(x.M.FieldAddress(x.M.Address(memory.Args), t, i), field.Type())
			if field.Pkg() != x.Pkg || field.Exported() || changed[field] {
				others = append(others, cells...)
			} else {
				final = append(final, cells...)
			}
		}
	}
	return slices.DeleteFunc(final, func(cell memory.Cell) bool { return slices.Contains(others, cell) })
}

func isLiteral(v ssa.Value) bool {
	alloc, ok := v.(*ssa.Alloc)
	return ok && alloc.Comment == "complit"
}

func markFields(t types.Type, marked map[*types.Var]bool) {
	switch under := t.Underlying().(type) {
	case *types.Array:
		markFields(under.Elem(), marked)
	case *types.Struct:
		for field := range under.Fields() {
			marked[field] = true
			markFields(field.Type(), marked)
		}
	}
}
