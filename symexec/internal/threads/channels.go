package threads

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A channel is one that checked code has made.
type channel struct {
	maker   *Thread
	made    int // on the clock of symbols
	carrier *carrier
	sent    bool // on another channel

	// Under the tactic Handovers:
	elem    types.Type
	start   *exec.State // at the make
	sentOn  []*channel  // for each send of the channel itself
	request *term.Term  // what it was sent in, if that send happens only once
}

// A channelPlan is how the channels of one make are used. The root's own goroutine is a nil thread.
type channelPlan struct {
	senders, closers growth.List[*Thread]
	distrusted       growth.Flag // code that is not followed may send on it, or close it
	uncounted        growth.Flag // it is not known which sends are still to come
	receivers        growth.List[*Thread]
	drained          growth.Flag // values may leave it by a receive that is not followed
	travels          growth.Flag // it is sent on another channel
	transfers        []*transfer
}

func (x *Channels) channelPlan(r memory.Region) *channelPlan {
	if x.plan.channels[r] == nil {
		x.plan.channels[r] = &channelPlan{}
	}
	return x.plan.channels[r]
}

// MakeChannel executes a make of a channel.
func (x *Channels) MakeChannel(fr *exec.Frame, st *exec.State, v *ssa.MakeChan) *term.Term {
	region := x.Allocate(fr, st)
	if !memory.IsParam(v.Type()) {
		c := &channel{maker: viewOf(st).thread, made: x.M.Tick()}
		if decl := x.carriesOf(fr, v); decl != nil {
			c.carrier = x.newCarrier(fr, st, v, decl)
		}
		if x.Plan.Tactic.Handovers {
			c.elem, c.start = memory.Elem(v.Type()), st.Clone()
			viewOf(st).counts = with(with(viewOf(st).counts, channelEnd{region, false}, x.B.Int(0)), channelEnd{region, true}, x.B.Int(0))
		}
		x.channelPlan(region)
		x.made[region], viewOf(st).pending = c, with(viewOf(st).pending, region, 0)
	}
	return x.M.Ref(region)
}

// origins returns the makes of the channels among the regions. One of an earlier iteration may not have been met yet.
func (x *Channels) origins(regions memory.Set) memory.Set {
	var origins memory.Set
	for _, r := range regions {
		r = x.Plan.Regions.Origin(r)
		if x.made[r] != nil {
			origins = origins.With(r)
		} else if plan := x.plan.channels[r]; plan != nil {
			plan.distrusted.Set(x.Log, "a channel of an earlier iteration is used")
		}
	}
	return origins
}

// channelsIn returns the channels of checked code that a value may be.
func (x *Channels) channelsIn(value *term.Term) memory.Set {
	if value.Sort != x.M.Ref(memory.Nil).Sort {
		x.Distrust(x.M.Points(value))
		return nil
	}
	return x.origins(x.M.Points(value))
}

// soleChannel returns the plan of the one channel that a value is unless it is nil, if all its uses are known.
func (x *Channels) soleChannel(value *term.Term) *channelPlan {
	known := x.channelsIn(value)
	if len(known) != 1 || len(x.M.Objects(x.M.Points(value))) != 1 || x.channelPlan(known[0]).distrusted.IsSet() {
		return nil
	}
	return x.channelPlan(known[0])
}

// Distrust gives up what is known of the uses of the channels among some regions, as code that is not followed has them.
func (x *Channels) Distrust(regions memory.Set) {
	for _, r := range slices.Concat(x.origins(regions), x.repliesIn(regions)) {
		x.channelPlan(r).distrusted.Set(x.Log, "a channel goes to code that is not followed")
	}
}

// CloseChannel executes a close.
func (x *Channels) CloseChannel(fr *exec.Frame, st *exec.State, channel *term.Term) *exec.State {
	st = x.MayFail(fr, st, "closing a channel that may be nil or closed")
	if st == nil {
		return nil
	}
	return x.signalOn(fr, st, channel, nil)
}

// isOpen reports whether nobody closes a channel, or only this goroutine, later.
func (x *Channels) isOpen(st *exec.State, channel *term.Term) bool {
	plan := x.soleChannel(channel)
	if plan == nil || len(plan.closers.All()) == 0 {
		return plan != nil
	}
	t, closing := viewOf(st).thread, syncObject{channel: x.channelsIn(channel)[0], closes: true}
	_, signalled := viewOf(st).signalled[closing]
	isOnlyCloser := t != nil && slices.Equal(plan.closers.All(), []*Thread{t}) && !plan.uncounted.IsSet()
	return isOnlyCloser && !signalled && t.signals.Get(closing) != nil && !t.signals.Get(closing).notLastAct.IsSet()
}

// Send sends a value on the paths where when holds.
func (x *Channels) Send(fr *exec.Frame, st *exec.State, to, sent ssa.Value, when *term.Term) *exec.State {
	channel, value := x.Value(fr, st, to), x.Value(fr, st, sent)
	st, other := x.Split(st, when)
	if st != nil && !x.isOpen(st, channel) {
		st = x.MayFail(fr, st, "a send on a channel that may be closed")
	}
	if st == nil {
		return other
	}
	st = x.proveClaims(fr, st, channel, value)
	x.noteMessage(st, channel, value)
	x.sendMemory(fr, st, channel, value, sent.Type())
	return x.Join(x.signalOn(fr, st, channel, value), other)
}

// takeFrom returns what a receive yields, and assumes what holds of that on the paths where when holds.
func (x *Channels) takeFrom(fr *exec.Frame, st *exec.State, from ssa.Value, t types.Type, index int, ok, when *term.Term) *term.Term {
	b, channel := x.B, x.Value(fr, st, from)
	plan := x.soleChannel(channel)
	done := x.Ledger.From(proof.Origin{
		Text: "what this channel carries is unknown", Span: x.Here(fr),
		Remedy: "state it with //igloo:carries above the channel's make, and test ok if the channel is ever closed",
	})
	value := x.receiveValue(st, x.Plan.Within(x.Plan.Within(fr.Context, fr.Instr, index), fr.Late, 1), t, func(i int) *transfer {
		if plan == nil {
			return nil
		}
		return plan.transfer(i)
	})
	done()
	if plan == nil {
		x.drain(x.M.Points(channel))
	}
	if !memory.IsParam(t) {
		x.Assume(st, b.Implies(b.And(when, b.Not(ok)), x.M.Identical(value, x.M.Zero(t), t)))
	}
	for _, r := range x.channelsIn(channel) {
		if plan := x.channelPlan(r); !plan.distrusted.IsSet() && !x.Plan.Regions.Ages(r) {
			claim := b.True
			if c := x.made[r].carrier; c != nil && !plan.travels.IsSet() { // the claim is not proved of replies
				claim = x.Logic.Eval(c.exprs()[0], c.env(value, st))
			}
			open := b.Or(ok, b.Bool(len(plan.closers.All()) == 0))
			x.Assume(st, b.Implies(b.And(when, b.Eq(channel, x.M.Ref(r)), open), b.And(ok, claim)))
			x.expectMessage(fr, st, r, value, t, b.And(when, b.Eq(channel, x.M.Ref(r)), open))
		} else if x.made[r].sent {
			x.Plan.Untried.Handovers = true
		}
	}
	var failure *term.Term
	if gotype.IsError(t) {
		failure = value
	}
	x.awaitThrough(fr, st, channel, failure, ok, when)
	x.Reclaim(st)
	return value
}

// Receive executes a receive, and returns what it yields.
func (x *Channels) Receive(fr *exec.Frame, st *exec.State, v *ssa.UnOp) *term.Term {
	ok := x.Turns.choice("ok")
	if !memory.IsParam(v.X.Type()) { // a nil channel blocks for ever
		x.Assume(st, x.B.Not(x.M.IsNil(x.Value(fr, st, v.X))))
	}
	if !v.CommaOk {
		return x.takeFrom(fr, st, v.X, v.Type(), 0, ok, x.B.True)
	}
	return x.B.Make(x.M.Sort(v.Type()), 0, x.takeFrom(fr, st, v.X, memory.Fields(v.Type())[0].Type(), 0, ok, x.B.True), ok)
}

// SelectCase executes a select. Any case may be chosen whose channel is not nil.
func (x *Channels) SelectCase(fr *exec.Frame, st *exec.State, v *ssa.Select) (*exec.State, *term.Term) {
	b, fields := x.B, memory.Fields(v.Type())
	result := []*term.Term{x.M.Unknown("case", gotype.Int, nil), x.M.Choice("ok")} // then a value for each receive
	chosen := func(i int) *term.Term { return b.Eq(result[0], b.Int(int64(i))) }
	possible := []*term.Term{b.And(b.Bool(!v.Blocking), chosen(-1))}
	for i, option := range v.States {
		isNil := b.False
		if !memory.IsParam(option.Chan.Type()) {
			isNil = x.M.IsNil(x.Value(fr, st, option.Chan))
		}
		possible = append(possible, b.And(chosen(i), b.Not(isNil)))
	}
	x.Assume(st, b.Or(possible...))
	for i, option := range v.States {
		if st == nil {
			return nil, nil
		} else if option.Send == nil {
			result = append(result, x.takeFrom(fr, st, option.Chan, fields[len(result)].Type(), i, result[1], chosen(i)))
		} else {
			st = x.Send(fr, st, option.Chan, option.Send, chosen(i))
		}
	}
	return st, b.Make(x.M.Sort(v.Type()), 0, result...)
}
