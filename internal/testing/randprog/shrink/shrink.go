// Package shrink makes a program smaller while something stays true of it.
package shrink

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// An Oracle is given candidates that compile, many at once because running them costs a build.
// For each it returns nil, or a program of interest: the candidate, perhaps with another specification.
type Oracle func(candidates []gosrc.Program) []*gosrc.Program

// A cut is an edit of the code or of the specification.
type cut struct {
	gosrc.Edit
	inSpec bool
}

func (c cut) gain() int { return c.End - c.Start - len(c.Text) }

func (c cut) overlaps(d cut) bool { return c.inSpec == d.inSpec && c.Start < d.End && d.Start < c.End }

func apply(p gosrc.Program, cuts ...cut) gosrc.Program {
	var code, spec []gosrc.Edit
	for _, c := range cuts {
		if c.inSpec {
			spec = append(spec, c.Edit)
		} else {
			code = append(code, c.Edit)
		}
	}
	return gosrc.Program{Code: gosrc.Apply(p.Code, code), Spec: gosrc.Apply(p.Spec, spec)}.Formatted()
}

func size(p gosrc.Program) int { return 4*len(p.Code) + len(p.Spec) }

// Shrink returns a program of interest that no single cut makes smaller.
func Shrink(p gosrc.Program, oracle Oracle) gosrc.Program {
	p = p.Formatted()
	for {
		before := size(p)
		for _, cuts := range []func(gosrc.Program) []cut{statementCuts, specCuts, expressionCuts} {
			for again := true; again; {
				p, again = round(p, cuts(p), oracle)
			}
		}
		if size(p) == before {
			return p
		}
	}
}

// round tries each cut alone, and then more and more of those that worked together.
func round(p gosrc.Program, cuts []cut, oracle Oracle) (gosrc.Program, bool) {
	best := p
	try := func(sets [][]cut) (good []cut) {
		var candidates []gosrc.Program
		var lasts []cut
		for _, set := range sets {
			if q := apply(p, set...); !slices.Contains(candidates, q) && q.Compiles() == nil {
				candidates, lasts = append(candidates, q), append(lasts, set[len(set)-1])
			}
		}
		if len(candidates) == 0 {
			return nil
		}
		for i, q := range oracle(candidates) {
			if q != nil {
				good = append(good, lasts[i])
				if size(*q) < size(best) {
					best = *q
				}
			}
		}
		return good
	}

	promises := promised(p)
	cuts = slices.DeleteFunc(cuts, func(c cut) bool { return c.gain() <= 0 || breaks(p, c, promises) })
	slices.SortStableFunc(cuts, func(a, b cut) int { return b.gain() - a.gain() })
	var apart []cut
	var together [][]cut
	for _, c := range try(slices.Collect(slices.Chunk(cuts, 1))) {
		if !slices.ContainsFunc(apart, c.overlaps) {
			apart = append(apart, c)
			if len(apart) > 1 {
				together = append(together, slices.Clone(apart))
			}
		}
	}
	try(together)
	return best, best != p
}
