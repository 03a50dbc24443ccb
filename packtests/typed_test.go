package packtests

import (
	"bytes"
	"encoding/json"
	"fmt"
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
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/iospec"
)

func clients() []*packs.Pack {
	return slices.DeleteFunc(packs.All(), func(pack *packs.Pack) bool { return pack.Client == nil })
}

// TestTypedIsCurrent takes each package under contracts through the front end. With -update it writes the result.
func TestTypedIsCurrent(t *testing.T) {
	for _, pack := range clients() {
		externs := typeExterns(t, "./contracts/"+pack.Name)
		typed := packs.Typed{Externs: externs, Interfaces: map[string]packs.Interface{}}
		declared := declaredTypes(t, pack)
		for _, named := range declared {
			if iface, ok := named.Underlying().(*types.Interface); ok && named.Obj().Exported() {
				describeInterface(&typed, pack.Client, named, iface, declared)
			}
		}
		slices.Sort(typed.Callbacks)
		text := fmt.Sprintf("{\n%s,\n%s,\n\"Callbacks\": %s\n}\n",
			section(t, "Externs", typed.Externs), section(t, "Interfaces", typed.Interfaces), compact(t, slices.Compact(typed.Callbacks)))

		name := "../internal/library/packs/typed/" + pack.Name + ".json"
		if *update {
			if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		} else if current, _ := os.ReadFile(name); string(current) != text {
			t.Errorf("%s is out of date: run go test -run TestTypedIsCurrent -update", name)
		}
	}
}

func TestRulesNameCodeThatExists(t *testing.T) {
	loaded, err := libraries()
	if err != nil {
		t.Fatal(err)
	}
	for _, pack := range clients() {
		for _, rule := range pack.Client.Rules {
			for _, op := range rule.Ops {
				if library.Operations().Ops[op] == nil {
					t.Errorf("the pack %s names the operation %s, which does not exist", pack.Name, op)
				}
			}
			for _, pattern := range rule.Names {
				one := packs.Rule{Package: rule.Package, Names: []string{pattern}}
				if !slices.ContainsFunc(functionsOf(loaded[rule.Package].Types), func(f [2]string) bool { return matches(one, rule.Package, f[0], f[1]) }) {
					t.Errorf("the pack %s names %s, which %s does not have", pack.Name, pattern, rule.Package)
				}
			}
		}
	}
}

func matches(rule packs.Rule, pkg, typeName, member string) bool {
	matched, _ := rule.Matches(pkg, typeName, member)
	return matched
}

// functionsOf returns the receiver's name and the name of each function, method and interface's method.
func functionsOf(pkg *types.Package) (all [][2]string) {
	for _, name := range pkg.Scope().Names() {
		switch t := pkg.Scope().Lookup(name).Type().(type) {
		case *types.Signature:
			all = append(all, [2]string{"", name})
		case *types.Named:
			methods := t.Methods()
			if iface, ok := t.Underlying().(*types.Interface); ok {
				methods = iface.ExplicitMethods()
			}
			for method := range methods {
				all = append(all, [2]string{name, method.Name()})
			}
		}
	}
	return all
}

func typeExterns(t *testing.T, pattern string) map[string]*spec.Contract {
	const mode = packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedTypesInfo | packages.NeedSyntax
	loaded, err := packages.Load(&packages.Config{Mode: mode}, pattern)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load ", pattern, err)
	}
	pkg := loaded[0]
	parsed, findings := annotations.Parse(pkg.Fset, pkg.Syntax, os.ReadFile)
	typed, more := iospec.Check(pkg.Fset, pkg.Types, pkg.TypesInfo, parsed, spec.World{library.OperationsPath: library.Operations()})
	for _, f := range append(findings, more...) {
		t.Errorf("%s: %s", f.Span, f.Message)
	}
	if t.Failed() {
		t.FailNow()
	}
	return typed.Externs
}

// declaredTypes returns the named types of the packages of a pack.
func declaredTypes(t *testing.T, pack *packs.Pack) (all []*types.Named) {
	loaded, err := libraries()
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range slices.Sorted(maps.Keys(loaded)) {
		pkg := loaded[path]
		if pkg.Module == nil || packs.For(packs.Release{Module: pkg.Module.Path, Version: pkg.Module.Version}) != pack {
			continue
		}
		for _, name := range pkg.Types.Scope().Names() {
			if object, ok := pkg.Types.Scope().Lookup(name).(*types.TypeName); ok && !object.IsAlias() {
				all = append(all, object.Type().(*types.Named))
			}
		}
	}
	return all
}

// describeInterface adds an interface's methods to the callbacks, and the interface itself if the pack speaks of one.
func describeInterface(typed *packs.Typed, client *packs.Client, named *types.Named, iface *types.Interface, declared []*types.Named) {
	var described packs.Interface
	for method := range iface.ExplicitMethods() {
		if !method.Exported() {
			continue
		}
		typed.Callbacks = append(typed.Callbacks, method.Name())
		if typed.Externs[method.FullName()] == nil && !slices.ContainsFunc(client.Rules, func(rule packs.Rule) bool {
			return matches(rule, named.Obj().Pkg().Path(), named.Obj().Name(), method.Name())
		}) {
			continue
		}
		described.Methods = append(described.Methods, method.Name())
		for _, concrete := range declared {
			if concrete.TypeParams() == nil && types.Implements(types.NewPointer(concrete), iface) {
				own, _, _ := types.LookupFieldOrMethod(concrete, true, nil, method.Name())
				if receiver := own.(*types.Func).Signature().Recv().Type(); !types.IsInterface(receiver) {
					described.Receivers = append(described.Receivers, receiver.String())
				}
			}
		}
	}
	if described.Methods != nil {
		slices.Sort(described.Receivers)
		described.Receivers = slices.Compact(described.Receivers)
		name, _, _ := strings.Cut(iface.ExplicitMethod(0).FullName(), ").")
		typed.Interfaces[name[1:]] = described
	}
}

// section prints one declaration to a line, so that a change to one is a small diff.
func section[V any](t *testing.T, title string, decls map[string]V) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(decls)) {
		lines = append(lines, fmt.Sprintf("%q: %s", name, compact(t, decls[name])))
	}
	return fmt.Sprintf("%q: {\n%s\n}", title, strings.Join(lines, ",\n"))
}

// compact returns a value's JSON form, without spans and zero fields.
func compact(t *testing.T, value any) []byte {
	var tree any
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &tree)
	}
	prune(tree)
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err != nil || encoder.Encode(tree) != nil {
		t.Fatal("cannot encode: ", err)
	}
	return bytes.TrimSpace(line.Bytes())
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
