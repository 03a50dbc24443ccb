package effects

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// checkNilArguments accounts for a callee that panics on a nil argument.
// Where the argument is the function's own parameter, the question passes to its callers.
func (f *frame) checkNilArguments(c invocation, callee *Summary) {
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

// panicsIfNil reports whether the function hands its parameter to one that panics on nil.
func (f *frame) panicsIfNil(param int) bool {
	return f.facts.Params != nil && f.facts.Params[param].PanicsIfNil
}
