package instructions

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// recordBranch adds a branch of the user's code to the trace.
func (x *Instructions) recordBranch(fr *exec.Frame, st *exec.State, instr *ssa.If, cond *term.Term) {
	if fr.Fn.Prog != x.SSA.Prog || x.IsForeign(fr) && !x.IsNearby(gossa.PackageOf(fr.Fn).Path()) {
		return
	}
	pos, text := x.branchText(instr.Cond)
	if text != nil {
		x.Ledger.Record(proof.Event{When: st.Path.Cond, Span: x.SpanAt(pos), Values: []*term.Term{cond}, Branch: true, Text: func(values []string) string {
			return text(values[0] == "true")
		}})
	}
}

// branchText returns the place of a condition, and its text for each way that it goes, or nil if the source has none.
func (x *Instructions) branchText(cond ssa.Value) (token.Pos, func(taken bool) string) {
	pos := cond.Pos()
	_, compares := cond.(*ssa.BinOp)
	if result, ok := cond.(*ssa.Extract); ok {
		_, compares = result.Tuple.(*ssa.TypeAssert)
		if compares {
			pos = result.Tuple.Pos()
		}
	}
	if test, ok := x.Cases()[pos]; ok && compares {
		return pos, func(taken bool) string {
			var texts []string
			for _, e := range test.Clause.List {
				texts = append(texts, types.ExprString(e))
			}
			switch head := "switch " + types.ExprString(test.Tag) + ": "; {
			case taken:
				return head + "case " + strings.Join(texts, ", ")
			case test.IsLast:
				return head + "default"
			}
			return ""
		}
	}
	e := x.Exprs()[cond.Pos()]
	if e == nil {
		return pos, nil
	}
	return cond.Pos(), func(taken bool) string {
		if taken {
			return types.ExprString(e)
		}
		return negation(e)
	}
}

// negation writes the opposite of a condition.
func negation(e ast.Expr) string {
	opposites := map[token.Token]token.Token{
		token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ, token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
	}
	binary, ok := e.(*ast.BinaryExpr)
	if !ok {
		return "!" + types.ExprString(e)
	}
	if op, ok := opposites[binary.Op]; ok {
		return types.ExprString(&ast.BinaryExpr{X: binary.X, Op: op, Y: binary.Y})
	}
	return "!(" + types.ExprString(e) + ")"
}
