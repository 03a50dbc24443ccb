package sat

import "math"

// A Clause names a disjunction in a Solver.
type Clause int32

// Lits returns the literals of c, in an order that changes.
func (s *Solver) Lits(c Clause) []Lit { return s.arena[c+1 : c+1+Clause(s.arena[c])] }

// Add keeps a disjunction of distinct literals for good, and applies it.
//
// If it implies a literal or fails because of levels below the present one,
// backtracking may lose that consequence. Apply finds it again.
func (s *Solver) Add(lits ...Lit) Clause {
	c := s.store(lits)
	s.Apply(c)
	return c
}

func (s *Solver) store(lits []Lit) Clause {
	c := Clause(len(s.arena))
	s.arena = append(append(s.arena, Lit(len(lits))), lits...)
	*s.steps += len(lits)
	if len(lits) < 2 {
		return c
	}
	lits = s.Lits(c)
	for slot := range 2 {
		best := slot
		for i := slot + 1; i < len(lits) && s.values[lits[best]] < 0; i++ {
			if s.staysFalse(lits[i]) > s.staysFalse(lits[best]) {
				best = i
			}
		}
		lits[slot], lits[best] = lits[best], lits[slot]
	}
	s.watches[lits[0]] = append(s.watches[lits[0]], watch{reason(c), lits[1]})
	s.watches[lits[1]] = append(s.watches[lits[1]], watch{reason(c), lits[0]})
	return c
}

// staysFalse ranks literals for watching: the higher, the sooner it is not false.
func (s *Solver) staysFalse(l Lit) int32 {
	if s.values[l] >= 0 {
		return math.MaxInt32
	}
	return s.vars[l.Var()].position
}

// Apply draws the consequence of c, if it has one. It reports whether c still needs a decision.
func (s *Solver) Apply(c Clause) (open bool) {
	lits := s.Lits(c)
	var last Lit
	for _, l := range lits {
		switch s.values[l] {
		case 1:
			return false
		case 0:
			open, last = last != 0, l
		}
	}
	switch {
	case open:
	case last == 0:
		s.failClause(lits)
	case len(lits) == 1:
		s.Axiom(last)
	default:
		s.assign(last, reason(c))
	}
	return open
}

// Propagate assigns what the clauses imply, until nothing is left or one fails.
func (s *Solver) Propagate() {
	for s.head < len(s.Trail) && !s.failed {
		s.head++
		s.visit(s.Trail[s.head-1].Not())
	}
}

func (s *Solver) visit(falsified Lit) {
	watches := s.watches[falsified]
	*s.steps += 1 + len(watches)/2
	kept := watches[:0]
next:
	for _, w := range watches {
		if s.values[w.blocker] > 0 || s.failed {
			kept = append(kept, w)
			continue
		}
		lits := s.Lits(Clause(w.clause))
		if lits[0] == falsified {
			lits[0], lits[1] = lits[1], lits[0]
		}
		w.blocker = lits[0]
		if s.values[lits[0]] <= 0 {
			for i := 2; i < len(lits); i++ {
				if s.values[lits[i]] >= 0 {
					lits[1], lits[i] = lits[i], lits[1]
					s.watches[lits[1]] = append(s.watches[lits[1]], w)
					continue next
				}
			}
			if s.values[lits[0]] == 0 {
				s.assign(lits[0], w.clause)
			} else {
				s.failClause(lits)
			}
		}
		kept = append(kept, w)
	}
	s.watches[falsified] = kept
}
