// Package loops executes loops.
//
// A loop that constants end soon is unrolled. Any other is cut: its invariants are required at its entry, all that it
// changes is made unknown (havoc), its invariants are assumed, and its body is executed once and must keep them.
//
// What a loop changes is not known until its body has run. So it is part of the Plan, which starts empty: the first
// execution forgets nothing, finds the writes, and is repeated.
//
// Invariants that nobody wrote are guessed after the execution, by package search, from the Head of each cut loop.
package loops

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// Loops is the part of one run that executes loops.
type Loops struct {
	*exec.Run
	plan         *Plan
	threads      *threads.Threads
	steps        *steps.Steps
	instructions Instructions

	heads     []*Head                  // of the cut loops, in the order in which they ended
	cutKeys   []*exec.Context          // of those that no rewind has undone
	envs      map[*spec.Site]logic.Env // with what each invariant binds, for the directives inside its loop
	deletions int                      // counts the removals from maps
	framing   int                      // how many cut loops in progress hold permissions
}

// Instructions executes the blocks of a loop.
type Instructions interface {
	RunNodes(fr *exec.Frame, nodes []flow.Node)
	RunBlock(fr *exec.Frame, st *exec.State, block *ssa.BasicBlock)
	Step(fr *exec.Frame, st *exec.State, instr ssa.Instruction) *exec.State
	Follow(fr *exec.Frame, st *exec.State, from *ssa.BasicBlock, edge int)
}

// New returns the part for a run. It must be connected before it is used.
func New(run *exec.Run, plan *Plan, threads *threads.Threads, steps *steps.Steps) *Loops {
	return &Loops{Run: run, plan: plan, threads: threads, steps: steps, envs: map[*spec.Site]logic.Env{}}
}

// Connect gives the part the one that it calls back.
func (x *Loops) Connect(instructions Instructions) { x.instructions = instructions }

// NoteDeletion notes that an entry may have been removed from some map, so that a range may meet its key twice.
func (x *Loops) NoteDeletion() { x.deletions++ }

// Deletions returns a number that is the same at two moments only if no entry was removed between them.
func (x *Loops) Deletions() int { return x.deletions }
