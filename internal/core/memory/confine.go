package memory

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A confinement keeps the effects of one call inside some places.
type confinement struct {
	places *Places
	beyond map[Region][]Filter
	free   Region
	firm   Filter
}

// Confine makes Forget and Expose change only the places and the region free, while effects runs.
//
// A pointer that is stored meanwhile in a cell outside firm makes a weak edge. Reads follow it like any other, but it
// adds nothing to the places of a later call. So code of which nothing is known does not widen its own bounds.
func (h *Heap) Confine(to *Places, free Region, firm Filter, effects func()) {
	c := &confinement{places: to, beyond: map[Region][]Filter{}, free: free, firm: firm}
	areas := slices.Clone(to.beyond)
	for _, at := range to.exact {
		if at.regions.Has(Shared) && !at.apart { // it is not known which of the function's own objects that may be
			areas = append(areas, Area{Region: Shared, Cells: at.cells(h.m)})
		}
	}
	for _, area := range areas {
		for _, r := range h.regionsOf(area) {
			c.beyond[r] = append(c.beyond[r], area.Cells)
		}
	}
	h.confined = c
	effects()
	h.confined = nil
}

// Unconfined lifts the confinement while effects runs, for code that the confined function does not answer for.
func (h *Heap) Unconfined(effects func()) {
	outer := h.confined
	h.confined = nil
	effects()
	h.confined = outer
}

// binds reports whether the confinement says anything of a region. Borrowed memory is its library's to write.
func (c *confinement) binds(h *Heap, r Region) bool {
	return c != nil && r != c.free && r != h.m.Borrowed && c.places.h.get(r) != nil
}

// cellsIn returns the kinds of location that the places have in a region.
func (c *confinement) cellsIn(m *Model, r Region) Filter {
	filters := slices.Clone(c.beyond[r])
	for _, at := range c.places.exact {
		if at.regions.Has(r) {
			filters = append(filters, at.cells(m))
		}
	}
	return AnyOf(filters...)
}

// narrow returns those of a region's cells that may be written, and which of their locations. For all, that is nil.
func (c *confinement) narrow(h *Heap, r Region, cells Filter) (Filter, func(location) *term.Term) {
	if !c.binds(h, r) {
		return cells, nil
	}
	m, beyond := h.m, AnyOf(c.beyond[r]...)
	return cells.And(c.cellsIn(m, r)), func(l location) *term.Term {
		cases := []*term.Term{m.B.Bool(beyond.matches(l.cell) || mayAlias(l))}
		for _, at := range c.places.exact {
			if at.regions.Has(r) {
				cases = append(cases, at.covers(m, l))
			}
		}
		return m.B.Or(cases...)
	}
}

// link adds the edges of a write to a region's contents.
func (c *confinement) link(to *contents, cells Filter, gains Set) {
	if c == nil || c.firm.key == Everything.key {
		to.link(cells, gains)
		return
	}
	to.link(cells.And(c.firm), gains)
	cells.key, cells.weak = "weak "+cells.key, true
	to.link(cells, gains)
}
