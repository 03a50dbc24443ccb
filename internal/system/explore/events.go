package explore

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A move is an event of one member, with the cells of its parameters.
type move struct {
	event  *machine.Event
	number int // of the event
	scope  *scope
	label  func() int32 // nil unless the event is fair and progress is sought
}

// A stepper takes each step that is enabled in the present state.
type stepper struct {
	*instance
	memoState
	memos         []*stepMemo // the eager ones and the others
	eager, others []*stepMemo
	steps         int              // how many have changed the present state
	failed        []*machine.Claim // the requirements that the present step has broken

	runs       *graph // nil unless progress is sought
	everyOrder bool   // eager is ignored

	// taken is called with the state after a step, and reports whether to stop.
	taken func(*move) bool
}

func (s *stepper) compileEvents() {
	for number, event := range s.machine.Events {
		switch {
		case event.Probes != nil:
		case !s.everyOrder && slices.ContainsFunc(s.exploration.Eager, func(eager spec.Pattern) bool { return s.machine.Event(eager) == event }):
			s.eager = append(s.eager, s.compileEvent(number)...)
		default:
			s.others = append(s.others, s.compileEvent(number)...)
		}
	}
	s.memos, s.previous = slices.Concat(s.eager, s.others), make([]value, len(s.slots))
}

// enabling asks for the values that meet an event's guard.
func (s *stepper) enabling(event *machine.Event) problem {
	p := problem{open: event.Params, at: event.Span, event: event, sampled: s.simulating}
	if event.Family != nil {
		p.open = p.open[1:]
	}
	if event.Guard != nil {
		p.goals = []goal{{event.Guard, true}}
	}
	if s.runs != nil && event.Fair {
		p.needed = readArguments(event)
	}
	return p
}

// limit returns what the exploration adds to an event's guard, or nil.
func (s *stepper) limit(event *machine.Event) (all *spec.Expr) {
	for _, limit := range s.exploration.Limits {
		if s.machine.Event(limit.Pattern) == event {
			all = machine.Connect(spec.And, all, s.machine.Matching(limit.Pattern).Expr(limit.Cond))
		}
	}
	return all
}

// compileEvent returns, for each member, the search for those steps of an event that also meet some goals.
func (s *stepper) compileEvent(number int, goals ...goal) (memos []*stepMemo) {
	event := s.machine.Events[number]
	p := s.enabling(event)
	if limit := s.limit(cmp.Or(event.Probes, event)); limit != nil {
		p.goals = slices.Insert(p.goals, 0, goal{limit, true})
	}
	p.goals = append(p.goals, goals...)
	machine.Expressions(event.Steps, func(e *spec.Expr) {
		machine.Mention(e, func(name string) bool { p.needed = append(p.needed, name); return false })
	})
	for _, member := range s.members(event.Family) {
		s.reads = 0
		find := s.solve(p, s.within(event.Family, member), func(sc *scope) search {
			m, update := &move{event, number, sc, s.labeller(event, member, sc)}, s.compileSteps(event.Steps, sc)
			return func() bool {
				s.failed = s.failed[:0]
				update()
				s.steps += min(1, len(s.trail))
				s.note()
				stopped := s.taken(m)
				s.undo()
				return stopped
			}
		})
		memo := newStepMemo(find, number, s.reads, len(s.slots))
		memo.off = s.runs != nil && event.Fair // a label needs the arguments, which a memo lacks
		memos = append(memos, memo)
	}
	return memos
}

// expand takes the steps of the first eager event that has any, or else all steps. It reports whether it was stopped.
func (s *stepper) expand() bool {
	s.work, s.steps = 0, 0
	if s.remembering {
		s.prepareMemos()
	}
	for _, each := range s.eager {
		if stopped := s.take(each); stopped || s.steps > 0 {
			return stopped
		}
	}
	for _, each := range s.others {
		if s.take(each) {
			return true
		}
	}
	return false
}

func (s *stepper) compileSteps(steps []*machine.Step, sc *scope) func() {
	var actions []func()
	for _, step := range steps {
		switch {
		case step.Require != nil:
			holds := s.compile(step.Require.Body, sc)
			actions = append(actions, func() {
				if holds() == 0 {
					s.failed = append(s.failed, step.Require)
				}
			})
		case step.Cond != nil:
			cond, branches := s.compile(step.Cond, sc), [...]func(){s.compileSteps(step.Else, sc), s.compileSteps(step.Then, sc)}
			actions = append(actions, func() { branches[cond()]() })
		case len(step.Assign) > 0:
			var assign func()
			assign, sc = s.compileAssignments(step.Assign, sc)
			actions = append(actions, assign)
		}
	}
	if len(actions) == 1 {
		return actions[0]
	}
	return func() {
		for _, action := range actions {
			action()
		}
	}
}

func (s *stepper) compileAssignments(assignments []machine.Assignment, sc *scope) (func(), *scope) {
	var values []code
	var writes []func(value)
	after := sc
	for _, a := range assignments {
		values = append(values, s.compile(a.Value, sc))
		if a.Let {
			after = s.declare(after, a.Name)
			cell := after.cell
			writes = append(writes, func(v value) { *cell = v })
			continue
		}
		v, member := s.variables[a.Name], 0
		if a.Key != nil { // the event's own index, which is a constant here
			member = slices.Index(v.members, s.compile(a.Key, sc)())
		}
		slot := v.slots[member]
		s.reads |= slotBit(slot) // whether it changes depends on what it holds
		writes = append(writes, func(v value) { s.write(slot, v) })
	}
	if len(values) == 1 {
		value, write := values[0], writes[0]
		return func() { write(value()) }, after
	}
	return func() {
		mark := s.push(values)
		for i, write := range writes {
			write(s.stack[mark+i])
		}
		s.stack = s.stack[:mark]
	}, after
}

func (x *instance) write(slot int, v value) {
	if old := x.state[slot]; old != v {
		x.trail, x.state[slot] = append(x.trail, change{slot, old}), v
	}
}

// occurrence describes the step that is being taken. A parameter that nothing reads may have any value.
func (s *stepper) occurrence(m *move) machine.Occurrence {
	o := machine.Occurrence{Event: m.event}
	for _, param := range m.event.Params {
		text := "_"
		if m.scope.find(param.Name) != nil {
			text = s.show(s.name(param.Name, m.scope)(), param.Type)
		}
		o.Values = append(o.Values, text)
	}
	return o
}
