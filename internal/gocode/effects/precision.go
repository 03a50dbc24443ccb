package effects

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A precision is a way to summarise a function. One that runs out of steps falls back on the next.
type precision uint8

const (
	precise   precision = iota
	coarse              // all new memory is one object, and the function is one site
	saturated           // it does I/O, and writes and keeps all that it gets
)

// The steps for one function, over all visits: for each of its instructions, and besides.
const (
	preciseSteps, morePreciseSteps = 400, 40_000
	coarseSteps, moreCoarseSteps   = 1000, 500_000
)

// maxCallbacks is the most callbacks on one parameter that are worth telling apart in a function that does I/O anyway.
const maxCallbacks = 12

func (f *frame) exhausted() bool {
	if f.coarse {
		return f.steps > coarseSteps*len(f.work)+moreCoarseSteps
	}
	return f.steps > preciseSteps*len(f.work)+morePreciseSteps
}

// solve runs the function's instructions until nothing grows. It reports false if that takes too long.
func (f *frame) solve() bool {
	for f.grew = true; f.grew; {
		f.grew = false
		for _, instr := range f.work {
			f.execute(instr)
			if f.exhausted() {
				return false
			}
		}
		for i := 0; i < len(f.siteList); i++ {
			f.runIndirect(f.siteList[i])
		}
		for i := 0; i < len(f.keptFunctions); i++ {
			f.keepResults(f.keptFunctions[i])
		}
		for i := 0; i < len(f.keptClosures); i++ {
			f.callCaptured(f.keptClosures[i])
		}
		if f.exhausted() {
			return false
		}
	}
	return true
}

func (d *draft) isEntangled() bool {
	return slices.ContainsFunc(d.Params, func(p Param) bool {
		count := 0
		for _, c := range p.Callback {
			if !c.Benign() {
				count++
			}
		}
		return count > maxCallbacks
	})
}

// saturate describes a function without following any reference.
// All code that it names, or that its callees make, counts as called; so does that of its arguments, which it keeps.
func (f *frame) saturate(d *draft) {
	var operands []*ssa.Value
	for _, instr := range f.work {
		at := f.site(instr)
		var named set
		operands = instr.Operands(operands[:0])
		switch instr := instr.(type) {
		case *ssa.MakeInterface, *ssa.ChangeType:
			named = f.evaluate(instr.(ssa.Value))
		case ssa.CallInstruction:
			if common := instr.Common(); common.IsInvoke() {
				f.edge(at, Call{Callee: FuncID(common.Method), Invoke: true, Method: common.Method.Name()})
			} else if callee, ok := common.Value.(*ssa.Function); ok && callee.Synthetic == initializer {
				continue
			}
		}
		for _, operand := range operands {
			switch v := (*operand).(type) {
			case *ssa.Function, *ssa.Global:
				named = named.or(f.value(v))
			}
		}
		f.keep(at, named)
	}
	for i := 0; i < len(f.keptFunctions); i++ {
		f.keepResults(f.keptFunctions[i])
	}
	for _, at := range f.siteList {
		for _, call := range at.indirect { // the methods of type arguments
			f.keep(at, only(call.target))
		}
	}
	for _, call := range f.node.evidence {
		f.edge(&site{span: call.Span}, Call{Callee: call.Callee, IO: call.IO, Invoke: call.Invoke, Method: call.Method, Kind: call.Kind})
	}
	f.updateVariables(f.outside)

	d.Span, d.Calls, d.TypeMethods, d.doesIO = f.node.span, f.facts.Calls, f.facts.TypeMethods, true
	d.mayDoAnything(f.std)
	if f.fn.TypeParams().Len() > 0 {
		d.TypeMethods = []string{"*"}
	}
	if slices.ContainsFunc(d.Calls, func(c Call) bool { return c.IO == tooLarge }) && f.std {
		d.callsEverything() // a rule may silence its I/O
	}
}

// IsSaturated reports whether the summary follows no reference, so that an edge of any kind may be a plain call.
func (s *Summary) IsSaturated() bool {
	return slices.ContainsFunc(s.Calls, func(c Call) bool { return c.IO == tooLarge })
}
