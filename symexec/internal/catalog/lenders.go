package catalog

import (
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
)

// findLenders notes the packages whose externs may return such memory.
func (c *Catalog) findLenders() {
	c.Lenders = map[string]bool{}
	for extern := range c.Externs {
		if summary := c.Effects.Lookup(effects.ID(extern.Func)); c.Externs[extern] && !c.ReadyMade[extern] && summary != nil && summary.ReturnsShared {
			c.Lenders[summary.ID.Package()] = true
		}
	}
}

// MayReclaim reports whether a function that is not executed may write borrowed memory, or wait for code that does.
func (c *Catalog) MayReclaim(id effects.ID) bool {
	if len(c.Lenders) == 0 {
		return false
	}
	isCause := func(id effects.ID) bool {
		return c.Lenders[id.Package()] || library.PackageHas(id.Package(), library.OrdersMemory)
	}
	summary := c.Effects.Lookup(id)
	if summary == nil || isCause(id) || c.Effects.Std(id) {
		return summary == nil || isCause(id)
	}
	return summary.WritesGlobals || c.search(searchKey{id, "a lender"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case isCause(call.Callee):
			return effects.Found
		case c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}
