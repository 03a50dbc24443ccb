package symexec

import (
	"fmt"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/source"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// Each goroutine is executed once, where it is started, against all that the others may do meanwhile.
// What they do is learnt by executing them, so it is part of the plan. docs/concurrency.md has the argument.

// A thread is the goroutines that one go statement starts in one context.
type thread struct {
	id     int
	parent *thread
	span   source.Span
	does   activity // with the goroutines that it starts
	meets  activity // what its parent and its later siblings do while it runs
	chunks bool     // it moves a token

	group     string // the WaitGroup that it is done with, if it is
	spoilt    bool   // it may act after that
	byLibrary bool   // the library calls its Done
	outlives  bool   // it, or one that it starts, may run on after its parent
	repeats   bool   // several of its goroutines may run at once
}

// An activity is steps and writes, each with a place where it is made.
type activity struct {
	steps  map[*spec.Clause]source.Span
	writes map[string]write
}

type write struct {
	memory.Area
	span    source.Span
	forever bool // the memory was given to code that is not followed
	earlier bool // it meets only goroutines of earlier iterations
}

// add reports whether the activity grew.
func (a *activity) add(more activity, earlier bool) bool {
	before := len(a.steps) + len(a.writes)
	if a.steps == nil {
		a.steps, a.writes = map[*spec.Clause]source.Span{}, map[string]write{}
	}
	for clause, span := range more.steps {
		if _, known := a.steps[clause]; !known {
			a.steps[clause] = span
		}
	}
	for _, key := range slices.Sorted(maps.Keys(more.writes)) {
		w := more.writes[key]
		w.earlier = earlier
		if key = fmt.Sprint(w.Key(), w.forever, earlier); a.writes[key].span == (source.Span{}) {
			a.writes[key] = w
		}
	}
	return len(a.steps)+len(a.writes) > before
}

// A goroutine is one that the current goroutine has started, and not waited for.
type goroutine struct {
	*thread
	earlier bool       // in an earlier iteration of a loop
	when    *term.Term // it was started
	end     *state     // if it is the only one of its thread, and its end is known
	ran     *term.Term // brings in the facts of its execution
}

// concurrency is the part of a state that concerns other goroutines.
type concurrency struct {
	thread *thread     // nil in the root's own goroutine
	beside []*activity // of goroutines that it did not start
	live   []goroutine
	locks  []lock
	credit map[string]int // for each WaitGroup, what has been added and is not yet owed by a goroutine
	done   bool           // it may have told its WaitGroup that it is done
}

func (c *concurrency) isConcurrent() bool { return c.thread != nil || len(c.beside)+len(c.live) > 0 }

func (x *run) mergeConcurrency(cond *term.Term, a, b concurrency) concurrency {
	same := func(g goroutine) func(goroutine) bool {
		return func(h goroutine) bool { return g.thread == h.thread && g.earlier == h.earlier }
	}
	live := slices.Clone(a.live)
	for _, g := range b.live {
		if !slices.ContainsFunc(live, same(g)) {
			g.when = x.b.False
			live = append(live, g)
		}
	}
	for i, g := range live {
		theirs := x.b.False
		if at := slices.IndexFunc(b.live, same(g)); at >= 0 {
			if theirs = b.live[at].when; b.live[at].end != g.end {
				live[i].end = nil
			}
		}
		live[i].when = x.b.Ite(cond, g.when, theirs)
	}
	credit := map[string]int{}
	for group, n := range a.credit {
		credit[group] = min(n, b.credit[group])
	}
	a.live, a.credit, a.done, a.locks = live, credit, a.done || b.done, x.mergeLocks(cond, a.locks, b.locks)
	return a
}

// act records what the current goroutine does, for those that run beside it.
func (x *run) act(st *state, what activity) {
	for t := st.thread; t != nil; t = t.parent {
		x.stale = t.does.add(what, false) || x.stale
	}
	for _, g := range st.live {
		x.stale = g.meets.add(what, g.earlier) || x.stale
	}
	if st.done {
		x.mark(&st.thread.spoilt)
	}
}

// mark sets a flag of the plan.
func (x *run) mark(flag *bool) {
	if !*flag {
		*flag, x.stale = true, true
	}
}

// spawn executes a go statement.
func (x *run) spawn(fr *frame, st *state, instr *ssa.Go) *state {
	c := x.newCall(fr, st, instr)
	if callee := c.common.StaticCallee(); callee != nil {
		if contract := x.contractOf(callee); contract != nil && contract.Entry && !slices.ContainsFunc(contract.Roles, isPart) {
			return x.spawnEntry(fr, st, c, contract)
		}
	}
	return x.start(fr, st, c, "", func(top *frame, child *state) *state { return x.callInstr(top, child, c) })
}

func isPart(role *spec.Role) bool { return !role.Starts }

// start runs body as a new goroutine, and returns the parent's state. With a group, it is done with that when it returns.
func (x *run) start(fr *frame, st *state, c *call, group string, body func(*frame, *state) *state) *state {
	t := x.plan.threads[c.context]
	if t == nil {
		t = &thread{id: len(x.plan.threads) + 1, parent: st.thread, span: x.here(fr)}
		x.plan.threads[c.context] = t
	}
	for i, arg := range c.args {
		x.shareLocks(fr, st, arg, c.types[i], nil)
	}
	if c.callee != nil {
		x.shareLocks(fr, st, c.callee, anyType, nil)
	}
	x.settleWrites(fr, st)
	for _, g := range st.live {
		if x.stale = g.meets.add(t.does, g.earlier) || x.stale; g.thread == t {
			x.mark(&t.repeats)
		}
	}
	g := goroutine{thread: t, when: x.b.True, ran: x.m.Choice("ran")}
	child := x.narrow(st.clone(), g.ran)
	child.defers, child.unwinding = nil, unwinding{x.b.False, x.m.Zero(anyType), x.b.False}
	child.concurrency = concurrency{thread: t, beside: append(slices.Clip(st.beside), &t.meets), locks: x.unheld(st.locks)}
	for _, other := range st.live {
		child.beside = append(child.beside, &other.does)
	}
	if group != "" {
		t.group, t.byLibrary = group, true
	}
	x.lend(child, &t.meets, nil)
	x.interfere(fr, child)

	top := *fr // so that a panic of the goroutine is not its parent's
	top.panics, x.angelic = nil, true
	ended := x.settleWrites(&top, body(&top, child))
	x.finishThread(t, &g, group, ended, top.panics)
	if group == "" && t.group != "" {
		x.spendCredit(st, t.group, 1)
	}
	if t.chunks { // they are the goroutine's now
		st.chunks = x.engine.Empty()
	}
	st.live = append(slices.Clip(st.live), g)
	x.lend(st, &t.does, t)
	x.interfere(fr, st)
	return st
}

// finishThread notes the states in which a goroutine lets those who wait for it go on.
func (x *run) finishThread(t *thread, g *goroutine, group string, ended *state, failed []*state) {
	ends := []*state{ended}
	for _, st := range failed {
		if st != nil && group != "" { // the library's own Done is skipped after a panic
			st = x.narrow(st, st.exiting)
		}
		if st != nil && (group != "" || st.done) {
			ends = append(ends, st)
		}
	}
	if g.end = x.join(ends...); g.end == nil {
		return
	}
	for _, left := range g.end.live {
		for at := left.thread; at != t && at != nil; at = at.parent {
			x.mark(&at.outlives)
		}
	}
	if t.repeats || len(g.end.live) > 0 {
		g.end = nil
	}
}

// useChunks notes that the current goroutine needs the chunks, so that those above it must do without.
func (x *run) useChunks(st *state) {
	for t := st.thread; t != nil; t = t.parent {
		x.mark(&t.chunks)
	}
}

// lend makes unknown the memory that an activity writes. owner is the thread whose end gives it back, if any.
func (x *run) lend(st *state, by *activity, owner *thread) {
	for _, key := range slices.Sorted(maps.Keys(by.writes)) {
		w := by.writes[key]
		// Each iteration has an object of its own, unless an older object keeps it.
		if w.earlier && x.m.AllocatedAfter(w.Region, x.iteration) && !x.plan.regions.Ages(w.Region) {
			continue
		}
		holder := &memory.Holder{Name: "beside", Data: racer{write: w}, Seen: func() { x.publish(w) }}
		if owner != nil && !w.forever {
			holder.Name, holder.Data = fmt.Sprint("goroutine ", owner.id), racer{owner, w}
		}
		st.heap.Lend(memory.Area{Region: w.Region, Cells: w.Cells.Without(x.protectedIn(st, w.Region))}, holder)
	}
}

// A racer is the data of a memory.Holder that is another goroutine.
type racer struct {
	owner *thread
	write write
}

// publish notes that one goroutine reads what another writes. The objects that are stored there are then anybody's.
func (x *run) publish(w write) {
	if key := w.Key(); !x.plan.published[key] {
		x.plan.published[key], x.stale = true, true
	}
}

// settleRaces records the last instruction's writes for other goroutines.
func (x *run) settleRaces(fr *frame, st *state) {
	written := x.written
	if x.written = nil; st == nil {
		return
	}
	for _, w := range written {
		x.checkLockedWrite(fr, st, w)
		if !st.isConcurrent() {
			continue
		}
		x.act(st, activity{writes: map[string]write{"": {Area: w.area, span: x.here(fr), forever: w.exposes}}})
		if x.plan.published[w.area.Key()] && len(w.points) > 0 {
			x.m.Leaks = append(x.m.Leaks, memory.Operand{Points: w.points})
		}
	}
}

// A watchedWrite is one that the current instruction made.
type watchedWrite struct {
	area    memory.Area
	points  memory.Set
	exposes bool
	lent    bool // to a lock that is not held
}

func (x *run) watch(h *memory.Heap, area memory.Area, points memory.Set, exposes bool) {
	if x.silent == 0 && len(x.plan.threads)+len(x.lockDecls) > 0 {
		lent := slices.Contains(h.Holders(memory.Set{area.Region}, area.Cells.Matches), lockHolder)
		x.written = append(x.written, watchedWrite{area, points, exposes, lent})
	}
}

// raceOrigin explains a read of memory that another goroutine writes.
func raceOrigin(holder *memory.Holder) (proof.Origin, bool) {
	if holder == nil {
		return proof.Origin{}, false
	}
	other, ok := holder.Data.(racer)
	return proof.Origin{
		Text: "what is read here is unknown, as another goroutine writes it", Span: other.write.span,
		Remedy: "wait for that goroutine first, or protect the field with a lock that has //igloo:protects",
	}, ok
}

// enterLoop adds the goroutines that earlier iterations started.
func (x *run) enterLoop(fr *frame, st *state, plan *loopPlan) {
	st.live, st.credit = slices.Clone(st.live), nil
	for i := range st.live {
		if plan.waits { // an earlier iteration may have waited for it already
			st.live[i].end = nil
		}
	}
	for _, t := range plan.threads {
		st.live = append(st.live, goroutine{thread: t, earlier: true, when: x.m.Choice("started")})
		x.lend(st, &t.does, t)
	}
	if st.done = st.done || plan.done; len(plan.threads) > 0 {
		x.interfere(fr, st)
	}
}

// leaveIteration adds to a loop's plan the goroutines that an iteration leaves running.
func (x *run) leaveIteration(plan *loopPlan, head, end *state) {
	for _, g := range end.live {
		isNew := !slices.ContainsFunc(head.live, func(h goroutine) bool { return h.thread == g.thread })
		if isNew && !slices.Contains(plan.threads, g.thread) {
			plan.threads, x.stale = append(plan.threads, g.thread), true
		}
	}
	if end.done && !head.done {
		x.mark(&plan.done)
	}
}

// checkLeftRunning refuses a root that gives back what its goroutines still use, since its callers would not know.
func (x *run) checkLeftRunning(top *frame, st *state, at source.Span) {
	refuse := func(what, remedy string) {
		f := x.finding(top, finding.Postcondition, what, finding.Note{Text: remedy})
		f.Span = at
		x.ledger.Forbid(st.path.cond, f)
	}
	for i, role := range x.root.contract.Roles {
		stepping := slices.ContainsFunc(st.live, func(g goroutine) bool {
			return slices.ContainsFunc(st.components[i].Decl.Clauses, func(c *spec.Clause) bool { return g.does.steps[c].IsValid() })
		})
		if stepping && !role.Starts {
			refuse("this gives back "+role.Component.Short()+" while a goroutine may still take its steps",
				"wait for the goroutine, or remove the contract so that the function is checked in its callers' context")
		}
	}
	for _, l := range st.locks {
		if len(st.beside) > 0 {
			f := x.finding(top, finding.Unlocked, "this may return holding "+l.name(), finding.Note{Text: "unlock it first"})
			f.Span = at
			x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.b.Not(x.b.Or(l.held, l.reading)), Finding: f})
		}
	}
}
