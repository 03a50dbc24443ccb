package iospec

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (c *checker) quiet(d *syntax.Decl, _ *env) {
	for _, name := range d.Quiet {
		if quiet, ok := c.quietTarget(d.File, name); ok {
			quiet.Span = c.span(syntax.Range{Pos: name[0].Pos, End: name[len(name)-1].End})
			c.out.Quiet = append(c.out.Quiet, quiet)
		}
	}
}

// quietTarget resolves one dotted name, or reports why it names nothing.
func (c *checker) quietTarget(file *ast.File, name []syntax.Ident) (spec.Quiet, bool) {
	n, others := namespace{scopes: []*types.Scope{c.pkg.Scope()}}, c.packageNames(file)
	if pkg := c.imported(file, name[0].Name); pkg != nil && c.pkg.Scope().Lookup(name[0].Name) == nil {
		if len(name) == 1 {
			return spec.Quiet{Package: pkg.Path()}, true
		}
		n, others, name = namespace{scopes: []*types.Scope{pkg.Scope()}, prefix: name[0].Name + "."}, nil, name[1:]
	}
	switch obj := c.goObject(n, name[0].Name).(type) {
	case *types.Func:
		return spec.Quiet{Package: obj.Pkg().Path(), Member: obj.Name()}, c.endsAt(name)
	case *types.TypeName:
		return c.quietInType(obj, name)
	case nil:
		candidates := func() []string {
			return slices.Concat(goNames[*types.Func](c, n), goNames[*types.TypeName](c, n), others)
		}
		if n.prefix == "" {
			c.unknown(name[0], candidates, "%s is no imported package, type or function (a blank import will do)", name[0].Name)
		} else {
			c.unknown(name[0], candidates, "there is no type or function %s", n.prefix+name[0].Name)
		}
	default:
		c.report(finding.TypeError, c.span(name[0].Range), "%s is a value; quiet takes a package, a type, a function or a func field", name[0].Name)
	}
	return spec.Quiet{}, false
}

// quietInType resolves a type, or one of its members.
func (c *checker) quietInType(obj *types.TypeName, name []syntax.Ident) (spec.Quiet, bool) {
	var methods, fields []string
	named, _ := types.Unalias(obj.Type()).(*types.Named)
	if named != nil && named.Obj().Pkg() != nil {
		methods, fields = membersOf(named)
	}
	switch {
	case len(name) == 1 && (len(methods) > 0 || named != nil && isFunc(named)):
		return spec.Quiet{Package: named.Obj().Pkg().Path(), Type: named.Obj().Name()}, true
	case len(name) == 1:
		c.report(finding.TypeError, c.span(name[0].Range), "%s has no method; name one of its func fields", obj.Name())
	case slices.Contains(methods, name[1].Name) || slices.Contains(fields, name[1].Name):
		return spec.Quiet{Package: named.Obj().Pkg().Path(), Type: named.Obj().Name(), Member: name[1].Name}, c.endsAt(name[1:])
	default:
		c.unknown(name[1], func() []string { return slices.Concat(methods, fields) }, "%s has no method or func field %s", obj.Name(), name[1].Name)
	}
	return spec.Quiet{}, false
}

// endsAt reports whether nothing follows the first part of a name, which has no members.
func (c *checker) endsAt(name []syntax.Ident) bool {
	if len(name) > 1 {
		c.report(finding.UnknownName, c.span(name[1].Range), "%s is a function, and has no %s", name[0].Name, name[1].Name)
	}
	return len(name) == 1
}

// membersOf returns the methods of a type, promoted ones too, and its own func fields.
func membersOf(named *types.Named) (methods, funcFields []string) {
	for _, selection := range typeutil.IntuitiveMethodSet(named, nil) {
		methods = append(methods, selection.Obj().Name())
	}
	if record, ok := named.Underlying().(*types.Struct); ok {
		for field := range record.Fields() {
			if isFunc(field.Type()) {
				funcFields = append(funcFields, field.Name())
			}
		}
	}
	return methods, funcFields
}

func isFunc(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}
