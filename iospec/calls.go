package iospec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// call types a call, a conversion or an atomic assertion, and leaves its binders in v.
// No variable can be called, so none hides a declaration here.
func (c *checker) call(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	callee, args := e.Args[0], e.Args[1:]
	name := callee.Word.Name
	n, ok := c.namespaceOf(v.file, callee)
	if !ok {
		c.refuseCallee(v, callee)
		c.checkOrphans(v, args)
		return c.hole(e)
	}
	op := find(n, name, ops)
	found, isVariant := c.findVariant(n, name)
	if isVariant && op != nil { // only a permission is a truth value
		isVariant = hint != boolType
	}
	if isVariant && !(callee.Text == "Some" && hint != nil && hint.Kind == spec.Option) {
		return c.construct(v, e, callee, found, args)
	}
	if op != nil {
		return c.permission(v, e, op)
	}
	if pred := find(n, name, preds); pred != nil {
		x := c.atom(v, e, spec.Instance, pred.Params, 0, 0)
		x.Decl = pred.Name
		return x
	}
	if f := find(n, name, funcs); f != nil {
		values, ok := c.arguments(v, callee, "argument", args, f.Params)
		if !ok {
			return c.hole(e)
		}
		x := c.node(e, spec.Call, f.Result, values...)
		x.Decl = f.Name
		return x
	}
	if !c.isBroken(n, name) {
		_, isLocalType := v.local(callee.Text).(*types.TypeName)
		_, isGoType := c.goObject(n, name).(*types.TypeName)
		isType := isLocalType || find(n, name, typeNames) != nil || isGoType && find(n, name, components) == nil
		if (n.prefix == "" || n.prefix == spec.BuiltinPath+".") && slices.Contains(builtinNames, name) && !(isType && slices.Contains(yieldingNames, name)) {
			return c.builtin(v, e, hint)
		}
		if isType {
			return c.conversion(v, e)
		}
		c.refuseFunction(v, n, callee)
	}
	c.checkOrphans(v, args)
	return c.hole(e)
}

// refuseCallee reports a callee that is neither a name nor a package's.
func (c *checker) refuseCallee(v *env, callee *syntax.Expr) {
	if callee.Kind != syntax.Selector {
		c.fail(finding.TypeError, callee, "%s cannot be called", callee)
		return
	}
	if base := callee.Args[0]; base.Kind == syntax.Name && !slices.Contains(v.names(), base.Text) && c.goObject(c.plain(v.file), base.Text) == nil {
		c.unknownPackage(v.file, base.Word)
		return
	}
	c.fail(finding.TypeError, callee, "an annotation cannot call the Go method %s; declare a func in an igloo block", callee)
}

func (c *checker) refuseFunction(v *env, n namespace, callee *syntax.Expr) {
	switch name := callee.Word.Name; {
	case find(n, name, components) != nil:
		c.fail(finding.TypeError, callee, "the component %s is not an assertion; name it in implements or within", callee)
	case callee.Text == "append":
		c.fail(finding.TypeError, callee, "annotations have no append; write s + {x}")
	case c.goObject(n, name) != nil || v.local(callee.Text) != nil:
		c.fail(finding.TypeError, callee, "an annotation cannot call Go's %s; declare a func in an igloo block", callee)
	default:
		c.unknown(callee.Word, func() []string {
			names := slices.Concat(namesIn(n, ops), namesIn(n, preds), namesIn(n, funcs), c.variantNames(n))
			if n.prefix == "" {
				names = slices.Concat(names, builtinNames, []string{"string", "int"})
			}
			return names
		}, "unknown func, pred or operation %s", callee)
		c.suggestQualifier(v.file, callee)
	}
}

// conversion types T(x). It never changes a number.
func (c *checker) conversion(v *env, e *syntax.Expr) *spec.Expr {
	want := c.typ(v, e.Args[0])
	if len(e.Args) != 2 {
		return c.fail(finding.TypeError, e, "a conversion takes one value")
	}
	if want.Kind == spec.String && !needsHint(e.Args[1]) {
		x := c.container(v, e.Args[1], nil)
		if isByte(c.elements(x.Type)) {
			return c.node(e, spec.GoSeq, want, x)
		}
		if x.Op == spec.Slice && x.Args[0].Op == spec.GoSeq && isByte(c.elements(x.Args[0].Args[0].Type)) {
			x.Type, x.Args[0].Type = want, stringType // a slice of an array
		}
		return c.retype(e, c.convert(x, want), want)
	}
	return c.retype(e, c.check(v, e.Args[1], want), want)
}

// retype returns x as the result of the conversion e, which leaves no node of its own.
func (c *checker) retype(e *syntax.Expr, x *spec.Expr, want *spec.Type) *spec.Expr {
	if x.Type == invalid || want == invalid {
		return c.hole(e)
	}
	converted := *x
	converted.Span, converted.Text, converted.Type = c.span(e.Range), e.Text, want
	return &converted
}

func (c *checker) permission(v *env, e *syntax.Expr, op *spec.Operation) *spec.Expr {
	params := slices.Concat(places("from"), op.Outputs, op.Inputs, places("to"))
	x := c.atom(v, e, spec.Permission, params, 1+len(op.Outputs), len(params)-1)
	x.Decl = op.Name
	return x
}

func places(names ...string) (vars []spec.Var) {
	for _, name := range names {
		vars = append(vars, spec.Var{Name: name, Type: placeType})
	}
	return vars
}

// atom types an assertion whose arguments may be binders. Those from firstInput up to endOfInputs are inputs.
func (c *checker) atom(v *env, e *syntax.Expr, op spec.Op, params []spec.Var, firstInput, endOfInputs int) *spec.Expr {
	args := e.Args[1:]
	if !c.count(e.Args[0], "argument", len(args), params) {
		c.checkOrphans(v, args)
		return c.hole(e)
	}
	x := c.node(e, op, boolType)
	for i, arg := range args {
		isInput := firstInput <= i && i < endOfInputs
		if arg.Kind == syntax.Binder {
			x.Args = append(x.Args, c.named(arg, spec.Binder, params[i].Type, arg.Word.Name))
			v.bound = &binding{Var: spec.Var{Name: arg.Word.Name, Type: params[i].Type}, isInput: isInput, outer: v.bound}
			continue
		}
		value := c.check(v, arg, params[i].Type)
		if isInput && value.Type != invalid && !givesInputBack(v, value) {
			c.fail(finding.IllFormed, arg, "the input %s of %s must be a fresh ?name: a specification may branch on an input, "+
				"but only the operation's where clause may limit it", params[i].Name, e.Args[0])
		}
		x.Args = append(x.Args, value)
	}
	return x
}

// givesInputBack reports whether x is an input that an earlier permission bound. A function that passes the
// permission on has to name that input again, which assumes nothing new:
//
//	//igloo:requires Recv(t, ?m, ?u)
//	//igloo:ensures Recv(t, m, u)
func givesInputBack(v *env, x *spec.Expr) bool {
	return (v.context == inEnsures || v.context == inStatement) && x.Op == spec.Bound && v.binding(x.Name).isInput
}
