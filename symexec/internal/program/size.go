package program

import "golang.org/x/tools/go/ssa"

// mostInlined is where InlinedSize stops counting.
const mostInlined = 1 << 30

// InlinedSize returns how many instructions a helper has, with a copy of another for each call of it.
// It counts only the helpers that must be executed, and is 0 for any other value.
func (p *Program) InlinedSize(callee ssa.Value) int {
	fn, ok := callee.(*ssa.Function)
	if !ok || p.ContractOf(fn) != nil {
		return 0
	}
	return p.SizeWithHelpers(fn)
}

// SizeWithHelpers is InlinedSize for a function that may have a contract.
func (p *Program) SizeWithHelpers(fn *ssa.Function) int {
	size, ok := p.sizes.Load(fn)
	if !ok { // the sizes in a recursion depend on where it is entered, so only the outermost is kept
		size = p.measure(fn, map[*ssa.Function]int{})
		p.sizes.Store(fn, size)
	}
	return size.(int)
}

func (p *Program) measure(fn *ssa.Function, known map[*ssa.Function]int) int {
	size, ok := known[fn]
	if ok || !p.HasOwnBody(fn) || !p.MustExecute(fn) {
		return size
	}
	known[fn] = 0
	for _, block := range fn.Blocks {
		size += len(block.Instrs)
		for _, instr := range block.Instrs {
			if call, ok := instr.(*ssa.Call); ok {
				if callee, ok := call.Call.Value.(*ssa.Function); ok && p.ContractOf(callee) == nil {
					size = min(size+p.measure(callee, known), mostInlined)
				}
			}
		}
	}
	known[fn] = size
	return size
}
