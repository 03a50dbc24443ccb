package memory

import "slices"

// Forget makes the cells of the areas that match written unknown. They may now point into gains too.
func (h *Heap) Forget(areas []Area, written Filter, gains Set) {
	for _, area := range areas {
		h.Bounds.checkArea(h, area, written)
		h.forgetArea(area, written, gains, h.spare)
	}
}

func (h *Heap) forgetArea(area Area, written Filter, gains Set, spare Sparer) {
	for _, r := range h.regionsOf(area) {
		c, cells := h.get(r), area.Cells.And(written)
		if c == nil || r == Quiet {
			continue
		}
		isLost := slices.ContainsFunc(c.exposed, func(f Filter) bool { return f.key == Everything.key }) // each read is unknown already
		if spared, ok := spare.of(r, cells, false); ok && !isLost {
			cells = cells.except(spared)
		}
		cells, covers := h.confined.narrow(h, r, cells)
		if r == Args && h.Guard != nil {
			h.Guard(cells, nil, h.m.B.True)
		}
		if !isLost {
			h.watch(r, cells, gains)
			h.forgetWhere(r, cells, gains, covers)
		} else if linked := *c; r != Shared && linked.link(Everything, gains) {
			h.set(r, &linked)
		}
	}
}

// regionsOf returns the regions that a write to an area may change.
func (h *Heap) regionsOf(area Area) Set {
	switch {
	case area.Region != Shared:
		return Set{area.Region}
	case area.Cells.key == Everything.key: // a library's own memory, which holds the arguments only if they were given to it
		return h.givenAway()
	}
	return h.m.objectsOf(h.Reach(SetOf(Args, h.m.Borrowed))).Union(h.givenAway()) // other code may hold the arguments too
}

// givenAway returns the regions that Shared memory may be, and that are still read from their logs in part.
func (h *Heap) givenAway() (regions Set) {
	for r, c := range h.regions {
		if c != nil && slices.ContainsFunc(c.exposed, func(f Filter) bool { return f.spares != nil }) {
			regions = append(regions, Region(r))
		}
	}
	return regions
}

// Arguments is the area of all that other code may hold of the function's memory.
var Arguments = Area{Region: Shared, Cells: anyCell}

// ForgetArguments is Forget for all that the function's arguments reach.
func (h *Heap) ForgetArguments(written Filter) { h.Forget([]Area{Arguments}, written, Anywhere) }

// ExposeArguments is Expose for all that the function's arguments reach.
func (h *Heap) ExposeArguments(cells Filter) {
	for _, r := range h.regionsOf(Arguments) {
		h.Expose([]Area{{Region: r, Cells: cells}})
	}
}

// A Sparer returns those of some cells of a region that a piece of code leaves alone, if there are any.
// With kept, it leaves them alone from now on.
type Sparer func(r Region, cells Filter, kept bool) (spared Filter, ok bool)

func (s Sparer) of(r Region, cells Filter, kept bool) (Filter, bool) {
	if s == nil || r == Shared {
		return Filter{}, false
	}
	return s(r, cells, kept)
}

// Sparing makes Forget and Expose leave out what a sparer says, while effects runs. A nil one spares nothing.
func (h *Heap) Sparing(spare Sparer, effects func()) {
	outer := h.spare
	h.spare = spare
	effects()
	h.spare = outer
}

// anyCell is Everything, where Shared memory may well be the arguments.
var anyCell = Filter{key: "any", matches: Everything.matches}

func (h *Heap) watch(r Region, cells Filter, points Set) {
	if h.m.Watch != nil {
		h.m.Watch(h, Area{Region: r, Cells: cells}, points, false)
	}
}

// Link notes that the objects of a region, whose contents are unknown, may point into more regions.
func (h *Heap) Link(r Region, to Set) { h.forget(r, Everything, to) }

// Expose lets other code reach the areas from now on. They are unknown at every later read, but for what is spared.
func (h *Heap) Expose(areas []Area) {
	for _, area := range areas {
		old := h.get(area.Region)
		if old == nil || area.Region == Quiet || len(addFilter(old.exposed, area.Cells)) == len(old.exposed) {
			continue
		}
		h.Bounds.checkArea(h, area, Everything)
		cells := h.exposure(area)
		if len(addFilter(old.exposed, cells)) > len(old.exposed) {
			if h.m.Watch != nil {
				h.m.Watch(h, area, nil, true)
			}
			h.edit(area.Region).expose(cells)
		}
	}
}

// exposure returns an area's filter, with the cells that its keeper does not write.
func (h *Heap) exposure(area Area) Filter {
	var spared []Filter
	if cells, ok := h.spare.of(area.Region, area.Cells, true); ok {
		spared = append(spared, cells)
	}
	if h.confined.binds(h, area.Region) {
		spared = append(spared, Everything.except(h.confined.cellsIn(h.m, area.Region)))
	}
	cells := area.Cells
	if len(spared) > 0 {
		all := AnyOf(spared...)
		cells.key, cells.spares = cells.key+" sparing "+all.key, all.matches
	}
	return cells
}

// Exposed reports whether other code may write one of the cells in one of the regions.
func (h *Heap) Exposed(regions Set, cells []Cell) bool {
	return slices.ContainsFunc(h.m.objectsOf(regions), func(r Region) bool {
		return slices.ContainsFunc(cells, h.get(r).isExposed)
	})
}

// Volatile is Exposed, but for the cells that their keepers leave alone.
func (h *Heap) Volatile(regions Set, cells []Cell) bool {
	return slices.ContainsFunc(h.m.objectsOf(regions), func(r Region) bool {
		return slices.ContainsFunc(cells, h.get(r).isVolatile)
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
