package symexec

import (
	"maps"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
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
	// aftermath is what is done after the wait for it.
	aftermath activity

	chunks  growth.Flag // it moves a token
	divides growth.Flag // other goroutines need permissions while it runs, so it gets only its share
	needs   growth.List[chunks.Need]

	signals  growth.Map[cue, *signal]
	cues     growth.List[cue] // the keys of signals, in order
	outlives growth.Flag      // it, or one that it starts, may run on after its parent has signalled
	endless  bool             // a library starts any number of them
	repeats  growth.Flag      // several of its goroutines may run at once
}

// An activity is steps and writes, each with a place where it is made.
type activity struct {
	steps  map[*spec.Clause]source.Span
	writes map[string]write
	broad  map[memory.Region]int // how many of the writes to each region are by code that is not followed
}

// manyWrites is how many such writes to a region are told apart.
const manyWrites = 6

type write struct {
	memory.Area
	span    source.Span
	forever bool       // the memory was given to code that is not followed
	lock    *spec.Lock // or to this lock
	lawful  bool       // its goroutine knows the locks of that region, and so has kept their rules
	earlier bool       // it meets only goroutines of earlier iterations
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
	return w.Key() + strconv.FormatBool(w.forever) + strconv.FormatBool(w.lock != nil) + strconv.FormatBool(w.lawful) + strconv.FormatBool(w.earlier)
}

// A goroutine is one that the current goroutine has started, and not waited for.
type goroutine struct {
	*thread
	earlier bool           // in an earlier iteration of a loop
	when    *term.Term     // it was started
	ends    map[cue]*state // as it was at each signal, if that is known
}

// concurrency is the part of a state that concerns other goroutines.
type concurrency struct {
	thread   *thread     // nil in the root's own goroutine
	started  int         // on the clock of symbols
	beside   []*activity // of goroutines that it did not start
	live     []goroutine
	tails    []tail
	locks    []lock
	grips    []grip
	credit   map[string]int        // for each WaitGroup, what has been added and is not yet owed by a goroutine
	prepaid  map[string]*term.Term // and what has been added for a loop that is yet to start them
	pending  map[memory.Region]int // for each channel, at most how many sends of its goroutines are yet to be received
	told     map[cue]int           // the signals that it may have given, and when
	ends     map[cue][]*state      // shared by all states of one goroutine
	triggers []*trigger
	outset   *outset
	won      []*contest
}

func (c *concurrency) isConcurrent() bool { return c.thread != nil || len(c.beside)+len(c.live) > 0 }

// others returns what the goroutines that may be running do.
func (c *concurrency) others() []*activity {
	activities := slices.Clone(c.beside)
	for _, g := range c.live {
		activities = append(activities, &g.does)
	}
	return activities
}

// isWatched reports whether any goroutine may depend on what this one does.
func (c *concurrency) isWatched() bool { return c.isConcurrent() || c.outset != nil }

func (x *run) mergeConcurrency(cond *term.Term, a, b *state) {
	a.grips = common(a.grips, b.grips)
	if !a.isWatched() && !b.isWatched() && len(a.locks)+len(b.locks)+len(a.credit)+len(a.prepaid)+len(a.triggers) == 0 {
		return
	}
	a.outset = x.mergeOutsets(cond, a, b)
	a.live, a.locks = x.mergeLive(cond, a.live, b.live), x.mergeLocks(cond, a.locks, b.locks)
	credit := map[string]int{}
	for group, n := range a.credit {
		credit[group] = min(n, b.credit[group])
	}
	a.credit, a.prepaid = credit, maps.Clone(a.prepaid)
	maps.DeleteFunc(a.prepaid, func(group string, n *term.Term) bool { return b.prepaid[group] != n })
	for r, n := range b.pending {
		a.pending = with(a.pending, r, max(n, a.pending[r]))
	}
	for c, time := range b.told {
		a.told = with(a.told, c, max(time, a.told[c]))
	}
	for _, t := range b.tails {
		a.addTail(t)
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

func (g goroutine) is(other goroutine) bool {
	return g.thread == other.thread && g.earlier == other.earlier
}

func (x *run) mergeLive(cond *term.Term, a, b []goroutine) []goroutine {
	live := slices.Clone(a)
	for _, g := range b {
		if !slices.ContainsFunc(live, g.is) {
			g.when = x.b.False
			live = append(live, g)
		}
	}
	for i, g := range live {
		theirs := x.b.False
		if at := slices.IndexFunc(b, g.is); at >= 0 {
			theirs = b[at].when
			if !maps.Equal(b[at].ends, g.ends) {
				live[i].ends = nil
			}
		}
		live[i].when = x.b.Ite(cond, g.when, theirs)
	}
	return live
}

// act records what the current goroutine does, for those that run beside it.
func (x *run) act(st *state, what activity) {
	for t := st.thread; t != nil; t = t.parent {
		t.does.add(x.log, "a goroutine writes more, or takes more steps", what, false)
	}
	x.show(st, what)
	x.noteSteps(st, what)
	x.spoilSignals(st, what)
}

// show tells the goroutines that this one has started of an activity.
func (x *run) show(st *state, what activity) {
	for _, g := range st.live {
		g.meets.add(x.log, "more is done while a goroutine runs", what, g.earlier)
	}
	for _, t := range st.tails {
		t.aftermath.add(x.log, "more is done after the wait for a goroutine", what, t.earlier)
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
	t := x.plan.threads.Get(c.context)
	if t == nil {
		t = &thread{id: x.plan.threads.Len() + 1, parent: st.thread, span: x.here(fr), endless: c.byLibrary}
		x.plan.threads.Add(x.log, "a goroutine is started", c.context, t)
	}
	for i, arg := range c.args {
		x.shareLocks(fr, st, arg, c.types[i], nil)
	}
	if c.callee != nil {
		x.shareLocks(fr, st, c.callee, anyType, nil)
	}
	x.shareEverywhere(fr, st, t)
	x.settleWrites(fr, st)
	x.noteOutset(st)
	x.show(st, t.does)
	if slices.ContainsFunc(st.live, func(g goroutine) bool { return g.thread == t }) {
		t.repeats.Set(x.log, "several goroutines of one go statement may run at once")
	}
	if len(st.told) > 0 {
		t.outlives.Set(x.log, "a goroutine is started after its parent has signalled")
	}
	child := x.newGoroutine(fr, st, t)
	ends, top := child.ends, *fr // a copy, so that a panic of the goroutine is not its parent's
	top.panics, x.angelic = nil, true
	ended := x.settleWrites(&top, body(&top, child))
	if group != "" {
		x.signalOf(t, cue{group: group}).byLibrary = true
		for _, failed := range top.panics { // a WaitGroup skips Done after a panic; an errgroup's Wait races with the crash
			if failed != nil {
				failed.result = x.m.Zero(anyType)
				ended = x.join(ended, x.narrow(failed, x.b.Or(failed.exiting, x.b.Bool(isErrgroup(c.types[0])))))
			}
		}
		if ended != nil {
			x.tell(&top, ended, cue{group: group})
		}
	}
	x.show(st, t.does) // its siblings learn of it now, and not a run later
	g := goroutine{thread: t, when: x.b.True, ends: map[cue]*state{}}
	for _, c := range t.cues.All() {
		g.ends[c] = x.join(ends[c]...)
	}
	x.expectSignals(st, t)
	st.live = append(slices.Clip(st.live), g)
	x.lend(st, &t.does, t)
	x.interfere(fr, st)
	return st
}

// newGoroutine returns the state in which a goroutine starts. Its facts count only for a parent that has waited for it.
func (x *run) newGoroutine(fr *frame, parent *state, t *thread) *state {
	child := x.narrow(parent.clone(), x.m.Choice("ran"))
	child.defers, child.unwinding = nil, unwinding{x.b.False, x.m.Zero(anyType), x.b.False}
	child.concurrency = concurrency{
		thread: t, started: x.m.Tick(), beside: append(slices.Clip(parent.beside), &t.meets),
		locks: x.unheld(parent.locks), ends: map[cue][]*state{}, outset: parent.outset,
	}
	for _, other := range parent.live {
		child.beside = append(child.beside, &other.does)
	}
	x.handChunks(t, parent, child)
	x.lend(child, &t.meets, nil)
	x.interfere(fr, child)
	return child
}

// enterLoop adds the goroutines that earlier iterations started.
func (x *run) enterLoop(fr *frame, st *state, plan *loopPlan) {
	st.live, st.credit, st.prepaid, st.triggers = slices.Clone(st.live), nil, nil, nil
	for i, g := range st.live {
		if slices.Contains(plan.awaits.All(), g.thread) { // an earlier iteration may have waited for it already
			st.live[i].ends = nil
		}
	}
	if len(plan.threads.All())+len(plan.tails.All()) > 0 {
		x.noteOutset(st)
	}
	for _, t := range plan.threads.All() {
		st.live = append(st.live, goroutine{thread: t, earlier: true, when: x.m.Choice("started")})
		x.lend(st, &t.does, t)
	}
	for _, t := range plan.tails.All() {
		st.addTail(t)
	}
	for _, c := range plan.told.All() {
		st.told = with(st.told, c, x.m.Tick())
		st.thread.signals.Get(c).spoilt.Set(x.log, "a goroutine signals in a loop")
	}
	if len(plan.threads.All()) > 0 {
		x.interfere(fr, st)
	}
}

// leaveIteration adds to a loop's plan the goroutines that an iteration leaves running, and those that it waits for.
func (x *run) leaveIteration(plan *loopPlan, head, end *state) {
	isOld := func(t *thread) bool {
		return slices.ContainsFunc(head.live, func(g goroutine) bool { return g.thread == t && !g.earlier })
	}
	for _, g := range end.live {
		if !slices.ContainsFunc(head.live, g.is) {
			plan.threads.Add(x.log, "an iteration leaves a goroutine running", g.thread)
		}
	}
	for _, g := range head.live {
		if at := slices.IndexFunc(end.live, g.is); at < 0 || end.live[at].when != g.when {
			plan.awaits.Add(x.log, "an iteration waits for a goroutine", g.thread)
		}
	}
	for _, t := range end.tails {
		if !slices.Contains(head.tails, t) {
			plan.tails.Add(x.log, "a goroutine that an iteration has waited for may still read", tail{t.thread, t.thread.parent == end.thread && !isOld(t.thread)})
		}
	}
	for _, c := range end.cues() {
		if _, told := head.told[c]; !told {
			plan.told.Add(x.log, "an iteration signals", c)
		}
	}
	x.keepCounts(head, end)
}

// cues returns the signals that the goroutine may have given, in order.
func (c *concurrency) cues() []cue {
	if c.thread == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.thread.cues.All()), func(k cue) bool { _, told := c.told[k]; return !told })
}
