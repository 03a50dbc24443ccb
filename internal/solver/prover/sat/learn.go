package sat

// Resolve learns a clause from the conflict and jumps back to where it applies.
// It returns false if the conflict depends on no decision.
func (s *Solver) Resolve() bool {
	top := int32(0)
	for _, l := range s.conflict {
		top = max(top, s.vars[l.Var()].level)
	}
	if top == 0 {
		return false
	}
	s.Conflicts++
	s.backtrack(int(top))
	learnt := s.minimise(s.firstUIP(top))
	target := int32(0)
	for _, l := range learnt[1:] {
		target = max(target, s.vars[l.Var()].level)
	}
	s.backtrack(int(target))
	s.failed = false
	s.Add(learnt...)
	s.decay()
	return true
}

// firstUIP resolves the conflict until one literal of the top level is left, which comes first.
// The variables of the others stay marked as seen.
func (s *Solver) firstUIP(top int32) []Lit {
	learnt := append(s.learnt[:0], 0)
	open, at := 0, len(s.Trail)
	for causes := s.conflict; ; {
		*s.steps += len(causes)
		for _, l := range causes {
			v := &s.vars[l.Var()]
			if v.seen || v.level == 0 {
				continue
			}
			v.seen = true
			s.bumpActivity(int32(l.Var()))
			if v.level == top {
				open++
			} else {
				learnt = append(learnt, l.Not())
			}
		}
		for at--; !s.vars[s.Trail[at].Var()].seen; at-- {
		}
		l := s.Trail[at]
		s.vars[l.Var()].seen = false
		open--
		if open == 0 {
			learnt[0], s.learnt = l.Not(), learnt
			return learnt
		}
		causes = s.causes(l)
	}
}

// causes returns the true literals that implied l. The next call overwrites them.
func (s *Solver) causes(l Lit) []Lit {
	s.scratch = s.scratch[:0]
	why := s.vars[l.Var()].reason
	if why == byTheory {
		s.scratch = s.theory.Explain(l, s.scratch)
		return s.scratch
	}
	for _, other := range s.Lits(Clause(why)) {
		if other != l {
			s.scratch = append(s.scratch, other.Not())
		}
	}
	return s.scratch
}

// minimise drops the literals that the rest imply, and clears the marks.
func (s *Solver) minimise(learnt []Lit) []Lit {
	kept := 1
	for i := 1; i < len(learnt); i++ {
		if !s.redundant(learnt[i].Not()) {
			learnt[kept], learnt[i] = learnt[i], learnt[kept]
			kept++
		}
	}
	for _, l := range learnt {
		s.vars[l.Var()].seen = false
	}
	return learnt[:kept]
}

func (s *Solver) redundant(l Lit) bool {
	if s.vars[l.Var()].reason == noReason {
		return false
	}
	for _, cause := range s.causes(l) {
		if v := &s.vars[cause.Var()]; !v.seen && v.level > 0 {
			return false
		}
	}
	return true
}
