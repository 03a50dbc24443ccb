package exec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A Closure is one call of a function literal with a contract. Its captured variables follow its parameters: each as
// its address, or as its value if that never changes.
type Closure struct {
	Fn     *ssa.Function
	others map[int]logic.Value // what the contract reads and the body does not capture, by offset
}

// NewClosure returns nil unless fn is a literal.
func NewClosure(fn *ssa.Function) *Closure {
	if fn.Parent() == nil {
		return nil
	}
	return &Closure{Fn: fn, others: map[int]logic.Value{}}
}

// Capturing returns the call of a literal, with its captured variables as its last arguments.
func (c *Call) Capturing(fn *ssa.Function, captured []*term.Term) *Call {
	whole := *c
	whole.Closure, whole.Args, whole.Types = NewClosure(fn), slices.Concat(c.Args, captured), slices.Clone(c.Types)
	for _, variable := range fn.FreeVars {
		whole.Types = append(whole.Types, variable.Type())
	}
	return &whole
}

// captured returns a variable of the functions around a literal, and its address if it may change.
func (s *Scope) captured(e *spec.Expr) (logic.Value, *term.Term) {
	x, closure := s.Run, s.Closure
	for i, variable := range closure.Fn.FreeVars {
		if x.Fset.PositionFor(variable.Pos(), false).Offset != e.Index {
			continue
		}
		param, t := s.Params[len(closure.Fn.Params)+i], memory.Elem(variable.Type())
		if param.Go != variable.Type() {
			return param, nil
		}
		return logic.Value{Term: s.At.Heap.Load(param.Term, t), Go: t}, param.Term
	}
	if _, known := closure.others[e.Index]; !known {
		pos := closure.Fn.Pos()
		_, variable := gossa.PackageOf(closure.Fn).Scope().Innermost(pos).Parent().LookupParent(e.Name, pos)
		if _, ok := variable.(*types.Var); !ok {
			panic(logic.Unsupported{Expr: e, Reason: "the literal does not use " + e.Name})
		}
		closure.others[e.Index] = logic.Value{Term: x.M.Unknown(e.Name, variable.Type(), memory.Anywhere), Go: variable.Type()}
	}
	return closure.others[e.Index], nil
}
