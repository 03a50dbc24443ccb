package iospec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// typeTest types "x is T" for an interface value.
func (c *checker) typeTest(v *env, e *syntax.Expr, x *spec.Expr) *spec.Expr {
	t := c.assertedType(v, x, e.Args[1])
	if t == nil {
		return c.hole(e)
	}
	if types.IsInterface(t) && types.AssignableTo(c.goType(x.Type), t) {
		return c.node(e, spec.Not, boolType, c.node(e, spec.Eq, boolType, x, c.node(e, spec.Zero, x.Type)))
	}
	return c.named(e, spec.HasType, boolType, string(spec.GoTypeName(t)), x)
}

// typed types "x.(T)", which looks inside an interface value, and gives any other expression its type.
func (c *checker) typed(v *env, e *syntax.Expr) *spec.Expr {
	operand := e.Args[0]
	if operand.Kind != syntax.Braces && !needsHint(operand) {
		errors := len(c.findings)
		x := c.infer(v, operand, nil)
		if c.isInterface(x.Type) {
			return c.typeAssertion(v, e, x)
		}
		if len(c.findings) == errors && (operand.Kind == syntax.Typed || x.Type.Kind <= spec.String) { // no hint would change it
			return c.convert(x, c.typ(v, e.Args[1]))
		}
		c.findings = c.findings[:errors] // it is typed again, with the hint
	}
	return c.check(v, operand, c.typ(v, e.Args[1]))
}

func (c *checker) typeAssertion(v *env, e *syntax.Expr, x *spec.Expr) *spec.Expr {
	t := c.assertedType(v, x, e.Args[1])
	switch {
	case t == nil:
		return c.hole(e)
	case types.IsInterface(t) && types.AssignableTo(c.goType(x.Type), t):
		return c.convert(x, c.fromGo(t))
	case v.context == inDeclaration && !types.Comparable(t):
		return c.fail(finding.TypeError, e, "the Go type %s is not comparable, so a declaration cannot hold it; look inside it in the performs line", e.Args[1])
	}
	return c.named(e, spec.AsType, c.fromGo(t), string(spec.GoTypeName(t)), x)
}

// assertedType resolves a Go type that an interface value may have. It returns nil after an error.
func (c *checker) assertedType(v *env, x *spec.Expr, e *syntax.Expr) types.Type {
	if e.Kind < syntax.DictType && e.Kind != syntax.Name && e.Kind != syntax.Selector && e.Kind != syntax.Index {
		c.fail(finding.TypeError, e, "is takes a Go type here; use == to compare with %s", e)
		return nil
	}
	t, iface := c.goTypeExpr(v, e), c.coreType(x.Type).(*types.Interface)
	switch {
	case t == nil:
		return nil
	case !types.IsInterface(t) && !types.Implements(t, iface):
		c.fail(finding.TypeError, e, "%s, of type %s, can never hold a %s", x, x.Type, e)
		return nil
	case !types.Identical(t, c.goType(x.Type)) && !isNamedEverywhere(t):
		c.fail(finding.TypeError, e, "%s is or has a type parameter, a local type or an unexported member; declare it at the top level of the package", e)
		return nil
	}
	if !x.Op.ReadsGo() && !iface.Empty() {
		c.noteNarrow(x.Type)
	}
	return t
}

// isNamedEverywhere reports whether a type's GoTypeName means that type in every package.
func isNamedEverywhere(t types.Type) bool {
	var parts []types.Type
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return false
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && pkg.Scope().Lookup(t.Obj().Name()) != t.Obj() {
			return false
		}
		parts = slices.Collect(t.TypeArgs().Types())
	case *types.Struct:
		return t.NumFields() == 0
	case *types.Interface:
		for method := range t.Methods() {
			if !method.Exported() {
				return false
			}
			parts = append(parts, method.Type())
		}
	case *types.Signature:
		for _, v := range slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables())) {
			parts = append(parts, v.Type())
		}
	case *types.Map:
		parts = append(parts, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, t.Elem())
	}
	return !slices.ContainsFunc(parts, func(part types.Type) bool { return !isNamedEverywhere(part) })
}
