package calls

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// callForeign calls a function of another package. A wrapper is followed to its stream, if the run reaches that far.
func (x *Calls) callForeign(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) (after *exec.State) {
	if !x.isWrapper(effects.IDOf(fn)) {
		return x.callLibrary(fr, st, c, fn, captured)
	}
	x.NoteWrapperCall(effects.IDOf(fn), func() {
		followed := false
		if reach := x.Plan.Reach; reach.Streams && (!reach.OnlyBuffers || library.Lookup(effects.IDOf(fn)).StaysInMemory()) {
			after, followed = x.callWrapper(fr, st, c, fn)
		}
		if !followed {
			after = x.callLibrary(fr, st, c, fn, captured)
		}
	})
	return after
}

// callPerhapsWrapper is callInexact. It tells the search if the value may be a wrapper that a summary has made.
func (x *Calls) callPerhapsWrapper(fr *exec.Frame, st *exec.State, c *exec.Call, targets memory.Set) (after *exec.State) {
	for _, r := range targets {
		if code := x.Plan.Regions.Code(r).Library; code != nil && c.Common.IsInvoke() && x.isWrapper(code.Methods[c.Common.Method.Name()]) {
			x.NoteWrapperCall(code.Methods[c.Common.Method.Name()], func() { after = x.callInexact(fr, st, c, targets) })
			return after
		}
	}
	after = x.callInexact(fr, st, c, targets)
	if after != nil && c.Common.IsInvoke() && slices.Equal(targets, memory.SetOf(memory.QuietCode)) {
		x.promiseQuietCount(after, c)
	}
	return after
}

// callLibrary calls a function by its model, by its body if the run reaches that far, or by its summary.
func (x *Calls) callLibrary(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) (after *exec.State) {
	if after, ok := x.callModelled(fr, st, c, fn); ok {
		return after
	}
	id := effects.IDOf(fn)
	if !x.mayExecute(c, id) {
		return x.summaries.CallBySummary(fr, st, c, fn, captured)
	}
	executes := x.Enters(id.Package()) && len(fn.Blocks) > 0 && !slices.Contains(x.Plan.Reach.Except, id) && x.inlines(fr, st, c, fn, captured)
	x.NoteForeignCall(id, executes, func() {
		if executes && x.FeedsWorker(id) {
			x.ForbidQueueing(fr, st, c.Ignore, x.NameIn(string(id))+" makes ")
		}
		if executes {
			after = x.Inline(fr, st, c, fn, captured)
		} else {
			after = x.summaries.CallBySummary(fr, st, c, fn, captured)
		}
	})
	return after
}

// mayExecute reports whether a function's body could be executed here, and could tell more than its summary.
func (x *Calls) mayExecute(c *exec.Call, id effects.ID) bool {
	path := id.Package()
	if x.IsEvaluating() || !x.HasSource(path) || !x.ShowsItsEffects(id) || x.Effects.Std(id) && !x.IsHome(path) && x.Effects.MayDoIO(id) {
		return false
	}
	if x.FeedsWorker(id) && !x.IsHome(path) && x.ChainToOp(id) == nil { // execution would not show what the worker does to its memory
		return false
	}
	if _, isTransformer := library.Lookup(id).Transformer(); isTransformer && x.Plan.Reach.Streams { // most of its fields are not kept up
		return false
	}
	return usesResults(c) || !x.OnlyReads(id) || c.Ignore == nil && x.ChainToIO(id) != nil
}

func usesResults(c *exec.Call) bool {
	if c.Results.Len() == 0 {
		return false
	}
	call, isCall := c.Instr.(*ssa.Call)
	return c.Instr == nil || isCall && (&call.Call != c.Common || len(*call.Referrers()) > 0)
}
