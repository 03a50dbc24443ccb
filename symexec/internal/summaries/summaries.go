// Package summaries accounts for code that is not executed, by what package effects has worked out of it.
//
// An Application is one such call. It forgets the memory that the callee may write, gives up what it may keep, and makes
// its results unknown. Code that the callee may call back through its arguments is applied in turn, until nothing new is
// reached. I/O or an operation anywhere in that is a finding, since no proof goes through it. In doubt, anything happens.
package summaries

import (
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// Summaries is the part of one run that accounts for code which is not executed.
type Summaries struct {
	*exec.Run
	threads *threads.Threads
	calls   Calls

	handlers map[*exec.Context]bool       // that have been started
	escaped  map[memory.Region]*term.Term // the paths on which the root's callers got hold of code with operations

	fields func() fieldFilters
}

// Calls checks the program's own functions that a library calls.
type Calls interface {
	CallContract(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State
	Inline(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, captured []*term.Term) *exec.State
	ProvePrecondition(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract, name string)
}

// New returns the part for a run. It must be connected before it is used.
func New(run *exec.Run, threads *threads.Threads) *Summaries {
	x := &Summaries{Run: run, threads: threads, handlers: map[*exec.Context]bool{}, escaped: map[memory.Region]*term.Term{}}
	x.fields = sync.OnceValue(x.newFieldFilters)
	return x
}

// Connect gives the part the one that it calls back.
func (x *Summaries) Connect(calls Calls) { x.calls = calls }
