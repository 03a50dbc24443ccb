// Package conventions tests the rules of style that no linter of ours checks.
package conventions

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// exempt are the folders of code that is input to the checker, and may be written in any way.
var exempt = []string{"examples", "internal/library/stdmodel/models"}

// A source is a file of the product.
type source struct {
	*ast.File
	dir string
}

func parseProduct(t *testing.T, fset *token.FileSet) (sources []source) {
	root := os.DirFS("../../..")
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (slices.Contains(exempt, name) || entry.Name() == "testdata" || name != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		src, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
		sources = append(sources, source{file, path.Dir(name)})
		return err
	})
	if err != nil || !slices.ContainsFunc(sources, func(s source) bool { return s.dir == "cmd/iglooverify" }) {
		t.Fatal("the product's sources were not read: ", err)
	}
	return sources
}

// hiddenStatements returns the statements in the headers of ifs and switches that do not declare new variables.
func hiddenStatements(file *ast.File) (found []ast.Stmt) {
	for node := range ast.Preorder(file) {
		var header ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			header = node.Init
		case *ast.SwitchStmt:
			header = node.Init
		case *ast.TypeSwitchStmt:
			header = node.Init
		}
		if assignment, ok := header.(*ast.AssignStmt); header != nil && (!ok || assignment.Tok != token.DEFINE) {
			found = append(found, header)
		}
	}
	return found
}

func TestConventions(t *testing.T) {
	fset := token.NewFileSet()
	documented := map[string]bool{}
	for _, s := range parseProduct(t, fset) {
		for _, statement := range hiddenStatements(s.File) {
			t.Errorf("%s: put this statement on a line of its own: the header of an if or a switch may only declare with :=", fset.Position(statement.Pos()))
		}
		documented[s.dir] = documented[s.dir] || s.Doc.Text() != ""
	}
	for dir, ok := range documented {
		if !ok {
			t.Errorf("%s: give the package a comment that explains its idea", dir)
		}
	}
}

func TestHiddenStatements(t *testing.T) {
	for code, want := range map[string]int{
		"if n := f(); n > 0 {} else if ok {}":    0,
		"switch v := x.(type) {}":                0,
		"if n += 1; n > 0 {} else if f(); ok {}": 2,
		"switch n++; {}":                         1,
		"switch x = f(); x.(type) {}":            1,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func _() {"+code+"}", parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(hiddenStatements(file)); got != want {
			t.Errorf("%s has %d hidden statements, want %d", code, got, want)
		}
	}
}
