package iospec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// value checks a whole expression, which may hold no permission.
func (c *checker) value(v *env, e *syntax.Expr, want *spec.Type) *spec.Expr {
	x := c.check(v, e, want)
	c.markSpatial(x, "here, where a plain value is needed")
	return x
}

// assertion checks a whole assertion, and leaves what it binds in v.
func (c *checker) assertion(v *env, e *syntax.Expr) *spec.Expr {
	x := c.conjunct(v, e)
	c.markSpatial(x, "")
	return x
}

// conjunct checks an assertion. What its outermost conjuncts bind stays in v; check and infer leave v alone.
func (c *checker) conjunct(v *env, e *syntax.Expr) *spec.Expr {
	switch {
	case e.Kind == syntax.Binary && e.Word.Name == "&&":
		left := c.conjunct(v, e.Args[0])
		return c.node(e, spec.And, boolType, left, c.conjunct(v, e.Args[1]))
	case e.Kind == syntax.Call:
		return c.convert(c.call(v, e, boolType), boolType)
	}
	return c.check(v, e, boolType)
}

// check types an expression that must have the type want, unless that is nil.
func (c *checker) check(v *env, e *syntax.Expr, want *spec.Type) *spec.Expr {
	return c.convert(c.infer(v, e, want), want)
}

// infer types an expression. hint, which may be nil, gives a type to the literals that have none of their own.
func (c *checker) infer(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	switch e.Kind {
	case syntax.Number:
		return c.named(e, spec.IntLit, intType, e.Word.Name)
	case syntax.String:
		return c.named(e, spec.StringLit, stringType, e.Word.Name)
	case syntax.Name:
		return c.name(v, e, hint)
	case syntax.Selector:
		return c.selector(v, e, hint)
	case syntax.Unary:
		return c.unary(v, e)
	case syntax.Binary:
		return c.binary(v, e, hint)
	case syntax.Cond:
		return c.conditional(v, e, hint)
	case syntax.Quantifier:
		vars := c.vars(v, e.Fields)
		x := c.node(e, spec.Forall, boolType, c.check(v.with(vars...), e.Args[0], boolType))
		x.Vars = vars
		if e.Word.Name == "exists" {
			x.Op = spec.Exists
		}
		return x
	case syntax.Index:
		return c.index(v, e)
	case syntax.Slice:
		return c.slice(v, e)
	case syntax.Call:
		return c.call(v.with(), e, hint)
	case syntax.Braces:
		return c.braces(v, e, hint)
	case syntax.Typed:
		return c.typed(v, e)
	case syntax.Binder:
		return c.fail(finding.IllFormed, e, "%s can only be a whole argument of token, split, join, a permission or a pred", e)
	}
	return c.fail(finding.Syntax, e, "%s cannot stand here", e)
}

// agree reports whether two types are the same, or one of them has an error.
func agree(a, b *spec.Type) bool { return a == invalid || b == invalid || a.Equal(b) }

// convert requires x to have the type want. The one implicit conversion is that of a Go value to an interface.
func (c *checker) convert(x *spec.Expr, want *spec.Type) *spec.Expr {
	if want == nil || agree(x.Type, want) {
		return x
	}
	if c.exploring && x.Op == spec.StringLit && want.Kind == spec.Go {
		return &spec.Expr{Op: x.Op, Type: want, Name: x.Name, Span: x.Span, Text: x.Text}
	}
	if c.canBox(x, want) {
		if x.Type.Kind == spec.Go && !x.Op.ReadsGo() {
			c.noteNarrow(x.Type)
		}
		return &spec.Expr{Op: spec.GoBox, Type: want, Args: []*spec.Expr{x}, Name: string(spec.GoTypeName(c.dynamicType(x))), Span: x.Span, Text: x.Text}
	}
	f := c.report(finding.TypeError, x.Span, "%s has type %s, but %s is needed here", x, x.Type, want)
	if elem := c.elements(x.Type); isByte(elem) && want.Kind == spec.String {
		f.Message += "; string(...) reads its bytes"
	} else if elem != nil && want.Kind == spec.Seq {
		f.Message += "; seq(...) reads its elements"
	}
	return &spec.Expr{Type: invalid, Span: x.Span, Text: x.Text}
}

// canBox reports whether want is an interface type that x can be converted to.
func (c *checker) canBox(x *spec.Expr, want *spec.Type) bool {
	return c.isInterface(want) && c.dynamicType(x) != nil && types.AssignableTo(c.dynamicType(x), c.goType(want))
}

// dynamicType returns the Go type that x would have in an interface. An unbounded integer has none.
func (c *checker) dynamicType(x *spec.Expr) types.Type {
	switch {
	case c.goType(x.Type) != nil:
		return types.Default(c.goType(x.Type))
	case x.Op == spec.IntLit:
		return types.Typ[types.Int]
	case x.Type.Kind == spec.String:
		return types.Typ[types.String]
	case x.Type.Kind == spec.Bool:
		return types.Typ[types.Bool]
	}
	return nil
}

// withoutGoType returns t for a computed value, which need not fit the Go type of its operands.
func withoutGoType(t *spec.Type) *spec.Type {
	switch t.Kind {
	case spec.Bool:
		return boolType
	case spec.Int:
		return intType
	case spec.String:
		return stringType
	}
	return t
}

// needsHint reports whether e's type depends on its context.
func needsHint(e *syntax.Expr) bool {
	switch e.Kind {
	case syntax.Name:
		return e.Word.Name == "nil" || e.Word.Name == "None"
	case syntax.Braces:
		return len(e.Args) != 1 || e.Args[0].Kind != syntax.Each && (e.Args[0].Kind != syntax.Mapping || elementNeedsHint(e.Args[0]))
	case syntax.Call:
		return len(e.Args) > 1 && slices.Contains([]string{"Some", "put", "without", "putall"}, e.Args[0].Text) && needsHint(e.Args[1])
	case syntax.Cond:
		return needsHint(e.Args[1]) && needsHint(e.Args[2])
	case syntax.Binary:
		return (e.Word.Name == "+" || e.Word.Name == "-" || e.Word.Name == "&") && needsHint(e.Args[1]) && needsHint(e.Args[0])
	}
	return false
}

// pair types two expressions that must have one type, which either may supply.
func (c *checker) pair(v *env, a, b *syntax.Expr, hint *spec.Type) (x, y *spec.Expr) {
	if needsHint(a) && !needsHint(b) {
		y = c.infer(v, b, hint)
		x = c.infer(v, a, y.Type)
	} else {
		x = c.infer(v, a, hint)
		y = c.infer(v, b, x.Type)
	}
	if !agree(x.Type, y.Type) && !c.canBox(y, x.Type) && c.canBox(x, y.Type) {
		return c.convert(x, y.Type), y
	}
	return x, c.convert(y, x.Type)
}

func (c *checker) conditional(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	condition := c.check(v, e.Args[0], boolType)
	if hint != nil && c.isInterface(hint) {
		return c.node(e, spec.Cond, hint, condition, c.check(v, e.Args[1], hint), c.check(v, e.Args[2], hint))
	}
	then, otherwise := c.pair(v, e.Args[1], e.Args[2], hint)
	return c.node(e, spec.Cond, withoutGoType(then.Type), condition, then, otherwise)
}

// checkOrphans types the arguments of a call or a literal that has an error itself. That finds their own errors,
// and binds their ?names, whose later uses would otherwise be reported as unknown.
func (c *checker) checkOrphans(v *env, args []*syntax.Expr) {
	for _, arg := range args {
		switch arg.Kind {
		case syntax.Binder:
			v.bind(spec.Var{Name: arg.Word.Name, Type: invalid})
		case syntax.Pair, syntax.Each, syntax.Mapping:
		default:
			c.infer(v, arg, invalid)
		}
	}
}

// arguments checks values against parameters. If their numbers differ, it says so and returns false.
func (c *checker) arguments(v *env, at *syntax.Expr, noun string, args []*syntax.Expr, params []spec.Var) ([]*spec.Expr, bool) {
	if !c.count(at, noun, len(args), params) {
		c.checkOrphans(v, args)
		return nil, false
	}
	var values []*spec.Expr
	for i, arg := range args {
		values = append(values, c.check(v, arg, params[i].Type))
	}
	return values, true
}

// values is arguments for a directive, where each is a whole expression.
func (c *checker) values(v *env, at *syntax.Expr, noun string, args []*syntax.Expr, params []spec.Var) []*spec.Expr {
	values, _ := c.arguments(v.with(), at, noun, args, params)
	for _, x := range values {
		c.markSpatial(x, "in an argument")
	}
	return values
}

// count reports whether there are as many values as parameters, and if not, says so. The noun names one of them.
func (c *checker) count(at *syntax.Expr, noun string, have int, params []spec.Var) bool {
	if have == len(params) {
		return true
	}
	list := ""
	for i, param := range params {
		if i > 0 {
			list += ", "
		}
		list += param.Name + " " + c.typeString(param.Type)
		if len(list) > 200 {
			break
		}
	}
	if list != "" {
		list = " (" + syntax.Shorten(list) + ")"
	}
	c.fail(finding.TypeError, at, "%s takes %s%s, not %d", at, printer.Count(len(params), noun), advice(list), have)
	return false
}
