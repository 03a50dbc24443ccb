package iospec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (c *checker) selector(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	if x := c.partVariable(v, e); x != nil {
		return x
	}
	var operand *spec.Expr
	if base := e.Args[0]; base.Kind == syntax.Name {
		operand = c.variable(v, base)
		if operand == nil {
			if c.isState(v, base) {
				return c.stateVariable(v, e)
			}
			if n, ok := c.namespaceOf(v.file, e); ok && !c.hidesPackage(v, base.Word.Name) {
				return c.declared(v, n, e, hint)
			}
		}
	}
	if operand == nil {
		operand = c.infer(v, e.Args[0], nil)
	}
	return c.field(v, e, operand)
}

// hidesPackage reports whether a Go variable has the name of a package, as it may when the import is blank.
func (c *checker) hidesPackage(v *env, name string) bool {
	_, ok := c.goObject(c.plain(v.file), name).(*types.Var)
	return ok && v.context != inDeclaration
}

// field selects e.Word from operand.
func (c *checker) field(v *env, e *syntax.Expr, operand *spec.Expr) *spec.Expr {
	if operand.Type == invalid {
		return c.hole(e)
	}
	if operand.Type.Kind == spec.Go {
		return c.goField(v, e, operand)
	}
	fields := operand.Type.Fields
	for _, variant := range c.world.Variants(operand.Type) {
		fields = append(fields, variant.Fields...)
	}
	if i := varIndex(fields, e.Word.Name); i >= 0 {
		return c.named(e, spec.Field, fields[i].Type, e.Word.Name, operand)
	}
	c.unknown(e.Word, func() []string { return varNames(fields) }, "%s, of type %s, has no field %s", operand, operand.Type, e.Word.Name)
	return c.hole(e)
}

// readsGo reports whether v may look inside the Go value x, and says why not.
func (c *checker) readsGo(v *env, e *syntax.Expr, x *spec.Expr) bool {
	if v.context == inDeclaration {
		c.fail(finding.IllFormed, e, "a declaration cannot look inside %s: the Go type %s is opaque there, and has only ==", x, x.Type)
	}
	return v.context != inDeclaration
}

func (c *checker) goField(v *env, e *syntax.Expr, x *spec.Expr) *spec.Expr {
	if !c.readsGo(v, e, x) {
		return c.hole(e)
	}
	t := c.goType(x.Type)
	if t == nil {
		return c.fail(finding.TypeError, e, "the fields of %s are not known here; import the package of that type", x.Type)
	}
	obj, path, _ := types.LookupFieldOrMethod(t, true, c.pkg, e.Word.Name)
	if obj == nil && c.opened != nil {
		obj, path, _ = types.LookupFieldOrMethod(t, true, c.opened, e.Word.Name)
	}
	switch obj.(type) {
	case nil:
		c.unknown(e.Word, func() []string { return fieldNames(t) }, "%s, of type %s, has no field %s that this package can read", x, x.Type, e.Word.Name)
		return c.hole(e)
	case *types.Func:
		return c.fail(finding.TypeError, e, "%s is a Go method, which an annotation cannot use", e)
	}
	for _, index := range path {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t, x = pointer.Elem(), c.deref(x, pointer)
		}
		field := t.Underlying().(*types.Struct).Field(index)
		text := x.Text + "." + field.Name()
		t, x = field.Type(), c.indexed(e, spec.GoField, c.fromGo(field.Type()), field.Name(), index, x)
		x.Text = text
	}
	x.Text = e.Text
	return x
}

// deref spells out an indirection that Go leaves implicit.
func (c *checker) deref(x *spec.Expr, pointer *types.Pointer) *spec.Expr {
	return &spec.Expr{Op: spec.GoDeref, Type: c.fromGo(pointer.Elem()), Args: []*spec.Expr{x}, Span: x.Span, Text: x.Text}
}

func fieldNames(t types.Type) (names []string) {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			names = append(names, field.Name())
		}
	}
	return names
}

// container types the operand of an index, a slice, len or in. A pointer to an array stands for the array.
func (c *checker) container(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	x := c.infer(v, e, hint)
	if pointer, ok := c.coreType(x.Type).(*types.Pointer); ok {
		if _, ok := pointer.Elem().Underlying().(*types.Array); ok {
			x = c.deref(x, pointer)
		}
	}
	if c.isGoContainer(x.Type) && !c.readsGo(v, e, x) {
		return c.hole(e)
	}
	return x
}

func (c *checker) isGoContainer(t *spec.Type) bool {
	_, isMap := c.coreType(t).(*types.Map)
	return isMap || c.elements(t) != nil
}

func (c *checker) index(v *env, e *syntax.Expr) *spec.Expr {
	return c.element(v, e, c.container(v, e.Args[0], nil))
}

// element selects the index of e from x.
func (c *checker) element(v *env, e *syntax.Expr, x *spec.Expr) *spec.Expr {
	op, key, result := spec.Index, intType, intType
	goMap, isMap := c.coreType(x.Type).(*types.Map)
	switch t := x.Type; {
	case t == invalid:
		key, result = invalid, invalid
	case t.Kind == spec.String:
	case t.Kind == spec.Seq:
		result = t.Elem
	case t.Kind == spec.Dict:
		key, result = t.Key, t.Elem
	case t.Kind == spec.Mset:
		key = t.Elem
	case isMap:
		op, key, result = spec.GoIndex, c.fromGo(goMap.Key()), c.fromGo(goMap.Elem())
	case c.elements(t) != nil:
		op, result = spec.GoIndex, c.fromGo(c.elements(t))
	case t.Kind == spec.Set:
		return c.fail(finding.TypeError, e, "a set has no index; write %s in %s", e.Args[1], x)
	default:
		return c.fail(finding.TypeError, e, "%s, of type %s, has no index", x, t)
	}
	return c.node(e, op, result, x, c.check(v, e.Args[1], key))
}

func (c *checker) slice(v *env, e *syntax.Expr) *spec.Expr {
	x := c.container(v, e.Args[0], nil)
	op, length := spec.Slice, spec.Len
	switch shape := c.coreType(x.Type).(type) {
	case *types.Slice:
		op, length = spec.GoSlice, spec.GoLen
	case *types.Array:
		x = c.snapshot(e.Args[0], x, shape.Elem())
	default:
		if x.Type != invalid && x.Type.Kind != spec.String && x.Type.Kind != spec.Seq {
			return c.fail(finding.TypeError, e, "%s, of type %s, cannot be sliced", x, x.Type)
		}
	}
	low, high := c.named(e, spec.IntLit, intType, "0"), c.node(e, length, intType, x)
	low.Text, high.Text = "0", "len("+x.Text+")"
	if e.Args[1] != nil {
		low = c.check(v, e.Args[1], intType)
	}
	if e.Args[2] != nil {
		high = c.check(v, e.Args[2], intType)
	}
	return c.limited(e, c.node(e, op, withoutGoType(x.Type), x, low, high))
}

// snapshot reads a Go slice or array as a seq.
func (c *checker) snapshot(e *syntax.Expr, x *spec.Expr, elem types.Type) *spec.Expr {
	return c.node(e, spec.GoSeq, &spec.Type{Kind: spec.Seq, Elem: c.fromGo(elem)}, x)
}

// limited refuses an expression whose shared parts make it huge for any stage that walks it as a tree.
func (c *checker) limited(e *syntax.Expr, x *spec.Expr) *spec.Expr {
	if !fits(x) {
		return c.fail(finding.Syntax, e, "this is past the limit of %d parts, once it is spelt out; split it up", syntax.MaxExpansion)
	}
	return x
}

func fits(x *spec.Expr) bool {
	budget := syntax.MaxExpansion
	var count func(*spec.Expr)
	count = func(x *spec.Expr) {
		budget--
		for i := 0; i < len(x.Args) && budget >= 0; i++ {
			count(x.Args[i])
		}
	}
	count(x)
	return budget >= 0
}
