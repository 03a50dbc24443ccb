package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// maxIndexes bounds the variables that may split a collection into what is done and what is left.
const maxIndexes = 3

const maxSentinels = 4

func under(when *term.Term, likely bool, facts []*term.Term) []guess {
	guesses := make([]guess, len(facts))
	for i, fact := range facts {
		guesses[i] = guess{when, fact, likely}
	}
	return guesses
}

// subjects returns what a guard may be about, for one entry of a collection.
func (c collection) subjects() []*term.Term {
	if c.length == nil {
		return append([]*term.Term{c.modelKey}, c.parts...)
	}
	return append(slices.Clip(c.parts), c.key)
}

// cases returns the ways to pick the entries of a collection: all, or those in which a Boolean is set or is not.
func (g *guesser) cases(c collection) []*term.Term {
	b, cases := g.b, []*term.Term{c.present}
	for _, part := range c.parts {
		if part.Sort == b.BoolSort {
			cases = append(cases, b.And(c.present, part), b.And(c.present, b.Not(part)))
		}
	}
	return cases
}

// ofEntry returns what may hold of the entries of a collection that when picks.
func (g *guesser) ofEntry(c collection, when *term.Term) []guess {
	subjects, others := c.subjects(), []*term.Term(nil)
	if c.length != nil { // what holds of an index alone is a bound, unless the slice is a table of flags
		subjects, others = c.parts, []*term.Term{c.key}
		if slices.ContainsFunc(c.parts, func(part *term.Term) bool {
			return part.Sort == g.b.BoolSort && when.HasFree(part)
		}) {
			subjects, others = c.subjects(), nil
		}
	}
	return slices.Concat(
		under(when, true, g.fill(general(g.guards), subjects, slices.Concat(others, g.ofProgram()))),
		under(when, true, g.copies(c)),
		under(when, false, g.fill(general(g.relations), subjects, others)))
}

// ofAllElements guesses what holds of every element of a slice, or of every entry of a map.
func (g *guesser) ofAllElements() []guess {
	b := g.b
	var guesses []guess
	for _, c := range g.collections {
		for _, when := range g.cases(c) {
			guesses = append(guesses, g.ofEntry(c, when)...)
			for _, model := range g.containers { // what the model has, the program has too
				if model.typ.Kind != spec.Seq && model.term.Sort.Key == c.modelKey.Sort && (c.length == nil || when != c.present) {
					member := g.Logic.Member(c.modelKey, model.term, model.typ)
					guesses = append(guesses, guess{member, when, true})
					if c.length != nil {
						guesses = append(guesses, guess{b.And(c.present, member), when, true})
					}
				}
			}
		}
		if c.length == nil { // a missing key reads as zero on both sides
			guesses = append(guesses, under(b.True, true, g.copies(c))...)
		}
		for _, model := range g.containers {
			if model.typ.Kind == spec.Seq && c.length != nil {
				guesses = append(guesses, g.aligned(c, model, b.Int(0))...)
				guesses = append(guesses, g.aligned(c, model, b.Sub(b.Len(model.term), c.length))...)
			}
		}
	}
	return guesses
}

// fields returns a value of the specification and, if it is a struct, its fields.
func (g *guesser) fields(value *term.Term, typ *spec.Type) []*term.Term {
	values := []*term.Term{value}
	if typ.Kind == spec.Struct {
		for f := range typ.Fields {
			values = append(values, g.b.Get(value, 0, f))
		}
	}
	return values
}

func (g *guesser) equal(ours, theirs []*term.Term) []*term.Term {
	var facts []*term.Term
	for _, x := range ours {
		for _, y := range theirs {
			if x.Sort == y.Sort {
				facts = append(facts, g.b.Eq(x, y))
			}
		}
	}
	return facts
}

// copies says that an entry has what a dict or an mset of the model has under its key.
func (g *guesser) copies(c collection) []*term.Term {
	b := g.b
	var facts []*term.Term
	for _, model := range g.containers {
		if model.term.Sort.Key != c.modelKey.Sort || model.typ.Kind == spec.Set {
			continue
		}
		theirs := []*term.Term{g.Logic.Index(model.term, c.modelKey, model.typ)}
		if model.typ.Kind == spec.Dict {
			theirs = g.fields(theirs[0], model.typ.Elem)
		}
		facts = append(facts, g.equal(c.parts, theirs)...)
		for _, part := range c.parts {
			if part.Sort == b.IntSort && theirs[0].Sort == b.IntSort {
				facts = append(facts, b.LessEq(part, theirs[0]), b.LessEq(theirs[0], part))
			}
		}
	}
	return facts
}

// aligned says that a slice has the elements of a seq of the model, from some shift on, where both have any.
func (g *guesser) aligned(c collection, model container, shift *term.Term) []guess {
	b := g.b
	index := b.Add(c.key, shift)
	both := b.And(c.present, b.LessEq(b.Int(0), index), b.Less(index, b.Len(model.term)))
	return under(both, true, g.equal(c.parts, g.fields(b.At(model.term, index), model.typ.Elem)))
}

// indexes returns the program's integers that the loop changes, the innermost first.
func (g *guesser) indexes() []quantity {
	indexes := slices.DeleteFunc(g.counters(), func(q quantity) bool { return q.inModel })
	return indexes[:min(len(indexes), maxIndexes)]
}

// ofSomeElements guesses what holds of a part of a collection: what has been filled in or visited, or what is left.
// It also compares elements with the loop's counters.
func (g *guesser) ofSomeElements() []guess {
	b := g.b
	var guesses []guess
	for _, c := range g.collections {
		var sides []*term.Term
		if c.visited != nil {
			sides = append(sides, c.visited, b.Not(c.visited))
			for _, fact := range g.fill(general(g.guards), []*term.Term{c.modelKey}, nil) {
				guesses = append(guesses, guess{b.And(fact, c.visited), b.False, true}, guess{b.Not(c.visited), fact, false})
			}
		}
		for _, q := range g.indexes() {
			if c.key.Sort == b.IntSort && q.term != c.length {
				sides = append(sides, b.Less(c.key, q.term), b.LessEq(q.term, c.key))
				if step := g.stride(q); step != nil && b.Less(step, b.Int(0)) == b.True {
					sides = append(sides, b.LessEq(c.key, q.term), b.Less(q.term, c.key))
				}
			}
		}
		for _, side := range sides {
			for _, model := range g.containers {
				if model.typ.Kind != spec.Seq && model.term.Sort.Key == c.modelKey.Sort && c.length == nil {
					guesses = append(guesses, guess{b.And(side, g.Logic.Member(c.modelKey, model.term, model.typ)), c.present, true})
				}
			}
			for _, when := range g.cases(c) {
				guesses = append(guesses, g.ofEntry(c, b.And(when, side))...)
			}
			guesses = append(guesses, under(b.And(c.present, side), false, g.compared(c.parts))...)
		}
		for _, when := range g.cases(c) {
			guesses = append(guesses, under(when, false, g.compared(c.parts))...)
			if c.length == nil || when != c.present {
				guesses = append(guesses, under(when, false, g.compared([]*term.Term{c.key}))...)
			}
		}
		guesses = append(guesses, g.numbered(c)...)
		for _, test := range g.sentinels(c) {
			guesses = append(guesses, under(b.And(c.present, test), true, g.fill(general(g.guards), c.parts, nil))...)
		}
	}
	for _, c := range g.nested {
		guesses = append(guesses, g.ofEntry(c, c.present)...)
	}
	return guesses
}

// sentinels returns the tests against constants by which the code may tell an element from an empty slot.
func (g *guesser) sentinels(c collection) []*term.Term {
	tests := g.fill(slices.DeleteFunc(slices.Clone(g.relations), func(r relation) bool {
		return len(r.body.Free()) > 1 || size(r.body) > 4 || r.body.Op == term.OpEq
	}), c.parts, nil)
	return tests[:min(len(tests), maxSentinels)]
}

// compared says how values stand to the loop's counters.
func (g *guesser) compared(values []*term.Term) []*term.Term {
	b := g.b
	var facts []*term.Term
	for _, value := range values {
		for _, q := range g.counters() {
			if value.Sort == b.IntSort && q.term.Op != term.OpLen && len(facts) < maxFillings {
				facts = append(facts, b.Less(value, q.term), b.LessEq(value, q.term), b.LessEq(q.term, value))
			}
		}
	}
	return facts
}

// numbered says that the elements of a slice hold consecutive numbers, or match a seq of the model from a counter on.
func (g *guesser) numbered(c collection) []guess {
	b := g.b
	if c.length == nil {
		return nil
	}
	var guesses []guess
	for _, q := range g.counters() {
		if q.term == c.length || q.term.Op == term.OpLen {
			continue
		}
		numbers := []*term.Term{b.Add(q.term, c.key), b.Sub(b.Add(q.term, c.key), c.length)}
		guesses = append(guesses, under(c.present, false, g.equal(c.parts, numbers))...)
		for _, model := range g.containers {
			switch {
			case model.typ.Kind == spec.Seq:
				guesses = slices.Concat(guesses, g.aligned(c, model, q.term), g.aligned(c, model, b.Neg(q.term)))
			case model.typ.Kind == spec.Dict && model.term.Sort.Key == b.IntSort:
				for _, number := range numbers {
					theirs := g.fields(g.Logic.Index(model.term, number, model.typ), model.typ.Elem)
					guesses = append(guesses, under(c.present, true, append(g.equal(c.parts, theirs), g.Logic.Member(number, model.term, model.typ)))...)
				}
			}
		}
	}
	return append(guesses, under(c.present, false, g.equal(c.parts, []*term.Term{c.key}))...)
}

// ofRanges guesses what holds of every integer that a counter has passed, and of every one that it has yet to reach.
func (g *guesser) ofRanges() []guess {
	b, i := g.b, g.key(g.b.IntSort, 0)
	var facts, tested []*term.Term
	for _, q := range g.indexes() { // what each iteration asks of its own index
		for _, atom := range g.atoms {
			tested = append(tested, b.Subst(atom, map[*term.Term]*term.Term{q.term: i}))
		}
	}
	for _, fact := range slices.Concat(bothWays(b, tested), g.fill(general(g.guards, g.relations), []*term.Term{i}, nil)) {
		reads := false
		term.Walk(fact, func(sub *term.Term) bool {
			reads = reads || sub.HasFree(i) && (sub.Op == term.OpSelect || sub.Op == term.OpAt || sub.Op == term.OpApp)
			return !reads
		})
		if reads { // any other is a bound
			facts = append(facts, fact)
		}
	}
	var guesses []guess
	for _, q := range g.counters() {
		ranges := []*term.Term{b.And(b.LessEq(q.entry, i), b.Less(i, q.term)), b.LessEq(q.term, i), b.Less(q.term, i)}
		if step := g.stride(q); step != nil && b.Less(step, b.Int(0)) == b.True {
			ranges = []*term.Term{b.And(b.Less(q.term, i), b.LessEq(i, q.entry)), b.And(b.LessEq(q.term, i), b.Less(i, q.entry)), b.Less(i, q.term), b.LessEq(i, q.term)}
		}
		ranges = append(ranges, b.And(b.LessEq(b.Int(0), i), b.Less(i, q.term)))
		for _, other := range g.counters() {
			if other.term != q.term && other.inModel == q.inModel && g.proved[b.LessEq(other.term, q.term)] {
				ranges = append(ranges, b.And(b.LessEq(other.term, i), b.Less(i, q.term)))
			}
		}
		for _, when := range ranges {
			guesses = append(guesses, under(when, true, facts)...)
		}
	}
	return guesses
}

// tallies guesses that a counter is at most the number of a set's members that another has passed.
func (g *guesser) tallies() []*term.Term {
	b, k := g.b, g.b.Var("k", g.b.IntSort)
	var facts []*term.Term
	for _, model := range g.containers {
		if model.typ.Kind != spec.Set || model.term.Sort.Key != b.IntSort || g.changes(model.term) || !g.countsOf(model.typ) {
			continue
		}
		for _, index := range g.indexes() {
			passed := b.Card(b.Lambda(k, b.And(b.LessEq(b.Int(0), k), b.Less(k, index.term), b.Select(model.term, k))))
			for _, total := range g.indexes() {
				if total.term != index.term {
					facts = append(facts, b.LessEq(total.term, passed))
				}
			}
		}
	}
	return facts
}

// ofModel guesses what holds of every member of the model's own containers, and that sets only grow.
func (g *guesser) ofModel() []guess {
	b, l := g.b, g.Logic
	var guesses []guess
	for _, model := range g.containers {
		var when *term.Term
		var subjects []*term.Term
		if model.typ.Kind == spec.Seq {
			i := g.key(b.IntSort, 0)
			when, subjects = b.And(b.LessEq(b.Int(0), i), b.Less(i, b.Len(model.term))), g.fields(b.At(model.term, i), model.typ.Elem)
		} else {
			k := g.key(model.term.Sort.Key, 0)
			when, subjects = l.Member(k, model.term, model.typ), []*term.Term{k}
			if model.typ.Kind == spec.Dict {
				subjects = append(subjects, g.fields(l.Index(model.term, k, model.typ), model.typ.Elem)...)
			} else {
				subjects = g.fields(k, model.typ.Elem)
			}
			before := l.Member(k, g.core.In(proof.AtEntry, model.term), model.typ)
			guesses = append(guesses, guess{before, when, false}, guess{when, before, false})
		}
		guesses = append(guesses, under(when, false, slices.Concat(g.fill(general(g.guards, g.relations), subjects, nil), g.compared(subjects)))...)
	}
	return guesses
}

// ofPairs guesses that the elements of a slice are distinct, or sorted.
func (g *guesser) ofPairs() []guess {
	b := g.b
	var guesses []guess
	for _, c := range g.collections {
		if c.length == nil {
			continue
		}
		later := g.collection(c.source, 1)
		when := b.And(b.LessEq(b.Int(0), c.key), b.Less(c.key, later.key), b.Less(later.key, c.length))
		for i, part := range c.parts {
			if part.Sort != b.BoolSort {
				guesses = append(guesses, guess{when, b.Not(b.Eq(part, later.parts[i])), false})
			}
			if part.Sort == b.IntSort {
				guesses = append(guesses, guess{when, b.LessEq(part, later.parts[i]), false})
			}
		}
	}
	return guesses
}

// ofRings guesses what holds of a ring buffer: the elements from one counter on, around the end, up to a count.
func (g *guesser) ofRings() []guess {
	b := g.b
	var guesses []guess
	for _, c := range g.collections {
		if c.length == nil || g.changes(c.length) && !slices.ContainsFunc(g.quantities, func(q quantity) bool {
			return q.term == c.length && g.proved[b.Eq(q.term, q.entry)]
		}) {
			continue
		}
		for _, first := range g.indexes() {
			straight := b.Add(first.term, c.key)
			index := b.Ite(b.Less(straight, c.length), straight, b.Sub(straight, c.length))
			var parts []*term.Term
			for _, part := range c.source.Parts {
				// This index is not known to be in range.
				parts = append(parts, g.element(c.source, g.core.OrDefault(part), index, g.indexText(index)))
			}
			upTo := func(count *term.Term) *term.Term {
				return b.And(b.LessEq(b.Int(0), c.key), b.Less(c.key, count))
			}
			for _, model := range g.containers {
				if model.typ.Kind == spec.Seq {
					guesses = append(guesses, under(upTo(b.Len(model.term)), true, g.equal(parts, g.fields(b.At(model.term, c.key), model.typ.Elem)))...)
				}
			}
			for _, count := range g.indexes() {
				if count.term != first.term {
					guesses = append(guesses, under(upTo(count.term), true, g.fill(general(g.guards), parts, nil))...)
				}
			}
		}
	}
	return guesses
}
