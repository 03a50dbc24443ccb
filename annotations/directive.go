package annotations

import (
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

const onFunction = "directly above a function declaration, or a method of a top-level interface"

// homes lists every directive, with where it belongs in the words of an error message.
// Those that stand onFunction become part of its contract. bind places the others.
var homes = map[string]string{
	"implements": onFunction, "entry": onFunction, "within": onFunction, "requires": onFunction,
	"ensures": onFunction, "performs": onFunction, "trusted": onFunction, "nopanic": onFunction,
	"modifies": onFunction, "observe": onFunction, "unverified": onFunction,
	"invariant": "above a for statement, after its label",
	"ghost":     "among the statements of a function",
	"assert":    "among the statements of a function",
	"ignore":    "above a statement, or directly above a function declaration",
	"protects":  "directly above a mutex in a struct",
	"carries":   "above a make(chan ...), or directly above a channel in a struct",
}

// hookKeywords may also stand above a func field or a func type.
var hookKeywords = []string{"performs", "requires", "ensures", "modifies"}

var directiveKeywords = slices.Sorted(maps.Keys(homes))

// parseDirective reads the text after "//igloo:", which starts at base.
func parseDirective(errs *errorList, whole syntax.Range, text string, base token.Pos) *syntax.Directive {
	d := &syntax.Directive{Range: whole}
	keyword := leadingWord(text, base)
	if !slices.Contains(directiveKeywords, keyword.Name) {
		d.Broken = true
		switch {
		case keyword.Name == "":
			errs.add(finding.UnknownDirective, whole, "the directive has no keyword")
		case slices.Contains(declarationKeywords, keyword.Name):
			errs.add(finding.UnknownDirective, keyword.Range, "%s is not a directive; declarations stand in a /*igloo ... */ block", keyword.Name)
		default:
			errs.add(finding.UnknownDirective, keyword.Range, "unknown directive %s", syntax.Shorten(keyword.Name))
			errs.suggest(keyword, directiveKeywords)
		}
		return d
	}
	d.Keyword = keyword.Name
	rest := text[len(keyword.Name):]
	if hasReason(d.Keyword) {
		d.Broken = !parseReasoned(errs, d, rest, keyword.End)
		return d
	}
	p := newParser(errs, rest, keyword.End)
	d.Broken = !p.attempt(func() {
		p.directiveBody(d)
		p.skipNewline()
		if p.peek(0).kind != endOfText {
			p.expected("the end of the directive", "if", "else", "as")
		}
	})
	return d
}

// leadingWord returns the word that text, at base, starts with after any blanks.
func leadingWord(text string, base token.Pos) syntax.Ident {
	start := strings.TrimLeftFunc(text, isBlank)
	name := start[:len(start)-len(strings.TrimLeftFunc(start, isWordRune))]
	pos := base + token.Pos(len(text)-len(start))
	return syntax.Ident{Range: syntax.Range{Pos: pos, End: pos + token.Pos(len(name))}, Name: name}
}

var trailingComment = regexp.MustCompile(`(^|\s)//.*`)

func hasReason(keyword string) bool { return keyword == "ignore" || keyword == "unverified" }

// parseReasoned reads a directive that ends in a reason. It does without the lexer, because that is free text.
func parseReasoned(errs *errorList, d *syntax.Directive, reason string, base token.Pos) bool {
	name := d.Keyword
	if d.Keyword == "ignore" {
		kind := leadingWord(reason, base)
		if kind.Name != "io" && kind.Name != "overflow" {
			errs.add(finding.Syntax, kind.Range, `expected "io" or "overflow" after ignore`)
			errs.suggest(kind, []string{"io", "overflow"})
			return false
		}
		d.Overflow, name, reason = kind.Name == "overflow", "ignore "+kind.Name, reason[kind.End-base:]
	}
	if strings.Contains(reason, directivePrefix) {
		errs.add(finding.Syntax, d.Range, "a directive cannot stand inside another annotation; give it a line of its own")
		return false
	}
	d.Reason = strings.Join(strings.Fields(trailingComment.ReplaceAllString(reason, "")), " ")
	if !strings.ContainsFunc(d.Reason, isWordRune) {
		errs.add(finding.Syntax, d.Range, "%s needs a reason, in words after it", name)
		return false
	}
	return true
}

// directiveBody reads what follows the keyword.
func (p *parser) directiveBody(d *syntax.Directive) {
	switch d.Keyword {
	case "implements", "within":
		if d.Keyword == "within" && p.peek(1).kind == word {
			p.expect("shared")
			d.Shared = true
		}
		d.Target, d.Args = p.qualifiedName("a component"), p.arguments()
		if p.accept("as") {
			d.Name = p.name("a name for the state")
		}
	case "requires", "ensures", "invariant", "assert":
		d.Expr = p.expr()
	case "ghost":
		d.Target, d.Args = p.qualifiedName("a ghost op"), p.arguments()
	case "performs":
		d.Target, d.Args = p.qualifiedName("an operation"), p.arguments()
		if p.is("(") {
			d.Inputs = p.arguments()
		}
		if p.accept("if") {
			d.Expr = p.expr()
			d.Maybe = p.accept("else")
			if d.Maybe {
				p.expect("maybe")
			}
		}
	case "modifies":
		if next := p.peek(0); next.kind == endOfText || next.startsLine && p.at > 0 {
			p.expected(`the places that the function writes, or "nothing"`)
		}
		for more := true; more; more = p.accept(",") {
			d.Args = append(d.Args, p.expr())
		}
	case "observe":
		if next := p.peek(0); next.startsLine && p.at > 0 {
			p.expected(`the kinds of I/O to observe, or "operations"`)
		}
		for more := true; more; more = p.accept(",") {
			d.Kinds = append(d.Kinds, p.name(`a kind of I/O, such as dial, or "operations"`))
		}
	case "protects":
		for more := true; more; more = p.accept(",") {
			d.Args = append(d.Args, p.qualifiedName("a field or an operation"))
		}
	case "carries":
		d.Name = p.name("a name for the value")
		p.expect("::")
		d.Expr = p.expr()
	}
}

func (p *parser) arguments() []*syntax.Expr {
	p.expect("(")
	return p.elements(")")
}
