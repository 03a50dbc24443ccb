package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A partState is what the name of a part, or of an abstract system, gives access to.
type partState struct {
	vars       []spec.Var
	index      *spec.Type // of a family
	afterError bool       // its declaration has an error
}

func systems(p *spec.Package) map[spec.Name]*spec.System { return p.Systems }

func (v *env) bindPart(name string, state *partState) {
	example := advice(name)
	if state.index != nil {
		example += "[i]"
	}
	v.bound = &binding{Var: spec.Var{Name: name, Type: invalid}, part: state, outer: v.bound,
		refusal: "is not a value; name one of its variables, as in " + example + ".x"}
}

// partVariable types part.x and part[i].x, and returns nil for any other selector.
func (c *checker) partVariable(v *env, e *syntax.Expr) *spec.Expr {
	base, indexed := e.Args[0], e.Args[0].Kind == syntax.Index
	if indexed {
		base = base.Args[0]
	}
	b := v.binding(base.Word.Name)
	if base.Kind != syntax.Name || b == nil || b.part == nil || indexed != (b.part.index != nil) {
		return nil
	}
	i := varIndex(b.part.vars, e.Word.Name)
	if i < 0 {
		if !b.part.afterError {
			c.unknown(e.Word, func() []string { return varNames(b.part.vars) }, "%s has no state variable %s", base, e.Word.Name)
		}
		return c.hole(e)
	}
	name, t := b.Name+"."+e.Word.Name, b.part.vars[i].Type
	if !indexed {
		return c.named(e, spec.Bound, t, name)
	}
	family := c.named(e, spec.Bound, &spec.Type{Kind: spec.Dict, Key: b.part.index, Elem: t}, name)
	return c.node(e, spec.Index, t, family, c.check(v, e.Args[0].Args[1], b.part.index))
}

func (s *systemChecker) parts() {
	for _, written := range s.decl.System.Parts {
		s.declareOnce(s.taken, written.Name)
	}
	for _, written := range s.decl.System.Parts {
		part := &spec.Part{Name: written.Name.Name, Span: s.span(written.Name.Range)}
		v := s.stateless("a part is configured before the first step")
		if written.Over != nil {
			part.Over = s.indexSet(v, written.Over)
			part.Index = spec.Var{Name: written.Index.Name, Type: invalid}
			if part.Over.Type != invalid {
				part.Index.Type = part.Over.Type.Elem
			}
			s.freshInComponent(s.taken, written.Index)
			v.bind(part.Index)
		}
		var state *partState
		part.Application, state = s.application(v, written.Application, true)
		part.Environment = s.systemOf(part.Application) != nil
		if part.Environment && (written.Over != nil || written.While != nil) {
			s.fail(finding.IllFormed, written.Target, "only a component can be a family or have a while, and %s is a system", written.Target)
		}
		state.index = part.Index.Type
		s.state.bindPart(part.Name, state)
		s.system.Parts = append(s.system.Parts, part)
	}
	for i, written := range s.decl.System.Parts {
		part := s.system.Parts[i]
		part.While = s.condition(s.state.with(part.Index), written.While)
	}
}

// indexSet types the set that a family of components has a member for each element of.
func (s *systemChecker) indexSet(v *env, e *syntax.Expr) *spec.Expr {
	over := keysIfDict(s.value(v, e, nil))
	if over.Type.Kind != spec.Set && over.Type != invalid {
		return s.fail(finding.TypeError, e, "a family has a member for each element of a set or key of a dict, and %s has type %s", over, over.Type)
	}
	return over
}

// systemOf returns the system that is applied, or nil for a component and after an error.
func (s *systemChecker) systemOf(a spec.Application) *spec.System {
	if a.Target == "" {
		return nil
	}
	return s.world.System(a.Target)
}

// application types a system, or else perhaps a component, with its arguments. Its Target is empty after an error.
func (s *systemChecker) application(v *env, written syntax.Application, orComponent bool) (spec.Application, *partState) {
	name := written.Target.Word.Name
	n, ok := s.needNamespace(v.file, written.Target)
	system, component := find(n, name, systems), find(n, name, components)
	switch is := s.describe(n, name); {
	case !ok || s.isBroken(n, name):
	case component != nil && orComponent && len(written.TypeArgs) == 0:
		args := s.values(v, written.Target, "argument", written.Args, component.Params)
		return spec.Application{Target: component.Name, Args: args}, &partState{vars: component.State, afterError: s.partial[component.Name]}
	case component != nil && orComponent:
		s.fail(finding.TypeError, written.Target, "the component %s takes no type arguments", written.Target)
	case system != nil && len(written.TypeArgs) != len(system.TypeParams):
		s.fail(finding.TypeError, written.Target, "%s takes %s, not %d", written.Target, printer.Count(len(system.TypeParams), "type argument"), len(written.TypeArgs))
	case system != nil && s.isComposed(system):
		s.fail(finding.IllFormed, written.Target, "%s has parts, so it can be neither a part nor refined; a composition ends its chain", written.Target)
	case system != nil && !orComponent && len(system.TypeParams) > 0:
		s.fail(finding.IllFormed, written.Target, "%s has type parameters, so it can only be a part", written.Target)
	case system != nil:
		a := spec.Application{Target: system.Name}
		for _, arg := range written.TypeArgs {
			a.TypeArgs = append(a.TypeArgs, s.typ(v, arg))
		}
		if slices.Contains(a.TypeArgs, invalid) {
			break
		}
		a.Args = s.values(v, written.Target, "argument", written.Args, system.InstantiateVars(system.Params, a.TypeArgs))
		return a, &partState{vars: system.InstantiateVars(system.State, a.TypeArgs), afterError: s.partial[system.Name]}
	case is != "":
		s.fail(finding.TypeError, written.Target, "%s is %s, not a system", written.Target, is)
	default:
		s.unknown(written.Target.Word, func() []string { return append(namesIn(n, systems), namesIn(n, components)...) }, "unknown system or component %s", written.Target)
		s.suggestQualifier(v.file, written.Target)
	}
	return spec.Application{}, &partState{afterError: true}
}

func (s *systemChecker) isComposed(system *spec.System) bool {
	return len(system.Parts) > 0 || slices.ContainsFunc(s.parsed.Decls, func(d *syntax.Decl) bool {
		return d.System != nil && s.qualify(d.Name.Name) == system.Name && len(d.System.Parts) > 0
	})
}
