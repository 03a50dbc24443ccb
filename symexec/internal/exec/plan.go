package exec

import (
	"fmt"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/rely"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A Plan is what the executions of one root assume before they can know it. An execution that finds more extends the
// plan, and is done again. Only one that finds nothing new counts.
//
// This is the part that all of the executor uses. Loops and goroutines keep theirs in their own packages. All that is
// assumed stands in the containers of package growth, so no change can go unrecorded.
type Plan struct {
	Tactic Tactic
	Reach  Reach
	Unroll int // when positive, loops are not cut, and paths end after this many iterations
	// Concrete, with Unroll, keeps to runs that surely exist: goroutines take turns, bodies stand for contracts,
	// and no library panics.
	Concrete bool
	Regions  *memory.Regions
	Globals  growth.List[*ssa.Global] // the constant variables that are read

	// CodeHolders are the variables of other packages that are read as unknown, though their summaries list code that matters.
	CodeHolders growth.List[effects.ID]

	// HidesHandle is set if an interface of unknown type may be a handle, though it has none of a handle's methods.
	HidesHandle growth.Flag

	// Untried has the choices that would have changed some execution. It only suggests other tactics.
	Untried Tactic
	Wider   Reach // likewise

	contexts map[Context]*Context
	names    map[any]string
	kept     rely.Kept
	runs     int // so far, with the current one

	memoryWork int // of the last execution that ended, to which the budget of an unrolled one is fitted
}

// A Tactic is the choices that one execution makes without being told. A proof under any tactic is a proof.
type Tactic struct {
	Repeat    bool // unroll a few iterations even of a loop with cut loops inside
	Inline    bool // execute the helpers that may answer the request, though they have contracts
	Rotate    bool // test at the end of each cut loop that surely has a first iteration
	FanOut    bool // after a wait, know what each goroutine of a loop knew, and what each wrote to an element of its own
	Descend   bool // let an inner loop hold the predicate that the outer one's starts with
	Handovers bool // infer what channels carry, and what a Once leaves
	Nodes     bool // let invariants speak of all nodes of a list that a loop builds
	Shapes    bool // let a loop hold the chunks that reach its head, and not one predicate
}

// A Context names one dynamic occurrence of something: a call, an iteration or an allocation.
// The same occurrence has the same pointer in each execution under one plan.
type Context struct {
	parent *Context
	at     any
	Index  int
}

// NewPlan returns a plan that assumes nothing.
func NewPlan() *Plan {
	return &Plan{Regions: memory.NewRegions(), contexts: map[Context]*Context{}, names: map[any]string{}, kept: rely.Kept{}}
}

// Runs returns the number of executions that have been started under the plan.
func (p *Plan) Runs() int { return p.runs }

// Outline returns a plan that goes on where p is, with the same contexts but with no regions.
func (p *Plan) Outline() *Plan {
	fresh := p.Sibling()
	fresh.Tactic, fresh.contexts, fresh.Unroll, fresh.runs = p.Tactic, p.contexts, p.Unroll, p.runs
	fresh.Concrete = p.Concrete
	return fresh
}

// Sibling returns a new plan for the same root, with what does not depend on the tactic.
func (p *Plan) Sibling() *Plan {
	fresh := NewPlan()
	fresh.Reach, fresh.Globals, fresh.kept, fresh.memoryWork = p.Reach, p.Globals, p.kept, p.memoryWork
	return fresh
}

// Within returns the context of the index-th occurrence of something inside another context.
func (p *Plan) Within(parent *Context, at any, index int) *Context {
	key := Context{parent, at, index}
	if p.contexts[key] == nil {
		p.contexts[key] = &key
	}
	return p.contexts[key]
}

// Moved returns the context that stands in to where c stands in from, or nil if c is not inside from.
func (p *Plan) Moved(c, from, to *Context) *Context {
	if c == from {
		return to
	} else if c == nil {
		return nil
	}
	if parent := p.Moved(c.parent, from, to); parent != nil {
		return p.Within(parent, c.at, c.Index)
	}
	return nil
}

// NameOf returns a name that is a key's alone.
func (p *Plan) NameOf(key any) string {
	if p.names[key] == "" {
		p.names[key] = fmt.Sprint("#", len(p.names))
	}
	return p.names[key]
}
