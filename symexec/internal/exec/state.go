package exec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A State is the program on a set of paths. A nil state is on none.
//
// Its invariant is that each real run which is on one of those paths has values for the unknowns that satisfy the
// ledger's facts, and under which the state's terms are that run's variables and memory.
type State struct {
	Path       *Path
	Slots      []*term.Term // of the innermost call; see flow.Func
	Result     *term.Term   // of the call that has just ended
	Heap       *memory.Heap
	Components []logic.Instance
	Chunks     chunks.Frame
	Defers     []*Deferred
	Recent     []*term.Term // the latest inputs, as arguments for auto steps
	Unwinding
	View View
}

// A View is what one goroutine knows of the others. Package threads owns it, and this is all that the rest may ask.
type View interface {
	Clone() View
	// IsConcurrent reports whether other goroutines may be running.
	IsConcurrent() bool
	// IsAwaited reports whether another goroutine may go on because this one has ended, by a panic too.
	IsAwaited() bool
	// LeavesRunning reports whether this is the root's own goroutine, and some that it started may outlast it.
	LeavesRunning() bool
}

// IsConcurrent reports whether other goroutines may be running.
func (st *State) IsConcurrent() bool { return st.View.IsConcurrent() }

// Unwinding says why deferred calls run.
type Unwinding struct {
	Panicking  *term.Term // recover would stop a panic
	PanicValue *term.Term
	Exiting    *term.Term // runtime.Goexit was called
}

// A Path is the conjunction of the branch conditions so far. Paths that fork share their start.
type Path struct {
	Parent *Path
	last   *term.Term
	Cond   *term.Term
	depth  int
}

// Clone returns a copy that can change by itself.
func (st *State) Clone() *State {
	c := *st
	c.Slots, c.Heap, c.Components = slices.Clone(st.Slots), st.Heap.Clone(), slices.Clone(st.Components)
	c.View = st.View.Clone()
	return &c
}

// Narrow keeps the paths of st on which cond holds.
func (x *Run) Narrow(st *State, cond *term.Term) *State {
	if st == nil || cond == x.B.True {
		return st
	}
	st.Path = &Path{Parent: st.Path, last: cond, Cond: x.B.And(st.Path.Cond, cond), depth: st.Path.depth + 1}
	if st.Path.Cond == x.B.False {
		return nil
	}
	return st
}

// Split returns the paths of st on which cond holds, and the others. st itself is used up.
func (x *Run) Split(st *State, cond *term.Term) (yes, no *State) {
	switch {
	case st == nil || cond == x.B.True:
		return st, nil
	case cond == x.B.False:
		return nil, st
	}
	return x.Narrow(st.Clone(), cond), x.Narrow(st, x.B.Not(cond))
}

// Assume adds a fact that holds on the paths of a state.
func (x *Run) Assume(st *State, fact *term.Term) { x.Ledger.Assume(st.Path.Cond, fact) }

func fork(a, b *Path) *Path {
	for a != b {
		if a.depth > b.depth {
			a = a.Parent
		} else {
			b = b.Parent
		}
	}
	return a
}

// Join merges states, which are on disjoint paths. The ones that forked last merge first, so conditions cancel.
func (x *Run) Join(states ...*State) *State {
	var stack []*State
	reduce := func() {
		n := len(stack)
		stack = append(stack[:n-2], x.merge(stack[n-2], stack[n-1]))
	}
	for _, st := range states {
		if st == nil {
			continue
		}
		for n := len(stack); n > 1 && fork(stack[n-2].Path, stack[n-1].Path).depth >= fork(stack[n-1].Path, st.Path).depth; n-- {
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
func (x *Run) since(ancestor, p *Path) (all, first *term.Term) {
	var conds []*term.Term
	for first = x.B.True; p != ancestor; p = p.Parent {
		conds, first = append(conds, p.last), p.last
	}
	return x.B.And(conds...), first
}

// merge turns a into the state that is a on its paths, and b on b's.
func (x *Run) merge(a, b *State) *State {
	x.Spend(1 + len(a.Slots)/16)
	common := fork(a.Path, b.Path)
	inA, firstA := x.since(common, a.Path)
	inB, firstB := x.since(common, b.Path)
	cond := inA
	if firstA == x.B.Not(firstB) {
		cond = firstA
	}
	either := func(ours, theirs *term.Term) *term.Term {
		if ours == nil || theirs == nil || ours.Sort != theirs.Sort { // not in scope on both, so never read
			return nil
		}
		return x.B.Ite(cond, ours, theirs)
	}
	for i := range a.Slots {
		a.Slots[i] = either(a.Slots[i], b.Slots[i])
	}
	x.MergeViews(cond, a, b)
	for i := range a.Components {
		a.Components[i] = x.Logic.Either(cond, a.Components[i], b.Components[i])
	}
	a.Result = either(a.Result, b.Result)
	a.Heap = memory.Merge(cond, a.Heap, b.Heap)
	a.Chunks = x.Engine.Merge(cond, a.Chunks, b.Chunks)
	x.BoundWorlds(a)
	a.Defers = x.mergeDefers(cond, a.Defers, b.Defers)
	a.Unwinding = Unwinding{either(a.Panicking, b.Panicking), either(a.PanicValue, b.PanicValue), either(a.Exiting, b.Exiting)}
	for _, input := range b.Recent {
		a.Recent = WithInput(a.Recent, input)
	}
	a.Path = common
	if merged := x.Narrow(a, x.B.Or(inA, inB)); merged != nil {
		return merged
	}
	return a
}

const recentInputs = 4

// WithInput returns the latest inputs, with one more among them.
func WithInput(recent []*term.Term, input *term.Term) []*term.Term {
	if slices.Contains(recent, input) {
		return recent
	}
	recent = append(slices.Clone(recent), input)
	slices.SortFunc(recent, func(x, y *term.Term) int { return x.ID - y.ID })
	return recent[max(0, len(recent)-recentInputs):]
}

// maxWorlds bounds the ways to have matched permissions that are kept apart.
const maxWorlds = 400

// BoundWorlds gives up if a state has too many worlds.
func (x *Run) BoundWorlds(st *State) {
	x.Spend(len(st.Chunks) * len(st.Chunks) / 8)
	if len(st.Chunks) > maxWorlds {
		x.GiveUp("its permissions can be matched in too many ways")
	}
}

// Took reports whether cond is the very condition of a branch on the path.
func (p *Path) Took(cond *term.Term) bool {
	for ; p != nil && p.last != cond; p = p.Parent {
	}
	return p != nil
}

func (x *Run) mergeDefers(cond *term.Term, a, b []*Deferred) []*Deferred {
	if slices.Equal(a, b) {
		return a
	}
	var merged []*Deferred
	for len(a)+len(b) > 0 {
		var d Deferred
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Order < b[0].Order:
			d, a = *a[0], a[1:]
			d.When = x.B.And(cond, d.When)
		case len(a) == 0 || b[0].Order < a[0].Order:
			d, b = *b[0], b[1:]
			d.When = x.B.And(x.B.Not(cond), d.When)
		default:
			d = *a[0]
			d.When, a, b = x.B.Ite(cond, d.When, b[0].When), a[1:], b[1:]
		}
		merged = append(merged, &d)
	}
	return merged
}
