package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A receive is a wait, where the channel's maker has started all that send on it or close it.

// signalOn records a send, or a close if sent is nil, on the paths of st.
func (x *Channels) signalOn(fr *exec.Frame, st *exec.State, value, sent *term.Term) *exec.State {
	closes := sent == nil
	replies := x.repliesIn(x.M.Points(value))
	for _, r := range slices.Concat(x.channelsIn(value), replies) {
		plan := x.channelPlan(r)
		if closes {
			plan.closers.Add(x.Log, "a goroutine closes a channel", viewOf(st).thread)
		} else {
			plan.senders.Add(x.Log, "a goroutine sends on a channel", viewOf(st).thread)
		}
		switch {
		case replies.Has(r) || value != x.M.Ref(r) || x.Plan.Regions.Ages(r):
			plan.uncounted.Set(x.Log, "a send is on one of several channels")
		case viewOf(st).thread != nil && viewOf(st).thread.parent == x.made[r].maker:
			result := st.Result
			st.Result = sent // for the goroutine that takes over this state
			st = x.Waits.giveSignal(fr, st, syncObject{channel: r, closes: closes})
			if st != nil {
				st.Result = result
			}
		}
	}
	return st
}

// expectSignals counts the sends that a goroutine which has just started may make.
func (x *Channels) expectSignals(st *exec.State, t *Thread) {
	for _, c := range t.signalsOn.All() {
		switch {
		case c.group != "":
			if t.endless {
				x.Waits.stopCounting(c.group)
			} else if !t.signals.Get(c).byLibrary {
				x.Waits.spendCredit(st, c.group, 1)
			}
		case !c.closes:
			viewOf(st).pending = with(viewOf(st).pending, c.channel, viewOf(st).pending[c.channel]+1)
		case !x.madeInThisIteration(c.channel): // an earlier goroutine may have closed it
			t.signals.Get(c).notLastAct.Set(x.Log, "an earlier goroutine may have closed a channel")
		}
	}
}

func (x *Channels) madeInThisIteration(r memory.Region) bool {
	return x.iteration == 0 || x.M.AllocatedAfter(r, x.iteration)
}

// awaitThrough arranges the waits that a receive amounts to, on the paths where when holds.
// failure is what was received, if that is an error.
func (x *Channels) awaitThrough(fr *exec.Frame, st *exec.State, value, failure, ok, when *term.Term) {
	known := x.channelsIn(value)
	if len(known) != 1 || value != x.M.Ref(known[0]) {
		return
	}
	r, plan := known[0], x.channelPlan(known[0])
	if plan.distrusted.IsSet() || plan.uncounted.IsSet() || x.Plan.Regions.Ages(r) || x.made[r].maker != viewOf(st).thread {
		return
	}
	sent, closed := syncObject{channel: r}, syncObject{channel: r, closes: true}
	if len(plan.closers.All()) == 1 {
		x.Waits.whenDecided(fr, st, func(fr *exec.Frame, st *exec.State) { x.Waits.await(fr, st, closed) }, when, x.B.Or(x.B.Not(ok), x.B.Bool(len(plan.senders.All()) == 0)))
	}
	countable := !slices.ContainsFunc(plan.senders.All(), func(t *Thread) bool {
		return t == nil || t.signals.Get(sent) == nil || t.signals.Get(sent).again.IsSet()
	})
	if countable && len(plan.senders.All()) > 0 {
		x.Waits.whenDecided(fr, st, func(fr *exec.Frame, st *exec.State) {
			viewOf(st).pending = with(viewOf(st).pending, r, max(0, viewOf(st).pending[r]-1))
			if viewOf(st).pending[r] > 0 {
				return
			}
			for _, g := range x.Waits.await(fr, st, sent) {
				if end := g.ends[sent]; failure != nil && len(plan.senders.All()) == 1 && !g.repeats.IsSet() && end != nil && end.Result != nil && x.madeInThisIteration(r) {
					x.Assume(st, x.B.Implies(g.when, x.B.And(end.Path.Cond, x.B.Eq(x.M.IsNil(failure), x.M.IsNil(end.Result)))))
				}
			}
		}, when, x.B.Or(ok, x.B.Bool(len(plan.closers.All()) == 0)))
	}
}

// keepCounts gives up counting the sends on a channel if an iteration leaves more of them to come.
func (x *Channels) keepCounts(head, end *exec.State) {
	for r, n := range viewOf(end).pending {
		if n > viewOf(head).pending[r] && !x.madeInThisIteration(r) {
			x.channelPlan(r).uncounted.Set(x.Log, "an iteration leaves sends to come")
		}
	}
}
