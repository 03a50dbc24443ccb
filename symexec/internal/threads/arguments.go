package threads

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// An entry is proved with nobody else writing its arguments. A checked call that gives it less has it checked again.

// CheckArgumentsAreStable refuses memory that other code may write, since the callee's proof took it to stay put.
func (k *Callee) CheckArgumentsAreStable(st *exec.State) {
	if k.contract.Trusted {
		return
	}
	isReclaimed := func(area memory.Area) bool {
		return area.Region == k.M.Borrowed && k.MayReclaim(effects.ID(k.contract.Func))
	}
	for i := range k.params {
		if k.contract.Entry {
			k.allowPrivateRaces(st, i)
		}
		if areas, known := k.readable(st, i); k.contract.Entry && k.allowRaces(st, areas) {
			continue
		} else if !known || st.Heap.AnyExposed(areas) || slices.ContainsFunc(areas, isReclaimed) {
			k.Forbid(k.fr, st, finding.SharedMemory,
				fmt.Sprintf("%s of %s reaches memory that other code may write, and its proof assumes that none does", k.ArgumentText(k.fr, k.c, i), k.name),
				finding.Note{Text: "pass a copy, or remove the contract so that the function is checked in the context of this call"})
			return
		}
	}
}

// allowRaces has an entry checked once more, with the cells unknown that checked goroutines write. It reports whether it could.
func (k *Callee) allowRaces(st *exec.State, areas []memory.Area) bool {
	fn := k.OwnFunc(effects.ID(k.contract.Func))
	cells, holder := st.Heap.Lent(areas, func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && (fn != nil || !other.write.forever)
	})
	span := k.Here(k.fr)
	if holder != nil {
		span = holder.Data.(racer).write.span
	}
	for _, l := range viewOf(st).locks {
		for _, area := range areas {
			if protected := k.Locks.cellsOf(&l, l.decl.Fields); k.Locks.isIn(&l, area.Region) && area.Cells.Matches(protected) && !slices.ContainsFunc(k.locks, l.is) {
				cells = append(cells, protected...)
			}
		}
	}
	if len(cells) == 0 || fn == nil {
		return len(cells) == 0
	}
	k.Racing = append(k.Racing, &exec.Root{
		Program: k.Program, Fn: fn, Name: k.contract.Func, Span: k.contract.Span, Contract: k.contract, Races: &exec.Races{Cells: cells, Span: span},
		Reason: finding.Note{Span: k.Here(k.fr), Text: k.name + " is given memory that another goroutine writes"},
	})
	return true
}

// allowPrivateRaces is allowRaces for the unexported fields of other packages, which an entry's proof may have read in their code.
func (k *Callee) allowPrivateRaces(st *exec.State, i int) {
	home := effects.ID(k.contract.Func).Package()
	isOurs := func(path string) bool { return k.HasSource(path) && (k.IsStandard(path) || k.SameModule(path, home)) }
	named, known := k.readable(st, i)
	if !known || !st.IsConcurrent() {
		return
	}
	view := memory.View{From: logic.FindPackage(k.Pkg, home), Opened: &memory.Packages{Has: isOurs}, Hidden: k.ProtectedCells()}
	isRacer := func(holder *memory.Holder) bool {
		_, ok := holder.Data.(racer)
		return ok
	}
	cells, holder := st.Heap.Lent(st.Heap.Explore(view, k.M.OperandOf(k.params[i].Term, k.params[i].Go)).Areas, isRacer)
	if public, _ := st.Heap.Lent(named, isRacer); len(cells) > len(public) {
		k.Racing = append(k.Racing, &exec.Root{
			Name: k.contract.Func, Span: k.contract.Span, Contract: k.contract, Races: &exec.Races{Cells: cells, Span: holder.Data.(racer).write.span},
			Reason: finding.Note{Span: k.Here(k.fr), Text: k.name + " is given memory that another goroutine writes"},
		})
	}
}

// OutlastCall accounts for the goroutines that an entry may leave running on its arguments. Only unchecked callers
// are trusted to leave those alone.
func (k *Callee) OutlastCall(st *exec.State) {
	if !k.contract.Entry || k.contract.Trusted || k.c.ByLibrary {
		return
	}
	id := effects.ID(k.contract.Func)
	if fn := k.OwnFunc(id); fn != nil && len(fn.Blocks) > 0 {
		k.Racing = append(k.Racing, &exec.Root{
			Program: k.Program, Fn: fn, Name: k.contract.Func, Span: k.contract.Span, Contract: k.contract, Races: &exec.Races{Cells: []memory.Cell{exec.AfterReturn}, Span: k.Here(k.fr)},
			Reason: finding.Note{Span: k.Here(k.fr), Text: "the goroutines of " + k.name + " may outlast this call"},
		})
		return
	}
	summary := k.Effects.Lookup(id)
	for i := range k.params {
		areas, _ := k.readable(st, i)
		if (summary == nil || summary.Params[i].Kept) && slices.ContainsFunc(areas, func(area memory.Area) bool { return area.Region != memory.Shared }) {
			k.Forbid(k.fr, st, finding.SharedMemory, k.name+" may go on using "+k.ArgumentText(k.fr, k.c, i)+" after it returns, and its proof assumes that nobody writes that",
				finding.Note{Text: "start it with a go statement of its own"})
			return
		}
	}
}
