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

// A compressor, an encoder or a decoder is a value of its real type, of which only the stream and one error are kept up.
// So a summary finds the stream in it, and forgets both where it may change them.

// A transformerCall is one call of a maker or a method of a library.Transformer.
type transformerCall struct {
	*Calls
	library.Transformer
	fr      *exec.Frame
	c       *exec.Call
	fn      *ssa.Function
	wrapper variable
	kept    []memory.Cell // of the fields that are kept up, and of those on the way to them
}

func (x *Calls) callTransformer(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	t, _ := library.Lookup(effects.IDOf(fn)).Transformer()
	own := *c
	k := &transformerCall{Calls: x, Transformer: t, fr: fr, c: &own, fn: fn}
	var record types.Type
	if fn.Signature.Recv() == nil {
		record = x.typeIn(fn, t.Type)
	} else {
		record = memory.Elem(c.Types[0])
	}
	if record == nil || !x.CanRead(k.bufferMaker().Package()) || c.Ignore != nil && x.OpMethod(t.Direction()) == nil || k.passesContractBy() {
		return nil, false
	}
	if fn.Signature.Recv() == nil {
		k.wrapper = variable{st.Heap.Allocate(k.region("the wrapper")), record}
	} else {
		k.wrapper = variable{c.Args[0], record}
		if !k.hasNoHooks(st) {
			return nil, false
		}
		st = x.CheckNil(fr, st, c.Args[0])
	}
	if st != nil && k.starts() {
		st = k.start(st)
	}
	st, failed := k.move(st)
	if st == nil {
		return nil, true
	}
	if k.starts() {
		return k.finishStart(st), true
	}
	return k.finish(st, failed), true
}

// passesContractBy reports whether the user has made an operation of a further method that the stream may have.
func (k *transformerCall) passesContractBy() bool {
	return slices.ContainsFunc(strings.Fields(k.Uses), func(name string) bool {
		return library.StreamMethod(name) == nil && k.OpMethod(name) != nil && !k.ReadyMade[k.OpMethod(name)]
	})
}

// starts reports whether the call gives the wrapper a stream.
func (k *transformerCall) starts() bool {
	return k.fn.Signature.Recv() == nil || k.fn.Name() == library.ResetMethod
}

// isIdle reports whether the call changes nothing but the wrapper between two calls of the stream.
func (k *transformerCall) isIdle() bool {
	return k.starts() || !slices.ContainsFunc(k.Effects.Lookup(effects.IDOf(k.fn)).Params[1:], func(p effects.Param) bool { return p.Written || len(p.Callback) > 0 })
}

func (k *transformerCall) bufferMaker() effects.ID {
	return effects.ID(library.NewBuffered[k.Direction()])
}

func (k *transformerCall) region(name any) memory.Region {
	return k.Plan.Regions.Object(k.Plan.Within(k.c.Context, name, 0))
}

func (k *transformerCall) hasNoHooks(st *exec.State) bool {
	for name := range strings.FieldsSeq(k.Hooks) {
		hook, found := k.fieldNamed(st, k.wrapper, name)
		if !found || k.M.IsNil(st.Heap.Load(hook.address, hook.t)) != k.B.True {
			return false
		}
		k.keep(hook)
	}
	return true
}

func (k *transformerCall) keep(v variable) { k.kept = append(k.kept, k.M.Cells(v.address, v.t)...) }

// start gives the wrapper its stream. What the program can see of its other fields is unknown.
func (k *transformerCall) start(st *exec.State) *exec.State {
	at := slices.IndexFunc(k.c.Types, memory.IsInterface)
	own := k.Plan.Regions.Group(k.Plan.Within(k.c.Context, "its fields", 0))
	st.Heap.AllocateUnknown(own, memory.SetOf(memory.Nil, own))
	for i, field := range memory.Fields(k.wrapper.t) {
		if field.Exported() && !library.Lists(k.Hooks, field.Name()) {
			value := k.M.Unknown(field.Name(), field.Type(), memory.SetOf(memory.Nil, own))
			st.Heap.Store(k.M.FieldAddress(k.wrapper.address, k.wrapper.t, i), field.Type(), value, k.B.True)
		}
	}
	st, stream := k.find(st, k.Stream, true)
	st, failure := k.find(st, k.Failure, false)
	if st == nil {
		return nil
	}
	st.Heap.Store(stream.address, stream.t, k.c.Args[at], k.B.True)
	st.Heap.Store(failure.address, failure.t, k.M.Zero(failure.t), k.B.True)
	return k.threads.SettleWrites(k.fr, st)
}

// find returns the interface at the end of a path. With anew, it allocates all that lies on the way.
func (k *transformerCall) find(st *exec.State, path string, anew bool) (*exec.State, variable) {
	at, names := k.wrapper, strings.Split(path, ".")
	for i := 0; st != nil && i < len(names); i++ {
		field, found := k.fieldNamed(st, at, names[i])
		if !found {
			break
		}
		isLast := i == len(names)-1
		if _, isStruct := memory.Under(field.t).(*types.Struct); isStruct {
			at = field
			continue
		}
		k.keep(field)
		if anew && !(isLast && memory.IsInterface(field.t)) {
			st.Heap.Store(field.address, field.t, k.allocateFor(st, field.t, names[i]), k.B.True)
		}
		value := k.threads.Read(k.fr, st, field.address, field.t)
		switch {
		case gotype.IsPointer(field.t):
			st, at = k.CheckNil(k.fr, st, value), variable{value, memory.Elem(field.t)}
		case !memory.IsInterface(field.t):
			return st, variable{k.M.SliceAddress(k.M.SliceOf(value), k.B.Int(0)), memory.Elem(field.t)}
		case !isLast && k.M.Holds(value, k.Plan.Regions.OfType(k.bufferType())) == k.B.True:
			at = variable{k.M.Unbox(value, k.Plan.Regions.OfType(k.bufferType())), memory.Elem(k.bufferType())}
		default: // with another buffer in it, that is the stream
			return st, field
		}
	}
	if st != nil {
		k.unsupportedRelease(k.fr, st, k.fn)
	}
	return nil, variable{}
}

func (k *transformerCall) bufferType() types.Type {
	k.Need(k.bufferMaker().Package())
	return k.FuncOf(k.bufferMaker()).Signature.Results().At(0).Type()
}

// allocateFor returns a pointer to a new object, a slice of one, or a new buffer in an interface.
func (k *transformerCall) allocateFor(st *exec.State, t types.Type, name string) *term.Term {
	object := st.Heap.Allocate(k.region("the field " + name))
	switch {
	case gotype.IsPointer(t):
		return object
	case memory.IsInterface(t):
		return k.M.Box(object, k.bufferType())
	}
	return k.M.MakeSlice(memory.Slice{Base: object, Offset: k.B.Int(0), Len: k.B.Int(1), Cap: k.B.Int(1)})
}

// move makes the calls of the stream. It returns the error that the call must report, or for a reader one that it may.
func (k *transformerCall) move(st *exec.State) (_ *exec.State, failed *term.Term) {
	st, stream := k.find(st, k.Stream, false)
	st, failure := k.find(st, k.Failure, false)
	if st == nil {
		return nil, nil
	}
	under := k.threads.Read(k.fr, st, stream.address, stream.t)
	if plain := library.StreamMethod(k.Direction()).Signature().Recv().Type(); k.M.ClassOf(stream.t) != k.M.ClassOf(plain) { // which the model reads
		stream.address = st.Heap.Allocate(k.region("the stream"))
		st.Heap.Store(stream.address, plain, under, k.B.True)
	}
	uses := func(method string) bool { return library.Lists(k.Uses, method) && k.offers(under, method) }
	// Where it shares the program's own buffer, the program can reset that, and the failure with it.
	flushes := uses(library.FlushMethod)
	model, args := stdmodel.TransformedReads(), []*term.Term{stream.address, failure.address, k.B.Bool(uses(library.ReadByteMethod))}
	if k.Direction() == library.WriteMethod {
		takesStrings := k.B.Bool(library.Lists(k.Uses, library.WriteStringMethod))
		model, args = stdmodel.TransformedWrites(), append(args[:2], takesStrings, k.B.Bool(flushes), k.B.Bool(k.Stops && !flushes))
	}
	failed = k.M.Zero(failure.t)
	if library.Lists(k.Moves, k.fn.Name()) {
		st = k.inlineModel(k.fr, st, wrapperCall{k.ownWork(), k.fn, k.isIdle()}, model, args)
		if st == nil {
			return nil, nil
		}
		failed = st.Result
	}
	if library.Lists(k.Reports, k.fn.Name()) && !flushes {
		failed = k.B.Ite(k.M.IsNil(failed), k.threads.Read(k.fr, st, failure.address, failure.t), failed)
	}
	k.c.StreamErrors = k.M.Points(failed).Union(k.M.Points(k.threads.Read(k.fr, st, failure.address, failure.t)))
	return st, failed
}

// ownWork returns the call whose summary stands for all but the stream.
func (k *transformerCall) ownWork() *exec.Call {
	work := *k.c
	work.BesideWrapper, work.Spared = true, k.kept
	return &work
}

func (k *transformerCall) finishStart(st *exec.State) *exec.State {
	if k.Effects.Lookup(effects.IDOf(k.fn)).MayPanic {
		st = k.MayFail(k.fr, st, k.NameIn(k.fn.String())+" is not known to be free of panics")
	}
	if st == nil {
		return nil
	}
	var results []*term.Term
	for v := range k.c.Results.Variables() {
		switch t := v.Type(); {
		case gotype.IsError(t):
			results = append(results, k.M.Unknown("err", t, k.c.StreamErrors.With(memory.Nil, memory.Shared, memory.HarmlessCode)))
		case memory.IsInterface(t):
			results = append(results, k.M.Box(k.wrapper.address, types.NewPointer(k.wrapper.t)))
		default:
			results = append(results, k.wrapper.address)
		}
	}
	if len(results) < 2 {
		st.Result = k.Pack(results, k.c.Results)
		return st
	}
	// The two ways are two states, so that the wrapper is known exactly once its error has been tested.
	made, refused := k.Split(st, k.M.IsNil(results[1]))
	if made != nil {
		made.Result = k.Pack(results, k.c.Results)
	}
	if refused != nil {
		refused.Result = k.Pack([]*term.Term{k.M.Zero(k.c.Results.At(0).Type()), results[1]}, k.c.Results)
	}
	return k.Join(made, refused)
}

// finish applies the method's summary, and ties its results to the stream's.
func (k *transformerCall) finish(st *exec.State, failed *term.Term) *exec.State {
	st = k.callBesideStream(k.fr, st, k.ownWork(), k.fn)
	if st == nil {
		return nil
	}
	if !k.hasNoHooks(st) {
		k.Unsupported(k.fr, st, "a decoder whose hooks its callbacks may change", "move the call into a function with //igloo:performs")
	}
	b, results := k.B, k.Unpack(st.Result, k.c.Results)
	if len(results) == 0 {
		return st
	}
	isOK := k.M.IsNil(results[len(results)-1].Term)
	if k.Direction() == library.WriteMethod {
		k.Promise(st, b.Implies(isOK, k.M.IsNil(failed)))
	}
	if k.fn.Name() == k.Direction() && gotype.IsSliceOf(k.c.Types[len(k.c.Types)-1], gotype.Byte) {
		n, size := results[0].Term, k.M.SliceOf(k.c.Args[1]).Len
		isWhole := b.Or(b.Bool(k.Direction() == library.ReadMethod), b.Not(isOK), b.Eq(n, size))
		k.Promise(st, b.And(b.LessEq(b.Int(0), n), b.LessEq(n, size), isWhole))
	}
	return st
}
