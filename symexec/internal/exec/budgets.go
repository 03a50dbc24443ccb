package exec

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/metrics"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// Spend counts instructions against the budget, and gives up when it is spent.
func (x *Run) Spend(steps int) {
	x.spent += steps
	x.spendInLibrary(steps)
	if x.spent > MaxSteps {
		x.GiveUp(fmt.Sprintf("with the helpers that it calls, it is past the limit of %d instructions", MaxSteps))
	} else if x.B.Size() > 2*MaxSteps {
		x.GiveUp(fmt.Sprintf("its values are past the limit of %d terms", 2*MaxSteps))
	}
	x.weigh(steps)
}

// spendOnMemory counts the work of reading the program's memory. What reads it after the end has a budget of its own,
// which a stop renews, so that the findings can still be worded.
func (x *Run) spendOnMemory(steps int) {
	x.memoryWork += steps
	if x.memoryWork > MaxSteps || x.Plan.Unroll > 0 && !x.ended && x.memoryWork > max(InlineSteps, 2*x.Plan.memoryWork) {
		if x.ended {
			x.memoryWork = 0
		}
		x.GiveUp(fmt.Sprintf("its use of memory is too involved, past the limit of %d reads of earlier writes", MaxSteps))
	}
	x.weigh(steps)
}

// End notes that the execution is over.
func (x *Run) End() { x.ended, x.Plan.memoryWork, x.memoryWork = true, x.memoryWork, 0 }

// GiveUp ends the check of the root as undecided.
func (x *Run) GiveUp(reason string, more ...finding.Note) {
	var notes []finding.Note
	advice := "move a part of it into a function with a contract, so that each is checked by itself"
	if fr := x.UserFrame(x.Current); fr != nil && !x.ended {
		notes = append(notes, finding.Note{Span: x.Here(fr), Text: "its execution had come to the code"})
		if helper := x.outermostHelper(fr); helper != nil {
			advice = "give " + x.NameIn(helper.String()) + ", which it was in, a contract, so that it is checked once"
		}
	}
	panic(program.Stop{
		Code: finding.Undecided, Span: x.Root.Span, Func: x.Root.Name,
		Message: fmt.Sprintf("%s is undecided: %s", x.NameIn(x.Root.Name), reason),
		Notes:   append(append(notes, finding.Note{Text: advice}), more...),
	})
}

// outermostHelper returns the first declared function on the way from the root to a frame, or nil.
func (x *Run) outermostHelper(fr *Frame) (helper *ssa.Function) {
	for ; fr != nil; fr = x.UserFrame(fr.Caller) {
		if fr.Fn != x.Root.Fn && fr.Fn.Parent() == nil {
			helper = fr.Fn
		}
	}
	return helper
}

// DefaultMegabytes is how far the check of one root may grow the heap.
const DefaultMegabytes = 1024

// weighEvery is the steps between two looks at the heap, so that a small root takes none.
const weighEvery = 2048

// A Gauge measures how far the heap has grown during the check of one root. Unlike the other limits it counts no steps,
// and it sees the roots that are checked beside this one too.
type Gauge struct{ base, collected uint64 }

func (x *Run) weigh(steps int) {
	x.unweighed += steps
	if x.unweighed < weighEvery || x.Root.Gauge == nil {
		return
	}
	x.unweighed = 0
	megabytes := cmp.Or(x.Megabytes, DefaultMegabytes)
	if x.Root.Gauge.isPast(uint64(megabytes) << 20) {
		x.GiveUp(fmt.Sprintf("it needs more than %d MB of memory, having grown to %d terms, %d obligations and %d instances of calls, iterations and allocations",
			megabytes, x.B.Size(), len(x.Ledger.Obligations), len(x.Plan.contexts)), finding.Note{Text: "or raise -memory"})
	}
}

// isPast collects garbage before it says yes, but no more often than the heap grows by a quarter of the limit.
func (g *Gauge) isPast(limit uint64) bool {
	used := heapBytes()
	if g.base == 0 || used < g.base {
		g.base = used
	}
	if used < g.base+limit || used < g.collected+limit/4 {
		return false
	}
	runtime.GC()
	g.collected = heapBytes()
	g.base = min(g.base, g.collected)
	return g.collected > g.base+limit
}

func heapBytes() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// WhyNotExecuted names the limit that keeps a call of one of the package's own functions from being executed.
func (x *Run) WhyNotExecuted(fr *Frame, fn *ssa.Function) string {
	for at := fr; at != nil; at = at.Caller {
		if at.Fn == fn {
			return "it is recursive"
		}
	}
	switch {
	case fr.Depth >= MaxDepth:
		return fmt.Sprintf("calls nest past the limit of %d", MaxDepth)
	case fr.Depth >= InlineDepth:
		return fmt.Sprintf("calls nest past the limit of %d for helpers with no operation", InlineDepth)
	case x.spent >= InlineSteps:
		return fmt.Sprintf("the root is past the limit of %d instructions for helpers with no operation", InlineSteps)
	}
	return "its body is not followed"
}
