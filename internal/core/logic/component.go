package logic

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An Instance is a running component: its token and its state. A component means a recursive predicate of permissions.
// Keeping the state, and never unfolding that predicate, makes a step cost one query, for its guard.
type Instance struct {
	Decl  *spec.Component
	Alias string
	Args  []*term.Term
	State []*term.Term // never changed in place
	Held  *term.Term   // false where the token was lost, as to a callee that panicked
}

// Start returns an instance in its initial state.
func (l *Logic) Start(c *spec.Component, alias string, args []*term.Term) Instance {
	inst := Instance{Decl: c, Alias: alias, Args: args, Held: l.b.True}
	env := Env{}.BindAll(c.Params, args)
	for i, v := range c.State {
		value := l.Zero(v.Type)
		if c.Init[i] != nil {
			value = l.Eval(c.Init[i], env)
		}
		inst.State, env = append(inst.State, value), env.Bind(v.Name, value)
	}
	return inst
}

// Clauses returns a component's clauses for an operation, in order.
func Clauses(c *spec.Component, op spec.Name) []*spec.Clause {
	var clauses []*spec.Clause
	for _, clause := range c.Clauses {
		if clause.Op == op {
			clauses = append(clauses, clause)
		}
	}
	return clauses
}

// ClauseEnv returns what a clause's expressions see. inputs may be nil for its guard.
func ClauseEnv(inst Instance, clause *spec.Clause, outputs, inputs []*term.Term) Env {
	env := Env{}.BindAll(inst.Decl.Params, inst.Args).BindAll(inst.Decl.State, inst.State)
	names := slices.Concat(clause.Outputs, clause.Inputs)
	for i, value := range slices.Concat(outputs, inputs) {
		if i < len(names) && names[i] != "_" {
			env = env.Bind(names[i], value)
		}
	}
	return env
}

// Guard returns the condition of one clause.
func (l *Logic) Guard(inst Instance, clause *spec.Clause, outputs []*term.Term) *term.Term {
	if clause.Guard == nil {
		return l.b.True
	}
	return l.Eval(clause.Guard, ClauseEnv(inst, clause, outputs, nil))
}

// Enabled says that some clause allows an operation.
func (l *Logic) Enabled(inst Instance, op spec.Name, outputs []*term.Term) *term.Term {
	var guards []*term.Term
	for _, clause := range Clauses(inst.Decl, op) {
		guards = append(guards, l.Guard(inst, clause, outputs))
	}
	return l.b.Or(guards...)
}

// First says that a clause is the first enabled one of its operation.
func (l *Logic) First(inst Instance, clause *spec.Clause, outputs []*term.Term) *term.Term {
	first := l.Guard(inst, clause, outputs)
	for _, earlier := range Clauses(inst.Decl, clause.Op) {
		if earlier == clause {
			break
		}
		first = l.b.And(first, l.b.Not(l.Guard(inst, earlier, outputs)))
	}
	return first
}

// Step returns the instance after an operation that is enabled.
func (l *Logic) Step(inst Instance, op spec.Name, outputs, inputs []*term.Term) Instance {
	clauses := Clauses(inst.Decl, op)
	next := l.Take(inst, clauses[len(clauses)-1], outputs, inputs)
	for _, clause := range slices.Backward(clauses[:len(clauses)-1]) {
		next = l.Either(l.Guard(inst, clause, outputs), l.Take(inst, clause, outputs, inputs), next)
	}
	return next
}

// Take returns the instance after one clause's updates.
func (l *Logic) Take(inst Instance, clause *spec.Clause, outputs, inputs []*term.Term) Instance {
	var run func(inst Instance, updates []*spec.Update, locals []spec.Var, values []*term.Term) Instance
	run = func(inst Instance, updates []*spec.Update, locals []spec.Var, values []*term.Term) Instance {
		for _, update := range updates {
			env := ClauseEnv(inst, clause, outputs, inputs).BindAll(locals, values)
			if update.Cond != nil {
				inst = l.Either(l.Eval(update.Cond, env), run(inst, update.Then, locals, values), run(inst, update.Else, locals, values))
				continue
			}
			if update.Local {
				locals, values = append(slices.Clip(locals), spec.Var{Name: update.Targets[0]}), append(slices.Clip(values), l.Eval(update.Values[0], env))
				continue
			}
			inst.State = slices.Clone(inst.State)
			for i, value := range l.EvalAll(update.Values, env) {
				inst.State[StateIndex(inst.Decl, update.Targets[i])] = value
			}
		}
		return inst
	}
	return run(inst, clause.Updates, nil, nil)
}

// StateIndex returns the position of a state variable, or -1.
func StateIndex(c *spec.Component, name string) int {
	return slices.IndexFunc(c.State, func(v spec.Var) bool { return v.Name == name })
}

// Either returns the instance that is x where cond holds, and y elsewhere.
func (l *Logic) Either(cond *term.Term, x, y Instance) Instance {
	x.State = slices.Clone(x.State)
	for i := range x.State {
		x.State[i] = l.b.Ite(cond, x.State[i], y.State[i])
	}
	if !slices.Equal(x.Args, y.Args) { // those of a type's value, which each path has made in its own way
		x.Args = slices.Clone(x.Args)
		for i := range x.Args {
			x.Args[i] = l.b.Ite(cond, x.Args[i], y.Args[i])
		}
	}
	x.Held = l.b.Ite(cond, x.Held, y.Held)
	return x
}

// Typed says that inputs are possible for an operation with these outputs: they meet its where.
func (l *Logic) Typed(op *spec.Operation, outputs, inputs []*term.Term) *term.Term {
	if op.Where == nil {
		return l.b.True
	}
	return l.Eval(op.Where, Env{}.BindAll(op.Outputs, outputs).BindAll(op.Inputs, inputs))
}

// UnknownInputs returns new unknown inputs for an operation.
func (l *Logic) UnknownInputs(op *spec.Operation) []*term.Term { return l.Unknowns(op.Inputs) }
