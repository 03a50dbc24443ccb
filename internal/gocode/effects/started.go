package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// A goroutine may be started through a value, as by go w.run() on an interface, or by a helper that takes a function.
// It is then taken to run any code of the package that such a value may hold.

// codeValues is the code that a package's function values and interfaces may hold.
type codeValues struct {
	functions []*ssa.Function // those that are used other than by a call
	methods   []*ssa.Function
}

func codeValuesIn(functions []*ssa.Function) *codeValues {
	values := &codeValues{}
	for _, fn := range functions {
		if fn.Signature.Recv() != nil {
			values.methods = append(values.methods, fn)
		}
		for _, instr := range instructionsOf(fn) {
			switch instr := instr.(type) {
			case *ssa.MakeClosure, *ssa.DebugRef: // a closure counts where it is used
			case ssa.CallInstruction:
				values.functions = append(values.functions, functionsIn(instr.Common().Args...)...)
			default:
				for _, operand := range instr.Operands(nil) {
					values.functions = append(values.functions, functionsIn(*operand)...)
				}
			}
		}
	}
	return values
}

// startedIn returns the functions that goroutines of the unchecked code start with, or go on to through a function value.
func (a *analysis) startedIn(unchecked, first []*ssa.Function, values *codeValues, checked map[*ssa.Function]bool) []*ssa.Function {
	idle := map[*ssa.Function]bool{}
	for _, fn := range unchecked {
		idle[fn] = true
	}
	var work []*ssa.Function
	start := func(functions []*ssa.Function) {
		for _, fn := range functions {
			if idle[fn] {
				idle[fn], work = false, append(work, fn)
			}
		}
	}
	start(first)
	for len(work) > 0 {
		reached := a.reachedFrom(work, checked)
		work = nil
		for fn := range reached {
			for _, instr := range instructionsOf(fn) {
				if call, ok := instr.(ssa.CallInstruction); ok && call.Common().StaticCallee() == nil {
					start(values.calledBy(call.Common()))
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(unchecked), func(fn *ssa.Function) bool { return idle[fn] })
}

// startedBy returns the functions that an instruction may run in new goroutines.
func (c *codeValues) startedBy(instr ssa.Instruction) (started []*ssa.Function) {
	call, ok := instr.(ssa.CallInstruction)
	if !ok {
		return nil
	}
	_, isGo := instr.(*ssa.Go)
	callee := call.Common().StaticCallee()
	if isGo {
		started = c.calledBy(call.Common())
	}
	if isGo || callee != nil && library.StartsLater(callee.Name()) {
		for _, arg := range call.Common().Args {
			if boxed, ok := arg.(*ssa.MakeInterface); ok {
				arg = boxed.X
			}
			started = append(started, c.heldBy(arg)...)
		}
	}
	return started
}

func (c *codeValues) calledBy(call *ssa.CallCommon) []*ssa.Function {
	if !call.IsInvoke() {
		return c.heldBy(call.Value)
	}
	return slices.DeleteFunc(slices.Clone(c.methods), func(fn *ssa.Function) bool {
		return fn.Name() != call.Method.Name() || !mayBeSameSignature(fn.Signature, call.Method.Signature())
	})
}

func (c *codeValues) heldBy(v ssa.Value) []*ssa.Function {
	_, isBuiltin := v.(*ssa.Builtin)
	signature, isFunc := coreType(v.Type()).(*types.Signature)
	if named := functionsIn(v); len(named) > 0 || isBuiltin || !isFunc {
		return named
	}
	return slices.DeleteFunc(slices.Clone(c.functions), func(fn *ssa.Function) bool { return !mayBeSameSignature(fn.Signature, signature) })
}

// mayBeSameSignature leaves receivers aside, and lets a generic signature stand for any of as many parameters.
func mayBeSameSignature(x, y *types.Signature) bool {
	return types.Identical(x, y) || x.Params().Len() == y.Params().Len() && (mentionsTypeParam(x) || mentionsTypeParam(y))
}

func functionsIn(values ...ssa.Value) (functions []*ssa.Function) {
	for _, v := range values {
		if closure, ok := v.(*ssa.MakeClosure); ok {
			v = closure.Fn
		}
		if fn, ok := v.(*ssa.Function); ok && fn.Origin() != nil {
			functions = append(functions, fn.Origin())
		} else if ok {
			functions = append(functions, fn)
		}
	}
	return functions
}
