package annotations

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var systemKeywords = []string{
	"assume", "var", "history", "event", "joint", "part", "on", "invariant", "property", "explored", "lemma", "opaque", "refines", "explore",
	"final", "possible", "progress", "fair", "strongly",
}

// system reads what follows a system's name.
func (p *parser) system(d *syntax.Decl) {
	d.System = &syntax.System{}
	if p.accept("[") {
		p.list("]", func() { d.System.TypeParams = append(d.System.TypeParams, p.name("a type parameter")) })
	}
	d.Params = p.params()
	p.members(d, p.systemMember, p.skipSystemMember, p.pastSystem)
}

// pastSystem is atDeclaration inside a system, where a lemma is a member.
func (p *parser) pastSystem() bool { return p.atDeclaration() && !p.is("lemma") }

func (p *parser) skipSystemMember(start int) {
	depth := 0
	for p.at = start + 1; !p.pastSystem(); p.at++ {
		switch next := p.peek(0); {
		case next.startsLine && next.kind == word && slices.Contains(systemKeywords, next.text) && (depth <= 0 || !p.is("on")):
			return
		case p.is("{"):
			depth++
		case p.is("}"):
			depth--
			if depth < 0 && next.startsLine {
				return
			}
		}
	}
}

func (p *parser) systemMember(d *syntax.Decl) {
	s, start := d.System, p.at
	explored := p.accept("explored")
	switch {
	case p.is("invariant") || p.is("property"), !explored && slices.ContainsFunc([]string{"assume", "lemma", "final", "possible", "progress"}, p.is):
		s.Statements = append(s.Statements, p.assertion(explored))
	case p.accept("refines"):
		s.Refinements = append(s.Refinements, p.refinement(start, explored))
	case explored:
		p.expected(`"invariant", "property" or "refines"`, "invariant", "property", "refines")
	case p.is("var") || p.is("history"):
		history := p.accept("history")
		p.expect("var")
		v := p.stateVars()
		v.History, d.Vars = history, append(d.Vars, v)
	case p.is("event") || p.is("joint"):
		event := &syntax.Event{Joint: p.accept("joint")}
		p.expect("event")
		event.Name, event.Params = p.name("a name for the event"), p.params()
		event.Guard, event.Updates = p.guarded()
		event.Range, s.Events = p.since(start), append(s.Events, event)
	case p.accept("part"):
		s.Parts = append(s.Parts, p.part(start))
	case p.accept("on"):
		sync := &syntax.Sync{Pattern: p.pattern()}
		if p.accept("with") {
			p.skipNewline()
			sync.With = p.exprList()
		}
		sync.Guard, sync.Updates = p.guarded()
		sync.Range, s.Syncs = p.since(start), append(s.Syncs, sync)
	case p.is("fair") || p.is("strongly"):
		strong := p.accept("strongly")
		p.expect("fair")
		for more := true; more; more = p.accept(",") {
			s.Fairness = append(s.Fairness, &syntax.Fairness{Strong: strong, Pattern: p.eventPattern(true)})
		}
	case p.accept("opaque"):
		for more := true; more; more = p.accept(",") {
			s.Opaque = append(s.Opaque, p.qualifiedName("a func"))
		}
	case p.is("explore"):
		s.Explorations = append(s.Explorations, p.exploration())
	default:
		p.expected("a member of a system, such as var, event, part, on, invariant or explore", systemKeywords...)
	}
	p.endStatement("if", "with", "while")
}

func (p *parser) assertion(explored bool) *syntax.Assertion {
	start := p.at
	claim := syntax.Decl{Keyword: p.next().text}
	p.claim(&claim)
	a := &syntax.Assertion{Keyword: claim.Keyword, Explored: explored, Name: claim.Name, Params: claim.Params, Body: claim.Body}
	if a.Keyword == "progress" {
		if p.peek(1).is("leadsto") {
			p.skipNewline()
		}
		p.expect("leadsto")
		p.skipNewline()
		a.Goal = p.expr()
	}
	a.Range = p.since(start)
	return a
}

func (p *parser) application(what string) (a syntax.Application) {
	a.Target = p.qualifiedName(what)
	if p.accept("[") {
		p.list("]", func() { a.TypeArgs = append(a.TypeArgs, p.typ()) })
	}
	p.expect("(")
	a.Args = p.elements(")")
	return a
}

func (p *parser) part(start int) *syntax.Part {
	part := &syntax.Part{Name: p.name("a name for the part")}
	if p.accept("[") {
		part.Index = p.name("a name for the index")
		p.expect("in")
		part.Over = p.expr()
		p.expect("]")
	}
	p.expect("=")
	part.Application = p.application("a component or a system")
	if p.accept("while") {
		p.skipNewline()
		part.While = p.expr()
	}
	part.Range = p.since(start)
	return part
}

// pattern reads "Event(a)", "part.Event(a)" or "part[i].Op(a) (b)".
func (p *parser) pattern() *syntax.Pattern { return p.eventPattern(false) }

func (p *parser) eventPattern(mayBeBare bool) *syntax.Pattern {
	start := p.at
	pattern := &syntax.Pattern{}
	if after := p.peek(1); after.is("[") || after.is(".") || !after.is("(") && !mayBeBare {
		pattern.Part = p.name("a part or an event")
		if p.accept("[") {
			pattern.Index = p.name("a name for the index")
			p.expect("]")
		}
		p.expect(".")
	}
	pattern.Event = p.qualifiedName("an event or an operation")
	pattern.Bare = mayBeBare && !p.is("(")
	if !pattern.Bare {
		pattern.Outputs = p.clauseNames()
	}
	if p.is("(") {
		pattern.Inputs = p.clauseNames()
	}
	pattern.Range = p.since(start)
	return pattern
}

// lines reads a body in braces, if there is one.
func (p *parser) lines(line func()) {
	if !p.accept("{") {
		return
	}
	for p.skipSeparators(); !p.accept("}"); p.skipSeparators() {
		line()
		p.endStatement()
	}
}

// rule reads a pattern, the separator and an expression.
func (p *parser) rule(separator string) *syntax.Rule {
	rule := &syntax.Rule{Pattern: p.pattern()}
	p.expect(separator)
	rule.Body = p.expr()
	return rule
}

func (p *parser) refinement(start int, explored bool) *syntax.Refinement {
	r := &syntax.Refinement{Explored: explored, Application: p.application("a system")}
	p.expect("as")
	r.Alias = p.name("a name for the abstract state")
	r.Range = p.since(start)
	p.lines(func() {
		switch {
		case p.is("relation"):
			r.Relation = append(r.Relation, p.assertion(explored))
		case p.accept("on"):
			r.Mediator = append(r.Mediator, p.rule("="))
		default:
			p.expected(`"relation" or "on"`, "relation", "on")
		}
	})
	return r
}

func (p *parser) exploration() *syntax.Exploration {
	start := p.at
	keyword := p.operand()
	p.expect("(")
	e := &syntax.Exploration{Call: p.node(start, syntax.Expr{Kind: syntax.Call, Args: append([]*syntax.Expr{keyword}, p.elements(")")...)})}
	p.lines(func() {
		start := p.at
		switch {
		case p.accept("limit"):
			e.Limits = append(e.Limits, p.rule("if"))
		case p.accept("eager"):
			e.Eager = append(e.Eager, p.pattern())
		case p.accept("decode"):
			e.Definitions = append(e.Definitions, &syntax.Definition{Func: p.qualifiedName("a func"), Range: p.since(start)})
		case p.accept("define"):
			d := &syntax.Definition{Func: p.qualifiedName("a func"), Params: p.clauseNames()}
			p.expect("=")
			d.Body = p.expr()
			d.Range, e.Definitions = p.since(start), append(e.Definitions, d)
		default:
			p.expected(`"limit", "eager", "define" or "decode"`, "limit", "eager", "define", "decode")
		}
	})
	return e
}
