package explore

import (
	"iter"
	"slices"

	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A graph holds the steps between states, which it gets in the order of their numbers.
type graph struct {
	edges  column[edge]
	ends   column[int] // by state, where its edges end
	labels []label
	known  map[label]int32
}

// An edge is a step. One that a limit cut off leads nowhere, and only shows that its label is enabled.
type edge struct{ to, label int32 }

const (
	cutOff     = -1
	unlabelled = -1 // the event is not fair
)

// A label is what fairness is owed to: a fair event of one member, with its arguments.
type label struct {
	actor
	arguments value
}

type actor struct {
	event  *machine.Event
	member value
}

func newGraph() *graph { return &graph{known: map[label]int32{}} }

func (g *graph) label(who actor, arguments value) int32 {
	l := label{who, arguments}
	number, known := g.known[l]
	if !known {
		number = int32(len(g.labels))
		g.known[l], g.labels = number, append(g.labels, l)
	}
	return number
}

func (g *graph) add(to int, label int32) { g.edges.add(edge{int32(to), label}) }
func (g *graph) endState()               { g.ends.add(g.edges.size) }
func (g *graph) size() int               { return g.ends.size }

func (g *graph) first(state int32) int {
	if state == 0 {
		return 0
	}
	return g.ends.at(int(state) - 1)
}

func (g *graph) from(state int32) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for i, end := g.first(state), g.ends.at(int(state)); i < end && yield(g.edges.at(i)); {
			i++
		}
	}
}

// bytes counts what a search for cycles will need too.
func (g *graph) bytes() int { return 8*g.edges.size + 80*g.size() + 160*len(g.labels) }

// A lasso is a fair run from a state: a stem, and then a cycle for ever. With no cycle, the run stops.
type lasso struct {
	from        int32
	stem, cycle []edge
}

// A cycleSearch finds fair runs that stay within some states. It splits those into strongly connected components. A run can
// stay in one for ever, and take each of its steps, unless a label is owed. If strong fairness owes it, the states that
// enable it are removed and the rest is split again, as Emerson and Lei do.
type cycleSearch struct {
	*graph
	possible []bool  // by label: some state has a step with it that is not cut off
	group    []int   // by state: the set that it was last put in
	groups   int     // how many there have been
	order    []int32 // by state, for Tarjan's algorithm
	low      []int32
	came     []int32 // by state: the one before it on a shortest path
}

func newCycleSearch(g *graph) *cycleSearch {
	n := g.size()
	c := &cycleSearch{
		graph: g, possible: make([]bool, len(g.labels)),
		group: make([]int, n), order: make([]int32, n), low: make([]int32, n), came: slices.Repeat([]int32{-1}, n),
	}
	for i := range g.edges.size {
		if e := g.edges.at(i); e.label != unlabelled && e.to != cutOff {
			c.possible[e.label] = true
		}
	}
	return c
}

// groupOf returns 0 for what is no state of the graph.
func (c *cycleSearch) groupOf(state int32) int {
	if state == cutOff || int(state) >= len(c.group) {
		return 0
	}
	return c.group[state]
}

func (c *cycleSearch) regroup(states []int32) int {
	c.groups++
	for _, state := range states {
		c.group[state] = c.groups
	}
	return c.groups
}

// find returns a fair run from one of starts on which waits always holds, or nil.
func (c *cycleSearch) find(starts []int32, waits func(state int32) bool) *lasso {
	starts = slices.DeleteFunc(slices.Compact(starts), func(state int32) bool { return int(state) >= c.size() })
	outside, region := c.regroup(nil), slices.Clone(starts)
	inside := c.regroup(region)
	for i := 0; i < len(region); i++ {
		for e := range c.from(region[i]) {
			if e.to == cutOff || int(e.to) >= c.size() || c.group[e.to] >= outside {
				continue
			}
			c.group[e.to] = outside
			if waits(e.to) {
				c.group[e.to], region = inside, append(region, e.to)
			}
		}
	}
	fair := c.fairComponents(region)
	if len(fair) == 0 {
		return nil
	}
	within := func(state int32) bool { return c.groupOf(state) >= inside }
	from, stem := c.path(starts, within, func(state int32) bool { return fair[c.group[state]] })
	entry := from
	if len(stem) > 0 {
		entry = stem[len(stem)-1].to
	}
	return &lasso{from, stem, c.fairCycle(entry)}
}

// fairComponents returns the groups of those components of a region in which a fair run can stay.
func (c *cycleSearch) fairComponents(region []int32) map[int]bool {
	fair := map[int]bool{}
	for work := [][]int32{region}; len(work) > 0; {
		states := work[len(work)-1]
		work = work[:len(work)-1]
		c.components(states, func(component []int32) {
			group := c.regroup(component)
			owed := c.owed(component, func(yield func(edge) bool) {
				for _, state := range component {
					for e := range c.from(state) {
						if c.groupOf(e.to) == group && !yield(e) {
							return
						}
					}
				}
			})
			if len(owed) == 0 {
				fair[group] = true
				return
			}
			rest := slices.DeleteFunc(slices.Clone(component), func(state int32) bool { return c.enables(state, owed...) })
			if len(rest) > 0 {
				work = append(work, rest)
			}
		})
	}
	return fair
}

func (c *cycleSearch) enables(state int32, labels ...int32) bool {
	for e := range c.from(state) {
		if slices.Contains(labels, e.label) {
			return true
		}
	}
	return false
}

// pays reports whether a step does what is owed to a label. If the limits never allow that label, any step of its event
// stands for it. Otherwise a limit on the values of a fair event would make every run unfair, and hide all faults.
func (c *cycleSearch) pays(e edge, owed int32) bool {
	return e.label == owed || e.label != unlabelled && !c.possible[owed] && c.labels[e.label].actor == c.labels[owed].actor
}

// owed lists the labels to which a run is unfair if it visits these different states, and takes these steps, for ever.
func (c *cycleSearch) owed(states []int32, steps iter.Seq[edge]) (owed []int32) {
	type tally struct{ states, last int32 }
	enabled := map[int32]tally{}
	for _, state := range states {
		for e := range c.from(state) {
			if t := enabled[e.label]; e.label != unlabelled && (t.states == 0 || t.last != state) {
				enabled[e.label] = tally{t.states + 1, state}
			}
		}
	}
	acted := map[actor]bool{}
	for e := range steps {
		if e.label != unlabelled {
			delete(enabled, e.label)
			acted[c.labels[e.label].actor] = true
		}
	}
	for number, t := range enabled {
		if l := c.labels[number]; (l.event.Strong || int(t.states) == len(states)) && (c.possible[number] || !acted[l.actor]) {
			owed = append(owed, number)
		}
	}
	slices.Sort(owed)
	return owed
}

// components visits the strongly connected components of some states, by Tarjan's algorithm. visit must regroup each.
func (c *cycleSearch) components(states []int32, visit func(component []int32)) {
	type frame struct {
		state int32
		next  int // edge
	}
	var stack []int32
	var calls []frame
	group, count := c.regroup(states), int32(0)
	enter := func(state int32) {
		count++
		c.order[state], c.low[state] = count, count
		stack, calls = append(stack, state), append(calls, frame{state, c.first(state)})
	}
	for _, state := range states {
		c.order[state] = 0
	}
	for _, root := range states {
		if c.order[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			top := &calls[len(calls)-1]
			state := top.state
			if top.next < c.ends.at(int(state)) {
				if to := c.edges.at(top.next).to; c.groupOf(to) != group {
					top.next++
				} else if c.order[to] == 0 {
					enter(to) // the edge is looked at again on the way back
				} else {
					c.low[state], top.next = min(c.low[state], c.low[to]), top.next+1
				}
				continue
			}
			calls = calls[:len(calls)-1]
			if c.low[state] == c.order[state] {
				at := len(stack) - 1
				for stack[at] != state {
					at--
				}
				visit(stack[at:])
				stack = stack[:at]
			}
		}
	}
}

// path returns a shortest way from one of starts to a goal, of which there must be one. The earlier starts are tried first.
func (c *cycleSearch) path(starts []int32, within, goal func(state int32) bool) (from int32, edges []edge) {
	var seen []int32
	defer func() {
		for _, state := range seen {
			c.came[state] = -1
		}
	}()
	for i := 0; ; i++ {
		for ; i == len(seen); starts = starts[1:] {
			if c.came[starts[0]] < 0 {
				c.came[starts[0]], seen = starts[0], append(seen, starts[0])
			}
		}
		from = seen[i]
		if goal(from) {
			break
		}
		for e := range c.from(from) {
			if within(e.to) && c.came[e.to] < 0 {
				c.came[e.to], seen = from, append(seen, e.to)
			}
		}
	}
	for ; c.came[from] != from; from = c.came[from] {
		edges = append(edges, edge{from, unlabelled})
		for e := range c.from(c.came[from]) {
			if e.to == from && e.label != unlabelled {
				edges[len(edges)-1] = e
			}
		}
	}
	slices.Reverse(edges)
	return from, edges
}

// fairCycle returns a fair cycle through a state of a fair component. It walks on to pay a label for as long as the way back leaves one owed.
func (c *cycleSearch) fairCycle(start int32) []edge {
	within := func(state int32) bool { return c.groupOf(state) == c.group[start] }
	var walk []edge
	for at := start; ; {
		_, back := c.path([]int32{at}, within, func(state int32) bool { return state == start })
		cycle, states := slices.Concat(walk, back), []int32{start}
		for _, e := range cycle {
			states = append(states, e.to)
		}
		slices.Sort(states)
		owed := c.owed(slices.Compact(states), slices.Values(cycle))
		if len(owed) == 0 {
			return cycle
		}
		var payment []edge
		_, way := c.path([]int32{at}, within, func(state int32) bool {
			for e := range c.from(state) {
				if within(e.to) && c.pays(e, owed[0]) {
					payment = []edge{e}
					return true
				}
			}
			return !c.labels[owed[0]].event.Strong && !c.enables(state, owed[0])
		})
		walk = slices.Concat(walk, way, payment)
		at = walk[len(walk)-1].to
	}
}
