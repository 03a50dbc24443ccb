package threads

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A LoopPlan is what one loop is known to do with goroutines and locks. The zero value assumes nothing.
type LoopPlan struct {
	threads   growth.List[*Thread] // those that an iteration leaves running
	awaits    growth.List[*Thread] // those from before it that an iteration may wait for
	awaited   growth.List[awaitedThread]
	signalled growth.List[syncObject]
	counts    growth.List[channelEnd]
	shares    growth.List[*spec.Lock]
	relocks   growth.List[*spec.Lock] // held at its head, and released in it
}

// Outline returns a plan that has only what the loop does to the condition of its locks.
func (p *LoopPlan) Outline() LoopPlan { return LoopPlan{shares: p.shares, relocks: p.relocks} }

// A Loop is one cut loop, as goroutines and locks see it. Its methods are called in the order in which they stand here.
type Loop struct {
	x      *Threads
	fr     *exec.Frame
	plan   *LoopPlan
	before view
	retake func(*exec.State)
	fanOut *fanOut
}

// EnterLoop gives the state at a loop's entry the goroutines and the shared locks of all its iterations.
func (x *Threads) EnterLoop(fr *exec.Frame, st *exec.State, plan *LoopPlan) *Loop {
	x.Locks.shareBeforeLoop(fr, st, plan)
	l := &Loop{x: x, fr: fr, plan: plan, before: *viewOf(st), fanOut: &fanOut{}}
	x.addEarlierGoroutines(fr, st, plan, l.fanOut)
	return l
}

// ReleaseLocks releases the held locks that an iteration releases, so that their invariants serve as the loop's.
// It reports whether the plan has any.
func (l *Loop) ReleaseLocks(st *exec.State) bool {
	l.retake = l.x.Locks.releaseForLoop(l.fr, st, l.plan, "when this loop, which releases it, starts")
	return len(l.plan.relocks.All()) > 0
}

// StartIteration marks the moment after which objects are an iteration's own, until the returned function is called.
func (l *Loop) StartIteration(time int) (end func()) {
	outer, outerFanOut := l.x.iteration, l.x.fanOut
	l.x.iteration, l.x.fanOut = time, l.fanOut
	return func() { l.x.iteration, l.x.fanOut = outer, outerFanOut }
}

// PayTurn gives an iteration one credit with each WaitGroup to which the loop's bound was added before it, and reports
// whether there is one. bound returns the most turns that the loop takes, or nil.
//
//	wg.Add(len(jobs))
//	for _, job := range jobs {
//		go func() { defer wg.Done(); work(job) }()
//	}
func (l *Loop) PayTurn(st *exec.State, bound func() *term.Term) (paid bool) {
	b, before := l.x.B, l.before
	if len(before.loopCredit)+len(before.credit) == 0 {
		return false
	}
	turns := bound()
	if turns == nil {
		return false
	}
	for _, group := range slices.Concat(slices.Collect(maps.Keys(before.loopCredit)), slices.Collect(maps.Keys(before.credit))) {
		if before.loopCredit[group] == turns || b.LessEq(turns, b.Int(int64(before.credit[group]))) == b.True {
			viewOf(st).credit, paid = with(viewOf(st).credit, group, 1), true
		}
	}
	return paid
}

// RetakeLocks takes again what ReleaseLocks released.
func (l *Loop) RetakeLocks(st *exec.State) { l.retake(st) }

// EndIteration extends the plan by what an iteration did, and requires that it leaves each lock as it found it.
// The state at the head is the one before RetakeLocks.
func (l *Loop) EndIteration(head, end *exec.State) {
	l.x.Locks.releaseForLoop(l.fr, end, l.plan, "when an iteration of this loop, which releases it, ends")
	l.x.Locks.checkLocksKept(l.fr, l.plan, head, end)
	l.x.noteGoroutinesLeft(l.plan, head, end)
	l.summarise(end)
}

// DropCredit takes the credit of its last turn from a state that leaves a loop.
func (x *Threads) DropCredit(st *exec.State) { viewOf(st).credit = nil }

// ForgetCounts follows a loop that was unrolled in vain. Its turns had no credit, so the WaitGroups whose count they
// seemed to break get another chance in the next run.
func (x *Threads) ForgetCounts() {
	x.unrolledInVain = true
	x.plan.uncountedGroups.Clear(x.Log, "a loop has no small constant bound, so it is cut")
}

// addEarlierGoroutines adds the goroutines that earlier iterations started.
func (x *Threads) addEarlierGoroutines(fr *exec.Frame, st *exec.State, plan *LoopPlan, loop *fanOut) {
	v := viewOf(st)
	v.live, v.credit, v.loopCredit, v.triggers = slices.Clone(v.live), nil, nil, nil
	for i, g := range v.live {
		if slices.Contains(plan.awaits.All(), g.Thread) { // an earlier iteration may have waited for it already
			v.live[i].ends, v.live[i].fanOut = nil, nil
		}
	}
	if len(plan.threads.All())+len(plan.awaited.All()) > 0 {
		x.Waits.noteForkPoint(st)
	}
	for _, t := range plan.threads.All() {
		v.live = append(v.live, goroutine{Thread: t, earlier: true, since: x.M.Tick(), when: x.M.Choice("started"), fanOut: loop})
		x.lend(st, &t.does, t)
	}
	for _, t := range plan.awaited.All() {
		v.addAwaited(t)
	}
	for _, c := range plan.signalled.All() {
		v.signalled = with(v.signalled, c, x.M.Tick())
		v.thread.signals.Get(c).notLastAct.Set(x.Log, "a goroutine signals in a loop")
	}
	if len(plan.threads.All()) > 0 {
		x.Interfere(fr, st)
	}
}

// noteGoroutinesLeft adds to a loop's plan the goroutines that an iteration leaves running, and those that it waits for.
func (x *Threads) noteGoroutinesLeft(plan *LoopPlan, head, end *exec.State) {
	before, after := viewOf(head), viewOf(end)
	isOld := func(t *Thread) bool {
		return slices.ContainsFunc(before.live, func(g goroutine) bool { return g.Thread == t && !g.earlier })
	}
	for _, g := range after.live {
		if !slices.ContainsFunc(before.live, g.is) {
			plan.threads.Add(x.Log, "an iteration leaves a goroutine running", g.Thread)
		}
	}
	for _, g := range before.live {
		if at := slices.IndexFunc(after.live, g.is); at < 0 || after.live[at].when != g.when {
			plan.awaits.Add(x.Log, "an iteration waits for a goroutine", g.Thread)
		}
	}
	for _, t := range after.awaited {
		if !slices.Contains(before.awaited, t) {
			plan.awaited.Add(x.Log, "a goroutine that an iteration has waited for may still read", awaitedThread{t.Thread, t.Thread.parent == after.thread && !isOld(t.Thread)})
		}
	}
	for _, c := range after.signalledObjects() {
		if _, signalled := before.signalled[c]; !signalled {
			plan.signalled.Add(x.Log, "an iteration signals", c)
		}
	}
	x.Channels.keepCounts(head, end)
	x.Channels.notePositions(plan, head, end)
}
