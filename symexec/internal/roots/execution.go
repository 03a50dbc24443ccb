package roots

import (
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/symexec/internal/calls"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/instructions"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/summaries"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// An Execution is one run of a root, with the parts of the executor that carry it out.
// It proves nothing by itself: only a Trial does, and only an execution that covers every run of the root gets one.
type Execution struct {
	*exec.Run
	threads      *threads.Threads
	steps        *steps.Steps
	summaries    *summaries.Summaries
	calls        *calls.Calls
	loops        *loops.Loops
	instructions *instructions.Instructions

	afterEntry proof.Point // where the precondition has been assumed
}

// A plan is those of all parts together.
type plan struct {
	*exec.Plan
	threads *threads.Plan
	loops   *loops.Plan
}

func newPlan(shared *exec.Plan) plan { return plan{shared, threads.NewPlan(), loops.NewPlan()} }

// outline returns a plan that has only how the loops are executed, and where locks are shared.
func (p plan) outline() plan {
	shared := p.Plan.Outline()
	return plan{shared, p.threads.Outline(), p.loops.Outline(shared.Regions)}
}

// A NewStrategy makes what chooses the auto steps of one run.
type NewStrategy func(*exec.Run) steps.Strategy

// newExecution puts the parts together. Each is given those below it, and is then connected to those that it calls back.
func (p *verifier) newExecution(plan plan, strategy NewStrategy) *Execution {
	run := exec.NewRun(p.Program, p.root, plan.Plan, p.dependencies)
	x := &Execution{Run: run, threads: threads.New(run, plan.threads)}
	x.steps = steps.New(run, x.threads, strategy(run))
	x.summaries = summaries.New(run, x.threads)
	x.calls = calls.New(run, x.threads, x.steps, x.summaries)
	x.loops = loops.New(run, plan.loops, x.threads, x.steps)
	x.instructions = instructions.New(run, x.threads, x.steps, x.summaries, x.calls, x.loops)

	x.threads.Connect(x.steps, x.summaries, x.instructions)
	x.summaries.Connect(x.calls)
	x.calls.Connect(x.instructions)
	x.loops.Connect(x.instructions)
	return x
}

// maxRuns bounds how often a function is executed before its plan must have settled.
const maxRuns = 64

// settle executes the root until its plan covers all that it does.
func (p *verifier) settle(plan plan, strategy NewStrategy) *Execution {
	var reasons [][]string
	defer func() { p.dumpPlan(plan, reasons) }()
	for {
		x := p.newExecution(plan, strategy)
		x.execute()
		wrongLockState := x.threads.End()
		reasons = append(reasons, x.Log.Reasons())
		if !x.IsStale() {
			return x
		}
		if wrongLockState {
			plan = plan.outline()
		}
		if plan.Runs() == maxRuns {
			x.GiveUp("what its loops change could not be worked out")
		}
	}
}

// Heads returns the loops that were cut.
func (x *Execution) Heads() []*loops.Head { return x.loops.Heads() }

// ProbeArguments returns the quantities in the root's parameters, as they were at its entry.
func (x *Execution) ProbeArguments() ([]proof.Probe, []proof.Collection) {
	return x.loops.ProbeArguments()
}
