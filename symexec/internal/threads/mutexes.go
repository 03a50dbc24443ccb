package threads

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// useLock executes a method of a mutex that is a shared lock.
func (x *Locks) useLock(fr *exec.Frame, st *exec.State, c *exec.Call, f library.Function) (*exec.State, bool) {
	if len(x.LockDecls) == 0 {
		return nil, false
	}
	mutex, method := c.Args[0], f.Primitive
	x.noteMutexUse(fr, st, c, method)
	var outcomes []*exec.State
	for i := range viewOf(st).locks {
		l := viewOf(st).locks[i]
		var meant *exec.State
		meant, st = x.Split(st, x.B.And(l.shared, x.M.Identical(l.mutex, mutex, c.Types[0])))
		if meant != nil && l.apart {
			meant = x.CheckNil(fr, meant, mutex)
		}
		if meant != nil {
			outcomes = append(outcomes, x.lockMethod(fr, meant, c, i, f))
		}
		if st == nil {
			return x.Join(outcomes...), true
		}
	}
	if len(outcomes) == 0 && method != library.Unlock && method != library.RUnlock {
		return nil, false
	} else if len(outcomes) == 0 && st.IsConcurrent() && !slices.ContainsFunc(x.M.Objects(x.M.Points(mutex)), func(r memory.Region) bool { return x.hasLockIn(st, r) }) {
		x.disturb(st, memory.MutexClass, mutex) // another goroutine may yet share it
	}
	st.Result = x.M.Unknown("result", c.ResultType(), memory.Anywhere) // it is another mutex
	return x.Join(append(outcomes, st)...), true
}

func (x *Locks) lockMethod(fr *exec.Frame, st *exec.State, c *exec.Call, i int, f library.Function) *exec.State {
	method := f.Primitive
	result := x.M.Unknown("result", c.ResultType(), memory.Anywhere)
	st.Result = result
	x.checkUndisturbed(fr, st, &viewOf(st).locks[i])
	if method == library.RLock || method == library.TryRLock {
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(viewOf(st).locks[i].reading), Finding: x.Finding(fr, finding.Unlocked,
			viewOf(st).locks[i].name()+" is locked for reading, and this goroutine may hold it already", finding.Note{Text: "package sync forbids that: call RLock once"})})
	}
	switch method {
	case library.Lock, library.RLock:
		x.acquire(st, c.Context, i, method == library.Lock)
	case library.TryLock, library.TryRLock:
		got, missed := x.Split(st, result)
		x.acquire(got, c.Context, i, method == library.TryLock)
		return x.Join(got, missed)
	case library.Unlock, library.RUnlock:
		l := &viewOf(st).locks[i]
		held := l.held
		if method == library.RUnlock {
			held = l.reading
		}
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: held, Finding: x.Finding(fr, finding.Unlocked,
			l.name()+" is released, and this goroutine may not hold it", finding.Note{Text: "lock and unlock it in the same goroutine"})})
		x.release(fr, st, i, "when it is released")
	default:
		x.Unsupported(fr, st, catalog.MethodName(effects.ID(f.Name))+" of a lock with directives", "call its Lock and Unlock, or RLock and RUnlock, directly")
	}
	return st
}

// waitOnCond releases the lock of a sync.Cond and takes it again.
func (x *Locks) waitOnCond(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	st = x.CheckNil(fr, st, c.Args[0])
	if st == nil {
		return nil
	}
	address, t := x.lockerOf(c.Args[0], memory.Elem(c.Types[0]))
	locker := st.Heap.Load(address, t)
	if !slices.ContainsFunc(x.M.Targets(locker), func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r)
		return code.Fits(t) && code.Payload == nil
	}) {
		return x.callLocker(fr, x.callLocker(fr, st, c, locker, t, library.LockerUnlock), c, locker, t, library.LockerLock)
	}
	// It is not known which lock it has, so each one that it may have must be held, and each one that is held is taken to be it.
	reach := st.Heap.Reach(x.M.Points(locker)).With(memory.Args)
	for i, l := range viewOf(st).locks {
		if slices.ContainsFunc(reach, func(r memory.Region) bool { return x.isIn(&l, r) || x.M.Points(l.mutex).Has(r) }) {
			x.requireHeld(fr, st, &l, x.B.Or(l.held, l.reading), "this waits on a sync.Cond", nil)
		}
		if holding, other := x.Split(st, x.B.Or(viewOf(st).locks[i].held, viewOf(st).locks[i].reading)); holding != nil {
			held, reading := viewOf(holding).locks[i].held, viewOf(holding).locks[i].reading
			x.release(fr, holding, i, "when the goroutine waits")
			x.acquire(holding, x.Plan.Within(c.Context, "again", i), i, true)
			viewOf(holding).locks[i].held, viewOf(holding).locks[i].reading = held, reading
			st = x.Join(holding, other)
		}
	}
	st.Result = x.M.Zero(c.ResultType())
	return st
}

// lockerOf returns the address and the type of a sync.Cond's field L.
func (x *Locks) lockerOf(cond *term.Term, t types.Type) (*term.Term, types.Type) {
	i := slices.IndexFunc(memory.Fields(t), (*types.Var).Exported)
	return x.M.FieldAddress(cond, t, i), memory.Fields(t)[i].Type()
}

func (x *Locks) callLocker(fr *exec.Frame, st *exec.State, c *exec.Call, locker *term.Term, t types.Type, name string) *exec.State {
	if st == nil {
		return nil
	}
	method, _, _ := types.LookupFieldOrMethod(t, false, nil, name)
	inner := *c
	inner.Common = &ssa.CallCommon{Value: ssa.NewConst(nil, t), Method: method.(*types.Func)}
	inner.Context, inner.Callee, inner.Args, inner.Types, inner.Deferred = x.Plan.Within(c.Context, name, 0), locker, nil, nil, false
	return x.SettleWrites(fr, x.instructions.Call(fr, st, &inner))
}

// forgetProtected gives the protected fields unknown values, and memory of their own.
func (x *Locks) forgetProtected(st *exec.State, l *Lock, at *exec.Context) memory.Region {
	region := x.Plan.Regions.Group(x.Plan.Within(at, l.decl, 0))
	within := st.Heap.AllocateOwned(region)
	written, guard, bounds := x.written, st.Heap.Guard, st.Heap.Bounds // this is no write of the program's
	st.Heap.Guard, st.Heap.Bounds = nil, nil
	for _, r := range x.M.Objects(x.M.Points(l.owner)) {
		var gains memory.Set // other structs there count as protected too
		if _, alone := x.M.NameOf(l.owner); !alone {
			gains = memory.Anywhere
		}
		st.Heap.Forget([]memory.Area{{Region: r, Cells: x.M.Only(x.cellsOf(l, l.decl.Fields))}}, memory.Everything, gains)
	}
	if leaked := x.plan.leaked.Get(l.decl); len(leaked) > 0 {
		st.Heap.Expose([]memory.Area{{Region: region, Cells: x.M.Only(leaked)}})
	}
	x.eachField(l, l.decl.Fields, func(address *term.Term, t types.Type) {
		st.Heap.Store(address, t, x.M.NewShape("locked", t, within).At(), x.B.True)
	})
	x.written, st.Heap.Guard, st.Heap.Bounds = written, guard, bounds
	return region
}

func (x *Locks) acquire(st *exec.State, at *exec.Context, i int, writes bool) {
	if st == nil {
		return
	}
	x.Waits.noteActAfterSignals(st, activity{})
	viewOf(st).locks = slices.Clone(viewOf(st).locks)
	l := &viewOf(st).locks[i]
	defer x.Ledger.From(proof.Origin{
		Text: "what " + l.name() + " protects is known only through its invariant", Span: l.decl.Span,
		Remedy: "add an //igloo:invariant to the lock that states the missing fact",
	})()
	if !x.Narrows() {
		l.owned = memory.Set{x.forgetProtected(st, l, at)}
	}
	l.held, l.reading = x.B.Bool(writes), x.B.Bool(!writes)
	if !x.IsStale() { // a stale run proves nothing, and invariants are dear to evaluate
		x.Assume(st, x.invariantOf(l, st))
	}
}

// release proves a lock's invariant, and gives up what it protects.
func (x *Locks) release(fr *exec.Frame, st *exec.State, i int, when string) {
	viewOf(st).locks = slices.Clone(viewOf(st).locks)
	l := &viewOf(st).locks[i]
	if !x.IsStale() {
		f := x.Finding(fr, finding.LockInvariant, "the invariant of "+l.name()+" may not hold "+when, x.othersUse(st, l, nil)...)
		x.steps.Consume(st, exec.WithParameter(l.decl.Invariants, spec.LockOwner), f, func(st *exec.State) logic.Env { return x.lockEnv(l, st) }, nil)
	}
	if x.Narrows() {
		l.held, l.reading = x.B.False, x.B.False
		return
	}
	var values []memory.Operand // all are explored at once, since two may share memory
	x.eachField(l, l.decl.Fields, func(address *term.Term, t types.Type) {
		values = append(values, x.M.OperandOf(st.Heap.Load(address, t), t))
	})
	areas, whole := st.Heap.Explore(memory.View{From: x.Pkg, Opened: x.reached, Concrete: true}, values...).Areas, st.Heap.Explore(memory.View{}, values...)
	x.Channels.Distrust(whole.Channels)
	for _, area := range whole.Areas { // the next holder could count them down
		x.stopCountingIn(watchedWrite{area: area})
	}
	if inner := x.lockIn(st, whole.Areas); inner != nil {
		x.Unsupported(fr, st, "a field that "+l.name()+" protects and that leads to the shared lock "+inner.name()+",",
			"keep the pointer in a field that no lock protects, or let one lock protect both structs")
	}
	if st.Heap.AnyExposed(x.withoutLeaked(areas, l.decl)) {
		x.Forbid(fr, st, finding.SharedMemory, "a field that "+l.name()+" protects points to memory that other code may write "+when,
			finding.Note{Text: "store a copy in the field"})
	}
	for _, target := range whole.Targets {
		x.summaries.KeepCode(fr, st, target)
	}
	remembered := x.stillReached(fr, st, l)
	for _, area := range areas {
		if remembered(area.Region) {
			st.Heap.Lend(area, x.holderOf(l))
		}
		x.recordActivity(st, activity{writes: map[string]write{"": {Area: area, span: x.Here(fr), forever: true, lock: l.decl}}})
	}
	x.SettleWrites(fr, st)
	x.forgetProtected(st, l, x.Plan.Within(x.Plan.Within(fr.Context, fr.Instr, i), "released", 0))
	l.held, l.reading, l.owned = x.B.False, x.B.False, nil
	x.Interfere(fr, st)
}

// reclaimLocks makes the locks plain again, once no other goroutine is left.
func (x *Locks) reclaimLocks(fr *exec.Frame, st *exec.State) {
	if st.IsConcurrent() || x.iteration > 0 || x.IsConcrete() {
		return
	}
	for i, l := range viewOf(st).locks {
		if l.held != x.B.False || l.reading != x.B.False {
			continue
		}
		shared, plain := x.Split(st.Clone(), l.shared)
		x.acquire(shared, x.Plan.Within(fr.Context, fr.Instr, i), i, true)
		if joined := x.Join(shared, plain); joined != nil {
			joined.Path, viewOf(joined).locks = st.Path, slices.Clone(viewOf(joined).locks)
			viewOf(joined).locks[i].shared = x.B.False
			*st = *joined
		}
	}
	viewOf(st).locks = slices.DeleteFunc(slices.Clone(viewOf(st).locks), func(l Lock) bool { return l.shared == x.B.False })
}
