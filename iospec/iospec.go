// Package iospec is the type checker of annotations. It turns the syntax trees from package annotations into a
// specification: plain data in which names are resolved and every shorthand is spelt out. It knows nothing of SSA.
//
// Check goes over a package in passes: the declarations of its blocks (declarations.go), the contracts of functions
// (contract.go), the directives of locks (locks.go), and those inside function bodies (statements.go).
// Expressions are typed in both directions (expr.go): the expected type flows down to literals such as {} and nil,
// which have none of their own. An expression with an error becomes a hole, of which nothing more is reported.
//
// It also refuses what would make a proof say nothing. Above all, a specification may not assume anything of an
// input, which the environment chooses (spatial.go), and a pred may recur only after a step (recursion.go).
//
// Other modules can call the exported functions. Their signatures hold internal types, so a caller can read the
// fields of the results and pass them on, but cannot write their names. The example shows how to make a world.
package iospec

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// Check types the annotations of one package. deps holds the specifications of the packages below it.
// info needs its Types, Defs, Uses and Scopes.
//
// The specification is nil if nothing is annotated, and Malformed if Check or the parser reported anything.
func Check(fset *token.FileSet, pkg *types.Package, info *types.Info, parsed *syntax.Package, deps spec.World) (*spec.Package, []finding.Finding) {
	if parsed == nil || !parsed.Annotated {
		return nil, nil
	}
	c := &checker{
		fset: fset, pkg: pkg, info: info, parsed: parsed, world: spec.World{},
		out: &spec.Package{
			Path: pkg.Path(), Name: pkg.Name(),
			Ops: map[spec.Name]*spec.Operation{}, Components: map[spec.Name]*spec.Component{},
			Preds: map[spec.Name]*spec.Pred{}, Sums: map[spec.Name]*spec.SumType{}, Funcs: map[spec.Name]*spec.Func{},
			Types: map[spec.Name]*spec.Type{}, Contracts: map[string]*spec.Contract{}, Externs: map[string]*spec.Contract{},
		},
		typeDecls: map[string]*syntax.Decl{}, resolving: map[string]bool{}, broken: map[string]bool{},
		partial: map[spec.Name]bool{}, variants: map[string]map[string]variant{},
		goTypes: map[*spec.Type]types.Type{}, bodyEnvs: map[token.Pos]env{},
	}
	maps.Copy(c.world, deps)
	c.world[pkg.Path()] = c.out

	c.declarations()
	c.contracts()
	c.hooks()
	c.funcLiterals()
	c.locks()
	c.typeContracts()
	c.statements()
	c.out.Malformed = parsed.Malformed || len(c.findings) > 0
	return c.out, finding.Sort(c.findings)
}

// A checker types the annotations of one package. The variables called v are scopes, those called e are syntax,
// and those called x are typed expressions.
//
// A method that types an expression never returns nil. After an error it returns a hole, whose type is invalid,
// and by then a finding has been reported here or by the parser. So a specification that is not Malformed has no holes.
type checker struct {
	fset   *token.FileSet
	pkg    *types.Package
	info   *types.Info
	parsed *syntax.Package
	world  spec.World    // the packages below, and out
	out    *spec.Package // the result so far

	typeDecls map[string]*syntax.Decl
	resolving map[string]bool               // the type names that are being resolved
	broken    map[string]bool               // names whose declarations did not parse
	partial   map[spec.Name]bool            // components and systems that lost a member to a syntax error
	variants  map[string]map[string]variant // by package path and name; see variantsOf
	goTypes   map[*spec.Type]types.Type     // the Go type that a type was read from
	preds     predFacts
	opened    *types.Package    // set inside an extern or a prove, which may use the unexported names of its function's package
	exploring bool              // set inside explore, where a string may name a value of a Go type
	used      []spec.Name       // the components that this package's directives name
	bodyEnvs  map[token.Pos]env // the binders and states that a contract leaves to the body, by the position of the function's name

	findings []finding.Finding
}

func (c *checker) span(at syntax.Range) source.Span { return source.Of(c.fset, at.Pos, at.End) }

func (c *checker) qualify(name string) spec.Name { return spec.Qualify(c.pkg.Path(), name) }

// report records an error. Long texts among the arguments are cut short.
func (c *checker) report(code finding.Code, span source.Span, format string, args ...any) *finding.Finding {
	for i, arg := range args {
		switch arg := arg.(type) {
		case string:
			args[i] = syntax.Shorten(arg)
		case *spec.Expr:
			args[i] = syntax.Shorten(arg.Text)
		case *spec.Type:
			args[i] = syntax.Shorten(c.typeString(arg))
		}
	}
	c.findings = append(c.findings, finding.Finding{Code: code, Span: span, Message: fmt.Sprintf(format, args...)})
	return &c.findings[len(c.findings)-1]
}

// An advice is a part of a message that is our own text. Unlike a string, report never cuts it short.
type advice string

// fail reports an error in an expression, and returns the hole that stands for it.
func (c *checker) fail(code finding.Code, e *syntax.Expr, format string, args ...any) *spec.Expr {
	c.report(code, c.span(e.Range), format, args...)
	return c.hole(e)
}

// maxSuggestions bounds the work of searching for near names in a file that is full of errors.
const maxSuggestions = 100

// unknown reports a name that is not declared, with the nearest of the candidates as its fix.
func (c *checker) unknown(name syntax.Ident, candidates func() []string, format string, args ...any) {
	f := c.report(finding.UnknownName, c.span(name.Range), format, args...)
	if len(c.findings) > maxSuggestions {
		return
	}
	if near := syntax.Nearest(name.Name, candidates()); near != "" {
		f.Message += fmt.Sprintf("; did you mean %s?", near)
		f.Fix = &finding.Fix{Span: f.Span, NewText: near}
	}
}

// invalid is the type of what has an error. Nothing more is reported about a value that has it.
var invalid = &spec.Type{}

func (c *checker) hole(e *syntax.Expr) *spec.Expr { return c.node(e, 0, invalid) }

// node, named and indexed make a typed expression that has the place and the text of e.
func (c *checker) node(e *syntax.Expr, op spec.Op, typ *spec.Type, args ...*spec.Expr) *spec.Expr {
	return &spec.Expr{Op: op, Type: typ, Args: args, Span: c.span(e.Range), Text: e.Text}
}

func (c *checker) named(e *syntax.Expr, op spec.Op, typ *spec.Type, name string, args ...*spec.Expr) *spec.Expr {
	x := c.node(e, op, typ, args...)
	x.Name = name
	return x
}

func (c *checker) indexed(e *syntax.Expr, op spec.Op, typ *spec.Type, name string, index int, args ...*spec.Expr) *spec.Expr {
	x := c.named(e, op, typ, name, args...)
	x.Index = index
	return x
}

func hasHole(e *spec.Expr) (found bool) {
	e.Walk(func(part *spec.Expr) { found = found || part.Type == invalid })
	return found
}
