package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// A task is a clause that needs a true literal, or a literal that needs a value.
// The assignment is complete when no task is left; other variables stay open.
// Tasks form a linked stack, which backtracking restores in constant time.
type task struct {
	clause sat.Clause
	split  sat.Lit
	forced bool // try split first, whatever the theories would like
	next   int32
}

func (s *search) schedule(t task) {
	t.next = s.top
	s.agenda = append(s.agenda, t)
	s.top = int32(len(s.agenda))
}

// require makes sure that c gets a true literal.
func (s *search) require(c sat.Clause) {
	if s.sat.Apply(c) {
		s.schedule(task{clause: c})
	}
}

// split makes sure that l gets a value, and reports whether it has none yet.
func (s *search) split(l sat.Lit) bool {
	open := s.sat.Value(l) == 0
	if open {
		s.schedule(task{split: l})
	}
	return open
}

func (s *search) reverseAgenda() {
	previous := int32(0)
	for s.top != 0 {
		t := &s.agenda[s.top-1]
		s.top, t.next, previous = t.next, previous, s.top
	}
	s.top = previous
}

// advance assigns one more literal, and returns false if the assignment is complete.
func (s *search) advance() bool {
	for ; s.top != 0; s.top = s.agenda[s.top-1].next {
		s.steps++
		t, before := s.agenda[s.top-1], len(s.sat.Trail)
		if t.split != 0 && s.sat.Value(t.split) != 0 {
			continue
		}
		if t.split == 0 && !s.sat.Apply(t.clause) {
			if s.sat.Failed() || len(s.sat.Trail) > before {
				return true
			}
			continue
		}
		l := s.sat.MostActive()
		switch {
		case l != 0:
		case t.forced:
			l = t.split
		case t.split != 0:
			l = s.easiest(t.split, t.split.Not())
		default:
			l = s.easiest(s.sat.Lits(t.clause)...)
		}
		s.decide(l)
		return true
	}
	return false
}

func (s *search) easiest(lits ...sat.Lit) sat.Lit {
	best, bestEase := sat.Lit(0), -1
	for _, l := range lits {
		if s.sat.Value(l) != 0 {
			continue
		}
		if ease := s.ease(l); ease > bestEase || ease == bestEase && l < best {
			best, bestEase = l, ease
		}
	}
	return best
}

// ease guesses how little work it makes to assign l. Agreeing with the theories'
// present values makes none, which is why a satisfiable query has few conflicts.
func (s *search) ease(l sat.Lit) int {
	s.steps++
	a := s.atom(l)
	holds := false
	switch a.kind {
	case plainAtom:
		return 5
	case gateAtom:
		if (a.term.Op == term.OpAnd) == l.Negated() {
			return 3
		}
		return 2
	case forallAtom:
		if l.Negated() {
			return 2
		}
		return 0
	case boundAtom:
		holds = s.boundHolds(a)
	case nodeAtom:
		if n := a.node; n.op == term.OpEq {
			x, y := n.args[0], n.args[1]
			holds = x.root == y.root || x.isInt() && s.intValue(x).Equal(s.intValue(y))
		}
	}
	if holds != l.Negated() {
		return 4
	}
	return 1
}
