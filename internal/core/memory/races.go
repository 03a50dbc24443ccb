package memory

import (
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Origin returns the region that was allocated, for a group of its objects from earlier iterations.
func (r *Regions) Origin(id Region) Region {
	if origin, ok := r.origins[id]; ok {
		return origin
	}
	return id
}

// Ages reports whether objects of a region outlive an iteration that allocated them.
func (r *Regions) Ages(id Region) bool { return r.aged[r.Origin(id)] }

// AllocatedAfter reports whether a region was allocated after a time on the clock.
func (m *Model) AllocatedAfter(r Region, time int) bool { return m.allocated[r] > time }

// AllocatedSince reports whether a region was allocated no earlier than all of some others.
func (m *Model) AllocatedSince(r Region, others Set) bool {
	return others.Has(r) || r >= firstFree && !slices.ContainsFunc(others, func(other Region) bool { return m.allocated[other] > m.allocated[r] })
}

// ReachBesides is Reach, but for the pointers that were stored in some cells of one region.
func (h *Heap) ReachBesides(points Set, r Region, cells []Cell) Set {
	without := h.Clone()
	c := without.edit(r)
	c.version, c.edges = newVersion(), slices.DeleteFunc(slices.Clone(c.edges), func(e edge) bool {
		return slices.ContainsFunc(cells, func(cell Cell) bool { return only(cell).key == e.from.key })
	})
	return without.Reach(points)
}

// Key returns a string that equal areas share.
func (a Area) Key() string { return strconv.Itoa(int(a.Region)) + " " + a.Cells.key }

// A Holder is whoever may write an exposed area, for as long as it does.
type Holder struct {
	Name string // tells holders apart
	Data any
	// Seen, if set, is called when the area is read in spite of that.
	Seen func()
}

// Lend exposes an area until it is taken back, in its region and in those that hold the same allocation.
func (h *Heap) Lend(area Area, to *Holder) {
	regions, cells := h.m.Regions, area.Cells
	cells.key, cells.holder = to.Name+":"+cells.key, to
	for r, c := range h.regions {
		if c != nil && regions.Origin(Region(r)) == regions.Origin(area.Region) && Region(r) != Shared && Region(r) != Quiet {
			h.edit(Region(r)).expose(cells)
		}
	}
}

// TakeBack ends the loans that ended accepts. Each lent cell then has its value in from where when holds,
// and is unknown if from is nil.
func (h *Heap) TakeBack(ended func(*Holder) bool, from *Heap, when *term.Term) {
	for i, old := range h.regions {
		if old == nil {
			continue
		}
		for _, cells := range old.exposed {
			if cells.holder == nil || !ended(cells.holder) {
				continue
			}
			c := h.edit(Region(i))
			c.exposed, c.version = slices.DeleteFunc(slices.Clone(c.exposed), func(f Filter) bool { return f.key == cells.key }), newVersion()
			if from == nil || from.get(Region(i)) == nil {
				cells.seen()
				h.forget(Region(i), cells.withoutHolder(), Anywhere)
			} else {
				h.adopt(Region(i), cells.withoutHolder(), from, when)
			}
		}
	}
	if from != nil {
		h.Extend(from)
	}
}

// Is reports whether two holders are the same.
func (h *Holder) Is(other *Holder) bool { return h.Name == other.Name }

// Cancel ends the loans to holders that have not written what will be read, so that the cells are as they were.
func (h *Heap) Cancel(idle func(*Holder) bool) {
	isLoan := func(f Filter) bool { return f.holder != nil && idle(f.holder) }
	for i, old := range h.regions {
		if old != nil && slices.ContainsFunc(old.exposed, isLoan) {
			c := h.edit(Region(i))
			c.exposed, c.version = slices.DeleteFunc(slices.Clone(c.exposed), isLoan), newVersion()
		}
	}
}

// Extend adds the regions that only another heap has.
func (h *Heap) Extend(from *Heap) {
	for i, c := range from.regions {
		if h.get(Region(i)) == nil {
			h.set(Region(i), c)
		}
	}
}

func (h *Heap) adopt(r Region, cells Filter, from *Heap, when *term.Term) {
	m, theirs, c := h.m, from.get(r), h.edit(r)
	for _, e := range theirs.edges {
		c.link(e.from, e.to)
	}
	if len(theirs.exposed) > 0 {
		c.link(cells, Anywhere)
	}
	born := m.clock
	c.log = &entry{prev: c.log, cells: cells, write: func(at location) (*term.Term, func() *term.Term) {
		return when, func() *term.Term {
			if theirs.isExposed(at.cell) { // a third goroutine writes it too
				return m.unknownCells(at, theirs.targets(at.cell), born)(at.object, at.path)
			}
			return m.readLog(theirs.log, at)
		}
	}}
}

func (f Filter) withoutHolder() Filter {
	f.holder = nil
	return f
}

func (f Filter) seen() {
	if f.holder != nil && f.holder.Seen != nil {
		f.holder.Seen()
	}
}

// A Loan is the cells of an area that one holder has. A holder of cells that are not listed has none here.
type Loan struct {
	*Holder
	Cells []Cell
}

// Loans returns the parts of an area that holders of one kind may have.
func (h *Heap) Loans(area Area, ofKind func(*Holder) bool) []Loan {
	var loans []Loan
	if c := h.get(area.Region); c != nil {
		for _, f := range c.exposed {
			if f.holder != nil && ofKind(f.holder) && f.mayMeet(area.Cells) {
				loans = append(loans, Loan{f.holder, slices.DeleteFunc(f.Listed(), func(cell Cell) bool { return !area.Cells.matches(cell) })})
			}
		}
	}
	return loans
}

// HolderOf returns who may write one of the cells in one of the regions, or nil.
func (h *Heap) HolderOf(regions Set, cells []Cell) *Holder {
	for _, r := range h.m.objectsOf(regions) {
		if c := h.get(r); c != nil {
			for _, f := range c.exposed {
				if f.holder != nil && f.Matches(cells) {
					return f.holder
				}
			}
		}
	}
	return nil
}

func (f Filter) mayMeet(other Filter) bool {
	for cell := range f.listed {
		if other.matches(cell) {
			return true
		}
	}
	return f.listed == nil
}

// IsBroad reports whether a filter comes from code that is not followed, rather than from one store.
func (f Filter) IsBroad() bool { return !f.single }

// Objects returns the memory among the regions.
func (m *Model) Objects(regions Set) Set { return m.objectsOf(regions) }

// AllocateOwned fills a group with unknown objects that point only to each other. Their interfaces and type parameters may hold anything.
// It returns what a value that is the only way into the group may point to.
func (h *Heap) AllocateOwned(r Region) func(Class) Set {
	given := func(class Class) Set {
		if class == CodeClass || class == ParamClass {
			return Anywhere
		}
		return SetOf(Nil, r, UnknownCode)
	}
	h.m.allocated[r], h.m.Regions.info[r].standIn = h.m.clock, true
	h.setUnknown(r, edgesByClass(given))
	return given
}

// IsStandIn reports whether a region is memory that the run was handed, by a lock, a channel or a library.
func (r *Regions) IsStandIn(id Region) bool { return r.info[r.Origin(id)].standIn }
