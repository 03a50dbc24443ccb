package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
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
			f = s.unproved(t, failure, lost)
		}
		var places []source.Span
		left = slices.DeleteFunc(left[1:], func(other proof.Failure) bool {
			theirs := outcomes[other.Obligation]
			same := slices.Contains(alike, other.Obligation) && (theirs == nil || theirs.isReal()) || isSameLockFault(failure, other) ||
				slices.Contains(rest, other.Obligation) && (t.isAboutValues(failure) || found.isReal()) && t.followsFrom(failure, found, other, theirs)
			if same && !t.isGuess(other.Obligation) {
				places = append(places, t.Checker().Finding(other).Span)
			}
			return same
		})
		f.Notes = append(f.Notes, alikeNotes(f.Span, places)...)
		findings = append(findings, f)
	}
	return findings
}

// alikeNotes names the other places that have no finding of their own.
func alikeNotes(at source.Span, places []source.Span) (notes []finding.Note) {
	for _, other := range places {
		note := finding.Note{Span: other, Text: "mend this first: it may be why the proof also fails"}
		if other != at && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if extra := len(notes) - maxAlike; extra > 1 {
		notes = append(notes[:maxAlike], finding.Note{Text: fmt.Sprintf("and at %d more places", extra)})
	}
	return notes
}

// isSameLockFault reports whether two failures misuse one lock in one way, as all that follows a missing Lock or Unlock does.
func isSameLockFault(first, other proof.Failure) bool {
	return first.Finding.Code == finding.Unlocked && other.Finding.Code == finding.Unlocked && first.Finding.Message == other.Finding.Message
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
		return found.isReal() && found.sharesFault(theirs)
	case found.isReal():
		return true
	}
	return found == nil && theirs == nil && t.Ledger.Nest(first.At) != nil && t.Ledger.Nest(first.At) == t.Ledger.Nest(other.At)
}

// sharesFault reports whether two real runs look like one mistake: both go wrong by how they treat the same input.
// Two calls of one operation that are each given something wrong are two mistakes, whatever that came from.
func (found *outcome) sharesFault(other *outcome) bool {
	ours, theirs := found.example, other.example
	if found.o.Finding.Span == other.o.Finding.Span && found.o.Finding.Code == other.o.Finding.Code {
		return true
	}
	if ours.ReadsOutputs && theirs.ReadsOutputs && ours.Last.Name == theirs.Last.Name {
		return false
	}
	return ours.LastInput.IsValid() && ours.LastInput == theirs.LastInput
}

func exampleNote(text string, example proof.Example) finding.Note {
	return finding.Note{Text: strings.TrimSuffix(text+": "+example.Values, ": ")}
}

// finding returns one whose message names the part that is false in this very run.
func (found *outcome) finding() finding.Finding {
	x, pinned := found.x, *found.o
	pinned.At.Path = x.B.And(pinned.At.Path, found.example.Pins)
	return x.Checker().Finding(proof.Failure{Obligation: &pinned, Answer: prover.Answer{Verdict: prover.NotProved}})
}

// violation returns the finding for a real run.
func (found *outcome) violation() finding.Finding {
	x, f := found.x, found.finding()
	claim := realRuns[f.Code]
	if found.example.Conditional {
		claim = "if its picks can give the values that it needs, " + claim
	}
	f.Notes = append(f.Notes, exampleNote(claim, found.example))
	f.Notes = append(f.Notes, pickNotes(found.example)...)
	f.Trace, f.Witness = found.example.Trace, x.witness(found.example)
	return f
}

// maxPicks is how many of a run's picks a finding lists. The witness has them all.
const maxPicks = 8

// pickNotes lists what a run has picked. It advises an annotation only where the goal reads an answer of which nothing is known.
func pickNotes(example proof.Example) (notes []finding.Note) {
	for _, pick := range example.Picks {
		if note := (finding.Note{Span: pick.Span, Text: "it picks that " + pick.Text}); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if extra := len(notes) - maxPicks; extra > 1 {
		notes = slices.Replace(notes, 0, extra, finding.Note{Text: fmt.Sprintf("it makes %d earlier picks, and then", extra)})
	}
	at := slices.IndexFunc(example.Causes, func(c proof.Cause) bool { return c.OfGoal && c.Pick != nil && c.Pick.Blind && c.Remedy != "" })
	if example.Guesses && at >= 0 {
		notes = append(notes, finding.Note{Text: "if that cannot happen, " + example.Causes[at].Remedy})
	}
	return notes
}

// unproved returns the finding for a failure that may be no fault, and says what lost the fact that the proof needs.
func (s *exampleSearch) unproved(t *trial, failure proof.Failure, lost *proof.Invariant) finding.Finding {
	if failure.Answer.Err != nil || failure.Shown == nil {
		return t.Checker().Finding(failure)
	}
	search := s.seek(failure, unrolling{manyIterations, true})
	if search.best == nil && search.narrowed {
		search = s.seek(failure, unrolling{fewIterations, false})
	}
	if search.best.isReal() {
		return search.best.violation()
	} else if failure.Answer.Verdict == prover.Unknown && search.best == nil {
		return t.Checker().Finding(failure)
	}
	var f finding.Finding
	if failure.Answer.Verdict == prover.Unknown { // a part of its runs fails already, so no budget would prove it
		f = search.best.finding()
	} else {
		f = t.Checker().Finding(failure)
	}
	var example proof.Example
	var loss proof.Origin
	if found := search.best; found != nil { // it fails with the loops unrolled too, so they are not to blame
		example, loss = found.example, found.loss()
	} else {
		example, _ = t.Checker().Example(failure.Obligation)
		loss = t.lossInLoops(example, lost, search.cleared)
	}
	if example.Values != "" {
		f.Notes = append(f.Notes, exampleNote("for example", example))
	}
	f.Trace = example.Trace
	f.Notes = append(f.Notes, finding.Note{Span: loss.Span, Text: "not proved, but perhaps right: " + cmp.Or(loss.Text, "the search found no run that surely breaks it")})
	if loss.Remedy != "" {
		f.Notes = append(f.Notes, finding.Note{Text: loss.Remedy})
	}
	if t.CutShort() && search.best == nil && lost == nil {
		f.Notes = append(f.Notes, finding.Note{Text: "the search for invariants ended at its budget; a written one needs no search"})
	}
	return f
}

// lossInLoops says what an example of a trial rests on. If the first iterations are cleared, only a loop can be to blame.
func (t *trial) lossInLoops(example proof.Example, lost *proof.Invariant, cleared bool) proof.Origin {
	if lost != nil {
		return proof.Origin{
			Text: "this loop is not shown to keep " + lost.Text() + "; it starts", Span: lost.Loop.Span,
			Remedy: "write //igloo:invariant " + lost.Text() + " above it to see how an iteration may break that, and add what it depends on",
		}
	}
	for _, cause := range example.Causes {
		if cleared && slices.ContainsFunc(t.Ledger.Loops, func(loop *proof.Loop) bool { return loop.Span == cause.Span }) {
			return cause.Origin
		}
	}
	return likeliest(example.Causes, !cleared)
}

// loss says why a run from the entry is not known to be a violation.
func (found *outcome) loss() proof.Origin {
	if found.example.Forced && found.example.Doubtful {
		return proof.Origin{Text: "this run breaks it, unless a channel, a lock, another goroutine or a call that is not followed stops it first"}
	}
	if found.example.Forced && found.x.Root.Reason.Text == "" && found.x.isModelledUpTo(found.o) {
		return proof.Origin{
			Text:   "the search for auto steps is bounded, and found none that allow this",
			Remedy: "if some do, take them with //igloo:ghost",
		}
	}
	return likeliest(found.example.Causes, false)
}

// likeliest returns the cause to name, if any. What a run may pick is an input like any other, so it is named only
// where no run could be sought, and then only if the goal reads it and nothing is known of it.
func likeliest(causes []proof.Cause, unsought bool) proof.Origin {
	at := slices.IndexFunc(causes, func(c proof.Cause) bool { return c.Pick == nil })
	if at < 0 && unsought {
		at = slices.IndexFunc(causes, func(c proof.Cause) bool { return c.OfGoal && c.Pick.Blind })
	}
	if at < 0 {
		return proof.Origin{}
	}
	return causes[at].Origin
}
