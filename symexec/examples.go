package symexec

import (
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/prover"
)

// An exampleSearch looks for runs from a root's entry that fail its obligations.
type exampleSearch struct {
	x       *run
	bounded map[int]*run // executions with loops unrolled that many times; nil where that was too much
	asked   int
}

// The bounds of the search: iterations of each loop, and queries for each root.
var unrollings = []int{1, 2, 4}

const maxExampleQueries = 48

// Violation starts the note of a finding whose example is a real run.
const violation = "this run breaks the specification"

// illustrate adds an example to a finding, and says whether the program can really run like that.
func (s *exampleSearch) illustrate(f finding.Finding, failure proof.Failure) finding.Finding {
	if failure.Answer.Verdict != prover.NotProved || failure.Shown == nil {
		return f
	}
	example, found := s.x.checker().Example(failure.Obligation)
	fromEntry := false
	if len(s.x.ledger.Loops) > 0 && !example.Real {
		if run, ok := s.fromEntry(failure.Obligation); ok {
			example, found, fromEntry = run, true, true
		}
	}
	text := "for example"
	if example.Real {
		text = violation
	}
	if found && example.Values != "" {
		f.Notes = append(f.Notes, finding.Note{Text: text + ": " + example.Values})
	} else if example.Real {
		f.Notes = append(f.Notes, finding.Note{Text: text})
	}
	f.Trace = example.Trace
	if loss, ok := s.x.ledger.Loss(failure.Obligation); ok && !example.Real && !fromEntry {
		f.Notes = append(f.Notes, finding.Note{Span: loss.Span, Text: "not proved, but perhaps right: " + loss.Text})
		if loss.Remedy != "" {
			f.Notes = append(f.Notes, finding.Note{Text: loss.Remedy})
		}
	}
	return f
}

func (s *exampleSearch) fromEntry(failed *proof.Obligation) (proof.Example, bool) {
	for _, iterations := range unrollings {
		x := s.unrolled(iterations)
		if x == nil {
			break
		}
		for _, o := range x.ledger.Obligations {
			if o.Finding.Span != failed.Finding.Span || o.Finding.Code != failed.Finding.Code || s.asked == maxExampleQueries {
				continue
			}
			s.asked++
			if example, ok := x.checker().Example(o); ok {
				return example, true
			}
		}
	}
	return proof.Example{}, false
}

func (s *exampleSearch) unrolled(iterations int) (x *run) {
	if x, ok := s.bounded[iterations]; ok {
		return x
	}
	if s.bounded == nil {
		s.bounded = map[int]*run{}
	}
	defer func() {
		// An example is a courtesy: without one the finding stands as it is.
		if cause := recover(); cause != nil {
			if _, tooLarge := cause.(stop); !tooLarge {
				panic(cause)
			}
		}
		s.bounded[iterations] = x
	}()
	if s.x.steps*iterations > inlineSteps {
		return nil
	}
	plan := newPlan()
	plan.unroll, plan.globals = iterations, s.x.plan.globals
	return s.x.settle(s.x.root, plan)
}
