package threads

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A queue is a channel that a concrete run has made. Its goroutines take turns in the order of execution, so what the
// channel holds is a term over the paths that have used it.
type queue struct {
	capacity, sent, received, closed *term.Term
	items                            []item
}

// An item is a value that was sent on some paths, with its number among the sends.
type item struct{ when, number, value *term.Term }

// FollowChannels says, in a concrete run, what an instruction that has just been executed does with a channel.
func (x *Turns) FollowChannels(fr *exec.Frame, st *exec.State, instr ssa.Instruction) {
	if !x.IsConcrete() || st == nil {
		return
	}
	b, path := x.B, st.Path.Cond
	switch instr := instr.(type) {
	case *ssa.MakeChan:
		if size := x.Value(fr, st, instr.Size); size.Sort == b.IntSort {
			x.queues[x.Value(fr, st, instr)] = &queue{capacity: size, sent: b.Int(0), received: b.Int(0), closed: b.False}
		}
	case *ssa.Send:
		x.send(fr, st, path, instr.Chan, instr.X, x.depth > 0 && endsFunction(instr))
	case *ssa.UnOp:
		if instr.Op == token.ARROW && instr.CommaOk {
			result := x.Value(fr, st, instr)
			x.receive(fr, st, path, instr.X, b.Get(result, 0, 0), b.Get(result, 0, 1))
		} else if instr.Op == token.ARROW {
			x.receive(fr, st, path, instr.X, x.Value(fr, st, instr), nil)
		}
	case *ssa.Select:
		x.selectCase(fr, st, instr)
	case *ssa.Call:
		x.useBuiltin(fr, st, instr)
	case *ssa.Defer: // when it runs is not followed, so what a receive would then do is left open
		if gossa.BuiltinName(instr.Common()) == "close" && fr.Caller.Fn != nil {
			delete(x.queues, x.Value(fr, st, instr.Call.Args[0]))
		}
	}
}

// endsFunction reports whether a send is the last that a function does, so that it may wait for its receiver unseen.
func endsFunction(send *ssa.Send) bool {
	instrs := send.Block().Instrs
	_, returns := instrs[slices.Index(instrs, ssa.Instruction(send))+1].(*ssa.Return)
	return returns && send.Parent().Parent() != nil
}

// queueOf returns the queue of a channel, or nil. Then the other end is outside the run, or the run is doubted.
func (x *Turns) queueOf(fr *exec.Frame, st *exec.State, when *term.Term, channel ssa.Value, decision string) *queue {
	value := x.Value(fr, st, channel)
	if q := x.queues[value]; q != nil {
		return q
	}
	if memory.IsParam(channel.Type()) || slices.ContainsFunc(x.M.Points(value), func(r memory.Region) bool { return x.Channels.made[x.Plan.Regions.Origin(r)] != nil }) {
		x.Ledger.Doubt(when)
	} else {
		x.Ledger.Doubt(x.B.And(when, x.M.IsNil(value)))
		x.NoteDecision(when, x.Here(fr), decision)
	}
	return nil
}

func (x *Turns) count(n, when *term.Term) *term.Term {
	return x.B.Add(n, x.B.Ite(when, x.B.Int(1), x.B.Int(0)))
}

func (x *Turns) hasRoom(q *queue) *term.Term {
	return x.B.Less(x.B.Sub(q.sent, q.received), q.capacity)
}

func (x *Turns) hasItem(q *queue) *term.Term { return x.B.Less(q.received, q.sent) }

func (x *Turns) send(fr *exec.Frame, st *exec.State, when *term.Term, channel, value ssa.Value, mayWait bool) {
	b := x.B
	q := x.queueOf(fr, st, when, channel, "something receives what is sent")
	if q == nil {
		return
	}
	x.Ledger.Doubt(b.And(when, b.Or(q.closed, b.Not(b.Or(b.Bool(mayWait), x.hasRoom(q))))))
	q.items, q.sent = append(q.items, item{when, q.sent, x.Value(fr, st, value)}), x.count(q.sent, when)
}

// receive ties what a receive has yielded to what was sent. ok is nil if the program does not ask for it.
func (x *Turns) receive(fr *exec.Frame, st *exec.State, when *term.Term, channel ssa.Value, value, ok *term.Term) {
	b := x.B
	q := x.queueOf(fr, st, when, channel, "the channel is ready")
	if q == nil {
		x.pickReceived(fr, when, channel, value, ok)
		return
	}
	t, delivers := memory.Elem(channel.Type()), x.hasItem(q)
	x.Ledger.Doubt(b.And(when, b.Not(delivers), b.Not(q.closed)))
	if ok != nil {
		x.Ledger.Grant(when, b.Eq(ok, delivers))
	}
	for _, sent := range q.items {
		isNext := b.And(when, sent.when, b.Eq(sent.number, q.received))
		if !memory.HoldsRefs(t) {
			x.Ledger.Grant(isNext, b.Eq(value, sent.value))
		} else if memory.HasNil(t) {
			x.Ledger.Grant(isNext, b.Eq(x.M.IsNil(value), x.M.IsNil(sent.value)))
		}
	}
	q.received = x.count(q.received, b.And(when, delivers))
}

// pickReceived lets a run choose what comes from outside it.
func (x *Turns) pickReceived(fr *exec.Frame, when *term.Term, channel ssa.Value, value, ok *term.Term) {
	if memory.IsParam(channel.Type()) {
		return
	}
	pick := &proof.Pick{When: when, Values: []*term.Term{value}, Text: func(values []string, _ bool) string { return "the channel delivers " + values[0] }}
	done := x.Ledger.From(proof.Origin{Pick: pick, Span: x.Here(fr)})
	if t := memory.Elem(channel.Type()); memory.Is(t, types.IsBoolean|types.IsInteger|types.IsString) {
		x.Ledger.Grant(when, x.B.Eq(value, x.M.Unknown("received", t, nil)))
	}
	done()
	if ok != nil {
		open := x.choice("open")
		x.Ledger.Grant(when, x.B.Eq(ok, open))
		x.NoteDecision(x.B.And(when, x.B.Not(open)), x.Here(fr), "the channel is closed")
	}
}

func (x *Turns) selectCase(fr *exec.Frame, st *exec.State, v *ssa.Select) {
	b, result, next := x.B, x.Value(fr, st, v), 2
	done := x.Ledger.From(proof.Origin{Exact: true})
	chosen := x.M.Unknown("case", types.Typ[types.Int], nil)
	done()
	x.Ledger.Grant(st.Path.Cond, b.Eq(b.Get(result, 0, 0), chosen))
	at := func(i int) *term.Term { return b.And(st.Path.Cond, b.Eq(chosen, b.Int(int64(i)))) }
	if !v.Blocking {
		x.NoteDecision(at(-1), x.Here(fr), "the select takes its default")
	}
	for i, option := range v.States {
		x.NoteDecision(at(i), x.SpanAt(option.Pos), "the select takes this case")
		if q := x.queues[x.Value(fr, st, option.Chan)]; q != nil && option.Send != nil {
			x.Ledger.Doubt(b.And(at(-1), b.Or(q.closed, x.hasRoom(q))))
		} else if q != nil {
			x.Ledger.Doubt(b.And(at(-1), b.Or(q.closed, x.hasItem(q))))
		}
		if option.Send != nil {
			x.send(fr, st, at(i), option.Chan, option.Send, false)
		} else {
			x.receive(fr, st, at(i), option.Chan, b.Get(result, 0, next), b.Get(result, 0, 1))
			next++
		}
	}
}

func (x *Turns) useBuiltin(fr *exec.Frame, st *exec.State, call *ssa.Call) {
	name := gossa.BuiltinName(call.Common())
	if name != "close" && name != "len" && name != "cap" {
		return
	}
	b, path, q := x.B, st.Path.Cond, x.queues[x.Value(fr, st, call.Call.Args[0])]
	switch {
	case q == nil:
	case name == "close":
		x.Ledger.Doubt(b.And(path, q.closed))
		q.closed = b.Or(q.closed, path)
	case name == "cap":
		x.Ledger.Grant(path, b.Eq(x.Value(fr, st, call), q.capacity))
	default:
		held := b.Sub(q.sent, q.received)
		x.Ledger.Grant(path, b.Eq(x.Value(fr, st, call), b.Ite(b.Less(q.capacity, held), q.capacity, held)))
	}
}
