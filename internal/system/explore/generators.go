package explore

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Each generator gives values to some open names and solves the rest, or returns nil if it does not apply.

// A matcher takes a value apart into cells, and reports whether it may be the pattern's.
type matcher func(value) bool

// binds reports whether matching the pattern e gives an open name its value.
func (x *instance) binds(p problem, e *spec.Expr) bool {
	switch {
	case e.Op == spec.Bound:
		return p.isOpen(e.Name)
	case e.Op == spec.Make, e.Op == spec.Literal && e.Type.Kind == spec.Struct, x.decodes(e):
		return slices.ContainsFunc(e.Args, func(arg *spec.Expr) bool { return x.binds(p, arg) })
	}
	body := x.inline(e)
	return body != nil && !p.closed(e) && x.binds(p, body)
}

// match compiles a pattern, and adds its names to sc. It clears exact if the matcher passes over a part.
func (x *instance) match(p problem, e *spec.Expr, outer *scope, sc **scope, exact *bool) matcher {
	switch left := p.knowing(*sc, outer); {
	case left.closed(e):
		expected := x.compile(e, *sc)
		return func(v value) bool { return v == expected() }
	case !x.binds(left, e):
		*exact = false
		return func(value) bool { return true }
	case e.Op == spec.Bound:
		*sc = x.declare(*sc, e.Name)
		cell := (*sc).cell
		return func(v value) bool { *cell = v; return true }
	case x.decodes(e):
		text := x.match(p, e.Args[0], outer, sc, exact)
		return func(v value) bool { return text(x.encode(e, v)) }
	case e.Op == spec.Call || e.Op == spec.Instance:
		return x.match(p, x.inline(e), outer, sc, exact)
	}
	var parts []matcher
	if e.Op == spec.Make {
		parts = append(parts, func(v value) bool { return v == value(e.Index) })
	}
	for _, arg := range e.Args {
		parts = append(parts, x.match(p, arg, outer, sc, exact))
	}
	return func(record value) bool {
		for i, part := range parts {
			if !part(x.at(record, i)) {
				return false
			}
		}
		return true
	}
}

// matching returns a search for the rest of p that is given a value of the pattern. An exact match meets the goal met, if that is not -1.
func (x *instance) matching(p problem, pattern *spec.Expr, met int, sc *scope, next continuation) func(value) bool {
	inner, exact := sc, true
	matches := x.match(p, pattern, sc, &inner, &exact)
	p = p.knowing(inner, sc)
	if exact && met >= 0 {
		p = p.replacing(met)
	}
	rest := x.solve(p, inner, next)
	return func(v value) bool { return matches(v) && rest() }
}

// each tries the elements of a collection, or the keys of a dict.
func (x *instance) each(collection code, t *spec.Type, try func(value) bool) search {
	width := 1 + int(truth(t.Kind == spec.Dict))
	return func() bool {
		list := x.list(collection())
		x.spend(len(list))
		for i := 0; i < len(list); i += width {
			if try(list[i]) {
				return true
			}
		}
		return false
	}
}

func (x *instance) byEquation(p problem, sc *scope, next continuation) search {
	for i, g := range p.goals {
		for side := 0; side < 2 && g.Op == spec.Eq && g.want; side++ {
			if p.closed(g.Args[1-side]) && x.binds(p, g.Args[side]) {
				known, try := x.compile(g.Args[1-side], sc), x.matching(p, g.Args[side], i, sc, next)
				return func() bool { return try(known()) }
			}
		}
	}
	return nil
}

func (x *instance) byMembership(p problem, sc *scope, next continuation) search {
	for i, g := range p.goals {
		if g.Op == spec.In && g.want && p.closed(g.Args[1]) && x.binds(p, g.Args[0]) {
			return x.each(x.compile(g.Args[1], sc), g.Args[1].Type, x.matching(p, g.Args[0], i, sc, next))
		}
	}
	return nil
}

// byKey uses that d[k] is zero unless k is a key of d.
func (x *instance) byKey(p problem, sc *scope, next continuation) search {
	for _, g := range p.goals {
		for e := p.nonzero(g); e != nil && slices.Contains([]spec.Op{spec.Index, spec.Field, spec.Len, spec.Keys}, e.Op); e = e.Args[0] {
			if dict := e.Args[0]; e.Op == spec.Index && dict.Type.Kind == spec.Dict && p.closed(dict) && x.binds(p, e.Args[1]) {
				keys := &spec.Expr{Op: spec.Keys, Type: &spec.Type{Kind: spec.Set, Elem: dict.Type.Key}, Args: e.Args[:1]}
				return x.each(x.compile(keys, sc), keys.Type, x.matching(p, e.Args[1], -1, sc, next))
			}
		}
	}
	return nil
}

// nonzero returns an expression that cannot be zero where the goal is met, or nil.
func (p problem) nonzero(g goal) *spec.Expr {
	if low, high, strict := order(g); low != nil {
		if p.atLeastZero(low) && (strict || low.Op == spec.IntLit && low.Name != "0") {
			return high
		}
		return nil
	}
	switch {
	case g.Op == spec.In && g.want:
		return g.Args[1]
	case g.Op == spec.Is && g.want == (g.Index != 0):
		return g.Args[0]
	case g.Op == spec.Eq:
		for side, other := range g.Args {
			isZero := other.Op == spec.Zero || other.Op == spec.IntLit && other.Name == "0" || other.Op == spec.StringLit && other.Name == ""
			isOther := other.Op == spec.Make && other.Index != 0 || !isZero && (other.Op == spec.IntLit || other.Op == spec.StringLit)
			if g.want && isOther || !g.want && isZero {
				return g.Args[1-side]
			}
		}
	case g.want:
		return g.Expr
	}
	return nil
}

func (p problem) atLeastZero(e *spec.Expr) bool {
	natural := func(e *spec.Expr) bool {
		return e.Op == spec.Len || e.Op == spec.IntLit && !strings.HasPrefix(e.Name, "-")
	}
	return natural(e) || e.Op == spec.Bound && slices.ContainsFunc(p.goals, func(g goal) bool {
		low, high, _ := order(g)
		return low != nil && natural(low) && high.Op == spec.Bound && high.Name == e.Name
	})
}

// order returns the integers that a goal puts in order, or nil.
func order(g goal) (low, high *spec.Expr, strict bool) {
	switch {
	case g.Op != spec.Less && g.Op != spec.LessEq, g.Args[0].Type.Kind != spec.Int:
		return nil, nil, false
	case g.want:
		return g.Args[0], g.Args[1], g.Op == spec.Less
	}
	return g.Args[1], g.Args[0], g.Op == spec.LessEq
}

// boundHops is how many open names may stand between a name and its bound.
const boundHops = 3

// bound returns a closed expression that v is not above, or not below, perhaps by way of other open names.
func (p problem) bound(v string, above bool, hops int) *spec.Expr {
	for _, g := range p.goals {
		near, far, _ := order(g)
		if !above {
			near, far = far, near
		}
		switch {
		case near == nil || near.Op != spec.Bound || near.Name != v:
		case p.closed(far):
			return far
		case far.Op == spec.Bound && hops > 0:
			if e := p.bound(far.Name, above, hops-1); e != nil {
				return e
			}
		}
	}
	return nil
}

func (x *instance) byRange(p problem, sc *scope, next continuation) search {
	for _, v := range machine.Reads(p.open) {
		low, high := p.bound(v.Name, false, boundHops), p.bound(v.Name, true, boundHops)
		if low == nil || high == nil {
			continue
		}
		first, last, try := x.compile(low, sc), x.compile(high, sc), x.matching(p, v, -1, sc, next)
		return func() bool {
			n, end := first(), last()
			if size := x.arithmetic(high, spec.Sub, end, n); p.sampled && x.compare(size, sampledRange) > 0 {
				if try(end) {
					return true
				}
				end = x.arithmetic(high, spec.Add, n, sampledRange)
			} else if x.compare(size, maxRange) > 0 {
				refuse(p.at, "give it a smaller range", "%s has %s values to try, which is past the limit of %d", v.Text, x.big(size), maxRange)
			}
			for ; x.compare(n, end) <= 0; n = x.arithmetic(high, spec.Add, n, 1) {
				x.spend(1)
				if try(n) {
					return true
				}
			}
			return false
		}
	}
	return nil
}

func (x *instance) byType(p problem, sc *scope, next continuation) search {
	for _, v := range machine.Reads(p.open) {
		if values := x.valuesOf(v.Type, 0); values != nil {
			all := x.intern(values)
			return x.each(func() value { return all }, &spec.Type{Kind: spec.Seq}, x.matching(p, v, -1, sc, next))
		}
	}
	return nil
}

// valuesOf lists the values of a type, or returns nil if they are many.
func (x *instance) valuesOf(t *spec.Type, depth int) (values []value) {
	const few, deep = 4096, 8
	records := func(start []value, fields []spec.Var) bool {
		lists := [][]value{start}
		for _, field := range fields {
			var longer [][]value
			choices := x.valuesOf(field.Type, depth+1)
			for i := 0; i < len(lists)*len(choices) && i <= few; i++ {
				longer = append(longer, append(slices.Clip(lists[i/len(choices)]), choices[i%len(choices)]))
			}
			lists = longer
			if len(lists) == 0 || len(lists) > few {
				return false
			}
		}
		for _, list := range lists {
			x.stack = append(x.stack, list...)
			values = append(values, x.popRecord(len(x.stack)-len(list)))
		}
		return true
	}
	switch {
	case depth > deep:
	case t.Kind == spec.Bool:
		return []value{0, 1}
	case t.Kind == spec.Struct && records(nil, t.Fields):
		return values
	case t.Kind == spec.Sum || t.Kind == spec.Option:
		for i, variant := range x.variants(t) {
			if !records([]value{value(i)}, variant.Fields) {
				return nil
			}
		}
		return values
	}
	return nil
}

// maxSubsetsOf is the size of the largest set whose subsets are tried.
const maxSubsetsOf = 20

// superset returns a set that is closed, and of which the goal makes an open name a subset: by q <= s, by q - s == {},
// or by "forall n :: n in q ==> n in s && ...".
func (p problem) superset(g goal) (name, set *spec.Expr) {
	switch {
	case !g.want:
		return nil, nil
	case g.Op == spec.Eq && g.Args[0].Op == spec.Sub && g.Args[1].Op == spec.Zero:
		name, set = g.Args[0].Args[0], g.Args[0].Args[1]
	case g.Op == spec.Forall && len(g.Vars) == 1 && g.Args[0].Op == spec.Implies:
		bound := g.Vars[0].Name
		holdsIt := func(e *spec.Expr) bool {
			return e.Op == spec.In && e.Args[0].Op == spec.Bound && e.Args[0].Name == bound && !e.Args[1].HasFree(bound)
		}
		for _, conjunct := range logic.Conjuncts(g.Args[0].Args[1]) {
			if condition := g.Args[0].Args[0]; holdsIt(condition) && holdsIt(conjunct) && p.closed(conjunct) {
				name, set = condition.Args[1], conjunct.Args[1]
			}
		}
	}
	if name == nil || name.Op != spec.Bound || !p.isOpen(name.Name) || name.Type.Kind != spec.Set || set.Type.Kind != spec.Set || !p.closed(set) {
		return nil, nil
	}
	return name, set
}

func (x *instance) bySubset(p problem, sc *scope, next continuation) search {
	for _, g := range p.goals {
		name, set := p.superset(g)
		if name == nil {
			continue
		}
		all, try := x.compile(set, sc), x.matching(p, name, -1, sc, next)
		return func() bool {
			members := x.list(all())
			if len(members) > maxSubsetsOf {
				refuse(p.at, "explore a smaller set", "%s is a subset of %d values, which is past the limit of %d", name.Text, len(members), maxSubsetsOf)
			}
			for chosen := range 1 << len(members) {
				mark := len(x.stack)
				for i, member := range members {
					if chosen>>i&1 != 0 {
						x.stack = append(x.stack, member)
					}
				}
				x.spend(1)
				if try(x.pop(mark)) {
					return true
				}
			}
			return false
		}
	}
	return nil
}

// byRecursion asks a recursive func for all values of one argument that make it true.
func (x *instance) byRecursion(p problem, sc *scope, next continuation) search {
	for i, g := range p.goals {
		if g.Op != spec.Call || !g.want || !x.declaration(g.Expr).Recursive {
			continue
		}
		j := slices.IndexFunc(g.Args, func(arg *spec.Expr) bool { return !p.closed(arg) })
		others := slices.Delete(slices.Clone(g.Args), j, j+1)
		if x.binds(p, g.Args[j]) && !slices.ContainsFunc(others, func(arg *spec.Expr) bool { return !p.closed(arg) }) {
			solutions := x.invoke(x.function(g.Expr, j+1), x.compileAll(others, sc))
			return x.each(solutions, &spec.Type{Kind: spec.Set}, x.matching(p, g.Args[j], i, sc, next))
		}
	}
	return nil
}
