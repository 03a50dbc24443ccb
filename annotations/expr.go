package annotations

import (
	"go/token"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var precedences = map[string]int{
	"||": 1,
	"&&": 2,
	"==": 3, "!=": 3, "<": 3, "<=": 3, ">": 3, ">=": 3, "in": 3, "is": 3,
	"+": 4, "-": 4, "|": 4, "^": 4,
	"*": 5, "/": 5, "%": 5, "<<": 5, ">>": 5, "&": 5, "&^": 5,
}

// precedence returns how tightly a binary operator binds, and 0 for anything else.
func precedence(l lexeme) int {
	if l.kind != symbol && l.kind != word {
		return 0
	}
	return precedences[l.text]
}

func (p *parser) expr() *syntax.Expr {
	defer p.nest()()
	start := p.at
	condition := p.equivalence()
	if !p.accept("?") {
		return condition
	}
	then := p.expr()
	p.expect(":")
	return p.node(start, syntax.Expr{Kind: syntax.Cond, Args: []*syntax.Expr{condition, then, p.expr()}})
}

func (p *parser) equivalence() *syntax.Expr {
	start := p.at
	left := p.implication()
	if !p.is("<==>") {
		return left
	}
	e := p.node(start, syntax.Expr{Kind: syntax.Binary, Word: p.next().ident(), Args: []*syntax.Expr{left, p.implication()}})
	if p.is("<==>") {
		p.fail(p.peek(0).Range, "<==> does not chain; write (a <==> b) && (b <==> c)")
	}
	return e
}

func (p *parser) implication() *syntax.Expr {
	start := p.at
	left := p.binary(1)
	if !p.is("==>") {
		return left
	}
	defer p.nest()()
	return p.node(start, syntax.Expr{Kind: syntax.Binary, Word: p.next().ident(), Args: []*syntax.Expr{left, p.implication()}})
}

func (p *parser) binary(lowest int) *syntax.Expr {
	start := p.at
	left := p.unary()
	for precedence(p.peek(0)) >= lowest {
		operator := p.next()
		p.skipNewline()
		var right *syntax.Expr
		if operator.text == "is" && p.atType() {
			first := p.at
			right = p.suffixes(first, p.typ())
		} else {
			right = p.binary(precedence(operator) + 1)
		}
		left = p.node(start, syntax.Expr{Kind: syntax.Binary, Word: operator.ident(), Args: []*syntax.Expr{left, right}})
	}
	return left
}

func (p *parser) unary() *syntax.Expr {
	start := p.at
	switch after := p.peek(1); {
	case p.is("!") || p.is("-") || p.is("+") || p.is("^") || p.is("*"):
		defer p.nest()()
		return p.node(start, syntax.Expr{Kind: syntax.Unary, Word: p.next().ident(), Args: []*syntax.Expr{p.unary()}})
	case p.accept("?"):
		return p.node(start, syntax.Expr{Kind: syntax.Binder, Word: p.name("a name to bind")})
	case (p.is("forall") || p.is("exists")) && after.kind == word && precedence(after) == 0:
		return p.quantifier()
	}
	return p.suffixes(start, p.operand())
}

func (p *parser) quantifier() *syntax.Expr {
	start := p.at
	e := syntax.Expr{Kind: syntax.Quantifier, Word: p.next().ident()}
	for more := true; more; more = p.accept(",") {
		e.Fields = append(e.Fields, p.fieldGroup()...)
	}
	p.expect("::")
	e.Args = []*syntax.Expr{p.expr()}
	return p.node(start, e)
}

func (p *parser) operand() *syntax.Expr {
	start := p.at
	switch next := p.peek(0); {
	case next.kind == word && (!token.IsKeyword(next.text) || next.text == "go" && p.peek(1).is(".")):
		return p.node(start, syntax.Expr{Kind: syntax.Name, Word: p.next().ident()})
	case next.kind == number:
		return p.node(start, syntax.Expr{Kind: syntax.Number, Word: p.next().ident()})
	case next.kind == quoted:
		return p.node(start, syntax.Expr{Kind: syntax.String, Word: p.next().ident()})
	case p.accept("("):
		inner := p.expr()
		p.skipNewline()
		p.expect(")")
		return inner
	case p.accept("{"):
		return p.node(start, syntax.Expr{Kind: syntax.Braces, Args: p.elements("}")})
	}
	p.expected("an expression")
	return nil
}

func (p *parser) suffixes(start int, e *syntax.Expr) *syntax.Expr {
	for {
		switch {
		case p.is(".") && p.peek(1).is("("):
			p.at += 2
			typ := p.typ()
			p.expect(")")
			e = p.node(start, syntax.Expr{Kind: syntax.Typed, Args: []*syntax.Expr{e, typ}})
		case p.accept("."):
			e = p.node(start, syntax.Expr{Kind: syntax.Selector, Args: []*syntax.Expr{e}, Word: p.name("a name")})
		case p.accept("("):
			e = p.node(start, syntax.Expr{Kind: syntax.Call, Args: append([]*syntax.Expr{e}, p.elements(")")...)})
		case p.accept("["):
			e = p.indexOrSlice(start, e)
		default:
			return e
		}
	}
}

func (p *parser) indexOrSlice(start int, operand *syntax.Expr) *syntax.Expr {
	var low, high *syntax.Expr
	if !p.is(":") {
		low = p.expr()
	}
	if !p.accept(":") {
		p.expect("]")
		return p.node(start, syntax.Expr{Kind: syntax.Index, Args: []*syntax.Expr{operand, low}})
	}
	if !p.is("]") {
		high = p.expr()
	}
	p.expect("]")
	return p.node(start, syntax.Expr{Kind: syntax.Slice, Args: []*syntax.Expr{operand, low, high}})
}

// elements reads the inside of braces or of a call: expressions, "k: v" and "x in s :: e".
func (p *parser) elements(closing string) (elements []*syntax.Expr) {
	p.list(closing, func() {
		start := p.at
		e := p.expr()
		switch {
		case closing == "}" && p.accept(":"):
			e = p.node(start, syntax.Expr{Kind: syntax.Pair, Args: []*syntax.Expr{e, p.expr()}})
		case closing == "}" && p.is("for"):
			e = p.mapping(start, e)
		case p.accept("::"):
			if e.Kind != syntax.Binary || e.Word.Name != "in" || e.Args[0].Kind != syntax.Name {
				p.fail(e.Range, `expected "name in collection" before "::"`)
			}
			e = p.node(start, syntax.Expr{Kind: syntax.Each, Word: e.Args[0].Word, Args: []*syntax.Expr{e.Args[1], p.expr()}})
		}
		elements = append(elements, e)
	})
	return elements
}

// mapping reads the clauses after an element: "for x in s", perhaps with "if c", and perhaps further ones.
func (p *parser) mapping(start int, element *syntax.Expr) *syntax.Expr {
	defer p.nest()()
	p.expect("for")
	name := p.name("a name")
	p.expect("in")
	over := p.expr()
	var condition *syntax.Expr
	if p.accept("if") {
		condition = p.expr()
	}
	if p.is("for") {
		element = p.mapping(start, element)
	}
	return p.node(start, syntax.Expr{Kind: syntax.Mapping, Word: name, Args: []*syntax.Expr{over, condition, element}})
}

func (p *parser) exprList() []*syntax.Expr {
	list := []*syntax.Expr{p.expr()}
	for p.accept(",") {
		list = append(list, p.expr())
	}
	return list
}

// qualifiedName reads Name or pkg.Name.
func (p *parser) qualifiedName(what string) *syntax.Expr {
	start := p.at
	if !p.is("go") || !p.peek(1).is(".") {
		p.name(what)
	} else {
		p.at++
	}
	e := p.node(start, syntax.Expr{Kind: syntax.Name, Word: p.lexemes[start].ident()})
	if p.accept(".") {
		e = p.node(start, syntax.Expr{Kind: syntax.Selector, Args: []*syntax.Expr{e}, Word: p.name(what)})
	}
	return e
}
