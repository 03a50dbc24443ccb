package loops

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// What follows a retry loop may rest on its last attempt, which no simple invariant can speak of before the first.
// If the first test surely passes, the loop can be rotated: each later test is made at the end of the iteration before it.
// The loop is then left only after an iteration, and the test holds at its head.

// A headTest is a loop's head that only compares variables, so that evaluating it twice does no harm.
type headTest struct {
	block *ssa.BasicBlock
	stay  int // the edge into the body
}

// rotation returns the test of a loop that is to be rotated, or nil. The state is at its entry.
func (x *Loops) rotation(fr *exec.Frame, st *exec.State, loop *flow.Loop) *headTest {
	head := loop.Head
	if rangeCounter(loop) != nil { // a range has a test of its own
		return nil
	}
	if len(head.Succs) != 2 || fr.Flow.Inside(head.Succs[0], loop) == fr.Flow.Inside(head.Succs[1], loop) || slices.Contains(head.Succs, head) ||
		slices.ContainsFunc(head.Instrs[:len(head.Instrs)-1], func(instr ssa.Instruction) bool { return !onlyTests(fr, instr) }) {
		return nil
	}
	test := &headTest{block: head}
	if fr.Flow.Inside(head.Succs[1], loop) {
		test.stay = 1
	}
	if x.passes(fr, st, test) != x.B.True {
		return nil
	}
	x.Plan.Untried.Rotate = true
	if !x.Plan.Tactic.Rotate {
		return nil
	}
	return test
}

// onlyTests reports whether an instruction has no effect, cannot panic, and has no use outside its block.
func onlyTests(fr *exec.Frame, instr ssa.Instruction) bool {
	harmless := false
	switch instr := instr.(type) {
	case *ssa.UnOp:
		harmless = instr.Op == token.MUL && fr.Flow.Variables[instr.X]
	case *ssa.BinOp:
		harmless = memory.Is(instr.Type(), types.IsBoolean) && memory.Is(instr.X.Type(), types.IsInteger)
	}
	return harmless && !slices.ContainsFunc(*instr.(ssa.Value).Referrers(), func(use ssa.Instruction) bool { return use.Block() != instr.Block() })
}

// passes returns the condition under which a state at the head goes on into the body.
func (x *Loops) passes(fr *exec.Frame, st *exec.State, test *headTest) *term.Term {
	last := len(test.block.Instrs) - 1
	for _, instr := range test.block.Instrs[:last] {
		x.instructions.Step(fr, st, instr)
	}
	return x.B.Eq(x.Value(fr, st, test.block.Instrs[last].(*ssa.If).Cond), x.B.Bool(test.stay == 0))
}

// iterateRotated runs the body, and then the test. It returns the state that passes it, and its path before the test.
func (x *Loops) iterateRotated(fr *exec.Frame, st *exec.State, loop *flow.Loop, test *headTest) (back *exec.State, untested *term.Term) {
	passed := x.passes(fr, st, test)
	x.Ledger.Conditions = append(x.Ledger.Conditions, passed)
	x.instructions.Follow(fr, x.Narrow(st, passed), test.block, test.stay)
	x.instructions.RunNodes(fr, loop.Body)
	st = x.TakePending(fr, test.block)
	if st == nil {
		return nil, nil
	}
	untested = st.Path.Cond
	back, left := x.Split(st, x.passes(fr, st, test))
	x.instructions.Follow(fr, left, test.block, 1-test.stay)
	return back, untested
}
