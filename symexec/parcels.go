package symexec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// Memory moves through a channel if each sender sends only memory of its own, and nobody writes that by an old
// reference afterwards. A receiver then owns what it gets. Each field of a struct moves, or is shared, by itself.

// A parcel is one field of a channel's values.
type parcel struct {
	shared growth.Flag
}

// eachParcel visits the parts of a value that hold references.
func (x *run) eachParcel(value *term.Term, t types.Type, visit func(part *term.Term, t types.Type)) {
	if _, isStruct := memory.Under(t).(*types.Struct); isStruct {
		for i, field := range memory.Fields(t) {
			x.eachParcel(x.b.Get(value, 0, i), field.Type(), visit)
		}
	} else if memory.HoldsRefs(t) {
		visit(value, t)
	}
}

func (p *channelPlan) parcel(i int) *parcel {
	for len(p.parcels) <= i {
		p.parcels = append(p.parcels, &parcel{})
	}
	return p.parcels[i]
}

// post gives up the memory of a value that is sent.
func (x *run) post(fr *frame, st *state, channel, value *term.Term, t types.Type) {
	targets, isKnown := x.channelsIn(channel), x.soleChannel(channel) != nil
	type move struct {
		*parcel
		areas []memory.Area
	}
	var moves []move
	i := 0
	x.eachParcel(value, t, func(part *term.Term, t types.Type) {
		operand := x.m.OperandOf(part, t)
		for _, r := range targets {
			if p := x.channelPlan(r).parcel(i); !isKnown {
				p.shared.Set(x.log, "memory is sent on a channel that is not known")
			}
		}
		i++
		if !isKnown || x.channelPlan(targets[0]).parcel(i-1).shared.IsSet() {
			x.keep(fr, st, operand)
			return
		}
		extent := st.heap.Explore(memory.View{Direct: true}, operand)
		for _, target := range extent.Targets {
			x.keepCode(fr, st, target)
		}
		x.distrust(extent.Channels)
		moves = append(moves, move{x.channelPlan(targets[0]).parcel(i - 1), extent.Areas})
	})
	x.settleWrites(fr, st)
	for _, m := range moves {
		if x.lockIn(st, m.areas) != nil || slices.ContainsFunc(m.areas, func(area memory.Area) bool { return !x.mayGiveAway(st, area.Region, x.channels[targets[0]]) }) {
			m.shared.Set(x.log, "memory that is sent is not the sender's alone")
		}
	}
	for _, m := range moves {
		for _, area := range m.areas {
			st.heap.Lend(area, &memory.Holder{Name: x.plan.nameOf(m.parcel), Data: m.parcel})
			x.act(st, activity{writes: map[string]write{"": {Area: area, span: x.here(fr), forever: true}}})
		}
	}
}

// mayGiveAway reports whether a region is this goroutine's own. A claim sees older memory as it was at the channel's make.
func (x *run) mayGiveAway(st *state, r memory.Region, c *channel) bool {
	since := st.started
	if c.carrier != nil {
		since = max(since, c.made)
	}
	isRead := func(l lock) bool { return l.reading != x.b.False && l.owned.Has(r) }
	return x.m.AllocatedAfter(x.plan.regions.Origin(r), since) && !slices.ContainsFunc(st.locks, isRead) && !st.heap.AnyExposed([]memory.Area{{Region: r, Cells: memory.Everything}})
}

// noteWriteToParcels stops the moves of memory that is written, or handed out, after it was sent.
func (x *run) noteWriteToParcels(h *memory.Heap, r memory.Region) {
	isParcel := func(holder *memory.Holder) bool {
		_, ok := holder.Data.(*parcel)
		return ok
	}
	for _, loan := range h.Loans(memory.Area{Region: r, Cells: memory.Everything}, isParcel) {
		loan.Data.(*parcel).shared.Set(x.log, "memory is written after it was sent")
	}
}

// unpost returns an unknown value from a channel. The parts that move lie in a region of their own.
func (x *run) unpost(st *state, at *context, t types.Type, moves func(i int) bool) *term.Term {
	var owned func(memory.Class) memory.Set
	i := 0
	var build func(t types.Type) *term.Term
	build = func(t types.Type) *term.Term {
		if _, isStruct := memory.Under(t).(*types.Struct); isStruct {
			var fields []*term.Term
			for _, field := range memory.Fields(t) {
				fields = append(fields, build(field.Type()))
			}
			return x.b.Make(x.m.Sort(t), 0, fields...)
		}
		if !memory.HoldsRefs(t) {
			return x.m.Unknown("received", t, memory.Anywhere)
		}
		i++
		if !moves(i - 1) {
			return x.m.Unknown("received", t, memory.Anywhere)
		}
		if owned == nil {
			owned = st.heap.AllocateOwned(x.plan.regions.Group(at))
		}
		return x.m.NewShape("received", t, owned).At()
	}
	return build(t)
}
