package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

// equate notes that two active nodes are equal.
func (s *search) equate(a, b *node, because cause) {
	if a.root != b.root {
		s.graph.pending = append(s.graph.pending, equation{a, b, because})
	}
}

func (s *search) mergePending() {
	g := &s.graph
	for i := 0; i < len(g.pending) && !s.sat.Failed(); i++ {
		if e := g.pending[i]; e.a.root != e.b.root {
			s.merge(e.a, e.b, e.because)
		}
	}
	g.pending = g.pending[:0]
}

// examine finds what follows for an application from the classes of its arguments.
func (s *search) examine(n *node) {
	g := &s.graph
	s.steps += 2
	hash := signature(n.head, n.args)
	if other, crossed := g.find(hash, n.head, n.args); other == nil {
		g.file(hash, n)
	} else {
		s.equate(n, other, cause{congruent: true, crossed: crossed})
	}
	if n.op == term.OpEq && n.args[0].root == n.args[1].root {
		s.equate(n, g.yes, cause{x: n.args[0], y: n.args[1]})
	}
	s.project(n)
}

// project evaluates a selector or tester whose argument has a constructor.
func (s *search) project(n *node) {
	if n.op != term.OpGet && n.op != term.OpIs {
		return
	}
	made := n.args[0].root.rigid
	if made == nil {
		return
	}
	because, same := cause{x: n.args[0], y: made}, made.term.Index == n.term.Index
	if n.op == term.OpIs {
		s.equate(n, s.graph.truth(same), because)
	} else if same {
		s.equate(n, made.args[n.term.Field], because)
	}
}

func (s *search) merge(a, b *node, because cause) {
	if a.root.size > b.root.size || a.root.size == b.root.size && a.root.rigid != nil {
		a, b = b, a
	}
	small, big := a.root, b.root
	s.steps += 2 + int(small.size)
	s.graph.changes = append(s.graph.changes, change{merged, small, a, b, big.rigid})
	a.becomeProofRoot()
	a.target, a.because = b, because
	for m := range small.class {
		m.root = big
	}

	// The rings are still apart, so each side can be told what it has gained.
	x, y := small.rigid, big.rigid
	switch {
	case x != nil && y != nil:
		s.unify(x, y)
	case x != nil:
		big.rigid = x
		s.gainRigid(big, x)
	case y != nil:
		s.gainRigid(small, y)
	}
	for m := range small.class {
		for _, p := range m.parents {
			s.examine(p)
		}
	}
	small.next, big.next = big.next, small.next
	big.size += small.size

	switch {
	case a.isInt():
		s.assertEqual(a, b)
	case a.length != nil:
		s.equate(a.length, b.length, cause{x: a, y: b})
	}
}

// unify handles two constants or constructors that have become equal.
func (s *search) unify(x, y *node) {
	if x.op != term.OpMake || x.head != y.head {
		s.sat.Fail(s.explainEqual(x, y, s.reasons[:0])...)
		return
	}
	for i := range x.args {
		s.equate(x.args[i], y.args[i], cause{x: x, y: y})
	}
}

func (s *search) gainRigid(ring, rigid *node) {
	if rigid.op != term.OpBool && rigid.op != term.OpMake {
		return
	}
	for m := range ring.class {
		s.steps++
		switch rigid {
		case s.graph.yes:
			s.sat.Imply(m.lit)
		case s.graph.no:
			s.sat.Imply(m.lit.Not())
		default:
			for _, p := range m.parents {
				s.project(p)
			}
		}
	}
}

// becomeProofRoot turns round the edges from n to the root of its proof tree.
func (n *node) becomeProofRoot() {
	var previous *node
	var because cause
	for n != nil {
		next, nextCause := n.target, n.because
		n.target, n.because = previous, because
		previous, because, n = n, nextCause, next
	}
}

// Explain implements sat.Theory.
func (s *search) Explain(l sat.Lit, into []sat.Lit) []sat.Lit {
	a := s.atom(l)
	if a.kind == boundAtom {
		return s.explainBound(a.bound.impliedBy, into)
	}
	return s.explainEqual(a.node, s.graph.truth(!l.Negated()), into)
}

func (s *search) explainBound(why simplex.Reason, into []sat.Lit) []sat.Lit {
	switch {
	case why.B != 0:
		return s.explainEqual(s.nodes.at(int(why.A-1)), s.nodes.at(int(why.B-1)), into)
	case why.A != 0:
		return append(into, sat.Lit(why.A))
	}
	return into
}

// explainEqual appends the literals that make x and y equal.
func (s *search) explainEqual(x, y *node, into []sat.Lit) []sat.Lit {
	g := &s.graph
	g.stamp++
	done := g.stamp
	work := append(g.explanation[:0], [2]*node{x, y})
	for len(work) > 0 {
		ends := work[len(work)-1]
		work = work[:len(work)-1]
		meet := s.commonAncestor(ends[0], ends[1])
		for _, n := range ends {
			for ; n != meet; n = n.target {
				if n.explained == done {
					continue
				}
				n.explained = done
				switch c := n.because; {
				case c.lit != 0:
					into = append(into, c.lit)
				case c.crossed:
					work = append(work, [2]*node{n.args[0], n.target.args[1]}, [2]*node{n.args[1], n.target.args[0]})
				case c.congruent:
					for i, a := range n.args {
						work = append(work, [2]*node{a, n.target.args[i]})
					}
				default:
					work = append(work, [2]*node{c.x, c.y})
				}
			}
		}
	}
	g.explanation = work
	return into
}

func (s *search) commonAncestor(x, y *node) *node {
	s.graph.stamp++
	for ; x != nil && x != y; x = x.target {
		s.steps++
		x.visited = s.graph.stamp
	}
	for x == nil && y.visited != s.graph.stamp {
		y = y.target
	}
	return y
}
