package term

import "fmt"

// ConstMap returns the map that has value at every key.
func (b *Builder) ConstMap(sort *Sort, value *Term) *Term {
	wantKind("ConstMap", sort, MapKind)
	wantSort("ConstMap", value, sort.Elem)
	return b.node(OpConstMap, sort, value)
}

// Select returns m[k].
func (b *Builder) Select(m, k *Term) *Term {
	wantKind("Select", m.Sort, MapKind)
	wantSort("Select", k, m.Sort.Key)
	if m.Sort.Elem == b.BoolSort && isLongChoice(k) {
		return b.Or(b.wasAdded(m, k), b.entry(m, k))
	}
	return b.entry(m, k)
}

func (b *Builder) entry(m, k *Term) *Term {
	switch m.Op {
	case OpConstMap:
		return m.Args[0]
	case OpLambda:
		return b.apply(m, k)
	case OpIte:
		return b.overIte(OpSelect, m, k.ID, 0, func(m *Term) *Term { return b.entry(m, k) })
	case OpStore:
		return b.memoised(OpSelect, m.ID, k.ID, 0, func() *Term {
			return b.lazyIte(b.Eq(k, m.Args[1]),
				func() *Term { return m.Args[2] },
				func() *Term { return b.entry(m.Args[0], k) })
		})
	}
	return b.node(OpSelect, m.Sort.Elem, m, k)
}

// longChoice is the number of conditionals from which a key is worth the shortcut of wasAdded.
const longChoice = 12

// isLongChoice reports whether a term is a chain of conditionals, as a variable is that many ifs may each assign.
func isLongChoice(k *Term) bool {
	for range longChoice {
		switch {
		case k.Op != OpIte:
			return false
		case k.Args[1].Op != OpIte:
			k = k.Args[2]
		case k.Args[2].Op != OpIte:
			k = k.Args[1]
		default:
			return false
		}
	}
	return true
}

// wasAdded returns a condition under which a key is the very term that was added to a set, and so is a member.
// Without it, a prover compares each of the n terms that the key may be with each of the n that were added.
func (b *Builder) wasAdded(set, k *Term) *Term {
	const tag = 1 // tells its results in the memo from those of entry
	switch {
	case k.Op == OpIte:
		return b.memoised(OpSelect, set.ID, k.ID, tag, func() *Term {
			return b.Ite(k.Args[0], b.wasAdded(set, k.Args[1]), b.wasAdded(set, k.Args[2]))
		})
	case set.Op == OpIte:
		return b.overIte(OpSelect, set, k.ID, tag, func(set *Term) *Term { return b.wasAdded(set, k) })
	case set.Op != OpStore || set.Args[2] != b.True:
		return b.False
	case set.Args[1] == k:
		return b.True
	}
	return b.memoised(OpSelect, set.ID, k.ID, tag, func() *Term { return b.wasAdded(set.Args[0], k) })
}

// Store returns m with v at k.
func (b *Builder) Store(m, k, v *Term) *Term {
	wantKind("Store", m.Sort, MapKind)
	wantSort("Store", k, m.Sort.Key)
	wantSort("Store", v, m.Sort.Elem)
	if m.Op == OpStore && m.Args[1] == k {
		m = m.Args[0]
	}
	if v.Op == OpSelect && v.Args[0] == m && v.Args[1] == k || m.Op == OpConstMap && m.Args[0] == v {
		return m
	}
	return b.node(OpStore, m.Sort, m, k, v)
}

// Lambda returns the map from each value of the variable v to body.
func (b *Builder) Lambda(v, body *Term) *Term {
	sort := b.MapSort(v.Sort, body.Sort)
	switch {
	case !body.HasFree(v):
		return b.ConstMap(sort, body)
	case body.Op == OpSelect && body.Args[1] == v && !body.Args[0].HasFree(v):
		return body.Args[0]
	}
	vars, body := b.close([]*Term{v}, body)
	return b.node(OpLambda, sort, vars[0], body)
}

// Weight returns what an entry adds to Card: 0 or 1 in a set, and itself in a multiset.
func (b *Builder) Weight(entry *Term) *Term {
	if entry.Sort == b.BoolSort {
		return b.Ite(entry, b.one, b.zero)
	}
	return entry
}

// Card returns the size of a finite set (a map to Bool), or the sum of a finite
// multiset (a map to non-negative Int). The caller vouches that m is one.
func (b *Builder) Card(m *Term) *Term {
	wantKind("Card", m.Sort, MapKind)
	if m.Sort.Elem != b.BoolSort && m.Sort.Elem != b.IntSort {
		panic(fmt.Sprintf("term: Card does not apply to sort %s", m.Sort))
	}
	switch {
	case m.Op == OpIte:
		return b.overIte(OpCard, m, 0, 0, b.Card)
	case !b.enumerated(m):
		return b.node(OpCard, b.IntSort, m)
	case m.Op == OpConstMap:
		return b.zero
	}
	rest, k, v := m.Args[0], m.Args[1], m.Args[2]
	return b.Add(b.Card(rest), b.Sub(b.Weight(v), b.Weight(b.Select(rest, k))))
}

// enumerated reports whether m is a few stores into an empty collection.
func (b *Builder) enumerated(m *Term) bool {
	for n := 0; m.Op == OpStore && n < explicitLimit; n++ {
		m = m.Args[0]
	}
	return m.Op == OpConstMap && (m.Args[0] == b.False || m.Args[0] == b.zero)
}

// SetMin returns the least member of a finite set of integers, or 0 if it is empty.
func (b *Builder) SetMin(s *Term) *Term { return b.extreme(OpSetMin, s) }

// SetMax returns the greatest member of a finite set of integers, or 0 if it is empty.
func (b *Builder) SetMax(s *Term) *Term { return b.extreme(OpSetMax, s) }

func (b *Builder) extreme(op Op, s *Term) *Term {
	wantSort("SetMin or SetMax", s, b.MapSort(b.IntSort, b.BoolSort))
	if s.Op == OpIte {
		return b.overIte(op, s, 0, 0, func(s *Term) *Term { return b.extreme(op, s) })
	}
	if !b.enumerated(s) {
		return b.node(op, b.IntSort, s)
	}
	best, found := b.zero, b.False
	for m := s; m.Op == OpStore; m = m.Args[0] {
		k := m.Args[1]
		better := b.Less(k, best)
		if op == OpSetMax {
			better = b.Less(best, k)
		}
		member := b.Select(s, k)
		best = b.Ite(b.And(member, b.Or(b.Not(found), better)), k, best)
		found = b.Or(found, member)
	}
	return best
}
