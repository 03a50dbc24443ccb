package annotations

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// members reads the braces of a component or a system. After an error in one member, skip moves on to the next.
// atEnd reports whether another declaration has begun, which means that the closing brace is missing.
func (p *parser) members(d *syntax.Decl, member func(*syntax.Decl), skip func(start int), atEnd func() bool) {
	p.expect("{")
	for p.skipSeparators(); !p.accept("}"); p.skipSeparators() {
		if d.Partial && (atEnd() || len(p.errs.findings) >= syntax.MaxErrors) {
			panic(bailout{}) // an error that has been reported may have swallowed the closing brace
		}
		if atEnd() {
			p.expected(`the "}" that ends ` + syntax.Shorten(d.Name.Name))
		}
		start := p.at
		if !p.attempt(func() { member(d) }) {
			d.Partial = true
			skip(start)
		}
	}
}

// skipComponentMember moves to the next line that looks like the start of a member, or to the closing brace.
func (p *parser) skipComponentMember(start int) {
	depth := 0
	for p.at = start + 1; !p.atDeclaration(); p.at++ {
		switch {
		case p.peek(0).startsLine && p.peek(1).kind == word && (p.is("on") || p.is("auto") || p.is("var") ||
			depth == 0 && p.lexemes[p.at-1].kind == endOfLine && p.peek(2).is("(")):
			return
		case p.is("{"):
			depth++
		case p.is("}"):
			depth--
			if depth < 0 && p.peek(0).startsLine {
				return
			}
		}
	}
}

func (p *parser) componentMember(d *syntax.Decl) {
	start := p.at
	if p.accept("var") {
		v := p.stateVars()
		p.endStatement()
		d.Vars = append(d.Vars, v)
		return
	}
	clause := &syntax.Clause{Auto: p.accept("auto")}
	if !p.accept("on") {
		p.expected(`"var", "on" or "auto on"`, "var", "on", "auto")
	}
	clause.Op = p.qualifiedName("an operation")
	clause.Outputs = p.clauseNames()
	if p.is("(") {
		clause.Inputs = p.clauseNames()
	}
	clause.Guard, clause.Updates = p.guarded()
	clause.Range = p.since(start)
	p.endStatement("if")
	d.Clauses = append(d.Clauses, clause)
}

// stateVars reads what follows "var".
func (p *parser) stateVars() *syntax.Var {
	v := &syntax.Var{}
	for more := true; more; more = p.accept(",") {
		v.Names = append(v.Names, p.name("the name of a state variable"))
	}
	if !p.is("=") {
		v.Type = p.typ()
	}
	if p.accept("=") {
		v.Values = p.exprList()
	}
	return v
}

// guarded reads "if guard { updates }", of which either half may be left out.
func (p *parser) guarded() (guard *syntax.Expr, updates []*syntax.Update) {
	if p.accept("if") {
		guard = p.expr()
	}
	if p.is("{") {
		updates = p.updates()
	}
	return guard, updates
}

func (p *parser) clauseNames() (names []syntax.Ident) {
	p.expect("(")
	p.list(")", func() { names = append(names, p.name("a name (a clause tests values in its guard)")) })
	return names
}

func (p *parser) updates() (updates []*syntax.Update) {
	p.expect("{")
	for p.skipSeparators(); !p.accept("}"); p.skipSeparators() {
		updates = append(updates, p.update())
		p.endStatement("else")
	}
	return updates
}

func (p *parser) update() *syntax.Update {
	defer p.nest()()
	start := p.at
	u := &syntax.Update{}
	switch {
	case p.accept("if"):
		u.Kind, u.Subject, u.Body = syntax.If, p.expr(), p.updates()
		if p.accept("else") {
			if p.is("if") {
				u.Else = []*syntax.Update{p.update()}
			} else {
				u.Else = p.updates()
			}
		}
	case p.accept("for"):
		u.Kind, u.Var = syntax.For, p.name("a name")
		p.expect("in")
		u.Subject, u.Body = p.expr(), p.updates()
	case p.is("delete") && p.peek(1).is("("):
		p.at += 2
		args := p.elements(")")
		if len(args) != 2 {
			p.fail(p.since(start), "delete takes a dict and a key")
		}
		u.Kind, u.Targets, u.Values = syntax.Delete, args[:1], args[1:]
	case p.peek(1).is(":="):
		u.Kind, u.Var = syntax.Define, p.name("a name")
		p.at++
		u.Subject = p.expr()
	default:
		p.assignment(u)
	}
	u.Range = p.since(start)
	return u
}

func (p *parser) assignment(u *syntax.Update) {
	u.Kind, u.Targets = syntax.Assign, p.exprList()
	operator := p.peek(0).ident()
	switch {
	case p.accept("="):
		u.Values = p.exprList()
		return
	case p.accept("++") || p.accept("--"):
		operator.Name = operator.Name[:1]
		one := syntax.Ident{Range: operator.Range, Name: "1"}
		u.Values = []*syntax.Expr{{Range: one.Range, Kind: syntax.Number, Word: one, Text: one.Name}}
	case p.peek(0).kind == symbol && precedences[strings.TrimSuffix(operator.Name, "=")] >= precedences["+"]:
		p.at++
		operator.Name = strings.TrimSuffix(operator.Name, "=")
		u.Values = []*syntax.Expr{p.expr()}
	default:
		p.expected(`"=", "+=" or "-="`)
	}
	u.Operator = operator
	if len(u.Targets) > 1 {
		p.fail(operator.Range, `only "=" assigns to several variables at once`)
	}
}
