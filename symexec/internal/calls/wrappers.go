package calls

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A wrapper of the standard library is followed down to its stream, whose methods are then called as if from checked
// code. What else the wrapper does, such as calling a String method, is still taken from its summary.

// A wrapperCall is a call of a real function, for which a model is being executed.
type wrapperCall struct {
	call *exec.Call
	fn   *ssa.Function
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
	case library.WritesBinary:
		return x.writeBinary(fr, st, c, fn)
	case library.ReadsBinary:
		return x.readBinary(fr, st, c, fn)
	case library.EndsSession:
		closing := *c
		closing.OnlyOwnCallbacks = true
		return x.summaries.CallBySummary(fr, st, &closing, fn, nil), true
	case library.BySource:
		return x.callSource(fr, st, c, fn)
	case library.Copies:
		if x.mayTakeOver(c, 0) || x.mayTakeOver(c, 1) {
			return x.callSource(fr, st, c, fn)
		}
	}
	if x.ChainToOp(id) != nil || fr.Depth >= maxDepth { // the user has made an operation of something inside it
		return nil, false
	}
	model := known.StreamModel()
	if model.Kind == stdmodel.Reads && c.Ignore != nil && x.OpMethod(library.ReadMethod) == nil { // its reads are no steps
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
	return x.Inline(fr, st, c, fn, nil), true
}

// mayTakeOver reports whether one side of a copy may be known code, other than a handle, that does the copying itself.
func (x *Calls) mayTakeOver(c *exec.Call, side int) bool {
	return slices.ContainsFunc(x.M.Targets(c.Args[side]), func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r)
		return (code.Type != nil || code.Library != nil) && x.MethodIDs(code)[library.CopyMethods[side]] != "" && !x.isSystemType(code)
	})
}

// callStreamModel executes a model on the real receiver, which it gets in an interface.
func (x *Calls) callStreamModel(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, model stdmodel.Model) *exec.State {
	args := slices.Clone(c.Args[:len(model.Func.Params)])
	if fn.Signature.Recv() != nil {
		st = x.CheckNil(fr, st, args[0])
		args[0] = x.M.Box(args[0], c.Types[0])
	}
	if st == nil {
		return nil
	}
	modelled := x.adapt(c, model.Func, args)
	x.wrappers[modelled] = wrapperCall{c, fn}
	defer delete(x.wrappers, modelled)
	st = x.Inline(fr, st, modelled, model.Func, nil)
	switch {
	case st == nil:
	case model.Kind == stdmodel.Reads:
		rest := *c
		rest.StreamErrors = x.M.Points(st.Result)
		return x.callBesideStream(fr, st, &rest, fn)
	case c.Results.Len() == 1 && gotype.IsPointer(c.ResultType()):
		st.Result = x.M.Unbox(st.Result, x.Plan.Regions.OfType(c.ResultType()))
	}
	return st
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
	return &exec.Call{
		Instr: c.Instr, Common: &common, Context: x.Plan.Within(c.Context, "the stream", 0), Callee: stream,
		Args: args, Types: []types.Type{signature.Params().At(0).Type()}, Results: signature.Results(), Ignore: c.Ignore,
	}
}

// asInLibrary returns a model's call of a stream as the call that the real function makes, and any other call as it is.
func (x *Calls) asInLibrary(c *exec.Call) *exec.Call {
	if !c.Common.IsInvoke() || !stdmodel.Declares(c.Common.Method) || library.StreamMethod(c.Common.Method.Name()) == nil {
		return c
	}
	return x.onStream(c, library.StreamMethod(c.Common.Method.Name()), c.Callee, c.Args...)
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
	case "field":
		return x.fieldOfWrapper(fr, st, c), true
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
		st.Result = x.M.Box(st.Heap.Allocate(x.RegionHere(fr)), x.wrapperAround(fr).call.ResultType())
	case "endOfStream":
		st.Result = x.FixedValue(x.wrapperAround(fr).fn.Object().Pkg().Scope().Lookup(library.EndOfStream).(*types.Var))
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
	work := *wrapper.call
	work.Context, work.Deferred = c.Context, false
	st = x.callBesideStream(fr, st, &work, wrapper.fn)
	if st != nil && !gotype.IsError(work.ResultType()) {
		st.Result = x.M.Zero(c.ResultType())
	}
	return st
}

// fieldOfWrapper finds a field of the real receiver by its path. Another release of Go may not have it.
func (x *Calls) fieldOfWrapper(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	receiver := x.wrapperAround(fr)
	t := receiver.call.ResultType()
	if receiver.fn.Signature.Recv() != nil {
		t = receiver.call.Types[0]
	}
	pointer := x.M.Unbox(c.Args[0], x.Plan.Regions.OfType(t))
	path, _ := c.Args[1].StringValue()
	for i, name := range strings.Split(path, ".") {
		if i > 0 {
			pointer = x.threads.Read(fr, st, pointer, memory.Elem(t))
			st, t = x.CheckNil(fr, st, pointer), memory.Elem(t)
		}
		if st == nil {
			return nil
		}
		record := memory.Elem(t)
		at := slices.IndexFunc(memory.Fields(record), func(field *types.Var) bool { return field.Name() == name })
		if at < 0 {
			break
		}
		pointer, t = x.M.FieldAddress(pointer, record, at), types.NewPointer(memory.Fields(record)[at].Type())
		x.threads.ExposeLibraryField(st, record, at, func() memory.Operand { return x.M.OperandOf(pointer, t) })
	}
	if _, isStruct := memory.Under(memory.Elem(t)).(*types.Struct); isStruct || x.M.ClassOf(memory.Elem(t)) != x.M.ClassOf(memory.Elem(c.ResultType())) {
		x.Unsupported(fr, st, x.NameIn(receiver.fn.String())+" of this release of Go", "move the call into a function with //igloo:performs")
		return nil
	}
	st.Result = pointer
	return st
}
