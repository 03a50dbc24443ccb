// Package infer guesses loop invariants. Nothing here is trusted: each guess is proved before it is used.
//
// A guess is a term over placeholders, one for each quantity that the loop changes.
// Putting in the quantities' values gives the guess at the loop's head, its entry and each edge back.
package infer

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A Component is one that the loop runs in.
type Component struct {
	Instance logic.Instance // at the head
	State    []proof.Probe
}

// A Loop is what guesses are made from.
type Loop struct {
	Logic       *logic.Logic
	States      int // how many values each probe has
	Probes      []proof.Probe
	Collections []proof.Collection
	Components  []Component
	Time        int // of the loop's entry, on the clock of symbols

	Earlier, Later []*term.Term        // the branch conditions and goals before the loop, and from it onwards
	Obligations    []*proof.Obligation // all of them
	First          int                 // the first of them that is not before the loop

	InScope func(name string) bool // a bound variable of this name would hide something
	IsFunc  func(*term.Func) bool  // an annotation can call it by its name
	IsLocal func(*term.Sort) bool  // an annotation can name its variants

	others    []*Loop
	relevance *relevance
	guesser   *guesser
}

// The levels of guesses. Each has those before it too, and is tried only when they are not enough.
const (
	plain       = iota + 1 // comparisons, memberships, linear equations, and what holds of all elements
	conditional            // what flags imply, and what holds of a part of a collection
	dear                   // what flags imply of collections, and how elements relate to each other

	// Levels is how many levels there are.
	Levels = dear
)

// The most guesses for one loop at one level, without a quantifier and with one. The simplest come first.
const (
	maxGround     = 3000
	maxQuantified = 300
)

// A guess says that then holds wherever when does, for all values of the keys in them.
type guess struct {
	when, then *term.Term
	likely     bool // it says something of the model, so it may be what a programmer has in mind
}

type guesser struct {
	*Loop
	*vocabulary
	b *term.Builder

	atoms     []*term.Term // the comparisons in conditions that are about what the loop changes
	relations []relation   // those about other values too
	guards    []relation
	young     map[*term.Term]bool

	proved             map[*term.Term]bool
	seen               map[*term.Term]bool
	candidates         []proof.Candidate
	ground, quantified int
}

// Guess returns the candidates of a level, less those that are already proved.
func (loop *Loop) Guess(level int, proved []proof.Candidate) []proof.Candidate {
	g := loop.guesser
	if g == nil {
		g = &guesser{Loop: loop, vocabulary: newVocabulary(loop), b: loop.Logic.M.B, young: map[*term.Term]bool{}}
		g.readGuards()
		g.mine()
		loop.guesser = g
	}
	g.proved, g.seen = map[*term.Term]bool{}, map[*term.Term]bool{}
	g.candidates, g.ground, g.quantified = nil, 0, 0
	for _, c := range proved {
		g.proved[c.Form] = true
	}
	g.guessAll(level)
	return g.candidates
}

func (g *guesser) always(likely bool, facts ...*term.Term) {
	for _, fact := range facts {
		g.add(guess{g.b.True, fact, likely})
	}
}

func (g *guesser) add(guess guess) {
	b := g.b
	form := b.Implies(guess.when, guess.then)
	if g.seen[form] || g.proved[form] || g.proved[guess.then] || g.proved[b.Not(guess.when)] || !g.changes(form) {
		return
	}
	g.seen[form] = true
	count, limit := &g.ground, maxGround
	if len(g.keysIn(form)) > 0 {
		count, limit = &g.quantified, maxQuantified
	}
	if *count == limit {
		return
	}
	if candidate, ok := g.candidate(guess); ok {
		*count++
		g.candidates = append(g.candidates, candidate)
	}
}

func (g *guesser) candidate(guess guess) (proof.Candidate, bool) {
	b := g.b
	when, then := g.inStates(guess.when), g.inStates(guess.then)
	if when == nil || then == nil {
		return proof.Candidate{}, false
	}
	c := proof.Candidate{Form: b.Implies(guess.when, guess.then), Likely: guess.likely, Text: func() string { return g.text(guess) }}
	for i := 1; i < g.States; i++ {
		c.Edges = append(c.Edges, b.Implies(when[i], then[i]))
	}
	c.Head = b.Implies(when[0], then[0])
	if !c.Head.Closed() {
		c.Head = b.Forall(c.Head.Free(), c.Head)
	}
	return c, c.Head != b.True && c.Head != b.False
}

// inStates returns a term's value in each state, or nil if it has none. At the head the keys are left
// free, and on the edges they are constants about which nothing is known.
func (v *vocabulary) inStates(t *term.Term) []*term.Term {
	values, ok := v.evaluated[t]
	if ok {
		return values
	}
	// Any other symbol or object of an iteration would mean something else in the next one.
	if memory.Predates(t, v.loop.Time) && !v.loop.Logic.M.NamesYoung(t, v.loop.Time) {
		for _, state := range v.values {
			values = append(values, v.b.Subst(t, state))
		}
		if !values[1].Closed() {
			values = nil
		}
	}
	v.evaluated[t] = values
	return values
}
