package summaries

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// net/http only calls the handlers that it is given, so they are followed apart from its own code.

// Serve calls a function that runs HTTP handlers. Its own reads and writes are what their operations consist of.
func (x *Summaries) Serve(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	if c.Ignore != nil {
		x.Hide(c.Ignore, "an HTTP server")
	} else if !x.LetsThrough(spec.ListenIO|spec.StreamIO, "an HTTP server") {
		x.Forbid(fr, st, finding.UnlistedIO, x.CalleeText(fr, c)+" does I/O that the specification does not mention",
			finding.Note{Text: "each handler is checked by itself, so write //igloo:ignore io <reason> above the statement"})
	}
	a := x.NewApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	a.serves, a.mayPanic = true, true
	a.settle(args, func() {
		for _, arg := range args {
			a.expose(nil, arg, true)
		}
	})
	st = a.Finish(x.CalleeText(fr, c))
	if st != nil {
		st.Result = x.M.Unknown("result", c.ResultType(), memory.Anywhere)
	}
	return st
}

// register hands over the handlers among a call's arguments, and returns the call without them.
func (x *Summaries) register(fr *exec.Frame, st *exec.State, c *exec.Call, callee *types.Signature) *exec.Call {
	rest := *c
	rest.Args = slices.Clone(c.Args)
	for i, t := range c.Types {
		if i == 0 && callee.Recv() != nil || !library.IsHandler(t) || x.M.Targets(c.Args[i]).Has(memory.UnknownCode) {
			continue
		}
		given := *c
		given.Context = x.Plan.Within(c.Context, "handler", i)
		a := x.NewApplication(fr, st, &given, nil)
		a.serves = true
		arg := a.arguments(nil, nil)[i]
		a.settle([]argument{arg}, func() { a.expose(nil, arg, true) })
		rest.Args[i] = x.M.Unknown("handler", t, memory.SetOf(memory.HarmlessCode))
	}
	return &rest
}

// startMiddleware executes a function literal that has no operations of its own, to see which handlers it calls.
func (a *Application) startMiddleware(target memory.Target) bool {
	fn := a.Plan.Regions.Code(target.Code).Func
	if !a.serves || fn == nil || fn.Parent() == nil || !library.IsHandler(fn.Signature) {
		return false
	}
	_, escapes := a.escapingOperation(a.fr, target)
	return !escapes && a.startFunction(target)
}

// startFunction executes a function in goroutines of a library's, if its captured variables are known.
func (a *Application) startFunction(target memory.Target) bool {
	fn := a.Plan.Regions.Code(target.Code).Func
	if target.Payload.Value == nil || a.fr.Depth > exec.InlineDepth {
		return false
	}
	captured := make([]*term.Term, len(fn.FreeVars))
	for i := range captured {
		captured[i] = a.B.Get(target.Payload.Value, 0, i)
	}
	a.startCalls(&exec.Call{Callee: a.M.Closure(fn, captured...)}, fn.Signature, target.Code, func(top *exec.Frame, child *exec.State, c *exec.Call) *exec.State {
		return a.calls.Inline(top, child, c, fn, captured)
	})
	return true
}
