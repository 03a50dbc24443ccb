package link

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// An Assignment is the full name of another package's error variable, such as "io/fs.ErrClosed", that a package
// assigns or takes the address of.
type Assignment string

// NameOf returns the name by which an Assignment knows a package variable.
func NameOf(variable *types.Var) Assignment {
	return Assignment(variable.Pkg().Path() + "." + variable.Name())
}

func assignmentsOf(pkg Package) (names []Assignment) {
	EachAssignment(pkg, func(name Assignment, _ ast.Expr) { names = append(names, name) })
	slices.Sort(names)
	return slices.Compact(names)
}

// EachAssignment visits the expressions by which a package may change the error variables of others.
func EachAssignment(pkg Package, visit func(Assignment, ast.Expr)) {
	note := func(targets ...ast.Expr) {
		for _, target := range targets {
			name, _ := ast.Unparen(target).(*ast.Ident)
			if selector, ok := ast.Unparen(target).(*ast.SelectorExpr); ok {
				name = selector.Sel
			}
			variable, ok := pkg.Info.Uses[name].(*types.Var)
			if ok && !variable.IsField() && variable.Pkg() != pkg.Types && types.Identical(variable.Type(), types.Universe.Lookup("error").Type()) {
				visit(NameOf(variable), target)
			}
		}
	}
	for _, file := range pkg.Files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.AssignStmt:
				note(node.Lhs...)
			case *ast.RangeStmt:
				note(node.Key, node.Value)
			case *ast.UnaryExpr:
				if node.Op == token.AND {
					note(node.X)
				}
			}
		}
	}
}
