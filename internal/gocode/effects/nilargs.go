package effects

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// checkNilArguments accounts for a callee that panics on a nil argument.
// Where the argument is the function's own parameter, the question passes to its callers.
func (f *frame) checkNilArguments(c invocation, callee *Summary) {
	f.facts.MayPanic = f.facts.MayPanic || !f.std && slices.ContainsFunc(c.operands, isUnmade)
	for i, p := range callee.Params {
		if !p.PanicsIfNil {
			continue
		}
		var operand ssa.Value
		if len(c.operands) == len(callee.Params) {
			operand = c.operands[i]
		}
		switch operand := operand.(type) {
		case *ssa.MakeInterface, *ssa.MakeClosure, *ssa.Function:
		case *ssa.Parameter:
			if f.facts.Params == nil {
				f.facts.Params = make([]Param, len(f.params))
			}
			f.facts.Params[slices.Index(f.fn.Params, operand)].PanicsIfNil = true
		default:
			f.facts.MayPanic = f.facts.MayPanic || !isNotNil(operand)
		}
	}
}

// isUnmade reports whether an argument may be a library's value that no constructor made.
func isUnmade(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.MakeInterface:
		return isUnmade(v.X) || library.IsUnwrappedByOS(v.X.Type()) && !isNotNil(v.X)
	case *ssa.Alloc, *ssa.Global, *ssa.FieldAddr, *ssa.IndexAddr:
		return library.NeedsConstructor(v.Type())
	}
	return false
}

// panicsIfNil reports whether the function hands its parameter to one that panics on nil.
func (f *frame) panicsIfNil(param int) bool {
	return f.facts.Params != nil && f.facts.Params[param].PanicsIfNil
}
