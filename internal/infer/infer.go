// Package infer guesses loop invariants. Nothing here is trusted: each guess is proved before it is used.
//
// A guess is a term over placeholders, one for each quantity that the loop changes.
// Putting in the quantities' values gives the guess at the loop's head, its entry and each edge back.
package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A Probe is a quantity, with its value at the loop's head, at its entry, and then at each edge back.
type Probe struct {
	Name string // empty if no annotation can name it
	At   []*term.Term
	Type *spec.Type // if it belongs to the specification
}

// A Collection is the elements of a slice or the entries of a map.
type Collection struct {
	Name    string
	Key     *term.Term // a bound variable: the index or key
	IsMap   bool
	Present Probe   // says that Key is in it
	Parts   []Probe // the scalars of the element at Key
}

// A Component is one that the loop runs in.
type Component struct {
	Instance logic.Instance // at the head
	State    []Probe
}

// A Loop is what guesses are made from.
type Loop struct {
	Logic       *logic.Logic
	Probes      []Probe
	Collections []Collection
	Components  []Component
	Conditions  []*term.Term // the branch conditions and goals from the loop onwards
	Time        int          // of the loop's entry, on the clock of symbols
}

// Levels is how many levels of guesses there are.
const Levels = 2

// maxGuesses bounds the work on one loop. The simplest guesses come first.
const maxGuesses = 1500

// A quantity is a term over placeholders that guesses relate to others.
type quantity struct {
	term    *term.Term
	entry   *term.Term // nil if the loop does not change it
	inModel bool
}

type guesser struct {
	*Loop
	b          *term.Builder
	values     []map[*term.Term]*term.Term // for each state, the placeholders' values
	holders    map[*term.Term]*term.Term   // from a value at the head to its placeholder
	names      map[*term.Term]string
	quantities []quantity
	sets       []collection
	instances  []logic.Instance // over placeholders
	guesses    []*term.Term
	seen       map[*term.Term]bool
}

// A collection is a set, mset, dict or seq of the specification.
type collection struct {
	term *term.Term
	typ  *spec.Type
}

// Guess returns the candidates of a level, from 1 to Levels.
func (loop *Loop) Guess(states, level int) []proof.Candidate {
	g := &guesser{
		Loop: loop, b: loop.Logic.M.B, holders: map[*term.Term]*term.Term{}, names: map[*term.Term]string{},
		seen: map[*term.Term]bool{}, values: make([]map[*term.Term]*term.Term, states),
	}
	for i := range g.values {
		g.values[i] = map[*term.Term]*term.Term{}
	}
	for _, component := range loop.Components {
		inst := component.Instance
		inst.State = nil
		for _, probe := range component.State {
			inst.State = append(inst.State, g.declare(probe))
		}
		g.instances = append(g.instances, inst)
	}
	for _, probe := range loop.Probes {
		g.declare(probe)
	}
	g.guessAll(level)
	var candidates []proof.Candidate
	for _, guess := range g.guesses[:min(len(g.guesses), maxGuesses)] {
		if candidate, ok := g.candidate(guess); ok {
			candidates = append(candidates, candidate)
		}
	}
	return candidates
}

// placeholder returns the term that stands for a probe in guesses: its value, if that is the same in every state.
func (g *guesser) placeholder(probe Probe) (t *term.Term, changes bool) {
	head := probe.At[0]
	changes = slices.ContainsFunc(probe.At, func(value *term.Term) bool { return value != head })
	if t = g.holders[head]; t != nil && g.sameProbe(t, probe) {
		return t, changes
	}
	if t = head; changes {
		t = g.b.Var(probe.Name, head.Sort)
		for i, value := range probe.At {
			g.values[i][t] = value
		}
		if !memory.Predates(head, g.Time) {
			g.holders[head] = t
		}
	}
	if g.names[t] == "" && t.Op != term.OpInt && t.Op != term.OpBool && t.Op != term.OpString {
		g.names[t] = probe.Name
	}
	return t, changes
}

func (g *guesser) sameProbe(holder *term.Term, probe Probe) bool {
	for i, value := range probe.At {
		if g.values[i][holder] != value {
			return false
		}
	}
	return true
}

func (g *guesser) declare(probe Probe) *term.Term {
	t, changes := g.placeholder(probe)
	g.expand(t, probe.Name, probe.Type, changes, 2)
	return t
}

// expand adds a value and the scalars in it as quantities.
func (g *guesser) expand(t *term.Term, name string, typ *spec.Type, changes bool, depth int) {
	b := g.b
	if slices.ContainsFunc(g.quantities, func(q quantity) bool { return q.term == t }) {
		return
	}
	q := quantity{term: t, inModel: typ != nil}
	if changes {
		q.entry = b.Subst(t, g.values[1])
	}
	g.quantities = append(g.quantities, q)
	if typ == nil || depth == 0 {
		return
	}
	part := func(t *term.Term, name string, typ *spec.Type) {
		if g.names[t] == "" && !t.Closed() {
			g.names[t] = name
		}
		g.expand(t, name, typ, changes, depth-1)
	}
	switch typ.Kind {
	case spec.Set, spec.Mset, spec.Dict, spec.Seq, spec.String:
		if typ.Kind != spec.String {
			g.sets = append(g.sets, collection{t, typ})
		}
		if typ.Kind == spec.Seq || typ.Kind == spec.String || g.countsOf(typ) {
			part(g.Logic.Len(t, typ), "len("+name+")", &spec.Type{Kind: spec.Int})
		}
	case spec.Struct, spec.Sum, spec.Option:
		for v, variant := range g.Logic.Variants(typ) {
			if typ.Kind != spec.Struct {
				part(b.Is(t, v), name+" is "+variant.Name, &spec.Type{Kind: spec.Bool})
			}
			for f, field := range variant.Fields {
				part(b.Get(t, v, f), name+"."+field.Name, field.Type)
			}
		}
	}
}

// countsOf reports whether the size of such a collection matters to a goal. Reasoning about sizes is dear.
func (g *guesser) countsOf(typ *spec.Type) bool {
	counts, key := false, g.Logic.Sort(typ).Key
	for _, condition := range g.Conditions {
		term.Walk(condition, func(sub *term.Term) bool {
			counts = counts || sub.Op == term.OpCard && sub.Args[0].Sort.Key == key
			return !counts
		})
	}
	return counts
}

// add notes guesses that depend on something that changes.
func (g *guesser) add(guesses ...*term.Term) {
	for _, guess := range guesses {
		if !guess.Closed() && !g.seen[guess] {
			g.seen[guess], g.guesses = true, append(g.guesses, guess)
		}
	}
}

func (g *guesser) candidate(guess *term.Term) (proof.Candidate, bool) {
	// Any other symbol of an iteration would mean something else in the next one.
	if !memory.Predates(guess, g.Time) {
		return proof.Candidate{}, false
	}
	var at []*term.Term
	for _, values := range g.values {
		value := g.close(g.b.Subst(guess, values))
		if !value.Closed() || value == g.b.False && len(at) < 2 {
			return proof.Candidate{}, false
		}
		at = append(at, value)
	}
	return proof.Candidate{Head: at[0], Edges: at[1:], Text: g.text(guess)}, at[0] != g.b.True
}

// close quantifies over the keys of the collections that a formula speaks of.
func (g *guesser) close(t *term.Term) *term.Term {
	for _, c := range g.Collections {
		if !t.Closed() && t.Contains(c.Key) {
			t = g.b.Forall([]*term.Term{c.Key}, t)
		}
	}
	return t
}
