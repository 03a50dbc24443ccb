package symexec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A goroutine signals by Done, or by a send or a close. If that is its last act, its parent takes over what it knew then.

// A cue is what a goroutine signals on.
type cue struct {
	group   string // a WaitGroup, or else:
	channel memory.Region
	closes  bool
}

// A signal is what is known of one thread's use of a cue.
type signal struct {
	spoilt    growth.Flag // the goroutine may act after it, or hold a lock at it
	again     growth.Flag // one goroutine may give it twice
	byLibrary bool        // it is given when the goroutine's function returns
	awaited   growth.Flag
}

func (x *run) signalOf(t *thread, c cue) *signal {
	if t.signals.Get(c) == nil {
		t.signals.Add(x.log, "a goroutine signals", c, &signal{})
		t.cues.Add(x.log, "a goroutine signals", c)
	}
	return t.signals.Get(c)
}

// tell gives a signal. Nothing says that the goroutine gets any further, so what follows is on a path of its own.
func (x *run) tell(fr *frame, st *state, c cue) *state {
	t := st.thread
	s := x.signalOf(t, c)
	if t.endless {
		s.again.Set(x.log, "a goroutine may signal twice")
		s.spoilt.Set(x.log, "a goroutine may signal while it holds a lock, or is one of many")
	}
	if _, told := st.told[c]; told {
		s.again.Set(x.log, "a goroutine may signal twice")
		return st
	}
	if slices.ContainsFunc(st.locks, func(l lock) bool { return x.b.Or(l.held, l.reading) != x.b.False }) {
		s.spoilt.Set(x.log, "a goroutine may signal while it holds a lock, or is one of many")
	}
	for _, g := range st.live {
		x.outlive(g.thread, t)
	}
	if !s.again.IsSet() && !s.spoilt.IsSet() {
		st.ends[c] = append(st.ends[c], st.clone())
		st = x.narrow(st, x.m.Choice("goes on"))
	}
	st.told = with(st.told, c, x.m.Tick())
	if s.awaited.IsSet() && !s.spoilt.IsSet() && !s.byLibrary {
		st.beside = append(slices.Clip(st.beside), &t.aftermath)
		x.lend(st, &t.aftermath, nil)
		x.interfere(fr, st)
	}
	return st
}

// with returns a copy of a map that has one more entry, since states share their maps.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	changed := map[K]V{}
	maps.Copy(changed, m)
	changed[key] = value
	return changed
}

// outlive notes that a thread may run on after one above it has signalled.
func (x *run) outlive(t, above *thread) {
	for ; t != above && t != nil; t = t.parent {
		t.outlives.Set(x.log, "a goroutine may run on after its parent has signalled")
	}
}

// spoilSignals notes that the goroutine acts after its signals. What it allocated since is no concern of its parent's.
func (x *run) spoilSignals(st *state, what activity) {
	for c, time := range st.told {
		private := len(what.steps) == 0 && len(what.writes) > 0
		for _, w := range what.writes {
			private = private && x.m.AllocatedAfter(w.Region, time)
		}
		if !private {
			st.thread.signals.Get(c).spoilt.Set(x.log, "a goroutine acts after it has signalled")
		}
	}
}

// await ends the goroutines that have given a signal, of those that this one started.
func (x *run) await(fr *frame, st *state, c cue, earlierToo bool) (ended []goroutine) {
	for {
		at := slices.IndexFunc(st.live, func(g goroutine) bool {
			return g.signals.Get(c) != nil && !g.signals.Get(c).spoilt.IsSet() && (earlierToo || !g.earlier)
		})
		if at < 0 {
			break
		}
		g := st.live[at]
		st.live = slices.Delete(slices.Clone(st.live), at, at+1)
		g.signals.Get(c).awaited.Set(x.log, "a goroutine is waited for")
		x.adopt(st, g, c)
		ended = append(ended, g)
	}
	x.reclaimLocks(fr, st)
	return ended
}

// adopt takes over what a goroutine knew when it signalled.
func (x *run) adopt(st *state, g goroutine, c cue) {
	end := g.ends[c]
	// The goroutines that it started go on, and write what they always did.
	for _, t := range x.plan.childrenOf(g.thread) {
		if t.outlives.IsSet() {
			st.live, end = append(st.live, goroutine{thread: t, earlier: g.earlier, when: x.m.Choice("started")}), nil
			x.lend(st, &t.does, t)
		}
	}
	if !g.signals.Get(c).byLibrary {
		st.addTail(tail{g.thread, g.earlier})
	}
	for _, t := range x.plan.below(g.thread) {
		st.addTail(tail{t, g.earlier})
	}
	ended := func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && other.owner == g.thread
	}
	if slices.ContainsFunc(st.live, func(other goroutine) bool { return other.thread == g.thread }) {
		return // one of an earlier iteration is left
	}
	defer x.ledger.From(proof.Origin{
		Text: "what several goroutines write to one variable, or to one slice, is unknown after the wait", Span: g.span,
		Remedy: "send each result on a channel that has //igloo:carries, or keep the results under a lock that has //igloo:invariant",
	})()
	if end == nil || g.repeats.IsSet() || g.signals.Get(c).again.IsSet() {
		st.heap.TakeBack(ended, nil, nil)
		return
	}
	x.assume(st, x.b.Implies(g.when, end.path.cond))
	st.heap.TakeBack(ended, end.heap, g.when)
	for i := range st.components {
		x.adoptView(st, g, end, i)
	}
	if g.chunks.IsSet() {
		st.chunks = x.engine.Merge(g.when, x.engine.Together(st.chunks, end.chunks), st.chunks)
	}
}

// adoptView adds a goroutine's last view of a component to its parent's. Both cover the moment of the wait.
func (x *run) adoptView(st *state, g goroutine, end *state, i int) {
	ours, theirs := st.components[i], end.components[i]
	taken := slices.DeleteFunc(slices.Clone(ours.Decl.Clauses), func(c *spec.Clause) bool { return !g.does.steps[c].IsValid() })
	if len(taken) == 0 {
		return
	}
	others, places := othersSteps(end, ours.Decl)
	if len(others) > 0 {
		theirs = x.stepped(st, theirs, others, places)
		theirs.State = slices.Clone(theirs.State)
		byIt := logic.ChangesOf(ours.Decl, taken)
		for v, byOthers := range logic.ChangesOf(ours.Decl, others) {
			if byOthers == logic.Unchanged {
				continue
			}
			if byIt[v] != logic.Unchanged {
				x.assume(st, x.b.Implies(g.when, x.b.Eq(ours.State[v], theirs.State[v])))
			}
			theirs.State[v] = ours.State[v]
		}
	}
	st.components[i] = x.logic.Either(g.when, theirs, ours)
}

// A tail is a goroutine that has been waited for. It no longer acts, but may still read, so it hears of what is done.
type tail struct {
	*thread
	earlier bool
}

func (c *concurrency) addTail(t tail) {
	if !slices.Contains(c.tails, t) {
		c.tails = append(slices.Clip(c.tails), t)
	}
}

func (p *plan) childrenOf(parent *thread) []*thread {
	return slices.DeleteFunc(p.below(parent), func(t *thread) bool { return t.parent != parent })
}

// below returns the threads that one starts, at any depth.
func (p *plan) below(above *thread) []*thread {
	var found []*thread
	for _, t := range p.threads.All() {
		for at := t.parent; at != nil; at = at.parent {
			if at == above {
				found = append(found, t)
			}
		}
	}
	slices.SortFunc(found, func(a, b *thread) int { return a.id - b.id })
	return found
}
