package iospec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// checkRecursion marks the recursive funcs, and requires the recursion of preds to be guarded by a permission.
// Otherwise a pred could be unfolded for ever without a step, and would have no meaning:
//
//	pred Loop(t place) = Send(t, 1, ?u) && Loop(u)   guarded
//	pred Spin(t place) = Send(t, 1, ?u) && Spin(t)   refused
func (c *checker) checkRecursion() {
	uses := references{}
	note := func(name spec.Name, body *spec.Expr) {
		body.Walk(func(x *spec.Expr) {
			if x.Op == spec.Call || x.Op == spec.Instance {
				uses[name] = append(uses[name], x.Decl)
			}
		})
	}
	for name, f := range c.out.Funcs {
		note(name, f.Body)
	}
	for name, pred := range c.out.Preds {
		note(name, pred.Body)
	}
	cycles := uses.cycles()
	for name, f := range c.out.Funcs {
		f.Recursive = cycles[name] != 0
	}

	unguarded, instances := references{}, map[spec.Name][]*spec.Expr{}
	names := slices.Sorted(maps.Keys(c.out.Preds))
	for _, name := range names {
		switch pred := c.out.Preds[name]; {
		case cycles[name] == 0 || c.preds.faulty[name]:
		case !c.preds.spatial[name]:
			c.report(finding.IllFormed, pred.Span, "the recursion of %s must pass through a permission; a recursive test of values is a func", name.Short())
		default:
			c.findUnguarded(pred.Body, map[string]bool{}, func(x *spec.Expr) {
				unguarded[name], instances[name] = append(unguarded[name], x.Decl), append(instances[name], x)
			})
		}
	}
	cycles = unguarded.cycles()
	for _, name := range names {
		for _, x := range instances[name] {
			if cycles[name] != 0 && cycles[name] == cycles[x.Decl] {
				c.report(finding.IllFormed, x.Span, "the recursion of %s must pass through a permission: "+
					"%s has to start at a place that a permission to its left leads to", name.Short(), x)
			}
		}
	}
}

// findUnguarded visits each instance of a pred in x that does not start at a place after a step.
// afterStep holds the names in scope of the places that a permission to the left leads to.
func (c *checker) findUnguarded(x *spec.Expr, afterStep map[string]bool, visit func(*spec.Expr)) {
	switch x.Op {
	case spec.And:
		c.findUnguarded(x.Args[0], afterStep, visit)
		c.findUnguarded(x.Args[1], afterStep, visit)
		return
	case spec.Implies, spec.Cond, spec.Forall:
		for _, branch := range x.Args {
			inner := maps.Clone(afterStep)
			for _, variable := range x.Vars {
				delete(inner, variable.Name)
			}
			c.findUnguarded(branch, inner, visit)
		}
		return
	}
	isPlace := func(arg *spec.Expr) bool { return arg.Type.Kind == spec.Place }
	start := slices.IndexFunc(x.Args, isPlace)
	if x.Op == spec.Instance && !slices.ContainsFunc(x.Args, func(arg *spec.Expr) bool { return isPlace(arg) && followsStep(arg, afterStep) }) {
		visit(x)
	}
	leads := isPermission(x) || x.Op == spec.Instance && c.preds.permissions[x.Decl]
	for i, arg := range x.Args {
		if arg.Op == spec.Binder {
			delete(afterStep, arg.Name)
		}
		isTarget := leads && isPlace(arg) && i > start && !(x.Op == spec.Join && i == 1)
		if isTarget && (arg.Op == spec.Binder || arg.Op == spec.Bound) {
			afterStep[arg.Name] = true
		}
	}
}

func followsStep(place *spec.Expr, afterStep map[string]bool) bool {
	if place.Op == spec.Cond {
		return followsStep(place.Args[1], afterStep) && followsStep(place.Args[2], afterStep)
	}
	return place.Op == spec.Bound && afterStep[place.Name]
}
