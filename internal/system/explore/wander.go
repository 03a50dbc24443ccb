package explore

import (
	"math/rand/v2"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	legSteps     = 24  // of one run, before it goes back to a waypoint
	maxSteps     = 400 // from the start
	maxCount     = 3   // of an event, as far as waypoints tell
	maxWaypoints = 1 << 14
)

// A choice is the step that has some number among those of one member's event.
type choice struct{ memo, number int32 }

// A waypoint is a state that a run has reached, with the way there and how often each event has changed the state.
type waypoint struct {
	state  []value
	way    []choice
	counts []byte
}

// A wanderer takes random steps. It keeps a waypoint for each mix of events that it meets, and goes on from all of those alike,
// so that a rare event is followed up as often as a common one.
type wanderer struct {
	*searcher
	random    *rand.Rand
	start     []value
	waypoints []waypoint
	byCounts  map[string]int
}

// Wander looks for a fault with some random steps, in an instance that is too large to explore. It returns nil if it finds none,
// which shows nothing, and the steps that it took. Its chance is seeded.
func Wander(m *machine.Machine, e *spec.Exploration, steps int, options Options) (found *Violation, taken int) {
	w := &wanderer{searcher: newSearcher(m, e, options), random: rand.New(rand.NewPCG(1, 2)), byCounts: map[string]int{}}
	attempt(func() {
		if !w.prepare() || len(w.memos) == 0 {
			return
		}
		w.start, w.forget = slices.Clone(w.state), true
		w.remember(waypoint{state: w.start, counts: make([]byte, len(m.Events))})
		for legs := 0; taken < steps && legs < steps && found == nil; legs++ {
			from := w.waypoints[w.random.IntN(len(w.waypoints))]
			way, broken := w.leg(from)
			taken += len(way) - len(from.way)
			if broken {
				found = w.shorten(way)
			}
			if w.Progress != nil && legs%256 == 0 {
				w.Progress(taken)
			}
		}
	})
	release(w.used())
	return found, taken
}

// remember keeps a waypoint if its mix is new, and now and then in place of one whose way is not much shorter.
func (w *wanderer) remember(p waypoint) {
	i, known := w.byCounts[string(p.counts)]
	switch {
	case known && (len(p.way) > len(w.waypoints[i].way)+2 || w.random.IntN(4) > 0):
		return
	case !known && len(w.waypoints) == maxWaypoints:
		return
	case !known:
		i, w.byCounts[string(p.counts)], w.waypoints = len(w.waypoints), len(w.waypoints), append(w.waypoints, waypoint{})
	}
	w.waypoints[i] = waypoint{slices.Clone(p.state), slices.Clone(p.way), slices.Clone(p.counts)}
}

// leg goes on from a waypoint, favouring some events, and reports whether its last step breaks a claim.
func (w *wanderer) leg(from waypoint) (way []choice, broken bool) {
	copy(w.state, from.state)
	way, counts := slices.Clone(from.way), slices.Clone(from.counts)
	var memos []int32
	for memo := range w.memos {
		memos = append(memos, slices.Repeat([]int32{int32(memo)}, 1<<w.random.IntN(4))...)
	}
	for idle := 0; len(way) < min(len(from.way)+legSteps, maxSteps) && idle < 2*len(memos); idle++ {
		memo := memos[w.random.IntN(len(memos))]
		number, unmet := w.step(memo, func(_ *move, number int32) bool { return w.random.Int32N(number+1) == 0 })
		if number < 0 {
			continue
		}
		way, idle = append(way, choice{memo, number}), 0
		if unmet != nil || w.brokenCheck() != nil {
			return way, true
		}
		event := w.memos[memo].number
		counts[event] = min(counts[event]+1, maxCount)
		w.remember(waypoint{w.state, way, counts})
	}
	return way, false
}

// step takes the last step that prefer accepts, of those of one member's event that change the state or break what they require.
// It returns its number, or -1, and the requirement.
func (w *wanderer) step(memo int32, prefer func(m *move, number int32) bool) (chosen int32, unmet *machine.Claim) {
	var writes []change
	chosen, w.work = -1, 0
	number := int32(0)
	w.taken = func(m *move) bool {
		i := slices.IndexFunc(w.failed, func(c *machine.Claim) bool { return !c.Inherited })
		if i < 0 && len(w.trail) == 0 {
			return false
		}
		if prefer(m, number) {
			chosen, unmet, writes = number, nil, writes[:0]
			if i >= 0 {
				unmet = w.failed[i]
			}
			for _, c := range w.trail {
				writes = append(writes, change{c.slot, w.state[c.slot]})
			}
		}
		number++
		return false
	}
	w.memos[memo].find()
	for _, c := range writes {
		w.state[c.slot] = c.old
	}
	return chosen, unmet
}

// brokenCheck returns the gravest claim that the present state breaks, or nil.
func (w *wanderer) brokenCheck() (broken *machine.Claim) {
	for _, c := range w.checks {
		if (broken == nil || weight(c.Claim) < weight(broken)) && c.holds() == 0 {
			broken = c.Claim
		}
	}
	return broken
}

// shorten leaves out the steps of a faulty run that a fault does not need, in ever smaller stretches.
func (w *wanderer) shorten(way []choice) *Violation {
	run, memos := make([]machine.Occurrence, len(way)), make([]int32, len(way))
	copy(w.state, w.start)
	for i, c := range way {
		memos[i] = c.memo
		w.step(c.memo, func(m *move, number int32) bool {
			if number == c.number {
				run[i] = w.occurrence(m)
			}
			return number == c.number
		})
	}
	best, kept := w.retake(run, memos)
	for size := len(run) / 2; size > 0; size /= 2 {
		for i := len(kept) - size; i >= 0; i-- {
			if i+size > len(kept) {
				continue
			}
			shorter, its := w.retake(slices.Concat(best.Run[:i], best.Run[i+size:]), slices.Concat(kept[:i], kept[i+size:]))
			if shorter != nil && weight(shorter.Claim) <= weight(best.Claim) {
				best, kept, i = shorter, its, len(its)-size+1
			}
		}
	}
	return best
}

// retake takes those of some steps that can happen, from the start to the first fault. It returns that, or nil, and the memos of its run.
func (w *wanderer) retake(run []machine.Occurrence, memos []int32) (v *Violation, kept []int32) {
	copy(w.state, w.start)
	v = &Violation{Random: true}
	for i := 0; i < len(run) && v.Claim == nil; i++ {
		number, unmet := w.step(memos[i], func(m *move, _ int32) bool { return slices.Equal(w.occurrence(m).Values, run[i].Values) })
		if number < 0 {
			continue
		}
		v.Run, kept, v.Claim = append(v.Run, run[i]), append(kept, memos[i]), unmet
		if unmet == nil {
			v.Claim = w.brokenCheck()
		}
	}
	if v.Claim == nil {
		return nil, nil
	}
	v.State = w.describeFor(v.Claim)
	return v, kept
}
