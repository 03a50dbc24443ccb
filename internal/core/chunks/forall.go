package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// consumeForall consumes the body for arbitrary values of the variables. Afterwards the world keeps only the chunks that
// every way of doing so left untouched.
func (e *Engine) consumeForall(m Match, a *spec.Expr, folds int) []Match {
	rejectAccess(a)
	b, vars, anyValues := e.b, e.l.Vars(a.Vars), e.l.Unknowns(a.Vars)
	generalize := map[*term.Term]*term.Term{}
	for i, v := range vars {
		generalize[anyValues[i]] = v
	}
	inner := m
	inner.world.alive, inner.world.choices = b.True, nil
	inner.world.every, inner.world.spent = slices.Concat(m.world.every, anyValues), nil
	inner.Env = m.Env.BindAll(a.Vars, anyValues)
	ways := Worlds(e.consumeAll([]Match{inner}, a.Args[0], folds))
	for i, w := range ways {
		for _, picks := range w.spent {
			ways[i] = e.require(ways[i], e.servesOneValue(w, picks))
		}
	}
	holds := b.Forall(vars, b.Implies(e.l.InRange(a.Vars, vars), b.Subst(e.Alive(ways), generalize)))
	m.world.chunks = slices.DeleteFunc(slices.Clone(m.world.chunks), func(c chunk) bool {
		return slices.ContainsFunc(ways, func(w World) bool { return !slices.ContainsFunc(w.chunks, c.is) })
	})
	return e.given(m, holds)
}

// spend notes that a chunk was taken for the values of a forall.
func (w World) spend(picks []*term.Term) World {
	if len(w.every) > 0 {
		w.spent = append(slices.Clip(w.spent), picks)
	}
	return w
}

// servesOneValue says that no two values of a forall take the same chunk. Otherwise the single permission Send(t, 0, ?u)
// would pay for "forall i int :: Send(t, 0, ?u)", and so turn into infinitely many.
func (e *Engine) servesOneValue(w World, picks []*term.Term) *term.Term {
	b := e.b
	if !slices.ContainsFunc(w.every, func(v *term.Term) bool { return !slices.Contains(picks, v) }) {
		return b.True
	}
	var vars, samePicks, sameValues []*term.Term
	one, other := map[*term.Term]*term.Term{}, map[*term.Term]*term.Term{}
	for _, v := range slices.Concat(w.every, w.choices) {
		one[v], other[v] = b.Var("one", v.Sort), b.Var("other", v.Sort)
		vars = append(vars, one[v], other[v])
	}
	for _, pick := range picks {
		samePicks = append(samePicks, b.Eq(b.Subst(pick, one), b.Subst(pick, other)))
	}
	for _, v := range w.every {
		sameValues = append(sameValues, b.Eq(one[v], other[v]))
	}
	both := b.And(b.Subst(w.alive, one), b.Subst(w.alive, other), b.And(samePicks...))
	return b.Forall(vars, b.Implies(both, b.And(sameValues...)))
}

func (c chunk) is(other chunk) bool {
	return c.form == other.form && c.when == other.when && slices.Equal(c.args, other.args)
}
