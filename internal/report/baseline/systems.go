package baseline

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/iospec"
)

func systemRecords(run *outcome.Run, world spec.World) (records []record) {
	for _, m := range run.Models() {
		declared := run.World.System(spec.Name(m.Name))
		var says []string
		for _, claim := range declared.Invariants {
			if claim.Property {
				says = append(says, mark(claim.Explored)+"property "+claim.Name)
			}
		}
		for _, claim := range declared.Liveness {
			says = append(says, strings.TrimSpace(claim.Keyword+" "+claim.Name))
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
		for _, fair := range declared.Fairness {
			fingerprint := cache.KeyOf("fair", fair.Pattern.Part, fair.Pattern.Event, fair.Strong).Short()
			records = append(records, record{identity{assume, m.Name, fingerprint}, fair.String(), fair.Pattern.Span})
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

func (s *state) lostSystems(old *index) (findings []finding.Finding) {
	for _, was := range old.records {
		switch is, checked := s.named(system, was.name); {
		case was.kind != system:
		case !checked:
			findings = append(findings, regression(ProofGone, was.span, was, "the system %s was checked, and is no longer", was.name))
		case is.fingerprint != was.fingerprint:
			findings = append(findings, regression(SpecChanged, is.span, was, "the system %s has changed since the baseline", was.name))
		}
	}
	return findings
}
