package instructions

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Where each helper of a chain calls the next from two branches, a copy of the body for each call doubles the work at each level.
// So in a root that would grow too large, the branches wait for each other at their calls. Their states are merged, the helper is
// executed once, and each branch goes on from its own part of the result. That is exact, but makes conditional terms of constants.

// The sizes, in instructions with all helpers copied in, from which a root's calls are joined, and a helper's.
const (
	largeRoot   = exec.MaxSteps / 10
	largeHelper = 100
)

// A waitingCall is a block that has been executed up to a call.
type waitingCall struct {
	st    *exec.State
	block *ssa.BasicBlock
	at    int
	call  *exec.Call
}

// runUntilJointCall executes a block. If it has a call that others may join, it stops there, and adds that to the waiting ones.
func (x *Instructions) runUntilJointCall(fr *exec.Frame, block *ssa.BasicBlock, waiting []waitingCall) []waitingCall {
	st, at := x.TakePending(fr, block), -1
	if x.joinsCalls {
		at = slices.IndexFunc(block.Instrs, func(instr ssa.Instruction) bool {
			call, ok := instr.(*ssa.Call)
			return ok && x.InlinedSize(call.Call.Value) >= largeHelper
		})
	}
	if at < 0 {
		x.RunBlock(fr, st, block)
		return waiting
	}
	st = x.runInstructions(fr, st, block.Instrs[:at])
	if st != nil {
		x.begin(fr, st, block.Instrs[at])
		x.CheckQueueing(fr, st, block.Instrs[at])
		waiting = append(waiting, waitingCall{st, block, at, x.NewCall(fr, st, block.Instrs[at].(*ssa.Call))})
	}
	return waiting
}

// leadsTo reports whether a node needs the state that the call's block ends in.
func (w waitingCall) leadsTo(fr *exec.Frame, node flow.Node) bool {
	return slices.ContainsFunc(w.block.Succs, func(next *ssa.BasicBlock) bool {
		return next == node.Block || node.Loop != nil && fr.Flow.Inside(next, node.Loop)
	})
}

// finishCalls makes the waiting calls, those of one function as one, and executes the rest of their blocks.
func (x *Instructions) finishCalls(fr *exec.Frame, waiting []waitingCall) {
	for len(waiting) > 0 {
		var joined, others []waitingCall
		for _, w := range waiting {
			if first := waiting[0].call; w.call.Common.Value == first.Common.Value && w.call.Ignore == first.Ignore {
				joined = append(joined, w)
			} else {
				others = append(others, w)
			}
		}
		x.callJointly(fr, joined)
		waiting = others
	}
}

func (x *Instructions) callJointly(fr *exec.Frame, joined []waitingCall) {
	call := *joined[0].call
	call.Args = slices.Clone(call.Args)
	var states []*exec.State
	for _, w := range joined {
		states = append(states, w.st.Clone())
		for i, arg := range w.call.Args {
			call.Args[i] = x.B.Ite(w.st.Path.Cond, arg, call.Args[i])
		}
	}
	fr.Instr, x.Current = call.Instr, fr
	after := x.Call(fr, x.Join(states...), &call)
	if after == nil {
		return
	}
	for _, w := range joined {
		st, instr := after.Clone(), w.block.Instrs[w.at].(*ssa.Call)
		if len(joined) > 1 {
			st = x.Narrow(st, w.st.Path.Cond)
		}
		if st == nil {
			continue
		}
		fr.Instr, x.Current, st.Slots = instr, fr, w.st.Slots
		if st.Result != nil {
			x.Define(fr, st, instr, st.Result)
		}
		x.runInstructions(fr, x.settle(fr, st, instr), w.block.Instrs[w.at+1:])
	}
}
