package machine

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

type flattener struct {
	*Machine
	own          Renaming
	environments map[string]embedded
	carried      map[string]*spec.Expr // for a local name, the read of a hidden value that it was made from
	findings     []finding.Finding
}

// An embedded machine has its variables in another, under a prefix.
type embedded struct {
	*Machine
	moved Renaming
}

// Flatten returns a system's machine, and the ways in which the system breaks the interface requirements.
func Flatten(world spec.World, system *spec.System) (*Machine, []finding.Finding) {
	f := flatten(world, system)
	f.refine()
	f.liveness()
	for _, pkg := range world.Sorted() {
		for _, claim := range pkg.Claims {
			fact := &Claim{Kind: Lemma, Name: claim.Name, Body: f.own.Expr(claim.Body), Span: claim.Span}
			if claim.Axiom {
				fact.Kind = Axiom
			}
			f.Facts = append(f.Facts, fact)
		}
	}
	return f.Machine, f.findings
}

// flatten leaves the refinement out.
func flatten(world spec.World, system *spec.System) *flattener {
	f := &flattener{Machine: &Machine{World: world, System: system, Opaque: slices.Clone(system.Opaque)}, environments: map[string]embedded{}}
	f.own, f.carried = f.Renaming(), map[string]*spec.Expr{}
	for i, v := range system.State {
		f.Vars = append(f.Vars, &Var{Var: v, Init: f.own.Expr(system.Init[i]), History: slices.Contains(system.History, v.Name)})
	}
	f.Assumptions, f.Claims = f.claims(Assumption, system.Assumptions), f.claims(Lemma, system.Lemmas)
	for _, part := range system.Parts {
		if part.Environment {
			f.environment(part)
		}
	}
	f.components()
	for _, event := range system.Events {
		r, params := f.own.Binding(event.Params)
		flat := &Event{Key: event.Name, Name: event.Name, Params: params, Outputs: len(params), Guard: r.Expr(event.Guard), Steps: r.updates(event.Updates), Span: event.Span}
		f.checkGuard(flat.Guard)
		f.checkSteps(flat.Steps, nil)
		f.Events = append(f.Events, flat)
	}
	f.Claims = append(f.Claims, f.claims(Invariant, system.Invariants)...)
	return f
}

func (f *flattener) claims(kind Kind, assertions []*spec.Assertion) (claims []*Claim) {
	for _, a := range assertions {
		claim := &Claim{Kind: kind, Name: a.Name, Body: f.own.Expr(a.Body), Span: a.Span, Owner: f.System.Name, Explored: a.Explored}
		if a.Property {
			claim.Kind = Property
		}
		claims = append(claims, claim)
	}
	return claims
}

func (f *flattener) liveness() {
	kinds := map[string]Kind{spec.Final: Final, spec.Possible: Possible, spec.Progress: Progress}
	for _, l := range f.System.Liveness {
		r, params := f.own.Binding(l.Params)
		f.Liveness = append(f.Liveness, &Claim{
			Kind: kinds[l.Keyword], Name: l.Name, Params: params, Body: r.Expr(l.Body), Goal: r.Expr(l.Goal), Span: l.Span, Owner: f.System.Name, Explored: true,
		})
	}
	for _, fair := range f.System.Fairness {
		event := f.Event(fair.Pattern)
		event.Fair, event.Strong = true, event.Strong || fair.Strong
	}
}

// embed adds another machine's variables and claims. Its assumptions become premises. adopt is told of each claim.
func (f *flattener) embed(inner *Machine, prefix string, a spec.Application, at source.Span, adopt func(*Claim)) embedded {
	r := f.own.With(Names(inner.System.Params), f.own.exprs(a.Args))
	r.span, r.retype = at, func(t *spec.Type) *spec.Type { return inner.System.Instantiate(t, a.TypeArgs) }
	for _, v := range inner.Vars {
		moved := *v
		moved.Var, moved.Init = spec.Var{Name: prefix + "." + v.Name, Type: r.retype(v.Type)}, r.Expr(v.Init)
		f.Vars, r = append(f.Vars, &moved), r.With([]string{v.Name}, Reads([]spec.Var{moved.Var}))
	}
	for _, assumption := range inner.Assumptions {
		premise := r.claim(assumption)
		adopt(premise)
		premise.Kind, premise.Inherited, premise.Span = Premise, false, at
		f.Claims = append(f.Claims, premise)
	}
	for _, claim := range inner.Claims {
		if claim.Kind != Premise {
			f.Claims = append(f.Claims, r.claim(claim))
			adopt(f.Claims[len(f.Claims)-1])
		}
	}
	f.Opaque = append(f.Opaque, inner.Opaque...)
	return embedded{inner, r}
}

// environment adds a part that is a system. Its claims are shown again here, for its arguments.
func (f *flattener) environment(part *spec.Part) {
	inner := flatten(f.World, f.World.System(part.Target))
	f.findings = append(f.findings, inner.findings...)
	env := f.embed(inner.Machine, part.Name, part.Application, part.Span, func(*Claim) {})
	f.environments[part.Name] = env
	for _, event := range inner.Events {
		if !inner.System.Event(event.Name).Joint {
			r, params := env.moved.Binding(event.Params)
			f.Events = append(f.Events, &Event{
				Part: part.Name, Key: event.Key, Name: event.Name, Params: params, Outputs: len(params), Borrowed: true,
				Guard: r.Expr(event.Guard), Steps: r.steps(event.Steps, nil), Span: r.place(event.Span),
			})
		}
	}
}

// Event returns the event that a pattern names.
func (m *Machine) Event(pattern spec.Pattern) *Event {
	return m.Events[slices.IndexFunc(m.Events, func(e *Event) bool { return e.Part == pattern.Part && e.Key == pattern.Event })]
}

// Matching returns the renaming for expressions that follow a pattern.
func (m *Machine) Matching(pattern spec.Pattern) Renaming {
	return m.Renaming().With(pattern.Names, Reads(m.Event(pattern).Params))
}

// refine makes the product with the abstract system, whose step comes first so that the mediator reads the old state.
func (f *flattener) refine() {
	r := f.System.Refinement
	if r == nil {
		return
	}
	inner, _ := Flatten(f.World, f.World.System(r.Target)) // its faults are reported with it
	inherit := func(c *Claim) { c.Inherited, c.Explored = true, c.Explored || r.Explored }
	concrete := len(f.Vars)
	abstract := f.embed(inner, r.Alias, r.Application, r.Span, inherit)
	for _, v := range f.Vars[concrete:] {
		v.Abstract = true
	}
	f.Claims = append(f.Claims, f.claims(Relation, r.Relation)...)

	var mediate func(image *spec.Image, names Renaming) []*Step
	mediate = func(image *spec.Image, names Renaming) []*Step {
		switch {
		case image.Cond != nil:
			return []*Step{{Cond: names.Expr(image.Cond), Then: mediate(image.Then, names), Else: mediate(image.Else, names)}}
		case image.Event == "":
			return nil
		}
		event := inner.Event(spec.Pattern{Event: image.Event})
		let, args := names.let(names.exprs(image.Args))
		moved, steps := abstract.moved.With(Names(event.Params), args), []*Step{let}
		if event.Guard != nil {
			steps = append(steps, &Step{Require: &Claim{
				Kind: Guard, Name: event.Name, Body: moved.Expr(event.Guard), Span: image.Span, Owner: r.Target, Explored: r.Explored,
			}})
		}
		return append(steps, moved.steps(event.Steps, inherit)...)
	}
	for _, mapping := range r.Mediator {
		event := f.Event(mapping.Pattern)
		event.Steps = append(mediate(mapping.Image, f.Matching(mapping.Pattern)), event.Steps...)
	}
}
