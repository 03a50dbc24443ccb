package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A channel is one that checked code has made.
type channel struct {
	maker   *thread
	made    int // on the clock of symbols
	carrier *carrier
}

// A channelPlan is how the channels of one make are used. The root's own goroutine is a nil thread.
type channelPlan struct {
	senders, closers growth.List[*thread]
	distrusted       growth.Flag // code that is not followed may send on it, or close it
	uncounted        growth.Flag // it is not known which sends are still to come
	parcels          []*parcel
}

func (x *run) channelPlan(r memory.Region) *channelPlan {
	if x.plan.channels[r] == nil {
		x.plan.channels[r] = &channelPlan{}
	}
	return x.plan.channels[r]
}

func (x *run) makeChannel(fr *frame, st *state, v *ssa.MakeChan) *term.Term {
	region := x.allocate(fr, st)
	if !memory.IsParam(v.Type()) {
		c := &channel{maker: st.thread, made: x.m.Tick()}
		if decl := x.carriesOf(fr, v); decl != nil {
			c.carrier = x.newCarrier(fr, st, v, decl)
		}
		x.channelPlan(region)
		x.channels[region], st.pending = c, with(st.pending, region, 0)
	}
	return x.m.Ref(region)
}

// origins returns the makes of the channels among the regions. One of an earlier iteration may not have been met yet.
func (x *run) origins(regions memory.Set) memory.Set {
	var origins memory.Set
	for _, r := range regions {
		r = x.plan.regions.Origin(r)
		if x.channels[r] != nil {
			origins = origins.With(r)
		} else if plan := x.plan.channels[r]; plan != nil {
			plan.distrusted.Set(x.log, "a channel of an earlier iteration is used")
		}
	}
	return origins
}

// channelsIn returns the channels of checked code that a value may be.
func (x *run) channelsIn(value *term.Term) memory.Set {
	if value.Sort != x.m.Ref(memory.Nil).Sort {
		x.distrust(x.m.Points(value))
		return nil
	}
	return x.origins(x.m.Points(value))
}

// soleChannel returns the plan of the one channel that a value is unless it is nil, if all its uses are known.
func (x *run) soleChannel(value *term.Term) *channelPlan {
	known := x.channelsIn(value)
	if len(known) != 1 || len(x.m.Objects(x.m.Points(value))) != 1 || x.channelPlan(known[0]).distrusted.IsSet() {
		return nil
	}
	return x.channelPlan(known[0])
}

func (x *run) distrust(regions memory.Set) {
	for _, r := range x.origins(regions) {
		x.channelPlan(r).distrusted.Set(x.log, "a channel goes to code that is not followed")
	}
}

func (x *run) closeChannel(fr *frame, st *state, channel *term.Term) *state {
	st = x.mayFail(fr, st, "closing a channel that may be nil or closed")
	if st == nil {
		return nil
	}
	return x.signalOn(fr, st, channel, nil)
}

// isOpen reports whether nobody closes a channel, or only this goroutine, later.
func (x *run) isOpen(st *state, channel *term.Term) bool {
	plan := x.soleChannel(channel)
	if plan == nil || len(plan.closers.All()) == 0 {
		return plan != nil
	}
	t, closing := st.thread, cue{channel: x.channelsIn(channel)[0], closes: true}
	_, told := st.told[closing]
	return t != nil && slices.Equal(plan.closers.All(), []*thread{t}) && !plan.uncounted.IsSet() && !told && t.signals.Get(closing) != nil && !t.signals.Get(closing).spoilt.IsSet()
}

// send sends a value on the paths where when holds.
func (x *run) send(fr *frame, st *state, to, sent ssa.Value, when *term.Term) *state {
	channel, value := x.value(fr, st, to), x.value(fr, st, sent)
	st, other := x.split(st, when)
	if st != nil && !x.isOpen(st, channel) {
		st = x.mayFail(fr, st, "a send on a channel that may be closed")
	}
	if st == nil {
		return other
	}
	x.checkQueueing(fr, st, to)
	st = x.proveClaims(fr, st, channel, value)
	x.post(fr, st, channel, value, sent.Type())
	return x.join(x.signalOn(fr, st, channel, value), other)
}

// takeFrom returns what a receive yields, and assumes what holds of that on the paths where when holds.
func (x *run) takeFrom(fr *frame, st *state, from ssa.Value, t types.Type, index int, ok, when *term.Term) *term.Term {
	b, channel := x.b, x.value(fr, st, from)
	plan := x.soleChannel(channel)
	done := x.ledger.From(proof.Origin{
		Text: "what this channel carries is unknown", Span: x.here(fr),
		Remedy: "state it with //igloo:carries above the channel's make, and test ok if the channel is ever closed",
	})
	value := x.unpost(st, x.plan.within(x.plan.within(fr.context, fr.instr, index), fr.late, 1), t, func(i int) bool { return plan != nil && !plan.parcel(i).shared.IsSet() })
	done()
	if !memory.IsParam(t) {
		x.assume(st, b.Implies(b.And(when, b.Not(ok)), x.m.Identical(value, x.m.Zero(t), t)))
	}
	for _, r := range x.channelsIn(channel) {
		if plan := x.channelPlan(r); !plan.distrusted.IsSet() && !x.plan.regions.Ages(r) {
			claim := b.True
			if c := x.channels[r].carrier; c != nil {
				claim = x.logic.Eval(c.exprs()[0], c.env(value, st))
			}
			open := b.Or(ok, b.Bool(len(plan.closers.All()) == 0))
			x.assume(st, b.Implies(b.And(when, b.Eq(channel, x.m.Ref(r)), open), b.And(ok, claim)))
		}
	}
	var failure *term.Term
	if isError(t) {
		failure = value
	}
	x.awaitThrough(fr, st, channel, failure, ok, when)
	x.reclaim(st)
	return value
}

func (x *run) receive(fr *frame, st *state, v *ssa.UnOp) *term.Term {
	ok := x.m.Choice("ok")
	if !memory.IsParam(v.X.Type()) { // a nil channel blocks for ever
		x.assume(st, x.b.Not(x.m.IsNil(x.value(fr, st, v.X))))
	}
	if !v.CommaOk {
		return x.takeFrom(fr, st, v.X, v.Type(), 0, ok, x.b.True)
	}
	return x.b.Make(x.m.Sort(v.Type()), 0, x.takeFrom(fr, st, v.X, memory.Fields(v.Type())[0].Type(), 0, ok, x.b.True), ok)
}

func (x *run) selectCase(fr *frame, st *state, v *ssa.Select) (*state, *term.Term) {
	b, fields := x.b, memory.Fields(v.Type())
	result := []*term.Term{x.m.Unknown("case", intType, nil), x.m.Choice("ok")} // then a value for each receive
	chosen := func(i int) *term.Term { return b.Eq(result[0], b.Int(int64(i))) }
	possible := []*term.Term{b.And(b.Bool(!v.Blocking), chosen(-1))}
	for i, option := range v.States {
		isNil := b.False
		if !memory.IsParam(option.Chan.Type()) {
			isNil = x.m.IsNil(x.value(fr, st, option.Chan))
		}
		possible = append(possible, b.And(chosen(i), b.Not(isNil)))
	}
	x.assume(st, b.Or(possible...))
	for i, option := range v.States {
		if st == nil {
			return nil, nil
		} else if option.Send == nil {
			result = append(result, x.takeFrom(fr, st, option.Chan, fields[len(result)].Type(), i, result[1], chosen(i)))
		} else {
			st = x.send(fr, st, option.Chan, option.Send, chosen(i))
		}
	}
	return st, b.Make(x.m.Sort(v.Type()), 0, result...)
}
