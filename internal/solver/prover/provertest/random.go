package provertest

import (
	"github.com/iglooverify/iglooverify/internal/core/term/termtest"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A Mix is a combination of theories from which random queries are drawn.
type Mix struct {
	Name     string
	Theories termtest.Theory
	Complete bool // the built-in prover decides all of it
}

// Mixes covers each theory alone, and all together.
var Mixes = []Mix{
	{"linear", 0, true},
	{"machine", termtest.Machine, true},
	{"datatypes", termtest.Data, true},
	{"nonlinear", termtest.Nonlinear, false},
	{"strings", termtest.Strings, false},
	{"sets", termtest.Sets, false},
	{"sizes", termtest.Sets | termtest.Sizes, false},
	{"quantifiers", termtest.Quantifiers, false},
	{"all", termtest.All, false},
}

// Random returns a query whose facts hold in the returned world. So the facts are
// never contradictory, and if the goal is false there, the query is not valid.
func (m Mix) Random(seed uint64) (prover.Query, *termtest.World) {
	g, w := termtest.NewGenerator(seed, m.Theories), termtest.NewWorld(seed)
	q := prover.Query{Terms: g.Terms}
	for range 4 + seed%32 {
		if f := g.Formula(3); f.Meaning(w).(bool) {
			q.Facts = append(q.Facts, f.Term)
		} else {
			q.Facts = append(q.Facts, g.Terms.Not(f.Term))
		}
	}
	for q.Goal == nil || q.Goal.IsConst() {
		q.Goal = g.Terms.Or(g.Formula(3).Term, g.Terms.Not(g.Formula(2).Term))
	}
	return q, w
}
