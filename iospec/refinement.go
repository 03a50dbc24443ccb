package iospec

import (
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// skip is the abstract event that changes nothing.
const skip = "skip"

func (s *systemChecker) refinement(written *syntax.Refinement, names nameSet) {
	r := &spec.Refinement{Explored: written.Explored, Alias: written.Alias.Name, Span: s.span(written.Range)}
	var state *partState
	r.Application, state = s.application(s.stateless("the abstract system is configured before the first step"), written.Application, false)
	s.declareOnce(s.taken, written.Alias)
	both := s.state.with()
	both.bindPart(r.Alias, state)
	for _, relation := range written.Relation {
		r.Relation = append(r.Relation, s.assertion(both, relation, names))
	}
	abstract := s.systemOf(r.Application)
	if abstract == nil {
		return
	}
	seen := nameSet{}
	for _, rule := range written.Mediator {
		v := both.with()
		pattern, _ := s.pattern(v, rule.Pattern)
		s.once(seen, pattern, rule.Pattern)
		r.Mediator = append(r.Mediator, &spec.Mapping{Pattern: pattern, Image: s.image(v, abstract, rule.Body)})
	}
	s.system.Refinement = r
}

// image types the right side of a mediator's line: the abstract event that simulates a concrete one.
func (s *systemChecker) image(v *env, abstract *spec.System, e *syntax.Expr) *spec.Image {
	image := &spec.Image{Span: s.span(e.Range)}
	switch {
	case e.Kind == syntax.Name && e.Text == skip:
	case e.Kind == syntax.Cond:
		image.Cond, image.Then, image.Else = s.condition(v, e.Args[0]), s.image(v, abstract, e.Args[1]), s.image(v, abstract, e.Args[2])
	case e.Kind == syntax.Call && e.Args[0].Kind == syntax.Name:
		if event := s.eventNamed(abstract, e.Args[0], e.Args[0].Word); event != nil {
			image.Event, image.Args = event.Name, s.values(v, e.Args[0], "argument", e.Args[1:], event.Params)
		}
	default:
		s.fail(finding.TypeError, e, "a mediator gives an event of %s with its arguments, skip, or a choice such as c ? Step(x) : skip", abstract.Name.Short())
	}
	return image
}
