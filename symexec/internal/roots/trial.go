package roots

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A Trial is an execution that covers every run of its root, on its way to a verdict.
//
// A search may make trials, advance them and choose among them. But only the solver's answers close an obligation,
// and a root is proved only by a trial of its own that has none left.
type Trial struct {
	owner     *attempt
	execution *Execution
	failures  []proof.Failure
	open      []*proof.Obligation
	unaided   []*proof.Obligation // those that were open before any inference
	level     int                 // of inference so far
	cutShort  bool                // inference ran out of budget, as any higher level would
}

// begin puts the obligations of an execution to the solver, with no inferred invariant.
func (p *attempt) begin(x *Execution) *Trial {
	t := &Trial{owner: p, execution: x}
	t.failures, t.open = x.Checker().ProveUntilInference(x.Ledger.Obligations)
	t.unaided = t.open
	return t
}

// Executed returns the execution whose obligations these are.
func (t *Trial) Executed() *Execution { return t.execution }

// Failures returns the obligations that are not proved so far, one for each place and code.
func (t *Trial) Failures() []proof.Failure { return slices.Clone(t.failures) }

// Level returns the level of inference so far.
func (t *Trial) Level() int { return t.level }

// CutShort reports whether inference ran out of budget.
func (t *Trial) CutShort() bool { return t.cutShort }

// Aided returns the obligations that were proved only with inferred invariants.
func (t *Trial) Aided() []*proof.Obligation {
	return slices.DeleteFunc(slices.Clone(t.unaided), func(o *proof.Obligation) bool { return slices.Contains(t.open, o) })
}

// Infer proves what it can of the next level of guesses, and then tries the open obligations again.
func (t *Trial) Infer() {
	checker := t.execution.Checker()
	t.level++
	t.cutShort = !checker.Infer(t.level)
	t.failures, t.open = checker.Prove(t.open)
}

// InferLikely is Infer for the few guesses below the first level.
func (t *Trial) InferLikely() {
	checker := t.execution.Checker()
	checker.Infer(0)
	t.failures, t.open = checker.ProveUntilInference(t.open)
}

// Retry executes the root again under another tactic. It returns nil if that is too much.
func (t *Trial) Retry(tactic exec.Tactic, strategy NewStrategy) *Trial {
	shared := t.execution.Plan.Sibling()
	shared.Tactic = tactic
	return t.owner.try(shared, strategy)
}

// Widen executes the root again at another reach. It returns nil if that is too much.
func (t *Trial) Widen(reach exec.Reach, strategy NewStrategy) *Trial {
	shared := exec.NewPlan()
	shared.Reach = reach
	return t.owner.newAttempt(t.owner.root).try(shared, strategy)
}

func (p *attempt) try(shared *exec.Plan, strategy NewStrategy) *Trial {
	defer p.giveUpQuietly()
	x, linked := p.execute(shared, strategy)
	return linked.begin(x)
}

// Unroll executes the root with each loop unrolled, and ended after some iterations, in search of a counterexample.
// That leaves runs out, so the result is no Trial. It is nil if that is too much.
func (t *Trial) Unroll(iterations int, concrete bool, strategy NewStrategy) *Execution {
	defer t.owner.giveUpQuietly()
	shared := t.execution.Plan.Sibling()
	shared.Unroll, shared.Concrete = iterations, concrete
	x, _ := t.owner.execute(shared, strategy)
	return x
}

// giveUpQuietly is deferred round a second execution, whose failure is no finding since the first one stands.
func (p *attempt) giveUpQuietly() {
	switch cause := recover().(type) {
	case program.Stop:
		if cause.Code == finding.Unsupported {
			p.obstacle = cause.Message
		}
	case nil, logic.Unsupported:
	default:
		panic(cause)
	}
}
