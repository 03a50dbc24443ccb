package symexec

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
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
func (x *run) rotation(fr *frame, st *state, loop *flow.Loop) *headTest {
	head := loop.Head
	if rangeCounter(loop) != nil { // a range has a test of its own
		return nil
	}
	if len(head.Succs) != 2 || fr.flow.Inside(head.Succs[0], loop) == fr.flow.Inside(head.Succs[1], loop) || slices.Contains(head.Succs, head) ||
		slices.ContainsFunc(head.Instrs[:len(head.Instrs)-1], func(instr ssa.Instruction) bool { return !onlyTests(fr, instr) }) {
		return nil
	}
	test := &headTest{block: head}
	if fr.flow.Inside(head.Succs[1], loop) {
		test.stay = 1
	}
	if x.passes(fr, st, test) != x.b.True {
		return nil
	}
	x.plan.couldRotate = true
	if !x.plan.tactic.rotate {
		return nil
	}
	return test
}

// onlyTests reports whether an instruction has no effect, cannot panic, and has no use outside its block.
func onlyTests(fr *frame, instr ssa.Instruction) bool {
	harmless := false
	switch instr := instr.(type) {
	case *ssa.UnOp:
		harmless = instr.Op == token.MUL && fr.flow.Variables[instr.X]
	case *ssa.BinOp:
		harmless = memory.Is(instr.Type(), types.IsBoolean) && memory.Is(instr.X.Type(), types.IsInteger)
	}
	return harmless && !slices.ContainsFunc(*instr.(ssa.Value).Referrers(), func(use ssa.Instruction) bool { return use.Block() != instr.Block() })
}

// passes returns the condition under which a state at the head goes on into the body.
func (x *run) passes(fr *frame, st *state, test *headTest) *term.Term {
	last := len(test.block.Instrs) - 1
	for _, instr := range test.block.Instrs[:last] {
		x.step(fr, st, instr)
	}
	return x.b.Eq(x.value(fr, st, test.block.Instrs[last].(*ssa.If).Cond), x.b.Bool(test.stay == 0))
}

// iterateRotated runs the body, and then the test. It returns the state that passes it, and its path before the test.
func (x *run) iterateRotated(fr *frame, st *state, loop *flow.Loop, test *headTest) (back *state, untested *term.Term) {
	passed := x.passes(fr, st, test)
	x.ledger.Conditions = append(x.ledger.Conditions, passed)
	x.follow(fr, x.narrow(st, passed), test.block, test.stay)
	x.runNodes(fr, loop.Body)
	st = x.take(fr, test.block)
	if st == nil {
		return nil, nil
	}
	untested = st.path.cond
	back, left := x.split(st, x.passes(fr, st, test))
	x.follow(fr, left, test.block, 1-test.stay)
	return back, untested
}
