package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (s *systemChecker) partNamed(name syntax.Ident) *spec.Part {
	part := s.system.Part(name.Name)
	if part == nil && !s.decl.Partial {
		s.unknown(name, func() (names []string) {
			for _, part := range s.system.Parts {
				names = append(names, part.Name)
			}
			return names
		}, "%s has no part %s", s.decl.Name.Name, name.Name)
	}
	if part == nil || part.Target == "" {
		return nil
	}
	return part
}

func (s *systemChecker) eventNamed(system *spec.System, e *syntax.Expr, name syntax.Ident) *spec.Event {
	event := system.Event(name.Name)
	if event == nil && !s.partial[system.Name] {
		s.unknown(name, func() (names []string) {
			for _, event := range system.Events {
				names = append(names, event.Name)
			}
			return names
		}, "%s has no event %s", system.Name.Short(), e)
	}
	return event
}

// operationOf finds an operation among a component's clauses. Its package may be left out.
func (s *systemChecker) operationOf(component *spec.Component, e *syntax.Expr) *spec.Operation {
	var names []string
	var found []spec.Name
	n, _ := s.namespaceOf(s.decl.File, e)
	for _, clause := range component.Clauses {
		if clause.Starts || clause.Op == "" {
			continue
		}
		if op := s.world.Op(clause.Op); find(n, e.Word.Name, ops) == op {
			return op
		}
		names = append(names, clause.Op.Short())
		if e.Text == clause.Op.Short() && !slices.Contains(found, clause.Op) {
			found = append(found, clause.Op)
		}
	}
	if len(found) == 1 {
		return s.world.Op(found[0])
	}
	if !s.partial[component.Name] {
		s.unknown(e.Word, func() []string { return names }, "%s has no clause for %s", component.Name.Short(), e)
	}
	return nil
}

// pattern types a pattern, and binds its names in v. It returns the part too, if it names a valid one.
func (s *systemChecker) pattern(v *env, written *syntax.Pattern) (spec.Pattern, *spec.Part) {
	pattern := spec.Pattern{Part: written.Part.Name, Span: s.span(written.Range)}
	names := slices.Concat(written.Outputs, written.Inputs)
	var part *spec.Part
	var outputs, inputs []spec.Var
	system := s.system
	if pattern.Part != "" {
		part, system = s.partNamed(written.Part), nil
		if part != nil {
			system = s.systemOf(part.Application)
		}
	}
	switch {
	case system != nil:
		if event := s.eventNamed(system, written.Event, syntax.Ident{Range: written.Event.Range, Name: written.Event.Text}); event != nil {
			pattern.Event, outputs = event.Name, event.Params
			if part != nil {
				outputs = system.InstantiateVars(outputs, part.TypeArgs)
				if event.Joint {
					s.fail(finding.IllFormed, written.Event, "%s is a joint event; name the operation that it happens with", written.Event)
				}
			}
		}
	case part != nil:
		if op := s.operationOf(s.world.Component(part.Target), written.Event); op != nil {
			pattern.Event, outputs, inputs = string(op.Name), op.Outputs, op.Inputs
		}
	}
	if written.Bare {
		outputs, inputs = nil, nil
	}
	known := pattern.Event != "" && s.count(written.Event, "output", len(written.Outputs), outputs) && s.count(written.Event, "input", len(written.Inputs), inputs)
	params := slices.Concat(outputs, inputs)
	if written.Index.Name != "" {
		names = slices.Insert(names, 0, written.Index)
	}
	if part != nil && part.Over != nil {
		params = slices.Insert(params, 0, part.Index)
	}
	if known && len(names) != len(params) {
		s.report(finding.TypeError, s.span(written.Part.Range), "a family is written with a name for its index, as in node[i], and any other part without")
	}
	if !known || len(names) != len(params) {
		params = nil
	}
	vars := s.renamed(names, params, s.taken)
	v.bind(vars...)
	pattern.Names = varNames(vars)
	return pattern, part
}

// once refuses a second line for one event.
func (s *systemChecker) once(seen nameSet, pattern spec.Pattern, written *syntax.Pattern) {
	key := pattern.Part + " " + pattern.Event
	if first, taken := seen[key]; taken && pattern.Event != "" {
		f := s.report(finding.IllFormed, pattern.Span, "%s has a line already; join the two", written.Event)
		f.Notes = []finding.Note{{Span: s.span(first), Text: "the other line"}}
	}
	seen[key] = written.Range
}

func (s *systemChecker) syncs() {
	seen := nameSet{}
	for _, written := range s.decl.System.Syncs {
		v, sync := s.state.with(), &spec.Sync{}
		pattern, part := s.pattern(v, written.Pattern)
		if pattern.Event != "" && (part == nil || part.Environment) {
			s.report(finding.IllFormed, pattern.Span, "on names an operation of a component, as in node[i].Send(m), and %s is an event", written.Pattern.Event)
		}
		s.once(seen, pattern, written.Pattern)
		for _, call := range written.With {
			if joint := s.joint(v, sync, call); joint != nil {
				sync.With = append(sync.With, joint)
			}
		}
		sync.Pattern = pattern
		sync.Guard, sync.Updates = s.guarded(v, written.Guard, written.Updates)
		s.system.Syncs = append(s.system.Syncs, sync)
	}
}

// joint types "part.Event(args)", perhaps after "cond ==>", and binds its ?names in v.
func (s *systemChecker) joint(v *env, sync *spec.Sync, call *syntax.Expr) *spec.Joint {
	var when *spec.Expr
	if call.Kind == syntax.Binary && call.Word.Name == "==>" {
		when, call = s.condition(v, call.Args[0]), call.Args[1]
	}
	if call.Kind != syntax.Call || call.Args[0].Kind != syntax.Selector || call.Args[0].Args[0].Kind != syntax.Name {
		s.fail(finding.TypeError, call, "with takes joint events of environments, as in net.Send(to, m)")
		return nil
	}
	callee, args := call.Args[0], call.Args[1:]
	var event *spec.Event
	part := s.partNamed(callee.Args[0].Word)
	switch {
	case part == nil:
	case !part.Environment:
		s.fail(finding.IllFormed, callee, "%s is a component, and components meet only through an environment", part.Name)
	case slices.ContainsFunc(sync.With, func(other *spec.Joint) bool { return other.Part == part.Name }):
		s.fail(finding.IllFormed, callee, "%s takes one step with each operation, and this is its second", part.Name)
	default:
		event = s.eventNamed(s.world.System(part.Target), callee, callee.Word)
	}
	if event == nil || !s.count(callee, "argument", len(args), event.Params) {
		s.checkOrphans(v, args)
		return nil
	}
	if !event.Joint {
		s.fail(finding.IllFormed, callee, "%s happens by itself; only a joint event can follow with", callee)
	}
	joint := &spec.Joint{When: when, Part: part.Name, Event: event.Name, Span: s.span(call.Range)}
	for i, param := range s.world.System(part.Target).InstantiateVars(event.Params, part.TypeArgs) {
		if args[i].Kind != syntax.Binder {
			joint.Args = append(joint.Args, s.value(v, args[i], param.Type))
			continue
		}
		chosen := spec.Var{Name: args[i].Word.Name, Type: param.Type}
		if chosen.Name == "_" {
			chosen.Name = param.Name + " of " + part.Name
		} else if v.binding(chosen.Name) != nil {
			s.fail(finding.IllFormed, args[i], "%s has a meaning here already; choose another name", chosen.Name)
		}
		v.bind(chosen)
		sync.Chosen, joint.Args = append(sync.Chosen, chosen), append(joint.Args, s.named(args[i], spec.Bound, param.Type, chosen.Name))
	}
	return joint
}
