package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A carrier is a channel with a carries directive. The claim reads variables as they were when the channel was made,
// so it is one and the same for its senders and its receivers.
type carrier struct {
	decl  *spec.Channel
	elem  types.Type
	scope *scope
	names logic.Env
}

func (c *carrier) exprs() []*spec.Expr {
	return withParameter([]*spec.Expr{c.decl.Body}, c.decl.Value.Name)
}

func (c *carrier) env(value *term.Term, components []logic.Instance) logic.Env {
	s := *c.scope
	s.params, s.instances = []logic.Value{{Term: value, Go: c.elem}}, slices.Clone(components)
	return c.names.In(&s)
}

// carriesOf returns the directive above a make, or above the field that the channel is stored in at once.
func (x *run) carriesOf(fr *frame, v *ssa.MakeChan) *spec.Channel {
	for _, pkg := range x.World.Sorted() {
		for _, decl := range pkg.Channels {
			if decl.At.Contains(x.here(fr)) {
				return decl
			}
			for _, use := range *v.Referrers() {
				if store, ok := use.(*ssa.Store); ok {
					if field, ok := store.Addr.(*ssa.FieldAddr); ok && decl.At.Contains(x.spanAt(memory.Fields(memory.Elem(field.X.Type()))[field.Field].Pos())) {
						return decl
					}
				}
			}
		}
	}
	return nil
}

func (x *run) makeChannel(fr *frame, st *state, v *ssa.MakeChan) *term.Term {
	region := x.allocate(fr, st)
	decl := x.carriesOf(fr, v)
	if decl == nil || memory.IsParam(v.Type()) {
		return x.m.Ref(region)
	}
	c := &carrier{decl: decl, elem: memory.Elem(v.Type()), scope: x.scopeAt(fr, st, v), names: x.env}
	x.carriers[region] = c
	value := x.m.Unknown(decl.Value.Name, c.elem, memory.Anywhere)
	for holder, inst := range st.components {
		f := x.finding(fr, finding.Unstable, "%s may falsify what the channel carries while a value waits in it",
			finding.Note{Text: "claim only what stays true, such as membership in a set that only grows"})
		f.Span = decl.Span
		x.requireStable(st, holder, inst.Decl.Clauses, f, func(components []logic.Instance) *term.Term {
			return x.logic.Eval(c.exprs()[0], c.env(value, components))
		})
	}
	return x.m.Ref(region)
}

// eachCarrier visits the channels with a directive that a value may be, each with the condition that it is.
func (x *run) eachCarrier(channel *term.Term, visit func(r memory.Region, c *carrier, is *term.Term)) {
	for _, r := range x.m.Points(channel) {
		if c := x.carriers[r]; c != nil && channel.Sort == x.m.Ref(r).Sort {
			visit(r, c, x.b.Eq(channel, x.m.Ref(r)))
		}
	}
}

// distrust notes that code which is not followed may send on the channels among the regions, or close them.
func (x *run) distrust(regions memory.Set) {
	for _, r := range regions {
		if x.carriers[r] != nil && !x.plan.distrusted[r] {
			x.plan.distrusted[r], x.stale = true, true
		}
	}
}

func (x *run) closeChannel(fr *frame, st *state, channel *term.Term) *state {
	x.eachCarrier(channel, func(r memory.Region, _ *carrier, _ *term.Term) {
		if !x.plan.closed[r] {
			x.plan.closed[r], x.stale = true, true
		}
	})
	return x.mayFail(fr, st, "closing a channel that may be nil or closed")
}

// send sends a value on the paths where when holds.
func (x *run) send(fr *frame, st *state, channel, sent ssa.Value, when *term.Term) *state {
	value := x.value(fr, st, sent)
	x.eachCarrier(x.value(fr, st, channel), func(_ memory.Region, c *carrier, is *term.Term) {
		sending, other := x.split(st, x.b.And(when, is))
		if sending != nil {
			x.consume(sending, c.exprs(), x.finding(fr, finding.Carries, "the channel may not carry this value"),
				func(st *state) logic.Env { return c.env(value, st.components) }, []*term.Term{value})
		}
		st = x.join(sending, other)
	})
	x.keep(fr, st, x.m.OperandOf(value, sent.Type()))
	return x.mayFail(fr, st, "a send on a channel that may be closed")
}

// received returns an unknown for what a receive or a select yields. What was sent is exposed, so it may point anywhere.
func (x *run) received(fr *frame, t types.Type) *term.Term {
	defer x.ledger.From(proof.Origin{
		Text: "what this channel carries is unknown", Span: x.here(fr),
		Remedy: "state it with //igloo:carries above the channel's make, and test ok if the channel is ever closed",
	})()
	return x.m.Unknown("received", t, memory.Anywhere)
}

// learnReceived assumes what holds of a value that came from a channel, on the paths where when holds.
func (x *run) learnReceived(fr *frame, st *state, channel ssa.Value, value, ok, when *term.Term) {
	if memory.IsParam(channel.Type()) {
		return
	}
	b, elem := x.b, memory.Elem(channel.Type())
	x.assume(st, b.Implies(b.And(when, b.Not(ok)), x.m.Identical(value, x.m.Zero(elem), elem)))
	x.eachCarrier(x.value(fr, st, channel), func(r memory.Region, c *carrier, is *term.Term) {
		if !x.plan.distrusted[r] && !x.plan.regions.Ages(r) {
			open := b.Or(ok, b.Bool(!x.plan.closed[r]))
			x.assume(st, b.Implies(b.And(when, is, open), b.And(ok, x.logic.Eval(c.exprs()[0], c.env(value, st.components)))))
		}
	})
}

func (x *run) receive(fr *frame, st *state, v *ssa.UnOp) *term.Term {
	result := x.received(fr, v.Type())
	if v.CommaOk {
		x.learnReceived(fr, st, v.X, x.b.Get(result, 0, 0), x.b.Get(result, 0, 1), x.b.True)
	} else {
		x.learnReceived(fr, st, v.X, result, x.m.Choice("ok"), x.b.True)
	}
	return result
}

func (x *run) selectCase(fr *frame, st *state, v *ssa.Select) (*state, *term.Term) {
	b, result := x.b, x.received(fr, v.Type())
	chosen := func(i int) *term.Term { return b.Eq(b.Get(result, 0, 0), b.Int(int64(i))) }
	possible := []*term.Term{b.And(b.Bool(!v.Blocking), chosen(-1))}
	for i, option := range v.States {
		isNil := b.False
		if !memory.IsParam(option.Chan.Type()) {
			isNil = x.m.IsNil(x.value(fr, st, option.Chan))
		}
		possible = append(possible, b.And(chosen(i), b.Not(isNil)))
	}
	x.assume(st, b.Or(possible...))
	next := 2 // the result is the index, ok, and a value for each receive
	for i, option := range v.States {
		if option.Send == nil && st != nil {
			x.learnReceived(fr, st, option.Chan, b.Get(result, 0, next), b.Get(result, 0, 1), chosen(i))
			next++
		} else if st != nil {
			st = x.send(fr, st, option.Chan, option.Send, chosen(i))
		}
	}
	return st, result
}
