package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// The inner fields of all mutexes are alike, and summaries leave them out. So each mutex and WaitGroup has one more
// cell, which holds no value and stands where the variable does. To write it is to disturb the variable.

// The classes of those cells.
const (
	MutexClass Class = "mutex"
	GroupClass Class = "wait group"
)

// syncField is an inner field of both. A summary lists it only for code that assigns to one as a whole.
const syncField = "sema"

func syncClass(t types.Type) Class {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return ""
	}
	switch path, name := named.Obj().Pkg().Path(), named.Obj().Name(); {
	case path == "sync" && (name == "Mutex" || name == "RWMutex"):
		return MutexClass
	case path == "sync" && name == "WaitGroup":
		return GroupClass
	}
	return ""
}

// CellAt returns the cell of a class that stands where a pointer points.
func (m *Model) CellAt(class Class, pointer *term.Term) Cell {
	return Cell{class, m.placeOf(m.pathOf(pointer))}
}

// EachSync visits the mutexes and WaitGroups in a variable. An array's first element stands for all.
func (m *Model) EachSync(pointer *term.Term, t types.Type, visit func(Class, *term.Term)) {
	if class := syncClass(t); class != "" {
		visit(class, pointer)
		return
	}
	switch under := Under(t).(type) {
	case *types.Array:
		m.EachSync(m.ElemAddress(pointer, m.B.Int(0)), under.Elem(), visit)
	case *types.Struct:
		for i := range under.NumFields() {
			switch inner := under.Field(i).Type(); Under(inner).(type) {
			case *types.Array, *types.Struct:
				m.EachSync(m.FieldAddress(pointer, t, i), inner, visit)
			}
		}
	}
}

// OfClass returns the filter of a class's cells.
func OfClass(class Class) Filter { return only(Cell{class, anyPlace}) }

// isAtomic reports whether a field is one that the executor reads for the methods of an atomic or of a Once.
func isAtomic(field *types.Var) bool {
	return field.Pkg() != nil && (field.Pkg().Path() == "sync/atomic" && !IsUnsafe(field.Type()) && !IsInterface(field.Type()) && field.Name() == "v" ||
		field.Pkg().Path() == "sync" && field.Name() == "done")
}

// Lent returns the cells of some areas that are on loan, and one of their holders.
func (h *Heap) Lent(areas []Area, counts func(*Holder) bool) (cells []Cell, holder *Holder) {
	for _, area := range areas {
		if h.get(area.Region) == nil {
			continue
		}
		for _, f := range h.get(area.Region).exposed {
			for cell := range area.Cells.listed {
				if f.holder != nil && counts(f.holder) && f.matches(cell) && !slices.Contains(cells, cell) {
					cells = append(cells, cell)
					if holder == nil {
						holder = f.holder
					}
				}
			}
		}
	}
	return cells, holder
}
