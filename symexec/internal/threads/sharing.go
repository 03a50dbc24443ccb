package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// shareLocks establishes the invariants of the locks that a value is about to give another goroutine.
// With only, it leaves out the locks of other declarations.
func (x *Locks) shareLocks(fr *exec.Frame, st *exec.State, value *term.Term, t types.Type, only []*spec.Lock) {
	for _, l := range x.locksIn(st, value, t, lockDepth) {
		at := slices.IndexFunc(viewOf(st).locks, l.is)
		if only != nil && !slices.Contains(only, l.decl) || at >= 0 && viewOf(st).locks[at].shared == x.B.True || !x.bindLock(fr, st, &l) {
			continue
		}
		if at < 0 {
			x.shareLock(fr, st, l)
			continue
		}
		shared, plain := x.Split(st.Clone(), viewOf(st).locks[at].shared)
		if plain != nil {
			viewOf(plain).locks = slices.Delete(slices.Clone(viewOf(plain).locks), at, at+1)
			plain.Heap.Cancel(x.holderOf(&l).Is)
			x.shareLock(fr, plain, l)
		}
		if joined := x.Join(shared, plain); joined != nil {
			joined.Path = st.Path
			viewOf(joined).locks = slices.Clone(viewOf(joined).locks)
			viewOf(joined).locks[slices.IndexFunc(viewOf(joined).locks, l.is)].shared = x.B.True
			*st = *joined
		}
	}
}

// shareEverywhere shares the locks that only some paths have, if a thread writes their fields by a way that is not followed.
func (x *Locks) shareEverywhere(fr *exec.Frame, st *exec.State, t *Thread) {
	for _, l := range viewOf(st).locks {
		for _, w := range t.does.writes {
			if l.shared != x.B.True && x.isIn(&l, w.Region) && w.Cells.Matches(x.cellsOf(&l, l.decl.Fields)) {
				x.shareLocks(fr, st, l.owner, types.NewPointer(l.typ), []*spec.Lock{l.decl})
			}
		}
	}
}

func (x *Locks) shareLock(fr *exec.Frame, st *exec.State, l Lock) {
	x.shareEarlier(st, &l)
	x.checkFirstSharing(fr, st, &l)
	l.since = x.Here(fr)
	viewOf(st).locks = append(slices.Clip(viewOf(st).locks), l)
	x.release(fr, st, len(viewOf(st).locks)-1, "when it is first shared")
}

// bindLock finds the components that a lock is within.
func (x *Locks) bindLock(fr *exec.Frame, st *exec.State, l *Lock) bool {
	for _, role := range l.decl.Roles {
		holder := slices.IndexFunc(st.Components, func(inst logic.Instance) bool { return inst.Decl.Name == role.Component })
		if holder < 0 {
			x.Forbid(fr, st, finding.NoToken, l.name()+" is within "+role.Component.Short()+", whose token is not held here",
				finding.Note{Text: "share it from a function that implements the component"})
			return false
		}
		l.holders = append(l.holders, holder)
	}
	return true
}

func (x *Locks) checkFirstSharing(fr *exec.Frame, st *exec.State, l *Lock) {
	env := x.lockEnv(l, st)
	for i, role := range l.decl.Roles {
		for j, arg := range x.Logic.EvalAll(exec.WithParameter(role.Args, spec.LockOwner), env) {
			x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Eq(arg, st.Components[l.holders[i]].Args[j]), Finding: x.Finding(fr, finding.LockInvariant,
				l.name()+" may be within another "+role.Component.Short()+": cannot show that "+role.Args[j].Text+" is this instance's")})
		}
	}
	competes := func(other Lock) bool {
		sameCells := other.decl == l.decl && slices.Equal(x.M.Points(other.owner), x.M.Points(l.owner))
		return sameCells || slices.ContainsFunc(other.decl.Ops, func(op spec.Name) bool { return slices.Contains(l.decl.Ops, op) })
	}
	if slices.ContainsFunc(viewOf(st).locks, competes) || len(l.decl.Ops) > 0 && (len(viewOf(st).beside) > 0 || x.M.AllocatedAfter(x.M.Objects(x.M.Points(l.owner))[0], x.iteration) && x.iteration > 0) {
		x.Forbid(fr, st, finding.Unlocked, "this may share a second lock for what "+l.name()+" protects",
			finding.Note{Text: "make one such lock, in the goroutine of the entry, outside any loop"})
	}
	if st.Heap.Exposed(x.M.Points(l.mutex), x.mutexCell(l)) || st.Heap.Exposed(x.M.Points(l.owner), x.cellsOf(l, slices.Concat(l.decl.Fields, l.fixedFields()))) {
		x.Forbid(fr, st, finding.SharedMemory, "other code may write the fields of "+l.name()+" without it",
			finding.Note{Text: "keep the struct out of package variables, channels and slices"})
	}
	x.eachField(l, slices.DeleteFunc(l.fixedFields(), l.isOnlyCompared), func(_ *term.Term, t types.Type) {
		if memory.HoldsRefs(t) {
			x.Unsupported(fr, st, "an invariant that reads through a field that "+l.name()+" does not protect", "add the field to protects")
		}
	})
	anywhere := st.Clone()
	x.forgetProtected(anywhere, l, x.Plan.Within(x.Plan.Within(fr.Context, fr.Instr, 0), "any", 0))
	for _, holder := range l.holders {
		f := x.Finding(fr, finding.Unstable, "%s, which "+l.name()+" does not protect, may break its invariant", finding.Note{Text: "add the operation to protects"})
		f.Span = l.decl.Span
		free := slices.DeleteFunc(slices.Clone(st.Components[holder].Decl.Clauses), func(c *spec.Clause) bool { return slices.Contains(l.decl.Ops, c.Op) })
		x.requireStable(st, holder, free, f, func(components []logic.Instance) *term.Term {
			anywhere.Components = components
			return x.invariantOf(l, anywhere)
		})
	}
}

// assumeShared takes the locks that a "within shared" function is given as shared already. Its callers see to that.
func (x *Locks) assumeShared(st *exec.State) {
	top := &exec.Frame{}
	for _, param := range x.Entry.Params {
		for _, l := range x.locksIn(st, param.Term, param.Go, lockDepth) {
			if slices.ContainsFunc(viewOf(st).locks, l.is) || !x.bindLock(top, st, &l) {
				continue
			}
			if slices.ContainsFunc(viewOf(st).locks, func(other Lock) bool { return other.decl == l.decl }) {
				x.Unsupported(top, st, "a shared function with two ways to a lock like "+l.name(), "pass it once")
			}
			l.held = x.B.False
			viewOf(st).locks = append(viewOf(st).locks, l)
		}
		if gotype.IsPointer(param.Go) && !x.Root.Inherits() && !x.Root.Contract.Entry {
			x.Channels.assumeCarriers(st, param.Term, memory.Elem(param.Go), lockDepth-1)
		}
	}
}

// isOnlyCompared reports whether a lock's directives ask only which object a field holds, such as a file, and not what is in it.
func (l *Lock) isOnlyCompared(name string) bool {
	fields := memory.Fields(l.typ)
	index := slices.IndexFunc(fields, func(field *types.Var) bool { return field.Name() == name })
	var looksInto func(e *spec.Expr, compared bool) bool
	looksInto = func(e *spec.Expr, compared bool) bool {
		if e.Op == spec.GoField && e.Index == index && e.Args[0].Op == spec.GoDeref && e.Args[0].Args[0].Name == spec.LockOwner {
			return !compared
		}
		return slices.ContainsFunc(e.Args, func(arg *spec.Expr) bool { return looksInto(arg, e.Op == spec.Eq || e.Op == spec.GoBox && compared) })
	}
	exprs := slices.Clone(l.decl.Invariants)
	for _, role := range l.decl.Roles {
		exprs = append(exprs, role.Args...)
	}
	t := fields[index].Type()
	return (gotype.IsPointer(t) || memory.IsInterface(t)) && !slices.ContainsFunc(exprs, func(e *spec.Expr) bool { return looksInto(e, true) })
}
