package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// maxCutSteps is how many of a fair event's steps that a limit cuts off are recorded for one state.
const maxCutSteps = 64

// liveness is what a searcher needs for final, possible and progress.
type liveness struct {
	finals       []check
	unreached    []check // the possibilities that no state has met so far
	promises     []*promise
	cuts         []search // each stops if a limit cuts a step off; one of a fair event records its steps first
	cutSteps     int      // how many the present one has found
	moved        bool     // the present state has a step
	pendingBytes int
}

// A promise is a compiled progress claim.
type promise struct {
	*machine.Claim
	params  []spec.Var // those that it reads
	cells   []*value
	goal    code              // reads the cells
	collect search            // adds the present state to pending
	pending map[value][]int32 // for each list of values, the states that meet the condition and not the goal
	order   []value           // the keys of pending, as they were found
}

func (s *searcher) compileLiveness() {
	for _, claim := range s.machine.Liveness {
		if s.Skip != nil && s.Skip(claim) {
			continue
		}
		s.everyOrder = true
		switch claim.Kind {
		case machine.Final:
			s.finals = append(s.finals, check{Claim: claim, holds: s.compileClaim(claim)})
		case machine.Possible:
			s.unreached = append(s.unreached, check{Claim: claim, holds: s.compileClaim(claim)})
		default:
			s.runs = newGraph()
			s.promises = append(s.promises, s.compilePromise(claim))
		}
	}
	for _, event := range s.machine.Events {
		if s.everyOrder && s.limit(event) != nil {
			s.compileCuts(event)
		}
	}
}

func (s *searcher) compilePromise(claim *machine.Claim) *promise {
	p, sc := &promise{Claim: claim, pending: map[value][]int32{}}, s.params
	for _, param := range claim.Params {
		if claim.Body.HasFree(param.Name) || claim.Goal.HasFree(param.Name) {
			sc = s.declare(sc, param.Name)
			p.params, p.cells = append(p.params, param), append(p.cells, sc.cell)
		}
	}
	p.goal = s.compile(claim.Goal, sc)
	waiting := problem{goals: []goal{{claim.Body, true}, {claim.Goal, false}}, open: p.params, needed: machine.Names(p.params), at: claim.Span}
	p.collect = s.solve(waiting, s.params, func(sc *scope) search {
		values := s.compileAll(machine.Reads(p.params), sc)
		return func() bool {
			key := s.pop(s.push(values))
			if p.pending[key] == nil {
				p.order, s.pendingBytes = append(p.order, key), s.pendingBytes+64
			}
			p.pending[key], s.pendingBytes = append(p.pending[key], int32(s.runs.size())), s.pendingBytes+8
			return false
		}
	})
	return p
}

// compileCuts adds the searches for the steps of an event that meet its guard and not its limit.
func (s *searcher) compileCuts(event *machine.Event) {
	p := s.enabling(event)
	p.goals, p.sampled = append(p.goals, goal{s.limit(event), false}), true
	for _, member := range s.members(event.Family) {
		s.cuts = append(s.cuts, s.solve(p, s.within(event.Family, member), func(sc *scope) search {
			label := s.labeller(event, member, sc)
			return func() bool {
				s.cutSteps++
				if label != nil {
					s.runs.add(cutOff, label())
				}
				return label == nil || s.cutSteps == maxCutSteps
			}
		}))
	}
}

// readArguments names the arguments of an event that make a difference to it.
func readArguments(event *machine.Event) (names []string) {
	for _, argument := range event.Arguments() {
		read := event.Guard != nil && event.Guard.HasFree(argument.Name)
		machine.Expressions(event.Steps, func(e *spec.Expr) { read = read || e != nil && e.HasFree(argument.Name) })
		if read {
			names = append(names, argument.Name)
		}
	}
	return names
}

// labeller returns what gives a step its label, or nil for an event that needs none.
func (s *stepper) labeller(event *machine.Event, member value, sc *scope) func() int32 {
	if s.runs == nil || !event.Fair {
		return nil
	}
	var arguments []code
	for _, name := range readArguments(event) {
		arguments = append(arguments, s.name(name, sc))
	}
	who := actor{event, member}
	return func() int32 { return s.runs.label(who, s.pop(s.push(arguments))) }
}

func (m *move) labelOrNone() int32 {
	if m.label == nil {
		return unlabelled
	}
	return m.label()
}

// checkLiveness looks at the present state, whose steps have just been taken.
func (s *searcher) checkLiveness(state int) {
	cut := false
	for _, find := range s.cuts {
		s.cutSteps = 0
		find()
		cut = cut || s.cutSteps > 0
	}
	s.Cut += int(truth(cut))
	s.unreached = slices.DeleteFunc(s.unreached, func(c check) bool { return c.holds() != 0 })
	for _, p := range s.promises {
		p.collect()
	}
	if s.runs != nil {
		s.runs.endState()
		if state%1024 == 0 {
			s.checkMemory(0)
		}
	}
	if s.moved || cut {
		return
	}
	if i := slices.IndexFunc(s.finals, func(c check) bool { return c.holds() == 0 }); i >= 0 && !s.idles() {
		s.record(&Violation{Claim: s.finals[i].Claim, state: state, State: s.describeAll()})
	}
}

// idles reports whether the present state has a step that changes nothing, which a memo leaves out.
func (s *searcher) idles() bool {
	taken := s.taken
	s.remembering, s.taken = false, func(*move) bool { return true }
	defer func() { s.remembering, s.taken = true, taken }()
	return s.expand()
}

func (s *searcher) describeAll() []string {
	return s.describe(func(slot int) bool { return s.state[slot] != 0 && !s.slots[slot].Abstract })
}

// settleLiveness follows the search. If that was cut short, a cycle among the states that it expanded is real all the same.
func (s *searcher) settleLiveness() {
	for i := 0; i < len(s.unreached) && s.Refusal == nil; i++ {
		s.Violations = append(s.Violations, &Violation{Claim: s.unreached[i].Claim})
	}
	if s.runs == nil {
		return
	}
	cycles := newCycleSearch(s.runs)
	for _, p := range s.promises {
		for _, values := range p.order {
			for i, cell := range p.cells {
				*cell = s.at(values, i)
			}
			found := cycles.find(p.pending[values], func(state int32) bool {
				s.tree.load(int(state), s.state)
				s.work = 0
				return p.goal() == 0
			})
			if found != nil {
				s.Violations, s.Refusal = append(s.Violations, s.stall(p, found)), nil
				break
			}
		}
	}
}

// stall spells out the run by which a promise is broken.
func (s *searcher) stall(p *promise, found *lasso) *Violation {
	v := &Violation{Claim: p.Claim, state: int(found.from)}
	for i, param := range p.params {
		v.Values = append(v.Values, machine.Written(param.Name)+" = "+s.show(*p.cells[i], param.Type))
	}
	s.retrace(v)
	v.Since = len(v.Run)
	at := v.state
	for _, e := range found.stem {
		v.Run, at = append(v.Run, s.stepAlong(at, e)), int(e.to)
	}
	for _, e := range found.cycle {
		v.Cycle, at = append(v.Cycle, s.stepAlong(at, e)), int(e.to)
		for next := range s.runs.from(e.to) {
			v.CutFair = v.CutFair || next.to == cutOff
		}
	}
	s.tree.load(at, s.state)
	v.State = s.describeAll()
	return v
}
