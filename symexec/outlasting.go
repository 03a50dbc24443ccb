package symexec

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/source"
	"github.com/iglooverify/iglooverify/internal/spec"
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
	reach := st.heap.Reach(points).Where(func(r memory.Region) bool { return r != memory.Args || !x.root.contract.Entry })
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
