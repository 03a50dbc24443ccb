package symexec

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// An entry is proved with nobody else writing its arguments. A checked call that gives it less has it checked again.

// races are the cells of an entry's arguments that other goroutines write during some call.
type races struct {
	cells []memory.Cell
	span  source.Span
}

// allowRaces has an entry checked once more, with the cells unknown that checked goroutines write. It reports whether it could.
func (k *contractCall) allowRaces(st *state, areas []memory.Area) bool {
	fn := k.byID[effects.ID(k.contract.Func)]
	cells, holder := st.heap.Lent(areas, func(holder *memory.Holder) bool {
		other, ok := holder.Data.(racer)
		return ok && (fn != nil || !other.write.forever)
	})
	span := k.here(k.fr)
	if holder != nil {
		span = holder.Data.(racer).write.span
	}
	for _, l := range st.locks {
		for _, area := range areas {
			if protected := k.cellsOf(&l, l.decl.Fields); k.isIn(&l, area.Region) && area.Cells.Matches(protected) && !slices.ContainsFunc(k.locks, l.is) {
				cells = append(cells, protected...)
			}
		}
	}
	if len(cells) == 0 || fn == nil {
		return len(cells) == 0
	}
	k.racingCalls = append(k.racingCalls, &root{
		fn: fn, name: k.contract.Func, span: k.contract.Span, contract: k.contract, races: &races{cells, span},
		reason: finding.Note{Span: k.here(k.fr), Text: k.name + " is given memory that another goroutine writes"},
	})
	return true
}

// needRacingRoots notes the entries that the execution which counts wants checked again.
func (x *run) needRacingRoots() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.racing = append(x.racing, x.racingCalls...)
}

// racingRoots returns one root for each such entry, with the cells of all its calls so far, if they have grown.
func (p *program) racingRoots() []*root {
	slices.SortFunc(p.racing, func(a, b *root) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.reason.Span.String(), b.reason.Span.String()), cmp.Compare(a.races.span.String(), b.races.span.String()))
	})
	var roots []*root
	for _, r := range p.racing {
		known := p.racedCells[r.fn]
		for _, cell := range r.races.cells {
			if _, outlasts := p.outlasting.Load(r.fn); !slices.Contains(p.racedCells[r.fn], cell) && (cell != afterReturn || outlasts) {
				p.racedCells[r.fn] = append(p.racedCells[r.fn], cell)
			}
		}
		if len(p.racedCells[r.fn]) > len(known) && (len(roots) == 0 || roots[len(roots)-1].fn != r.fn) {
			roots = append(roots, r)
		}
	}
	for _, r := range roots {
		r.races.cells = slices.Clone(p.racedCells[r.fn])
	}
	p.racing = nil
	return roots
}

func (x *run) lendArguments(st *state) {
	if r := x.root.races; r != nil {
		area := memory.Area{Region: memory.Args, Cells: x.m.Only(r.cells)}
		st.heap.Lend(area, &memory.Holder{Name: "beside", Data: racer{write: write{Area: area, span: r.span}}})
	}
}
