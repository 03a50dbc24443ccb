package htmlreport

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"slices"
	"sort"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// listings returns the files that the page shows, with their lines marked.
func (b *builder) listings() []*file {
	var files []*file
	for _, name := range b.shownFiles() {
		f := b.file(name)
		if f == nil {
			continue
		}
		files = append(files, f)
		f.ID = fmt.Sprintf("file-%d", len(files))
		for _, l := range f.Lines {
			l.ID = fmt.Sprintf("%s-%d", f.ID, l.Number)
		}
		b.markItems(name, f)
	}
	for i, found := range b.run.Findings() {
		if l := b.line(found.Span); l != nil {
			l.Findings = append(l.Findings, place{string(found.Code) + ": " + found.Message, findingID(i)})
			l.file.note(badge{unproved, "findings"})
			for at := found.Span.Offset; at < min(found.Span.End, l.end); at++ {
				l.file.faulty[at] = true
			}
		}
	}
	return files
}

// shownFiles names the files with annotations or findings, and those beside them that a trace passes through.
func (b *builder) shownFiles() []string {
	names, dirs := map[string]bool{}, map[string]bool{}
	show := func(span source.Span) {
		if span.IsValid() {
			names[span.File], dirs[filepath.Dir(span.File)] = true, true
		}
	}
	var passed []source.Span
	for _, item := range b.items {
		passed = append(passed, item.Span)
		if item.Kind != outcome.Assumption {
			show(item.Span)
		}
		for _, note := range item.Inferred {
			passed = append(passed, note.Span)
		}
	}
	for _, pkg := range b.run.Packages {
		for _, span := range declarations(pkg) {
			show(span)
		}
	}
	for _, f := range b.run.Findings() {
		show(f.Span)
		for _, note := range slices.Concat(f.Notes, f.Trace) {
			passed = append(passed, note.Span)
		}
	}
	for _, span := range passed {
		if dirs[filepath.Dir(span.File)] {
			show(span)
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func declarations(pkg *outcome.Package) (spans []source.Span) {
	if pkg.Spec == nil {
		return nil
	}
	for _, d := range pkg.Spec.Ops {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.Components {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.Preds {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.Funcs {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.Claims {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.AllContracts() {
		spans = append(spans, d.Span)
	}
	for _, d := range pkg.Spec.Sites {
		spans = append(spans, d.Span)
	}
	return spans
}

// markItems marks whole functions first, and then what is trusted inside them.
func (b *builder) markItems(name string, f *file) {
	functions := functionsOf(f.src)
	mark := func(kind outcome.Kind, at, covers source.Span) {
		if l := b.line(at); at.File == name && l != nil {
			f.mark(l, covers, badgeOf(kind))
		}
	}
	whole := func(span source.Span) source.Span {
		if function, ok := functions[span.Offset]; ok {
			return function
		}
		return span
	}
	for _, item := range b.items {
		switch item.Kind {
		case outcome.Proved, outcome.Unproved, outcome.Trusted:
			mark(item.Kind, item.Span, whole(item.Span))
		case outcome.Precondition:
			for _, condition := range item.Contract.Requires {
				mark(item.Kind, condition.Span, condition.Span)
			}
		default:
			mark(item.Kind, item.Span, item.Span)
		}
	}
	for _, pkg := range b.run.Packages {
		if pkg.Spec == nil {
			continue
		}
		for _, ignore := range pkg.Spec.Ignores {
			// One that covers a whole function must not hide that the function is proved.
			if !bytes.HasPrefix(b.bytes(ignore.Covers), []byte("func ")) {
				mark(outcome.Ignore, ignore.Span, ignore.Covers)
			}
		}
		for _, contract := range pkg.Spec.AllContracts() {
			if pkg.Assumed && !contract.Trusted && !contract.Hook {
				mark(outcome.Unchecked, contract.Span, whole(contract.Span))
			}
		}
	}
}

// mark gives a line a badge, and the lines of a span its status. What is not proved keeps that status.
func (f *file) mark(at *line, covers source.Span, with badge) {
	if !slices.Contains(at.Badges, with) {
		at.Badges = append(at.Badges, with)
	}
	f.note(with)
	first := max(0, sort.Search(len(f.Lines), func(i int) bool { return f.Lines[i].start > covers.Offset })-1)
	for i, l := range f.Lines[first:] {
		if i > 0 && l.start >= covers.End {
			break
		}
		if l.Status != unproved {
			l.Status = with.Status
		}
	}
}

func (f *file) note(with badge) {
	if !slices.Contains(f.Badges, with) {
		f.Badges = append(f.Badges, with)
	}
}

// functionsOf returns the extent of each function and interface method, with its comment, by the offset of its name.
func functionsOf(src []byte) map[int]source.Span {
	fset := token.NewFileSet()
	tree, _ := parser.ParseFile(fset, "", src, parser.ParseComments|parser.SkipObjectResolution)
	extents := map[int]source.Span{}
	add := func(name *ast.Ident, doc *ast.CommentGroup, node ast.Node) {
		start := node.Pos()
		if doc != nil {
			start = doc.Pos()
		}
		extents[fset.PositionFor(name.Pos(), false).Offset] = source.Of(fset, start, node.End())
	}
	for node := range ast.Preorder(tree) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			add(node.Name, node.Doc, node)
		case *ast.InterfaceType:
			for _, method := range node.Methods.List {
				if len(method.Names) > 0 {
					add(method.Names[0], method.Doc, method)
				}
			}
		}
	}
	return extents
}
