// Package baseline records what is proved and trusted, so that a gate cannot be passed by deleting the proof,
// or by changing what it rests on.
//
// A run is reduced to records, each a kind, a name and a fingerprint (records.go), and a baseline is a file of them
// (file.go). The comparison is one-sided. A record of a proof must still be there, and a record of trust must have been
// there before, so proving more and trusting less both pass.
//
// The body of a trusted function is covered with all the declarations that it uses (closure.go), and an entry
// with whether main still reaches it (reach.go).
package baseline

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/support/atomicfile"
)

// The ways to fall short of a baseline.
const (
	ProofGone      finding.Code = "IG401"
	SpecChanged    finding.Code = "IG402"
	TrustGrown     finding.Code = "IG403"
	EntryUnreached finding.Code = "IG404"
)

// Update writes the run's baseline to the named file, unless the run has findings.
func Update(name string, run *outcome.Run) {
	if run.ExitStatus() != outcome.ExitProved {
		run.Remarks = append(run.Remarks, "the baseline is not updated until everything is proved")
	} else if err := update(name, run); err != nil {
		run.Errors = append(run.Errors, outcome.Error{Message: err.Error()})
	}
}

func update(name string, run *outcome.Run) error {
	old, _ := os.ReadFile(name)
	if len(old) > 0 && !strings.Contains(strings.Join(strings.Fields(string(old)), " "), magic) {
		return fmt.Errorf("%s is not a baseline, so it is not replaced", name)
	}
	current, err := newState(run, format2)
	if err == nil {
		err = atomicfile.Replace(name, format(current.records))
	}
	if err != nil {
		return fmt.Errorf("updating the baseline: %w", err)
	}
	return nil
}

// Compare adds to the run each way in which it falls short of the baseline in the named file.
func Compare(name string, run *outcome.Run) {
	stored, unreadable := read(name)
	if unreadable != nil {
		run.Errors = append(run.Errors, *unreadable)
	}
	if run.ExitStatus() == outcome.ExitUnchecked {
		return // nothing is known of the proofs
	}
	s, err := newState(run, stored.format)
	if err != nil {
		run.Errors = append(run.Errors, outcome.Error{Message: err.Error()})
		return
	}
	old := newIndex(stored.records)
	run.Regressions = slices.Concat(s.lost(old), s.lostSystems(old), s.grown(old), s.changedCode(old), s.unreached(old))
	for i := range run.Regressions {
		if f := &run.Regressions[i]; !f.Span.IsValid() {
			f.Span = source.Span{File: name, Line: 1, Column: 1}
		}
	}
	if stored.format == format1 {
		run.Remarks = append(run.Remarks, format1Remark)
	}
	run.Remarks = append(run.Remarks, s.unguarded(old)...)
}

// unguarded returns notes on what has been gained since the baseline, and so could be lost again unseen.
func (s *state) unguarded(old *index) (remarks []string) {
	proofs := 0
	for _, r := range s.records {
		_, recorded := old.proof(r.name)
		switch {
		case checked(r.kind) && !recorded:
			proofs++
		case r.kind == unobserved && recorded && !old.has(r.identity):
			remarks = append(remarks, fmt.Sprintf("%s lets %s I/O through, which the baseline does not list: add that with -update-baseline", r.name, r.detail))
		case r.kind == reached && recorded && !old.has(r.identity):
			remarks = append(remarks, fmt.Sprintf("the baseline does not guard yet that main reaches %s: add that with -update-baseline", r.name))
		}
	}
	if proofs > 0 {
		remarks = append(remarks, fmt.Sprintf("the baseline does not guard %d of the proofs yet: add them with -update-baseline", proofs))
	}
	return remarks
}

// lost reports the proofs and the wrappers of the baseline that are gone or have changed.
func (s *state) lost(old *index) (findings []finding.Finding) {
	world := s.run.World
	for _, was := range old.records {
		is, checked := s.proof(was.name)
		switch op := spec.Name(was.name); {
		case was.kind == outcome.Proved && !checked:
			findings = append(findings, regression(ProofGone, was.span, was, "%s was proved, and is no longer checked", was.name))
		case was.kind == outcome.Proved && is.fingerprint != was.fingerprint:
			findings = append(findings, regression(SpecChanged, is.span, was, "the specification of %s has changed since the baseline", was.name))
		case was.kind == operation && world[op.Package()] != nil && world.Op(op) != nil && !s.has(was.identity):
			findings = append(findings, regression(SpecChanged, world.Op(op).Span, was,
				"no function performs %s any more, so the proofs say nothing of it", op.Short()))
		case was.kind == wrapper:
			findings = append(findings, s.lostWrapper(was, old)...)
		}
	}
	return findings
}

// lostWrapper reports a function that has lost its performs. One that has been deleted does nothing, and passes.
func (s *state) lostWrapper(was record, old *index) []finding.Finding {
	if _, performs := s.named(wrapper, was.name); performs {
		return nil
	}
	name := was.name
	declared, exists := s.graph.declaration(name)
	if outlined, linked := s.code.Outlines[effects.ID(name).Package()]; linked && outlined == nil {
		exists = true // in another module, for all that is known
	}
	if code, ok := old.named(declaration, name); ok && !exists {
		name, exists = s.graph.renamed(code)
		declared, _ = s.graph.declaration(name)
	}
	if _, performs := s.named(wrapper, name); performs || !exists {
		return nil
	}
	if !declared.Span.IsValid() {
		declared.Span = was.span
	}
	f := regression(SpecChanged, declared.Span, was, "%s has lost its performs, so the proofs no longer take its calls as operations", name)
	if name != was.name {
		f.Notes = slices.Insert(f.Notes, 0, finding.Note{Text: "it has the body that " + was.name + " had"})
	}
	return []finding.Finding{f}
}

// novelties words a new record of each kind that stands for trust.
var novelties = map[outcome.Kind]string{
	outcome.Trusted:      "the trusted function %s",
	outcome.Extern:       "the extern contract of %s",
	outcome.Axiom:        "an axiom of %s",
	outcome.Ignore:       "an ignore directive in %s",
	outcome.Excused:      "the unverified line of %s",
	outcome.Quiet:        "the quiet declaration of %s",
	outcome.Precondition: "the precondition of the entry %s",
	outcome.Assumption:   "an assumption in %s",
	assume:               "an assumption of the system %s",
	outcome.Unchecked:    "the unchecked package %s",
}

// grown reports the records of trust that the baseline lacks. They are counted, so a second equal ignore is new too.
func (s *state) grown(old *index) (findings []finding.Finding) {
	allowed, reported := map[identity]int{}, map[source.Span]bool{}
	for _, r := range old.records {
		allowed[r.identity]++
	}
	for _, r := range s.records {
		allowed[r.identity]--
		_, failed := s.named(outcome.Unproved, r.name)
		switch {
		case allowed[r.identity] >= 0:
		case r.kind == outcome.Assumption && failed: // a proof that fails tries further rules, which the mended one may not need
		case r.kind == hidden && !reported[r.span]: // a new ignore is one finding, whatever it hides
			f := regression(TrustGrown, r.span, record{}, "an ignore directive in %s hides I/O that it did not hide in the baseline: %s", r.name, r.detail)
			f.Notes = slices.Insert(f.Notes, 0, finding.Note{Text: "move that I/O out from under the directive, unless its reason holds for this too"})
			findings = append(findings, f)
		case r.kind == outcome.Unverified:
			f := regression(TrustGrown, r.span, record{}, "the exported function %s performs %s outside every component, which it did not in the baseline", r.name, r.detail)
			f.Notes = slices.Insert(f.Notes, 0, finding.Note{Text: "give it //igloo:implements or //igloo:within, so that it is proved"})
			findings = append(findings, f)
		case novelties[r.kind] != "":
			what := fmt.Sprintf(novelties[r.kind], r.name)
			if r.detail != "" {
				what += " (" + r.detail + ")"
			}
			reported[r.span] = true
			findings = append(findings, regression(TrustGrown, r.span, record{}, "more is trusted than in the baseline: %s is new or has changed", what))
		}
	}
	return findings
}

func regression(code finding.Code, span source.Span, was record, format string, args ...any) finding.Finding {
	f := finding.Finding{Code: code, Span: span, Message: fmt.Sprintf(format, args...)}
	if was.span.IsValid() && was.span != span {
		f.Notes = append(f.Notes, finding.Note{Span: was.span, Text: "the baseline's record is"})
	}
	f.Notes = append(f.Notes, finding.Note{Text: "if this is meant, run again with -update-baseline, and have the change reviewed"})
	return f
}
