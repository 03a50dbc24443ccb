// Package calls decides what each call stands for, and applies contracts.
//
// A dynamic call splits the path by the code that its value may hold. A known function is then taken by the first of these
// that it has: a contract, a primitive of the library registry, its body, a model, or its summary.
package calls

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/summaries"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// Calls is the part of one run that decides what a call stands for, and applies contracts.
type Calls struct {
	*exec.Run
	threads      *threads.Threads
	steps        *steps.Steps
	summaries    *summaries.Summaries
	instructions Instructions

	assumed      []assumedFact
	made         []madeHandle
	embedders    map[*term.Term]logic.Value // for the embedded part of a connection, the value that users know
	clientValues map[*term.Term][]clientValue
	wrappers     map[*exec.Call]wrapperCall // by the call of the model
	wrapped      []wrappedError
}

// Instructions executes the body of a callee.
type Instructions interface {
	RunBody(fr *exec.Frame, st *exec.State, captured []*term.Term)
}

// New returns the part for a run. It must be connected before it is used.
func New(run *exec.Run, threads *threads.Threads, steps *steps.Steps, summaries *summaries.Summaries) *Calls {
	return &Calls{
		Run: run, threads: threads, steps: steps, summaries: summaries,
		embedders: map[*term.Term]logic.Value{}, wrappers: map[*exec.Call]wrapperCall{}, clientValues: map[*term.Term][]clientValue{},
	}
}

// Connect gives the part the one that it calls back.
func (x *Calls) Connect(instructions Instructions) { x.instructions = instructions }
