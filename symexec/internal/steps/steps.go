// Package steps holds code to its specification: an operation must be allowed, and an assertion must hold.
//
// An operation has two halves. Attempt requires its guard, or a permission for it, before the call. Complete takes its
// step once the inputs are known, on the paths where it happened. Before either, the component may take auto steps. A
// Strategy chooses those, and can only choose among steps that are enabled.
package steps

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// Steps is the part of one run that holds code to its specification.
type Steps struct {
	*exec.Run
	threads  *threads.Threads
	strategy Strategy

	written       []writtenFile
	latestOutputs []*term.Term // of an operation, as arguments for auto steps
	reached       *reached
}

// New returns the part for a run.
func New(run *exec.Run, threads *threads.Threads, strategy Strategy) *Steps {
	return &Steps{Run: run, threads: threads, strategy: strategy}
}
