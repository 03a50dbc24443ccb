package threads

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A goroutine is one that the current goroutine has started, and not waited for.
type goroutine struct {
	*Thread
	earlier bool                       // in an earlier iteration of a loop
	since   int                        // if so, when that loop was entered
	when    *term.Term                 // it was started
	ends    map[syncObject]*exec.State // as it was at each signal, if that is known
	fanOut  *fanOut                    // the loop whose earlier iterations started it, if that is known
}

// A view is the part of a state that concerns other goroutines. States share the slices and maps in it,
// so each is replaced and never changed in place.
type view struct {
	thread      *Thread     // nil in the root's own goroutine
	started     int         // on the clock of symbols
	startedIn   *fanOut     // the innermost cut loop at its go statement
	repeatsFrom int         // when the latest loop began, or the latest library call, that may start this goroutine again
	beside      []*activity // of goroutines that it did not start
	live        []goroutine
	awaited     []awaitedThread
	locks       []Lock
	heldMutexes []heldMutex
	credit      map[string]int               // for each WaitGroup, what has been added and is not yet owed by a goroutine
	loopCredit  map[string]*term.Term        // and what has been added for a loop that is yet to start them
	pending     map[memory.Region]int        // for each channel, at most how many sends of its goroutines are yet to be received
	signalled   map[syncObject]int           // the signals that it may have given, and when
	ends        map[syncObject][]*exec.State // shared by all states of one goroutine
	triggers    []*trigger
	forkPoint   *forkPoint
	won         []*onceFlag
	inOnce      *onceFlag // whose function it is running
	entries     []ownedEntry
	counts      map[channelEnd]*term.Term // how often it has used the ends that are its alone
}

// NewView returns the view of a goroutine that is alone.
func NewView() exec.View { return &view{} }

func viewOf(st *exec.State) *view { return st.View.(*view) }

// The view implements exec.View.

func (c *view) Clone() exec.View   { return new(*c) }
func (c *view) IsConcurrent() bool { return c.thread != nil || len(c.beside)+len(c.live) > 0 }
func (c *view) IsAwaited() bool {
	return c.inOnce != nil || c.thread != nil && len(c.thread.signalsOn.All()) > 0
}
func (c *view) LeavesRunning() bool { return c.thread == nil && len(c.live) > 0 }

// others returns what the goroutines that may be running do.
func (c *view) others() []*activity {
	activities := slices.Clone(c.beside)
	for _, g := range c.live {
		activities = append(activities, &g.does)
	}
	return activities
}

// isWatched reports whether any goroutine may depend on what this one does.
func (c *view) isWatched() bool { return c.IsConcurrent() || c.forkPoint != nil }

func (x *Threads) mergeViews(cond *term.Term, ours, theirs *exec.State) {
	a, b := viewOf(ours), viewOf(theirs)
	a.heldMutexes = common(a.heldMutexes, b.heldMutexes)
	x.Channels.mergeCounts(cond, a, b)
	if !slices.Equal(a.entries, b.entries) {
		a.entries = x.mergeEntries(cond, a.entries, b.entries)
	}
	if !a.isWatched() && !b.isWatched() && len(a.locks)+len(b.locks)+len(a.credit)+len(a.loopCredit)+len(a.triggers) == 0 {
		return
	}
	a.forkPoint = x.Waits.mergeForkPoints(cond, ours, theirs)
	a.live, a.locks = x.mergeLive(cond, a.live, b.live), x.Locks.mergeLocks(cond, a.locks, b.locks)
	credit := map[string]int{}
	for group, n := range a.credit {
		credit[group] = min(n, b.credit[group])
	}
	a.credit, a.loopCredit = credit, maps.Clone(a.loopCredit)
	maps.DeleteFunc(a.loopCredit, func(group string, n *term.Term) bool { return b.loopCredit[group] != n })
	for r, n := range b.pending {
		a.pending = with(a.pending, r, max(n, a.pending[r]))
	}
	for c, time := range b.signalled {
		a.signalled = with(a.signalled, c, max(time, a.signalled[c]))
	}
	for _, t := range b.awaited {
		a.addAwaited(t)
	}
	for _, others := range b.beside {
		if !slices.Contains(a.beside, others) {
			a.beside = append(slices.Clip(a.beside), others)
		}
	}
	a.triggers, a.won = common(a.triggers, b.triggers), common(a.won, b.won)
}

func common[T comparable](a, b []T) []T {
	return slices.DeleteFunc(slices.Clone(a), func(e T) bool { return !slices.Contains(b, e) })
}

// with returns a copy of a map that has one more entry, since states share their maps.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	changed := map[K]V{}
	maps.Copy(changed, m)
	changed[key] = value
	return changed
}

func (g goroutine) is(other goroutine) bool {
	return g.Thread == other.Thread && g.earlier == other.earlier
}

func (x *Threads) mergeLive(cond *term.Term, a, b []goroutine) []goroutine {
	live := slices.Clone(a)
	for _, g := range b {
		if !slices.ContainsFunc(live, g.is) {
			g.when = x.B.False
			live = append(live, g)
		}
	}
	for i, g := range live {
		theirs := x.B.False
		if at := slices.IndexFunc(b, g.is); at >= 0 {
			theirs = b[at].when
			if !maps.Equal(b[at].ends, g.ends) {
				live[i].ends = nil
			}
			if b[at].fanOut != g.fanOut {
				live[i].fanOut = nil
			}
		}
		for _, other := range b {
			if other.is(g) {
				live[i].since = min(live[i].since, other.since)
			}
		}
		live[i].when = x.B.Ite(cond, g.when, theirs)
	}
	return live
}

// signalledObjects returns the signals that the goroutine may have given, in order.
func (c *view) signalledObjects() []syncObject {
	if c.thread == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.thread.signalsOn.All()), func(k syncObject) bool { _, signalled := c.signalled[k]; return !signalled })
}

// Running returns the thread that a state is in, which is nil for the root's own.
func Running(st *exec.State) *Thread { return viewOf(st).thread }

// Outlasts reports whether a thread, or one that has started it, may still be running beside a state.
func (t *Thread) Outlasts(st *exec.State) bool {
	return t != nil && (slices.ContainsFunc(viewOf(st).live, func(g goroutine) bool { return g.Thread == t }) || t.parent.Outlasts(st))
}

// MayBeStepped reports whether a goroutine that has not been waited for may take a step of a component.
func MayBeStepped(st *exec.State, decl *spec.Component) bool {
	return slices.ContainsFunc(viewOf(st).live, func(g goroutine) bool {
		return slices.ContainsFunc(decl.Clauses, func(c *spec.Clause) bool { return g.does.steps[c].IsValid() })
	})
}
