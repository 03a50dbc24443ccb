package threads

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Memory that another goroutine may write is lent to it, and unknown at each read until it is taken back.

// lend makes unknown the memory that an activity writes. owner is the thread whose end gives it back, if any.
func (x *Threads) lend(st *exec.State, by *activity, owner *Thread) {
	plan := x.plan
	for _, key := range slices.Sorted(maps.Keys(by.writes)) {
		w := by.writes[key]
		// Each iteration has an object of its own, unless an older object keeps it.
		if w.earlier && x.M.AllocatedAfter(w.Region, x.iteration) && !x.Plan.Regions.Ages(w.Region) {
			continue
		}
		holder := &memory.Holder{Name: "beside", Data: racer{write: w}, Seen: func() { plan.publish(w) }}
		if owner != nil && !w.forever {
			holder.Name, holder.Data = fmt.Sprint("goroutine ", owner.id), racer{owner, w}
		}
		holder.Name += w.mark()
		area := w.Area
		if w.knowsLocks {
			area.Cells = w.Cells.Without(x.Locks.protectedIn(st, w.Region))
		}
		st.Heap.Lend(area, holder)
	}
}

// A racer is the data of a memory.Holder that is another goroutine.
type racer struct {
	owner *Thread
	write write
}

// settleRaces records the last instruction's writes for other goroutines.
func (x *Threads) settleRaces(fr *exec.Frame, st *exec.State) {
	written := x.written
	x.written = nil
	if st == nil {
		return
	}
	for _, w := range written {
		x.Locks.checkLockedWrite(fr, st, w)
		x.stopCountingIn(w)
		x.Waits.noteResets(st, w)
		if !viewOf(st).isWatched() {
			continue
		}
		made := write{Area: w.area, span: x.Here(fr), forever: w.exposes, inElement: w.inElement, knowsLocks: x.Locks.hasLockIn(st, w.area.Region)}
		if !w.exposes {
			made.once = viewOf(st).inOnce
		}
		x.recordActivity(st, activity{writes: map[string]write{"": made}})
		whole := memory.Area{Region: w.area.Region, Cells: memory.Everything}
		if !x.plan.published.Get(w.area.Key()) && !x.plan.published.Get(whole.Key()) || len(w.points) == 0 {
			continue
		}
		x.M.Leaks = append(x.M.Leaks, w.sources...)
		if w.sources == nil {
			x.M.Leaks = append(x.M.Leaks, memory.Operand{Points: w.points})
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

	inElement bool       // as in a write
	opaque    *term.Term // the variable, if its type is a type parameter and so the area is all that it may be
}

func (x *Threads) watch(h *memory.Heap, area memory.Area, points memory.Set, exposes bool) {
	if len(x.Channels.made) > 0 {
		x.Channels.noteWriteAfterSend(h, area.Region)
	}
	if !x.IsEvaluating() && x.plan.threads.Len()+len(x.LockDecls) > 0 {
		w := watchedWrite{area: area, points: points, exposes: exposes}
		if len(x.LockDecls) > 0 {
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

// Read loads from memory. It requires the lock of a protected field, and says why a value that races is unknown.
func (x *Threads) Read(fr *exec.Frame, st *exec.State, pointer *term.Term, t types.Type) *term.Term {
	x.Locks.checkLockedRead(fr, st, pointer, t)
	if value := x.readOwnElement(st, pointer, t); value != nil {
		return x.WellFormed(st, value, t)
	}
	points, cells := x.M.Points(pointer), x.M.Cells(pointer, t)
	if origin, races := raceOrigin(st.Heap.HolderOf(points, cells)); races {
		defer x.Ledger.From(origin)()
	} else if st.Heap.Exposed(points, cells) {
		defer x.Ledger.From(proof.Origin{
			Text: "other code may write this memory at any time, so each read of it is unknown", Span: x.Here(fr),
			Remedy: "copy it into a local variable, and check that",
		})()
	}
	return x.WellFormed(st, st.Heap.Load(pointer, t), t)
}

// Write executes a store, and notes what makes it less than a race.
func (x *Threads) Write(st *exec.State, store *ssa.Store, pointer, value *term.Term) {
	before, t := len(x.written), memory.Elem(store.Addr.Type())
	st.Heap.Store(pointer, t, value, x.B.True)
	if viewOf(st).inOnce != nil {
		x.storedInOnce = append(x.storedInOnce, variable{pointer, t})
	}
	switch {
	case len(x.written) == before:
	case memory.Is(t, types.IsInteger) && startsIteration(store):
		x.written = x.written[:before]
	case memory.IsParam(t):
		for i := before; i < len(x.written); i++ {
			x.written[i].opaque = pointer
		}
	case x.claimElement(st, pointer, t):
		for i := before; i < len(x.written); i++ {
			x.written[i].inElement = true
		}
	}
}

// startsIteration reports whether a store is to the next iteration's copy of a loop's variable, before any pointer to
// that copy is kept. So i++ is no race with the goroutines that have captured i.
func startsIteration(store *ssa.Store) bool {
	variable, ok := store.Addr.(*ssa.Alloc)
	return ok && variable.Block() == store.Block() && !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.Phi, *ssa.DebugRef, *ssa.UnOp:
			return false
		case *ssa.Store:
			return use.Val == variable
		}
		return true
	})
}

// SettleWrites follows up on what the last instruction stored: values that escaped, and writes outside the footprint.
func (x *Threads) SettleWrites(fr *exec.Frame, st *exec.State) *exec.State {
	for x.settleRaces(fr, st); len(x.M.Leaks) > 0; x.settleRaces(fr, st) {
		leak := x.M.Leaks[0]
		x.M.Leaks = x.M.Leaks[1:]
		if st != nil {
			x.summaries.Keep(fr, st, leak)
		}
	}
	x.CheckFootprint(fr, st)
	return st
}

// LendArguments makes unknown the cells of an entry's arguments that a checked caller's goroutines write.
func (x *Threads) LendArguments(st *exec.State) {
	if r := x.Root.Races; r != nil {
		area := memory.Area{Region: memory.Args, Cells: x.M.Only(r.Cells)}
		st.Heap.Lend(area, &memory.Holder{Name: "beside", Data: racer{write: write{Area: area, span: r.Span}}})
	}
}

// Attribute says of the writes that write makes that all which they store is reached from some operands.
func (x *Threads) Attribute(sources []memory.Operand, write func()) {
	before := len(x.written)
	write()
	for i := before; i < len(x.written); i++ {
		x.written[i].sources = sources
	}
}
