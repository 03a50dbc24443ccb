package stdmodel

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/iospec"
)

var update = flag.Bool("update", false, "write ops/ops.json")

func TestSpecIsCurrent(t *testing.T) {
	typed := typeOps(t)
	text := "{\n" + strings.Join([]string{
		section(t, "Ops", typed.Ops), section(t, "Funcs", typed.Funcs), section(t, "Externs", typed.Externs),
		section(t, "Sums", typed.Sums), section(t, "Types", typed.Types), section(t, "Systems", typed.Systems), section(t, "Components", typed.Components),
	}, ",\n") + "\n}\n"
	if *update {
		if err := os.WriteFile("ops/ops.json", []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	if !reflect.DeepEqual(essence(t, Spec()), essence(t, typed)) {
		t.Error("ops/ops.json is out of date: run go generate ./internal/library/stdmodel")
	}
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// typeOps takes ops/ops.go through the front end, under the path by which users name it.
func typeOps(t *testing.T) *spec.Package {
	const mode = packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax
	loaded, err := packages.Load(&packages.Config{Mode: mode}, "./ops")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load ./ops: ", err)
	}
	ops := loaded[0]
	config := types.Config{Importer: importerFunc(func(path string) (*types.Package, error) { return ops.Imports[path].Types, nil })}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Scopes: map[ast.Node]*types.Scope{},
	}
	pkg, err := config.Check(Path, ops.Fset, ops.Syntax, info)
	if err != nil {
		t.Fatal(err)
	}
	parsed, findings := annotations.Parse(ops.Fset, ops.Syntax, os.ReadFile)
	typed, more := iospec.Check(ops.Fset, pkg, info, parsed, spec.World{})
	for _, f := range append(findings, more...) {
		t.Errorf("%s: %s", f.Span, f.Message)
	}
	if t.Failed() {
		t.FailNow()
	}
	typed.Name = Path
	return typed
}

// section prints one declaration to a line, so that a change to one is a small diff.
func section[K ~string, V any](t *testing.T, title string, decls map[K]V) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(decls)) {
		var line bytes.Buffer
		encoder := json.NewEncoder(&line)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(essence(t, decls[name])); err != nil {
			t.Fatal(err)
		}
		lines = append(lines, fmt.Sprintf("%q: %s", name, bytes.TrimSpace(line.Bytes())))
	}
	return fmt.Sprintf("%q: {\n%s\n}", title, strings.Join(lines, ",\n"))
}

// essence is a value's JSON form, without spans and zero fields.
func essence(t *testing.T, value any) (tree any) {
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &tree)
	}
	if err != nil {
		t.Fatal(err)
	}
	prune(tree)
	return tree
}

func prune(tree any) (empty bool) {
	switch tree := tree.(type) {
	case map[string]any:
		maps.DeleteFunc(tree, func(key string, value any) bool { return key == "Span" || prune(value) })
		return len(tree) == 0
	case []any:
		for _, element := range tree {
			prune(element)
		}
		return len(tree) == 0
	}
	return tree == nil || reflect.ValueOf(tree).IsZero()
}
