package auto

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// autoSteps lists the steps of some clauses, with arguments drawn from the hints.
func (x *strategy) autoSteps(components []logic.Instance, hints steps.Hints, wanted filter) []steps.AutoStep {
	var all []steps.AutoStep
	for i, inst := range components {
		pool := x.withParts(slices.Concat(hints.Values, hints.Inputs, inst.Args, hints.Outputs))
		for _, clause := range inst.Decl.Clauses {
			if !clause.Auto || !wanted(inst.Decl, clause) {
				continue
			}
			lists := [][]*term.Term{nil}
			for _, output := range x.OutputsOf(clause.Op) {
				var longer [][]*term.Term
				for _, value := range x.argumentsFor(inst, clause, output, pool, !x.isHarmless(inst.Decl, clause)) {
					for _, list := range lists {
						longer = append(longer, append(slices.Clip(list), value))
					}
				}
				lists = longer[:min(len(longer), autoArguments)]
			}
			for _, outputs := range lists {
				all = append(all, steps.AutoStep{Clause: clause, Holder: i, Outputs: outputs})
			}
		}
	}
	return all
}

// withParts adds to values the fields that they were built from, or that they have.
func (x *strategy) withParts(values []*term.Term) []*term.Term {
	var all []*term.Term
	for i := 0; i < len(values) && len(all) < 4*autoArguments; i++ {
		value := values[i]
		if value == nil || !value.Closed() || slices.Contains(all, value) {
			continue
		}
		all = append(all, value)
		if value.Op == term.OpMake {
			values = append(values, value.Args...)
		} else if value.Op != term.OpGet && value.Sort != x.M.Any {
			for v, variant := range value.Sort.Variants {
				for f := range variant.Fields {
					values = append(values, x.B.Get(value, v, f))
				}
			}
		}
	}
	return all
}

// argumentsFor returns the values to try for one output: first those that the guard equates it with.
func (x *strategy) argumentsFor(inst logic.Instance, clause *spec.Clause, output spec.Var, pool []*term.Term, fromState bool) []*term.Term {
	name := clause.Outputs[slices.IndexFunc(x.OutputsOf(clause.Op), func(v spec.Var) bool { return v.Name == output.Name })]
	isOutput := func(e *spec.Expr) bool { return e.Op == spec.Bound && slices.Contains(clause.Outputs, e.Name) }
	for _, part := range logic.Conjuncts(clause.Guard) {
		for side := range part.Args {
			if part.Op == spec.Eq && isOutput(part.Args[side]) && part.Args[side].Name == name && !logic.Mentions(isOutput, part.Args[1-side]) {
				return []*term.Term{x.Logic.Eval(part.Args[1-side], logic.ClauseEnv(inst, clause, nil, nil))}
			}
		}
		if part.Op == spec.In && isOutput(part.Args[0]) && part.Args[0].Name == name && !logic.Mentions(isOutput, part.Args[1]) && fromState {
			pool = slices.Concat(pool, x.someMembers(x.Logic.Eval(part.Args[1], logic.ClauseEnv(inst, clause, nil, nil))))
		}
	}
	if fromState {
		pool = x.withParts(slices.Concat(pool, inst.State))
	}
	sort := x.Logic.Sort(output.Type)
	if sort == x.B.BoolSort {
		return []*term.Term{x.B.True, x.B.False}
	}
	return slices.DeleteFunc(slices.Clone(pool), func(value *term.Term) bool { return value.Sort != sort })
}

// someMembers returns the latest keys that were stored in a collection, or the first element of a seq.
func (x *strategy) someMembers(collection *term.Term) []*term.Term {
	if collection.Sort.Kind == term.SeqKind {
		return []*term.Term{x.B.At(collection, x.B.Int(0))}
	}
	var keys []*term.Term
	for at := collection; len(keys) < autoDepth && (at.Op == term.OpStore || at.Op == term.OpIte); {
		if at.Op == term.OpIte {
			at = at.Args[1]
		} else {
			keys, at = append(keys, at.Args[1]), at.Args[0]
		}
	}
	return keys
}
