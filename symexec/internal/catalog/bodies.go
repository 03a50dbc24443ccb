package catalog

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// ShowsItsEffects reports whether executing a function of another package would see all that its summary does.
// The standard library's I/O is known by rules. See also FeedsWorker.
func (c *Catalog) ShowsItsEffects(id effects.ID) bool {
	summary := c.Effects.Lookup(id)
	return summary != nil && !summary.Quiet && !c.hidesClientState(id) && !c.Effects.IsOpaque(id.Package()) && !(c.Effects.Std(id) && library.Lookup(id).IsReplaced())
}

// FeedsWorker reports whether a function hands something over to its package's own goroutine, which only its summary shows as I/O.
func (c *Catalog) FeedsWorker(id effects.ID) bool {
	return slices.ContainsFunc(c.Effects.Lookup(id).Calls, func(call effects.Call) bool { return call.IO == effects.Queueing })
}

// OnlyReads reports whether a function does nothing that a proof could use but return its results, whatever its I/O.
func (c *Catalog) OnlyReads(id effects.ID) bool {
	summary := c.Effects.Lookup(id)
	if summary.WritesGlobals || summary.MayPanic || summary.MayGoexit || summary.Recovers || c.ChainToOp(id) != nil || c.MayTakeGhostStep(id) {
		return false
	}
	for _, param := range summary.Params {
		if param.Written || param.Kept || len(param.StoredIn) > 0 || slices.ContainsFunc(param.Callback, func(c effects.Callback) bool { return !c.Benign() }) {
			return false
		}
	}
	return c.search(searchKey{id, "a wait, an exit or a contract"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		callee := c.Effects.Lookup(call.Callee)
		switch {
		case callee != nil && callee.NoReturn || c.Contracts[string(call.Callee)] != nil || library.PackageHas(call.Callee.Package(), library.OrdersMemory):
			return effects.Found
		case c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) == nil
}

// StaysInProof reports whether a function is a literal with operations, inside a function whose proof shows that no
// other code gets hold of it. A summary is coarser, and may say that it escapes.
func (c *Catalog) StaysInProof(id effects.ID) bool {
	owner := c.Contracts[c.OwnerOf(id)]
	return owner != nil && !owner.Trusted && owner.Func != string(id) && c.KnowsOpsOf(owner, id)
}

// KnowsOpsOf reports whether a function performs operations, and only those that a contract's components have.
// Its proof has seen the operations of its own specification, and an importer may switch on more.
func (c *Catalog) KnowsOpsOf(owner *spec.Contract, id effects.ID) bool {
	ops, known := c.OpsOf(id)
	for op := range ops {
		known = known && slices.ContainsFunc(owner.Roles, func(role *spec.Role) bool { return len(logic.Clauses(c.World.Component(role.Component), op)) > 0 })
	}
	return known && len(ops) > 0
}
