package memory

import "slices"

// Forget makes the cells of the areas that match written unknown. They may now point into gains too.
func (h *Heap) Forget(areas []Area, written Filter, gains Set) {
	for _, area := range areas {
		regions, cells := Set{area.Region}, area.Cells.And(written)
		if area.Region == Shared {
			if area.Cells.key == Everything.key {
				continue // a library's own memory, which holds the arguments only if they were given to it
			}
			regions = h.m.objectsOf(h.Reach(SetOf(Args, h.m.Borrowed))) // other code may hold the arguments too
		}
		for _, r := range regions {
			if r == Args && h.Guard != nil {
				h.Guard(cells, nil, h.m.B.True)
			}
			if c := h.get(r); c != nil && slices.ContainsFunc(c.exposed, func(f Filter) bool { return f.key == Everything.key }) {
				if linked := *c; r != Shared && linked.link(Everything, gains) { // each read is unknown already
					h.set(r, &linked)
				}
			} else if r != Quiet && c != nil {
				h.watch(r, cells, gains)
				h.forget(r, cells, gains)
			}
		}
	}
}

// ForgetArguments is Forget for all that the function's arguments reach.
func (h *Heap) ForgetArguments(written Filter) {
	h.Forget([]Area{{Shared, anyCell}}, written, Anywhere)
}

// ExposeArguments is Expose for all that the function's arguments reach.
func (h *Heap) ExposeArguments(cells Filter) {
	for _, r := range h.m.objectsOf(h.Reach(SetOf(Args, h.m.Borrowed))) {
		h.Expose([]Area{{r, cells}})
	}
}

// anyCell is Everything, where Shared memory may well be the arguments.
var anyCell = Filter{key: "any", matches: Everything.matches}

func (h *Heap) watch(r Region, cells Filter, points Set) {
	if h.m.Watch != nil {
		h.m.Watch(h, Area{r, cells}, points, false)
	}
}

// Link notes that the objects of a region, whose contents are unknown, may point into more regions.
func (h *Heap) Link(r Region, to Set) { h.forget(r, Everything, to) }

// Expose makes the areas unknown at every later read.
func (h *Heap) Expose(areas []Area) {
	for _, area := range areas {
		if old := h.get(area.Region); old != nil && area.Region != Quiet {
			if len(addFilter(old.exposed, area.Cells)) > len(old.exposed) {
				if h.m.Watch != nil {
					h.m.Watch(h, area, nil, true)
				}
				h.edit(area.Region).expose(area.Cells)
			}
		}
	}
}

// Exposed reports whether other code may write one of the cells in one of the regions.
func (h *Heap) Exposed(regions Set, cells []Cell) bool {
	return slices.ContainsFunc(h.m.objectsOf(regions), func(r Region) bool {
		return slices.ContainsFunc(cells, h.get(r).isExposed)
	})
}

// AnyExposed reports whether other code may write a part of one of the areas.
func (h *Heap) AnyExposed(areas []Area) bool {
	return slices.ContainsFunc(areas, func(area Area) bool {
		c := h.get(area.Region)
		if area.Cells.listed == nil || c == nil || len(c.exposed) == 0 {
			return c != nil && len(c.exposed) > 0
		}
		for cell := range area.Cells.listed {
			if c.isExposed(cell) {
				return true
			}
		}
		return false
	})
}

// Matches reports whether the filter has one of the cells.
func (f Filter) Matches(cells []Cell) bool { return slices.ContainsFunc(cells, f.matches) }

// Groups returns the groups of objects among the regions.
func (h *Heap) Groups(regions Set) Set {
	return regions.Where(func(r Region) bool { return h.m.Regions.isMemory(r) && !h.m.Regions.info[r].single })
}
