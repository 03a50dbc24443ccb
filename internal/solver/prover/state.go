package prover

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

// A search is the state of one query. Its memory is used again for the next.
//
// Every clause in it follows from the facts, the negated goal and the definitions of the constants that the search has
// made. The theories have been told of exactly the literals before trailHead.
type search struct {
	b             *term.Builder
	known         *knowledge
	steps, budget int

	sat   sat.Solver
	lp    simplex.Tableau
	slots pages[slot] // by term
	used  []*slot
	atoms pages[atom] // by variable
	nodes pages[node]
	graph graph

	equalities map[[2]*node]sat.Lit
	boundAtoms [][]sat.Lit // by simplex variable
	lemmas     []sat.Clause
	learnt     map[lemmaKey]bool
	queued     []lemma
	inputs     []*term.Term // of the circuits in use
	reasons    []sat.Lit
	form       simplex.Form

	// These shrink on backtracking.
	checkpoints []checkpoint
	trailHead   int // how much of the trail the theories have seen
	lemmaHead   int // how many lemmas are in force
	agenda      []task
	top         int32 // 1 + the index of the next task
	unequal     []*node
	universals  []*term.Term

	model       model
	approximate bool // the last complete assignment may not be a real model
	spent       allowances
}

// A slot is what one query knows of a term.
type slot struct {
	node       *node
	value      value // valid while epoch is the model's
	epoch      int32
	lit        sat.Lit
	generation int16 // how many instantiations led to the term
	dated      bool  // generation is set
	wanted     bool  // a quantifier that came from the goal
	drawn      bool  // a sum of sizes whose regions are counted
	used       bool
}

// A checkpoint is what to restore when a decision is undone: mostly the lengths that lists had before it.
type checkpoint struct {
	changes, bounds, lemmaHead, agenda, unequal, universals int
	top                                                     int32
}

const pageSize = 128

// pages is a growing array whose elements never move.
type pages[T any] struct {
	all []*[pageSize]T
	n   int
}

func (p *pages[T]) at(i int) *T {
	page := i / pageSize
	if page >= len(p.all) {
		p.all = append(p.all, make([]*[pageSize]T, page+1-len(p.all))...)
	}
	if p.all[page] == nil {
		p.all[page] = new([pageSize]T)
	}
	return &p.all[page][i%pageSize]
}

func (s *search) slot(t *term.Term) *slot {
	sl := s.slots.at(t.ID)
	if !sl.used {
		sl.used, s.used = true, append(s.used, sl)
	}
	return sl
}

func (s *search) reset(q Query) {
	s.b, s.known = q.Terms, knowledgeOf(q.Terms)
	s.steps, s.budget = 0, cmp.Or(q.Budget, DefaultBudget)
	s.sat.Reset(s, &s.steps)
	s.lp.Reset(&s.steps, s.budget)
	if s.equalities == nil {
		s.equalities, s.learnt = map[[2]*node]sat.Lit{}, map[lemmaKey]bool{}
	}
	s.nodes.n, s.inputs = 0, s.inputs[:0]
	s.boundAtoms, s.lemmas, s.queued = s.boundAtoms[:0], s.lemmas[:0], s.queued[:0]
	s.checkpoints, s.agenda, s.unequal, s.universals = s.checkpoints[:0], s.agenda[:0], s.unequal[:0], s.universals[:0]
	s.trailHead, s.lemmaHead, s.top = 0, 0, 0
	s.spent = allowances{}
	*s.atom(sat.True) = atom{}
	s.resetGraph()
}

func (s *search) release() {
	for _, sl := range s.used {
		*sl = slot{}
	}
	s.used = s.used[:0]
	clear(s.equalities)
	clear(s.learnt)
}

func (s *search) exhausted() bool { return s.steps >= s.budget }

func (s *search) decide(l sat.Lit) {
	s.checkpoints = append(s.checkpoints, checkpoint{
		changes: len(s.graph.changes), bounds: s.lp.Mark(), lemmaHead: s.lemmaHead, agenda: len(s.agenda),
		unequal: len(s.unequal), universals: len(s.universals), top: s.top,
	})
	s.sat.Decide(l)
}

// Undo implements sat.Theory.
func (s *search) Undo(level int) {
	f := s.checkpoints[level]
	s.checkpoints = s.checkpoints[:level]
	for _, c := range slices.Backward(s.graph.changes[f.changes:]) {
		s.graph.revert(c)
	}
	s.graph.changes, s.graph.pending = s.graph.changes[:f.changes], s.graph.pending[:0]
	s.lp.Undo(f.bounds)
	s.trailHead, s.lemmaHead = min(s.trailHead, len(s.sat.Trail)), f.lemmaHead
	s.agenda, s.top = s.agenda[:f.agenda], f.top
	s.unequal, s.universals = s.unequal[:f.unequal], s.universals[:f.universals]
}
