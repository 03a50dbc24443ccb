package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// firstRestart is the number of conflicts before the first restart. The gap then grows by a tenth.
const firstRestart = 100

// run looks for a model of the facts in which the goal is false.
func (s *search) run(q Query) Verdict {
	s.markWanted(q.Goal)
	s.sat.Axiom(s.literal(q.Goal).Not())
	s.propagate()
	for _, f := range slices.Backward(q.Facts) {
		if s.sat.Failed() {
			return Valid
		}
		s.sat.Axiom(s.literal(f))
		s.propagate()
	}
	s.reverseAgenda() // the goal first, then the newest facts

	gap, restartAt := firstRestart, firstRestart
	for {
		s.propagate()
		switch {
		case s.sat.Failed():
			if !s.sat.Resolve() {
				return Valid
			}
		case s.exhausted():
			return Unknown
		case s.sat.Conflicts >= restartAt:
			gap += gap / 10
			restartAt += gap
			s.sat.Restart()
		case s.advance():
		case !s.refine() && !s.exhausted():
			return NotProved
		}
	}
}

// propagate draws every cheap consequence of the assignment, or stops at a conflict.
func (s *search) propagate() {
	for {
		s.sat.Propagate()
		switch {
		case s.sat.Failed():
			return
		case len(s.graph.pending) > 0:
			s.mergePending()
		case s.trailHead < len(s.sat.Trail):
			s.trailHead++
			s.assigned(s.sat.Trail[s.trailHead-1])
		case s.lemmaHead < len(s.lemmas):
			s.lemmaHead++
			s.require(s.lemmas[s.lemmaHead-1])
		default:
			if !s.lp.Check() {
				s.failBounds()
			}
			return
		}
	}
}

// refine looks for something wrong with a complete assignment, cheapest first.
// It reports whether it gave the search more to do.
func (s *search) refine() bool {
	s.approximate = false
	s.spent.rounds++
	defer func() { s.spent.lastRound = s.steps }()
	if s.settleDatatypes() || s.blast() {
		return true
	}
	// Now and then, skip ahead: an endless branching must not starve the lemma that would end it.
	impatient := s.spent.rounds%32 == 0
	if !impatient && s.branch() {
		return true
	}
	s.buildModel()
	progress := false
	for _, step := range [...]func(*search) bool{
		(*search).separateUnequal, (*search).readThroughShapes, (*search).resolveCollisions, (*search).checkNonlinear,
		(*search).instantiate, (*search).checkCardinalities, (*search).verifyUniversals,
	} {
		progress = step(s) || len(s.queued) > 0 || progress
		if progress && !impatient {
			break
		}
	}
	s.addQueued()
	return progress || impatient && s.branch()
}

// A lemmaKey is the statement that formula holds if the literal does.
type lemmaKey struct {
	given   sat.Lit
	formula *term.Term
}

type lemma struct {
	lemmaKey
	generation int16
}

// learn queues a valid lemma, and reports whether it is new.
func (s *search) learn(given sat.Lit, formula *term.Term, generation int16) bool {
	k := lemmaKey{given, formula}
	if formula == s.b.True || s.learnt[k] {
		return false
	}
	s.learnt[k] = true
	s.queued = append(s.queued, lemma{k, generation})
	return true
}

// learnIfBroken is learn, for a valid formula that the model does not satisfy.
func (s *search) learnIfBroken(formula *term.Term, generation int16) bool {
	return s.truth(formula) != yes && s.learn(sat.True, formula, generation)
}

func (s *search) addQueued() {
	for _, l := range s.queued {
		s.date(l.formula, l.generation)
		s.lemmas = append(s.lemmas, s.sat.Add(l.given.Not(), s.literal(l.formula)))
	}
	s.queued = s.queued[:0]
}

// date gives a generation to the parts of t that the query has not met yet.
func (s *search) date(t *term.Term, generation int16) {
	sl := s.slot(t)
	if generation == 0 || sl.dated || sl.node != nil || sl.lit != 0 {
		return
	}
	s.steps++
	sl.dated, sl.generation = true, generation
	if !t.IsBinder() {
		for _, a := range t.Args {
			s.date(a, generation)
		}
	}
}
