package outline_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/gocode/outline"
)

// Real packages hold more of the language than any sample. Each must get one outline with its comments and without.
func TestCommentsAndPositionsDoNotCount(t *testing.T) {
	patterns := []string{"slices", "text/template/parse", "sync"}
	if os.Getenv("IGLOOVERIFY_CI") == "1" {
		patterns = []string{"std"}
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax, Env: append(os.Environ(), "CGO_ENABLED=0")}, patterns...)
	if err != nil {
		t.Fatal(err)
	}
	compared := 0
	for _, pkg := range loaded {
		if len(pkg.Syntax) == 0 || pkg.PkgPath == "unsafe" {
			continue
		}
		fset, info := token.NewFileSet(), check.NewInfo()
		var files []*ast.File
		for i, name := range pkg.CompiledGoFiles {
			file, err := parser.ParseFile(fset, name, withoutProse(t, pkg.Fset, pkg.Syntax[i]), parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		config := types.Config{Importer: importer(pkg.Imports), Sizes: pkg.TypesSizes}
		bare, err := config.Check(pkg.PkgPath, fset, files, info)
		if err != nil {
			t.Fatal(err)
		}
		want, got := outline.Of(pkg.Fset, pkg.Syntax, pkg.Types, pkg.TypesInfo).Parts, outline.Of(fset, files, bare, info).Parts
		if len(got) != len(want) {
			t.Fatalf("%s has %d parts, and %d without comments", pkg.PkgPath, len(want), len(got))
		}
		for i := range want {
			got[i].Span = want[i].Span
			if !reflect.DeepEqual(got[i], want[i]) {
				t.Errorf("without comments, %+v is %+v", want[i], got[i])
			}
		}
		compared += len(want)
	}
	if compared < 500 {
		t.Errorf("only %d parts were compared", compared)
	}
}

// withoutProse returns a file's source without the line comments that are no directives.
func withoutProse(t *testing.T, fset *token.FileSet, file *ast.File) (text []byte) {
	in := fset.File(file.Package)
	src, err := os.ReadFile(in.Name())
	if err != nil {
		t.Fatal(err)
	}
	from := 0
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, "// ") {
				text, from = append(text, src[from:in.Offset(comment.Pos())]...), in.Offset(comment.End())
			}
		}
	}
	return append(text, src[from:]...)
}

type importer map[string]*packages.Package

func (m importer) Import(path string) (*types.Package, error) { return m[path].Types, nil }
