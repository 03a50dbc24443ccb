package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A search puts each solution in turn in the cells of its names and runs what follows. It reports whether that stopped it.
type search func() (stopped bool)

func stop() bool { return true }

// A continuation compiles what follows once more names have values.
type continuation func(*scope) search

// A goal asks that a condition be true, or false.
type goal struct {
	*spec.Expr
	want bool
}

// A problem asks for all values of some open names that meet some goals. Values are generated only from the goals, never
// from a guessed range, so no solution is missed.
type problem struct {
	goals  []goal
	open   []spec.Var
	needed []string // those that need a value even if no goal mentions them
	at     source.Span
	event  *machine.Event // whose parameters they are, if any

	// sampled asks only for some solutions: a name with too many values is given a few.
	sampled bool
}

func (p problem) isOpen(name string) bool {
	return slices.ContainsFunc(p.open, func(v spec.Var) bool { return v.Name == name })
}

func (p problem) closed(e *spec.Expr) bool { return machine.Mention(e, p.isOpen) == nil }

func (p problem) replacing(i int, goals ...goal) problem {
	p.goals = slices.Concat(p.goals[:i], goals, p.goals[i+1:])
	return p
}

// knowing returns the problem that is left once the names that sc adds to outer have values.
func (p problem) knowing(sc, outer *scope) problem {
	for ; sc != outer; sc = sc.outer {
		p.open = slices.DeleteFunc(slices.Clone(p.open), func(v spec.Var) bool { return v.Name == sc.name })
	}
	return p
}

// solve compiles a search that runs next for each solution, perhaps more than once.
func (x *instance) solve(p problem, sc *scope, next continuation) search {
	for i := 0; i < len(p.goals); {
		if parts, ok := x.conjuncts(&p, p.goals[i]); ok {
			p = p.replacing(i, parts...)
		} else {
			i++
		}
	}
	if i := slices.IndexFunc(p.goals, func(g goal) bool { return p.closed(g.Expr) }); i >= 0 {
		test, constant := x.fold(p.goals[i].Expr, sc)
		want := truth(p.goals[i].want)
		if constant && test() != want {
			return func() bool { return false }
		}
		rest := x.solve(p.replacing(i), sc, next)
		if constant {
			return rest
		}
		return func() bool { return test() == want && rest() }
	}
	p.open = slices.DeleteFunc(slices.Clone(p.open), func(v spec.Var) bool {
		return !slices.Contains(p.needed, v.Name) && !slices.ContainsFunc(p.goals, func(g goal) bool {
			return machine.Mention(g.Expr, func(name string) bool { return name == v.Name }) != nil
		})
	})
	if len(p.open) == 0 {
		return next(sc)
	}
	for _, generator := range []func(problem, *scope, continuation) search{
		x.byEquation, x.byMembership, x.byKey, x.byRange, x.byType, x.byRecursion, x.byCases, x.bySubset, x.bySample,
	} {
		if found := generator(p, sc, next); found != nil {
			return found
		}
	}
	p.unbounded()
	return nil
}

func (p problem) unbounded() {
	name := machine.Written(p.open[0].Name)
	if p.event == nil {
		refuse(p.at, `bound it, as in "forall x int :: x in s ==> ..." or "exists x int :: 0 <= x && x < n && ..."`,
			"nothing bounds %s, so an exploration cannot try all its values", name)
	}
	refuse(p.at, `bound it in the explore, as in "limit `+p.event.Title()+`(...) if `+name+` in {...}"`,
		"nothing bounds %s in %s, so an exploration cannot try all its values", name, p.event.Title())
}

// conjuncts splits a goal into goals that must all be met. The names of an exists among them become open.
func (x *instance) conjuncts(p *problem, g goal) ([]goal, bool) {
	switch {
	case g.Op == spec.Not:
		return []goal{{g.Args[0], !g.want}}, true
	case g.Op == spec.And && g.want, g.Op == spec.Or && !g.want:
		return []goal{{g.Args[0], g.want}, {g.Args[1], g.want}}, true
	case g.Op == spec.Implies && !g.want:
		return []goal{{g.Args[0], true}, {g.Args[1], false}}, true
	case p.closed(g.Expr):
	case g.Op == spec.Exists && g.want, g.Op == spec.Forall && !g.want:
		renaming, vars := x.machine.Renaming().Binding(g.Vars)
		p.open = slices.Concat(p.open, vars)
		return []goal{{renaming.Expr(g.Args[0]), g.want}}, true
	}
	return nil, false
}

// cases splits a goal into lists of goals, one of which must be met.
func (x *instance) cases(g goal) [][]goal {
	switch {
	case g.Op == spec.Or && g.want, g.Op == spec.And && !g.want:
		return [][]goal{{{g.Args[0], g.want}}, {{g.Args[1], g.want}}}
	case g.Op == spec.Implies && g.want:
		return [][]goal{{{g.Args[0], false}}, {{g.Args[1], true}}}
	case g.Op == spec.Cond:
		return [][]goal{{{g.Args[0], true}, {g.Args[1], g.want}}, {{g.Args[0], false}, {g.Args[2], g.want}}}
	case g.Op == spec.Eq && g.Args[0].Type.Kind == spec.Bool:
		return [][]goal{{{g.Args[0], true}, {g.Args[1], g.want}}, {{g.Args[0], false}, {g.Args[1], !g.want}}}
	}
	return nil
}

// byCases looks inside a func or pred, or else tries each way to meet a goal.
func (x *instance) byCases(p problem, sc *scope, next continuation) search {
	for i, g := range p.goals {
		if body := x.inline(g.Expr); body != nil {
			return x.solve(p.replacing(i, goal{body, g.want}), sc, next)
		}
	}
	for i, g := range p.goals {
		if cases := x.cases(g); cases != nil {
			first, second := x.solve(p.replacing(i, cases[0]...), sc, next), x.solve(p.replacing(i, cases[1]...), sc, next)
			return func() bool { return first() || second() }
		}
	}
	return nil
}
