package catalog

import (
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
)

// FieldOpenings say how code that is not known can write the unexported fields of one package.
type FieldOpenings struct {
	effects.Openings
	known bool
	calls []callableSets
}

// callableSets is what some functions set that such code can call.
type callableSets struct {
	sets  effects.FieldSet
	names []string // unless nil, they write no other field of an object that they have not made
}

// OpeningsOf returns those of a package.
func (c *Catalog) OpeningsOf(path string) *FieldOpenings {
	c.Effects.Openings(path) // as in search
	c.Effects.Openings(c.path)
	found, ok := c.openings.Load(path)
	if !ok {
		found, _ = c.openings.LoadOrStore(path, sync.OnceValue(func() *FieldOpenings { return c.findOpenings(path) }))
	}
	return found.(func() *FieldOpenings)()
}

func (c *Catalog) findOpenings(path string) *FieldOpenings {
	found := &FieldOpenings{}
	found.Openings, found.known = c.Effects.Openings(path)
	if !found.known {
		return found
	}
	callable := found.Callable
	if own, ok := c.Effects.Openings(c.path); ok && path != c.path { // it may assign to the other's structs, or call its code
		callable = slices.Concat(callable, own.Callable)
	}
	// No entry is started on the memory of a run that is under way, so what only entries set stays sealed.
	follows := func(id effects.ID) bool {
		contract := c.Contracts[string(id)]
		return (id.Package() == path || id.Package() == c.path) && (contract == nil || !contract.Entry)
	}
	var unbounded []effects.ID
	for _, id := range callable {
		if summary := c.Effects.Lookup(id); summary == nil || summary.Writes.All {
			unbounded = append(unbounded, id)
		} else if len(summary.Writes.Fields) > 0 {
			found.calls = append(found.calls, callableSets{c.fieldsBelow([]effects.ID{id}, follows).Sets, summary.Writes.Fields})
		}
	}
	found.calls = append(found.calls, callableSets{sets: c.fieldsBelow(unbounded, follows).Sets})
	return found
}

// Seals reports whether no pointer points to a field, and nothing that other code can call sets it.
func (o *FieldOpenings) Seals(field effects.Unexported) bool {
	return o.known && !o.Addressed.Has(field) && !slices.ContainsFunc(o.calls, func(call callableSets) bool {
		return call.sets.Has(field) && (call.names == nil || slices.Contains(call.names, field.Name))
	})
}

// FieldUse is what a function and all that it calls do with unexported fields. See effects.Summary.
type FieldUse struct {
	Sets, Gives effects.FieldSet
	Reflects    bool // some of that code, outside the standard library, uses package reflect
}

// FieldUseOf returns that of a function.
func (c *Catalog) FieldUseOf(id effects.ID) FieldUse {
	c.Effects.Lookup(id) // as in search
	use, ok := c.fieldUses.Load(id)
	if !ok {
		use, _ = c.fieldUses.LoadOrStore(id, c.fieldsBelow([]effects.ID{id}, func(id effects.ID) bool { return !c.Effects.Std(id) }))
	}
	return use.(FieldUse)
}

func (c *Catalog) fieldsBelow(from []effects.ID, follows func(effects.ID) bool) FieldUse {
	var use FieldUse
	seen := map[effects.ID]bool{}
	for work := slices.Clone(from); len(work) > 0; work = work[1:] {
		id := work[0]
		if seen[id] {
			continue
		}
		seen[id], use.Reflects = true, use.Reflects || library.MakesValues(id.Package())
		if !follows(id) {
			continue
		}
		if summary := c.Effects.Lookup(id); summary != nil {
			use.Sets, use.Gives = append(use.Sets, summary.Sets...), append(use.Gives, summary.Gives...)
			for _, call := range summary.Calls {
				work = append(work, call.Callee)
			}
		}
		if _, known := c.Effects.Openings(id.Package()); !known && id.Package() != "" { // its analysis has failed
			use.Sets, use.Reflects = append(use.Sets, id.Package()), true
		}
	}
	use.Sets, use.Gives = effects.NewFieldSet(use.Sets...), effects.NewFieldSet(use.Gives...)
	return use
}
