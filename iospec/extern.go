package iospec

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (c *checker) extern(d *syntax.Decl, v *env) {
	defer func() { c.opened = nil }()
	if d.Hook != "" {
		c.externHook(d, v)
		return
	}
	fn, v := c.annotatedFromOutside(d, v, "performs, requires, ensures, modifies or nopanic")
	if fn == nil {
		return
	}
	v.stateless = "an extern serves every component"
	contract := c.contract(v, d.Directives)
	contract.Func, contract.Trusted, contract.Span = fn.Origin().FullName(), true, c.span(d.Name.Range)
	c.out.Externs[contract.Func] = contract
}

// annotatedFromOutside returns the function that an extern or a prove names, and the scope of its lines, or nil.
func (c *checker) annotatedFromOutside(d *syntax.Decl, v *env, lines advice) (*types.Func, *env) {
	fn := c.externTarget(d, v)
	if fn == nil {
		return nil, nil
	}
	at, key := c.span(d.Name.Range), fn.Origin().FullName()
	if fn.Pkg() == c.pkg {
		c.report(finding.Misplaced, at, "%s belongs to this package; put its directives above it", d.Name.Name)
		return nil, nil
	}
	c.opened, v = fn.Pkg(), funcEnv(d.File, fn)
	if !c.adoptSignature(v, d, fn.Signature()) {
		return nil, nil
	}
	if len(d.Directives) == 0 {
		c.report(finding.IllFormed, at, "the %s says nothing; follow it with %s", d.Keyword, lines)
	}
	c.isFirstContract(key, at)
	return fn, v
}

// isFirstContract reports an error, and false, if there is a contract of some name already.
func (c *checker) isFirstContract(key string, at source.Span) bool {
	for _, pkg := range c.world.Sorted() {
		for _, other := range []*spec.Contract{pkg.Contracts[key], pkg.Externs[key]} {
			if other != nil && (pkg.Path != spec.BuiltinPath || pkg == c.out) {
				f := c.report(finding.IllFormed, at, "%s has a contract already, and a function can have only one", key)
				f.Notes = []finding.Note{{Span: other.Span, Text: "the other contract"}}
				return false
			}
		}
	}
	return true
}

// externTarget finds the function or method that an extern names, or reports why there is none.
func (c *checker) externTarget(d *syntax.Decl, v *env) *types.Func {
	if d.Receiver != nil {
		return c.externMethod(d, v)
	}
	pkg := c.imported(d.File, d.Package.Name)
	if pkg == nil {
		c.unknownPackage(d.File, d.Package)
		return nil
	}
	c.opened = pkg
	n := namespace{scopes: []*types.Scope{pkg.Scope()}}
	fn, ok := c.goObject(n, d.Name.Name).(*types.Func)
	if _, isVariable := c.goObject(n, d.Name.Name).(*types.Var); isVariable {
		c.report(finding.UnknownName, c.span(d.Name.Range), "%s.%s is a variable, which can have no contract; name the function that it holds, or one that calls it", d.Package.Name, d.Name.Name)
	} else if !ok {
		c.unknown(d.Name, func() []string { return goNames[*types.Func](c, n) }, "package %s has no function %s", d.Package.Name, d.Name.Name)
	}
	return fn
}

func (c *checker) externMethod(d *syntax.Decl, v *env) *types.Func {
	base := d.Receiver.Type
	if base.Kind == syntax.PointerType {
		base = base.Args[0]
	}
	if base.Kind == syntax.Index {
		base = base.Args[0]
	}
	if base.Kind != syntax.Name && base.Kind != syntax.Selector {
		c.fail(finding.TypeError, base, "a receiver is a named type, or a pointer to one")
		return nil
	}
	receiver := c.receiverType(v, base)
	if receiver == nil {
		return nil
	}
	from := c.pkg
	if named, ok := types.Unalias(receiver).(*types.Named); ok && named.Obj().Pkg() != nil {
		from = named.Obj().Pkg()
	}
	obj, _, _ := types.LookupFieldOrMethod(receiver, true, from, d.Name.Name)
	fn, ok := obj.(*types.Func)
	if !ok {
		c.unknown(d.Name, func() []string { return methodNames(receiver) }, "%s has no method %s", base, d.Name.Name)
		return nil
	}
	// A promoted method is shared by every type that embeds its owner, and so would the contract be.
	declared := fn.Signature().Recv().Type()
	if d.Receiver.Type.Kind == syntax.PointerType {
		receiver = types.NewPointer(receiver)
	}
	if withoutTypeArgs(declared) != withoutTypeArgs(receiver) {
		f := c.report(finding.TypeError, c.span(d.Receiver.Type.Range), "%s is declared with the receiver %s; name that, and the contract holds wherever the method is called",
			d.Name.Name, goSpelling(declared))
		f.Fix = &finding.Fix{Span: f.Span, NewText: goSpelling(declared)}
		return nil
	}
	return fn
}

// receiverType also finds a type that is not exported, since exported methods may be promoted from one.
func (c *checker) receiverType(v *env, name *syntax.Expr) types.Type {
	if n, ok := c.namespaceOf(v.file, name); ok && n.prefix != "" && len(n.scopes) > 0 {
		if obj, ok := n.scopes[0].Lookup(name.Word.Name).(*types.TypeName); ok {
			return obj.Type()
		}
	}
	return c.goTypeName(v, name)
}

func withoutTypeArgs(t types.Type) string {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return "*" + withoutTypeArgs(pointer.Elem())
	}
	name, _, _ := strings.Cut(string(spec.GoTypeName(t)), "[")
	return name
}

func methodNames(t types.Type) (names []string) {
	if !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for method := range types.NewMethodSet(t).Methods() {
		names = append(names, method.Obj().Name())
	}
	return names
}

func goSpelling(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

// adoptSignature checks the written signature against the real one, and gives v the written names.
func (c *checker) adoptSignature(v *env, d *syntax.Decl, signature *types.Signature) bool {
	params := d.Params
	if signature.Recv() != nil {
		params = slices.Concat([]syntax.Field{*d.Receiver}, params)
	}
	matches := len(params) == len(v.params) && len(d.Results) == len(v.results)
	for i := 0; matches && i < len(d.Params); i++ {
		matches = c.spells(v, d.Params[i].Type.Text, signature.Params().At(i).Type(), signature.Variadic() && i == len(d.Params)-1)
	}
	for i := 0; matches && i < len(d.Results); i++ {
		matches = c.spells(v, d.Results[i].Type.Text, signature.Results().At(i).Type(), false)
	}
	if !matches {
		real := advice(d.Name.Name + strings.TrimPrefix(goSpelling(signature), "func"))
		c.report(finding.TypeError, c.span(d.Name.Range), "the signature differs from the real one, %s", real)
		return false
	}
	names := nameSet{}
	for i, field := range slices.Concat(params, d.Results) {
		if field.Name != "" {
			c.declareOnce(names, field.Ident)
		}
		if i < len(params) {
			v.params[i].name = field.Name
		} else {
			v.results[i-len(params)].name = field.Name
		}
	}
	return true
}

var wordOrSpace = regexp.MustCompile(`\s+|\w+`)

// spells reports whether text means the type t. It may use packages that the file does not import, and type parameters.
func (c *checker) spells(v *env, text string, t types.Type, variadic bool) bool {
	text, dots := strings.CutPrefix(text, "...")
	if dots != variadic {
		return false
	}
	if variadic {
		t = t.(*types.Slice).Elem()
	}
	if value, err := types.Eval(c.fset, c.pkg, v.file.Package, text); err == nil && value.IsType() && types.Identical(value.Type, t) {
		return true
	}
	normal := func(text string) string {
		return wordOrSpace.ReplaceAllStringFunc(text, func(word string) string {
			if obj, ok := types.Universe.Lookup(word).(*types.TypeName); ok {
				return string(spec.GoTypeName(obj.Type()))
			}
			return strings.TrimSpace(word)
		})
	}
	if n, name, ok := strings.Cut(text, "."); ok { // through a blank import, and perhaps an alias
		if pkg := c.imported(v.file, n); pkg != nil {
			if obj, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && types.Identical(obj.Type(), t) {
				return true
			}
		}
	}
	// A signature may be copied from its own package, where that package's name is left out.
	local := types.TypeString(t, func(pkg *types.Package) string {
		if pkg == c.opened {
			return ""
		}
		return pkg.Name()
	})
	return normal(text) == normal(local) || normal(text) == normal(goSpelling(t)) || normal(text) == normal(goSpelling(types.Unalias(t)))
}
