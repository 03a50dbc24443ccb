package iospec

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A namespace is what a plain or a qualified name is looked up in.
type namespace struct {
	specs  []*spec.Package
	scopes []*types.Scope
	prefix string // "" or "pkg."
}

// imports yields what a file imports under each name. A blank import counts under the package's own.
func (c *checker) imports(file *ast.File) func(yield func(string, *types.Package) bool) {
	return func(yield func(string, *types.Package) bool) {
		for _, blank := range []bool{false, true} {
			for _, line := range file.Imports {
				obj := c.info.PkgNameOf(line)
				if obj == nil || (obj.Name() == "_") != blank {
					continue
				}
				name := obj.Name()
				if blank {
					name = obj.Imported().Name()
				}
				if !yield(name, obj.Imported()) {
					return
				}
			}
		}
	}
}

// imported finds a package by name in the file's imports, or else in those of the other files if they agree.
func (c *checker) imported(file *ast.File, name string) (found *types.Package) {
	for importName, pkg := range c.imports(file) {
		if importName == name {
			return pkg
		}
	}
	if name == spec.BuiltinPath && c.world[spec.BuiltinPath] != nil {
		return nil
	}
	for _, other := range c.parsed.Files {
		for importName, pkg := range c.imports(other) {
			if importName == name {
				if found != nil && found != pkg {
					return nil
				}
				found = pkg
			}
		}
	}
	return found
}

func (c *checker) packageNames(file *ast.File) []string {
	names := []string{spec.BuiltinPath}
	for name := range c.imports(file) {
		names = append(names, name)
	}
	return names
}

func (n *namespace) add(world spec.World, pkg *types.Package) {
	n.scopes = append(n.scopes, pkg.Scope())
	if declared := world[pkg.Path()]; declared != nil {
		n.specs = append(n.specs, declared)
	}
}

// plain returns the namespace of a file's unqualified names.
func (c *checker) plain(file *ast.File) (n namespace) {
	n.add(c.world, c.pkg)
	for name, pkg := range c.imports(file) {
		if name == "." {
			n.add(c.world, pkg)
		}
	}
	n.scopes = append(n.scopes, types.Universe)
	return n
}

// namespaceOf returns the namespace that a Name or a Selector is to be looked up in.
func (c *checker) namespaceOf(file *ast.File, e *syntax.Expr) (n namespace, ok bool) {
	if e.Kind == syntax.Name {
		return c.plain(file), true
	}
	if e.Kind != syntax.Selector || e.Args[0].Kind != syntax.Name {
		return n, false
	}
	qualifier := e.Args[0].Word.Name
	n.prefix = qualifier + "."
	if qualifier == "go" {
		n.scopes = c.plain(file).scopes
	} else if pkg := c.imported(file, qualifier); pkg != nil {
		n.add(c.world, pkg)
	} else if qualifier != spec.BuiltinPath {
		return n, false
	} else if builtin := c.world[spec.BuiltinPath]; builtin != nil {
		n.specs = append(n.specs, builtin)
	}
	return n, true
}

// needNamespace is namespaceOf where the qualifier can only be a package.
func (c *checker) needNamespace(file *ast.File, e *syntax.Expr) (namespace, bool) {
	n, ok := c.namespaceOf(file, e)
	if !ok {
		c.unknownPackage(file, e.Args[0].Word)
	}
	return n, ok
}

func (c *checker) unknownPackage(file *ast.File, name syntax.Ident) {
	c.unknown(name, func() []string { return c.packageNames(file) }, "package %s is not imported (a blank import will do)", name.Name)
}

// find looks a name up in one table of each specification.
func find[T any](n namespace, name string, table func(*spec.Package) map[spec.Name]*T) *T {
	for _, pkg := range n.specs {
		if found := table(pkg)[spec.Qualify(pkg.Path, name)]; found != nil {
			return found
		}
	}
	return nil
}

func namesIn[T any](n namespace, table func(*spec.Package) map[spec.Name]*T) (names []string) {
	for _, pkg := range n.specs {
		for name := range table(pkg) {
			names = append(names, name.Short())
		}
	}
	return names
}

func ops(p *spec.Package) map[spec.Name]*spec.Operation        { return p.Ops }
func components(p *spec.Package) map[spec.Name]*spec.Component { return p.Components }
func preds(p *spec.Package) map[spec.Name]*spec.Pred           { return p.Preds }
func funcs(p *spec.Package) map[spec.Name]*spec.Func           { return p.Funcs }
func typeNames(p *spec.Package) map[spec.Name]*spec.Type       { return p.Types }

// A variant is one alternative of a sum type.
type variant struct {
	sum   *spec.SumType
	index int
}

func (c *checker) variantsOf(pkg *spec.Package) map[string]variant {
	if c.variants[pkg.Path] == nil {
		c.variants[pkg.Path] = map[string]variant{}
		for _, sum := range pkg.Sums {
			for i, v := range sum.Variants {
				c.variants[pkg.Path][v.Name] = variant{sum, i}
			}
		}
	}
	return c.variants[pkg.Path]
}

func (c *checker) findVariant(n namespace, name string) (variant, bool) {
	for _, pkg := range n.specs {
		if v, ok := c.variantsOf(pkg)[name]; ok {
			return v, true
		}
	}
	return variant{}, false
}

func (c *checker) variantNames(n namespace) (names []string) {
	for _, pkg := range n.specs {
		names = slices.AppendSeq(names, maps.Keys(c.variantsOf(pkg)))
	}
	return names
}

func (c *checker) visible(obj types.Object) bool {
	return obj != nil && (obj.Pkg() == nil || obj.Pkg() == c.pkg || obj.Pkg() == c.opened || token.IsExported(obj.Name()))
}

func (c *checker) goObject(n namespace, name string) types.Object {
	for _, scope := range n.scopes {
		if obj := scope.Lookup(name); c.visible(obj) {
			return obj
		}
	}
	return nil
}

// goNames lists the Go declarations of one kind, as candidates for a suggestion.
func goNames[T types.Object](c *checker, n namespace) (names []string) {
	for _, scope := range n.scopes {
		for _, name := range scope.Names() {
			if obj, ok := scope.Lookup(name).(T); ok && c.visible(obj) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (c *checker) isBroken(n namespace, name string) bool { return n.prefix == "" && c.broken[name] }

// describe says what a name is declared as, or "".
func (c *checker) describe(n namespace, name string) string {
	_, isVariant := c.findVariant(n, name)
	switch {
	case find(n, name, ops) != nil:
		return "an operation"
	case find(n, name, components) != nil:
		return "a component"
	case find(n, name, systems) != nil:
		return "a system"
	case find(n, name, preds) != nil:
		return "a pred"
	case find(n, name, funcs) != nil:
		return "a func"
	case isVariant:
		return "a variant"
	case find(n, name, typeNames) != nil:
		return "a type"
	}
	return ""
}

// opOrComponent resolves a name where only an operation, or only a component, or only either can stand.
func (c *checker) opOrComponent(file *ast.File, e *syntax.Expr, wantOp, wantComponent bool) (*spec.Operation, *spec.Component) {
	n, ok := c.needNamespace(file, e)
	if !ok || c.isBroken(n, e.Word.Name) {
		return nil, nil
	}
	if op := find(n, e.Word.Name, ops); op != nil && wantOp {
		return op, nil
	}
	if component := find(n, e.Word.Name, components); component != nil && wantComponent {
		return nil, component
	}
	what, article := "component", "a"
	if wantOp {
		what, article = "operation", "an"
	}
	if is := c.describe(n, e.Word.Name); is != "" {
		c.fail(finding.TypeError, e, "%s is %s, not %s %s", e, is, article, what)
		return nil, nil
	}
	c.unknown(e.Word, func() (names []string) {
		if wantOp {
			names = namesIn(n, ops)
		}
		if wantComponent {
			names = append(names, namesIn(n, components)...)
		}
		return names
	}, "unknown %s %s", what, e)
	c.suggestQualifier(file, e)
	return nil, nil
}

// suggestQualifier improves the last error, if the name is one that an imported package declares.
func (c *checker) suggestQualifier(file *ast.File, e *syntax.Expr) {
	last := &c.findings[len(c.findings)-1]
	if e.Kind != syntax.Name || last.Fix != nil {
		return
	}
	for _, qualifier := range c.packageNames(file) {
		selector := &syntax.Expr{Kind: syntax.Selector, Args: []*syntax.Expr{{Kind: syntax.Name, Word: syntax.Ident{Name: qualifier}}}}
		if n, ok := c.namespaceOf(file, selector); ok && c.describe(n, e.Word.Name) != "" {
			last.Fix = &finding.Fix{Span: last.Span, NewText: n.prefix + e.Word.Name}
			last.Message += "; did you mean " + last.Fix.NewText + "?"
			return
		}
	}
}
