package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// findUnordered finds the reads whose order Go leaves open. In
//
//	total := n + bump() // bump changes n
//
// go/ssa reads n before the call and the compiler reads it after, so a proof must hold for both.
func (f *Func) findUnordered(fn *ssa.Function) {
	f.Unordered, f.Last = map[ssa.Instruction][]ssa.Instruction{}, map[ssa.Instruction]ssa.Instruction{}
	for _, block := range fn.Blocks {
		for at, instr := range block.Instrs {
			if value, ok := instr.(ssa.Value); ok && len(*value.Referrers()) == 0 && isArray(value.Type()) {
				f.markUnevaluated(value)
			}
			if !isEvent(instr) {
				continue
			}
			if reads := f.pendingAt(block, at); len(reads) > 0 {
				f.Unordered[instr] = reads
				for _, read := range reads {
					f.Last[read] = instr
				}
			}
		}
	}
}

// isArray is also true of a pointer to an array.
func isArray(t types.Type) bool {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	_, ok := t.Underlying().(*types.Array)
	return ok
}

// markUnevaluated marks the operand of "for i := range array", which Go does not evaluate and go/ssa does.
func (f *Func) markUnevaluated(v ssa.Value) {
	switch instr := v.(type) {
	case *ssa.UnOp, *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Index, *ssa.Field, *ssa.Slice, *ssa.BinOp, *ssa.Lookup, *ssa.TypeAssert, *ssa.Convert:
		if len(*v.Referrers()) <= 1 {
			f.Last[instr.(ssa.Instruction)] = instr.(ssa.Instruction)
			for _, operand := range instr.(ssa.Instruction).Operands(nil) {
				f.markUnevaluated(*operand)
			}
		}
	}
}

// declarationAround returns the "var a, b = x, y" that a call stands in, or nil. go/ssa sets a before it evaluates y.
func declarationAround(call ssa.Instruction) *ast.ValueSpec {
	var found *ast.ValueSpec
	if syntax := call.Parent().Syntax(); syntax != nil {
		ast.Inspect(syntax, func(node ast.Node) bool {
			if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) > 1 && spec.Pos() <= call.Pos() && call.Pos() < spec.End() {
				found = spec
			}
			_, isFunc := node.(*ast.FuncDecl)
			_, isBlock := node.(*ast.BlockStmt)
			return node != nil && (isFunc || isBlock || node.Pos() <= call.Pos() && call.Pos() < node.End())
		})
	}
	return found
}

// isEvent reports whether Go orders an instruction against others of its kind, and it may write memory.
func isEvent(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	if !ok {
		return false
	}
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok {
		return builtin.Name() == "append" || builtin.Name() == "copy"
	}
	return true
}

// continuesExpression reports whether a block is a part of an && or || that yields a value.
func continuesExpression(block *ssa.BasicBlock) bool {
	return strings.HasPrefix(block.Comment, "binop.") || strings.HasPrefix(block.Comment, "cond.")
}

// expressionWindow bounds how far back from a call the instructions of its expression are looked for.
const expressionWindow = 512

// pendingAt returns, in order, the pure instructions before a call whose results are used after it.
func (f *Func) pendingAt(block *ssa.BasicBlock, at int) []ssa.Instruction {
	before := block.Instrs[max(0, at-expressionWindow):at]
	for from := block; continuesExpression(from) && len(before) < expressionWindow; {
		from = from.Idom()
		before = slices.Concat(from.Instrs, before)
	}
	done := map[ssa.Instruction]bool{block.Instrs[at]: true}
	for _, instr := range before {
		done[instr] = true
	}
	pending := map[ssa.Instruction]bool{}
	usedLater := func(value ssa.Value) bool {
		return slices.ContainsFunc(*value.Referrers(), func(use ssa.Instruction) bool {
			return pending[use] || !done[use] && (use.Block() == block || use.Block().Comment == "binop.done")
		})
	}
	var reads []ssa.Instruction
	declaration := declarationAround(block.Instrs[at])
	for _, instr := range slices.Backward(before) {
		switch instr := instr.(type) {
		case *ssa.Store:
			literal := literalOf(instr.Addr)
			pending[instr] = literal != nil && usedLater(literal) ||
				declaration != nil && declaration.Pos() <= instr.Addr.Pos() && instr.Addr.Pos() < declaration.Values[0].Pos()
		case *ssa.MapUpdate:
			literal, ok := instr.Map.(*ssa.MakeMap)
			pending[instr] = ok && usedLater(literal)
		case *ssa.UnOp:
			pending[instr] = instr.Op != token.ARROW && usedLater(instr)
		case *ssa.FieldAddr:
			pending[instr] = f.VariableOf(instr) == nil && usedLater(instr)
		case *ssa.BinOp, *ssa.Field, *ssa.Index, *ssa.IndexAddr, *ssa.Lookup, *ssa.Extract, *ssa.Slice, *ssa.Convert,
			*ssa.MakeClosure, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface, *ssa.TypeAssert, *ssa.SliceToArrayPointer:
			inDeclaration := declaration != nil && declaration.Pos() <= instr.Pos() && instr.Pos() < declaration.End()
			pending[instr] = usedLater(instr.(ssa.Value)) || inDeclaration && len(*instr.(ssa.Value).Referrers()) == 0
		case *ssa.Call:
			builtin, ok := instr.Call.Value.(*ssa.Builtin)
			pending[instr] = ok && slices.Contains([]string{"len", "cap", "min", "max"}, builtin.Name()) && usedLater(instr)
		}
		if pending[instr] {
			reads = append(reads, instr)
		}
	}
	slices.Reverse(reads)
	return reads
}

// literalOf returns the temporary of a composite literal that an address lies in, or nil.
func literalOf(address ssa.Value) *ssa.Alloc {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return literalOf(address.X)
	case *ssa.IndexAddr:
		return literalOf(address.X)
	case *ssa.Alloc:
		if address.Comment == "complit" || address.Comment == "slicelit" || address.Comment == "varargs" {
			return address
		}
	}
	return nil
}
