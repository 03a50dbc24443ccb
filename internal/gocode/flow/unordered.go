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
	declarations := declarationsIn(fn)
	for _, block := range fn.Blocks {
		position := make(map[ssa.Instruction]int, len(block.Instrs))
		for at, instr := range block.Instrs {
			position[instr] = at
		}
		for at, instr := range block.Instrs {
			if value, ok := instr.(ssa.Value); ok && len(*value.Referrers()) == 0 && isArray(value.Type()) {
				f.markUnevaluated(value)
			}
			if !isEvent(instr) {
				continue
			}
			if reads := f.pendingAt(block, at, position, declarationAround(declarations, instr)); len(reads) > 0 {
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

// declarationsIn returns each "var a, b = x, y" of a function, the outer ones first. go/ssa sets a before it evaluates y.
func declarationsIn(fn *ssa.Function) (found []*ast.ValueSpec) {
	if syntax := fn.Syntax(); syntax != nil {
		for node := range ast.Preorder(syntax) {
			if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) > 1 {
				found = append(found, spec)
			}
		}
	}
	return found
}

// declarationAround returns the innermost declaration that a call stands in, or nil.
func declarationAround(declarations []*ast.ValueSpec, call ssa.Instruction) *ast.ValueSpec {
	for _, spec := range slices.Backward(declarations) {
		if spec.Pos() <= call.Pos() && call.Pos() < spec.End() {
			return spec
		}
	}
	return nil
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
func (f *Func) pendingAt(block *ssa.BasicBlock, at int, position map[ssa.Instruction]int, declaration *ast.ValueSpec) []ssa.Instruction {
	before := block.Instrs[max(0, at-expressionWindow):at]
	for from := block; continuesExpression(from) && len(before) < expressionWindow; {
		from = from.Idom()
		before = slices.Concat(from.Instrs, before)
	}
	isLater := func(use ssa.Instruction) bool {
		if use.Block() == block {
			return position[use] > at || position[use] < at-expressionWindow
		}
		return use.Block().Comment == "binop.done" && !slices.Contains(before, use)
	}
	pending := map[ssa.Instruction]bool{}
	usedLater := func(value ssa.Value) bool {
		return slices.ContainsFunc(*value.Referrers(), func(use ssa.Instruction) bool { return pending[use] || isLater(use) })
	}
	var reads []ssa.Instruction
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
			if !ok {
				continue
			}
			pending[instr] = slices.Contains([]string{"len", "cap", "min", "max"}, builtin.Name()) && usedLater(instr)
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
