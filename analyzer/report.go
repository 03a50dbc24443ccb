package analyzer

import (
	"go/ast"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

// report turns findings into diagnostics. Notes go into the message, because golangci-lint would show
// related information as further issues.
func report(pass *analysis.Pass, findings []finding.Finding) {
	files := map[string]*token.File{}
	for _, file := range pass.Files {
		handle := pass.Fset.File(file.FileStart)
		files[handle.Name()] = handle
	}
	locate := func(span source.Span) (pos, end token.Pos) {
		file := files[span.File]
		if file == nil {
			src, err := os.ReadFile(span.File) // such as the original of a file that cgo rewrote
			if err != nil {
				return pass.Files[0].Name.Pos(), token.NoPos
			}
			file = pass.Fset.AddFile(span.File, -1, len(src))
			file.SetLinesForContent(src)
			files[span.File] = file
		}
		return file.Pos(span.Offset), file.Pos(span.End)
	}
	for _, f := range findings {
		f = withinPackage(f, pass)
		details := output.Options{Dir: filepath.Dir(f.Span.File)}.Details(f)
		lines := append([]string{string(f.Code) + ": " + output.Plain(f.Message)}, details...)
		diagnostic := analysis.Diagnostic{Category: string(f.Code), Message: strings.Join(lines, "\n  ")}
		diagnostic.Pos, diagnostic.End = locate(f.Span)
		if f.Fix != nil {
			pos, end := locate(f.Fix.Span)
			diagnostic.SuggestedFixes = []analysis.SuggestedFix{{
				Message:   "write " + f.Fix.NewText,
				TextEdits: []analysis.TextEdit{{Pos: pos, End: end, NewText: []byte(f.Fix.NewText)}},
			}}
		}
		pass.Report(diagnostic)
	}
}

// withinPackage moves a finding in another package's code to the last of its notes that stands in this package, such as
// the prove that asked for the proof. Drivers drop diagnostics elsewhere, or keep them with the wrong package.
func withinPackage(f finding.Finding, pass *analysis.Pass) finding.Finding {
	isOwn := func(span source.Span) bool {
		return slices.ContainsFunc(pass.Files, func(file *ast.File) bool {
			return pass.Fset.File(file.FileStart).Name() == span.File || pass.Fset.Position(file.Package).Filename == span.File
		})
	}
	for _, note := range slices.Backward(f.Notes) {
		if !isOwn(f.Span) && isOwn(note.Span) {
			f.Notes, f.Span, f.Fix = slices.Insert(slices.Clone(f.Notes), 0, finding.Note{Span: f.Span, Text: "the code is"}), note.Span, nil
		}
	}
	return f
}
