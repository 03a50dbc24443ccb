package memory

import (
	"math/bits"
	"slices"
)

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
	all, number := bitsOf(Set{Nil}), h.m.Regions.numberOf(cell)
	for _, r := range regions {
		c := h.get(r)
		if c == nil || c.version == nil {
			continue
		}
		v := c.version
		if number >= len(v.targets) {
			v.targets = append(v.targets, make([]bitset, len(h.m.Regions.cells)-len(v.targets))...)
		}
		if v.targets[number] == nil {
			v.targets[number] = bitsOf(c.targets(cell))
		}
		all = all.add(v.targets[number])
	}
	return all.set()
}

// A bitset is a Set in a form that is quicker to unite with many others.
type bitset []uint64

func bitsOf(s Set) bitset {
	words := make(bitset, s[len(s)-1]/64+1)
	for _, r := range s {
		words = words.with(int(r))
	}
	return words
}

// with may change b in place.
func (b bitset) with(n int) bitset {
	if n/64 >= len(b) {
		b = append(b, make(bitset, n/64+1-len(b))...)
	}
	b[n/64] |= 1 << (n % 64)
	return b
}

// add may change b in place.
func (b bitset) add(other bitset) bitset {
	b = append(b, make(bitset, max(0, len(other)-len(b)))...)
	for i, word := range other {
		b[i] |= word
	}
	return b
}

func (b bitset) set() Set {
	size := 0
	for _, word := range b {
		size += bits.OnesCount64(word)
	}
	s := make(Set, 0, size)
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			s = append(s, Region(64*i+bits.TrailingZeros64(word)))
		}
	}
	return s
}
