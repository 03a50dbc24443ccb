package symexec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/search/infer"
)

// A tactic is the choices that one execution makes without being told. A proof under any tactic is a proof.
type tactic struct {
	pace    pace
	partner int  // under mirroring: which of a state variable's likely partners to follow
	repeat  bool // unroll a few iterations even of a loop with cut loops inside
	inline  bool // execute the helpers that may answer the request, though they have contracts
	rotate  bool // test at the end of each cut loop that surely has a first iteration
	// shapes, unless nil, makes loops hold the chunks that reach their heads, and not one predicate. It grows as a plan does.
	shapes map[*context][]chunks.Shape
}

// guesswork is what one run keeps for inference, auto steps and examples.
type guesswork struct {
	loops      []*guessedLoop
	holding    map[*context]*spec.Expr // for each loop whose chunks are a guess, its predicate instance, if it has one
	heads      map[*context]*shapedHead
	entered    map[*context]*state // each cut loop's entry
	outputs    []*term.Term        // of the latest operations, as arguments for auto steps
	unrivalled map[*spec.Clause]bool
	reached    *reached
	trying     int // while positive, auto steps are not recorded
}

// A trial is one execution on its way to a verdict.
type trial struct {
	*run
	failures []proof.Failure
	open     []*proof.Obligation
	unaided  []*proof.Obligation // those that were open before any inference
	level    int                 // of inference so far
	cutShort bool                // inference ran out of budget, as any higher level would
}

func (x fullRun) begin() *trial {
	t := &trial{run: x.run}
	t.failures, t.open = x.checker().Prove(x.ledger.Obligations)
	t.unaided = t.open
	return t
}

// advance infers invariants up to a level, and reports whether all is proved.
func (t *trial) advance(level int) bool {
	for checker := t.checker(); t.level < level && !t.cutShort && t.needsInvariants(); {
		t.level++
		t.cutShort = !checker.Infer(t.level)
		t.failures, t.open = checker.Prove(t.open)
	}
	return len(t.failures) == 0
}

// needsInvariants leaves out failures before the first loop, and in a function with no specification the calls that it plainly makes.
func (t *trial) needsInvariants() bool {
	specified := len(t.root.contract.Roles)+len(t.root.contract.Requires) > 0
	return len(t.ledger.Loops) > 0 && slices.ContainsFunc(t.failures, func(f proof.Failure) bool {
		return f.Answer.Err == nil && t.ledger.Loops[0].Precedes(f.At) &&
			(specified || f.Goal != t.b.False || f.Explain != nil || f.Finding.Code == finding.MayPanic)
	})
}

// decide proves a run's obligations, and reports those that fail. Most proofs need no inferred invariant or only
// simple ones, and no other tactic, so what is dearer comes only after a failure.
func (x fullRun) decide() finding.Report {
	first := x.begin()
	if first.advance(1) {
		return first.report(nil)
	}
	trials, examples := []*trial{first}, newExampleSearch(x.run, lazy)
	if examples.violations(first.failures, fewIterations) == 0 {
		for _, tactic := range x.otherTactics() {
			if other, ok := x.executeUnder(tactic); ok {
				trials = append(trials, other.begin())
				if trials[len(trials)-1].advance(1) {
					return trials[len(trials)-1].report(nil)
				}
			}
		}
	}
	// No guess saves a function that is known to be wrong, but the cheaper ones keep its right parts out of the findings.
	for level := 2; level <= infer.Levels; level++ {
		if level == 2 && examples.violations(first.failures, fewIterations) == len(first.failures) ||
			level > 2 && examples.violations(first.failures, manyIterations) > 0 {
			break
		}
		for _, t := range trials {
			if t.advance(level) {
				return t.report(nil)
			}
		}
	}
	best := slices.MinFunc(trials, func(s, t *trial) int { return len(s.failures) - len(t.failures) })
	// Where the lazy pace misses steps, its runs fail for no fault, and may crowd out one that is real.
	for _, t := range trials {
		if pace := t.plan.tactic.pace; (pace == eager || pace == greedy) && examples.violations(best.failures, manyIterations) == 0 {
			if other := newExampleSearch(x.run, pace); other.violations(t.failures, manyIterations) > 0 {
				best, examples = t, other
			}
		}
	}
	return best.report(examples.findings(best))
}

func (t *trial) report(findings []finding.Finding) finding.Report {
	if len(findings) == 0 {
		findings = t.deadEnds()
	}
	report := finding.Report{Findings: findings, Assumptions: slices.Compact(t.assumptions), Hidden: t.ignoredIO}
	if !t.Brief {
		report.Proofs = []finding.Proof{{Inferred: t.inferredLines()}}
	}
	return report
}

// otherTactics returns those that would execute the root differently.
func (x *run) otherTactics() []tactic {
	var tactics []tactic
	if len(x.guesses.holding) > 0 {
		tactics = append(tactics, tactic{shapes: map[*context][]chunks.Shape{}})
	}
	tactics = append(tactics, x.otherPaces()...)
	if x.plan.couldRepeat {
		tactics = slices.Insert(tactics, 0, tactic{})
		for i := range tactics {
			tactics[i].repeat = true
		}
	}
	if x.plan.couldInline {
		tactics = slices.Insert(tactics, 0, tactic{inline: true})
	}
	if x.plan.couldRotate {
		tactics = slices.Insert(tactics, 0, tactic{rotate: true})
	}
	return tactics
}
