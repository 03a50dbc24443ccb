package monitor

import (
	"go/scanner"
	"go/token"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// A node is an expression, an assertion or an update. Its op is the operator's text, or a word.
type node struct {
	op    string
	name  string
	value value
	args  []*node
}

type parser struct{ tokens []string }

// newParser uses Go's scanner, for its semicolon rule, with spare tokens standing for ==> and ::.
func newParser(text string) *parser {
	src := []byte(strings.NewReplacer("==>", "<-", "::", ":=").Replace(text))
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	p := &parser{}
	for {
		switch _, tok, lit := s.Scan(); {
		case tok == token.EOF:
			return p
		case tok == token.ARROW:
			p.tokens = append(p.tokens, "==>")
		case tok == token.DEFINE:
			p.tokens = append(p.tokens, "::")
		case tok == token.SEMICOLON || lit == "":
			p.tokens = append(p.tokens, tok.String())
		default:
			p.tokens = append(p.tokens, lit)
		}
	}
}

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *parser) next() string {
	if len(p.tokens) == 0 {
		fail("the specification ends too early")
	}
	tok := p.tokens[0]
	p.tokens = p.tokens[1:]
	return tok
}

func (p *parser) accept(tok string) bool {
	if p.peek() != tok {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(tok string) {
	if !p.accept(tok) {
		fail("expected %s, found %s", tok, p.peek())
	}
}

func (p *parser) name() string {
	name := p.next()
	if !token.IsIdentifier(name) {
		fail("expected a name, found %s", name)
	}
	return name
}

// list calls item for each element up to the closing token.
func (p *parser) list(separator, closing string, item func()) {
	for !p.accept(closing) {
		if !p.accept(separator) {
			item()
		}
	}
}

func (p *parser) expr() *node {
	cond := p.implication()
	if !p.accept("?") {
		return cond
	}
	then := p.expr()
	p.expect(":")
	return &node{op: "?", args: []*node{cond, then, p.expr()}}
}

func (p *parser) implication() *node {
	left := p.binary(0)
	if p.accept("==>") {
		return &node{op: "==>", args: []*node{left, p.implication()}}
	}
	return left
}

var precedence = [][]string{{"||"}, {"&&"}, {"==", "!=", "<", "<=", ">", ">=", "in", "is"}, {"+", "-"}, {"*", "/", "%"}}

func (p *parser) binary(level int) *node {
	if level == len(precedence) {
		return p.unary()
	}
	left := p.binary(level + 1)
	for slices.Contains(precedence[level], p.peek()) {
		op := p.next()
		left = &node{op: op, args: []*node{left, p.binary(level + 1)}}
	}
	return left
}

func (p *parser) unary() *node {
	switch op := p.peek(); op {
	case "!":
		p.next()
		return &node{op: "!", args: []*node{p.unary()}}
	case "-":
		p.next()
		return &node{op: "-", args: []*node{constant(zero), p.unary()}}
	case "?":
		p.next()
		return &node{op: "bind", name: p.name()}
	case "forall", "exists":
		p.next()
		name := p.name()
		p.expect("int")
		p.expect("::")
		return &node{op: op, name: name, args: []*node{p.expr()}}
	}
	n := p.operand()
	for {
		switch {
		case p.accept("."):
			n = &node{op: ".", name: p.name(), args: []*node{n}}
		case p.accept("["):
			n = p.index(n)
		default:
			return n
		}
	}
}

func (p *parser) index(of *node) *node {
	low, high := constant(zero), &node{op: "call", name: "len", args: []*node{of}}
	if p.peek() != ":" {
		low = p.expr()
		if p.accept("]") {
			return &node{op: "index", args: []*node{of, low}}
		}
	}
	p.expect(":")
	if p.peek() != "]" {
		high = p.expr()
	}
	p.expect("]")
	return &node{op: "slice", args: []*node{of, low, high}}
}

func constant(v value) *node { return &node{op: "const", value: v} }

func (p *parser) operand() *node {
	tok := p.next()
	if n, ok := new(big.Int).SetString(tok, 0); ok {
		return constant(n)
	}
	switch {
	case tok == "true" || tok == "false":
		return constant(tok == "true")
	case tok[0] == '"':
		s, err := strconv.Unquote(tok)
		if err != nil {
			fail("bad string %s", tok)
		}
		return constant(s)
	case tok == "(":
		n := p.expr()
		p.expect(")")
		return n
	case tok == "{":
		return p.braces()
	case !token.IsIdentifier(tok):
		fail("unexpected %s", tok)
	case p.accept("("):
		call := &node{op: "call", name: tok}
		p.list(",", ")", func() { call.args = append(call.args, p.expr()) })
		return call
	}
	return &node{op: "name", name: tok}
}

func (p *parser) braces() *node {
	n := &node{op: "literal"}
	p.list(",", "}", func() {
		item := p.expr()
		switch {
		case item.op == "in" && p.accept("::"):
			n = &node{op: "filter", name: item.args[0].name, args: []*node{item.args[1], p.expr()}}
		case p.accept(":"):
			n.op, n.args = "pairs", append(n.args, item, p.expr())
		default:
			n.args = append(n.args, item)
		}
	})
	return n
}
