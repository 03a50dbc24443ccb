package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A counter-model is a real run if what the caller and the environment choose leaves the program no other way to go.
// So those choices are pinned at their values in the model, and the solver is asked whether they force the same branches,
// the same operations and the failure. If they do not, what libraries and hooks answer is pinned too, and listed.

// Givens are what Run needs to know of an execution's start.
type Givens struct {
	Arguments func() []Named        // the scalars of the entry's arguments
	Wanted    []*term.Term          // more terms for Example.Value
	Abstract  func(*term.Func) bool // it is a func of the specification that has no body
	Effort    int                   // the steps that a counter-model of the proof took
}

// A course is all that must come true for a run to fail an obligation.
type course struct {
	*Checker
	r       *reader
	goals   []*term.Term // the facts on the way say that no earlier check failed, and that nothing panicked
	granted []*term.Term
	watched []*term.Term // the terms of its operations and its doubts
	clear   bool         // the model has said which operations happen
}

// Run is Example for a ledger with no cut loop, and also finds out whether the example is a real run.
// The verdict is the solver's, so only NotProved comes with an example.
func (c *Checker) Run(o *Obligation, given Givens) (Example, prover.Verdict) {
	b, r := c.m.B, &reader{b: c.m.B}
	sought, verdict := c.undoubted(o, max(c.briefBudget(), 2*given.Effort))
	if verdict != prover.NotProved {
		return Example{}, verdict
	}
	run := c.newCourse(o, r)
	terms := slices.Concat(run.goals, run.watched, run.granted)
	chosen, args, known := c.choices(slices.Concat(terms, given.Wanted), given.Arguments())
	chosen = c.withWrittenInputs(chosen, o)
	var conditions []*term.Term
	if c.hasFree {
		conditions = c.freeConditions(terms, c.isFree)
	}
	picks := c.picksIn(o, terms, given.Abstract)
	for _, t := range slices.Concat(chosen, conditions, picks.scalars, picks.conditions, picks.listedConditions, run.watched, given.Wanted) {
		r.constant(t)
	}
	c.render(o, r)
	picks.list(r, false)
	exact, verdict := c.solve(sought, r, slices.Concat(chosen, picks.scalars))
	if verdict != prover.NotProved {
		return Example{}, verdict
	}
	example := c.render(o, r)
	example.Value = r.constant
	for _, arg := range args {
		if value := r.value(arg.Value); value != nil && (arg.When == nil || r.value(arg.When) == b.True) {
			example.Args = append(example.Args, finding.Argument{Name: arg.Name, Value: literal(value)})
		}
	}
	run.follow(o, &example)
	if c.hasFree { // an operation's values may be more than its scalars, as with the bytes of a buffer
		conditions = append(conditions, c.freeConditions(run.goals, c.isFree)...)
	}
	example.Pins = run.pin(chosen, conditions)
	if !run.clear {
		return example, prover.NotProved
	}
	answers, decisions := picks.list(r, false)
	example.Picks = decisions
	example.Forced = exact && known || run.isForcedBy(example.Pins, c.hasFree)
	if !example.Forced && (len(answers)+len(decisions) > 0 || picks.hasAbstract) {
		run.pick(&example, picks, chosen)
	}
	return example, prover.NotProved
}

// pick makes an example forced if its picks do that: the values that they list, or else all that it reads of their answers.
func (run *course) pick(example *Example, picks *picks, chosen []*term.Term) {
	pins := run.pin(chosen, picks.scalars, picks.conditions, run.freeConditions(run.goals, picks.isFree))
	if !run.isForcedBy(pins, true) {
		return
	}
	values, isListed := picks.listed()
	listed := run.pin(chosen, values, picks.listedConditions, run.freeConditions(run.goals, isListed))
	readsMore := listed != pins && !run.isForcedBy(listed, true)
	example.Forced, example.Pins, example.Conditional = true, pins, readsMore || picks.callsBack(run.r)
	answers, decisions := picks.list(run.r, readsMore)
	example.Guesses, example.Picks = len(answers) > 0, append(decisions, answers...)
}

// undoubted narrows an obligation to the runs that pass no doubt and in which no library panics, if some of those fail it.
func (c *Checker) undoubted(o *Obligation, budget int) (*Obligation, prover.Verdict) {
	b, narrow := c.m.B, *o
	narrow.At.Path = b.And(o.At.Path, b.Not(b.Or(c.doubts[:o.At.doubts]...)), b.And(c.expected[:o.At.expected]...))
	sought, verdict := c.refuted(narrow, budget)
	if verdict != prover.Valid || narrow.At.Path == o.At.Path {
		return sought, verdict
	}
	return c.refuted(*o, budget)
}

// refuted asks for a counter-model. If that is dear, it narrows the obligation to the model's branches, so that the next is cheap.
func (c *Checker) refuted(o Obligation, budget int) (*Obligation, prover.Verdict) {
	var branches []*term.Term
	for _, e := range c.events[:o.At.events] {
		if e.Branch && budget > c.briefBudget() {
			branches = append(branches, e.Values...)
		}
	}
	b, answer := c.m.B, c.ask(o.At, o.Goal, budget, branches)
	for i, value := range answer.Values {
		if value != nil && answer.Steps > c.briefBudget() {
			o.At.Path = b.And(o.At.Path, b.Eq(branches[i], value))
		}
	}
	return &o, answer.Verdict
}

func (c *Checker) newCourse(o *Obligation, r *reader) *course {
	run := &course{Checker: c, r: r, goals: []*term.Term{o.At.Path, c.m.B.Not(o.Goal)}}
	for _, s := range c.steps[:o.At.steps] {
		if s.granted {
			run.granted = append(run.granted, s.fact)
		} else {
			run.goals = append(run.goals, s.fact)
		}
	}
	for _, e := range c.events[:o.At.events] {
		if op := e.Operation; op != nil {
			run.watched = slices.Concat(run.watched, []*term.Term{e.When, op.Reported, op.Taken}, op.Outputs, op.Inputs)
		}
	}
	run.watched = append(run.watched, c.doubts[:o.At.doubts]...)
	if o.Operation != nil {
		run.watched = append(run.watched, o.Operation.Outputs...)
	}
	return run
}

// withWrittenInputs adds the inputs that operations give by writing through an argument.
func (c *Checker) withWrittenInputs(chosen []*term.Term, o *Obligation) []*term.Term {
	for _, e := range c.events[:o.At.events] {
		if e.Operation == nil {
			continue
		}
		for _, input := range e.Operation.Inputs {
			if isScalar(c.m.B, input.Sort) && !slices.Contains(chosen, input) && c.isWritten(input) {
				chosen = append(chosen, input)
			}
		}
	}
	return chosen
}

// pin says that some terms have their values in the model. One that has none may be a goal, which the model meets.
func (run *course) pin(lists ...[]*term.Term) *term.Term {
	b := run.m.B
	var pins []*term.Term
	for _, t := range slices.Concat(lists...) {
		if value := run.r.value(t); value != nil {
			pins = append(pins, b.Eq(t, value))
		} else if slices.Contains(run.goals, t) {
			pins = append(pins, t)
		}
	}
	return b.And(pins...)
}

// follow gives an example its operations, and makes it a goal that just those happen.
func (run *course) follow(o *Obligation, example *Example) {
	b, r := run.m.B, run.r
	run.clear = true
	same := func(when *term.Term) bool {
		value := r.value(when)
		run.clear = run.clear && value != nil
		if run.clear {
			run.goals = append(run.goals, b.Eq(when, value))
		}
		return value == b.True
	}
	keep := func(terms, values []*term.Term) {
		for i, t := range terms {
			run.goals = append(run.goals, b.Eq(t, values[i]))
		}
	}
	for _, e := range run.events[:o.At.events] {
		if op := e.Operation; op != nil && same(e.When) {
			s := r.step(op, e.Span)
			same(op.Reported)
			keep(op.Outputs, s.Outputs)
			if same(op.Taken) {
				keep(op.Inputs, s.Inputs)
			}
			example.Steps = append(example.Steps, s)
		}
	}
	example.Doubtful = slices.ContainsFunc(run.doubts[:o.At.doubts], same)
	if o.Operation != nil {
		last := r.step(o.Operation, o.Finding.Span)
		keep(o.Operation.Outputs, last.Outputs)
		example.Last = &last
	}
}

// isForcedBy reports whether some pins are possible, and lead to all the goals.
func (run *course) isForcedBy(pins *term.Term, expecting bool) bool {
	b := run.m.B
	given := Point{Path: b.And(b.And(run.granted...), pins)}
	if expecting {
		given.Path = b.And(given.Path, b.And(run.expected...))
	}
	values := map[*term.Term]*term.Term{} // put in, they decide most conditionals before the prover has to
	term.Walk(pins, func(pin *term.Term) bool {
		if pin.Op == term.OpEq && pin.Args[0].Op == term.OpApp && len(pin.Args[0].Args) == 0 && pin.Args[1].IsConst() {
			values[pin.Args[0]] = pin.Args[1]
		}
		return pin.Op == term.OpAnd
	})
	return run.ask(given, b.Subst(b.And(run.goals...), values), run.budget()/20, nil).Verdict == prover.Valid &&
		run.ask(given, b.False, run.budget()/20, nil).Verdict == prover.NotProved
}

// choices returns the scalars in some terms that the caller or the environment chooses, and the arguments among them.
// known says that the terms have no other unknown.
func (c *Checker) choices(terms []*term.Term, args []Named) (chosen []*term.Term, read []Named, known bool) {
	b, given := c.m.B, map[*term.Func]bool{}
	known = true
	term.WalkAll(terms, func(sub *term.Term) bool {
		if sub.Op != term.OpApp {
			return true
		}
		for _, time := range memory.Births(sub) {
			isArgument := time == c.entered && slices.ContainsFunc(args, func(arg Named) bool { return arg.Value == sub })
			known = known && c.origins[time].Exact && (time != c.entered || isArgument)
		}
		if time := bornAt(b, sub.Func); time == c.entered {
			given[sub.Func] = true
		} else if c.origins[time].Exact && sub.Closed() && isScalar(b, sub.Sort) {
			chosen = append(chosen, sub)
		}
		return true
	})
	for _, arg := range args {
		matters := false
		term.Walk(arg.Value, func(sub *term.Term) bool {
			matters = matters || given[sub.Func]
			return !matters
		})
		if matters && arg.When == nil {
			chosen, read = append(chosen, arg.Value), append(read, arg)
		} else if matters {
			chosen, read = append(chosen, arg.When, b.Ite(arg.When, arg.Value, b.Default(arg.Value.Sort))), append(read, arg)
			read[len(read)-1].Value = chosen[len(chosen)-1]
		}
	}
	return chosen, read, known
}

// isWritten reports whether a value is made only of what operations returned or wrote.
func (c *Checker) isWritten(t *term.Term) bool {
	births := memory.Births(t)
	return len(births) > 0 && !slices.ContainsFunc(births, func(time int) bool {
		origin, known := c.origins[time]
		return !known || origin.Text != "" || time == c.entered
	})
}

// bornAt returns the time at which a symbol was made, or 0.
func bornAt(b *term.Builder, f *term.Func) int {
	args := make([]*term.Term, len(f.Params))
	for i, sort := range f.Params {
		args[i] = b.Var("x", sort)
	}
	return slices.Max(append(memory.Births(b.App(f, args...)), 0))
}
