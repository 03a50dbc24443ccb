package simplex

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

// Coeff returns the coefficient of v in f.
func (f Form) Coeff(v Var) num.Rat {
	if i, ok := f.find(v); ok {
		return f[i].Coeff
	}
	return num.Rat{}
}

func (f Form) find(v Var) (int, bool) {
	lo, hi := 0, len(f)
	for lo < hi {
		if mid := (lo + hi) / 2; f[mid].Var < v {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo, lo < len(f) && f[lo].Var == v
}

// AppendSum appends f + k*g to into.
func AppendSum(into, f Form, k num.Rat, g Form) Form {
	for _, e := range g {
		for ; len(f) > 0 && f[0].Var < e.Var; f = f[1:] {
			into = append(into, f[0])
		}
		c := k.Mul(e.Coeff)
		if len(f) > 0 && f[0].Var == e.Var {
			c, f = c.Add(f[0].Coeff), f[1:]
		}
		if !c.IsZero() {
			into = append(into, Entry{e.Var, c})
		}
	}
	return append(into, f...)
}

// addToRow adds k*g to the row of id and drops the variable gone from it.
func (t *Tableau) addToRow(id Var, k num.Rat, g Form, gone Var) {
	row, sum := t.vars[id].row, t.scratch[:0]
	*t.steps += len(row) / 4
	keep := func(e Entry) {
		if e.Var != gone {
			sum = append(sum, e)
		}
	}
	for _, e := range g {
		for ; len(row) > 0 && row[0].Var < e.Var; row = row[1:] {
			keep(row[0])
		}
		c, x := k.Mul(e.Coeff), &t.vars[e.Var]
		*t.steps += c.Cost()
		if len(row) == 0 || row[0].Var != e.Var {
			x.column = append(x.column, id)
		} else {
			c, row = c.Add(row[0].Coeff), row[1:]
			if c.IsZero() {
				x.leaveColumn(id)
				continue
			}
		}
		sum = append(sum, Entry{e.Var, c})
	}
	for _, e := range row {
		keep(e)
	}
	t.vars[id].row, t.scratch = append(t.vars[id].row[:0], sum...), sum
}

func (v *variable) leaveColumn(row Var) {
	last := len(v.column) - 1
	v.column[slices.Index(v.column, row)] = v.column[last]
	v.column = v.column[:last]
}

// move changes the value of a variable that is not basic.
func (t *Tableau) move(id Var, delta num.Rat) {
	v := &t.vars[id]
	v.value = v.value.Add(delta)
	for _, r := range v.column {
		x := &t.vars[r]
		x.value = x.value.Add(delta.Mul(x.row.Coeff(id)))
		*t.steps += x.value.Cost()
		t.suspect(r)
	}
}

func (t *Tableau) suspect(id Var) {
	if v := &t.vars[id]; !v.suspect && !v.admits(v.value) {
		v.suspect, t.suspects = true, append(t.suspects, id)
	}
}

// pivot makes entering basic in place of leaving.
func (t *Tableau) pivot(leaving, entering Var) {
	out, in := &t.vars[leaving], &t.vars[entering]
	inverse := num.One.Quo(out.row.Coeff(entering))
	factor := inverse.Neg()
	row := in.row[:0]
	for _, e := range out.row {
		if e.Var != entering {
			column := t.vars[e.Var].column
			column[slices.Index(column, leaving)] = entering
			row = append(row, Entry{e.Var, e.Coeff.Mul(factor)})
		}
	}
	*t.steps += len(row) * factor.Cost()
	at, _ := row.find(leaving)
	in.row, in.basic = slices.Insert(row, at, Entry{leaving, inverse}), true
	out.row, out.basic, out.column = out.row[:0], false, append(out.column[:0], entering)
	for _, r := range in.column {
		if r != leaving {
			t.addToRow(r, t.vars[r].row.Coeff(entering), in.row, entering)
		}
	}
	in.column = in.column[:0]
	t.suspect(entering)
}
