package effects

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// readSyntax collects what go/ssa does not keep. The standard library's summaries do without it.
func (a *analysis) readSyntax(files []*ast.File) {
	if a.std {
		return
	}
	a.callSpans, a.linked, a.contracted = map[token.Pos]ast.Node{}, map[string]bool{}, map[token.Pos]bool{}
	for _, file := range files {
		for n := range ast.Preorder(file) {
			if call, ok := n.(*ast.CallExpr); ok {
				a.callSpans[call.Lparen] = call
			}
		}
		for _, group := range file.Comments {
			for _, comment := range group.List {
				a.annotated = a.annotated || strings.HasPrefix(comment.Text, "//igloo:")
				a.noteContract(file, comment)
				if rest, ok := strings.CutPrefix(comment.Text, "//go:linkname "); ok {
					name, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
					a.linked[name] = true
				}
			}
		}
	}
}

// noteContract records the function below a comment, if that is a directive which gives it a contract.
func (a *analysis) noteContract(file *ast.File, comment *ast.Comment) {
	if !strings.HasPrefix(comment.Text, "//igloo:") || strings.HasPrefix(comment.Text, "//igloo:ignore") {
		return
	}
	if next := slices.IndexFunc(file.Decls, func(decl ast.Decl) bool { return decl.End() > comment.Pos() }); next >= 0 {
		if fn, ok := file.Decls[next].(*ast.FuncDecl); ok && comment.Pos() < fn.Pos() {
			a.contracted[fn.Name.Pos()] = true
		}
	}
}

func (a *analysis) spanOfFunction(fn *ssa.Function) source.Span {
	if a.std {
		return source.Span{}
	}
	if decl, ok := fn.Syntax().(*ast.FuncDecl); ok {
		return a.span(decl.Name.Pos(), decl.Name.End())
	}
	return a.span(fn.Pos(), token.NoPos)
}

func (a *analysis) spanOf(instr ssa.Instruction) source.Span {
	if a.std {
		return source.Span{}
	}
	pos := instr.Pos()
	if call, ok := instr.(ssa.CallInstruction); ok {
		if syntax := a.callSpans[call.Common().Pos()]; syntax != nil {
			return a.span(syntax.Pos(), syntax.End())
		}
		for _, arg := range call.Common().Args {
			if closure, ok := arg.(*ssa.MakeClosure); ok && !pos.IsValid() {
				pos = closure.Fn.Pos() // the body of a range over a function
			}
		}
	}
	if !pos.IsValid() {
		return a.spanOfFunction(instr.Parent())
	}
	return a.span(pos, token.NoPos)
}

func (a *analysis) span(pos, end token.Pos) source.Span {
	if !pos.IsValid() {
		return source.Span{}
	}
	return source.Of(a.fset, pos, end)
}

// withoutTypeArguments keeps brackets and dots, which would confuse ID.Package, out of a wrapper's name.
func withoutTypeArguments(name string) string {
	if open := strings.IndexByte(name, '['); open >= 0 {
		return name[:open] + name[strings.LastIndexByte(name, ']')+1:]
	}
	return name
}
