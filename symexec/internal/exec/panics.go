package exec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Catches reports whether anything that matters would run after a panic. If not, a panic just ends the run.
func (x *Run) Catches(st *State) bool {
	outlasted := st.View.LeavesRunning() && !x.Root.Contract.Entry
	// Other goroutines run on while the deferred calls do, and see what even an inert one writes or closes.
	return !x.IsEvaluating() && (st.View.IsAwaited() || outlasted || slices.ContainsFunc(st.Defers, func(d *Deferred) bool { return !d.Inert || st.IsConcurrent() }))
}

// RuntimeError is Panics, for a panic that the runtime raises.
func (x *Run) RuntimeError(fr *Frame, st *State, cond *term.Term, what string) *State {
	return x.Panics(fr, st, cond, what, nil)
}

// Panics makes the paths on which cond holds panic, and returns the others. A nil value is a run-time error.
func (x *Run) Panics(fr *Frame, st *State, cond *term.Term, what string, value *term.Term) *State {
	b := x.B
	if st == nil || cond == b.False || x.IsEvaluating() && cond != b.True {
		return st
	}
	// Go may leave this read, and so its panic, until after a call that comes later in the expression.
	early := fr.Flow != nil && fr.Flow.Last[fr.Instr] != nil && fr.Flow.Last[fr.Instr] != fr.Late
	switch {
	case x.IsEvaluating():
	case x.Root.Contract.NoPanic:
		x.Ledger.Require(st.Path.Cond, proof.Obligation{
			Goal: b.Not(cond), Shown: x.ShownParams,
			Finding: x.Finding(fr, finding.MayPanic, "this may panic, and the function is nopanic: "+what),
		})
	case x.Catches(st) && early && x.Narrows():
		x.Assume(st, b.Not(cond))
	case x.Catches(st) && early:
		return x.Raise(fr, st, b.And(cond, x.M.Choice("early")), value)
	case x.Catches(st):
		return x.Raise(fr, st, cond, value)
	case early:
		return st
	default:
		x.Assume(st, b.Not(cond))
	}
	if cond == b.True {
		return nil
	}
	return st
}

// MayFail is panics, for a condition that is not known.
func (x *Run) MayFail(fr *Frame, st *State, what string) *State {
	if st == nil || !x.Catches(st) && !x.Root.Contract.NoPanic {
		return st
	}
	return x.Panics(fr, st, x.Mishap("panic"), what, nil)
}

// Mishap returns the choice that code which is not followed fails to return. A counterexample takes it to return.
func (x *Run) Mishap(name string) *term.Term {
	if !x.Root.Contract.NoPanic && x.Narrows() {
		return x.B.False
	}
	fails := x.M.Choice(name)
	x.Ledger.Expect(x.B.True, x.B.Not(fails))
	return fails
}

// MayFailOnNil is mayFail, on the paths where a value is nil.
func (x *Run) MayFailOnNil(fr *Frame, st *State, value *term.Term, what string) *State {
	if st == nil || !x.Catches(st) && !x.Root.Contract.NoPanic {
		return st
	}
	if x.IsConcrete() && !x.Root.Contract.NoPanic {
		x.Ledger.Doubt(x.B.And(st.Path.Cond, x.M.IsNil(value)))
	}
	return x.RuntimeError(fr, st, x.B.And(x.M.IsNil(value), x.Mishap("panic")), what)
}

// CheckNilArguments lets a call panic where it passes nil or a zero value to a function that cannot take it.
func (x *Run) CheckNilArguments(fr *Frame, st *State, c *Call, callee effects.ID) *State {
	for i := range c.Args {
		st = x.checkMade(fr, st, c, i)
	}
	summary := x.Effects.Lookup(callee)
	for i := 0; summary != nil && i < min(len(summary.Params), len(c.Args)); i++ {
		if summary.Params[i].PanicsIfNil && memory.HasNil(c.Types[i]) {
			st = x.MayFailOnNil(fr, st, c.Args[i], x.ArgumentText(fr, c, i)+" may be nil")
		}
	}
	return st
}

// Raise moves the paths on which cond holds to the frame's panics, and returns the others.
func (x *Run) Raise(fr *Frame, st *State, cond, value *term.Term) *State {
	failing, rest := x.Split(st, cond)
	if failing != nil {
		runtimeError := x.M.Unknown("panic", gotype.Any, memory.SetOf(memory.UnknownCode, memory.Shared))
		if value == nil {
			value = runtimeError
		} else { // panic(nil) is a run-time error
			value = x.B.Ite(x.M.IsNil(value), runtimeError, value)
		}
		failing.Panicking, failing.PanicValue = x.B.True, value
		x.Ledger.Record(proof.Event{When: failing.Path.Cond, Span: x.Here(fr), Text: func([]string) string { return "a panic" }})
		fr.Panics = append(fr.Panics, failing)
	}
	return rest
}

// Goexit ends the goroutine on the paths where cond holds, once its deferred calls have run.
func (x *Run) Goexit(fr *Frame, st *State, cond *term.Term) *State {
	if st != nil && !x.Catches(st) && cond != x.B.True {
		return st
	}
	exiting, rest := x.Split(st, cond)
	if exiting != nil && x.Catches(exiting) {
		exiting.Panicking, exiting.Exiting = x.B.False, x.B.True
		fr.Panics = append(fr.Panics, exiting)
	}
	return rest
}

// CheckNil returns the paths on which a pointer is not nil. The others panic.
func (x *Run) CheckNil(fr *Frame, st *State, pointer *term.Term) *State {
	return x.RuntimeError(fr, st, x.M.IsNil(pointer), "a nil dereference")
}
