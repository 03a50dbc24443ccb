package auto

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A Pace says which auto steps are taken before any goal asks for them.
// In a loop, the steps that are put off can pile up without bound.
type Pace int

const (
	Lazy      Pace = iota // the harmless ones
	Eager                 // also those that disable no other step
	mirroring             // also, when an iteration ends, those that keep the state level with the program's variables
	Greedy                // all that are enabled
	reluctant             // none, since an annotation may say that a set is still small
)

// A Choice names one strategy. The zero value is the one to try first.
type Choice struct {
	Pace    Pace
	partner int // under mirroring: which of a state variable's likely partners to follow
}

// Others returns the choices under which the components of a finished run would have taken other steps than the lazy ones.
func Others(run *exec.Run) []Choice {
	x := newStrategy(run, Choice{})
	var harmless, unrivalled, rivalled bool
	for _, inst := range x.Entry.Instances {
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
	var choices []Choice
	add := func(applies bool, more ...Choice) {
		if applies {
			choices = append(choices, more...)
		}
	}
	add(unrivalled, Choice{Pace: Eager})
	add((unrivalled || rivalled) && len(x.Ledger.Loops) > 0, Choice{Pace: mirroring}, Choice{Pace: mirroring, partner: 1})
	add(rivalled, Choice{Pace: Greedy})
	add(harmless && x.AnnotatesState(x.Root.Contract), Choice{Pace: reluctant})
	return choices
}

// isUnrivalled reports whether a step by a clause leaves every other step enabled that was.
func (x *strategy) isUnrivalled(decl *spec.Component, clause *spec.Clause) bool {
	if known, ok := x.unrivalled[clause]; ok {
		return known
	}
	b, l := x.B, x.Logic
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
		theirs := arbitrary(x.OutputsOf(other.Op))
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
	x.unrivalled[clause] = x.Solver.Prove(query).Verdict == prover.Valid
	return x.unrivalled[clause]
}
