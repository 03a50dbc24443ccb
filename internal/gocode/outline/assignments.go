package outline

import (
	"go/ast"
	"go/token"
	"go/types"
)

// assignments records each piece of a declaration that may give a package variable another value.
func (b *builder) assignments(decl ast.Node) {
	ast.PreorderStack(decl, nil, func(node ast.Node, stack []ast.Node) bool {
		var targets []ast.Expr
		switch node := node.(type) {
		case *ast.AssignStmt:
			for _, target := range node.Lhs {
				if node.Tok == token.ASSIGN {
					b.assign(target, node, node.Rhs...)
				} else { // a running total, whose summands are data
					b.assign(target, node)
				}
			}
		case *ast.IncDecStmt:
			targets = []ast.Expr{node.X}
		case *ast.RangeStmt:
			targets = []ast.Expr{node.Key, node.Value}
		case *ast.UnaryExpr:
			if node.Op == token.AND { // what happens through the pointer is up to the code that gets it, as in flag.IntVar(&v, ...)
				b.assign(node.X, stack[len(stack)-1])
			}
		case *ast.CallExpr:
			targets = b.changedBy(node)
		}
		for _, target := range targets {
			b.assign(target, node)
		}
		return true
	})
}

func (b *builder) assign(target ast.Expr, by ast.Node, values ...ast.Expr) {
	if variable := b.variableOf(target); variable != nil {
		b.addSetting(nameOf(variable), Assignment, by, values...)
	}
}

// addSetting records a piece of code that sets something, with the origins of the values.
func (b *builder) addSetting(name string, kind Kind, by ast.Node, values ...ast.Expr) {
	statements, parameters := b.origins(values...)
	b.add(name, kind, by, append(b.within(by), parameters...), by, statements)
}

// within returns the uses that the conversions in a piece of a declaration bring.
// It works on a scratch builder, because their links were recorded with the whole declaration.
func (b *builder) within(node ast.Node) []string {
	return (&builder{fset: b.fset, pkg: b.pkg, info: b.info}).conversions(node, nil)
}

// changedBy returns the operand that a call changes in place: that of a built-in, or a receiver whose address is taken.
func (b *builder) changedBy(call *ast.CallExpr) []ast.Expr {
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.Ident:
		if _, builtin := b.info.Uses[fun].(*types.Builtin); builtin && (fun.Name == "delete" || fun.Name == "clear" || fun.Name == "copy") {
			return call.Args[:1]
		}
	case *ast.SelectorExpr:
		selection := b.info.Selections[fun]
		if selection != nil && selection.Kind() == types.MethodVal && isPointer(selection.Obj().(*types.Func).Signature().Recv().Type()) && !isPointer(selection.Recv()) {
			return []ast.Expr{fun.X}
		}
	}
	return nil
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

// variableOf returns the package variable that a place is, or is reached from.
func (b *builder) variableOf(place ast.Expr) *types.Var {
	switch place := ast.Unparen(place).(type) {
	case *ast.Ident:
		if variable, ok := b.info.Uses[place].(*types.Var); ok && isPackageLevel(variable) {
			return variable
		}
	case *ast.SelectorExpr:
		if b.info.Selections[place] == nil {
			return b.variableOf(place.Sel)
		}
		return b.variableOf(place.X)
	case *ast.IndexExpr:
		return b.variableOf(place.X)
	case *ast.SliceExpr:
		return b.variableOf(place.X)
	case *ast.StarExpr:
		return b.variableOf(place.X)
	}
	return nil
}

// variablesIn leaves out those of the standard library: to name os.Stderr is not to set it.
func (b *builder) variablesIn(decl ast.Node) (names []string) {
	for node := range ast.Preorder(decl) {
		id, _ := node.(*ast.Ident)
		if variable, ok := b.info.Uses[id].(*types.Var); ok && isPackageLevel(variable) && !b.isStandard(variable.Pkg()) {
			names = append(names, nameOf(variable))
		}
	}
	return sorted(names)
}

// stores records what a declaration puts into parameters, and into fields of func type, whose calls run that code.
func (b *builder) stores(decl ast.Node) {
	for node := range ast.Preorder(decl) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			for i, target := range node.Lhs {
				selector, _ := ast.Unparen(target).(*ast.SelectorExpr)
				if selection := b.info.Selections[selector]; selection != nil {
					b.store(selection.Obj(), node.Rhs[min(i, len(node.Rhs)-1)])
				}
			}
		case *ast.CallExpr:
			b.arguments(node)
		case *ast.CompositeLit:
			fields, isStruct := deref(b.info.TypeOf(node)).Underlying().(*types.Struct)
			for i := 0; isStruct && i < len(node.Elts); i++ {
				b.store(b.element(fields, i, node.Elts[i]))
			}
		}
	}
}

func (b *builder) store(field types.Object, value ast.Expr) {
	if name := funcField(field); name != "" {
		b.addSetting(name, Field, value, value)
	}
}

// element returns the field that an element of a struct literal sets, and its value.
func (b *builder) element(fields *types.Struct, i int, element ast.Expr) (types.Object, ast.Expr) {
	if pair, ok := element.(*ast.KeyValueExpr); ok {
		return b.info.Uses[pair.Key.(*ast.Ident)], pair.Value
	}
	return fields.Field(i), element
}

// funcField names a field that holds a function, and is empty for anything else.
func funcField(obj types.Object) string {
	if field, ok := obj.(*types.Var); ok && field.IsField() && field.Pkg() != nil {
		if _, isFunc := field.Type().Underlying().(*types.Signature); isFunc {
			return fieldName(field)
		}
	}
	return ""
}

// fieldName is the same for all fields of one name in a package, since a field does not know its struct.
func fieldName(field *types.Var) string { return field.Pkg().Path() + ".struct." + field.Name() }

func deref(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}
