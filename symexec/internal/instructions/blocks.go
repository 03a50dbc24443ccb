package instructions

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// RunBody executes a function. It leaves the states that return in fr.returns, and those that panic in fr.panics.
func (x *Instructions) RunBody(fr *exec.Frame, st *exec.State, captured []*term.Term) {
	x.NoteExecuted(fr.Fn)
	x.Inlined[fr.Fn], fr.EntryPath = true, st.Path
	for i, param := range fr.Fn.Params {
		fr.Registers[param] = fr.Call.Args[i]
	}
	for i, variable := range fr.Fn.FreeVars {
		fr.Registers[variable] = captured[i]
	}
	if len(x.Sites) > 0 && x.Owner(fr.Fn) == gossa.Origin(fr.Fn) && x.HasSites(fr.Fn) {
		fr.Entry = &exec.Scope{Run: x.Run, At: st.Clone(), Instances: slices.Clone(st.Components)}
		for i, param := range fr.Fn.Params {
			fr.Entry.Params = append(fr.Entry.Params, logic.Value{Term: fr.Call.Args[i], Go: param.Type()})
		}
	}
	st.Slots, fr.Inherited = make([]*term.Term, len(fr.Flow.Slots)), st.Unwinding
	fr.Pending[fr.Fn.Blocks[0]] = []*exec.State{st}
	x.RunNodes(fr, fr.Flow.Body)
	x.unwind(fr)
}

// RunNodes executes blocks and loops in order, each on the merge of the states that wait at it.
func (x *Instructions) RunNodes(fr *exec.Frame, nodes []flow.Node) {
	var waiting []waitingCall
	for _, node := range nodes {
		if slices.ContainsFunc(waiting, func(w waitingCall) bool { return w.leadsTo(fr, node) }) {
			x.finishCalls(fr, waiting)
			waiting = nil
		}
		if node.Loop != nil {
			x.loops.RunLoop(fr, node.Loop)
		} else {
			waiting = x.runUntilJointCall(fr, node.Block, waiting)
		}
	}
	x.finishCalls(fr, waiting)
}

// RunBlock executes one block, and leaves its states waiting at the next ones.
func (x *Instructions) RunBlock(fr *exec.Frame, st *exec.State, block *ssa.BasicBlock) {
	x.runInstructions(fr, st, block.Instrs)
}

// runInstructions executes a part of a block. What it returns means nothing if that part has the block's end.
func (x *Instructions) runInstructions(fr *exec.Frame, st *exec.State, instrs []ssa.Instruction) *exec.State {
	for _, instr := range instrs {
		if st == nil {
			return nil
		}
		x.begin(fr, st, instr)
		switch instr := instr.(type) {
		case *ssa.Jump:
			x.Follow(fr, st, instr.Block(), 0)
		case *ssa.If:
			x.branch(fr, st, instr)
		case *ssa.Return:
			if gossa.IsYield(fr.Fn) && x.Value(fr, st, instr.Results[0]) == x.B.True {
				x.loops.CheckAtEnd(fr, st, instr, gossa.YieldBody(fr.Fn), nil)
			}
			st.Result = x.Pack(x.Values(fr, st, instr.Results), fr.Fn.Signature.Results())
			fr.Returns, fr.Exits = append(fr.Returns, st), append(fr.Exits, x.returnSpan(fr, instr))
		default:
			watched := x.Subject.Before(fr, st, instr)
			if threads.ReadsElements(instr) {
				x.threads.Locks.WatchReads(fr, st, func() { st = x.Step(fr, st, instr) })
			} else {
				st = x.Step(fr, st, instr)
			}
			st = x.settle(fr, st, instr)
			x.Subject.After(fr, st, watched)
			x.threads.Turns.FollowChannels(fr, st, instr)
		}
	}
	return st
}

func (x *Instructions) begin(fr *exec.Frame, st *exec.State, instr ssa.Instruction) {
	x.Spend(1)
	fr.Instr, x.Current = instr, fr
	x.NoteInstruction(st, instr)
}

// settle does what is due after an instruction.
func (x *Instructions) settle(fr *exec.Frame, st *exec.State, instr ssa.Instruction) *exec.State {
	return x.reread(fr, x.threads.SettleWrites(fr, st), instr)
}

func (x *Instructions) branch(fr *exec.Frame, st *exec.State, instr *ssa.If) {
	cond, block := x.Value(fr, st, instr.Cond), instr.Block()
	if cond == x.B.True || cond == x.B.False {
		for _, loop := range fr.Loops {
			if slices.ContainsFunc(block.Succs, func(to *ssa.BasicBlock) bool { return !fr.Flow.Inside(to, loop.Loop) }) {
				loop.OnConstantTest(fr, st, instr)
			}
		}
	} else if !x.IsEvaluating() {
		x.Ledger.Conditions = append(x.Ledger.Conditions, cond)
		x.recordBranch(fr, st, instr, cond)
	}
	yes, no := x.Split(st, cond)
	if no != nil && block.Succs[0].Comment == "rangeint.body" {
		x.loops.CheckAtEnd(fr, no, instr, block.Succs[0], x.Value(fr, no, instr.Cond.(*ssa.BinOp).X))
	}
	x.threads.Waits.PullTriggers(fr, yes)
	x.threads.Waits.PullTriggers(fr, no)
	x.Follow(fr, yes, block, 0)
	x.Follow(fr, no, block, 1)
}

// Follow sends a state along one of a block's edges.
func (x *Instructions) Follow(fr *exec.Frame, st *exec.State, from *ssa.BasicBlock, edge int) {
	if st == nil {
		return
	}
	to := from.Succs[edge]
	index := slices.Index(to.Preds, from)
	if edge == 1 && from.Succs[0] == to {
		index += 1 + slices.Index(to.Preds[index+1:], from)
	}
	var phis []*ssa.Phi
	var values []*term.Term
	for _, instr := range to.Instrs {
		if phi, ok := instr.(*ssa.Phi); ok {
			phis, values = append(phis, phi), append(values, x.Value(fr, st, phi.Edges[index]))
		}
	}
	for i, phi := range phis {
		st.Slots[fr.Flow.Slots[phi]] = values[i]
	}
	for _, loop := range fr.Loops {
		if loop.Framing && !fr.Flow.Inside(to, loop.Loop) {
			st.Chunks = st.Chunks.Freeze(-1)
		}
		if loop.Paid && !fr.Flow.Inside(to, loop.Loop) {
			x.threads.DropCredit(st)
		}
	}
	fr.Pending[to] = append(fr.Pending[to], st)
}

// reread repeats the reads that Go may make after a call as well as before it. Each then has either value.
func (x *Instructions) reread(fr *exec.Frame, st *exec.State, call ssa.Instruction) *exec.State {
	for _, instr := range fr.Flow.Unordered[call] {
		if st == nil {
			break
		}
		v, isValue := instr.(ssa.Value)
		var early *term.Term
		if isValue {
			early = x.Lookup(fr, st, v)
		}
		fr.Instr, fr.Late = instr, call
		st = x.Step(fr, st, instr)
		fr.Late = nil
		if st != nil && early != nil && early != x.Lookup(fr, st, v) {
			done := x.Ledger.From(proof.Origin{
				Text: "Go does not say whether this is read before or after the call beside it", Span: x.Here(fr),
				Remedy: "read it into a variable in a statement of its own",
			})
			x.Define(fr, st, v, x.B.Ite(x.M.Choice("early"), early, x.Lookup(fr, st, v)))
			done()
		}
	}
	return st
}

// returnSpan returns the place of a return statement, or of the brace that ends the function.
func (x *Instructions) returnSpan(fr *exec.Frame, instr *ssa.Return) source.Span {
	switch {
	case fr.Caller.Fn != nil: // only a root's returns are reported
		return source.Span{}
	case instr.Pos().IsValid():
		return source.Of(x.Fset, instr.Pos(), instr.Pos()+6)
	case fr.Fn.Syntax() != nil:
		return source.Of(x.Fset, fr.Fn.Syntax().End()-1, fr.Fn.Syntax().End())
	}
	return x.Root.Span
}
