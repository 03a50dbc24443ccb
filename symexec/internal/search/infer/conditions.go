package infer

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A relation is a formula with holes, in which guesses put quantities. The guard "v in state.seen" of Send(v) has the hole
// v, and gives guesses such as "best in state.seen" and "queue[i] in state.seen".
type relation struct {
	holes  []*term.Term
	body   *term.Term
	single bool // like v == state.next, it holds of one value at a time, so it is not tried of all elements
}

// The bounds of what is taken from conditions.
const (
	maxExamined     = 400 // comparisons that are looked at for one loop
	manyLoops       = 8   // where there are more, they share what these would get
	maxAtoms        = 40
	maxRelations    = 24
	maxHoles        = 3
	maxVariants     = 8  // of one comparison with conditionals in it
	maxAtomSize     = 40 // in nodes
	maxRelationSize = 24
	maxMergedSize   = 300 // of a comparison before it is split
	maxGoalSize     = 160
	maxFillings     = 32 // of one relation
)

// readGuards turns each part of each guard into a relation on the outputs that it reads.
func (g *guesser) readGuards() {
	l := g.Logic
	for _, inst := range g.instances {
		for _, clause := range inst.Decl.Clauses {
			outputs := l.Vars(outputsOf(l.World, clause))
			for _, part := range logic.Conjuncts(clause.Guard) {
				body := l.Eval(part, logic.ClauseEnv(inst, clause, outputs, nil))
				read := slices.DeleteFunc(slices.Clone(outputs), func(v *term.Term) bool { return !body.HasFree(v) })
				for _, near := range slices.Concat([]*term.Term{body}, g.nearby(body)) {
					g.guards = append(g.guards, relation{read, near, g.isSingle(read, body)})
				}
			}
		}
	}
	for _, c := range g.containers {
		if c.typ.Kind != spec.Seq {
			hole := g.b.Var("x", c.term.Sort.Key)
			member := l.Member(hole, c.term, c.typ)
			g.guards = append(g.guards, relation{holes: []*term.Term{hole}, body: member}, relation{holes: []*term.Term{hole}, body: g.b.Not(member)})
		}
	}
}

func (g *guesser) isSingle(holes []*term.Term, body *term.Term) bool {
	if len(holes) != 1 || body.Op != term.OpEq || !g.changes(body) {
		return false
	}
	return slices.ContainsFunc(body.Args, func(side *term.Term) bool {
		return side == holes[0] || side.Op == term.OpSum && slices.Contains(side.Args, holes[0])
	})
}

// general returns the relations that may hold of many values at once.
func general(relations ...[]relation) []relation {
	return slices.DeleteFunc(slices.Concat(relations...), func(r relation) bool { return r.single })
}

func outputsOf(world spec.World, clause *spec.Clause) []spec.Var {
	if clause.Starts {
		return world.Component(clause.Op).Params
	}
	return world.Op(clause.Op).Outputs
}

// fill returns the relations with their holes filled: at least one with a subject, and the rest with others.
func (g *guesser) fill(relations []relation, subjects, others []*term.Term) []*term.Term {
	var facts []*term.Term
	for _, r := range relations {
		limit, filling := len(facts)+maxFillings, map[*term.Term]*term.Term{}
		var choose func(holes, used []*term.Term, hasSubject bool)
		choose = func(holes, used []*term.Term, hasSubject bool) {
			if len(holes) == 0 {
				if hasSubject {
					facts = append(facts, g.b.Subst(r.body, filling))
				}
				return
			}
			for i, value := range slices.Concat(subjects, others) {
				if value.Sort == holes[0].Sort && len(facts) < limit && !slices.Contains(used, value) {
					filling[holes[0]] = value
					choose(holes[1:], append(used, value), hasSubject || i < len(subjects))
				}
			}
		}
		choose(r.holes, nil, false)
	}
	return facts
}

// nearby returns what a comparison becomes when it is off by one. The test i < n is no invariant of its loop, but i <= n is.
func (g *guesser) nearby(atom *term.Term) []*term.Term {
	b := g.b
	if atom.Op == term.OpNot {
		atom = atom.Args[0]
	}
	switch {
	case atom.Op == term.OpLe:
		x, bound := atom.Args[0], atom.Args[1]
		return []*term.Term{b.LessEq(x, b.Add(bound, b.Int(1))), b.LessEq(bound, x)}
	case atom.Op == term.OpEq && atom.Args[0].Sort == b.IntSort:
		return []*term.Term{b.LessEq(atom.Args[0], atom.Args[1]), b.LessEq(atom.Args[1], atom.Args[0])}
	}
	return nil
}

// mine collects the comparisons in conditions: first those on this loop's values, then those on what
// other loops have for the same things, since one loop must keep what the next one needs.
func (g *guesser) mine() {
	g.mineWith(g.Later, g.standsFor)
	borrowed := maps.Clone(g.standsFor)
	for _, other := range g.others {
		if other == g.Loop {
			continue
		}
		for _, theirs := range other.scalars() {
			if t := g.counterpart(theirs); t != nil && !memory.Predates(theirs.At[0], other.Vocabulary.Time()) {
				noteStandsFor(g.b, borrowed, theirs.At[0], t)
			}
		}
	}
	if len(borrowed) > len(g.standsFor) {
		g.mineWith(slices.Concat(g.Later, g.Earlier), borrowed)
	}
}

func (loop *Loop) scalars() []proof.Probe {
	probes := slices.Clone(loop.Probes)
	for _, component := range loop.Components {
		probes = append(probes, component.State...)
	}
	return probes
}

// counterpart returns the placeholder for what another loop's probe is about: one starts where the other stands,
// or they have one name.
func (g *guesser) counterpart(theirs proof.Probe) *term.Term {
	t := g.byName[theirs.Name]
	for _, ours := range g.scalars() {
		if ours.At[0] != ours.At[1] && (ours.At[1] == theirs.At[0] || ours.At[0] == theirs.At[1]) && (t == nil || !g.changes(t)) {
			t = g.standsFor[ours.At[0]]
		}
	}
	if t == nil || t.Sort != theirs.At[0].Sort || !g.changes(t) {
		return nil
	}
	return t
}

func (g *guesser) mineWith(conditions []*term.Term, standsFor map[*term.Term]*term.Term) {
	b, examined := g.b, 0
	if len(g.others) > manyLoops {
		examined = maxExamined - maxExamined*manyLoops/len(g.others)
	}
	term.WalkAll(conditions, func(sub *term.Term) bool {
		if !isAtom(b, sub) || examined == maxExamined {
			return examined < maxExamined
		}
		examined++
		if size(sub) > maxMergedSize {
			return true
		}
		for _, atom := range g.variants(b.Subst(unwrapped(b, sub), standsFor)) {
			g.keep(atom)
		}
		return true
	})
}

func isAtom(b *term.Builder, t *term.Term) bool {
	switch t.Op {
	case term.OpAnd, term.OpOr, term.OpNot, term.OpIte, term.OpBool:
		return false
	}
	return t.Sort == b.BoolSort && (t.Op != term.OpEq || t.Args[0].Sort != b.BoolSort)
}

// keep files a comparison: as an atom if all of it means something at the loop's head, and otherwise as a relation,
// with holes for what an iteration made.
func (g *guesser) keep(atom *term.Term) {
	b := g.b
	if atom.Op == term.OpNot {
		atom = atom.Args[0]
	}
	if !isAtom(b, atom) || size(atom) > maxAtomSize || isWrapTest(atom) {
		return
	}
	r, filling := relation{}, map[*term.Term]*term.Term{}
	for i, unknown := range g.unknowns(atom) {
		if unknown == atom || i == maxHoles {
			return
		}
		filling[unknown] = g.hole(unknown.Sort, i)
		r.holes = append(r.holes, filling[unknown])
	}
	r.body = b.Subst(atom, filling)
	r.single = g.isSingle(r.holes, r.body)
	switch {
	case len(r.holes) == 0 && g.changes(atom) && len(g.atoms) < maxAtoms && !slices.Contains(g.atoms, atom):
		g.atoms = append(g.atoms, atom)
	case len(r.holes) > 0 && size(r.body) <= maxRelationSize && len(g.relations) < 2*maxRelations && !slices.ContainsFunc(g.relations, func(old relation) bool { return old.body == r.body }):
		g.relations = append(g.relations, r, relation{r.holes, b.Not(r.body), r.single})
	}
}

// hole returns one variable for each sort and position, so that equal relations are one term.
func (g *guesser) hole(sort *term.Sort, position int) *term.Term {
	for _, r := range g.relations {
		if position < len(r.holes) && r.holes[position].Sort == sort {
			return r.holes[position]
		}
	}
	return g.b.Var("x", sort)
}

// isWrapTest reports whether a comparison only asks if a sum of 64 bits wraps around.
func isWrapTest(atom *term.Term) bool {
	return atom.Op == term.OpLe && atom.Args[1].Value.BitLen() >= 63
}

// size counts a term's nodes, up to a little more than any bound here.
func size(t *term.Term) (nodes int) {
	term.Walk(t, func(*term.Term) bool {
		nodes++
		return nodes <= maxMergedSize
	})
	return nodes
}

// variants splits a comparison at the conditionals that an iteration decides, which are where paths merged.
func (g *guesser) variants(atom *term.Term) []*term.Term {
	var done []*term.Term
	for work, splits := []*term.Term{atom}, 0; len(work) > 0; work = work[1:] {
		var merged *term.Term
		term.Walk(work[0], func(sub *term.Term) bool {
			if merged == nil && sub.Op == term.OpIte && g.hasYoung(sub.Args[0]) {
				merged = sub
			}
			return merged == nil && g.hasYoung(sub)
		})
		if merged == nil {
			done = append(done, work[0])
			continue
		}
		splits++
		if splits < maxVariants {
			for _, branch := range merged.Args[1:] {
				work = append(work, g.b.Subst(work[0], map[*term.Term]*term.Term{merged: branch}))
			}
		}
	}
	return done
}

// unwrapped takes each sum in a comparison as if it did not wrap around.
func unwrapped(b *term.Builder, atom *term.Term) *term.Term {
	for range 3 {
		exact := map[*term.Term]*term.Term{}
		term.Walk(atom, func(sub *term.Term) bool {
			if sub.Op == term.OpMod && sub.Args[1].IsConst() && sub.Args[1].Value.BitLen() > 64 {
				exact[sub] = sub.Args[0]
			} else if sub.Op == term.OpIte && sub.Sort == b.IntSort {
				x, y := sub.Args[1], sub.Args[2]
				if gap, ok := b.Sub(x, y).IntValue(); ok && gap.BitLen() > 31 {
					exact[sub] = x
					if (x.Op == term.OpSum || x.Op == term.OpInt) && x.Value.BitLen() > 31 {
						exact[sub] = y
					}
				}
			}
			return true
		})
		if len(exact) == 0 {
			break
		}
		atom = b.Subst(atom, exact)
	}
	return atom
}

// unknowns returns the parts of t that mean nothing at the loop's head: what an iteration made, and bound variables.
func (g *guesser) unknowns(t *term.Term) []*term.Term {
	var found []*term.Term
	term.Walk(t, func(sub *term.Term) bool {
		if sub.Op == term.OpVar && t.HasFree(sub) && g.core.HeadValue(sub) == nil || sub.Op == term.OpApp && g.isYoung(sub.Func) {
			found = append(found, sub)
			return false
		}
		return true
	})
	return found
}

// hasYoung reports whether a term has a symbol that was made after the loop's entry.
func (g *guesser) hasYoung(t *term.Term) bool {
	young, ok := g.young[t]
	if !ok {
		young = slices.ContainsFunc(t.Args, g.hasYoung) || t.Op == term.OpApp && !memory.Predates(t, g.core.Time())
		g.young[t] = young
	}
	return young
}

func (g *guesser) isYoung(f *term.Func) bool {
	args := make([]*term.Term, len(f.Params))
	for i, sort := range f.Params {
		args[i] = g.b.Var("x", sort)
	}
	return !memory.Predates(g.b.App(f, args...), g.core.Time())
}

// goals guesses that what must be shown in or after the loop already holds at its head, on the way that leads there.
func (g *guesser) goals() {
	b := g.b
	usable := func(t *term.Term) []*term.Term {
		parts := []*term.Term{t}
		if t.Op == term.OpAnd {
			parts = t.Args
		}
		var kept []*term.Term
		for _, part := range parts {
			if size(part) > maxGoalSize {
				continue
			}
			part = b.Subst(unwrapped(b, part), g.standsFor)
			if g.changes(part) && g.core.Admits(part) {
				kept = append(kept, part)
			}
		}
		return kept
	}
	for _, o := range g.Goals[g.First:min(len(g.Goals), g.First+maxAtoms)] {
		way := b.And(usable(o.Path)...)
		for _, goal := range usable(o.Formula) {
			g.always(true, goal)
			g.add(guess{way, goal, true})
		}
	}
}
