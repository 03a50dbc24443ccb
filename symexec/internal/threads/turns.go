package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Turns follows the goroutines of a concrete run, which only seeks a counterexample. A goroutine either runs from its
// go statement to its end, like a call, or has not run yet. Both can really happen, and in both nothing interferes, so
// a lock keeps its values. Where the run would have to wait for a goroutine, it is doubted.
type Turns struct {
	*Threads
	waiting []*term.Term // the paths on which some goroutine has not run
	queues  map[*term.Term]*queue
	depth   int // of goroutines in progress
}

func (x *Turns) start(fr *exec.Frame, st *exec.State, c *exec.Call, body func(*exec.Frame, *exec.State) *exec.State) *exec.State {
	for i, arg := range c.Args {
		x.Locks.shareLocks(fr, st, arg, c.Types[i], nil)
	}
	if c.Callee != nil {
		x.Locks.shareLocks(fr, st, c.Callee, gotype.Any, nil)
	}
	x.SettleWrites(fr, st)
	child, parent := x.Split(st, x.choice("ran"))
	if child == nil || parent == nil {
		return x.Join(child, parent)
	}
	x.NoteDecision(child.Path.Cond, x.Here(fr), "the new goroutine runs first")
	x.NoteDecision(parent.Path.Cond, x.Here(fr), "the new goroutine has yet to run")
	x.waiting = append(x.waiting, parent.Path.Cond)
	for _, l := range viewOf(child).locks {
		x.Ledger.Doubt(x.B.And(child.Path.Cond, x.B.Or(l.held, l.reading)))
	}
	child.Defers, child.Unwinding = nil, exec.Unwinding{Panicking: x.B.False, PanicValue: x.M.Zero(gotype.Any), Exiting: x.B.False}
	top := *fr // a copy, so that a panic of the goroutine is not its parent's
	top.Panics = nil
	x.depth++
	ended := x.SettleWrites(&top, body(&top, child))
	x.depth--
	if ended != nil {
		ended.Defers, ended.Unwinding, ended.Result = parent.Defers, parent.Unwinding, parent.Result
	}
	return x.Join(ended, parent)
}

// choice returns a new condition, which a concrete run decides for itself.
func (x *Turns) choice(name string) *term.Term {
	if x.IsConcrete() {
		defer x.Ledger.From(proof.Origin{Exact: true})()
	}
	return x.M.Choice(name)
}

// notePrimitive doubts a run where a function of package sync may block, or answers by what other goroutines have done.
func (x *Turns) notePrimitive(st *exec.State, p library.Primitive) {
	if !x.IsConcrete() || st == nil {
		return
	}
	switch p {
	case library.GroupWait:
		x.Ledger.Doubt(x.B.And(st.Path.Cond, x.B.Or(x.B.Bool(x.depth > 0), x.B.Or(x.waiting...))))
	case library.CondWait, library.OnceDo, library.ErrgroupWait, library.ErrgroupTryGo, library.TryLock, library.TryRLock:
		x.Ledger.Doubt(st.Path.Cond)
	}
}

// startFresh keeps a concrete run to the locks that a root is given as they are when new. Any state that their
// invariants allow would do for a proof, but a weak invariant allows some that the program never reaches.
func (x *Turns) startFresh(st *exec.State) {
	if !x.Narrows() {
		return
	}
	guard := st.Heap.Guard // this is no read of the program's
	st.Heap.Guard = nil
	for _, l := range viewOf(st).locks {
		var args []*term.Term
		for _, holder := range l.holders {
			args = slices.Concat(args, st.Components[holder].Args)
		}
		x.Locks.eachField(&l, l.decl.Fields, func(address *term.Term, t types.Type) { x.Assume(st, x.isFresh(st, st.Heap.Load(address, t), t, args)) })
		x.NoteDecision(st.Path.Cond, l.decl.Span, "what "+l.name()+" protects is as new")
	}
	st.Heap.Guard = guard
}

// isFresh says that a value is empty, or one of the arguments of a component.
func (x *Turns) isFresh(st *exec.State, value *term.Term, t types.Type, args []*term.Term) *term.Term {
	b := x.B
	switch under := memory.Under(t).(type) {
	case *types.Slice:
		return b.Eq(x.M.SliceOf(value).Len, b.Int(0))
	case *types.Map:
		if memory.PlainType(under.Key()) {
			keys := st.Heap.LoadMap(value, t).Keys
			return b.Eq(keys, b.Default(keys.Sort))
		}
	}
	if memory.HoldsRefs(t) {
		return b.True
	}
	fresh := x.M.Identical(value, x.M.Zero(t), t)
	for _, arg := range args {
		if arg.Sort == value.Sort {
			fresh = b.Or(fresh, b.Eq(value, arg))
		}
	}
	return fresh
}
