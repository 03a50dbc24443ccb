package threads

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A function with a contract is proved with no goroutine writing its arguments, and, if it is "within shared", with
// the locks in them shared and free. Where a call gives it less, its body is executed, or else the call is refused.

// A Callee is one call by contract, as goroutines and locks see it.
type Callee struct {
	*Threads
	fr       *exec.Frame
	c        *exec.Call
	contract *spec.Contract
	name     string // for messages
	params   []logic.Value
	locks    []Lock // those that the callee takes for shared
}

// NewCallee starts to follow a call by contract.
func (x *Threads) NewCallee(fr *exec.Frame, c *exec.Call, contract *spec.Contract, name string, params []logic.Value) *Callee {
	return &Callee{Threads: x, fr: fr, c: c, contract: contract, name: name, params: params}
}

// AnnounceSteps tells the other goroutines of the steps that the callee may take, under the locks that it takes itself.
func (k *Callee) AnnounceSteps(st *exec.State, decl *spec.Component, clauses []*spec.Clause) {
	k.Announce(k.fr, st, decl, clauses, k.locks...)
	k.ChangeAnyEntry(st, decl, clauses)
}

// LockedCells returns the mutexes of the locks that the callee takes for shared, and the fields that they protect.
func (k *Callee) LockedCells() (cells []memory.Cell) {
	for _, l := range k.locks {
		cells = append(cells, k.Locks.mutexCell(&l)...)
	}
	return append(cells, k.ProtectedCells()...)
}

func (k *Callee) isShared() bool { return slices.ContainsFunc(k.contract.Roles, catalog.IsShared) }

// NeedsContext reports whether the callee's own proof does not cover this call, so that its body must be executed.
func (k *Callee) NeedsContext(st *exec.State) bool {
	if !viewOf(st).isWatched() && !k.isShared() && len(viewOf(st).locks) == 0 {
		return false
	}
	id := effects.ID(k.contract.Func)
	for i, param := range k.params {
		found := k.Locks.locksIn(st, param.Term, param.Go, lockDepth)
		if k.isShared() && (len(found) > 0 && k.mismatch(st, found) != "" || k.missesLocks(st, param) || k.Channels.reachesCarrier(param.Go, lockDepth)) ||
			!k.isShared() && k.givesProtected(st, param) != nil && k.MayDisturb(id, memory.MutexClass) {
			return true
		}
		if k.isShared() && k.Channels.holdsCarrier(st, param) {
			return true
		}
		areas, _ := k.readable(st, i, found...)
		if st.IsConcurrent() && st.Heap.AnyExposed(areas) {
			return true
		}
		counts := slices.ContainsFunc(st.Heap.Explore(memory.View{}, k.M.OperandOf(param.Term, param.Go)).Areas, func(area memory.Area) bool {
			return area.Region != memory.Shared && area.Cells.Matches([]memory.Cell{{Class: memory.GroupClass}})
		})
		if counts && viewOf(st).thread != nil && k.MayDisturb(id, memory.GroupClass) {
			return true
		}
	}
	return false
}

// readable returns the memory of an argument that the callee's proof may have taken to stay put, if that is known.
func (k *Callee) readable(st *exec.State, i int, more ...Lock) ([]memory.Area, bool) {
	view := memory.View{From: logic.FindPackage(k.Pkg, effects.ID(k.contract.Func).Package()), Hidden: k.ProtectedCells()}
	if view.From == nil {
		return nil, false
	}
	for _, l := range more {
		if k.isShared() {
			view.Hidden = append(view.Hidden, k.Locks.cellsOf(&l, l.decl.Fields)...)
		}
	}
	return st.Heap.Explore(view, k.M.OperandOf(k.params[i].Term, k.params[i].Go)).Areas, true
}

// ProtectedCells returns the fields of the locks that the callee takes for shared.
func (k *Callee) ProtectedCells() (cells []memory.Cell) {
	for _, l := range k.locks {
		cells = append(cells, k.Locks.cellsOf(&l, l.decl.Fields)...)
	}
	return cells
}

// mismatch says why a shared callee's proof does not cover what it may do to some locks. It is empty if it does.
func (k *Callee) mismatch(st *exec.State, locks []Lock) string {
	summary := k.Effects.Lookup(effects.ID(k.contract.Func))
	for _, l := range viewOf(st).locks { // its mutex is one more that the callee may be given, and does not know as a lock
		if l.apart && len(locks) > 0 && !slices.ContainsFunc(locks, l.is) {
			return "beside " + l.name() + ", which only points to its mutex"
		}
	}
	for _, l := range locks {
		if at := slices.IndexFunc(viewOf(st).locks, l.is); at >= 0 && k.B.Or(viewOf(st).locks[at].held, viewOf(st).locks[at].reading) != k.B.False &&
			(summary == nil || k.MayDisturb(summary.ID, memory.MutexClass)) {
			return "while " + l.name() + " may be held"
		}
		holdsRefs := false
		for _, field := range memory.Fields(l.typ) {
			holdsRefs = holdsRefs || slices.Contains(l.decl.Fields, field.Name()) && memory.HoldsRefs(field.Type())
		}
		if holdsRefs && !k.c.ByLibrary && (summary == nil && (memory.HoldsRefs(k.c.Results) || slices.ContainsFunc(k.c.Types[1:], memory.HoldsRefs)) ||
			summary != nil && slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return len(p.StoredIn) > 0 || p.Returned && p.Route != effects.InError })) {
			return "that may move memory into or out of what " + l.name() + " protects"
		}
	}
	return ""
}

// missesLocks reports whether a shared callee takes an argument to have a lock that cannot be pinned down here.
func (k *Callee) missesLocks(st *exec.State, param logic.Value) bool {
	if len(k.LockDecls) == 0 {
		return false
	}
	if !memory.IsInterface(param.Go) {
		found := slices.DeleteFunc(k.Locks.locksIn(st, param.Term, param.Go, lockDepth), func(l Lock) bool { return l.boxed })
		return k.Locks.countLocks(param.Go, lockDepth) > len(found)
	}
	// Only the receiver of an interface's method shows its type to the callee.
	if k.c.Common == nil || !k.c.Common.IsInvoke() || param.Term != k.params[0].Term {
		return false
	}
	return slices.ContainsFunc(k.M.Targets(param.Term), func(r memory.Region) bool {
		if t := k.Plan.Regions.Code(r).Type; t != nil {
			return k.Locks.countLocks(t, lockDepth) > 0 && (k.M.Holds(param.Term, r) != k.B.True || k.missesLocks(st, logic.Value{Term: k.M.Unbox(param.Term, r), Go: t}))
		}
		candidates, _ := k.Behind(memory.Under(param.Go).(*types.Interface))
		return slices.ContainsFunc(candidates, func(t types.Type) bool { return k.Locks.countLocks(t, lockDepth) > 0 })
	})
}

// givesProtected returns a shared lock whose fields an argument reaches.
func (k *Callee) givesProtected(st *exec.State, param logic.Value) *Lock {
	if len(viewOf(st).locks) == 0 {
		return nil
	}
	for _, area := range st.Heap.Explore(memory.View{From: k.Pkg, Opened: k.reached}, k.M.OperandOf(param.Term, param.Go)).Areas {
		for _, l := range viewOf(st).locks {
			if k.Locks.isIn(&l, area.Region) && area.Cells.Matches(k.Locks.cellsOf(&l, l.decl.Fields)) && !slices.ContainsFunc(k.locks, l.is) {
				return &l
			}
		}
	}
	return nil
}

// LendLocks prepares a call by contract whose arguments may reach locks.
func (k *Callee) LendLocks(st *exec.State) {
	if len(k.LockDecls) == 0 && len(k.Own.Channels) == 0 && !k.isShared() {
		return
	}
	refuse := func(how string) {
		k.Unsupported(k.fr, st, "a call of "+k.name+" by its contract, "+how+",", "remove the contract, so that it is checked in the context of this call")
	}
	for i, param := range k.params {
		found := k.Locks.locksIn(st, param.Term, param.Go, lockDepth)
		switch {
		case k.isShared() && k.contract.Trusted:
			k.locks = append(k.locks, found...)
		case k.isShared():
			if k.missesLocks(st, param) {
				refuse("where it is not known which lock " + k.ArgumentText(k.fr, k.c, i) + " has")
			} else if how := k.mismatch(st, found); how != "" {
				refuse(how)
			} else if !k.contract.Entry && k.Channels.reachesCarrier(param.Go, lockDepth) {
				refuse("on a channel with carries")
			}
			k.Locks.shareLocks(k.fr, st, param.Term, param.Go, nil)
			k.locks = append(k.locks, found...)
			if len(found) > 0 {
				k.plan.sharesLocks.Set(k.Log, "a callee with a contract uses a shared lock")
			}
		}
		if l := k.givesProtected(st, param); l != nil && !k.contract.Trusted && !k.contract.Entry {
			k.Locks.requireHeld(k.fr, st, l, l.held, k.name+" is given protected fields", nil)
		}
	}
}

// CheckAlone refuses a callee that was proved as the only part of a component, where others may step meanwhile.
func (k *Callee) CheckAlone(st *exec.State, role *spec.Role, holder int) {
	decl := st.Components[holder].Decl
	others, places := OthersSteps(st, decl)
	others = slices.DeleteFunc(others, func(c *spec.Clause) bool {
		return slices.ContainsFunc(viewOf(st).locks, func(l Lock) bool {
			return l.held == k.B.True && slices.Contains(l.holders, holder) && slices.Contains(l.decl.Ops, c.Op)
		})
	})
	if len(others) > 0 && !role.Shared {
		k.Forbid(k.fr, st, finding.Unstable, fmt.Sprintf("%s runs as the only part of %s, and another goroutine may step meanwhile", k.name, decl.Name.Short()),
			finding.Note{Span: places[others[0]], Text: others[0].Op.Short() + " is performed"}, finding.Note{Span: role.Span, Text: "write \"within shared\""})
	}
}
