package logic

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// ForEachElement returns a seq of type t: an expression that reads one element of a Go slice, at each of its indices.
func (l *Logic) ForEachElement(e *spec.Expr, t *spec.Type, env Env) *term.Term {
	var slice *spec.Expr
	var index *term.Term
	var replace func(e *spec.Expr) *spec.Expr
	replace = func(e *spec.Expr) *spec.Expr {
		copied := *e
		copied.Args = nil
		for _, arg := range e.Args {
			copied.Args = append(copied.Args, replace(arg))
		}
		if e.Op == spec.GoIndex {
			slice, copied.Args[1] = e.Args[0], l.Pin("i", e.Args[1].Type, index)
		}
		return &copied
	}
	replace(e)
	length := l.M.SliceOf(l.operand(slice, env).Term).Len
	if n, isConstant := length.IntValue(); isConstant && n.IsInt64() && n.Int64() <= shortSlice {
		elements := make([]*term.Term, n.Int64())
		for i := range elements {
			index = l.b.Int(int64(i))
			elements[i] = l.Eval(replace(e), env)
		}
		return l.b.Seq(l.Sort(t), elements...)
	}
	index = l.b.Var("i", l.b.IntSort)
	outer := l.M.Binders
	l.M.Binders = append(outer[:len(outer):len(outer)], index)
	defer func() { l.M.Binders = outer }()
	return l.b.SeqOf(l.Sort(t), length, index, l.Eval(replace(e), env))
}

// shortSlice is the most elements that are spelt out.
const shortSlice = 16
