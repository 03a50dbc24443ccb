package symexec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A state is the program on a set of paths. A nil state is on none.
type state struct {
	path       *path
	slots      []*term.Term // of the innermost call; see flow.Func
	result     *term.Term   // of the call that has just ended
	heap       *memory.Heap
	components []logic.Instance
	chunks     chunks.Frame
	defers     []*deferred
	recent     []*term.Term // the latest inputs, as arguments for auto steps
	unwinding
	concurrency
}

// unwinding says why deferred calls run.
type unwinding struct {
	panicking  *term.Term // recover would stop a panic
	panicValue *term.Term
	exiting    *term.Term // runtime.Goexit was called
}

// A path is the conjunction of the branch conditions so far. Paths that fork share their start.
type path struct {
	parent *path
	last   *term.Term
	cond   *term.Term
	depth  int
}

func (st *state) clone() *state {
	c := *st
	c.slots, c.heap, c.components = slices.Clone(st.slots), st.heap.Clone(), slices.Clone(st.components)
	return &c
}

// narrow keeps the paths of st on which cond holds.
func (x *run) narrow(st *state, cond *term.Term) *state {
	if st == nil || cond == x.b.True {
		return st
	}
	st.path = &path{parent: st.path, last: cond, cond: x.b.And(st.path.cond, cond), depth: st.path.depth + 1}
	if st.path.cond == x.b.False {
		return nil
	}
	return st
}

// split returns the paths of st on which cond holds, and the others. st itself is used up.
func (x *run) split(st *state, cond *term.Term) (yes, no *state) {
	switch {
	case st == nil || cond == x.b.True:
		return st, nil
	case cond == x.b.False:
		return nil, st
	}
	return x.narrow(st.clone(), cond), x.narrow(st, x.b.Not(cond))
}

func (x *run) assume(st *state, fact *term.Term) { x.ledger.Assume(st.path.cond, fact) }

func fork(a, b *path) *path {
	for a != b {
		if a.depth > b.depth {
			a = a.parent
		} else {
			b = b.parent
		}
	}
	return a
}

// join merges states, which are on disjoint paths. The ones that forked last merge first, so conditions cancel.
func (x *run) join(states ...*state) *state {
	var stack []*state
	reduce := func() {
		n := len(stack)
		stack = append(stack[:n-2], x.merge(stack[n-2], stack[n-1]))
	}
	for _, st := range states {
		if st == nil {
			continue
		}
		for n := len(stack); n > 1 && fork(stack[n-2].path, stack[n-1].path).depth >= fork(stack[n-1].path, st.path).depth; n-- {
			reduce()
		}
		stack = append(stack, st)
	}
	for len(stack) > 1 {
		reduce()
	}
	if len(stack) == 0 {
		return nil
	}
	return stack[0]
}

// since returns the condition that leads from an ancestor to p, and its first step.
func (x *run) since(ancestor, p *path) (all, first *term.Term) {
	var conds []*term.Term
	for first = x.b.True; p != ancestor; p = p.parent {
		conds, first = append(conds, p.last), p.last
	}
	return x.b.And(conds...), first
}

// merge turns a into the state that is a on its paths, and b on b's.
func (x *run) merge(a, b *state) *state {
	x.spend(1 + len(a.slots)/16)
	common := fork(a.path, b.path)
	inA, firstA := x.since(common, a.path)
	inB, firstB := x.since(common, b.path)
	cond := inA
	if firstA == x.b.Not(firstB) {
		cond = firstA
	}
	either := func(ours, theirs *term.Term) *term.Term {
		if ours == nil || theirs == nil || ours.Sort != theirs.Sort { // not in scope on both, so never read
			return nil
		}
		return x.b.Ite(cond, ours, theirs)
	}
	for i := range a.slots {
		a.slots[i] = either(a.slots[i], b.slots[i])
	}
	x.mergeConcurrency(cond, a, b)
	for i := range a.components {
		a.components[i] = x.logic.Either(cond, a.components[i], b.components[i])
	}
	a.result = either(a.result, b.result)
	a.heap = memory.Merge(cond, a.heap, b.heap)
	a.chunks = x.engine.Merge(cond, a.chunks, b.chunks)
	x.boundWorlds(a)
	a.defers = x.mergeDefers(cond, a.defers, b.defers)
	a.unwinding = unwinding{either(a.panicking, b.panicking), either(a.panicValue, b.panicValue), either(a.exiting, b.exiting)}
	for _, input := range b.recent {
		a.recent = remember(a.recent, input)
	}
	a.path = common
	if merged := x.narrow(a, x.b.Or(inA, inB)); merged != nil {
		return merged
	}
	return a
}

const recentInputs = 4

func remember(recent []*term.Term, input *term.Term) []*term.Term {
	if slices.Contains(recent, input) {
		return recent
	}
	recent = append(slices.Clone(recent), input)
	slices.SortFunc(recent, func(x, y *term.Term) int { return x.ID - y.ID })
	return recent[max(0, len(recent)-recentInputs):]
}

// maxWorlds bounds the ways to have matched permissions that are kept apart.
const maxWorlds = 400

func (x *run) boundWorlds(st *state) {
	x.spend(len(st.chunks) * len(st.chunks) / 8)
	if len(st.chunks) > maxWorlds {
		x.giveUp("its permissions can be matched in too many ways")
	}
}
