package symexec

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// catches reports whether anything that matters would run after a panic. If not, a panic just ends the run.
func (x *run) catches(st *state) bool {
	awaited := st.thread != nil && len(st.thread.cues.All()) > 0
	outlasted := st.thread == nil && len(st.live) > 0 && !x.root.contract.Entry
	// Other goroutines run on while the deferred calls do, and see what even an inert one writes or closes.
	return x.silent == 0 && (awaited || outlasted || slices.ContainsFunc(st.defers, func(d *deferred) bool { return !d.inert || st.isConcurrent() }))
}

func (x *run) runtimeError(fr *frame, st *state, cond *term.Term, what string) *state {
	return x.panics(fr, st, cond, what, nil)
}

// panics makes the paths on which cond holds panic, and returns the others. A nil value is a run-time error.
func (x *run) panics(fr *frame, st *state, cond *term.Term, what string, value *term.Term) *state {
	b := x.b
	if st == nil || cond == b.False || x.silent > 0 && cond != b.True {
		return st
	}
	if value != nil && x.hasOps { // the runtime prints it by its methods, and a caller may recover it
		x.refuseEscapes(fr, st, x.m.OperandOf(value, anyType))
	}
	// Go may leave this read, and so its panic, until after a call that comes later in the expression.
	early := fr.flow != nil && fr.flow.Last[fr.instr] != nil && fr.flow.Last[fr.instr] != fr.late
	switch {
	case x.silent > 0:
	case x.root.contract.NoPanic:
		x.ledger.Require(st.path.cond, proof.Obligation{
			Goal: b.Not(cond), Shown: x.shownParams, Angelic: x.angelic,
			Finding: x.finding(fr, finding.MayPanic, "this may panic, and the function is nopanic: "+what),
		})
	case x.catches(st) && early:
		return x.raise(fr, st, b.And(cond, x.m.Choice("early")), value)
	case x.catches(st):
		return x.raise(fr, st, cond, value)
	case early:
		return st
	default:
		x.assume(st, b.Not(cond))
	}
	if cond == b.True {
		return nil
	}
	return st
}

// mayFail is panics, for a condition that is not known.
func (x *run) mayFail(fr *frame, st *state, what string) *state {
	if st == nil || !x.catches(st) && !x.root.contract.NoPanic {
		return st
	}
	fails := x.m.Choice("panic")
	x.ledger.Expect(x.b.True, x.b.Not(fails))
	return x.panics(fr, st, fails, what, nil)
}

// mayFailOnNil is mayFail, on the paths where a value is nil.
func (x *run) mayFailOnNil(fr *frame, st *state, value *term.Term, what string) *state {
	if st == nil || !x.catches(st) && !x.root.contract.NoPanic {
		return st
	}
	return x.runtimeError(fr, st, x.b.And(x.m.IsNil(value), x.m.Choice("panic")), what)
}

// checkNilArguments lets a call panic where it passes nil to a function that cannot take it.
func (x *run) checkNilArguments(fr *frame, st *state, c *call, callee effects.ID) *state {
	summary := x.index.Lookup(callee)
	for i := 0; summary != nil && i < min(len(summary.Params), len(c.args)); i++ {
		if summary.Params[i].PanicsIfNil && memory.HasNil(c.types[i]) {
			st = x.mayFailOnNil(fr, st, c.args[i], x.argumentText(fr, c, i)+" may be nil")
		}
	}
	return st
}

// mayGetNil is checkNilArguments for a callback, whose arguments are known only by where they point.
func mayGetNil(summary *effects.Summary, args []argument) bool {
	isNil := func(operand memory.Operand) bool { return operand.Type == nil || operand.Points.Has(memory.Nil) }
	for i, arg := range args {
		if i < len(summary.Params) && summary.Params[i].PanicsIfNil && slices.ContainsFunc(arg.operands, isNil) {
			return true
		}
	}
	return false
}

func (x *run) raise(fr *frame, st *state, cond, value *term.Term) *state {
	failing, rest := x.split(st, cond)
	if failing != nil {
		runtimeError := x.m.Unknown("panic", anyType, memory.SetOf(memory.UnknownCode, memory.Shared))
		if value == nil {
			value = runtimeError
		} else { // panic(nil) is a run-time error
			value = x.b.Ite(x.m.IsNil(value), runtimeError, value)
		}
		failing.panicking, failing.panicValue = x.b.True, value
		x.ledger.Record(proof.Event{When: failing.path.cond, Span: x.here(fr), Text: func([]string) string { return "a panic" }})
		fr.panics = append(fr.panics, failing)
	}
	return rest
}

// goexit ends the goroutine on the paths where cond holds, once its deferred calls have run.
func (x *run) goexit(fr *frame, st *state, cond *term.Term) *state {
	if st != nil && !x.catches(st) && cond != x.b.True {
		return st
	}
	exiting, rest := x.split(st, cond)
	if exiting != nil && x.catches(exiting) {
		exiting.panicking, exiting.exiting = x.b.False, x.b.True
		fr.panics = append(fr.panics, exiting)
	}
	return rest
}

func (x *run) recover(fr *frame, st *state, c *call) *term.Term {
	if _, direct := c.instr.(*ssa.Call); !direct || isYield(fr.fn) {
		x.unsupported(fr, st, "recover in this position", "call it in the body of a deferred function")
	}
	value := x.b.Ite(st.panicking, st.panicValue, x.m.Zero(anyType))
	st.panicking, fr.recovers = x.b.False, true
	return value
}
