package memory

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A Map is the contents of a Go map: the set of its keys, and a value for every key, present or not.
type Map struct{ Keys, Values *term.Term }

func isMap(c Cell) bool { return strings.HasPrefix(string(c.Class), mapPrefix) }

func (m *Model) mapCell(t types.Type) Cell {
	typ := Under(t).(*types.Map)
	if cell, ok := m.mapCells[typ]; ok {
		return cell
	}
	var class strings.Builder
	class.WriteString(mapPrefix + m.mapSort(t).Name)
	for _, leaf := range slices.Concat(m.Leaves(typ.Key()), m.Leaves(typ.Elem())) {
		class.WriteString(" " + string(m.ClassOf(leaf.Type)))
	}
	for _, part := range []types.Type{typ.Key(), typ.Elem()} {
		fmt.Fprint(&class, arrayLengths(part))
	}
	m.mapCells[typ] = Cell{Class(class.String()), variablePlace}
	return m.mapCells[typ]
}

func arrayLengths(t types.Type) []int64 {
	if array, ok := Under(t).(*types.Array); ok {
		return append(arrayLengths(array.Elem()), array.Len())
	}
	var lengths []int64
	for _, field := range Fields(t) {
		lengths = append(lengths, arrayLengths(field.Type())...)
	}
	return lengths
}

func (m *Model) mapSort(t types.Type) *term.Sort {
	typ := Under(t).(*types.Map)
	key, elem := m.Sort(typ.Key()), m.Sort(typ.Elem())
	return m.record("map["+key.Name+"]"+elem.Name, m.B.MapSort(key, m.B.BoolSort), m.B.MapSort(key, elem))
}

func (m *Model) locateMap(ref *term.Term, t types.Type) location {
	return location{ref, m.B.Make(m.path, rootStep), t, m.mapCell(t)}
}

// EmptyMap returns the contents of an empty map of type t.
func (m *Model) EmptyMap(t types.Type) Map {
	sorts := m.mapSort(t).Variants[0].Fields
	return Map{m.B.ConstMap(sorts[0].Sort, m.B.False), m.B.ConstMap(sorts[1].Sort, m.Zero(Elem(t)))}
}

func (m *Model) zeroCell(at location) *term.Term {
	if !isMap(at.cell) {
		return m.Zero(at.typ)
	}
	empty := m.EmptyMap(at.typ)
	return m.B.Make(m.mapSort(at.typ), 0, empty.Keys, empty.Values)
}

// unknownCells returns an unknown function into the values of locations like at.
func (m *Model) unknownCells(at location, within Set, born int) func(...*term.Term) *term.Term {
	shape := func(t types.Type) *Shape {
		s := m.NewShape("mem", t, func(Class) Set { return within })
		s.born = born
		return s
	}
	if !isMap(at.cell) {
		return shape(at.typ).At
	}
	b, sort := m.B, m.mapSort(at.typ)
	values := shape(Elem(at.typ))
	return func(args ...*term.Term) *term.Term {
		keySort := sort.Variants[0].Fields[0].Sort
		key := b.Var("k", keySort.Key)
		return b.Make(sort, 0,
			values.part(" keys", keySort, args, nil, nil, within), b.Lambda(key, values.At(append(slices.Clip(args), key)...)))
	}
}

// LoadMap returns the contents of a map of type t. A nil map is empty.
func (h *Heap) LoadMap(ref *term.Term, t types.Type) Map {
	b, empty := h.m.B, h.m.EmptyMap(t)
	contents := h.read(h.m.locateMap(ref, t))
	return Map{b.Ite(h.m.IsNil(ref), empty.Keys, b.Get(contents, 0, 0)), b.Get(contents, 0, 1)}
}

// StoreMap replaces the contents of a map of type t, unless it is nil.
func (h *Heap) StoreMap(ref *term.Term, t types.Type, contents Map) {
	m := h.m
	h.write(m.locateMap(ref, t), m.B.Make(m.mapSort(t), 0, contents.Keys, contents.Values), m.B.Not(m.IsNil(ref)))
}

// MapPoints returns all that a map's keys and values may point to.
func (h *Heap) MapPoints(ref *term.Term, t types.Type) Set {
	return h.targets(h.m.objectsOf(h.m.Points(ref)), h.m.mapCell(t))
}

// Lookup returns a map's value for a key, or zero, and whether the key is present. Keys are compared by identity.
func (h *Heap) Lookup(ref *term.Term, t types.Type, key *term.Term) (value, present *term.Term) {
	b, contents := h.m.B, h.LoadMap(ref, t)
	present = b.Select(contents.Keys, key)
	return b.Ite(present, b.Select(contents.Values, key), h.m.Zero(Elem(t))), present
}
