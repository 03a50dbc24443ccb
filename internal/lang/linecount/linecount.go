// Package linecount says how much of a package is checked code, trusted code, proof annotation and model.
//
// The model is what is to be proved: operations, types, components and systems, with the funcs that they call.
// Annotation is what it takes to prove it. Their ratios to the code are in the report, and affect no verdict.
package linecount

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A Package is an annotated package after its check.
type Package struct {
	Fset     *token.FileSet
	Info     *types.Info
	Syntax   *syntax.Package
	Spec     *spec.Package
	Executed []source.Span // the functions that a proof went through
	ReadFile func(name string) ([]byte, error)
}

// Count leaves out blank lines and comments.
func (p Package) Count() (lines finding.Lines, err error) {
	texts, trusted := map[*syntax.Decl][]string{}, p.trusted()
	for _, file := range p.Syntax.Files {
		in := p.Fset.File(file.FileStart)
		src, err := p.ReadFile(in.Name())
		if err != nil {
			return lines, err
		}
		starts, directives := scan(src)
		lines.Annotation += directives
		lines.Other += len(starts)
		for _, decl := range file.Decls {
			span := source.Of(p.Fset, decl.Pos(), decl.End())
			first, _ := slices.BinarySearch(starts, span.Offset)
			end, _ := slices.BinarySearch(starts, span.End)
			if trusted[decl] {
				lines.Trusted += end - first
			} else if slices.Contains(p.Executed, span) {
				lines.Code += end - first
			}
		}
		for _, decl := range p.Syntax.Decls {
			if decl.File == file {
				texts[decl] = withoutComments(string(src[in.Offset(decl.Pos):in.Offset(decl.End)]))
			}
		}
	}
	lines.Other -= lines.Code + lines.Trusted
	model := modelOf(texts)
	for decl, text := range texts {
		if model[decl] {
			lines.Model += len(text)
		} else {
			lines.Annotation += len(text)
		}
	}
	return lines, nil
}

// scan returns the offset of the first token on each line that starts one, and the number of directives.
func scan(src []byte) (starts []int, directives int) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(src))
	s.Init(file, src, nil, scanner.ScanComments)
	for last := 0; ; {
		pos, kind, text := s.Scan()
		switch line := file.PositionFor(pos, false).Line; {
		case kind == token.EOF:
			return starts, directives
		case strings.HasPrefix(text, "//igloo:"):
			directives++
		case kind != token.COMMENT && text != "\n" && line > last:
			starts, last = append(starts, file.Offset(pos)), line
		}
	}
}

// trusted returns the trusted functions, and the helpers that they lead to: nothing checks those calls.
func (p Package) trusted() map[ast.Decl]bool {
	decls, trusted := map[*types.Func]*ast.FuncDecl{}, map[ast.Decl]bool{}
	for _, file := range p.Syntax.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				if fn, ok := p.Info.Defs[decl.Name].(*types.Func); ok {
					decls[fn] = decl
				}
			}
		}
	}
	var mark func(decl *ast.FuncDecl)
	mark = func(decl *ast.FuncDecl) {
		if decl == nil || trusted[decl] {
			return
		}
		trusted[decl] = true
		for node := range ast.Preorder(decl) {
			name, _ := node.(*ast.Ident)
			if fn, ok := p.Info.Uses[name].(*types.Func); ok && p.Spec.Contracts[fn.Origin().FullName()] == nil {
				mark(decls[fn.Origin()])
			}
		}
	}
	for fn, decl := range decls {
		if contract := p.Spec.Contracts[fn.FullName()]; contract != nil && contract.Trusted {
			mark(decl)
		}
	}
	return trusted
}

var (
	stringOrComment = regexp.MustCompile("\"(\\\\.|[^\"\\\\])*\"|`[^`]*`|//.*")
	call            = regexp.MustCompile(`([\pL\pN_]+)\s*\(`)
)

// withoutComments returns the lines of a declaration that say something, with their strings emptied.
func withoutComments(text string) []string {
	text = stringOrComment.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '/' {
			return ""
		}
		return `""`
	})
	return slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return strings.TrimSpace(line) == "" })
}

// modelOf returns the declarations that say what is to be proved, with the functions that they call.
func modelOf(texts map[*syntax.Decl][]string) map[*syntax.Decl]bool {
	funcs, model := map[string]*syntax.Decl{}, map[*syntax.Decl]bool{}
	for decl := range texts {
		if decl.Keyword == "func" {
			funcs[decl.Name.Name] = decl
		}
	}
	var mark func(decl *syntax.Decl)
	mark = func(decl *syntax.Decl) {
		if decl == nil || model[decl] {
			return
		}
		model[decl] = true
		for _, match := range call.FindAllStringSubmatch(strings.Join(texts[decl], "\n"), -1) {
			mark(funcs[match[1]])
		}
	}
	for decl := range texts {
		if !slices.Contains([]string{"func", "pred", "lemma", "axiom", "extern", "prove"}, decl.Keyword) {
			mark(decl)
		}
	}
	return model
}
