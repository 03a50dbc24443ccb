package iospec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// checkRecursion marks the recursive funcs, and refuses preds that recur without taking a step.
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

	stays, instances := references{}, map[spec.Name][]*spec.Expr{}
	names := slices.Sorted(maps.Keys(c.out.Preds))
	for _, name := range names {
		switch pred := c.out.Preds[name]; {
		case cycles[name] == 0 || c.preds.faulty[name]:
		case !c.preds.spatial[name]:
			c.report(finding.IllFormed, pred.Span, "the recursion of %s must pass through a permission; a recursive test of values is a func", name.Short())
		default:
			c.findStays(pred.Body, map[string]bool{}, func(x *spec.Expr) {
				stays[name], instances[name] = append(stays[name], x.Decl), append(instances[name], x)
			})
		}
	}
	cycles = stays.cycles()
	for _, name := range names {
		for _, x := range instances[name] {
			if cycles[name] != 0 && cycles[name] == cycles[x.Decl] {
				c.report(finding.IllFormed, x.Span, "the recursion of %s must pass through a permission: "+
					"%s has to start at a place that a permission to its left leads to", name.Short(), x)
			}
		}
	}
}

// findStays visits the instances in x that start at no place that a permission leads to.
// It keeps in arrived the names in scope of the places that one does lead to.
func (c *checker) findStays(x *spec.Expr, arrived map[string]bool, visit func(*spec.Expr)) {
	switch x.Op {
	case spec.And:
		c.findStays(x.Args[0], arrived, visit)
		c.findStays(x.Args[1], arrived, visit)
		return
	case spec.Implies, spec.Cond, spec.Forall:
		for _, branch := range x.Args {
			inner := maps.Clone(arrived)
			for _, variable := range x.Vars {
				delete(inner, variable.Name)
			}
			c.findStays(branch, inner, visit)
		}
		return
	}
	isPlace := func(arg *spec.Expr) bool { return arg.Type.Kind == spec.Place }
	start := slices.IndexFunc(x.Args, isPlace)
	if x.Op == spec.Instance && !slices.ContainsFunc(x.Args, func(arg *spec.Expr) bool { return isPlace(arg) && hasArrived(arg, arrived) }) {
		visit(x)
	}
	leads := isPermission(x) || x.Op == spec.Instance && c.preds.permissions[x.Decl]
	for i, arg := range x.Args {
		if arg.Op == spec.Binder {
			delete(arrived, arg.Name)
		}
		isTarget := leads && isPlace(arg) && i > start && !(x.Op == spec.Join && i == 1)
		if isTarget && (arg.Op == spec.Binder || arg.Op == spec.Bound) {
			arrived[arg.Name] = true
		}
	}
}

func hasArrived(place *spec.Expr, arrived map[string]bool) bool {
	if place.Op == spec.Cond {
		return hasArrived(place.Args[1], arrived) && hasArrived(place.Args[2], arrived)
	}
	return place.Op == spec.Bound && arrived[place.Name]
}
