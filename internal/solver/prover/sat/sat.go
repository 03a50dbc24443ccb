// Package sat is the clause-learning core of the prover.
//
// Its client drives the search: it makes the decisions, reads the trail, and may
// add variables, clauses, implied literals and conflicts at any level.
package sat

import "slices"

// A Lit is a variable or its negation. The zero Lit is no literal.
type Lit int32

// True is the literal that always holds.
const True Lit = 2

// Not negates l.
func (l Lit) Not() Lit { return l ^ 1 }

// Var returns the number of the variable of l.
func (l Lit) Var() int { return int(l >> 1) }

// Negated reports whether l is the negation of its variable.
func (l Lit) Negated() bool { return l&1 == 1 }

// Positive returns l without its negation.
func (l Lit) Positive() Lit { return l &^ 1 }

// A Theory is the client's part in learning and backtracking.
type Theory interface {
	// Explain appends the true literals from which the theory implied l.
	Explain(l Lit, into []Lit) []Lit
	// Undo drops whatever happened above the level.
	Undo(level int)
}

// A reason is the offset of a clause in the arena, or one of these.
type reason int32

const (
	noReason reason = -1 - iota
	byTheory
)

type variable struct {
	level    int32
	position int32 // on the trail
	reason   reason
	heapAt   int32 // 1 + its index in the heap, or 0
	activity float64
	negated  bool // its last value
	seen     bool
}

type watch struct {
	clause  reason
	blocker Lit
}

// A Solver holds clauses and a partial assignment. Each literal on the trail is a decision, an axiom, or implied by
// earlier ones, through a clause or for a reason that the theory can explain.
type Solver struct {
	Trail     []Lit // the true literals, in order; read only
	Conflicts int

	theory   Theory
	steps    *int
	values   []int8 // by literal
	vars     []variable
	watches  [][]watch // by literal: the clauses to visit when it becomes false
	arena    []Lit     // each clause is its length, then its literals
	levels   []int     // where each level starts on the trail
	head     int
	failed   bool
	conflict []Lit // true literals that cannot hold together
	heap     []int32
	bump     float64
	learnt   []Lit
	scratch  []Lit
}

// Reset empties the solver but keeps its memory. Work is added to *steps.
func (s *Solver) Reset(theory Theory, steps *int) {
	*s = Solver{
		theory: theory, steps: steps, bump: 1,
		Trail: s.Trail[:0], values: s.values[:0], vars: s.vars[:0], watches: s.watches[:0], arena: s.arena[:0],
		levels: s.levels[:0], conflict: s.conflict[:0], heap: s.heap[:0], learnt: s.learnt, scratch: s.scratch,
	}
	s.NewVar()
	s.Axiom(s.NewVar())
}

// NewVar returns the positive literal of a new variable.
func (s *Solver) NewVar() Lit {
	n := len(s.values)
	s.values = append(s.values, 0, 0)
	s.vars = append(s.vars, variable{})
	s.watches = slices.Grow(s.watches, 2)[:n+2]
	s.watches[n], s.watches[n+1] = s.watches[n][:0], s.watches[n+1][:0]
	return Lit(n)
}

// Value returns 1 if l is true, -1 if it is false, and 0 if it is open.
func (s *Solver) Value(l Lit) int8 { return s.values[l] }

// Level returns the number of decisions in force.
func (s *Solver) Level() int { return len(s.levels) }

// Failed reports whether there is a conflict to Resolve.
func (s *Solver) Failed() bool { return s.failed }

func (s *Solver) assign(l Lit, why reason) {
	s.values[l], s.values[l.Not()] = 1, -1
	v := &s.vars[l.Var()]
	v.level, v.position, v.reason = int32(len(s.levels)), int32(len(s.Trail)), why
	s.Trail = append(s.Trail, l)
}

// Decide opens a level on which l is true.
func (s *Solver) Decide(l Lit) {
	s.levels = append(s.levels, len(s.Trail))
	s.assign(l, noReason)
}

// Axiom makes l, which needs no reason, true until the present level is undone.
func (s *Solver) Axiom(l Lit) {
	switch s.values[l] {
	case 0:
		s.assign(l, noReason)
		s.vars[l.Var()].level = 0
	case -1:
		s.Fail(l.Not())
	}
}

// Imply makes l true, for a reason that the theory can Explain later.
func (s *Solver) Imply(l Lit) {
	switch s.values[l] {
	case 0:
		s.assign(l, byTheory)
	case -1:
		s.Fail(s.theory.Explain(l, []Lit{l.Not()})...)
	}
}

// Fail reports true literals that cannot hold together. The first report stands.
func (s *Solver) Fail(lits ...Lit) {
	if !s.failed {
		s.failed, s.conflict = true, append(s.conflict[:0], lits...)
	}
}

func (s *Solver) failClause(lits []Lit) {
	if !s.failed {
		s.Fail(lits...)
		for i, l := range s.conflict {
			s.conflict[i] = l.Not()
		}
	}
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	start := s.levels[level]
	for _, l := range s.Trail[start:] {
		s.values[l], s.values[l.Not()] = 0, 0
		v := &s.vars[l.Var()]
		v.negated = l.Negated()
		if v.activity > 0 && v.heapAt == 0 {
			s.heapInsert(int32(l.Var()))
		}
	}
	s.Trail, s.levels, s.head = s.Trail[:start], s.levels[:level], min(s.head, start)
	s.theory.Undo(level)
}

// Restart undoes every decision.
func (s *Solver) Restart() { s.backtrack(0) }
