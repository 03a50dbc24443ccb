package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// An updater spells the statements of a clause out as assignments to whole state variables, so that later stages
// know just one kind of update:
//
//	d[k].n += 1                 d = put(d, k, {n: d[k].n + 1, ...})
//	delete(d, k)                d = without(d, k)
//	for k in s { d[k] = 0 }     d = putall(d, k in s :: 0)
//	for k in s { t += {-k} }    t = t + {-k for k in s}
type updater struct {
	*checker
	component *spec.Component
	taken     nameSet
}

func (u updater) updates(v *env, written []*syntax.Update) (updates []*spec.Update) {
	for _, w := range written {
		update := &spec.Update{}
		switch w.Kind {
		case syntax.If:
			update.Cond, update.Then, update.Else = u.value(v, w.Subject, boolType), u.updates(v, w.Body), u.updates(v, w.Else)
		case syntax.For:
			u.loop(v, w, update)
		case syntax.Define:
			value := u.value(v, w.Subject, nil)
			update.Local, update.Targets, update.Values = true, []string{w.Var.Name}, []*spec.Expr{value}
			if w.Var.Name == "_" || v.binding(w.Var.Name) != nil {
				u.report(finding.IllFormed, u.span(w.Var.Range), "%s cannot be a new name here; choose another, or assign to a state variable with =", w.Var.Name)
			} else {
				v = v.with(spec.Var{Name: w.Var.Name, Type: withoutGoType(value.Type)})
			}
		default:
			for _, write := range u.writes(v, w) {
				u.assign(update, write.at, write.target, write.apply)
			}
		}
		if update.Cond != nil || len(update.Targets) > 0 {
			updates = append(updates, update)
		}
	}
	return updates
}

// A write changes one target: a state variable, or an entry, element or field of a target.
type write struct {
	at     *syntax.Expr
	target *spec.Expr
	value  *spec.Expr // nil for delete
	key    *spec.Expr // of delete
}

func (w write) apply(current *spec.Expr) *spec.Expr {
	if w.value != nil {
		return w.value
	}
	return derive(w.target, spec.Without, w.target.Type, current, w.key)
}

// derive makes a node that the user did not write, at the place of one that they did.
func derive(from *spec.Expr, op spec.Op, t *spec.Type, args ...*spec.Expr) *spec.Expr {
	return &spec.Expr{Op: op, Type: t, Args: args, Span: from.Span, Text: from.Text}
}

// keysIfDict lets a dict stand for the set of its keys.
func keysIfDict(x *spec.Expr) *spec.Expr {
	if x.Type.Kind == spec.Dict {
		return derive(x, spec.Keys, &spec.Type{Kind: spec.Set, Elem: x.Type.Key}, x)
	}
	return x
}

// writes types an assignment or a delete, and leaves out what has an error.
func (u updater) writes(v *env, w *syntax.Update) (writes []write) {
	if len(w.Targets) != len(w.Values) {
		u.report(finding.TypeError, u.span(w.Range), "%s for %s", printer.Count(len(w.Values), "value"), printer.Count(len(w.Targets), "target"))
		return nil
	}
	for i, at := range w.Targets {
		next := write{at: at, target: u.target(v, at)}
		t := next.target.Type
		switch {
		case w.Kind == syntax.Delete && t.Kind == spec.Dict:
			next.key = u.value(v, w.Values[i], t.Key)
		case w.Kind == syntax.Delete:
			if t != invalid {
				u.fail(finding.TypeError, at, "delete takes a dict, and %s has type %s; take from a set with -=", at, t)
			}
			continue
		case w.Operator.Name == "":
			next.value = u.value(v, w.Values[i], t)
		default:
			whole := &syntax.Expr{Range: w.Range, Text: at.Text + " " + w.Operator.Name + " " + w.Values[i].Text}
			next.value = u.arithmetic(whole, w.Operator.Name, next.target, u.value(v, w.Values[i], t))
		}
		if t != invalid {
			writes = append(writes, next)
		}
	}
	return writes
}

// target types the left side of an assignment, as the expression that reads it.
func (u updater) target(v *env, e *syntax.Expr) *spec.Expr {
	x := u.value(v, e, nil)
	if hasHole(x) {
		return u.hole(e)
	}
	for part := x; ; part = part.Args[0] {
		switch {
		case part.Op == spec.Bound && varIndex(u.component.State, part.Name) >= 0:
			return x
		case part.Op == spec.Field && part.Args[0].Type.Kind == spec.Struct:
		case part.Op == spec.Index && (part.Args[0].Type.Kind == spec.Dict || part.Args[0].Type.Kind == spec.Seq):
		default:
			return u.fail(finding.TypeError, e, "cannot assign to %s: only a state variable, and its dict entries, seq elements and struct fields, can change", e)
		}
	}
}

func rootOf(target *spec.Expr) *spec.Expr {
	for target.Op != spec.Bound {
		target = target.Args[0]
	}
	return target
}

// assign adds a change of target to an update. change gets the target's value after the update's earlier changes.
func (u updater) assign(update *spec.Update, at *syntax.Expr, target *spec.Expr, change func(current *spec.Expr) *spec.Expr) {
	root := rootOf(target)
	i := slices.Index(update.Targets, root.Name)
	if i < 0 {
		i, update.Targets, update.Values = len(update.Targets), append(update.Targets, root.Name), append(update.Values, root)
	}
	if update.Values[i].Type != invalid {
		update.Values[i] = u.limited(at, modify(target, root, update.Values[i], change))
	}
}

// modify rebuilds a value from the inside out. base is target or an outer part of it, as d is of d[k].n, and value is
// what base holds now. The result is value with the part that target names replaced by what change makes of it.
func modify(target, base, value *spec.Expr, change func(current *spec.Expr) *spec.Expr) *spec.Expr {
	if target == base {
		return change(value)
	}
	return modify(target.Args[0], base, value, func(outer *spec.Expr) *spec.Expr {
		current := *target
		current.Args = append([]*spec.Expr{outer}, target.Args[1:]...)
		return replacePart(target, outer, change(&current))
	})
}

// replacePart returns outer with value at the field or the index that target selects.
func replacePart(target, outer, value *spec.Expr) *spec.Expr {
	t := target.Args[0].Type
	switch t.Kind {
	case spec.Dict:
		return derive(target, spec.Put, t, outer, target.Args[1], value)
	case spec.Seq:
		number := func(digits string) *spec.Expr {
			return &spec.Expr{Op: spec.IntLit, Type: intType, Name: digits, Span: target.Span, Text: digits}
		}
		i, length := target.Args[1], derive(target, spec.Len, intType, outer)
		inRange := derive(target, spec.And, boolType, derive(target, spec.LessEq, boolType, number("0"), i), derive(target, spec.Less, boolType, i, length))
		before := derive(target, spec.Slice, t, outer, number("0"), i)
		after := derive(target, spec.Slice, t, outer, derive(target, spec.Add, intType, i, number("1")), length)
		changed := derive(target, spec.Add, t, derive(target, spec.Add, t, before, derive(target, spec.Literal, t, value)), after)
		return derive(target, spec.Cond, t, inRange, changed, outer)
	}
	literal := derive(target, spec.Literal, t)
	for _, field := range t.Fields {
		kept := derive(target, spec.Field, field.Type, outer)
		kept.Name = field.Name
		if field.Name == target.Name {
			kept = value
		}
		literal.Args = append(literal.Args, kept)
	}
	return literal
}

// loop spells out "for x in s { d[x] = e }" as one assignment, in which every read is of the state before it.
func (u updater) loop(v *env, w *syntax.Update, update *spec.Update) {
	over := keysIfDict(u.value(v, w.Subject, nil))
	if over.Type != invalid && over.Type.Kind != spec.Set {
		u.fail(finding.TypeError, w.Subject, "for runs over a set or the keys of a dict, and %s has type %s", over, over.Type)
	}
	if _, hides := u.taken[w.Var.Name]; !hides && v.binding(w.Var.Name) != nil {
		u.report(finding.IllFormed, u.span(w.Var.Range), "%s is a name of the clause already; choose another", w.Var.Name)
	} else if u.freshInComponent(u.taken, w.Var) && over.Type.Kind == spec.Set {
		key := spec.Var{Name: w.Var.Name, Type: over.Type.Elem}
		u.loopBody(v.with(key), key, over, w.Body, update)
	}
}

func (u updater) loopBody(v *env, key spec.Var, over *spec.Expr, body []*syntax.Update, update *spec.Update) {
	binding := func(x *spec.Expr) *spec.Expr {
		x.Vars = []spec.Var{key}
		return x
	}
	only := func(set, condition *spec.Expr) *spec.Expr {
		return binding(derive(set, spec.Filter, set.Type, set, condition))
	}
	for _, w := range body {
		switch w.Kind {
		case syntax.For:
			u.report(finding.IllFormed, u.span(w.Range), "a for cannot stand inside another; use putall for the inner one")
			continue
		case syntax.Define:
			u.report(finding.IllFormed, u.span(w.Range), "a name cannot be given inside a for; move the value into a func")
			return
		case syntax.If:
			condition := u.value(v, w.Subject, boolType)
			u.loopBody(v, key, only(over, condition), w.Body, update)
			u.loopBody(v, key, only(over, derive(condition, spec.Not, boolType, condition)), w.Else, update)
			continue
		}
		for _, write := range u.writes(v, w) {
			if write.key != nil && write.key.Op == spec.Bound && write.key.Name == key.Name && !write.target.HasFree(key.Name) {
				u.assign(update, write.at, write.target, func(d *spec.Expr) *spec.Expr {
					kept := derive(d, spec.Sub, over.Type, derive(d, spec.Keys, over.Type, d), over)
					return binding(derive(d, spec.PutAll, d.Type, zero(d.Type, d.Span), kept, derive(d, spec.Index, d.Type.Elem, d, write.key)))
				})
				continue
			}
			if sign := w.Operator.Name; write.target.Type.Kind == spec.Set && (sign == "+" || sign == "-") && !write.target.HasFree(key.Name) && !hasHole(write.value) {
				u.assign(update, write.at, write.target, func(set *spec.Expr) *spec.Expr {
					return derive(write.value, write.value.Op, set.Type, set, binding(derive(write.value, spec.Gather, set.Type, over, write.value.Args[1])))
				})
				continue
			}
			entry := entryAt(write.target, key.Name)
			if entry == nil {
				u.fail(finding.IllFormed, write.at, "a for may only change the entries of a dict at its own variable, as in d[%s] = ..., or one set by += and -=", key.Name)
				continue
			}
			u.assign(update, write.at, entry.Args[0], func(d *spec.Expr) *spec.Expr {
				value := modify(write.target, entry, derive(entry, spec.Index, entry.Type, d, entry.Args[1]), write.apply)
				return binding(derive(entry, spec.PutAll, entry.Args[0].Type, d, over, value))
			})
		}
	}
}

// entryAt returns the part d[key] of a target, where the dict d does not depend on key.
func entryAt(target *spec.Expr, key string) *spec.Expr {
	for part := target; part.Op != spec.Bound; part = part.Args[0] {
		if part.Op == spec.Index && part.Args[0].Type.Kind == spec.Dict && !part.Args[0].HasFree(key) &&
			part.Args[1].Op == spec.Bound && part.Args[1].Name == key {
			return part
		}
	}
	return nil
}
