package infer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	maxHoles = 4
	maxDepth = 4 // of a path into a variable

	// The costs of the parts of a clause. Cheaper clauses are tried first.
	variableCost = 1
	plainCost    = 2
	oddCost      = 4 // of a predicate that invariants seldom need, unless the system spells it out
)

var (
	boolType = &spec.Type{Kind: spec.Bool}
	intType  = &spec.Type{Kind: spec.Int}
)

func node(op spec.Op, t *spec.Type, args ...*spec.Expr) *spec.Expr {
	return &spec.Expr{Op: op, Type: t, Args: args}
}

func number(n int) *spec.Expr { return &spec.Expr{Op: spec.IntLit, Type: intType, Name: fmt.Sprint(n)} }

// A term is an expression with holes, which a clause fills with its variables.
type term struct {
	*spec.Expr
	holes []spec.Var
	sort  *sort
}

// A predicate is a condition with holes. With a value in each hole it is an atom, and all atoms are numbered.
type predicate struct {
	term
	sorts    []*sort // of the holes
	cost     int
	mirrored bool        // it compares a term with itself, so the two halves of its holes should differ
	over     *quantified // nil unless it is made of other predicates

	number      int
	first, size int // its atoms
}

// A vocabulary is the predicates of a machine.
type vocabulary struct {
	*sorts
	predicates []*predicate
	quorums    []*quorum
	terms      []term
	quantified []*sort
	known      map[string]*predicate // by fingerprint
}

func newVocabulary(m *machine.Machine) *vocabulary {
	v := &vocabulary{sorts: newSorts(m), known: map[string]*predicate{}}
	for _, variable := range m.Vars {
		read := machine.Reads([]spec.Var{variable.Var})[0]
		if variable.Family != nil {
			read.Type = familyType(variable)
		}
		if !variable.Abstract {
			v.walk(term{Expr: read, sort: v.named(read.Name, read.Type)}, 0, variable.Family != nil)
		}
	}
	for _, read := range machine.Reads(m.System.Params) {
		v.walk(term{Expr: read, sort: v.named(read.Name, read.Type)}, 0, false)
	}
	v.compareTerms()
	for _, e := range v.conditions {
		v.adopt(e, false)
		v.adopt(e, true)
	}
	v.quantify()
	return v
}

// hole returns a term that is only a new hole.
func (v *vocabulary) hole(s *sort) term {
	if !s.quantified {
		s.quantified, v.quantified = true, append(v.quantified, s)
	}
	_, holes := v.Renaming().Binding([]spec.Var{{Name: cmp.Or(strings.Trim(s.name, "_"), "x"), Type: s.typ}})
	v.ofName[holes[0].Name] = s
	return term{machine.Reads(holes)[0], holes, s}
}

func (v *vocabulary) holeSorts(holes []spec.Var) (sorts []*sort) {
	for _, hole := range holes {
		sorts = append(sorts, v.named(hole.Name, hole.Type))
	}
	return sorts
}

// fill returns a term with values in its holes.
func (v *vocabulary) fill(t term, values []*spec.Expr) *spec.Expr {
	return v.Renaming().With(machine.Names(t.holes), values).Expr(t.Expr)
}

// another returns a term with new holes.
func (v *vocabulary) another(t term) term {
	var holes []spec.Var
	for _, s := range v.holeSorts(t.holes) {
		holes = append(holes, v.hole(s).holes[0])
	}
	return term{v.fill(t, machine.Reads(holes)), holes, t.sort}
}

func apply(op spec.Op, t *spec.Type, s *sort, args ...term) term {
	result := term{Expr: node(op, t), sort: s}
	for _, arg := range args {
		result.Args, result.holes = append(result.Args, arg.Expr), append(result.holes, arg.holes...)
	}
	return result
}

// add returns the predicate for a condition, which keeps the least cost that it is given.
func (v *vocabulary) add(t term, cost int) *predicate {
	key := v.fingerprint(t.Expr)
	p := v.known[key]
	if p == nil {
		p = &predicate{term: t, sorts: v.holeSorts(t.holes), cost: cost}
		if len(t.holes) <= maxHoles {
			v.predicates = append(v.predicates, p)
		}
	}
	v.known[key], p.cost = p, min(p.cost, cost)
	if t.Op == spec.Eq {
		v.known[v.fingerprint(node(spec.Eq, boolType, t.Args[1], t.Args[0]))] = p
	}
	return p
}

// fingerprint is the same for terms that differ only in the names of their holes and binders.
func (v *vocabulary) fingerprint(t *spec.Expr) string {
	var text strings.Builder
	var names []string
	t.Walk(func(e *spec.Expr) {
		name := e.Name
		if e.Op == spec.Bound && strings.Contains(name, "#") {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
			name = fmt.Sprint(slices.Index(names, name))
			if s := v.ofName[e.Name]; s != nil { // a binder has none
				name += fmt.Sprintf(" %p", s.find())
			}
		}
		fmt.Fprint(&text, e.Op, len(e.Args), e.Index, name, e.Decl, ";")
	})
	return text.String()
}

// patterns returns the forms of a value of a sort, with holes for what is not taken apart.
func (v *vocabulary) patterns(s *sort, depth int) (all []term) {
	switch kind := s.typ.Kind; {
	case kind == spec.Bool:
		return []term{{Expr: &spec.Expr{Op: spec.BoolLit, Type: boolType, Name: "false"}}, {Expr: &spec.Expr{Op: spec.BoolLit, Type: boolType, Name: "true"}}}
	case depth > 1 || kind != spec.Struct && kind != spec.Sum && kind != spec.Option:
		return []term{v.hole(s)}
	}
	for variant := range max(1, len(v.World.Variants(s.typ))) {
		rows := [][]term{nil}
		for _, field := range v.partsOf(s, variant, 0) {
			var longer [][]term
			for _, pattern := range v.patterns(field, depth+1) {
				for _, row := range rows[:min(len(rows), 16)] {
					longer = append(longer, append(slices.Clip(row), pattern))
				}
			}
			rows = longer
		}
		for _, row := range rows {
			made := apply(spec.Make, s.typ, s, row...)
			made.Index = variant
			if s.typ.Kind == spec.Struct {
				made.Op = spec.Literal
			}
			all = append(all, made)
		}
	}
	return all
}

// walk adds what can be read from a term. Of a family only the members can.
func (v *vocabulary) walk(t term, depth int, family bool) {
	s, kind := t.sort, t.Type.Kind
	if depth > maxDepth || len(t.holes) > maxHoles {
		return
	}
	if kind == spec.Bool {
		v.add(t, plainCost)
		return
	}
	if !family {
		v.terms = append(v.terms, t)
	}
	switch kind {
	case spec.Set, spec.Mset, spec.Dict:
		if member := v.member(s); member.typ.Kind != spec.Set { // quorums are spoken of through their members
			for _, pattern := range v.patterns(member, 0) {
				v.walkEntry(t, pattern, depth, family)
			}
		}
	case spec.Seq:
		v.walk(apply(spec.Len, intType, v.key(s), t), depth+1, false)
		v.walk(apply(spec.Index, t.Type.Elem, v.elem(s), t, v.hole(v.key(s))), depth+1, false)
	case spec.Struct, spec.Sum, spec.Option:
		variants, done := v.World.Variants(t.Type), map[string]bool{}
		for variant := range max(1, len(variants)) {
			if is := apply(spec.Is, boolType, nil, t); len(variants) > 2 || variant == 1 {
				is.Index = variant
				v.add(is, plainCost)
			}
			for _, f := range v.fields(t.Type, variant) {
				if field := apply(spec.Field, f.Type, v.part(s, f.Name, f.Type), t); !done[f.Name] && field.sort != s {
					field.Name, done[f.Name] = f.Name, true
					v.walk(field, depth+1, false)
				}
			}
		}
	}
}

func (v *vocabulary) walkEntry(collection, key term, depth int, family bool) {
	switch present := apply(spec.In, boolType, nil, key, collection); {
	case collection.Type.Kind != spec.Dict:
		v.add(present, plainCost)
	case !family && v.readsState(collection.Expr):
		v.add(present, oddCost)
	}
	switch collection.Type.Kind {
	case spec.Dict:
		v.walk(apply(spec.Index, collection.Type.Elem, v.elem(collection.sort), collection, key), depth+1, false)
	case spec.Mset:
		v.add(apply(spec.Less, boolType, nil, term{Expr: number(1)}, apply(spec.Index, intType, nil, collection, key)), plainCost)
	}
}

// compareTerms relates each two terms of a sort, its variables and constants among them.
func (v *vocabulary) compareTerms() {
	terms := v.terms
	for _, s := range v.quantified {
		terms = append(terms, v.hole(s))
	}
	for i, a := range terms {
		for j, b := range terms[i:] {
			if kind := a.Type.Kind; b.sort == a.sort && (j > 0 || len(a.holes) > 0) && kind != spec.Dict {
				v.compare(a, v.another(b), j == 0)
			}
		}
		constants := slices.Clip(a.sort.constants)
		if a.sort.ordered && a.Type.Kind == spec.Int {
			constants = append(constants, number(0))
		}
		for _, constant := range constants {
			v.compare(a, term{Expr: constant}, false)
		}
	}
}

func (v *vocabulary) compare(a, b term, mirrored bool) {
	s, cost := a.sort, plainCost
	lookup := func(t term) bool { return t.Op != spec.Bound && len(t.holes) > 0 && !v.readsState(t.Expr) }
	if lookup(a) || lookup(b) || s.typ.Kind == spec.Set && len(a.holes) > 0 {
		cost = oddCost
	}
	equal := v.add(apply(spec.Eq, boolType, nil, a, b), cost)
	equal.mirrored = mirrored
	if b.Op == spec.Bound && s.scalar() { // it gives a term a name
		equal.cost = plainCost
	}
	if !s.ordered || s.typ.Kind != spec.Int {
		return
	}
	for _, pair := range [][]term{{a, b}, {b, a}} {
		v.add(apply(spec.Less, boolType, nil, pair...), cost).mirrored = mirrored
		if s.counted && len(a.holes)+len(b.holes) <= 2 && b.Op != spec.IntLit {
			next := apply(spec.Add, intType, s, pair[0], term{Expr: number(1)})
			v.add(apply(spec.Less, boolType, nil, next, pair[1]), cost+1).mirrored = mirrored
		}
	}
}

// adopt adds a condition of the system, with holes for its bound names. If loose, each key that it reads is a hole of its own.
func (v *vocabulary) adopt(e *spec.Expr, loose bool) {
	if e.Op == spec.LessEq { // an atom stands for its negation too
		e = node(spec.Less, boolType, e.Args[1], e.Args[0])
	}
	if !slices.Contains([]spec.Op{spec.Eq, spec.Less, spec.In, spec.Is, spec.Call, spec.Instance}, e.Op) || e.Op == spec.Eq && e.Args[0].Type.Kind == spec.Bool {
		return
	}
	var holes []spec.Var
	usable := true
	var copied func(e *spec.Expr, binders []string) *spec.Expr
	copied = func(e *spec.Expr, binders []string) *spec.Expr {
		if e.Op == spec.Bound && strings.Contains(e.Name, "#") && !slices.Contains(binders, e.Name) {
			if hole := (spec.Var{Name: e.Name, Type: e.Type}); !slices.ContainsFunc(holes, func(h spec.Var) bool { return h.Name == e.Name }) {
				holes, usable = append(holes, hole), usable && v.named(e.Name, e.Type).quantified
			}
		} else if e.Op == spec.Bound {
			usable = usable && !slices.ContainsFunc(v.Vars, func(variable *machine.Var) bool { return variable.Name == e.Name && variable.Abstract })
		}
		result := *e
		result.Args, binders = slices.Clone(e.Args), append(slices.Clip(binders), machine.Names(e.Vars)...)
		for i, arg := range e.Args {
			if loose && len(binders) == 0 && e.Op == spec.Index && i == 1 && v.of(arg).quantified {
				hole := v.hole(v.of(arg))
				result.Args[i], holes = hole.Expr, append(holes, hole.holes[0])
			} else {
				result.Args[i] = copied(arg, binders)
			}
		}
		return &result
	}
	size := 0
	e.Walk(func(*spec.Expr) { size++ })
	if size > 40 {
		return
	}
	cost := plainCost
	if e.Op == spec.In && v.readsState(e.Args[0]) { // a variable in its place says more, and is easier to prove
		cost += variableCost
	}
	if body := copied(e, nil); usable && len(holes) < maxHoles {
		v.add(term{Expr: body, holes: holes}, cost)
	}
}

// readsState reports whether an expression reads a variable of the machine.
func (v *vocabulary) readsState(e *spec.Expr) bool {
	return machine.Mention(e, func(name string) bool {
		return slices.ContainsFunc(v.Vars, func(variable *machine.Var) bool { return variable.Name == name })
	}) != nil
}
