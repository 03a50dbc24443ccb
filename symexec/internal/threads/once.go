package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A sync.Once has one winner, and so has an atomic flag that is never cleared.
// State that only the winner changes is, when it wins, as it was before there were goroutines.

// A onceFlag is such a flag, which one goroutine at most is the first to raise.
type onceFlag struct {
	region memory.Region
	cells  []memory.Cell
	reset  growth.Flag
}

// A forkPoint is the components as they were just before the first goroutine was started.
type forkPoint struct {
	components []logic.Instance
	time       int
	heap       *memory.Heap // only under the tactic Handovers
}

func (x *Waits) noteForkPoint(st *exec.State) {
	if viewOf(st).forkPoint == nil && !st.IsConcurrent() {
		viewOf(st).forkPoint = &forkPoint{components: slices.Clone(st.Components), time: x.M.Tick()}
		if x.Plan.Tactic.Handovers {
			viewOf(st).forkPoint.heap = st.Heap.Clone()
		}
	}
}

func (x *Waits) mergeForkPoints(cond *term.Term, a, b *exec.State) *forkPoint {
	if viewOf(a).forkPoint == viewOf(b).forkPoint {
		return viewOf(a).forkPoint
	}
	x.noteForkPoint(a)
	x.noteForkPoint(b)
	if viewOf(a).forkPoint == nil || viewOf(b).forkPoint == nil {
		return nil
	}
	merged := &forkPoint{time: min(viewOf(a).forkPoint.time, viewOf(b).forkPoint.time)}
	if x.Plan.Tactic.Handovers {
		merged.heap = memory.Merge(cond, viewOf(a).forkPoint.heap, viewOf(b).forkPoint.heap)
	}
	for i, inst := range viewOf(a).forkPoint.components {
		merged.components = append(merged.components, x.Logic.Either(cond, inst, viewOf(b).forkPoint.components[i]))
	}
	return merged
}

// onceFlagAt returns the flag at an address, or nil if it may be cleared or is not known to be the only one of its name.
func (x *Waits) onceFlagAt(st *exec.State, flag *term.Term, t types.Type) *onceFlag {
	name, ok := x.M.NameOf(flag)
	if !ok {
		return nil
	}
	region := x.M.Objects(x.M.Points(flag))[0]
	if x.plan.onceFlags.Get(name) == nil {
		log := x.Log
		if x.plan.threads.Len() == 0 {
			log = growth.BeforeUse()
		}
		x.plan.onceFlags.Add(log, "a flag may pick one goroutine", name, &onceFlag{region: region, cells: x.M.Cells(flag, t)})
	}
	if c := x.plan.onceFlags.Get(name); !c.reset.IsSet() && viewOf(st).forkPoint != nil && !x.M.AllocatedAfter(region, viewOf(st).forkPoint.time) {
		return c
	}
	return nil
}

// raiseFlag stores a value that is not zero, which cannot clear the flag.
func (x *Waits) raiseFlag(st *exec.State, flag *term.Term, t types.Type, value, when *term.Term) {
	before := len(x.written)
	st.Heap.Store(flag, t, value, when)
	for i := before; i < len(x.written); i++ {
		x.written[i].raises = true
	}
}

// noteResets gives up the flags that a write may clear.
func (x *Waits) noteResets(st *exec.State, w watchedWrite) {
	for _, c := range x.plan.onceFlags.All() {
		if c.region == w.area.Region && w.area.Cells.Matches(c.cells) && !w.raises && (w.exposes || viewOf(st).forkPoint != nil) {
			c.reset.Set(x.Log, "a flag that picks one goroutine may be cleared")
		}
	}
}

// noteSteps records who takes steps: for each clause, the flags that had been won wherever it is taken.
func (x *Waits) noteSteps(st *exec.State, what activity) {
	for clause := range what.steps {
		won, known := x.plan.takenBy.Lookup(clause)
		if !known {
			won = viewOf(st).won
		}
		still := slices.DeleteFunc(slices.Clone(won), func(c *onceFlag) bool { return !slices.Contains(viewOf(st).won, c) })
		if !known || len(still) < len(won) {
			x.plan.takenBy.Replace(x.Log, clause.Op.Short()+" is performed by more goroutines", clause, still)
		}
	}
}

// keepWinnersState returns later, with the variables that only this goroutine changes as they are in earlier.
func (x *Waits) keepWinnersState(won []*onceFlag, earlier, later logic.Instance) logic.Instance {
	later.State = slices.Clone(later.State)
	for _, c := range won {
		others := slices.DeleteFunc(slices.Clone(later.Decl.Clauses), func(clause *spec.Clause) bool {
			takers, taken := x.plan.takenBy.Lookup(clause)
			return !taken || slices.Contains(takers, c)
		})
		for v, change := range logic.ChangesOf(later.Decl, others) {
			if change == logic.Unchanged {
				later.State[v] = earlier.State[v]
			}
		}
	}
	return later
}

func (x *Waits) win(st *exec.State, c *onceFlag) {
	if c == nil || viewOf(st).forkPoint == nil || slices.Contains(viewOf(st).won, c) {
		return
	}
	for i, inst := range st.Components {
		st.Components[i] = x.keepWinnersState([]*onceFlag{c}, viewOf(st).forkPoint.components[i], inst)
	}
	viewOf(st).won = append(slices.Clip(viewOf(st).won), c)
}

// doOnce calls a function unless the Once is used up, which its first integer records.
func (x *Waits) doOnce(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	if st == nil {
		return nil
	}
	flag, t := x.M.FirstInteger(c.Args[0], memory.Elem(c.Types[0]))
	first, used := x.Split(st, x.B.Eq(st.Heap.Load(flag, t), x.B.Int(0)))
	if first == nil {
		return used
	}
	once := x.onceFlagAt(first, flag, t)
	x.win(first, once)
	run := func(st *exec.State) *exec.State {
		x.raiseFlag(st, flag, t, x.B.Int(1), x.B.True)
		return x.callArgument(fr, x.SettleWrites(fr, st), c, 1)
	}
	if once == nil || !x.Plan.Tactic.Handovers {
		x.Plan.Untried.Handovers = x.Plan.Untried.Handovers || once != nil && used != nil
		return x.Join(run(first), used)
	}
	stored := len(x.storedInOnce)
	first = x.initialise(fr, first, once, run)
	if used != nil {
		x.findInitialised(fr, used, once, variable{flag, t}, slices.Clone(x.storedInOnce[stored:]))
	}
	return x.Join(first, used)
}
