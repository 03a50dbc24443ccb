package threads

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// An activity is steps and writes, each with a place where it is made.
type activity struct {
	steps  map[*spec.Clause]source.Span
	writes map[string]write
	broad  map[memory.Region]int // how many of the writes to each region are by code that is not followed
}

// manyWrites is how many such writes to a region are told apart.
const manyWrites = 6

// A write is an area of memory that a goroutine may write, and on what terms.
type write struct {
	memory.Area
	span       source.Span
	forever    bool       // the memory was given to code that is not followed
	lock       *spec.Lock // or to this lock
	knowsLocks bool       // its goroutine knows the locks of that region, and so has kept their rules
	once       *onceFlag  // in whose function it is made
	inElement  bool       // it is to an element that is its goroutine's alone
	earlier    bool       // it meets only goroutines of earlier iterations
}

// add extends an activity of the plan.
func (a *activity) add(log *growth.Log, why string, more activity, earlier bool) {
	before := len(a.steps) + len(a.writes)
	if a.steps == nil {
		a.steps, a.writes, a.broad = map[*spec.Clause]source.Span{}, map[string]write{}, map[memory.Region]int{}
	}
	for clause, span := range more.steps {
		if _, known := a.steps[clause]; !known {
			a.steps[clause] = span
		}
	}
	for _, key := range slices.Sorted(maps.Keys(more.writes)) {
		w := more.writes[key]
		w.earlier = earlier
		all := w
		all.Cells = memory.Everything
		if a.has(w) || a.has(all) {
			continue
		}
		if w.Cells.IsBroad() && w.lock == nil {
			a.broad[w.Region]++
			if a.broad[w.Region] > manyWrites {
				w = all
			}
		}
		a.writes[w.key()] = w
	}
	log.Record(len(a.steps)+len(a.writes) > before, why)
}

func (a *activity) has(w write) bool {
	_, ok := a.writes[w.key()]
	return ok
}

func (w write) key() string {
	return w.Key() + strconv.FormatBool(w.forever) + strconv.FormatBool(w.lock != nil) + strconv.FormatBool(w.knowsLocks) + strconv.FormatBool(w.earlier) + w.mark()
}

// mark tells apart the writes that a reader may be able to rule out.
func (w write) mark() string {
	if !w.inElement && w.once == nil {
		return ""
	}
	return fmt.Sprintf(" %t %p", w.inElement, w.once)
}

// unmarked returns an activity as one of the goroutines further up, whose twins may start the same ones on the same elements.
func (a activity) unmarked() activity {
	for key, w := range a.writes {
		if w.inElement {
			w.inElement = false
			a.writes = with(a.writes, key, w)
		}
	}
	return a
}

// recordActivity records what the current goroutine does, for those that run beside it.
func (x *Threads) recordActivity(st *exec.State, what activity) {
	x.Waits.noteWriters(what)
	for t := viewOf(st).thread; t != nil; t = t.parent {
		t.does.add(x.Log, "a goroutine writes more, or takes more steps", what, false)
		what = what.unmarked()
	}
	x.tellChildren(st, what)
	x.Waits.noteSteps(st, what)
	x.Waits.noteActAfterSignals(st, what)
}

// tellChildren tells the goroutines that this one has started of an activity.
func (x *Threads) tellChildren(st *exec.State, what activity) {
	for _, g := range viewOf(st).live {
		g.alongside.add(x.Log, "more is done while a goroutine runs", what, g.earlier)
	}
	for _, t := range viewOf(st).awaited {
		t.afterWait.add(x.Log, "more is done after the wait for a goroutine", what, t.earlier)
	}
}
