package proof

import (
	"cmp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// An Example is a way for an obligation to fail.
type Example struct {
	Values string
	Trace  []finding.Note
	// Causes are the origins of the unknowns that the failure rests on: first those that the goal reads, the latest first.
	Causes []Cause
	// LastInput is the place of the latest answer from outside that the goal rests on.
	LastInput source.Span
	// ReadsOutputs says that the goal fails for what the operation is given, and not for the state alone.
	ReadsOutputs bool

	// The rest is set only by Checker.Run.

	// Forced says that the arguments, the operations' inputs and the Picks lead to the failure, whatever else is unknown.
	Forced bool
	// Doubtful says that the run passes something that may never come back.
	Doubtful bool
	Picks    []finding.Note
	// Guesses says that some of the Picks are answers of code, which executing that code might rule out.
	Guesses bool
	// Conditional says that the run needs more of those answers than the Picks list.
	Conditional bool
	Args        []finding.Argument
	Steps       []Step
	Last        *Step
	Pins        *term.Term // says that the arguments, the inputs and the picks are those of the example
	Value       func(*term.Term) *term.Term
}

// A Step is an operation of an example. Its terms are constants, where the model has them.
type Step struct {
	Operation
	Span                  source.Span
	OutputText, InputText []string
}

// Example returns a counter-model of an obligation in the user's terms, if the solver finds one.
func (c *Checker) Example(o *Obligation) (Example, bool) {
	r := &reader{b: c.m.B}
	c.render(o, r)
	if _, verdict := c.solve(o, r, nil); verdict != prover.NotProved {
		return Example{}, false
	}
	return c.render(o, r), true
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
	var values []string
	if o.Shown != nil {
		for _, named := range o.Shown() {
			if text := r.text(named.Value); !strings.Contains(text, unknown) && !slices.Contains(values, named.Name+" = "+text) {
				values = append(values, named.Name+" = "+text)
			}
		}
	}
	example := Example{Values: strings.Join(values, ", "), Trace: c.trace(o, r), Causes: c.causes(o, r)}
	example.LastInput, example.ReadsOutputs = c.lastInput(o, r)
	return example
}

func (r *reader) step(op *Operation, at source.Span) Step {
	s := Step{Operation: Operation{Name: op.Name, Holders: op.Holders}, Span: at, OutputText: r.texts(op.Outputs), InputText: r.texts(op.Inputs)}
	if op.Taken != nil {
		s.Reported, s.Taken = r.value(op.Reported), r.value(op.Taken)
	}
	for _, output := range op.Outputs {
		s.Outputs = append(s.Outputs, cmp.Or(r.constant(output), output))
	}
	for _, input := range op.Inputs {
		s.Inputs = append(s.Inputs, cmp.Or(r.constant(input), input))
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
