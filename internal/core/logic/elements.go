package logic

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// ForEachElement returns a seq of type t: an expression that reads one element of a Go slice, at each of its indices.
func (l *Logic) ForEachElement(e *spec.Expr, t *spec.Type, env Env) *term.Term {
	var slice *spec.Expr
	e.Walk(func(part *spec.Expr) {
		if part.Op == spec.GoIndex {
			slice = part.Args[0]
		}
	})
	at := func(index *term.Term) *term.Term {
		return l.Eval(Rewrite(e, func(part *spec.Expr) *spec.Expr {
			if part.Op != spec.GoIndex {
				return nil
			}
			element := *part
			element.Args = []*spec.Expr{part.Args[0], l.Pin("i", part.Args[1].Type, index)}
			return &element
		}), env)
	}
	length := l.M.SliceOf(l.operand(slice, env).Term).Len
	if n, isConstant := length.IntValue(); isConstant && n.IsInt64() && n.Int64() <= shortSlice {
		elements := make([]*term.Term, n.Int64())
		for i := range elements {
			elements[i] = at(l.b.Int(int64(i)))
		}
		return l.b.Seq(l.Sort(t), elements...)
	}
	index := l.b.Var("i", l.b.IntSort)
	outer := l.M.Binders
	l.M.Binders = append(outer[:len(outer):len(outer)], index)
	defer func() { l.M.Binders = outer }()
	return l.b.SeqOf(l.Sort(t), length, index, at(index))
}

// shortSlice is the most elements that are spelt out.
const shortSlice = 16

// Rewrite returns a copy of an expression, in which each outermost part for which replace returns another is that.
func Rewrite(e *spec.Expr, replace func(*spec.Expr) *spec.Expr) *spec.Expr {
	if other := replace(e); other != nil {
		return other
	}
	copied := *e
	copied.Args = make([]*spec.Expr, len(e.Args))
	for i, arg := range e.Args {
		copied.Args[i] = Rewrite(arg, replace)
	}
	return &copied
}
