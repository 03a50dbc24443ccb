package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Loop is a loop that was cut: its body ran once, from an arbitrary iteration.
//
// Whenever no method of a Checker is running, guessed is empty, and proved is inductive: each of its candidates holds at
// the entry and at every back edge, given the proved candidates of all loops at their heads.
type Loop struct {
	Span  source.Span
	Entry Point   // where the loop is entered
	Backs []Point // where an iteration goes back to the head
	// Untested is set if the loop's test comes before its head, as in a range over an integer. It has, for each edge, the
	// path up to that test. It only decides whether an invariant can be printed as an annotation.
	Untested []*term.Term
	// HasNoEntry says that this is no loop, but a place that gets its values from the back edges alone, as a receive does
	// from the sends. Entry then gives only the path on which its invariants are assumed.
	HasNoEntry bool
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

// Cut marks the head of a loop that is entered on a path. All that follows may assume the loop's invariants there.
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
