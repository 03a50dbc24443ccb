package symexec

import (
	"go/types"
	"regexp"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

var atomicName = regexp.MustCompile(`^(?:\(\*sync/atomic\.(Bool|U?[iI]nt(?:32|64|ptr))\)\.|sync/atomic\.)(Load|Store|Add|Swap|CompareAndSwap)(?:U?[iI]nt(?:32|64|ptr))?$`)

// useAtomic executes an operation on an atomic integer or Boolean. It is plain memory, so a read that races is unknown.
func (x *run) useAtomic(fr *frame, st *state, c *call, name string) (*state, bool) {
	match := atomicName.FindStringSubmatch(name)
	if match == nil {
		return nil, false
	}
	st = x.checkNil(fr, st, c.args[0])
	if st == nil {
		return nil, true
	}
	b, isBool, operation := x.b, match[1] == "Bool", match[2]
	address, t := x.m.FirstInteger(c.args[0], memory.Elem(c.types[0]))
	old := x.read(fr, st, address, t)
	operand := func(i int) *term.Term {
		if isBool {
			return b.Ite(c.args[i], b.Int(1), b.Int(0))
		}
		return c.args[i]
	}
	st.result = old
	if isBool {
		st.result = b.Not(b.Eq(old, b.Int(0)))
		old = b.Ite(st.result, b.Int(1), b.Int(0))
	}
	switch operation {
	case "Store":
		x.storeAtomic(st, address, t, operand(1), b.True)
		st.result = x.m.Zero(c.resultType())
	case "Add":
		st.result = x.wrap(fr, st, b.Add(old, operand(1)), t)
		st.heap.Store(address, t, st.result, b.True)
	case "Swap":
		if x.storeAtomic(st, address, t, operand(1), b.True) && isBool {
			x.mayWin(fr, st, address, t, b.Not(st.result))
		}
	case "CompareAndSwap":
		st.result = b.Eq(old, operand(1))
		if x.storeAtomic(st, address, t, operand(2), st.result) && operand(1) == b.Int(0) {
			x.mayWin(fr, st, address, t, st.result)
		}
	}
	return st, true
}

// storeAtomic reports whether it raised the variable as a flag.
func (x *run) storeAtomic(st *state, address *term.Term, t types.Type, value, when *term.Term) bool {
	if n, ok := value.IntValue(); ok && n.Sign() != 0 {
		x.raiseFlag(st, address, t, value, when)
		return true
	}
	st.heap.Store(address, t, value, when)
	return false
}

func (x *run) mayWin(fr *frame, st *state, flag *term.Term, t types.Type, wins *term.Term) {
	if c := x.contestAt(st, flag, t); c != nil {
		x.once(fr, st, func(_ *frame, st *state) { x.win(st, c) }, wins)
	}
}
