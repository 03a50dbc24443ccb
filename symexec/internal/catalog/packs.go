package catalog

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// addPacks adds the declarations of the built-in packs, for those of their packages that the program has.
func (c *Catalog) addPacks() {
	c.Releases, c.declared = c.Effects.Releases(), slices.Clip(c.Quiet)
	c.QuietPacks = c.Effects.QuietPacks()
	for _, pack := range packs.All() {
		for _, quiet := range pack.Quiet {
			if c.PackOf(quiet.Package) == pack {
				c.Quiet = append(c.Quiet, quiet)
			}
		}
	}
}

// PackOf returns the built-in pack that applies to a package, or nil.
func (c *Catalog) PackOf(path string) *packs.Pack {
	return c.Effects.PackOf(path)
}

// IsInLogger reports whether t is, or points to, a type of a library that logs.
func (c *Catalog) IsInLogger(t types.Type) bool {
	named := gotype.NamedIn(t)
	if len(c.Releases) == 0 || named == nil || named.Obj().Pkg() == nil {
		return false
	}
	pack := c.PackOf(named.Obj().Pkg().Path())
	return pack.IsOpaque(named.Obj().Pkg().Path()) && pack.Logs
}

// IsLibrarysOwn reports whether a field is private to a library whose pack says all that becomes of what it is given.
func (c *Catalog) IsLibrarysOwn(field *types.Var) bool {
	if field.Exported() || field.Embedded() || field.Pkg() == nil {
		return false
	}
	_, listed := c.Releases[field.Pkg().Path()]
	return listed && c.Effects.IsOpaque(field.Pkg().Path()) && !c.PackOf(field.Pkg().Path()).WrapsStreams
}

// isExcepted reports whether a pack leaves something out of its quiet code, and no declaration of the user's puts it back.
func (c *Catalog) isExcepted(narrow spec.Quiet) bool {
	covers := func(wide spec.Quiet) bool { return QuietCovers(wide, narrow) }
	pack := c.PackOf(narrow.Package)
	return pack != nil && slices.ContainsFunc(pack.Except, covers) && !slices.ContainsFunc(c.declared, covers)
}

// usesPack reports whether a pack says anything of a function.
func (c *Catalog) usesPack(id effects.ID) bool {
	name := string(id)
	return c.PackOf(id.Package()) != nil && (c.Effects.IsOpaque(id.Package()) || c.Effects.Lookup(id) != nil && c.Effects.Lookup(id).Quiet || c.IsDeclaredQuiet(id) || c.ReadyMade[c.Contracts[name]] || c.Spellings[name] != nil || c.Described[name] != nil)
}

// PacksBelow returns the packs that describe some functions, or what those call.
func (c *Catalog) PacksBelow(from []effects.ID) (used []finding.Pack) {
	if len(c.Releases) == 0 {
		return nil
	}
	seen, releases := map[effects.ID]bool{}, map[packs.Release]bool{}
	var visit func(id effects.ID)
	visit = func(id effects.ID) {
		if id == "" || seen[id] || c.Effects.Std(id) {
			return
		}
		seen[id] = true
		if c.usesPack(id) {
			releases[c.Releases[id.Package()]] = true
		} else if contract := c.Contracts[string(id)]; contract == nil || !contract.Trusted {
			for _, call := range c.CallsOf(id) {
				visit(call.Callee)
			}
		}
	}
	for _, id := range from {
		visit(id)
	}
	for release := range maps.Keys(releases) {
		pack := packs.For(release)
		used = append(used, finding.Pack{Name: pack.Name, Release: release.String(), Tested: pack.TestedWith(release)})
	}
	slices.SortFunc(used, finding.Pack.Compare)
	return used
}

// PackNotes says why no pack applies to the first of some functions that is of a library which has one.
func (c *Catalog) PackNotes(ids ...effects.ID) []finding.Note {
	for _, id := range ids {
		release, listed := c.Releases[id.Package()]
		if pack := packs.OfAnotherMajor(release); listed && pack != nil {
			return []finding.Note{{Text: fmt.Sprintf("the built-in pack %s does not apply to %s: it was tested with %s, and holds for no other major version",
				pack.Name, release, pack.TestedWith(release))}}
		}
	}
	return nil
}
