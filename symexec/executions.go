package symexec

import "github.com/iglooverify/iglooverify/internal/core/logic"

// A fullRun is an execution whose plan has settled, and which covers every run of its root. Only it can be decided,
// so a bounded execution, which leaves runs out in search of a counterexample, cannot yield a proof.
type fullRun struct{ *run }

func (p *program) executeFully(r *root, plan *plan) fullRun {
	if plan.unroll > 0 {
		panic("a bounded plan cannot prove anything")
	}
	return fullRun{p.settle(r, plan)}
}

// executeUnder executes the root again under another tactic. It reports false if that is too much.
func (x *run) executeUnder(tactic tactic) (other fullRun, ok bool) {
	defer giveUpQuietly()
	plan := x.plan.sibling()
	plan.tactic = tactic
	return x.executeFully(x.root, plan), true
}

// executeBounded executes the root with each loop unrolled, and ended after some iterations. It returns nil if that is too much.
func (x *run) executeBounded(iterations int, pace pace) *run {
	defer giveUpQuietly()
	plan := x.plan.sibling()
	plan.unroll, plan.tactic.pace = iterations, pace
	return x.settle(x.root, plan)
}

// giveUpQuietly is deferred round a second execution, whose failure is no finding since the first one stands.
func giveUpQuietly() {
	switch cause := recover().(type) {
	case nil, stop, logic.Unsupported:
	default:
		panic(cause)
	}
}

// sibling returns a new plan for the same root, with what does not depend on the tactic.
func (p *plan) sibling() *plan {
	fresh := newPlan()
	fresh.globals, fresh.kept = p.globals, p.kept
	return fresh
}

// maxRuns bounds how often a function is executed before its plan must have settled.
const maxRuns = 64

// settle executes a root until its plan covers all that it does.
func (p *program) settle(r *root, plan *plan) *run {
	for {
		plan.runs++
		x := p.newRun(r, plan)
		plan.current = x
		x.execute()
		plan.current = nil
		if !x.isStale() {
			return x
		}
		if x.misled {
			plan = plan.outline()
		}
		if plan.runs == maxRuns {
			x.giveUp("what its loops change could not be worked out")
		}
	}
}
