package induction

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// anyValue returns an unknown value of a variable. That of a family is a dict, with the value of each member.
func (p *Prover) anyValue(v *machine.Var) *term.Term {
	if v.Family == nil {
		return p.unknown(v.Name, v.Type, nil, nil)
	}
	index, isMember := p.member(v.Family)
	return p.b.Lambda(index, p.entry(p.b.True, p.unknown(v.Name, v.Type, []*term.Term{index}, []domain{{holds: isMember}}), v.Type))
}

func (p *Prover) member(family *machine.Family) (index, isMember *term.Term) {
	index = p.b.Var(family.Index.Name, p.l.Sort(family.Index.Type))
	return index, p.b.Select(p.l.Eval(family.Over, p.fixed), index)
}

func (p *Prover) start() logic.Env {
	state := p.fixed
	for _, v := range p.machine.Vars {
		if v.Family == nil {
			state = state.Bind(v.Name, p.l.Eval(v.Init, state))
			continue
		}
		index, isMember := p.member(v.Family)
		state = state.Bind(v.Name, p.b.Lambda(index, p.entry(isMember, p.l.Eval(v.Init, state.Bind(v.Family.Index.Name, index)), v.Type)))
	}
	return state
}

// A step is an event with any values, from any state.
type step struct {
	values   []*term.Term
	guard    *term.Term
	required []requirement
	after    logic.Env
}

type requirement struct {
	claim *machine.Claim
	holds *term.Term
}

func (p *Prover) step(event *machine.Event) *step {
	s := &step{values: p.l.Unknowns(event.Params), guard: p.b.True}
	env := p.before.BindAll(event.Params, s.values)
	if event.Guard != nil {
		s.guard = p.l.Eval(event.Guard, env)
	}
	s.after = p.run(s, event.Steps, env, p.b.True)
	return s
}

func (p *Prover) run(s *step, steps []*machine.Step, env logic.Env, path *term.Term) logic.Env {
	b := p.b
	for _, next := range steps {
		before := env
		switch {
		case next.Require != nil:
			s.required = append(s.required, requirement{next.Require, b.Implies(path, p.l.Eval(next.Require.Body, env))})
		case next.Cond != nil:
			cond := p.l.Eval(next.Cond, env)
			then, otherwise := p.run(s, next.Then, env, b.And(path, cond)), p.run(s, next.Else, env, b.And(path, b.Not(cond)))
			for _, v := range p.machine.Vars {
				if merged := b.Ite(cond, then.Lookup(v.Name), otherwise.Lookup(v.Name)); merged != before.Lookup(v.Name) {
					env = env.Bind(v.Name, merged)
				}
			}
		}
		for _, a := range next.Assign {
			value := p.l.Eval(a.Value, before)
			if a.Key != nil {
				value = b.Store(before.Lookup(a.Name), p.l.Eval(a.Key, before), p.entry(b.True, value, a.Value.Type))
			}
			env = env.Bind(a.Name, value)
		}
	}
	return env
}
