package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// isShape reports whether t is a sequence or map whose entries follow from its parts, such as store(m, k, v).
// The simplifier reduces a read of a shape, so the search need only do so where an equality hides one: from
// n == store(m, k, v) it learns what n[j] is.
func isShape(t *term.Term) bool {
	switch t.Op {
	case term.OpString, term.OpSeq, term.OpSeqOf, term.OpConcat, term.OpExtract, term.OpConstMap, term.OpStore, term.OpLambda:
		return true
	}
	return false
}

// shapeOf returns the oldest shape that equals t, or nil.
func (s *search) shapeOf(t *term.Term) *term.Term {
	n := s.activeNode(t)
	if n == nil {
		if isShape(t) {
			return t
		}
		return nil
	}
	var oldest *term.Term
	for m := range n.class {
		s.steps++
		if isShape(m.term) && (oldest == nil || m.term.ID < oldest.ID) {
			oldest = m.term
		}
	}
	return oldest
}

// read returns the entry of a shape at a key, or nil for an empty sequence.
func (s *search) read(shape, key *term.Term) *term.Term {
	if shape.Sort.Kind == term.MapKind {
		return s.b.Select(shape, key)
	}
	return s.b.Element(shape, key)
}

func (s *search) inRange(i, seq *term.Term) *term.Term {
	return s.b.And(s.b.LessEq(s.b.Int(0), i), s.b.Less(i, s.b.Len(seq)))
}

// agreeAt says that entry is what the shape has at key.
func (s *search) agreeAt(entry, shape, key *term.Term) *term.Term {
	theirs := s.read(shape, key)
	switch {
	case theirs == nil || entry == nil:
		return s.b.True
	case shape.Sort.Kind == term.MapKind:
		return s.b.Eq(entry, theirs)
	}
	return s.b.Implies(s.inRange(key, shape), s.b.Eq(entry, theirs))
}

// readThroughShapes makes the members of each class of sequences or maps agree on their entries.
func (s *search) readThroughShapes() bool {
	for _, n := range s.graph.active {
		if n.term == nil {
			continue
		}
		if readsClass(n.op) {
			s.readDown(n)
		}
		if isShape(n.term) && n.root.size > 1 {
			s.relateShape(n)
		}
	}
	return false
}

func (s *search) readDown(n *node) {
	subject, key := n.args[0], n.term.Args[1]
	if subject.root.size == 1 && !isShape(subject.term) {
		return
	}
	shape := s.shapeOf(subject.term)
	if shape == nil {
		return
	}
	s.steps += 16
	generation := n.generation
	if shape.ID > subject.term.ID { // reading ever older terms ends by itself
		generation++
	}
	if agree := s.agreeAt(n.term, shape, key); s.truth(agree) != yes && (generation == n.generation || s.affordDepth(generation)) {
		s.learn(s.whenEqual(subject, s.node(shape)), agree, generation)
	}
}

// relateShape says that n agrees everywhere with the oldest shape of its class.
func (s *search) relateShape(n *node) {
	first := s.node(s.shapeOf(n.term))
	if first != n {
		s.learn(s.whenEqual(first, n), s.sameEntries(first.term, n.term), max(first.generation, n.generation))
		return
	}
	// A lone shape only defines the rest of its class. That matters to the
	// shape's own parts only through a quantifier, or if it is among them.
	for m := range n.class {
		if isShape(m.term) || m.op == term.OpIte {
			continue
		}
		if len(s.universals) > 0 || s.builtFrom(n.term, m.root, 0) {
			s.learn(s.whenEqual(m, n), s.sameEntries(m.term, n.term), max(m.generation, n.generation))
		}
	}
}

// builtFrom reports whether the entries of a shape may depend on those of a class.
func (s *search) builtFrom(shape *term.Term, root *node, depth int) bool {
	found := depth > 8
	term.Walk(shape, func(t *term.Term) bool {
		s.steps++
		if n := s.activeNode(t); !found && t != shape && n != nil && t.Sort == shape.Sort {
			found = n.root == root
			if !found && !isShape(t) {
				inner := s.shapeOf(t)
				found = inner != nil && s.builtFrom(inner, root, depth+1)
			}
		}
		return !found && (t.Sort == shape.Sort || !t.Closed())
	})
	return found
}

// sameEntries says that x, of the same length if it is a sequence, has the entries of a shape.
func (s *search) sameEntries(x, shape *term.Term) *term.Term {
	return s.derive("same entries", x, shape, func() *term.Term { return s.agreeEverywhere(x, shape) })
}

func (s *search) agreeEverywhere(x, shape *term.Term) *term.Term {
	b := s.b
	at := func(key *term.Term) *term.Term {
		if x.Sort.Kind == term.MapKind {
			return s.agreeAt(b.Select(x, key), shape, key)
		}
		return s.agreeAt(b.At(x, key), shape, key)
	}
	var parts []*term.Term
	keySort := b.IntSort
	if x.Sort.Kind == term.MapKind {
		keySort = x.Sort.Key
	} else if n, ok := s.shortLength(x, shape); ok {
		for i := range n {
			parts = append(parts, at(b.Int(i)))
		}
		keySort = nil
	}
	if keySort != nil {
		v := b.Var("k", keySort)
		parts = append(parts, b.Forall([]*term.Term{v}, at(v)))
		for _, m := range []*term.Term{x, shape} {
			for ; m.Op == term.OpStore; m = m.Args[0] {
				parts = append(parts, at(m.Args[1]))
			}
		}
	}
	return b.And(parts...)
}

// shortLength returns the length of one of the sequences, if it is a small constant.
func (s *search) shortLength(seqs ...*term.Term) (int64, bool) {
	for _, seq := range seqs {
		if n, ok := s.b.Len(seq).IntValue(); ok && n.IsInt64() && n.Int64() <= showLimit {
			return n.Int64(), true
		}
	}
	return 0, false
}
