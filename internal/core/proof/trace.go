package proof

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// The most events that are evaluated, and the steps that a trace shows in full and at all.
const (
	eventsAsked = 2000
	recentSteps = 10
	shownSteps  = 18
)

// A traceStep is one line of a trace.
type traceStep struct {
	finding.Note
	isBranch, matters bool
}

// trace returns the way to an obligation in a model, with the steps that do not matter folded.
func (c *Checker) trace(o *Obligation, r *reader) []finding.Note {
	var steps []traceStep
	matters := branchMatters(o)
	for _, event := range c.events[max(0, o.At.events-eventsAsked):o.At.events] {
		step := traceStep{Note: finding.Note{Span: event.Span}, isBranch: event.Branch}
		if event.Operation != nil {
			step.Text = r.step(event.Operation, event.Span).text(r.b)
		} else {
			step.Text = event.Text(r.texts(event.Values))
		}
		isPremise := event.Picked && event.When == r.b.True // it is no step, and stands among the picks
		if r.value(event.When) != r.b.True || step.Text == "" || isPremise || event.Once && slices.ContainsFunc(steps, func(s traceStep) bool { return s.Note == step.Note }) {
			continue
		}
		step.matters = !event.Branch || matters(event.Values[0])
		if n := len(steps) - 1; n >= 0 && step.continues(steps[n]) {
			steps[n].Text += " && " + step.Text
			steps[n].matters = steps[n].matters || step.matters
		} else {
			steps = append(steps, step)
		}
	}
	return fold(steps)
}

// continues reports whether a step is a later part of the condition that another one starts.
func (s traceStep) continues(first traceStep) bool {
	return s.isBranch && first.isBranch && s.Span.File == first.Span.File && s.Span.Line == first.Span.Line && s.Span.Offset > first.Span.Offset
}

// branchMatters returns a test for whether a condition leads to an obligation, or speaks of something that its goal reads.
func branchMatters(o *Obligation) func(cond *term.Term) bool {
	onPath, read := map[*term.Term]bool{}, map[*term.Func]bool{}
	term.Walk(o.At.Path, func(t *term.Term) bool {
		onPath[t] = true
		return true
	})
	for _, f := range symbolsOf(o.Goal) {
		read[f] = true
	}
	return func(cond *term.Term) bool {
		return onPath[cond] || cond.Op == term.OpNot && onPath[cond.Args[0]] || slices.ContainsFunc(symbolsOf(cond), func(f *term.Func) bool { return read[f] })
	}
}

// fold replaces each stretch of steps that do not matter by their count. A long trace loses its older branches first.
func fold(steps []traceStep) (notes []finding.Note) {
	kept := 0
	for i := range slices.Backward(steps) {
		steps[i].matters = steps[i].matters && (kept < recentSteps || !steps[i].isBranch && kept < shownSteps)
		if steps[i].matters {
			kept++
		}
	}
	for len(steps) > 0 {
		n := slices.IndexFunc(steps, func(s traceStep) bool { return s.matters })
		if n < 0 {
			n = len(steps)
		}
		if n < 2 { // the count of one step would take as much room
			notes, steps = append(notes, steps[0].Note), steps[1:]
			continue
		}
		what := "branches"
		if slices.ContainsFunc(steps[:n], func(s traceStep) bool { return !s.isBranch }) {
			what = "steps"
		}
		notes, steps = append(notes, finding.Note{Text: fmt.Sprintf("%s %d %s", unknown, n, what)}), steps[n:]
	}
	return notes
}
