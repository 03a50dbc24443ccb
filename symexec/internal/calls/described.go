package calls

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// callAndDescribe calls another package's function, and adds what the ready-made operations need to know of its results.
func (x *Calls) callAndDescribe(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	contract := x.Described[string(effects.IDOf(fn))]
	c.Described = contract != nil
	st = x.callForeign(fr, st, c, fn, captured)
	if contract == nil || st == nil || x.IsEvaluating() {
		return st
	}
	scope := &exec.Scope{Run: x.Run, At: st.Clone(), Results: x.Unpack(st.Result, c.Results)}
	for i, arg := range c.Args {
		scope.Params = append(scope.Params, logic.Value{Term: arg, Go: c.Types[i]})
	}
	x.Promise(st, x.B.And(x.Logic.EvalAll(contract.Ensures, logic.Env{Scope: scope})...))
	x.summaries.NoteRequestBody(st, scope.Params, scope.Results)
	return st
}
