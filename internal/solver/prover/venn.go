package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

// vennLimit is the most conditions whose regions are counted.
const vennLimit = 5

// countRegions makes the size of each set the sum of the regions of a Venn diagram, and names a member of each region that is not
// empty. That decides counting arguments, such as that two quorums meet. A region inside a finite set is finite, so it has a size.
// It returns the sizes that are in a diagram.
func (s *search) countRegions(cards []*node) (drawn []*term.Term) {
	var sorts []*term.Sort
	for _, n := range cards {
		if sort := n.term.Args[0].Sort; sort.Elem == s.b.BoolSort && !slices.Contains(sorts, sort) {
			sorts = append(sorts, sort)
		}
	}
	for _, sort := range sorts {
		v := s.derive("element", s.b.Default(sort), nil, func() *term.Term { return s.b.Var("k", sort.Key) })
		var sizes, conditions []*term.Term
		for _, n := range cards {
			if set := n.term.Args[0]; set.Sort == sort && n.generation < freeGeneration {
				if more := conditionsOn(v, s.b.Select(set, v), slices.Clone(conditions)); more != nil {
					sizes, conditions = append(sizes, n.term), more
				}
			}
		}
		if len(sizes) > 1 && len(conditions) > 1 && len(conditions) <= vennLimit {
			s.drawDiagram(v, sizes, conditions)
			drawn = append(drawn, sizes...)
		}
	}
	return drawn
}

// conditionsOn adds the atoms that a formula about v is made of. It returns nil if one is an equation, for which defineCard is better,
// or does not mention v.
func conditionsOn(v, formula *term.Term, conditions []*term.Term) []*term.Term {
	switch {
	case formula.Op == term.OpNot || formula.Op == term.OpAnd || formula.Op == term.OpOr:
		for _, a := range formula.Args {
			conditions = conditionsOn(v, a, conditions)
			if conditions == nil {
				return nil
			}
		}
	case !formula.HasFree(v), formula.Op == term.OpIte, formula.Op == term.OpEq && slices.Contains(formula.Args, v):
		return nil
	case !slices.Contains(conditions, formula):
		return append(conditions, formula)
	}
	return conditions
}

// covers reports whether a formula holds in the region that is inside just those conditions whose bits are set.
func covers(formula *term.Term, conditions []*term.Term, inside int) bool {
	holds := func(a *term.Term) bool { return covers(a, conditions, inside) }
	switch formula.Op {
	case term.OpNot:
		return !holds(formula.Args[0])
	case term.OpOr:
		return slices.ContainsFunc(formula.Args, holds)
	case term.OpAnd:
		return !slices.ContainsFunc(formula.Args, func(a *term.Term) bool { return !holds(a) })
	}
	return inside>>slices.Index(conditions, formula)&1 != 0
}

func (s *search) drawDiagram(v *term.Term, sizes, conditions []*term.Term) {
	b := s.b
	sl := s.slot(b.Add(sizes...))
	if sl.drawn {
		return
	}
	sl.drawn = true
	slices.SortFunc(conditions, func(x, y *term.Term) int { return x.ID - y.ID })
	parts := make([][]*term.Term, len(sizes))
	for inside := range 1 << len(conditions) {
		s.steps += 200 + 20*len(sizes)
		literals := slices.Clone(conditions)
		for i, condition := range conditions {
			if inside>>i&1 == 0 {
				literals[i] = b.Not(condition)
			}
		}
		region := b.Lambda(v, b.And(literals...))
		count, member := s.skolem("region", region, nil, b.IntSort), s.skolem("inhabitant", region, nil, v.Sort)
		for i, size := range sizes {
			if covers(b.Select(size.Args[0], v), conditions, inside) {
				parts[i] = append(parts[i], count)
				s.learn(sat.True, b.And(b.LessEq(b.Int(0), count), b.Or(b.LessEq(count, b.Int(0)), b.Select(region, member))), 0)
			}
		}
	}
	for i, size := range sizes {
		s.learn(sat.True, b.Eq(size, b.Add(parts[i]...)), 0)
	}
}
