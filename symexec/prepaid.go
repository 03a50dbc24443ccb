package symexec

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
)

// wg.Add(n) pays for one goroutine in each turn of a later loop that has at most n.

// prepay executes an Add of what is no constant. If that is negative and nobody counts on the group, it panics or does no harm.
func (x *run) prepay(st *state, address, n *term.Term) {
	group := x.groupAt(address)
	if lo, _ := x.b.Bounds(n); (lo == nil || lo.Sign() < 0) && (!x.isIdle(st, group, address) || st.credit[group] > 0) {
		x.spoil(group)
	}
	st.prepaid = with(st.prepaid, group, n)
}

// payEachTurn gives an iteration one credit with each group to which the loop's bound was added before it.
func (x *run) payEachTurn(fr *frame, st *state, loop *activeLoop, before *concurrency) {
	if len(before.prepaid)+len(before.credit) == 0 {
		return
	}
	turns := x.mostTurns(fr, st, loop.Loop)
	if turns == nil {
		return
	}
	for _, group := range slices.Concat(slices.Collect(maps.Keys(before.prepaid)), slices.Collect(maps.Keys(before.credit))) {
		if before.prepaid[group] == turns || x.b.LessEq(turns, x.b.Int(int64(before.credit[group]))) == x.b.True {
			st.credit, loop.paid = with(st.credit, group, 1), true
		}
	}
}

// mostTurns returns the bound of a range, or of a loop that counts up by one, as it is at the head. It is nil for any other.
func (x *run) mostTurns(fr *frame, st *state, loop *flow.Loop) *term.Term {
	block := loop.Head
	if counter, ok := rangeCounter(loop).(*ssa.Alloc); ok {
		for _, use := range *counter.Referrers() {
			if store, ok := use.(*ssa.Store); ok && fr.flow.Inside(store.Block(), loop) {
				block = store.Block()
			}
		}
		if block != loop.Head && block.Succs[0] != loop.Head {
			return nil
		}
	} else if !x.countsUp(fr, loop) {
		return nil
	}
	if branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If); ok && !fr.flow.Inside(block.Succs[1], loop) {
		if test, ok := branch.Cond.(*ssa.BinOp); ok && test.Op == token.LSS && memory.Is(test.Y.Type(), types.IsInteger) {
			return x.peek(fr, st, loop, test.Y)
		}
	}
	return nil
}

// countsUp reports whether a loop is "for i := 0; i < n; i++", with a body that only reads i.
func (x *run) countsUp(fr *frame, loop *flow.Loop) bool {
	branch, ok := loop.Head.Instrs[len(loop.Head.Instrs)-1].(*ssa.If)
	if !ok {
		return false
	}
	return slices.ContainsFunc(x.loops(), func(stmt ast.Stmt) bool {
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
func (x *run) peek(fr *frame, st *state, loop *flow.Loop, v ssa.Value) *term.Term {
	if instr, ok := v.(ssa.Instruction); !ok || !fr.flow.Inside(instr.Block(), loop) {
		return x.value(fr, st, v)
	}
	switch v := v.(type) {
	case *ssa.UnOp:
		if v.Op != token.MUL {
			return nil
		} else if fr.flow.VariableOf(v.X) != nil {
			return x.readVariable(fr, st, v.X)
		} else if address := x.peek(fr, st, loop, v.X); address != nil {
			return st.heap.Load(address, v.Type())
		}
	case *ssa.FieldAddr:
		if base := x.peek(fr, st, loop, v.X); base != nil {
			return x.m.FieldAddress(base, memory.Elem(v.X.Type()), v.Field)
		}
	case *ssa.Call:
		if builtinName(v.Common()) != "len" {
			return nil
		}
		if _, isSlice := memory.Under(v.Call.Args[0].Type()).(*types.Slice); isSlice {
			if slice := x.peek(fr, st, loop, v.Call.Args[0]); slice != nil {
				return x.m.SliceOf(slice).Len
			}
		}
	}
	return nil
}
