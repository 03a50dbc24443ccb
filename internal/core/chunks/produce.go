package chunks

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An Access is a location that an assertion names with acc.
type Access struct {
	logic.Location
	When *term.Term
}

// A Match is a world with the values that an assertion's binders have in it.
type Match struct {
	world    World
	Env      logic.Env
	Accesses []Access
	consumed bool
}

// Begin returns a match for each world of a frame.
func (e *Engine) Begin(f Frame, env logic.Env) []Match {
	matches := make([]Match, len(f))
	for i, w := range f {
		matches[i] = Match{world: w, Env: env}
		if len(w.received) > 0 {
			matches[i].Env = env.Map(func(t *term.Term) *term.Term { return e.b.Subst(t, w.received) })
		}
	}
	return matches
}

// Worlds returns the frame that is left of matches.
func Worlds(matches []Match) Frame {
	f := make(Frame, len(matches))
	for i, match := range matches {
		f[i] = match.world
	}
	return f
}

// Value returns a binder's value in the first match that is alive, or nil if that is not settled.
func (e *Engine) Value(matches []Match, name string) *term.Term {
	var value *term.Term
	for _, match := range slices.Backward(matches) {
		switch here := match.Env.Lookup(name); {
		case here == nil || !here.Closed() || !match.world.alive.Closed():
			return nil
		case value == nil:
			value = here
		default:
			value = e.b.Ite(match.world.alive, here, value)
		}
	}
	return value
}

// Commit keeps only the first match that is alive, as Value does.
func (e *Engine) Commit(matches []Match) []Match {
	matches, earlier := slices.Clone(matches), e.b.False
	for i, match := range matches {
		matches[i].world = e.require(match.world, e.b.Not(earlier))
		earlier = e.b.Or(earlier, e.Alive(Frame{match.world}))
	}
	return matches
}

type producer struct {
	*Engine
	chunks   []chunk
	facts    []*term.Term
	accesses []Access
	aliases  []alias
	given    []string
	binders  map[*spec.Expr]*term.Term // nil inside predicates
	picks    []*term.Term              // for the new chunks
}

// Produce adds assertions to each match, in the given scope. It returns the matches, and the pure facts that hold.
func (e *Engine) Produce(matches []Match, assertions []*spec.Expr, scope logic.Scope) ([]Match, *term.Term) {
	var facts []*term.Term
	var first map[*spec.Expr]*term.Term
	given := matches
	matches = slices.Clone(matches)
	for i := range matches {
		match, p := &matches[i], &producer{Engine: e, binders: first}
		// Several matches may be alive at once, and where they bind other values, other values come back.
		if i == 0 || !sameValues(given[0].Env, match.Env) {
			p.binders = map[*spec.Expr]*term.Term{}
		}
		match.Env = match.Env.In(scope)
		for _, assertion := range assertions {
			match.Env = p.produce(assertion, match.Env, e.b.True)
		}
		if i == 0 {
			first = p.binders
		}
		match.world, match.Accesses = match.world.with(p.chunks...).renaming(first, p.binders), p.accesses
		match.world = p.identifyAliases(match.world)
		facts = append(facts, e.b.And(p.facts...))
	}
	return matches, e.known(matches, facts)
}

// known returns what follows from the facts that were produced in each match.
func (e *Engine) known(matches []Match, facts []*term.Term) *term.Term {
	b := e.b
	if len(slices.Compact(slices.Clone(facts))) == 1 && facts[0].Closed() {
		return facts[0]
	}
	var each, some []*term.Term
	for i, match := range matches {
		if fact := b.Implies(match.world.alive, facts[i]); fact.Closed() {
			each = append(each, fact)
		}
		some = append(some, e.Alive(Frame{e.require(match.world, facts[i])}))
	}
	// A precondition was shown of each match that is alive, but an invariant only of some world.
	if len(matches) == 0 || matches[0].consumed {
		return b.And(each...)
	}
	return b.Or(some...)
}

func sameValues(x, y logic.Env) bool {
	_, ours := x.Bindings()
	_, theirs := y.Bindings()
	return slices.Equal(ours, theirs)
}

// renaming returns the world in which the names of the first match stand for its own values.
func (w World) renaming(first, own map[*spec.Expr]*term.Term) World {
	received := map[*term.Term]*term.Term{}
	for binder, name := range first {
		if value := own[binder]; value != nil && value != name {
			received[name] = value
		}
	}
	if len(received) > 0 {
		maps.Copy(received, w.received)
		w.received = received
	}
	return w
}

func (p *producer) produce(a *spec.Expr, env logic.Env, when *term.Term) logic.Env {
	b := p.b
	if when == b.False {
		return env
	}
	if !a.Spatial {
		p.facts = append(p.facts, b.Implies(when, p.l.Eval(a, env)))
		p.findAliases(a, env, when)
		return env
	}
	switch a.Op {
	case spec.And:
		for _, part := range a.Args {
			env = p.produce(part, env, when)
		}
	case spec.Implies, spec.Cond:
		cond := p.l.Eval(a.Args[0], env)
		outer := slices.Clip(p.given)
		p.given = append(outer, a.Args[0].Text)
		p.produce(a.Args[1], env, b.And(when, cond))
		if a.Op == spec.Cond {
			p.given = append(outer, "!("+a.Args[0].Text+")")
			p.produce(a.Args[2], env, b.And(when, b.Not(cond)))
		}
		p.given = outer
	case spec.Forall:
		rejectAccess(a)
		names, values := env.Bindings()
		p.chunks = append(p.chunks, chunk{form: a, when: when, args: values, names: names, scope: env.Scope, picks: p.picks, given: p.given})
	case spec.Acc:
		access, separate := p.access(a, env, when, p.accesses)
		p.accesses, p.facts = append(p.accesses, access), append(p.facts, separate)
	case spec.Token, spec.Permission, spec.Instance, spec.Split, spec.Join:
		return p.add(a, env, when)
	default:
		panic(logic.Unsupported{Expr: a, Reason: "a binder or a permission cannot stand in this form"})
	}
	return env
}

func (p *producer) add(a *spec.Expr, env logic.Env, when *term.Term) logic.Env {
	c := chunk{form: a, when: when, picks: p.picks, given: p.given}
	for i, arg := range a.Args {
		if arg.Op != spec.Binder {
			c.args = append(c.args, p.l.Eval(arg, env))
			continue
		}
		value := p.binders[arg]
		if value == nil {
			value = p.l.M.Symbol(arg.Name, p.l.Sort(arg.Type))
			p.inputs[value] = p.isInput(a, i)
			if p.binders != nil {
				p.binders[arg], p.named[value] = value, true
			}
		}
		c.args, env = append(c.args, value), env.Bind(arg.Name, value)
	}
	if pure := a.Op == spec.Instance && !p.l.World.Pred(a.Decl).Body.Spatial; pure {
		pred := p.l.World.Pred(a.Decl)
		p.produce(pred.Body, logic.Env{}.BindAll(pred.Params, c.args), when)
	} else {
		c.token = a.Op == spec.Instance && p.leadsTo(a, spec.Token, "", nil)
		p.chunks = append(p.chunks, c)
	}
	return env
}

func rejectAccess(a *spec.Expr) {
	if logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Acc }, a) {
		panic(logic.Unsupported{Expr: a, Reason: "acc under a forall is not modelled; leave it out, and the footprint is inferred"})
	}
}

// access returns the location of an acc, and the condition that it exists and is none of the earlier ones.
func (e *Engine) access(a *spec.Expr, env logic.Env, when *term.Term, earlier []Access) (Access, *term.Term) {
	b, m := e.b, e.l.M
	if env.Scope == nil {
		panic(logic.Unsupported{Expr: a, Reason: "acc cannot stand in a predicate"})
	}
	at, ok := e.l.Locate(a.Args[0], env)
	if !ok {
		panic(logic.Unsupported{Expr: a, Reason: a.Args[0].Text + " is no variable behind a pointer or in a slice"})
	}
	separate := at.Valid
	for _, other := range earlier {
		separate = b.And(separate, b.Not(b.And(other.When, m.Overlap(at.Pointer, at.Type, other.Pointer, other.Type))))
	}
	return Access{at, when}, b.Implies(when, separate)
}

// unfold replaces an instance by its parts, and returns the index at which those begin. A forall gives its body for new
// choices, and stays for all other values: its chunk remembers the choices, so that no member is taken twice.
func (e *Engine) unfold(w World, i int) (World, int) {
	c := w.chunks[i]
	p := &producer{Engine: e, picks: c.picks, given: c.given}
	w = w.without(i)
	if c.form.Op == spec.Instance {
		pred := e.l.World.Pred(c.form.Decl)
		p.produce(pred.Body, logic.Env{}.BindAll(pred.Params, c.args), c.when)
		return w.with(p.chunks...), len(w.chunks)
	}
	env := logic.Env{Scope: c.scope}
	for j, name := range c.names {
		env = env.Bind(name, c.args[j])
	}
	vars := e.l.Vars(c.form.Vars)
	when := e.b.And(c.when, e.l.InRange(c.form.Vars, vars))
	for taken := range slices.Chunk(c.args[len(c.names):], len(vars)) {
		var equal []*term.Term
		for j, v := range vars {
			equal = append(equal, e.b.Eq(v, taken[j]))
		}
		when = e.b.And(when, e.b.Not(e.b.And(equal...)))
	}
	if len(w.every) > 0 {
		p.picks = slices.Concat(c.picks, vars)
	}
	p.produce(c.form.Args[0], env.BindAll(c.form.Vars, vars), when)
	c.args = slices.Concat(c.args, vars)
	w = w.with(c)
	w.choices = slices.Concat(w.choices, vars)
	return w.with(p.chunks...), len(w.chunks)
}

// isInput reports whether argument i of an assertion is an operation's input.
func (e *Engine) isInput(a *spec.Expr, i int) bool {
	return a.Op == spec.Permission && i > len(e.l.World.Op(a.Decl).Outputs) && i < len(a.Args)-1
}
