package exec

import (
	"maps"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Frame is one call in progress. The zero value stands for whatever called the root.
type Frame struct {
	Fn      *ssa.Function
	Flow    *flow.Func
	Caller  *Frame
	Call    *Call // nil for a root
	Context *Context
	Depth   int

	Registers      map[ssa.Value]*term.Term
	CallerSlots    []*term.Term
	Instr          ssa.Instruction // the one that is being executed
	Late           ssa.Instruction // the call after which instr is repeated, if it is
	Pending        map[*ssa.BasicBlock][]*State
	Loops          []*ActiveLoop
	Ranges         map[*ssa.Range]MapRange
	Returns        []*State
	Panics         []*State // before the deferred calls have run
	Unwound        []*State // panics that began in a deferred call
	EntryPath      *Path
	Inherited      Unwinding // of the caller
	DeferredInLoop bool
	Recovers       bool
	Exits          []source.Span // of the returns
	Entry          *Scope        // for old(), if the function has directives
}

// NewFrame returns the frame in which a call executes a function.
func (x *Run) NewFrame(caller *Frame, c *Call, fn *ssa.Function) *Frame {
	return &Frame{
		Fn: fn, Flow: x.FlowOf(fn), Caller: caller, Call: c, Context: x.Plan.Within(c.Context, fn, 0), Depth: caller.Depth + 1,
		Registers: map[ssa.Value]*term.Term{}, Pending: map[*ssa.BasicBlock][]*State{}, Ranges: map[*ssa.Range]MapRange{},
	}
}

// TakePending returns the merge of the states that wait at a block.
func (x *Run) TakePending(fr *Frame, block *ssa.BasicBlock) *State {
	states := fr.Pending[block]
	delete(fr.Pending, block)
	return x.Join(states...)
}

// Checkpoint returns a function that takes a frame back to now, when it is about to execute a block.
func (fr *Frame) Checkpoint(next *ssa.BasicBlock) (rewind func()) {
	pending, returns, exits, panics := maps.Clone(fr.Pending), fr.Returns, fr.Exits, fr.Panics
	pending[next] = nil
	for _, st := range fr.Pending[next] {
		pending[next] = append(pending[next], st.Clone())
	}
	return func() { fr.Pending, fr.Returns, fr.Exits, fr.Panics = pending, returns, exits, panics }
}

// A MapRange is a range over a map that is in progress.
type MapRange struct {
	Keys      *term.Term // of the map when the range began
	Deletions int        // by then; deleting a key and adding it again leaves the same keys
	Earlier   *term.Term // the keys of the turns before the latest
}

// An ActiveLoop is a loop that is being executed.
type ActiveLoop struct {
	*flow.Loop
	Cut     bool // one arbitrary iteration stands for all
	Framing bool // chunks are hidden inside it
	Paid    bool // each iteration has a credit with a WaitGroup

	// OnConstantTest hears of each test for leaving the loop whose outcome is a constant.
	OnConstantTest func(fr *Frame, st *State, test *ssa.If)
}

// A Deferred is a call that a frame makes when it ends, on the paths where when holds.
type Deferred struct {
	Owner *Frame
	Call  *Call
	When  *term.Term
	Order int
	Inert bool // nothing that it does matters once the run is ending anyway
}
