package shrink

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// A cutter collects cuts of a program's code.
type cutter struct {
	code string
	file *ast.File
	cuts []cut
}

const header = "package p\n"

func newCutter(p gosrc.Program) *cutter {
	file, _ := parser.ParseFile(token.NewFileSet(), "", header+p.Code, parser.ParseComments|parser.SkipObjectResolution)
	return &cutter{code: p.Code, file: file}
}

func (c *cutter) offset(pos token.Pos) int { return int(pos-c.file.FileStart) - len(header) }

func (c *cutter) text(from, to token.Pos) string { return c.code[c.offset(from):c.offset(to)] }

func (c *cutter) replace(from, to token.Pos, text string) {
	c.cuts = append(c.cuts, cut{Edit: gosrc.Edit{Start: c.offset(from), End: c.offset(to), Text: text}})
}

// remove deletes a stretch, and its line if that leaves it blank.
func (c *cutter) remove(from, to token.Pos) {
	before := strings.TrimRight(c.code[:c.offset(from)], "\t")
	if strings.HasSuffix(before, "\n") && strings.HasPrefix(c.code[c.offset(to):], "\n") {
		from -= token.Pos(c.offset(from) - len(before) + 1)
	}
	c.replace(from, to, "")
}

func (c *cutter) hoist(outer ast.Node, list []ast.Stmt) {
	if len(list) > 0 {
		c.replace(outer.Pos(), outer.End(), c.text(list[0].Pos(), list[len(list)-1].End()))
	}
}

// start returns where a declaration starts, with its directives.
func start(decl ast.Decl) token.Pos {
	if f, ok := decl.(*ast.FuncDecl); ok && f.Doc != nil {
		return f.Doc.Pos()
	}
	return decl.Pos()
}

var promise = regexp.MustCompile(`//(extern |really: |igloo:(trusted|performs))`)

// promised returns the declarations whose contracts the checker believes. A cut inside one could make its contract false.
func promised(p gosrc.Program) []cut {
	c := newCutter(p)
	for _, decl := range c.file.Decls {
		if promise.MatchString(c.text(start(decl), decl.End())) {
			c.replace(start(decl), decl.End(), "")
		}
	}
	return c.cuts
}

// breaks reports whether a cut takes a part of a promised declaration, or a marker.
func breaks(p gosrc.Program, c cut, promises []cut) bool {
	partly := func(whole cut) bool { return c.overlaps(whole) && (c.Start > whole.Start || c.End < whole.End) }
	takes := func(marker string) bool { return !c.inSpec && strings.Contains(p.Code[c.Start:c.End], marker) }
	return takes(gosrc.MarkerPrefix) || takes(gosrc.SpecMarker) || slices.ContainsFunc(promises, partly)
}

// statementCuts drop declarations, parameters, directives and runs of statements, and put bodies in
// the place of the statements around them.
func statementCuts(p gosrc.Program) []cut {
	c := newCutter(p)
	for i, first := range c.file.Decls {
		for _, last := range c.file.Decls[i:min(i+6, len(c.file.Decls))] {
			if slices.Contains(gosrc.Declared(last), "Run") {
				params := last.(*ast.FuncDecl).Type.Params.List
				for j := 1; j < len(params) && first == last && len(params[0].Names) == 2; j++ {
					c.replace(params[j-1].End(), params[j].End(), "")
				}
				break
			}
			c.replace(start(first), last.End(), "")
		}
	}
	for _, group := range c.file.Comments {
		for _, comment := range group.List {
			if !entryDirective.MatchString(comment.Text) {
				c.remove(comment.Pos(), comment.End())
			}
		}
	}
	ast.Inspect(c.file, func(n ast.Node) bool {
		var list []ast.Stmt
		switch n := n.(type) {
		case *ast.BlockStmt:
			list = n.List
		case *ast.CaseClause:
			list = n.Body
		case *ast.CommClause:
			list = n.Body
		}
		for i, s := range list {
			for _, run := range []int{1, 2, 3, 5, len(list) - i} {
				c.remove(s.Pos(), list[min(i+run, len(list))-1].End())
			}
			ast.Inspect(s, func(inner ast.Node) bool {
				switch inner := inner.(type) {
				case *ast.CaseClause:
					c.hoist(s, inner.Body)
				case *ast.LabeledStmt:
					c.hoist(inner, []ast.Stmt{inner.Stmt})
				case *ast.IfStmt:
					if inner.Else != nil {
						c.replace(inner.Body.End(), inner.End(), "")
					}
				case *ast.BlockStmt:
					c.hoist(s, inner.List)
					_, isSwitch := s.(*ast.SwitchStmt)
					return isSwitch
				}
				return true
			})
		}
		return true
	})
	return c.cuts
}

var entryDirective = regexp.MustCompile(`^//igloo:(implements|entry|requires token)`)

// expressionCuts put an operand or a constant in the place of an expression.
func expressionCuts(p gosrc.Program) []cut {
	c := newCutter(p)
	ast.Inspect(c.file, func(n ast.Node) bool {
		var parts []ast.Expr
		switch n := n.(type) {
		case *ast.BinaryExpr:
			parts = []ast.Expr{n.X, n.Y}
		case *ast.ParenExpr:
			parts = []ast.Expr{n.X}
		case *ast.UnaryExpr:
			parts = []ast.Expr{n.X}
		case *ast.SliceExpr:
			parts = []ast.Expr{n.X}
		case *ast.CallExpr:
			parts = n.Args
		case *ast.IndexExpr, *ast.StarExpr, *ast.SelectorExpr, *ast.Ident:
		default:
			return true
		}
		for _, part := range parts {
			c.replace(n.Pos(), n.End(), c.text(part.Pos(), part.End()))
		}
		c.replace(n.Pos(), n.End(), "1")
		c.replace(n.Pos(), n.End(), "true")
		return true
	})
	return c.cuts
}

// specPieces match parts of a specification that may be left out.
var specPieces = []*regexp.Regexp{
	regexp.MustCompile(`(?m)^.*\n`),
	regexp.MustCompile(`(?m)^\ton .*\{\n(\t\t.*\n)*\t\}\n`),
	regexp.MustCompile(`(?m) \{ .* \}$`),
	regexp.MustCompile(`[^;{}\n]+; `),
	regexp.MustCompile(`\w+ [=!]= -?\d+ && `),
	regexp.MustCompile(` &&\n.*[^&\n]`),
	regexp.MustCompile(`\(k == .* &&\n\t\t`),
	regexp.MustCompile(` && (\w+\([^()]*\)|true)`),
}

func specCuts(p gosrc.Program) []cut {
	var cuts []cut
	for _, piece := range specPieces {
		for _, at := range piece.FindAllStringIndex(p.Spec, -1) {
			cuts = append(cuts, cut{gosrc.Edit{Start: at[0], End: at[1]}, true})
		}
	}
	return cuts
}
