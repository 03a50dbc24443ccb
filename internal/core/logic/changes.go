package logic

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Change is how clauses may alter a state variable.
type Change uint8

// The changes, from the least to the most.
const (
	Unchanged Change = iota
	Grows            // a set only gains members
	Changes
)

// ChangesOf returns how the given clauses of a component may alter each state variable.
func ChangesOf(c *spec.Component, clauses []*spec.Clause) []Change {
	changes := make([]Change, len(c.State))
	for _, clause := range clauses {
		eachAssignment(clause.Updates, func(target string, value *spec.Expr) {
			change, i := Changes, StateIndex(c, target)
			if value.Op == spec.Add && value.Type.Kind == spec.Set && isName(value.Args[0], target) {
				change = Grows
			}
			changes[i] = max(changes[i], change)
		})
	}
	return changes
}

func isName(e *spec.Expr, name string) bool { return e.Op == spec.Bound && e.Name == name }

func eachAssignment(updates []*spec.Update, visit func(target string, value *spec.Expr)) {
	for _, update := range updates {
		for i, target := range update.Targets {
			if !update.Local {
				visit(target, update.Values[i])
			}
		}
		eachAssignment(update.Then, visit)
		eachAssignment(update.Else, visit)
	}
}

// Later returns the instance after any number of steps by the given clauses. It havocs the variables that they assign,
// except that a set to which they only add keeps its members.
func (l *Logic) Later(inst Instance, clauses []*spec.Clause) Instance {
	b := l.b
	inst.State = slices.Clone(inst.State)
	for i, change := range ChangesOf(inst.Decl, clauses) {
		if change == Unchanged {
			continue
		}
		value := l.Unknown(inst.Decl.State[i].Name, inst.Decl.State[i].Type)
		if change == Grows {
			key := b.Var("k", value.Sort.Key)
			value = b.Lambda(key, b.Or(b.Select(inst.State[i], key), b.Select(value, key)))
		}
		inst.State[i] = value
	}
	return inst
}

// MayEnable reports whether one of the clauses writes a variable that another's guard reads.
func MayEnable(c *spec.Component, clauses []*spec.Clause, other *spec.Clause) bool {
	for i, change := range ChangesOf(c, clauses) {
		if change != Unchanged && Mentions(func(e *spec.Expr) bool { return isName(e, c.State[i].Name) }, other.Guard) {
			return true
		}
	}
	return false
}

// Harmless reports whether taking a clause can never disable another, so that it may be taken as early as possible.
// It must only add to sets that guards ask for members of, and that nothing else reads. Adding to seen is harmless if the
// only guard on it is "v in seen", and is not if one is "len(seen) < 3".
func Harmless(c *spec.Component, clause *spec.Clause) bool {
	changes := ChangesOf(c, []*spec.Clause{clause})
	for i, change := range changes {
		if change == Changes || change == Grows && !onlyHelps(c, c.State[i].Name) {
			return false
		}
	}
	return slices.Contains(changes, Grows)
}

// onlyHelps reports whether more members in a set can enable some clause, and can change nothing else. So a clause that
// reads it must be the last for its operation: an earlier one, once enabled, would take the place of those after it.
func onlyHelps(c *spec.Component, name string) bool {
	reads := func(exprs ...*spec.Expr) bool {
		return Mentions(func(e *spec.Expr) bool { return isName(e, name) }, exprs...)
	}
	var positive func(e *spec.Expr) bool
	positive = func(e *spec.Expr) bool {
		switch e.Op {
		case spec.And, spec.Or, spec.Forall, spec.Exists:
			return !slices.ContainsFunc(e.Args, func(arg *spec.Expr) bool { return !positive(arg) })
		case spec.Implies:
			return !reads(e.Args[0]) && positive(e.Args[1])
		case spec.In:
			return !reads(e.Args[0]) && isName(e.Args[1], name) || !reads(e)
		}
		return !reads(e)
	}
	helps, harms := false, false
	var inspect func(updates []*spec.Update)
	inspect = func(updates []*spec.Update) {
		for _, update := range updates {
			harms = harms || reads(update.Cond)
			for i, value := range update.Values {
				ownUpdate := update.Targets[i] == name && (value.Op == spec.Add || value.Op == spec.Sub) && !reads(value.Args[1])
				harms = harms || reads(value) && !ownUpdate
			}
			inspect(update.Then)
			inspect(update.Else)
		}
	}
	for _, clause := range c.Clauses {
		if reads(clause.Guard) {
			others := Clauses(c, clause.Op)
			helps, harms = true, harms || !positive(clause.Guard) || others[len(others)-1] != clause
		}
		inspect(clause.Updates)
	}
	return helps && !harms
}
