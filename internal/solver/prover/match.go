package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

// A matcher finds values for the variables of a quantifier at which its
// patterns have the values of active terms. Every instance is sound, so it
// compares by the model's values, and solves sums such as off+i for i.
type matcher struct {
	*search
	q          *quantifier
	binding    []*term.Term // by variable; nil while open
	generation int16        // the greatest among the matched terms
}

func (m *matcher) bound() (set uint64) {
	for i, t := range m.binding {
		if t != nil && i < 64 {
			set |= 1 << i
		}
	}
	return set
}

func (m *matcher) substituted(t *term.Term) *term.Term {
	if t.Closed() {
		return t
	}
	if t.Op == term.OpVar {
		return m.binding[slices.Index(m.q.vars, t)]
	}
	m.steps += 30
	return m.b.SubstEach(t, m.q.vars, m.binding)
}

// matchTrigger calls found for each way to match all the patterns.
func (m *matcher) matchTrigger(patterns []*term.Term, found func()) {
	if len(patterns) == 0 {
		found()
		return
	}
	for _, n := range m.applications(headOf(patterns[0])) {
		m.matchNode(patterns[0], n, func() { m.matchTrigger(patterns[1:], found) })
	}
}

func (m *matcher) matchNode(pattern *term.Term, n *node, found func()) {
	m.steps += 2
	if len(n.args) != len(pattern.Args) || m.exhausted() {
		return
	}
	before := m.generation
	m.generation = max(before, n.generation)
	m.matchAll(pattern.Args, n.term.Args, found)
	m.generation = before
}

func (m *matcher) matchAll(patterns, grounds []*term.Term, found func()) {
	switch {
	case len(patterns) == 0:
		found()
	case patterns[0].Closed():
		if m.alike(patterns[0], grounds[0]) {
			m.matchAll(patterns[1:], grounds[1:], found)
		}
	default:
		m.match(patterns[0], grounds[0], func() { m.matchAll(patterns[1:], grounds[1:], found) })
	}
}

func (m *matcher) alike(x, y *term.Term) bool { return x == y || m.equal(m.eval(x), m.eval(y)) == yes }

func (m *matcher) match(pattern, ground *term.Term, found func()) {
	bound := m.bound()
	switch {
	case m.q.mentions(pattern)&^bound == 0:
		if t := m.substituted(pattern); !m.eval(t).known || m.alike(t, ground) {
			found()
		}
	case pattern.Op == term.OpVar:
		i := slices.Index(m.q.vars, pattern)
		m.binding[i] = ground
		found()
		m.binding[i] = nil
	case m.q.binds(pattern, bound) == bound:
		found() // nothing to learn here; other arguments bind the variables
	case pattern.Op == term.OpIte:
		if c := m.truth(pattern.Args[0]); c != maybe {
			if branch := pattern.Args[1+(yes-c)/2]; m.q.binds(branch, bound) != bound {
				m.match(branch, ground, found)
			}
		}
	case pattern.Op == term.OpSum:
		m.matchSum(pattern, ground, found)
	case pattern.Op == term.OpSeq:
		if n := len(pattern.Args); m.alike(m.b.Len(ground), m.b.Int(int64(n))) {
			elements := make([]*term.Term, n)
			for i := range elements {
				elements[i] = m.b.At(ground, m.b.Int(int64(i)))
			}
			m.matchAll(pattern.Args, elements, found)
		}
	case pattern.Op == term.OpMake:
		if made := m.eval(ground).t; made != nil && made.Op == term.OpMake && made.Index == pattern.Index {
			if ground.Op == term.OpMake {
				made = ground
			}
			m.matchAll(pattern.Args, made.Args, found)
		}
	default:
		for _, n := range m.applications(headOf(pattern)) {
			m.steps++
			if m.alike(n.term, ground) {
				m.matchNode(pattern, n, found)
			}
		}
	}
}

// matchSum solves for the one summand that is still open.
func (m *matcher) matchSum(pattern, ground *term.Term, found func()) {
	b, bound := m.b, m.bound()
	i := slices.IndexFunc(pattern.Args, func(a *term.Term) bool { return m.q.mentions(a)&^bound != 0 })
	open, coeff := pattern.Args[i], pattern.Coeffs[i]
	m.steps += 20
	rest := m.substituted(m.remainder(pattern, open, num.FromBig(coeff)))
	solution := m.quotient(ground, rest, num.FromBig(coeff))
	if coeff.BitLen() == 1 || m.alike(b.Add(b.Mul(b.BigInt(coeff), solution), rest), ground) {
		m.match(open, solution, found)
	}
}

// remainder returns sum - k*part, where k is the coefficient of part in sum.
func (s *search) remainder(sum, part *term.Term, k num.Rat) *term.Term {
	return s.derive("remainder", sum, part, func() *term.Term { return s.b.Sub(sum, s.scaled(k, part)) })
}

func (s *search) minus(x, y *term.Term) *term.Term {
	return s.derive("minus", x, y, func() *term.Term { return s.b.Sub(x, y) })
}

// quotient returns the x for which k*x + rest is target, or is near it.
func (s *search) quotient(target, rest *term.Term, k num.Rat) *term.Term {
	switch {
	case k == num.One:
		return s.minus(target, rest)
	case k.IsUnit():
		return s.minus(rest, target)
	}
	return s.b.Div(s.b.Sub(target, rest), s.constant(k))
}
