package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Bounds check that a function writes only some places, of the memory that is older than its call.
//
// A write is within bounds if its location is one of those that are listed, or if the arguments lead to no location of
// its kind but through the places. Code that is not executed also stays within them if it is given only a part of them.
type Bounds struct {
	Places *Places
	Others []Area // what the arguments reach by other ways

	// Exceeded is told of a write that is out of bounds where a condition holds.
	Exceeded func(when *term.Term)

	// What a place reaches stays among the places only if no other reference is stored there. In a loop a store
	// comes before the writes above it too, so the order in which these two are set does not count.
	mixed, reliesOnReach bool
}

// unseen stands for the inside of an interface's value whose type is unknown. The function never reads it, but its caller may.
var unseen = Cell{"of an unknown type", variablePlace}

// isOlder reports whether the function's caller may know a region.
func (m *Model) isOlder(r Region) bool { return r == Args || r == Shared || m.Regions.info[r].standIn }

// allows reports whether all locations of some kinds in a region are within bounds.
func (b *Bounds) allows(m *Model, r Region, cells Filter) bool {
	return !m.isOlder(r) || r != Shared && !slices.ContainsFunc(b.Others, func(other Area) bool {
		return other.Cells.mayMeet(cells) || other.Region == Args && other.Cells.matches(unseen) // which may be of any kind
	})
}

func (b *Bounds) checkStore(h *Heap, to location, when *term.Term) {
	if b == nil {
		return
	}
	m := h.m
	var outside, inside []*term.Term
	for _, r := range m.objectsOf(m.Points(to.object)) {
		if !b.allows(m, r, only(to.cell)) || mayAlias(to) && !b.allows(m, r, Everything) {
			outside = append(outside, m.isIn(to.object, r))
		}
	}
	if len(outside) == 0 {
		return
	}
	for _, at := range b.Places.exact {
		inside = append(inside, at.covers(m, to))
	}
	b.Exceeded(m.B.And(when, m.B.Not(m.IsNil(to.object)), m.B.Or(outside...), m.B.Not(m.B.Or(inside...))))
}

func (b *Bounds) checkPlace(h *Heap, at place, written Filter) {
	for _, leaf := range at.leaves(h.m) {
		if written.matches(at.cellOf(h.m, leaf)) {
			to, exists := at.sample(h.m, leaf)
			b.checkStore(h, to, exists)
		}
	}
}

// checkArea checks a write by code that is not executed.
func (b *Bounds) checkArea(h *Heap, area Area, written Filter) {
	if b == nil || b.allows(h.m, area.Region, area.Cells.And(written)) {
		return
	}
	var bounds *Places
	if h.confined != nil {
		bounds = h.confined.places
	} else {
		bounds = h.flatPlaces(area.from)
	}
	if bounds == nil {
		b.checkReach(h.m, area.from)
		return
	}
	for _, at := range bounds.exact {
		b.checkPlace(h, at, area.Cells.And(written))
	}
	for _, beyond := range bounds.beyond {
		if !b.allows(h.m, beyond.Region, beyond.Cells.And(written)) {
			b.checkReach(h.m, beyond.from)
		}
	}
}

// checkReach checks a write to all that a value reaches.
func (b *Bounds) checkReach(m *Model, v *Operand) {
	b.reliesOnReach = true
	if v == nil || b.mixed || !b.includes(m, *v) {
		b.Exceeded(m.B.True)
	}
}

func (b *Bounds) includes(m *Model, v Operand) bool {
	if v.Value == nil {
		return false
	}
	inner, isKnown := m.unboxed(v)
	return b.Places.values[v.Value] || isKnown && b.Places.values[inner.Value]
}

// OnBehalfOf runs the effects of the unknown code that a value holds. If the value is among the bounds' places,
// so is all that the code can reach through it.
func (h *Heap) OnBehalfOf(v Operand, effects func()) {
	bounds := h.Bounds
	if bounds != nil && bounds.includes(h.m, v) {
		bounds.checkReach(h.m, &v)
		h.Bounds = nil
	}
	effects()
	h.Bounds = bounds
}

// noteStored is told of a reference that is stored in some regions. The value is nil if it is not known.
func (b *Bounds) noteStored(h *Heap, into, points Set, value *term.Term) {
	if b == nil || b.mixed || len(points) == 0 || b.Places.values[value] {
		return
	}
	known := h.Reach(SetOf(Args, Shared))
	b.mixed = slices.ContainsFunc(h.m.objectsOf(into), known.Has) && slices.ContainsFunc(h.m.objectsOf(h.Reach(points)), h.m.isOlder)
	if b.mixed && b.reliesOnReach {
		b.Exceeded(h.m.B.True)
	}
}

// NoteStored tells the bounds that code which is not executed may store one argument in another.
func (h *Heap) NoteStored(into []Area, stored Operand) {
	for _, area := range into {
		h.Bounds.noteStored(h, Set{area.Region}, stored.Points, stored.Value)
	}
}

// flatPlaces returns what a pointer or a slice refers to, if that refers to nothing in turn. Otherwise it returns nil.
func (h *Heap) flatPlaces(v *Operand) *Places {
	if v == nil {
		return nil
	}
	switch Under(v.Type).(type) {
	case *types.Pointer, *types.Slice:
		if !HoldsRefs(Elem(v.Type)) {
			places := h.NewPlaces(View{}, false)
			places.AddValue(*v)
			return places
		}
	}
	return nil
}

// WriteVariable tells the bounds of a write to a package variable, which leaves no trace in the heap.
func (h *Heap) WriteVariable(pointer *term.Term, t types.Type) {
	h.Bounds.checkPlace(h, place{base: pointer, typ: t, when: h.m.B.True}, Everything)
}

// WriteVariables tells the bounds of a write to package variables, by code that is not executed.
func (h *Heap) WriteVariables(written Filter) { h.Bounds.checkArea(h, Arguments, written) }
