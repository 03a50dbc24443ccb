package effects

import (
	"go/types"
	"strings"
)

// callAmbient calls code that the standard library holds in a variable. That is no I/O, and keeps nothing.
func (f *frame) callAmbient(c invocation, want request) result {
	if !writesArguments(want.method) {
		return both(shared)
	}
	if c.merged {
		f.write(c.handed(), elementCells)
		return both(shared)
	}
	for i, operand := range c.operands {
		switch t := operand.Type().Underlying().(type) {
		case *types.Signature:
			f.callBack(invocation{at: c.at, later: c.later}, request{}, c.args[i])
		case *types.Interface:
			for method := range t.Methods() {
				f.callBack(invocation{at: c.at, later: c.later}, request{method: method.Name()}, c.args[i])
			}
		default:
			f.write(c.args[i], cellsAt(operand))
		}
	}
	return both(shared.or(c.handed()))
}

// writesArguments is false for methods whose documentation forbids it.
func writesArguments(method string) bool {
	return method != "Write" && (!Benign(method) || method == "As" || strings.HasPrefix(method, "Append"))
}

func (f *frame) callUnknownTarget(c invocation, want request) result {
	switch {
	case Benign(want.method):
		if writesArguments(want.method) {
			f.write(f.reach(c.handed()), allCells)
		}
		return both(unknown)
	case want.method == "":
		return f.callUnknown(c, "a call of an unknown function value")
	}
	return f.callUnknown(c, "a call of an unknown method")
}

func (f *frame) callUnknown(c invocation, what string) result {
	f.edge(c.at, Call{IO: what})
	if !c.later {
		f.facts.MayPanic = true
		f.facts.MayGoexit = f.facts.MayGoexit || !f.std
	}
	reached := f.reach(c.handed())
	f.write(reached.or(shared), allCells)
	f.store(c.at.instr, reached.without(unknown), unknown)
	f.keep(c.at, reached)
	f.grow(&f.givenAway, reached)
	return both(unknown.or(reached))
}
