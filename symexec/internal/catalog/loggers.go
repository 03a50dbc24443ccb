package catalog

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// Logs reports whether a function runs the code that was installed in the loggers of a library, which is the name of a
// pack, or "" for the standard one. A declaration that the function is quiet covers that code.
func (c *Catalog) Logs(id effects.ID, name string) bool {
	if name == "" {
		return library.Lookup(id).Has(library.Logs)
	}
	pack := c.PackOf(id.Package())
	if !pack.Describes(id.Package()) || pack.Name != name || c.VouchesFor(pack) {
		return false
	}
	summary := c.Effects.Lookup(id)
	isVouchedFor := pack.IsOpaque(id.Package()) && c.IsDeclaredQuiet(id) // another pack declares its own code quiet
	return summary != nil && summary.Quiet && !isVouchedFor && c.Contracts[declarationOf(id)] == nil
}

// MayLog reports whether a function, or one that it calls, logs through the library of a pack.
// With unaccounted, it leaves out the calls that a contract or an ignore directive covers.
func (c *Catalog) MayLog(from effects.ID, name string, unaccounted bool) bool {
	isBeyond := func(id effects.ID) bool {
		return id == "" || c.Effects.Std(id) || c.Effects.IsOpaque(id.Package()) || c.IsDeclaredQuiet(id)
	}
	if isBeyond(from) {
		return c.Logs(from, name)
	}
	goal := "logging through " + name
	if unaccounted {
		goal = "unaccounted " + goal
	}
	return c.search(searchKey{from, goal}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case unaccounted && (c.IgnoreAt(call.Span, false) != nil || VouchedFor(c.Contracts[string(call.Callee)])):
			return effects.Skip
		case c.Logs(call.Callee, name):
			return effects.Found
		case isBeyond(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}

// VouchesFor reports whether the user has declared the first package of a pack quiet, which covers all its loggers.
func (c *Catalog) VouchesFor(pack *packs.Pack) bool {
	return slices.ContainsFunc(c.declared, func(quiet spec.Quiet) bool { return quiet.Name() == pack.Path() })
}
