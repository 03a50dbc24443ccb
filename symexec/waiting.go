package symexec

import (
	"fmt"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

const (
	errgroupPath = "golang.org/x/sync/errgroup"
	errgroupType = "(*" + errgroupPath + ".Group)."
)

// synchronise executes a call of package sync and its like, if it is one that has a model here.
func (x *run) synchronise(fr *frame, st *state, c *call, fn *ssa.Function) (*state, bool) {
	name := declared(fn).FullName()
	if strings.HasPrefix(name, errgroupType) { // it is named after the WaitGroup inside it
		counter := c.args[0]
		x.m.EachSync(c.args[0], memory.Elem(c.types[0]), func(class memory.Class, address *term.Term) {
			if class == memory.GroupClass {
				counter = address
			}
		})
		if after, ok := x.useErrgroup(fr, st, c, strings.TrimPrefix(name, errgroupType), counter); ok {
			return after, true
		}
	}
	if after, ok := x.useLock(fr, st, c, name); ok {
		return after, true
	}
	if after, ok := x.useAtomic(fr, st, c, name); ok {
		return after, true
	}
	if servers.MatchString(name) {
		return x.serve(fr, st, c), true
	}
	switch name {
	case errgroupPath + ".WithContext":
		st = x.callBySummary(fr, st, c, fn, nil)
		if st != nil {
			group := st.heap.Allocate(x.plan.regions.Object(x.plan.within(c.context, "group", 0)))
			st.result = x.b.Make(st.result.Sort, 0, group, x.b.Get(st.result, 0, 1))
		}
		return st, true
	case "(*sync.WaitGroup).Go":
		st = x.startFunc(fr, x.checkNil(fr, st, c.args[0]), c, 1, x.groupAt(c.args[0]))
	case "(*sync.WaitGroup).Add":
		if n, ok := c.args[1].IntValue(); ok && n.IsInt64() && n.BitLen() < 31 {
			x.spendCredit(st, x.groupAt(c.args[0]), -int(n.Int64()))
		} else {
			x.prepay(st, c.args[0], c.args[1])
		}
		st = x.mayUndercount(fr, x.checkNil(fr, st, c.args[0]), c.args[0], c.args[1])
	case "(*sync.WaitGroup).Done":
		st = x.checkNil(fr, st, c.args[0])
		if st != nil {
			st = x.mayUndercount(fr, x.leaveGroup(fr, st, x.groupAt(c.args[0])), c.args[0], x.b.Int(-1))
		}
	case "(*sync.WaitGroup).Wait":
		counter := []memory.Cell{x.m.CellAt(memory.GroupClass, c.args[0])}
		st = x.checkNil(fr, st, c.args[0])
		if st != nil && !st.heap.Exposed(x.m.Points(c.args[0]), counter) {
			x.wait(fr, st, c.args[0])
		}
	case "sync.NewCond":
		t := memory.Elem(c.resultType())
		st.result = st.heap.Allocate(x.plan.regions.Object(x.plan.within(c.context, "cond", 0)))
		locker, _ := x.lockerOf(st.result, t)
		st.heap.Store(locker, c.types[0], c.args[0], x.b.True)
		return st, true
	case "(*sync.Once).Do":
		st = x.doOnce(fr, x.checkNil(fr, st, c.args[0]), c)
	default:
		return nil, false
	}
	if st != nil {
		st.result = x.m.Unknown("result", c.resultType(), memory.Anywhere)
	}
	return st, true
}

func (x *run) useErrgroup(fr *frame, st *state, c *call, method string, counter *term.Term) (*state, bool) {
	if method != "Go" && method != "TryGo" && method != "Wait" {
		return nil, false
	}
	st = x.checkNil(fr, st, c.args[0])
	if st == nil {
		return nil, true
	}
	result, starts := x.m.Unknown("result", c.resultType(), memory.Anywhere), x.b.True
	switch method {
	case "Wait":
		x.waitForErrors(fr, st, counter, result)
		starts = x.b.False
	case "TryGo":
		starts = result
	}
	started, rest := x.split(st, starts)
	st = x.join(x.startFunc(fr, started, c, 1, x.groupAt(counter)), rest)
	if st != nil {
		st.result = result
	}
	return st, true
}

func isErrgroup(t types.Type) bool {
	return types.Unalias(memory.Elem(t)).String() == errgroupPath+".Group"
}

// callArgument calls the function that is one of a call's arguments.
func (x *run) callArgument(fr *frame, st *state, c *call, i int) *state {
	inner := *c
	inner.common = &ssa.CallCommon{Value: ssa.NewConst(nil, c.types[i])}
	inner.callee, inner.args, inner.types, inner.deferred = c.args[i], nil, nil, false
	inner.results = memory.Under(c.types[i]).(*types.Signature).Results()
	return x.callInstr(fr, st, &inner)
}

func (x *run) startFunc(fr *frame, st *state, c *call, i int, group string) *state {
	if st == nil {
		return nil
	}
	return x.start(fr, st, c, group, func(top *frame, child *state) *state { return x.callArgument(top, child, c, i) })
}

// groupAt names the WaitGroup at an address, the same in every execution. It is "?" for one that is not known exactly.
func (x *run) groupAt(address *term.Term) string {
	if name, ok := x.m.NameOf(address); ok {
		if _, known := x.plan.groups.Lookup(name); !known {
			counter := x.m.Only([]memory.Cell{x.m.CellAt(memory.GroupClass, address)})
			x.plan.groups.Add(x.log, "a WaitGroup is used", name, memory.Area{Region: x.m.Objects(x.m.Points(address))[0], Cells: counter})
		}
		return name
	}
	for _, r := range x.m.Objects(x.m.Points(address)) {
		x.spoil(fmt.Sprint(x.plan.regions.Origin(r)))
	}
	return "?"
}

// spoil notes that a Wait on a group, or on any group in a region, may return before its goroutines have ended.
func (x *run) spoil(group string) {
	if !x.wasted {
		x.plan.spoilt.Add(x.log, "the count of a WaitGroup is not followed", group, true)
	}
}

func (x *run) spendCredit(st *state, group string, n int) {
	if st.credit[group] < n {
		x.spoil(group)
	}
	st.credit = with(st.credit, group, max(0, st.credit[group]-n))
}

// leaveGroup executes Done. A goroutine's one Done is paid for by an Add of its parent's before it starts.
func (x *run) leaveGroup(fr *frame, st *state, group string) *state {
	c := cue{group: group}
	if _, told := st.told[c]; st.thread == nil || st.credit[group] > 0 || told || x.signalOf(st.thread, c).byLibrary {
		x.spendCredit(st, group, 1)
		return st
	}
	return x.tell(fr, st, c)
}

// wait ends the goroutines of a group that this one started, and returns them.
func (x *run) wait(fr *frame, st *state, address *term.Term) []goroutine {
	if !x.isCounted(address) {
		return nil
	}
	return x.await(fr, st, cue{group: x.groupAt(address)}, true)
}

func (x *run) isCounted(address *term.Term) bool {
	group := x.groupAt(address)
	return group != "?" && !x.plan.spoilt.Get(group) && !x.plan.spoilt.Get(fmt.Sprint(x.m.Objects(x.m.Points(address))[0]))
}

// mayUndercount is the panic of an Add that makes a counter negative.
func (x *run) mayUndercount(fr *frame, st *state, address, delta *term.Term) *state {
	if st == nil || delta.IsConst() && x.isCounted(address) || !x.catches(st) && !x.root.contract.NoPanic {
		return st
	}
	lowers, raises := x.split(st, x.b.Less(delta, x.b.Int(0)))
	if lowers == nil {
		return raises
	}
	// The counter stays negative where the panic is recovered, so a later Wait may not wait.
	nobody := &memory.Holder{Name: x.plan.nameOf(x.plan.within(fr.context, fr.instr, 0))}
	for _, r := range x.m.Objects(x.m.Points(address)) {
		lowers.heap.Lend(memory.Area{Region: r, Cells: x.m.Only([]memory.Cell{x.m.CellAt(memory.GroupClass, address)})}, nobody)
	}
	lowers = x.mayFail(fr, lowers, "a WaitGroup whose counter may become negative")
	if lowers != nil {
		lowers.heap.Cancel(nobody.Name)
	}
	return x.join(lowers, raises)
}

// waitForErrors is an errgroup's Wait, which returns nil only if each goroutine did.
func (x *run) waitForErrors(fr *frame, st *state, counter, first *term.Term) {
	for _, g := range x.wait(fr, st, counter) {
		if end := g.ends[cue{group: x.groupAt(counter)}]; end != nil && end.result != nil && !g.repeats.IsSet() {
			x.assume(st, x.b.Implies(x.b.And(g.when, x.m.IsNil(first)), x.b.And(end.path.cond, x.m.IsNil(end.result))))
		}
	}
}
