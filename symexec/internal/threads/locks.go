package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A Lock is a mutex with directives that other goroutines can reach. Until then it is like any other.
type Lock struct {
	decl    *spec.Lock
	owner   *term.Term // points to its struct
	typ     types.Type // of the struct
	mutex   *term.Term // points to its mutex
	apart   bool       // its field only points to the mutex
	holders []int      // for each role, the component
	since   source.Span
	boxed   bool       // it was found through an interface or a closure
	owned   memory.Set // what its fields pointed to when it was acquired

	shared, held, reading *term.Term
}

// holderOf returns who holds the memory that a lock's fields point to, while the lock is free.
func (x *Locks) holderOf(l *Lock) *memory.Holder {
	return &memory.Holder{Name: x.Plan.NameOf(l.decl) + " " + x.M.Points(l.owner).String(), Data: l.decl}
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

func (l *Lock) name() string { return program.ShortName(l.decl.Struct.Short()) + "." + l.decl.Field }

func (x *Locks) mergeLocks(cond *term.Term, a, b []Lock) []Lock {
	none := Lock{shared: x.B.False, held: x.B.False, reading: x.B.False}
	find := func(locks []Lock, l Lock) Lock {
		if at := slices.IndexFunc(locks, l.is); at >= 0 {
			return locks[at]
		}
		return none
	}
	var merged []Lock
	for _, l := range slices.Concat(a, b) {
		if !slices.ContainsFunc(merged, l.is) {
			ours, theirs := find(a, l), find(b, l)
			l.shared, l.held = x.B.Ite(cond, ours.shared, theirs.shared), x.B.Ite(cond, ours.held, theirs.held)
			l.reading, l.owned = x.B.Ite(cond, ours.reading, theirs.reading), ours.owned.Union(theirs.owned)
			if ours.mutex != nil && theirs.mutex != nil {
				l.mutex = x.B.Ite(cond, ours.mutex, theirs.mutex)
			}
			merged = append(merged, l)
		}
	}
	return merged
}

func (l Lock) is(other Lock) bool { return l.decl == other.decl && l.owner == other.owner }

func (x *Locks) unheld(locks []Lock) []Lock {
	locks = slices.Clone(locks)
	for i := range locks {
		locks[i].held, locks[i].reading = x.B.False, x.B.False
	}
	return locks
}

// eachField visits the fields of a lock's struct that are among the names.
func (x *Locks) eachField(l *Lock, names []string, visit func(address *term.Term, t types.Type)) {
	for i, field := range memory.Fields(l.typ) {
		if slices.Contains(names, field.Name()) {
			visit(x.M.FieldAddress(l.owner, l.typ, i), field.Type())
		}
	}
}

// fieldAt returns the name of the field of a lock's struct that a pointer surely points to, or "".
func (x *Locks) fieldAt(l *Lock, pointer *term.Term) string {
	for i, field := range memory.Fields(l.typ) {
		if pointer != nil && pointer == x.M.FieldAddress(l.owner, l.typ, i) {
			return field.Name()
		}
	}
	return ""
}

func (x *Locks) cellsOf(l *Lock, names []string) []memory.Cell {
	var cells []memory.Cell
	x.eachField(l, names, func(address *term.Term, t types.Type) { cells = append(cells, x.M.Cells(address, t)...) })
	return cells
}

// fixedFields returns the fields that must not change once a lock is shared: those that its directives read
// and that it does not protect, and the one that points to its mutex.
func (l *Lock) fixedFields() []string {
	var names []string
	if l.apart {
		names = append(names, l.decl.Field)
	}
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
func (x *Locks) mutexCell(l *Lock) []memory.Cell {
	return []memory.Cell{x.M.CellAt(memory.MutexClass, l.mutex)}
}

// hasMutex reports whether an area may hold a lock's mutex.
func (x *Locks) hasMutex(l *Lock, area memory.Area) bool {
	return x.M.Objects(x.M.Points(l.mutex)).Has(area.Region) && area.Cells.Matches(x.mutexCell(l))
}

func (x *Locks) isIn(l *Lock, r memory.Region) bool { return x.M.Objects(x.M.Points(l.owner)).Has(r) }

func (x *Locks) hasLockIn(st *exec.State, r memory.Region) bool {
	return slices.ContainsFunc(viewOf(st).locks, func(l Lock) bool { return x.isIn(&l, r) })
}

// protectedIn returns the cells of a region that shared locks protect.
func (x *Locks) protectedIn(st *exec.State, r memory.Region) []memory.Cell {
	var cells []memory.Cell
	for _, l := range viewOf(st).locks {
		if x.isIn(&l, r) {
			cells = append(cells, x.cellsOf(&l, l.decl.Fields)...)
		}
	}
	return cells
}

func (x *Locks) lockEnv(l *Lock, st *exec.State) logic.Env {
	s := &exec.Scope{Run: x.Run, At: st.Clone(), Params: []logic.Value{{Term: l.owner, Go: types.NewPointer(l.typ)}}}
	for i, holder := range l.holders {
		inst := st.Components[holder]
		inst.Alias = l.decl.Roles[i].Alias
		s.Instances = append(s.Instances, inst)
	}
	return logic.Env{Scope: s}
}

func (x *Locks) invariantOf(l *Lock, st *exec.State) *term.Term {
	return x.B.And(x.Logic.EvalAll(exec.WithParameter(l.decl.Invariants, spec.LockOwner), x.lockEnv(l, st))...)
}
