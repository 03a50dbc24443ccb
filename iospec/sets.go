package iospec

import (
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func isSetOrMset(t *spec.Type) bool { return t.Kind == spec.Set || t.Kind == spec.Mset }

// subset spells x <= y out with a forall, and x < y as that and x != y.
func (c *checker) subset(e *syntax.Expr, x, y *spec.Expr, proper bool) *spec.Expr {
	name := "x"
	for x.HasFree(name) || y.HasFree(name) {
		name += "x"
	}
	member := c.named(e, spec.Bound, x.Type.Elem, name)
	within := c.node(e, spec.In, boolType, member, y)
	if x.Type.Kind == spec.Mset {
		within = c.node(e, spec.LessEq, boolType, c.node(e, spec.Index, intType, x, member), c.node(e, spec.Index, intType, y, member))
	}
	all := c.node(e, spec.Forall, boolType, c.node(e, spec.Implies, boolType, c.node(e, spec.In, boolType, member, x), within))
	all.Vars = []spec.Var{{Name: name, Type: member.Type}}
	if proper {
		all = c.node(e, spec.And, boolType, all, c.node(e, spec.Not, boolType, c.node(e, spec.Eq, boolType, x, y)))
	}
	return c.limited(e, all)
}

// majority spells majority(q, all) out as q <= all && 2*len(q) > len(all).
func (c *checker) majority(v *env, e *syntax.Expr) *spec.Expr {
	q, all := c.pair(v, e.Args[1], e.Args[2], nil)
	if q.Type == invalid || all.Type == invalid {
		return c.hole(e)
	}
	if q.Type.Kind != spec.Set {
		return c.fail(finding.TypeError, e.Args[1], "majority takes two sets, and %s has type %s", q, q.Type)
	}
	twice := c.node(e, spec.Mul, intType, c.named(e, spec.IntLit, intType, "2"), c.node(e, spec.Len, intType, q))
	return c.limited(e, c.node(e, spec.And, boolType, c.subset(e, q, all, false), c.node(e, spec.Less, boolType, c.node(e, spec.Len, intType, all), twice)))
}

// members types the "x in s" of a mapping or a sum, where s is a set or a dict.
func (c *checker) members(v *env, clause *syntax.Expr) (spec.Var, *spec.Expr) {
	over := keysIfDict(c.infer(v, clause.Args[0], nil))
	if over.Type.Kind == spec.Set {
		return spec.Var{Name: clause.Word.Name, Type: over.Type.Elem}, over
	}
	if over.Type != invalid {
		over = c.fail(finding.TypeError, clause.Args[0], "%s runs over a set or the keys of a dict, and %s has type %s", clause.Word.Name, over, over.Type)
	}
	return spec.Var{Name: clause.Word.Name, Type: invalid}, over
}

func (c *checker) total(v *env, e *syntax.Expr) *spec.Expr {
	each := e.Args[1]
	if each.Kind != syntax.Each {
		return c.fail(finding.TypeError, each, "sum is written sum(x in s :: value)")
	}
	member, over := c.members(v, each)
	x := c.node(e, spec.Total, intType, over, c.check(v.with(member), each.Args[1], intType))
	x.Vars = []spec.Var{member}
	return x
}

func elementNeedsHint(mapping *syntax.Expr) bool {
	for mapping.Kind == syntax.Mapping {
		mapping = mapping.Args[2]
	}
	return needsHint(mapping)
}

// mapping types one clause of {element for x in s if cond}, and those after it.
func (c *checker) mapping(v *env, e, clause *syntax.Expr, hint *spec.Type) *spec.Expr {
	if clause.Kind != syntax.Mapping {
		var want *spec.Type
		if hint == invalid {
			want = invalid
		} else if hint != nil && hint.Kind == spec.Set {
			want = hint.Elem
		}
		element := c.check(v, clause, want)
		if element.Type == invalid {
			return c.hole(e)
		}
		return c.node(e, spec.Literal, &spec.Type{Kind: spec.Set, Elem: withoutGoType(element.Type)}, element)
	}
	member, over := c.members(v, clause)
	if condition := clause.Args[1]; condition != nil {
		over = c.node(e, spec.Filter, over.Type, over, c.check(v.with(member), condition, boolType))
		over.Vars = []spec.Var{member}
	}
	part := c.mapping(v.with(member), e, clause.Args[2], hint)
	x := c.node(e, spec.Gather, part.Type, over, part)
	x.Vars = []spec.Var{member}
	return x
}
