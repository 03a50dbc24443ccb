package memory

import (
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Nodes are the structs that one allocation in a loop has made in earlier iterations, such as those of a linked list.
// With the set of them as a ghost variable, an invariant can speak of them all, however they are linked.
type Nodes struct {
	Past, Young Region // their group, and the object of this iteration
	Type        types.Type
	Members     *term.Term // at the loop's head
}

// NoteNode records the type of a region's object, if that is a struct which can point to its like.
func (r *Regions) NoteNode(id Region, t types.Type) {
	if slices.ContainsFunc(Fields(t), func(field *types.Var) bool { return pointsTo(field.Type(), t) }) {
		r.info[id].node = t
	}
}

func pointsTo(pointer, t types.Type) bool {
	under, ok := Under(pointer).(*types.Pointer)
	return ok && types.Identical(under.Elem(), t)
}

// Nodes returns those that a loop's iterations leave behind. Nothing is known of their members.
func (f *Footprint) Nodes() (all []Nodes) {
	for _, young := range slices.Sorted(maps.Keys(f.young)) {
		if t := f.regions.info[young].node; t != nil && !Generic(t) {
			all = append(all, Nodes{Past: f.young[young], Young: young, Type: t})
		}
	}
	return all
}

// AnyObjects returns an unknown set of objects.
func (m *Model) AnyObjects() *term.Term { return m.Symbol("nodes", m.B.MapSort(m.ref, m.B.BoolSort)) }

// IsMember says that a value which points into the group of some nodes points to one of them. No struct holds one of its
// own type, so it points to the whole.
func (m *Model) IsMember(n Nodes, value *term.Term, t types.Type) *term.Term {
	b := m.B
	if !pointsTo(t, n.Type) || !m.Points(value).Has(n.Past) {
		return b.True
	}
	object := m.object(value)
	return b.Implies(b.And(b.Not(m.IsNil(value)), m.isIn(object, n.Past)), b.And(b.Select(n.Members, object), b.Eq(value, m.whole(object))))
}

// AnyNode returns a variable for an object of the group, and the pointer to it.
func (m *Model) AnyNode(n Nodes) (object, pointer *term.Term) {
	object = m.B.Var("node", m.ref)
	m.points[object] = Set{n.Past}
	return object, m.whole(object)
}
