package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// onlyComputes reports whether a function with no body is assembly that handles no code and changes no package variable.
func (a *analysis) onlyComputes(fn *ssa.Function, d *draft) bool {
	f, ok := a.computing[fn.Name()]
	if !ok || fn.Signature.Recv() != nil || a.linked[fn.Name()] || f.Writes && len(f.Points) > 0 {
		return false
	}
	leadsOn := func(name string) bool {
		variable, ok := a.pkg.Scope().Lookup(name).(*types.Var)
		return !ok || a.shapes.of(variable.Type()) != 0
	}
	return !slices.ContainsFunc(slices.Concat(f.Reads, f.Points), leadsOn) && (len(f.Points) == 0 || a.shapes.of(d.results) == 0) &&
		(a.shapes.of(fn.Signature.Params())|a.shapes.of(d.results))&reachesCode == 0
}

// compute describes such a function. Nothing shows which of its arguments a store goes to.
func (d *draft) compute(writes bool) {
	d.apply(library.Returns(library.Every), library.Panics)
	for i, v := range d.vars {
		if writes && d.shapes.isLeaf(v.Type()) {
			d.apply(library.Sets(i))
		} else if writes {
			d.apply(library.Overwrites(i), library.StoresIn(library.Param(i), library.Every))
		}
	}
}
