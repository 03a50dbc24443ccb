package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A property is a formula about a hole.
type property struct{ hole, body *term.Term }

func (g *guesser) guessAll(level int) {
	b := g.b
	atoms, mined := g.mine()
	facts, properties := g.fromGuards()
	for _, q := range g.quantities {
		if !q.inModel {
			facts = append(facts, g.apply(properties, q.term)...)
		}
	}
	facts = append(facts, g.equalities()...)
	g.add(facts...)
	flags := g.flags(atoms)
	g.add(flags...)
	for _, atom := range atoms {
		g.add(atom, b.Not(atom))
		g.add(g.nearby(atom)...)
	}
	g.arithmetic()
	for _, c := range g.Collections {
		g.elements(c, slices.Concat(properties, mined), level)
	}
	if level < 2 {
		return
	}
	for _, q := range g.quantities {
		if q.entry != nil && q.term.Sort != b.BoolSort { // "nothing has happened yet"
			flags = append(flags, b.Not(b.Eq(q.term, q.entry)))
		}
	}
	for _, consequences := range [][]*term.Term{flags, facts, atoms} {
		for _, flag := range flags {
			for _, consequence := range consequences {
				g.add(b.Implies(flag, consequence))
			}
		}
	}
}

func (g *guesser) apply(properties []property, value *term.Term) []*term.Term {
	var facts []*term.Term
	for _, p := range properties {
		if p.hole.Sort == value.Sort {
			facts = append(facts, g.b.Subst(p.body, map[*term.Term]*term.Term{p.hole: value}))
		}
	}
	return facts
}

// fromGuards returns the parts of guards that read no output, and as properties those that read one.
func (g *guesser) fromGuards() (facts []*term.Term, properties []property) {
	l := g.Logic
	for _, inst := range g.instances {
		for _, clause := range inst.Decl.Clauses {
			outputs := l.Vars(outputsOf(l.World, clause))
			for _, part := range logic.Conjuncts(clause.Guard) {
				body := l.Eval(part, logic.ClauseEnv(inst, clause, outputs, nil))
				for _, body := range append([]*term.Term{body}, g.nearby(body)...) {
					switch read := slices.DeleteFunc(slices.Clone(outputs), func(v *term.Term) bool { return !body.Contains(v) }); len(read) {
					case 0:
						facts = append(facts, body, g.b.Not(body))
					case 1:
						properties = append(properties, property{read[0], body})
					case 2:
						properties = append(properties, g.fillOne(body, read[0], read[1])...)
					}
				}
			}
		}
	}
	for _, set := range g.sets {
		sort := set.term.Sort.Key
		if sort == nil {
			sort = set.term.Sort.Elem
		}
		hole := g.b.Var("x", sort)
		properties = append(properties, property{hole, l.Member(hole, set.term, set.typ)})
		if set.typ.Kind == spec.Set {
			properties = append(properties, property{hole, g.b.Not(l.Member(hole, set.term, set.typ))})
		}
	}
	return facts, properties
}

func outputsOf(world spec.World, clause *spec.Clause) []spec.Var {
	if clause.Starts {
		return world.Component(clause.Op).Params
	}
	return world.Op(clause.Op).Outputs
}

// fillOne turns a formula about two outputs into properties of the second.
func (g *guesser) fillOne(body, first, second *term.Term) []property {
	var properties []property
	for _, q := range g.quantities {
		if !q.inModel && q.term.Sort == first.Sort && len(properties) < 8 {
			properties = append(properties, property{second, g.b.Subst(body, map[*term.Term]*term.Term{first: q.term})})
		}
	}
	return properties
}

// nearby returns what a comparison becomes when it is off by one, as a loop's test is at its exit.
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

// equalities relates each quantity of the program to those of the model.
func (g *guesser) equalities() []*term.Term {
	var facts []*term.Term
	for _, model := range g.quantities {
		for _, q := range g.quantities {
			if model.inModel && !q.inModel && q.term.Sort == model.term.Sort {
				facts = append(facts, g.b.Eq(q.term, model.term))
			}
		}
	}
	return facts
}

// flags returns the conditions that may tell the phases of a loop apart, each both ways.
func (g *guesser) flags(atoms []*term.Term) []*term.Term {
	var flags []*term.Term
	add := func(flag *term.Term) {
		if !slices.Contains(flags, flag) && flag.Op != term.OpBool {
			flags = append(flags, flag, g.b.Not(flag))
		}
	}
	for _, q := range g.quantities {
		if q.term.Sort == g.b.BoolSort {
			add(q.term)
		}
	}
	for _, atom := range atoms {
		changing := 0
		for holder := range g.values[0] {
			if atom.Contains(holder) {
				changing++
			}
		}
		if changing == 1 {
			add(atom)
		}
	}
	return flags
}

func (g *guesser) arithmetic() {
	b := g.b
	var moving []quantity
	for _, q := range g.quantities {
		if q.entry == nil {
			continue
		}
		g.add(b.Eq(q.term, q.entry))
		if q.term.Sort == b.IntSort {
			moving = append(moving, q)
			g.add(b.LessEq(q.entry, q.term), b.LessEq(q.term, q.entry), b.LessEq(b.Int(0), q.term))
		}
	}
	for i, x := range moving {
		dx := b.Sub(x.term, x.entry)
		for _, y := range moving[:i] {
			dy := b.Sub(y.term, y.entry)
			g.add(b.Eq(dx, dy), b.Eq(dx, b.Neg(dy)), b.LessEq(x.term, y.term), b.LessEq(y.term, x.term))
			g.add(b.Less(x.term, y.term), b.Less(y.term, x.term), b.LessEq(dx, dy), b.LessEq(dy, dx))
			if stepX, stepY := g.stride(x), g.stride(y); stepX != nil && stepY != nil {
				g.add(b.Eq(b.Mul(stepY, dx), b.Mul(stepX, dy)))
			}
		}
		if step := g.stride(x); step != nil && b.Less(b.Int(1), step) == b.True {
			g.add(b.Eq(b.Mod(dx, step), b.Int(0)))
		}
	}
}

// stride returns the constant by which an iteration changes a quantity, wrapping and skipped steps aside.
func (g *guesser) stride(q quantity) *term.Term {
	head := g.b.Subst(q.term, g.values[0])
	for _, values := range g.values[2:] {
		seen := map[*term.Term]bool{}
		for work := []*term.Term{g.b.Subst(q.term, values)}; len(work) > 0; work = work[1:] {
			if seen[work[0]] {
				continue
			}
			seen[work[0]] = true
			if work[0].Op == term.OpIte {
				work = append(work, work[0].Args[1:]...)
			} else if step, ok := g.b.Sub(work[0], head).IntValue(); ok && step.Sign() != 0 && step.BitLen() < 31 {
				return g.b.BigInt(step)
			}
		}
	}
	return nil
}

// The most comparisons that are taken from the conditions.
const (
	maxAtoms      = 40
	maxProperties = 8
)

// mine returns the comparisons in the conditions that are about what the loop changes,
// and as properties those about one other value.
func (g *guesser) mine() (atoms []*term.Term, properties []property) {
	b, seen := g.b, map[*term.Term]bool{}
	for _, condition := range g.Conditions {
		term.Walk(condition, func(sub *term.Term) bool {
			if seen[sub] || len(atoms) >= maxAtoms {
				return false
			}
			seen[sub] = true
			connective := sub.Op == term.OpAnd || sub.Op == term.OpOr || sub.Op == term.OpNot || sub.Op == term.OpIte
			if sub.Sort != b.BoolSort || connective || !sub.Closed() {
				return true
			}
			atom := b.Subst(unwrapped(b, sub), g.holders)
			switch young := g.young(atom); {
			case len(young) == 0 && !atom.Closed() && !slices.Contains(atoms, atom):
				atoms = append(atoms, atom)
			case len(young) == 1 && len(properties) < 2*maxProperties:
				hole := b.Var("x", young[0].Sort)
				body := b.Subst(atom, map[*term.Term]*term.Term{young[0]: hole})
				properties = append(properties, property{hole, body}, property{hole, b.Not(body)})
			}
			return true
		})
	}
	return atoms, properties
}

// unwrapped takes each sum in a comparison as if it did not wrap around.
func unwrapped(b *term.Builder, atom *term.Term) *term.Term {
	plain := map[*term.Term]*term.Term{}
	term.Walk(atom, func(sub *term.Term) bool {
		if sub.Op == term.OpIte && sub.Sort == b.IntSort {
			x, y := sub.Args[1], sub.Args[2]
			if gap, ok := b.Sub(x, y).IntValue(); ok && gap.BitLen() > 31 && x.Op != term.OpInt {
				if plain[sub] = x; x.Op == term.OpSum && x.Value.BitLen() > 31 {
					plain[sub] = y
				}
			}
		}
		return true
	})
	return b.Subst(atom, plain)
}

// young returns the outermost unknowns of t that an iteration made.
func (g *guesser) young(t *term.Term) []*term.Term {
	var found []*term.Term
	term.Walk(t, func(sub *term.Term) bool {
		if sub.Op == term.OpApp && !memory.Predates(sub, g.Time) {
			found = append(found, sub)
			return false
		}
		return true
	})
	return found
}
