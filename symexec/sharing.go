package symexec

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// lockDepth is how many pointers are followed in search of locks. One that is not found stays a plain mutex.
const lockDepth = 4

// locksIn returns the locks with directives that a value reaches through pointers, fields, closures and interfaces.
func (x *run) locksIn(st *state, value *term.Term, t types.Type, depth int) []lock {
	if len(x.lockDecls) == 0 || depth == 0 || !memory.HoldsRefs(t) {
		return nil
	}
	var found []lock
	switch under := memory.Under(t).(type) {
	case *types.Struct, *types.Tuple:
		for i, field := range memory.Fields(under) {
			found = append(found, x.locksIn(st, x.b.Get(value, 0, i), field.Type(), depth)...)
		}
	case *types.Interface, *types.Signature:
		for _, r := range x.m.Targets(value) {
			if payload := x.plan.regions.Code(r).Payload; payload != nil && x.m.Holds(value, r) == x.b.True {
				for _, l := range x.locksIn(st, x.m.Unbox(value, r), payload, depth) {
					l.boxed = true
					found = append(found, l)
				}
			}
		}
	case *types.Pointer:
		objects := x.m.Objects(x.m.Points(value))
		if len(objects) == 1 && objects[0] != memory.Shared {
			found = x.locksAt(st, value, under.Elem(), depth)
		}
	}
	return found
}

func (x *run) locksAt(st *state, address *term.Term, t types.Type, depth int) []lock {
	if _, isStruct := memory.Under(t).(*types.Struct); !isStruct {
		if !memory.HoldsRefs(t) || st.heap.Exposed(x.m.Points(address), x.m.Cells(address, t)) {
			return nil
		}
		return x.locksIn(st, st.heap.Load(address, t), t, depth-1)
	}
	var found []lock
	var protected []string
	for _, decl := range x.lockDecls {
		if isLockOf(decl, t) {
			found = append(found, lock{decl: decl, owner: address, typ: t, shared: x.b.True, held: x.b.True, reading: x.b.False})
			protected = append(protected, decl.Fields...)
		}
	}
	for i, field := range memory.Fields(t) {
		if (field.Exported() || field.Pkg() == x.Pkg) && !slices.Contains(protected, field.Name()) {
			found = append(found, x.locksAt(st, x.m.FieldAddress(address, t, i), field.Type(), depth)...)
		}
	}
	return found
}

// isLockOf reports whether a lock is declared in a struct, or in the generic type that it is an instance of.
func isLockOf(decl *spec.Lock, t types.Type) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		t = named.Origin()
	}
	return decl.Struct == spec.GoTypeName(t)
}

// shareLocks establishes the invariants of the locks that a value is about to give another goroutine.
// With only, it leaves out the locks of other declarations.
func (x *run) shareLocks(fr *frame, st *state, value *term.Term, t types.Type, only []*spec.Lock) {
	for _, l := range x.locksIn(st, value, t, lockDepth) {
		at := slices.IndexFunc(st.locks, l.is)
		if only != nil && !slices.Contains(only, l.decl) || at >= 0 && st.locks[at].shared == x.b.True || !x.bindLock(fr, st, &l) {
			continue
		}
		if at < 0 {
			x.shareLock(fr, st, l)
			continue
		}
		shared, plain := x.split(st.clone(), st.locks[at].shared)
		if plain != nil {
			plain.locks = slices.Delete(slices.Clone(plain.locks), at, at+1)
			plain.heap.Cancel(x.holderOf(&l).Name)
			x.shareLock(fr, plain, l)
		}
		if joined := x.join(shared, plain); joined != nil {
			joined.path = st.path
			joined.locks = slices.Clone(joined.locks)
			joined.locks[slices.IndexFunc(joined.locks, l.is)].shared = x.b.True
			*st = *joined
		}
	}
}

// shareEverywhere shares the locks that only some paths have, if a thread writes their fields by a way that is not followed.
func (x *run) shareEverywhere(fr *frame, st *state, t *thread) {
	for _, l := range st.locks {
		for _, w := range t.does.writes {
			if l.shared != x.b.True && x.isIn(&l, w.Region) && w.Cells.Matches(x.cellsOf(&l, l.decl.Fields)) {
				x.shareLocks(fr, st, l.owner, types.NewPointer(l.typ), []*spec.Lock{l.decl})
			}
		}
	}
}

func (x *run) shareLock(fr *frame, st *state, l lock) {
	x.shareEarlier(st, &l)
	x.checkFirstSharing(fr, st, &l)
	l.since = x.here(fr)
	st.locks = append(slices.Clip(st.locks), l)
	x.release(fr, st, len(st.locks)-1, "when it is first shared")
}

// bindLock finds the components that a lock is within.
func (x *run) bindLock(fr *frame, st *state, l *lock) bool {
	for _, role := range l.decl.Roles {
		holder := slices.IndexFunc(st.components, func(inst logic.Instance) bool { return inst.Decl.Name == role.Component })
		if holder < 0 {
			x.forbid(fr, st, finding.NoToken, l.name()+" is within "+role.Component.Short()+", whose token is not held here",
				finding.Note{Text: "share it from a function that implements the component"})
			return false
		}
		l.holders = append(l.holders, holder)
	}
	return true
}

func (x *run) checkFirstSharing(fr *frame, st *state, l *lock) {
	x.eachField(l, []string{l.decl.Field}, func(_ *term.Term, t types.Type) {
		if isPointer(t) {
			x.unsupported(fr, st, "sharing "+l.name()+", which only points to its mutex,", "remove the * from the field's type")
		}
	})
	env := x.lockEnv(l, st)
	for i, role := range l.decl.Roles {
		for j, arg := range x.logic.EvalAll(withParameter(role.Args, spec.LockOwner), env) {
			x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.b.Eq(arg, st.components[l.holders[i]].Args[j]), Finding: x.finding(fr, finding.LockInvariant,
				l.name()+" may be within another "+role.Component.Short()+": cannot show that "+role.Args[j].Text+" is this instance's")})
		}
	}
	competes := func(other lock) bool {
		sameCells := other.decl == l.decl && slices.Equal(x.m.Points(other.owner), x.m.Points(l.owner))
		return sameCells || slices.ContainsFunc(other.decl.Ops, func(op spec.Name) bool { return slices.Contains(l.decl.Ops, op) })
	}
	if slices.ContainsFunc(st.locks, competes) || len(l.decl.Ops) > 0 && (len(st.beside) > 0 || x.m.AllocatedAfter(x.m.Objects(x.m.Points(l.owner))[0], x.iteration) && x.iteration > 0) {
		x.forbid(fr, st, finding.Unlocked, "this may share a second lock for what "+l.name()+" protects",
			finding.Note{Text: "make one such lock, in the goroutine of the entry, outside any loop"})
	}
	if st.heap.Exposed(x.m.Points(l.owner), append(x.mutexCell(l), x.cellsOf(l, slices.Concat(l.decl.Fields, l.fixedFields()))...)) {
		x.forbid(fr, st, finding.SharedMemory, "other code may write the fields of "+l.name()+" without it",
			finding.Note{Text: "keep the struct out of package variables, channels and slices"})
	}
	x.eachField(l, slices.DeleteFunc(l.fixedFields(), l.isOnlyCompared), func(_ *term.Term, t types.Type) {
		if memory.HoldsRefs(t) {
			x.unsupported(fr, st, "an invariant that reads through a field that "+l.name()+" does not protect", "add the field to protects")
		}
	})
	anywhere := st.clone()
	x.forgetProtected(anywhere, l, x.plan.within(x.plan.within(fr.context, fr.instr, 0), "any", 0))
	for _, holder := range l.holders {
		f := x.finding(fr, finding.Unstable, "%s, which "+l.name()+" does not protect, may break its invariant", finding.Note{Text: "add the operation to protects"})
		f.Span = l.decl.Span
		free := slices.DeleteFunc(slices.Clone(st.components[holder].Decl.Clauses), func(c *spec.Clause) bool { return slices.Contains(l.decl.Ops, c.Op) })
		x.requireStable(st, holder, free, f, func(components []logic.Instance) *term.Term {
			anywhere.components = components
			return x.invariantOf(l, anywhere)
		})
	}
}

// assumeShared takes the locks that a "within shared" function is given as shared already. Its callers see to that.
func (x *run) assumeShared(st *state) {
	top := &frame{}
	for _, param := range x.entry.params {
		for _, l := range x.locksIn(st, param.Term, param.Go, lockDepth) {
			if slices.ContainsFunc(st.locks, l.is) || !x.bindLock(top, st, &l) {
				continue
			}
			if slices.ContainsFunc(st.locks, func(other lock) bool { return other.decl == l.decl }) {
				x.unsupported(top, st, "a shared function with two ways to a lock like "+l.name(), "pass it once")
			}
			l.held = x.b.False
			st.locks = append(st.locks, l)
		}
		if isPointer(param.Go) && x.root.method == nil && !x.root.contract.Entry {
			x.assumeCarriers(st, param.Term, memory.Elem(param.Go), lockDepth-1)
		}
	}
}

// shareBeforeLoop shares the locks that a loop's iterations would, since each must find them in the same condition.
func (x *run) shareBeforeLoop(fr *frame, st *state, plan *loopPlan) {
	for _, variable := range variablesAt(fr.fn, fr.instr) {
		if value := x.lookup(fr, st, variable); value != nil && len(plan.shares.All()) > 0 {
			t := variable.Type()
			if fr.flow.Variables[variable] {
				t = memory.Elem(t)
			}
			x.shareLocks(fr, st, value, t, plan.shares.All())
		}
	}
}

// loosenLocks releases the held locks that a loop's iterations release, so that their invariants serve as the loop's.
// It returns a function that takes them again.
func (x *run) loosenLocks(fr *frame, st *state, plan *loopPlan, when string) (retake func(*state)) {
	before := st.locks
	var loose []int
	for i, l := range before {
		if slices.Contains(plan.relocks.All(), l.decl) && (l.held == x.b.True || l.reading == x.b.True) {
			x.release(fr, st, i, when)
			loose = append(loose, i)
		}
	}
	return func(st *state) {
		for _, i := range loose {
			x.acquire(st, x.plan.within(fr.context, "retaken", i), i, before[i].held == x.b.True)
		}
	}
}

// keepLocks requires that an iteration leaves each lock as it found it.
func (x *run) keepLocks(fr *frame, plan *loopPlan, head, end *state) {
	for _, l := range end.locks {
		region := x.m.Objects(x.m.Points(l.owner))[0]
		at := slices.IndexFunc(head.locks, l.is)
		switch {
		case at >= 0:
			was := head.locks[at]
			if !slices.Equal(was.owned, l.owned) && (was.held == x.b.True || was.reading == x.b.True) && !slices.Contains(plan.relocks.All(), l.decl) {
				plan.relocks.Add(x.log, "a loop releases a lock and takes it again", l.decl)
				x.misled = true
			}
			if was.shared != x.b.True && l.shared == x.b.True && !slices.Contains(plan.shares.All(), l.decl) {
				plan.shares.Add(x.log, "a loop shares a lock", l.decl)
				x.misled = true
			}
			same := x.b.And(x.b.Eq(was.held, l.held), x.b.Eq(was.reading, l.reading), x.b.Eq(was.shared, l.shared))
			x.ledger.Require(end.path.cond, proof.Obligation{Goal: same, Finding: x.finding(fr, finding.Unlocked,
				"an iteration may end with "+l.name()+" held otherwise than at its start", finding.Note{Text: "unlock it on every path through the loop"})})
		case x.m.AllocatedAfter(region, x.iteration) && !x.plan.regions.Ages(region):
		case !slices.Contains(plan.shares.All(), l.decl) && !x.m.AllocatedAfter(region, x.iteration):
			plan.shares.Add(x.log, "a loop shares a lock", l.decl)
			x.misled = true
		default:
			x.unsupported(fr, end, "sharing "+l.name()+" for the first time inside this loop", "keep a pointer to its struct in a variable above the loop")
		}
	}
}

// countLocks returns how many locks a function finds in a parameter of a type.
func (x *run) countLocks(t types.Type, depth int) int {
	count := 0
	x.eachStruct(t, depth, func(t types.Type) {
		for _, decl := range x.lockDecls {
			if isLockOf(decl, t) {
				count++
			}
		}
	})
	return count
}

// eachStruct visits the structs that a type reaches through fields and pointers, once for each way.
func (x *run) eachStruct(t types.Type, depth int, visit func(types.Type)) {
	switch under := memory.Under(t).(type) {
	case *types.Pointer:
		if depth > 0 {
			x.eachStruct(under.Elem(), depth-1, visit)
		}
	case *types.Struct:
		visit(t)
		for field := range under.Fields() {
			protected := slices.ContainsFunc(x.lockDecls, func(decl *spec.Lock) bool {
				return isLockOf(decl, t) && slices.Contains(decl.Fields, field.Name())
			})
			if !protected && (field.Exported() || field.Pkg() != nil && x.World[field.Pkg().Path()] != nil) {
				x.eachStruct(field.Type(), depth, visit)
			}
		}
	}
}

// isOnlyCompared reports whether a lock's directives ask only which object a field holds, such as a file, and not what is in it.
func (l *lock) isOnlyCompared(name string) bool {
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
	return (isPointer(t) || memory.IsInterface(t)) && !slices.ContainsFunc(exprs, func(e *spec.Expr) bool { return looksInto(e, true) })
}
