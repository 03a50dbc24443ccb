package program

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// SiteOf returns the directive that an instruction marks.
func (p *Program) SiteOf(instr ssa.Instruction) (*spec.Site, bool) {
	if call, ok := instr.(*ssa.Call); ok && p.IsMarker(call.Call.Value) {
		return p.markers[call.Call.Value][call.Call.Args[0].(*ssa.Const).Int64()], true
	}
	return nil, false
}

// IsMarker reports whether a call of a value stands for a directive on a statement.
func (p *Program) IsMarker(callee ssa.Value) bool {
	return len(p.Sites) > 0 && p.markers[callee] != nil
}

// HasSites reports whether a function, or a literal in it, has directives on statements.
func (p *Program) HasSites(fn *ssa.Function) bool {
	object := gossa.Declared(gossa.Outermost(fn))
	if object == nil {
		return len(p.Sites) > 0
	}
	name := object.FullName()
	return slices.ContainsFunc(p.Sites, func(site *spec.Site) bool { return site.Func == name })
}

// SitesIn returns the directives on a function's own statements.
func (p *Program) SitesIn(fn *ssa.Function) []*spec.Site {
	var sites []*spec.Site
	gossa.EachInstr(fn, func(instr ssa.Instruction) {
		if site, ok := p.SiteOf(instr); ok {
			sites = append(sites, site)
		}
	})
	return sites
}

// HasGhostSite reports whether a function takes a ghost step in its own statements.
func (p *Program) HasGhostSite(fn *ssa.Function) bool {
	return slices.ContainsFunc(p.SitesIn(fn), func(site *spec.Site) bool { return site.Kind == spec.GhostSite })
}

// TakesGhostStep reports whether a function has a ghost directive of its own.
func (p *Program) TakesGhostStep(id effects.ID) bool {
	if fn := p.OwnFunc(id); fn != nil {
		return p.HasGhostSite(fn)
	}
	return p.MayTakeGhostStep(id)
}

// RangeOf returns the range statement that an invariant stands above, or nil.
func (p *Program) RangeOf(site *spec.Site) *ast.RangeStmt {
	for _, stmt := range p.ForStatements() {
		if stmt, ok := stmt.(*ast.RangeStmt); ok && site.Kind == spec.InvariantSite {
			if at := source.Of(p.Fset, stmt.Pos(), stmt.End()); at.Offset == site.Loop.Offset && at.File == site.Loop.File {
				return stmt
			}
		}
	}
	return nil
}

// AnnotatesState reports whether a root's postcondition, a directive of the package or a precondition reads a component's state.
func (p *Program) AnnotatesState(root *spec.Contract) bool {
	exprs := slices.Concat(root.Ensures)
	for _, site := range p.Sites {
		exprs = append(exprs, site.Exprs...)
	}
	for _, contract := range p.Contracts {
		exprs = append(exprs, contract.Requires...)
	}
	return logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, exprs...)
}
