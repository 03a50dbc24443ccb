package iospec

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// funcLiterals types the directives of function literals. Each is named after its declaration, with a number.
// The driver puts go/ssa's number in its place, which does not follow the order of the text.
func (c *checker) funcLiterals() {
	for i, written := range c.parsed.Literals {
		literal := written.Func
		v := signatureEnv(written.Place.File(), c.info.TypeOf(literal).(*types.Signature))
		v.scope, v.pos, v.literal = c.info.Scopes[literal.Type], literal.Body.Lbrace, c.funcName(written.Place.Func())+"$"+strconv.Itoa(i+1)
		contract := c.contract(v, written.Directives)
		contract.Func, contract.Span = v.literal, source.Of(c.fset, literal.Pos(), literal.Pos()+token.Pos(len("func")))
		if contract.Trusted {
			contract.AsInBody, contract.Described = c.asInBody(c.namedIn(literal.Body), v.params, contract)
		}
		c.out.Contracts[contract.Func], c.bodyEnvs[literal.Pos()] = contract, *v
	}
}

// literalEnv returns what the innermost literal with a contract leaves to a place in its body.
func (c *checker) literalEnv(place syntax.Place) (env, bool) {
	for _, node := range slices.Backward(place.Path) {
		if literal, ok := node.(*ast.FuncLit); ok && c.bodyEnvs[literal.Pos()].literal != "" {
			return c.bodyEnvs[literal.Pos()], true
		}
	}
	return env{}, false
}
