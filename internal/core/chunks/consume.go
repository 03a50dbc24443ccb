package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Conjunct is one part of an assertion, with the condition that it and all before it hold.
type Conjunct struct {
	Expr  *spec.Expr
	Holds *term.Term
}

// foldDepth bounds how many predicates are folded inside each other to match one instance.
const foldDepth = 3

// Consume takes assertions out of each match, in every way that fits.
func (e *Engine) Consume(matches []Match, assertions []*spec.Expr) ([]Match, []Conjunct) {
	var conjuncts []Conjunct
	matches = slices.Clone(matches)
	for i := range matches {
		matches[i].consumed = true
	}
	for _, part := range logic.Conjuncts(assertions...) {
		if alone := len(matches) == 1 && len(matches[0].world.choices) == 0; alone && !part.Spatial {
			conjuncts = append(conjuncts, Conjunct{part, e.l.Eval(part, matches[0].Env)})
			continue
		}
		matches = e.consumeAll(matches, part, foldDepth)
		conjuncts = append(conjuncts, Conjunct{part, e.Alive(Worlds(matches))})
	}
	return matches, conjuncts
}

func (e *Engine) consumeAll(matches []Match, a *spec.Expr, folds int) []Match {
	var next []Match
	for _, match := range matches {
		next = append(next, e.consume(match, a, folds)...)
	}
	return slices.DeleteFunc(next, func(m Match) bool { return m.world.alive == e.b.False })
}

func (e *Engine) given(m Match, cond *term.Term) []Match {
	m.world = e.require(m.world, cond)
	if m.world.alive == e.b.False {
		return nil
	}
	return []Match{m}
}

func (e *Engine) consume(m Match, a *spec.Expr, folds int) []Match {
	if !a.Spatial {
		return e.given(m, e.l.Eval(a, m.Env))
	}
	switch a.Op {
	case spec.And:
		matches := []Match{m}
		for _, part := range a.Args {
			matches = e.consumeAll(matches, part, folds)
		}
		return matches
	case spec.Implies, spec.Cond:
		cond := e.l.Eval(a.Args[0], m.Env)
		matches, otherwise := e.consumeAll(e.given(m, cond), a.Args[1], folds), e.given(m, e.b.Not(cond))
		if a.Op == spec.Cond {
			otherwise = e.consumeAll(otherwise, a.Args[2], folds)
		}
		return inEnv(slices.Concat(matches, otherwise), m.Env)
	case spec.Forall:
		return e.consumeForall(m, a, folds)
	case spec.Acc:
		access, separate := e.access(a, m.Env, e.b.True, m.Accesses)
		m.Accesses = append(slices.Clip(m.Accesses), access)
		return e.given(m, separate)
	case spec.Token:
		var matches []Match
		for _, s := range e.takeToken(m.world, maxSilentSteps) {
			matches = append(matches, e.bind(m, s.world.spend(nil), a, []*term.Term{s.place})...)
		}
		return matches
	case spec.Permission, spec.Instance, spec.Split, spec.Join:
		return e.consumeChunk(m, a, folds)
	}
	panic(logic.Unsupported{Expr: a, Reason: "a binder or a permission cannot stand in this form"})
}

func inEnv(matches []Match, env logic.Env) []Match {
	for i := range matches {
		matches[i].Env = env
	}
	return matches
}

func (e *Engine) consumeChunk(m Match, a *spec.Expr, folds int) []Match {
	var place *term.Term
	hasBinder := false
	for _, arg := range a.Args {
		hasBinder = hasBinder || arg.Op == spec.Binder
		if !hasBinder && place == nil && arg.Type.Kind == spec.Place {
			place = e.l.Eval(arg, m.Env)
		}
	}
	var matches []Match
	for _, at := range e.find(m.world, a.Op, a.Decl, place) {
		c := at.chunk()
		matches = append(matches, e.bind(m, e.require(at.world.without(at.index).spend(c.picks), c.when), a, c.args)...)
	}
	if a.Op != spec.Instance || len(matches) > 0 || folds == 0 {
		return matches
	}
	return e.fold(m, a, folds-1)
}

// bind matches the arguments of a chunk, which has been taken out of w, with those of an assertion.
func (e *Engine) bind(m Match, w World, a *spec.Expr, args []*term.Term) []Match {
	for i, arg := range a.Args {
		if arg.Op != spec.Binder {
			wanted := make([]*term.Term, len(args))
			wanted[i] = e.l.Eval(arg, m.Env)
			w, args = e.unify(w, args, wanted)
			continue
		}
		value := args[i]
		if e.isInput(a, i) {
			// What a callee promises about this input must not say anything of the same permission in other worlds.
			value = e.l.M.Symbol(arg.Name, value.Sort)
			e.inputs[value] = true
			w = e.learn(w, args[i:i+1], []*term.Term{value})
		}
		m.Env = m.Env.Bind(arg.Name, value)
	}
	m.world = w
	return e.given(m, e.b.True)
}
