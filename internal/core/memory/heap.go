package memory

import (
	"go/types"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A Heap is the memory of one symbolic state.
type Heap struct {
	m       *Model
	regions []*contents // nil where nothing is allocated yet
	shared  bool        // another heap has the same list, so the next change copies it

	// Guard is told of each write that may reach the function's arguments. The pointer is nil if it is not known.
	Guard func(cells Filter, pointer, when *term.Term)

	// Bounds, if set, is told of each write to memory that is older than the function.
	Bounds *Bounds

	confined *confinement // see Confine
	spare    Sparer       // see Sparing
}

// contents is an immutable description of one region.
type contents struct {
	log     *entry   // nil reads as zero
	edges   []edge   // all that its cells may have pointed to
	exposed []Filter // cells that other code may write at any time
	version *version // equal versions have equal edges and exposed cells
}

// A version remembers what follows from edges and exposed cells.
type version struct {
	id      uint64
	all     Set
	targets []bitset // by the number of the cell
}

var versions atomic.Uint64

func newVersion() *version { return &version{id: versions.Add(1)} }

func (c *contents) expose(cells Filter) {
	if exposed := addFilter(c.exposed, cells); len(exposed) > len(c.exposed) {
		c.exposed, c.version = exposed, newVersion()
	}
}

type edge struct {
	from Filter
	to   Set
}

// An entry of a log is a write or a merge of two logs.
type entry struct {
	prev  *entry
	cells Filter
	// write returns where the entry covers a location, and the value that it puts there.
	write func(at location) (covers *term.Term, value func() *term.Term)

	unread func() bool // of a forgetting: no read and no other heap has met it, so a wider one may take its place

	cond  *term.Term // a merge reads prev where cond holds, and other elsewhere
	other *entry

	store  *store // that made it, if any
	number uint64 // names it in a lockstepKey, once it has been in one
}

// latestFor returns the latest entry of a log that may concern a cell.
func (e *entry) latestFor(cell Cell) *entry {
	for e != nil && e.cond == nil && !e.cells.matches(cell) {
		e = e.prev
	}
	return e
}

// A location is one scalar, or the contents of a map.
type location struct {
	object, path *term.Term
	typ          types.Type
	cell         Cell
}

type readKey struct {
	entry        *entry
	object, path *term.Term
	class        Class
}

// NewHeap returns the memory at a function's entry. given is what its arguments point to, for each class.
func (m *Model) NewHeap(given func(Class) Set) *Heap {
	h := &Heap{m: m}
	h.setUnknown(Args, edgesByClass(given))
	h.setUnknown(Quiet, []edge{{Everything, SetOf(Nil, Quiet, QuietCode)}})
	h.set(Shared, &contents{exposed: []Filter{Everything}, version: newVersion()})
	return h
}

func isCode(c Cell) bool { return c.Class == CodeClass || c.Class == ParamClass }

// CodeCells are those that may hold a function or an interface.
var CodeCells = Filter{key: "code", matches: func(c Cell) bool { return isCode(c) || isMap(c) && strings.Contains(string(c.Class), " code") }}

func edgesByClass(given func(Class) Set) []edge {
	return []edge{
		{Filter{key: "data", matches: func(c Cell) bool { return !isCode(c) }}, given("pointer")},
		{CodeCells, given(CodeClass)},
	}
}

// Clone returns a heap that changes independently of h.
func (h *Heap) Clone() *Heap {
	h.m.clones, h.shared = h.m.clones+1, true
	clone := *h
	clone.confined, clone.spare = nil, nil // they hold only of the call that is being applied to h
	return &clone
}

func (h *Heap) get(r Region) *contents {
	if int(r) < len(h.regions) {
		return h.regions[r]
	}
	return nil
}

func (h *Heap) set(r Region, c *contents) {
	if h.shared {
		h.regions, h.shared = append(make([]*contents, 0, max(len(h.regions), int(r)+1)+4), h.regions...), false
	}
	if grow := int(r) + 1 - len(h.regions); grow > 0 {
		h.regions = append(h.regions, make([]*contents, grow)...)
	}
	h.regions[r] = c
}

// edit replaces a region's contents by a copy, and returns that.
func (h *Heap) edit(r Region) *contents {
	c := &contents{}
	if old := h.get(r); old != nil {
		*c = *old
	}
	h.set(r, c)
	return c
}

// Allocate makes the object of a region, with zero in all its cells, and returns its address.
func (h *Heap) Allocate(r Region) *term.Term {
	h.set(r, &contents{})
	h.m.allocated[r] = h.m.clock
	return h.m.Address(r)
}

// AllocateUnknown fills a region with unknown values that point into within.
func (h *Heap) AllocateUnknown(r Region, within Set) {
	if h.get(r) == nil {
		h.set(r, &contents{})
		h.m.allocated[r] = h.m.clock
	}
	h.forget(r, Everything, within)
}

func (h *Heap) setUnknown(r Region, edges []edge) {
	h.set(r, &contents{edges: edges, version: newVersion()})
	h.forget(r, Everything, nil)
}

// maxEdges is how many kinds of cell a region tells apart by what they point to.
const maxEdges = 40

// link adds an edge, and reports whether it is new.
func (c *contents) link(from Filter, to Set) bool {
	if len(to) == 0 {
		return false
	}
	// An edge from every cell covers one from some.
	if len(c.edges) > 0 && c.edges[0].from.key == Everything.key && len(c.edges[0].to.Union(to)) == len(c.edges[0].to) {
		return false
	}
	at := slices.IndexFunc(c.edges, func(e edge) bool { return e.from.key == from.key })
	if at < 0 && len(c.edges) >= maxEdges && from.key != Everything.key {
		return c.link(Everything, to)
	}
	if at < 0 {
		c.edges, c.version = append(slices.Clip(c.edges), edge{from, to}), newVersion()
		return true
	}
	union := c.edges[at].to.Union(to)
	if len(union) == len(c.edges[at].to) {
		return false
	}
	c.edges, c.version = slices.Clone(c.edges), newVersion()
	c.edges[at].to = union
	return true
}

func addFilter(filters []Filter, f Filter) []Filter {
	if slices.ContainsFunc(filters, func(old Filter) bool { return old.key == f.key || old.key == Everything.key && f.holder == nil }) {
		return filters
	}
	return append(slices.Clip(filters), f)
}

func (c *contents) isExposed(cell Cell) bool {
	return c != nil && slices.ContainsFunc(c.exposed, func(f Filter) bool { return f.matches(cell) })
}

// isVolatile reports whether other code may write a cell at any time, and not only reach it.
func (c *contents) isVolatile(cell Cell) bool {
	return c != nil && slices.ContainsFunc(c.exposed, func(f Filter) bool { return f.matches(cell) && (f.spares == nil || !f.spares(cell)) })
}

// targets returns all that a cell of the region may point to.
func (c *contents) targets(cell Cell) Set { return c.targetsBy(cell, false) }

// targetsBy leaves out the weak edges if firm is set.
func (c *contents) targetsBy(cell Cell, firm bool) Set {
	set := Set{Nil}
	if c == nil {
		return set
	}
	for _, e := range c.edges {
		if e.from.matches(cell) && !(firm && e.from.weak) {
			set = set.Union(e.to)
		}
	}
	for _, f := range c.exposed {
		if f.matches(cell) {
			f.seen()
			set = set.Union(Anywhere)
		}
	}
	return set
}

// forget makes cells of a region unknown. They may now point into gains too.
func (h *Heap) forget(r Region, cells Filter, gains Set) { h.forgetWhere(r, cells, gains, nil) }

// forgetWhere is forget for the locations of which covers holds, or for all if it is nil.
func (h *Heap) forgetWhere(r Region, cells Filter, gains Set, covers func(location) *term.Term) {
	m, c := h.m, h.edit(r)
	h.confined.link(c, cells, gains)
	prev := c.log
	if covers == nil && prev != nil && prev.unread != nil && prev.unread() && (prev.cells.key == cells.key || cells.key == Everything.key) {
		prev = prev.prev
	} else {
		m.Spend(1)
	}
	snapshot, born, single, clones := contents{edges: c.edges, exposed: c.exposed}, m.clock, m.Regions.info[r].single, m.clones
	var shapes map[Class]func(...*term.Term) *term.Term
	unread := func() bool { return shapes == nil && clones == m.clones }
	c.log = &entry{prev: prev, cells: cells, unread: unread, write: func(at location) (*term.Term, func() *term.Term) {
		covered := m.B.True
		if covers != nil {
			covered = covers(at)
		}
		// Cells that may point to different regions get different symbols.
		var within Set
		if HoldsRefs(at.typ) {
			within = snapshot.targets(at.cell)
		}
		key := at.cell.Class + Class(within.Key())
		if shapes == nil {
			shapes = map[Class]func(...*term.Term) *term.Term{}
		}
		if shapes[key] == nil {
			shapes[key] = m.unknownCells(at, within, born)
		}
		if single {
			return covered, func() *term.Term { return shapes[key](at.path) }
		}
		return covered, func() *term.Term { return shapes[key](at.object, at.path) }
	}}
}

// Merge returns the heap that is a where cond holds, and b elsewhere.
func Merge(cond *term.Term, a, b *Heap) *Heap {
	h := a.Clone()
	for i, theirs := range b.regions {
		switch ours := h.get(Region(i)); {
		case theirs == nil || ours == theirs:
		case ours == nil:
			h.set(Region(i), theirs)
		default:
			c := h.edit(Region(i))
			if c.log != theirs.log {
				c.log = &entry{prev: c.log, other: theirs.log, cond: cond}
			}
			for _, e := range theirs.edges {
				c.link(e.from, e.to)
			}
			for _, f := range theirs.exposed {
				c.expose(f)
			}
		}
	}
	return h
}

func (m *Model) readLog(e *entry, at location) *term.Term {
	e = e.latestFor(at.cell)
	if e == nil {
		return m.zeroCell(at)
	}
	key := readKey{e, at.object, at.path, at.cell.Class}
	value, ok := m.reads[key]
	if ok {
		return value
	}
	m.Spend(1)
	if e.cond != nil {
		value = m.B.Ite(e.cond, m.readLog(e.prev, at), m.readLog(e.other, at))
	} else {
		switch covers, written := e.write(at); covers {
		case m.B.True:
			value = written()
		case m.B.False:
			value = m.readLog(e.prev, at)
		default:
			value = m.B.Ite(covers, written(), m.readLog(e.prev, at))
		}
	}
	m.reads[key] = value
	return value
}
