package iospec

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A region is a part of a function in which a directive has changed what names mean: a loop whose invariants
// bind ?names, or the rest of a function after a directive that could not be read.
type region struct {
	pos, end   token.Pos
	bound      *binding
	afterError bool
}

// statements types the directives inside function bodies, and then those of channels, and ignore.
func (c *checker) statements() {
	var regions []region // in source order, so the innermost is the last that holds a position
	for _, statement := range c.parsed.Statements {
		first := statement.Directives[0]
		regions = slices.DeleteFunc(regions, func(r region) bool { return first.Pos >= r.end || c.fset.File(r.pos) != c.fset.File(first.Pos) })
		v := c.envAt(statement.Place, first.Pos, regions)
		site := &spec.Site{Func: c.funcName(statement.Place.Func()), Literal: v.literal, Span: c.span(first.Range)}
		switch {
		case statement.Loop != nil:
			site.Kind, site.Loop = spec.InvariantSite, c.spanOf(statement.Loop)
			site.Exprs = c.invariants(v, statement, site)
			regions = append(regions, region{statement.Loop.Pos(), statement.Loop.End(), v.bound, v.afterError})
		case first.Keyword == "":
			regions = append(regions, region{first.Pos, statement.Place.Path[1].End(), nil, true})
			continue
		case first.Broken:
			continue
		case first.Keyword == "assert":
			site.Kind, site.Exprs = spec.AssertSite, []*spec.Expr{c.assertion(v, first.Expr)}
		default:
			site.Kind = spec.GhostSite
			site.Op, site.Exprs = c.ghost(v, first)
		}
		c.out.Sites = append(c.out.Sites, site)
	}
	for _, channel := range c.parsed.Channels {
		c.channel(channel)
	}
	for _, ignore := range c.parsed.Ignores {
		decl, covers := ignore.Place.Func(), c.spanOf(ignore.Covers)
		if whole, ok := ignore.Covers.(*ast.FuncDecl); ok {
			decl = whole
		}
		if d := ignore.Directive; !d.Broken {
			c.out.Ignores = append(c.out.Ignores, spec.Ignore{Overflow: d.Overflow, Reason: d.Reason, Func: c.funcName(decl), Covers: covers, Span: c.span(d.Range)})
		}
	}
}

// funcName names a declaration. Function literals in the initializers of variables belong to init.
func (c *checker) funcName(decl *ast.FuncDecl) string {
	if decl != nil {
		if fn, ok := c.info.Defs[decl.Name].(*types.Func); ok {
			return fn.FullName()
		}
	}
	return string(c.qualify("init"))
}

// envAt returns the scope of a directive at pos, inside a function's body.
func (c *checker) envAt(place syntax.Place, pos token.Pos, regions []region) *env {
	v := &env{file: place.File()}
	if inherited, ok := c.literalEnv(place); ok {
		v = &inherited
	} else if decl := place.Func(); decl != nil {
		if inherited, ok := c.bodyEnvs[decl.Name.Pos()]; ok {
			v = &inherited
		} else if fn, ok := c.info.Defs[decl.Name].(*types.Func); ok {
			v = funcEnv(place.File(), fn)
		}
	}
	v.context, v.pos, v.scope = inStatement, pos, nil
	for _, node := range place.Path {
		switch function := node.(type) {
		case *ast.FuncDecl:
			node = function.Type
		case *ast.FuncLit:
			node = function.Type
		}
		v.scope = cmp.Or(c.info.Scopes[node], v.scope)
	}
	for _, r := range regions {
		if r.pos <= pos && pos < r.end {
			v.bound, v.afterError = cmp.Or(r.bound, v.bound), v.afterError || r.afterError
		}
	}
	return v
}

func (c *checker) invariants(v *env, statement *syntax.Statement, site *spec.Site) (invariants []*spec.Expr) {
	switch loop := statement.Loop.(type) {
	case *ast.ForStmt:
		v.scope, v.pos = c.info.Scopes[loop], loop.Body.Lbrace
	case *ast.RangeStmt:
		v.scope, v.pos = c.info.Scopes[loop], loop.Body.Lbrace
		// A Go variable of that name keeps it.
		if goMap, ok := c.info.TypeOf(loop.X).Underlying().(*types.Map); ok && v.local(spec.Visited) == nil {
			site.Visited = c.keySet(goMap)
			v.bind(spec.Var{Name: spec.Visited, Type: site.Visited})
		}
	}
	for _, d := range statement.Directives {
		v.afterError = v.afterError || d.Broken
		if !d.Broken {
			invariants = append(invariants, c.assertion(v, d.Expr))
		}
	}
	return invariants
}

func (c *checker) ghost(v *env, d *syntax.Directive) (spec.Name, []*spec.Expr) {
	op, _ := c.opOrComponent(v.file, d.Target, true, false)
	if op == nil {
		return "", nil
	}
	if !op.Ghost {
		c.fail(finding.IllFormed, d.Target, "%s is not a ghost op; call a function that performs it", d.Target)
		return "", nil
	}
	return op.Name, c.values(v, d.Target, "output", d.Args, op.Outputs)
}
