package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// The most conditions that tell a loop's phases apart, and the most constants that one quantity is compared with.
const (
	maxFlags     = 24
	maxConstants = 6
)

func (g *guesser) guessAll(level int) {
	b := g.b
	likely := slices.Concat(g.equalToModel(), g.fill(g.guards, g.ofProgram(), nil), g.guardFacts(), g.universalGuards(), g.sequenced())
	flags := g.flags()
	tests := bothWays(b, g.atoms)
	for _, atom := range g.atoms {
		tests = append(tests, g.nearby(atom)...)
	}
	simple := slices.Concat(flags, tests, g.unchanged(), g.bounds(), g.orders())
	if level == plain {
		likely, simple = slices.DeleteFunc(likely, takesBytes), slices.DeleteFunc(simple, takesBytes)
	}
	g.always(true, likely...)
	g.always(false, simple...)
	g.equations(level > plain)
	whole := g.ofAllElements()
	g.addAll(whole)
	if level < conditional {
		return
	}
	// Zero is where an inner loop's counter starts.
	g.always(false, g.fill(g.relations, append(g.ofProgram(), b.Int(0)), nil)...)
	g.always(false, slices.Concat(g.apart(), g.conserved(), g.tallies())...)
	g.goals()
	g.imply(flags, likely, true)
	g.imply(flags, slices.Concat(flags, tests, g.unchanged(), g.inStep()), false)
	parts := slices.Concat(g.ofRanges(), g.ofSomeElements(), g.ofModel())
	g.addAll(parts)
	if level < costly {
		return
	}
	g.imply(flags, slices.Concat(g.orders(), g.bounds(), g.conserved()), false)
	g.addAll(slices.Concat(g.ofPairs(), g.ofRings()))
	g.quantified = 0 // these have a share of their own
	phases := g.phases(flags)
	for _, inner := range slices.Concat(whole, parts) {
		for _, flag := range phases {
			if inner.likely && !g.proved[b.Implies(inner.when, inner.then)] {
				g.add(guess{b.And(flag, inner.when), inner.then, true})
			}
		}
	}
}

// takesBytes reports whether a term cuts an integer into bytes, as encoders do. Such guesses seldom help, and are costly to refute.
func takesBytes(t *term.Term) (found bool) {
	term.Walk(t, func(sub *term.Term) bool {
		found = found || (sub.Op == term.OpDiv || sub.Op == term.OpMod) && sub.Args[1].IsConst() && sub.Args[1].Value.TrailingZeroBits() >= 8
		return !found
	})
	return found
}

func (g *guesser) addAll(guesses []guess) {
	for _, guess := range guesses {
		g.add(guess)
	}
}

func (g *guesser) imply(flags, consequences []*term.Term, likely bool) {
	for _, consequence := range consequences {
		if g.ground == maxGround {
			return
		}
		for _, flag := range flags {
			if !g.proved[flag] {
				g.add(guess{flag, consequence, likely})
			}
		}
	}
}

func bothWays(b *term.Builder, atoms []*term.Term) []*term.Term {
	var both []*term.Term
	for _, atom := range atoms {
		both = append(both, atom, b.Not(atom))
	}
	return both
}

// guardFacts returns the parts of guards that read no output.
func (g *guesser) guardFacts() []*term.Term {
	var facts []*term.Term
	for _, r := range g.guards {
		if len(r.holes) == 0 {
			facts = append(facts, r.body)
		}
	}
	return bothWays(g.b, facts)
}

// sequenced says that a channel's value meets a guard once a counter of the model has passed the values before it.
func (g *guesser) sequenced() []*term.Term {
	position := g.byName[proof.Position]
	if position == nil {
		return nil
	}
	var guards []relation
	for _, counter := range g.counters() {
		for _, r := range g.guards {
			if counter.inModel && counter.term.Op == term.OpVar && r.body.HasFree(counter.term) {
				r.body = g.b.Subst(r.body, map[*term.Term]*term.Term{counter.term: g.b.Add(counter.entry, position)})
				guards = append(guards, r)
			}
		}
	}
	facts := g.fill(guards, g.ofProgram(), nil)
	for _, r := range guards {
		if len(r.holes) == 0 {
			facts = append(facts, r.body)
		}
	}
	return facts
}

// equalToModel says that a quantity of the program is one of the model.
func (g *guesser) equalToModel() []*term.Term {
	var facts []*term.Term
	for _, model := range g.where(func(q quantity) bool { return q.inModel }) {
		for _, q := range g.ofProgram() {
			if q.Sort == model.Sort {
				facts = append(facts, g.b.Eq(q, model))
			}
		}
	}
	return facts
}

// flags returns the conditions that may tell the phases of a loop apart, each both ways.
func (g *guesser) flags() []*term.Term {
	b := g.b
	var flags []*term.Term
	add := func(flag *term.Term) {
		if flag.Op == term.OpNot {
			flag = flag.Args[0]
		}
		decided := g.proved[flag] || g.proved[b.Not(flag)]
		if !flag.IsConst() && !decided && !flag.HasBinder() && len(flags) < maxFlags && !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	for _, q := range g.quantities {
		if q.term.Sort == b.BoolSort && q.entry != nil {
			add(q.term)
		}
	}
	for _, atom := range g.atoms {
		if g.placeholdersIn(atom) == 1 {
			add(atom)
		}
	}
	for _, q := range g.quantities {
		if q.entry != nil && !q.minor && (q.term.Sort == b.IntSort || q.term.Sort == b.StringSort) {
			for _, value := range slices.Concat([]*term.Term{q.entry}, g.constantsOf(q)) {
				add(b.Eq(q.term, value))
			}
		}
	}
	for _, atom := range g.atoms {
		add(atom)
	}
	for _, q := range g.quantities {
		if q.term.Sort == b.BoolSort && !q.minor {
			add(q.term)
		}
	}
	return bothWays(b, flags)
}

// phases returns the flags that are Booleans, or that test a variable to which only constants are assigned.
func (g *guesser) phases(flags []*term.Term) []*term.Term {
	return slices.DeleteFunc(slices.Clone(flags), func(flag *term.Term) bool {
		if flag.Op == term.OpNot {
			flag = flag.Args[0]
		}
		if flag.Op == term.OpVar || flag.Op == term.OpIs {
			return false
		} else if flag.Op != term.OpEq || len(flag.Free()) != 1 {
			return true
		}
		variable := flag.Free()[0]
		return slices.ContainsFunc(g.outcomes(quantity{term: variable}), func(t *term.Term) bool { return !t.IsConst() && t != g.core.HeadValue(variable) })
	})
}

// outcomes returns the values that a quantity may have when an iteration ends.
func (g *guesser) outcomes(q quantity) []*term.Term {
	var leaves []*term.Term
	seen := map[*term.Term]bool{}
	for state := proof.AtEntry + 1; state < g.core.States(); state++ {
		for work := []*term.Term{g.core.In(state, q.term)}; len(work) > 0 && len(seen) < maxGoalSize; work = work[1:] {
			if t := work[0]; !seen[t] && t.Op == term.OpIte {
				work = append(work, t.Args[1:]...)
			} else if !seen[t] {
				leaves = append(leaves, t)
			}
			seen[work[0]] = true
		}
	}
	return leaves
}

// constantsOf returns the constants that an iteration may assign to a quantity.
func (g *guesser) constantsOf(q quantity) []*term.Term {
	constants := slices.DeleteFunc(g.outcomes(q), func(t *term.Term) bool { return !t.IsConst() })
	return constants[:min(len(constants), maxConstants)]
}

func (g *guesser) unchanged() []*term.Term {
	var facts []*term.Term
	for _, q := range g.quantities {
		if q.entry != nil {
			facts = append(facts, g.b.Eq(q.term, q.entry))
		}
	}
	return facts
}

// apart says that two pointers, slices or maps that the loop assigns are never the same object.
func (g *guesser) apart() []*term.Term {
	b := g.b
	var facts []*term.Term
	for i, x := range g.quantities {
		for _, y := range g.quantities[:i] {
			if x.minor && y.minor && x.term.Sort == y.term.Sort && x.term.Sort != b.IntSort && x.term.Sort != b.BoolSort {
				differ := b.Not(b.Eq(x.term, y.term))
				facts = append(facts, differ, b.Or(differ, b.Eq(x.term, x.initial())), b.Or(differ, b.Eq(y.term, y.initial())))
			}
		}
	}
	return facts
}

// initial returns the quantity's value at the loop's entry, whether or not it changes.
func (q quantity) initial() *term.Term {
	if q.entry == nil {
		return q.term
	}
	return q.entry
}

// conserved says of strings and sequences that what one loses at its front, another gains at its end, or that two gain the same.
func (g *guesser) conserved() []*term.Term {
	b := g.b
	var facts []*term.Term
	for _, x := range g.quantities {
		if x.term.Sort.Kind != term.SeqKind || x.entry == nil {
			continue
		}
		for _, y := range g.quantities {
			if y.term.Sort != x.term.Sort || y.term == x.term {
				continue
			}
			facts = append(facts, b.Eq(b.Concat(x.term, y.term), b.Concat(x.entry, y.initial())))
			if x.inModel && !y.inModel && y.initial() == b.Seq(y.term.Sort) {
				facts = append(facts, b.Eq(x.term, b.Concat(x.entry, y.term)))
			}
			for _, i := range g.counters() {
				if !i.inModel && x.inModel && y.entry == nil {
					facts = append(facts,
						b.Eq(x.term, b.Concat(x.entry, b.Extract(y.term, i.entry, i.term))),
						b.Eq(x.term, b.Extract(y.term, i.term, b.Len(y.term))))
				}
			}
			for _, whole := range g.quantities {
				if whole.term.Sort == x.term.Sort && whole.term != x.term && whole.term != y.term && len(facts) < maxFillings {
					facts = append(facts, b.Eq(b.Concat(x.term, y.term), whole.term))
				}
			}
		}
	}
	return facts
}
