// Package search looks for a proof where the first attempt fails, and explains a failure that remains.
//
// Nothing here or below is trusted. A fault can cost a proof or spoil a message, but cannot prove a wrong program: see
// package roots. The cheapest means come first: guessed invariants (package infer), other tactics and other auto steps
// (package auto), then dearer guesses. What still fails is executed with its loops unrolled, in search of a real run that
// breaks it. So a finding says either "this run breaks the specification" or "not proved, but perhaps right".
package search

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
	"github.com/iglooverify/iglooverify/symexec/internal/search/auto"
	"github.com/iglooverify/iglooverify/symexec/internal/search/infer"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// Search implements roots.Search.
type Search struct{}

// FirstStrategy returns the one that takes auto steps as late as it can.
func (Search) FirstStrategy(run *exec.Run) steps.Strategy { return auto.Choice{}.New(run) }

// GuessInvariants returns those of package infer.
func (Search) GuessInvariants(p *program.Program, declared *spec.TypeContract) []*spec.Expr {
	return infer.TypeInvariants(p.World, declared, p.ConstantsIn(declared))
}

// A tactic is all the choices of one execution.
type tactic struct {
	exec.Tactic
	auto auto.Choice
}

// An execution is one of the root's, full or unrolled.
type execution struct{ *roots.Execution }

// A trial is one of the root's, with what the search keeps of it.
type trial struct {
	*roots.Trial
	*execution
	tactic tactic
	loops  []*guessedLoop

	triedLikely bool
}

func newTrial(t *roots.Trial, tactic tactic) *trial {
	return &trial{Trial: t, execution: &execution{t.Executed()}, tactic: tactic, loops: guessLoops(t.Executed())}
}

// advance infers invariants up to a level, and reports whether all is proved.
func (t *trial) advance(level int) bool {
	t.startWithLikely()
	for t.Level() < level && !t.CutShort() && t.needsInvariants() {
		t.Infer()
	}
	if !t.triedLikely && t.CutShort() && t.needsInvariants() { // they may have been dropped with the dear ones
		t.InferLikely()
		t.triedLikely = true
	}
	return len(t.Failures()) == 0
}

// startWithLikely gives a large function its likely guesses, unless it has had them.
func (t *trial) startWithLikely() {
	if !t.triedLikely && t.Ledger.IsLarge() && t.needsInvariants() {
		t.InferLikely()
		t.triedLikely = true
	}
}

// isLargeAndLenient reports whether a large root has an observe, as existing code does. Each execution of it is dear, so
// it gets only the likely guesses until its reach has been widened, and keeps the first proof that is found.
func (t *trial) isLargeAndLenient() bool { return t.Observes() && t.Ledger.IsLarge() }

// needsInvariants leaves out failures before the first loop, and in a function with no specification the calls that it plainly makes.
func (t *trial) needsInvariants() bool {
	specified := len(t.Root.Contract.Roles)+len(t.Root.Contract.Requires) > 0
	return len(t.Ledger.Loops) > 0 && slices.ContainsFunc(t.Failures(), func(f proof.Failure) bool {
		return f.Answer.Err == nil && t.Ledger.Loops[0].Precedes(f.At) &&
			(specified || f.Goal != t.B.False || f.Explain != nil || f.Finding.Code == finding.MayPanic)
	})
}

func (t *trial) decision(findings []finding.Finding) roots.Decision {
	return roots.Decision{Trial: t.Trial, Findings: findings, Inferred: func() (lines []finding.Note) {
		withinLimits(func() { lines = t.inferredLines() })
		return lines
	}}
}

// Decide looks for a proof, and else for what to report. Most proofs need no other package's code, no inferred invariant
// or only simple ones, and no other tactic, so what is dearer comes only after a failure.
func (Search) Decide(start *roots.Trial) roots.Decision {
	var pursuits []*pursuit
	for next := newPursuit(start); next != nil; next = widen(pursuits) {
		if next.provesCheaply() {
			return withFewestAssumptions(next.first, pursuits).decision(nil)
		}
		pursuits = append(pursuits, next)
	}
	if t := start.Executed().Root.Type; t != nil && t.Guessed { // some guesses are expected to fail, and need no explaining
		return mostTelling(pursuits).first.decision(nil)
	}
	for _, p := range worthFinishing(pursuits) {
		if proved := p.finish(); proved != nil {
			return proved.decision(nil)
		}
	}
	return mostTelling(pursuits).explain()
}

// A pursuit is the trials of a root at one reach.
type pursuit struct {
	first    *trial
	trials   []*trial
	examples *exampleSearch
}

func newPursuit(start *roots.Trial) *pursuit {
	first := newTrial(start, tactic{})
	return &pursuit{first, []*trial{first}, newExampleSearch(first, auto.Lazy)}
}

// provesCheaply tries the guesses that are worth it before a wider reach.
func (p *pursuit) provesCheaply() bool {
	if p.first.isLargeAndLenient() {
		return p.first.advance(0)
	}
	return !p.awaitsBodies() && !p.isPlainlyWrong() && p.first.advance(1)
}

// hugeConditions is the number of branches and goals from which more guesses cost more than a search for a run.
const hugeConditions = 96

// isPlainlyWrong reports whether a large root has just one failure, and a short run to it, or a huge one has after its
// likely guesses. More inference is dear there, and could change neither the verdict nor the findings.
func (p *pursuit) isPlainlyWrong() bool {
	if !p.hasOneRealFailure() && len(p.first.Ledger.Conditions) >= hugeConditions {
		p.first.startWithLikely()
	}
	return p.hasOneRealFailure()
}

func (p *pursuit) hasOneRealFailure() bool {
	failures := p.first.Failures()
	return p.first.Ledger.IsLarge() && len(failures) == 1 && p.first.needsInvariants() && p.examples.outcomeOf(failures[0], fewIterations).isReal()
}

// finish tries the other tactics and the dearer guesses, and returns a trial that is proved, or nil.
func (p *pursuit) finish() *trial {
	first := p.first
	if p.isPlainlyWrong() {
		return nil
	} else if first.advance(1) {
		return first
	}
	if p.examples.violations(first.Failures(), fewIterations) == 0 {
		for _, tactic := range first.otherTactics() {
			other := first.Retry(tactic.Tactic, tactic.auto.New)
			if other == nil {
				continue
			}
			t := newTrial(other, tactic)
			if t.advance(1) {
				return t
			}
			p.trials = append(p.trials, t)
		}
	}
	// No guess saves a function that is known to be wrong, but the cheaper ones keep its right parts out of the findings.
	for level := 2; level <= infer.Levels; level++ {
		if level == 2 && p.examples.violations(first.Failures(), fewIterations) == len(first.Failures()) ||
			level > 2 && p.examples.violations(first.Failures(), manyIterations) > 0 {
			break
		}
		for _, t := range p.trials {
			if t.advance(level) {
				return t
			}
		}
	}
	return nil
}

func (p *pursuit) best() *trial {
	return slices.MinFunc(p.trials, func(s, t *trial) int { return len(s.Failures()) - len(t.Failures()) })
}

// explain returns the findings of the trial that came closest.
func (p *pursuit) explain() roots.Decision {
	best, examples := p.best(), p.examples
	// Where the lazy pace misses steps, its runs fail for no fault, and may crowd out one that is real.
	for _, t := range p.trials {
		if pace := t.tactic.auto.Pace; (pace == auto.Eager || pace == auto.Greedy) && examples.violations(best.Failures(), manyIterations) == 0 {
			if other := newExampleSearch(p.first, pace); other.violations(t.Failures(), manyIterations) > 0 {
				best, examples = t, other
			}
		}
	}
	var findings []finding.Finding // with none, the failures are reported as they are
	withinLimits(func() { findings = examples.findings(best) })
	return best.decision(findings)
}

// otherTactics returns those that would execute the root differently, the likeliest first.
func (t *trial) otherTactics() []tactic {
	var tactics []tactic
	if slices.ContainsFunc(t.Heads(), func(h *loops.Head) bool { return h.GuessesChunks }) {
		tactics = append(tactics, tactic{Tactic: exec.Tactic{Shapes: true}})
	}
	for _, choice := range auto.Others(t.Run) {
		tactics = append(tactics, tactic{auto: choice})
	}
	untried := t.Plan.Untried
	if untried.Repeat {
		tactics = slices.Insert(tactics, 0, tactic{})
		for i := range tactics {
			tactics[i].Repeat = true
		}
	}
	if untried.FanOut || untried.Handovers {
		tactics = slices.Insert(tactics, 0, tactic{})
		for i := range tactics {
			tactics[i].FanOut, tactics[i].Handovers = untried.FanOut, untried.Handovers
		}
	}
	if untried.Nodes {
		tactics = append(tactics, tactic{Tactic: exec.Tactic{Nodes: true}})
	}
	if untried.Descend {
		tactics = slices.Insert(tactics, 0, tactic{Tactic: exec.Tactic{Descend: true}})
	}
	if untried.Inline {
		tactics = slices.Insert(tactics, 0, tactic{Tactic: exec.Tactic{Inline: true}})
	}
	if untried.Rotate {
		tactics = slices.Insert(tactics, 0, tactic{Tactic: exec.Tactic{Rotate: true}})
	}
	return tactics
}
