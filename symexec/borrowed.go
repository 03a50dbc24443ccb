package symexec

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// An extern may return memory that its library goes on using, such as a buffer that the next call fills again.
// The contract speaks of that memory as it is at the return, so it cannot be unknown at every read. It keeps its
// contents until code runs that may be the library's, or the run synchronises with a goroutine that may be.

// findLenders notes the packages whose externs may return such memory.
func (c *catalog) findLenders() {
	c.lenders = map[string]bool{}
	for extern := range c.externs {
		if summary := c.index.Lookup(effects.ID(extern.Func)); c.externs[extern] && !c.readyMade[extern] && summary != nil && summary.ReturnsShared {
			c.lenders[summary.ID.Package()] = true
		}
	}
}

func (x *run) allocateBorrowed(st *state) {
	if len(x.lenders) > 0 {
		x.m.Borrowed = x.plan.regions.Group("borrowed")
		st.heap.AllocateUnknown(x.m.Borrowed, memory.SetOf(memory.Nil, x.m.Borrowed, memory.UnknownCode))
	}
}

// sharedBy returns the region of what a trusted function returns and goes on using.
func (a *application) sharedBy(body *effects.Summary, isExtern bool) memory.Region {
	// The standard library's summaries do not say who writes its variables, as flag.Parse does what flag.Int returned.
	if !isExtern || !a.lenders[body.ID.Package()] || a.index.Std(body.ID) && !a.index.MayDoIO(body.ID) {
		return memory.Shared
	}
	return a.m.Borrowed
}

// reclaim forgets the borrowed memory.
func (x *run) reclaim(st *state) {
	if x.m.Borrowed != memory.Nil && st != nil {
		st.heap.Forget([]memory.Area{{Region: x.m.Borrowed, Cells: memory.Everything}}, memory.Everything, nil)
	}
}

// mayReclaim reports whether a function that is not executed may write borrowed memory, or wait for code that does.
func (c *catalog) mayReclaim(id effects.ID) bool {
	if len(c.lenders) == 0 {
		return false
	}
	isCause := func(id effects.ID) bool { return c.lenders[id.Package()] || strings.HasPrefix(id.Package(), "sync") }
	summary := c.index.Lookup(id)
	if summary == nil || isCause(id) || c.index.Std(id) {
		return summary == nil || isCause(id)
	}
	return summary.WritesGlobals || c.search(searchKey{id, "a lender"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case isCause(call.Callee):
			return effects.Found
		case c.index.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}
