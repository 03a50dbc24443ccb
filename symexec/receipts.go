package symexec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A receive is a wait, where the channel's maker has started all that send on it or close it.

// A trigger is something that becomes known once a path has taken some branches.
type trigger struct {
	conds []*term.Term
	fire  func(fr *frame, st *state)
}

// once fires at once, or at the branch that decides the last of the conditions.
func (x *run) once(fr *frame, st *state, fire func(*frame, *state), conds ...*term.Term) {
	st.triggers = append(slices.Clip(st.triggers), &trigger{conds, fire})
	x.pullTriggers(fr, st)
}

func (x *run) pullTriggers(fr *frame, st *state) {
	if st == nil {
		return
	}
	for _, t := range st.triggers {
		if !slices.ContainsFunc(t.conds, func(cond *term.Term) bool { return cond != x.b.True && !st.path.took(cond) }) {
			st.triggers = slices.DeleteFunc(slices.Clone(st.triggers), func(other *trigger) bool { return other == t })
			t.fire(fr, st)
		}
	}
}

func (p *path) took(cond *term.Term) bool {
	for ; p != nil && p.last != cond; p = p.parent {
	}
	return p != nil
}

// signalOn records a send, or a close if sent is nil, on the paths of st.
func (x *run) signalOn(fr *frame, st *state, value, sent *term.Term) *state {
	closes := sent == nil
	for _, r := range x.channelsIn(value) {
		plan := x.channelPlan(r)
		if closes {
			plan.closers.Add(x.log, "a goroutine closes a channel", st.thread)
		} else {
			plan.senders.Add(x.log, "a goroutine sends on a channel", st.thread)
		}
		switch {
		case value != x.m.Ref(r) || x.plan.regions.Ages(r):
			plan.uncounted.Set(x.log, "a send is on one of several channels")
		case st.thread != nil && st.thread.parent == x.channels[r].maker:
			result := st.result
			st.result = sent // for the goroutine that takes over this state
			st = x.tell(fr, st, cue{channel: r, closes: closes})
			if st != nil {
				st.result = result
			}
		}
	}
	return st
}

// expectSignals counts the sends that a goroutine which has just started may make.
func (x *run) expectSignals(st *state, t *thread) {
	for _, c := range t.cues.All() {
		switch {
		case c.group != "":
			if t.endless {
				x.spoil(c.group)
			} else if !t.signals.Get(c).byLibrary {
				x.spendCredit(st, c.group, 1)
			}
		case !c.closes:
			st.pending = with(st.pending, c.channel, st.pending[c.channel]+1)
		case !x.madeInThisIteration(c.channel): // an earlier goroutine may have closed it
			t.signals.Get(c).spoilt.Set(x.log, "an earlier goroutine may have closed a channel")
		}
	}
}

func (x *run) madeInThisIteration(r memory.Region) bool {
	return x.iteration == 0 || x.m.AllocatedAfter(r, x.iteration)
}

// awaitThrough arranges the waits that a receive amounts to, on the paths where when holds.
// failure is what was received, if that is an error.
func (x *run) awaitThrough(fr *frame, st *state, value, failure, ok, when *term.Term) {
	known := x.channelsIn(value)
	if len(known) != 1 || value != x.m.Ref(known[0]) {
		return
	}
	r, plan := known[0], x.channelPlan(known[0])
	if plan.distrusted.IsSet() || plan.uncounted.IsSet() || x.plan.regions.Ages(r) || x.channels[r].maker != st.thread {
		return
	}
	sent, closed := cue{channel: r}, cue{channel: r, closes: true}
	if len(plan.closers.All()) == 1 {
		x.once(fr, st, func(fr *frame, st *state) { x.await(fr, st, closed, false) }, when, x.b.Or(x.b.Not(ok), x.b.Bool(len(plan.senders.All()) == 0)))
	}
	countable := !slices.ContainsFunc(plan.senders.All(), func(t *thread) bool {
		return t == nil || t.signals.Get(sent) == nil || t.signals.Get(sent).again.IsSet()
	})
	if countable && len(plan.senders.All()) > 0 {
		x.once(fr, st, func(fr *frame, st *state) {
			st.pending = with(st.pending, r, max(0, st.pending[r]-1))
			if st.pending[r] > 0 {
				return
			}
			for _, g := range x.await(fr, st, sent, false) {
				if end := g.ends[sent]; failure != nil && len(plan.senders.All()) == 1 && !g.repeats.IsSet() && end != nil && end.result != nil && x.madeInThisIteration(r) {
					x.assume(st, x.b.Implies(g.when, x.b.And(end.path.cond, x.b.Eq(x.m.IsNil(failure), x.m.IsNil(end.result)))))
				}
			}
		}, when, x.b.Or(ok, x.b.Bool(len(plan.closers.All()) == 0)))
	}
}

// keepCounts gives up counting the sends on a channel if an iteration leaves more of them to come.
func (x *run) keepCounts(head, end *state) {
	for r, n := range end.pending {
		if n > head.pending[r] && !x.madeInThisIteration(r) {
			x.channelPlan(r).uncounted.Set(x.log, "an iteration leaves sends to come")
		}
	}
}
