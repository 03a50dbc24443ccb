package loops

import (
	"go/types"
	"math/big"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// The most iterations of a loop with cut loops inside, and the most instructions, that a loop is unrolled for.
const (
	fewRepeats  = 5
	unrollSteps = 20_000
)

// unroll executes iterations for as long as constants decide whether there is another. It reports whether the loop ended.
func (x *Loops) unroll(fr *exec.Frame, loop *flow.Loop, limit *bound, outer *exec.Context) bool {
	start, cutBefore := x.Spent(), len(x.Ledger.Loops)
	for i := 1; len(fr.Pending[loop.Head]) > 0; i++ {
		nests := len(x.Ledger.Loops) > cutBefore // each copy of an inner loop needs invariants of its own
		unbounded := i > 1 && !limit.isNear || i > exec.UnrollIterations+1 || x.Spent()-start > unrollSteps || i > fewRepeats && nests
		if nests && !unbounded && !x.Plan.Tactic.Repeat {
			unbounded, x.Plan.Untried.Repeat = true, true
		}
		if x.Plan.Unroll > 0 && i > x.Plan.Unroll && unbounded {
			delete(fr.Pending, loop.Head)
			break
		} else if x.Plan.Unroll == 0 && unbounded {
			return false
		}
		fr.Context, limit.isNear = x.Plan.Within(outer, loop, i), false
		x.iterate(fr, x.TakePending(fr, loop.Head), loop)
	}
	return true
}

// gapOf returns how far apart the sides of a constant comparison are, or nil.
func (x *Loops) gapOf(fr *exec.Frame, st *exec.State, cond ssa.Value) *big.Int {
	var gap *term.Term
	switch cond := cond.(type) {
	case *ssa.BinOp:
		if left, right := x.Value(fr, st, cond.X), x.Value(fr, st, cond.Y); left.Sort == x.B.IntSort && right.Sort == x.B.IntSort {
			gap = x.B.Sub(left, right)
		} else if !memory.Is(cond.X.Type(), types.IsBoolean) { // the end of a list or a string that is known
			gap = x.B.Int(int64(-left.ID))
		}
	case *ssa.Extract:
		if next, ok := cond.Tuple.(*ssa.Next); ok {
			gap = x.B.Sub(x.B.Get(x.Value(fr, st, next.Iter), 0, 0), x.B.Int(exec.UnrollIterations+1))
		}
	}
	if gap == nil {
		return nil
	}
	n, _ := gap.IntValue()
	return n
}

// A bound follows the constant tests for leaving a loop, to tell one that will soon end from one that counts on and on.
type bound struct {
	isNear   bool // in this iteration, some test will soon come out the other way
	gaps     map[*ssa.If]*big.Int
	counting map[*ssa.If]bool
}

// approach notes a constant test for leaving the loop.
func (b *bound) approach(test *ssa.If, gap *big.Int) {
	before := b.gaps[test]
	b.gaps[test] = gap
	if gap == nil || before == nil {
		b.isNear = b.isNear || gap != nil
		return
	}
	step := new(big.Int).Sub(before, gap)
	if compared, ok := test.Cond.(*ssa.BinOp); ok && !memory.Is(compared.X.Type(), types.IsInteger) || step.CmpAbs(big.NewInt(1)) > 0 {
		b.isNear = b.isNear || step.Sign() != 0
		return
	}
	// One step of 1 may be the start of a doubling. Two are a count.
	counts := b.counting[test]
	b.counting[test] = true
	b.isNear = b.isNear || step.Sign() != 0 && !counts || step.Sign() != 0 && gap.CmpAbs(big.NewInt(exec.UnrollIterations+1)) <= 0
}
