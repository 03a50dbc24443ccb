package iospec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// modifies types a function's modifies lines, which add up. It returns nil if there is none.
func (c *checker) modifies(v *env, directives []*syntax.Directive) *spec.Modifies {
	var modifies *spec.Modifies
	var written []*syntax.Expr
	for _, d := range directives {
		if d.Keyword == "modifies" {
			written = append(written, d.Args...)
			if modifies == nil {
				modifies = &spec.Modifies{Span: c.span(d.Range)}
			}
		}
	}
	for _, e := range written {
		if !isNothing(v, e) {
			modifies.Places = append(modifies.Places, c.modifiedPlace(v, e))
		} else if len(written) > 1 {
			c.fail(finding.IllFormed, e, "modifies nothing cannot stand with other places; remove it, or them")
		}
	}
	return modifies
}

// isNothing recognises the word, which is not reserved: a parameter may have that name.
func isNothing(v *env, e *syntax.Expr) bool {
	return e.Kind == syntax.Name && e.Word.Name == "nothing" && !slices.ContainsFunc(v.params, func(p goVar) bool { return p.name == "nothing" })
}

func (c *checker) modifiedPlace(v *env, e *syntax.Expr) *spec.Expr {
	x := c.value(v, e, nil)
	switch {
	case x.Type == invalid:
	case !isPath(x):
		return c.fail(finding.TypeError, e, "modifies takes parameters, package variables and their parts, such as p, p.f, *p or xs[i], and %s is none", e)
	case x.Op == spec.GoIndex && c.isMap(x.Args[0].Type):
		return c.fail(finding.TypeError, e, "an entry of a map is no place; name the whole map, %s", x.Args[0])
	case x.Op != spec.GoGlobal && x.Op != spec.GoLocal && !c.isLocation(x) && (x.Type.Kind != spec.Go || !refersToMemory(c.goType(x.Type))):
		return c.fail(finding.TypeError, e, "%s is a copy that refers to no memory, so no caller can see it change; leave it out", e)
	}
	return x
}

// isPath reports whether an expression leads from a parameter or a package variable to one of its parts.
func isPath(x *spec.Expr) bool {
	switch x.Op {
	case spec.GoParam, spec.GoGlobal, spec.GoLocal:
		return true
	case spec.GoField, spec.GoDeref, spec.GoIndex, spec.GoSlice:
		return isPath(x.Args[0])
	}
	return false
}

func (c *checker) isMap(t *spec.Type) bool {
	_, ok := c.coreType(t).(*types.Map)
	return ok
}

// refersToMemory is true of a type that is not known.
func refersToMemory(t types.Type) bool {
	if t == nil {
		return true
	}
	switch under := t.Underlying().(type) {
	case *types.Basic:
		return under.Kind() == types.UnsafePointer
	case *types.Array:
		return refersToMemory(under.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(under.Fields()), func(field *types.Var) bool { return refersToMemory(field.Type()) })
	}
	return true
}
