package catalog

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
)

// HoldsHandle reports whether a value of type t may be or lead to the handle of an operation that an extern describes.
// What a quiet type holds is its own.
func (c *Catalog) HoldsHandle(t types.Type) bool {
	return c.leadsToHandle(t, func(part types.Type) bool { return c.hasOperation(part, true) })
}

// LeadsToHandle is HoldsHandle for the user's own operations too. It leaves out interfaces, whose values tell more, and
// the streams that are in memory.
func (c *Catalog) LeadsToHandle(t types.Type, isInMemory func(types.Type) bool) bool {
	return c.leadsToHandle(t, func(part types.Type) bool { return !types.IsInterface(part) && c.IsHandle(part) && !isInMemory(part) })
}

func (c *Catalog) leadsToHandle(t types.Type, isHandle func(types.Type) bool) bool {
	return leadsTo(t, map[types.Type]bool{}, func(part types.Type) (found, enter bool) {
		isOpen := !c.IsQuietType(part) && !library.IsLogger(part)
		return isOpen && isHandle(part), isOpen
	})
}

// IsHandle reports whether other packages can call a method of t that is, or may be, an operation.
func (c *Catalog) IsHandle(t types.Type) bool { return c.hasOperation(t, false) }

// IsResponse reports whether t is that of an HTTP response whose operations are on.
func (c *Catalog) IsResponse(t types.Type) bool {
	for selection := range types.NewMethodSet(t).Methods() {
		if contract := c.OpMethod(selection.Obj().Name()); c.ReadyMade[contract] && contract.Performs != nil && library.IsOnResponse(contract.Performs.Op) {
			return true
		}
	}
	return false
}

func (c *Catalog) hasOperation(t types.Type, onlyExterns bool) bool {
	for selection := range types.NewMethodSet(t).Methods() {
		method := selection.Obj().(*types.Func)
		contract := c.Contracts[method.Origin().FullName()]
		if c.Externs[contract] && contract.Performs != nil || c.Externs[c.OpMethod(method.Name())] && library.FitsStreamMethod(method) ||
			!onlyExterns && method.Exported() && NeedsToken(contract) {
			return true
		}
	}
	return false
}

// IsLibraryHandle is IsHandle for a type that is known by its summaries. An adapter counts as the handle under it.
func (c *Catalog) IsLibraryHandle(code effects.Code) bool {
	for name, id := range code.Methods {
		if NeedsToken(c.Contracts[string(id)]) || c.Externs[c.OpMethod(name)] && c.IsAdapter(id) {
			return true
		}
	}
	return false
}
