package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

const (
	// rangeLimit is the longest range over which a quantifier is checked point by point.
	rangeLimit = 32
	// pointLimit is the most instances that one query adds to mend such points.
	pointLimit = 48
)

// verifyUniversals checks the true quantifiers against the whole model, with
// defaults for what is open. Unless they all hold, the model is approximate.
func (s *search) verifyUniversals() bool {
	if len(s.universals) == 0 {
		return false
	}
	s.setTotal(true)
	for _, t := range s.universals {
		holds, broken := s.verify(t)
		s.approximate = s.approximate || holds != yes
		for _, formula := range broken {
			if s.spent.points < pointLimit && s.learn(s.literal(t), formula, freeGeneration) {
				s.spent.points++
			}
		}
	}
	s.setTotal(false)
	return false
}

// verify evaluates a quantifier over one variable, if finitely many points
// settle it. It also returns the instances that are false.
func (s *search) verify(t *term.Term) (holds ternary, broken []*term.Term) {
	q := s.quantifier(t)
	if len(q.vars) != 1 || s.exhausted() {
		return maybe, nil
	}
	points, ok := s.rangePoints(q)
	if !ok {
		points, ok = s.keyPoints(q)
	}
	if !ok {
		return maybe, nil
	}
	holds = yes
	for _, p := range points {
		m := matcher{search: s, q: q, binding: []*term.Term{p}}
		formula := m.instance()
		v := s.truth(formula)
		holds = min(holds, v)
		if v == no {
			broken = append(broken, formula)
		}
	}
	return holds, broken
}

// guards are the conditions under which a quantifier over one variable says anything.
type guards struct {
	escapes      []*term.Term // closed formulas, any of which makes it hold
	lower, upper []*term.Term // inclusive
}

func (s *search) guardsOf(q *quantifier) *guards {
	if q.guards != nil {
		return q.guards
	}
	b, v, g := s.b, q.vars[0], new(guards)
	for _, d := range b.Disjuncts(q.body) {
		atom, negated := d, d.Op == term.OpNot
		if negated {
			atom = d.Args[0]
		}
		if d.Closed() {
			g.escapes = append(g.escapes, d)
		}
		if atom.Op != term.OpLe || !atom.HasFree(v) {
			continue
		}
		// The guard is the negation of d, and holds at the edge only if d is negated.
		edge, beyond := b.Solve(v, atom.Args[0], atom.Args[1]), b.Weight(b.Bool(!negated))
		switch {
		case edge == nil:
		case coefficient(atom.Args[0], v).Sign() > 0 == negated:
			g.upper = append(g.upper, b.Sub(edge, beyond))
		default:
			g.lower = append(g.lower, b.Add(edge, beyond))
		}
	}
	q.guards = g
	return g
}

// rangePoints returns the integers that the guards of q let through, if they are few.
func (s *search) rangePoints(q *quantifier) (points []*term.Term, ok bool) {
	g := s.guardsOf(q)
	if slices.ContainsFunc(g.escapes, func(t *term.Term) bool { return s.truth(t) == yes }) {
		return nil, true
	}
	tightest := func(limits []*term.Term, sign int) (best value) {
		for _, t := range limits {
			if v := s.eval(t); v.known && (!best.known || v.n.Cmp(best.n) == sign) {
				best = v
			}
		}
		return best
	}
	lo, hi := tightest(g.lower, 1), tightest(g.upper, -1)
	if !lo.known || !hi.known || !lo.n.IsInt() || hi.n.Sub(lo.n).Cmp(num.Int(rangeLimit)) >= 0 {
		return nil, false
	}
	for k := lo.n; k.Cmp(hi.n) <= 0; k = k.Add(num.One) {
		points = append(points, s.constant(k))
	}
	return points, true
}

func coefficient(sum, v *term.Term) num.Rat {
	l := summands(sum)
	for i, a := range l.atoms {
		if a == v {
			return l.coeffs[i]
		}
	}
	return num.Rat{}
}

// keyPoints returns the keys at which the maps of q have entries, if q holds
// at every other key, where each of those maps has its default.
func (s *search) keyPoints(q *quantifier) (points []*term.Term, ok bool) {
	v := q.vars[0]
	elsewhere := map[*term.Term]*term.Term{}
	tests, points := s.equationsOn(v, q.body)
	for _, t := range tests {
		elsewhere[t] = s.b.False
	}
	term.Walk(q.body, func(t *term.Term) bool {
		s.steps += 8
		if t.Op != term.OpSelect || t.Args[1] != v || !t.Args[0].Closed() {
			return t.HasFree(v)
		}
		m := s.eval(t.Args[0])
		if !m.known {
			return false
		}
		if shape := s.shapeOf(m.t); shape == nil {
			elsewhere[t] = s.b.Default(t.Sort)
		} else if shape.Op == term.OpConstMap {
			elsewhere[t] = shape.Args[0]
		}
		for _, read := range s.applications(headOf(t)) {
			if s.valueOf(read.args[0]).t == m.t {
				points = append(points, read.term.Args[1])
			}
		}
		return false
	})
	if len(elsewhere) == 0 {
		return nil, false
	}
	s.steps += 150
	for _, d := range s.b.Disjuncts(s.b.Subst(q.body, elsewhere)) {
		if d.Closed() && s.truth(d) == yes {
			return points, true
		}
	}
	return nil, false
}
