package exec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
)

// checkMade lets a library's function panic on an argument that the run has declared, where only a constructor makes a usable one.
func (x *Run) checkMade(fr *Frame, st *State, c *Call, arg int) *State {
	if st == nil || !x.Catches(st) && !x.Root.Contract.NoPanic {
		return st
	}
	if cond := x.isUnmade(c.Args[arg], c.Types[arg]); cond != x.B.False {
		return x.RuntimeError(fr, st, x.B.And(cond, x.Mishap("panic")), x.ArgumentText(fr, c, arg)+" may not come from its package's constructor")
	}
	return st
}

func (x *Run) isUnmade(value *term.Term, t types.Type) *term.Term {
	if !memory.IsInterface(t) {
		isDeclared := func(r memory.Region) bool { return !x.Plan.Regions.IsGroup(x.Plan.Regions.Origin(r)) }
		return x.B.Bool(library.NeedsConstructor(t) && (x.M.MayBeInside(value) || slices.ContainsFunc(x.M.Points(value), isDeclared)))
	}
	var cases []*term.Term
	for _, r := range x.M.Targets(value) {
		switch held := x.Plan.Regions.Code(r).Type; {
		case held == nil:
		case library.IsUnwrappedByOS(held):
			cases = append(cases, x.B.And(x.M.Holds(value, r), x.M.IsNil(x.M.Unbox(value, r))))
		case library.NeedsConstructor(held):
			cases = append(cases, x.B.And(x.M.Holds(value, r), x.isUnmade(x.M.Unbox(value, r), held)))
		}
	}
	return x.B.Or(cases...)
}
