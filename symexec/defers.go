package symexec

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// A deferred is a call that a frame makes when it ends, on the paths where when holds.
type deferred struct {
	owner *frame
	call  *call
	when  *term.Term
	order int
	inert bool // nothing that it does matters once the run is ending anyway
}

func (x *run) pushDefer(fr *frame, st *state, instr *ssa.Defer) *state {
	c, owner, repeated := x.newCall(fr, st, instr), fr, false
	home := fr.fn
	for isYield(home) {
		home = home.Parent()
	}
	for ; ; owner = owner.caller {
		if owner.fn == nil {
			x.unsupported(fr, st, "a defer in a loop body that outlives its function", "move the loop's body into a function")
			return nil
		}
		repeated = repeated || slices.ContainsFunc(owner.loops, func(loop *activeLoop) bool {
			return loop.cut && owner.flow.Inside(owner.instr.Block(), loop.Loop)
		})
		if owner.fn == home {
			break
		}
	}
	if c.common.IsInvoke() && !memory.IsParam(c.common.Value.Type()) { // the method is looked up now
		st = x.runtimeError(fr, st, x.m.IsNil(c.callee), "a call of nil")
		if st == nil {
			return nil
		}
	}
	x.deferred++
	d := &deferred{owner: owner, call: c, when: x.b.True, order: x.deferred, inert: x.isInert(c)}
	if repeated {
		// Any number of them may be waiting, so each is taken as code that can run at any later time.
		if x.runLater(fr, st, c, "a defer in a loop").recovers {
			x.unsupported(fr, st, "a recover that is deferred in a loop", "move the loop's body into a function")
		}
		owner.deferredInLoop = true
		return st
	}
	st.defers = append(slices.Clip(st.defers), d)
	return st
}

// isInert reports whether a call surely does no I/O, performs nothing, calls nothing back and does not recover.
func (x *run) isInert(c *call) bool {
	if name := builtinName(c.common); name != "" {
		return name != "recover"
	}
	callee := c.common.StaticCallee()
	if callee == nil || len(callee.Blocks) > 0 {
		return false
	}
	id := effects.IDOf(callee)
	if id.Package() == "sync" && (len(x.lockDecls) > 0 || strings.Contains(string(id), "WaitGroup")) { // others may go on after it
		return false
	}
	summary := x.index.Lookup(id)
	return summary != nil && x.contracts[string(id)] == nil && !summary.Recovers && !x.index.MayDoIO(id) && x.chainToOp(id) == nil &&
		!slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return len(p.Callback) > 0 || p.Kept })
}

func (x *run) mergeDefers(cond *term.Term, a, b []*deferred) []*deferred {
	if slices.Equal(a, b) {
		return a
	}
	var merged []*deferred
	for len(a)+len(b) > 0 {
		var d deferred
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].order < b[0].order:
			d, a = *a[0], a[1:]
			d.when = x.b.And(cond, d.when)
		case len(a) == 0 || b[0].order < a[0].order:
			d, b = *b[0], b[1:]
			d.when = x.b.And(x.b.Not(cond), d.when)
		default:
			d = *a[0]
			d.when, a, b = x.b.Ite(cond, d.when, b[0].when), a[1:], b[1:]
		}
		merged = append(merged, &d)
	}
	return merged
}

// runDefers makes a frame's deferred calls, last first. A panic in one does not stop the others.
func (x *run) runDefers(fr *frame, st *state, exit any) *state {
	instr, earlier := fr.instr, fr.panics
	for st != nil {
		at := len(st.defers) - 1
		for at >= 0 && st.defers[at].owner != fr {
			at--
		}
		if at < 0 {
			break
		}
		d := st.defers[at]
		st.defers = slices.Delete(slices.Clone(st.defers), at, at+1)
		c := *d.call
		c.context, c.deferred = x.plan.within(c.context, exit, 0), true
		fr.instr, fr.panics = c.instr, nil
		due, skipped := x.split(st, d.when)
		if due != nil {
			due = x.settleWrites(fr, x.callInstr(fr, due, &c))
		}
		st = x.join(slices.Concat(fr.panics, []*state{due, skipped})...)
	}
	fr.instr, fr.panics = instr, earlier
	return st
}

// returnThroughDefers runs the deferred calls of a return statement.
func (x *run) returnThroughDefers(fr *frame, st *state) *state {
	st = x.failAsDeferredInLoop(fr, st)
	if st == nil {
		return nil
	}
	if !slices.ContainsFunc(st.defers, func(d *deferred) bool { return d.owner == fr }) {
		return st
	}
	outer := st.unwinding
	st.panicking, st.exiting = x.b.False, x.b.False
	st = x.runDefers(fr, st, fr.instr)
	if st == nil {
		return nil
	}
	failing, st := x.split(st, x.b.Or(st.panicking, st.exiting))
	if failing != nil {
		fr.unwound = append(fr.unwound, failing)
	}
	if st != nil {
		st.unwinding = outer
	}
	return x.failLast(fr, st)
}

// failAsDeferredInLoop lets a call that a loop deferred panic before the frame's other deferred calls have run.
func (x *run) failAsDeferredInLoop(fr *frame, st *state) *state {
	if !fr.deferredInLoop {
		return st
	}
	return x.mayFail(fr, st, "a call that a loop deferred")
}

// failLast lets it panic after them, when none is left to recover.
func (x *run) failLast(fr *frame, st *state) *state {
	earlier := len(fr.panics)
	st = x.failAsDeferredInLoop(fr, st)
	fr.unwound, fr.panics = append(fr.unwound, fr.panics[earlier:]...), fr.panics[:earlier]
	return st
}

// unwind runs the deferred calls on the paths that panicked. Those that recover return, and the rest go to the caller.
func (x *run) unwind(fr *frame) {
	st := x.join(fr.panics...)
	fr.panics = nil
	if st != nil && fr.fn.Recover != nil {
		st = x.runDefers(fr, st, fr.fn.Recover)
		if st != nil {
			var recovered *state
			st, recovered = x.split(st, x.b.Or(st.panicking, st.exiting))
			if recovered != nil {
				recovered.unwinding = fr.inherited
				if fr.recovers { // it may have stopped its caller's panic too
					recovered.panicking = x.b.And(recovered.panicking, x.m.Choice("panicking"))
				}
				x.runBlock(fr, x.failLast(fr, recovered), fr.fn.Recover)
			}
		}
	}
	fr.panics = append(fr.unwound, st)
}
