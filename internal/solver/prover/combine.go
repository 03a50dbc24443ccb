package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// The graph and simplex agree on equalities lazily. Values that coincide by
// chance are left alone, unless that makes a function take two values at one
// point, or makes a disequality false.

// separateUnequal makes the two sides of each false equality differ in value.
func (s *search) separateUnequal() bool {
	progress := false
	for _, eq := range s.unequal {
		s.steps++
		x, y := eq.args[0], eq.args[1]
		switch x.term.Sort.Kind {
		case term.IntKind:
			if s.intValue(x).Equal(s.intValue(y)) {
				s.learn(eq.lit.Not(), s.b.Or(s.b.Less(y.term, x.term), s.b.Less(x.term, y.term)), 0)
			}
		case term.DataKind:
			if s.equal(s.valueOf(x), s.valueOf(y)) != no {
				progress = s.settleEquality(x, y) || progress
			}
		case term.SeqKind:
			if s.intValue(x.length).Equal(s.intValue(y.length)) {
				s.learn(eq.lit.Not(), s.difference(x.term, y.term), max(x.generation, y.generation))
			}
		case term.MapKind:
			s.learn(eq.lit.Not(), s.difference(x.term, y.term), max(x.generation, y.generation))
		}
	}
	return progress
}

// difference says that two sequences or maps differ at some point, which a new constant names.
func (s *search) difference(x, y *term.Term) *term.Term {
	b := s.b
	if folded := b.Eq(x, y); folded.Op != term.OpEq || folded.Args[0].Sort != x.Sort {
		if x.Op != term.OpIte && y.Op != term.OpIte {
			return b.Not(folded)
		}
	}
	if x.Sort.Kind == term.MapKind {
		k := s.skolem("differ", x, y, x.Sort.Key)
		return b.Not(b.Eq(b.Select(x, k), b.Select(y, k)))
	}
	i := s.skolem("differ", x, y, b.IntSort)
	return b.Or(b.Not(b.Eq(b.Len(x), b.Len(y))), b.And(s.inRange(i, x), b.Not(b.Eq(b.At(x, i), b.At(y, i)))))
}

// settleEquality makes the search decide whether two nodes that may have one value are equal.
func (s *search) settleEquality(x, y *node) bool {
	switch {
	case x.root == y.root:
		return false
	case x.term.Sort.Kind != term.DataKind || !sameConstructor(x.root.rigid, y.root.rigid):
		return s.split(s.equality(x, y))
	}
	progress := false
	for i, a := range x.root.rigid.args {
		progress = s.settleEquality(a, y.root.rigid.args[i]) || progress
	}
	return progress
}

// sameConstructor can be false of values that seem equal, where the budget cut their comparison short.
func sameConstructor(x, y *node) bool { return x != nil && y != nil && x.term.Index == y.term.Index }

// resolveCollisions finds applications of one function with arguments that may be equal and results that are not.
func (s *search) resolveCollisions() bool {
	progress := false
	var args []value
	for _, e := range s.model.entries {
		n := e.node
		if e.next != 0 {
			args = s.valuesOf(args[:0], n.args)
		}
		for i := e.next; i != 0 && !s.exhausted(); i = s.model.entries[i-1].next {
			other := s.model.entries[i-1].node
			same := s.sameArguments(other, n.term, args)
			if same == no {
				continue
			}
			if n.root != other.root && !(n.isInt() && s.intValue(n).Equal(s.intValue(other))) {
				for j, a := range n.args {
					progress = s.settleEquality(a, other.args[j]) || progress
				}
				break
			}
			if same == yes {
				break // other is compared with the rest in its turn
			}
		}
	}
	return progress
}

// prefer makes the search try formula first, and reports whether it is still open.
func (s *search) prefer(formula *term.Term) bool {
	l := s.literal(formula)
	open := s.sat.Value(l) == 0
	if open {
		s.schedule(task{split: l, forced: true})
	}
	return open
}

// whenEqual returns the literal under which a lemma about two members of a class holds.
func (s *search) whenEqual(x, y *node) sat.Lit {
	l := s.equality(x, y)
	if l != sat.True {
		s.activate(s.atom(l).node)
	}
	return l
}
