package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Refute returns a step of an event that breaks a claim, from a state that meets all claims, or nil if this state has none.
// It drops from the state what the step does not need. All that it returns has been evaluated, so the claim is not inductive.
func (sim *Simulator) Refute(state []Value, event int, claim *machine.Claim) (found *machine.Transition) {
	s := sim.s
	if len(s.Unchecked) > 0 {
		return nil
	}
	broken := func(c check) bool { return c.holds() == 0 }
	describing := false
	s.taken = func(m *move) bool {
		if !slices.Contains(s.failed, claim) && !slices.ContainsFunc(s.checks, func(c check) bool { return c.Claim == claim && broken(c) }) {
			return false
		}
		if describing {
			found = &machine.Transition{Step: s.occurrence(m), After: s.describe(func(slot int) bool {
				return slices.ContainsFunc(s.trail, func(c change) bool { return c.slot == slot })
			})}
			found.Failing = s.failing(claim)
		}
		return true
	}
	breaks := func() bool {
		s.work, s.forget = 0, true
		return !slices.ContainsFunc(s.checks, broken) && slices.ContainsFunc(sim.events[event], func(memo *stepMemo) bool { return memo.find() })
	}
	copy(s.state, state)
	evaluated := sim.Try(func() {
		if breaks() {
			s.shrink(breaks)
			describing = true
			breaks()
			found.Before = s.describe(func(slot int) bool { return s.state[slot] != 0 })
		}
	})
	if !evaluated {
		return nil
	}
	return found
}

// failing returns "name = value" for the variables of a forall of a claim about states, at which the present state breaks it.
func (x *instance) failing(claim *machine.Claim) (values []string) {
	for _, e := range logic.Conjuncts(claim.Body) {
		if e.Op != spec.Forall || !claim.OfStates() || values != nil {
			continue
		}
		x.solve(problem{goals: []goal{{e.Args[0], false}}, open: e.Vars, at: e.Span}, x.params, func(sc *scope) search {
			return func() bool {
				for _, v := range e.Vars {
					if sc.find(v.Name) != nil {
						values = append(values, machine.Written(v.Name)+" = "+x.show(x.name(v.Name, sc)(), v.Type))
					}
				}
				return true
			}
		})()
	}
	return values
}

// shrink drops what the counterexample does not need.
func (x *instance) shrink(breaks func() bool) {
	try := func(i, j int, smaller value) bool {
		before := slices.Clone(x.state)
		x.state[j], x.state[i] = 0, smaller
		if slices.Equal(before, x.state) || !breaks() {
			copy(x.state, before)
			return false
		}
		return true
	}
	for progress := true; progress; {
		progress = false
		for i, s := range x.slots {
			for j := i; j < len(x.slots); j++ { // a relation may tie two together
				progress = try(i, j, 0) || progress
			}
			progress = slices.ContainsFunc(x.smaller(x.state[i], s.Type), func(v value) bool { return try(i, i, v) }) || progress
		}
	}
}

// smaller lists the values that lack one element of v.
func (x *instance) smaller(v value, t *spec.Type) (values []value) {
	switch t.Kind {
	case spec.Set, spec.Mset, spec.Seq:
		for i := range x.list(v) {
			values = append(values, x.splice(x.list(v), i, i+1))
		}
	case spec.Dict:
		for entry := range slices.Chunk(x.list(v), 2) {
			values = append(values, x.without(v, entry[0]))
			for _, element := range x.smaller(entry[1], t.Elem) {
				values = append(values, x.put(v, entry[0], element))
			}
		}
	}
	return values
}

// parts returns the types of the cells of a value's list. That of a variant's number is nil.
func (x *instance) parts(v value, t *spec.Type) (types []*spec.Type) {
	fields := t.Fields
	switch t.Kind {
	case spec.Dict:
		return slices.Repeat([]*spec.Type{t.Key, t.Elem}, len(x.list(v))/2)
	case spec.Set, spec.Mset, spec.Seq:
		return slices.Repeat([]*spec.Type{t.Elem}, len(x.list(v)))
	case spec.Sum, spec.Option:
		types, fields = append(types, nil), x.variants(t)[x.at(v, 0)].Fields
	}
	for _, field := range fields {
		types = append(types, field.Type)
	}
	return types
}
