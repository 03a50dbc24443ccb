package symexec

import (
	"fmt"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
)

// Memory that another goroutine may write is lent to it, and unknown at each read until it is taken back.

// lend makes unknown the memory that an activity writes. owner is the thread whose end gives it back, if any.
func (x *run) lend(st *state, by *activity, owner *thread) {
	plan := x.plan
	for _, key := range slices.Sorted(maps.Keys(by.writes)) {
		w := by.writes[key]
		// Each iteration has an object of its own, unless an older object keeps it.
		if w.earlier && x.m.AllocatedAfter(w.Region, x.iteration) && !x.plan.regions.Ages(w.Region) {
			continue
		}
		holder := &memory.Holder{Name: "beside", Data: racer{write: w}, Seen: func() { plan.publish(w) }}
		if owner != nil && !w.forever {
			holder.Name, holder.Data = fmt.Sprint("goroutine ", owner.id), racer{owner, w}
		}
		area := w.Area
		if w.lawful {
			area.Cells = w.Cells.Without(x.protectedIn(st, w.Region))
		}
		st.heap.Lend(area, holder)
	}
}

// A racer is the data of a memory.Holder that is another goroutine.
type racer struct {
	owner *thread
	write write
}

// publish notes that one goroutine reads what another writes. The objects that are stored there are then anybody's.
// It is the plan's, since a loop's footprint keeps the loans of earlier runs.
func (p *plan) publish(w write) {
	if p.current != nil {
		p.published.Add(p.current.log, "a goroutine reads what another writes", w.Key(), true)
	}
}

// settleRaces records the last instruction's writes for other goroutines.
func (x *run) settleRaces(fr *frame, st *state) {
	written := x.written
	x.written = nil
	if st == nil {
		return
	}
	for _, w := range written {
		x.checkLockedWrite(fr, st, w)
		x.spoilGroups(w)
		x.noteResets(st, w)
		if !st.isWatched() {
			continue
		}
		x.act(st, activity{writes: map[string]write{"": {Area: w.area, span: x.here(fr), forever: w.exposes, lawful: x.hasLockIn(st, w.area.Region)}}})
		whole := memory.Area{Region: w.area.Region, Cells: memory.Everything}
		if !x.plan.published.Get(w.area.Key()) && !x.plan.published.Get(whole.Key()) || len(w.points) == 0 {
			continue
		}
		x.m.Leaks = append(x.m.Leaks, w.sources...)
		if w.sources == nil {
			x.m.Leaks = append(x.m.Leaks, memory.Operand{Points: w.points})
		}
	}
}

// A watchedWrite is one that the current instruction made.
type watchedWrite struct {
	area    memory.Area
	points  memory.Set
	sources []memory.Operand // if set, they reach all that it may store
	exposes bool
	loans   []memory.Loan // to locks that are not held
	raises  bool          // it sets a flag
}

func (x *run) watch(h *memory.Heap, area memory.Area, points memory.Set, exposes bool) {
	if len(x.channels) > 0 {
		x.noteWriteToParcels(h, area.Region)
	}
	if x.silent == 0 && x.plan.threads.Len()+len(x.lockDecls) > 0 {
		w := watchedWrite{area: area, points: points, exposes: exposes}
		if len(x.lockDecls) > 0 {
			w.loans = h.Loans(area, isLock)
		}
		x.written = append(x.written, w)
	}
}

// raceOrigin explains a read of memory that another goroutine writes.
func raceOrigin(holder *memory.Holder) (proof.Origin, bool) {
	if holder == nil {
		return proof.Origin{}, false
	}
	other, ok := holder.Data.(racer)
	return proof.Origin{
		Text: "what is read here is unknown, as another goroutine writes it", Span: other.write.span,
		Remedy: "wait for that goroutine first, or protect the field with a lock that has //igloo:protects",
	}, ok
}
