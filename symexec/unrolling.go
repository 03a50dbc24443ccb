package symexec

import (
	"go/types"
	"maps"
	"math/big"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// The most iterations and instructions that a loop is unrolled for.
const (
	unrollIterations = 64
	fewRepeats       = 5
	unrollSteps      = 20_000
)

// unroll executes iterations for as long as constants decide whether there is another. It reports whether the loop ended.
func (x *run) unroll(fr *frame, loop *activeLoop, outer *context) bool {
	start, cutBefore := x.steps, len(x.ledger.Loops)
	for i := 1; len(fr.pending[loop.Head]) > 0; i++ {
		nests := len(x.ledger.Loops) > cutBefore // each copy of an inner loop needs invariants of its own
		unbounded := i > 1 && !loop.bounded || i > unrollIterations+1 || x.steps-start > unrollSteps || i > fewRepeats && nests
		if nests && !unbounded && !x.plan.tactic.repeat {
			unbounded, x.plan.couldRepeat = true, true
		}
		if x.plan.unroll > 0 && i > x.plan.unroll && unbounded {
			delete(fr.pending, loop.Head)
			break
		} else if x.plan.unroll == 0 && unbounded {
			return false
		}
		fr.context, loop.bounded = x.plan.within(outer, loop.Loop, i), false
		x.iterate(fr, x.take(fr, loop.Head), loop.Loop)
	}
	return true
}

// gapOf returns how far apart the sides of a constant comparison are, or nil.
func (x *run) gapOf(fr *frame, st *state, cond ssa.Value) *big.Int {
	var gap *term.Term
	switch cond := cond.(type) {
	case *ssa.BinOp:
		if left, right := x.value(fr, st, cond.X), x.value(fr, st, cond.Y); left.Sort == x.b.IntSort && right.Sort == x.b.IntSort {
			gap = x.b.Sub(left, right)
		} else if !memory.Is(cond.X.Type(), types.IsBoolean) { // the end of a list or a string that is known
			gap = x.b.Int(int64(-left.ID))
		}
	case *ssa.Extract:
		if next, ok := cond.Tuple.(*ssa.Next); ok {
			gap = x.b.Sub(x.b.Get(x.value(fr, st, next.Iter), 0, 0), x.b.Int(unrollIterations+1))
		}
	}
	if gap == nil {
		return nil
	}
	n, _ := gap.IntValue()
	return n
}

// approach notes a constant test for leaving the loop.
func (loop *activeLoop) approach(test *ssa.If, gap *big.Int) {
	before := loop.gaps[test]
	loop.gaps[test] = gap
	if gap == nil || before == nil {
		loop.bounded = loop.bounded || gap != nil
		return
	}
	step := new(big.Int).Sub(before, gap)
	if compared, ok := test.Cond.(*ssa.BinOp); ok && !memory.Is(compared.X.Type(), types.IsInteger) || step.CmpAbs(big.NewInt(1)) > 0 {
		loop.bounded = loop.bounded || step.Sign() != 0
		return
	}
	// One step of 1 may be the start of a doubling. Two are a count.
	counts := loop.counting[test]
	loop.counting[test] = true
	loop.bounded = loop.bounded || step.Sign() != 0 && !counts || step.Sign() != 0 && gap.CmpAbs(big.NewInt(unrollIterations+1)) <= 0
}

// checkpoint returns a function that takes a frame back to now, when it is about to execute a block.
func (fr *frame) checkpoint(next *ssa.BasicBlock) (rewind func()) {
	pending, returns, exits, panics := maps.Clone(fr.pending), fr.returns, fr.exits, fr.panics
	pending[next] = nil
	for _, st := range fr.pending[next] {
		pending[next] = append(pending[next], st.clone())
	}
	return func() { fr.pending, fr.returns, fr.exits, fr.panics = pending, returns, exits, panics }
}
