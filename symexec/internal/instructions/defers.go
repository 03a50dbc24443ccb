package instructions

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (x *Instructions) pushDefer(fr *exec.Frame, st *exec.State, instr *ssa.Defer) *exec.State {
	c, owner, repeated := x.NewCall(fr, st, instr), fr, false
	home := fr.Fn
	for gossa.IsYield(home) {
		home = home.Parent()
	}
	for ; ; owner = owner.Caller {
		if owner.Fn == nil {
			x.Unsupported(fr, st, "a defer in a loop body that outlives its function", "move the loop's body into a function")
			return nil
		}
		repeated = repeated || slices.ContainsFunc(owner.Loops, func(loop *exec.ActiveLoop) bool {
			return loop.Cut && owner.Flow.Inside(owner.Instr.Block(), loop.Loop)
		})
		if owner.Fn == home {
			break
		}
	}
	if c.Common.IsInvoke() && !memory.IsParam(c.Common.Value.Type()) { // the method is looked up now
		st = x.RuntimeError(fr, st, x.M.IsNil(c.Callee), "a call of nil")
		if st == nil {
			return nil
		}
	}
	x.deferred++
	d := &exec.Deferred{Owner: owner, Call: c, When: x.B.True, Order: x.deferred, Inert: x.isInert(c)}
	if repeated {
		// Any number of them may be waiting, so each is taken as code that can run at any later time.
		if x.summaries.RunLater(fr, st, c, "a defer in a loop") {
			x.Unsupported(fr, st, "a recover that is deferred in a loop", "move the loop's body into a function")
		}
		owner.DeferredInLoop = true
		return st
	}
	st.Defers = append(slices.Clip(st.Defers), d)
	return st
}

// isInert reports whether a call surely does no I/O, performs nothing, calls nothing back and does not recover.
func (x *Instructions) isInert(c *exec.Call) bool {
	if name := gossa.BuiltinName(c.Common); name != "" {
		return name != "recover" && name != "panic"
	}
	callee := c.Common.StaticCallee()
	if callee == nil || x.HasOwnBody(callee) {
		return false
	}
	id := effects.IDOf(callee)
	if library.PackageHas(id.Package(), library.Synchronises) && len(x.LockDecls) > 0 || library.Lookup(id).Has(library.UsesWaitGroup) { // others may go on after it
		return false
	}
	summary := x.Effects.Lookup(id)
	return summary != nil && x.Contracts[string(id)] == nil && !summary.Recovers && !x.Effects.MayDoIO(id) && x.ChainToOp(id) == nil &&
		!slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return len(p.Callback) > 0 || p.Kept })
}

// runDefers makes a frame's deferred calls, last first. A panic in one does not stop the others.
func (x *Instructions) runDefers(fr *exec.Frame, st *exec.State, exit any) *exec.State {
	instr, earlier := fr.Instr, fr.Panics
	for st != nil {
		at := len(st.Defers) - 1
		for at >= 0 && st.Defers[at].Owner != fr {
			at--
		}
		if at < 0 {
			break
		}
		d := st.Defers[at]
		st.Defers = slices.Delete(slices.Clone(st.Defers), at, at+1)
		c := *d.Call
		c.Context, c.Deferred = x.Plan.Within(c.Context, exit, 0), true
		fr.Instr, fr.Panics = c.Instr, nil
		due, skipped := x.Split(st, d.When)
		if due != nil {
			due = x.threads.SettleWrites(fr, x.Call(fr, due, &c))
		}
		st = x.Join(slices.Concat(fr.Panics, []*exec.State{due, skipped})...)
	}
	fr.Instr, fr.Panics = instr, earlier
	return st
}

// returnThroughDefers runs the deferred calls of a return statement.
func (x *Instructions) returnThroughDefers(fr *exec.Frame, st *exec.State) *exec.State {
	st = x.failAsDeferredInLoop(fr, st)
	if st == nil {
		return nil
	}
	if !slices.ContainsFunc(st.Defers, func(d *exec.Deferred) bool { return d.Owner == fr }) {
		return st
	}
	outer := st.Unwinding
	st.Panicking, st.Exiting = x.B.False, x.B.False
	st = x.runDefers(fr, st, fr.Instr)
	if st == nil {
		return nil
	}
	failing, st := x.Split(st, x.B.Or(st.Panicking, st.Exiting))
	if failing != nil {
		fr.Unwound = append(fr.Unwound, failing)
	}
	if st != nil {
		st.Unwinding = outer
	}
	return x.failLast(fr, st)
}

// failAsDeferredInLoop lets a call that a loop deferred panic before the frame's other deferred calls have run.
func (x *Instructions) failAsDeferredInLoop(fr *exec.Frame, st *exec.State) *exec.State {
	if !fr.DeferredInLoop {
		return st
	}
	return x.MayFail(fr, st, "a call that a loop deferred")
}

// failLast lets it panic after them, when none is left to recover.
func (x *Instructions) failLast(fr *exec.Frame, st *exec.State) *exec.State {
	earlier := len(fr.Panics)
	st = x.failAsDeferredInLoop(fr, st)
	fr.Unwound, fr.Panics = append(fr.Unwound, fr.Panics[earlier:]...), fr.Panics[:earlier]
	return st
}

// unwind runs the deferred calls on the paths that panicked. Those that recover return, and the rest go to the caller.
func (x *Instructions) unwind(fr *exec.Frame) {
	st := x.Join(fr.Panics...)
	fr.Panics = nil
	if st != nil && fr.Fn.Recover != nil {
		st = x.runDefers(fr, st, fr.Fn.Recover)
		if st != nil {
			var recovered *exec.State
			st, recovered = x.Split(st, x.B.Or(st.Panicking, st.Exiting))
			if recovered != nil {
				recovered.Unwinding = fr.Inherited
				if fr.Recovers { // it may have stopped its caller's panic too
					recovered.Panicking = x.B.And(recovered.Panicking, x.M.Choice("panicking"))
				}
				x.RunBlock(fr, x.failLast(fr, recovered), fr.Fn.Recover)
			}
		}
	}
	fr.Panics = append(fr.Unwound, st)
}

func (x *Instructions) recover(fr *exec.Frame, st *exec.State, c *exec.Call) *term.Term {
	if _, direct := c.Instr.(*ssa.Call); !direct || gossa.IsYield(fr.Fn) {
		x.Unsupported(fr, st, "recover in this position", "call it in the body of a deferred function")
	}
	value := x.B.Ite(st.Panicking, st.PanicValue, x.M.Zero(gotype.Any))
	st.Panicking, fr.Recovers = x.B.False, true
	return value
}

// panic executes a panic statement.
func (x *Instructions) panic(fr *exec.Frame, st *exec.State, value *term.Term) *exec.State {
	x.summaries.PanicWith(fr, st, x.M.OperandOf(value, gotype.Any))
	return x.Panics(fr, st, x.B.True, "this panic", value)
}
