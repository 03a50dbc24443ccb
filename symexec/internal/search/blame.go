package search

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// maxAlike is how many other places that fail for the same reason a finding names.
const maxAlike = 3

// findings returns what to report for a trial's failures: one finding for each fault, as far as it can tell.
func (s *exampleSearch) findings(t *trial) []finding.Finding {
	outcomes := map[*proof.Obligation]*outcome{}
	var real, others []proof.Failure
	for _, failure := range t.Failures() {
		outcomes[failure.Obligation] = s.outcomeOf(failure, manyIterations)
		if outcomes[failure.Obligation].isReal() {
			real = append(real, failure)
		} else {
			others = append(others, failure)
		}
	}
	var findings []finding.Finding
	for left := append(real, others...); len(left) > 0; {
		failure, found := left[0], outcomes[left[0].Obligation]
		var rest []*proof.Obligation
		for _, other := range left[1:] {
			if t.isAboutValues(other) {
				rest = append(rest, other.Obligation)
			}
		}
		var lost *proof.Invariant
		var alike []*proof.Obligation
		if t.isAboutValues(failure) && (!found.isReal() || len(rest) > 0) {
			lost, alike = t.Checker().Lost(failure.Obligation, rest)
		}
		var f finding.Finding
		if found.isReal() {
			f = found.violation()
		} else {
			f = t.unproved(failure, found, lost)
		}
		named := 0
		left = slices.DeleteFunc(left[1:], func(other proof.Failure) bool {
			theirs := outcomes[other.Obligation]
			same := slices.Contains(alike, other.Obligation) && (theirs == nil || theirs.isReal()) ||
				slices.Contains(rest, other.Obligation) && t.isAboutValues(failure) && t.followsFrom(failure, found, other, theirs)
			if at := t.Checker().Finding(other).Span; same && !t.isGuess(other.Obligation) && at != f.Span && named < maxAlike {
				f.Notes, named = append(f.Notes, finding.Note{Span: at, Text: "mend this first: it may be why the proof also fails"}), named+1
			}
			return same
		})
		findings = append(findings, f)
	}
	return findings
}

// isAboutValues reports whether a failure is of a kind that a lost fact can cause.
func (t *trial) isAboutValues(f proof.Failure) bool {
	return realRuns[f.Finding.Code] != "" && f.Answer.Err == nil && (f.Shown != nil || t.isGuess(f.Obligation))
}

// followsFrom reports whether another failure is put down to the first. A loop that is wrong, or that lacks one
// invariant, loses many more, so a failure that has no run of its own is not worth a finding beside it.
func (t *trial) followsFrom(first proof.Failure, found *outcome, other proof.Failure, theirs *outcome) bool {
	switch {
	case theirs.isReal():
		return found.isReal() && found.o.Finding.Span == theirs.o.Finding.Span && found.o.Finding.Code == theirs.o.Finding.Code
	case found.isReal():
		return t.isGuess(other.Obligation) || theirs == nil && t.Ledger.Nest(other.At) != nil || theirs != nil && theirs.example.Forced
	}
	return found == nil && theirs == nil && t.Ledger.Nest(first.At) != nil && t.Ledger.Nest(first.At) == t.Ledger.Nest(other.At)
}

func exampleNote(text string, example proof.Example) finding.Note {
	return finding.Note{Text: strings.TrimSuffix(text+": "+example.Values, ": ")}
}

// violation returns the finding for a real run. Its message names the part that is false in this very run.
func (found *outcome) violation() finding.Finding {
	x, pinned := found.x, *found.o
	pinned.At.Path = x.B.And(pinned.At.Path, found.example.Pins)
	f := x.Checker().Finding(proof.Failure{Obligation: &pinned, Answer: prover.Answer{Verdict: prover.NotProved}})
	f.Notes = append(f.Notes, exampleNote(realRuns[f.Code], found.example))
	f.Trace, f.Witness = found.example.Trace, x.witness(found.example)
	return f
}

// unproved returns the finding for a failure that may be no fault, and says what lost the fact that the proof needs.
func (t *trial) unproved(failure proof.Failure, found *outcome, lost *proof.Invariant) finding.Finding {
	f := t.Checker().Finding(failure)
	if failure.Answer.Verdict != prover.NotProved || failure.Shown == nil {
		return f
	}
	example, shown := proof.Example{}, found != nil
	loss, hasLoss := t.Ledger.Loss(failure.Obligation)
	if found == nil {
		example, shown = t.Checker().Example(failure.Obligation)
	} else { // it fails with the loops unrolled too, so they are not to blame
		example, lost = found.example, nil
		loss, hasLoss = found.loss()
	}
	if shown && example.Values != "" {
		f.Notes = append(f.Notes, exampleNote("for example", example))
	}
	f.Trace = example.Trace
	if lost != nil {
		loss, hasLoss = proof.Origin{
			Text: "this loop is not shown to keep " + lost.Text() + "; it starts", Span: lost.Loop.Span,
			Remedy: "write //igloo:invariant " + lost.Text() + " above it to see how an iteration may break that, and add what it depends on",
		}, true
	}
	if hasLoss {
		f.Notes = append(f.Notes, finding.Note{Span: loss.Span, Text: "not proved, but perhaps right: " + loss.Text})
		if loss.Remedy != "" {
			f.Notes = append(f.Notes, finding.Note{Text: loss.Remedy})
		}
	}
	if t.CutShort() && found == nil {
		f.Notes = append(f.Notes, finding.Note{Text: "the search for invariants ended at its budget; -budget raises it"})
	}
	return f
}

// loss says why a run from the entry is not known to be a violation.
func (found *outcome) loss() (proof.Origin, bool) {
	if found.example.Forced && found.example.Doubtful {
		return proof.Origin{Text: "this run breaks it, unless a channel, a lock, another goroutine or a call that is not followed stops it first"}, true
	}
	if found.example.Forced && found.x.Root.Reason.Text == "" {
		return proof.Origin{
			Text:   "the search for auto steps is bounded, and found none that allow this",
			Remedy: "if some do, take them with //igloo:ghost",
		}, true
	}
	return found.x.Ledger.Loss(found.o)
}
