package annotations

import (
	"go/token"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A parser reads one block or directive. No word is reserved: each is a keyword only where one can stand.
//
// An error is reported once, and then unwinds to the nearest attempt. So a method that returns has built a whole tree.
type parser struct {
	errs         *errorList
	lexemes      []lexeme  // ends with endOfText
	text         string    // the annotation as it is written
	base         token.Pos // where that starts
	lineKeywords []string  // the keywords that may start a line of the extern or the prove that is being read
	oneLine      string    // the annotation without comments and line breaks, from which each Expr.Text is cut
	at           int       // the index of the next lexeme
	exprEnd      int       // the index after the last expression that was read
	depth        int       // of the recursion, which syntax.MaxNesting limits
}

// bailout unwinds the parser to the nearest attempt, after an error has been reported.
type bailout struct{}

func newParser(errs *errorList, text string, base token.Pos) *parser {
	p := &parser{errs: errs, exprEnd: -1}
	p.text, p.base = text, base
	p.lexemes, p.oneLine = lex(text, base)
	return p
}

// attempt runs parse, and reports whether it met no error.
func (p *parser) attempt(parse func()) (ok bool) {
	depth := p.depth
	defer func() {
		if failure := recover(); failure != nil {
			if _, expected := failure.(bailout); !expected {
				panic(failure)
			}
			p.depth = depth
		}
	}()
	parse()
	return true
}

func (p *parser) fail(at syntax.Range, format string, args ...any) {
	p.errs.add(finding.Syntax, at, format, args...)
	panic(bailout{})
}

// expected fails at the next lexeme. If that is a misspelling of one of the keywords, it says so.
func (p *parser) expected(what string, keywords ...string) {
	next := p.peek(0)
	found := strconv.Quote(syntax.Shorten(p.oneLine[next.from:next.to]))
	switch next.kind {
	case illegal:
		p.fail(next.Range, "%s", next.text)
	case endOfText:
		found = "the end of the annotation"
	case endOfLine:
		found = "the end of the line"
	}
	continues := precedence(next) > 0 || p.is("==>") || p.is("<==>") || p.is("?") || p.is("=") || p.is("{") || p.is("if") || p.is("where") || p.is("else")
	if next.startsLine && p.at > 0 && p.lexemes[p.at-1].kind == endOfLine && continues {
		found += "; to continue a line, put it at the end of the line above"
	} else if p.is("=") && p.exprEnd == p.at {
		found += "; to compare, write =="
	}
	p.errs.add(finding.Syntax, next.Range, "expected %s, found %s", what, found)
	if next.kind == word {
		p.errs.suggest(next.ident(), keywords)
	}
	panic(bailout{})
}

func (l lexeme) ident() syntax.Ident { return syntax.Ident{Range: l.Range, Name: l.text} }

func (l lexeme) is(text string) bool { return l.text == text && (l.kind == word || l.kind == symbol) }

func (p *parser) peek(ahead int) lexeme { return p.lexemes[min(p.at+ahead, len(p.lexemes)-1)] }

func (p *parser) next() lexeme {
	next := p.peek(0)
	if next.kind != endOfText {
		p.at++
	}
	return next
}

func (p *parser) is(text string) bool { return p.peek(0).is(text) }

func (p *parser) accept(text string) bool {
	found := p.is(text)
	if found {
		p.at++
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text), text)
	}
}

func (p *parser) skipNewline() {
	if p.peek(0).kind == endOfLine {
		p.at++
	}
}

func (p *parser) atSeparator() bool { return p.peek(0).kind == endOfLine || p.is(";") }

func (p *parser) skipSeparators() {
	for p.atSeparator() {
		p.at++
	}
}

// endStatement requires the end of a line. The keywords are those that might have continued it.
func (p *parser) endStatement(keywords ...string) {
	if !p.atSeparator() && !p.is("}") && p.peek(0).kind != endOfText {
		p.expected("the end of the line", keywords...)
	}
}

func (p *parser) name(what string) syntax.Ident {
	if next := p.peek(0); next.kind != word || token.IsKeyword(next.text) {
		p.expected(what)
	}
	return p.next().ident()
}

// list reads items with commas between them, up to and including the closing bracket.
func (p *parser) list(closing string, item func()) {
	for !p.accept(closing) {
		item()
		if p.peek(0).kind == endOfLine && p.peek(1).is(closing) {
			p.at++
		}
		if !p.is(closing) && !p.accept(",") {
			p.expected(`"," or ` + strconv.Quote(closing))
		}
	}
}

// since returns the range from the lexeme at start to the last one read.
func (p *parser) since(start int) syntax.Range {
	return syntax.Range{Pos: p.lexemes[start].Pos, End: p.lexemes[max(start, p.at-1)].End}
}

// node completes an expression that began at the lexeme start.
func (p *parser) node(start int, e syntax.Expr) *syntax.Expr {
	e.Range, p.exprEnd = p.since(start), p.at
	e.Text = p.oneLine[p.lexemes[start].from:p.lexemes[p.at-1].to]
	for _, arg := range e.Args {
		if arg != nil {
			e.Height = max(e.Height, arg.Height+1)
		}
	}
	if e.Height > syntax.MaxNesting {
		p.tooDeep()
	}
	return &e
}

// nest counts one level of recursion, until its result is called.
func (p *parser) nest() (leave func()) {
	p.depth++
	if p.depth > syntax.MaxNesting {
		p.tooDeep()
	}
	return func() { p.depth-- }
}

func (p *parser) tooDeep() {
	p.fail(p.peek(0).Range, "the annotation is past the limit of %d levels of nesting; move a part into a func or pred", syntax.MaxNesting)
}

// afterBrackets returns how far ahead the lexeme lies that follows the bracket at ahead and its partner.
func (p *parser) afterBrackets(ahead int) int {
	for depth := 0; ; ahead++ {
		switch next := p.peek(ahead); {
		case next.kind == endOfText, startsDeclaration(next, p.peek(ahead+1)):
			return ahead
		case next.is("(") || next.is("[") || next.is("{"):
			depth++
		case next.is(")") || next.is("]") || next.is("}"):
			depth--
			if depth <= 0 {
				return ahead + 1
			}
		}
	}
}
