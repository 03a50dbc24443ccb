package calls

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/format"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// What fmt.Errorf or errors.Join has wrapped never changes. So a search of such an error is a search of those inside it.

// A wrappedError is one that the run has made, with all that it wraps.
type wrappedError struct {
	outer, when *term.Term
	inner       []*term.Term
}

// promiseOfErrors notes what a call has wrapped, or assumes what it has found.
func (x *Calls) promiseOfErrors(fr *exec.Frame, st *exec.State, c *exec.Call, known library.Function, model stdmodel.Model) {
	switch {
	case x.IsEvaluating():
	case known.Has(library.WrapsErrors):
		x.noteWrapped(fr, st, c)
	case known.Has(library.ComparesErrors) && len(x.wrappersIn(c.Args[0])) > 0:
		x.promiseIs(fr, st, c, model)
	case known.Has(library.FindsError) && len(c.Args) == 1:
		results := x.Unpack(st.Result, c.Results)
		x.promiseAs(st, c.Args[0], results[0].Go, results[0].Term, results[1].Term)
	case known.Has(library.FindsError):
		if target, isExact := x.exactly(c.Args[1]); isExact && gotype.IsPointer(target.Go) {
			t := memory.Elem(target.Go)
			x.promiseAs(st, c.Args[0], t, x.threads.Read(fr, st, target.Term, t), st.Result)
		}
	}
}

func (x *Calls) noteWrapped(fr *exec.Frame, st *exec.State, c *exec.Call) {
	last := len(c.Args) - 1
	list := x.M.SliceOf(c.Args[last])
	count, isKnown := list.Len.IntValue()
	if !isKnown || !count.IsInt64() || count.Int64() > maxOperands {
		return
	}
	wraps := slices.Repeat([]bool{true}, int(count.Int64()))
	if last > 0 {
		text, isConstant := c.Args[0].StringValue()
		wraps, isKnown = format.Wraps(text, len(wraps))
		if !isConstant || !isKnown {
			return
		}
	}
	wrapped := wrappedError{outer: st.Result, when: st.Path.Cond}
	for i := range wraps {
		if wraps[i] {
			wrapped.inner = append(wrapped.inner, x.threads.Read(fr, st, x.M.SliceAddress(list, x.B.Int(int64(i))), memory.Elem(c.Types[last])))
		}
	}
	x.wrapped = append(x.wrapped, wrapped)
}

// wrappersIn returns the errors of the run's own making that a term may be.
func (x *Calls) wrappersIn(err *term.Term) []wrappedError {
	if len(x.wrapped) == 0 {
		return nil
	}
	named := map[*term.Term]bool{}
	term.Walk(x.M.Tag(err), func(sub *term.Term) bool {
		named[sub] = true
		return true
	})
	return slices.DeleteFunc(slices.Clone(x.wrapped), func(w wrappedError) bool { return !named[x.M.Tag(w.outer)] })
}

// endsChain says that an error has a known type with none of the methods by which a search goes on.
func (x *Calls) endsChain(err *term.Term) *term.Term {
	ends := x.B.Or(x.M.IsNil(err), x.isBare(err))
	for _, r := range x.M.Targets(err) {
		code := x.Plan.Regions.Code(r)
		if code.Type != nil && !slices.ContainsFunc(library.ChainMethods(), func(name string) bool { return x.MethodIDs(code)[name] != "" }) {
			ends = x.B.Or(ends, x.M.Holds(err, r))
		}
	}
	return ends
}

func (x *Calls) isBare(err *term.Term) *term.Term {
	return x.Uninterpreted("bare error", types.Typ[types.Bool], err)
}

func (x *Calls) promiseIs(fr *exec.Frame, st *exec.State, c *exec.Call, model stdmodel.Model) {
	b, target, outcomes := x.B, c.Args[1], map[*term.Term]*term.Term{}
	var search func(err *term.Term) *term.Term
	search = func(err *term.Term) *term.Term {
		if outcomes[err] != nil {
			return outcomes[err]
		}
		is := x.M.Choice("is")
		outcomes[err] = is
		equal, mayPanic := x.M.Equal(err, target, c.Types[1])
		facts := []*term.Term{
			b.Implies(b.And(is, x.endsChain(err)), b.Or(equal, mayPanic)),
			x.observe(fr, st, x.adapt(c, model.Func, []*term.Term{err, target, is}), model.Func, nil, false),
		}
		for _, w := range x.wrappersIn(err) {
			inside := b.Eq(w.outer, target)
			for _, inner := range w.inner {
				inside = b.Or(inside, search(inner))
			}
			facts = append(facts, b.Implies(b.And(w.when, b.Eq(err, w.outer)), b.Eq(is, inside)))
		}
		x.Promise(st, b.Or(x.M.IsNil(target), b.And(facts...)))
		return is
	}
	x.Promise(st, b.Eq(st.Result, search(c.Args[0])))
}

// promiseAs ties what a search for a concrete type has found to the first error of that type.
func (x *Calls) promiseAs(st *exec.State, err *term.Term, t types.Type, stored, isFound *term.Term) {
	if memory.IsInterface(t) || memory.Generic(t) {
		return
	}
	type outcome struct{ isFound, value *term.Term }
	b, outcomes := x.B, map[*term.Term]outcome{}
	var search func(err *term.Term) outcome
	search = func(err *term.Term) outcome {
		if known, ok := outcomes[err]; ok {
			return known
		}
		own, matches := outcome{x.M.Choice("found"), x.M.Symbol("found", x.M.Sort(t))}, x.M.Holds(err, x.Plan.Regions.OfType(t))
		outcomes[err] = own
		facts := []*term.Term{b.Implies(b.And(own.isFound, x.endsChain(err)), matches), b.Implies(x.isBare(err), b.Not(own.isFound))}
		if x.M.Targets(err).Has(x.Plan.Regions.OfType(t)) {
			facts = append(facts, b.Implies(matches, b.And(own.isFound, b.Eq(own.value, x.M.Unbox(err, x.Plan.Regions.OfType(t))))))
		}
		for _, w := range x.wrappersIn(err) {
			first := outcome{b.False, own.value}
			for _, inner := range slices.Backward(w.inner) {
				found := search(inner)
				first = outcome{b.Or(found.isFound, first.isFound), b.Ite(found.isFound, found.value, first.value)}
			}
			facts = append(facts, b.Implies(b.And(w.when, b.Eq(err, w.outer)), b.And(b.Eq(own.isFound, first.isFound), b.Eq(own.value, first.value))))
		}
		x.Promise(st, b.And(facts...))
		return own
	}
	all := search(err)
	x.Promise(st, b.And(b.Eq(isFound, all.isFound), b.Implies(isFound, b.Eq(stored, all.value))))
}
