package symexec

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Goroutines may outlast the root that started them. Its caller then runs beside them, and is not followed.

// leaveRunning tells those goroutines that the caller may write all that it can reach, but for an entry's arguments.
func (x *run) leaveRunning(st *state, at source.Span) {
	if st == nil || len(st.live)+len(st.tails) == 0 {
		return
	}
	points := memory.Set{memory.Args}
	if st.result != nil {
		points = points.Union(x.m.Points(st.result))
	}
	spared := x.root.contract.Entry && (x.root.races == nil || !slices.Contains(x.root.races.cells, afterReturn))
	if spared {
		x.outlasting.Store(x.root.fn, true)
	}
	reach := st.heap.Reach(points).Where(func(r memory.Region) bool { return !spared || r != memory.Args && r != memory.Boxed })
	x.distrust(reach)
	top, writable := &frame{}, memory.Everything
	if x.root.contract.Entry { // its callers are trusted not to overwrite a result as a whole
		writable = writable.Without(x.finalCells())
	}
	for _, r := range x.m.Objects(reach) {
		area := memory.Area{Region: r, Cells: writable}
		// The callers of a shared function know the locks in its arguments. Any other lock in reach is refused below.
		lawful := x.hasLockIn(st, r) && (r != memory.Args || len(st.beside) > 0)
		x.show(st, activity{writes: map[string]write{"": {Area: area, span: at, forever: true, lawful: lawful}}})
		x.noteWriteToParcels(st.heap, r)
		w := watchedWrite{area: area, exposes: true}
		x.noteResets(st, w)
		x.spoilGroups(w)
		for _, l := range st.locks {
			if len(st.live) > 0 && r != memory.Args && (x.isIn(&l, r) || len(st.heap.Loans(memory.Area{Region: r, Cells: memory.Everything}, isLock)) > 0) {
				f := x.finding(top, finding.Unsupported, "handing out what "+l.name()+" protects, while goroutines use it, is not modelled",
					finding.Note{Text: "the caller is not checked, and could break the invariant; use the struct from this function, and return something else"})
				f.Span = at
				x.ledger.Forbid(st.path.cond, f)
			}
		}
	}
}

// afterReturn, among the cells of an entry's races, stands for all that a checked caller may write once the call is over.
var afterReturn = memory.Cell{Class: "after the return"}

// outlastCall accounts for the goroutines that an entry may leave running on its arguments. Only unchecked callers
// are trusted to leave those alone.
func (k *contractCall) outlastCall(st *state) {
	if !k.contract.Entry || k.contract.Trusted || k.c.byLibrary {
		return
	}
	id := effects.ID(k.contract.Func)
	if fn := k.byID[id]; fn != nil && len(fn.Blocks) > 0 {
		k.racingCalls = append(k.racingCalls, &root{
			fn: fn, name: k.contract.Func, span: k.contract.Span, contract: k.contract, races: &races{[]memory.Cell{afterReturn}, k.here(k.fr)},
			reason: finding.Note{Span: k.here(k.fr), Text: "the goroutines of " + k.name + " may outlast this call"},
		})
		return
	}
	summary := k.index.Lookup(id)
	for i := range k.params {
		areas, _ := k.readable(st, i)
		if (summary == nil || summary.Params[i].Kept) && slices.ContainsFunc(areas, func(area memory.Area) bool { return area.Region != memory.Shared }) {
			k.forbid(k.fr, st, finding.SharedMemory, k.name+" may go on using "+k.argumentText(k.fr, k.c, i)+" after it returns, and its proof assumes that nobody writes that",
				finding.Note{Text: "start it with a go statement of its own"})
			return
		}
	}
}

// finalCells returns the unexported fields that this package sets only in composite literals.
func (x *run) finalCells() []memory.Cell {
	changed := map[*types.Var]bool{}
	for _, fn := range x.funcs {
		eachInstr(fn, func(instr ssa.Instruction) {
			switch v := instr.(type) {
			case *ssa.FieldAddr:
				if !isLiteral(v.X) && slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
					load, ok := use.(*ssa.UnOp)
					return !ok || load.Op != token.MUL
				}) {
					changed[memory.Fields(memory.Elem(v.X.Type()))[v.Field]] = true
				}
			case *ssa.Store:
				if _, isLocal := v.Addr.(*ssa.Alloc); !isLocal || v.Addr.(*ssa.Alloc).Heap {
					markFields(v.Val.Type(), changed)
				}
			}
		})
	}
	var final, others []memory.Cell
	for _, name := range x.Pkg.Scope().Names() {
		t := x.Pkg.Scope().Lookup(name).Type()
		if _, isStruct := t.Underlying().(*types.Struct); !isStruct || memory.Generic(t) {
			continue
		}
		for i, field := range memory.Fields(t) {
			if leaves := x.m.Leaves(field.Type()); len(leaves) != 1 || leaves[0].Type != field.Type() {
				continue
			}
			cells := x.m.Cells(x.m.FieldAddress(x.m.Address(memory.Args), t, i), field.Type())
			if field.Pkg() != x.Pkg || field.Exported() || changed[field] {
				others = append(others, cells...)
			} else {
				final = append(final, cells...)
			}
		}
	}
	return slices.DeleteFunc(final, func(cell memory.Cell) bool { return slices.Contains(others, cell) })
}

func isLiteral(v ssa.Value) bool {
	alloc, ok := v.(*ssa.Alloc)
	return ok && alloc.Comment == "complit"
}

func markFields(t types.Type, marked map[*types.Var]bool) {
	switch under := t.Underlying().(type) {
	case *types.Array:
		markFields(under.Elem(), marked)
	case *types.Struct:
		for field := range under.Fields() {
			marked[field] = true
			markFields(field.Type(), marked)
		}
	}
}

// checkLeftRunning refuses a root that gives back what its goroutines still use, since its callers would not know.
func (x *run) checkLeftRunning(top *frame, st *state, at source.Span) {
	x.leaveRunning(st, at)
	refuse := func(what, remedy string) {
		f := x.finding(top, finding.Postcondition, what, finding.Note{Text: remedy})
		f.Span = at
		x.ledger.Forbid(st.path.cond, f)
	}
	for i, role := range x.root.contract.Roles {
		stepping := slices.ContainsFunc(st.live, func(g goroutine) bool {
			return slices.ContainsFunc(st.components[i].Decl.Clauses, func(c *spec.Clause) bool { return g.does.steps[c].IsValid() })
		})
		if stepping && !role.Starts {
			refuse("this gives back "+role.Component.Short()+" while a goroutine may still take its steps",
				"wait for the goroutine, or remove the contract so that the function is checked in its callers' context")
		}
	}
	for _, l := range st.locks {
		if len(st.beside) > 0 {
			f := x.finding(top, finding.Unlocked, "this may return holding "+l.name(), finding.Note{Text: "unlock it first"})
			f.Span = at
			x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.b.Not(x.b.Or(l.held, l.reading)), Finding: f})
		}
	}
}
