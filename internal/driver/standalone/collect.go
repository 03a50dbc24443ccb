package standalone

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/outline"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// collect gathers the outcome of a run from its finished nodes.
func collect(ctx context.Context, program *load.Program, nodes []*node) *outcome.Run {
	run := &outcome.Run{ReadFile: program.ReadFile, OS: program.OS, Arch: program.Arch}
	if err := ctx.Err(); err != nil {
		run.Errors = []outcome.Error{{Message: "interrupted"}}
		return run
	}
	var facts []*check.Facts
	for _, n := range nodes {
		run.Errors = append(run.Errors, n.explainedErrors()...)
		if n.entry == nil || !n.root && !n.entry.Facts.Annotated() {
			continue
		}
		facts = append(facts, n.entry.Facts)
		run.Packages = append(run.Packages, &outcome.Package{Path: n.Path, Report: n.report, Assumed: !n.root, Cached: n.cached})
	}
	world, err := check.World(facts)
	if err != nil {
		run.Errors = append(run.Errors, outcome.Error{Message: err.Error()})
	}
	run.World, run.Code = world, func() (*outcome.Code, error) { return codeOf(nodes) }
	for _, n := range nodes {
		if n.entry != nil && !n.root && n.seesAnnotations && !n.entry.Facts.Annotated() && implementsContracts(n.entry.Facts, world) {
			run.Remarks = append(run.Remarks, n.Path+" is assumed, not checked: it implements an interface's contract, but is outside the patterns")
		}
	}
	for _, pkg := range run.Packages {
		pkg.Spec = world[pkg.Path]
	}
	slices.SortFunc(run.Packages, func(a, b *outcome.Package) int { return cmp.Compare(a.Path, b.Path) })
	run.Errors = slices.Compact(run.Errors)
	return run
}

// implementsContracts reports whether a package puts values into an interface or a hook that has a contract.
func implementsContracts(facts *check.Facts, world spec.World) bool {
	hasContract := func(id effects.ID) bool {
		declarer := world[id.Package()]
		return declarer != nil && declarer.Contracts[string(id)] != nil
	}
	index := check.Index([]*check.Facts{facts})
	return slices.ContainsFunc(index.Implementations(), func(implementation effects.Implementation) bool { return hasContract(implementation.Of) }) ||
		slices.ContainsFunc(index.Flows(), func(flow effects.Flow) bool { return slices.ContainsFunc(flow.Through, hasContract) })
}

// codeOf decodes what a baseline needs to know of the Go code.
func codeOf(nodes []*node) (*outcome.Code, error) {
	code := &outcome.Code{Outlines: map[string]*outline.Outline{}, Mains: map[string][]string{}}
	var facts []*check.Facts
	for _, n := range nodes {
		if n.entry == nil {
			continue
		}
		facts = append(facts, n.entry.Facts)
		decoded, err := check.DecodeOutline(n.entry.Outline)
		if err != nil {
			return nil, fmt.Errorf("internal error in outlining %s: %w", n.Path, err)
		}
		code.Outlines[n.Path] = decoded
		if decoded != nil && decoded.Main {
			code.Mains[n.Path] = nil
			for _, dep := range n.below() {
				if !dep.Std {
					code.Mains[n.Path] = append(code.Mains[n.Path], dep.Path)
				}
			}
		}
	}
	code.Effects = check.Index(facts)
	return code, nil
}
