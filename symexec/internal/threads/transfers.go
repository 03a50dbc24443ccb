package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// Memory moves through a channel if each sender sends only memory of its own, and nobody writes that by an old
// reference afterwards. A receiver then owns what it gets. Each field of a struct moves, or is shared, by itself.

// A transfer is one field of a channel's values.
type transfer struct {
	shared   growth.Flag
	channels growth.List[memory.Region] // the makes of those that travel in it
}

// eachReference visits the parts of a value that hold references.
func (x *Channels) eachReference(value *term.Term, t types.Type, visit func(part *term.Term, t types.Type)) {
	if _, isStruct := memory.Under(t).(*types.Struct); isStruct {
		for i, field := range memory.Fields(t) {
			x.eachReference(x.B.Get(value, 0, i), field.Type(), visit)
		}
	} else if memory.HoldsRefs(t) {
		visit(value, t)
	}
}

func (p *channelPlan) transfer(i int) *transfer {
	for len(p.transfers) <= i {
		p.transfers = append(p.transfers, &transfer{})
	}
	return p.transfers[i]
}

// sendMemory gives up the memory of a value that is sent.
func (x *Channels) sendMemory(fr *exec.Frame, st *exec.State, channel, value *term.Term, t types.Type) {
	targets, isKnown := x.channelsIn(channel), x.soleChannel(channel) != nil
	type move struct {
		*transfer
		areas []memory.Area
	}
	var moves []move
	i := 0
	x.eachReference(value, t, func(part *term.Term, t types.Type) {
		operand := x.M.OperandOf(part, t)
		x.noteSent(part, t)
		for _, r := range slices.Concat(targets, x.repliesIn(x.M.Points(channel))) {
			if p := x.channelPlan(r).transfer(i); !isKnown {
				p.shared.Set(x.Log, "memory is sent on a channel that is not known")
			}
		}
		i++
		if !isKnown || x.channelPlan(targets[0]).transfer(i-1).shared.IsSet() {
			x.summaries.Keep(fr, st, operand)
			return
		}
		if x.followsReplies(t) {
			x.sendReplyChannel(st, targets[0], x.channelPlan(targets[0]).transfer(i-1), part, value)
			return
		}
		extent := st.Heap.Explore(memory.View{Direct: true}, operand)
		for _, target := range extent.Targets {
			x.summaries.KeepCode(fr, st, target)
		}
		x.Distrust(extent.Channels)
		moves = append(moves, move{x.channelPlan(targets[0]).transfer(i - 1), extent.Areas})
	})
	x.SettleWrites(fr, st)
	for _, m := range moves {
		if x.Locks.lockIn(st, m.areas) != nil || slices.ContainsFunc(m.areas, func(area memory.Area) bool { return !x.mayGiveAway(st, area.Region, x.made[targets[0]]) }) {
			m.shared.Set(x.Log, "memory that is sent is not the sender's alone")
		}
	}
	for _, m := range moves {
		for _, area := range m.areas {
			st.Heap.Lend(area, &memory.Holder{Name: x.Plan.NameOf(m.transfer), Data: m.transfer})
			x.recordActivity(st, activity{writes: map[string]write{"": {Area: area, span: x.Here(fr), forever: true}}})
		}
	}
}

// mayGiveAway reports whether a region is this goroutine's own. A claim sees older memory as it was at the channel's make.
func (x *Channels) mayGiveAway(st *exec.State, r memory.Region, c *channel) bool {
	since := viewOf(st).started
	if c.carrier != nil {
		since = max(since, c.made)
	}
	isRead := func(l Lock) bool { return l.reading != x.B.False && l.owned.Has(r) }
	return x.M.AllocatedAfter(x.Plan.Regions.Origin(r), since) && !slices.ContainsFunc(viewOf(st).locks, isRead) && !st.Heap.AnyExposed([]memory.Area{{Region: r, Cells: memory.Everything}})
}

// noteWriteAfterSend stops the moves of memory that is written, or handed out, after it was sent.
func (x *Channels) noteWriteAfterSend(h *memory.Heap, r memory.Region) {
	isParcel := func(holder *memory.Holder) bool {
		_, ok := holder.Data.(*transfer)
		return ok
	}
	for _, loan := range h.Loans(memory.Area{Region: r, Cells: memory.Everything}, isParcel) {
		loan.Data.(*transfer).shared.Set(x.Log, "memory is written after it was sent")
	}
}

// receiveValue returns an unknown value from a channel. The parts that move lie in a region of their own.
// field returns the transfer of each part, or nil if that is unknown.
func (x *Channels) receiveValue(st *exec.State, at *exec.Context, t types.Type, field func(i int) *transfer) *term.Term {
	var owned func(memory.Class) memory.Set
	var replies []*term.Term
	i := 0
	var build func(t types.Type) *term.Term
	build = func(t types.Type) *term.Term {
		if _, isStruct := memory.Under(t).(*types.Struct); isStruct {
			var fields []*term.Term
			for _, field := range memory.Fields(t) {
				fields = append(fields, build(field.Type()))
			}
			return x.B.Make(x.M.Sort(t), 0, fields...)
		}
		if !memory.HoldsRefs(t) {
			return x.M.Unknown("received", t, memory.Anywhere)
		}
		i++
		if moved := field(i - 1); moved == nil || moved.shared.IsSet() {
			return x.M.Unknown("received", t, memory.Anywhere)
		} else if x.followsReplies(t) {
			replies = append(replies, x.receiveReplyChannel(st, at, i, moved, t))
			return replies[len(replies)-1]
		}
		if owned == nil {
			owned = st.Heap.AllocateOwned(x.Plan.Regions.Group(at))
		}
		return x.M.NewShape("received", t, owned).At()
	}
	value := build(t)
	for _, reply := range replies {
		x.requests[reply] = value
	}
	return value
}
