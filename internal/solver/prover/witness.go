package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

const (
	// groundLimit is the most active terms that are tried for a variable of an opaque sort.
	groundLimit = 16
	// crowdLimit is the most true quantifiers for which facts that have triggers get guesses too.
	crowdLimit = 32
)

// guessesFor appends instances that no trigger suggests. They find the witness
// of an existential goal, which is a universal fact once the goal is negated.
func (s *search) guessesFor(t *term.Term, found []instance) []instance {
	q, sl := s.quantifier(t), s.slot(t)
	eager := sl.wanted || !q.anchored
	if !eager && (len(q.vars) > 1 || len(s.universals) > crowdLimit) {
		return found
	}
	if !q.guessed {
		q.guesses, q.guessed = s.guess(q), true
		s.steps += 200 * len(q.guesses)
	}
	guesses := slices.Clip(q.guesses)
	if v := q.vars[0]; eager && v.Sort.Kind == term.OpaqueKind {
		for _, n := range s.graph.active {
			if n.root == n && n.term != nil && n.term.Sort == v.Sort && len(guesses) < len(q.guesses)+groundLimit {
				s.steps += 150
				guesses = append(guesses, s.instanceAt(q, v, n.term))
			}
		}
	}
	if len(q.triggers) == 0 && q.body.HasBinder() {
		for _, value := range s.termsAtHand(q) {
			s.steps += 150
			guesses = append(guesses, s.instanceAt(q, q.vars[0], value))
		}
	}
	start := len(found)
	for _, g := range guesses {
		generation := sl.generation
		if !sl.wanted || !g.HasBinder() || s.spent.instances > roundLimit {
			generation++
		}
		found = s.consider(instance{of: t, formula: g, generation: generation}, found)
		if last := len(found) - 1; last >= start && found[last].refutes {
			return append(found[:start], found[last])
		}
	}
	if !eager {
		return found[:start]
	}
	return found
}

// termsAtHand returns the closed terms that stand, in the query or its quantifiers, where the first variable of q stands in its body.
// In "forall a, b :: exists n :: member(n, a) && member(n, b)", each pattern holds n, so no trigger finds them.
func (s *search) termsAtHand(q *quantifier) (values []*term.Term) {
	type place struct {
		head     uint64
		argument int
	}
	var places []place
	take := func(t *term.Term) bool {
		s.steps += 1 + len(places)
		for _, at := range places {
			if headOf(t) != at.head || at.argument >= len(t.Args) || len(values) == groundLimit {
				continue
			}
			if value := t.Args[at.argument]; value.Closed() && value.Sort == q.vars[0].Sort && !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		return true
	}
	term.Walk(q.body, func(t *term.Term) bool {
		if i := slices.Index(t.Args, q.vars[0]); i >= 0 && patternRank(t) == 2 {
			places = append(places, place{headOf(t), i})
		}
		return t.HasFree(q.vars[0])
	})
	for _, at := range places {
		for _, n := range s.applications(at.head) {
			take(n.term)
		}
	}
	for i := 0; i < len(s.universals) && len(places) > 0; i++ {
		term.Walk(s.universals[i], take)
	}
	return values
}

// instanceAt returns q with value for v. Other variables, and new ones in value, stay quantified.
func (s *search) instanceAt(q *quantifier, v, value *term.Term) *term.Term {
	body := s.b.Subst(q.body, map[*term.Term]*term.Term{v: value})
	return s.b.Forall(body.Free(), body)
}

// guess returns consequences of q with fewer or simpler variables.
func (s *search) guess(q *quantifier) []*term.Term {
	if split := s.miniscope(q); split != nil {
		return []*term.Term{split}
	}
	v := q.vars[0]
	if i := slices.IndexFunc(q.vars, func(v *term.Term) bool { return v.Sort.Kind != term.IntKind && v.Sort.Kind != term.OpaqueKind }); i >= 0 {
		v = q.vars[i]
	}
	var guesses []*term.Term
	for _, value := range s.candidates(q, v) {
		if g := s.instanceAt(q, v, value); g != s.b.True && !slices.Contains(guesses, g) {
			guesses = append(guesses, g)
		}
	}
	return guesses
}

// miniscope splits q where its disjuncts share no variable, so that each
// witness is sought alone. It returns nil if they all hang together.
func (s *search) miniscope(q *quantifier) *term.Term {
	b := s.b
	var tied []*term.Term
	rest, group := b.Disjuncts(q.body), q.mentions(q.vars[0])
	for before := -1; before < len(tied); {
		before = len(tied)
		rest = slices.DeleteFunc(rest, func(d *term.Term) bool {
			if q.mentions(d)&group == 0 {
				return false
			}
			tied, group = append(tied, d), group|q.mentions(d)
			return true
		})
	}
	if len(q.vars) > 64 || len(tied) == 0 || b.Or(rest...).Closed() {
		return nil
	}
	return b.Or(b.Forall(q.vars, b.Or(tied...)), b.Forall(q.vars, b.Or(rest...)))
}

// candidates returns values for v, which may hold the other variables of q and new ones.
func (s *search) candidates(q *quantifier, v *term.Term) []*term.Term {
	b, sort := s.b, v.Sort
	if sort.Kind == term.IntKind {
		return s.integerCandidates(q, v)
	}
	_, values := s.equationsOn(v, q.body)
	switch sort.Kind {
	case term.BoolKind:
		return []*term.Term{b.False, b.True}
	case term.OpaqueKind:
		// One more constant than there are terms to differ from.
		for id := range len(values) + 1 {
			values = append(values, b.Lit(sort, id))
		}
	case term.DataKind:
		for i, variant := range sort.Variants {
			var fields []*term.Term
			for _, f := range variant.Fields {
				fields = append(fields, b.Var(f.Name, f.Sort))
			}
			values = append(values, b.Make(sort, i, fields...))
		}
	case term.SeqKind:
		i, elem := b.Var("i", b.IntSort), b.Var("elem", sort.Elem)
		for _, key := range q.keysRead(v) {
			elem = b.Ite(b.Eq(i, key), b.Var("elem", sort.Elem), elem)
		}
		values = append(values, b.Default(sort), b.SeqOf(sort, b.Var("len", b.IntSort), i, elem))
	case term.MapKind:
		m := b.Default(sort)
		values = append(append(values, m), s.smallCollections(sort)...)
		keys := q.keysRead(v)
		if len(keys) == 0 {
			keys = append(keys, b.Var("key", sort.Key))
		}
		for _, key := range keys {
			entry := b.Var("elem", sort.Elem)
			if sort.Elem == b.IntSort { // it may be a multiset
				entry = b.Ite(b.Less(entry, b.Int(0)), b.Int(0), entry)
			}
			m = b.Store(m, key, entry)
		}
		values = append(values, m)
	}
	return values
}

// smallCollections returns a set or multiset of integers of each small size.
func (s *search) smallCollections(sort *term.Sort) (all []*term.Term) {
	b := s.b
	member := map[*term.Sort]*term.Term{b.BoolSort: b.True, b.IntSort: b.Int(1)}[sort.Elem]
	for m := b.Default(sort); member != nil && sort.Key == b.IntSort && len(all) < witnessLimit; {
		m = b.Store(m, b.Int(int64(len(all))), member)
		all = append(all, m)
	}
	return all
}

// usable reports whether t can be part of a value for v.
func (q *quantifier) usable(t, v *term.Term) bool {
	return !slices.ContainsFunc(t.Free(), func(u *term.Term) bool { return u == v || !slices.Contains(q.vars, u) })
}

// keysRead returns the keys at which the body reads the sequence or map v.
func (q *quantifier) keysRead(v *term.Term) (keys []*term.Term) {
	term.Walk(q.body, func(t *term.Term) bool {
		if readsClass(t.Op) && t.Args[0] == v && q.usable(t.Args[1], v) {
			keys = append(keys, t.Args[1])
		}
		return t.HasFree(v)
	})
	return keys
}
