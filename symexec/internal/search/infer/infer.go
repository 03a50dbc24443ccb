package infer

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A Component is one whose token the loop holds, with a probe for each variable of its state.
type Component struct {
	Instance logic.Instance // at the head
	State    []proof.Probe
}

// A Loop is what guesses are made from. [Link] must be called on all loops of an execution before the first Guess.
type Loop struct {
	Logic       *logic.Logic
	Vocabulary  *proof.Vocabulary // has admitted the probes below
	Probes      []proof.Probe
	Collections []proof.Collection
	Components  []Component

	Earlier, Later []*term.Term // the branch conditions and goals before the loop, and from it onwards
	Goals          []proof.Goal // of all obligations
	First          int          // the first of them that is not before the loop

	InScope func(name string) bool // a bound variable of this name would hide something
	IsFunc  func(*term.Func) bool  // an annotation can call it by its name
	IsLocal func(*term.Sort) bool  // an annotation can name its variants

	others    []*Loop
	relevance *relevance
	guesser   *guesser
}

// The levels of guesses. Each has those before it too, and is tried only when they are not enough.
const (
	onlyLikely  = iota // what mirrors the model or meets a guard; only a large function starts here
	plain              // comparisons, memberships, linear equations, and what holds of all elements
	conditional        // what flags imply, and what holds of a part of a collection
	costly             // what flags imply of collections, and how elements relate to each other

	// Levels is how many levels there are.
	Levels = costly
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

// A guesser keeps what has been mined for one loop, and collects the candidates of one level at a time.
type guesser struct {
	*Loop
	*vocabulary
	b *term.Builder

	mined     bool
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
func (loop *Loop) Guess(level int, proved []*term.Term) []proof.Candidate {
	g := loop.guesser
	if g == nil {
		g = &guesser{Loop: loop, vocabulary: newVocabulary(loop), b: loop.Logic.M.B, young: map[*term.Term]bool{}}
		g.readGuards()
		loop.guesser = g
	}
	if level > onlyLikely && !g.mined {
		g.mine()
		g.mined = true
	}
	g.proved, g.seen = map[*term.Term]bool{}, map[*term.Term]bool{}
	g.candidates, g.ground, g.quantified = nil, 0, 0
	for _, formula := range proved {
		g.proved[formula] = true
	}
	if level == onlyLikely {
		g.guessLikely()
	} else {
		g.guessAll(level)
	}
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
	if candidate, ok := g.core.Candidate(guess.when, guess.then); ok {
		candidate.Likely, candidate.Text = guess.likely, func() string { return g.text(guess) }
		*count++
		g.candidates = append(g.candidates, candidate)
	}
}
