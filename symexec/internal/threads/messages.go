package threads

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A receive is a handover from the sends on its channel. With one sender and one receiver, each counts what it has
// sent or received, and a value has the same position at both ends.

// A message is one send.
type message struct {
	handoverSource
	value    *term.Term
	position *term.Term // nil if other goroutines may send too
	request  *term.Term // the value in which its sender got the channel, or nil
}

// A channelEnd is the sends on a channel, or the receives.
type channelEnd struct {
	channel  memory.Region
	receives bool
}

func (x *Channels) countAt(v *view, end channelEnd) *term.Term {
	if n := v.counts[end]; n != nil {
		return n
	}
	return x.B.Int(0)
}

// advance counts a use of one end of a channel where when holds. It returns how many came before, or nil if any other
// goroutine may use that end, be it one that the same go statement starts at another time.
func (x *Channels) advance(st *exec.State, end channelEnd, users []*Thread, when *term.Term) *term.Term {
	v := viewOf(st)
	if len(users) != 1 || v.repeatsFrom > x.made[end.channel].made || x.channelPlan(end.channel).drained.IsSet() {
		return nil
	}
	before := x.countAt(v, end)
	v.counts = with(v.counts, end, x.B.Add(before, x.B.Weight(when)))
	return before
}

// noteMessage records a send, before its memory is given up.
func (x *Channels) noteMessage(st *exec.State, channel, value *term.Term) {
	if !x.Plan.Tactic.Handovers {
		return
	}
	for _, r := range x.channelsIn(channel) {
		plan, when := x.channelPlan(r), x.B.Eq(channel, x.M.Ref(r))
		if x.made[r].start != nil {
			x.record(st, r, when, message{value: value, position: x.advance(st, channelEnd{r, false}, plan.senders.All(), when)})
		}
	}
	for _, r := range x.repliesIn(x.M.Points(channel)) {
		x.record(st, r, x.B.True, message{value: value, request: x.requests[channel]})
	}
}

func (x *Channels) record(st *exec.State, r memory.Region, when *term.Term, m message) {
	if x.findsHandovers() {
		m.handoverSource = x.sourceAt(st, when)
		x.messages[r] = append(x.messages[r], m)
	}
}

// expectMessage lets a receive assume what is inferred of the sends, on the paths where it gets a value from r.
func (x *Channels) expectMessage(fr *exec.Frame, st *exec.State, r memory.Region, value *term.Term, t types.Type, when *term.Term) {
	c, plan := x.made[r], x.channelPlan(r)
	if c.carrier == nil && len(x.M.Leaves(t)) > 0 {
		x.Plan.Untried.Handovers = true
	}
	if c.start == nil {
		return
	}
	plan.receivers.Add(x.Log, "a goroutine receives from a channel", viewOf(st).thread)
	position := x.advance(st, channelEnd{r, true}, plan.receivers.All(), when)
	if !x.findsHandovers() {
		return
	}
	x.expectHandover(fr, st, when, func(h *Handover) {
		h.Time, h.States = c.made, append(h.States, c.start)
		values, positions, requests := []*term.Term{value, x.M.Zero(t)}, []*term.Term{position, x.B.Int(0)}, []*term.Term{c.request, c.request}
		for _, m := range x.messages[r] {
			h.addSource(m.handoverSource)
			values, positions, requests = append(values, m.value), append(positions, m.position), append(requests, m.request)
		}
		h.Parts = []HandedPart{{proof.Hidden + "value", t, 1, values}}
		if !slices.Contains(positions, nil) {
			h.Parts = append(h.Parts, HandedPart{proof.Position, gotype.Int, 0, positions})
		}
		for _, carrier := range c.sentOn { // the goroutine that replies may belong to no iteration of the maker's
			h.Time = min(h.Time, carrier.made)
		}
		if len(c.sentOn) == 1 && !slices.Contains(requests, nil) {
			h.Parts = append(h.Parts, x.plainParts(proof.Hidden+"request", c.sentOn[0].elem, requests)...)
		}
	})
}

// plainParts returns the parts of a value that hold no reference.
func (x *Channels) plainParts(name string, t types.Type, values []*term.Term) (parts []HandedPart) {
	if !memory.HoldsRefs(t) {
		return []HandedPart{{name, t, 0, values}}
	}
	for i, field := range memory.Fields(t) {
		var fields []*term.Term
		for _, value := range values {
			fields = append(fields, x.B.Get(value, 0, i))
		}
		parts = append(parts, x.plainParts(name+"."+field.Name(), field.Type(), fields)...)
	}
	return parts
}

// Drain notes that code which is not followed can reach some regions, and so may receive from the channels there.
func (x *Channels) Drain(st *exec.State, points memory.Set) {
	if x.Plan.Tactic.Handovers {
		x.drain(st.Heap.Reach(points))
	}
}

func (x *Channels) drain(regions memory.Set) {
	for _, r := range slices.Concat(regions, x.repliesIn(regions)) {
		if plan := x.plan.channels[x.Plan.Regions.Origin(r)]; plan != nil && x.Plan.Tactic.Handovers {
			plan.drained.Set(x.Log, "values may leave a channel in a way that is not followed")
		}
	}
}

// ForgetPositions makes unknown the counts that a loop changes.
func (l *Loop) ForgetPositions(st *exec.State) {
	for _, end := range l.plan.counts.All() {
		n := l.x.M.Symbol("position", l.x.B.IntSort)
		l.x.Assume(st, l.x.B.LessEq(l.x.B.Int(0), n))
		viewOf(st).counts = with(viewOf(st).counts, end, n)
	}
}

func (x *Channels) notePositions(plan *LoopPlan, head, end *exec.State) {
	for _, e := range endsOf(viewOf(end)) {
		if x.countAt(viewOf(head), e) != x.countAt(viewOf(end), e) {
			plan.counts.Add(x.Log, "a loop uses a channel whose order is followed", e)
		}
	}
}

func (x *Channels) mergeCounts(cond *term.Term, a, b *view) {
	if maps.Equal(a.counts, b.counts) {
		return
	}
	merged := map[channelEnd]*term.Term{}
	for _, end := range slices.Concat(endsOf(a), endsOf(b)) {
		merged[end] = x.B.Ite(cond, x.countAt(a, end), x.countAt(b, end))
	}
	a.counts = merged
}

// Positions returns the counts of a goroutine in each of some states, for the invariants of a loop.
func (x *Channels) Positions(states []*exec.State) (probes []proof.Probe) {
	for _, end := range endsOf(viewOf(states[0])) {
		probe := proof.Probe{Name: fmt.Sprint(proof.Hidden, "count ", end)}
		for _, st := range states {
			probe.At = append(probe.At, x.countAt(viewOf(st), end))
		}
		probes = append(probes, probe)
	}
	return probes
}

func endsOf(v *view) []channelEnd {
	rank := func(end channelEnd) int {
		if end.receives {
			return -int(end.channel)
		}
		return int(end.channel)
	}
	return slices.SortedFunc(maps.Keys(v.counts), func(a, b channelEnd) int { return rank(a) - rank(b) })
}
