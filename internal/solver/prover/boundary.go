package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

const (
	// boundaryLimit is the most points at which atoms change value that are collected for one variable.
	boundaryLimit = 12
	// periodLimit is the greatest common period of several remainders that is tried in full.
	periodLimit = 64
)

// boundaries are the values of one integer variable at which the atoms of a body change.
// If a linear formula has a solution, it has one close to them, as in Cooper's method.
type boundaries struct {
	*search
	q        *quantifier
	v        *term.Term
	points   []*term.Term
	residues [][2]*term.Term // a value of v, and the modulus with which it recurs
	seen     map[[2]*term.Term]bool
}

func (s *search) integerCandidates(q *quantifier, v *term.Term) []*term.Term {
	b := s.b
	c := boundaries{search: s, q: q, v: v, seen: map[[2]*term.Term]bool{}}
	term.Walk(q.body, func(t *term.Term) bool {
		if (t.Op == term.OpLe || t.Op == term.OpEq) && t.HasFree(v) {
			switch x, y := t.Args[0], t.Args[1]; x.Sort.Kind {
			case term.IntKind:
				c.invert(b.Sub(x, y), b.Int(0))
			case term.SeqKind:
				c.invert(b.Sub(b.Len(x), b.Len(y)), b.Int(0))
			}
		}
		return t.HasFree(v)
	})
	c.points = append(c.points, b.Int(0))

	period, reach := num.One, int64(1)
	for _, r := range c.residues {
		m := num.FromBig(r[1].Value)
		period = period.Mul(m).Quo(num.GCD(period, m))
	}
	if n, fits := period.Int64(); fits && n <= periodLimit {
		reach, c.residues = n, nil
	}
	var values []*term.Term
	for d := range reach + 1 {
		for _, p := range c.points {
			values = append(values, b.Add(p, b.Int(d)), b.Sub(p, b.Int(d)))
		}
	}
	for _, r := range c.residues {
		for _, p := range c.points {
			next := b.Add(p, b.Mod(b.Sub(r[0], p), r[1]))
			values = append(values, next, b.Add(next, r[1]), b.Sub(next, r[1]))
		}
	}
	return values
}

// invert notes the values of the variable at which t is about target.
func (c *boundaries) invert(t, target *term.Term) {
	b, key := c.b, [2]*term.Term{t, target}
	if !t.HasFree(c.v) || c.seen[key] || len(c.points) >= boundaryLimit || len(c.seen) > 16*boundaryLimit {
		return
	}
	c.seen[key] = true
	switch {
	case t == c.v:
		if c.q.usable(target, c.v) && !slices.Contains(c.points, target) {
			c.points = append(c.points, target)
		}
	case t.Op == term.OpSum:
		for i, a := range t.Args {
			if k := num.FromBig(t.Coeffs[i]); a.HasFree(c.v) {
				c.invert(a, c.quotient(target, c.remainder(t, a, k), k))
			}
		}
	case t.Op == term.OpIte:
		c.invert(t.Args[1], target)
		c.invert(t.Args[2], target)
	case byConstant(t, term.OpDiv):
		c.invert(t.Args[0], b.Mul(target, t.Args[1]))
		c.invert(t.Args[0], b.Mul(b.Add(target, b.Int(1)), t.Args[1]))
	case t.Op == term.OpMod:
		c.invert(t.Args[0], target)
		if t.Args[1].Op != term.OpInt {
			c.invert(t.Args[0], b.Add(target, t.Args[1]))
		}
		if r := b.Solve(c.v, t.Args[0], target); r != nil && t.Args[1].Op == term.OpInt && c.q.usable(r, c.v) {
			c.residues = append(c.residues, [2]*term.Term{r, t.Args[1]})
		}
	case t.Op == term.OpMul || t.Op == term.OpBitAnd || t.Op == term.OpBitOr:
		c.invert(t.Args[0], target)
		c.invert(t.Args[1], target)
	}
}
