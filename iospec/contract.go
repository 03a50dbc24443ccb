package iospec

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// contracts types the directives above each function and interface method.
func (c *checker) contracts() {
	for _, written := range c.parsed.Contracts {
		c.noteUsed(written.File, written.Directives)
	}
	for _, written := range c.parsed.Literals {
		c.noteUsed(written.Place.File(), written.Directives)
	}
	for _, written := range c.parsed.Types {
		c.noteUsed(written.File, written.Directives)
	}
	for _, written := range c.parsed.Locks {
		c.noteUsed(written.Place.File(), written.Directives)
	}
	for _, written := range c.parsed.Contracts {
		fn, ok := c.info.Defs[written.Name].(*types.Func)
		if !ok {
			c.report(finding.Misplaced, c.spanOf(written.Name), "%s is not a function that can have a contract", written.Name.Name)
			continue
		}
		v := funcEnv(written.File, fn)
		v.scope, v.pos = c.info.Scopes[written.Type], written.Type.End()
		contract := c.contract(v, written.Directives)
		contract.Func, contract.Span = fn.FullName(), c.spanOf(written.Name)
		if contract.Trusted {
			contract.AsInBody, contract.Described = c.asInBody(c.usedBy(written), v.params, contract)
		}
		c.out.Contracts[contract.Func] = contract
		c.bodyEnvs[written.Name.Pos()] = *v
	}
}

func (c *checker) spanOf(node ast.Node) source.Span { return source.Of(c.fset, node.Pos(), node.End()) }

func isRole(d *syntax.Directive) bool { return d.Keyword == "implements" || d.Keyword == "within" }

// noteUsed adds the components that the directives name to c.used, which componentWith consults.
func (c *checker) noteUsed(file *ast.File, directives []*syntax.Directive) {
	for _, d := range directives {
		if isRole(d) && !d.Broken {
			n, _ := c.namespaceOf(file, d.Target)
			if component := find(n, d.Target.Word.Name, components); component != nil && !slices.Contains(c.used, component.Name) {
				c.used = append(c.used, component.Name)
			}
		}
	}
}

// funcEnv returns the scope of a function's directives.
func funcEnv(file *ast.File, fn *types.Func) *env { return signatureEnv(file, fn.Signature()) }

func signatureEnv(file *ast.File, signature *types.Signature) *env {
	v := &env{file: file}
	if receiver := signature.Recv(); receiver != nil {
		v.params = append(v.params, goVar{receiver.Name(), receiver})
	}
	for param := range signature.Params().Variables() {
		v.params = append(v.params, goVar{param.Name(), param})
	}
	for result := range signature.Results().Variables() {
		v.results = append(v.results, goVar{result.Name(), result})
	}
	return v
}

// contract types a function's directives, in whatever order they stand. It leaves in v what the body may use.
func (c *checker) contract(v *env, directives []*syntax.Directive) *spec.Contract {
	directives = c.compatible(v, directives)
	has := func(keywords ...string) bool {
		return slices.ContainsFunc(directives, func(d *syntax.Directive) bool { return slices.Contains(keywords, d.Keyword) })
	}
	contract := &spec.Contract{Entry: has("entry", "implements"), Trusted: has("trusted", "performs"), NoPanic: has("nopanic")}
	contract.Roles = c.roles(v, directives)
	contract.Observe = c.observe(directives, contract.Roles)
	if has("unverified") {
		contract.Trusted, contract.Unverified = true, directives[0].Reason
	}
	if has("entry") && len(v.roles) == 0 {
		v.stateless = "the entry implements no component"
	} else if has("performs") && v.stateless == "" {
		v.stateless = "a function that performs an operation serves every component"
	}

	v.context = inRequires
	contract.Modifies = c.modifies(v.with(), directives)
	for _, d := range directives {
		if d.Keyword == "requires" {
			contract.Requires = append(contract.Requires, c.assertion(v, d.Expr))
		}
	}
	if contract.Entry {
		c.checkEntry(contract.Requires)
	}
	after := v.with()
	after.context = inEnsures
	for _, d := range directives {
		switch d.Keyword {
		case "ensures":
			contract.Ensures = append(contract.Ensures, c.assertion(after, d.Expr))
		case "performs":
			contract.Performs = c.performs(v.with(), d)
		}
	}
	return contract
}

// conflicts says why a function cannot have both of two directives.
var conflicts = map[[2]string]advice{
	{"performs", "performs"}:   "a function is one operation; write a checked function that calls two",
	{"performs", "implements"}: "the body of an operation is trusted, so nothing would be proved",
	{"performs", "entry"}:      "the body of an operation is trusted, so nothing would be proved",
	{"performs", "within"}:     "an operation steps whichever component its caller is in",
	{"trusted", "implements"}:  "a trusted body is not checked, so nothing would be proved",
	{"trusted", "observe"}:     "a trusted body is not checked, so no I/O is observed in it",
	{"performs", "observe"}:    "the body of an operation is trusted, so no I/O is observed in it",
	{"trusted", "entry"}:       "a trusted body is not checked, so nothing would be proved",
}

// compatible returns the directives that parsed and do not conflict with an earlier one.
func (c *checker) compatible(v *env, directives []*syntax.Directive) (kept []*syntax.Directive) {
	var seen []string
next:
	for _, d := range directives {
		if d.Broken {
			// These can bind names, so an unknown name further on may be the fault of this error.
			v.afterError = v.afterError || d.Keyword == "" || d.Keyword == "requires" || d.Keyword == "ensures" || isRole(d)
			continue
		}
		for _, earlier := range seen {
			why := cmp.Or(conflicts[[2]string{earlier, d.Keyword}], conflicts[[2]string{d.Keyword, earlier}])
			if earlier == "unverified" || d.Keyword == "unverified" {
				why = "an unverified function is not checked, and checked code may not call it"
			}
			if why != "" {
				c.report(finding.IllFormed, c.span(d.Range), "%s cannot follow %s on one function: %s", d.Keyword, earlier, why)
				v.afterError = true
				continue next
			}
		}
		kept = append(kept, d)
		if !slices.Contains(seen, d.Keyword) {
			seen = append(seen, d.Keyword)
		}
	}
	return kept
}

// roles types the implements and within directives, and puts them in v.
func (c *checker) roles(v *env, directives []*syntax.Directive) []*spec.Role {
	v.context = inRole
	for _, d := range directives {
		if !isRole(d) {
			continue
		}
		role := &spec.Role{Alias: defaultAlias, Starts: d.Keyword == "implements", Shared: d.Shared, Span: c.span(d.Range)}
		if _, component := c.opOrComponent(v.file, d.Target, false, true); component != nil {
			role.Component, role.Args = component.Name, c.values(v, d.Target, "argument", d.Args, component.Params)
		}
		if d.Name.Name != "" {
			role.Alias = d.Name.Name
			if role.Alias == "_" || slices.ContainsFunc(slices.Concat(v.params, v.results), func(p goVar) bool { return p.name == role.Alias }) {
				c.report(finding.IllFormed, c.span(d.Name.Range), "the state could never be read as %s, because a parameter or result hides it; choose another name", role.Alias)
			}
		}
		if v.role(role.Alias) != nil {
			c.report(finding.IllFormed, role.Span, "two states are called %s; end each directive with \"as\" and a name of its own", role.Alias)
			v.roles = append([]*spec.Role{{Alias: role.Alias}}, v.roles...) // silences its uses
			continue
		}
		v.roles = append(v.roles, role)
	}
	return v.roles
}

func (c *checker) performs(v *env, d *syntax.Directive) *spec.Performs {
	op, _ := c.opOrComponent(v.file, d.Target, true, false)
	if op == nil {
		return nil
	}
	if op.Ghost {
		c.fail(finding.IllFormed, d.Target, "%s is a ghost op, which no function performs; take it with //igloo:ghost", d.Target)
	}
	performs := &spec.Performs{Op: op.Name, Maybe: d.Maybe, Span: c.span(d.Range)}
	v.context = inOutputs
	performs.Outputs = c.values(v, d.Target, "output", d.Args, op.Outputs)
	v.context = inInputs
	performs.Inputs = c.values(v, d.Target, "input", d.Inputs, op.Inputs)
	if d.Expr != nil {
		performs.If = c.value(v, d.Expr, boolType)
	}
	return performs
}
