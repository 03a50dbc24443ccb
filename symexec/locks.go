package symexec

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A lock is a mutex with directives that other goroutines can reach. Until then it is like any other.
type lock struct {
	decl    *spec.Lock
	owner   *term.Term // points to its struct
	typ     types.Type // of the struct
	holders []int      // for each role, the component
	since   source.Span
	boxed   bool       // it was found through an interface or a closure
	owned   memory.Set // what its fields pointed to when it was acquired

	shared, held, reading *term.Term
}

// holderOf returns who holds the memory that a lock's fields point to, while the lock is free.
func (x *run) holderOf(l *lock) *memory.Holder {
	return &memory.Holder{Name: x.plan.nameOf(l.decl) + " " + x.m.Points(l.owner).String(), Data: l.decl}
}

// lockOf returns the lock that memory was handed to, by this goroutine or another, or nil.
func lockOf(holder *memory.Holder) *spec.Lock {
	if other, ok := holder.Data.(racer); ok {
		return other.write.lock
	}
	decl, _ := holder.Data.(*spec.Lock)
	return decl
}

func isLock(holder *memory.Holder) bool { return lockOf(holder) != nil }

func (l *lock) name() string { return shortName(l.decl.Struct.Short()) + "." + l.decl.Field }

func (x *run) mergeLocks(cond *term.Term, a, b []lock) []lock {
	none := lock{shared: x.b.False, held: x.b.False, reading: x.b.False}
	find := func(locks []lock, l lock) lock {
		if at := slices.IndexFunc(locks, l.is); at >= 0 {
			return locks[at]
		}
		return none
	}
	var merged []lock
	for _, l := range slices.Concat(a, b) {
		if !slices.ContainsFunc(merged, l.is) {
			ours, theirs := find(a, l), find(b, l)
			l.shared, l.held = x.b.Ite(cond, ours.shared, theirs.shared), x.b.Ite(cond, ours.held, theirs.held)
			l.reading, l.owned = x.b.Ite(cond, ours.reading, theirs.reading), ours.owned.Union(theirs.owned)
			merged = append(merged, l)
		}
	}
	return merged
}

func (l lock) is(other lock) bool { return l.decl == other.decl && l.owner == other.owner }

func (x *run) unheld(locks []lock) []lock {
	locks = slices.Clone(locks)
	for i := range locks {
		locks[i].held, locks[i].reading = x.b.False, x.b.False
	}
	return locks
}

// eachField visits the fields of a lock's struct that are among the names.
func (x *run) eachField(l *lock, names []string, visit func(address *term.Term, t types.Type)) {
	for i, field := range memory.Fields(l.typ) {
		if slices.Contains(names, field.Name()) {
			visit(x.m.FieldAddress(l.owner, l.typ, i), field.Type())
		}
	}
}

func (x *run) cellsOf(l *lock, names []string) []memory.Cell {
	var cells []memory.Cell
	x.eachField(l, names, func(address *term.Term, t types.Type) { cells = append(cells, x.m.Cells(address, t)...) })
	return cells
}

// fixedFields returns the fields that must not change once a lock is shared: those that its directives read
// and that it does not protect.
func (l *lock) fixedFields() []string {
	var names []string
	exprs := slices.Clone(l.decl.Invariants)
	for _, role := range l.decl.Roles {
		exprs = append(exprs, role.Args...)
	}
	for _, e := range exprs {
		e.Walk(func(e *spec.Expr) {
			if e.Op == spec.GoField && e.Args[0].Op == spec.GoDeref && e.Args[0].Args[0].Name == spec.LockOwner {
				if name := memory.Fields(l.typ)[e.Index].Name(); !slices.Contains(l.decl.Fields, name) {
					names = append(names, name)
				}
			}
		})
	}
	return names
}

// mutexCell returns the cell that stands for a lock's mutex.
func (x *run) mutexCell(l *lock) (cells []memory.Cell) {
	x.eachField(l, []string{l.decl.Field}, func(address *term.Term, _ types.Type) { cells = append(cells, x.m.CellAt(memory.MutexClass, address)) })
	return cells
}

func (x *run) isIn(l *lock, r memory.Region) bool { return x.m.Objects(x.m.Points(l.owner)).Has(r) }

func (x *run) hasLockIn(st *state, r memory.Region) bool {
	return slices.ContainsFunc(st.locks, func(l lock) bool { return x.isIn(&l, r) })
}

// protectedIn returns the cells of a region that shared locks protect.
func (x *run) protectedIn(st *state, r memory.Region) []memory.Cell {
	var cells []memory.Cell
	for _, l := range st.locks {
		if x.isIn(&l, r) {
			cells = append(cells, x.cellsOf(&l, l.decl.Fields)...)
		}
	}
	return cells
}

func (x *run) lockEnv(l *lock, st *state) logic.Env {
	s := &scope{x: x, st: st.clone(), params: []logic.Value{{Term: l.owner, Go: types.NewPointer(l.typ)}}}
	for i, holder := range l.holders {
		inst := st.components[holder]
		inst.Alias = l.decl.Roles[i].Alias
		s.instances = append(s.instances, inst)
	}
	return logic.Env{Scope: s}
}

func (x *run) invariantOf(l *lock, st *state) *term.Term {
	return x.b.And(x.logic.EvalAll(withParameter(l.decl.Invariants, spec.LockOwner), x.lockEnv(l, st))...)
}

// useLock executes a method of a mutex that is a shared lock.
func (x *run) useLock(fr *frame, st *state, c *call, name string) (*state, bool) {
	method, ok := strings.CutPrefix(strings.Replace(name, "RWMutex", "Mutex", 1), "(*sync.Mutex).")
	mutex := c.args
	if name == "(*sync.Cond).Wait" && len(st.locks) > 0 {
		return x.waitOnCond(fr, st, c), true
	}
	if !ok || len(x.lockDecls) == 0 {
		return nil, false
	}
	x.noteGrip(fr, st, c, method)
	var outcomes []*state
	for i := range st.locks {
		l := st.locks[i]
		var meant *state
		x.eachField(&l, []string{l.decl.Field}, func(address *term.Term, t types.Type) {
			meant, st = x.split(st, x.b.And(l.shared, x.m.Identical(address, mutex[0], types.NewPointer(t))))
		})
		if meant != nil {
			outcomes = append(outcomes, x.lockMethod(fr, meant, c, i, method))
		}
		if st == nil {
			return x.join(outcomes...), true
		}
	}
	if len(outcomes) == 0 && !strings.HasSuffix(method, "Unlock") {
		return nil, false
	} else if len(outcomes) == 0 && st.isConcurrent() && !slices.ContainsFunc(x.m.Objects(x.m.Points(mutex[0])), func(r memory.Region) bool { return x.hasLockIn(st, r) }) {
		x.disturb(st, memory.MutexClass, mutex[0]) // another goroutine may yet share it
	}
	st.result = x.m.Unknown("result", c.resultType(), memory.Anywhere) // it is another mutex
	return x.join(append(outcomes, st)...), true
}

func (x *run) lockMethod(fr *frame, st *state, c *call, i int, method string) *state {
	result := x.m.Unknown("result", c.resultType(), memory.Anywhere)
	st.result = result
	x.checkUndisturbed(fr, st, &st.locks[i])
	if method == "RLock" || method == "TryRLock" {
		x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.b.Not(st.locks[i].reading), Finding: x.finding(fr, finding.Unlocked,
			st.locks[i].name()+" is locked for reading, and this goroutine may hold it already", finding.Note{Text: "package sync forbids that: call RLock once"})})
	}
	switch method {
	case "Lock", "RLock":
		x.acquire(st, c.context, i, method == "Lock")
	case "TryLock", "TryRLock":
		got, missed := x.split(st, result)
		x.acquire(got, c.context, i, method == "TryLock")
		return x.join(got, missed)
	case "Unlock", "RUnlock":
		l := &st.locks[i]
		held := map[string]*term.Term{"Unlock": l.held, "RUnlock": l.reading}[method]
		x.ledger.Require(st.path.cond, proof.Obligation{Goal: held, Finding: x.finding(fr, finding.Unlocked,
			l.name()+" is released, and this goroutine may not hold it", finding.Note{Text: "lock and unlock it in the same goroutine"})})
		x.release(fr, st, i, "when it is released")
	default:
		x.unsupported(fr, st, method+" of a lock with directives", "call its Lock and Unlock, or RLock and RUnlock, directly")
	}
	return st
}

// waitOnCond releases the lock of a sync.Cond and takes it again.
func (x *run) waitOnCond(fr *frame, st *state, c *call) *state {
	st = x.checkNil(fr, st, c.args[0])
	if st == nil {
		return nil
	}
	address, t := x.lockerOf(c.args[0], memory.Elem(c.types[0]))
	locker := st.heap.Load(address, t)
	if !slices.ContainsFunc(x.m.Targets(locker), func(r memory.Region) bool {
		code := x.plan.regions.Code(r)
		return code.Fits(t) && code.Payload == nil
	}) {
		return x.callLocker(fr, x.callLocker(fr, st, c, locker, t, "Unlock"), c, locker, t, "Lock")
	}
	// It is not known which lock it has, so each one that it may have must be held, and each one that is held is taken to be it.
	reach := st.heap.Reach(x.m.Points(locker)).With(memory.Args)
	for i, l := range st.locks {
		if slices.ContainsFunc(reach, func(r memory.Region) bool { return x.isIn(&l, r) }) {
			x.requireHeld(fr, st, &l, x.b.Or(l.held, l.reading), "this waits on a sync.Cond", nil)
		}
		if holding, other := x.split(st, x.b.Or(st.locks[i].held, st.locks[i].reading)); holding != nil {
			held, reading := holding.locks[i].held, holding.locks[i].reading
			x.release(fr, holding, i, "when the goroutine waits")
			x.acquire(holding, x.plan.within(c.context, "again", i), i, true)
			holding.locks[i].held, holding.locks[i].reading = held, reading
			st = x.join(holding, other)
		}
	}
	st.result = x.m.Zero(c.resultType())
	return st
}

// lockerOf returns the address and the type of a sync.Cond's field L.
func (x *run) lockerOf(cond *term.Term, t types.Type) (*term.Term, types.Type) {
	i := slices.IndexFunc(memory.Fields(t), (*types.Var).Exported)
	return x.m.FieldAddress(cond, t, i), memory.Fields(t)[i].Type()
}

func (x *run) callLocker(fr *frame, st *state, c *call, locker *term.Term, t types.Type, name string) *state {
	if st == nil {
		return nil
	}
	method, _, _ := types.LookupFieldOrMethod(t, false, nil, name)
	inner := *c
	inner.common = &ssa.CallCommon{Value: ssa.NewConst(nil, t), Method: method.(*types.Func)}
	inner.context, inner.callee, inner.args, inner.types, inner.deferred = x.plan.within(c.context, name, 0), locker, nil, nil, false
	return x.settleWrites(fr, x.callInstr(fr, st, &inner))
}

// forgetProtected gives the protected fields unknown values, and memory of their own.
func (x *run) forgetProtected(st *state, l *lock, at *context) memory.Region {
	region := x.plan.regions.Group(x.plan.within(at, l.decl, 0))
	within := st.heap.AllocateOwned(region)
	written, guard := x.written, st.heap.Guard // this is no write of the program's
	st.heap.Guard = nil
	for _, r := range x.m.Objects(x.m.Points(l.owner)) {
		var gains memory.Set // other structs there count as protected too
		if _, alone := x.m.NameOf(l.owner); !alone {
			gains = memory.Anywhere
		}
		st.heap.Forget([]memory.Area{{Region: r, Cells: x.m.Only(x.cellsOf(l, l.decl.Fields))}}, memory.Everything, gains)
	}
	if leaked := x.plan.leaked.Get(l.decl); len(leaked) > 0 {
		st.heap.Expose([]memory.Area{{Region: region, Cells: x.m.Only(leaked)}})
	}
	x.eachField(l, l.decl.Fields, func(address *term.Term, t types.Type) {
		st.heap.Store(address, t, x.m.NewShape("locked", t, within).At(), x.b.True)
	})
	x.written, st.heap.Guard = written, guard
	return region
}

func (x *run) acquire(st *state, at *context, i int, writes bool) {
	if st == nil {
		return
	}
	x.spoilSignals(st, activity{})
	st.locks = slices.Clone(st.locks)
	l := &st.locks[i]
	defer x.ledger.From(proof.Origin{
		Text: "what " + l.name() + " protects is known only through its invariant", Span: l.decl.Span,
		Remedy: "add an //igloo:invariant to the lock that states the missing fact",
	})()
	l.owned = memory.Set{x.forgetProtected(st, l, at)}
	l.held, l.reading = x.b.Bool(writes), x.b.Bool(!writes)
	if !x.isStale() { // a stale run proves nothing, and invariants are dear to evaluate
		x.assume(st, x.invariantOf(l, st))
	}
}

// release proves a lock's invariant, and gives up what it protects.
func (x *run) release(fr *frame, st *state, i int, when string) {
	st.locks = slices.Clone(st.locks)
	l := &st.locks[i]
	if !x.isStale() {
		f := x.finding(fr, finding.LockInvariant, "the invariant of "+l.name()+" may not hold "+when, x.othersUse(st, l, nil)...)
		x.consume(st, withParameter(l.decl.Invariants, spec.LockOwner), f, func(st *state) logic.Env { return x.lockEnv(l, st) }, nil)
	}
	var values []memory.Operand // all are explored at once, since two may share memory
	x.eachField(l, l.decl.Fields, func(address *term.Term, t types.Type) {
		values = append(values, x.m.OperandOf(st.heap.Load(address, t), t))
	})
	areas, whole := st.heap.Explore(memory.View{From: x.Pkg}, values...).Areas, st.heap.Explore(memory.View{}, values...)
	x.distrust(whole.Channels)
	for _, area := range whole.Areas { // the next holder could count them down
		x.spoilGroups(watchedWrite{area: area})
	}
	if inner := x.lockIn(st, whole.Areas); inner != nil {
		x.unsupported(fr, st, "a field that "+l.name()+" protects and that leads to the shared lock "+inner.name()+",",
			"keep the pointer in a field that no lock protects, or let one lock protect both structs")
	}
	if st.heap.AnyExposed(x.withoutLeaked(areas, l.decl)) {
		x.forbid(fr, st, finding.SharedMemory, "a field that "+l.name()+" protects points to memory that other code may write "+when,
			finding.Note{Text: "store a copy in the field"})
	}
	for _, target := range whole.Targets {
		x.keepCode(fr, st, target)
	}
	remembered := x.remembersOf(fr, st, l)
	for _, area := range areas {
		if remembered(area.Region) {
			st.heap.Lend(area, x.holderOf(l))
		}
		x.act(st, activity{writes: map[string]write{"": {Area: area, span: x.here(fr), forever: true, lock: l.decl}}})
	}
	x.settleWrites(fr, st)
	x.forgetProtected(st, l, x.plan.within(x.plan.within(fr.context, fr.instr, i), "released", 0))
	l.held, l.reading, l.owned = x.b.False, x.b.False, nil
	x.interfere(fr, st)
}

// reclaimLocks makes the locks plain again, once no other goroutine is left.
func (x *run) reclaimLocks(fr *frame, st *state) {
	if st.isConcurrent() || x.iteration > 0 {
		return
	}
	for i, l := range st.locks {
		if l.held != x.b.False || l.reading != x.b.False {
			continue
		}
		shared, plain := x.split(st.clone(), l.shared)
		x.acquire(shared, x.plan.within(fr.context, fr.instr, i), i, true)
		if joined := x.join(shared, plain); joined != nil {
			joined.path, joined.locks = st.path, slices.Clone(joined.locks)
			joined.locks[i].shared = x.b.False
			*st = *joined
		}
	}
	st.locks = slices.DeleteFunc(slices.Clone(st.locks), func(l lock) bool { return l.shared == x.b.False })
}
