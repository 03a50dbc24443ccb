package iospec

import (
	"go/types"
	"maps"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var (
	basicTypes      = map[string]*spec.Type{"bool": boolType, "int": intType, "string": stringType, "place": placeType}
	collectionKinds = map[string]spec.Kind{"set": spec.Set, "mset": spec.Mset, "seq": spec.Seq, "option": spec.Option}
)

// typ resolves a type. A type with an error anywhere in it is invalid as a whole.
func (c *checker) typ(v *env, e *syntax.Expr) *spec.Type {
	t := c.typeForm(v, e)
	budget := syntax.MaxTypeSize
	switch {
	case t.Key == invalid || t.Elem == invalid || slices.ContainsFunc(t.Fields, func(f spec.Var) bool { return f.Type == invalid }):
		return invalid
	case !typeFits(t, &budget, syntax.MaxNesting):
		return c.fail(finding.Syntax, e, "the type is past the limit of %d parts or %d levels, once its names are spelt out",
			syntax.MaxTypeSize, syntax.MaxNesting).Type
	}
	return t
}

func typeFits(t *spec.Type, budget *int, depth int) bool {
	if t == nil {
		return true
	}
	*budget--
	if *budget < 0 || depth < 0 {
		return false
	}
	return typeFits(t.Key, budget, depth-1) && typeFits(t.Elem, budget, depth-1) &&
		!slices.ContainsFunc(t.Fields, func(f spec.Var) bool { return !typeFits(f.Type, budget, depth-1) })
}

func (c *checker) typeForm(v *env, e *syntax.Expr) *spec.Type {
	switch e.Kind {
	case syntax.DictType:
		return &spec.Type{Kind: spec.Dict, Key: c.typ(v, e.Args[0]), Elem: c.typ(v, e.Args[1])}
	case syntax.StructType:
		return &spec.Type{Kind: spec.Struct, Fields: c.vars(v, e.Fields)}
	case syntax.Index:
		if kind, ok := collectionKinds[e.Args[0].Text]; ok {
			if len(e.Args) != 2 {
				return c.fail(finding.TypeError, e, "%s takes one type, that of its elements", e.Args[0]).Type
			}
			return &spec.Type{Kind: kind, Elem: c.typ(v, e.Args[1])}
		}
	case syntax.Name, syntax.Selector:
		if t := c.declaredType(v, e); t != nil {
			return t
		}
	}
	t := c.goTypeExpr(v, e)
	if t == nil {
		return invalid
	}
	if !types.Comparable(t) {
		return c.fail(finding.TypeError, e, "the Go type %s is not comparable, so a specification cannot hold it; "+
			"use string for bytes, seq[T] for a slice, dict[K]V for a map", e).Type
	}
	return c.fromGo(t)
}

// declaredType resolves a name, and returns nil unless it names a type of the specification.
func (c *checker) declaredType(v *env, e *syntax.Expr) *spec.Type {
	n, ok := c.namespaceOf(v.file, e)
	name := e.Word.Name
	if _, shadowed := v.local(name).(*types.TypeName); !ok || shadowed && n.prefix == "" {
		return nil
	}
	if t := v.typeParams[name]; t != nil && n.prefix == "" {
		return t
	}
	if n.prefix == "" && c.typeDecls[name] != nil {
		return c.ownType(e.Word)
	}
	if t := find(n, name, typeNames); t != nil {
		return t
	}
	if c.isBroken(n, name) {
		return invalid
	}
	if n.prefix == "" {
		return basicTypes[name]
	}
	return nil
}

// ownType resolves a type that this package declares, when it is first used.
func (c *checker) ownType(use syntax.Ident) *spec.Type {
	name, decl := c.qualify(use.Name), c.typeDecls[use.Name]
	if t := c.out.Types[name]; t != nil {
		return t
	}
	if c.resolving[use.Name] {
		c.report(finding.IllFormed, c.span(use.Range), "type %s contains itself; only a sum type may", use.Name)
		return invalid
	}
	c.resolving[use.Name] = true
	c.out.Types[name] = c.typ(&env{file: decl.File}, decl.Type)
	return c.out.Types[name]
}

// goTypeExpr resolves a Go type. It returns nil after an error.
func (c *checker) goTypeExpr(v *env, e *syntax.Expr) types.Type {
	switch e.Kind {
	case syntax.Name, syntax.Selector:
		t := c.goTypeName(v, e)
		if named, ok := t.(*types.Named); ok && named.TypeParams().Len() > named.TypeArgs().Len() {
			c.fail(finding.TypeError, e, "%s is generic, and needs its type arguments", e)
			return nil
		}
		return t
	case syntax.PointerType:
		if elem := c.goTypeExpr(v, e.Args[0]); elem != nil {
			return types.NewPointer(elem)
		}
	case syntax.SliceType:
		if elem := c.goTypeExpr(v, e.Args[0]); elem != nil {
			return types.NewSlice(elem)
		}
	case syntax.ArrayType:
		length, elem := c.check(v, e.Args[0], intType), c.goTypeExpr(v, e.Args[1])
		n, err := strconv.ParseInt(length.Name, 10, 32)
		if length.Type == invalid || elem == nil {
			return nil
		}
		if length.Op == spec.IntLit && err == nil && n >= 0 {
			return types.NewArray(elem, n)
		}
		c.fail(finding.TypeError, e.Args[0], "the length of an array must be a constant from 0 to 2147483647")
	case syntax.Index:
		return c.instantiate(v, e)
	default:
		value, err := types.Eval(c.fset, c.pkg, v.file.Package, e.Text)
		if err == nil && value.IsType() {
			return value.Type
		}
		c.fail(finding.TypeError, e, "%s is not a Go type here", e)
	}
	return nil
}

func (c *checker) goTypeName(v *env, e *syntax.Expr) types.Type {
	n, ok := c.needNamespace(v.file, e)
	if !ok {
		return nil
	}
	name := e.Word.Name
	obj, isType := v.local(name).(*types.TypeName)
	if !isType || n.prefix != "" {
		obj, isType = c.goObject(n, name).(*types.TypeName)
	}
	switch is := c.describe(n, name); {
	case isType:
		if iface, ok := obj.Type().Underlying().(*types.Interface); ok && !iface.IsMethodSet() && !isTypeParam(obj.Type()) {
			c.fail(finding.TypeError, e, "%s is a constraint, not a type of values", e)
			return nil
		}
		return obj.Type()
	case collectionKinds[e.Text] != 0 || e.Text == "dict":
		c.fail(finding.TypeError, e, "%s cannot stand here; it is written as in set[int] or dict[string]int, and no Go type can hold one", e)
	case is == "a type":
		c.fail(finding.TypeError, e, "%s is a type of the specification, and no Go type can hold one", e)
	case is != "":
		c.fail(finding.TypeError, e, "%s is %s, not a type", e, is)
	default:
		c.unknown(e.Word, func() []string {
			names := append(namesIn(n, typeNames), goNames[*types.TypeName](c, n)...)
			if n.prefix == "" {
				names = slices.Concat(names, slices.Collect(maps.Keys(c.typeDecls)), slices.Collect(maps.Keys(collectionKinds)), []string{"place", "dict"})
			}
			return names
		}, "unknown type %s", e)
		c.suggestQualifier(v.file, e)
	}
	return nil
}

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

func (c *checker) instantiate(v *env, e *syntax.Expr) types.Type {
	generic := c.goTypeName(v, e.Args[0])
	if generic == nil {
		return nil
	}
	var args []types.Type
	for _, arg := range e.Args[1:] {
		args = append(args, c.goTypeExpr(v, arg))
	}
	if slices.Contains(args, nil) {
		return nil
	}
	if t, ok := generic.(interface{ TypeParams() *types.TypeParamList }); ok && len(args) > 0 && t.TypeParams().Len() == len(args) {
		if instance, err := types.Instantiate(nil, generic, args, true); err == nil {
			return instance
		}
	}
	c.fail(finding.TypeError, e, "%s does not take these type arguments", e.Args[0])
	return nil
}

// vars types a list of parameters or fields, whose names must differ.
func (c *checker) vars(v *env, fields []syntax.Field) []spec.Var {
	var vars []spec.Var
	names := nameSet{}
	for i, field := range fields {
		c.declareOnce(names, field.Ident)
		if i > 0 && field.Type == fields[i-1].Type {
			vars = append(vars, spec.Var{Name: field.Name, Type: vars[i-1].Type})
		} else {
			vars = append(vars, spec.Var{Name: field.Name, Type: c.typ(v, field.Type)})
		}
	}
	return vars
}

// A nameSet holds where each name was declared.
type nameSet map[string]syntax.Range

func (c *checker) declareOnce(names nameSet, name syntax.Ident) bool {
	first, taken := names[name.Name]
	if taken && name.Name != "_" {
		f := c.report(finding.IllFormed, c.span(name.Range), "%s is declared twice; give one of them another name", name.Name)
		f.Notes = []finding.Note{{Span: c.span(first), Text: "the other declaration"}}
		return false
	}
	names[name.Name] = name.Range
	return true
}

func varNames(vars []spec.Var) []string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.Name
	}
	return names
}

func varIndex(vars []spec.Var, name string) int {
	return slices.IndexFunc(vars, func(v spec.Var) bool { return v.Name == name && name != "_" })
}
