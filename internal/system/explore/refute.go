package explore

import (
	"math/rand/v2"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	seedStates = 2000   // reachable states that mutation starts from
	mutations  = 40_000 // states that are tried
)

// A mutator looks for a state in which all claims hold, and from which one step breaks one of them.
type mutator struct {
	*searcher
	event  *machine.Event
	claim  *machine.Claim
	random *rand.Rand
	pools  map[string][]value // the values that were seen, by type
}

// RefuteInduction returns a counterexample to the induction step for a claim and an event, or nil if it finds none.
// It changes reachable states at random, with a fixed seed. What it returns has been evaluated, so it is real.
func RefuteInduction(m *machine.Machine, e *spec.Exploration, event *machine.Event, claim *machine.Claim, memory int) (found *machine.Transition) {
	explored := func(c *machine.Claim) bool { return c.Explored }
	u := &mutator{
		searcher: newSearcher(m, e, Options{States: seedStates, Memory: memory, Skip: explored}),
		event:    event, claim: claim, random: rand.New(rand.NewPCG(1, 2)), pools: map[string][]value{},
	}
	attempt(func() {
		if !u.prepare() || len(u.Unchecked) > 0 || len(u.slots) == 0 {
			return
		}
		if refusal := attempt(u.search); refusal == nil || refusal.Full {
			u.trail, u.stack = u.trail[:0], u.stack[:0]
			found = u.refute()
		}
	})
	return found
}

func (u *mutator) refute() *machine.Transition {
	var corpus [][]value
	for sc, i := u.params, len(u.machine.System.Params)-1; sc != nil; sc, i = sc.outer, i-1 {
		u.collect(sc.constant, u.machine.System.Params[i].Type)
	}
	for state := range u.parents.size {
		u.tree.load(state, u.state)
		corpus = append(corpus, slices.Clone(u.state))
		for i, s := range u.slots {
			u.collect(u.state[i], s.Type)
		}
	}
	for range mutations {
		copy(u.state, corpus[u.random.IntN(1+u.random.IntN(len(corpus)))])
		if u.random.IntN(2) == 0 {
			copy(u.state, corpus[len(corpus)-1-u.random.IntN(min(len(corpus), 16))])
		}
		for range 1 + u.random.IntN(3) {
			i := u.random.IntN(len(u.slots))
			u.state[i] = u.mutate(u.state[i], u.slots[i].Type)
		}
		if u.breaks() != nil {
			u.shrink()
			return u.breaks()
		}
		if u.consistent() {
			corpus = append(corpus, slices.Clone(u.state))
		}
	}
	return nil
}

func (u *mutator) consistent() bool {
	u.work = 0
	return !slices.ContainsFunc(u.checks, func(c check) bool { return c.holds() == 0 })
}

// breaks returns the step by which the present state is a counterexample, or nil.
func (u *mutator) breaks() (found *machine.Transition) {
	u.taken = func(m *move) bool {
		broken := m.event == u.event && (slices.Contains(u.failed, u.claim) ||
			slices.ContainsFunc(u.checks, func(c check) bool { return c.Claim == u.claim && c.holds() == 0 }))
		if broken {
			found = &machine.Transition{Step: u.occurrence(m), After: u.describe(func(slot int) bool {
				return slices.ContainsFunc(u.trail, func(c change) bool { return c.slot == slot })
			})}
		}
		return broken
	}
	if u.consistent() && u.expand() {
		found.Before = u.describe(func(slot int) bool { return u.state[slot] != 0 })
	}
	return found
}

// shrink drops what the counterexample does not need.
func (u *mutator) shrink() {
	try := func(i, j int, smaller value) bool {
		before := slices.Clone(u.state)
		u.state[j], u.state[i] = 0, smaller
		if slices.Equal(before, u.state) || u.breaks() == nil {
			copy(u.state, before)
			return false
		}
		return true
	}
	for progress := true; progress; {
		progress = false
		for i, s := range u.slots {
			for j := i; j < len(u.slots); j++ { // a relation may tie two together
				progress = try(i, j, 0) || progress
			}
			progress = slices.ContainsFunc(u.smaller(u.state[i], s.Type), func(v value) bool { return try(i, i, v) }) || progress
		}
	}
}

// smaller lists the values that lack one element of v.
func (u *mutator) smaller(v value, t *spec.Type) (values []value) {
	switch t.Kind {
	case spec.Set, spec.Mset, spec.Seq:
		for i := range u.list(v) {
			values = append(values, u.splice(u.list(v), i, i+1))
		}
	case spec.Dict:
		for entry := range slices.Chunk(u.list(v), 2) {
			values = append(values, u.without(v, entry[0]))
			for _, element := range u.smaller(entry[1], t.Elem) {
				values = append(values, u.put(v, entry[0], element))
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

func (u *mutator) collect(v value, t *spec.Type) {
	if t == nil || slices.Contains(u.pools[t.String()], v) {
		return
	}
	u.pools[t.String()] = append(u.pools[t.String()], v)
	for i, part := range u.parts(v, t) {
		u.collect(u.at(v, i), part)
	}
}

func (u *mutator) draw(t *spec.Type) value {
	if pool := u.pools[t.String()]; len(pool) > 0 {
		return pool[u.random.IntN(len(pool))]
	}
	return 0
}

func (u *mutator) mutate(v value, t *spec.Type) value {
	switch choice := u.random.IntN(4); {
	case t.Kind == spec.Bool:
		return 1 - v
	case choice == 0:
	case t.Kind == spec.Int && choice == 1:
		return u.arithmetic(&spec.Expr{}, spec.Add, v, value(2*u.random.IntN(2)-1))
	case t.Kind == spec.Dict:
		key := u.draw(t.Key)
		return u.put(v, key, u.mutate(u.get(v, key), t.Elem))
	case choice == 1 && len(u.smaller(v, t)) > 0:
		smaller := u.smaller(v, t)
		return smaller[u.random.IntN(len(smaller))]
	case t.Kind == spec.Set || t.Kind == spec.Mset:
		return u.union(v, u.intern([]value{u.variation(t.Elem)}), t.Kind == spec.Mset)
	case t.Kind == spec.Seq:
		return u.splice(u.list(v), len(u.list(v)), len(u.list(v)), u.variation(t.Elem))
	case len(u.parts(v, t)) > 0:
		parts := u.parts(v, t)
		record := append(slices.Clone(u.list(v)), make([]value, len(parts))...)
		if i := u.random.IntN(len(parts)); parts[i] != nil {
			record[i] = u.mutate(record[i], parts[i])
			u.stack = append(u.stack, record...)
			return u.popRecord(len(u.stack) - len(record))
		}
	}
	return u.draw(t)
}

// variation returns a value that was seen, or now and then one near it.
func (u *mutator) variation(t *spec.Type) value {
	if u.random.IntN(4) == 0 {
		return u.mutate(u.draw(t), t)
	}
	return u.draw(t)
}
