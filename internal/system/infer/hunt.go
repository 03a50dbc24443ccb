package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/support/mix"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	maxRun        = 48
	maxSuccessors = 24             // of one state by one event
	maxSteps      = 16 * blockSize // that are looked at together
	maxHerd       = 4096
	maxCatch      = 24 // counterexamples from one hunt
)

// successors returns some of the states after an event, and whether a step of it breaks what it requires.
func (l *learner) successors(s state, event int) (next []state, unmet bool) {
	seen := 0
	work := s.Steps(s.values, event, func(values []value, broken bool) {
		seen, unmet = seen+1, unmet || broken
		if broken {
			return
		}
		if len(next) < maxSuccessors {
			next = append(next, state{s.instance, slices.Clone(values)})
		} else if at := l.random.IntN(seen); at < maxSuccessors {
			copy(next[at].values, values)
		}
	})
	l.spent += 10 + 3*work + 25*seen
	return next, unmet
}

// walk takes random steps while visit accepts their states. Each run favours some events, so that rare orders come up.
func (l *learner) walk(s state, visit func(state) bool) {
	var events []int
	for event := range l.Events {
		events = append(events, slices.Repeat([]int{event}, 1<<l.random.IntN(4))...)
	}
	visit(s)
	for steps, failures := 0, 0; steps < maxRun && failures < 2*len(events); failures++ {
		next, unmet := l.successors(s, pick(l, events))
		if unmet {
			l.refuted = s.instance
		}
		if len(next) == 0 {
			continue
		}
		if after := pick(l, next); visit(after) {
			s, steps, failures = after, steps+1, 0
		}
	}
}

func (l *learner) claims(s state) (own, inherited bool) {
	own, inherited, work := s.Claims(s.values)
	l.spent += 10 + 3*work
	return own, inherited
}

// reach returns up to count reachable states that it has not returned lately.
func (l *learner) reach(count int) (found table) {
	if len(l.visited) > 1<<18 {
		clear(l.visited)
	}
	for stale := 0; found.size() < count && stale < 4*count && !l.over(); stale++ {
		number := l.random.IntN(len(l.instances))
		from := state{l.instances[number], l.instances[number].Start()}
		if len(l.reached) > 0 && l.oneIn(3) {
			from = pick(l, l.reached)
			number = slices.Index(l.instances, from.instance)
		}
		l.walk(from, func(s state) bool {
			stale++
			if !l.within(s) {
				return false
			}
			hash := mix.Hash(0, uint64(number)+1)
			for _, v := range s.values {
				hash = mix.Hash(hash, uint64(v)+1)
			}
			if !l.visited[hash] {
				if own, _ := l.claims(s); !own {
					l.refuted = s.instance
				}
				l.visited[hash], stale = true, stale-2
				found.add(s)
				l.reached = l.keep(l.reached, s)
			}
			return true
		})
	}
	return found
}

// keep adds a state to a list of bounded size.
func (l *learner) keep(list []state, s state) []state {
	if len(list) < maxHerd {
		return append(list, s)
	}
	list[l.random.IntN(maxHerd)] = s
	return list
}

// mutant returns a state near one that is reachable, or near one that has met the clauses.
func (l *learner) mutant() state {
	parent := pick(l, l.reached)
	if choice := l.random.IntN(4); choice == 0 && len(l.before) > 0 {
		parent = l.before.at(l.random.IntN(l.before.size()))
	} else if choice < 3 && len(l.herd) > 0 {
		parent = pick(l, l.herd)
	}
	s := state{parent.instance, slices.Clone(parent.values)}
	clear(l.drawn)
	more := len(s.values) > 0
	if len(l.quantified) > 0 && l.oneIn(3) {
		l.exchange(s)
		more = more && l.oneIn(2)
	}
	for ; more; more = l.oneIn(2) {
		i := l.random.IntN(len(s.values))
		s.values[i], l.spent = l.mutate(s.values[i], s.slots[i]), l.spent+40
	}
	return s
}

// exchange swaps two values throughout a state, and mostly keeps the old facts beside the new. That makes what single changes
// seldom do: the whole history of a value that the arguments rule out, or two quorums for different things.
func (l *learner) exchange(s state) {
	of := pick(l, l.quantified)
	a, b := pick(l, of.inner), pick(l, of.inner)
	names, both, greater := map[sortedValue]value{{a, of}: b, {b, of}: a}, !l.oneIn(3), l.oneIn(2)
	for i, v := range s.values {
		s.values[i] = l.rename(v, s.slots[i], names)
		if both {
			s.values[i] = l.blend(v, s.values[i], s.slots[i], greater)
		}
		if both && l.oneIn(6) {
			s.values[i] = v
		}
	}
}

// A step is one that may be a counterexample. It is fatal if it breaks a claim of the machine's own.
type step struct {
	from, to state
	fatal    bool
}

// hunt looks for faults of the chosen clauses for some work, and reports whether it found any.
// A reachable state that breaks one becomes a sample, and a step that breaks one a counterexample. A suspect event is tried most.
func (l *learner) hunt(chosen []*clause, suspect *machine.Event, work int) bool {
	var frontier []state
	for until, generation := l.spent+work, 0; l.spent < until && !l.over(); generation++ {
		if generation%4 == 0 && l.falsify(chosen) {
			return true
		}
		var mutants table
		for range blockSize {
			if s := l.mutant(); l.within(s) {
				mutants.add(s)
			}
		}
		for _, b := range mutants {
			broken := l.broken(b, chosen...)
			for i, s := range b.states {
				if broken.has(i) {
					continue
				}
				if own, inherited := l.claims(s); own && inherited {
					frontier, l.herd = append(frontier, s), l.keep(l.herd, s)
				}
			}
		}
		var caught []step
		frontier, caught = l.advance(frontier, chosen, suspect)
		l.random.Shuffle(len(caught), func(i, j int) { caught[i], caught[j] = caught[j], caught[i] })
		for _, s := range caught[:min(len(caught), maxCatch)] {
			l.before.add(s.from)
			l.after.add(s.to)
			l.fatal = append(l.fatal, s.fatal)
		}
		if len(caught) > 0 {
			return true
		}
	}
	return false
}

// falsify looks for reachable states that break the chosen clauses.
func (l *learner) falsify(chosen []*clause) bool {
	var breaking []state
	for _, b := range l.reach(blockSize) {
		for _, c := range chosen {
			broken := l.broken(b, c)
			for i := range bitset(broken[:]).each {
				breaking = append(breaking, b.states[i])
				break
			}
		}
	}
	l.accept(breaking...)
	return len(breaking) > 0
}

// advance takes all steps from some states. It returns a few of the states after them, and the steps that break something.
func (l *learner) advance(frontier []state, chosen []*clause, suspect *machine.Event) (next []state, caught []step) {
	var steps []step
	var after table
	for _, s := range frontier {
		if len(steps)+len(caught) > maxSteps {
			break
		}
		for event := range l.Events {
			if suspect != nil && l.Events[event] != suspect && !l.oneIn(4) {
				continue
			}
			successors, unmet := l.successors(s, event)
			if unmet {
				caught = append(caught, step{s, s, true})
			}
			for _, to := range successors {
				if !l.within(to) {
					continue
				}
				if own, inherited := l.claims(to); !own {
					caught = append(caught, step{s, to, true})
					break
				} else if inherited {
					steps = append(steps, step{s, to, false})
					after.add(to)
				}
			}
		}
	}
	for n, b := range after {
		broken := l.broken(b, chosen...)
		for i := range bitset(broken[:]).each {
			caught = append(caught, steps[n*blockSize+i])
		}
	}
	for i := 0; i < len(frontier)*2/3 && len(steps) > 0; i++ {
		s := pick(l, steps).to
		next, l.herd = append(next, s), l.keep(l.herd, s)
	}
	return next, caught
}
