// Package annotations turns igloo comments into syntax trees, and binds them to Go declarations and statements.
//
// There are two forms. A block, which opens with /*igloo, holds declarations: operations, components and so on.
// A directive is one line that starts with //igloo: and a keyword, and is about the code below it.
//
// A misspelt annotation must not pass for prose, since its proof would be dropped in silence. So each comment goes
// through three steps. recognize.go tells annotations, and near misses, from prose. The parser, a recursive descent
// that recovers from errors, builds the tree. placement.go ties a directive to its function, loop or field, or reports
// that it is misplaced. Names are not resolved here: that is the job of package iospec.
//
// Other modules can call Parse and Present. The results of Parse have internal types, so a caller can read their
// fields and pass them on to iospec.Check, but cannot write their names.
package annotations

import (
	"fmt"
	"go/ast"
	"go/token"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// Parse reads the annotations of one package, whose files were parsed with their comments.
// It reports everything that looks like an annotation and is not a well-placed one, and never returns nil.
//
// read gives a file's bytes, from which the Go scanner has dropped carriage returns. It may be nil, or fail.
func Parse(fset *token.FileSet, files []*ast.File, read func(filename string) ([]byte, error)) (*syntax.Package, []finding.Finding) {
	pkg := &syntax.Package{Files: files}
	errs := &errorList{fset: fset}
	for _, file := range files {
		var b *binder
		for _, group := range file.Comments {
			for _, comment := range group.List {
				isProse := recognize(comment.Text).form == prose
				if isProse && !strings.Contains(strings.ToLower(comment.Text), "igloo") {
					continue
				}
				if b == nil {
					b = newBinder(pkg, errs, file, read)
				}
				if b.refuseLoneReturn(comment, isProse) {
					pkg.Annotated = true
				} else if !isProse {
					pkg.Annotated = true
					b.add(group, comment)
				}
			}
		}
	}
	pkg.Malformed = len(errs.findings) > 0
	return pkg, finding.Sort(errs.findings)
}

// An errorList collects the findings of one package.
type errorList struct {
	fset     *token.FileSet
	findings []finding.Finding
}

func (l *errorList) add(code finding.Code, at syntax.Range, format string, args ...any) {
	l.findings = append(l.findings, finding.Finding{
		Code: code, Span: source.Of(l.fset, at.Pos, at.End), Message: fmt.Sprintf(format, args...)})
}

// fix offers a replacement with the last error.
func (l *errorList) fix(at syntax.Range, text string) {
	l.findings[len(l.findings)-1].Fix = &finding.Fix{Span: source.Of(l.fset, at.Pos, at.End), NewText: text}
}

// suggest adds to the last error the candidate that is nearest to a word, and returns it.
func (l *errorList) suggest(word syntax.Ident, candidates []string) string {
	near := syntax.Nearest(word.Name, candidates)
	if near != "" {
		l.findings[len(l.findings)-1].Message += fmt.Sprintf("; did you mean %s?", near)
		l.fix(word.Range, near)
	}
	return near
}
