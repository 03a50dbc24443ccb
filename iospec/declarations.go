package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// declarations checks the blocks. Each pass needs only what the passes before it have finished.
func (c *checker) declarations() {
	decls := c.declareNames()
	each := func(keyword string, check func(*syntax.Decl, *env)) {
		for _, d := range decls {
			if d.Keyword == keyword {
				check(d, &env{file: d.File})
			}
		}
	}
	each("type", c.typeDecl)
	c.checkZeroValues(decls)
	each("op", c.opSignature)
	each("component", func(d *syntax.Decl, v *env) {
		name := c.qualify(d.Name.Name)
		c.out.Components[name] = &spec.Component{Name: name, Params: c.dataVars(v, d.Params), Span: c.span(d.Name.Range)}
		c.partial[name] = d.Partial
	})
	each("pred", func(d *syntax.Decl, v *env) {
		name := c.qualify(d.Name.Name)
		c.out.Preds[name] = &spec.Pred{Name: name, Params: c.vars(v, d.Params), Span: c.span(d.Name.Range)}
	})
	each("func", func(d *syntax.Decl, v *env) {
		name := c.qualify(d.Name.Name)
		c.out.Funcs[name] = &spec.Func{Name: name, Params: c.vars(v, d.Params), Result: c.typ(v, d.Type), Span: c.span(d.Name.Range)}
	})

	each("pred", func(d *syntax.Decl, v *env) {
		pred := c.out.Preds[c.qualify(d.Name.Name)]
		pred.Body = c.conjunct(v.with(pred.Params...), d.Body)
	})
	c.classifyPreds()
	each("func", func(d *syntax.Decl, v *env) {
		if f := c.out.Funcs[c.qualify(d.Name.Name)]; d.Body != nil {
			f.Body = c.value(v.with(f.Params...), d.Body, f.Result)
		}
	})
	c.checkRecursion()
	each("op", func(d *syntax.Decl, v *env) {
		if op := c.out.Ops[c.qualify(d.Name.Name)]; d.Body != nil {
			op.Where = c.value(v.with(op.Outputs...).with(op.Inputs...), d.Body, boolType)
		}
	})
	each("component", c.component)
	c.systems(decls)
	for _, d := range decls {
		if d.Keyword == "axiom" || d.Keyword == "lemma" {
			c.claim(d, &env{file: d.File})
		}
	}
	each("extern", c.extern)
	each("prove", c.prove)
	each("quiet", c.quiet)
	each("unverified", c.unverified)
}

// declareNames returns the declarations that parsed and whose names are free.
// Variants have a namespace of their own, shared with preds and funcs: a message may be called as its operation is.
func (c *checker) declareNames() (decls []*syntax.Decl) {
	names, callable, claims := nameSet{}, nameSet{}, nameSet{}
	for _, d := range c.parsed.Decls {
		isClaim := d.Keyword == "axiom" || d.Keyword == "lemma"
		switch {
		case d.Broken:
			if !isClaim && d.Keyword != "extern" && d.Keyword != "prove" {
				c.broken[d.Name.Name] = true
			}
			for _, v := range d.Variants {
				c.broken[v.Name] = true
			}
			continue
		case isClaim:
			if d.Name.Name != "" {
				c.declareOnce(claims, d.Name)
			}
		case d.Keyword == "extern" || d.Keyword == "prove" || d.Keyword == "quiet" || d.Keyword == "unverified":
		case d.Keyword == "type" && (basicTypes[d.Name.Name] != nil || collectionKinds[d.Name.Name] != 0 || d.Name.Name == "dict"):
			c.report(finding.IllFormed, c.span(d.Name.Range), "%s is a built-in type; choose another name", d.Name.Name)
			continue
		case !c.declareOnce(names, d.Name),
			(d.Keyword == "pred" || d.Keyword == "func") && !c.declareOnce(callable, d.Name):
			continue
		case d.Keyword == "type":
			c.declareType(d, callable)
		}
		decls = append(decls, d)
	}
	return decls
}

func (c *checker) declareType(d *syntax.Decl, callable nameSet) {
	c.typeDecls[d.Name.Name] = d
	if d.Variants == nil {
		return
	}
	sum := &spec.SumType{Name: c.qualify(d.Name.Name)}
	c.out.Sums[sum.Name], c.out.Types[sum.Name] = sum, &spec.Type{Kind: spec.Sum, Name: sum.Name}
	for i, v := range d.Variants {
		sum.Variants = append(sum.Variants, spec.Variant{Name: v.Name})
		if c.declareOnce(callable, v.Ident) {
			c.variantsOf(c.out)[v.Name] = variant{sum, i}
		}
	}
}

func (c *checker) typeDecl(d *syntax.Decl, v *env) {
	if d.Variants == nil {
		c.ownType(d.Name)
		return
	}
	sum := c.out.Sums[c.qualify(d.Name.Name)]
	fieldTypes := map[string]*spec.Type{}
	for i, written := range d.Variants {
		sum.Variants[i].Fields = c.vars(v, written.Fields)
		for j, field := range sum.Variants[i].Fields {
			if earlier := fieldTypes[field.Name]; earlier != nil && !agree(earlier, field.Type) && field.Name != "_" {
				c.report(finding.TypeError, c.span(written.Fields[j].Range),
					"field %s has type %s here and %s in an earlier variant; rename one of them", field.Name, field.Type, earlier)
			}
			fieldTypes[field.Name] = field.Type
		}
	}
}

// checkZeroValues refuses a sum type whose zero value, its first variant, would have no end.
func (c *checker) checkZeroValues(decls []*syntax.Decl) {
	holds := references{}
	var add func(from spec.Name, fields []spec.Var)
	add = func(from spec.Name, fields []spec.Var) {
		for _, field := range fields {
			if field.Type.Kind == spec.Sum {
				holds[from] = append(holds[from], field.Type.Name)
			}
			add(from, field.Type.Fields)
		}
	}
	for name, sum := range c.out.Sums {
		add(name, sum.Variants[0].Fields)
	}
	cycles := holds.cycles()
	for _, d := range decls {
		if d.Variants != nil && cycles[c.qualify(d.Name.Name)] != 0 {
			c.report(finding.IllFormed, c.span(d.Variants[0].Range),
				"the first variant of %s is its zero value, so it cannot contain a %[1]s; put another variant first", d.Name.Name)
		}
	}
}

func (c *checker) opSignature(d *syntax.Decl, v *env) {
	name := c.qualify(d.Name.Name)
	vars := c.dataVars(v, slices.Concat(d.Params, d.Results))
	c.out.Ops[name] = &spec.Operation{
		Name: name, Ghost: d.Ghost, Span: c.span(d.Name.Range),
		Outputs: slices.Clip(vars[:len(d.Params)]), Inputs: vars[len(d.Params):],
	}
}

// dataVars is vars for operations and components, which know nothing of places.
func (c *checker) dataVars(v *env, fields []syntax.Field) []spec.Var {
	vars := c.vars(v, fields)
	for i := range vars {
		c.refusePlace(fields[i].Ident, vars[i].Type)
	}
	return vars
}

func (c *checker) refusePlace(name syntax.Ident, t *spec.Type) {
	if t.Kind == spec.Place {
		c.report(finding.TypeError, c.span(name.Range), "%s cannot be a place: operations and components get their places by themselves", name.Name)
	}
}

func (c *checker) claim(d *syntax.Decl, v *env) {
	body := c.quantified(v, d.Params, d.Body)
	c.out.Claims = append(c.out.Claims, &spec.Claim{Name: d.Name.Name, Axiom: d.Keyword == "axiom", Body: body, Span: c.span(d.Range)})
}

// quantified types a condition that holds for all values of its parameters.
func (c *checker) quantified(v *env, fields []syntax.Field, e *syntax.Expr) *spec.Expr {
	params := c.vars(v, fields)
	body := c.value(v.with(params...), e, boolType)
	if len(params) > 0 {
		body = c.node(e, spec.Forall, boolType, body)
		body.Vars = params
	}
	return body
}
