package flow

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/support/graph"
)

// A Func is what execution needs to know of a function's shape.
type Func struct {
	// Body lists the blocks and outermost loops so that every edge, but those back to a loop's head, goes forward.
	Body []Node
	// Slots numbers the values that a state carries: variables whose address is not taken,
	// phis, and registers that are used outside the loop that defines them.
	Slots map[ssa.Value]int
	// Variables are the slots that are variables, so hold the variable's value and not its address.
	Variables map[ssa.Value]bool
	// Unordered holds, for a call, the reads before it that Go may also make after it.
	Unordered map[ssa.Instruction][]ssa.Instruction
	// Last gives, for each read in Unordered, the last call that it may follow.
	Last map[ssa.Instruction]ssa.Instruction

	innermost map[*ssa.BasicBlock]*Loop
}

// A Node is a block or a loop.
type Node struct {
	Block *ssa.BasicBlock
	Loop  *Loop
}

// A Loop is a cycle of the control flow graph. With goto it may have entries other than its head.
type Loop struct {
	Head     *ssa.BasicBlock
	Body     []Node // without the head
	Blocks   []*ssa.BasicBlock
	Assigned []ssa.Value // the slots that an iteration may change
	parent   *Loop
}

// Analyze returns the shape of a function that has a body.
func Analyze(fn *ssa.Function) *Func {
	f := &Func{innermost: map[*ssa.BasicBlock]*Loop{}}
	all := map[*ssa.BasicBlock]bool{}
	for _, block := range fn.Blocks {
		all[block] = true
	}
	f.Body = f.order(fn.Blocks[:1], all, nil)
	f.findSlots(fn)
	f.findUnordered(fn)
	return f
}

// LoopOf returns the innermost loop that holds a block, or nil.
func (f *Func) LoopOf(block *ssa.BasicBlock) *Loop { return f.innermost[block] }

// Inside reports whether a block is in the loop, at any depth.
func (f *Func) Inside(block *ssa.BasicBlock, loop *Loop) bool {
	for at := f.innermost[block]; at != nil; at = at.parent {
		if at == loop {
			return true
		}
	}
	return false
}

// order sorts the strongly connected components among blocks, and then those inside each.
func (f *Func) order(starts []*ssa.BasicBlock, blocks map[*ssa.BasicBlock]bool, parent *Loop) []Node {
	// The search goes backwards, so that the reversed result has a branch's first successor first.
	backwards := func(list []*ssa.BasicBlock) (among []*ssa.BasicBlock) {
		for _, block := range slices.Backward(list) {
			if blocks[block] {
				among = append(among, block)
			}
		}
		return among
	}
	successors := func(block *ssa.BasicBlock) []*ssa.BasicBlock { return backwards(block.Succs) }
	var nodes []Node
	for _, component := range graph.Components(backwards(starts), successors) {
		nodes = append(nodes, f.node(component, parent))
	}
	slices.Reverse(nodes)
	return nodes
}

func (f *Func) node(component []*ssa.BasicBlock, parent *Loop) Node {
	head := component[0]
	if len(component) == 1 && !slices.Contains(head.Succs, head) {
		f.innermost[head] = parent
		return Node{Block: head}
	}
	loop := &Loop{Head: head, Blocks: component, parent: parent}
	f.innermost[head] = loop
	rest := map[*ssa.BasicBlock]bool{}
	for _, block := range component[1:] {
		rest[block] = true
	}
	loop.Body = f.order(head.Succs, rest, loop)
	return Node{Loop: loop}
}
