package simplex

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

// latticeLimit is the most constraints from which a direction to branch in is derived.
const latticeLimit = 120

// Branch returns a variable whose value is not an integer, if there is one.
// Splitting on v <= floor(value) then excludes the present solution.
//
// Splitting on unknowns alone can walk for ever along a thin polyhedron with no
// integer point. So it often returns a new form that lies across the constraints
// that are tight, as in Dillig, Dillig and Aiken's "Cuts from proofs". That
// subsumes the gcd test, and any integer form is sound to split on.
func (t *Tableau) Branch() (Var, bool) {
	best := Var(-1)
	for i := range t.vars {
		v := &t.vars[i]
		if len(v.definition) == 0 && !v.value.IsInt() && !t.patch(Var(i)) && (best < 0 || t.compareWidth(Var(i), best) < 0) {
			best = Var(i)
		}
	}
	*t.steps += len(t.vars) / 4
	if best < 0 {
		return 0, false
	}
	if t.vars[best].value.IsInt() { // a later patch mended it too
		return t.Branch()
	}
	t.branches++
	if t.branches > 2 && t.branches%3 != 0 {
		if f := t.across(t.tightAround(best)); f != nil {
			return t.Define(f), true
		}
	}
	return best, true
}

// patch tries to make a basic variable integral by moving one other.
func (t *Tableau) patch(id Var) bool {
	v := &t.vars[id]
	for _, target := range [...]num.Rat{v.value.Floor(), v.value.Ceil()} {
		for _, e := range v.row {
			*t.steps += e.Coeff.Cost()
			if delta := target.Sub(v.value).Quo(e.Coeff); delta.IsInt() && t.harmless(e.Var, delta) && t.keepsIntegers(e.Var, delta) {
				t.move(e.Var, delta)
				return true
			}
		}
	}
	return false
}

// compareWidth orders variables by the size of their intervals.
func (t *Tableau) compareWidth(a, b Var) int {
	x, y := &t.vars[a].bounds, &t.vars[b].bounds
	openEnds := func(b *[2]Bound) (n int) {
		for _, end := range b {
			if !end.Set {
				n++
			}
		}
		return n
	}
	if openEnds(x)+openEnds(y) > 0 {
		return cmp.Compare(openEnds(x), openEnds(y))
	}
	return x[Upper].Value.Sub(x[Lower].Value).Cmp(y[Upper].Value.Sub(y[Lower].Value))
}

func (t *Tableau) definition(id Var) Form {
	if f := t.vars[id].definition; len(f) > 0 {
		return f
	}
	return Form{{id, num.One}}
}

// tightAround returns the variables that determine id, and those near them with
// two bounds. The narrowest come first, so that a bounded direction is preferred.
func (t *Tableau) tightAround(id Var) []Var {
	var tight []Var
	chosen, touched := make([]bool, len(t.vars)), make([]bool, len(t.vars))
	choose := func(v Var) {
		tight, chosen[v] = append(tight, v), true
		for _, e := range t.definition(v) {
			touched[e.Var] = true
		}
	}
	for _, e := range t.vars[id].row {
		choose(e.Var)
	}
	for before := 0; before < len(tight) && len(tight) < latticeLimit; {
		before = len(tight)
		*t.steps += len(t.vars)
		for i := range t.vars {
			if v := &t.vars[i]; !chosen[i] && v.bounds[Lower].Set && v.bounds[Upper].Set &&
				slices.ContainsFunc(t.definition(Var(i)), func(e Entry) bool { return touched[e.Var] }) {
				choose(Var(i))
			}
		}
	}
	slices.SortStableFunc(tight, t.compareWidth)
	return tight[:min(len(tight), latticeLimit)]
}

// across changes the basis of the integer lattice so that each constraint in
// turn fixes one new coordinate. It returns the first coordinate whose value is
// not an integer, as a form of unknowns, or nil.
func (t *Tableau) across(tight []Var) Form {
	rows := make([]Form, len(tight))
	coordinates := map[Var]Form{}
	for i, v := range tight {
		rows[i] = slices.Clone(t.definition(v))
		for _, e := range rows[i] {
			coordinates[e.Var] = Form{{e.Var, num.One}}
		}
	}
	for ; len(rows) > 0 && *t.steps < t.limit; rows = rows[1:] {
		for len(rows[0]) > 1 {
			least := slices.MinFunc(rows[0], func(a, b Entry) int { return a.Coeff.Abs().Cmp(b.Coeff.Abs()) })
			var shear Form
			for _, e := range rows[0] {
				if q := nearestQuotient(e.Coeff, least.Coeff); e.Var != least.Var && !q.IsZero() {
					shear = append(shear, Entry{e.Var, q})
					coordinates[least.Var] = AppendSum(nil, coordinates[least.Var], q, coordinates[e.Var])
					*t.steps += len(coordinates[least.Var]) * q.Cost()
				}
			}
			for i, row := range rows {
				if c := row.Coeff(least.Var); !c.IsZero() {
					rows[i] = AppendSum(nil, row, c.Neg(), shear)
					*t.steps += 2 * len(rows[i]) * c.Cost()
				}
			}
		}
		if len(rows[0]) == 0 {
			continue
		}
		fixed := rows[0][0].Var
		if f := coordinates[fixed]; !t.Evaluate(f).IsInt() {
			return AppendSum(nil, nil, num.Int(int64(f[len(f)-1].Coeff.Sign())), f)
		}
		for i, row := range rows {
			rows[i] = slices.DeleteFunc(row, func(e Entry) bool { return e.Var == fixed })
		}
	}
	return nil
}

func nearestQuotient(x, y num.Rat) num.Rat {
	q, r := x.DivMod(y)
	if r.Add(r).Cmp(y.Abs()) > 0 {
		return q.Add(num.Int(int64(y.Sign())))
	}
	return q
}
