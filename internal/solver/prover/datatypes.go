package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// settleDatatypes gives a constructor to each class that needs one, and refutes
// cyclic values. It reports whether it did anything. A class of an infinite sort
// that nothing inspects needs none: some value differs from all the others.
func (s *search) settleDatatypes() bool {
	progress, constructors := false, false
	active := s.graph.active
	s.steps += len(active) / 4
	for _, n := range active {
		constructors = constructors || n.op == term.OpMake
		switch {
		case n.op == term.OpGet || n.op == term.OpIs:
			progress = s.construct(n.args[0]) || progress
		case n.root == n && n.term != nil && n.term.Sort.Kind == term.DataKind && s.finite(n.term.Sort):
			progress = s.construct(n) || progress
		}
	}
	return progress || constructors && s.refuteCycle()
}

// construct takes a step towards a constructor for the class of n, if it has none.
func (s *search) construct(n *node) bool {
	if n.root.rigid != nil {
		return false
	}
	for m := range n.class {
		if n.op == term.OpIte && m.op != term.OpIte {
			n = m
		}
	}
	t := n.term
	var cases []sat.Lit
	for v := range t.Sort.Variants {
		is := s.literal(s.b.Is(t, v))
		if s.sat.Value(is) > 0 {
			made := s.node(s.b.Expand(t, v))
			s.activate(made)
			s.equate(n, made, cause{lit: is})
			return true
		}
		cases = append(cases, is)
	}
	s.require(s.sat.Add(cases...))
	return true
}

// finite reports whether a sort may have only finitely many values.
func (s *search) finite(sort *term.Sort) bool {
	switch sort.Kind {
	case term.BoolKind:
		return true
	case term.MapKind:
		return s.finite(sort.Key) && s.finite(sort.Elem)
	case term.DataKind:
		result, seen := s.known.finite[sort]
		if seen {
			return result
		}
		s.known.finite[sort], result = false, true // a sort that reaches itself is infinite
		for _, v := range sort.Variants {
			for _, f := range v.Fields {
				result = result && s.finite(f.Sort)
			}
		}
		s.known.finite[sort] = result
		return result
	}
	return false
}

// refuteCycle fails the search if some value would contain itself.
func (s *search) refuteCycle() bool {
	g := &s.graph
	g.stamp += 2
	open, closed := g.stamp-1, g.stamp
	var path []*node // arguments, each of the constructor of the one before
	var visit func(n *node) bool
	visit = func(n *node) bool {
		root := n.root
		if root.rigid == nil || root.rigid.op != term.OpMake || root.visited == closed {
			return false
		}
		path = append(path, n)
		if root.visited == open {
			return true
		}
		root.visited = open
		for _, a := range root.rigid.args {
			if visit(a) {
				return true
			}
		}
		root.visited, path = closed, path[:len(path)-1]
		return false
	}
	for _, n := range g.active {
		if n.op == term.OpMake && visit(n) {
			var lits []sat.Lit
			for _, a := range path {
				lits = s.explainEqual(a, a.root.rigid, lits)
			}
			s.sat.Fail(lits...)
			return true
		}
	}
	return false
}
