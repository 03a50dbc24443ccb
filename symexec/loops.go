package symexec

import (
	"go/token"
	"go/types"
	"math/big"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A loopPlan is what one loop is known to change.
type loopPlan struct {
	cut       growth.Flag // it has no small constant bound
	footprint *memory.Footprint
	points    growth.Map[ssa.Value, memory.Set] // what each slot may point to after an iteration
	state     growth.Map[[2]int, bool]          // by component and variable; -1 is the token
	chunks    growth.Flag
	recovers  growth.Flag
	threads   growth.List[*thread] // those that an iteration leaves running
	shares    growth.List[*spec.Lock]
	awaits    growth.List[*thread] // those from before it that an iteration may wait for
	tails     growth.List[tail]
	relocks   growth.List[*spec.Lock] // held at its head, and released in it
	told      growth.List[cue]
	deletes   growth.Flag
}

func (p *plan) newLoop() *loopPlan {
	return &loopPlan{footprint: memory.NewFootprint(p.regions)}
}

// An activeLoop is a loop that is being executed.
type activeLoop struct {
	*flow.Loop
	plan     *loopPlan
	bounded  bool // in this iteration, a test for leaving it was constant and will soon come out the other way
	counting map[*ssa.If]bool
	gaps     map[*ssa.If]*big.Int
	cut      bool
	framing  bool // chunks are hidden inside it
	paid     bool // each iteration has a credit with a WaitGroup
}

func (x *run) runLoop(fr *frame, loop *flow.Loop) {
	outer := fr.context
	key := x.plan.within(outer, loop, -1)
	if x.plan.loops[key] == nil {
		x.plan.loops[key] = x.plan.newLoop()
	}
	plan, active := x.plan.loops[key], &activeLoop{Loop: loop, plan: x.plan.loops[key], gaps: map[*ssa.If]*big.Int{}, counting: map[*ssa.If]bool{}}
	fr.loops = append(fr.loops, active)
	defer func() { fr.context, fr.loops = outer, fr.loops[:len(fr.loops)-1] }()

	// A goto may enter in the middle. That part of an iteration runs first.
	fr.context = x.plan.within(outer, loop, 0)
	x.runNodes(fr, loop.Body)
	invariants := x.invariantsOf(fr, loop)
	if x.plan.unroll > 0 || !plan.cut.IsSet() && len(invariants) == 0 {
		rewind := fr.checkpoint(loop.Head)
		if x.unroll(fr, active, outer) {
			return
		}
		// What ran so far has cluttered the proof, but the rest of the run can still extend the plan.
		rewind()
		plan.cut.Set(x.log, "a loop has no small constant bound, so it is cut")
		x.wasted = true
		x.plan.spoilt = growth.Map[string, bool]{} // its turns were not paid for; the next execution finds the rest again
	}
	if st := x.take(fr, loop.Head); st != nil {
		fr.context = key
		x.cut(fr, st, active, plan, invariants)
	}
}

func (x *run) iterate(fr *frame, st *state, loop *flow.Loop) {
	x.runBlock(fr, st, loop.Head)
	x.runNodes(fr, loop.Body)
}

// cut executes one arbitrary iteration, from a state in which all that the loop changes is unknown.
func (x *run) cut(fr *frame, st *state, loop *activeLoop, plan *loopPlan, invariants []*invariant) {
	span := x.loopSpan(fr, loop.Loop)
	fr.instr = firstInstr(loop.Head)
	if x.silent > 0 {
		x.giveUp("a model of the library has a loop in its contract")
	}
	var test *headTest
	if len(invariants) == 0 { // a written one must also hold at the test that ends the loop
		test = x.rotation(fr, st, loop.Loop)
	}
	c := &cutLoop{x: x, fr: fr, loop: loop, span: span, invariants: invariants}
	if plan.chunks.IsSet() && !slices.ContainsFunc(invariants, (*invariant).holdsChunks) {
		c.guessChunks(st)
	}
	x.shareBeforeLoop(fr, st, plan)
	added := st.concurrency
	x.enterLoop(fr, st, plan)
	entry := c.establish(st)
	retake := x.loosenLocks(fr, st, plan, "when this loop, which releases it, starts")
	record := x.ledger.Cut(span, st.path.cond)
	time := x.m.Tick()
	defer func(outer int) { x.iteration = outer }(x.iteration)
	x.iteration = time
	done := x.ledger.From(proof.Origin{
		Text: "what this loop changes is known only through its invariants", Span: span,
		Remedy: "add an //igloo:invariant above the loop that states the missing fact; -v lists those that were inferred",
	})
	x.havoc(fr, st, loop.Loop, plan)
	x.boundCounter(fr, st, loop.Loop)
	x.payEachTurn(fr, st, loop, &added)
	loose := st.clone()
	retake(st)
	head := c.assume(st, entry)
	done()
	if len(plan.relocks.All()) == 0 {
		loose = head.st
	}

	panics, deletions := len(fr.panics), x.deletions
	loop.cut = true
	if plan.deletes.IsSet() {
		x.deletions++
	}
	var back *state
	if test == nil {
		x.iterate(fr, st, loop.Loop)
		back = x.take(fr, loop.Head)
	} else {
		var untested *term.Term
		back, untested = x.iterateRotated(fr, st, loop.Loop, test)
		if back != nil {
			record.Untested = []*term.Term{record.Entry.Path, untested}
		}
	}
	if x.deletions > deletions {
		plan.deletes.Set(x.log, "a loop deletes from a map")
	}
	for _, failing := range fr.panics[panics:] {
		if loop.framing {
			failing.chunks = failing.chunks.Freeze(-1)
		}
	}
	snapshots := []*snapshot{head, entry}
	fr.instr = firstInstr(loop.Head)
	if back != nil {
		end := c.preserve(back, head)
		x.loosenLocks(fr, back, plan, "when an iteration of this loop, which releases it, ends")
		x.keepLocks(fr, plan, loose, back)
		x.leaveIteration(plan, loose, back)
		x.widen(fr, loop.Loop, plan, loose, back)
		snapshots, record.Backs = append(snapshots, end), []proof.Point{x.ledger.Here(back.path.cond)}
	}
	record.Guess = x.guesser(fr, loop.Loop, snapshots, record, time)
}

func firstInstr(block *ssa.BasicBlock) ssa.Instruction {
	return block.Instrs[slices.IndexFunc(block.Instrs, func(instr ssa.Instruction) bool {
		_, isPhi := instr.(*ssa.Phi)
		return !isPhi
	})]
}

// carried reports whether a slot that a loop assigns keeps its value from one iteration to the next.
func carried(fr *frame, loop *flow.Loop, slot ssa.Value) bool {
	block := slot.(ssa.Instruction).Block()
	_, isPhi := slot.(*ssa.Phi)
	return !fr.flow.Inside(block, loop) || isPhi && block == loop.Head
}

func (x *run) havoc(fr *frame, st *state, loop *flow.Loop, plan *loopPlan) {
	for _, slot := range loop.Assigned {
		before, t := x.lookup(fr, st, slot), slot.Type()
		if fr.flow.Variables[slot] {
			if iter, ok := slot.(*ssa.Range); ok && carried(fr, loop, slot) {
				x.define(fr, st, slot, x.anyIterator(iter))
				continue
			} else if !ok {
				t = memory.Elem(t)
			}
		}
		if before != nil && carried(fr, loop, slot) {
			x.define(fr, st, slot, x.m.Unknown(variableName(slot), t, x.m.Points(before).Union(plan.points.Get(slot))))
		} else {
			x.define(fr, st, slot, nil)
		}
	}
	plan.footprint.Apply(st.heap)
	for i := range st.components {
		inst := &st.components[i]
		inst.State = slices.Clone(inst.State)
		if plan.state.Get([2]int{i, -1}) {
			inst.Held = x.m.Choice("held")
		}
		for j, v := range inst.Decl.State {
			if plan.state.Get([2]int{i, j}) {
				inst.State[j] = x.logic.Unknown(v.Name, v.Type)
			}
		}
	}
	st.recent = nil
	if plan.recovers.IsSet() {
		st.panicking = x.b.And(st.panicking, x.m.Choice("panicking"))
	}
}

// boundCounter assumes what go/ssa guarantees of the hidden counter of a range over a slice or an integer.
func (x *run) boundCounter(fr *frame, st *state, loop *flow.Loop) {
	counter, isVariable := rangeCounter(loop).(*ssa.Alloc)
	if !isVariable {
		return
	}
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			// The one store to the counter is followed by the comparison of what it stored with the limit.
			if store, ok := instr.(*ssa.Store); ok && store.Addr == counter {
				test := block.Instrs[len(block.Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
				if !memory.Is(test.Y.Type(), types.IsInteger) || block != loop.Head && block.Succs[0] != loop.Head {
					return
				}
				index, limit := x.rangeIndex(fr, st, counter).Term, x.value(fr, st, test.Y)
				x.assume(st, x.b.And(x.b.LessEq(x.b.Int(0), index), x.b.Less(x.lookup(fr, st, counter), limit)))
			}
		}
	}
}

func variableName(v ssa.Value) string {
	switch v := v.(type) {
	case *ssa.Alloc:
		return v.Comment
	case *ssa.Phi:
		return v.Comment
	}
	return v.Name()
}

// widen adds to a loop's plan what an iteration changed between head and end.
func (x *run) widen(fr *frame, loop *flow.Loop, plan *loopPlan, head, end *state) {
	for _, slot := range loop.Assigned {
		if value := x.lookup(fr, end, slot); value != nil && carried(fr, loop, slot) {
			points, isNew := plan.footprint.Age(x.m.Points(value), head.heap)
			if _, isIterator := slot.(*ssa.Range); isIterator {
				continue
			}
			if all := plan.points.Get(slot).Union(points); isNew || len(all) > len(plan.points.Get(slot)) {
				plan.points.Replace(x.log, "a loop makes "+variableName(slot)+" point to more", slot, all)
			}
		}
	}
	x.log.Record(plan.footprint.Grow(head.heap, end.heap), "a loop writes more memory")
	note := func(changed bool, key [2]int, name string) {
		if changed {
			plan.state.Add(x.log, "a loop changes "+name, key, true)
		}
	}
	for i, inst := range head.components {
		note(inst.Held != end.components[i].Held, [2]int{i, -1}, "who holds the token")
		for j, value := range inst.State {
			note(value != end.components[i].State[j], [2]int{i, j}, inst.Alias+"."+inst.Decl.State[j].Name)
		}
	}
	if head.panicking != end.panicking {
		plan.recovers.Set(x.log, "a loop recovers from a panic")
	}
	if !plan.chunks.IsSet() && !chunks.Same(head.chunks, end.chunks) {
		plan.chunks.Set(x.log, "a loop uses permissions")
	}
}

// loopSpan returns the keyword of the innermost for statement that holds all of a loop.
func (x *run) loopSpan(fr *frame, loop *flow.Loop) source.Span {
	if x.source(fr) != fr && fr.instr != nil || fr.fn.Prog != x.ssa.Prog {
		return x.here(fr)
	}
	first, last := token.NoPos, token.NoPos
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			if _, isMarker := x.siteOf(instr); !isMarker && instr.Pos().IsValid() {
				last = max(last, instr.Pos())
				if first == token.NoPos || instr.Pos() < first {
					first = instr.Pos()
				}
			}
		}
	}
	for _, stmt := range slices.Backward(x.loops()) {
		if stmt.Pos() <= first && last < stmt.End() {
			return source.Of(x.Fset, stmt.Pos(), stmt.Pos()+token.Pos(len("for")))
		}
	}
	return x.spanAt(posOf(firstInstr(loop.Head)))
}
