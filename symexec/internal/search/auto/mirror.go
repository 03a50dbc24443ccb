package auto

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// Mirrors reports whether the pace is mirroring.
func (x *strategy) Mirrors() bool { return x.Pace == mirroring }

// Mirror returns the goal that each variable which auto steps write has changed as its partner in the program has.
func (x *strategy) Mirror(entry []logic.Instance, probes []proof.Probe) (steps.Goal, []*term.Term) {
	b := x.B
	probes = slices.DeleteFunc(probes, func(probe proof.Probe) bool { return probe.Minor || !probe.Varies() })
	var pool []*term.Term
	for _, probe := range probes {
		pool = append(pool, probe.At[1])
	}
	var goals []steps.Goal
	for c, inst := range entry {
		stepping := slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(clause *spec.Clause) bool {
			return !clause.Auto || logic.Harmless(inst.Decl, clause)
		})
		for j, change := range logic.ChangesOf(inst.Decl, stepping) {
			v := inst.Decl.State[j]
			measure := func(components []logic.Instance) *term.Term {
				if value := components[c].State[j]; v.Type.Kind != spec.Seq {
					return value
				}
				return b.Len(components[c].State[j])
			}
			partners := x.partners(v, measure(entry), probes)
			if change == logic.Unchanged || len(partners) == 0 {
				continue
			}
			partner := partners[min(x.partner, len(partners)-1)]
			goals = append(goals, func(components []logic.Instance) *term.Term {
				if measure(components).Sort == b.IntSort {
					return b.Eq(b.Sub(measure(components), measure(entry)), b.Sub(partner.At[1], partner.At[0]))
				}
				return b.Eq(measure(components), partner.At[1])
			})
		}
	}
	if len(goals) == 0 {
		return nil, nil
	}
	return func(components []logic.Instance) *term.Term {
		all := b.True
		for _, goal := range goals {
			all = b.And(all, goal(components))
		}
		return all
	}, pool
}

// partners returns the probes that may mirror a state variable: those of its name, then those that start where it does.
func (x *strategy) partners(v spec.Var, start *term.Term, probes []proof.Probe) []proof.Probe {
	var named, level []proof.Probe
	for _, probe := range probes {
		name, isLen := strings.CutPrefix(strings.ToLower(strings.TrimSuffix(probe.Name, ")")), "len(")
		switch {
		case probe.At[0].Sort != start.Sort || v.Type.Kind == spec.Seq && !isLen:
		case name[strings.LastIndex(name, ".")+1:] == strings.ToLower(v.Name):
			named = append(named, probe)
		case x.B.Eq(probe.At[0], start) != x.B.False:
			level = append(level, probe)
		}
	}
	return append(named, level...)
}
