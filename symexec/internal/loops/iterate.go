package loops

import (
	"go/token"
	"math/big"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// RunLoop executes a loop whose entering states wait in the frame, and leaves those that exit it waiting at their blocks.
func (x *Loops) RunLoop(fr *exec.Frame, loop *flow.Loop) {
	outer := fr.Context
	key := x.Plan.Within(outer, loop, -1)
	plan, limit := x.plan.of(key, x.Plan.Regions), &bound{gaps: map[*ssa.If]*big.Int{}, counting: map[*ssa.If]bool{}}
	active := &exec.ActiveLoop{Loop: loop, OnConstantTest: func(fr *exec.Frame, st *exec.State, test *ssa.If) {
		limit.approach(test, x.gapOf(fr, st, test.Cond))
	}}
	fr.Loops = append(fr.Loops, active)
	defer func() { fr.Context, fr.Loops = outer, fr.Loops[:len(fr.Loops)-1] }()

	// A goto may enter in the middle. That part of an iteration runs first.
	fr.Context = x.Plan.Within(outer, loop, 0)
	x.instructions.RunNodes(fr, loop.Body)
	for i := 0; i < fr.Call.Peeled && len(fr.Pending[loop.Head]) > 0; i++ {
		fr.Context = x.Plan.Within(outer, loop, -2-i)
		x.iterate(fr, x.TakePending(fr, loop.Head), loop)
	}
	invariants := x.invariantsOf(fr, loop)
	if x.Plan.Unroll > 0 || !plan.cut.IsSet() && len(invariants) == 0 {
		rewind, cutBefore := fr.Checkpoint(loop.Head), len(x.cutKeys)
		if x.unroll(fr, loop, limit, outer) {
			return
		}
		// What ran so far has cluttered the proof, but the rest of the run can still extend the plan.
		rewind()
		plan.cut.Set(x.Log, "a loop has no small constant bound, so it is cut")
		x.cutAsInFirstIteration(x.cutKeys[cutBefore:], x.Plan.Within(outer, loop, 1), key)
		x.cutKeys = x.cutKeys[:cutBefore]
		x.threads.ForgetCounts()
	}
	if st := x.TakePending(fr, loop.Head); st != nil {
		fr.Context, x.cutKeys = key, append(x.cutKeys, key)
		x.cut(fr, st, active, plan, invariants)
	}
}

// cutAsInFirstIteration cuts those inner loops of an arbitrary iteration that had no bound even in the first.
// To find that out again would double the work at each level of a nest.
func (x *Loops) cutAsInFirstIteration(inner []*exec.Context, first, arbitrary *exec.Context) {
	for _, key := range inner {
		if moved := x.Plan.Moved(key, first, arbitrary); moved != nil {
			x.plan.of(moved, x.Plan.Regions).cut.Set(x.Log, "a loop has no small constant bound, so it is cut")
		}
	}
}

func (x *Loops) iterate(fr *exec.Frame, st *exec.State, loop *flow.Loop) {
	x.instructions.RunBlock(fr, st, loop.Head)
	x.instructions.RunNodes(fr, loop.Body)
}

// cut executes one arbitrary iteration, from a state in which all that the loop changes is unknown.
func (x *Loops) cut(fr *exec.Frame, st *exec.State, loop *exec.ActiveLoop, plan *loopPlan, invariants []*invariant) {
	x.NoteCut(fr)
	span := x.loopSpan(fr, loop.Loop)
	plan.span, fr.Instr = span, gossa.FirstInstr(loop.Head)
	if x.IsEvaluating() {
		x.GiveUp("a model of the library has a loop in its contract")
	}
	var test *headTest
	if len(invariants) == 0 { // a written one must also hold at the test that ends the loop
		test = x.rotation(fr, st, loop.Loop)
	}
	c := &cutLoop{x: x, fr: fr, loop: loop, plan: plan, span: span, invariants: invariants}
	if plan.chunks.IsSet() && !slices.ContainsFunc(invariants, (*invariant).holdsChunks) {
		c.guessChunks(st)
	}
	shared := x.threads.EnterLoop(fr, st, &plan.goroutines)
	entry := c.establish(st)
	relocks := shared.ReleaseLocks(st)
	record := x.Ledger.Cut(span, st.Path.Cond)
	time := x.M.Tick()
	defer shared.StartIteration(time)()
	done := x.Ledger.From(proof.Origin{
		Text: "what this loop changes is known only through its invariants", Span: span,
		Remedy: "add an //igloo:invariant above the loop that states the missing fact; -v lists those that were inferred",
	})
	c.nodes = x.nameNodes(plan)
	x.havoc(fr, st, loop.Loop, plan)
	x.boundCounter(fr, st, loop.Loop)
	shared.ForgetPositions(st)
	shared.CountTurns(st, func() *term.Term { return x.turnsSoFar(fr, st, loop.Loop) })
	loop.Paid = shared.PayTurn(st, func() *term.Term { return x.mostTurns(fr, st, loop.Loop) })
	loose := st.Clone()
	shared.RetakeLocks(st)
	head := c.assume(st, entry)
	done()
	if !relocks {
		loose = head.st
	}

	panics, deletions := len(fr.Panics), x.deletions
	loop.Cut = true
	if loop.Framing {
		x.framing++
		defer func() { x.framing-- }()
	}
	if plan.deletes.IsSet() {
		x.deletions++
	}
	var back *exec.State
	if test == nil {
		x.iterate(fr, st, loop.Loop)
		back = x.TakePending(fr, loop.Head)
	} else {
		var untested *term.Term
		back, untested = x.iterateRotated(fr, st, loop.Loop, test)
		if back != nil {
			record.Untested = []*term.Term{record.Entry.Path, untested}
		}
	}
	if x.deletions > deletions {
		plan.deletes.Set(x.Log, "a loop deletes from a map")
	}
	for _, failing := range fr.Panics[panics:] {
		if loop.Framing {
			failing.Chunks = failing.Chunks.Freeze(-1)
		}
	}
	snapshots := []*snapshot{head, entry}
	fr.Instr = gossa.FirstInstr(loop.Head)
	if back != nil {
		end := c.preserve(back, head)
		shared.EndIteration(loose, back)
		x.widen(fr, loop.Loop, plan, loose, back)
		snapshots, record.Backs = append(snapshots, end), []proof.Point{x.Ledger.Here(back.Path.Cond)}
	}
	c.addHead(snapshots, record, time)
}

// loopSpan returns the keyword of the innermost for statement that holds all of a loop.
func (x *Loops) loopSpan(fr *exec.Frame, loop *flow.Loop) source.Span {
	if x.UserFrame(fr) != fr && fr.Instr != nil || fr.Fn.Prog != x.SSA.Prog {
		return x.Here(fr)
	}
	first, last := token.NoPos, token.NoPos
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			if _, isMarker := x.SiteOf(instr); !isMarker && instr.Pos().IsValid() {
				last = max(last, instr.Pos())
				if first == token.NoPos || instr.Pos() < first {
					first = instr.Pos()
				}
			}
		}
	}
	for _, stmt := range slices.Backward(x.ForStatements()) {
		if stmt.Pos() <= first && last < stmt.End() {
			return source.Of(x.Fset, stmt.Pos(), stmt.Pos()+token.Pos(len("for")))
		}
	}
	return x.SpanAt(gossa.PosOf(gossa.FirstInstr(loop.Head)))
}
