package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// callModelled calls a function of the standard library by its model, if it has one.
func (x *run) callModelled(fr *frame, st *state, c *call, fn *ssa.Function) (*state, bool) {
	object := declared(fn)
	if object == nil || slices.ContainsFunc(fn.TypeArgs(), memory.Generic) {
		return nil, false
	}
	if object.FullName() == "runtime.Goexit" {
		return x.goexit(fr, st, x.b.True), true
	}
	model, ok := stdmodel.Lookup(object.FullName(), fn.TypeArgs())
	if !ok {
		return nil, false
	}
	if model.Kind == stdmodel.Body {
		return x.inline(fr, st, x.adapt(c, model.Func, c.args), model.Func, nil), true
	}
	var test *term.Term
	if model.Kind == stdmodel.Around {
		x.watchReads(fr, st, func() { test = x.observe(fr, st, x.adapt(c, model.Func, c.args), model.Func, nil, true) })
	}
	inputs := x.contentsOf(st, c)
	quiet := *c
	quiet.noPanic = model.NoPanic
	st = x.callBySummary(fr, st, &quiet, fn, nil)
	if st == nil {
		return nil, true
	}
	if !x.isSketch() {
		x.watchReads(fr, st, func() { x.promiseModel(fr, st, c, fn, model, test, inputs) })
	}
	return st, true
}

// promiseModel assumes what a model says of the results of a call that has been made.
func (x *run) promiseModel(fr *frame, st *state, c *call, fn *ssa.Function, model stdmodel.Model, test *term.Term, inputs func() []*term.Term) {
	object, results := declared(fn), x.unpack(st.result, c.results)
	if model.Kind == stdmodel.Around {
		x.promise(st, x.observeClosure(fr, st, c, test, termsOf(results)...))
	} else if model.Func != nil {
		x.promise(st, x.observe(fr, st, x.adapt(c, model.Func, slices.Concat(c.args, termsOf(results))), model.Func, nil, false))
	}
	if object.FullName() == "errors.Is" && x.plan.unroll > 0 { // in a run, the system's error may as well be the one that it wraps
		x.promise(st, x.b.Implies(x.b.Eq(x.makerOf(c.args[0]), x.b.Int(0)), x.b.Eq(st.result, x.b.Eq(c.args[0], c.args[1]))))
	}
	for i, result := range results {
		name := fmt.Sprint(object.FullName(), fn.TypeArgs(), i)
		if model.Pure && isError(result.Go) {
			x.promise(st, x.b.Eq(x.m.IsNil(result.Term), x.uninterpreted(name, types.Typ[types.Bool], inputs()...)))
		} else if model.Pure && memory.Is(result.Go, types.IsBoolean|types.IsInteger|types.IsString) {
			x.promise(st, x.b.Eq(result.Term, x.uninterpreted(name, result.Go, inputs()...)))
		}
	}
}

// promise assumes what the library guarantees of a call.
func (x *run) promise(st *state, fact *term.Term) {
	x.assume(st, fact)
	x.ledger.Expect(st.path.cond, fact)
}

// contentsOf returns a function for the values of a call's scalars, strings and byte slices, as they are now.
func (x *run) contentsOf(st *state, c *call) func() []*term.Term {
	heap := st.heap.Clone()
	return func() []*term.Term {
		var contents []*term.Term
		for i, arg := range c.args {
			if isSliceOf(c.types[i], byteType) {
				contents = append(contents, heap.Snapshot(x.m.SliceOf(arg), byteType, x.b.StringSort))
			} else if !memory.HoldsRefs(c.types[i]) {
				contents = append(contents, arg)
			}
		}
		return contents
	}
}

// adapt returns a call of a model. A parameter that stands for a type which the model cannot name is not used.
func (x *run) adapt(c *call, model *ssa.Function, args []*term.Term) *call {
	adapted := *c
	adapted.args, adapted.types, adapted.deferred = slices.Clone(args), nil, false
	for i, param := range model.Params {
		adapted.types = append(adapted.types, param.Type())
		if args[i].Sort != x.m.Sort(param.Type()) {
			adapted.args[i] = x.m.Unknown("unused", param.Type(), memory.Anywhere)
		}
	}
	return &adapted
}

// observe returns the result of a model's function that only reads. With keep, what it allocates stays.
func (x *run) observe(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term, keep bool) *term.Term {
	x.silent++
	panics := len(fr.panics)
	after := x.inline(fr, st.clone(), c, fn, captured)
	x.silent, fr.panics = x.silent-1, fr.panics[:panics]
	if after == nil {
		return x.m.Unknown("unreachable", fn.Signature.Results().At(0).Type(), memory.Anywhere)
	}
	if keep {
		st.heap = after.heap
	}
	return after.result
}

func (x *run) observeClosure(fr *frame, st *state, c *call, closure *term.Term, args ...*term.Term) *term.Term {
	holds := x.m.Choice("holds")
	for _, r := range x.m.Targets(closure) {
		if fn := x.plan.regions.Code(r).Func; fn != nil {
			payload, captured := x.m.Unbox(closure, r), make([]*term.Term, len(fn.FreeVars))
			for i := range captured {
				captured[i] = x.b.Get(payload, 0, i)
			}
			holds = x.b.Ite(x.m.Holds(closure, r), x.observe(fr, st, x.adapt(c, fn, args), fn, captured, false), holds)
		}
	}
	return holds
}

// callInModel calls a function of the models, some of which stand for logic.
func (x *run) callInModel(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term) *state {
	b, name := x.b, ""
	if object := declared(fn); object != nil {
		name = object.Name()
	}
	switch {
	case name == "forall":
		st.result = x.quantify(fr, st, c, true)
	case name == "exists":
		st.result = b.Not(x.quantify(fr, st, c, false))
	case name == "forallKeys" && memory.PlainType(keyType(c.types[0])):
		key := b.Var("k", x.m.Sort(keyType(c.types[0])))
		_, present := st.heap.Lookup(c.args[0], c.types[0], key)
		st.result = b.Forall([]*term.Term{key}, b.Implies(present, x.under(key, func() *term.Term { return x.observeClosure(fr, st, c, c.args[1], key) })))
	case name == "forallKeys":
		st.result = x.m.Choice("holds")
	case name == "same":
		st.result = x.m.Identical(c.args[0], c.args[1], c.types[0])
	case name == "isBare":
		st.result = x.uninterpreted("bare error", c.resultType(), c.args[0])
	case stdmodel.IsOpaque(name):
		st.result = x.uninterpreted("model "+name, c.resultType(), x.contentsOf(st, c)()...)
	case fr.depth > maxDepth:
		x.giveUp("its calls nest too deeply")
	default:
		return x.inline(fr, st, c, fn, captured)
	}
	return st
}

// makerOf numbers the call that made an error, so that those of two calls differ. The library's variables
// and the system's errors have 0.
func (x *run) makerOf(err *term.Term) *term.Term {
	return x.uninterpreted("maker", types.Typ[types.Int], err)
}

// shortRange is the most indices for which a quantifier is spelt out.
const shortRange = 16

// quantify says that a closure yields want at every index of a range.
func (x *run) quantify(fr *frame, st *state, c *call, want bool) *term.Term {
	b, lo, hi := x.b, c.args[0], c.args[1]
	at := func(i *term.Term) *term.Term { return b.Eq(x.observeClosure(fr, st, c, c.args[2], i), b.Bool(want)) }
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

func (x *run) under(variable *term.Term, body func() *term.Term) *term.Term {
	outer := x.m.Binders
	x.m.Binders = append(slices.Clip(outer), variable)
	defer func() { x.m.Binders = outer }()
	return body()
}
