package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A function with a contract is proved with no goroutine writing its arguments, and, if it is "within shared", with
// the locks in them shared and free. Where a call gives it less, its body is executed, or else the call is refused.

// executeInstead executes the body of a callee whose own proof does not cover this call, if there is one.
func (k *contractCall) executeInstead(st *state) (*state, bool) {
	fn := k.body()
	if fn == nil {
		return nil, false
	}
	answers := k.mayAnswer()
	k.plan.couldInline = k.plan.couldInline || answers
	if !(answers && k.plan.tactic.inline) && !k.needsContext(st) {
		return nil, false
	}
	if !k.lendComponents(st) || len(k.proveRequires(st)) == 0 {
		return nil, true
	}
	return k.inline(k.fr, st, k.c, fn, nil), true
}

func (k *contractCall) body() *ssa.Function {
	fn, contract := k.byID[effects.ID(k.contract.Func)], k.contract
	binds := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Binder }, contract.Requires...)
	if fn == nil || len(fn.Blocks) == 0 || fn.TypeParams().Len() > 0 || contract.Trusted || contract.Entry || len(contract.Roles) == 0 || k.silent > 0 ||
		binds || usesChunks(contract.Requires) || usesChunks(contract.Ensures) || k.fr.depth > inlineDepth {
		return nil
	}
	for at := k.fr; at != nil; at = at.caller {
		if at.fn == fn {
			return nil
		}
	}
	return fn
}

func (k *contractCall) isShared() bool { return slices.ContainsFunc(k.contract.Roles, isShared) }

func (k *contractCall) needsContext(st *state) bool {
	if !st.isWatched() && !k.isShared() && len(st.locks) == 0 {
		return false
	}
	id := effects.ID(k.contract.Func)
	for i, param := range k.params {
		found := k.locksIn(st, param.Term, param.Go, lockDepth)
		if k.isShared() && (len(found) > 0 && k.mismatch(st, found) != "" || k.missesLocks(st, param) || k.reachesCarrier(param.Go, lockDepth)) ||
			!k.isShared() && k.givesProtected(st, param) != nil && k.mayDisturb(id, memory.MutexClass) {
			return true
		}
		if k.isShared() && k.holdsCarrier(st, param) {
			return true
		}
		areas, _ := k.readable(st, i, found...)
		if st.isConcurrent() && st.heap.AnyExposed(areas) {
			return true
		}
		counts := slices.ContainsFunc(st.heap.Explore(memory.View{}, k.m.OperandOf(param.Term, param.Go)).Areas, func(area memory.Area) bool {
			return area.Region != memory.Shared && area.Cells.Matches([]memory.Cell{{Class: memory.GroupClass}})
		})
		if counts && st.thread != nil && k.mayDisturb(id, memory.GroupClass) {
			return true
		}
	}
	return false
}

// readable returns the memory of an argument that the callee's proof may have taken to stay put, if that is known.
func (k *contractCall) readable(st *state, i int, more ...lock) ([]memory.Area, bool) {
	view := memory.View{From: logic.FindPackage(k.Pkg, effects.ID(k.contract.Func).Package()), Hidden: k.protectedCells()}
	if view.From == nil {
		return nil, false
	}
	for _, l := range more {
		if k.isShared() {
			view.Hidden = append(view.Hidden, k.cellsOf(&l, l.decl.Fields)...)
		}
	}
	return st.heap.Explore(view, k.m.OperandOf(k.params[i].Term, k.params[i].Go)).Areas, true
}

func (k *contractCall) protectedCells() (cells []memory.Cell) {
	for _, l := range k.locks {
		cells = append(cells, k.cellsOf(&l, l.decl.Fields)...)
	}
	return cells
}

// mismatch says why a shared callee's proof does not cover what it may do to some locks. It is empty if it does.
func (k *contractCall) mismatch(st *state, locks []lock) string {
	summary := k.index.Lookup(effects.ID(k.contract.Func))
	for _, l := range locks {
		if at := slices.IndexFunc(st.locks, l.is); at >= 0 && k.b.Or(st.locks[at].held, st.locks[at].reading) != k.b.False &&
			(summary == nil || k.mayDisturb(summary.ID, memory.MutexClass)) {
			return "while " + l.name() + " may be held"
		}
		holdsRefs := false
		for _, field := range memory.Fields(l.typ) {
			holdsRefs = holdsRefs || slices.Contains(l.decl.Fields, field.Name()) && memory.HoldsRefs(field.Type())
		}
		if holdsRefs && !k.c.byLibrary && (summary == nil && (memory.HoldsRefs(k.c.results) || slices.ContainsFunc(k.c.types[1:], memory.HoldsRefs)) ||
			summary != nil && slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return len(p.StoredIn) > 0 || p.Returned && p.Route != effects.InError })) {
			return "that may move memory into or out of what " + l.name() + " protects"
		}
	}
	return ""
}

// missesLocks reports whether a shared callee takes an argument to have a lock that cannot be pinned down here.
func (k *contractCall) missesLocks(st *state, param logic.Value) bool {
	if len(k.lockDecls) == 0 {
		return false
	}
	if !memory.IsInterface(param.Go) {
		found := slices.DeleteFunc(k.locksIn(st, param.Term, param.Go, lockDepth), func(l lock) bool { return l.boxed })
		return k.countLocks(param.Go, lockDepth) > len(found)
	}
	// Only the receiver of an interface's method shows its type to the callee.
	if k.c.common == nil || !k.c.common.IsInvoke() || param.Term != k.params[0].Term {
		return false
	}
	return slices.ContainsFunc(k.m.Targets(param.Term), func(r memory.Region) bool {
		if t := k.plan.regions.Code(r).Type; t != nil {
			return k.countLocks(t, lockDepth) > 0 && (k.m.Holds(param.Term, r) != k.b.True || k.missesLocks(st, logic.Value{Term: k.m.Unbox(param.Term, r), Go: t}))
		}
		candidates, _ := k.behind(memory.Under(param.Go).(*types.Interface))
		return slices.ContainsFunc(candidates, func(t types.Type) bool { return k.countLocks(t, lockDepth) > 0 })
	})
}

// givesProtected returns a shared lock whose fields an argument reaches.
func (k *contractCall) givesProtected(st *state, param logic.Value) *lock {
	if len(st.locks) == 0 {
		return nil
	}
	for _, area := range st.heap.Explore(memory.View{From: k.Pkg}, k.m.OperandOf(param.Term, param.Go)).Areas {
		for _, l := range st.locks {
			if k.isIn(&l, area.Region) && area.Cells.Matches(k.cellsOf(&l, l.decl.Fields)) && !slices.ContainsFunc(k.locks, l.is) {
				return &l
			}
		}
	}
	return nil
}

// lendLocks prepares a call by contract whose arguments may reach locks.
func (k *contractCall) lendLocks(st *state) {
	if len(k.lockDecls) == 0 && len(k.own.Channels) == 0 && !k.isShared() {
		return
	}
	refuse := func(how string) {
		k.unsupported(k.fr, st, "a call of "+k.name+" by its contract, "+how+",", "remove the contract, so that it is checked in the context of this call")
	}
	for i, param := range k.params {
		found := k.locksIn(st, param.Term, param.Go, lockDepth)
		switch {
		case k.isShared() && k.contract.Trusted:
			k.locks = append(k.locks, found...)
		case k.isShared():
			if k.missesLocks(st, param) {
				refuse("where it is not known which lock " + k.argumentText(k.fr, k.c, i) + " has")
			} else if how := k.mismatch(st, found); how != "" {
				refuse(how)
			} else if !k.contract.Entry && k.reachesCarrier(param.Go, lockDepth) {
				refuse("on a channel with carries")
			}
			k.shareLocks(k.fr, st, param.Term, param.Go, nil)
			k.locks = append(k.locks, found...)
			if len(found) > 0 {
				k.plan.sharesLocks.Set(k.log, "a callee with a contract uses a shared lock")
			}
		}
		if l := k.givesProtected(st, param); l != nil && !k.contract.Trusted && !k.contract.Entry {
			k.requireHeld(k.fr, st, l, l.held, k.name+" is given protected fields", nil)
		}
	}
}
