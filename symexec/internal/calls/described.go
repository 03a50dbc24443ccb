package calls

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// callAndDescribe calls another package's function, and adds what is known of its results beside that.
func (x *Calls) callAndDescribe(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	contract := x.Described[string(effects.IDOf(fn))]
	c.Described = contract != nil || library.Lookup(effects.IDOf(fn)).Has(library.MakesHandle)
	var sort *sortCall
	if library.SortsByFunction(string(effects.IDOf(fn))) {
		sort = x.beginSort(fr, st, c)
	}
	st = x.callForeign(fr, st, c, fn, captured)
	if st != nil && sort != nil && !x.IsSketch() {
		x.threads.Locks.WatchReads(fr, st, func() { sort.promise(st) })
	}
	if st != nil && !x.IsEvaluating() && library.Lookup(effects.IDOf(fn)).Has(library.MakesHandle) {
		x.NoteWrapperCall(effects.IDOf(fn), func() { x.refuseKeyLog(fr, st, c) })
		x.noteSession(st, c)
	}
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
