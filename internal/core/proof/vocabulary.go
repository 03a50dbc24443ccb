package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// The states in which a loop's probes are read. Those of the back edges follow.
const (
	AtHead  = iota // before an arbitrary iteration
	AtEntry        // before the first
)

// A Vocabulary turns formulas into candidate invariants of one loop. It is all that inference gets of the proof, and
// whatever its methods are called with, a candidate that it makes says the same thing in every state.
//
// A formula is a term over placeholders, keys, and symbols that are older than the loop. A placeholder stands for a
// probe, and a key is quantified universally. With n and xs[i] as placeholders and i as a key, the formula
//
//	0 <= i && i < n ==> xs[i] > 0
//
// is assumed for all i of the values at the head, and must be proved for an arbitrary i of the values on each edge.
//
// Its invariant is that each reading and each placeholder is one function of the program's state and the keys. The
// executor vouches for the probes that it passes to [Loop.Observe], and the methods here derive all the others.
type Vocabulary struct {
	m          *memory.Model
	time       int  // of the loop's entry, on the clock that dates symbols
	hasNoEntry bool // as in Loop

	readings  []reading
	values    []map[*term.Term]*term.Term  // for each state, what replaces the placeholders and keys
	ranges    map[*term.Term][]indexRange  // of the placeholders that have any
	evaluated map[*term.Term][]*term.Term  // caches inStates
	bounded   map[[2]*term.Term]*term.Term // caches inBoundsGiven
}

// A reading is the vocabulary's own copy of a probe's values, which inference cannot change.
type reading struct {
	at     []*term.Term
	ranges []indexRange
}

// An indexRange says that a reading means something only where 0 <= index < length. Both have a term for each state.
// Out of range, as in a nil slice, memory yields whatever is simplest, and that differs from one state to the next.
type indexRange struct{ index, length []*term.Term }

// Observe admits the probes that the loop's invariants may speak of, marking each in place, and returns their
// vocabulary. The loop was entered at the given time, and its back edges are known.
func (loop *Loop) Observe(m *memory.Model, time int, collections []Collection, scalars ...[]Probe) *Vocabulary {
	v := &Vocabulary{
		m: m, time: time, hasNoEntry: loop.HasNoEntry, ranges: map[*term.Term][]indexRange{},
		evaluated: map[*term.Term][]*term.Term{}, bounded: map[[2]*term.Term]*term.Term{},
	}
	for range 1 + len(loop.edges()) {
		v.values = append(v.values, map[*term.Term]*term.Term{})
	}
	for _, probes := range scalars {
		for i := range probes {
			v.admit(&probes[i], nil)
		}
	}
	v.admitCollections(collections, nil)
	loop.vocabulary = v
	return v
}

func (v *Vocabulary) admitCollections(collections []Collection, outer []indexRange) {
	for i := range collections {
		c, ranges := &collections[i], outer
		for _, probe := range []*Probe{&c.Len, &c.Present, &c.Visited} {
			v.admit(probe, outer)
		}
		if c.Len.At != nil {
			ranges = append(slices.Clip(outer), indexRange{v.constant(c.Key), slices.Clone(c.Len.At)})
		}
		for j := range c.Parts {
			v.admit(&c.Parts[j], ranges)
		}
		v.admitCollections(c.Inner, ranges)
	}
}

func (v *Vocabulary) admit(probe *Probe, ranges []indexRange) {
	if probe.At != nil {
		*probe = v.derive(*probe, reading{slices.Clone(probe.At), ranges})
	}
}

// derive returns a probe like the given one, for a new reading.
func (v *Vocabulary) derive(probe Probe, r reading) Probe {
	if len(r.at) != len(v.values) {
		panic("proof: a probe needs one value for each state of its loop")
	}
	v.readings = append(v.readings, r)
	probe.At, probe.reading = slices.Clone(r.at), len(v.readings)
	return probe
}

func (v *Vocabulary) readingOf(probe Probe) reading { return v.readings[probe.reading-1] }

func (v *Vocabulary) constant(t *term.Term) []*term.Term {
	return slices.Repeat([]*term.Term{t}, len(v.values))
}

// States returns how many states there are: the head, the entry, and each back edge.
func (v *Vocabulary) States() int { return len(v.values) }

// Time returns the time of the loop's entry. Symbols that are younger belong to one iteration.
func (v *Vocabulary) Time() int { return v.time }

// Key returns a new variable for formulas to quantify over. On the edges it is a constant about which nothing is known.
func (v *Vocabulary) Key(name string, sort *term.Sort) *term.Term {
	key, arbitrary := v.m.B.Var(name, sort), v.m.B.Fresh(name, sort)
	for _, state := range v.values[AtEntry:] {
		state[key] = arbitrary
	}
	return key
}

// Index returns a probe of a collection at an index, which is a formula's term. key is the collection's Key.
func (v *Vocabulary) Index(probe Probe, key, index *term.Term) Probe {
	if key.Op != term.OpVar || v.values[AtEntry][key] != nil {
		panic("proof: a probe can be indexed only at its collection's own variable")
	}
	b, from := v.m.B, v.readingOf(probe)
	var r reading
	var indexes []*term.Term
	for state, value := range from.at {
		placeholders := map[*term.Term]*term.Term{}
		for _, free := range index.Free() {
			if v.HeadValue(free) != nil {
				placeholders[free] = v.values[state][free]
			}
		}
		indexes = append(indexes, b.Subst(index, placeholders))
		r.at = append(r.at, b.Subst(value, map[*term.Term]*term.Term{key: indexes[state]}))
	}
	indexed := func(values []*term.Term) []*term.Term {
		values = slices.Clone(values)
		for state, value := range values {
			values[state] = b.Subst(value, map[*term.Term]*term.Term{key: indexes[state]})
		}
		return values
	}
	for _, old := range from.ranges {
		r.ranges = append(r.ranges, indexRange{indexed(old.index), indexed(old.length)})
	}
	r.ranges = append(r.ranges, v.rangesIn(index)...)
	if !v.isStable(index) || v.inBounds(index) != b.True { // no range holds it, so nothing is claimed of it
		r.ranges = append(r.ranges, indexRange{v.constant(b.Int(0)), v.constant(b.Int(0))})
	}
	return v.derive(probe, r)
}

// OrDefault returns a probe that is zero where the given one is out of range, as an element is in an annotation.
func (v *Vocabulary) OrDefault(probe Probe) Probe {
	b, from := v.m.B, v.readingOf(probe)
	var r reading
	for state, value := range from.at {
		r.at = append(r.at, b.Ite(v.inRange(from.ranges, state), value, b.Default(value.Sort)))
	}
	return v.derive(probe, r)
}

func (v *Vocabulary) inRange(ranges []indexRange, state int) *term.Term {
	b := v.m.B
	var bounds []*term.Term
	for _, r := range ranges {
		bounds = append(bounds, b.LessEq(b.Int(0), r.index[state]), b.Less(r.index[state], r.length[state]))
	}
	return b.And(bounds...)
}

// rangesIn returns the ranges of the placeholders in some terms.
func (v *Vocabulary) rangesIn(terms ...*term.Term) (ranges []indexRange) {
	for _, t := range terms {
		for _, free := range t.Free() {
			ranges = append(ranges, v.ranges[free]...)
		}
	}
	return ranges
}

// Placeholder returns a term that stands for a probe in formulas. That is known, which may be nil, if it has the
// probe's value in every state, and otherwise a new variable.
func (v *Vocabulary) Placeholder(probe Probe, known *term.Term) *term.Term {
	r := v.readingOf(probe)
	values := slices.Clone(r.at)
	for state := AtEntry; state < len(values); state++ {
		values[state] = v.In(state, values[state])
	}
	if known != nil && slices.Equal(v.inStates(known), values) {
		return known
	}
	placeholder := v.m.B.Var(probe.Name, values[AtHead].Sort)
	for state, value := range values {
		v.values[state][placeholder] = value
	}
	if r.ranges != nil {
		v.ranges[placeholder] = r.ranges
	}
	return placeholder
}

// HeadValue returns a placeholder's value at the head, and nil for any other term.
func (v *Vocabulary) HeadValue(placeholder *term.Term) *term.Term {
	return v.values[AtHead][placeholder]
}

// In returns the value of a formula's term in a state. At the head its keys stay free.
func (v *Vocabulary) In(state int, t *term.Term) *term.Term { return v.m.B.Subst(t, v.values[state]) }

// isStable reports whether a term means the same in every iteration, its placeholders aside.
// A symbol or an object that an iteration makes is another one in the next.
func (v *Vocabulary) isStable(t *term.Term) bool {
	return memory.Predates(t, v.time) && !v.m.NamesYoung(t, v.time)
}

// inBounds returns the condition under which a formula's term indexes no sequence out of range.
// There a sequence has no element, and what the simplifier makes of the read differs from one state to the next.
func (v *Vocabulary) inBounds(t *term.Term) *term.Term { return v.inBoundsGiven(v.m.B.True, t) }

func (v *Vocabulary) inBoundsGiven(known, t *term.Term) *term.Term {
	b, key := v.m.B, [2]*term.Term{known, t}
	if t.Closed() { // it is one term in every state
		return b.True
	} else if cached := v.bounded[key]; cached != nil {
		return cached
	}
	cond := b.True
	for i, arg := range t.Args {
		if t.Op == term.OpIte && i == 1 {
			cond = b.And(cond, v.inBoundsGiven(t.Args[0], arg))
		} else {
			cond = b.And(cond, v.inBoundsGiven(known, arg))
		}
	}
	switch t.Op {
	case term.OpAt:
		cond = b.And(cond, unlessKnown(b, known, b.And(b.LessEq(b.Int(0), t.Args[1]), b.Less(t.Args[1], b.Len(t.Args[0])))))
	case term.OpExtract:
		cond = b.And(cond, windowFits(b, known, t.Args[0], t.Args[1], t.Args[2]))
	}
	if slices.ContainsFunc(t.Bound(), cond.HasFree) { // it cannot be said outside the binder
		cond = b.False
	}
	v.bounded[key] = cond
	return cond
}

// windowFits returns the condition under which a window lies within its sequence. Each that is built tests this in its
// length, but the simplifier drops the test beside a conjunct that implies it, and a guess may take the window out of there.
func windowFits(b *term.Builder, known, s, offset, length *term.Term) *term.Term {
	switch {
	case length == b.Int(0):
		return b.True
	case length.Op == term.OpIte:
		test := length.Args[0]
		return b.And(
			b.Implies(test, windowFits(b, b.And(known, test), s, offset, length.Args[1])),
			b.Implies(b.Not(test), windowFits(b, b.And(known, b.Not(test)), s, offset, length.Args[2])))
	}
	return unlessKnown(b, known, b.And(b.LessEq(b.Int(0), offset), b.LessEq(b.Int(0), length), b.LessEq(b.Add(offset, length), b.Len(s))))
}

func unlessKnown(b *term.Builder, known, cond *term.Term) *term.Term {
	if b.And(known, cond) == known {
		return b.True
	}
	return cond
}

// Admits reports whether a term may be part of a formula.
func (v *Vocabulary) Admits(t *term.Term) bool { return v.inStates(t) != nil }

// inStates returns a term's value in each state, or nil if it may not be part of a formula.
func (v *Vocabulary) inStates(t *term.Term) []*term.Term {
	values, known := v.evaluated[t]
	if known {
		return values
	}
	if v.isStable(t) {
		for state := range v.values {
			values = append(values, v.In(state, t))
		}
		if !values[AtEntry].Closed() {
			values = nil
		}
	}
	v.evaluated[t] = values
	return values
}
