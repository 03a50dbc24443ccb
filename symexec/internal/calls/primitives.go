package calls

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// callPrimitive executes a function that the executor carries out itself. It reports false for any other.
func (x *Calls) callPrimitive(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	f := library.Lookup(gossa.Declared(fn).FullName())
	switch f.Primitive {
	case library.ServeHandlers:
		return x.summaries.Serve(fr, st, c), true
	case library.NewErrgroup: // its summary would lose which group it makes
		st = x.summaries.CallBySummary(fr, st, c, fn, nil)
		if st != nil {
			group := st.Heap.Allocate(x.Plan.Regions.Object(x.Plan.Within(c.Context, "group", 0)))
			st.Result = x.B.Make(st.Result.Sort, 0, group, x.B.Get(st.Result, 0, 1))
		}
		return st, true
	}
	return x.threads.CallPrimitive(fr, st, c, f)
}
