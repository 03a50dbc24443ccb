package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// diamondLimit is the most nested ites that are searched for a shared branch.
const diamondLimit = 16

// undiamond returns an ite equal to t, in which an inner ite that t reaches by several paths is
// one branch. A variable that each of n nested ifs may leave alone otherwise equals its
// first value in 2^n ways, and the search would learn each of them.
func (s *search) undiamond(t *term.Term) *term.Term {
	if t.Args[1].Op != term.OpIte && t.Args[2].Op != term.OpIte {
		return t
	}
	return s.derive("undiamond", t, nil, func() *term.Term {
		if shared, above := sharedBranch(t); shared != nil {
			if reached, rest := s.prune(t, shared, above); rest != nil {
				// Folding may leave no ite, or one that has t in it, which would define t by itself.
				if flat := s.b.Ite(reached, shared, rest); flat.Op == term.OpIte && !slices.Contains(flat.Args, t) {
					return flat
				}
			}
		}
		return t
	})
}

// sharedBranch returns the newest ite that two branches below t lead to, and the ites that were passed on the way.
func sharedBranch(t *term.Term) (shared *term.Term, above []*term.Term) {
	for frontier := []*term.Term{t}; len(frontier) > 0 && len(above) < diamondLimit; {
		last := len(frontier) - 1
		newest := frontier[last]
		if last > 0 && frontier[last-1] == newest {
			return newest, above
		}
		above, frontier = append(above, newest), frontier[:last]
		for _, branch := range newest.Args[1:] {
			if branch.Op == term.OpIte {
				frontier = append(frontier, branch)
			}
		}
		slices.SortFunc(frontier, func(x, y *term.Term) int { return x.ID - y.ID })
	}
	return nil, nil
}

// prune returns when t takes the branch shared, and what t is otherwise: nil if it always takes it.
func (s *search) prune(t, shared *term.Term, above []*term.Term) (reached, rest *term.Term) {
	if t == shared {
		return s.b.True, nil
	}
	if !slices.Contains(above, t) {
		return s.b.False, t
	}
	p, x := s.prune(t.Args[1], shared, above)
	q, y := s.prune(t.Args[2], shared, above)
	reached = s.b.Ite(t.Args[0], p, q)
	switch {
	case x == nil:
		return reached, y
	case y == nil:
		return reached, x
	}
	return reached, s.b.Ite(t.Args[0], x, y)
}
