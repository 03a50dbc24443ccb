package infer

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A quorum is a condition on one set and the parameters, such as being a majority. Its term has that set as its hole.
type quorum struct {
	term
	members *sort
}

// A quantified predicate says that some value meets all its operands, or that each member of some quorum meets one of them.
// So a clause needs no quantifier but its outermost.
type quantified struct {
	quorum   *quorum // may be nil
	bound    *sort
	operands []operand
}

// An operand is a literal. Its arguments are holes of the quantified predicate, or boundValue.
type operand = literal

const boundValue = -1

// quantify adds the quantified predicates.
func (v *vocabulary) quantify() {
	v.findQuorums()
	plain := slices.Clone(v.predicates)
	for _, s := range v.quantified {
		var operands []operand
		for _, p := range plain {
			for hole := range p.sorts {
				if usual := p.cost == plainCost || p.Op == spec.In && p.cost < oddCost; usual && p.sorts[hole] == s && !p.mirrored {
					args := make([]int, len(p.sorts))
					args[hole] = boundValue
					operands = append(operands, operand{p, args, true}, operand{p, args, false})
				}
			}
		}
		for i, a := range operands {
			for _, q := range v.quorums {
				if q.members == s && v.readsState(a.Expr) {
					v.addQuantified(q, s, a)
					for _, b := range operands[i+1:] {
						if b.predicate != a.predicate && v.readsState(b.Expr) {
							v.addQuantified(q, s, a, b)
						}
					}
				}
			}
			if a.Op != spec.In || !a.positive || !v.readsState(a.Expr) { // else a value outside the domain could be the witness
				continue
			}
			v.addQuantified(nil, s, a)
			for _, b := range operands {
				if b.predicate != a.predicate && b.positive && b.Op != spec.Less {
					v.addQuantified(nil, s, a, b)
				}
			}
		}
	}
}

// addQuantified gives the operands holes. The second shares those of the first where their sorts allow it.
func (v *vocabulary) addQuantified(q *quorum, s *sort, operands ...operand) {
	var holes []spec.Var
	var body *spec.Expr
	bound, join := v.hole(s), spec.And
	if q != nil {
		join = spec.Or
	}
	for i := range operands {
		o := &operands[i]
		args, values := slices.Clone(o.args), make([]*spec.Expr, len(o.args))
		for j, arg := range args {
			values[j] = bound.Expr
			if arg == boundValue {
				continue
			}
			args[j] = len(holes)
			for k, other := range v.holeSorts(holes) {
				if other == o.sorts[j] && !slices.Contains(args[:j], k) {
					args[j] = k
					break
				}
			}
			if args[j] == len(holes) {
				holes = append(holes, v.hole(o.sorts[j]).holes[0])
			}
			values[j] = machine.Reads(holes)[args[j]]
		}
		o.args = args
		if e := signed(v.fill(o.term, values), o.positive); i == 0 {
			body = e
		} else {
			body = node(join, boolType, body, e)
		}
	}
	if len(holes)+len(operands) > maxHoles {
		return
	}
	e, cost := binding(spec.Exists, bound.holes, body), plainCost+2*len(operands)-1
	if q != nil {
		all := binding(spec.Forall, bound.holes, node(spec.Implies, boolType, node(spec.In, boolType, bound.Expr, machine.Reads(q.holes)[0]), body))
		e, cost = binding(spec.Exists, q.holes, node(spec.And, boolType, q.Expr, all)), plainCost+len(operands)
	}
	if p := v.add(term{Expr: e, holes: holes}, cost); p.Expr == e {
		p.over = &quantified{q, s, operands}
	}
}

func binding(op spec.Op, vars []spec.Var, body *spec.Expr) *spec.Expr {
	if len(vars) == 0 {
		return body
	}
	return &spec.Expr{Op: op, Type: boolType, Vars: vars, Args: []*spec.Expr{body}}
}

// findQuorums looks for what guards ask of a set that they choose, and for what they ask of the size of one that they read.
func (v *vocabulary) findQuorums() {
	for _, e := range v.quantifier {
		if e.Op == spec.Exists {
			e = e.Args[0]
		}
		conjuncts := logic.Conjuncts(e)
		e.Walk(func(set *spec.Expr) {
			if set.Op != spec.Bound || set.Type.Kind != spec.Set || !strings.Contains(set.Name, "#") {
				return
			}
			var condition *spec.Expr
			for _, c := range conjuncts {
				if c.HasFree(set.Name) && v.onlyOf(c, set.Name) {
					condition = machine.Connect(spec.And, condition, c)
				}
			}
			v.addQuorum(condition, set)
		})
	}
	for _, e := range v.conditions {
		if e.Op != spec.Less && e.Op != spec.LessEq {
			continue
		}
		e.Args[1].Walk(func(size *spec.Expr) {
			if size.Op == spec.Len && size.Args[0].Type.Kind == spec.Set && v.readsState(size.Args[0]) {
				_, vars := v.Renaming().Binding([]spec.Var{{Name: "q", Type: size.Args[0].Type}})
				v.ofName[vars[0].Name] = v.of(size.Args[0])
				set := machine.Reads(vars)[0]
				if condition := replace(e, size.Args[0], set); v.onlyOf(condition, set.Name) {
					v.addQuorum(v.withinParameter(condition, set), set)
				}
			}
		})
	}
}

// withinParameter adds that a set lies in the first parameter which is a set of its sort.
func (v *vocabulary) withinParameter(condition, set *spec.Expr) *spec.Expr {
	members := v.elem(v.of(set))
	for _, all := range machine.Reads(v.System.Params) {
		if all.Type.Kind == spec.Set && v.elem(v.of(all)) == members {
			n := v.hole(members)
			within := node(spec.Implies, boolType, node(spec.In, boolType, n.Expr, set), node(spec.In, boolType, n.Expr, all))
			return node(spec.And, boolType, binding(spec.Forall, n.holes, within), condition)
		}
	}
	return nil
}

func (v *vocabulary) addQuorum(condition, set *spec.Expr) {
	if condition == nil {
		return
	}
	q := &quorum{term{Expr: condition, holes: []spec.Var{{Name: set.Name, Type: set.Type}}}, v.elem(v.of(set))}
	known := slices.ContainsFunc(v.quorums, func(other *quorum) bool { return v.fingerprint(other.Expr) == v.fingerprint(q.Expr) })
	if !known && q.members.quantified {
		v.quorums = append(v.quorums, q)
	}
}

// onlyOf reports whether a condition reads nothing but one name and the parameters.
func (v *vocabulary) onlyOf(e *spec.Expr, name string) bool {
	return !v.readsState(e) && machine.Mention(e, func(other string) bool { return other != name && strings.Contains(other, "#") && e.HasFree(other) }) == nil
}

func replace(e, old, with *spec.Expr) *spec.Expr {
	if e == old {
		return with
	}
	result := *e
	result.Args = slices.Clone(e.Args)
	for i, arg := range e.Args {
		result.Args[i] = replace(arg, old, with)
	}
	return &result
}
