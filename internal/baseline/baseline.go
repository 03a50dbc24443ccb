// Package baseline records what is proved and trusted, so that a gate cannot be passed by deleting the proof.
package baseline

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/cache"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/outcome"
	"github.com/iglooverify/iglooverify/internal/source"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/iospec"
)

// The ways to fall short of a baseline.
const (
	ProofGone   finding.Code = "IG401"
	SpecChanged finding.Code = "IG402"
	TrustGrown  finding.Code = "IG403"
)

// An operation record names an operation that some function performs. Without one, calls of the former
// wrapper could pass as logging, and the proof would say nothing.
const operation outcome.Kind = "operation"

// Update writes the run's baseline to the named file, unless the run has findings.
func Update(name string, run *outcome.Run) {
	fail := func(message string) { run.Errors = append(run.Errors, outcome.Error{Message: message}) }
	if run.ExitStatus() != outcome.ExitProved {
		run.Remarks = append(run.Remarks, "the baseline is not updated until everything is proved")
	} else if old, err := os.ReadFile(name); err == nil && len(old) > 0 && !strings.Contains(strings.Join(strings.Fields(string(old)), " "), magic) {
		fail(name + " is not a baseline, so it is not replaced")
	} else if err := replace(name, format(records(run))); err != nil {
		fail("updating the baseline: " + err.Error())
	}
}

// Compare adds to the run each way in which it falls short of the baseline in the named file.
func Compare(name string, run *outcome.Run) {
	old, err := read(name)
	if err != nil {
		run.Errors = append(run.Errors, *err)
	}
	if run.ExitStatus() == outcome.ExitUnchecked {
		return // nothing is known of the proofs
	}
	current := records(run)
	run.Regressions = slices.Concat(lost(old, current, run.World), lostSystems(old, current), grown(old, current))
	for i := range run.Regressions {
		if f := &run.Regressions[i]; !f.Span.IsValid() {
			f.Span = source.Span{File: name, Line: 1, Column: 1}
		}
	}
	unrecorded, known := 0, proofs(old)
	for name := range proofs(current) {
		if _, ok := known[name]; !ok {
			unrecorded++
		}
	}
	if unrecorded > 0 {
		run.Remarks = append(run.Remarks, fmt.Sprintf("the baseline does not guard %d of the proofs yet: add them with -update-baseline", unrecorded))
	}
}

func records(run *outcome.Run) []record {
	var records []record
	seen, world := map[identity]bool{}, withoutAxioms(run.World)
	for _, item := range run.Inventory() {
		if item.Kind == outcome.InputType { // it is in the fingerprint of each contract that uses the operation
			continue
		}
		meaning := strings.Join(strings.Fields(item.Detail), "")
		if item.Contract != nil {
			meaning = iospec.Fingerprint(world, item.Contract)
		}
		r := record{identity{item.Kind, item.Name, cache.KeyOf(meaning).Short()}, item.Detail, item.Span}
		// Each ignore counts, but a second use of an assumption assumes no more.
		if !seen[r.identity] || r.kind != outcome.Assumption {
			records = append(records, r)
		}
		seen[r.identity] = true
	}
	for _, op := range performed(run) {
		records = append(records, record{identity: identity{operation, string(op), cache.KeyOf(op).Short()}})
	}
	return append(records, systemRecords(run, world)...)
}

// withoutAxioms keeps axioms out of the fingerprints of contracts. They have records of their own, so that
// adding one is one finding, and removing one is none.
func withoutAxioms(world spec.World) spec.World {
	bare := spec.World{}
	for path, pkg := range world {
		copied := *pkg
		copied.Claims = nil
		bare[path] = &copied
	}
	return bare
}

func performed(run *outcome.Run) []spec.Name {
	ops := map[spec.Name]bool{}
	for _, pkg := range run.Packages {
		if pkg.Spec == nil {
			continue
		}
		for _, contracts := range []map[string]*spec.Contract{pkg.Spec.Contracts, pkg.Spec.Externs} {
			for _, contract := range contracts {
				if contract.Performs != nil {
					ops[contract.Performs.Op] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(ops))
}

// proofs returns the checked functions by name. One that failed has findings of its own.
func proofs(records []record) map[string]record {
	byName := map[string]record{}
	for _, r := range records {
		if r.kind == outcome.Proved || r.kind == outcome.Unproved {
			byName[r.name] = r
		}
	}
	return byName
}

func lost(old, current []record, world spec.World) []finding.Finding {
	var findings []finding.Finding
	now := proofs(current)
	for _, was := range old {
		is, checked := now[was.name]
		switch op := spec.Name(was.name); {
		case was.kind == outcome.Proved && !checked:
			findings = append(findings, regression(ProofGone, was.span, was, "%s was proved, and is no longer checked", was.name))
		case was.kind == outcome.Proved && is.fingerprint != was.fingerprint:
			findings = append(findings, regression(SpecChanged, is.span, was, "the specification of %s has changed since the baseline", was.name))
		case was.kind == operation && world[op.Package()] != nil && world.Op(op) != nil &&
			!slices.ContainsFunc(current, func(r record) bool { return r.identity == was.identity }):
			findings = append(findings, regression(SpecChanged, world.Op(op).Span, was,
				"no function performs %s any more, so the proofs say nothing of it", op.Short()))
		}
	}
	return findings
}

var novelties = map[outcome.Kind]string{
	outcome.Trusted:      "the trusted function %s",
	outcome.Extern:       "the extern contract of %s",
	outcome.Axiom:        "an axiom of %s",
	outcome.Ignore:       "an ignore directive in %s",
	outcome.Precondition: "the precondition of the entry %s",
	outcome.Assumption:   "an assumption in %s",
	assume:               "an assumption of the system %s",
	outcome.Unchecked:    "the unchecked package %s",
}

func grown(old, current []record) []finding.Finding {
	allowed := map[identity]int{}
	for _, r := range old {
		allowed[r.identity]++
	}
	var findings []finding.Finding
	for _, r := range current {
		if allowed[r.identity]--; allowed[r.identity] >= 0 || novelties[r.kind] == "" {
			continue
		}
		what := fmt.Sprintf(novelties[r.kind], r.name)
		if r.detail != "" {
			what += " (" + r.detail + ")"
		}
		findings = append(findings, regression(TrustGrown, r.span, record{}, "more is trusted than in the baseline: %s is new or has changed", what))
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
