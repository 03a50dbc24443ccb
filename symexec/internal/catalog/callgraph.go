package catalog

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A searchKey names one search of the call graph, whose result is kept.
type searchKey struct {
	from effects.ID
	goal string
}

func (c *Catalog) search(key searchKey, visit func(*effects.Summary, effects.Call, bool) effects.Step) []effects.Call {
	c.Effects.Lookup(key.from) // so that a watcher hears of it, though another has made the search
	chain, ok := c.searches.Load(key)
	if !ok {
		chain, _ = c.searches.LoadOrStore(key, c.Effects.Search(key.from, visit))
	}
	return chain.([]effects.Call)
}

// CallsOf returns a function's edges in the call graph, or nil if it has no summary.
func (c *Catalog) CallsOf(id effects.ID) []effects.Call {
	if summary := c.Effects.Lookup(id); summary != nil {
		return summary.Calls
	}
	return nil
}

// ChainToIO returns the calls by which a function does I/O that no annotation accounts for.
func (c *Catalog) ChainToIO(from effects.ID) []effects.Call {
	if !c.Effects.MayDoIO(from) {
		return nil
	}
	return c.search(searchKey{from, "I/O"}, func(_ *effects.Summary, call effects.Call, quiet bool) effects.Step {
		switch {
		case quiet || c.isAccountedFor(call):
			return effects.Skip
		case call.Callee == "" || c.Effects.Lookup(call.Callee) == nil:
			return effects.Found
		case !c.Effects.MayDoIO(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// declarationOf returns the name of the declaration that a function or a literal stands in.
func declarationOf(id effects.ID) string {
	name, _, _ := strings.Cut(string(id), "$")
	return name
}

// OwnerOf names the innermost literal with a contract of its own that a function is or stands in, or else its declaration.
func (c *Catalog) OwnerOf(id effects.ID) string {
	for strings.Contains(string(id), "$") && c.OwnContract(id) == nil {
		id = id[:strings.LastIndexByte(string(id), '$')]
	}
	return string(id)
}

// ChainToOp returns the calls by which a function performs an operation.
func (c *Catalog) ChainToOp(from effects.ID) []effects.Call {
	if !c.HasOps {
		return nil
	}
	if library.Lookup(from).Has(library.OpensItsOwn) || c.hidesReadyMade(from) {
		return c.search(searchKey{from, "an operation"}, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
			// Below it only the user's own externs count, as below a logger.
			return c.stepTowardsOp(caller, call, quiet || c.KindsOf(from) != spec.FileIO || isOnStream(c.Contracts[string(call.Callee)]))
		})
	}
	return c.search(searchKey{from, "an operation"}, c.StepTowardsOp)
}

// StepTowardsOp is what a search for operations does at an edge.
func (c *Catalog) StepTowardsOp(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
	step := c.stepTowardsOp(caller, call, quiet)
	if step == effects.Descend && c.usesOnlyItsOwn(call.Callee) {
		return effects.Skip
	}
	return step
}

// usesOnlyItsOwn reports whether a function's reads and writes are of handles that no program holds, as a lookup's are.
func (c *Catalog) usesOnlyItsOwn(id effects.ID) bool {
	return (library.Lookup(id).Has(library.OpensItsOwn) || c.hidesReadyMade(id)) && c.ChainToOp(id) == nil
}

func (c *Catalog) stepTowardsOp(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
	switch contract := c.Contracts[string(call.Callee)]; {
	case c.IsClientCall(contract) && (call.Kind == effects.Contracted || call.Kind == effects.Reflected || c.isInsideClient(caller.ID, call)):
		return effects.Skip
	case c.IsClientCall(contract) && NeedsToken(contract):
		return effects.Found
	case c.ReadyMade[contract] && (quiet || call.Invoke || call.Kind == effects.Contracted):
		return effects.Skip // what an interface call reaches has edges of its own
	case c.Inherited[contract] != nil && (quiet || !c.callsInherited(caller, call)):
		return effects.Skip
	case NeedsToken(contract), IsUnverified(contract), contract == nil && c.Ghosts[string(call.Callee)] != nil:
		return effects.Found
	case VouchedFor(contract) && !c.IsProvedWithout(contract) || call.Callee == "":
		return effects.Skip
	}
	return effects.Descend
}

// ChainToEntry returns the calls by which a function starts a component, or runs an entry that has a token.
func (c *Catalog) ChainToEntry(from effects.ID) []effects.Call {
	if !c.HasOps || c.Effects.Std(from) {
		return nil
	}
	return c.search(searchKey{from, "an entry"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch contract := c.Contracts[string(call.Callee)]; {
		case contract != nil && contract.Entry && (len(contract.Roles) > 0 || UsesChunks(contract.Requires)):
			return effects.Found
		case contract != nil || call.Callee == "" || c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// ChainToPrecondition returns the calls by which a function with no contract reaches one that has a precondition, and needs no token.
func (c *Catalog) ChainToPrecondition(from effects.ID) []effects.Call {
	return c.search(searchKey{from, "a precondition"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch contract := c.Contracts[string(call.Callee)]; {
		case call.Kind != effects.Plain && call.Kind != effects.CalledBack:
			return effects.Skip
		case contract != nil && len(contract.Requires) > 0 && !NeedsToken(contract) && !c.ReadyMade[contract] && !contract.Entry:
			return effects.Found
		case contract != nil || call.Callee == "" || c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// OpsOf returns the operations that a checked function may perform, or false if it may perform any.
func (c *Catalog) OpsOf(from effects.ID) (map[spec.Name]bool, bool) {
	ops := map[spec.Name]bool{}
	note := func(id effects.ID) {
		for _, op := range c.Ghosts[c.OwnerOf(id)] {
			ops[op] = true
		}
	}
	note(from)
	summary := c.Effects.Lookup(from)
	open := c.Effects.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		note(call.Callee)
		switch contract := c.Contracts[string(call.Callee)]; {
		case contract != nil && contract.Performs != nil:
			ops[contract.Performs.Op] = true
			if queued := c.Queued[contract]; queued != nil {
				ops[queued.Performs.Op] = true
			}
		case contract != nil && (call.Invoke || contract.Trusted) && NeedsToken(contract):
			return effects.Found
		case contract != nil && contract.Entry && len(contract.Roles) > 0:
			for _, role := range contract.Roles {
				ops[role.Component] = true
			}
		case call.Callee != "" && (contract == nil || !contract.Trusted) && !c.usesOnlyItsOwn(call.Callee):
			return effects.Descend
		}
		return effects.Skip
	})
	c.addSpelledOps(from, ops)
	return ops, summary != nil && open == nil
}

// addSpelledOps adds the operations that a checked function may perform by their further spellings.
func (c *Catalog) addSpelledOps(from effects.ID, ops map[spec.Name]bool) {
	c.Effects.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		contract, spelling := c.Contracts[string(call.Callee)], c.Spellings[string(call.Callee)]
		switch {
		case contract != nil && contract.Trusted, contract == nil && call.Kind == effects.Plain && c.IgnoreAt(call.Span, false) != nil:
			return effects.Skip
		case spelling != nil && spelling.Performs != nil:
			ops[spelling.Performs.Op] = true
			return effects.Skip
		}
		return effects.Descend
	})
}

// StepsOf is OpsOf, with the operations of the streams that a function reads or writes through a library's wrapper.
// The proof of a function that is called by its contract checks that it takes no other.
func (c *Catalog) StepsOf(from effects.ID) (map[spec.Name]bool, bool) {
	ops, known := c.OpsOf(from)
	noteMethod := func(name string) {
		if contract := c.OpMethod(name); contract != nil && contract.Performs != nil && library.StreamMethod(name) != nil {
			ops[contract.Performs.Op] = true
		}
	}
	noteCallbacks := func(id effects.ID) {
		summary := c.Effects.Lookup(id)
		for i := 0; summary != nil && i < len(summary.Params); i++ {
			for _, callback := range summary.Params[i].Callback {
				if !callback.Contracted {
					noteMethod(callback.Method)
				}
			}
		}
	}
	noteCallbacks(from)
	c.Effects.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch contract := c.Contracts[string(call.Callee)]; {
		case call.Callee == "":
			if !call.Quiet {
				noteMethod(call.Method)
			}
			return effects.Skip
		case contract == nil:
		case contract.Performs != nil || contract.Trusted || contract.Entry && len(contract.Roles) > 0:
			return effects.Skip
		default:
			noteCallbacks(call.Callee)
		}
		return effects.Descend
	})
	return ops, known
}

// touchesWorld reports whether a function does I/O, observed or not.
func (c *Catalog) touchesWorld(id effects.ID) bool {
	isQuiet := func(id effects.ID) bool { return c.Effects.Lookup(id) != nil && c.Effects.Lookup(id).Quiet }
	return c.Effects.MayDoIO(id) || isQuiet(id) || !c.Effects.Std(id) && c.search(searchKey{id, "quiet I/O"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case isQuiet(call.Callee):
			return effects.Found
		case c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}

// MayDisturb reports whether a function may unlock a mutex, or count a WaitGroup down, outside the standard library.
func (c *Catalog) MayDisturb(id effects.ID, class memory.Class) bool {
	sought := library.ChangesCounter
	if class == memory.MutexClass {
		sought = library.ReleasesMutex
	}
	step := func(id effects.ID) effects.Step {
		switch {
		case library.Lookup(id).Has(sought):
			return effects.Found
		case id == "" || c.Effects.Std(id) || library.PackageHas(id.Package(), library.CountsItsOwn):
			return effects.Skip
		}
		return effects.Descend
	}
	if first := step(id); first != effects.Descend {
		return first == effects.Found
	}
	return c.Effects.Search(id, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step { return step(call.Callee) }) != nil
}

// CallsGoexit reports whether a function's known code, outside the standard library, ends its goroutine.
func (c *Catalog) CallsGoexit(id effects.ID) bool {
	isGoexit := func(id effects.ID) bool { return library.Lookup(id).Primitive == library.Goexit }
	return isGoexit(id) || !c.Effects.Std(id) && c.search(searchKey{id, "the end of its goroutine"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case isGoexit(call.Callee):
			return effects.Found
		case call.Callee == "" || c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}

// MethodName returns "" for a function or a literal.
func MethodName(id effects.ID) string {
	_, name, isMethod := strings.Cut(string(id), ").")
	if !isMethod || strings.Contains(name, "$") {
		return ""
	}
	return name
}
