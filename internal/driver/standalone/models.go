package standalone

import (
	"context"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/model"
)

// checkModels checks the systems of the roots, and all declarations that they rest on. The nodes come after their imports.
// It takes one package at a time, so that the limit on an exploration's memory holds for the whole run.
func checkModels(ctx context.Context, nodes []*node, options *Options) {
	wanted := map[*node]bool{}
	for _, n := range nodes {
		if own := n.specification(); n.root && own != nil && len(own.Systems) > 0 {
			for _, needed := range append(n.below(), n) {
				wanted[needed] = needed.specification() != nil
			}
		}
	}
	reports := map[*node]model.Report{}
	for _, n := range nodes {
		if !wanted[n] || ctx.Err() != nil {
			continue
		}
		in := model.Input{Own: n.specification(), Sizes: n.sizes(), Below: map[spec.Name]finding.Model{}, Sound: true}
		facts := []*check.Facts{n.entry.Facts}
		for _, dep := range n.below() {
			facts, in.Sound = append(facts, dep.entry.Facts), in.Sound && (!wanted[dep] || reports[dep].Sound)
			for _, outcome := range reports[dep].Models {
				in.Below[spec.Name(outcome.Name)] = outcome
			}
		}
		var err error
		in.World, err = check.World(facts)
		if err == nil {
			reports[n], err = n.modelReport(ctx, in, options)
		}
		if err != nil {
			n.fail(err)
		}
		n.report.Findings, n.report.Models = finding.Sort(slices.Concat(n.report.Findings, reports[n].Findings)), reports[n].Models
	}
}

// specification returns the package's specification, or nil if it has none that can be used.
func (n *node) specification() *spec.Package {
	if n.entry == nil {
		return nil
	}
	own, _ := n.entry.Facts.Specification() // collect reports the error
	return own
}

func (n *node) modelReport(ctx context.Context, in model.Input, options *Options) (report model.Report, err error) {
	// The key leaves contracts out, so that an edit to the code checks no model again.
	o := *options.Models
	parts := []any{"models", n.Path, n.program.Arch, in.Below, in.Sound, o.Budget, o.States, o.Memory}
	for _, solver := range o.Solvers {
		parts = append(parts, solver.Identity)
	}
	for _, path := range slices.Sorted(maps.Keys(in.World)) {
		pkg := in.World[path]
		parts = append(parts, pkg.Ops, pkg.Components, pkg.Systems, pkg.Preds, pkg.Sums, pkg.Funcs, pkg.Claims)
	}
	key := cache.KeyOf(parts...)
	if n.dumps() && options.Debug.Wants(debug.SMT) {
		o.Solvers = slices.Clone(o.Solvers)
		for i, solver := range o.Solvers {
			o.Solvers[i].Solver = check.DumpQueries(options.Debug, "the systems of "+n.Path+", put to "+solver.Name, solver.Solver)
		}
	} else if options.Cache.Get(key, &report) {
		return report, nil
	}
	if err := n.importTypes(); err != nil {
		return report, err
	}
	in.Pkg = n.types
	report = model.Check(in, o)
	if ctx.Err() == nil && !slices.ContainsFunc(report.Findings, transient) {
		options.Cache.Put(key, report)
	}
	return report, nil
}
