package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A vocabulary is the terms that a loop's guesses are built from. The core knows their values; this adds names and kinds.
type vocabulary struct {
	loop *Loop
	core *proof.Vocabulary
	b    *term.Builder

	standsFor map[*term.Term]*term.Term // from a value at the head to its placeholder
	byName    map[string]*term.Term
	names     map[*term.Term]string
	keys      []*term.Term

	quantities  []quantity
	containers  []container
	collections []collection
	nested      []collection     // inside the elements of those, and present only where they are
	instances   []logic.Instance // over placeholders
}

// A quantity is a term over placeholders that templates relate to others: a probe, or a part of one such as its length.
type quantity struct {
	term    *term.Term
	entry   *term.Term // nil if the loop does not change it
	inModel bool       // it belongs to the specification, and not to the program
	minor   bool       // as in proof.Probe
}

// A container is a set, mset, dict or seq of the specification.
type container struct {
	term *term.Term
	typ  *spec.Type
}

// A collection is a Collection over placeholders.
type collection struct {
	source           proof.Collection
	key, modelKey    *term.Term
	present, visited *term.Term // visited may be nil
	length           *term.Term // nil for a map
	parts            []*term.Term
}

func newVocabulary(loop *Loop) *vocabulary {
	v := &vocabulary{
		loop: loop, b: loop.Logic.M.B, core: loop.Vocabulary,
		standsFor: map[*term.Term]*term.Term{}, byName: map[string]*term.Term{}, names: map[*term.Term]string{},
	}
	for _, component := range loop.Components {
		inst := component.Instance
		inst.State = nil
		for _, probe := range component.State {
			inst.State = append(inst.State, v.declare(probe))
		}
		v.instances = append(v.instances, inst)
	}
	for _, probe := range loop.Probes {
		v.declare(probe)
	}
	v.handleEntries()
	for _, c := range loop.Collections {
		c.Parts = slices.DeleteFunc(slices.Clone(c.Parts), func(part proof.Probe) bool { return !loop.relevance.matters(part) })
		if len(c.Parts)+len(c.Inner) == 0 && (c.Present.At == nil || !loop.relevance.matters(c.Present)) {
			continue
		}
		outer := v.collection(c, 0)
		v.collections = append(v.collections, outer)
		v.lookups(c)
		v.fixedElements(c)
		for _, inner := range c.Inner {
			v.nested = append(v.nested, v.inside(outer, inner))
		}
	}
	return v
}

// key returns the nth variable of a sort that guesses quantify over.
func (v *vocabulary) key(sort *term.Sort, n int) *term.Term {
	if keys := slices.DeleteFunc(slices.Clone(v.keys), func(key *term.Term) bool { return key.Sort != sort }); n < len(keys) {
		return keys[n]
	}
	name := "k"
	if sort == v.b.IntSort {
		name = "i"
	}
	for v.loop.InScope(name) || slices.ContainsFunc(v.keys, func(key *term.Term) bool { return key.Text == name }) {
		name = string(name[0]+1) + name[1:]
		if name[0] > 'k' {
			name = "i" + name[1:] + "i"
		}
	}
	key := v.core.Key(name, sort)
	v.keys, v.names[key] = append(v.keys, key), name
	return v.key(sort, n)
}

// keysIn returns the keys that a term speaks of, through its placeholders too.
func (v *vocabulary) keysIn(t *term.Term) []*term.Term {
	return slices.DeleteFunc(slices.Clone(v.keys), func(key *term.Term) bool {
		return !slices.ContainsFunc(t.Free(), func(free *term.Term) bool {
			return free == key || v.core.HeadValue(free) != nil && v.core.HeadValue(free).HasFree(key)
		})
	})
}

// placeholdersIn counts the placeholders of a term.
func (v *vocabulary) placeholdersIn(t *term.Term) (count int) {
	for _, free := range t.Free() {
		if v.core.HeadValue(free) != nil {
			count++
		}
	}
	return count
}

func (v *vocabulary) changes(t *term.Term) bool { return v.placeholdersIn(t) > 0 }

// collection declares a collection's probes, at the nth key of its sort.
func (v *vocabulary) collection(source proof.Collection, n int) collection {
	b := v.b
	c := collection{source: source, key: v.key(source.Key.Sort, n)}
	c.modelKey = c.key
	if source.Boxed != nil {
		c.modelKey = b.Subst(source.Boxed, map[*term.Term]*term.Term{source.Key: c.key})
	}
	if source.Len.At != nil {
		c.length = v.placeholder(source.Len)
		c.present = b.And(b.LessEq(b.Int(0), c.key), b.Less(c.key, c.length))
	} else {
		c.present = v.element(source, source.Present, c.key, v.names[c.key])
	}
	if source.Visited.At != nil {
		c.visited = v.element(source, source.Visited, c.key, v.names[c.key])
	}
	for _, part := range source.Parts {
		c.parts = append(c.parts, v.element(source, part, c.key, v.names[c.key]))
	}
	return c
}

// lookups adds as quantities the entries of a map that the execution reads at a variable, as a contract may.
func (v *vocabulary) lookups(c proof.Collection) {
	if c.Present.At == nil {
		return
	}
	for _, key := range v.ofProgram() {
		if key.Sort != c.Key.Sort {
			continue
		}
		at := map[*term.Term]*term.Term{c.Key: v.core.In(proof.AtHead, key)}
		for _, probe := range append([]proof.Probe{c.Present}, c.Parts...) {
			if v.loop.relevance.seen[v.b.Subst(probe.At[0], at)] {
				v.expand(quantity{term: v.element(c, probe, key, cmp.Or(v.names[key], proof.Hidden))}, nil, 0)
			}
		}
	}
}

// handleEntries adds as quantities the entries that the model's containers have for the program's handles, as in
// state.pending[tx], if the execution reads them.
func (v *vocabulary) handleEntries() {
	l := v.loop.Logic
	for _, c := range v.containers {
		if c.term.Sort.Key != l.M.Any || !v.changes(c.term) {
			continue
		}
		for _, key := range v.ofProgram() {
			if key.Sort != l.M.Any || v.changes(key) || !v.loop.relevance.seen[v.b.Select(v.core.In(proof.AtHead, c.term), key)] {
				continue
			}
			v.expand(quantity{term: l.Member(key, c.term, c.typ), inModel: true}, nil, 0)
			switch c.typ.Kind {
			case spec.Dict:
				v.expand(quantity{term: l.Index(c.term, key, c.typ), inModel: true}, c.typ.Elem, 1)
			case spec.Mset:
				v.expand(quantity{term: l.Index(c.term, key, c.typ), inModel: true}, nil, 0)
			}
		}
	}
}

// inside declares a collection that is part of each element of another.
func (v *vocabulary) inside(outer collection, inner proof.Collection) collection {
	atOuter := func(probe proof.Probe) proof.Probe {
		// The outer key follows the outer collection's name, and "k in m[i]" starts with the inner one.
		mark := strings.Index(probe.Name, "["+proof.KeyMark)
		if probe.At == nil {
			return probe
		}
		if mark >= 0 {
			probe.Name = probe.Name[:mark+1] + v.names[outer.key] + probe.Name[mark+1+len(proof.KeyMark):]
		}
		return v.core.Index(probe, outer.source.Key, outer.key)
	}
	inner.Len, inner.Present, inner.Parts = atOuter(inner.Len), atOuter(inner.Present), slices.Clone(inner.Parts)
	for i, part := range inner.Parts {
		inner.Parts[i] = atOuter(part)
	}
	n := 0
	if inner.Key.Sort == outer.key.Sort {
		n = 1
	}
	c := v.collection(inner, n)
	c.present = v.b.And(outer.present, c.present)
	return c
}

// element declares a probe of a collection, at an index that is a term over keys and placeholders.
func (v *vocabulary) element(c proof.Collection, probe proof.Probe, index *term.Term, indexText string) *term.Term {
	probe.Name = strings.ReplaceAll(probe.Name, proof.KeyMark, indexText)
	return v.placeholder(v.core.Index(probe, c.Key, index))
}

// placeholder returns the term that stands for a probe in guesses: its value, if that is the same in every state.
func (v *vocabulary) placeholder(probe proof.Probe) *term.Term {
	head := probe.At[proof.AtHead]
	t := head
	if probe.Varies() {
		t = v.core.Placeholder(probe, v.standsFor[head])
		if t != v.standsFor[head] && !memory.Predates(head, v.core.Time()) {
			noteStandsFor(v.b, v.standsFor, head, t)
		}
	}
	v.byName[probe.Name] = t
	v.name(t, probe.Name)
	return t
}

// noteStandsFor records that t stands for a value at the loop's head, so that conditions on that value can be restated.
// The index of a range loop is s+1 for some symbol s, and sums absorb the 1, so it also records that t-1 stands for s.
func noteStandsFor(b *term.Builder, standsFor map[*term.Term]*term.Term, head, t *term.Term) {
	standsFor[head] = t
	if head.Op == term.OpSum && len(head.Args) == 1 && head.Coeffs[0].IsInt64() && head.Coeffs[0].Int64() == 1 && standsFor[head.Args[0]] == nil {
		standsFor[head.Args[0]] = b.Sub(t, b.BigInt(head.Value))
	}
}

func (v *vocabulary) name(t *term.Term, name string) {
	if v.names[t] == "" && !t.IsConst() && !strings.Contains(name, proof.Hidden) {
		v.names[t] = name
	}
}

func (v *vocabulary) declare(probe proof.Probe) *term.Term {
	t := v.placeholder(probe)
	if v.loop.relevance.matters(probe) {
		v.expand(quantity{term: t, inModel: probe.Type != nil, minor: probe.Minor}, probe.Type, 2)
	}
	return t
}

// expand adds a quantity, and those of the scalars in it.
func (v *vocabulary) expand(q quantity, typ *spec.Type, depth int) {
	b, l, t := v.b, v.loop.Logic, q.term
	if slices.ContainsFunc(v.quantities, func(other quantity) bool { return other.term == t && other.inModel == q.inModel }) {
		return
	}
	if v.changes(t) {
		q.entry = v.core.In(proof.AtEntry, t)
	}
	v.quantities = append(v.quantities, q)
	if typ == nil || depth == 0 {
		return
	}
	part := func(t *term.Term, typ *spec.Type) { v.expand(quantity{term: t, inModel: true}, typ, depth-1) }
	switch typ.Kind {
	case spec.Set, spec.Mset, spec.Dict, spec.Seq, spec.String:
		if typ.Kind != spec.String {
			v.containers = append(v.containers, container{t, typ})
		}
		if typ.Kind == spec.Seq || typ.Kind == spec.String && v.loop.relevance.lengths || typ.Kind != spec.String && v.countsOf(typ) {
			size := l.Len(t, typ)
			if v.names[t] != "" {
				v.name(size, "len("+v.names[t]+")")
			}
			part(size, &spec.Type{Kind: spec.Int})
		}
	case spec.Struct, spec.Sum, spec.Option:
		for i, variant := range l.Variants(typ) {
			if typ.Kind != spec.Struct {
				part(b.Is(t, i), &spec.Type{Kind: spec.Bool})
			}
			for f, field := range variant.Fields {
				part(b.Get(t, i, f), field.Type)
			}
		}
	}
}

// countsOf reports whether the size of such a collection matters to a goal. Reasoning about sizes is costly.
func (v *vocabulary) countsOf(typ *spec.Type) bool {
	counts, key := false, v.loop.Logic.Sort(typ).Key
	var goals []*term.Term
	for _, goal := range v.loop.Goals {
		goals = append(goals, goal.Formula)
	}
	term.WalkAll(goals, func(sub *term.Term) bool {
		counts = counts || sub.Op == term.OpCard && sub.Args[0].Sort.Key == key
		return !counts
	})
	return counts
}

// where returns the terms of the quantities that keep accepts, leaving out the minor ones.
func (v *vocabulary) where(keep func(quantity) bool) []*term.Term {
	var terms []*term.Term
	for _, q := range v.quantities {
		if !q.minor && keep(q) && !slices.Contains(terms, q.term) {
			terms = append(terms, q.term)
		}
	}
	return terms
}

func (v *vocabulary) ofProgram() []*term.Term {
	return v.where(func(q quantity) bool { return !q.inModel })
}

// counters returns the integers that the loop changes.
func (v *vocabulary) counters() []quantity {
	return slices.DeleteFunc(slices.Clone(v.quantities), func(q quantity) bool {
		return q.entry == nil || q.minor || q.term.Sort != v.b.IntSort
	})
}
