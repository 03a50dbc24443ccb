package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A Value is a small integer itself, or else stands for one value of its type. The zero of each type is 0.
type Value = value

// A Simulator takes steps from any state, for guessing invariants. It ignores the limits of an exploration, and gives a name
// that nothing bounds a few small values. So it misses steps, and nothing that it finds shows that a claim holds.
//
// A state has a value for each of [Simulator.Slots].
type Simulator struct {
	s      *searcher
	start  []value
	events [][]*stepMemo
}

// NewSimulator returns a simulator that has no parameters yet, and so only makes values.
func NewSimulator(m *machine.Machine, memory int) *Simulator {
	return &Simulator{s: newSearcher(m, &spec.Exploration{}, Options{Memory: memory})}
}

// Try reports whether a task came to its end, and met no expression that cannot be evaluated and no limit.
func (sim *Simulator) Try(task func()) bool {
	if attempt(task) == nil {
		return true
	}
	sim.s.stack, sim.s.trail = sim.s.stack[:0], sim.s.trail[:0]
	clear(sim.s.functions) // one may be half compiled
	return false
}

// Constant returns the value of an expression that reads no name.
func (sim *Simulator) Constant(e *spec.Expr) Value {
	return sim.s.compile(sim.s.machine.Renaming().Expr(e), nil)()
}

// With returns a simulator for some arguments, which shares its values with sim. It returns nil if they break an assumption.
func (sim *Simulator) With(args []Value, definitions []*spec.Definition) *Simulator {
	m, explored := sim.s.machine, func(c *machine.Claim) bool { return c.Explored }
	s := newSearcher(m, &spec.Exploration{Definitions: definitions}, Options{Skip: explored})
	s.store, s.encodings, s.decodings, s.simulating = sim.s.store, sim.s.encodings, sim.s.decodings, true
	for i, param := range m.System.Params {
		s.params = s.params.withConstant(param.Name, args[i])
	}
	next, met := &Simulator{s: s, events: make([][]*stepMemo, len(m.Events))}, false
	if !next.Try(func() { met = s.prepare() }) || !met {
		return nil
	}
	next.start = slices.Clone(s.state[:len(s.slots)])
	for _, memo := range s.memos {
		next.events[memo.number] = append(next.events[memo.number], memo)
	}
	return next
}

// Start returns the initial state.
func (sim *Simulator) Start() []Value { return sim.start }

// Slots returns the variables. That of a family stands once for each member.
func (sim *Simulator) Slots() (vars []*machine.Var) {
	for _, s := range sim.s.slots {
		vars = append(vars, s.Var)
	}
	return vars
}

// Steps visits the steps of one event. next is valid only during the visit, and unmet says that the step breaks what it requires.
// It returns the work done.
func (sim *Simulator) Steps(state []Value, event int, visit func(next []Value, unmet bool)) int {
	s := sim.s
	copy(s.state, state)
	s.work, s.forget = 0, true
	s.taken = func(*move) bool {
		unmet := slices.ContainsFunc(s.failed, func(c *machine.Claim) bool { return !c.Inherited && !c.Explored })
		if unmet || len(s.trail) > 0 {
			visit(s.state[:len(state)], unmet)
		}
		return false
	}
	sim.Try(func() {
		for _, memo := range sim.events[event] {
			memo.find()
		}
	})
	return s.work
}

// Claims reports whether a state meets the claims that are to be proved, and those that the abstract system answers for.
func (sim *Simulator) Claims(state []Value) (own, inherited bool, work int) {
	s := sim.s
	copy(s.state, state)
	own, inherited, s.work = true, true, 0
	evaluated := sim.Try(func() {
		for _, c := range s.checks {
			if c.holds() == 0 {
				own, inherited = own && c.Inherited, inherited && !c.Inherited
			}
		}
	})
	return own, inherited && evaluated, s.work
}

// Condition compiles a condition on the state and on some names, and returns the slots that it reads too. Call it within Try.
func (sim *Simulator) Condition(e *spec.Expr, names []spec.Var) (holds func(state, args []Value) bool, reads []int) {
	s, sc := sim.s, sim.s.params
	var cells []*value
	for _, v := range names {
		sc = s.declare(sc, v.Name)
		cells = append(cells, sc.cell)
	}
	s.reads = 0
	body := s.compile(e, sc)
	for i := range s.slots {
		if s.reads&slotBit(i) != 0 {
			reads = append(reads, i)
		}
	}
	return func(state, args []Value) bool {
		for _, i := range reads {
			s.state[i] = state[i]
		}
		for i, cell := range cells {
			*cell = args[i]
		}
		s.work = 0
		return body() != 0
	}, reads
}

// Parts returns a collection's elements, a dict's keys and values in turn, a struct's fields, or a variant's number and fields.
func (sim *Simulator) Parts(v Value, t *spec.Type) []Value {
	parts := make([]Value, len(sim.s.parts(v, t)))
	if len(parts) > 0 {
		copy(parts, sim.s.list(v))
	}
	return parts
}

// Compose is the inverse of Parts. Elements and keys may come in any order, and of equal keys the last counts.
func (sim *Simulator) Compose(parts []Value, t *spec.Type) (v Value) {
	s, mark := sim.s, len(sim.s.stack)
	if t.Kind == spec.Dict {
		for entry := range slices.Chunk(parts, 2) {
			v = s.put(v, entry[0], entry[1])
		}
		return v
	}
	s.stack = append(s.stack, parts...)
	switch t.Kind {
	case spec.Set, spec.Mset:
		return s.popSorted(mark, t.Kind == spec.Mset)
	case spec.Struct, spec.Sum, spec.Option:
		return s.popRecord(mark)
	}
	return s.pop(mark)
}

// Show writes a value as in an annotation.
func (sim *Simulator) Show(v Value, t *spec.Type) string { return sim.s.show(v, t) }
