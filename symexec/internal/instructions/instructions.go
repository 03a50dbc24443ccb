// Package instructions executes go/ssa: the blocks of a function in order, and each instruction as Go defines it.
//
// Integers wrap, and an index, a dereference or a division may panic. A panic is one more path, on which the deferred
// calls run. Calls, loops and all that concerns goroutines are handed to their own packages. What is not modelled is a finding.
//
// A directive among statements arrives as a call of a marker, which directives.go executes.
package instructions

import (
	"github.com/iglooverify/iglooverify/symexec/internal/calls"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/summaries"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
	"github.com/iglooverify/iglooverify/symexec/internal/typestate"
)

// Instructions is the part of one run that executes go/ssa, block by block.
type Instructions struct {
	*exec.Run
	threads   *threads.Threads
	steps     *steps.Steps
	summaries *summaries.Summaries
	calls     *calls.Calls
	loops     *loops.Loops
	Subject   *typestate.Subject // nil unless the root has a Type

	joinsCalls bool // the root is too large for a copy of each helper at each call
	deferred   int  // numbers the deferred calls
}

// New returns the part for a run.
func New(run *exec.Run, threads *threads.Threads, steps *steps.Steps, summaries *summaries.Summaries, calls *calls.Calls, loops *loops.Loops) *Instructions {
	joinsCalls := run.SizeWithHelpers(run.Root.Fn) >= largeRoot
	return &Instructions{Run: run, threads: threads, steps: steps, summaries: summaries, calls: calls, loops: loops, joinsCalls: joinsCalls}
}
