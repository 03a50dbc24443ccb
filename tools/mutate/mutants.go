package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A mutant is one small change to a function that a proof goes through.
type mutant struct {
	kind       string
	in         place
	function   string
	line       int
	start, end int // the bytes that it replaces
	text       string
	change     string // for people; no two mutants of a function have the same
}

// A place is where a function is declared.
type place struct {
	file   string
	offset int
}

func (m mutant) apply(src string) string { return src[:m.start] + m.text + src[m.end:] }

// The kinds of mutant.
const (
	condition = "condition"
	constant  = "constant"
	deletion  = "deletion"
)

var kinds = []string{condition, constant, deletion}

// neighbours maps an operator to the one that a slip would most likely put in its place.
var neighbours = map[token.Token]token.Token{
	token.LSS: token.LEQ, token.LEQ: token.LSS, token.GTR: token.GEQ, token.GEQ: token.GTR,
	token.EQL: token.NEQ, token.NEQ: token.EQL, token.LAND: token.LOR, token.LOR: token.LAND,
}

type mutator struct {
	file      *token.File
	src       string
	constants map[string]bool // the names of the package's integer constants
	function  string
	in        place
	mutants   []mutant
}

// mutantsOf returns those of the functions that are wanted, in order.
func mutantsOf(files map[string]string, wanted func(place) bool) ([]mutant, error) {
	fset, parsed, m := token.NewFileSet(), map[string]*ast.File{}, &mutator{}
	for name, src := range files {
		file, err := parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		parsed[name] = file
	}
	m.constants = integerConstants(fset, parsed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		m.file, m.src = fset.File(parsed[name].Pos()), files[name]
		for _, decl := range parsed[name].Decls {
			m.in = place{name, m.file.Offset(decl.Pos())}
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil && wanted(m.in) {
				m.function = fn.Name.Name
				m.visit(fn.Body, nil)
			}
		}
	}
	seen := map[[2]string]int{}
	for i, mutant := range m.mutants {
		key := [2]string{mutant.function, mutant.change}
		seen[key]++
		if seen[key] > 1 {
			m.mutants[i].change += fmt.Sprintf(" (%d)", seen[key])
		}
	}
	return m.mutants, nil
}

// integerConstants needs no imports, and so leaves out the constants that are computed from another package's.
func integerConstants(fset *token.FileSet, parsed map[string]*ast.File) map[string]bool {
	var files []*ast.File
	for _, file := range parsed {
		files = append(files, file)
	}
	pkg, _ := (&types.Config{IgnoreFuncBodies: true, Error: func(error) {}}).Check("", fset, files, nil)
	names := map[string]bool{}
	for _, name := range pkg.Scope().Names() {
		if c, ok := pkg.Scope().Lookup(name).(*types.Const); ok {
			basic, _ := c.Type().Underlying().(*types.Basic)
			names[name] = basic != nil && basic.Info()&types.IsInteger != 0
		}
	}
	return names
}

func (m *mutator) text(node ast.Node) string {
	return m.src[m.file.Offset(node.Pos()):m.file.Offset(node.End())]
}

// add describes the change by the text of around, which holds the node.
func (m *mutator) add(kind string, node, around ast.Node, text string) {
	added := mutant{
		kind: kind, in: m.in, function: m.function, line: m.file.Line(node.Pos()),
		start: m.file.Offset(node.Pos()), end: m.file.Offset(node.End()), text: text,
	}
	after := m.src[m.file.Offset(around.Pos()):added.start] + text + m.src[added.end:m.file.Offset(around.End())]
	added.change = brief(m.text(around)) + " => " + brief(after)
	if kind == deletion {
		added.change = "delete " + brief(m.text(node))
	}
	m.mutants = append(m.mutants, added)
}

func brief(text string) string {
	if first, _, cut := strings.Cut(text, "\n"); cut {
		return first + " ..."
	}
	return text
}

func (m *mutator) visit(node, parent ast.Node) {
	switch node := node.(type) {
	case *ast.IfStmt:
		m.decide(node.Cond)
	case *ast.ForStmt:
		if node.Cond != nil {
			m.add(condition, node.Cond, node.Cond, "("+m.text(node.Cond)+") || true")
		}
	case *ast.SwitchStmt:
		for _, clause := range node.Body.List {
			if tests := clause.(*ast.CaseClause).List; node.Tag == nil && len(tests) == 1 {
				m.decide(tests[0])
			}
		}
	case *ast.BinaryExpr:
		m.binary(node)
	case *ast.BasicLit:
		if node.Kind == token.INT || node.Kind == token.CHAR {
			m.add(constant, node, parent, "("+node.Value+" + 1)")
		}
	case *ast.Ident:
		if node.Name == "true" || node.Name == "false" {
			m.add(constant, node, parent, "!"+node.Name)
		} else if m.constants[node.Name] {
			m.add(constant, node, parent, "("+node.Name+" + 1)")
		}
	case ast.Stmt:
		m.remove(node, parent)
	}
	ast.Inspect(node, func(child ast.Node) bool {
		if child != node && child != nil {
			m.visit(child, node)
		}
		return child == node
	})
}

// decide keeps the condition's text, so that its variables stay in use.
func (m *mutator) decide(cond ast.Expr) {
	m.add(condition, cond, cond, "("+m.text(cond)+") || true")
	m.add(condition, cond, cond, "("+m.text(cond)+") && false")
}

func (m *mutator) binary(e *ast.BinaryExpr) {
	if other, ok := neighbours[e.Op]; ok {
		m.add(condition, e, e, "("+m.text(e.X)+" "+other.String()+" "+m.text(e.Y)+")")
	}
	if e.Op == token.LAND || e.Op == token.LOR {
		for _, side := range []ast.Expr{e.X, e.Y} {
			if inner, ok := side.(*ast.BinaryExpr); !ok || inner.Op != e.Op {
				m.add(condition, side, side, fmt.Sprintf("(%s %s %t)", m.text(side), neighbours[e.Op], e.Op == token.LAND))
			}
		}
	}
}

// remove leaves the statement where it is never run, so that its variables and imports stay in use.
func (m *mutator) remove(stmt ast.Stmt, parent ast.Node) {
	var siblings []ast.Stmt
	switch parent := parent.(type) {
	case *ast.BlockStmt:
		siblings = parent.List
	case *ast.CaseClause:
		siblings = parent.Body
	case *ast.CommClause:
		siblings = parent.Body
	}
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		if stmt.Tok == token.DEFINE {
			return
		}
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.SendStmt, *ast.GoStmt, *ast.DeferStmt, *ast.BranchStmt, *ast.ReturnStmt:
	default:
		return
	}
	if slices.Contains(siblings, stmt) {
		m.add(deletion, stmt, stmt, "if false { "+m.text(stmt)+" }")
	}
}
