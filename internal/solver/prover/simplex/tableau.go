// Package simplex finds values for integer variables under linear bounds.
//
// It is the general simplex of Dutertre and de Moura: each linear form has a
// variable, only bounds are asserted and retracted, and a conflict is a set of
// bounds. Check solves the rational relaxation, and Branch says where to split
// when that solution is not integral.
package simplex

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A Var is an unknown, or stands for a linear form of unknowns.
type Var int32

// An Entry is one summand of a Form.
type Entry struct {
	Var   Var
	Coeff num.Rat
}

// A Form is a sum, in order of variable, with no zero coefficient.
type Form []Entry

// A Reason is the client's note on why a bound holds. The zero Reason is an axiom.
type Reason struct{ A, B int32 }

// A Side says which end of an interval is meant.
type Side uint8

// The sides.
const (
	Lower Side = iota
	Upper
)

// sign is the direction in which a value breaks a bound of this side.
func (s Side) sign() int { return 2*int(s) - 1 }

// A Bound is an inclusive integer limit.
type Bound struct {
	Value num.Rat
	Why   Reason
	Set   bool
}

type variable struct {
	value      num.Rat // always an integer within the bounds, unless basic
	bounds     [2]Bound
	definition Form  // nil for an unknown
	row        Form  // if basic, what it equals in terms of variables that are not
	column     []Var // if not basic, the variables whose rows hold it
	basic      bool
	suspect    bool
	sameHash   Var // 1 + the previous form with this hash
}

type change struct {
	v    Var
	side Side
	old  Bound
}

// A Tableau holds variables, their bounds and their present values. Each basic variable equals its row, and every other
// one is within its bounds. So only basic variables can be out of bounds, and Check repairs those by pivoting.
type Tableau struct {
	vars     []variable
	forms    map[uint64]Var // 1 + the last form with that hash
	suspects []Var          // basic variables that may be out of bounds
	trail    []change
	conflict []Reason
	scratch  Form
	steps    *int
	limit    int
	branches int
}

// Reset empties the tableau but keeps its memory. Work is added to *steps, and stops at limit.
func (t *Tableau) Reset(steps *int, limit int) {
	if t.forms == nil {
		t.forms = map[uint64]Var{}
	}
	clear(t.forms)
	t.vars, t.suspects, t.trail = t.vars[:0], t.suspects[:0], t.trail[:0]
	t.steps, t.limit, t.branches = steps, limit, 0
}

// NewVar returns a new unknown, whose value is 0.
func (t *Tableau) NewVar() Var {
	n := len(t.vars)
	t.vars = slices.Grow(t.vars, 1)[:n+1]
	v := &t.vars[n]
	*v = variable{row: v.row[:0], column: v.column[:0], definition: v.definition[:0]}
	return Var(n)
}

// Define returns the variable that stands for f, a form of unknowns with integer coefficients.
func (t *Tableau) Define(f Form) Var {
	if len(f) == 1 && f[0].Coeff == num.One {
		return f[0].Var
	}
	var h uint64
	for _, e := range f {
		h = mix.Hash(h, uint64(e.Var)<<20^e.Coeff.Hash())
	}
	*t.steps += len(f)
	for v := t.forms[h]; v != 0; v = t.vars[v-1].sameHash {
		if slices.EqualFunc(t.vars[v-1].definition, f, func(a, b Entry) bool { return a.Var == b.Var && a.Coeff.Equal(b.Coeff) }) {
			return v - 1
		}
	}
	id := t.NewVar()
	v := &t.vars[id]
	v.definition, v.basic, v.value = append(v.definition, f...), true, t.Evaluate(f)
	v.sameHash, t.forms[h] = t.forms[h], id+1
	for _, e := range f {
		if x := &t.vars[e.Var]; !x.basic {
			v.row, x.column = append(v.row, e), append(x.column, id)
		}
	}
	for _, e := range f {
		if x := &t.vars[e.Var]; x.basic {
			t.addToRow(id, e.Coeff, x.row, -1)
		}
	}
	return id
}

// Value returns the present value of v.
func (t *Tableau) Value(v Var) num.Rat { return t.vars[v].value }

// Evaluate returns the present value of f.
func (t *Tableau) Evaluate(f Form) num.Rat {
	var sum num.Rat
	for _, e := range f {
		sum = sum.Add(e.Coeff.Mul(t.vars[e.Var].value))
	}
	return sum
}

// Bound returns one of the bounds that v had at a mark.
func (t *Tableau) Bound(v Var, side Side, mark int) Bound {
	*t.steps += (len(t.trail) - mark) / 8
	for _, c := range t.trail[mark:] {
		if c.v == v && c.side == side {
			return c.old
		}
	}
	return t.vars[v].bounds[side]
}

// Conflict returns the reasons of the bounds that made Assert or Check fail.
func (t *Tableau) Conflict() []Reason { return t.conflict }

// beyond reports whether x breaks the bound of v on that side.
func (v *variable) beyond(x num.Rat, side Side) bool {
	return v.bounds[side].Set && x.Cmp(v.bounds[side].Value) == side.sign()
}

func (v *variable) admits(x num.Rat) bool { return !v.beyond(x, Lower) && !v.beyond(x, Upper) }

func (v *variable) at(side Side) bool {
	return v.bounds[side].Set && v.value.Equal(v.bounds[side].Value)
}

// Assert bounds v by the integer k. It reports whether that is news, and whether it is consistent.
func (t *Tableau) Assert(id Var, side Side, k num.Rat, why Reason) (tighter, ok bool) {
	v := &t.vars[id]
	old := v.bounds[side]
	if old.Set && old.Value.Cmp(k) != side.sign() {
		return false, true
	}
	if v.beyond(k, 1-side) {
		t.conflict = append(t.conflict[:0], why, v.bounds[1-side].Why)
		return true, false
	}
	t.trail = append(t.trail, change{id, side, old})
	v.bounds[side] = Bound{k, why, true}
	switch {
	case !v.beyond(v.value, side):
	case v.basic:
		t.suspect(id)
	default:
		t.move(id, k.Sub(v.value))
	}
	return true, true
}

// Mark returns a point to Undo to.
func (t *Tableau) Mark() int { return len(t.trail) }

// Undo retracts the bounds asserted since the mark.
func (t *Tableau) Undo(mark int) {
	for _, c := range slices.Backward(t.trail[mark:]) {
		t.vars[c.v].bounds[c.side] = c.old
	}
	t.trail = t.trail[:mark]
}
