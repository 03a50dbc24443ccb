// Package host writes, builds and runs the main package of a probe, for the tests that judge its reports.
package host

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A Program is the main package of the probe.
type Program struct {
	imports      map[string]string // names, by path
	funcs, types []string
	constructors []string
	interfaces   map[string]*types.Interface // by their methods
}

// NewProgram returns one that can call nothing yet.
func NewProgram() *Program {
	return &Program{imports: map[string]string{"reflect": "reflect"}, interfaces: map[string]*types.Interface{}}
}

// IsImportable reports whether any package may import one.
func IsImportable(path string) bool {
	return !strings.Contains("/"+path+"/", "/internal/") && !strings.HasPrefix(path, "vendor/")
}

// AddConstructor adds a function that may make arguments.
func (p *Program) AddConstructor(fn *types.Func) {
	p.AddFunc(fn)
	p.constructors = append(p.constructors, fn.FullName())
}

func (p *Program) qualify(pkg *types.Package) string {
	if p.imports[pkg.Path()] == "" {
		p.imports[pkg.Path()] = strings.NewReplacer("/", "_", ".", "_", "-", "_").Replace(pkg.Path())
	}
	return p.imports[pkg.Path()]
}

// AddFunc lets the probe call a function.
func (p *Program) AddFunc(fn *types.Func) {
	if IsImportable(fn.Pkg().Path()) && fn.Signature().TypeParams() == nil {
		p.funcs = append(p.funcs, fmt.Sprintf("%q: %s.%s,\n", fn.FullName(), p.qualify(fn.Pkg()), fn.Name()))
	}
}

// AddType lets the probe call the methods of a type.
func (p *Program) AddType(name *types.TypeName) {
	if isNameable(name.Type()) {
		p.types = append(p.types, fmt.Sprintf("reflect.TypeFor[%s](),\n", types.TypeString(name.Type(), p.qualify)))
	}
}

// AddInterfaces collects those that a package mentions, which include the ones that it only asserts to.
func (p *Program) AddInterfaces(info *types.Info) {
	for _, expression := range info.Types {
		if iface, ok := expression.Type.Underlying().(*types.Interface); ok && expression.IsType() && iface.NumMethods() > 0 && isNameable(iface) {
			p.interfaces[strings.Join(spyMethods(iface, nil), "")] = iface
		}
	}
}

// isNameable reports whether another package can spell the type.
func isNameable(t types.Type) bool {
	switch t := t.(type) {
	case *types.Alias:
		return t.Obj().Pkg() == nil || t.Obj().Exported() && IsImportable(t.Obj().Pkg().Path())
	case *types.Named:
		return t.Obj().Pkg() == nil || t.Obj().Exported() && IsImportable(t.Obj().Pkg().Path()) && t.TypeParams() == nil
	case *types.Interface:
		return t.IsMethodSet() && !slices.ContainsFunc(slices.Collect(t.Methods()), func(m *types.Func) bool { return !m.Exported() || !isNameable(m.Type()) })
	case *types.Signature:
		vars := slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables()))
		return !slices.ContainsFunc(vars, func(v *types.Var) bool { return !isNameable(v.Type()) })
	case *types.TypeParam:
		return false
	case *types.Map:
		return isNameable(t.Key()) && isNameable(t.Elem())
	case interface{ Elem() types.Type }:
		return isNameable(t.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool { return !isNameable(field.Type()) })
	}
	return true
}

// spyMethods returns the declarations of an interface's methods, from their names on.
func spyMethods(iface *types.Interface, qualify types.Qualifier) (methods []string) {
	for method := range iface.Methods() {
		var params, args, results, pointers []string
		signature := method.Signature()
		for i := range signature.Params().Len() {
			typ := types.TypeString(signature.Params().At(i).Type(), qualify)
			if signature.Variadic() && i == signature.Params().Len()-1 {
				typ = "..." + typ[len("[]"):]
			}
			params, args = append(params, fmt.Sprintf("a%d %s", i, typ)), append(args, fmt.Sprint("a", i))
		}
		for i := range signature.Results().Len() {
			results = append(results, fmt.Sprintf("r%d %s", i, types.TypeString(signature.Results().At(i).Type(), qualify)))
			pointers = append(pointers, fmt.Sprint("&r", i))
		}
		methods = append(methods, fmt.Sprintf("%s(%s) (%s) { x.spy.Call(%[1]q, []any{%[4]s}, %s); return }\n", method.Name(),
			strings.Join(params, ", "), strings.Join(results, ", "), strings.Join(args, ", "), strings.Join(pointers, ", ")))
	}
	return methods
}

// source declares two spies for each interface. The second also has the method of each interface that has only one.
func (p *Program) source() string {
	var decls, spies strings.Builder
	optional := map[string]string{}
	for i, key := range slices.Sorted(maps.Keys(p.interfaces)) {
		iface := p.interfaces[key]
		fmt.Fprintf(&decls, "type spy%d struct{ spy *stdprobe.Spy }\n", i)
		fmt.Fprintf(&spies, "func(s *stdprobe.Spy) any { return &spy%d{s} },\n", i)
		for _, method := range spyMethods(iface, p.qualify) {
			fmt.Fprintf(&decls, "func (x *spy%d) %s", i, method)
			if iface.NumMethods() == 1 {
				optional[iface.Method(0).Name()] = method
			}
		}
		if iface.NumMethods() > 1 {
			fmt.Fprintf(&decls, "type rich%d struct{ spy%[1]d; deeper }\n", i)
			fmt.Fprintf(&spies, "func(s *stdprobe.Spy) any { return &rich%d{spy%[1]d{s}, deeper{optional{s}}} },\n", i)
		}
	}
	decls.WriteString("type deeper struct{ optional }\ntype optional struct{ spy *stdprobe.Spy }\n")
	for _, name := range slices.Sorted(maps.Keys(optional)) {
		decls.WriteString("func (x *optional) " + optional[name])
	}
	text := "package main\nimport \"github.com/iglooverify/iglooverify/internal/testing/stdprobe\"\n"
	for _, path := range slices.Sorted(maps.Keys(p.imports)) {
		text += fmt.Sprintf("import %s %q\n", p.imports[path], path)
	}
	return text + fmt.Sprintf("%sfunc main() { stdprobe.Main(stdprobe.Catalog{\nFuncs: map[string]any{\n%s},\nTypes: []reflect.Type{\n%s},\nSpies: []func(*stdprobe.Spy) any{\n%s},\n}) }\n",
		&decls, strings.Join(slices.Compact(slices.Sorted(slices.Values(p.funcs))), ""), strings.Join(slices.Compact(p.types), ""), &spies)
}
