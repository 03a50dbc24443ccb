package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Places are some variables and values, with all the memory that they reach at one moment.
//
// What is a few steps away is listed location by location, so that it is told from its neighbours of the same type.
// What lies beyond is known only by region and cell.
type Places struct {
	h      *Heap
	view   View
	exact  []place
	beyond []Area
	values map[*term.Term]bool // references all of whose reach is among the places
}

// A place is one variable, the elements of a slice, or the contents of a map.
type place struct {
	base     *term.Term // the address of the variable or of the array
	elements *Slice
	typ      types.Type // of the variable, of an element, or of the map
	isMap    bool
	apart    bool
	when     *term.Term
	regions  Set
}

// How far places are listed one by one.
const (
	exactDepth = 3
	maxExact   = 48
)

// NewPlaces returns no places, in the heap as it is now. With firm, what they reach does not lead along weak edges.
func (h *Heap) NewPlaces(view View, firm bool) *Places {
	view.Closures, view.firm = true, firm
	return &Places{h: h.Clone(), view: view, values: map[*term.Term]bool{}}
}

func (m *Model) elements(s Slice, elem types.Type, when *term.Term, regions Set) place {
	return place{base: s.Base, elements: &s, typ: elem, when: when, regions: m.objectsOf(regions)}
}

// AddVariable adds the variable of type t that pointer points to, where when holds.
// With apart, it is known that no other pointer points there.
func (p *Places) AddVariable(pointer *term.Term, t types.Type, when *term.Term, apart bool) {
	first := len(p.exact)
	p.addVariable(pointer, t, when, p.h.m.Points(pointer), exactDepth)
	p.exact[first].apart = apart
}

// AddValue adds what a value refers to. Of a slice that is all of its capacity, which append may write.
func (p *Places) AddValue(v Operand) { p.addValue(v, p.h.m.B.True, exactDepth) }

// AddElements adds the elements of a slice, up to its length.
func (p *Places) AddElements(v Operand) {
	p.addElements(p.h.m.SliceOf(v.Value), Elem(v.Type), p.h.m.B.True, v.Points)
}

func (p *Places) addVariable(pointer *term.Term, t types.Type, when *term.Term, regions Set, depth int) {
	regions = p.h.m.objectsOf(regions)
	p.exact = append(p.exact, place{base: pointer, typ: t, when: when, regions: regions})
	p.addContents(pointer, t, when, regions, depth)
}

func (p *Places) addContents(pointer *term.Term, t types.Type, when *term.Term, regions Set, depth int) {
	m := p.h.m
	p.values[pointer] = true
	switch under := Under(t).(type) {
	case *types.Struct:
		for i := range under.NumFields() {
			p.addContents(m.FieldAddress(pointer, t, i), under.Field(i).Type(), when, regions, depth)
		}
	case *types.Array:
		p.addBehind(regions, under.Elem())
	default:
		if HoldsRefs(t) {
			value, seen := p.h.Load(pointer, t), p.targets(regions, m.locate(pointer, t).cell)
			points := m.Points(value).Where(func(r Region) bool { return seen.Has(r) || regions.Has(Shared) })
			p.addValue(Operand{Points: points, Type: t, Value: value}, when, depth-1)
		}
	}
}

func (p *Places) addValue(v Operand, when *term.Term, depth int) {
	m, b := p.h.m, p.h.m.B
	if !HoldsRefs(v.Type) {
		return
	}
	p.values[v.Value] = true
	if depth <= 0 || len(p.exact) >= maxExact {
		p.addBeyond(v)
		return
	}
	switch under := Under(v.Type).(type) {
	case *types.Struct:
		for i := range under.NumFields() {
			p.addValue(m.OperandOf(b.Get(v.Value, 0, i), under.Field(i).Type()), when, depth)
		}
	case *types.Pointer:
		p.addVariable(v.Value, under.Elem(), b.And(when, b.Not(m.IsNil(v.Value))), v.Points, depth)
	case *types.Slice:
		all := m.SliceOf(v.Value)
		all.Len = all.Cap
		p.addElements(all, under.Elem(), when, v.Points)
	case *types.Map:
		regions := m.objectsOf(v.Points)
		p.exact = append(p.exact, place{base: m.whole(v.Value), typ: v.Type, isMap: true, when: when, regions: regions})
		held := p.targets(regions, m.mapCell(v.Type))
		p.addBeyond(Operand{Points: held, Type: under.Key()})
		p.addBeyond(Operand{Points: held, Type: under.Elem()})
	default:
		if inner, ok := m.unboxed(v); ok {
			p.addValue(inner, when, depth)
		} else {
			p.addBeyond(v)
		}
	}
}

// unboxed returns what an interface holds, if its dynamic type is known.
func (m *Model) unboxed(v Operand) (Operand, bool) {
	if !IsInterface(v.Type) {
		return Operand{}, false
	}
	targets := m.Targets(v.Value).Where(func(r Region) bool { return r != Nil })
	if len(targets) != 1 || m.Regions.Code(targets[0]).Type == nil || m.Holds(v.Value, targets[0]) != m.B.True {
		return Operand{}, false
	}
	return m.OperandOf(m.Unbox(v.Value, targets[0]), m.Regions.Code(targets[0]).Type), true
}

func (p *Places) addElements(s Slice, elem types.Type, when *term.Term, regions Set) {
	at := p.h.m.elements(s, elem, when, regions)
	p.exact = append(p.exact, at)
	p.addBehind(at.regions, elem)
}

// addBehind adds what the elements of arrays in some regions refer to.
func (p *Places) addBehind(regions Set, elem types.Type) {
	for _, leaf := range p.h.m.Leaves(elem) {
		if HoldsRefs(leaf.Type) {
			p.addBeyond(Operand{Points: p.targets(regions, p.h.m.cellOf(leaf, elemPlace)), Type: leaf.Type})
		}
	}
}

func (p *Places) addBeyond(v Operand) { p.beyond = append(p.beyond, p.h.Explore(p.view, v).Areas...) }

func (p *Places) targets(regions Set, cell Cell) Set { return p.h.targetsIn(p.view, regions, cell) }

// targetsIn returns what a cell of some regions may point to, as a view sees it.
func (h *Heap) targetsIn(view View, regions Set, cell Cell) Set {
	if !view.firm {
		return h.targets(regions, cell)
	}
	all := Set{Nil}
	for _, r := range regions {
		all = all.Union(h.get(r).targetsBy(cell, true))
	}
	return all
}

// leaves returns the scalar parts of a place, each with the steps that lead to it from the base.
func (at place) leaves(m *Model) []Leaf {
	if at.isMap {
		return []Leaf{{Type: at.typ}}
	}
	leaves := slices.Clone(m.Leaves(at.typ))
	for i := range leaves {
		if at.elements != nil {
			leaves[i].steps = append([]step{{}}, leaves[i].steps...)
		}
	}
	return leaves
}

func (at place) cellOf(m *Model, leaf Leaf) Cell {
	if at.isMap {
		return m.mapCell(at.typ)
	}
	return m.cellOf(leaf, m.placeOf(m.pathOf(at.base)))
}

func (at place) cells(m *Model) Filter {
	var cells []Cell
	for _, leaf := range at.leaves(m) {
		cells = append(cells, at.cellOf(m, leaf))
	}
	return m.Only(cells)
}

// covers says that a location is a part of the place.
func (at place) covers(m *Model, l location) *term.Term {
	b := m.B
	var cases []*term.Term
	for _, leaf := range at.leaves(m) {
		if !at.cellOf(m, leaf).overlaps(l.cell) {
			continue
		}
		matches, indices := m.matchPath(l.path, leaf.steps, m.pathOf(at.base))
		if s := at.elements; s != nil && matches != b.False {
			i := b.Sub(indices[0], s.Offset)
			matches = b.And(matches, b.LessEq(b.Int(0), i), b.Less(i, s.Len))
		}
		cases = append(cases, matches)
	}
	return b.And(at.when, m.sameObject(l.object, m.object(at.base)), b.Or(cases...))
}

// sample returns an arbitrary location of one of the place's leaves, and the condition that there is one.
func (at place) sample(m *Model, leaf Leaf) (location, *term.Term) {
	b, pointer, exists := m.B, at.base, at.when
	for depth, s := range leaf.steps {
		if s.tag != "" {
			pointer = m.extend(pointer, fieldStep, m.fieldID(s.tag))
			continue
		}
		i := m.Symbol("i", b.IntSort)
		if depth == 0 && at.elements != nil {
			exists, i = b.And(exists, b.LessEq(b.Int(0), i), b.Less(i, at.elements.Len)), b.Add(at.elements.Offset, i)
		}
		pointer = m.ElemAddress(pointer, i)
	}
	return location{m.object(pointer), m.pathOf(pointer), leaf.Type, at.cellOf(m, leaf)}, exists
}
