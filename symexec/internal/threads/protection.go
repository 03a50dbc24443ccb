package threads

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// What a shared lock protects is used only while it is held.

func (x *Locks) requireHeld(fr *exec.Frame, st *exec.State, l *Lock, held *term.Term, what string, op *spec.Name) {
	remedy := "lock it first; the lock is declared"
	switch {
	case held == x.B.True:
		return
	case l.owner == nil:
		remedy = "no such lock is shared here, or this is a copy of it: make one in the entry, and pass a pointer; it is declared"
	case l.reading == x.B.True:
		remedy = "RLock allows only reading, so use Lock; the lock is declared"
	}
	x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Implies(l.shared, held), Finding: x.Finding(fr, finding.Unlocked,
		what+" without holding "+l.name(), append(x.othersUse(st, l, op), finding.Note{Span: l.decl.Span, Text: remedy})...)})
}

// checkLockedRead requires the lock for a load of protected cells.
func (x *Locks) checkLockedRead(fr *exec.Frame, st *exec.State, pointer *term.Term, t types.Type) {
	for _, l := range viewOf(st).locks {
		if !slices.ContainsFunc(x.M.Objects(x.M.Points(pointer)), func(r memory.Region) bool { return x.isIn(&l, r) }) || x.IsEvaluating() {
			continue
		}
		read := x.M.Only(x.M.Cells(pointer, t))
		copies := false
		x.M.EachSync(pointer, t, func(class memory.Class, address *term.Term) {
			copies = copies || x.M.Only([]memory.Cell{x.M.CellAt(class, address)}).Matches(x.mutexCell(&l))
		})
		if copies {
			x.Forbid(fr, st, finding.Unlocked, "this copies the lock "+l.name(), append(x.othersUse(st, &l, nil), finding.Note{Text: "pass a pointer to the struct"})...)
		} else if read.Matches(x.cellsOf(&l, l.decl.Fields)) {
			x.requireHeld(fr, st, &l, x.B.Or(l.held, l.reading), "a protected field is read", nil)
		}
	}
}

func (x *Locks) checkLockedWrite(fr *exec.Frame, st *exec.State, w watchedWrite) {
	for _, loan := range w.loans {
		if w.exposes {
			x.noteLeak(fr, st, lockOf(loan.Holder), loan.Cells)
		}
	}
	if len(w.loans) > 0 && !w.exposes {
		x.Forbid(fr, st, finding.Unlocked, "this may write memory that was handed to a lock", finding.Note{Text: "reach it through the protected field, while the lock is held"})
	}
	for _, l := range viewOf(st).locks {
		if name := x.fieldAt(&l, w.opaque); name != "" && !slices.Contains(l.fixedFields(), name) { // it holds no other field
			if slices.Contains(l.decl.Fields, name) {
				x.requireHeld(fr, st, &l, l.held, "protected memory may be written", nil)
			}
			continue
		}
		protected := x.isIn(&l, w.area.Region) && w.area.Cells.Matches(x.cellsOf(&l, l.decl.Fields))
		disturbed := x.hasMutex(&l, w.area)
		switch {
		case disturbed && !protected:
			x.Unsupported(fr, st, "overwriting "+l.name()+", or giving it to code that may unlock it,", "call its Lock and Unlock from checked code, and leave the mutex where it is")
		case protected && w.exposes:
			x.Unsupported(fr, st, "giving a struct with the shared lock "+l.name()+" to code that keeps it", "hand it to goroutines as an argument or a captured variable")
		case w.exposes && l.owned.Has(w.area.Region):
			if l.reading != x.B.False { // the other readers do not wait for the release
				x.noteLeakToReaders(fr, st, &l, w.area)
			}
		case protected || l.owned.Has(w.area.Region):
			x.requireHeld(fr, st, &l, l.held, "protected memory may be written", nil)
			if disturbed {
				x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(l.held), Finding: x.Finding(fr, finding.Unsupported,
					"overwriting "+l.name()+", or giving it to code that may unlock it, is not modelled", finding.Note{Text: "assign the other fields one by one"})})
			}
		}
		if x.isIn(&l, w.area.Region) && l.apart && w.area.Cells.Matches(x.cellsOf(&l, []string{l.decl.Field})) {
			x.Forbid(fr, st, finding.Unlocked, "this may make "+l.name()+" point to another mutex", finding.Note{Text: "set it once, before the struct is shared"})
		} else if x.isIn(&l, w.area.Region) && !w.exposes && w.area.Cells.Matches(x.cellsOf(&l, l.fixedFields())) {
			x.Forbid(fr, st, finding.Unlocked, "this may write a field that the invariant of "+l.name()+" reads and that it does not protect",
				finding.Note{Span: l.decl.Span, Text: "add the field to protects"})
		}
	}
}

// lockIn returns a shared lock whose mutex or protected fields lie in one of the areas.
// Such memory has no new owner, since the lock's other users go on using it.
func (x *Locks) lockIn(st *exec.State, areas []memory.Area) *Lock {
	for _, l := range viewOf(st).locks {
		for _, area := range areas {
			if x.hasMutex(&l, area) || x.isIn(&l, area.Region) && area.Cells.Matches(x.cellsOf(&l, l.decl.Fields)) {
				return &l
			}
		}
	}
	return nil
}

// requireLock requires the lock that protects an operation of a component, if one does, and a callee does not take it.
func (x *Locks) requireLock(fr *exec.Frame, st *exec.State, component *spec.Component, op spec.Name, taken []Lock) {
	for _, decl := range x.LockDecls {
		if slices.ContainsFunc(taken, func(l Lock) bool { return l.decl == decl }) || !slices.Contains(decl.Ops, op) || !slices.ContainsFunc(decl.Roles, func(role *spec.Role) bool { return role.Component == component.Name }) {
			continue
		}
		// With no goroutine left, a lock that is still shared has an invariant to keep.
		needed, held := Lock{decl: decl, shared: x.B.False}, x.B.False
		for _, l := range viewOf(st).locks {
			if l.decl == decl {
				l.shared = x.B.Or(l.shared, needed.shared)
				needed, held = l, x.B.Or(held, l.held)
			}
		}
		needed.shared = x.B.Or(needed.shared, x.B.Bool(st.IsConcurrent()))
		if needed.shared != x.B.False {
			x.requireHeld(fr, st, &needed, held, fmt.Sprintf("%s may be performed", op.Short()), &op)
		}
	}
}

// othersUse returns a note on another goroutine's use of a lock: the operation if there is one, or else a write.
func (x *Locks) othersUse(st *exec.State, l *Lock, op *spec.Name) []finding.Note {
	if x.IsStale() {
		return nil
	}
	var step, store []finding.Note
	for _, inst := range st.Components {
		clauses, places := OthersSteps(st, inst.Decl)
		for _, clause := range slices.Backward(clauses) {
			if op != nil && clause.Op == *op || op == nil && slices.Contains(l.decl.Ops, clause.Op) {
				step = []finding.Note{{Span: places[clause], Text: "another goroutine may perform " + clause.Op.Short()}}
			}
		}
	}
	for _, others := range viewOf(st).others() {
		for _, key := range slices.Sorted(maps.Keys(others.writes)) {
			if w := others.writes[key]; l.owner != nil && x.isIn(l, w.Region) && w.Cells.Matches(x.cellsOf(l, l.decl.Fields)) {
				store = []finding.Note{{Span: w.span, Text: "another goroutine may write what " + l.name() + " protects"}}
			}
		}
	}
	switch {
	case step != nil && (op != nil || store == nil):
		return step
	case store == nil && l.since.IsValid() && st.IsConcurrent():
		return []finding.Note{{Span: l.since, Text: l.name() + " is shared with another goroutine"}}
	}
	return store
}

// noteLeak records that code which is not followed gets hold of cells that a lock was handed. They are unknown even under it.
func (x *Locks) noteLeak(fr *exec.Frame, st *exec.State, decl *spec.Lock, cells []memory.Cell) {
	if x.plan.sharesLocks.IsSet() || slices.ContainsFunc(x.Root.Contract.Roles, catalog.IsShared) { // the other proof would not know
		x.Forbid(fr, st, finding.SharedMemory, "this hands out memory that a lock protects, so other code may write it without the lock",
			finding.Note{Span: decl.Span, Text: "hand out a copy; the lock is declared"})
	}
	for _, cell := range cells {
		if !slices.Contains(x.plan.leaked.Get(decl), cell) {
			x.plan.leaked.Replace(x.Log, "memory that a lock protects is handed out", decl, append(x.plan.leaked.Get(decl), cell))
		}
	}
}

// noteLeakToReaders refuses to hand out a lock's memory under RLock, but for the cells that are unknown already.
func (x *Locks) noteLeakToReaders(fr *exec.Frame, st *exec.State, l *Lock, area memory.Area) {
	if len(area.Cells.Listed()) == 0 || len(x.withoutLeaked([]memory.Area{area}, l.decl)[0].Cells.Listed()) > 0 {
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Not(l.reading), Finding: x.Finding(fr, finding.SharedMemory,
			"this hands out memory that "+l.name()+" protects, while other goroutines may read it", finding.Note{Text: "hand out a copy"})})
	}
}

func (x *Locks) withoutLeaked(areas []memory.Area, decl *spec.Lock) []memory.Area {
	leaked := x.plan.leaked.Get(decl)
	areas = slices.Clone(areas)
	for i, area := range areas {
		if listed := area.Cells.Listed(); len(listed) > 0 && len(leaked) > 0 {
			areas[i].Cells = x.M.Only(slices.DeleteFunc(listed, func(cell memory.Cell) bool { return slices.Contains(leaked, cell) }))
		}
	}
	return areas
}

// WatchReads requires the locks for the protected fields that read loads, other than by a load instruction.
func (x *Locks) WatchReads(fr *exec.Frame, st *exec.State, read func()) {
	if len(viewOf(st).locks) == 0 || x.IsEvaluating() {
		read()
		return
	}
	locks, before, seen := viewOf(st).locks, st.Clone(), map[int]bool{}
	x.M.WatchReads = func(r memory.Region, cell memory.Cell) {
		for i, l := range locks {
			if !seen[i] && x.isIn(&l, r) && x.M.Only([]memory.Cell{cell}).Matches(x.cellsOf(&l, l.decl.Fields)) {
				seen[i] = true
				x.requireHeld(fr, before, &l, x.B.Or(l.held, l.reading), "a protected field is read", nil)
			}
		}
	}
	defer func() { x.M.WatchReads = nil }()
	read()
}

// ReadsElements reports whether an instruction may copy a slice's elements.
func ReadsElements(instr ssa.Instruction) bool {
	if call, ok := instr.(*ssa.Call); ok {
		return gossa.BuiltinName(call.Common()) == "copy" || gossa.BuiltinName(call.Common()) == "append"
	}
	_, converts := instr.(*ssa.Convert)
	return converts
}

// checkUndisturbed refuses a lock that a goroutine which does not know it as one may unlock, after a wait for its sharer.
func (x *Locks) checkUndisturbed(fr *exec.Frame, st *exec.State, l *Lock) {
	isUnaware := func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && !other.write.knowsLocks
	}
	for _, r := range x.M.Objects(x.M.Points(l.mutex)) {
		if loans := st.Heap.Loans(memory.Area{Region: r, Cells: x.M.Only(x.mutexCell(l))}, isUnaware); len(loans) > 0 && len(loans[0].Cells) > 0 {
			x.Forbid(fr, st, finding.SharedMemory, "a goroutine that was not given "+l.name()+" as a lock may unlock it or overwrite it",
				finding.Note{Span: loans[0].Data.(racer).write.span, Text: "it is used"},
				finding.Note{Text: "give the struct to the first goroutine as an argument or a captured variable"})
		}
	}
}
