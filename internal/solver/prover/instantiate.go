package prover

import (
	"encoding/binary"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// Instances make new terms, which match more triggers. A term's generation is how many instances led to it.
// These limits end that, so that a goal that does not follow still gets a quick answer.
const (
	instanceLimit  = 3000 // in one query
	roundLimit     = 200  // between two complete assignments
	freeGeneration = 3    // beyond this, an instance needs one of the allowances below
	deepLimit      = 40   // for any instance
	concreteLimit  = 400  // for a recursive function at constant arguments
)

// allowances count what one query has spent on reasoning that need not end.
type allowances struct {
	rounds, instances, deep, concrete, points          int
	products, corners, powers, masks, members, subsets int
	branching, lastRound, blasted, links               int
}

// affordDepth reports whether a lemma of that generation may be added, and pays for it.
func (s *search) affordDepth(generation int16) bool {
	if generation > freeGeneration {
		s.spent.deep++
	}
	ok := generation <= freeGeneration || s.spent.deep <= deepLimit
	s.approximate = s.approximate || !ok
	return ok
}

func (s *search) assignedForall(l sat.Lit, t *term.Term) {
	q := s.quantifier(t)
	if !l.Negated() {
		s.universals = append(s.universals, t)
		for _, trigger := range q.triggers {
			for _, pattern := range trigger {
				s.activateClosedParts(pattern)
			}
		}
		return
	}
	if q.skolem == nil {
		constants := map[*term.Term]*term.Term{}
		for _, v := range q.vars {
			constants[v] = s.b.Fresh(v.Text, v.Sort)
		}
		q.skolem = s.b.Subst(q.body, constants)
	}
	if s.slot(t).wanted {
		s.markWanted(q.skolem)
	}
	s.learn(l, s.b.Not(q.skolem), s.slot(t).generation)
	s.addQueued()
}

// activateClosedParts gives values to the terms that matching a pattern compares with.
func (s *search) activateClosedParts(pattern *term.Term) {
	if pattern.Closed() {
		s.activate(s.node(pattern))
	} else if patternRank(pattern) > 0 || pattern.Op == term.OpSum || pattern.Op == term.OpIte && pattern.Args[0].Closed() {
		for _, a := range pattern.Args {
			s.activateClosedParts(a)
		}
	}
}

// markWanted notes the quantifiers of t as part of the goal, for which a witness is worth guessing.
func (s *search) markWanted(t *term.Term) {
	if !t.HasBinder() {
		return
	}
	term.Walk(t, func(u *term.Term) bool {
		if u.Op == term.OpForall {
			s.slot(u).wanted = true
		}
		return u.HasBinder() && !u.IsBinder()
	})
}

// An instance is a consequence of a true quantifier that the model does not yet satisfy.
type instance struct {
	of, formula *term.Term
	generation  int16
	refutes     bool // the model makes it false
	concrete    bool
}

// instantiate adds instances that match triggers, or failing those, guesses.
func (s *search) instantiate() bool {
	if len(s.universals) == 0 || s.spent.instances >= instanceLimit {
		return false
	}
	var found []instance
	for _, t := range s.universals {
		found = s.matches(t, found)
	}
	if s.addInstances(found) {
		return true
	}
	found = found[:0]
	for _, t := range s.universals {
		found = s.guessesFor(t, found)
	}
	return s.addInstances(found)
}

// consider appends an instance unless it is old or holds already.
func (s *search) consider(i instance, found []instance) []instance {
	s.steps += 4
	if s.learnt[lemmaKey{s.literal(i.of), i.formula}] {
		return found
	}
	holds := s.truth(i.formula)
	if holds == yes {
		return found
	}
	i.refutes = holds == no
	return append(found, i)
}

func (s *search) matches(t *term.Term, found []instance) []instance {
	q := s.quantifier(t)
	m := matcher{search: s, q: q, binding: make([]*term.Term, len(q.vars)), generation: s.slot(t).generation}
	for _, trigger := range q.triggers {
		computes := trigger[0].Op == term.OpApp && !slices.ContainsFunc(trigger[0].Args, func(a *term.Term) bool { return a.Op != term.OpVar })
		m.matchTrigger(trigger, func() {
			concrete := computes && !slices.ContainsFunc(m.binding, func(t *term.Term) bool { return t == nil || !t.IsConst() })
			affordable := concrete || m.generation < freeGeneration || s.spent.deep < deepLimit
			if affordable && len(found) < instanceLimit {
				found = s.consider(instance{of: t, formula: m.instance(), generation: m.generation + 1, concrete: concrete}, found)
			}
		})
	}
	return found
}

// instance returns the quantifier at the present binding. Open variables stay quantified.
func (m *matcher) instance() *term.Term {
	key := make([]byte, 0, 32)
	for _, value := range m.binding {
		id := -1
		if value != nil {
			id = value.ID
		}
		key = binary.AppendVarint(key, int64(id))
	}
	formula := m.q.instances[string(key)]
	if formula == nil {
		m.steps += 150
		formula = m.b.Forall(m.q.vars, m.substituted(m.q.body))
		m.q.instances[string(key)] = formula
	}
	return formula
}

// addInstances queues the most promising instances: those that refute the model, or else the shallowest.
func (s *search) addInstances(found []instance) bool {
	rank := func(i instance) int {
		if i.refutes && i.generation <= freeGeneration {
			return 0
		}
		return int(i.generation)
	}
	slices.SortStableFunc(found, func(a, b instance) int { return rank(a) - rank(b) })
	added, level := 0, 0
	for _, i := range found {
		if added == roundLimit || added > 0 && rank(i) > max(level, 1) {
			break
		}
		given := s.literal(i.of)
		if s.learnt[lemmaKey{given, i.formula}] {
			continue
		}
		if i.concrete && s.spent.concrete < concreteLimit {
			s.spent.concrete++
		} else if !s.affordDepth(i.generation) {
			continue
		}
		if s.slot(i.of).wanted {
			s.markWanted(i.formula)
		}
		s.learn(given, i.formula, i.generation)
		added, level = added+1, rank(i)
	}
	s.spent.instances += added
	return added > 0
}
