package models

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

type model struct {
	decl          *ast.FuncDecl
	kind          string
	noPanic, pure bool
}

// ofStream ends the name of a function's model for streams, which it may have beside another.
const ofStream = " on a stream"

// readModels returns the embedded models, by the real function's name.
func readModels(t *testing.T) map[string]model {
	declared := map[string]model{}
	for name, text := range stdmodel.Source() {
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		if len(file.Imports) > 0 {
			t.Errorf("%s has imports", name)
		}
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Doc != nil {
				readDirectives(t, fn, declared)
			}
		}
	}
	return declared
}

func readDirectives(t *testing.T, fn *ast.FuncDecl, declared map[string]model) {
	m := model{decl: fn}
	var names []string
	for _, comment := range fn.Doc.List {
		directive, ok := strings.CutPrefix(comment.Text, "//model:")
		switch word, name, _ := strings.Cut(directive, " "); {
		case !ok, word == "opaque":
		case word == "nopanic", word == "compares": // the tests' type arguments hold no interface
			m.noPanic = true
		case word == "stream", word == "reads":
			m.kind, names = word, append(names, name+ofStream)
		case word == "pure":
			m.pure = true
		case word == "body", word == "ensures", word == "around":
			m.kind, names = word, append(names, name)
		default:
			t.Errorf("%s: unknown directive %s", fn.Name, comment.Text)
		}
	}
	for _, name := range names {
		if _, ok := declared[name]; ok {
			t.Errorf("%s has two models", name)
		}
		declared[name] = m
	}
}

func funcName(f any) string {
	name := strings.TrimSuffix(runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name(), "[...]")
	return name[strings.LastIndexByte(name, '.')+1:]
}

func TestEveryFileIsEmbedded(t *testing.T) {
	files, _ := filepath.Glob("*.go")
	files = slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	if embedded := slices.Sorted(maps.Keys(stdmodel.Source())); !slices.Equal(embedded, files) {
		t.Errorf("embedded %v, want %v", embedded, files)
	}
}

func TestEveryModelIsTested(t *testing.T) {
	untested := readModels(t)
	for _, p := range pairs() {
		delete(untested, p.name)
	}
	for _, name := range testedOnStreams() {
		delete(untested, name+ofStream)
	}
	for name := range untested {
		t.Errorf("the model of %s has no property test", name)
	}
}

var fullName = regexp.MustCompile(`^\(?\*?([\w/]+)\.(\w+)(?:\)\.(\w+))?$`)

func TestEveryModelNamesARealFunction(t *testing.T) {
	declared := readModels(t)
	paths := map[string]*types.Package{}
	for name := range declared {
		paths[fullName.FindStringSubmatch(strings.TrimSuffix(name, ofStream))[1]] = nil
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, slices.Collect(maps.Keys(paths))...)
	if err != nil {
		t.Fatal(err)
	}
	for _, pkg := range loaded {
		paths[pkg.PkgPath] = pkg.Types
	}
	for name, m := range declared {
		name = strings.TrimSuffix(name, ofStream)
		parts := fullName.FindStringSubmatch(name)
		object := paths[parts[1]].Scope().Lookup(parts[2])
		if object != nil && parts[3] != "" {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, object.Pkg(), parts[3])
		}
		fn, ok := object.(*types.Func)
		if !ok || fn.FullName() != name {
			t.Errorf("%s names no function", name)
		} else if got, want := m.decl.Type.TypeParams.NumFields(), fn.Signature().TypeParams().Len(); got != want {
			t.Errorf("the model of %s has %d type parameters, want %d", name, got, want)
		}
	}
}
