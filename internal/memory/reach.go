package memory

import "slices"

// Reach returns the regions with all that they point to, at any depth.
func (h *Heap) Reach(points Set) Set {
	for work := slices.Clone(points); len(work) > 0; work = work[1:] {
		c := h.get(work[0])
		if c == nil {
			continue
		}
		next := c.allTargets()
		if grown := points.Union(next); len(grown) > len(points) {
			work = append(work, next.Where(func(r Region) bool { return !points.Has(r) })...)
			points = grown
		}
	}
	return points
}

func (c *contents) allTargets() Set {
	v := c.version
	if v == nil {
		return nil
	}
	if v.all == nil {
		for _, e := range c.edges {
			v.all = v.all.Union(e.to)
		}
		if len(c.exposed) > 0 {
			v.all = v.all.Union(Anywhere)
		}
	}
	return v.all
}

func (h *Heap) targets(regions Set, cell Cell) Set {
	set, number := Set{Nil}, h.m.Regions.numberOf(cell)
	for _, r := range regions {
		c := h.get(r)
		if c == nil || c.version == nil {
			continue
		}
		v := c.version
		if number >= len(v.targets) {
			v.targets = append(v.targets, make([]Set, len(h.m.Regions.cells)-len(v.targets))...)
		}
		if v.targets[number] == nil {
			v.targets[number] = c.targets(cell)
		}
		set = set.Union(v.targets[number])
	}
	return set
}
