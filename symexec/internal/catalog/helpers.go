package catalog

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A package of helpers is no command and has no entry, so it cannot tell whether its functions will run with a token.
// What needs one there is left to the importers: their proofs execute it, and their main and initializers may not reach it.

// HasOnlyHelpers reports whether a package has no entry, and is not the given one if that is a command.
func (c *Catalog) HasOnlyHelpers(path string, own *types.Package) bool {
	if path == own.Path() && own.Name() == "main" {
		return false
	}
	if pkg := c.World[path]; pkg != nil {
		if len(pkg.TypeContracts) > 0 {
			return false
		}
		for _, contract := range pkg.Contracts {
			if contract.Entry && !contract.IsSelfContained() {
				return false
			}
		}
	}
	return true
}

// findStateReaders notes the helpers whose directives read a component's state. Like those that take a ghost step,
// they are checked only where they are executed.
func (c *Catalog) findStateReaders(own *types.Package) {
	isState := func(e *spec.Expr) bool { return e.Op == spec.State }
	for path, pkg := range c.World {
		for _, site := range pkg.Sites {
			if c.Ghosts[site.Func] == nil && c.Contracts[site.Owner()] == nil && logic.Mentions(isState, site.Exprs...) && c.HasOnlyHelpers(path, own) {
				c.Ghosts[site.Func] = []spec.Name{}
			}
		}
	}
}

// MayTakeGhostStep reports whether a function has a ghost directive, or reads the state. Directives are known by their
// declarations, so it holds of each literal in such a helper too.
func (c *Catalog) MayTakeGhostStep(id effects.ID) bool {
	owner := c.OwnerOf(id)
	return c.Ghosts[string(id)] != nil || c.Ghosts[owner] != nil && c.Contracts[owner] == nil
}
