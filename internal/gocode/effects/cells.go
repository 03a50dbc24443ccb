package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// maxFields is the longest list of fields; a longer one becomes All.
const maxFields = 96

var (
	allCells     = Cells{All: true}
	elementCells = Cells{Elements: true}
)

func (c Cells) empty() bool { return Cells{}.covers(c) }

func (c Cells) covers(d Cells) bool {
	if c.All || d.All || d.Elements && !c.Elements || d.Maps && !c.Maps || d.Channels && !c.Channels {
		return c.All
	}
	rest := c.Fields
	for _, name := range d.Fields {
		at, found := slices.BinarySearch(rest, name)
		if !found {
			return false
		}
		rest = rest[at+1:]
	}
	return true
}

func (c Cells) or(d Cells) Cells {
	if c.covers(d) {
		return c
	}
	fields := union(c.Fields, d.Fields)
	if d.All || len(fields) > maxFields {
		return allCells
	}
	return Cells{Fields: fields, Elements: c.Elements || d.Elements, Maps: c.Maps || d.Maps, Channels: c.Channels || d.Channels}
}

// union merges two sorted sets, and changes neither.
func union[T int | string](a, b []T) []T {
	if len(b) == 0 {
		return a
	}
	merged := slices.Concat(a, b)
	slices.Sort(merged)
	return slices.Compact(merged)
}

// cellsAt is what a write to the whole target of a reference changes.
func cellsAt(ref ssa.Value) Cells {
	switch ref := ref.(type) {
	case *ssa.FieldAddr:
		pointer, ok := coreType(ref.X.Type()).(*types.Pointer)
		if !ok || isCast(ref.X) {
			return allCells
		}
		if record, ok := coreType(pointer.Elem()).(*types.Struct); ok {
			return cellsOfField(record.Field(ref.Field))
		}
		return allCells
	case *ssa.IndexAddr:
		if isCast(ref.X) {
			return allCells
		}
		return cellsOfValue(ref.Type().(*types.Pointer).Elem(), elementCells)
	}
	if isCast(ref) {
		return allCells
	}
	return cellsBehind(ref.Type())
}

// isCast recognises a pointer whose type says nothing of its target.
func isCast(v ssa.Value) bool {
	convert, ok := v.(*ssa.Convert)
	return ok && isUnsafePointer(convert.X.Type())
}

func cellsBehind(ref types.Type) Cells {
	switch t := coreType(ref).(type) {
	case *types.Pointer:
		return cellsOfValue(t.Elem(), allCells)
	case *types.Slice:
		return cellsOfValue(t.Elem(), elementCells)
	case *types.Map:
		return Cells{Maps: true}
	case *types.Chan:
		return Cells{Channels: true}
	}
	return allCells
}

func cellsOfField(field *types.Var) Cells {
	return cellsOfValue(field.Type(), Cells{Fields: []string{field.Name()}})
}

// cellsOfValue lists the cells that make up a value, given the kind of its location if it is a single one.
func cellsOfValue(t types.Type, single Cells) (cells Cells) {
	if isTypeParam(t) {
		return allCells
	}
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			cells = cells.or(cellsOfField(field))
		}
		return cells
	case *types.Array:
		cells = cellsOfValue(t.Elem(), elementCells)
		if single.All {
			return cells
		}
	}
	return cells.or(single)
}
