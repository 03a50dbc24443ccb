package threads

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A lock's invariant is first proved when it is shared, and it must be free then. So if it is held when it first
// reaches a goroutine, the next execution shares it just before that Lock:
//
//	s.mu.Lock()     // shared here
//	go s.worker()   // and not here
//	s.mu.Unlock()
//
// Sharing is sound at any moment, so the list of held mutexes need not be exact.

// A heldMutex is a call that has taken a mutex.
type heldMutex struct {
	mutex *term.Term
	call  *exec.Context
}

// noteMutexUse precedes each method of a mutex.
func (x *Locks) noteMutexUse(fr *exec.Frame, st *exec.State, c *exec.Call, method library.Primitive) {
	mutex := c.Args[0]
	viewOf(st).heldMutexes = slices.DeleteFunc(slices.Clone(viewOf(st).heldMutexes), func(g heldMutex) bool { return g.mutex == mutex })
	if method != library.Lock && method != library.RLock {
		return
	}
	l, ok := x.plan.early.Lookup(c.Context)
	if !ok && viewOf(st).thread == nil && st.IsConcurrent() { // its operations need it now, whoever else has it
		l, ok = x.lockOfOperations(c)
	}
	if ok {
		owner := x.M.Enclosing(mutex)
		if field, pointsToIt := mutexField(c); pointsToIt && !c.Deferred && types.Identical(field.X.Type(), types.NewPointer(l.typ)) {
			owner = x.Lookup(fr, st, field.X)
		} else if pointsToIt || l.apart {
			return
		}
		if owner != nil {
			x.shareLocks(fr, st, owner, types.NewPointer(l.typ), []*spec.Lock{l.decl})
		}
	} else {
		viewOf(st).heldMutexes = append(viewOf(st).heldMutexes, heldMutex{mutex, c.Context})
	}
}

// shareEarlier plans for a lock that is being shared, if this goroutine holds it.
func (x *Locks) shareEarlier(st *exec.State, l *Lock) {
	for _, g := range viewOf(st).heldMutexes {
		if _, planned := x.plan.early.Lookup(g.call); g.mutex == l.mutex && !planned {
			x.plan.early.Add(x.Log, "a lock is shared while it is held", g.call, Lock{decl: l.decl, typ: l.typ, apart: l.apart})
			x.wrongLockState = true
		}
	}
}

// mutexField returns the field that a method of a mutex is called on, or nil, and whether that only points to the mutex.
func mutexField(c *exec.Call) (field *ssa.FieldAddr, pointsToIt bool) {
	if c.Common == nil || len(c.Common.Args) == 0 {
		return nil, false
	}
	receiver := c.Common.Args[0]
	load, isLoaded := receiver.(*ssa.UnOp)
	if isLoaded {
		receiver = load.X
	}
	field, _ = receiver.(*ssa.FieldAddr)
	return field, isLoaded && field != nil
}

// lockOfOperations returns the kind of lock that a call takes, if that is evident and it protects an operation.
func (x *Locks) lockOfOperations(c *exec.Call) (Lock, bool) {
	if field, _ := mutexField(c); field != nil && !memory.IsParam(field.X.Type()) {
		t := memory.Elem(field.X.Type())
		for _, decl := range x.LockDecls {
			if len(decl.Ops) > 0 && isLockOf(decl, t) && decl.Field == memory.Fields(t)[field.Field].Name() {
				return Lock{decl: decl, typ: t}, true
			}
		}
	}
	return Lock{}, false
}
