package annotations

import (
	"go/token"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var (
	declarationKeywords = []string{"op", "ghost", "component", "system", "pred", "type", "func", "axiom", "lemma", "extern", "prove", "quiet", "unverified"}
	externKeywords      = []string{"performs", "requires", "ensures", "modifies", "nopanic"}
	proveKeywords       = []string{"implements", "entry", "within", "observe", "ignore", "unverified"} // besides an extern's
)

func startsDeclaration(first, second lexeme) bool {
	return first.startsLine && first.kind == word && slices.Contains(declarationKeywords, first.text) &&
		second.kind == word && precedence(second) == 0 && (first.text != "prove" || second.text == "func")
}

func (p *parser) atDeclaration() bool {
	return p.peek(0).kind == endOfText || startsDeclaration(p.peek(0), p.peek(1))
}

func (p *parser) atMisspeltDeclaration() bool {
	first := p.peek(0)
	return first.startsLine && first.kind == word && len(first.text) > len("var") && p.peek(1).kind == word && p.peek(2).is("(") &&
		syntax.Nearest(first.text, declarationKeywords) != ""
}

// block reads all declarations. After an error it goes on at the next line that starts one.
func (p *parser) block() (decls []*syntax.Decl) {
	for p.skipSeparators(); p.peek(0).kind != endOfText; p.skipSeparators() {
		start := p.at
		if len(p.errs.findings) >= syntax.MaxErrors {
			p.errs.add(finding.Syntax, p.peek(0).Range, "too many errors; the rest of the block is not read")
			break
		}
		decl := &syntax.Decl{}
		decl.Broken = !p.attempt(func() { p.declaration(decl) })
		if decl.Broken {
			if decl.Keyword == "" && p.lexemes[start+1].kind == word {
				decl.Name = p.lexemes[start+1].ident() // after a misspelt keyword
			}
			for p.at = start + 1; !p.atDeclaration() && !p.atMisspeltDeclaration(); {
				p.at++
			}
		}
		decl.Range = p.since(start)
		decls = append(decls, decl)
	}
	return decls
}

func (p *parser) declaration(d *syntax.Decl) {
	d.Ghost = p.accept("ghost")
	if d.Ghost && !p.is("op") {
		p.expected(`"op"`, "op")
	}
	if next := p.peek(0); next.kind != word || !slices.Contains(declarationKeywords, next.text) {
		p.expected("a declaration (op, component, system, pred, type, func, axiom, lemma, extern, prove, quiet or unverified)", slices.Concat(declarationKeywords, externKeywords)...)
	}
	d.Keyword = p.next().text
	switch d.Keyword {
	case "op":
		d.Name, d.Params = p.declared(d), p.params()
		if p.is("(") {
			d.Results = p.params()
		}
		if p.accept("where") {
			p.skipNewline()
			d.Body = p.expr()
		}
		p.endStatement("where")
	case "component":
		d.Name, d.Params = p.declared(d), p.params()
		p.members(d, p.componentMember, p.skipComponentMember, p.atDeclaration)
	case "system":
		p.declared(d)
		p.system(d)
	case "pred":
		d.Name, d.Params = p.declared(d), p.params()
		p.expect("=")
		d.Body = p.expr()
	case "func":
		d.Name, d.Params, d.Type = p.declared(d), p.params(), p.typ()
		if p.accept("=") {
			d.Body = p.expr()
		}
	case "type":
		p.declared(d)
		p.typeDefinition(d)
	case "axiom", "lemma":
		p.claim(d)
	case "extern", "prove":
		p.extern(d)
		return
	case "quiet":
		p.quiet(d)
	case "unverified":
		p.unverified(d)
	}
	p.endStatement()
}

// declared reads a declaration's name, and records it at once, in case the rest does not parse.
func (p *parser) declared(d *syntax.Decl) syntax.Ident {
	d.Name = p.name("a name for the " + d.Keyword)
	return d.Name
}

func (p *parser) typeDefinition(d *syntax.Decl) {
	p.accept("=")
	if isSum := p.peek(1).is("|") || p.peek(1).is("("); !isSum || p.is("func") {
		d.Type = p.typ()
		return
	}
	for more := true; more; more = p.accept("|") {
		d.Variants = append(d.Variants, syntax.Variant{Ident: p.name("a variant")})
		if p.is("(") {
			d.Variants[len(d.Variants)-1].Fields = p.params()
		}
	}
}

// claim reads "e", "name: e" or "name(params) = e".
func (p *parser) claim(d *syntax.Decl) {
	switch {
	case p.peek(1).is(":"):
		p.declared(d)
		p.expect(":")
	case p.peek(0).kind == word && p.peek(1).is("(") && p.peek(p.afterBrackets(1)).is("="):
		d.Name, d.Params = p.declared(d), p.params()
		p.expect("=")
	}
	p.skipNewline()
	d.Body = p.expr()
}

// quiet reads a list of dotted names.
func (p *parser) quiet(d *syntax.Decl) {
	for more := true; more; more = p.accept(",") {
		name := []syntax.Ident{p.name("a package, a type, a function or a field")}
		for p.accept(".") {
			name = append(name, p.name("a name"))
		}
		d.Quiet = append(d.Quiet, name)
	}
}

// unverified reads a list of operations, and a reason.
func (p *parser) unverified(d *syntax.Decl) {
	for more := true; more; more = p.accept(",") {
		d.Ops = append(d.Ops, p.qualifiedName("an operation"))
	}
	if next := p.peek(0); next.kind != quoted || !strings.ContainsFunc(next.text, isWordRune) {
		p.expected("a reason, in quotes")
	}
	d.Reason = strings.Join(strings.Fields(p.next().text), " ")
}

// atUnverifiedDeclaration tells that declaration from the line of a prove, whose reason is not in quotes.
func (p *parser) atUnverifiedDeclaration() bool {
	at := 2
	for p.peek(at).is(",") || p.peek(at).is(".") {
		at += 2
	}
	return p.is("unverified") && (p.peek(at).kind == quoted || p.peek(at).kind == endOfLine || p.peek(at).kind == endOfText)
}

func (p *parser) extern(d *syntax.Decl) {
	p.lineKeywords = externKeywords
	if d.Keyword == "prove" {
		p.lineKeywords = slices.Concat(externKeywords, proveKeywords, []string{"trusted"}) // so that iospec can say why it has no place
	}
	defer func() { p.lineKeywords = nil }()
	if d.Keyword == "extern" && (p.is("field") || p.is("type")) {
		d.Hook = p.next().text
	} else {
		p.expect("func")
	}
	if d.Hook == "field" {
		d.Receiver = &syntax.Field{Type: p.qualifiedName("a struct type")}
		if !p.accept(".") {
			p.fail(d.Receiver.Type.Range, "an extern field is named with its package and its struct, as in socks5.Config.Dial")
		}
	} else if p.is("(") && d.Hook == "" {
		start := p.at
		receivers := p.signatureFields()
		if len(receivers) != 1 {
			p.fail(p.since(start), "a method has one receiver")
		}
		d.Receiver = &receivers[0]
	} else {
		d.Package = p.name("a package")
		if !p.accept(".") {
			p.fail(d.Package.Range, "%s names a function of another package, as in os.Remove", map[string]string{"extern": "an extern", "prove": "a prove"}[d.Keyword])
		}
	}
	d.Name = p.name("the name of a function")
	if p.is("[") {
		p.at += p.afterBrackets(0) // the type parameters are those of the real function
	}
	d.Params, d.Results = p.signatureFields(), p.results()
	for {
		if !p.atExternLine() {
			p.endStatement(p.lineKeywords...)
		}
		p.skipSeparators()
		if !p.atExternLine() {
			p.refuseOtherDirective(d)
			return
		}
		start := p.at
		line := &syntax.Directive{Keyword: p.next().text}
		if hasReason(line.Keyword) {
			p.reasonedLine(line, start)
		} else {
			p.directiveBody(line)
			line.Range = p.since(start)
		}
		d.Directives = append(d.Directives, line)
	}
}

// refuseOtherDirective fails at a directive that was meant as a line of an extern or a prove, and cannot be one.
func (p *parser) refuseOtherDirective(d *syntax.Decl) {
	next := p.peek(0)
	if next.kind != word || !slices.Contains(directiveKeywords, next.text) || slices.Contains(declarationKeywords, next.text) {
		return
	}
	switch {
	case slices.Contains(proveKeywords, next.text):
		p.fail(next.Range, "an extern is not checked, so it has no %s line; write prove to have the body checked", next.text)
	case next.text == "trusted":
		p.fail(next.Range, "an extern is trusted already; leave this line out")
	}
	p.fail(next.Range, "%s is no line of the %s; it stands in the code, as //igloo:%[1]s", next.text, d.Keyword)
}

func (p *parser) atExternLine() bool {
	return p.peek(0).kind == word && !p.atUnverifiedDeclaration() && (slices.Contains(externKeywords, p.peek(0).text) || slices.Contains(p.lineKeywords, p.peek(0).text))
}

// reasonedLine reads the rest of a line as it is written, since a reason is free text.
func (p *parser) reasonedLine(d *syntax.Directive, start int) {
	keyword := p.lexemes[start]
	rest, _, _ := strings.Cut(p.text[keyword.End-p.base:], "\n")
	rest = strings.TrimRight(rest, " \t\r")
	d.Range = syntax.Range{Pos: keyword.Pos, End: keyword.End + token.Pos(len(rest))}
	for p.peek(0).kind != endOfText && p.peek(0).Pos < d.End {
		if p.next().End > d.End {
			p.fail(d.Range, "a reason in a block cannot have a lone backquote")
		}
	}
	if !parseReasoned(p.errs, d, rest, keyword.End) {
		panic(bailout{})
	}
	if p.peek(0).startsLine { // the lexer took the last word for one that no statement can end with
		p.lexemes = slices.Insert(p.lexemes, p.at, lexeme{Range: syntax.Range{Pos: d.End, End: d.End}, kind: endOfLine})
	}
}
