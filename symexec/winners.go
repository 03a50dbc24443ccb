package symexec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A sync.Once has one winner, and so has an atomic flag that is never cleared.
// State that only the winner changes is, when it wins, as it was before there were goroutines.

// A contest is such a flag.
type contest struct {
	region memory.Region
	cells  []memory.Cell
	reset  growth.Flag
}

// An outset is the moment before the first goroutine.
type outset struct {
	components []logic.Instance
	time       int
}

func (x *run) noteOutset(st *state) {
	if st.outset == nil && !st.isConcurrent() {
		st.outset = &outset{slices.Clone(st.components), x.m.Tick()}
	}
}

func (x *run) mergeOutsets(cond *term.Term, a, b *state) *outset {
	if a.outset == b.outset {
		return a.outset
	}
	x.noteOutset(a)
	x.noteOutset(b)
	if a.outset == nil || b.outset == nil {
		return nil
	}
	merged := &outset{time: min(a.outset.time, b.outset.time)}
	for i, inst := range a.outset.components {
		merged.components = append(merged.components, x.logic.Either(cond, inst, b.outset.components[i]))
	}
	return merged
}

// contestAt returns the contest for a flag, or nil if the flag is not known to be the only one of its name.
func (x *run) contestAt(st *state, flag *term.Term, t types.Type) *contest {
	name, ok := x.m.NameOf(flag)
	if !ok {
		return nil
	}
	region := x.m.Objects(x.m.Points(flag))[0]
	if x.plan.contests.Get(name) == nil {
		log := x.log
		if x.plan.threads.Len() == 0 {
			log = growth.BeforeUse()
		}
		x.plan.contests.Add(log, "a flag may pick one goroutine", name, &contest{region: region, cells: x.m.Cells(flag, t)})
	}
	if c := x.plan.contests.Get(name); !c.reset.IsSet() && st.outset != nil && !x.m.AllocatedAfter(region, st.outset.time) {
		return c
	}
	return nil
}

// raiseFlag stores a value that is not zero, which no contest minds.
func (x *run) raiseFlag(st *state, flag *term.Term, t types.Type, value, when *term.Term) {
	before := len(x.written)
	st.heap.Store(flag, t, value, when)
	for i := before; i < len(x.written); i++ {
		x.written[i].raises = true
	}
}

// noteResets ends the contests whose flags a write may clear.
func (x *run) noteResets(st *state, w watchedWrite) {
	for _, c := range x.plan.contests.All() {
		if c.region == w.area.Region && w.area.Cells.Matches(c.cells) && !w.raises && (w.exposes || st.outset != nil) {
			c.reset.Set(x.log, "a flag that picks one goroutine may be cleared")
		}
	}
}

// noteSteps records who takes steps: for each clause, the contests that were won wherever it is taken.
func (x *run) noteSteps(st *state, what activity) {
	for clause := range what.steps {
		won, known := x.plan.takenBy.Lookup(clause)
		if !known {
			won = st.won
		}
		still := slices.DeleteFunc(slices.Clone(won), func(c *contest) bool { return !slices.Contains(st.won, c) })
		if !known || len(still) < len(won) {
			x.plan.takenBy.Replace(x.log, clause.Op.Short()+" is performed by more goroutines", clause, still)
		}
	}
}

// keepWinnings returns later, with the variables that only this goroutine changes as they are in earlier.
func (x *run) keepWinnings(won []*contest, earlier, later logic.Instance) logic.Instance {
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

func (x *run) win(st *state, c *contest) {
	if c == nil || st.outset == nil || slices.Contains(st.won, c) {
		return
	}
	for i, inst := range st.components {
		st.components[i] = x.keepWinnings([]*contest{c}, st.outset.components[i], inst)
	}
	st.won = append(slices.Clip(st.won), c)
}

// doOnce calls a function unless the Once is used up, which its first integer records.
func (x *run) doOnce(fr *frame, st *state, c *call) *state {
	if st == nil {
		return nil
	}
	flag, t := x.m.FirstInteger(c.args[0], memory.Elem(c.types[0]))
	first, used := x.split(st, x.b.Eq(st.heap.Load(flag, t), x.b.Int(0)))
	if first != nil {
		x.win(first, x.contestAt(first, flag, t))
		x.raiseFlag(first, flag, t, x.b.Int(1), x.b.True)
		first = x.callArgument(fr, x.settleWrites(fr, first), c, 1)
	}
	return x.join(first, used)
}
