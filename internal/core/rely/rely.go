// Package rely works out what stays true of a component's state while other goroutines take steps. It is trusted.
//
// This is rely-guarantee reasoning, with the relation inferred. For each variable it tries a few relations between an
// earlier and a later value: equal, no smaller, a superset, an extension, and so on. Each is reflexive and transitive, so
// one that every single step keeps holds after any number of them. If the others only ever do next = next + 1, a
// goroutine that has seen next == 5 may rely on next >= 5.
package rely

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Guarantee knows which relations each clause keeps, from any state and for any arguments of its component.
type Guarantee struct {
	l     *logic.Logic
	valid func(*term.Term) bool
	kept  Kept
}

// Kept says whether a clause keeps a relation, by the index of the state variable and then that of the relation.
// It holds no terms, so executions can share it.
type Kept map[*spec.Clause][][]bool

// New returns a Guarantee that asks valid whether a formula always holds.
func New(l *logic.Logic, kept Kept, valid func(*term.Term) bool) *Guarantee {
	return &Guarantee{l: l, valid: valid, kept: kept}
}

// relations lists the candidates for a variable of type t. The first is equality.
func (g *Guarantee) relations(t *spec.Type, before, after *term.Term) []*term.Term {
	b, l := g.l.M.B, g.l
	all := []*term.Term{b.Eq(before, after)}
	switch t.Kind {
	case spec.Bool:
		return append(all, b.Implies(before, after), b.Implies(after, before))
	case spec.Int:
		return append(all, b.LessEq(before, after), b.LessEq(after, before),
			b.Implies(b.LessEq(b.Int(0), before), b.LessEq(b.Int(0), after)))
	case spec.Set, spec.Mset, spec.Dict:
		key := b.Var("k", before.Sort.Key)
		every := func(holds *term.Term) *term.Term { return b.Forall([]*term.Term{key}, holds) }
		was, is := l.Member(key, before, t), l.Member(key, after, t)
		all = append(all, every(b.Implies(was, is)), every(b.Implies(is, was)))
		if t.Kind == spec.Dict {
			all = append(all, every(b.Implies(was, b.Eq(b.Select(before, key), b.Select(after, key)))))
		}
		if t.Kind == spec.Mset || t.Kind == spec.Dict && t.Elem.Kind == spec.Int {
			all = append(all, every(b.LessEq(l.Index(before, key, t), l.Index(after, key, t))))
		}
	case spec.Seq, spec.String:
		i := b.Var("i", b.IntSort)
		inRange := b.And(b.LessEq(b.Int(0), i), b.Less(i, b.Len(before)))
		return append(all, b.And(b.LessEq(b.Len(before), b.Len(after)),
			b.Forall([]*term.Term{i}, b.Implies(inRange, b.Eq(b.At(before, i), b.At(after, i))))))
	case spec.Option, spec.Sum:
		for v := range l.Variants(t) {
			all = append(all, b.Implies(b.Is(before, v), b.Is(after, v)), b.Implies(b.Is(before, v), b.Eq(before, after)))
		}
	}
	return all
}

// AnyStep returns an instance in any state, the same after a clause's step, and the condition that it can be taken.
func (g *Guarantee) AnyStep(inst logic.Instance, clause *spec.Clause) (before, after logic.Instance, possible *term.Term) {
	l := g.l
	inst.State = l.Unknowns(inst.Decl.State)
	if clause.Starts {
		outputs := l.Unknowns(l.World.Component(clause.Op).Params)
		return inst, l.Take(inst, clause, outputs, nil), l.First(inst, clause, outputs)
	}
	op := l.World.Op(clause.Op)
	outputs, inputs := l.Unknowns(op.Outputs), l.Unknowns(op.Inputs)
	return inst, l.Take(inst, clause, outputs, inputs), l.M.B.And(l.First(inst, clause, outputs), l.Typed(op, outputs, inputs))
}

func (g *Guarantee) keptBy(inst logic.Instance, clause *spec.Clause) [][]bool {
	if kept, ok := g.kept[clause]; ok {
		return kept
	}
	inst.Args = g.l.Unknowns(inst.Decl.Params)
	before, after, possible := g.AnyStep(inst, clause)
	kept := make([][]bool, len(inst.Decl.State))
	for v, variable := range inst.Decl.State {
		for _, relation := range g.relations(variable.Type, before.State[v], after.State[v]) {
			kept[v] = append(kept[v], before.State[v] == after.State[v] || g.valid(g.l.M.B.Implies(possible, relation)))
		}
	}
	g.kept[clause] = kept
	return kept
}

// Later returns an instance after any number of steps by the clauses, and what is known of its state.
func (g *Guarantee) Later(inst logic.Instance, clauses []*spec.Clause) (logic.Instance, *term.Term) {
	later, known := g.l.Later(inst, clauses), g.l.M.B.True
	for v, change := range logic.ChangesOf(inst.Decl, clauses) {
		if change == logic.Changes {
			known = g.l.M.B.And(known, g.relate(inst, later, v, clauses))
		}
	}
	return later, known
}

// Between returns what holds of two states of an instance, if only steps by the clauses lead from one to the other.
func (g *Guarantee) Between(earlier, later logic.Instance, clauses []*spec.Clause) *term.Term {
	b, known := g.l.M.B, g.l.M.B.True
	for v, change := range logic.ChangesOf(earlier.Decl, clauses) {
		if change == logic.Unchanged {
			known = b.And(known, b.Eq(earlier.State[v], later.State[v]))
		} else {
			known = b.And(known, g.relate(earlier, later, v, clauses))
		}
	}
	return known
}

// relate returns the relations on one variable that all the clauses keep.
func (g *Guarantee) relate(earlier, later logic.Instance, v int, clauses []*spec.Clause) *term.Term {
	known := g.l.M.B.True
	for r, relation := range g.relations(earlier.Decl.State[v].Type, earlier.State[v], later.State[v]) {
		if !slices.ContainsFunc(clauses, func(c *spec.Clause) bool { return !g.keptBy(earlier, c)[v][r] }) {
			known = g.l.M.B.And(known, relation)
		}
	}
	return known
}
