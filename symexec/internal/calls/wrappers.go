package calls

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A wrapper of the standard library is followed down to its stream, whose methods are then called as if from checked
// code. What else the wrapper does, such as calling a String method, is still taken from its summary.

// A wrapperCall is a call of a real function, for which a model is being executed.
type wrapperCall struct {
	call   *exec.Call
	fn     *ssa.Function
	isIdle bool // what it does between the calls of its stream cannot be seen from there
}

// isWrapper reports whether a function is one that a run may follow to its stream.
func (x *Calls) isWrapper(id effects.ID) bool {
	return !x.IsEvaluating() && library.Lookup(id).Wrapping() != 0 && x.Effects.Std(id) && !x.IsHome(id.Package()) && !x.HasOwnStreamContracts
}

// callWrapper follows a wrapper. It reports false, and does nothing, if it cannot.
func (x *Calls) callWrapper(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	id := effects.IDOf(fn)
	known := library.Lookup(id)
	switch known.Wrapping() {
	case library.FormatsString:
		return x.formatString(fr, st, c, fn), true
	case library.FormatsWrite:
		return x.formatWrite(fr, st, c, fn), true
	case library.FormatsAppend:
		return x.formatAppend(fr, st, c, fn), true
	case library.WritesBinary:
		return x.writeBinary(fr, st, c, fn)
	case library.ReadsBinary:
		return x.readBinary(fr, st, c, fn)
	case library.UsesSession:
		closing := *c
		closing.OnlyOwnCallbacks = true
		return x.summaries.CallBySummary(fr, st, &closing, fn, nil), true
	case library.BySource:
		return x.callSource(fr, st, c, fn)
	case library.Copies:
		if x.isTakenOver(c) {
			return x.callSource(fr, st, c, fn)
		}
	}
	if x.hasOwnOperation(id) || fr.Depth >= maxDepth {
		return nil, false
	}
	if known.Wrapping() == library.Transforms {
		return x.callTransformer(fr, st, c, fn)
	}
	model := known.StreamModel()
	if (model.Kind == stdmodel.Reads || known.ReadyMade() != nil) && c.Ignore != nil && x.OpMethod(library.ReadMethod) == nil { // its reads are no steps
		return nil, false
	}
	return x.callStreamModel(fr, st, c, fn, model), true
}

func (x *Calls) callSource(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	path := effects.IDOf(fn).Package()
	if !x.CanRead(path) {
		return nil, false
	}
	x.Need(path)
	if len(fn.Blocks) == 0 || !x.inlines(fr, st, c, fn, nil) {
		return nil, false
	}
	if effects.IDOf(fn) == library.ReadAtLeast && x.isReaderInMemory(c.Args[0]) {
		peeled := *c
		peeled.Peeled, c = 3, &peeled // one read takes all that there is, the next finds the end, and the third test leaves the loop
	}
	return x.Inline(fr, st, c, fn, nil), true
}

func (x *Calls) isReaderInMemory(stream *term.Term) bool {
	reader, isKnown := x.exactly(stream)
	return isKnown && library.IsReaderInMemory(reader.Go)
}

// hasOwnOperation reports whether the user has made an operation of something inside a wrapper.
// Inside the copy of a file or a connection there are the ready-made ones, which its model performs.
func (x *Calls) hasOwnOperation(id effects.ID) bool {
	if x.ChainToOp(id) == nil || !library.PackageHas(id.Package(), library.OwnsHandles) {
		return x.ChainToOp(id) != nil
	}
	return x.Effects.Search(id, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		if contract := x.Contracts[string(call.Callee)]; catalog.NeedsToken(contract) && !x.ReadyMade[contract] {
			return effects.Found
		}
		return effects.Descend
	}) != nil
}

// isTakenOver reports whether the source of a copy is better than its model: it finds the code that does the copying.
func (x *Calls) isTakenOver(c *exec.Call) bool {
	dst, src := c.Args[0], c.Args[1]
	isHandle := func(r memory.Region) bool { return r == memory.UnknownCode || x.isSystemType(x.Plan.Regions.Code(r)) }
	takers := x.offering(dst, library.CopyMethods[0])
	return x.offers(src, library.CopyMethods[1]) || len(takers) > 0 && !slices.ContainsFunc(x.M.Targets(src), isHandle) ||
		slices.ContainsFunc(takers, func(r memory.Region) bool { return !x.isFollowed(r, library.CopyMethods[0]) })
}

// offering returns the known code, other than a handle, that a stream may hold and that has a method.
func (x *Calls) offering(stream *term.Term, method string) memory.Set {
	return x.M.Targets(stream).Where(func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r)
		return (code.Type != nil || code.Library != nil) && x.MethodIDs(code)[method] != "" && !x.isSystemType(code)
	})
}

func (x *Calls) offers(stream *term.Term, method string) bool {
	return len(x.offering(stream, method)) > 0
}

// isFollowed reports whether some code is known exactly, and has a wrapper's method of this name.
func (x *Calls) isFollowed(r memory.Region, method string) bool {
	code := x.Plan.Regions.Code(r)
	return code.Type != nil && x.isWrapper(x.MethodIDs(code)[method])
}

// takeOver calls ReadFrom or WriteTo on the paths where a stream offers it, and ends the others.
func (x *Calls) takeOver(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	stream, other := c.Args[0], c.Args[2]
	name, _ := c.Args[1].StringValue()
	var outcomes []*exec.State
	for _, r := range x.offering(stream, name) {
		if !x.isFollowed(r, name) { // a file or a connection hands it a wrapper of its own
			x.Unsupported(fr, st, "a copy that may call the "+name+" of one of its streams", "call that method yourself, or copy in a loop of your own")
			break
		}
		var taken *exec.State
		taken, st = x.Split(st, x.M.Holds(stream, r))
		if taken != nil {
			methods := x.MethodsOf(x.Plan.Regions.Code(r).Type)
			method := methods[slices.IndexFunc(methods, func(m *types.Func) bool { return m.Name() == name })]
			outcomes = append(outcomes, x.callCode(fr, taken, x.onStream(c, method, stream, other), r))
		}
		if st == nil {
			break
		}
	}
	return x.Join(outcomes...)
}

// callStreamModel executes a model on the real receiver, which it gets in an interface.
func (x *Calls) callStreamModel(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, model stdmodel.Model) *exec.State {
	args := slices.Clone(c.Args[:len(model.Func.Params)])
	if fn.Signature.Recv() != nil {
		if !library.AcceptsNil(c.Types[0]) {
			st = x.CheckNil(fr, st, args[0])
		}
		args[0] = x.M.Box(args[0], c.Types[0])
	}
	if st == nil {
		return nil
	}
	rest := *c
	st = x.inlineModel(fr, st, wrapperCall{call: &rest, fn: fn}, model.Func, args)
	switch {
	case st == nil:
	case model.Kind == stdmodel.Reads:
		return x.finishReads(fr, st, &rest, fn, x.Unpack(st.Result, model.Func.Signature.Results()))
	case c.Results.Len() == 1 && gotype.IsPointer(c.ResultType()):
		st.Result = x.M.Unbox(st.Result, x.Plan.Regions.OfType(c.ResultType()))
	}
	return st
}

// finishReads applies the summary of a function whose reads have been made, and the model's test of its results if there is one.
func (x *Calls) finishReads(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, modelled []logic.Value) *exec.State {
	c.StreamErrors = x.M.Points(modelled[len(modelled)-1].Term)
	st = x.callBesideStream(fr, st, c, fn)
	if st != nil && len(modelled) > 1 && !x.IsSketch() {
		results := exec.TermsOf(x.Unpack(st.Result, c.Results))
		x.threads.Locks.WatchReads(fr, st, func() { x.Promise(st, x.observeClosure(fr, st, c, modelled[0].Term, results...)) })
	}
	return st
}

func (x *Calls) inlineModel(fr *exec.Frame, st *exec.State, real wrapperCall, model *ssa.Function, args []*term.Term) *exec.State {
	modelled := x.adapt(real.call, model, args)
	modelled.BesideWrapper, modelled.Spared = false, nil
	x.wrappers[modelled] = real
	defer delete(x.wrappers, modelled)
	return x.Inline(fr, st, modelled, model, nil)
}

// typeIn returns the type of this name that a function makes, or nil.
func (x *Calls) typeIn(maker *ssa.Function, name string) types.Type {
	if !token.IsExported(name) {
		return x.StandIn(maker.Object().(*types.Func), name)
	} else if object, ok := maker.Object().Pkg().Scope().Lookup(name).(*types.TypeName); ok {
		return object.Type()
	}
	return nil
}

// callBesideStream applies a wrapper's summary, but for the calls of its stream.
func (x *Calls) callBesideStream(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) *exec.State {
	rest := *c
	rest.BesideStream = true
	return x.summaries.CallBySummary(fr, st, &rest, fn, nil)
}

// onStream returns a call of a method of package io's interfaces, in the place of another call.
func (x *Calls) onStream(c *exec.Call, method *types.Func, stream *term.Term, args ...*term.Term) *exec.Call {
	var common ssa.CallCommon
	if c.Common != nil {
		common = *c.Common // for its position
	}
	signature := method.Signature()
	common.Value, common.Method, common.Args = ssa.NewConst(nil, signature.Recv().Type()), method, nil
	call := &exec.Call{
		Instr: c.Instr, Common: &common, Context: x.Plan.Within(c.Context, "the stream", 0), Callee: stream,
		Args: args, Results: signature.Results(), Ignore: c.Ignore,
	}
	for param := range signature.Params().Variables() {
		call.Types = append(call.Types, param.Type())
	}
	return call
}

// asInLibrary returns a model's call of a stream as the call that the real function makes, and any other call as it is.
func (x *Calls) asInLibrary(c *exec.Call) *exec.Call {
	if !c.Common.IsInvoke() || !stdmodel.Declares(c.Common.Method) {
		return c
	}
	for _, method := range []*types.Func{library.StreamMethod(c.Common.Method.Name()), library.FlushResponse()} {
		if method != nil && method.Name() == c.Common.Method.Name() && method.Signature().Results().Len() == c.Results.Len() {
			return x.onStream(c, method, c.Callee, c.Args...)
		}
	}
	return c
}

// newBytes returns a new slice with some contents.
func (x *Calls) newBytes(st *exec.State, c *exec.Call, contents *term.Term) *term.Term {
	length, capacity := x.B.Len(contents), x.M.Count("cap", gotype.Byte)
	x.Ledger.Grant(st.Path.Cond, x.B.LessEq(length, capacity))
	base := st.Heap.Allocate(x.Plan.Regions.Object(x.Plan.Within(c.Context, "the bytes", 0)))
	slice := memory.Slice{Base: base, Offset: x.B.Int(0), Len: length, Cap: capacity}
	st.Heap.Fill(slice, gotype.Byte, func(i *term.Term) *term.Term { return x.B.At(contents, i) }, x.B.True)
	return x.M.MakeSlice(slice)
}

// writeOnce calls Write on a call's first argument. The library uses the buffer again, so a writer that keeps it knows nothing of it.
func (x *Calls) writeOnce(fr *exec.Frame, st *exec.State, c *exec.Call, contents *term.Term) *exec.State {
	write := x.onStream(c, library.StreamMethod(library.WriteMethod), c.Args[0], x.newBytes(st, c, contents))
	st = x.Call(fr, st, write)
	if st != nil {
		x.recycle(st, write)
	}
	return st
}

// recycle makes the buffer that is a call's first argument unknown from now on.
func (x *Calls) recycle(st *exec.State, c *exec.Call) {
	st.Heap.Expose(st.Heap.Explore(memory.View{}, x.M.OperandOf(c.Args[0], c.Types[0])).Areas)
}

// callStreamIntrinsic carries out a helper of the models of streams. It reports false for any other function.
func (x *Calls) callStreamIntrinsic(fr *exec.Frame, st *exec.State, c *exec.Call, name string) (*exec.State, bool) {
	switch name {
	case "field", "fixedField", "loadField", "storeField", "claim":
		return x.useField(fr, st, c, name), true
	case "unknown":
		st.Result = x.M.Unknown("unknown", c.ResultType(), memory.SetOf(memory.Nil, memory.Shared, memory.HarmlessCode))
	case "demand":
		var broken *exec.State
		st, broken = x.Split(st, c.Args[0])
		if broken != nil {
			x.Unsupported(fr, broken, "a stream that may take fewer bytes than it is given with no error, or that uses the wrapper round it,",
				"let its Write return an error where it returns less than the length of its argument")
		}
		if st != nil {
			st.Result = x.M.Zero(c.Results)
		}
	case "recycle":
		x.recycle(st, c)
		st.Result = x.M.Zero(c.Results)
	case "allocated":
		return x.allocateWrapper(fr, st, c), true
	case "someError":
		st.Result = x.someError(st, c)
	case "endOfStream":
		st.Result = x.endOfStream(fr, st, c)
	case "offers":
		method, _ := c.Args[1].StringValue()
		st.Result = x.B.Bool(x.offers(c.Args[0], method))
	case "takeOver":
		return x.takeOver(fr, st, c), true
	case "demandUnknownType":
		if slices.ContainsFunc(x.M.Targets(c.Args[0]), func(r memory.Region) bool { return x.MethodIDs(x.Plan.Regions.Code(r)) != nil }) {
			x.Unsupported(fr, st, x.NameIn(x.wrapperAround(fr).fn.String())+" on a wrapper", "give it the response that the handler was given")
		}
		st.Result = x.M.Zero(c.Results)
	case "itself":
		return x.doOwnWork(fr, st, c), true
	default:
		return nil, false
	}
	return st, true
}

func (x *Calls) wrapperAround(fr *exec.Frame) wrapperCall {
	for x.wrappers[fr.Call].fn == nil {
		fr = fr.Caller
	}
	return x.wrappers[fr.Call]
}

func (x *Calls) doOwnWork(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	wrapper := x.wrapperAround(fr)
	if wrapper.isIdle {
		st.Result = x.M.Zero(c.ResultType())
		return st
	}
	work := *wrapper.call
	work.Context, work.Deferred = c.Context, false
	st = x.callBesideStream(fr, st, &work, wrapper.fn)
	if st != nil && !gotype.IsError(work.ResultType()) {
		st.Result = x.M.Zero(c.ResultType())
	}
	return st
}

func (x *Calls) someError(st *exec.State, c *exec.Call) *term.Term {
	err := x.M.Unknown("err", c.ResultType(), memory.SetOf(memory.Nil, memory.Shared, memory.HarmlessCode))
	x.Promise(st, x.B.Not(x.M.IsNil(err)))
	return err
}

// endOfStream returns io.EOF. A program need not import io, whose source is then needed.
func (x *Calls) endOfStream(fr *exec.Frame, st *exec.State, c *exec.Call) *term.Term {
	pkg, path := x.wrapperAround(fr).fn.Object().Pkg(), effects.ID(library.ReadFull).Package()
	if pkg.Path() != path {
		if !x.CanRead(path) {
			return x.someError(st, c)
		}
		x.Need(path)
		pkg = x.FuncOf(library.ReadFull).Pkg.Pkg
	}
	return x.FixedValue(pkg.Scope().Lookup(library.EndOfStream).(*types.Var))
}

func (x *Calls) allocateWrapper(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	name, _ := c.Args[0].StringValue()
	fn := x.wrapperAround(fr).fn
	t := x.typeIn(fn, name)
	if t == nil {
		x.unsupportedRelease(fr, st, fn)
		return nil
	}
	st.Result = x.M.Box(st.Heap.Allocate(x.RegionHere(fr)), types.NewPointer(t))
	return st
}

// A variable is an address, with the type of what lies there.
type variable struct {
	address *term.Term
	t       types.Type
}

// fieldNamed returns a field of a library's struct, for the use of a model that stands for the library's code.
func (x *Calls) fieldNamed(st *exec.State, record variable, name string) (variable, bool) {
	fields := memory.Fields(record.t)
	at := slices.IndexFunc(fields, func(field *types.Var) bool { return field.Name() == name })
	if at < 0 {
		return variable{}, false
	}
	field := variable{x.M.FieldAddress(record.address, record.t, at), fields[at].Type()}
	x.threads.ExposeLibraryField(st, record.t, at, func() memory.Operand { return x.M.OperandOf(field.address, types.NewPointer(field.t)) })
	return field, true
}

// useField carries out a model's use of a field of the real value, which it names by a path. Another release of Go may not have it.
func (x *Calls) useField(fr *exec.Frame, st *exec.State, c *exec.Call, use string) *exec.State {
	real := x.wrapperAround(fr)
	wrapper, _ := x.exactly(c.Args[0])
	path, _ := c.Args[1].StringValue()
	at, found := variable{wrapper.Term, memory.Elem(wrapper.Go)}, true
	for i, name := range strings.Split(path, ".") {
		if i > 0 {
			at = variable{x.threads.Read(fr, st, at.address, at.t), memory.Elem(at.t)}
			st = x.CheckNil(fr, st, at.address)
		}
		if st == nil {
			return nil
		}
		at, found = x.fieldNamed(st, at, name)
		if !found {
			break
		} else if use == "fixedField" {
			real.call.Spared = slices.Concat(real.call.Spared, x.M.Cells(at.address, at.t))
		}
	}
	switch {
	case found && use == "loadField" && memory.IsInterface(at.t):
		st.Result = x.threads.Read(fr, st, at.address, at.t)
	case found && use == "storeField" && memory.IsInterface(at.t):
		st.Heap.Store(at.address, at.t, c.Args[2], x.B.True)
		st.Result = x.M.Zero(c.Results)
		return x.threads.SettleWrites(fr, st)
	case found && use == "claim" && types.Identical(at.t, wrapper.Go):
		owner := x.threads.Read(fr, st, at.address, at.t)
		st.Heap.Store(at.address, at.t, wrapper.Term, x.M.IsNil(owner))
		st.Result = x.B.Or(x.M.IsNil(owner), x.B.Eq(owner, wrapper.Term))
		return x.threads.SettleWrites(fr, st)
	case found && gotype.IsPointer(c.ResultType()) && len(memory.Fields(at.t)) == 0 && x.M.ClassOf(at.t) == x.M.ClassOf(memory.Elem(c.ResultType())):
		st.Result = at.address
	default:
		x.unsupportedRelease(fr, st, real.fn)
		return nil
	}
	return st
}

func (x *Calls) unsupportedRelease(fr *exec.Frame, st *exec.State, fn *ssa.Function) {
	x.Unsupported(fr, st, x.NameIn(fn.String())+" of this release of Go", "move the call into a function with //igloo:performs")
}
