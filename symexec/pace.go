package symexec

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A pace says which auto steps are taken before any goal asks for them.
// In a loop, the steps that are put off can pile up without bound.
type pace int

const (
	lazy      pace = iota // the harmless ones
	eager                 // also those that disable no other step
	mirroring             // also, when an iteration ends, those that keep the state level with the program's variables
	greedy                // all that are enabled
	reluctant             // none, since an annotation may say that a set is still small
)

// otherPaces returns the tactics under which the root's components would take other steps than under the lazy pace.
func (x *run) otherPaces() []tactic {
	var harmless, unrivalled, rivalled bool
	for _, inst := range x.entry.instances {
		for _, clause := range inst.Decl.Clauses {
			switch {
			case !clause.Auto:
			case logic.Harmless(inst.Decl, clause):
				harmless = true
			case x.isUnrivalled(inst.Decl, clause):
				unrivalled = true
			default:
				rivalled = true
			}
		}
	}
	var tactics []tactic
	add := func(applies bool, more ...tactic) {
		if applies {
			tactics = append(tactics, more...)
		}
	}
	add(unrivalled, tactic{pace: eager})
	add((unrivalled || rivalled) && len(x.ledger.Loops) > 0, tactic{pace: mirroring}, tactic{pace: mirroring, partner: 1})
	add(rivalled, tactic{pace: greedy})
	add(harmless && x.annotatesState(), tactic{pace: reluctant})
	return tactics
}

// annotatesState reports whether a directive of the package, or a contract that it knows, reads a component's state.
func (x *run) annotatesState() bool {
	exprs := slices.Concat(x.root.contract.Ensures)
	for _, site := range x.own.Sites {
		exprs = append(exprs, site.Exprs...)
	}
	for _, contract := range x.contracts {
		exprs = append(exprs, contract.Requires...)
	}
	return logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, exprs...)
}

// isUnrivalled reports whether a step by a clause leaves every other step enabled that was.
func (x *run) isUnrivalled(decl *spec.Component, clause *spec.Clause) bool {
	if known, ok := x.guesses.unrivalled[clause]; ok {
		return known
	}
	b, l := x.b, x.logic
	arbitrary := func(vars []spec.Var) []*term.Term {
		values := make([]*term.Term, len(vars))
		for i, v := range vars {
			values[i] = b.Fresh(v.Name, l.Sort(v.Type))
		}
		return values
	}
	op := x.World.Op(clause.Op)
	before, outputs := logic.Instance{Decl: decl, Args: arbitrary(decl.Params), State: arbitrary(decl.State), Held: b.True}, arbitrary(op.Outputs)
	after := l.Take(before, clause, outputs, arbitrary(op.Inputs))
	var kept []*term.Term
	for _, other := range decl.Clauses {
		theirs := arbitrary(x.outputsOf(other.Op))
		stays := b.Implies(l.Enabled(before, other.Op, theirs), l.Enabled(after, other.Op, theirs))
		if other.Op == clause.Op {
			var same []*term.Term
			for i, output := range outputs {
				same = append(same, b.Eq(output, theirs[i]))
			}
			stays = b.Or(stays, b.And(same...))
		}
		kept = append(kept, stays)
	}
	query := prover.Query{Terms: b, Facts: []*term.Term{l.First(before, clause, outputs)}, Goal: b.And(kept...), Budget: prover.DefaultBudget / 100}
	if x.guesses.unrivalled == nil {
		x.guesses.unrivalled = map[*spec.Clause]bool{}
	}
	x.guesses.unrivalled[clause] = x.Solver.Prove(query).Verdict == prover.Valid
	return x.guesses.unrivalled[clause]
}

// takeDue takes the steps that the pace does not put off.
func (x *run) takeDue(st *state, values []*term.Term) {
	x.takeHarmless(st, func() []*term.Term { return values })
	if pace := x.plan.tactic.pace; pace == eager || pace == greedy {
		due := func(decl *spec.Component, clause *spec.Clause) bool {
			return !logic.Harmless(decl, clause) && (pace == greedy || x.isUnrivalled(decl, clause))
		}
		x.takeEnabled(st, values, rounds(st, due), due)
		x.takeHarmless(st, func() []*term.Term { return values })
	}
}

// carriedValues returns the values of the variables that a loop assigns and keeps.
func (x *run) carriedValues(fr *frame, st *state, loop *flow.Loop) []*term.Term {
	var values []*term.Term
	for _, slot := range loop.Assigned {
		if value := x.lookup(fr, st, slot); value != nil && carried(fr, loop, slot) && slot.Pos().IsValid() {
			values = append(values, value)
		}
	}
	return values
}

// autoAtHead takes the auto steps that are due when a loop is entered, or when an iteration ends.
func (x *run) autoAtHead(fr *frame, st *state, loop *flow.Loop, entering bool) {
	if !hasAuto(st) {
		return
	}
	x.takeDue(st, x.carriedValues(fr, st, loop))
	if x.plan.tactic.pace != mirroring {
		return
	}
	if entering {
		if x.guesses.entered == nil {
			x.guesses.entered = map[*context]*state{}
		}
		x.guesses.entered[fr.context] = st.clone()
	} else if entry := x.guesses.entered[fr.context]; entry != nil {
		x.mirror(fr, entry, st, loop)
	}
}

// mirror takes steps so that each variable that auto steps write has changed as its partner in the program has.
func (x *run) mirror(fr *frame, entry, st *state, loop *flow.Loop) {
	b, p := x.b, x.newProber(entry, st)
	p.variables(fr, loop, x.namingOf(fr, loop))
	probes := slices.DeleteFunc(p.probes, func(probe proof.Probe) bool { return probe.Minor || !varies(probe.At) })
	var pool []*term.Term
	for _, probe := range probes {
		pool = append(pool, probe.At[1])
	}
	var goals []func(*state) *term.Term
	for c, inst := range entry.components {
		stepping := slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(clause *spec.Clause) bool {
			return !clause.Auto || logic.Harmless(inst.Decl, clause)
		})
		for j, change := range logic.ChangesOf(inst.Decl, stepping) {
			v := inst.Decl.State[j]
			measure := func(st *state) *term.Term {
				if value := st.components[c].State[j]; v.Type.Kind != spec.Seq {
					return value
				}
				return b.Len(st.components[c].State[j])
			}
			partners := x.partners(v, measure(entry), probes)
			if change == logic.Unchanged || len(partners) == 0 {
				continue
			}
			partner := partners[min(x.plan.tactic.partner, len(partners)-1)]
			goals = append(goals, func(st *state) *term.Term {
				if measure(st).Sort == b.IntSort {
					return b.Eq(b.Sub(measure(st), measure(entry)), b.Sub(partner.At[1], partner.At[0]))
				}
				return b.Eq(measure(st), partner.At[1])
			})
		}
	}
	if len(goals) > 0 {
		x.reach(st, pool, func(st *state) *term.Term {
			all := b.True
			for _, goal := range goals {
				all = b.And(all, goal(st))
			}
			return all
		})
	}
}

// partners returns the probes that may mirror a state variable: those of its name, then those that start where it does.
func (x *run) partners(v spec.Var, start *term.Term, probes []proof.Probe) []proof.Probe {
	var named, level []proof.Probe
	for _, probe := range probes {
		name, isLen := strings.CutPrefix(strings.ToLower(strings.TrimSuffix(probe.Name, ")")), "len(")
		switch {
		case probe.At[0].Sort != start.Sort || v.Type.Kind == spec.Seq && !isLen:
		case name[strings.LastIndex(name, ".")+1:] == strings.ToLower(v.Name):
			named = append(named, probe)
		case x.b.Eq(probe.At[0], start) != x.b.False:
			level = append(level, probe)
		}
	}
	return append(named, level...)
}
