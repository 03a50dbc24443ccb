package link

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// An Assignment is the full name of another package's error variable, such as "io/fs.ErrClosed", that a package
// assigns or takes the address of. It may also be that of any variable that the package names in a go:linkname directive.
type Assignment string

// NameOf returns the name by which an Assignment knows a package variable.
func NameOf(variable *types.Var) Assignment {
	return Assignment(variable.Pkg().Path() + "." + variable.Name())
}

// IsExported reports whether other packages can name the variable in Go.
func (a Assignment) IsExported() bool {
	return token.IsExported(string(a[strings.LastIndexByte(string(a), '.')+1:]))
}

// assignmentOfSymbol undoes the linker's escape of the dots in the last element of an import path.
func assignmentOfSymbol(symbol string) Assignment {
	return Assignment(strings.ReplaceAll(symbol, "%2e", "."))
}

func assignmentsOf(pkg Package) (names []Assignment) {
	EachAssignment(pkg, func(name Assignment, _ ast.Node) { names = append(names, name) })
	slices.Sort(names)
	return slices.Compact(names)
}

// EachAssignment visits the expressions and directives by which a package may change the variables of others.
func EachAssignment(pkg Package, visit func(Assignment, ast.Node)) {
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
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if !strings.HasPrefix(comment.Text, "//go:linkname ") {
					continue
				}
				words := strings.Fields(comment.Text)
				if len(words) < 3 {
					continue
				}
				if _, isVariable := pkg.Types.Scope().Lookup(words[1]).(*types.Var); isVariable {
					visit(assignmentOfSymbol(words[2]), comment)
				}
			}
		}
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
