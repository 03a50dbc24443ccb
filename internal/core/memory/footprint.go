package memory

import (
	"maps"
	"slices"
)

// A Footprint is what the iterations of one loop may do to memory. It only grows.
type Footprint struct {
	regions *Regions
	changes map[Region]*change
	past    map[Region]bool   // the groups of objects from earlier iterations
	young   map[Region]Region // for a region that an iteration allocates, its group
}

type change struct {
	contents
	written []Filter
}

// NewFootprint returns the footprint of a loop that leaves memory alone.
func NewFootprint(regions *Regions) *Footprint {
	return &Footprint{regions: regions, changes: map[Region]*change{}, past: map[Region]bool{}, young: map[Region]Region{}}
}

// Apply turns the heap before a loop into the heap at the start of any iteration.
func (f *Footprint) Apply(h *Heap) {
	for _, r := range slices.Sorted(maps.Keys(f.past)) {
		h.set(r, &contents{})
	}
	for _, r := range slices.Sorted(maps.Keys(f.changes)) {
		if h.get(r) == nil {
			continue
		}
		change, c := f.changes[r], h.edit(r)
		for _, e := range change.edges {
			c.link(e.from, e.to)
		}
		for _, cells := range change.exposed {
			c.expose(cells)
		}
		if written := change.written; len(written) > 0 {
			key := ""
			for _, cells := range written {
				key += cells.key + "|"
			}
			h.forget(r, Filter{key: key, parts: written, matches: func(cell Cell) bool {
				return slices.ContainsFunc(written, func(f Filter) bool { return f.matches(cell) })
			}}, nil)
		}
	}
}

// Age renames the regions that an iteration allocated to the groups that hold them in later iterations.
// It reports whether such a group is new.
func (f *Footprint) Age(points Set, head *Heap) (aged Set, grew bool) {
	type pastKey struct {
		loop   *Footprint
		region Region
	}
	var regions []Region
	for _, r := range points {
		if r >= firstFree && f.regions.isMemory(r) && head.get(r) == nil && !f.past[r] {
			young := r
			r = f.regions.Group(pastKey{f, young})
			origin := f.regions.Origin(young)
			f.regions.origins[r], f.regions.aged[origin] = origin, true
			grew = grew || !f.past[r]
			f.past[r], f.young[young] = true, r
		}
		regions = append(regions, r)
	}
	return SetOf(regions...), grew
}

// Grow adds what one iteration did between head and end, and reports whether that is more than was known.
func (f *Footprint) Grow(head, end *Heap) bool {
	grew := false
	absorb := func(r Region, c *contents, written []Filter) {
		if f.changes[r] == nil {
			f.changes[r] = &change{}
		}
		change, before := f.changes[r], head.get(r)
		for _, e := range c.edges {
			aged, isNew := f.Age(e.to, head)
			known := before != nil && slices.ContainsFunc(before.edges, func(old edge) bool {
				return old.from.key == e.from.key && len(old.to.Union(aged)) == len(old.to)
			})
			grew = !known && change.link(e.from, aged) || isNew || grew
		}
		count := len(change.exposed) + len(change.written)
		for _, cells := range c.exposed {
			if before == nil || len(addFilter(before.exposed, cells)) > len(before.exposed) {
				change.exposed = addFilter(change.exposed, cells)
			}
		}
		for _, cells := range written {
			change.written = addFilter(change.written, cells)
		}
		grew = grew || len(change.exposed)+len(change.written) > count
	}
	for i, c := range end.regions {
		if before := head.get(Region(i)); before != nil && c != before {
			absorb(Region(i), c, writtenSince(c.log, before.log))
		}
	}
	// Young objects matter only where something older points to them, perhaps through each other.
	for done := map[Region]bool{}; len(done) < len(f.young); {
		for _, r := range slices.Sorted(maps.Keys(f.young)) {
			if c := end.get(r); !done[r] && c != nil {
				absorb(f.young[r], c, []Filter{Everything})
			}
			done[r] = true
		}
	}
	return grew
}

func writtenSince(log, head *entry) []Filter {
	var written []Filter
	seen := map[*entry]bool{head: true, nil: true}
	for work := []*entry{log}; len(work) > 0; work = work[1:] {
		e := work[0]
		if seen[e] {
			continue
		}
		seen[e] = true
		work = append(work, e.prev, e.other)
		switch {
		case e.cond != nil:
		case e.cells.parts != nil:
			for _, cells := range e.cells.parts {
				written = addFilter(written, cells)
			}
		default:
			written = addFilter(written, e.cells)
		}
	}
	return written
}
