package memory

import (
	"go/types"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// Ref returns the one object of a region: the value of a map or channel.
func (m *Model) Ref(r Region) *term.Term { return m.B.Lit(m.ref, int(r)) }

// Address returns a pointer to the one object of a region.
func (m *Model) Address(r Region) *term.Term { return m.whole(m.Ref(r)) }

func (m *Model) whole(object *term.Term) *term.Term {
	return m.B.Make(m.pointer, 0, object, m.B.Make(m.path, rootStep))
}

func (m *Model) object(pointer *term.Term) *term.Term { return m.B.Get(pointer, 0, 0) }
func (m *Model) pathOf(pointer *term.Term) *term.Term { return m.B.Get(pointer, 0, 1) }

func (m *Model) extend(pointer *term.Term, step int, by *term.Term) *term.Term {
	return m.B.Make(m.pointer, 0, m.object(pointer), m.B.Make(m.path, step, m.pathOf(pointer), by))
}

// FieldAddress returns the address of a field of the struct of type t that pointer points to.
func (m *Model) FieldAddress(pointer *term.Term, t types.Type, field int) *term.Term {
	return m.extend(pointer, fieldStep, m.fieldID(m.tagsOf(t)[field]))
}

// MayBeInside reports whether some path is known to make a pointer that of a field or an element.
func (m *Model) MayBeInside(pointer *term.Term) bool {
	seen := map[*term.Term]bool{}
	var isInside func(*term.Term) bool
	isInside = func(path *term.Term) bool {
		if path.Op == term.OpIte && !seen[path] {
			seen[path] = true
			return isInside(path.Args[1]) || isInside(path.Args[2])
		}
		return path.Op == term.OpMake && path.Index != rootStep
	}
	return isInside(m.pathOf(pointer))
}

// Enclosing returns the address of the struct that a pointer is known to point to a field of, or nil.
func (m *Model) Enclosing(pointer *term.Term) *term.Term {
	path := m.pathOf(pointer)
	if path.Op != term.OpMake || path.Index != fieldStep {
		return nil
	}
	return m.B.Make(m.pointer, 0, m.object(pointer), path.Args[0])
}

// ElementAround returns the outermost array that a pointer is known to point into, and the index there. Both are nil if there is none.
func (m *Model) ElementAround(pointer *term.Term) (array, index *term.Term) {
	for path := m.pathOf(pointer); path.Op == term.OpMake && path.Index != rootStep; path = path.Args[0] {
		if path.Index == elemStep {
			array, index = m.B.Make(m.pointer, 0, m.object(pointer), path.Args[0]), path.Args[1]
		}
	}
	return array, index
}

// ElemAddress returns the address of an element of the array that pointer points to.
func (m *Model) ElemAddress(pointer, index *term.Term) *term.Term {
	return m.extend(pointer, elemStep, index)
}

// tagsOf names a struct's fields. Structs that convert to each other have the same field names, so the same tags.
func (m *Model) tagsOf(t types.Type) []string {
	record := Under(t).(*types.Struct)
	tags, ok := m.structTags[record]
	if !ok {
		tags = effects.FieldTags(record)
		m.structTags[record] = tags
	}
	return tags
}

func (m *Model) fieldID(tag string) *term.Term {
	id, ok := m.fieldIDs[tag]
	if !ok {
		id = len(m.fieldTags)
		m.fieldIDs[tag], m.fieldTags = id, append(m.fieldTags, tag)
	}
	return m.B.Int(int64(id))
}

// IsUntouched reports whether t is a struct of which no field has been read, written or pointed to.
func (m *Model) IsUntouched(t types.Type) bool {
	_, isStruct := Under(t).(*types.Struct)
	return isStruct && !slices.ContainsFunc(m.tagsOf(t), func(tag string) bool {
		_, known := m.fieldIDs[tag]
		return known
	})
}

// A Slice is a slice value taken apart. Base points to its array.
type Slice struct{ Base, Offset, Len, Cap *term.Term }

// MakeSlice puts a slice value together.
func (m *Model) MakeSlice(s Slice) *term.Term {
	return m.B.Make(m.slice, 0, m.object(s.Base), m.pathOf(s.Base), s.Offset, s.Len, s.Cap)
}

// SliceOf takes a slice value apart.
func (m *Model) SliceOf(value *term.Term) Slice {
	get := func(field int) *term.Term { return m.B.Get(value, 0, field) }
	return Slice{Base: m.B.Make(m.pointer, 0, get(0), get(1)), Offset: get(2), Len: get(3), Cap: get(4)}
}

// SliceAddress returns the address of a slice's element.
func (m *Model) SliceAddress(s Slice, index *term.Term) *term.Term {
	return m.ElemAddress(s.Base, m.B.Add(s.Offset, index))
}

// Inside says that the location at inner is, or is part of, the one at outer.
func (m *Model) Inside(inner, outer *term.Term) *term.Term {
	b := m.B
	var cases []*term.Term
	for path := m.pathOf(inner); ; path = path.Args[0] {
		cases = append(cases, b.Eq(path, m.pathOf(outer)))
		if path.Op != term.OpMake || path.Index == rootStep {
			return b.And(m.sameObject(m.object(inner), m.object(outer)), b.Or(cases...))
		}
	}
}

// MayOverlap reports whether variables of two types can share a scalar.
func (m *Model) MayOverlap(s, t types.Type) bool {
	for _, x := range m.Leaves(s) {
		for _, y := range m.Leaves(t) {
			if one, other := m.ClassOf(x.Type), m.ClassOf(y.Type); one == other || one == ParamClass || other == ParamClass {
				return true
			}
		}
	}
	return false
}

// Moved returns a slice that stands in another's object as s does in its own.
func (m *Model) Moved(s, into Slice) Slice {
	into.Base, into.Offset = m.B.Make(m.pointer, 0, m.object(into.Base), m.pathOf(s.Base)), s.Offset
	return into
}

// Overlap says that two variables share a scalar.
func (m *Model) Overlap(p *term.Term, s types.Type, q *term.Term, t types.Type) *term.Term {
	within := func(inner, outer *term.Term, outerType types.Type) *term.Term {
		if leaves := m.Leaves(outerType); len(leaves) == 1 && len(leaves[0].steps) == 0 {
			return m.B.And(m.sameObject(m.object(inner), m.object(outer)), m.B.Eq(m.pathOf(inner), m.pathOf(outer)))
		}
		return m.Inside(inner, outer)
	}
	return m.B.And(m.B.Bool(m.MayOverlap(s, t)), m.B.Or(within(p, q, t), within(q, p, s)))
}

// NameOf names a variable whose object and path are known, the same in every execution.
func (m *Model) NameOf(pointer *term.Term) (string, bool) {
	object, name := m.object(pointer), ""
	for path := m.pathOf(pointer); path.Op == term.OpMake && object.Op == term.OpLit; path = path.Args[0] {
		if path.Index == rootStep {
			return strconv.Itoa(object.Index) + " " + name, !m.Regions.Ages(Region(object.Index))
		} else if path.Index == elemStep {
			break
		}
		name = m.placeOf(path) + "." + name
	}
	return "", false
}

// FirstInteger returns the address and type of the first integer in a struct, or nil.
func (m *Model) FirstInteger(pointer *term.Term, t types.Type) (*term.Term, types.Type) {
	if Is(t, types.IsInteger) {
		return pointer, t
	}
	for i, field := range Fields(t) {
		if address, found := m.FirstInteger(m.FieldAddress(pointer, t, i), field.Type()); address != nil {
			return address, found
		}
	}
	return nil, nil
}
