package machine

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A member is a component as a part of a system.
type member struct {
	*spec.Part
	component *spec.Component
	family    *Family
	outer     Renaming // for the part's own expressions
	inner     Renaming // for the component's
}

// components adds the parts that are components: first all their variables, which the checks of events look for.
func (f *flattener) components() {
	var members []*member
	for _, part := range f.System.Parts {
		if !part.Environment {
			members = append(members, f.member(part))
		}
	}
	for _, m := range members {
		f.checkGuard(m.outer.Expr(m.While))
		var done []spec.Name
		for _, clause := range m.component.Clauses {
			if !slices.Contains(done, clause.Op) && f.checkClause(m.Part, clause) {
				f.operation(m, f.World.Op(clause.Op))
			}
			done = append(done, clause.Op)
		}
	}
}

func (f *flattener) member(part *spec.Part) *member {
	m := &member{Part: part, component: f.World.Component(part.Target), outer: f.own}
	if part.Over != nil {
		var index []spec.Var
		m.outer, index = f.own.Binding([]spec.Var{part.Index})
		m.family = &Family{Index: index[0], Over: f.own.Expr(part.Over)}
	}
	m.inner = f.own.With(Names(m.component.Params), m.outer.exprs(part.Args))
	for i, v := range m.component.State {
		flat := &Var{Var: spec.Var{Name: part.Name + "." + v.Name, Type: v.Type}, Family: m.family, Init: m.inner.Expr(m.component.Init[i]), Local: true}
		read := Reads([]spec.Var{flat.Var})[0]
		if m.family != nil {
			read.Type = &spec.Type{Kind: spec.Dict, Key: m.family.Index.Type, Elem: v.Type}
			read = &spec.Expr{Op: spec.Index, Type: v.Type, Args: []*spec.Expr{read, Reads([]spec.Var{m.family.Index})[0]}, Text: v.Name}
		}
		f.Vars, m.inner = append(f.Vars, flat), m.inner.With([]string{v.Name}, []*spec.Expr{read})
	}
	return m
}

// operation adds the event in which a component performs an operation, together with its environment.
func (f *flattener) operation(m *member, op *spec.Operation) {
	clauses := logic.Clauses(m.component, op.Name)
	typed, values := f.own.Binding(slices.Concat(op.Outputs, op.Inputs))
	event := &Event{
		Part: m.Name, Key: string(op.Name), Name: op.Name.Short(), Family: m.family, Params: values,
		Outputs: len(op.Outputs), Inputs: len(op.Inputs), Span: clauses[0].Span,
	}
	typed.span = event.Span
	var allowed *spec.Expr
	for i, clause := range slices.Backward(clauses) {
		r := m.inner.With(slices.Concat(clause.Outputs, clause.Inputs), Reads(values))
		guard, steps := r.Expr(clause.Guard), r.updates(clause.Updates)
		if i == len(clauses)-1 || guard == nil {
			allowed, event.Steps = guard, steps
		} else {
			allowed, event.Steps = Connect(spec.Or, guard, allowed), []*Step{{Cond: r.Expr(clause.Guard), Then: steps, Else: event.Steps}}
		}
	}
	if m.family != nil {
		event.Params = slices.Insert(event.Params, 0, m.family.Index)
		event.Guard = &spec.Expr{Op: spec.In, Type: boolType, Args: []*spec.Expr{Reads(event.Params)[0], m.family.Over}, Span: m.Span, Text: m.Over.Text}
	}
	event.Guard = Connect(spec.And, Connect(spec.And, event.Guard, m.outer.Expr(m.While)), allowed)
	i := slices.IndexFunc(f.System.Syncs, func(s *spec.Sync) bool { return s.Pattern.Part == m.Name && s.Pattern.Event == event.Key })
	f.Events = append(f.Events, event)
	where := typed.Expr(op.Where)
	if i >= 0 {
		offer := f.synchronise(event, op, f.System.Syncs[i])
		f.probe(event, op, event.Guard, offer, where, f.System.Syncs[i].Pattern.Span)
		event.Guard = Connect(spec.And, event.Guard, offer)
	} else if !op.Ghost {
		f.missingSync(m.Part, op)
	}
	event.Guard = Connect(spec.And, event.Guard, where)
}

// synchronise adds the environment's steps to a component's event, and returns the environment's guard.
// All of it reads the state before the event.
func (f *flattener) synchronise(event *Event, op *spec.Operation, sync *spec.Sync) (offer *spec.Expr) {
	shared := event.Params[len(event.Params)-event.Outputs-event.Inputs:]
	outputs, inputs := Names(shared[:event.Outputs]), Names(shared[event.Outputs:])
	r, chosen := f.own.With(sync.Pattern.Names, Reads(event.Params)).Binding(sync.Chosen)
	event.Params = append(event.Params, chosen...)
	var lets, joined []*Step
	for _, joint := range sync.With {
		env, args, when := f.environments[joint.Part], r.exprs(joint.Args), r.Expr(joint.When)
		step := env.Event(spec.Pattern{Event: joint.Event})
		guard := Connect(spec.Implies, when, env.moved.With(Names(step.Params), args).Expr(step.Guard))
		f.checkReceptive(op, guard, joint.Span, outputs, inputs)
		offer, event.Peers = Connect(spec.And, offer, guard), append(event.Peers, joint.Part)
		if when != nil {
			args = append(args, when)
		}
		for _, arg := range args {
			f.checkGuard(arg)
		}
		let, values := r.let(args)
		steps := env.moved.With(Names(step.Params), values).steps(step.Steps, nil)
		if when != nil {
			steps = []*Step{{Cond: values[len(values)-1], Then: steps}}
		}
		lets, joined = append(lets, let), append(joined, steps...)
	}
	guard, updates := r.Expr(sync.Guard), r.updates(sync.Updates)
	f.checkGuard(guard)
	for _, conjunct := range logic.Conjuncts(guard) {
		f.checkReceptive(op, conjunct, conjunct.Span, outputs, inputs)
	}
	f.checkSteps(updates, nil)
	if op.Ghost {
		f.checkInternal(op, sync, updates)
	}
	event.Steps = slices.Concat(lets, updates, joined, event.Steps)
	return Connect(spec.And, offer, guard)
}
