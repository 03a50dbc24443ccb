package calls

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A sort by the program's own function leaves the same elements. It orders them only if that function is a strict weak
// order, and depends on nothing that the sort moves but the two elements that it is asked about.

// A sortCall is one call of sort.Slice, slices.SortFunc or the like.
type sortCall struct {
	*Calls
	fr     *exec.Frame
	c      *exec.Call
	slice  memory.Slice
	elem   types.Type
	before *memory.Heap
	start  int
}

// beginSort returns nil unless the slice's type is known, and the function is the program's own and only reads.
func (x *Calls) beginSort(fr *exec.Frame, st *exec.State, c *exec.Call) *sortCall {
	sorted, isExact := logic.Value{Term: c.Args[0], Go: c.Types[0]}, true
	if memory.IsInterface(sorted.Go) {
		sorted, isExact = x.exactly(sorted.Term)
	}
	targets := x.M.Targets(c.Args[1])
	if x.IsEvaluating() || x.IsSketch() || !isExact || memory.Generic(sorted.Go) || len(targets) != 1 {
		return nil
	}
	list, isSlice := memory.Under(sorted.Go).(*types.Slice)
	fn := x.Plan.Regions.Code(targets[0]).Func
	if !isSlice || fn == nil || !x.HasOwnBody(fn) || x.MustExecute(fn) || !x.changesNothing(effects.IDOf(fn)) {
		return nil
	}
	return &sortCall{x, fr, c, x.M.SliceOf(sorted.Term), list.Elem(), st.Heap.Clone(), x.M.Tick()}
}

func (x *Calls) changesNothing(id effects.ID) bool {
	summary := x.Effects.Lookup(id)
	return summary != nil && !summary.WritesGlobals && !x.Effects.MayDoIO(id) && !x.MayReclaim(id) &&
		!slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return p.Written || p.Kept || len(p.Callback) > 0 })
}

func (k *sortCall) promise(st *exec.State) {
	b := k.B
	k.Promise(st, b.And(k.isDrawn(st.Heap, k.before), k.isDrawn(k.before, st.Heap)))
	i, j := k.M.Symbol("i", b.IntSort), k.M.Symbol("j", b.IntSort)
	order := k.order(st, i, j)
	if order == nil {
		return
	}
	less := func(p, q *term.Term) *term.Term { return b.Subst(order, map[*term.Term]*term.Term{i: p, j: q}) }
	// If it is no strict weak order, some three elements show that.
	p, q, r := k.M.Symbol("p", b.IntSort), k.M.Symbol("q", b.IntSort), k.M.Symbol("r", b.IntSort)
	isBroken := b.And(k.isIndex(p), k.isIndex(q), k.isIndex(r), less(p, r), b.Or(less(r, p), b.Not(b.Or(less(p, q), less(q, r)))))
	early, late := b.Var("i", b.IntSort), b.Var("j", b.IntSort)
	isPair := b.And(k.isIndex(early), k.isIndex(late), b.Less(early, late))
	k.Promise(st, b.Or(isBroken, b.Forall([]*term.Term{early, late}, b.Implies(isPair, b.Not(less(late, early))))))
}

func (k *sortCall) isIndex(i *term.Term) *term.Term {
	return k.B.And(k.B.LessEq(k.B.Int(0), i), k.B.Less(i, k.slice.Len))
}

func (k *sortCall) at(heap *memory.Heap, i *term.Term) *term.Term {
	return heap.Load(k.M.SliceAddress(k.slice, i), k.elem)
}

// isDrawn says that each element of the slice in one heap is one of those in another.
func (k *sortCall) isDrawn(heap, from *memory.Heap) *term.Term {
	b, i, j := k.B, k.B.Var("i", k.B.IntSort), k.B.Var("j", k.B.IntSort)
	return b.Forall([]*term.Term{i}, b.Implies(k.isIndex(i), k.under(i, func() *term.Term {
		element := k.at(heap, i)
		differs := k.under(j, func() *term.Term { return b.Not(k.M.Identical(element, k.at(from, j), k.elem)) })
		return b.Not(b.Forall([]*term.Term{j}, b.Implies(k.isIndex(j), differs)))
	})))
}

// order says that the element at one index goes before that at another. It is nil if that depends on more than the two.
func (k *sortCall) order(st *exec.State, i, j *term.Term) *term.Term {
	elements, end := []*term.Term{k.at(st.Heap, i), k.at(st.Heap, j)}, k.M.Tick()
	args, r := elements, k.M.Targets(k.c.Args[1])[0]
	if memory.IsInterface(k.c.Types[0]) {
		args = []*term.Term{i, j}
	}
	fn := k.Plan.Regions.Code(r).Func
	order := k.observe(k.fr, st, k.adapt(k.c, fn, args), fn, k.capturedBy(k.c.Args[1], r), false)
	if !k.dependsOnlyOn(order, elements, end) {
		return nil
	} else if order.Sort == k.B.IntSort {
		return k.B.Less(order, k.B.Int(0))
	}
	return order
}

// dependsOnlyOn reports whether a term names nothing but some elements, memory behind them, and what is older than the sort.
// The indices are younger than that, and so is all that the sort has moved. What is younger than end is a matter of chance.
func (k *sortCall) dependsOnlyOn(order *term.Term, elements []*term.Term, end int) bool {
	parts, moved, isSteady := map[*term.Term]bool{}, map[*term.Func]bool{}, true
	for work := slices.Clone(elements); len(work) > 0; work = work[1:] {
		parts[work[0]] = true
		if work[0].Op == term.OpMake {
			work = append(work, work[0].Args...)
		}
	}
	term.WalkAll(elements, func(sub *term.Term) bool {
		moved[sub.Func] = true
		return true
	})
	term.Walk(order, func(sub *term.Term) bool {
		if born, _ := memory.Birth(sub); born > k.start && !parts[sub] {
			isBehindElement := born <= end && !moved[sub.Func] && len(sub.Args) > 0 && parts[sub.Args[0]]
			isSteady = isSteady && isBehindElement
		}
		return !parts[sub]
	})
	return isSteady
}
