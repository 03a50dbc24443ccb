package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A lock that is held when it first reaches a goroutine is shared just before its Lock, in the next execution.
// Sharing is sound at any moment, so grips need not be exact.

// A grip is a call that has taken a mutex.
type grip struct {
	mutex *term.Term
	call  *context
}

// noteGrip precedes each method of a mutex.
func (x *run) noteGrip(fr *frame, st *state, c *call, method string) {
	mutex := c.args[0]
	st.grips = slices.DeleteFunc(slices.Clone(st.grips), func(g grip) bool { return g.mutex == mutex })
	if method != "Lock" && method != "RLock" {
		return
	}
	l, ok := x.plan.early.Lookup(c.context)
	if !ok && st.thread == nil && st.isConcurrent() { // its operations need it now, whoever else has it
		l, ok = x.lockOfOperations(c)
	}
	if ok {
		if owner := x.m.Enclosing(mutex); owner != nil {
			x.shareLocks(fr, st, owner, types.NewPointer(l.typ), []*spec.Lock{l.decl})
		}
	} else {
		st.grips = append(st.grips, grip{mutex, c.context})
	}
}

// shareEarlier plans for a lock that is being shared, if this goroutine holds it.
func (x *run) shareEarlier(st *state, l *lock) {
	x.eachField(l, []string{l.decl.Field}, func(address *term.Term, _ types.Type) {
		for _, g := range st.grips {
			if _, planned := x.plan.early.Lookup(g.call); g.mutex == address && !planned {
				x.plan.early.Add(x.log, "a lock is shared while it is held", g.call, lock{decl: l.decl, typ: l.typ})
				x.misled = true
			}
		}
	})
}

// lockOfOperations returns the kind of lock that a call takes, if that is evident and it protects an operation.
func (x *run) lockOfOperations(c *call) (lock, bool) {
	if c.common == nil || len(c.common.Args) == 0 {
		return lock{}, false
	}
	if field, ok := c.common.Args[0].(*ssa.FieldAddr); ok && !memory.IsParam(field.X.Type()) {
		t := memory.Elem(field.X.Type())
		for _, decl := range x.lockDecls {
			if len(decl.Ops) > 0 && isLockOf(decl, t) && decl.Field == memory.Fields(t)[field.Field].Name() {
				return lock{decl: decl, typ: t}, true
			}
		}
	}
	return lock{}, false
}
