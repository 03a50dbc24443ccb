package iospec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var builtinNames = []string{
	"Some", "acc", "cap", "join", "keys", "len", "majority", "max", "min", "old", "put", "putall", "seq", "split", "sum", "token", "without",
}

// yieldingNames are the built-ins that a type of the same name hides, since conversions to it were written before they came.
var yieldingNames = []string{"majority", "sum"}

func (c *checker) builtin(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	name, args := e.Args[0].Word.Name, e.Args[1:]
	arity := 1
	switch name {
	case "token":
		return c.atom(v, e, spec.Token, places("at"), 0, 0)
	case "split":
		return c.atom(v, e, spec.Split, places("from", "left", "right"), 0, 0)
	case "join":
		return c.atom(v, e, spec.Join, places("left", "right", "to"), 0, 0)
	case "min", "max":
		arity = max(1, len(args))
	case "put":
		arity = 3
	case "putall", "without", "majority":
		arity = 2
	}
	if len(args) != arity {
		c.checkOrphans(v, args)
		return c.fail(finding.TypeError, e, "%s takes %s, not %d", name, printer.Count(arity, "argument"), len(args))
	}
	switch name {
	case "Some":
		return c.some(v, e, hint)
	case "sum":
		return c.total(v, e)
	case "majority":
		return c.majority(v, e)
	case "acc":
		return c.acc(v, e)
	case "old":
		return c.old(v, e, hint)
	case "min", "max":
		return c.minOrMax(v, e)
	case "put", "putall", "without":
		return c.dictUpdate(v, e, hint)
	}
	return c.measure(v, e)
}

// measure types len, cap, keys and seq.
func (c *checker) measure(v *env, e *syntax.Expr) *spec.Expr {
	name := e.Args[0].Word.Name
	x := c.container(v, e.Args[1], nil)
	_, isSlice := c.coreType(x.Type).(*types.Slice)
	goMap, isMap := c.coreType(x.Type).(*types.Map)
	switch t := x.Type; {
	case t == invalid:
		return c.hole(e)
	case name == "len" && c.isGoContainer(t), name == "cap" && !isSlice && c.elements(t) != nil:
		return c.node(e, spec.GoLen, intType, x)
	case name == "len" && (t.Kind == spec.String || t.Elem != nil && t.Kind != spec.Option):
		return c.node(e, spec.Len, intType, x)
	case name == "cap" && isSlice:
		return c.node(e, spec.GoCap, intType, x)
	case name == "keys" && t.Kind == spec.Dict:
		return c.node(e, spec.Keys, &spec.Type{Kind: spec.Set, Elem: t.Key}, x)
	case name == "keys" && isMap:
		return c.node(e, spec.GoKeys, c.keySet(goMap), x)
	case name == "seq" && c.elements(t) != nil:
		return c.snapshot(e, x, c.elements(t))
	case name == "seq" && t.Kind == spec.Seq:
		return x
	}
	return c.fail(finding.TypeError, e, "%s is not defined on %s, of type %s", name, x, x.Type)
}

func (c *checker) keySet(goMap *types.Map) *spec.Type {
	return &spec.Type{Kind: spec.Set, Elem: c.fromGo(goMap.Key())}
}

func (c *checker) some(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	var want *spec.Type
	if hint == invalid {
		want = invalid
	} else if hint != nil && hint.Kind == spec.Option {
		want = hint.Elem
	}
	x := c.check(v, e.Args[1], want)
	if x.Type == invalid {
		return c.hole(e)
	}
	return c.indexed(e, spec.Make, &spec.Type{Kind: spec.Option, Elem: withoutGoType(x.Type)}, "Some", 1, x)
}

func (c *checker) acc(v *env, e *syntax.Expr) *spec.Expr {
	if v.context == inDeclaration {
		return c.fail(finding.IllFormed, e, "a declaration cannot speak of Go's memory; put acc in the function's requires or ensures")
	}
	x := c.infer(v, e.Args[1], nil)
	if x.Type != invalid && !c.isLocation(x) {
		return c.fail(finding.TypeError, e.Args[1], "acc takes a location behind a pointer, slice or map, such as p.f, *p or xs[i], and %s is none", x)
	}
	return c.node(e, spec.Acc, boolType, x)
}

func (c *checker) isLocation(x *spec.Expr) bool {
	if x.Op != spec.GoField && x.Op != spec.GoIndex {
		return x.Op == spec.GoDeref
	}
	_, isArray := c.coreType(x.Args[0].Type).(*types.Array)
	return x.Op == spec.GoIndex && !isArray || x.Args[0].Op == spec.GoGlobal || c.isLocation(x.Args[0])
}

func (c *checker) old(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	if v.context != inEnsures && v.context != inInputs && v.context != inStatement {
		return c.fail(finding.IllFormed, e, "old has no meaning here, where there is no earlier moment; it stands in ensures and in a function's body")
	}
	inner := v.with()
	inner.inOld = true
	x := c.infer(inner, e.Args[1], hint)
	root := x
	for root.Op == spec.GoField {
		root = root.Args[0]
	}
	if root.Op == spec.GoLocal && v.context == inStatement {
		return c.fail(finding.IllFormed, e, "%s is not a parameter of the declared function, so it has no value at its entry", root)
	}
	return c.node(e, spec.Old, x.Type, x)
}

func (c *checker) minOrMax(v *env, e *syntax.Expr) *spec.Expr {
	x := c.node(e, spec.Min, intType)
	if e.Args[0].Word.Name == "max" {
		x.Op = spec.Max
	}
	if len(e.Args) > 2 {
		for _, arg := range e.Args[1:] {
			x.Args = append(x.Args, c.check(v, arg, intType))
		}
		return x
	}
	of := c.infer(v, e.Args[1], nil)
	if t := of.Type; t != invalid && (t.Kind != spec.Set && t.Kind != spec.Mset || t.Elem.Kind != spec.Int) {
		return c.fail(finding.TypeError, e, "%s takes several integers, or one set or mset of them, and %s has type %s", e.Args[0], of, t)
	}
	x.Args = []*spec.Expr{of}
	return x
}

// dictUpdate types put(d, k, v), without(d, k) and putall(d, k in s :: v).
func (c *checker) dictUpdate(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	d := c.infer(v, e.Args[1], hint)
	t := d.Type
	if t.Kind != spec.Dict {
		if t != invalid {
			c.fail(finding.TypeError, e.Args[1], "%s takes a dict, and %s has type %s", e.Args[0], d, t)
		}
		return c.hole(e)
	}
	switch e.Args[0].Word.Name {
	case "put":
		return c.node(e, spec.Put, t, d, c.check(v, e.Args[2], t.Key), c.check(v, e.Args[3], t.Elem))
	case "without":
		return c.node(e, spec.Without, t, d, c.check(v, e.Args[2], t.Key))
	}
	each := e.Args[2]
	if each.Kind != syntax.Each {
		return c.fail(finding.TypeError, each, "putall is written putall(d, k in s :: value)")
	}
	key := spec.Var{Name: each.Word.Name, Type: t.Key}
	x := c.node(e, spec.PutAll, t, d, c.check(v, each.Args[0], &spec.Type{Kind: spec.Set, Elem: t.Key}), c.check(v.with(key), each.Args[1], t.Elem))
	x.Vars = []spec.Var{key}
	return x
}
