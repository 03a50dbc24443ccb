package link_test

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/gocode/link"
)

// A tree is packages of one file each, which import only those before them.
type tree struct {
	fset      *token.FileSet
	sources   map[string]string // by file
	packages  map[string]link.Package
	manifests map[string][]byte
}

func (t *tree) Import(path string) (*types.Package, error) { return t.packages[path].Types, nil }

func (t *tree) read(name string) ([]byte, error) {
	if src, ok := t.sources[name]; ok {
		return []byte(src), nil
	}
	return nil, fs.ErrNotExist
}

func load(t *testing.T, sources ...string) *tree {
	t.Helper()
	loaded := &tree{token.NewFileSet(), map[string]string{}, map[string]link.Package{}, map[string][]byte{}}
	for _, src := range sources {
		path := strings.TrimSuffix(strings.Fields(src)[1], ";")
		loaded.sources[path+"/a.go"] = src
		file, err := parser.ParseFile(loaded.fset, path+"/a.go", src, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		pkg := link.Package{Files: []*ast.File{file}, Info: link.NewInfo()}
		pkg.Types, err = (&types.Config{Importer: loaded}).Check(path, loaded.fset, pkg.Files, pkg.Info)
		if err != nil {
			t.Fatal(err)
		}
		manifest, err := link.Describe(loaded.fset, pkg, "m", false, loaded.read)
		if err != nil {
			t.Fatal(err)
		}
		loaded.packages[path], loaded.manifests[path] = pkg, manifest.Encode()
	}
	return loaded
}

func (t *tree) linker(top string) *link.Linker {
	return link.New(t.fset, nil, top, t.packages[top].Files, t.manifests, link.Supply{
		ReadFile: func(_, name string) ([]byte, error) { return t.read(name) },
		Export:   func(string) []byte { return nil },
	})
}

var layers = []string{
	`package low; type T struct{}; func hidden() T { return T{} }`,
	`package mid; import "low"; func Make() low.T { return low.T{} }`,
	`package top; import "mid"; var V = mid.Make(); func f() any { type local struct{}; return []*local{} }`,
}

func TestLinkedPackagesShareTheirTypes(t *testing.T) {
	before := load(t, layers...)
	linked, err := before.linker("top").Link([]string{"low"})
	if err != nil || len(linked) != 2 {
		t.Fatal(linked, err)
	}
	made := linked[0].Types.Scope().Lookup("hidden").Type().(*types.Signature).Results().At(0).Type()
	if seen := linked[1].Types.Scope().Lookup("V").Type(); !types.Identical(made, seen) {
		t.Errorf("low makes a %v, and top sees another", made)
	}
	for e, old := range before.packages["top"].Info.Types {
		if _, isSignature := old.Type.(*types.Signature); !isSignature && !types.Identical(link.Translate(old.Type, linked), linked[1].Info.TypeOf(e)) {
			t.Errorf("%v is translated to %v", old.Type, link.Translate(old.Type, linked))
		}
	}
}

func TestChangedSourceIsNotLinked(t *testing.T) {
	loaded := load(t, layers...)
	loaded.sources["low/a.go"] += "\n"
	linker := loaded.linker("top")
	if _, err := linker.Link([]string{"low"}); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("got %v", err)
	}
	if !slices.Contains(linker.Read(), "low") {
		t.Errorf("only %v count as read", linker.Read())
	}
}

func TestFilterHasEveryImplementation(t *testing.T) {
	loaded := load(t,
		`package api; type I interface{ Get(key []byte) (any, error) }; type T struct{}; func (*T) Get([]uint8) (v interface{}, err error) { return }`,
		`package generic; type G[V any] struct{}; func (G[V]) Get([]byte) (v V, err error) { return }`,
		`package user; import "api"; var X any = struct{ *api.T }{}`,
		`package other; type T struct{}; func (T) Get(string) (any, error) { return nil, nil }`)
	iface := loaded.packages["api"].Types.Scope().Lookup("I").Type().Underlying().(*types.Interface)
	for path, want := range map[string]bool{"api": true, "generic": true, "user": true, "other": false} {
		if got := link.Decode(loaded.manifests[path]).Methods.MayImplement(iface); got != want {
			t.Errorf("%s may implement it: %v", path, got)
		}
	}
}

func TestTextIgnoresOnlyLayout(t *testing.T) {
	const src = "package a\n\nconst c = 1\n\nfunc F() int {\n\t//igloo:assert true\n\treturn c\n}\n"
	hashes := func(src string) (declarations, body []byte) {
		text := load(t, src).linker("a").Text("a")
		f, _ := text.Body("F")
		return text.Declarations, f.Hash()
	}
	declarations, body := hashes(src)
	for _, edit := range []struct {
		old, new           string
		declarations, body bool
	}{
		{"func", "// F is.\n\nfunc", false, false},
		{"return c", "return   c // why", false, false},
		{"return c", "return -c", false, true},
		{"true", "false", false, true},
		{"= 1", "= 2", true, false},
		{"() int", "() int8", true, true},
	} {
		d, b := hashes(strings.Replace(src, edit.old, edit.new, 1))
		if bytes.Equal(d, declarations) == edit.declarations || bytes.Equal(b, body) == edit.body {
			t.Errorf("%q changes the wrong hashes", edit.new)
		}
	}
}
