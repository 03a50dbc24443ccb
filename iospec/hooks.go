package iospec

import (
	"go/ast"
	"go/types"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// hooks types the directives above func types, and then those above func fields, whose types may be among them.
func (c *checker) hooks() {
	for _, written := range c.parsed.Hooks {
		if written.Field == nil {
			c.hook(written, written.Type.Name, "")
		}
	}
	for _, written := range c.parsed.Hooks {
		if written.Field != nil {
			for _, name := range written.Field.Names {
				c.hook(written, name, name.Name)
			}
		}
	}
}

func (c *checker) hook(written *syntax.Hook, name *ast.Ident, field string) {
	at, t := c.spanOf(name), c.info.Defs[name].Type()
	signature, ok := t.Underlying().(*types.Signature)
	if !ok {
		first := written.Directives[0]
		c.report(finding.Misplaced, c.span(first.Range), "%s needs a func field or a func type, and %s is a %s", first.Keyword, name.Name, goSpelling(t.Underlying()))
		return
	}
	if named, ok := types.Unalias(t).(*types.Named); ok && field != "" && !c.isFirstContract(spec.HookName(named.Obj(), ""), at) {
		return
	}
	v := signatureEnv(written.File, signature)
	v.stateless = "a hook serves every component"
	contract := c.contract(v, written.Directives)
	contract.Func, contract.Hook, contract.Span = spec.HookName(c.info.Defs[written.Type.Name].(*types.TypeName), field), true, at
	c.out.Contracts[contract.Func] = contract
}

// externHook types the contract of another package's func field or func type.
func (c *checker) externHook(d *syntax.Decl, v *env) {
	owner, target := c.hookTarget(d, v)
	if target == nil {
		return
	}
	at, key := c.span(d.Name.Range), spec.HookName(owner, "")
	if d.Hook == "field" {
		key = spec.HookName(owner, target.Name())
	}
	signature, ok := target.Type().Underlying().(*types.Signature)
	switch {
	case owner.Pkg() == c.pkg:
		c.report(finding.Misplaced, at, "%s belongs to this package; put its directives above it", d.Name.Name)
		return
	case !ok:
		c.report(finding.TypeError, at, "an extern %s is about a func, and %s is a %s", d.Hook, d.Name.Name, goSpelling(target.Type().Underlying()))
		return
	case len(d.Directives) == 0:
		c.report(finding.IllFormed, at, "the extern says nothing; follow it with performs, requires, ensures or modifies")
	}
	c.opened, v = owner.Pkg(), signatureEnv(d.File, signature)
	if !c.adoptSignature(v, d, signature) || !c.isFirstContract(key, at) {
		return
	}
	v.stateless = "an extern serves every component"
	contract := c.contract(v, d.Directives)
	contract.Func, contract.Hook, contract.Trusted, contract.Span = key, true, true, at
	c.out.Externs[key] = contract
}

// hookTarget returns the type that an extern names, and then its field or the type again. It reports why there is none.
func (c *checker) hookTarget(d *syntax.Decl, v *env) (*types.TypeName, types.Object) {
	name := &syntax.Expr{Range: syntax.Range{Pos: d.Package.Pos, End: d.Name.End}, Kind: syntax.Selector, Word: d.Name, Text: d.Package.Name + "." + d.Name.Name}
	name.Args = []*syntax.Expr{{Range: d.Package.Range, Kind: syntax.Name, Word: d.Package, Text: d.Package.Name}}
	if d.Hook == "field" {
		name = d.Receiver.Type
	}
	t := c.receiverType(v, name)
	if t == nil {
		return nil, nil
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		c.fail(finding.TypeError, name, "%s is no type of its own, so it can have no contract", name)
		return nil, nil
	}
	if d.Hook == "type" {
		return named.Obj(), named.Obj()
	}
	if record, ok := named.Underlying().(*types.Struct); ok {
		for field := range record.Fields() {
			if field.Name() == d.Name.Name {
				return named.Obj(), field
			}
		}
	}
	c.unknown(d.Name, func() []string { return fieldNames(named) }, "%s has no field %s", name, d.Name.Name)
	return nil, nil
}
