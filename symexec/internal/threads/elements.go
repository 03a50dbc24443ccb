package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Goroutines that each keep to an element of their own do not race, though they write the same cells:
//
//	for i, job := range jobs {
//		wg.Go(func() { errs[i] = work(job) })
//	}
//
// Their writes are lent like any others, but with a mark. If all loans of some cells have it, and no two marked accesses
// to the region may be to one element, then a goroutine's own log is right about its element. Only the tactic FanOut marks.

// An elementAccess is a read or a write inside one element of an array, by a goroutine whose twins use other elements.
type elementAccess struct {
	thread                *Thread
	regions               memory.Set
	pointer, array, index *term.Term
	typ                   types.Type
}

// readOwnElement returns what a pointer points to, if others write such cells but not this element. Otherwise it is nil.
func (x *Threads) readOwnElement(st *exec.State, pointer *term.Term, t types.Type) *term.Term {
	if !x.Plan.Tactic.FanOut || len(viewOf(st).signalled) > 0 || !st.Heap.Exposed(x.M.Points(pointer), x.M.Cells(pointer, t)) {
		return nil
	}
	if value := x.loggedElement(st.Heap, pointer, t); value != nil && x.claimElement(st, pointer, t) {
		return value
	}
	return nil
}

// claimElement records an access, and reports whether no other goroutine of the same go statement can make it too.
func (x *Threads) claimElement(st *exec.State, pointer *term.Term, t types.Type) bool {
	v := viewOf(st)
	if !x.Plan.Tactic.FanOut || v.thread == nil || v.thread.endless || v.thread.outlives.IsSet() || memory.Generic(t) {
		return false
	}
	a := elementAccess{thread: v.thread, regions: x.M.Objects(x.M.Points(pointer)), pointer: pointer, typ: t}
	a.array, a.index = x.M.ElementAround(pointer)
	isForeign := func(r memory.Region) bool {
		return r == memory.Shared || r == x.M.Borrowed || x.Plan.Regions.Origin(r) != r || x.Plan.Regions.Ages(r) || x.M.AllocatedAfter(r, v.started)
	}
	if a.array == nil || slices.ContainsFunc(a.regions, isForeign) || v.thread.repeats.IsSet() && !x.followsTurn(v, a) {
		return false
	}
	for _, other := range x.elements {
		for _, r := range a.regions {
			if other.regions.Has(r) && !x.IsStale() && !x.agree(a, other) { // the run that counts asks again
				x.plan.contested.Add(x.Log, "two goroutines may use one element of an array", r, true)
			}
		}
	}
	x.elements = append(x.elements, a)
	return true
}

// followsTurn reports whether an access is to another element in each iteration of the loop that started its goroutine.
func (x *Threads) followsTurn(v *view, a elementAccess) bool {
	f := v.startedIn
	if f == nil || f.turn == nil || f.parent != v.thread.parent || slices.ContainsFunc(f.running, func(g goroutine) bool { return g.Thread == v.thread }) {
		return false
	}
	isFixed := func(t *term.Term) bool { return memory.Predates(t, f.time) && !x.M.NamesYoung(t, f.time) }
	return isFixed(a.array) && isFixed(x.B.Sub(a.index, f.turn))
}

// agree reports whether two accesses are to one goroutine's element, or to two elements that differ in every iteration.
func (x *Threads) agree(a, b elementAccess) bool {
	if a.thread == b.thread {
		return a.array == b.array && a.index == b.index
	}
	gap, isKnown := x.B.Sub(a.index, b.index).IntValue()
	return a.array == b.array && isKnown && gap.Sign() != 0 && memory.Predates(a.index, x.Ledger.Entered())
}

// loggedElement returns what a heap's log has at a pointer, or nil if a write that is not to another element may change it.
func (x *Threads) loggedElement(h *memory.Heap, pointer *term.Term, t types.Type) *term.Term {
	regions := x.M.Objects(x.M.Points(pointer))
	own := h.Clone()
	own.Cancel(func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && other.write.inElement
	})
	if slices.ContainsFunc(regions, x.plan.contested.Get) || own.Exposed(regions, x.M.Cells(pointer, t)) {
		return nil
	}
	return own.Load(pointer, t)
}

// keepsElements says that the elements of a goroutine are now as they were at its end.
func (x *Waits) keepsElements(t *Thread, end, now *exec.State, then func(*term.Term) *term.Term) *term.Term {
	var facts []*term.Term
	for _, a := range x.elements {
		if a.thread != t {
			continue
		}
		if value := x.loggedElement(end.Heap, a.pointer, a.typ); value != nil {
			facts = append(facts, x.B.Eq(now.Heap.Load(then(a.pointer), a.typ), then(value)))
		}
	}
	return x.B.And(facts...)
}
