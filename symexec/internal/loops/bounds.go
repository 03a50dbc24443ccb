package loops

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// mostTurns returns the bound of a range, or of a loop that counts up by one, as it is at the head. It is nil for any other.
func (x *Loops) mostTurns(fr *exec.Frame, st *exec.State, loop *flow.Loop) *term.Term {
	block := loop.Head
	if counter, ok := rangeCounter(loop).(*ssa.Alloc); ok {
		for _, use := range *counter.Referrers() {
			if store, ok := use.(*ssa.Store); ok && fr.Flow.Inside(store.Block(), loop) {
				block = store.Block()
			}
		}
		if block != loop.Head && block.Succs[0] != loop.Head {
			return nil
		}
	} else if !x.countsUp(fr, loop) {
		return nil
	}
	if branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If); ok && !fr.Flow.Inside(block.Succs[1], loop) {
		if test, ok := branch.Cond.(*ssa.BinOp); ok && test.Op == token.LSS && memory.Is(test.Y.Type(), types.IsInteger) {
			return x.peek(fr, st, loop, test.Y)
		}
	}
	return nil
}

// turnsSoFar returns how many iterations of such a loop came before a state at its head, or nil.
func (x *Loops) turnsSoFar(fr *exec.Frame, st *exec.State, loop *flow.Loop) *term.Term {
	if x.mostTurns(fr, st, loop) == nil {
		return nil
	}
	if counter, ok := rangeCounter(loop).(*ssa.Alloc); ok {
		return x.rangeIndex(fr, st, counter).Term
	}
	test := loop.Head.Instrs[len(loop.Head.Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
	return x.peek(fr, st, loop, test.X)
}

// countsUp reports whether a loop is "for i := 0; i < n; i++", with a body that only reads i.
func (x *Loops) countsUp(fr *exec.Frame, loop *flow.Loop) bool {
	branch, ok := loop.Head.Instrs[len(loop.Head.Instrs)-1].(*ssa.If)
	if !ok {
		return false
	}
	return slices.ContainsFunc(x.ForStatements(), func(stmt ast.Stmt) bool {
		s, ok := stmt.(*ast.ForStmt)
		if !ok {
			return false
		}
		init, _ := s.Init.(*ast.AssignStmt)
		cond, _ := s.Cond.(*ast.BinaryExpr)
		post, _ := s.Post.(*ast.IncDecStmt)
		if init == nil || cond == nil || post == nil || cond.OpPos != branch.Cond.Pos() || init.Tok != token.DEFINE || len(init.Lhs) != 1 || post.Tok != token.INC {
			return false
		}
		name := types.ExprString(init.Lhs[0])
		is := func(e ast.Expr) bool { return e != nil && types.ExprString(ast.Unparen(e)) == name }
		counts := types.ExprString(init.Rhs[0]) == "0" && is(cond.X) && is(post.X)
		for node := range ast.Preorder(s.Body) {
			switch node := node.(type) {
			case *ast.AssignStmt:
				counts = counts && (node.Tok == token.DEFINE || !slices.ContainsFunc(node.Lhs, is))
			case *ast.IncDecStmt:
				counts = counts && !is(node.X)
			case *ast.RangeStmt:
				counts = counts && !is(node.Key) && !is(node.Value)
			case *ast.UnaryExpr:
				counts = counts && (node.Op != token.AND || !is(node.X))
			}
		}
		return counts
	})
}

// peek returns the value that a loop's test will have for a simple operand, or nil.
func (x *Loops) peek(fr *exec.Frame, st *exec.State, loop *flow.Loop, v ssa.Value) *term.Term {
	if instr, ok := v.(ssa.Instruction); !ok || !fr.Flow.Inside(instr.Block(), loop) {
		return x.Value(fr, st, v)
	}
	switch v := v.(type) {
	case *ssa.Phi: // the address of a variable that each iteration has a copy of
		if v.Block() == loop.Head {
			return x.Lookup(fr, st, v)
		}
	case *ssa.UnOp:
		if v.Op != token.MUL {
			return nil
		} else if fr.Flow.VariableOf(v.X) != nil {
			return x.ReadVariable(fr, st, v.X)
		} else if address := x.peek(fr, st, loop, v.X); address != nil {
			return st.Heap.Load(address, v.Type())
		}
	case *ssa.FieldAddr:
		if base := x.peek(fr, st, loop, v.X); base != nil {
			return x.M.FieldAddress(base, memory.Elem(v.X.Type()), v.Field)
		}
	case *ssa.Call:
		if gossa.BuiltinName(v.Common()) != "len" {
			return nil
		}
		if _, isSlice := memory.Under(v.Call.Args[0].Type()).(*types.Slice); isSlice {
			if slice := x.peek(fr, st, loop, v.Call.Args[0]); slice != nil {
				return x.M.SliceOf(slice).Len
			}
		}
	}
	return nil
}
