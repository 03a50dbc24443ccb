package monitor

import "math/big"

// A definition is a function, a predicate, or without a body a variant of a sum type.
type definition struct {
	params []string
	body   *node
}

type component struct {
	params  []string
	vars    []stateVar
	clauses []clause
}

type stateVar struct {
	name string
	zero value
	init *node
}

type clause struct {
	auto            bool
	op              string
	outputs, inputs []string
	guard, updates  *node
}

func (m *Monitor) parseDecls(p *parser) {
	for p.peek() != "" {
		switch word := p.next(); word {
		case ";":
		case "op", "ghost":
			for p.next() != ";" {
			}
		case "type":
			m.parseSum(p)
		case "func", "pred":
			name, params := p.name(), m.parseParams(p)
			if word == "func" {
				m.parseType(p)
			}
			p.expect("=")
			m.defs[name] = definition{params, p.expr()}
		case "component":
			name := p.name()
			m.components[name] = m.parseComponent(p)
		default:
			fail("unknown declaration %s", word)
		}
	}
}

// parseSum reads a sum type whose fields are all integers.
func (m *Monitor) parseSum(p *parser) {
	name := p.name()
	p.expect("=")
	for more := true; more; more = p.accept("|") {
		tag := p.name()
		var fields []string
		if p.peek() == "(" {
			fields = m.parseParams(p)
		}
		m.defs[tag] = definition{params: fields}
		if m.zeros[name] == nil {
			first := variant{tag: tag}
			for range fields {
				first.fields = append(first.fields, new(big.Int))
			}
			m.zeros[name] = first
		}
	}
}

// parseParams reads names in parentheses, with or without types.
func (m *Monitor) parseParams(p *parser) []string {
	var names []string
	p.expect("(")
	p.list(",", ")", func() {
		names = append(names, p.name())
		if p.peek() != "," && p.peek() != ")" {
			m.parseType(p)
		}
	})
	return names
}

// parseType returns the type's zero value. Collections hold integers only.
func (m *Monitor) parseType(p *parser) value {
	name := p.name()
	if p.accept("[") {
		p.expect("int")
		p.expect("]")
	}
	if name == "dict" {
		p.expect("int")
	}
	if m.zeros[name] == nil {
		fail("unknown type %s", name)
	}
	return m.zeros[name]
}

func (m *Monitor) parseComponent(p *parser) *component {
	c := &component{params: m.parseParams(p)}
	p.expect("{")
	p.list(";", "}", func() {
		if !p.accept("var") {
			c.clauses = append(c.clauses, m.parseClause(p))
			return
		}
		v := stateVar{name: p.name(), zero: m.parseType(p)}
		if p.accept("=") {
			v.init = p.expr()
		}
		c.vars = append(c.vars, v)
	})
	return c
}

func (m *Monitor) parseClause(p *parser) clause {
	c := clause{auto: p.accept("auto"), guard: constant(true), updates: &node{op: "block"}}
	p.expect("on")
	c.op = p.name()
	if p.accept(".") {
		c.op += "." + p.name()
	}
	c.outputs = m.parseParams(p)
	if p.peek() == "(" {
		c.inputs = m.parseParams(p)
	}
	if p.accept("if") {
		c.guard = p.expr()
	}
	if p.peek() == "{" {
		c.updates = p.block()
	}
	return c
}

func (p *parser) block() *node {
	block := &node{op: "block"}
	p.expect("{")
	p.list(";", "}", func() { block.args = append(block.args, p.update()) })
	return block
}

func (p *parser) update() *node {
	switch {
	case p.accept("if"):
		n := &node{op: "if", args: []*node{p.expr(), p.block(), {op: "block"}}}
		if p.accept("else") {
			n.args[2] = p.block()
		}
		return n
	case p.accept("for"):
		name := p.name()
		p.expect("in")
		return &node{op: "for", name: name, args: []*node{p.expr(), p.block()}}
	}
	targets := p.exprs()
	if targets[0].op == "call" && targets[0].name == "delete" {
		return &node{op: "delete", args: targets[0].args}
	}
	op, values := p.next(), p.exprs()
	switch {
	case len(values) != len(targets):
		fail("%d values for %d targets", len(values), len(targets))
	case op == "+=" || op == "-=":
		values[0] = &node{op: op[:1], args: []*node{targets[0], values[0]}}
	case op != "=":
		fail("unknown update %s", op)
	}
	return &node{op: "=", args: append(targets, values...)}
}

func (p *parser) exprs() []*node {
	list := []*node{p.expr()}
	for p.accept(",") {
		list = append(list, p.expr())
	}
	return list
}
