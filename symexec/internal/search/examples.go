package search

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/search/auto"
)

// An exampleSearch looks for runs from a root's entry that fail its obligations.
type exampleSearch struct {
	x        *trial // the first one
	pace     auto.Pace
	unrolled map[unrolling]*execution // nil where that was too much
	progress map[place]*progress
	asked    int
}

func newExampleSearch(x *trial, pace auto.Pace) *exampleSearch {
	return &exampleSearch{x: x, pace: pace, unrolled: map[unrolling]*execution{}, progress: map[place]*progress{}}
}

// An unrolling is a way to execute a root without cutting its loops. A concrete one has only runs that can happen, and
// any other has contracts, locks and goroutines as the proof sees them.
type unrolling struct {
	iterations int
	concrete   bool
}

// A place is what makes two obligations, of one execution or of two, give the same finding.
type place struct {
	span     source.Span
	code     finding.Code
	concrete bool
}

// A progress is how far the search for one place has come.
type progress struct {
	calls       []finding.Note // that led to the failure
	effort      int            // the steps that the failure's counter-model took
	best        *outcome
	next        int // of the unrollings
	tried       int // obligations of the last one
	falseStarts int
	narrowed    bool // a concrete execution has left out runs that the proof must cover
	cleared     bool // some execution has shown that it does not fail within its iterations
}

// An outcome is a run that fails an obligation.
type outcome struct {
	x       *execution
	o       *proof.Obligation
	example proof.Example
	certain bool // no invariant or tactic can prove the obligation
}

// The bounds of the search: iterations of each loop, queries for each root, and runs that turn out not to be real.
var unrollings = []int{1, fewIterations, 4, 10, manyIterations}

const (
	fewIterations     = 2
	manyIterations    = 20
	maxExampleQueries = 160
	triesPerIteration = 8
	maxFalseStarts    = 3
	unrolledSteps     = 6000 // the size up to which an execution is unrolled more than four times
)

// realRuns says what a real run does, for each kind of finding that one can have.
var realRuns = map[finding.Code]string{
	finding.NotAllowed: "this run breaks the specification", finding.NoToken: "this run breaks the specification",
	finding.Precondition: "this run breaks the precondition", finding.Postcondition: "this run breaks the postcondition",
	finding.InvariantEntry: "this run breaks the invariant", finding.InvariantKept: "this run breaks the invariant",
	finding.Assertion: "this run breaks the assertion", finding.MayPanic: "this run panics",
	finding.LockInvariant: "this run breaks the invariant", finding.Carries: "this run breaks the claim",
	finding.Unlocked: "this run breaks the rules of the lock",
}

// violations counts the failures that are certain by a run with at most so many iterations of each loop.
func (s *exampleSearch) violations(failures []proof.Failure, iterations int) (count int) {
	for _, failure := range failures {
		if s.outcomeOf(failure, iterations).isCertain() {
			count++
		}
	}
	return count
}

// plainViolations is violations, without those whose runs pick answers that another package's code might rule out.
func (s *exampleSearch) plainViolations(failures []proof.Failure) (count int) {
	for _, failure := range failures {
		if found := s.outcomeOf(failure, fewIterations); found.isCertain() && !found.example.Guesses {
			count++
		}
	}
	return count
}

func (found *outcome) isReal() bool { return found.isCertain() && !found.example.Doubtful }

func (found *outcome) isCertain() bool { return found != nil && found.certain }

// isGuess reports whether an obligation is about the chunks that a loop was guessed to hold.
func (x *execution) isGuess(o *proof.Obligation) bool {
	return (o.Finding.Code == finding.InvariantEntry || o.Finding.Code == finding.InvariantKept) &&
		slices.ContainsFunc(x.Heads(), func(h *loops.Head) bool { return h.Record.Span == o.Finding.Span && h.GuessesChunks })
}

// outcomeOf returns a run from the entry that fails where an obligation did, or nil. If a guess failed, any violation explains it.
func (s *exampleSearch) outcomeOf(failure proof.Failure, iterations int) *outcome {
	return s.seek(failure, unrolling{iterations, true}).best
}

// seek goes on with the search for one failure, up to an unrolling.
func (s *exampleSearch) seek(failure proof.Failure, limit unrolling) *progress {
	at, guess := place{failure.Finding.Span, failure.Finding.Code, limit.concrete}, s.x.isGuess(failure.Obligation)
	if failure.Answer.Err != nil || !canHaveRun(failure.Obligation) && !guess {
		return &progress{}
	}
	if s.progress[at] == nil {
		s.progress[at] = &progress{calls: failure.Finding.Notes}
		if failure.Answer.Verdict == prover.NotProved {
			s.progress[at].effort = failure.Answer.Steps
		}
	}
	s.search(s.progress[at], limit, func(o *proof.Obligation) bool {
		// Unrolled, an invariant is checked at its own line, and one code stands for all iterations but the first.
		if code := o.Finding.Code; code == finding.InvariantEntry || code == finding.InvariantKept {
			return code == at.code && (o.Finding.Span == at.span || s.x.isInvariantOf(o.Finding.Span, at.span))
		}
		return guess && o.Shown != nil || canHaveRun(o) && o.Finding.Span == at.span && o.Finding.Code == at.code
	})
	return s.progress[at]
}

func canHaveRun(o *proof.Obligation) bool {
	return o.Shown != nil || o.Finding.Code == finding.Unlocked
}

// isInvariantOf reports whether a directive's span is that of the invariants of the loop with some keyword.
func (x *execution) isInvariantOf(directive, keyword source.Span) bool {
	for _, site := range x.Sites {
		if site.Span == directive && site.Loop.File == keyword.File && site.Loop.Offset == keyword.Offset {
			return true
		}
	}
	return false
}

func (s *exampleSearch) search(p *progress, limit unrolling, wanted func(*proof.Obligation) bool) {
	for p.next < len(unrollings) && unrollings[p.next] <= limit.iterations {
		x := s.unroll(unrolling{unrollings[p.next], limit.concrete})
		p.narrowed = p.narrowed || x == nil && p.next == 0 || x != nil && x.Narrowed
		goOn := false
		if x != nil {
			withinLimits(func() { goOn = s.searchIn(x, p, wanted) })
		}
		if goOn && (len(s.x.Ledger.Loops) > 0 || x.Narrowed && p.next < 1) {
			p.next++
		} else {
			p.next = len(unrollings)
		}
	}
}

// searchIn tries the obligations of one execution, and reports whether a longer one is worth trying.
func (s *exampleSearch) searchIn(x *execution, p *progress, wanted func(*proof.Obligation) bool) bool {
	obligations := slices.DeleteFunc(slices.Clone(x.Ledger.Obligations), func(o *proof.Obligation) bool { return !wanted(o) })
	if len(s.x.Ledger.Loops) > 1 { // a helper's other calls may be many, and all right
		elsewhere := func(o *proof.Obligation) bool { return !slices.Equal(o.Finding.Notes, p.calls) }
		here := slices.DeleteFunc(slices.Clone(obligations), elsewhere)
		obligations = append(here, slices.DeleteFunc(obligations, func(o *proof.Obligation) bool { return !elsewhere(o) })...)
	}
	if iterations := x.Plan.Unroll; len(s.x.Ledger.Loops) > 0 && iterations < manyIterations {
		obligations = obligations[:min(len(obligations), triesPerIteration*iterations)] // constants may have unrolled it further
	}
	// In a function that is one loop, the first ones are those of the execution before.
	if len(s.x.Ledger.Loops) == 1 && len(obligations) > p.tried {
		obligations, p.tried = obligations[p.tried:], len(obligations)
	}
	for _, o := range obligations {
		s.asked++
		if s.asked > maxExampleQueries {
			return false
		}
		example, verdict := x.Checker().Run(o, proof.Givens{Arguments: x.entryArguments, Wanted: x.componentArguments(), Abstract: x.Logic.IsAbstract, Effort: p.effort})
		if verdict == prover.Valid || example.Doubtful && x.Narrowed { // its goroutines would have to take other turns
			continue
		} else if verdict == prover.Unknown {
			return false
		}
		found := &outcome{x, o, example, example.Forced && x.Root.Reason.Text == "" && x.isModelledUpTo(o) && x.noAutoStepsHelp(o, example)}
		if found.isReal() || p.best == nil || found.certain && !p.best.certain {
			p.best = found
		}
		p.falseStarts++
		if found.isReal() || p.falseStarts == maxFalseStarts {
			return false
		}
	}
	p.cleared = p.best == nil
	return true
}

func (s *exampleSearch) unroll(how unrolling) *execution {
	if x, ok := s.unrolled[how]; ok {
		return x
	}
	iterations, steps, limit := how.iterations, s.x.Spent(), exec.InlineSteps
	for range s.x.Ledger.Depth() {
		steps = min(steps*iterations, exec.MaxSteps)
	}
	if iterations > 4 {
		limit = unrolledSteps
	}
	s.unrolled[how] = nil
	if steps > limit && iterations > 1 {
		return nil
	}
	if x := s.x.Unroll(iterations, how.concrete, auto.Choice{Pace: s.pace}.New); x != nil {
		s.unrolled[how] = &execution{x}
	}
	return s.unrolled[how]
}

// isModelledUpTo reports whether all before an obligation is modelled. What follows anything else is a guess.
func (x *execution) isModelledUpTo(o *proof.Obligation) bool {
	before := x.Ledger.Obligations[:slices.Index(x.Ledger.Obligations, o)]
	return !slices.ContainsFunc(before, func(earlier *proof.Obligation) bool { return earlier.Finding.Code == finding.Unsupported })
}
