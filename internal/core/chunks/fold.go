package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// fold takes the parts of an instance that is not held as one.
func (e *Engine) fold(m Match, a *spec.Expr, folds int) []Match {
	return e.foldParts(m, a, logic.Conjuncts(e.l.World.Pred(a.Decl).Body), folds)
}

// foldBranches folds each branch of a conditional that ends a body by itself, so that each can give the binders values.
func (e *Engine) foldBranches(m Match, a *spec.Expr, parts []*spec.Expr, folds int) []Match {
	before, last := parts[:len(parts)-1], parts[len(parts)-1]
	if last.Op != spec.Cond || !last.Spatial {
		return nil
	}
	test := last.Args[0]
	negated := &spec.Expr{Op: spec.Not, Type: test.Type, Args: []*spec.Expr{test}, Span: test.Span}
	return slices.Concat(
		e.foldParts(m, a, slices.Concat(before, logic.Conjuncts(test, last.Args[1])), folds),
		e.foldParts(m, a, slices.Concat(before, logic.Conjuncts(negated, last.Args[2])), folds))
}

func (e *Engine) foldParts(m Match, a *spec.Expr, body []*spec.Expr, folds int) []Match {
	pred, inner, parts := e.l.World.Pred(a.Decl), m, slices.Clone(body)
	inner.Env = logic.Env{}
	for i, arg := range a.Args {
		param := pred.Params[i].Name
		if arg.Op != spec.Binder {
			inner.Env = inner.Env.Bind(param, e.l.Eval(arg, m.Env))
		} else if logic.Mentions(named(arg.Name), a.Args[i+1:]...) || !bindAtFirstUse(parts, param) {
			return e.foldBranches(m, a, body, folds)
		}
	}
	matches := []Match{inner}
	for _, part := range parts {
		matches = e.consumeAll(matches, part, folds)
	}
	for j, match := range matches {
		matches[j].Env = m.Env
		for i, arg := range a.Args {
			if arg.Op == spec.Binder {
				matches[j].Env = matches[j].Env.Bind(arg.Name, match.Env.Lookup(pred.Params[i].Name))
			}
		}
	}
	return matches
}

func named(name string) func(*spec.Expr) bool {
	return func(e *spec.Expr) bool { return (e.Op == spec.Bound || e.Op == spec.Binder) && e.Name == name }
}

// bindAtFirstUse turns the first use of a parameter into a binder, if that is a whole argument and no other binder hides it.
func bindAtFirstUse(parts []*spec.Expr, param string) bool {
	uses := func(e *spec.Expr) bool { return logic.Mentions(named(param), e) }
	at := slices.IndexFunc(parts, uses)
	hidden := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Binder && e.Name == param }, parts...)
	if at < 0 || hidden || !parts[at].Spatial || parts[at].Op < spec.Token || parts[at].Op > spec.Join {
		return false
	}
	part := *parts[at]
	i := slices.IndexFunc(part.Args, uses)
	binder := *part.Args[i]
	if binder.Op != spec.Bound {
		return false
	}
	binder.Op, binder.Spatial = spec.Binder, true
	part.Args = slices.Replace(slices.Clone(part.Args), i, i+1, &binder)
	parts[at] = &part
	return true
}
