package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A goroutine signals by Done, or by a send or a close. If that is its last act, then its parent, once it has waited for
// the signal, knows all that the goroutine knew when it gave it:
//
//	go func() { n = 1; close(done) }()
//	<-done // n is 1 from here on

// A syncObject is what a goroutine signals on: a WaitGroup, the sends on a channel, or its close.
type syncObject struct {
	group   string // a WaitGroup, or else:
	channel memory.Region
	closes  bool
}

// A signal is what is known of one thread's use of one syncObject.
type signal struct {
	notLastAct growth.Flag // the goroutine may act after it, or hold a lock at it
	again      growth.Flag // one goroutine may give it twice
	byLibrary  bool        // it is given when the goroutine's function returns
	awaited    growth.Flag
}

func (x *Waits) signalOf(t *Thread, c syncObject) *signal {
	if t.signals.Get(c) == nil {
		t.signals.Add(x.Log, "a goroutine signals", c, &signal{})
		t.signalsOn.Add(x.Log, "a goroutine signals", c)
	}
	return t.signals.Get(c)
}

// giveSignal gives a signal. Nothing says that the goroutine gets any further, so what follows is on a path of its own.
func (x *Waits) giveSignal(fr *exec.Frame, st *exec.State, c syncObject) *exec.State {
	t := viewOf(st).thread
	s := x.signalOf(t, c)
	if t.endless {
		s.again.Set(x.Log, "a goroutine may signal twice")
		s.notLastAct.Set(x.Log, "a goroutine may signal while it holds a lock, or is one of many")
	}
	if _, signalled := viewOf(st).signalled[c]; signalled {
		s.again.Set(x.Log, "a goroutine may signal twice")
		return st
	}
	if slices.ContainsFunc(viewOf(st).locks, func(l Lock) bool { return x.B.Or(l.held, l.reading) != x.B.False }) {
		s.notLastAct.Set(x.Log, "a goroutine may signal while it holds a lock, or is one of many")
	}
	for _, g := range viewOf(st).live {
		x.outlive(g.Thread, t)
	}
	if !s.again.IsSet() && !s.notLastAct.IsSet() {
		viewOf(st).ends[c] = append(viewOf(st).ends[c], st.Clone())
		st = x.Narrow(st, x.M.Choice("goes on"))
	}
	viewOf(st).signalled = with(viewOf(st).signalled, c, x.M.Tick())
	if s.awaited.IsSet() && !s.notLastAct.IsSet() && !s.byLibrary {
		viewOf(st).beside = append(slices.Clip(viewOf(st).beside), &t.afterWait)
		x.lend(st, &t.afterWait, nil)
		x.Interfere(fr, st)
	}
	return st
}

// outlive notes that a thread may run on after one above it has signalled.
func (x *Waits) outlive(t, above *Thread) {
	for ; t != above && t != nil; t = t.parent {
		t.outlives.Set(x.Log, "a goroutine may run on after its parent has signalled")
	}
}

// noteActAfterSignals notes that the goroutine acts after its signals. What it allocated since is no concern of its parent's.
func (x *Waits) noteActAfterSignals(st *exec.State, what activity) {
	for c, time := range viewOf(st).signalled {
		private := len(what.steps) == 0 && len(what.writes) > 0
		for _, w := range what.writes {
			private = private && x.M.AllocatedAfter(w.Region, time)
		}
		if !private {
			viewOf(st).thread.signals.Get(c).notLastAct.Set(x.Log, "a goroutine acts after it has signalled")
		}
	}
}

// await ends the goroutines that have given a signal, of those that this one started.
func (x *Waits) await(fr *exec.Frame, st *exec.State, c syncObject) (ended []goroutine) {
	for {
		at := slices.IndexFunc(viewOf(st).live, func(g goroutine) bool {
			return g.signals.Get(c) != nil && !g.signals.Get(c).notLastAct.IsSet() && x.countsOn(g, c)
		})
		if at < 0 {
			break
		}
		g := viewOf(st).live[at]
		viewOf(st).live = slices.Delete(slices.Clone(viewOf(st).live), at, at+1)
		g.signals.Get(c).awaited.Set(x.Log, "a goroutine is waited for")
		x.adopt(st, g, c)
		ended = append(ended, g)
	}
	x.gather(st, ended, c)
	x.Locks.reclaimLocks(fr, st)
	return ended
}

// countsOn reports whether a goroutine signals on the very object that is waited for. A WaitGroup that an iteration
// declares is another one than those of the goroutines before.
func (x *Waits) countsOn(g goroutine, c syncObject) bool {
	return !g.earlier || c.group != "" && !x.M.AllocatedAfter(x.plan.groups.Get(c.group).Region, g.since)
}

// adopt takes over what a goroutine knew when it signalled.
func (x *Waits) adopt(st *exec.State, g goroutine, c syncObject) {
	end := g.ends[c]
	// The goroutines that it started go on, and write what they always did.
	for _, t := range x.plan.childrenOf(g.Thread) {
		if t.outlives.IsSet() {
			viewOf(st).live, end = append(viewOf(st).live, goroutine{Thread: t, earlier: g.earlier, since: g.since, when: x.M.Choice("started")}), nil
			x.lend(st, &t.does, t)
		}
	}
	if !g.signals.Get(c).byLibrary {
		viewOf(st).addAwaited(awaitedThread{g.Thread, g.earlier})
	}
	for _, t := range x.plan.below(g.Thread) {
		viewOf(st).addAwaited(awaitedThread{t, g.earlier})
	}
	ended := func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && other.owner == g.Thread
	}
	if slices.ContainsFunc(viewOf(st).live, func(other goroutine) bool { return other.Thread == g.Thread }) {
		return // one of an earlier iteration is left
	}
	defer x.Ledger.From(proof.Origin{
		Text: "what several goroutines write to one variable, or to one slice, is unknown after the wait", Span: g.span,
		Remedy: "send each result on a channel that has //igloo:carries, or keep the results under a lock that has //igloo:invariant",
	})()
	if end == nil || g.repeats.IsSet() || g.signals.Get(c).again.IsSet() {
		st.Heap.TakeBack(ended, nil, nil)
		return
	}
	x.Assume(st, x.B.Implies(g.when, end.Path.Cond))
	st.Heap.TakeBack(ended, end.Heap, g.when)
	for i := range st.Components {
		x.adoptView(st, g, end, i)
	}
	if g.chunks.IsSet() {
		st.Chunks = x.Engine.Merge(g.when, x.Engine.Together(st.Chunks, end.Chunks), st.Chunks)
	}
}

// adoptView adds a goroutine's last view of a component to its parent's. Both cover the moment of the wait.
func (x *Waits) adoptView(st *exec.State, g goroutine, end *exec.State, i int) {
	ours, theirs := st.Components[i], end.Components[i]
	taken := slices.DeleteFunc(slices.Clone(ours.Decl.Clauses), func(c *spec.Clause) bool { return !g.does.steps[c].IsValid() })
	if len(taken) == 0 {
		return
	}
	others, places := OthersSteps(end, ours.Decl)
	if len(others) > 0 {
		theirs = x.stepped(st, theirs, others, places)
		theirs.State = slices.Clone(theirs.State)
		byIt := logic.ChangesOf(ours.Decl, taken)
		for v, byOthers := range logic.ChangesOf(ours.Decl, others) {
			if byOthers == logic.Unchanged {
				continue
			}
			if byIt[v] != logic.Unchanged {
				x.Assume(st, x.B.Implies(g.when, x.B.Eq(ours.State[v], theirs.State[v])))
			}
			theirs.State[v] = ours.State[v]
		}
	}
	st.Components[i] = x.Logic.Either(g.when, theirs, ours)
}

// An awaitedThread is one that has been waited for. It no longer acts, but may still read, so it hears of what is done.
type awaitedThread struct {
	*Thread
	earlier bool
}

func (c *view) addAwaited(t awaitedThread) {
	if !slices.Contains(c.awaited, t) {
		c.awaited = append(slices.Clip(c.awaited), t)
	}
}

// whenDecided fires at once, or at the branch that decides the last of the conditions.
func (x *Waits) whenDecided(fr *exec.Frame, st *exec.State, fire func(*exec.Frame, *exec.State), conds ...*term.Term) {
	viewOf(st).triggers = append(slices.Clip(viewOf(st).triggers), &trigger{conds, fire})
	x.PullTriggers(fr, st)
}

// PullTriggers fires those whose conditions a state's path has taken by now.
func (x *Waits) PullTriggers(fr *exec.Frame, st *exec.State) {
	if st == nil {
		return
	}
	for _, t := range viewOf(st).triggers {
		if !slices.ContainsFunc(t.conds, func(cond *term.Term) bool { return cond != x.B.True && !st.Path.Took(cond) }) {
			viewOf(st).triggers = slices.DeleteFunc(slices.Clone(viewOf(st).triggers), func(other *trigger) bool { return other == t })
			t.fire(fr, st)
		}
	}
}

// A trigger is something that becomes known once a path has taken some branches.
type trigger struct {
	conds []*term.Term
	fire  func(fr *exec.Frame, st *exec.State)
}
