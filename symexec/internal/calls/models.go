package calls

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// callModelled calls a function of the standard library by its model, if it has one.
func (x *Calls) callModelled(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) (*exec.State, bool) {
	object := gossa.Declared(fn)
	if object == nil || slices.ContainsFunc(fn.TypeArgs(), memory.Generic) {
		return nil, false
	}
	known := library.Lookup(object.FullName())
	if known.Primitive == library.Goexit {
		return x.Goexit(fr, st, x.B.True), true
	}
	model, ok := known.Model(fn.TypeArgs())
	if !ok {
		return nil, false
	}
	if model.Kind == stdmodel.Body {
		return x.Inline(fr, st, x.adapt(c, model.Func, c.Args), model.Func, nil), true
	}
	var test *term.Term
	if model.Kind == stdmodel.Around {
		x.threads.Locks.WatchReads(fr, st, func() { test = x.observe(fr, st, x.adapt(c, model.Func, c.Args), model.Func, nil, true) })
	}
	inputs := x.contentsOf(st, c)
	quiet := *c
	quiet.NoPanic = model.NoPanic
	st = x.summaries.CallBySummary(fr, st, &quiet, fn, nil)
	if st == nil {
		return nil, true
	}
	if !x.IsSketch() {
		x.threads.Locks.WatchReads(fr, st, func() { x.promiseModel(fr, st, c, fn, model, test, inputs) })
	}
	return st, true
}

// promiseModel assumes what a model says of the results of a call that has been made.
func (x *Calls) promiseModel(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, model stdmodel.Model, test *term.Term, inputs func() []*term.Term) {
	object, results := gossa.Declared(fn), x.Unpack(st.Result, c.Results)
	if model.Kind == stdmodel.Around {
		x.Promise(st, x.observeClosure(fr, st, c, test, exec.TermsOf(results)...))
	} else if model.Func != nil {
		x.Promise(st, x.observe(fr, st, x.adapt(c, model.Func, slices.Concat(c.Args, exec.TermsOf(results))), model.Func, nil, false))
	}
	if library.Lookup(object.FullName()).Has(library.ComparesErrors) && x.Plan.Unroll > 0 { // in a run, the system's error may as well be the one that it wraps
		x.Promise(st, x.B.Implies(x.B.Eq(x.MakerOf(c.Args[0]), x.B.Int(0)), x.B.Eq(st.Result, x.B.Eq(c.Args[0], c.Args[1]))))
	}
	x.promiseOfErrors(fr, st, c, library.Lookup(object.FullName()), model)
	for i, result := range results {
		name := fmt.Sprint(object.FullName(), fn.TypeArgs(), i)
		if model.Pure && gotype.IsError(result.Go) {
			x.Promise(st, x.B.Eq(x.M.IsNil(result.Term), x.Uninterpreted(name, types.Typ[types.Bool], inputs()...)))
		} else if model.Pure && memory.Is(result.Go, types.IsBoolean|types.IsInteger|types.IsString) {
			x.Promise(st, x.B.Eq(result.Term, x.Uninterpreted(name, result.Go, inputs()...)))
		}
	}
}

// contentsOf returns a function for the values of a call's scalars, strings and byte slices, as they are now.
func (x *Calls) contentsOf(st *exec.State, c *exec.Call) func() []*term.Term {
	heap := st.Heap.Clone()
	return func() []*term.Term {
		var contents []*term.Term
		for i, arg := range c.Args {
			if gotype.IsSliceOf(c.Types[i], gotype.Byte) {
				contents = append(contents, heap.Snapshot(x.M.SliceOf(arg), gotype.Byte, x.B.StringSort))
			} else if !memory.HoldsRefs(c.Types[i]) {
				contents = append(contents, arg)
			}
		}
		return contents
	}
}

// adapt returns a call of a model. A parameter that stands for a type which the model cannot name is not used.
func (x *Calls) adapt(c *exec.Call, model *ssa.Function, args []*term.Term) *exec.Call {
	adapted := *c
	adapted.Args, adapted.Types, adapted.Deferred = slices.Clone(args), nil, false
	for i, param := range model.Params {
		adapted.Types = append(adapted.Types, param.Type())
		if args[i].Sort != x.M.Sort(param.Type()) {
			adapted.Args[i] = x.M.Unknown("unused", param.Type(), memory.Anywhere)
		}
	}
	return &adapted
}

// observe returns the result of a model's function that only reads. With keep, what it allocates stays.
func (x *Calls) observe(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term, keep bool) *term.Term {
	var after *exec.State
	panics := len(fr.Panics)
	x.Evaluate(func() { after = x.Inline(fr, st.Clone(), c, fn, captured) })
	fr.Panics = fr.Panics[:panics]
	if after == nil {
		return x.M.Unknown("unreachable", fn.Signature.Results().At(0).Type(), memory.Anywhere)
	}
	if keep {
		st.Heap = after.Heap
	}
	return after.Result
}

func (x *Calls) observeClosure(fr *exec.Frame, st *exec.State, c *exec.Call, closure *term.Term, args ...*term.Term) *term.Term {
	holds := x.M.Choice("holds")
	for _, r := range x.M.Targets(closure) {
		if fn := x.Plan.Regions.Code(r).Func; fn != nil {
			holds = x.B.Ite(x.M.Holds(closure, r), x.observe(fr, st, x.adapt(c, fn, args), fn, x.capturedBy(closure, r), false), holds)
		}
	}
	return holds
}

// callInModel calls a function of the models, some of which stand for logic.
func (x *Calls) callInModel(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State {
	b, name := x.B, ""
	if object := gossa.Declared(fn); object != nil {
		name = object.Name()
	}
	if after, ok := x.callStreamIntrinsic(fr, st, c, name); ok {
		return after
	}
	switch {
	case name == "forall":
		st.Result = x.quantify(fr, st, c, true)
	case name == "exists":
		st.Result = b.Not(x.quantify(fr, st, c, false))
	case name == "forallKeys" && memory.PlainType(gotype.Key(c.Types[0])):
		key := b.Var("k", x.M.Sort(gotype.Key(c.Types[0])))
		_, present := st.Heap.Lookup(c.Args[0], c.Types[0], key)
		st.Result = b.Forall([]*term.Term{key}, b.Implies(present, x.under(key, func() *term.Term { return x.observeClosure(fr, st, c, c.Args[1], key) })))
	case name == "forallKeys":
		st.Result = x.M.Choice("holds")
	case name == "same":
		st.Result = x.M.Identical(c.Args[0], c.Args[1], c.Types[0])
	case name == "isBare":
		st.Result = x.isBare(c.Args[0])
	case stdmodel.IsOpaque(name):
		st.Result = x.Uninterpreted("model "+name, c.ResultType(), x.contentsOf(st, c)()...)
	case fr.Depth > maxDepth:
		x.GiveUp(fmt.Sprintf("its calls nest past the limit of %d", maxDepth))
	default:
		return x.Inline(fr, st, c, fn, captured)
	}
	return st
}

// shortRange is the most indices for which a quantifier is spelt out.
const shortRange = 16

// quantify says that a closure yields want at every index of a range.
func (x *Calls) quantify(fr *exec.Frame, st *exec.State, c *exec.Call, want bool) *term.Term {
	b, lo, hi := x.B, c.Args[0], c.Args[1]
	at := func(i *term.Term) *term.Term { return b.Eq(x.observeClosure(fr, st, c, c.Args[2], i), b.Bool(want)) }
	if n, ok := b.Sub(hi, lo).IntValue(); ok && n.IsInt64() && n.Int64() <= shortRange {
		all := b.True
		for i := range n.Int64() {
			all = b.And(all, at(b.Add(lo, b.Int(i))))
		}
		return all
	}
	i := b.Var("i", b.IntSort)
	return b.Forall([]*term.Term{i}, b.Implies(b.And(b.LessEq(lo, i), b.Less(i, hi)), x.under(i, func() *term.Term { return at(i) })))
}

func (x *Calls) under(variable *term.Term, body func() *term.Term) *term.Term {
	outer := x.M.Binders
	x.M.Binders = append(slices.Clip(outer), variable)
	defer func() { x.M.Binders = outer }()
	return body()
}
