package infer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A literal is a predicate or its negation, with the numbers of variables in its holes.
type literal struct {
	*predicate
	args     []int
	positive bool
}

// A clause says that no values of its variables meet all its literals.
type clause struct {
	sorts  []*sort     // of the variables
	stages [][]literal // by how many variables they need
	cost   int

	// The counterexamples whose first states it rules out, and those whose second states break it.
	before, after []column
	evaluated     int
}

func (p *predicate) symmetric() bool { return p.Op == spec.Eq }

// generalise returns the clause that forbids some atoms to be as they are in a row, and the values that its variables stand for.
func (l *learner) generalise(atoms []int, row bitset) (c *clause, origins []int) {
	// Few states meet a positive literal, so those come first and end most searches early.
	atoms = slices.Clone(atoms)
	rank := func(index int) int {
		if row.has(index) && l.atoms[index].Op == spec.In {
			return index - len(l.atoms)
		}
		return index
	}
	slices.SortFunc(atoms, func(a, b int) int { return rank(a) - rank(b) })
	c = &clause{stages: [][]literal{nil}}
	for _, index := range atoms {
		a, stage := l.atoms[index], 0
		lit := literal{predicate: a.predicate, positive: row.has(index)}
		for i, s := range a.sorts {
			origin := s.first + int(a.places[i])
			if !slices.Contains(origins, origin) {
				origins, c.sorts, c.stages, c.cost = append(origins, origin), append(c.sorts, s), append(c.stages, nil), c.cost+variableCost
			}
			lit.args = append(lit.args, slices.Index(origins, origin))
			stage = max(stage, lit.args[i]+1)
		}
		c.stages[stage], c.cost = append(c.stages[stage], lit), c.cost+a.cost
	}
	return c, origins
}

func (c *clause) deniesQuorum() bool {
	return slices.ContainsFunc(slices.Concat(c.stages...), func(lit literal) bool { return lit.positive && lit.over != nil })
}

// key is the same for clauses that differ only in the order of their literals and variables, and for few others.
func (c *clause) key() string {
	uses := make([][]string, len(c.sorts)+1)
	for _, lit := range slices.Concat(c.stages...) {
		uses[0] = append(uses[0], fmt.Sprint(lit.number, lit.positive))
		for i, arg := range lit.args {
			if lit.mirrored && lit.symmetric() {
				i %= len(lit.args) / 2
			}
			uses[arg+1] = append(uses[arg+1], fmt.Sprint(lit.number, lit.positive, i))
		}
	}
	var parts []string
	for _, list := range uses {
		slices.Sort(list)
		parts = append(parts, strings.Join(list, ","))
	}
	slices.Sort(parts)
	return strings.Join(parts, ";")
}

// violations visits values of the variables with the states in which they break a clause, until visit returns false.
func (l *learner) violations(c *clause, b *block, visit func(places []int, states *column) bool) {
	places, left := make([]int, len(c.sorts)), make([]column, len(c.sorts)+1)
	var try func(stage int) bool
	try = func(stage int) bool {
		states := &left[stage]
		for _, lit := range c.stages[stage] {
			index := 0
			for i, arg := range lit.args {
				index = index*len(lit.sorts[i].domain) + places[arg]
			}
			l.spent += 2
			if !states.meet(&l.columns(b, lit.predicate)[index], lit.positive) {
				return true
			}
		}
		if stage == len(places) {
			return visit(places, states)
		}
		for places[stage] = range c.sorts[stage].domain {
			left[stage+1] = *states
			if !try(stage + 1) {
				return false
			}
		}
		return true
	}
	left[0] = b.all
	try(0)
}

// broken returns the states of a block that break one of the clauses.
func (l *learner) broken(b *block, clauses ...*clause) (all column) {
	for _, c := range clauses {
		l.violations(c, b, func(_ []int, states *column) bool {
			all.join(states)
			return true
		})
	}
	return all
}

func signed(e *spec.Expr, positive bool) *spec.Expr {
	switch {
	case positive:
		return e
	case e.Op == spec.Less:
		return node(spec.LessEq, boolType, e.Args[1], e.Args[0])
	case e.Op == spec.LessEq:
		return node(spec.Less, boolType, e.Args[1], e.Args[0])
	}
	return node(spec.Not, boolType, e)
}

// expression writes a clause as an implication. A variable that it equates with a term is replaced by that.
func (l *learner) expression(c *clause) *spec.Expr {
	var vars []spec.Var
	for _, s := range c.sorts {
		vars = append(vars, l.hole(s).holes[0])
	}
	var conditions, conclusions []*spec.Expr
	for _, lit := range slices.Concat(c.stages...) {
		var values []*spec.Expr
		for _, arg := range lit.args {
			values = append(values, machine.Reads(vars)[arg])
		}
		if e := l.fill(lit.term, values); lit.positive {
			conditions = append(conditions, e)
		} else if e.Op == spec.Less && !l.readsState(e) {
			conditions = append(conditions, signed(e, false))
		} else {
			conclusions = append(conclusions, e)
		}
	}
	for i := 0; i < len(conditions) && len(conditions)+len(conclusions) > 1; i++ {
		e := conditions[i]
		for side := 0; side < 2 && e.Op == spec.Eq; side++ {
			name, other := e.Args[side].Name, e.Args[1-side]
			at := slices.IndexFunc(vars, func(v spec.Var) bool { return v.Name == name })
			if e.Args[side].Op != spec.Bound || at < 0 || other.HasFree(name) {
				continue
			}
			vars, conditions, i = slices.Delete(vars, at, at+1), slices.Delete(conditions, i, i+1), -1
			for _, list := range [][]*spec.Expr{conditions, conclusions} {
				for j := range list {
					list[j] = l.Renaming().With([]string{name}, []*spec.Expr{other}).Expr(list[j])
				}
			}
			break
		}
	}
	if last := len(conditions) - 1; len(conclusions) == 0 {
		conditions, conclusions = conditions[:last], []*spec.Expr{signed(conditions[last], false)}
	}
	var condition *spec.Expr
	for _, e := range conditions {
		condition = machine.Connect(spec.And, condition, e)
	}
	conclusion := conclusions[0]
	for _, e := range conclusions[1:] {
		conclusion = node(spec.Or, boolType, conclusion, e)
	}
	return binding(spec.Forall, vars, machine.Connect(spec.Implies, condition, conclusion))
}
