package loops

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// rangeCounter returns the slot that counts the iterations of a range over a slice, an array, an integer or a string.
func rangeCounter(loop *flow.Loop) ssa.Value {
	for _, slot := range loop.Assigned {
		if slices.Contains(loop.Blocks, slot.(ssa.Instruction).Block()) {
			continue
		}
		if iter, ok := slot.(*ssa.Range); ok && memory.Is(iter.X.Type(), types.IsString) {
			return slot
		}
		if name := gossa.VariableName(slot); name == "rangeindex" && !slot.Pos().IsValid() || name == "rangeint.iter" {
			return slot
		}
	}
	return nil
}

// rangeIndex returns the index that a range is about to visit.
func (x *Loops) rangeIndex(fr *exec.Frame, st *exec.State, counter ssa.Value) logic.Value {
	value := x.Lookup(fr, st, counter)
	if _, isString := counter.(*ssa.Range); isString {
		return logic.Value{Term: x.B.Get(value, 0, 0), Go: gotype.Int}
	}
	if gossa.VariableName(counter) == "rangeindex" {
		value = x.B.Add(value, x.B.Int(1))
	}
	return logic.Value{Term: value, Go: memory.Elem(counter.Type())}
}

// rangeVariables returns the offset of the variable of a range that has a value at its head: an index.
func (x *Loops) rangeVariables(stmt *ast.RangeStmt, loop *flow.Loop) []int {
	if stmt == nil || stmt.Key == nil || rangeCounter(loop) == nil {
		return nil
	}
	return []int{x.Fset.PositionFor(stmt.Key.Pos(), false).Offset}
}

// boundCounter assumes what go/ssa guarantees of the hidden counter of a range over a slice or an integer.
func (x *Loops) boundCounter(fr *exec.Frame, st *exec.State, loop *flow.Loop) {
	counter, isVariable := rangeCounter(loop).(*ssa.Alloc)
	if !isVariable {
		return
	}
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			// The one store to the counter is followed by the comparison of what it stored with the limit.
			if store, ok := instr.(*ssa.Store); ok && store.Addr == counter {
				test := block.Instrs[len(block.Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
				if !memory.Is(test.Y.Type(), types.IsInteger) || block != loop.Head && block.Succs[0] != loop.Head {
					return
				}
				index, limit := x.rangeIndex(fr, st, counter).Term, x.Value(fr, st, test.Y)
				x.Assume(st, x.B.And(x.B.LessEq(x.B.Int(0), index), x.B.Less(x.Lookup(fr, st, counter), limit)))
			}
		}
	}
}

// An iterator is a variable with two parts: the position in a string or the count of a map's entries so far,
// and the keys that have been visited.

// IteratorSort returns the sort of a range's iterator.
func (x *Loops) IteratorSort(v *ssa.Range) *term.Sort {
	key := x.B.IntSort
	if t, ok := memory.Under(v.X.Type()).(*types.Map); ok {
		key = x.M.Sort(t.Key())
	}
	return x.B.DataSort("iterator "+key.Name, func(*term.Sort) []term.Variant {
		return []term.Variant{{Name: "at", Fields: []term.Field{
			{Name: "position", Sort: x.B.IntSort}, {Name: "visited", Sort: x.B.MapSort(key, x.B.BoolSort)},
		}}}
	})
}

func (x *Loops) anyIterator(v *ssa.Range) *term.Term {
	sort := x.IteratorSort(v)
	return x.B.Make(sort, 0, x.M.Count("position", gotype.Byte), x.M.Symbol("visited", sort.Variants[0].Fields[1].Sort))
}

// rangeIn returns the range whose next turn a block starts.
func rangeIn(block *ssa.BasicBlock) *ssa.Range {
	for _, instr := range slices.Backward(block.Instrs) {
		if next, ok := instr.(*ssa.Next); ok {
			return next.Iter.(*ssa.Range)
		}
	}
	panic("the block picks no entry of a map")
}

// bindVisited gives the invariants of a range over a map the keys of its earlier turns.
func (x *Loops) bindVisited(env logic.Env, site *spec.Site, iter *ssa.Range, visited *term.Term) logic.Env {
	return env.Bind(spec.Visited, x.Logic.KeySet(visited, iter.X.Type(), site.Visited))
}
