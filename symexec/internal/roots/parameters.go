package roots

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// Execution asks no prover, so it would go down branches and into unknown code that the precondition rules out.
// What that says of a parameter outright is therefore built into the parameter's value.

// asRequired returns a parameter with the parts that the precondition sets to zero, or confines to some dynamic types.
func (x *Execution) asRequired(value *term.Term, param int) *term.Term {
	t := x.Root.Params()[param].Type()
	if memory.Generic(t) || x.Root.Inherits() {
		return value
	}
	for _, condition := range logic.Conjuncts(x.Root.Contract.Requires...) {
		place, allowed := x.confines(condition)
		path, ok := pathIn(place, param)
		if !ok {
			continue
		}
		value = x.replacePart(value, t, path, func(part *term.Term, t types.Type) *term.Term {
			if len(allowed) == 0 {
				return x.M.Zero(t)
			}
			narrowed, _ := x.M.Narrow(part, allowed)
			return narrowed
		})
	}
	return value
}

// confines returns the value of which a condition says that it is zero or else of one of some types. It is nil for any other condition.
func (x *Execution) confines(condition *spec.Expr) (place *spec.Expr, allowed memory.Set) {
	switch condition.Op {
	case spec.Or:
		left, first := x.confines(condition.Args[0])
		right, second := x.confines(condition.Args[1])
		if left != nil && right != nil && catalog.SameExpr(left, right) {
			return left, first.Union(second)
		}
	case spec.HasType:
		if t := x.Logic.ResolveGoType(condition.Name); t != nil && !memory.IsInterface(t) {
			return condition.Args[0], memory.SetOf(x.Plan.Regions.OfType(t))
		}
	case spec.Eq:
		if zero := condition.Args[1]; zero.Op == spec.Zero || zero.Op == spec.IntLit && zero.Name == "0" {
			return condition.Args[0], nil
		}
	}
	return nil, nil
}

// pathIn returns the fields that lead from a parameter to a place, through no pointer.
func pathIn(place *spec.Expr, param int) (path []int, ok bool) {
	for ; place != nil && place.Op == spec.GoField; place = place.Args[0] {
		path = slices.Insert(path, 0, place.Index)
	}
	return path, place != nil && place.Op == spec.GoParam && place.Index == param
}

func (x *Execution) replacePart(value *term.Term, t types.Type, path []int, replace func(*term.Term, types.Type) *term.Term) *term.Term {
	if len(path) == 0 {
		return replace(value, t)
	}
	var parts []*term.Term
	for i := range memory.Fields(t) {
		parts = append(parts, x.B.Get(value, 0, i))
	}
	parts[path[0]] = x.replacePart(parts[path[0]], memory.Fields(t)[path[0]].Type(), path[1:], replace)
	return x.B.Make(value.Sort, 0, parts...)
}
