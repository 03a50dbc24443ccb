// Package threads follows goroutines, and the locks, channels and waits through which they meet.
//
// It explores no interleavings. Each goroutine is executed once, where it is started, against all that the others may do
// meanwhile. That is rely-guarantee reasoning, in which what a goroutine guarantees is learnt by executing it:
//
//   - Memory that another goroutine writes is unknown at each read (races.go).
//   - The state of a component may change by the steps of others (interference.go), but not at a goroutine's own handles (handles.go).
//   - A lock or a channel with directives has an invariant, which is proved on release or send (locks.go, carries.go).
//   - What a channel carries, and what a Once leaves, may also be inferred (handovers.go).
//   - A wait gives the parent what the goroutine knew at its end (signals.go), also of each that a loop started (fanout.go).
//
// What the others do is known only once they have been executed, so it is part of the Plan.
// docs/concurrency.md has the argument for why this is sound.
package threads

import (
	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Threads is the part of one run that follows goroutines. Locks, Channels and Waits follow what they meet through.
type Threads struct {
	*exec.Run
	Locks    *Locks
	Channels *Channels
	Waits    *Waits
	Turns    *Turns

	plan         *Plan
	steps        Steps
	summaries    Summaries
	instructions Instructions

	reached        *memory.Packages // those whose code the run executes, and so whose fields it may read
	written        []watchedWrite   // by the current instruction
	entries        []ownedEntry     // of all handles so far, whoever owns them
	elements       []elementAccess  // so far, by any goroutine
	fanOut         *fanOut          // the innermost cut loop
	iteration      int              // when the innermost cut loop was entered, on the clock of symbols
	handovers      []*Handover
	atEnd          []func()                       // complete them
	initialised    map[*onceFlag][]handoverSource // the ends of each Once's functions
	storedInOnce   []variable
	wrongLockState bool // code ran with its locks in the wrong condition
	unrolledInVain bool
}

// Locks follows the mutexes that have directives.
type Locks struct{ *Threads }

// Waits follows the ways in which a goroutine learns that another has ended: WaitGroups, Once, and atomic flags.
type Waits struct{ *Threads }

// Channels follows the channels that checked code has made.
type Channels struct {
	*Threads
	made     map[memory.Region]*channel
	messages map[memory.Region][]message
	requests map[*term.Term]*term.Term // for a channel that was received, the value that it came in
}

// Steps proves the invariant of a lock, and the claim of a channel.
type Steps interface {
	Consume(st *exec.State, assertions []*spec.Expr, f finding.Finding, env func(*exec.State) logic.Env, values []*term.Term) []chunks.Match
}

// Summaries takes what goes to code that is not followed.
type Summaries interface {
	Keep(fr *exec.Frame, st *exec.State, value memory.Operand)
	KeepCode(fr *exec.Frame, st *exec.State, target memory.Target)
}

// Instructions calls the functions that are given to Once.Do, WaitGroup.Go and their like.
type Instructions interface {
	Call(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State
}

// New returns the part for a run. It must be connected before it is used.
func New(run *exec.Run, plan *Plan) *Threads {
	x := &Threads{Run: run, plan: plan, initialised: map[*onceFlag][]handoverSource{}, reached: &memory.Packages{Has: run.Reaches}}
	x.Locks, x.Waits, x.Channels = &Locks{x}, &Waits{x}, &Channels{x, map[memory.Region]*channel{}, map[memory.Region][]message{}, map[*term.Term]*term.Term{}}
	x.Turns = &Turns{Threads: x, queues: map[*term.Term]*queue{}}
	run.MergeViews, run.M.Watch, plan.log = x.mergeViews, x.watch, run.Log
	return x
}

// Connect gives the part those that it calls back.
func (x *Threads) Connect(steps Steps, summaries Summaries, instructions Instructions) {
	x.steps, x.summaries, x.instructions = steps, summaries, instructions
}

// End stops the plan from growing, as the run's heaps may still be read for a counterexample. It reports whether
// code ran with its locks in the wrong condition, so that only an outline of the plan is worth keeping.
func (x *Threads) End() (wrongLockState bool) {
	for _, complete := range x.atEnd {
		complete()
	}
	x.plan.log = nil
	return x.wrongLockState
}
