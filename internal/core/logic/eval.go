package logic

import (
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Eval returns the term of a pure expression.
func (l *Logic) Eval(e *spec.Expr, env Env) *term.Term {
	return l.FromGo(l.value(e, env), e.Type)
}

// EvalAll returns the terms of pure expressions.
func (l *Logic) EvalAll(exprs []*spec.Expr, env Env) []*term.Term {
	terms := make([]*term.Term, len(exprs))
	for i, e := range exprs {
		terms[i] = l.Eval(e, env)
	}
	return terms
}

func (l *Logic) value(e *spec.Expr, env Env) Value {
	switch {
	case e.Op == spec.Old:
		return l.value(e.Args[0], env.In(env.Scope.Old()))
	case e.Op == spec.Cond && e.Type.Kind == spec.Go:
		then, otherwise := l.value(e.Args[1], env), l.value(e.Args[2], env)
		if then.Go != nil && otherwise.Go != nil {
			return Value{l.b.Ite(l.Eval(e.Args[0], env), then.Term, otherwise.Term), then.Go}
		}
	case e.Op == spec.HasType || e.Op == spec.AsType:
		return l.dynamicType(e, env)
	case e.Op.ReadsGo():
		return l.goValue(e, env)
	}
	return Value{Term: l.pure(e, env)}
}

func (l *Logic) pure(e *spec.Expr, env Env) *term.Term {
	b := l.b
	switch e.Op {
	case spec.BoolLit:
		return b.Bool(e.Name == "true")
	case spec.IntLit:
		n, _ := new(big.Int).SetString(e.Name, 10)
		return b.BigInt(n)
	case spec.StringLit:
		return b.String(e.Name)
	case spec.Zero:
		return l.Zero(e.Type)
	case spec.Bound:
		if value := l.pinned[e]; value != nil {
			return value
		}
		if value := env.Lookup(e.Name); value != nil {
			return value
		}
		panic(Unsupported{e, e.Name + " is not bound on this path"})
	case spec.State:
		return env.Scope.State(e)
	case spec.Eq:
		return l.equal(e.Args[0], e.Args[1], env)
	case spec.Forall, spec.Exists:
		return l.quantify(e, env)
	case spec.Filter, spec.PutAll, spec.Gather, spec.Total:
		return l.comprehension(e, env)
	case spec.Instance:
		pred := l.World.Pred(e.Decl)
		return l.Eval(pred.Body, Env{}.BindAll(pred.Params, l.EvalAll(e.Args, env)))
	case spec.Call:
		return l.call(l.World.Func(e.Decl), l.EvalAll(e.Args, env))
	}
	args := l.EvalAll(e.Args, env)
	if result := l.operator(e, args); result != nil {
		return result
	}
	return l.collection(e, args)
}

// Pin returns a name that has one value in every environment.
func (l *Logic) Pin(name string, t *spec.Type, value *term.Term) *spec.Expr {
	e := &spec.Expr{Op: spec.Bound, Type: t, Name: name, Text: name}
	l.pinned[e] = value
	return e
}

// Instances returns what the foralls among the conjuncts say of some unknown values. It follows from them, and gives
// a prover the terms at which to look for a contradiction.
func (l *Logic) Instances(exprs []*spec.Expr, env Env) *term.Term {
	instances := l.b.True
	for _, part := range Conjuncts(exprs...) {
		if part.Op == spec.Forall && !part.Spatial {
			inner := env.BindAll(part.Vars, l.Unknowns(part.Vars))
			instances = l.b.And(instances, l.Eval(part.Args[0], inner), l.Instances(part.Args, inner))
		}
	}
	return instances
}

// under evaluates body with new bound variables.
func (l *Logic) under(vars []spec.Var, body *spec.Expr, env Env) ([]*term.Term, *term.Term) {
	bound, outer := l.Vars(vars), l.M.Binders
	l.M.Binders = append(outer[:len(outer):len(outer)], bound...)
	defer func() { l.M.Binders = outer }()
	return bound, l.Eval(body, env.BindAll(vars, bound))
}

// Vars returns a new bound variable for each of vars.
func (l *Logic) Vars(vars []spec.Var) []*term.Term {
	bound := make([]*term.Term, len(vars))
	for i, v := range vars {
		bound[i] = l.b.Var(v.Name, l.Sort(v.Type))
	}
	return bound
}

// operator returns nil for what is no operator on Booleans, integers or strings.
func (l *Logic) operator(e *spec.Expr, args []*term.Term) *term.Term {
	b := l.b
	switch e.Op {
	case spec.Not:
		return b.Not(args[0])
	case spec.And:
		return b.And(args...)
	case spec.Or:
		return b.Or(args...)
	case spec.Implies:
		return b.Implies(args[0], args[1])
	case spec.Cond:
		return b.Ite(args[0], args[1], args[2])
	case spec.Less:
		return l.less(args[0], args[1])
	case spec.LessEq:
		return b.Not(l.less(args[1], args[0]))
	case spec.Neg:
		return b.Neg(args[0])
	case spec.BitNot:
		return b.Sub(b.Int(-1), args[0])
	case spec.Min, spec.Max:
		if len(args) == 1 {
			return nil
		}
		best := args[0]
		for _, next := range args[1:] {
			best = b.Ite(b.Eq(l.less(next, best), b.Bool(e.Op == spec.Min)), next, best)
		}
		return best
	}
	if e.Type.Kind != spec.Int {
		return nil
	}
	if apply := arithmetic[e.Op]; apply != nil {
		return apply(b, args[0], args[1])
	}
	return nil
}

var arithmetic = map[spec.Op]func(b *term.Builder, x, y *term.Term) *term.Term{
	spec.Add: func(b *term.Builder, x, y *term.Term) *term.Term { return b.Add(x, y) },
	spec.Sub: (*term.Builder).Sub, spec.Mul: (*term.Builder).Mul, spec.Quo: (*term.Builder).Quo, spec.Rem: (*term.Builder).Rem,
	spec.BitAnd: (*term.Builder).BitAnd, spec.BitOr: (*term.Builder).BitOr, spec.BitXor: (*term.Builder).BitXor,
	spec.Shl: (*term.Builder).Shl, spec.Shr: (*term.Builder).Shr,
}

func (l *Logic) less(x, y *term.Term) *term.Term {
	if x.Sort == l.b.StringSort {
		return l.b.StringLess(x, y)
	}
	return l.b.Less(x, y)
}

// IsAbstract reports whether a symbol stands for a func that has no body.
func (l *Logic) IsAbstract(symbol *term.Func) bool { return l.abstract[symbol] }

func (l *Logic) call(f *spec.Func, args []*term.Term) *term.Term {
	b := l.b
	if f.Body != nil && !f.Recursive {
		return l.Eval(f.Body, Env{}.BindAll(f.Params, args))
	}
	symbol, ok := l.funcs[f.Name]
	if !ok {
		vars := l.Vars(f.Params)
		sorts := make([]*term.Sort, len(vars))
		for i, v := range vars {
			sorts[i] = v.Sort
		}
		symbol = l.M.Timeless(b.NewFunc(f.Name.Short(), sorts, l.Sort(f.Result)))
		l.funcs[f.Name], l.abstract[symbol] = symbol, f.Body == nil
		if f.Body != nil && !l.Opaque {
			l.M.Note(b.Forall(vars, b.Eq(b.App(symbol, vars...), l.Eval(f.Body, Env{}.BindAll(f.Params, vars)))))
		}
	}
	return b.App(symbol, args...)
}
