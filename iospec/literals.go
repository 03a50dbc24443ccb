package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func isPair(e *syntax.Expr) bool { return e.Kind == syntax.Pair }

func holdsPairs(e *syntax.Expr) bool {
	return e.Kind == syntax.Braces && slices.ContainsFunc(e.Args, isPair)
}

func zero(t *spec.Type, span source.Span) *spec.Expr {
	return &spec.Expr{Op: spec.Zero, Type: t, Span: span, Text: t.ZeroText()}
}

// braces types a literal. With no hint it is a set, or a dict, of what its first element is.
func (c *checker) braces(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	keyed := holdsPairs(e)
	switch {
	case len(e.Args) == 1 && e.Args[0].Kind == syntax.Mapping:
		return c.mapping(v, e, e.Args[0], hint)
	case !needsHint(e):
		return c.filter(v, e, hint)
	case keyed && slices.ContainsFunc(e.Args, func(arg *syntax.Expr) bool { return !isPair(arg) }):
		return c.fail(finding.TypeError, e, "either all elements of a literal have keys, or none")
	case hint == invalid:
		c.checkOrphans(v.with(), e.Args)
		return c.hole(e)
	case hint == nil && len(e.Args) == 0:
		return c.fail(finding.TypeError, e, "the type of {} is not known here; write it as in {}.(set[int])")
	case hint == nil && keyed:
		return c.collection(v, e, &spec.Type{Kind: spec.Dict}, true)
	case hint == nil:
		return c.collection(v, e, &spec.Type{Kind: spec.Set}, true)
	}
	switch hint.Kind {
	case spec.Bool, spec.Int, spec.String, spec.Place, spec.Option:
	case spec.Struct:
		return c.structLiteral(v, e, hint)
	case spec.Sum, spec.Go:
		if len(e.Args) == 0 {
			return c.node(e, spec.Zero, hint)
		}
	default:
		if len(e.Args) == 0 {
			return c.node(e, spec.Zero, hint)
		}
		if keyed == (hint.Kind == spec.Dict) {
			return c.collection(v, e, hint, false)
		}
	}
	return c.fail(finding.TypeError, e, "%s is not a value of type %s", e, hint)
}

// collection types the elements of a literal. If open is set, the first one completes the type t.
func (c *checker) collection(v *env, e *syntax.Expr, t *spec.Type, open bool) *spec.Expr {
	x := c.node(e, spec.Literal, t)
	add := func(element *syntax.Expr, want **spec.Type) *spec.Expr {
		value := c.check(v, element, *want)
		if open && *want == nil {
			*want = withoutGoType(value.Type)
		}
		x.Args = append(x.Args, value)
		return value
	}
	type constantKey struct {
		op   spec.Op
		name string
	}
	keys := map[constantKey]bool{}
	for _, arg := range e.Args {
		if !isPair(arg) {
			add(arg, &t.Elem)
			continue
		}
		if key := add(arg.Args[0], &t.Key); key.Op == spec.IntLit || key.Op == spec.StringLit || key.Op == spec.BoolLit {
			if keys[constantKey{key.Op, key.Name}] {
				c.fail(finding.TypeError, arg.Args[0], "the key %s is given twice", key)
			}
			keys[constantKey{key.Op, key.Name}] = true
		}
		add(arg.Args[1], &t.Elem)
	}
	if t.Key == invalid || t.Elem == invalid {
		return c.hole(e)
	}
	return x
}

func (c *checker) structLiteral(v *env, e *syntax.Expr, t *spec.Type) *spec.Expr {
	if len(e.Args) == 0 {
		return c.node(e, spec.Zero, t)
	}
	if !holdsPairs(e) {
		if len(e.Args) != len(t.Fields) {
			return c.fail(finding.TypeError, e, "%s has %s, not %d; give them all, or name those that you give", t, printer.Count(len(t.Fields), "field"), len(e.Args))
		}
		values, _ := c.arguments(v, e, "field", e.Args, t.Fields)
		return c.node(e, spec.Literal, t, values...)
	}
	x := c.node(e, spec.Literal, t, make([]*spec.Expr, len(t.Fields))...)
	for _, pair := range e.Args {
		key := pair.Args[0]
		switch i := varIndex(t.Fields, key.Text); {
		case i < 0:
			c.unknown(syntax.Ident{Range: key.Range, Name: key.Text}, func() []string { return varNames(t.Fields) }, "%s has no field %s", t, key)
		case x.Args[i] != nil:
			c.fail(finding.TypeError, key, "the field %s is given twice", key)
		default:
			x.Args[i] = c.check(v, pair.Args[1], t.Fields[i].Type)
		}
	}
	for i, field := range t.Fields {
		if x.Args[i] == nil {
			x.Args[i] = zero(field.Type, x.Span)
		}
	}
	return x
}

// filter types {x in s :: cond}.
func (c *checker) filter(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	each := e.Args[0]
	if hint != nil && hint.Kind != spec.Set && hint.Kind != spec.Mset {
		hint = nil
	}
	from := c.infer(v, each.Args[0], hint)
	if t := from.Type; t != invalid && t.Kind != spec.Set && t.Kind != spec.Mset {
		from = c.fail(finding.TypeError, each.Args[0], "only a set or an mset can be filtered, and %s has type %s", from, t)
	}
	member := spec.Var{Name: each.Word.Name, Type: invalid}
	if from.Type != invalid {
		member.Type = from.Type.Elem
	}
	x := c.node(e, spec.Filter, from.Type, from, c.check(v.with(member), each.Args[1], boolType))
	x.Vars = []spec.Var{member}
	return x
}

// construct types a variant, which callee names, with its fields.
func (c *checker) construct(v *env, e, callee *syntax.Expr, found variant, args []*syntax.Expr) *spec.Expr {
	declared := found.sum.Variants[found.index]
	values, ok := c.arguments(v, callee, "field", args, declared.Fields)
	if !ok {
		return c.hole(e)
	}
	return c.indexed(e, spec.Make, &spec.Type{Kind: spec.Sum, Name: found.sum.Name}, declared.Name, found.index, values...)
}
