package iospec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// prove types the contract of another package's function, whose body is then checked with this package.
func (c *checker) prove(d *syntax.Decl, v *env) {
	defer func() { c.opened = nil }()
	fn, v := c.annotatedFromOutside(d, v, "implements, entry, within, observe, requires, ensures, modifies or nopanic")
	if fn == nil {
		return
	}
	at := c.span(d.Name.Range)
	if receiver := fn.Signature().Recv(); receiver != nil && types.IsInterface(receiver.Type()) {
		c.report(finding.Misplaced, at, "%s is a method of an interface, and has no body to prove; name an implementation, or write extern", d.Name.Name)
		return
	}
	var lines []*syntax.Directive
	for _, line := range d.Directives {
		switch line.Keyword {
		case "performs", "trusted":
			c.report(finding.Misplaced, c.span(line.Range), "a prove checks the body, and %s would trust it; write extern instead", line.Keyword)
		case "ignore":
			c.ignoreInBody(fn, line)
		default:
			lines = append(lines, line)
		}
	}
	c.noteUsed(d.File, lines)
	contract := c.contract(v, lines)
	contract.Func, contract.Span = fn.Origin().FullName(), at
	c.out.Contracts[contract.Func] = contract
}

func (c *checker) ignoreInBody(fn *types.Func, line *syntax.Directive) {
	if body := fn.Scope(); body != nil { // else it has no source, and the proof says so
		c.out.Ignores = append(c.out.Ignores, spec.Ignore{
			Overflow: line.Overflow, Reason: line.Reason, Func: fn.FullName(), Covers: source.Of(c.fset, body.Pos(), body.End()), Span: c.span(line.Range),
		})
	}
}
