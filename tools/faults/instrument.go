package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
)

const faultPackage = "github.com/iglooverify/iglooverify/internal/testing/fault"

// A site is a place where one fault can be switched on.
type site struct {
	at     token.Position
	change string
}

func (s site) String() string {
	return fmt.Sprintf("%s:%d:%d: %s", filepath.Base(s.at.Filename), s.at.Line, s.at.Column, s.change)
}

// An instrumenter writes faults into source files. It only wraps text around nodes, so faults nest, and lines keep
// their numbers.
type instrumenter struct {
	fset   *token.FileSet
	random *rand.Rand
	sites  []site

	// Of the file at hand:
	pkg        *types.Package
	info       *types.Info
	insertions []insertion
}

// An insertion is text to put at an offset. Of those at one offset, the lower rank comes first.
type insertion struct {
	offset, rank int
	text         string
}

// file returns the source of a type-checked file with its faults written in.
func (in *instrumenter) file(pkg *types.Package, info *types.Info, file *ast.File, src string) string {
	in.pkg, in.info, in.insertions = pkg, info, nil
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
			ast.PreorderStack(fn.Body, nil, in.visit)
		}
	}
	if len(in.insertions) == 0 {
		return src
	}
	in.insertions = append(in.insertions, insertion{offset: in.offset(file.Name.End()), text: fmt.Sprintf("; import _fault %q", faultPackage)})
	slices.SortFunc(in.insertions, func(x, y insertion) int { return cmp.Or(x.offset-y.offset, x.rank-y.rank) })
	var out strings.Builder
	copied := 0
	for _, insertion := range in.insertions {
		out.WriteString(src[copied:insertion.offset] + insertion.text)
		copied = insertion.offset
	}
	return out.String() + src[copied:]
}

func (in *instrumenter) offset(pos token.Pos) int { return in.fset.Position(pos).Offset }

// wrap adds a site, inside those that the node already has. before has a %d for its number.
func (in *instrumenter) wrap(node ast.Node, change, before, after string) {
	number := len(in.sites)
	in.sites = append(in.sites, site{in.fset.Position(node.Pos()), change})
	in.insertions = append(in.insertions,
		insertion{in.offset(node.Pos()), 1 + number, fmt.Sprintf(before, number)},
		insertion{in.offset(node.End()), -1 - number, after})
}

func (in *instrumenter) visit(node ast.Node, stack []ast.Node) bool {
	if len(stack) == 0 {
		return true
	}
	parent := stack[len(stack)-1]
	switch node := node.(type) {
	case *ast.GenDecl:
		return node.Tok == token.VAR
	case ast.Stmt:
		if isOptional(node, parent) {
			in.wrap(node, "skip the statement", "if !_fault.At(%d) { ", " }")
		}
	case ast.Expr:
		if in.info.Types[node].IsType() {
			return false
		}
		if isOperand(node, parent) {
			in.operand(node)
		}
		return in.info.Types[node].Value == nil // the parts of a constant must stay constant
	}
	return true
}

// isOptional reports whether the function still compiles if a statement may be skipped.
func isOptional(stmt ast.Stmt, parent ast.Node) bool {
	switch parent := parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
	case *ast.CommClause:
		if stmt == parent.Comm {
			return false
		}
	default:
		return false
	}
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		return stmt.Tok != token.DEFINE
	case *ast.BranchStmt:
		return stmt.Tok == token.BREAK || stmt.Tok == token.CONTINUE
	case *ast.ExprStmt:
		return !strings.HasPrefix(types.ExprString(stmt.X), "panic(")
	case *ast.IncDecStmt, *ast.DeferStmt:
		return true
	}
	return false
}

// isOperand reports whether an expression is only read, so that a call can stand in its place.
func isOperand(e ast.Expr, parent ast.Node) bool {
	switch parent := parent.(type) {
	case *ast.BinaryExpr, *ast.ReturnStmt, *ast.IfStmt, *ast.ForStmt, *ast.CompositeLit:
		return true
	case *ast.CallExpr:
		return e != parent.Fun
	case *ast.IndexExpr:
		return e == parent.Index
	case *ast.SliceExpr:
		return e != parent.X
	case *ast.KeyValueExpr:
		return e == parent.Value
	case *ast.AssignStmt:
		return slices.Contains(parent.Rhs, e) && len(parent.Lhs) == len(parent.Rhs)
	}
	return false
}

// operand adds the faults that suit an expression's type and form.
func (in *instrumenter) operand(e ast.Expr) {
	switch in.info.Types[e].Type {
	case types.Typ[types.Bool], types.Typ[types.UntypedBool]:
		in.wrap(e, "negate "+brief(e), "(_fault.At(%d) != (", "))")
	case types.Typ[types.Int]:
		by := 2*in.random.IntN(2) - 1
		in.wrap(e, fmt.Sprintf("add %d to %s", by, brief(e)), "_fault.Shift(%d, ", fmt.Sprintf(", %d)", by))
	default:
		if other := in.mistakenFor(e); other != "" {
			in.wrap(e, "use "+other+" for "+brief(e), "_fault.Pick(%d, ", ", "+other+")")
		}
	}
}

// mistakenFor returns the text of a value of the same type that a slip might put in an expression's place, or "":
// a slice for its clone, another field for a field, or any variable in scope.
func (in *instrumenter) mistakenFor(e ast.Expr) string {
	t := in.info.Types[e].Type
	if t == nil || in.info.Types[e].Value != nil || in.info.Types[e].IsNil() {
		return ""
	}
	var others []string
	switch e := e.(type) {
	case *ast.CallExpr:
		if types.ExprString(e.Fun) == "slices.Clone" && isPath(e.Args[0]) {
			return types.ExprString(e.Args[0])
		}
	case *ast.CompositeLit:
		if e.Type == nil { // it could not be an argument
			return ""
		}
	case *ast.SelectorExpr:
		if isPath(e.X) && in.info.Selections[e] != nil {
			others = in.fieldsOfType(e.X, t)
		}
	}
	if len(others) < 2 {
		others = in.variablesOfType(e.Pos(), t)
	}
	others = slices.DeleteFunc(others, func(other string) bool { return other == types.ExprString(e) })
	if len(others) == 0 {
		return ""
	}
	return others[in.random.IntN(len(others))]
}

// isPath reports whether an expression is a variable or a field of one, and so can be evaluated twice.
func isPath(e ast.Expr) bool {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		return isPath(selector.X)
	}
	_, isName := e.(*ast.Ident)
	return isName
}

func (in *instrumenter) fieldsOfType(owner ast.Expr, t types.Type) (paths []string) {
	under := in.info.TypeOf(owner).Underlying()
	if pointer, ok := under.(*types.Pointer); ok {
		under = pointer.Elem().Underlying()
	}
	if record, ok := under.(*types.Struct); ok {
		for field := range record.Fields() {
			if types.Identical(field.Type(), t) && field.Name() != "_" && (field.Exported() || field.Pkg() == in.pkg) {
				paths = append(paths, types.ExprString(owner)+"."+field.Name())
			}
		}
	}
	return paths
}

func (in *instrumenter) variablesOfType(pos token.Pos, t types.Type) (names []string) {
	innermost := in.pkg.Scope().Innermost(pos)
	for scope := innermost; scope != in.pkg.Scope(); scope = scope.Parent() {
		for _, name := range scope.Names() {
			_, visible := innermost.LookupParent(name, pos)
			if v, ok := scope.Lookup(name).(*types.Var); ok && v == visible && types.Identical(v.Type(), t) {
				names = append(names, name)
			}
		}
	}
	return names
}

func brief(e ast.Expr) string {
	const longest = 60
	text := []rune(types.ExprString(e))
	if len(text) > longest {
		return string(text[:longest]) + "..."
	}
	return string(text)
}
