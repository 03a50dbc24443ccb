package exec

import "github.com/iglooverify/iglooverify/internal/core/memory"

// An extern may return memory that its library goes on using, such as a buffer that the next call fills again.
// The contract speaks of that memory as it is at the return, so it cannot be unknown at every read. It keeps its
// contents until code runs that may be the library's, or the run synchronises with a goroutine that may be.

// AllocateBorrowed makes the region of borrowed memory, if any extern lends some.
func (x *Run) AllocateBorrowed(st *State) {
	if len(x.Lenders) > 0 {
		x.M.Borrowed = x.Plan.Regions.Group("borrowed")
		st.Heap.AllocateUnknown(x.M.Borrowed, memory.SetOf(memory.Nil, x.M.Borrowed, memory.UnknownCode))
	}
}

// Reclaim forgets the borrowed memory.
func (x *Run) Reclaim(st *State) {
	if x.M.Borrowed != memory.Nil && st != nil {
		st.Heap.Forget([]memory.Area{{Region: x.M.Borrowed, Cells: memory.Everything}}, memory.Everything, nil)
	}
}
