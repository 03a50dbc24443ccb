package threads

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// useAtomic executes an operation on an atomic integer or Boolean. It is plain memory, so a read that races is unknown.
func (x *Waits) useAtomic(fr *exec.Frame, st *exec.State, c *exec.Call, f library.Function) *exec.State {
	st = x.CheckNil(fr, st, c.Args[0])
	if st == nil {
		return nil
	}
	b, isBool := x.B, f.Has(library.OnBoolean)
	address, t := x.M.FirstInteger(c.Args[0], memory.Elem(c.Types[0]))
	old := x.Read(fr, st, address, t)
	operand := func(i int) *term.Term {
		if isBool {
			return b.Ite(c.Args[i], b.Int(1), b.Int(0))
		}
		return c.Args[i]
	}
	st.Result = old
	if isBool {
		st.Result = b.Not(b.Eq(old, b.Int(0)))
		old = b.Ite(st.Result, b.Int(1), b.Int(0))
	}
	switch f.Primitive {
	case library.AtomicStore:
		x.storeAtomic(st, address, t, operand(1), b.True)
		st.Result = x.M.Zero(c.ResultType())
	case library.AtomicAdd:
		st.Result = x.Wrap(fr, st, b.Add(old, operand(1)), t)
		st.Heap.Store(address, t, st.Result, b.True)
	case library.AtomicSwap:
		if x.storeAtomic(st, address, t, operand(1), b.True) && isBool {
			x.mayWin(fr, st, address, t, b.Not(st.Result))
		}
	case library.AtomicCompareAndSwap:
		st.Result = b.Eq(old, operand(1))
		if x.storeAtomic(st, address, t, operand(2), st.Result) && operand(1) == b.Int(0) {
			x.mayWin(fr, st, address, t, st.Result)
		}
	}
	return st
}

// storeAtomic reports whether it raised the variable as a flag.
func (x *Waits) storeAtomic(st *exec.State, address *term.Term, t types.Type, value, when *term.Term) bool {
	if n, ok := value.IntValue(); ok && n.Sign() != 0 {
		x.raiseFlag(st, address, t, value, when)
		return true
	}
	st.Heap.Store(address, t, value, when)
	return false
}

func (x *Waits) mayWin(fr *exec.Frame, st *exec.State, flag *term.Term, t types.Type, wins *term.Term) {
	if c := x.onceFlagAt(st, flag, t); c != nil {
		x.whenDecided(fr, st, func(_ *exec.Frame, st *exec.State) { x.win(st, c) }, wins)
	}
}
