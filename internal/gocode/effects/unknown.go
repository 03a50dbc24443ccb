package effects

import (
	"go/types"
	"strings"
)

// What is observed where the target of a call is unknown.
const (
	unknownFunction = "a call of an unknown function value"
	unknownMethod   = "a call of an unknown method"
	unknownHandedOn = "a call that hands on a function value or method whose target is unknown"
)

// IsOfUnknownCode reports whether an edge is a call of a function value or a method whose target is unknown.
func (c Call) IsOfUnknownCode() bool {
	return c.IO == unknownFunction || c.IO == unknownMethod || c.IO == unknownHandedOn
}

// callAmbient calls code that the standard library holds in a variable. That is no I/O, and keeps nothing.
func (f *frame) callAmbient(c invocation, want request) result {
	if !want.writesArguments() {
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
				f.callBack(invocation{at: c.at, later: c.later}, request{method: method.Name(), unusual: isUnusual(method)}, c.args[i])
			}
		default:
			f.write(c.args[i], cellsAt(operand))
		}
	}
	return both(shared.or(c.handed()))
}

// writesArguments is false for methods whose documentation forbids it.
func (r request) writesArguments() bool {
	return r.method != "Write" && (!r.benign() || r.method == "As" || strings.HasPrefix(r.method, "Append"))
}

func (f *frame) callUnknownTarget(c invocation, want request) result {
	switch {
	case want.benign():
		if !f.std { // the checker may know better what the value holds
			f.edge(c.at, Call{IO: unknownMethod, Quiet: true, Method: want.method, Kind: c.kind()})
		}
		if want.writesArguments() {
			f.write(f.reach(c.handed()), allCells)
		}
		return both(unknown)
	case want.method == "":
		return f.callUnknown(c, Call{IO: unknownFunction})
	}
	return f.callUnknown(c, Call{IO: unknownMethod, Method: want.method})
}

func (f *frame) callUnknown(c invocation, call Call) result {
	call.Kind = c.kind()
	f.edge(c.at, call)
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
