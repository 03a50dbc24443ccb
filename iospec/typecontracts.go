package iospec

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// typeContracts types the directives above each struct type that is a component.
func (c *checker) typeContracts() {
	for _, written := range c.parsed.Types {
		declared, first := written.Spec, written.Directives[0]
		object := c.info.Defs[declared.Name]
		switch {
		case slices.ContainsFunc(written.Directives, func(d *syntax.Directive) bool { return d.Broken }):
		case object == nil || declared.Name.Name == "_" || declared.Assign.IsValid() || declared.TypeParams != nil:
			c.report(finding.Misplaced, c.span(first.Range), "a type that is a component needs a name of its own, and no type parameters")
		case !slices.ContainsFunc(written.Directives, isRole):
			c.report(finding.Misplaced, c.span(first.Range), "%s on a type needs an implements line beside it", first.Keyword)
		default:
			c.out.TypeContracts = append(c.out.TypeContracts, c.typeContract(written, object.Type()))
		}
	}
}

func (c *checker) typeContract(written *syntax.TypeContract, owner types.Type) *spec.TypeContract {
	v, name := &env{file: written.File, owner: owner}, written.Spec.Name
	declared := &spec.TypeContract{Contract: spec.Contract{Func: string(c.qualify(name.Name)), OfType: true, Span: c.spanOf(name)}}
	declared.Roles = c.roles(v, written.Directives)
	declared.Observe = c.observe(written.Directives, declared.Roles)
	for _, role := range declared.Roles {
		for _, arg := range role.Args {
			c.refuseSharedReads(arg)
		}
	}
	v.context = inStruct
	for _, d := range written.Directives {
		if d.Keyword == "invariant" {
			invariant := c.value(v, d.Expr, boolType)
			c.refuseSharedReads(invariant)
			declared.Invariants = append(declared.Invariants, invariant)
		}
	}
	if len(declared.Invariants) == 0 {
		pointer := types.NewPointer(owner)
		value := c.deref(&spec.Expr{Op: spec.Bound, Name: spec.LockOwner, Type: c.fromGo(pointer), Span: declared.Span}, pointer)
		declared.Fields = c.ownFields(value, owner)
	}
	return declared
}

// ownFields returns the unexported fields of a struct, with those of the structs in it in their place.
func (c *checker) ownFields(value *spec.Expr, t types.Type) (fields []*spec.Expr) {
	record := t.Underlying().(*types.Struct)
	for i := range record.NumFields() {
		field := record.Field(i)
		if field.Exported() || field.Pkg() != c.pkg || field.Name() == "_" {
			continue
		}
		x := &spec.Expr{Op: spec.GoField, Type: c.fromGo(field.Type()), Args: []*spec.Expr{value}, Name: field.Name(), Index: i, Span: value.Span, Text: field.Name()}
		if value.Text != "" {
			x.Text = value.Text + "." + x.Text
		}
		if _, isStruct := field.Type().Underlying().(*types.Struct); isStruct {
			fields = append(fields, c.ownFields(x, field.Type())...)
		} else {
			fields = append(fields, x)
		}
	}
	return fields
}

// refuseSharedReads reports the first part of an expression that reads memory which other code may reach.
func (c *checker) refuseSharedReads(x *spec.Expr) {
	var shared *spec.Expr
	x.Walk(func(part *spec.Expr) {
		if shared == nil && c.readsShared(part) {
			shared = part
		}
	})
	if shared != nil && !hasHole(x) {
		c.report(finding.IllFormed, shared.Span, "other code may reach %s; the directives of a type read only unexported fields, and not what those refer to", shared)
	}
}

func (c *checker) readsShared(x *spec.Expr) bool {
	switch x.Op {
	case spec.GoGlobal, spec.Old, spec.GoHasKey, spec.GoKeys:
		return true
	case spec.GoDeref:
		return x.Args[0].Op != spec.Bound || x.Args[0].Name != spec.LockOwner
	case spec.GoField:
		return ast.IsExported(x.Name) && c.showsFields(x.Args[0])
	case spec.GoIndex, spec.GoSeq:
		_, isArray := c.coreType(x.Args[0].Type).(*types.Array)
		return !isArray
	case spec.GoLen:
		_, isMap := c.coreType(x.Args[0].Type).(*types.Map)
		return isMap
	}
	return false
}

// showsFields reports whether a struct is the value itself, or is embedded in it, so that its exported fields are the value's.
func (c *checker) showsFields(x *spec.Expr) bool {
	if x.Op != spec.GoField {
		return x.Op == spec.GoDeref
	}
	outer, isKnown := c.coreType(x.Args[0].Type).(*types.Struct)
	return !isKnown || outer.Field(x.Index).Embedded() && c.showsFields(x.Args[0])
}
