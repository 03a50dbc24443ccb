package threads

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// CallPrimitive executes a function of package sync or its like. It reports false if the call is none of this
// package's concern, as one of a mutex with no directives is not.
func (x *Threads) CallPrimitive(fr *exec.Frame, st *exec.State, c *exec.Call, f library.Function) (*exec.State, bool) {
	x.Turns.notePrimitive(st, f.Primitive)
	switch {
	case f.Primitive.IsMutexMethod():
		return x.Locks.useLock(fr, st, c, f)
	case f.Primitive.IsAtomic():
		return x.Waits.useAtomic(fr, st, c, f), true
	}
	switch f.Primitive {
	case library.ErrgroupGo, library.ErrgroupTryGo, library.ErrgroupWait:
		return x.Waits.useErrgroup(fr, st, c, f.Primitive), true
	case library.NewCond:
		st.Result = st.Heap.Allocate(x.Plan.Regions.Object(x.Plan.Within(c.Context, "cond", 0)))
		locker, _ := x.Locks.lockerOf(st.Result, memory.Elem(c.ResultType()))
		st.Heap.Store(locker, c.Types[0], c.Args[0], x.B.True)
		return st, true
	case library.CondWait:
		if len(viewOf(st).locks) == 0 {
			return nil, false
		}
		return x.Locks.waitOnCond(fr, st, c), true
	case library.GroupGo, library.GroupAdd, library.GroupDone, library.GroupWait:
		st = x.Waits.useWaitGroup(fr, st, c, f.Primitive)
	case library.OnceDo:
		st = x.Waits.doOnce(fr, x.CheckNil(fr, st, c.Args[0]), c)
	default:
		return nil, false
	}
	if st != nil {
		st.Result = x.M.Unknown("result", c.ResultType(), memory.Anywhere)
	}
	return st, true
}

// callArgument calls the function that is one of a call's arguments.
func (x *Waits) callArgument(fr *exec.Frame, st *exec.State, c *exec.Call, i int) *exec.State {
	inner := *c
	inner.Common = &ssa.CallCommon{Value: ssa.NewConst(nil, c.Types[i])}
	inner.Callee, inner.Args, inner.Types, inner.Deferred = c.Args[i], nil, nil, false
	inner.Results = memory.Under(c.Types[i]).(*types.Signature).Results()
	return x.instructions.Call(fr, st, &inner)
}
