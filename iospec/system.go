package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A systemChecker types one system.
type systemChecker struct {
	*checker
	decl   *syntax.Decl
	system *spec.System
	fixed  *env    // the scope of the parameters
	state  *env    // that scope with the variables and the parts
	taken  nameSet // the names of the parameters, the variables and the parts
}

// systems types the system declarations. Each pass needs only what the passes before it know of the others.
func (c *checker) systems(decls []*syntax.Decl) {
	var all []*systemChecker
	for _, d := range decls {
		if d.System != nil {
			all = append(all, c.systemSignature(d))
		}
	}
	for _, pass := range []func(*systemChecker){(*systemChecker).parts, (*systemChecker).members} {
		for _, s := range all {
			pass(s)
		}
	}
	refines := references{}
	for _, s := range all {
		if r := s.system.Refinement; r != nil {
			refines[s.system.Name] = []spec.Name{r.Target}
		}
	}
	cycles := refines.cycles()
	for _, s := range all {
		if cycles[s.system.Name] != 0 {
			c.report(finding.IllFormed, s.system.Refinement.Span, "%s refines itself, perhaps through others; a chain of refinements must have a top", s.decl.Name.Name)
		}
	}
}

// systemSignature types what other systems see: the parameters, the variables, and the events' parameters.
func (c *checker) systemSignature(d *syntax.Decl) *systemChecker {
	system := &spec.System{Name: c.qualify(d.Name.Name), Span: c.span(d.Name.Range)}
	s := &systemChecker{checker: c, decl: d, system: system, taken: nameSet{}}
	if c.out.Systems == nil {
		c.out.Systems = map[spec.Name]*spec.System{}
	}
	c.out.Systems[system.Name], c.partial[system.Name] = system, d.Partial

	v := &env{file: d.File, afterError: d.Partial, typeParams: map[string]*spec.Type{}}
	typeNames := nameSet{}
	for _, name := range d.System.TypeParams {
		c.declareOnce(typeNames, name)
		v.typeParams[name.Name] = &spec.Type{Kind: spec.Go, Name: spec.Name("type parameter " + name.Name)}
		system.TypeParams = append(system.TypeParams, v.typeParams[name.Name])
	}
	system.Params = c.dataVars(v, d.Params)
	for _, param := range d.Params {
		s.taken[param.Name] = param.Range
	}
	s.fixed = v.with(system.Params...)
	s.state = s.fixed.with()
	var own spec.Component
	for _, declared := range d.Vars {
		first := len(own.State)
		c.stateVars(s.state, &own, declared, s.taken)
		if declared.History {
			system.History = append(system.History, varNames(own.State[first:])...)
		}
	}
	system.State, system.Init = own.State, own.Init

	eventNames := nameSet{}
	for _, event := range d.System.Events {
		c.declareOnce(eventNames, event.Name)
		if event.Name.Name == skip {
			c.report(finding.IllFormed, c.span(event.Name.Range), "skip is the event that does nothing; choose another name")
		}
		for _, param := range event.Params {
			c.freshInComponent(s.taken, param.Ident)
		}
		system.Events = append(system.Events,
			&spec.Event{Name: event.Name.Name, Joint: event.Joint, Params: c.dataVars(v, event.Params), Span: c.span(event.Name.Range)})
	}
	return s
}

func (s *systemChecker) members() {
	written, system := s.decl.System, s.system
	for i, event := range written.Events {
		system.Events[i].Guard, system.Events[i].Updates = s.guarded(s.state.with(system.Events[i].Params...), event.Guard, event.Updates)
	}
	s.syncs()
	names := nameSet{}
	for _, statement := range written.Statements {
		switch statement.Keyword {
		case "assume":
			system.Assumptions = append(system.Assumptions, s.assertion(s.stateless("an assumption is about the parameters"), statement, names))
		case "lemma":
			system.Lemmas = append(system.Lemmas, s.assertion(s.closed(), statement, names))
		case spec.Final, spec.Possible, spec.Progress:
			system.Liveness = append(system.Liveness, s.liveness(statement, names))
		default:
			system.Invariants = append(system.Invariants, s.assertion(s.state, statement, names))
		}
	}
	for _, fair := range written.Fairness {
		pattern, _ := s.pattern(s.state.with(), fair.Pattern)
		system.Fairness = append(system.Fairness, &spec.Fairness{Pattern: pattern, Strong: fair.Strong})
	}
	for _, name := range written.Opaque {
		if f := s.funcNamed(name); f != nil {
			system.Opaque = append(system.Opaque, f.Name)
		}
	}
	for i, r := range written.Refinements {
		if i > 0 {
			s.report(finding.IllFormed, s.span(r.Range), "a system refines one other; to refine two, make a chain of them")
			break
		}
		s.refinement(r, names)
	}
	for _, e := range written.Explorations {
		system.Explorations = append(system.Explorations, s.exploration(e))
	}
}

// stateless returns the scope of the parameters. The names of the state are bound too, but only so that
// a use of one gets an error that says why it cannot be read.
func (s *systemChecker) stateless(why advice) *env {
	v := s.fixed.with()
	for name := range s.taken {
		if varIndex(s.system.Params, name) < 0 {
			v.bound = &binding{Var: spec.Var{Name: name, Type: invalid}, outer: v.bound, refusal: "is a part of the state, and " + why}
		}
	}
	return v
}

// closed returns the scope of a lemma, which knows no name of the system.
func (s *systemChecker) closed() *env {
	v := &env{file: s.decl.File, afterError: s.decl.Partial, typeParams: s.fixed.typeParams}
	for name := range s.taken {
		v.bound = &binding{Var: spec.Var{Name: name, Type: invalid}, outer: v.bound, refusal: "belongs to the system, and a lemma is about funcs alone; give it a parameter"}
	}
	return v
}

func (s *systemChecker) guarded(v *env, guard *syntax.Expr, updates []*syntax.Update) (*spec.Expr, []*spec.Update) {
	return s.condition(v, guard), updater{s.checker, &spec.Component{State: s.system.State}, s.taken}.updates(v, updates)
}

// condition types a condition that may be absent.
func (s *systemChecker) condition(v *env, e *syntax.Expr) *spec.Expr {
	if e == nil {
		return nil
	}
	return s.value(v, e, boolType)
}

func (s *systemChecker) assertion(v *env, written *syntax.Assertion, names nameSet) *spec.Assertion {
	if written.Name.Name != "" {
		s.declareOnce(names, written.Name)
	} else if written.Keyword == "property" {
		s.report(finding.IllFormed, s.span(written.Range), "a property needs a name for the report, as in \"property OneLeader: ...\"")
	}
	return &spec.Assertion{
		Name: written.Name.Name, Property: written.Keyword == "property", Explored: written.Explored,
		Body: s.quantified(v, written.Params, written.Body), Span: s.span(written.Range),
	}
}

func (s *systemChecker) liveness(written *syntax.Assertion, names nameSet) *spec.Liveness {
	l := &spec.Liveness{Keyword: written.Keyword, Name: written.Name.Name, Span: s.span(written.Range)}
	switch {
	case len(s.system.TypeParams) > 0:
		s.report(finding.IllFormed, l.Span, "a system with type parameters has no instance to explore; state this in the system that has it as a part")
	case l.Keyword == spec.Possible && len(written.Params) > 0:
		s.report(finding.IllFormed, l.Span, "possible takes no parameters; write forall or exists in its condition, or one line for each value")
	case l.Name != "":
		s.declareOnce(names, written.Name)
	case l.Keyword != spec.Final:
		s.report(finding.IllFormed, l.Span, "this claim needs a name for the report, as in \"%s Done: ...\"", advice(l.Keyword))
	}
	if written.Goal == nil {
		l.Body = s.quantified(s.state, written.Params, written.Body)
		return l
	}
	l.Params = s.vars(s.state, written.Params)
	v := s.state.with(l.Params...)
	l.Body, l.Goal = s.condition(v, written.Body), s.condition(v, written.Goal)
	return l
}

func (s *systemChecker) funcNamed(e *syntax.Expr) *spec.Func {
	n, ok := s.needNamespace(s.decl.File, e)
	f := find(n, e.Word.Name, funcs)
	switch is := s.describe(n, e.Word.Name); {
	case f != nil || !ok || s.isBroken(n, e.Word.Name):
	case is != "":
		s.fail(finding.TypeError, e, "%s is %s, not a func", e, is)
	default:
		s.unknown(e.Word, func() []string { return namesIn(n, funcs) }, "unknown func %s", e)
	}
	return f
}

func (s *systemChecker) exploration(written *syntax.Exploration) *spec.Exploration {
	if len(s.system.TypeParams) > 0 {
		s.fail(finding.IllFormed, written.Call, "a system with type parameters is explored as a part of another")
	}
	s.exploring = true
	defer func() { s.exploring = false }()
	closed := &env{file: s.decl.File}
	e := &spec.Exploration{
		Args: s.values(closed, written.Call.Args[0], "argument", written.Call.Args[1:], s.system.Params),
		Text: written.Call.Text[len("explore"):], Span: s.span(written.Call.Range),
	}
	for _, limit := range written.Limits {
		v := s.state.with()
		pattern, _ := s.pattern(v, limit.Pattern)
		e.Limits = append(e.Limits, &spec.Limit{Pattern: pattern, Cond: s.condition(v, limit.Body)})
	}
	for _, eager := range written.Eager {
		pattern, _ := s.pattern(s.state.with(), eager)
		e.Eager = append(e.Eager, pattern)
	}
	for _, d := range written.Definitions {
		f := s.funcNamed(d.Func)
		switch {
		case f == nil:
		case f.Body != nil || slices.ContainsFunc(e.Definitions, func(other *spec.Definition) bool { return other.Func == f.Name }):
			s.fail(finding.IllFormed, d.Func, "%s has a definition already", d.Func)
		case d.Body == nil && (len(f.Params) != 1 || f.Params[0].Type.Kind != spec.String):
			s.fail(finding.TypeError, d.Func, "decode takes a func of one string, and %s is none; use define", d.Func)
		case d.Body == nil:
			e.Definitions = append(e.Definitions, &spec.Definition{Func: f.Name})
		case s.count(d.Func, "parameter", len(d.Params), f.Params):
			params := s.renamed(d.Params, f.Params, nil)
			e.Definitions = append(e.Definitions, &spec.Definition{Func: f.Name, Params: varNames(params), Body: s.value(closed.with(params...), d.Body, f.Result)})
		}
	}
	return e
}

// renamed gives new names to parameters. Without parameters, the names get the invalid type.
func (s *systemChecker) renamed(names []syntax.Ident, params []spec.Var, taken nameSet) (vars []spec.Var) {
	seen := nameSet{}
	for i, name := range names {
		vars = append(vars, spec.Var{Name: name.Name, Type: invalid})
		if params != nil {
			vars[i].Type = params[i].Type
		}
		if s.freshInComponent(taken, name) {
			s.declareOnce(seen, name)
		}
	}
	return vars
}
