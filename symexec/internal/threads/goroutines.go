package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// Each goroutine is executed once, where it is started, against all that the others may do meanwhile.
// What they do is learnt by executing them, so it is part of the plan. docs/concurrency.md has the argument.

// A Thread is the goroutines that one go statement starts in one context.
type Thread struct {
	id        int
	parent    *Thread
	span      source.Span
	does      activity // with the goroutines that it starts
	alongside activity // what its parent and its later siblings do while it runs
	afterWait activity // what is done after the wait for it

	chunks  growth.Flag // it moves a token
	divides growth.Flag // other goroutines need permissions while it runs, so it gets only its share
	needs   growth.List[chunks.Need]
	takes   growth.List[entry] // those of its parent's that it changes

	signals   growth.Map[syncObject, *signal]
	signalsOn growth.List[syncObject] // the keys of signals, in order
	outlives  growth.Flag             // it, or one that it starts, may run on after its parent has signalled
	endless   bool                    // a library starts any number of them
	repeats   growth.Flag             // several of its goroutines may run at once
}

// Start runs body as a new goroutine, and returns the parent's state. With a group, it is done with that when it returns.
func (x *Threads) Start(fr *exec.Frame, st *exec.State, c *exec.Call, group string, body func(*exec.Frame, *exec.State) *exec.State) *exec.State {
	if x.Narrows() {
		return x.Turns.start(fr, st, c, body)
	}
	t := x.plan.threads.Get(c.Context)
	if t == nil {
		t = &Thread{id: x.plan.threads.Len() + 1, parent: viewOf(st).thread, span: x.Here(fr), endless: c.ByLibrary}
		x.plan.threads.Add(x.Log, "a goroutine is started", c.Context, t)
	}
	for i, arg := range c.Args {
		x.Locks.shareLocks(fr, st, arg, c.Types[i], nil)
	}
	if c.Callee != nil {
		x.Locks.shareLocks(fr, st, c.Callee, gotype.Any, nil)
	}
	x.Locks.shareEverywhere(fr, st, t)
	x.SettleWrites(fr, st)
	x.Waits.noteForkPoint(st)
	x.tellChildren(st, t.does)
	if slices.ContainsFunc(viewOf(st).live, func(g goroutine) bool { return g.Thread == t }) {
		t.repeats.Set(x.Log, "several goroutines of one go statement may run at once")
	}
	if len(viewOf(st).signalled) > 0 {
		t.outlives.Set(x.Log, "a goroutine is started after its parent has signalled")
	}
	child := x.newGoroutine(fr, st, t)
	ends, top := viewOf(child).ends, *fr // a copy, so that a panic of the goroutine is not its parent's
	top.Panics = nil
	ended := x.SettleWrites(&top, body(&top, child))
	if group != "" {
		x.Waits.signalOf(t, syncObject{group: group}).byLibrary = true
		for _, failed := range top.Panics { // a WaitGroup skips Done after a panic; an errgroup's Wait races with the crash
			if failed != nil {
				failed.Result = x.M.Zero(gotype.Any)
				ended = x.Join(ended, x.Narrow(failed, x.B.Or(failed.Exiting, x.B.Bool(library.IsErrgroup(memory.Elem(c.Types[0]))))))
			}
		}
		if ended != nil {
			x.Waits.giveSignal(&top, ended, syncObject{group: group})
		}
	}
	x.tellChildren(st, t.does) // its siblings learn of it now, and not a run later
	g := goroutine{Thread: t, when: x.B.True, ends: map[syncObject]*exec.State{}}
	for _, c := range t.signalsOn.All() {
		g.ends[c] = x.Join(ends[c]...)
	}
	x.Channels.expectSignals(st, t)
	viewOf(st).live = append(slices.Clip(viewOf(st).live), g)
	x.lend(st, &t.does, t)
	x.Interfere(fr, st)
	return st
}

// newGoroutine returns the state in which a goroutine starts. Its facts count only for a parent that has waited for it.
func (x *Threads) newGoroutine(fr *exec.Frame, parent *exec.State, t *Thread) *exec.State {
	child := x.Narrow(parent.Clone(), x.M.Choice("ran"))
	child.Defers, child.Unwinding = nil, exec.Unwinding{Panicking: x.B.False, PanicValue: x.M.Zero(gotype.Any), Exiting: x.B.False}
	child.View = &view{
		thread: t, started: x.M.Tick(), startedIn: x.fanOut, beside: append(slices.Clip(viewOf(parent).beside), &t.alongside),
		locks: x.Locks.unheld(viewOf(parent).locks), ends: map[syncObject][]*exec.State{}, forkPoint: viewOf(parent).forkPoint,
	}
	viewOf(child).repeatsFrom = max(viewOf(parent).repeatsFrom, x.iteration)
	if t.endless {
		viewOf(child).repeatsFrom = x.M.Now()
	}
	for _, other := range viewOf(parent).live {
		viewOf(child).beside = append(viewOf(child).beside, &other.does)
	}
	x.handChunks(t, parent, child)
	x.handEntries(t, parent, child)
	x.lend(child, &t.alongside, nil)
	x.Interfere(fr, child)
	return child
}

// StartRoot marks the start of the root's own goroutine. What was allocated before is not its own.
func (x *Threads) StartRoot(st *exec.State) { viewOf(st).started = x.M.Tick() }
