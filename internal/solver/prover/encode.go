package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

type atomKind uint8

const (
	plainAtom  atomKind = iota // a Boolean constant, which no theory sees
	gateAtom                   // a connective
	forallAtom                 // a quantifier
	boundAtom                  // an inequality
	nodeAtom                   // an equality or a predicate, in the graph
)

// An atom is the meaning of a Boolean variable.
type atom struct {
	kind    atomKind
	blasted bool // its circuit has been learnt
	term    *term.Term
	node    *node      // of a nodeAtom
	clause  sat.Clause // the long clause of an And or Or
	ites    *node      // the ites that this variable decides, linked by nextIte
	bound   bound      // of a boundAtom
}

func (s *search) atom(l sat.Lit) *atom { return s.atoms.at(l.Var()) }

func (s *search) newAtom(kind atomKind, t *term.Term) (sat.Lit, *atom) {
	l := s.sat.NewVar()
	a := s.atom(l)
	*a = atom{kind: kind, term: t}
	return l, a
}

// literal returns the literal of a closed formula, encoding its connectives on first use.
func (s *search) literal(t *term.Term) sat.Lit {
	if t.Op == term.OpNot {
		return s.literal(t.Args[0]).Not()
	}
	sl := s.slot(t)
	if sl.lit == 0 {
		s.steps += 2
		sl.lit = s.encode(t)
	}
	return sl.lit
}

func (s *search) encode(t *term.Term) sat.Lit {
	kind := plainAtom
	switch {
	case t == s.b.True:
		return sat.True
	case t == s.b.False:
		return sat.True.Not()
	case t.Op == term.OpAnd || t.Op == term.OpOr:
		return s.junction(t)
	case t.Op == term.OpIte:
		return s.choice(t, s.literal(t.Args[0]), s.literal(t.Args[1]), s.literal(t.Args[2]))
	case t.Op == term.OpEq && t.Args[0].Sort == s.b.BoolSort:
		y := s.literal(t.Args[1])
		return s.choice(t, s.literal(t.Args[0]), y, y.Not())
	case t.Op == term.OpEq:
		return s.equality(s.node(t.Args[0]), s.node(t.Args[1]))
	case isPredicate(t):
		return s.node(t).lit
	case t.Op == term.OpLe:
		kind = boundAtom
	case t.Op == term.OpForall:
		kind = forallAtom
	case t.Op == term.OpVar:
		panic("prover: the query has the free variable " + t.Text)
	}
	l, _ := s.newAtom(kind, t)
	return l
}

// isPredicate reports whether a formula is subject to congruence.
func isPredicate(t *term.Term) bool {
	switch t.Op {
	case term.OpApp, term.OpSelect, term.OpAt, term.OpGet, term.OpIs, term.OpStringLess:
		return len(t.Args) > 0
	}
	return false
}

func (s *search) junction(t *term.Term) sat.Lit {
	// An And is an Or with everything negated.
	flip := sat.Lit(0)
	if t.Op == term.OpAnd {
		flip = 1
	}
	var buffer [8]sat.Lit
	lits := buffer[:0]
	for _, arg := range t.Args {
		lits = append(lits, s.literal(arg)^flip)
	}
	g, a := s.newAtom(gateAtom, t)
	for _, l := range lits {
		s.sat.Add(g^flip, l.Not())
	}
	a.clause = s.sat.Add(append(lits, g.Not()^flip)...)
	return g
}

func (s *search) choice(t *term.Term, c, x, y sat.Lit) sat.Lit {
	g, _ := s.newAtom(gateAtom, t)
	s.sat.Add(c.Not(), x.Not(), g)
	s.sat.Add(c.Not(), x, g.Not())
	s.sat.Add(c, y.Not(), g)
	s.sat.Add(c, y, g.Not())
	return g
}

// equality returns the literal of x == y. It bypasses the simplifier, which
// would fold away just the equations that define things.
func (s *search) equality(x, y *node) sat.Lit {
	if x == y {
		return sat.True
	}
	if x.id > y.id {
		x, y = y, x
	}
	l := s.equalities[[2]*node{x, y}]
	if l == 0 {
		n := s.newNode(nil)
		n.op, n.head, n.args, n.prepared = term.OpEq, uint64(term.OpEq), append(n.args, x, y), true
		s.attachLiteral(n)
		l, s.equalities[[2]*node{x, y}] = n.lit, n.lit
	}
	return l
}

func (s *search) attachLiteral(n *node) {
	var a *atom
	n.lit, a = s.newAtom(nodeAtom, n.term)
	a.node = n
}

// assigned tells the theories that l has become true.
func (s *search) assigned(l sat.Lit) {
	a := s.atom(l)
	switch a.kind {
	case gateAtom:
		if op := a.term.Op; op == term.OpIte || op == term.OpEq {
			s.split(s.literal(a.term.Args[0]))
		} else if (op == term.OpAnd) == l.Negated() {
			s.require(a.clause)
		}
	case forallAtom:
		s.assignedForall(l, a.term)
	case boundAtom:
		s.assignedBound(l, a)
	case nodeAtom:
		n := a.node
		s.activate(n)
		s.equate(n, s.graph.truth(!l.Negated()), cause{lit: l})
		if n.op == term.OpEq && l.Negated() {
			s.unequal = append(s.unequal, n)
		} else if n.op == term.OpEq {
			s.equate(n.args[0], n.args[1], cause{lit: l})
		}
	}
	for n := a.ites; n != nil; n = n.nextIte {
		if n.active {
			s.takeBranch(n)
		}
	}
}
