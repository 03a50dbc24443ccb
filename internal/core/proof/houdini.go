package proof

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A Loop is a loop that was cut: its body ran once, from an arbitrary iteration.
type Loop struct {
	Span  source.Span
	Entry Point
	Backs []Point
	// Untested is set if the loop's test comes before its head, as in a range over an integer: each edge's path up to that test.
	Untested []*term.Term
	// Conditions and Obligations are how many the ledger had at the loop's entry.
	Conditions, Obligations int
	// Guess returns candidate invariants besides the formulas that are proved. A higher level gives more. It is not trusted.
	Guess func(level int, proved []*term.Term) []Candidate

	vocabulary *Vocabulary
	proved     []Candidate
	guessed    []Candidate // assumed too, for as long as Infer runs
	lost       []Candidate // likely ones that hold at the entry, and were not shown to be kept
	assumed    *term.Term  // caches the fact that the proved and the guessed ones make
}

// Cut marks the head of a loop that is entered on a path.
func (l *Ledger) Cut(span source.Span, path *term.Term) *Loop {
	loop := &Loop{Span: span, Entry: l.Here(path), Conditions: len(l.Conditions), Obligations: len(l.Obligations)}
	l.Loops, l.steps = append(l.Loops, loop), append(l.steps, step{loop: loop})
	return loop
}

// fact returns what is assumed at the loop's head.
func (loop *Loop) fact(b *term.Builder) *term.Term {
	if loop.assumed == nil {
		var heads []*term.Term
		for _, c := range slices.Concat(loop.proved, loop.guessed) {
			heads = append(heads, c.head)
		}
		loop.assumed = b.Implies(loop.Entry.Path, b.And(heads...))
	}
	return loop.assumed
}

// guess asks inference for candidates. It shares no slice with it, and keeps only those that are about this loop.
func (loop *Loop) guess(level int) []Candidate {
	var proved []*term.Term
	for _, c := range loop.proved {
		proved = append(proved, c.formula)
	}
	return slices.DeleteFunc(slices.Clone(loop.Guess(level, proved)), func(c Candidate) bool { return !loop.owns(c) })
}

func (loop *Loop) owns(c Candidate) bool { return c.owner != nil && c.owner == loop.vocabulary }

func (loop *Loop) set(proved, guessed []Candidate) {
	loop.proved, loop.guessed, loop.assumed = proved, guessed, nil
}

func (loop *Loop) edges() []Point { return append([]Point{loop.Entry}, loop.Backs...) }

// Precedes reports whether the loop's invariants are among the facts at a point.
func (loop *Loop) Precedes(at Point) bool { return loop.Entry.steps < at.steps }

// around returns the loops that a loop stands in, the outermost first, and then itself.
func (l *Ledger) around(loop *Loop) []*Loop {
	return slices.DeleteFunc(slices.Clone(l.Loops), func(outer *Loop) bool {
		return outer != loop && !(outer.Precedes(loop.Entry) && len(outer.Backs) > 0 && loop.Precedes(outer.Backs[0]))
	})
}

// Nest returns the outermost loop around the last one that is entered before a point, or nil.
func (l *Ledger) Nest(at Point) *Loop {
	for _, loop := range slices.Backward(l.Loops) {
		if loop.Precedes(at) {
			return l.around(loop)[0]
		}
	}
	return nil
}

// Depth returns how deeply the loops nest.
func (l *Ledger) Depth() (deepest int) {
	for _, loop := range l.Loops {
		deepest = max(deepest, len(l.around(loop)))
	}
	return deepest
}

// An edge is a way to a loop's head.
type edge struct {
	loop  *Loop
	index int
	at    Point
	done  bool // all candidates hold on it, given the present ones of the loops before it
}

// The bounds of one Infer, past which it gives its guesses up: queries that run out of budget, and the
// budget for each unit of work. A query's work is the guesses that it assumes, and one with a quantifier counts as several.
// All its counter-models together get the budget of one proof.
const (
	maxStalls      = 16
	stepsPerWork   = 20
	quantifiedWork = 8
)

// Infer adds to the proved invariants the largest set of candidates that is inductive for all loops together.
// It reports whether the budget was enough to look at them all.
func (c *Checker) Infer(level int) (complete bool) {
	var edges []*edge
	for _, loop := range c.Loops {
		loop.set(loop.proved, loop.guess(level))
		for i := range loop.guessed {
			loop.guessed[i].rank = i
		}
		loop.lost = nil
		for index, at := range loop.edges() {
			edges = append(edges, &edge{loop: loop, index: index, at: at})
		}
	}
	slices.SortStableFunc(edges, func(x, y *edge) int { return x.at.steps - y.at.steps })
	h := &houdini{Checker: c, edges: edges}
	for {
		next := slices.IndexFunc(edges, func(e *edge) bool { return !e.done })
		if next < 0 {
			break
		}
		h.weaken(edges[next])
	}
	for _, loop := range c.Loops {
		loop.set(slices.Concat(loop.proved, loop.guessed), nil)
	}
	return h.stalls < maxStalls
}

type houdini struct {
	*Checker
	edges  []*edge
	stalls int
	work   int
	steps  int // that its counter-models have taken
}

// weaken drops candidates that may not hold on an edge. It leaves the edge done only if that changed none of its facts.
func (h *houdini) weaken(e *edge) {
	b := h.m.B
	h.drop(e, func(c Candidate) bool { return c.edges[e.index] == b.False && c.equation == nil })
	for {
		e.done = true
		open := slices.DeleteFunc(slices.Clone(e.loop.guessed), func(c Candidate) bool { return c.edges[e.index] == b.True })
		if h.settle(e, open) {
			return
		}
	}
}

// settle reports whether some candidates hold on an edge. If not, it has dropped at least one.
func (h *houdini) settle(e *edge, open []Candidate) bool {
	b := h.m.B
	var goals, gaps []*term.Term
	for _, c := range open {
		goals = append(goals, c.edges[e.index])
		if c.equation != nil {
			gaps = append(gaps, c.equation.edges[e.index])
		}
	}
	show, answer := slices.Concat(goals, gaps), prover.Answer{}
	h.spend(e)
	if h.stalls < maxStalls || len(open) == 0 {
		answer = h.ask(e.at, b.And(goals...), h.budget()/20, show)
	}
	switch {
	case answer.Verdict == prover.Valid:
		return true
	case answer.Err != nil:
		h.stalls = maxStalls
	case answer.Verdict == prover.Unknown:
		h.stalls++
	default:
		h.steps += answer.Steps
	}
	// One counter-model usually refutes many candidates.
	model := map[*term.Term]*term.Term{}
	for i, value := range answer.Values {
		model[show[i]] = value
	}
	combined := h.combine(e, open, model)
	if h.drop(e, func(c Candidate) bool { return model[c.edges[e.index]] == b.False }) {
		e.loop.set(e.loop.proved, append(e.loop.guessed, combined...))
		return false
	}
	if len(open) == 1 || h.stalls >= maxStalls {
		h.drop(e, func(c Candidate) bool { return slices.Contains(goals, c.edges[e.index]) })
		return false
	}
	// The model has no value for those that fail, or there is no model.
	unclear := slices.DeleteFunc(slices.Clone(open), func(c Candidate) bool { return model[c.edges[e.index]] != nil })
	if 0 < len(unclear) && len(unclear) < len(open) {
		clear := slices.DeleteFunc(slices.Clone(open), func(c Candidate) bool { return model[c.edges[e.index]] == nil })
		return h.settle(e, unclear) && h.settle(e, clear)
	}
	half := len(open) / 2
	first, second := h.settle(e, open[half:]), h.settle(e, open[:half])
	return first && second
}

func (h *houdini) spend(e *edge) {
	for _, loop := range h.Loops {
		for _, c := range loop.guessed {
			if loop.Precedes(e.at) && c.head.HasBinder() {
				h.work += quantifiedWork
			} else if loop.Precedes(e.at) || loop == e.loop {
				h.work++
			}
		}
	}
	if h.work > h.budget()/stepsPerWork || h.steps > h.budget() {
		h.stalls = maxStalls
	}
}

// combine returns the combinations of the equations that a model breaks in which their errors cancel.
// They hold on the edges where those equations did.
func (h *houdini) combine(e *edge, open []Candidate, model map[*term.Term]*term.Term) []Candidate {
	b := h.m.B
	var broken []*equation
	for _, c := range open {
		if c.equation != nil && model[c.edges[e.index]] == b.False && model[c.equation.edges[e.index]] != nil {
			broken = append(broken, c.equation)
		}
	}
	gap := func(eq *equation) *big.Int { return model[eq.edges[e.index]].Value }
	slices.SortStableFunc(broken, func(x, y *equation) int { return gap(x).CmpAbs(gap(y)) })
	var combined []Candidate
	for _, eq := range broken[min(1, len(broken)):] {
		pivot := broken[0]
		c, ok := eq.from(b.Sub(b.Mul(b.BigInt(gap(pivot)), eq.zero), b.Mul(b.BigInt(gap(eq)), pivot.zero)))
		if ok && e.loop.owns(c) {
			combined = append(combined, c)
		}
	}
	for _, other := range h.edges {
		other.done = other.done && (other.loop != e.loop || len(combined) == 0)
	}
	return combined
}

// drop removes the candidates that fail on an edge, and reports whether there were any.
func (h *houdini) drop(e *edge, fails func(Candidate) bool) bool {
	var kept []Candidate
	for _, c := range e.loop.guessed {
		if !fails(c) {
			kept = append(kept, c)
		} else if c.Likely && e.index > 0 {
			e.loop.lost = append(e.loop.lost, c)
		}
	}
	if len(kept) == len(e.loop.guessed) {
		return false
	}
	e.loop.set(e.loop.proved, kept)
	for _, other := range h.edges {
		other.done = other.done && !e.loop.Precedes(other.at)
	}
	return true
}
