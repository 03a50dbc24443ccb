package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A large function has too many plain guesses to refute, and mostly needs only those that a programmer has in mind:
// that a variable mirrors the model, or meets a guard. So these are tried first, and alone.

// fewLikely is how many guesses of one kind are all tried. Of more, only those are that the execution points to.
const fewLikely = 64

func (g *guesser) guessLikely() {
	all := g.guards
	defer func() { g.guards = all }()
	g.guards = slices.DeleteFunc(slices.Clone(all), g.isAboutSpelling)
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
	g.guessPhases()
}

// isAboutSpelling reports whether a guard only compares an output with a string constant, as in telling replies apart.
func (g *guesser) isAboutSpelling(r relation) bool {
	test := r.body
	if test.Op == term.OpNot {
		test = test.Args[0]
	}
	return len(r.holes) == 1 && test.Op == term.OpEq && test.Args[0].Sort == g.b.StringSort && slices.ContainsFunc(test.Args, (*term.Term).IsConst)
}

// fewPhases is how many flags, and how many conditions on the model, are each tried with all of the others.
const fewPhases = 24

// guessPhases says that a guard is met by what a tested flag shows, or until a variable is reset to its first value, as in the command loop of a session.
func (g *guesser) guessPhases() {
	b := g.b
	isModelFlag := func(q quantity) bool { return q.inModel && q.term.Sort == b.BoolSort }
	guards := slices.DeleteFunc(slices.Clone(g.guards), func(r relation) bool { return !g.changes(r.body) })
	met := slices.Concat(g.fill(guards, g.ofProgram(), nil), g.guardFacts(), g.where(isModelFlag))
	met = slices.DeleteFunc(met, func(fact *term.Term) bool { return !g.changes(fact) })
	met = met[max(0, len(met)-fewPhases):]
	if len(met) == 0 {
		return
	}
	tested := map[*term.Term]bool{}
	term.WalkAll(g.Later, func(sub *term.Term) bool {
		tested[sub] = sub.Op == term.OpApp
		return sub.Sort == b.BoolSort && !isAtom(b, sub)
	})
	var flags []*term.Term
	for _, q := range g.quantities {
		if q.entry == nil || q.inModel || q.minor {
			continue
		}
		flag, counts := b.Eq(q.term, q.entry), slices.Contains(g.constantsOf(q), q.entry)
		if q.term.Sort == b.BoolSort {
			flag = q.term
			term.Walk(g.core.In(proof.AtHead, q.term), func(sub *term.Term) bool {
				counts = counts || tested[sub]
				return !isAtom(b, sub)
			})
		}
		if counts && len(flags) < fewPhases && !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	g.imply(bothWays(b, flags), met, true)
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
