package outline

import (
	"go/ast"
	"go/types"
	"slices"
)

// A converter finds the conversions to interfaces, which let methods run that the code does not name:
//
//	json.Marshal(msg)       // reads the tags of msg's type, and calls its MarshalJSON
//	var w io.Writer = link  // from now on, a call of Write on an io.Writer may run link's
type converter struct {
	*builder
	uses []string
}

// conversions returns what the conversions in some code expose, and links the methods of each interface to those behind them.
// The signature is that of the function around the code, if there is one.
func (b *builder) conversions(code ast.Node, signature *types.Signature) []string {
	c := &converter{builder: b}
	c.walk(code, signature)
	return c.uses
}

func (c *converter) walk(code ast.Node, signature *types.Signature) {
	ast.Inspect(code, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncLit:
			c.walk(node.Body, c.info.TypeOf(node).(*types.Signature))
			return false
		case *ast.Ident:
			c.instance(node)
		case *ast.CallExpr:
			c.call(node)
		case *ast.CompositeLit:
			c.literal(node)
		case *ast.AssignStmt:
			exposed := c.convertAll(node.Rhs, func(i int) types.Type { return c.info.TypeOf(node.Lhs[i]) })
			for _, target := range node.Lhs {
				if field, ok := target.(*ast.SelectorExpr); ok && c.info.Selections[field] != nil {
					c.hold(c.info.TypeOf(field.X), exposed)
				}
			}
		case *ast.ValueSpec:
			if node.Type != nil && node.Names[0].Name != "_" { // var _ I = T{} only asserts
				c.convertAll(node.Values, func(int) types.Type { return c.info.TypeOf(node.Type) })
			}
		case *ast.ReturnStmt:
			if signature != nil {
				c.convertAll(node.Results, func(i int) types.Type { return signature.Results().At(i).Type() })
			}
		case *ast.SendStmt:
			if channel, ok := c.info.TypeOf(node.Chan).Underlying().(*types.Chan); ok {
				c.convert(c.info.TypeOf(node.Value), channel.Elem())
			}
		case *ast.TypeAssertExpr:
			if node.Type != nil {
				c.convert(c.info.TypeOf(node.X), c.info.TypeOf(node.Type))
			}
		}
		return true
	})
}

// instance takes a type argument as converted to its constraint.
func (c *converter) instance(id *ast.Ident) {
	instance, ok := c.info.Instances[id]
	if !ok {
		return
	}
	generic, ok := c.info.Uses[id].Type().(interface{ TypeParams() *types.TypeParamList })
	for i := 0; ok && i < generic.TypeParams().Len(); i++ {
		c.link(Arguments(nameOf(c.info.Uses[id])), c.convert(instance.TypeArgs.At(i), generic.TypeParams().At(i).Constraint())...)
	}
}

func (c *converter) call(call *ast.CallExpr) {
	if c.info.Types[call.Fun].IsType() {
		c.convert(c.info.TypeOf(call.Args[0]), c.info.TypeOf(call.Fun))
		return
	}
	callee := c.info.TypeOf(call.Fun)
	if callee == nil {
		return
	}
	signature, ok := callee.Underlying().(*types.Signature)
	if !ok || signature.Params().Len() == 0 {
		return
	}
	last := signature.Params().Len() - 1
	exposed := c.convertAll(call.Args, func(i int) types.Type {
		param := signature.Params().At(min(i, last)).Type()
		if slice, ok := param.(*types.Slice); ok && i >= last && signature.Variadic() && !call.Ellipsis.IsValid() {
			return slice.Elem()
		}
		return param
	})
	fn := c.callee(call)
	if fn == nil {
		return
	}
	if c.function != nil && slices.ContainsFunc(call.Args, c.isOpaque) { // it may pass on what it was given
		exposed = append(exposed, Arguments(nameOf(c.function)))
	}
	c.link(Arguments(nameOf(fn)), exposed...)
}

// isOpaque reports whether a value's type says nothing of what it holds.
func (c *converter) isOpaque(value ast.Expr) bool {
	t := c.info.TypeOf(value)
	if slice, ok := t.(*types.Slice); ok {
		t = slice.Elem()
	}
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.NumMethods() == 0
}

// hold notes that values of a type may hold, in an interface, what a conversion has exposed.
func (c *converter) hold(holder types.Type, exposed []string) {
	if named, ok := types.Unalias(deref(holder)).(*types.Named); ok && isPackageLevel(named.Obj()) {
		c.link(reflected(nameOf(named.Obj())), exposed...)
	}
}

func (c *converter) literal(literal *ast.CompositeLit) {
	under := deref(c.info.TypeOf(literal)).Underlying()
	for i, element := range literal.Elts {
		if fields, ok := under.(*types.Struct); ok {
			field, value := c.element(fields, i, element)
			c.hold(c.info.TypeOf(literal), c.convert(c.info.TypeOf(value), field.Type()))
			continue
		}
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
		}
		if collection, ok := under.(interface{ Elem() types.Type }); ok {
			c.convert(c.info.TypeOf(element), collection.Elem())
		}
	}
}

// convertAll converts a list of values, or the results of one call, to the types at their positions.
func (c *converter) convertAll(values []ast.Expr, target func(int) types.Type) (exposed []string) {
	for i, value := range values {
		results, many := c.info.TypeOf(value).(*types.Tuple)
		if !many {
			exposed = append(exposed, c.convert(c.info.TypeOf(value), target(i))...)
		}
		for j := range results.Len() {
			exposed = append(exposed, c.convert(results.At(j).Type(), target(j))...)
		}
	}
	return exposed
}

// convert returns what a conversion exposes.
func (c *converter) convert(from, to types.Type) (exposed []string) {
	if from == nil || to == nil || !types.IsInterface(to) {
		return nil
	}
	iface := to.Underlying().(*types.Interface)
	c.hold(to, reflectedIn(from))
	if iface.NumMethods() == 0 {
		exposed = reflectedIn(from)
	}
	for method := range iface.Methods() {
		behind, _, _ := types.LookupFieldOrMethod(from, true, method.Pkg(), method.Name())
		if behind == nil || method.Pkg() == nil { // to link Error would make every error type a part of all trusted code
			continue
		}
		exposed = append(exposed, nameOf(behind))
		if behind != method {
			c.link(nameOf(method), nameOf(behind))
		}
	}
	c.uses = append(c.uses, exposed...)
	return exposed
}

// reflectedIn returns the links to what reflection finds in a value of a type.
func reflectedIn(t types.Type) []string {
	names := namesIn(t, func(*types.Named) bool { return true })
	for i, name := range names {
		names[i] = reflected(name)
	}
	return names
}
