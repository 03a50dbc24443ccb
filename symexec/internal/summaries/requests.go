package summaries

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// An HTTP request is one step, whatever the client does with sockets of its own. But its body is the program's reader,
// which may be a connection or a file, and its transport may be the program's code. Neither is inside the step.

// sendRequest accounts for what a client calls and writes, and notes what its response may be.
func (a *Application) sendRequest(args []argument) {
	a.st.Heap.AllocateUnknown(a.responseRegion(), memory.SetOf(a.made))
	a.responses = memory.SetOf(memory.Nil, a.responseRegion())
	handed := argument{operands: []memory.Operand{{Points: memory.SetOf(a.made, a.responseRegion(), memory.HarmlessCode, memory.UnknownCode)}}, text: "the request"}
	for i, t := range a.c.Types {
		if library.IsRequestBody(t) {
			a.sendBody(a.c.Args[i], t, args[i].text)
		} else if library.IsRequest(t) {
			a.sendBodyOf(a.c.Args[i], t)
			// The client adds the cookies of its jar to the header.
			a.st.Heap.Forget(a.explore(memory.View{Typed: true}, args[i]).Areas, memory.Written(effects.Cells{Maps: true}), memory.SetOf(a.made))
			handed.operands = append(handed.operands, args[i].operands...)
		}
	}
	a.settle(args, func() {
		for _, arg := range args {
			targets := a.explore(memory.View{Sealed: a.Pkg}, arg).Targets
			site := callbackSite{text: arg.text, handed: handed, how: mode{vouched: true, onlyOwn: true}}
			for _, target := range targets {
				a.callHook(target, site)
			}
			for site.method = range strings.FieldsSeq(library.ClientMethods) {
				a.responses = a.responses.Union(a.callTargets(targets, site))
			}
		}
	})
}

// callHook applies a function that a client or a request holds. A stream that it returns is read, as a body is.
func (a *Application) callHook(target memory.Target, site callbackSite) {
	returned, fn := a.callTargets([]memory.Target{target}, site), a.Plan.Regions.Code(target.Code).Func
	if fn == nil || fn.Signature.Results().Len() == 0 {
		return
	}
	t := fn.Signature.Results().At(0).Type()
	if memory.IsInterface(t) && slices.ContainsFunc(gotype.MethodNames(t), func(name string) bool { return library.ConventionOf(name) == library.Reads }) {
		a.consume(a.st.Heap.Explore(memory.View{Direct: true}, memory.Operand{Points: returned, Type: t}).Targets, "what a hook of "+site.text+" returns")
	}
}

// responseRegion holds a response apart from its body, so that closing the one does not forget the other's status.
func (a *Application) responseRegion() memory.Region {
	return a.Plan.Regions.Group(a.Plan.Within(a.c.Context, "response", 0))
}

// response returns the result of a request. Its body is the transport's, and its trailer changes when that ends.
func (a *Application) response(t types.Type) *term.Term {
	objects := a.reachable().Where(func(r memory.Region) bool { return a.Plan.Regions.Code(r) == nil })
	a.st.Heap.AllocateUnknown(a.responseRegion(), objects.Union(a.responses.Where(func(r memory.Region) bool { return r != a.responseRegion() })).With(memory.UnknownCode))
	response := a.M.Unknown("response", t, a.responses)
	a.st.Heap.Expose([]memory.Area{{Region: a.responseRegion(), Cells: a.M.Only(a.M.Cells(a.fieldOf(response, t, library.ResponseTrailer)))}})
	return response
}

// fieldOf returns the address and the type of a field of the struct behind a pointer.
func (x *Summaries) fieldOf(pointer *term.Term, t types.Type, name string) (*term.Term, types.Type) {
	fields := memory.Fields(memory.Elem(t))
	at := slices.IndexFunc(fields, func(field *types.Var) bool { return field.Name() == name })
	return x.M.FieldAddress(pointer, memory.Elem(t), at), fields[at].Type()
}

// sendBodyOf sends the body of a request. What a library has put into that field is known only by NoteRequestBody.
func (a *Application) sendBodyOf(request *term.Term, t types.Type) {
	address, field := a.fieldOf(request, t, library.RequestBody)
	body := a.st.Heap.Load(address, field)
	if !slices.ContainsFunc(a.M.Targets(body), func(r memory.Region) bool { return a.Plan.Regions.Code(r).Payload == nil }) {
		a.sendBody(body, field, "the request's body")
		return
	}
	if a.OpMethod(library.ReadMethod) == nil && a.LetsThrough(spec.StreamIO|spec.FileIO, "the body of a request") {
		return
	}
	readsNothing := a.B.Or(a.M.IsNil(request), a.M.IsNil(body), a.isInMemory(body))
	a.Ledger.Forbid(a.B.And(a.st.Path.Cond, a.B.Not(readsNothing)), a.Finding(a.fr, finding.UnlistedIO,
		a.CalleeText(a.fr, a.c)+" reads the request's body, which is not known to be in memory, so it may do I/O that the specification does not mention",
		finding.Note{Text: "read the body first, and make the request from a reader of bytes or of a string"}))
}

func (a *Application) sendBody(body *term.Term, t types.Type, text string) {
	others, _ := a.giveUpReaders(a.st, body, t)
	a.consume(others, text)
}

// consume applies the methods that a client calls on a body. It may go on doing so after it has returned.
func (a *Application) consume(bodies []memory.Target, text string) {
	for method := range strings.FieldsSeq(library.BodyMethods) {
		a.callTargets(bodies, callbackSite{method: method, benign: effects.Benign(method), text: text, handed: anyArgument, how: mode{later: true}})
	}
}

// giveUpReaders exposes the positions of the readers in memory that a body may be. It returns the condition under which
// it is one, and what else it may be.
func (x *Summaries) giveUpReaders(st *exec.State, body *term.Term, t types.Type) (others []memory.Target, inMemory *term.Term) {
	inMemory = x.M.IsNil(body)
	for _, target := range st.Heap.Explore(memory.View{Direct: true}, x.M.OperandOf(body, t)).Targets {
		if held := x.Plan.Regions.Code(target.Code).Type; held != nil && library.IsReaderInMemory(held) {
			st.Heap.Expose(st.Heap.Explore(memory.View{Shallow: true}, target.Payload).Areas)
			inMemory = x.B.Or(inMemory, x.M.Holds(body, target.Code))
		} else {
			others = append(others, target)
		}
	}
	return others, inMemory
}

// NoteRequestBody records whether a call has made a request from a body in memory.
func (x *Summaries) NoteRequestBody(st *exec.State, params, results []logic.Value) {
	given := params[len(params)-1]
	if !library.IsRequest(results[0].Go) || !library.IsRequestBody(given.Go) || x.Contracts[library.SendRequest] == nil {
		return
	}
	_, inMemory := x.giveUpReaders(st, given.Term, given.Go)
	body := st.Heap.Load(x.fieldOf(results[0].Term, results[0].Go, library.RequestBody))
	x.Promise(st, x.B.Implies(x.B.And(inMemory, x.B.Not(x.M.IsNil(results[0].Term))), x.isInMemory(body)))
}

func (x *Summaries) isInMemory(body *term.Term) *term.Term {
	return x.Uninterpreted("body in memory", types.Typ[types.Bool], body)
}
