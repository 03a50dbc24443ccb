package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A large function has too many plain guesses to refute, and mostly needs only those that a programmer has in mind:
// that a variable mirrors the model, or meets a guard. So these are tried first, and alone.

// fewLikely is how many guesses of one kind are all tried. Of more, only those are that the execution points to.
const fewLikely = 64

func (g *guesser) guessLikely() {
	mirrors := g.equalToModel()
	manyMirrors := len(mirrors) > fewLikely
	if manyMirrors {
		compared := g.equalitiesOnTheWay()
		mirrors = slices.DeleteFunc(mirrors, func(mirror *term.Term) bool { return !slices.Contains(compared, mirror) })
		for _, test := range compared { // a counter mirrors one of the model only if some limit keeps it from wrapping
			if g.placeholdersIn(test) == 1 && test.Op == term.OpEq {
				g.always(false, g.nearby(test)...)
			}
		}
	}
	guards := g.guards
	if manyMirrors || len(guards) > fewLikely {
		guards = slices.DeleteFunc(general(guards), func(r relation) bool { return !g.changes(r.body) })
	}
	g.always(true, slices.Concat(mirrors, g.fill(guards, g.ofProgram(), nil), g.tallies(), g.universalGuards(), g.sequenced())...)
	g.addAll(slices.DeleteFunc(g.ofAllElements(), func(guess guess) bool { return !guess.likely }))
}

// universalGuards returns what guards ask of all members of a collection, also inside a func such as majority.
func (g *guesser) universalGuards() (facts []*term.Term) {
	term.WalkAll(g.guardFacts(), func(t *term.Term) bool {
		if t.Op == term.OpForall {
			facts = append(facts, t)
		}
		return t.Op == term.OpAnd
	})
	return facts
}

// equalitiesOnTheWay returns the small equations in the branches and goals from the loop onwards.
func (g *guesser) equalitiesOnTheWay() (found []*term.Term) {
	term.WalkAll(g.Later, func(sub *term.Term) bool {
		if sub.Op == term.OpEq && size(sub) <= maxAtomSize {
			found = append(found, g.b.Subst(sub, g.standsFor))
			return false
		}
		return true
	})
	return found
}
