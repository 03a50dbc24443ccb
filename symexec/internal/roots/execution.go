package roots

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/calls"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/instructions"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/summaries"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
	"github.com/iglooverify/iglooverify/symexec/internal/typestate"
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
	subject      *typestate.Subject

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
func (p *attempt) newExecution(plan plan, strategy NewStrategy) *Execution {
	run := exec.NewRun(p.root, plan.Plan, p.dependencies)
	x := &Execution{Run: run, threads: threads.New(run, plan.threads)}
	x.steps = steps.New(run, x.threads, strategy(run))
	x.summaries = summaries.New(run, x.threads)
	x.calls = calls.New(run, x.threads, x.steps, x.summaries)
	x.loops = loops.New(run, plan.loops, x.threads, x.steps)
	x.instructions = instructions.New(run, x.threads, x.steps, x.summaries, x.calls, x.loops)

	x.subject = typestate.New(run, x.steps)
	x.instructions.Subject = x.subject

	x.threads.Connect(x.steps, x.summaries, x.instructions)
	x.summaries.Connect(x.calls)
	x.calls.Connect(x.instructions)
	x.loops.Connect(x.instructions)
	return x
}

// maxRuns bounds how often a function is executed before its plan must have settled.
const maxRuns = 64

// An attempt is the executions of a root at one reach.
type attempt struct {
	*verifier
	root         *exec.Root
	dependencies *exec.Dependencies
}

func (p *verifier) newAttempt(root *exec.Root) *attempt {
	return &attempt{p, root, exec.NewDependencies()}
}

// execute is settle, in a program that has all the bodies which the root turns out to need, and without those that are too large.
// It returns the attempt that has that program.
func (p *attempt) execute(shared *exec.Plan, strategy NewStrategy) (x *Execution, linked *attempt) {
	defer func() {
		again, fresh := *p, exec.NewPlan()
		fresh.Reach, fresh.Tactic, fresh.Unroll, fresh.Concrete = shared.Reach, shared.Tactic, shared.Unroll, shared.Concrete
		switch cause := recover().(type) {
		case nil:
			return
		case program.Missing:
			again.root = p.linkedWith(cause.Paths)
		case exec.TooLarge:
			fresh.Reach.Except = append(slices.Clip(fresh.Reach.Except), cause.Callee)
		default:
			panic(cause)
		}
		x, linked = again.execute(fresh, strategy)
	}()
	return p.settle(newPlan(shared), strategy), p
}

func (p *attempt) linkedWith(paths []string) *exec.Root {
	linked, err := p.root.Program.With(paths)
	if err == nil && p.root.In(linked) != nil {
		return p.root.In(linked)
	}
	stop := program.Stop{Code: finding.Unsupported, Span: p.root.Span, Func: p.root.Name, Message: "the type of its receiver cannot be followed into other packages"}
	if err != nil {
		stop.Message = err.Error()
	}
	panic(stop)
}

// settle executes the root until its plan covers all that it does.
func (p *attempt) settle(plan plan, strategy NewStrategy) *Execution {
	var reasons [][]string
	defer func() { p.dumpPlan(plan, reasons) }()
	for {
		x := p.newExecution(plan, strategy)
		x.execute()
		wrongLockState := x.threads.End()
		reasons = append(reasons, x.Log.Reasons())
		if !x.IsStale() {
			x.End()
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
