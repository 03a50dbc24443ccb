package baseline

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/cache"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/outcome"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/iospec"
)

// The records of models. An assumption has one of its own, so that dropping it passes.
const (
	system outcome.Kind = "system"
	assume outcome.Kind = "assume"
)

func systemRecords(run *outcome.Run, world spec.World) (records []record) {
	for _, m := range run.Models() {
		declared := world.System(spec.Name(m.Name))
		var says []string
		for _, claim := range declared.Invariants {
			if claim.Property {
				says = append(says, mark(claim.Explored)+"property "+claim.Name)
			}
		}
		if r := declared.Refinement; r != nil {
			says = append(says, mark(r.Explored)+"refines "+r.Target.Short())
		}
		fingerprint := cache.KeyOf(iospec.SystemFingerprint(world, declared)).Short()
		records = append(records, record{identity{system, m.Name, fingerprint}, strings.Join(says, "; "), m.Span})
		for _, a := range declared.Assumptions {
			fingerprint := cache.KeyOf(iospec.Fingerprint(world, &spec.Contract{Requires: []*spec.Expr{a.Body}})).Short()
			records = append(records, record{identity{assume, m.Name, fingerprint}, a.Body.Text, a.Span})
		}
	}
	return records
}

func mark(explored bool) string {
	if explored {
		return "explored "
	}
	return ""
}

func lostSystems(old, current []record) (findings []finding.Finding) {
	for _, was := range old {
		switch i := slices.IndexFunc(current, func(r record) bool { return r.kind == system && r.name == was.name }); {
		case was.kind != system:
		case i < 0:
			findings = append(findings, regression(ProofGone, was.span, was, "the system %s was checked, and is no longer", was.name))
		case current[i].fingerprint != was.fingerprint:
			findings = append(findings, regression(SpecChanged, current[i].span, was, "the system %s has changed since the baseline", was.name))
		}
	}
	return findings
}
