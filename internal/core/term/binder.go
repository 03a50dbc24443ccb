package term

import (
	"fmt"
	"math"
	"slices"
)

// Var returns a new variable for a binder.
func (b *Builder) Var(name string, sort *Sort) *Term {
	return b.table.intern(&Term{Op: OpVar, Sort: sort, Index: b.Size(), Text: name})
}

// A binder renames its variables after their sort, their position and how deeply
// binders nest below. So terms that differ only in those names are one term, and
// an inner binder never captures the variable of an outer one.
type canonicalKey struct {
	sort            *Sort
	level, position int
}

// close renames vars in body to canonical variables.
func (b *Builder) close(vars []*Term, body *Term) ([]*Term, *Term) {
	level := int(body.height)
	renamed := make([]*Term, len(vars))
	for i, v := range vars {
		if v.Op != OpVar {
			panic(fmt.Sprintf("term: cannot bind %s, which is not a variable", v))
		}
		k := canonicalKey{v.Sort, level, i}
		if b.canonical[k] == nil {
			b.canonical[k] = b.Var(fmt.Sprintf("%c%d", 'i'+i%18, level), v.Sort)
		}
		renamed[i] = b.canonical[k]
	}
	return renamed, b.SubstEach(body, vars, renamed)
}

// Instantiate returns the body of a binder, with values for its variables.
func (b *Builder) Instantiate(binder *Term, values ...*Term) *Term {
	return b.SubstEach(binder.Body(), binder.Bound(), values)
}

// Open returns the body of a binder over new variables, which are safe to bind again.
func (b *Builder) Open(binder *Term) (vars []*Term, body *Term) {
	for _, v := range binder.Bound() {
		vars = append(vars, b.Var(v.Text, v.Sort))
	}
	return vars, b.Instantiate(binder, vars...)
}

func (b *Builder) apply(binder, value *Term) *Term {
	return b.memoised(OpLambda, binder.ID, value.ID, 0, func() *Term { return b.Instantiate(binder, value) })
}

// Exists returns the formula that body holds for some values of vars.
func (b *Builder) Exists(vars []*Term, body *Term) *Term { return b.Not(b.Forall(vars, b.Not(body))) }

// Forall returns the formula that body holds for all values of vars.
func (b *Builder) Forall(vars []*Term, body *Term) *Term {
	wantSort("Forall", body, b.BoolSort)
	var used []*Term
	for _, v := range vars {
		if body.HasFree(v) && !slices.Contains(used, v) {
			used = append(used, v)
		}
	}
	if len(used) == 0 {
		return body
	}
	if body.Op == OpForall {
		inner, innerBody := b.Open(body)
		return b.Forall(append(used, inner...), innerBody)
	}
	for _, d := range b.Disjuncts(body) {
		for _, v := range used {
			if e := b.onlyCounterexample(v, d); e != nil {
				return b.Forall(used, b.substOne(body, v, e))
			}
		}
	}
	for _, v := range used {
		if lo, n, ok := b.tableRange(v, body); ok {
			return b.And(tabulate(n, func(i int) *Term { return b.Forall(used, b.substOne(body, v, b.Int(lo+int64(i)))) })...)
		}
	}
	used, body = b.close(used, body)
	return b.node(OpForall, b.BoolSort, append(used, body)...)
}

// onlyCounterexample returns the one value of v that can make d false, or nil.
func (b *Builder) onlyCounterexample(v, d *Term) *Term {
	switch {
	case d == v:
		return b.False
	case d.Op == OpNot && d.Args[0] == v:
		return b.True
	case d.Op == OpNot && d.Args[0].Op == OpEq && d.HasFree(v):
		return b.Solve(v, d.Args[0].Args[0], d.Args[0].Args[1])
	}
	return nil
}

// tableRange returns the few constants outside of which body holds, if it only
// ever compares v with constants. Nothing there could suggest an instance to a solver.
func (b *Builder) tableRange(v, body *Term) (lo int64, n int, ok bool) {
	compares := func(t *Term) bool {
		return (t.Op == OpLe || t.Op == OpEq) && t.Args[0] == v && t.Args[1].Op == OpInt && t.Args[1].Value.BitLen() < 32
	}
	lo, hi := int64(math.MinInt32), int64(math.MaxInt32)
	for _, d := range b.Disjuncts(body) {
		if d.Op == OpLe && compares(d) {
			lo = max(lo, d.Args[1].Value.Int64()+1)
		} else if d.Op == OpNot && d.Args[0].Op == OpLe && compares(d.Args[0]) {
			hi = min(hi, d.Args[0].Args[1].Value.Int64())
		}
	}
	ok = lo > math.MinInt32 && hi < math.MaxInt32 && hi-lo < explicitLimit
	if !ok {
		return 0, 0, false
	}
	Walk(body, func(t *Term) bool {
		ok = ok && t != v
		return ok && t.HasFree(v) && !compares(t)
	})
	return lo, int(max(0, hi-lo+1)), ok
}

// Disjuncts returns formulas whose disjunction is t. Closed parts are left whole.
func (b *Builder) Disjuncts(t *Term) []*Term {
	var all []*Term
	seen := map[*Term]bool{}
	var visit func(*Term)
	visit = func(t *Term) {
		if seen[t] {
			return
		}
		seen[t] = true
		switch {
		case !t.Closed() && t.Op == OpOr:
			for _, a := range t.Args {
				visit(a)
			}
		case !t.Closed() && t.Op == OpNot && t.Args[0].Op == OpAnd:
			for _, a := range t.Args[0].Args {
				visit(b.Not(a))
			}
		default:
			all = append(all, t)
		}
	}
	visit(t)
	return all
}
