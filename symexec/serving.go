package symexec

import (
	"go/types"
	"regexp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// net/http only calls the handlers that it is given, so they are followed apart from its own code.

// servers are the functions that run HTTP handlers. Their reads and writes are what the handlers' operations consist of.
var servers = regexp.MustCompile(`^(\(\*net/http\.Server\)|net/http)\.(ListenAnd)?Serve(TLS)?$`)

func (x *run) serve(fr *frame, st *state, c *call) *state {
	if c.ignore != nil {
		x.hide(c.ignore, "an HTTP server")
	} else {
		x.forbid(fr, st, finding.UnlistedIO, x.calleeText(fr, c)+" does I/O that the specification does not mention",
			finding.Note{Text: "each handler is checked by itself, so write //igloo:ignore io <reason> above the statement"})
	}
	a := x.newApplication(fr, st, c, nil)
	args := a.arguments(nil, nil)
	a.serves, a.mayPanic = true, true
	a.settle(args, func() {
		for _, arg := range args {
			a.expose(arg, true)
		}
	})
	st = a.finish(x.calleeText(fr, c))
	if st != nil {
		st.result = x.m.Unknown("result", c.resultType(), memory.Anywhere)
	}
	return st
}

// register hands over the handlers among a call's arguments, and returns the call without them.
func (x *run) register(fr *frame, st *state, c *call, callee *types.Signature) *call {
	rest := *c
	rest.args = slices.Clone(c.args)
	for i, t := range c.types {
		if i == 0 && callee.Recv() != nil || !isHTTPHandler(t) || x.m.Targets(c.args[i]).Has(memory.UnknownCode) {
			continue
		}
		given := *c
		given.context = x.plan.within(c.context, "handler", i)
		a := x.newApplication(fr, st, &given, nil)
		a.serves = true
		arg := a.arguments(nil, nil)[i]
		a.settle([]argument{arg}, func() { a.expose(arg, true) })
		rest.args[i] = x.m.Unknown("handler", t, memory.SetOf(memory.HarmlessCode))
	}
	return &rest
}

func isHTTPHandler(t types.Type) bool {
	if signature, ok := memory.Under(t).(*types.Signature); ok {
		return signature.Params().Len() == 2 && types.Unalias(signature.Params().At(0).Type()).String() == "net/http.ResponseWriter"
	}
	return t.String() == "net/http.Handler"
}

// startMiddleware executes a function literal that has no operations of its own, to see which handlers it calls.
func (a *application) startMiddleware(target memory.Target) bool {
	fn := a.plan.regions.Code(target.Code).Func
	if !a.serves || fn == nil || fn.Parent() == nil || target.Payload.Value == nil || !isHTTPHandler(fn.Signature) || a.fr.depth > inlineDepth {
		return false
	}
	if _, escapes := a.escapingOperation(a.fr, target); escapes {
		return false
	}
	captured := make([]*term.Term, len(fn.FreeVars))
	for i := range captured {
		captured[i] = a.b.Get(target.Payload.Value, 0, i)
	}
	a.startCalls(&call{callee: a.m.Closure(fn, captured...)}, fn.Signature, target.Code, func(top *frame, child *state, c *call) *state {
		return a.inline(top, child, c, fn, captured)
	})
	return true
}
