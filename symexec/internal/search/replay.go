package search

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// A run that fails after the checker chose its auto steps is a violation only if no other choice allows it.
// That is decided by replaying its operations, whose values are now pinned, on the components alone.

// The bounds of a replay: states at one time, argument lists for one clause, and queries.
const (
	replayStates    = 48
	replayArguments = 12
	replayQueries   = 1500
)

// A replay runs the operations of one example on the components alone.
type replay struct {
	*execution
	pins *term.Term // of the example, if some of its terms have no constant
	// ofGuard says that a guard has failed, which no harmless step can make false. An annotation may say anything.
	ofGuard bool
	asked   int
	gaveUp  bool
}

// noAutoStepsHelp reports whether an example fails whichever auto steps are taken on its way.
func (x *execution) noAutoStepsHelp(o *proof.Obligation, example proof.Example) bool {
	if !steps.HasAuto(x.Entry.Instances) {
		return true
	}
	if o.Operation == nil && (o.Finding.Code == finding.MayPanic || o.Finding.Code == finding.Unlocked || !x.AnnotatesState(x.Root.Contract)) ||
		o.Operation != nil && len(o.Operation.Holders) == 0 {
		return true
	}
	r := &replay{execution: x, pins: x.B.True, ofGuard: o.Operation != nil}
	allows := func(components []logic.Instance) *term.Term { return r.enabled(components, *example.Last) }
	steps := slices.DeleteFunc(slices.Clone(example.Steps), func(s proof.Step) bool { return s.Taken != x.B.True })
	var values []*term.Term
	switch {
	case o.Operation != nil:
		values = slices.Clone(example.Last.Outputs)
	case o.InStates == nil:
		return false
	default: // an annotation may be about the state, and then its goal is
		r.pins, allows = example.Pins, func(components []logic.Instance) *term.Term {
			var states [][]*term.Term
			for _, inst := range components {
				states = append(states, inst.State)
			}
			return o.InStates(states)
		}
	}
	start := slices.Clone(x.Entry.Instances)
	for i, inst := range start {
		args := make([]*term.Term, len(inst.Args))
		for j, arg := range inst.Args {
			args[j] = cmp.Or(example.Value(arg), arg)
		}
		if !x.Root.Contract.Roles[i].Starts && !slices.Equal(inst.State, x.Logic.Start(inst.Decl, inst.Alias, inst.Args).State) {
			return false
		}
		start[i], values = x.Logic.Start(inst.Decl, inst.Alias, args), append(values, args...)
	}
	for _, s := range steps {
		values = slices.Concat(values, s.Outputs, s.Inputs)
	}
	if len(memory.Births(values...)) > 0 {
		r.pins = example.Pins
	}
	return r.failsRegardless(start, steps, allows) || r.failsInEveryState(start, steps, allows)
}

// A test says whether a run's last operation or claim is allowed in a state.
type test func([]logic.Instance) *term.Term

// ask puts a goal about constants to the solver.
func (r *replay) ask(goal *term.Term) prover.Answer {
	r.asked++
	if r.asked > replayQueries {
		return prover.Answer{}
	}
	return r.Solver.Prove(prover.Query{Terms: r.B, Facts: append(slices.Clip(r.M.Facts), r.pins), Goal: goal, Budget: prover.DefaultBudget / 100})
}

// may reports whether a condition is not known to be false.
func (r *replay) may(cond *term.Term) bool {
	return cond == r.B.True || cond != r.B.False && r.ask(r.B.Not(cond)).Verdict != prover.Valid
}

func (r *replay) enabled(components []logic.Instance, s proof.Step) *term.Term {
	enabled := r.B.True
	for _, i := range s.Holders {
		enabled = r.B.And(enabled, r.Logic.Enabled(components[i], s.Name, s.Outputs))
	}
	return enabled
}

func (r *replay) after(components []logic.Instance, s proof.Step) []logic.Instance {
	components = slices.Clone(components)
	for _, i := range s.Holders {
		components[i] = r.Logic.Step(components[i], s.Name, s.Outputs, s.Inputs)
	}
	return components
}

// failsRegardless lets auto steps write anything to the variables that they write. That also covers endless ones.
func (r *replay) failsRegardless(components []logic.Instance, steps []proof.Step, allows test) bool {
	var autos []spec.Name
	for _, inst := range components {
		for _, clause := range inst.Decl.Clauses {
			if clause.Auto {
				autos = append(autos, clause.Op)
			}
		}
	}
	drift := func(components []logic.Instance) []logic.Instance {
		components = slices.Clone(components)
		for i, inst := range components {
			components[i] = r.Logic.Later(inst, slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool {
				return !slices.Contains(autos, c.Op)
			}))
		}
		return components
	}
	for _, s := range steps {
		components = r.after(drift(components), s)
	}
	return !r.may(allows(drift(components)))
}

// failsInEveryState follows all states that the operations and any auto steps between them can lead to.
func (r *replay) failsInEveryState(start []logic.Instance, steps []proof.Step, allows test) bool {
	states := r.closure([][]logic.Instance{start})
	for _, s := range steps {
		var next [][]logic.Instance
		for _, components := range states {
			if r.may(r.enabled(components, s)) {
				next = r.include(next, r.after(components, s))
			}
		}
		states = r.closure(next)
	}
	allowed := slices.ContainsFunc(states, func(components []logic.Instance) bool { return r.may(allows(components)) })
	return len(states) > 0 && !allowed && !r.gaveUp
}

func (r *replay) include(states [][]logic.Instance, components []logic.Instance) [][]logic.Instance {
	components = r.tidy(components)
	if slices.ContainsFunc(states, func(old []logic.Instance) bool { return steps.SameStates(old, components) }) {
		return states
	}
	r.gaveUp = r.gaveUp || len(states) == replayStates
	return append(states, components)
}

// tidy sorts the entries of collections, so that equal states are mostly the same terms.
func (r *replay) tidy(components []logic.Instance) []logic.Instance {
	components = slices.Clone(components)
	for i := range components {
		components[i].State = slices.Clone(components[i].State)
		for j, value := range components[i].State {
			var keys []*term.Term
			base := value
			for ; base.Op == term.OpStore && base.Args[1].IsConst(); base = base.Args[0] {
				keys = append(keys, base.Args[1])
			}
			slices.SortFunc(keys, func(x, y *term.Term) int { return x.ID - y.ID })
			sorted := base
			for _, key := range slices.Compact(keys) {
				if entry := r.B.Select(value, key); entry != r.B.Select(base, key) {
					sorted = r.B.Store(sorted, key, entry)
				}
			}
			components[i].State[j] = sorted
		}
	}
	return components
}

// closure adds the states that auto steps lead to. A harmless step replaces its state, since it can only allow more.
func (r *replay) closure(states [][]logic.Instance) [][]logic.Instance {
	for i := 0; i < len(states) && !r.gaveUp; i++ {
		for grew, rounds := true, 0; grew && !r.gaveUp; rounds++ {
			grew, r.gaveUp = false, rounds > replayStates
			for _, next := range r.successors(states[i], true) {
				next = r.tidy(next)
				if !grew && !steps.SameStates(next, states[i]) {
					states[i], grew = next, true
				}
			}
		}
		for _, next := range r.successors(states[i], false) {
			states = r.include(states, next)
		}
	}
	return states
}

// successors returns the states after each harmless auto step, or after each other one.
func (r *replay) successors(components []logic.Instance, harmless bool) [][]logic.Instance {
	var next [][]logic.Instance
	for _, inst := range components {
		for _, clause := range inst.Decl.Clauses {
			if !clause.Auto || harmless != (r.ofGuard && len(components) == 1 && logic.Harmless(inst.Decl, clause)) {
				continue
			}
			s := proof.Step{Operation: proof.Operation{Name: clause.Op, Inputs: r.Logic.UnknownInputs(r.World.Op(clause.Op))}}
			r.gaveUp = r.gaveUp || harmless && len(s.Inputs) > 0 // one step would stand for all its inputs
			for i, other := range components {
				if len(logic.Clauses(other.Decl, clause.Op)) > 0 {
					s.Holders = append(s.Holders, i)
				}
			}
			for _, s.Outputs = range r.argumentLists(inst, clause) {
				if r.may(r.enabled(components, s)) {
					next = append(next, r.after(components, s))
				}
			}
		}
	}
	return next
}

// argumentLists returns all the outputs for which a clause may be the first enabled one, or gives up.
func (r *replay) argumentLists(inst logic.Instance, clause *spec.Clause) [][]*term.Term {
	b := r.B
	var outputs []*term.Term
	for _, v := range r.OutputsOf(clause.Op) {
		outputs = append(outputs, b.Fresh(v.Name, r.Logic.Sort(v.Type)))
	}
	another := r.Logic.First(inst, clause, outputs)
	if len(outputs) == 0 && r.may(another) {
		return [][]*term.Term{nil}
	}
	var lists [][]*term.Term
	for another != b.False && !r.gaveUp {
		values, verdict := r.Checker().Constants(b.And(r.pins, another), outputs)
		r.asked++
		if verdict == prover.Valid {
			break
		}
		r.gaveUp = values == nil || len(lists) == replayArguments || r.asked > replayQueries
		if r.gaveUp {
			break
		}
		same := b.True
		for i, value := range values {
			same = b.And(same, b.Eq(outputs[i], value))
		}
		lists, another = append(lists, values), b.And(another, b.Not(same))
	}
	return lists
}
