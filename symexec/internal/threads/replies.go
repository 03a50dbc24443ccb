package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A channel may travel in a request, for the reply:
//
//	requests <- request{id, reply}        // a client
//	r := <-requests; r.reply <- put(r.id) // the server
//
// What the server gets stands for any channel of the makes that travel in that field, and each use of it counts as one of
// them all. A channel that travels just once has one request, so both sides know the same of that.
// Only the tactic Handovers follows this.

func (x *Channels) followsReplies(t types.Type) bool {
	_, isChannel := memory.Under(t).(*types.Chan)
	return isChannel && x.Plan.Tactic.Handovers
}

// noteSent marks the channels that a part of a sent value may be, so that a receive from them suggests the tactic.
func (x *Channels) noteSent(part *term.Term, t types.Type) {
	_, isChannel := memory.Under(t).(*types.Chan)
	for _, r := range x.M.Points(part) {
		if isChannel && x.made[r] != nil {
			x.made[r].sent = true
		}
	}
}

// sendReplyChannel records that a channel is sent in a request, in one field of the values of carrier.
func (x *Channels) sendReplyChannel(st *exec.State, carrier memory.Region, field *transfer, reply, request *term.Term) {
	regions := x.M.Objects(x.M.Points(reply))
	if x.channelPlan(carrier).drained.IsSet() || x.made[carrier].start == nil || x.Plan.Regions.Ages(carrier) ||
		slices.ContainsFunc(regions, func(r memory.Region) bool { return x.made[r] == nil || x.made[r].start == nil }) {
		field.shared.Set(x.Log, "a channel is sent where it cannot be followed")
		return
	}
	for _, r := range regions {
		c := x.made[r]
		field.channels.Add(x.Log, "a channel travels in a request", r)
		x.channelPlan(r).travels.Set(x.Log, "a channel travels in a request")
		c.sentOn = append(c.sentOn, x.made[carrier])
		if reply == x.M.Ref(r) && max(x.iteration, viewOf(st).repeatsFrom) <= c.made {
			c.request = request
		}
	}
}

// receiveReplyChannel returns a channel that has travelled in a field, which is the ith part of its value.
func (x *Channels) receiveReplyChannel(st *exec.State, at *exec.Context, i int, field *transfer, t types.Type) *term.Term {
	region := x.Plan.Regions.Group(x.Plan.Within(at, "reply", i))
	x.plan.replies[region] = field
	return x.M.NewShape("reply", t, st.Heap.AllocateOwned(region)).At()
}

// repliesIn returns the makes of the channels that have travelled, and that are among some regions.
func (x *Channels) repliesIn(regions memory.Set) (makes memory.Set) {
	for _, r := range regions {
		if field := x.plan.replies[x.Plan.Regions.Origin(r)]; field != nil {
			makes = makes.With(field.channels.All()...)
		}
	}
	return makes
}
