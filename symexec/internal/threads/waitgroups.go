package threads

import (
	"fmt"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// useWaitGroup executes a method of a WaitGroup, but for its result.
func (x *Waits) useWaitGroup(fr *exec.Frame, st *exec.State, c *exec.Call, method library.Primitive) *exec.State {
	address := c.Args[0]
	switch method {
	case library.GroupGo:
		return x.startFunc(fr, x.CheckNil(fr, st, address), c, 1, x.groupAt(address))
	case library.GroupAdd:
		if n, ok := c.Args[1].IntValue(); ok && n.IsInt64() && n.BitLen() < 31 {
			x.spendCredit(st, x.groupAt(address), -int(n.Int64()))
		} else {
			x.addLoopCredit(st, address, c.Args[1])
		}
		return x.mayUndercount(fr, x.CheckNil(fr, st, address), address, c.Args[1])
	case library.GroupDone:
		st = x.CheckNil(fr, st, address)
		if st == nil {
			return nil
		}
		return x.mayUndercount(fr, x.leaveGroup(fr, st, x.groupAt(address)), address, x.B.Int(-1))
	}
	counter := []memory.Cell{x.M.CellAt(memory.GroupClass, address)}
	st = x.CheckNil(fr, st, address)
	if st != nil && !st.Heap.Exposed(x.M.Points(address), counter) {
		x.wait(fr, st, address)
	}
	return st
}

// useErrgroup executes a method of an errgroup, which is named after the WaitGroup inside it.
func (x *Waits) useErrgroup(fr *exec.Frame, st *exec.State, c *exec.Call, method library.Primitive) *exec.State {
	counter := c.Args[0]
	x.M.EachSync(c.Args[0], memory.Elem(c.Types[0]), func(class memory.Class, address *term.Term) {
		if class == memory.GroupClass {
			counter = address
		}
	})
	st = x.CheckNil(fr, st, c.Args[0])
	if st == nil {
		return nil
	}
	result, starts := x.M.Unknown("result", c.ResultType(), memory.Anywhere), x.B.True
	switch method {
	case library.ErrgroupWait:
		x.waitForErrors(fr, st, counter, result)
		starts = x.B.False
	case library.ErrgroupTryGo:
		starts = result
	}
	started, rest := x.Split(st, starts)
	st = x.Join(x.startFunc(fr, started, c, 1, x.groupAt(counter)), rest)
	if st != nil {
		st.Result = result
	}
	return st
}

func (x *Waits) startFunc(fr *exec.Frame, st *exec.State, c *exec.Call, i int, group string) *exec.State {
	if st == nil {
		return nil
	}
	return x.Start(fr, st, c, group, func(top *exec.Frame, child *exec.State) *exec.State { return x.callArgument(top, child, c, i) })
}

// groupAt names the WaitGroup at an address, the same in every execution. It is "?" for one that is not known exactly.
func (x *Waits) groupAt(address *term.Term) string {
	if name, ok := x.M.NameOf(address); ok {
		if _, known := x.plan.groups.Lookup(name); !known {
			counter := x.M.Only([]memory.Cell{x.M.CellAt(memory.GroupClass, address)})
			x.plan.groups.Add(x.Log, "a WaitGroup is used", name, memory.Area{Region: x.M.Objects(x.M.Points(address))[0], Cells: counter})
		}
		return name
	}
	for _, r := range x.M.Objects(x.M.Points(address)) {
		x.stopCounting(fmt.Sprint(x.Plan.Regions.Origin(r)))
	}
	return "?"
}

// stopCounting notes that a Wait on a group, or on any group in a region, may return before its goroutines have ended.
func (x *Waits) stopCounting(group string) {
	if !x.unrolledInVain {
		x.plan.uncountedGroups.Add(x.Log, "the count of a WaitGroup is not followed", group, true)
	}
}

func (x *Waits) spendCredit(st *exec.State, group string, n int) {
	if viewOf(st).credit[group] < n {
		x.stopCounting(group)
	}
	viewOf(st).credit = with(viewOf(st).credit, group, max(0, viewOf(st).credit[group]-n))
}

// leaveGroup executes Done. A goroutine's one Done is paid for by an Add of its parent's before it starts.
func (x *Waits) leaveGroup(fr *exec.Frame, st *exec.State, group string) *exec.State {
	c := syncObject{group: group}
	if _, signalled := viewOf(st).signalled[c]; viewOf(st).thread == nil || viewOf(st).credit[group] > 0 || signalled || x.signalOf(viewOf(st).thread, c).byLibrary {
		x.spendCredit(st, group, 1)
		return st
	}
	return x.giveSignal(fr, st, c)
}

// wait ends the goroutines of a group that this one started, and returns them.
func (x *Waits) wait(fr *exec.Frame, st *exec.State, address *term.Term) []goroutine {
	if !x.isCounted(address) {
		return nil
	}
	return x.await(fr, st, syncObject{group: x.groupAt(address)})
}

func (x *Waits) isCounted(address *term.Term) bool {
	group := x.groupAt(address)
	return group != "?" && !x.plan.uncountedGroups.Get(group) && !x.plan.uncountedGroups.Get(fmt.Sprint(x.M.Objects(x.M.Points(address))[0]))
}

// mayUndercount is the panic of an Add that makes a counter negative.
func (x *Waits) mayUndercount(fr *exec.Frame, st *exec.State, address, delta *term.Term) *exec.State {
	if st == nil || delta.IsConst() && x.isCounted(address) || !x.Catches(st) && !x.Root.Contract.NoPanic {
		return st
	}
	lowers, raises := x.Split(st, x.B.Less(delta, x.B.Int(0)))
	if lowers == nil {
		return raises
	}
	// The counter stays negative where the panic is recovered, so a later Wait may not wait.
	nobody := &memory.Holder{Name: x.Plan.NameOf(x.Plan.Within(fr.Context, fr.Instr, 0))}
	for _, r := range x.M.Objects(x.M.Points(address)) {
		lowers.Heap.Lend(memory.Area{Region: r, Cells: x.M.Only([]memory.Cell{x.M.CellAt(memory.GroupClass, address)})}, nobody)
	}
	lowers = x.MayFail(fr, lowers, "a WaitGroup whose counter may become negative")
	if lowers != nil {
		lowers.Heap.Cancel(nobody.Is)
	}
	return x.Join(lowers, raises)
}

// waitForErrors is an errgroup's Wait, which returns nil only if each goroutine did.
func (x *Waits) waitForErrors(fr *exec.Frame, st *exec.State, counter, first *term.Term) {
	for _, g := range x.wait(fr, st, counter) {
		c := syncObject{group: x.groupAt(counter)}
		if end := g.ends[c]; end != nil && end.Result != nil && !g.repeats.IsSet() {
			x.Assume(st, x.B.Implies(x.B.And(g.when, x.M.IsNil(first)), x.B.And(end.Path.Cond, x.M.IsNil(end.Result))))
		} else if x.Plan.Tactic.FanOut {
			x.assumeOfEach(st, g, c, func(end *exec.State, then func(*term.Term) *term.Term) *term.Term {
				if end.Result == nil {
					return x.B.True
				}
				return x.B.Implies(x.M.IsNil(first), then(x.M.IsNil(end.Result)))
			})
		}
	}
}

// addLoopCredit executes an Add of what is no constant. If that is negative and nobody counts on the group, it panics or does no harm.
func (x *Waits) addLoopCredit(st *exec.State, address, n *term.Term) {
	group := x.groupAt(address)
	if lo, _ := x.B.Bounds(n); (lo == nil || lo.Sign() < 0) && (!x.isIdle(st, group, address) || viewOf(st).credit[group] > 0) {
		x.stopCounting(group)
	}
	viewOf(st).loopCredit = with(viewOf(st).loopCredit, group, n)
}
