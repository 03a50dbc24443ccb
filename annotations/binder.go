package annotations

import (
	"go/ast"
	"go/token"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A binder parses the annotations of one file, and ties each to the code that it is about.
type binder struct {
	pkg    *syntax.Package
	errs   *errorList
	file   *ast.File
	text   sourceText
	isTest bool

	firstCode map[int]token.Pos          // where Go code starts on each line, to tell a comment that trails it
	isDoc     map[*ast.CommentGroup]bool // the doc comments, which gofmt reformats
}

func newBinder(pkg *syntax.Package, errs *errorList, file *ast.File, read func(string) ([]byte, error)) *binder {
	tokenFile := errs.fset.File(file.Package)
	b := &binder{
		pkg: pkg, errs: errs, file: file, text: newSourceText(tokenFile, read),
		isTest:    strings.HasSuffix(tokenFile.Name(), "_test.go"),
		firstCode: map[int]token.Pos{}, isDoc: map[*ast.CommentGroup]bool{},
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case nil, *ast.CommentGroup:
			return false
		case *ast.File:
			b.isDoc[node.Doc] = true
		case *ast.FuncDecl:
			b.isDoc[node.Doc] = true
		case *ast.GenDecl:
			b.isDoc[node.Doc] = true
		}
		b.noteCode(node.Pos())
		b.noteCode(node.End() - 1)
		return true
	})
	return b
}

func (b *binder) noteCode(pos token.Pos) {
	line := b.text.line(pos)
	if first, seen := b.firstCode[line]; !seen || pos < first {
		b.firstCode[line] = pos
	}
}

func (b *binder) followsCode(pos token.Pos) bool {
	first, seen := b.firstCode[b.text.line(pos)]
	return seen && first < pos
}

// refuseLoneReturn reports an annotation with a line that ends in a carriage return alone. An editor shows the next
// line apart, but to Go it is more of the same comment, so a directive there would be lost in silence.
func (b *binder) refuseLoneReturn(comment *ast.Comment, isProse bool) bool {
	text := b.text.of(comment)
	at := source.LoneReturn([]byte(text))
	if at < 0 || isProse && (text[1] == '*' || !Present([]byte(text[at:]))) {
		return false
	}
	pos := comment.Slash + token.Pos(at)
	b.errs.add(finding.Syntax, syntax.Range{Pos: pos, End: pos + 1}, "%s", source.LoneReturnAdvice)
	return true
}

// add takes in one comment that is an annotation or looks like one.
// A faulty one is still read as far as it can be, so that what it declares is not reported as unknown.
func (b *binder) add(group *ast.CommentGroup, comment *ast.Comment) {
	text := b.text.of(comment)
	open := recognize(text)
	if open.form == prose { // only a stray carriage return makes the two texts differ here
		text, open = comment.Text, recognize(comment.Text)
	}
	whole := syntax.Range{Pos: comment.Slash, End: comment.Slash + token.Pos(len(strings.TrimRightFunc(text, isBlank)))}
	prefix := syntax.Range{Pos: whole.Pos, End: whole.Pos + token.Pos(open.body)}
	if len(text) > syntax.MaxSize {
		b.errs.add(finding.Syntax, prefix, "the annotation is past the limit of %d bytes; split it up", syntax.MaxSize)
		return
	}
	body := text[open.body:]
	if text[1] == '*' {
		body = strings.TrimSuffix(body, "*/")
	}
	if open.form == blockForm {
		b.addBlock(group, prefix, body, open.exact)
		return
	}
	errs := b.errs
	if !open.exact {
		b.errs.add(finding.UnknownDirective, prefix, "this looks like a directive, which must start with exactly %s and its keyword", directivePrefix)
		if text[1] == '/' {
			b.errs.fix(prefix, directivePrefix)
		} else if !strings.Contains(body, "\n") {
			b.errs.fix(whole, directivePrefix+strings.TrimSpace(body))
		}
		// It may be prose after all, so one error is enough.
		b.errs = &errorList{fset: errs.fset}
		defer func() { b.errs = errs }()
	}
	d := parseDirective(b.errs, whole, body, prefix.End)
	d.Broken = d.Broken || !open.exact
	b.addDirective(group, d)
}

func (b *binder) addBlock(group *ast.CommentGroup, prefix syntax.Range, body string, exact bool) {
	errs := b.errs
	switch place := syntax.Locate(b.file, prefix.Pos); {
	case !exact:
		b.errs.add(finding.UnknownDirective, prefix, "this looks like a block of declarations, which must start with exactly %s and a new line", blockPrefix)
		if strings.IndexAny(body, " \t\r\n") == 0 {
			b.errs.fix(prefix, blockPrefix)
		} else {
			b.errs.fix(prefix, blockPrefix+" ")
		}
		errs = &errorList{fset: errs.fset}
	case len(place.Path) > 1:
		b.misplaced(prefix, "a block of declarations must stand at the top level of the file")
	case b.isDoc[group]:
		b.misplaced(prefix, "this block is a doc comment, which gofmt would rewrite; put a blank line after it")
	case b.followsCode(prefix.Pos) || place.Next != nil && b.text.line(place.Next.Pos()) == b.text.line(prefix.End+token.Pos(len(body))):
		b.misplaced(prefix, "a block of declarations must be set apart from the code by blank lines")
	case b.isTest:
		b.misplaced(prefix, "test files are not checked; move these declarations to another file")
	}
	for _, decl := range newParser(errs, body, prefix.End).block() {
		decl.File = b.file
		decl.Broken = decl.Broken || !exact
		b.pkg.Decls = append(b.pkg.Decls, decl)
	}
}

func (b *binder) misplaced(at syntax.Range, format string, args ...any) {
	b.errs.add(finding.Misplaced, at, format, args...)
}
