package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

const (
	// memberLimit is the most members that one lemma counts.
	memberLimit = 32
	// witnessLimit is the size up to which a collection is given named members.
	witnessLimit = 5
	// pairLimit is the most collections whose sizes are compared two by two.
	pairLimit = 16
	// subsetLimit is the most such comparisons that one query learns.
	subsetLimit = 24
	// unionLimit is the most sets whose unions are counted although the query has none.
	unionLimit = 4
)

// defineCard reduces the size of a built collection to the sizes of its parts.
func (s *search) defineCard(t *term.Term) *term.Term {
	b, m := s.b, t.Args[0]
	differsAt := func(rest, key *term.Term) *term.Term {
		old := b.Weight(b.Select(rest, key))
		return b.And(b.Eq(t, b.Add(b.Card(rest), b.Sub(b.Weight(b.Select(m, key)), old))), b.LessEq(old, b.Card(rest)))
	}
	if m.Op == term.OpStore {
		return differsAt(m.Args[0], m.Args[1])
	}
	if m.Op != term.OpLambda {
		return b.True
	}
	vars, body := b.Open(m)
	v := vars[0]
	card := func(body *term.Term) *term.Term { return b.Card(b.Lambda(v, body)) }
	if tests, keys := s.equationsOn(v, body); len(tests) > 0 {
		return differsAt(b.Lambda(v, b.Subst(body, map[*term.Term]*term.Term{tests[0]: b.False})), keys[0])
	}
	switch {
	case body.Op == term.OpOr && len(body.Args) <= unionLimit:
		p, q := body.Args[0], b.Or(body.Args[1:]...)
		if p.HasFree(v) && q.HasFree(v) {
			return b.Eq(b.Add(t, card(b.And(p, q))), b.Add(card(p), card(q)))
		}
	case body.Op == term.OpSum && body.Value.Sign() == 0:
		var sizes []*term.Term
		for i, a := range body.Args {
			if a.Op != term.OpSelect || a.Args[1] != v || body.Coeffs[i].Sign() < 0 {
				return b.True
			}
			sizes = append(sizes, card(a))
		}
		return b.Eq(t, b.Rebuild(body, sizes))
	}
	return b.True
}

// equationsOn returns the atoms of body that equate v with a closed term, and those terms.
func (s *search) equationsOn(v, body *term.Term) (tests, keys []*term.Term) {
	term.Walk(body, func(t *term.Term) bool {
		if t.Op == term.OpEq && t.HasFree(v) {
			if key := s.b.Solve(v, t.Args[0], t.Args[1]); key != nil && key.Closed() {
				tests, keys = append(tests, t), append(keys, key)
			}
		}
		return t.HasFree(v)
	})
	return tests, keys
}

// checkCardinalities relates the sizes of collections to their members and to each other.
func (s *search) checkCardinalities() bool {
	var cards []*node
	for _, n := range s.graph.active {
		if n.op == term.OpCard {
			cards = append(cards, n)
		}
	}
	for _, n := range cards {
		m := n.args[0]
		for other := range m.class {
			if isShape(other.term) && other != m {
				s.learn(s.whenEqual(m, other), s.b.Eq(n.term, s.b.Card(other.term)), n.generation)
			}
		}
		if m.op != term.OpStore {
			s.countMembers(n)
		}
		if m.op == term.OpLambda && n.generation == 0 {
			s.splitOffLast(n.term)
		}
	}
	if len(s.queued) > 0 {
		return false
	}
	drawn := s.countRegions(cards)
	if len(s.queued) == 0 && len(cards) <= pairLimit {
		s.compareSizes(cards, drawn)
	}
	return false
}

// splitOffLast relates the size of a set of integers up to a bound to that of the set up to the integer before,
// as a loop that counts members needs.
func (s *search) splitOffLast(size *term.Term) {
	b, set := s.b, size.Args[0]
	if set.Sort.Key != b.IntSort || set.Body().Op != term.OpAnd {
		return
	}
	vars, body := b.Open(set)
	for _, bound := range body.Args {
		atom := bound
		if bound.Op == term.OpNot {
			atom = bound.Args[0]
		}
		if atom.Op != term.OpLe || !atom.HasFree(vars[0]) {
			continue
		}
		last := b.Solve(vars[0], atom.Args[0], atom.Args[1])
		if last == nil || coefficient(atom.Args[0], vars[0]).Sign() > 0 != (atom == bound) {
			continue
		}
		last = b.Sub(last, b.Weight(b.Bool(atom != bound)))
		before := b.Lambda(vars[0], b.Subst(body, map[*term.Term]*term.Term{bound: b.Less(vars[0], last)}))
		s.learn(sat.True, b.Eq(size, b.Add(b.Card(before), b.Weight(b.Select(set, last)))), 1)
	}
}

// countMembers makes the size of a collection at least that of its known part, and names more members if it is greater.
func (s *search) countMembers(n *node) {
	b, m := s.b, n.term.Args[0]
	size := s.intValue(n)
	var keys []*term.Term
	var count num.Rat
	part := b.Default(m.Sort)
	for _, read := range s.reads(m.Sort) {
		key := read.term.Args[1]
		s.steps += 16
		entry := b.Select(m, key)
		weight := s.eval(b.Weight(entry))
		if !weight.known && m.Op == term.OpLambda && s.affordDepth(read.generation+1) {
			s.learn(sat.True, b.LessEq(b.Weight(entry), n.term), read.generation+1)
		}
		if !weight.known || weight.n.Sign() <= 0 || len(keys) == memberLimit || count.Cmp(size) > 0 ||
			slices.ContainsFunc(keys, func(k *term.Term) bool { return s.equal(s.eval(k), s.eval(key)) == yes }) {
			continue
		}
		keys, count, part = append(keys, key), count.Add(weight.n), b.Store(part, key, entry)
	}
	plain := s.shapeOf(m) == nil && len(s.universals) == 0 && !s.finite(m.Sort.Key)
	s.approximate = s.approximate || !plain || len(keys) == memberLimit
	s.steps += 20 * len(keys) * len(keys)
	switch order := count.Cmp(size); {
	case order > 0:
		s.approximate = true
		s.learn(sat.True, b.LessEq(b.Card(part), n.term), n.generation)
	case order < 0 && !plain && len(keys) < witnessLimit && s.spent.members < 8*witnessLimit:
		w := s.skolem("member", m, part, m.Sort.Key)
		fresh := []*term.Term{b.Less(b.Int(0), b.Weight(b.Select(m, w)))}
		for _, k := range keys {
			fresh = append(fresh, b.Not(b.Eq(w, k)))
		}
		if s.learn(sat.True, b.Implies(b.Less(b.Card(part), n.term), b.And(fresh...)), n.generation) {
			s.spent.members++
		}
	}
}

// compareSizes relates sizes two by two. Those that are drawn in a diagram need no union.
func (s *search) compareSizes(cards []*node, drawn []*term.Term) {
	b := s.b
	plain := slices.DeleteFunc(slices.Clone(cards), func(n *node) bool { return n.args[0].op == term.OpLambda })
	for _, x := range cards {
		for _, y := range cards {
			p, q := x.term.Args[0], y.term.Args[0]
			if x == y || p.Sort != q.Sort || p.Op != term.OpLambda && q.Op != term.OpLambda && len(s.universals) == 0 {
				continue
			}
			s.steps += 100
			if size := s.intValue(x); size.Sign() > 0 && size.Cmp(s.intValue(y)) >= 0 && s.spent.subsets < subsetLimit && !s.exceeds(p, q) {
				smaller := b.And(b.LessEq(x.term, y.term), b.Or(b.Less(x.term, y.term), b.Eq(p, q)))
				if s.learn(sat.True, b.Implies(s.subset(p, q), smaller), 1) {
					s.spent.subsets++
				}
			}
			if x.generation+y.generation > 0 || p.Sort.Elem != b.BoolSort || len(plain) > unionLimit ||
				slices.Contains(drawn, x.term) && slices.Contains(drawn, y.term) {
				continue
			}
			v := b.Var("k", p.Sort.Key)
			card := func(body *term.Term) *term.Term { return b.Card(b.Lambda(v, body)) }
			inP, inQ := b.Select(p, v), b.Select(q, v)
			switch {
			case p.Op != term.OpLambda && q.Op != term.OpLambda && p.ID < q.ID:
				s.learn(sat.True, b.LessEq(card(b.Or(inP, inQ)), b.Add(x.term, y.term)), 1)
			case inQ.Op == term.OpAnd && slices.Contains(inQ.Args, inP):
				rest := b.Subst(inQ, map[*term.Term]*term.Term{inP: b.True})
				s.learn(sat.True, b.Eq(x.term, b.Add(y.term, card(b.And(inP, b.Not(rest))))), 1)
			}
		}
	}
}

// reads returns the active reads of any map of that sort.
func (s *search) reads(sort *term.Sort) []*node {
	return s.applications(uint64(term.OpSelect) | uint64(sort.ID)<<8)
}

// exceeds reports whether the model shows that p is no subset of q.
func (s *search) exceeds(p, q *term.Term) bool {
	return slices.ContainsFunc(s.reads(p.Sort), func(read *node) bool {
		b, key := s.b, read.term.Args[1]
		s.steps += 16
		x, y := s.eval(b.Weight(b.Select(p, key))), s.eval(b.Weight(b.Select(q, key)))
		return x.known && y.known && x.n.Cmp(y.n) > 0
	})
}

func (s *search) subset(p, q *term.Term) *term.Term {
	b := s.b
	v := b.Var("k", p.Sort.Key)
	if p.Sort.Elem == b.BoolSort {
		return b.Forall([]*term.Term{v}, b.Implies(b.Select(p, v), b.Select(q, v)))
	}
	return b.Forall([]*term.Term{v}, b.LessEq(b.Select(p, v), b.Select(q, v)))
}
