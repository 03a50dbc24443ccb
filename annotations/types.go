package annotations

import "github.com/iglooverify/iglooverify/internal/lang/syntax"

func (p *parser) typ() *syntax.Expr {
	defer p.nest()()
	start := p.at
	switch {
	case p.accept("*"):
		return p.node(start, syntax.Expr{Kind: syntax.PointerType, Args: []*syntax.Expr{p.typ()}})
	case p.accept("["):
		if p.accept("]") {
			return p.node(start, syntax.Expr{Kind: syntax.SliceType, Args: []*syntax.Expr{p.typ()}})
		}
		length := p.expr()
		p.expect("]")
		return p.node(start, syntax.Expr{Kind: syntax.ArrayType, Args: []*syntax.Expr{length, p.typ()}})
	case p.is("dict") && p.peek(1).is("["):
		p.at += 2
		key := p.typ()
		p.expect("]")
		return p.node(start, syntax.Expr{Kind: syntax.DictType, Args: []*syntax.Expr{key, p.typ()}})
	case p.accept("struct"):
		return p.node(start, syntax.Expr{Kind: syntax.StructType, Fields: p.structFields()})
	case p.otherType():
		return p.node(start, syntax.Expr{Kind: syntax.OtherType})
	}
	name := p.qualifiedName("a type")
	if !p.accept("[") {
		return name
	}
	args := []*syntax.Expr{name}
	p.list("]", func() { args = append(args, p.typ()) })
	return p.node(start, syntax.Expr{Kind: syntax.Index, Args: args})
}

// otherType passes over a form of type that only Go has, and reports whether there was one.
func (p *parser) otherType() bool {
	switch {
	case p.accept("..."):
		p.typ()
	case p.accept("map"):
		p.expect("[")
		p.typ()
		p.expect("]")
		p.typ()
	case p.is("<") && p.peek(1).is("-") && p.peek(2).is("chan"):
		p.at += 3
		p.typ()
	case p.accept("chan"):
		if p.is("<") && p.peek(1).is("-") {
			p.at += 2
		}
		p.typ()
	case p.is("interface") && p.peek(1).is("{"):
		p.at += p.afterBrackets(1)
	case p.is("func") && p.peek(1).is("("):
		p.at++
		p.signatureFields()
		p.results()
	default:
		return false
	}
	return true
}

func (p *parser) structFields() (fields []syntax.Field) {
	p.expect("{")
	for p.skipSeparators(); !p.accept("}"); p.skipSeparators() {
		fields = append(fields, p.fieldGroup()...)
		if !p.accept(",") {
			p.endStatement()
		}
	}
	return fields
}

// fieldGroup reads "a, b T".
func (p *parser) fieldGroup() (fields []syntax.Field) {
	for more := true; more; more = p.accept(",") {
		fields = append(fields, syntax.Field{Ident: p.name("a name")})
	}
	if last := fields[len(fields)-1]; !p.atType() {
		p.expected("the type of " + syntax.Shorten(last.Name))
	}
	typ := p.typ()
	for i := range fields {
		fields[i].Type = typ
	}
	return fields
}

// params reads "(a, b T, c U)".
func (p *parser) params() (fields []syntax.Field) {
	p.expect("(")
	p.list(")", func() { fields = append(fields, p.fieldGroup()...) })
	return fields
}

func (p *parser) atType() bool {
	return p.peek(0).kind == word || p.is("*") || p.is("[") || p.is("...") || p.is("<")
}

// signatureFields reads a Go parameter list, in which the names may be left out.
func (p *parser) signatureFields() (fields []syntax.Field) {
	p.expect("(")
	pending := 0 // the first entry that may turn out to be a name
	p.list(")", func() {
		if !p.atNamedField() {
			fields = append(fields, syntax.Field{Type: p.typ()})
			return
		}
		last := syntax.Field{Ident: p.name("a name"), Type: p.typ()}
		for i, field := range fields[pending:] {
			if field.Type.Kind != syntax.Name {
				p.fail(field.Type.Range, "either all parameters have names, or none")
			}
			fields[pending+i] = syntax.Field{Ident: field.Type.Word, Type: last.Type}
		}
		fields = append(fields, last)
		pending = len(fields)
	})
	if pending > 0 && pending < len(fields) {
		p.fail(fields[pending].Type.Range, "either all parameters have names, or none")
	}
	return fields
}

// atNamedField tells "a []T" and "a T" from "T[U]" and "T".
func (p *parser) atNamedField() bool {
	if p.peek(0).kind != word || p.is("map") || p.is("chan") || p.is("func") || p.is("struct") || p.is("interface") {
		return false
	}
	after := p.peek(1)
	if after.is("[") {
		after = p.peek(p.afterBrackets(1))
	}
	return !after.is(",") && !after.is(")") && !after.is(".")
}

// results reads the results of a Go signature.
func (p *parser) results() []syntax.Field {
	switch {
	case p.is("("):
		return p.signatureFields()
	case p.atType() && !p.atExternLine():
		return []syntax.Field{{Type: p.typ()}}
	}
	return nil
}
