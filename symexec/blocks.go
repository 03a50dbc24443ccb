package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
)

func (x *run) newFrame(caller *frame, c *call, fn *ssa.Function) *frame {
	return &frame{
		fn: fn, flow: x.flowOf(fn), caller: caller, call: c, context: x.plan.within(c.context, fn, 0), depth: caller.depth + 1,
		registers: map[ssa.Value]*term.Term{}, pending: map[*ssa.BasicBlock][]*state{}, ranges: map[*ssa.Range]mapRange{},
	}
}

// runBody executes a function. It leaves the states that return in fr.returns, and those that panic in fr.panics.
func (x *run) runBody(fr *frame, st *state, captured []*term.Term) {
	x.inlined[fr.fn], fr.entryPath = true, st.path
	for i, param := range fr.fn.Params {
		fr.registers[param] = fr.call.args[i]
	}
	for i, variable := range fr.fn.FreeVars {
		fr.registers[variable] = captured[i]
	}
	if len(x.own.Sites) > 0 && fr.fn.Parent() == nil && x.hasSites(fr.fn) {
		fr.entry = &scope{x: x, st: st.clone(), instances: slices.Clone(st.components)}
		for i, param := range fr.fn.Params {
			fr.entry.params = append(fr.entry.params, logic.Value{Term: fr.call.args[i], Go: param.Type()})
		}
	}
	st.slots, fr.inherited = make([]*term.Term, len(fr.flow.Slots)), st.unwinding
	fr.pending[fr.fn.Blocks[0]] = []*state{st}
	x.runNodes(fr, fr.flow.Body)
	x.unwind(fr)
}

func (x *run) runNodes(fr *frame, nodes []flow.Node) {
	for _, node := range nodes {
		if node.Loop != nil {
			x.runLoop(fr, node.Loop)
		} else {
			x.runBlock(fr, x.take(fr, node.Block), node.Block)
		}
	}
}

// take returns the merge of the states that wait at a block.
func (x *run) take(fr *frame, block *ssa.BasicBlock) *state {
	states := fr.pending[block]
	delete(fr.pending, block)
	return x.join(states...)
}

func (x *run) runBlock(fr *frame, st *state, block *ssa.BasicBlock) {
	for _, instr := range block.Instrs {
		if st == nil {
			return
		}
		x.spend(1)
		fr.instr, x.current = instr, fr
		x.noteInstruction(st, instr)
		switch instr := instr.(type) {
		case *ssa.Jump:
			x.follow(fr, st, block, 0)
		case *ssa.If:
			x.branch(fr, st, instr)
		case *ssa.Return:
			if isYield(fr.fn) && x.value(fr, st, instr.Results[0]) == x.b.True {
				x.checkAtEnd(fr, st, instr, yieldBody(fr.fn), nil)
			}
			st.result = x.pack(x.values(fr, st, instr.Results), fr.fn.Signature.Results())
			fr.returns, fr.exits = append(fr.returns, st), append(fr.exits, x.returnSpan(fr, instr))
		default:
			if readsElements(instr) {
				x.watchReads(fr, st, func() { st = x.step(fr, st, instr) })
			} else {
				st = x.step(fr, st, instr)
			}
			st = x.settleWrites(fr, st)
			st = x.reread(fr, st, instr)
		}
	}
}

func (x *run) branch(fr *frame, st *state, instr *ssa.If) {
	cond, block := x.value(fr, st, instr.Cond), instr.Block()
	if cond == x.b.True || cond == x.b.False {
		for _, loop := range fr.loops {
			if slices.ContainsFunc(block.Succs, func(to *ssa.BasicBlock) bool { return !fr.flow.Inside(to, loop.Loop) }) {
				loop.approach(instr, x.gapOf(fr, st, instr.Cond))
			}
		}
	} else if x.silent == 0 {
		x.ledger.Conditions = append(x.ledger.Conditions, cond)
		x.recordBranch(fr, st, instr, cond)
	}
	yes, no := x.split(st, cond)
	if no != nil && block.Succs[0].Comment == "rangeint.body" {
		x.checkAtEnd(fr, no, instr, block.Succs[0], x.value(fr, no, instr.Cond.(*ssa.BinOp).X))
	}
	x.pullTriggers(fr, yes)
	x.pullTriggers(fr, no)
	x.follow(fr, yes, block, 0)
	x.follow(fr, no, block, 1)
}

func (x *run) recordBranch(fr *frame, st *state, instr *ssa.If, cond *term.Term) {
	e := x.exprs()[instr.Cond.Pos()]
	if fr.fn.Prog != x.ssa.Prog || e == nil {
		return
	}
	x.ledger.Record(proof.Event{When: st.path.cond, Span: x.spanAt(instr.Cond.Pos()), Values: []*term.Term{cond}, Text: func(values []string) string {
		if values[0] == "true" {
			return types.ExprString(e)
		}
		return negation(e)
	}})
}

// follow sends a state along one of a block's edges.
func (x *run) follow(fr *frame, st *state, from *ssa.BasicBlock, edge int) {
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
			phis, values = append(phis, phi), append(values, x.value(fr, st, phi.Edges[index]))
		}
	}
	for i, phi := range phis {
		st.slots[fr.flow.Slots[phi]] = values[i]
	}
	for _, loop := range fr.loops {
		if loop.framing && !fr.flow.Inside(to, loop.Loop) {
			st.chunks = st.chunks.Freeze(-1)
		}
		if loop.paid && !fr.flow.Inside(to, loop.Loop) {
			st.credit = nil
		}
	}
	fr.pending[to] = append(fr.pending[to], st)
}

// lookup returns a register's value, or a plain variable's. It is nil if there is none yet.
func (x *run) lookup(fr *frame, st *state, v ssa.Value) *term.Term {
	if slot, ok := fr.flow.Slots[v]; ok {
		return st.slots[slot]
	}
	return fr.registers[v]
}

func (x *run) define(fr *frame, st *state, v ssa.Value, value *term.Term) {
	if slot, ok := fr.flow.Slots[v]; ok {
		st.slots[slot] = value
	} else {
		fr.registers[v] = value
	}
}

func (x *run) value(fr *frame, st *state, v ssa.Value) *term.Term {
	switch v := v.(type) {
	case *ssa.Const:
		return x.constant(v)
	case *ssa.Function:
		return x.m.Closure(v)
	case *ssa.Global:
		if address := fr.registers[v]; address != nil { // while its initializer runs
			return address
		}
		if takesAddress(fr.instr, v) && quietVariables[v.String()] {
			x.unsupported(fr, st, "a pointer to "+v.String()+", whose use is not observed,", "pass the file to the code that should use it")
		}
		return x.globalAddress(v)
	}
	value := x.lookup(fr, st, v)
	if value == nil {
		panic("no value for " + v.Name() + " in " + fr.fn.String())
	}
	return value
}

func (x *run) values(fr *frame, st *state, vs []ssa.Value) []*term.Term {
	values := make([]*term.Term, len(vs))
	for i, v := range vs {
		values[i] = x.value(fr, st, v)
	}
	return values
}

// reread repeats the reads that Go may make after a call as well as before it. Each then has either value.
func (x *run) reread(fr *frame, st *state, call ssa.Instruction) *state {
	for _, instr := range fr.flow.Unordered[call] {
		if st == nil {
			break
		}
		v, isValue := instr.(ssa.Value)
		var early *term.Term
		if isValue {
			early = x.lookup(fr, st, v)
		}
		fr.instr, fr.late = instr, call
		st = x.step(fr, st, instr)
		fr.late = nil
		if st != nil && early != nil && early != x.lookup(fr, st, v) {
			done := x.ledger.From(proof.Origin{
				Text: "Go does not say whether this is read before or after the call beside it", Span: x.here(fr),
				Remedy: "read it into a variable in a statement of its own",
			})
			x.define(fr, st, v, x.b.Ite(x.m.Choice("early"), early, x.lookup(fr, st, v)))
			done()
		}
	}
	return st
}
