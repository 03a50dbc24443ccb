package simplex

import "github.com/iglooverify/iglooverify/internal/solver/prover/num"

// blandAfter is the number of repairs after which Check picks pivots by the rule that cannot cycle.
const blandAfter = 200

// Check moves values until every bound holds, and returns false if none can.
// It also returns true when the steps have run out, so look at those next.
func (t *Tableau) Check() bool {
	for repairs := 0; *t.steps < t.limit; repairs++ {
		id, found := t.firstBroken()
		if !found {
			break
		}
		if !t.repair(id, repairs > blandAfter) {
			return false
		}
	}
	return true
}

func (t *Tableau) firstBroken() (first Var, found bool) {
	kept := t.suspects[:0]
	for _, id := range t.suspects {
		v := &t.vars[id]
		v.suspect = !v.admits(v.value)
		if v.suspect {
			kept = append(kept, id)
			if !found || id < first {
				first, found = id, true
			}
		}
	}
	*t.steps += len(t.suspects) / 2
	t.suspects = kept
	return first, found
}

// blocking returns the bound of an entry that limits the repair of its row's broken side.
func blocking(e Entry, broken Side) Side {
	if e.Coeff.Sign() > 0 {
		return 1 - broken
	}
	return broken
}

func (t *Tableau) repair(id Var, bland bool) bool {
	v := &t.vars[id]
	broken := Lower
	if v.beyond(v.value, Upper) {
		broken = Upper
	}
	gap := v.bounds[broken].Value.Sub(v.value)
	*t.steps += len(v.row)
	best, bestCost := -1, 0
	for i, e := range v.row {
		x := &t.vars[e.Var]
		if x.at(blocking(e, broken)) {
			continue
		}
		if bland {
			best = i
			break
		}
		// Short columns keep the tableau sparse, and unit coefficients keep it integral.
		cost := len(x.column)
		if !e.Coeff.IsUnit() {
			cost += 1 << 20
		} else if !x.admits(x.value.Add(gap.Mul(e.Coeff))) {
			cost += 1 << 10
		}
		if best < 0 || cost <= bestCost {
			best, bestCost = i, cost
		}
	}
	if best < 0 {
		t.conflict = append(t.conflict[:0], v.bounds[broken].Why)
		for _, e := range v.row {
			t.conflict = append(t.conflict, t.vars[e.Var].bounds[blocking(e, broken)].Why)
		}
		return false
	}
	entering, delta := v.row[best].Var, gap.Quo(v.row[best].Coeff)
	free := !bland && delta.IsInt() && t.harmless(entering, delta)
	t.move(entering, delta)
	if !free {
		t.pivot(id, entering)
	}
	return true
}

// harmless reports whether a move breaks no bound that holds now.
func (t *Tableau) harmless(id Var, delta num.Rat) bool {
	v := &t.vars[id]
	if !v.admits(v.value.Add(delta)) {
		return false
	}
	for _, r := range v.column {
		*t.steps++
		x := &t.vars[r]
		if !x.admits(x.value.Add(delta.Mul(x.row.Coeff(id)))) && x.admits(x.value) {
			return false
		}
	}
	return true
}

// Nudge tries to change the value of v by a little, keeping every bound and every integer value.
func (t *Tableau) Nudge(id Var, by int64) bool {
	candidates := t.vars[id].row
	if !t.vars[id].basic {
		candidates = Form{{id, num.One}}
	}
	for i := len(candidates) - 1; i >= 0; i-- {
		x := candidates[i].Var
		for _, delta := range [...]num.Rat{num.Int(by), num.Int(-by)} {
			if t.keepsIntegers(x, delta) && t.harmless(x, delta) {
				t.move(x, delta)
				return true
			}
		}
	}
	return false
}

func (t *Tableau) keepsIntegers(id Var, delta num.Rat) bool {
	for _, r := range t.vars[id].column {
		if x := &t.vars[r]; x.value.IsInt() && !delta.Mul(x.row.Coeff(id)).IsInt() {
			return false
		}
	}
	return true
}
