package symexec

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// synchronise executes a call of package sync and its like, if it is one that has a model here.
func (x *run) synchronise(fr *frame, st *state, c *call, name string) (*state, bool) {
	if after, ok := x.useLock(fr, st, c, name); ok {
		return after, true
	}
	switch name {
	case "(*sync.WaitGroup).Go", "(*golang.org/x/sync/errgroup.Group).Go":
		st = x.startFunc(fr, x.checkNil(fr, st, c.args[0]), c, 1, x.groupAt(c.args[0]))
	case "(*sync.WaitGroup).Add":
		if n, ok := c.args[1].IntValue(); ok && n.IsInt64() && n.BitLen() < 31 {
			x.spendCredit(st, x.groupAt(c.args[0]), -int(n.Int64()))
		} else if lo, _ := x.b.Bounds(c.args[1]); lo == nil || lo.Sign() < 0 {
			x.spoil(x.groupAt(c.args[0]))
		}
		st = x.checkNil(fr, st, c.args[0])
	case "(*sync.WaitGroup).Done":
		x.leaveGroup(st, x.groupAt(c.args[0]))
		st = x.checkNil(fr, st, c.args[0])
	case "(*sync.WaitGroup).Wait", "(*golang.org/x/sync/errgroup.Group).Wait":
		if st = x.checkNil(fr, st, c.args[0]); st != nil {
			x.wait(fr, st, c)
		}
	case "(*sync.Once).Do":
		st = x.once(fr, x.checkNil(fr, st, c.args[0]), c)
	default:
		return nil, false
	}
	if st != nil {
		st.result = x.m.Unknown("result", c.resultType(), memory.Anywhere)
	}
	return st, true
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
		return name
	}
	for _, r := range x.m.Objects(x.m.Points(address)) {
		x.spoil(fmt.Sprint(x.plan.regions.Origin(r)))
	}
	return "?"
}

// spoil notes that a Wait on a group, or on any group in a region, may return before its goroutines have ended.
func (x *run) spoil(group string) {
	if !x.plan.spoilt[group] {
		x.plan.spoilt[group], x.stale = true, true
	}
}

func (x *run) spendCredit(st *state, group string, n int) {
	credit := map[string]int{}
	maps.Copy(credit, st.credit)
	if credit[group] -= n; credit[group] < 0 {
		credit[group] = 0
		x.spoil(group)
	}
	st.credit = credit
}

// leaveGroup executes Done. A goroutine's one Done is paid for by an Add of its parent's before it starts.
func (x *run) leaveGroup(st *state, group string) {
	t := st.thread
	if t == nil || st.credit[group] > 0 || st.done || t.group != "" && t.group != group || t.byLibrary {
		x.spendCredit(st, group, 1)
		return
	}
	if st.done = true; t.group == "" {
		t.group, x.stale = group, true
	}
}

// wait ends the goroutines of a group that this one started.
func (x *run) wait(fr *frame, st *state, c *call) {
	address, t := c.args[0], memory.Elem(c.types[0])
	group := x.groupAt(address)
	for at := fr; at != nil; at = at.caller {
		for _, loop := range at.loops {
			x.mark(&loop.plan.waits)
		}
	}
	// Code that is not followed and may have called Done has left the group's memory unknown.
	_, isWaitGroup := c.resultType().(*types.Tuple)
	untouched := !isWaitGroup || x.b.Eq(st.heap.Load(address, t), x.m.Zero(t)) == x.b.True
	if group == "?" || x.plan.spoilt[group] || x.plan.spoilt[fmt.Sprint(x.m.Objects(x.m.Points(address))[0])] || !untouched {
		return
	}
	for {
		at := slices.IndexFunc(st.live, func(g goroutine) bool { return g.group == group && !g.spoilt })
		if at < 0 {
			break
		}
		g := st.live[at]
		st.live = slices.Delete(slices.Clone(st.live), at, at+1)
		x.adopt(st, g)
	}
	x.reclaimLocks(fr, st)
}

// adopt takes over what a goroutine knew when it ended.
func (x *run) adopt(st *state, g goroutine) {
	// The goroutines that it started go on, and write what they always did.
	for _, t := range x.plan.childrenOf(g.thread) {
		if t.outlives {
			st.live = append(st.live, goroutine{thread: t, earlier: g.earlier, when: x.m.Choice("started")})
			x.lend(st, &t.does, t)
		}
	}
	ended := func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && other.owner == g.thread
	}
	if slices.ContainsFunc(st.live, func(other goroutine) bool { return other.thread == g.thread }) {
		return // one of an earlier iteration comes next
	}
	if g.end == nil {
		st.heap.TakeBack(ended, nil, nil)
		return
	}
	x.assume(st, x.b.Implies(g.when, g.end.path.cond))
	st.heap.TakeBack(ended, g.end.heap, g.when)
	for i, inst := range st.components {
		stepped := slices.ContainsFunc(inst.Decl.Clauses, func(c *spec.Clause) bool { return g.does.steps[c].IsValid() })
		if others, _ := othersSteps(g.end, inst.Decl); stepped && len(others) == 0 {
			st.components[i] = x.logic.Either(g.when, g.end.components[i], inst)
		}
	}
	if g.chunks && !st.chunks.HasToken() {
		st.chunks = x.engine.Merge(g.when, g.end.chunks, st.chunks)
	}
}

func (p *plan) childrenOf(parent *thread) []*thread {
	var children []*thread
	for _, t := range p.threads {
		if t.parent == parent {
			children = append(children, t)
		}
	}
	slices.SortFunc(children, func(a, b *thread) int { return a.id - b.id })
	return children
}

// once calls a function unless the Once is used up, which its first integer records.
func (x *run) once(fr *frame, st *state, c *call) *state {
	if st == nil {
		return nil
	}
	flag, t := x.m.FirstInteger(c.args[0], memory.Elem(c.types[0]))
	first, used := x.split(st, x.b.Eq(st.heap.Load(flag, t), x.b.Int(0)))
	if first != nil {
		first.heap.Store(flag, t, x.b.Int(1), x.b.True)
		first = x.callArgument(fr, x.settleWrites(fr, first), c, 1)
	}
	return x.join(first, used)
}
