package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Load reads the variable of type t that pointer points to. Through a nil pointer it reads anything.
func (h *Heap) Load(pointer *term.Term, t types.Type) *term.Term {
	m, b := h.m, h.m.B
	switch under := Under(t).(type) {
	case *types.Array:
		i := b.Var("i", b.IntSort)
		return b.SeqOf(m.Sort(t), b.Int(under.Len()), i, h.Load(m.ElemAddress(pointer, i), under.Elem()))
	case *types.Struct:
		fields := make([]*term.Term, under.NumFields())
		for i := range fields {
			fields[i] = h.Load(m.FieldAddress(pointer, t, i), under.Field(i).Type())
		}
		return b.Make(m.Sort(t), 0, fields...)
	}
	return h.read(m.locate(pointer, t))
}

func (m *Model) locate(pointer *term.Term, t types.Type) location {
	path := m.pathOf(pointer)
	return location{m.object(pointer), path, t, Cell{m.ClassOf(t), m.placeOf(path)}}
}

func (h *Heap) read(at location) *term.Term {
	m := h.m
	regions := m.objectsOf(m.Points(at.object))
	for _, r := range regions {
		if m.WatchReads != nil {
			m.WatchReads(r, at.cell)
		}
	}
	isUnknown := func(r Region) bool { return h.get(r).isVolatile(at.cell) || r == Args && mayAlias(at) }
	if len(regions) >= manyRegions && !isMap(at.cell) && !slices.ContainsFunc(regions, isUnknown) {
		return m.readInLockstep(h.logs(regions), at)
	}
	var value *term.Term
	for _, r := range regions {
		var here *term.Term
		c := h.get(r)
		switch inRegion := m.within(at, r); {
		case isUnknown(r):
			here = m.unknownCells(at, c.targets(at.cell), m.clock)(append([]*term.Term{at.object, at.path}, m.Binders...)...)
		case c == nil: // allocated on another path
			continue
		default:
			here = m.readLog(c.log, inRegion)
		}
		if value != nil {
			here = m.B.Ite(m.isIn(at.object, r), here, value)
		}
		value = here
	}
	if value == nil {
		return m.zeroCell(at)
	}
	return value
}

// mayAlias reports whether a location could be one of any other class, as a type parameter's can.
func mayAlias(at location) bool {
	return at.cell.Class == ParamClass || isMap(at.cell) && Generic(at.typ)
}

// within returns the location as it is when its object lies in r.
func (m *Model) within(at location, r Region) location {
	for at.object.Op == term.OpIte {
		inThen, inElse := m.Points(at.object.Args[1]).Has(r), m.Points(at.object.Args[2]).Has(r)
		if inThen == inElse {
			break
		} else if inThen {
			at.object = at.object.Args[1]
		} else {
			at.object = at.object.Args[2]
		}
	}
	if m.Regions.info[r].single {
		at.object = m.Ref(r)
	}
	return at
}

// isIn says that an object, which is not nil, lies in r.
func (m *Model) isIn(object *term.Term, r Region) *term.Term {
	b, key := m.B, unwrapKey{object, r}
	if known, ok := m.membership[key]; ok {
		return known
	}
	m.Spend(1)
	var in *term.Term
	switch objects := m.objectsOf(m.Points(object)); {
	case !objects.Has(r):
		in = b.False
	case len(objects) == 1:
		in = b.True
	case object.Op == term.OpIte:
		in = b.Ite(object.Args[0], m.isIn(object.Args[1], r), m.isIn(object.Args[2], r))
	case m.Regions.info[r].single:
		in = b.Eq(object, m.Ref(r))
	default:
		m.partition(object, objects)
		return m.membership[key]
	}
	m.membership[key] = in
	return in
}

// partition works out an object's membership of all its groups. Exactly one region is its own, and the first group is the one that is left.
func (m *Model) partition(object *term.Term, objects Set) {
	b, groups := m.B, objects.Where(m.Regions.IsGroup)
	var singles, others []*term.Term
	for _, r := range objects {
		if !groups.Has(r) {
			singles = append(singles, b.Not(b.Eq(object, m.Ref(r))))
		}
	}
	inGroup := b.And(singles...)
	for _, r := range groups[1:] {
		named := b.Eq(b.App(m.regionOf, object), b.Int(int64(r)))
		m.membership[unwrapKey{object, r}], others = b.And(named, inGroup), append(others, b.Not(named))
	}
	m.membership[unwrapKey{object, groups[0]}] = b.And(append(others, inGroup)...)
	m.Spend(2 * len(groups))
}

// Store writes the variable of type t that pointer points to, where when holds.
func (h *Heap) Store(pointer *term.Term, t types.Type, value, when *term.Term) {
	m, b := h.m, h.m.B
	switch under := Under(t).(type) {
	case *types.Array:
		all := Slice{Base: pointer, Offset: b.Int(0), Len: b.Int(under.Len())}
		h.Fill(all, under.Elem(), func(i *term.Term) *term.Term { return b.At(value, i) }, when)
	case *types.Struct:
		for i := range under.NumFields() {
			h.Store(m.FieldAddress(pointer, t, i), under.Field(i).Type(), b.Get(value, 0, i), when)
		}
	default:
		h.write(m.locate(pointer, t), value, when)
	}
}

func (h *Heap) write(to location, value, when *term.Term) {
	b := h.m.B
	pointer := b.Make(h.m.pointer, 0, to.object, to.path)
	h.Bounds.checkStore(h, to, when)
	h.Bounds.noteStored(h, h.m.Points(to.object), h.m.Points(value), value)
	h.record(to, pointer, h.m.Points(value), when, func(at location) (*term.Term, func() *term.Term) {
		return b.Eq(at.path, to.path), func() *term.Term { return value }
	})
}

// record logs a write in each region that its object may lie in.
func (h *Heap) record(to location, pointer *term.Term, points Set, when *term.Term, write func(location) (*term.Term, func() *term.Term)) {
	m, b, cells := h.m, h.m.B, only(to.cell)
	if when == b.False {
		return
	}
	m.Regions.numberOf(to.cell) // see Meets
	made := &store{to.object, when, write}
	for _, r := range m.objectsOf(m.Points(to.object)) {
		if (h.get(r).isExposed(to.cell) || r == m.Borrowed) && len(points) > 0 {
			m.leak(points, to)
		}
		if (r == Args || r == Shared) && mayAlias(to) {
			before := h.get(Args).log
			h.forgetArea(Area{Region: Args, Cells: Everything}, Everything, points, nil)
			h.keepSiblings(to, before)
			continue
		}
		if r == Shared { // which may be an argument too
			h.forgetArea(Area{Region: Shared, Cells: cells}, Everything, Anywhere, nil)
			continue
		}
		if r == Args && h.Guard != nil {
			h.Guard(cells, pointer, b.And(when, m.isIn(to.object, r)))
		}
		applies, single := b.And(when, m.isIn(to.object, r)), m.Regions.info[r].single
		if !single {
			applies = when
		}
		h.watch(r, cells, points)
		c := h.edit(r)
		c.link(cells, points)
		c.log = &entry{prev: c.log, cells: cells, store: made, write: func(at location) (*term.Term, func() *term.Term) {
			covers, value := write(at)
			return b.And(applies, covers, b.Or(b.Bool(single), b.Eq(at.object, to.object))), value
		}}
	}
}

// keepSiblings undoes a forgetting for the other fields of a struct, since whatever type one field has, it holds none of them.
func (h *Heap) keepSiblings(written location, before *entry) {
	m, b := h.m, h.m.B
	if written.path == nil || written.path.Op != term.OpMake || written.path.Index != fieldStep || isMap(written.cell) {
		return
	}
	c := h.edit(Args)
	c.log = &entry{prev: c.log, cells: Everything, write: func(at location) (*term.Term, func() *term.Term) {
		isSibling := b.False
		for path := at.path; path.Op == term.OpMake && path.Index != rootStep; path = path.Args[0] {
			if path.Index == fieldStep && path.Args[0] == written.path.Args[0] {
				isSibling = b.And(b.Eq(at.object, written.object), b.Not(b.Eq(path.Args[1], written.path.Args[1])))
			}
		}
		return isSibling, func() *term.Term { return m.readLog(before, at) }
	}}
}

func (m *Model) leak(points Set, to location) {
	if contents, ok := Under(to.typ).(*types.Map); ok && isMap(to.cell) {
		m.Leaks = append(m.Leaks, Operand{Points: points, Type: contents.Key()}, Operand{Points: points, Type: contents.Elem()})
	} else {
		m.Leaks = append(m.Leaks, Operand{Points: points, Type: to.typ})
	}
}

// shortFill is the most elements that Fill writes one by one, which gives simpler terms.
const shortFill = 16

// Fill sets each element i of a slice to value(i), where when holds. value must not read this heap itself.
func (h *Heap) Fill(s Slice, elem types.Type, value func(i *term.Term) *term.Term, when *term.Term) {
	m, b := h.m, h.m.B
	if n, ok := s.Len.IntValue(); ok && n.IsInt64() && n.Int64() <= shortFill {
		for i := range n.Int64() {
			h.Store(m.SliceAddress(s, b.Int(i)), elem, value(b.Int(i)), when)
		}
		return
	}
	if h.Bounds != nil {
		h.Bounds.checkPlace(h, m.elements(s, elem, when, m.Points(s.Base)), Everything)
	}
	for _, leaf := range m.Leaves(elem) {
		var points Set
		if HoldsRefs(leaf.Type) {
			anyIndex := func(int) *term.Term { return m.Symbol("i", b.IntSort) }
			points = m.Points(m.project(value(anyIndex(0)), leaf, anyIndex))
		}
		h.Bounds.noteStored(h, m.Points(s.Base), points, nil)
		to := location{m.object(s.Base), nil, leaf.Type, m.cellOf(leaf, elemPlace)}
		h.record(to, nil, points, when, func(at location) (*term.Term, func() *term.Term) {
			covers, indices := m.matchPath(at.path, append([]step{{}}, leaf.steps...), m.pathOf(s.Base))
			if covers == b.False {
				return covers, nil
			}
			i := b.Sub(indices[0], s.Offset)
			return b.And(covers, b.LessEq(b.Int(0), i), b.Less(i, s.Len)), func() *term.Term {
				return m.project(value(i), leaf, func(depth int) *term.Term { return indices[depth+1] })
			}
		})
	}
}

// matchPath says that path is base followed by the steps, and returns the index taken at each.
func (m *Model) matchPath(path *term.Term, steps []step, base *term.Term) (*term.Term, []*term.Term) {
	b := m.B
	matches, indices := b.True, make([]*term.Term, len(steps))
	for i := len(steps) - 1; i >= 0; i-- {
		kind := fieldStep
		if steps[i].tag == "" {
			kind = elemStep
		}
		matches = b.And(matches, b.Is(path, kind))
		if matches == b.False {
			return b.False, nil
		}
		path, indices[i] = b.Get(path, kind, 0), b.Get(path, kind, 1)
		if kind == fieldStep {
			matches = b.And(matches, b.Eq(indices[i], m.fieldID(steps[i].tag)))
		}
	}
	return b.And(matches, b.Eq(path, base)), indices
}

func (m *Model) project(value *term.Term, leaf Leaf, index func(depth int) *term.Term) *term.Term {
	for depth, s := range leaf.steps {
		if s.tag == "" {
			value = m.B.At(value, index(depth))
		} else {
			value = m.B.Get(value, 0, s.field)
		}
	}
	return value
}

// Reader returns a function that reads a slice's elements as they are now.
func (h *Heap) Reader(s Slice, elem types.Type) func(i *term.Term) *term.Term {
	m, snapshot, now := h.m, h.Clone(), h.m.clock
	return func(i *term.Term) *term.Term {
		// An exposed element is read now, however much later its term is asked for.
		defer func(clock int) { m.clock = clock }(m.clock)
		m.clock = now
		return snapshot.Load(m.SliceAddress(s, i), elem)
	}
}

// Snapshot returns a slice's elements as a sequence of the given sort.
func (h *Heap) Snapshot(s Slice, elem types.Type, sort *term.Sort) *term.Term {
	i := h.m.B.Var("i", h.m.B.IntSort)
	return h.m.B.SeqOf(sort, s.Len, i, h.Load(h.m.SliceAddress(s, i), elem))
}
