package proof

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// An Example is a way for an obligation to fail.
type Example struct {
	Values string
	Trace  []finding.Note

	// The rest is set only by Checker.Run.

	// Forced says that the arguments and the environment's choices lead to the failure, whatever else is unknown.
	Forced bool
	// Doubtful says that the run passes something that may never come back.
	Doubtful bool
	Args     []finding.Argument
	Steps    []Step
	Last     *Step
	Pins     *term.Term // says that the arguments and the environment's choices are those of the example
	Value    func(*term.Term) *term.Term
}

// A Step is an operation of an example. Its terms are constants, or nil where the model has none.
type Step struct {
	Operation
	Span                  source.Span
	OutputText, InputText []string
}

// The most events that are evaluated, and that are shown.
const (
	eventsAsked = 600
	eventsShown = 16
	lastEvents  = 5
)

// Example returns a counter-model of an obligation in the user's terms, if the solver finds one.
func (c *Checker) Example(o *Obligation) (Example, bool) {
	r := &reader{b: c.m.B}
	c.render(o, r)
	if _, verdict := c.solve(o, r, nil); verdict != prover.NotProved {
		return Example{}, false
	}
	return c.render(o, r), true
}

// Run is Example for a ledger with no cut loop, and also finds out whether the example is a real run. It fixes the
// arguments and the environment's choices at their values in a counter-model, and asks whether they force the same
// branches, the same operations and the failure.
//
// arguments gives the scalars of the entry's arguments, and wanted are more terms for Example.Value.
// The verdict is the solver's, so only NotProved comes with an example.
func (c *Checker) Run(o *Obligation, arguments func() []Named, wanted []*term.Term) (Example, prover.Verdict) {
	b, r := c.m.B, &reader{b: c.m.B}
	if verdict := c.ask(o.At, o.Goal, c.briefBudget(), nil).Verdict; verdict != prover.NotProved {
		return Example{}, verdict
	}
	// What the run depends on: the facts on the way say that no earlier check failed, and that nothing panicked.
	course, granted := []*term.Term{o.At.Path, b.Not(o.Goal)}, []*term.Term(nil)
	for _, s := range c.steps[:o.At.steps] {
		if s.granted {
			granted = append(granted, s.fact)
		} else {
			course = append(course, s.fact)
		}
	}
	events := c.events[:o.At.events]
	var watched []*term.Term
	for _, e := range events {
		if op := e.Operation; op != nil {
			watched = slices.Concat(watched, []*term.Term{e.When, op.Reported, op.Taken}, op.Outputs, op.Inputs)
		}
	}
	watched = append(watched, c.doubts[:o.At.doubts]...)
	if o.Operation != nil {
		watched = append(watched, o.Operation.Outputs...)
	}
	chosen, args, known := c.choices(slices.Concat(course, watched, wanted), arguments())
	for _, e := range events { // an operation may also give its input by writing through an argument
		if op := e.Operation; op != nil {
			for _, input := range op.Inputs {
				if isScalar(b, input.Sort) && !slices.Contains(chosen, input) && c.isWritten(input) {
					chosen = append(chosen, input)
				}
			}
		}
	}
	conditions := c.freeConditions(slices.Concat(course, watched))
	for _, t := range slices.Concat(chosen, conditions, watched, wanted) {
		r.constant(t)
	}
	c.render(o, r)
	exact, verdict := c.solve(o, r, chosen)
	if verdict != prover.NotProved {
		return Example{}, verdict
	}
	example := c.render(o, r)
	example.Value = r.constant
	var pins []*term.Term
	for _, t := range slices.Concat(chosen, conditions) {
		if value := r.value(t); value != nil {
			pins = append(pins, b.Eq(t, value))
		} else if slices.Contains(conditions, t) && slices.Contains(course, t) {
			pins = append(pins, t)
		}
	}
	if c.hasFree {
		granted = append(granted, c.expected...)
	}
	example.Pins = b.And(pins...)
	for _, arg := range args {
		if value := r.value(arg.Value); value != nil && (arg.When == nil || r.value(arg.When) == b.True) {
			example.Args = append(example.Args, finding.Argument{Name: arg.Name, Value: literal(value)})
		}
	}
	clear := len(events) <= eventsAsked
	same := func(when *term.Term) bool {
		value := r.value(when)
		clear = clear && value != nil
		if clear {
			course = append(course, b.Eq(when, value))
		}
		return value == b.True
	}
	step := func(op *Operation, at source.Span) Step {
		s := r.step(op, at)
		for i, value := range slices.Concat(s.Outputs, s.Inputs) {
			if t := slices.Concat(op.Outputs, op.Inputs)[i]; value != nil && (i < len(s.Outputs) || s.Taken == b.True) {
				course = append(course, b.Eq(t, value))
			}
		}
		return s
	}
	for _, e := range events {
		if e.Operation != nil && same(e.When) {
			same(e.Operation.Reported)
			same(e.Operation.Taken)
			example.Steps = append(example.Steps, step(e.Operation, e.Span))
		}
	}
	example.Doubtful = slices.ContainsFunc(c.doubts[:o.At.doubts], same)
	if o.Operation != nil {
		last := step(o.Operation, o.Finding.Span)
		example.Last = &last
	}
	if clear {
		given := Point{Path: b.And(append(granted, example.Pins)...)}
		example.Forced = exact && known || c.ask(given, b.And(course...), c.budget()/20, nil).Verdict == prover.Valid &&
			c.ask(given, b.False, c.budget()/20, nil).Verdict == prover.NotProved
	}
	return example, prover.NotProved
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

// solve fills a reader with a counter-model. Where one of the chosen integers is large, it looks for a model with small ones.
func (c *Checker) solve(o *Obligation, r *reader, chosen []*term.Term) (exact bool, verdict prover.Verdict) {
	b := c.m.B
	answer := c.ask(o.At, o.Goal, c.budget()/10, r.asked)
	if answer.Verdict != prover.NotProved {
		return false, answer.Verdict
	} else if len(answer.Values) != len(r.asked) {
		return false, prover.Unknown
	}
	r.fill(answer.Values)
	if chosen == nil {
		chosen = r.asked
	}
	for _, limits := range [][2]int64{{0, 99}, {-9999, 9999}} {
		lo, hi := b.Int(limits[0]), b.Int(limits[1])
		small, wasSmall := o.At, true
		for _, t := range chosen {
			if value := r.value(t); t.Sort == b.IntSort && value != nil {
				small.Path = b.And(small.Path, b.LessEq(lo, t), b.LessEq(t, hi))
				wasSmall = wasSmall && b.And(b.LessEq(lo, value), b.LessEq(value, hi)) == b.True
			}
		}
		if wasSmall {
			break
		}
		if better := c.ask(small, o.Goal, c.budget()/100, r.asked); better.Verdict == prover.NotProved && len(better.Values) == len(r.asked) {
			r.fill(better.Values)
			return better.Exact, prover.NotProved
		}
	}
	return answer.Exact, prover.NotProved
}

// Constants returns values of some terms under which a condition may hold, or nil. The verdict is Valid if it cannot.
func (c *Checker) Constants(cond *term.Term, terms []*term.Term) ([]*term.Term, prover.Verdict) {
	r := &reader{b: c.m.B}
	read := func() []*term.Term {
		values := make([]*term.Term, len(terms))
		for i, t := range terms {
			values[i] = r.constant(t)
		}
		return values
	}
	read()
	answer := c.ask(Point{Path: cond}, c.m.B.False, c.budget()/100, r.asked)
	if answer.Verdict != prover.NotProved || len(answer.Values) != len(r.asked) {
		return nil, answer.Verdict
	}
	r.fill(answer.Values)
	if slices.Contains(read(), nil) {
		return nil, answer.Verdict
	}
	return read(), answer.Verdict
}

// render writes an example's values and trace. Before the reader has a model, that only tells it which terms to ask for.
func (c *Checker) render(o *Obligation, r *reader) Example {
	var example Example
	var values []string
	var isOperation []bool
	if o.Shown != nil {
		for _, named := range o.Shown() {
			if text := r.text(named.Value); !strings.Contains(text, unknown) && !slices.Contains(values, named.Name+" = "+text) {
				values = append(values, named.Name+" = "+text)
			}
		}
	}
	for _, event := range c.events[max(0, o.At.events-eventsAsked):o.At.events] {
		note := finding.Note{Span: event.Span}
		if event.Operation != nil {
			note.Text = r.step(event.Operation, event.Span).text(r.b)
		} else {
			note.Text = event.Text(r.texts(event.Values))
		}
		if r.value(event.When) == r.b.True && !(event.Once && slices.Contains(example.Trace, note)) {
			example.Trace, isOperation = append(example.Trace, note), append(isOperation, event.Operation != nil)
		}
	}
	// A long trace loses its older branches first.
	for i := len(isOperation) - lastEvents; i >= 0 && len(isOperation) > eventsShown; i-- {
		if !isOperation[i] {
			example.Trace = slices.Delete(example.Trace, i, i+1)
		}
	}
	if extra := len(example.Trace) - eventsShown; extra > 0 {
		example.Trace = append([]finding.Note{{Text: unknown}}, example.Trace[extra:]...)
	}
	example.Values = strings.Join(values, ", ")
	return example
}

func (r *reader) step(op *Operation, at source.Span) Step {
	s := Step{Operation: Operation{Name: op.Name, Holders: op.Holders}, Span: at, OutputText: r.texts(op.Outputs), InputText: r.texts(op.Inputs)}
	if op.Taken != nil {
		s.Reported, s.Taken = r.value(op.Reported), r.value(op.Taken)
	}
	for _, output := range op.Outputs {
		s.Outputs = append(s.Outputs, r.constant(output))
	}
	for _, input := range op.Inputs {
		s.Inputs = append(s.Inputs, r.constant(input))
	}
	return s
}

func (s Step) text(b *term.Builder) string {
	text := s.Name.Short() + "(" + strings.Join(s.OutputText, ", ") + ")"
	switch {
	case s.Taken == b.False:
		return text + " fails"
	case s.Reported == b.False:
		return text + " fails but happens"
	case slices.ContainsFunc(s.InputText, func(input string) bool { return input != unknown }):
		return text + " = " + strings.Join(s.InputText, ", ")
	}
	return text
}

// Literals returns a step's values with those that have no literal left empty.
func Literals(texts []string) []string {
	literals := slices.Clone(texts)
	for i, text := range texts {
		if !strings.HasPrefix(text, `"`) && strings.Contains(text, unknown) {
			literals[i] = ""
		}
	}
	return literals
}

// Loss returns the latest thing that lost track of a value that an obligation depends on.
func (l *Ledger) Loss(o *Obligation) (Origin, bool) {
	for _, t := range []*term.Term{o.Goal, o.At.Path} {
		for _, time := range slices.Backward(memory.Births(t)) {
			if origin := l.origins[time]; origin.Text != "" {
				return origin, true
			}
		}
	}
	return Origin{}, false
}
