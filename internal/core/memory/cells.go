package memory

import (
	"encoding/binary"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// A Class groups the scalar types whose locations may be the same location.
type Class string

// The classes that have rules of their own.
const (
	CodeClass  Class = "code" // interfaces and functions
	ParamClass Class = "type parameter"
	mapPrefix        = "contents of "
)

// A Cell is a kind of location: a class of scalar, and where it stands.
type Cell struct {
	Class Class
	Place string // a field's tag, or one of the places below
}

const (
	anyPlace      = ""
	elemPlace     = "[]"
	variablePlace = "."
)

// ClassOf returns the class of a type that is no struct or array.
func (m *Model) ClassOf(t types.Type) Class {
	switch under := Under(t).(type) {
	case *types.Basic:
		return Class(types.Typ[under.Kind()].Name())
	case *types.Pointer:
		return "pointer"
	case *types.Slice:
		if mayBeEmpty(under.Elem()) {
			return "slice of nothing"
		}
		return "slice"
	case *types.Map:
		return "map"
	case *types.Chan:
		return "chan"
	case *types.TypeParam:
		return ParamClass
	}
	return CodeClass
}

func (m *Model) placeOf(path *term.Term) string {
	if path.Op != term.OpMake {
		return anyPlace
	}
	switch path.Index {
	case rootStep:
		return variablePlace
	case elemStep:
		return elemPlace
	}
	if id, ok := path.Args[1].IntValue(); ok {
		return m.fieldTags[id.Int64()]
	}
	return anyPlace
}

func (c Cell) overlaps(other Cell) bool {
	return c.Class == other.Class && (c.Place == other.Place || c.Place == anyPlace || other.Place == anyPlace)
}

// A Filter is a set of cells. Equal keys mean equal sets.
type Filter struct {
	key     string
	matches func(Cell) bool
	listed  map[Cell]bool   // its cells, if it was made from a list
	single  bool            // it is one cell
	holder  *Holder         // of an exposure that may end
	parts   []Filter        // the filters that it is the union of, if it is
	spares  func(Cell) bool // of an exposure: the cells that other code reaches, but does not write
	weak    bool            // of an edge: see Confine
}

// Everything matches every cell.
var Everything = Filter{key: "*", matches: func(Cell) bool { return true }}

// Unplaced matches what is read through a plain pointer, such as a *int, and so may be anywhere.
var Unplaced = Filter{key: "unplaced", matches: func(c Cell) bool { return c.Place == anyPlace && !isMap(c) }}

func only(cell Cell) Filter {
	return Filter{key: string(cell.Class) + "@" + cell.Place, matches: cell.overlaps, single: true}
}

func (r *Regions) numberOf(cell Cell) int {
	number, ok := r.cells[cell]
	if !ok {
		number = len(r.cells)
		r.cells[cell], r.numbered = number, append(r.numbered, cell)
	}
	return number
}

// oneOf returns the filter of the cells with some numbers.
func (r *Regions) oneOf(numbers bitset) Filter {
	key := make([]byte, 0, 64)
	for _, word := range numbers {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	if filter, ok := r.filters[string(key)]; ok {
		return filter
	}
	cells, classes := map[Cell]bool{}, map[Class]bool{}
	for _, number := range numbers.set() {
		cell := r.numbered[number]
		if cell.Class == ParamClass {
			return Everything
		}
		cells[cell], classes[cell.Class] = true, true
	}
	r.filters[string(key)] = Filter{key: "#" + strconv.Itoa(len(r.filters)), listed: cells, matches: func(cell Cell) bool {
		return classes[cell.Class] && (cell.Place == anyPlace || cells[cell] || cells[Cell{cell.Class, anyPlace}])
	}}
	return r.filters[string(key)]
}

// Only returns the filter of some cells.
func (m *Model) Only(cells []Cell) Filter {
	var numbers bitset
	for _, cell := range cells {
		numbers = numbers.with(m.Regions.numberOf(cell))
	}
	return m.Regions.oneOf(numbers)
}

// Listed returns a filter's cells in any order, or none if it was not made from a list.
func (f Filter) Listed() []Cell { return slices.Collect(maps.Keys(f.listed)) }

// And returns the cells that both filters match.
func (f Filter) And(other Filter) Filter {
	if other.key == Everything.key {
		return f
	}
	return Filter{key: "(" + f.key + ")&(" + other.key + ")", matches: func(c Cell) bool { return f.matches(c) && other.matches(c) }}
}

// AnyOf returns the cells that one of the filters matches.
func AnyOf(filters ...Filter) Filter {
	var parts []Filter
	for _, f := range filters {
		if f.key == Everything.key {
			return f
		}
		parts = addFilter(parts, f)
	}
	if len(parts) == 1 {
		return parts[0]
	}
	var key strings.Builder
	for _, f := range parts {
		key.WriteString(f.key + "|")
	}
	return Filter{key: "(" + key.String() + ")", matches: func(c Cell) bool {
		return slices.ContainsFunc(parts, func(f Filter) bool { return f.matches(c) })
	}}
}

// Key returns a string that only equal filters share.
func (f Filter) Key() string { return f.key }

// FieldsWhere returns the fields with plain values that a predicate accepts. The key stands for the predicate.
func FieldsWhere(key string, accept func(Cell) bool) Filter {
	known := map[Cell]bool{}
	return Filter{key: "fields:" + key, matches: func(c Cell) bool {
		accepted, ok := known[c]
		if !ok {
			accepted = c.IsField() && c.Class != MutexClass && c.Class != GroupClass && c.Class != ParamClass && accept(c)
			known[c] = accepted
		}
		return accepted
	}}
}

// IsField reports whether a cell is known to be a field, whose tag is then its Place.
func (c Cell) IsField() bool {
	return c.Place != anyPlace && c.Place != elemPlace && c.Place != variablePlace
}

// Has reports whether the filter has a cell.
func (f Filter) Has(cell Cell) bool { return f.matches(cell) }

// MeetFields makes the model meet the fields that values of a type lead to, in the packages that count.
func (m *Model) MeetFields(t types.Type, counts func(*types.Package) bool) {
	seen := map[types.Type]bool{}
	for work := []types.Type{t}; len(work) > 0; work = work[1:] {
		named, isNamed := types.Unalias(work[0]).(*types.Named)
		if seen[work[0]] || isNamed && named.Obj().Pkg() != nil && !counts(named.Obj().Pkg()) {
			continue
		}
		seen[work[0]] = true
		switch under := Under(work[0]).(type) {
		case interface{ Elem() types.Type }:
			work = append(work, under.Elem())
		case *types.Struct:
			for _, leaf := range m.Leaves(under) {
				m.Regions.numberOf(m.cellOf(leaf, anyPlace))
				work = append(work, leaf.Type)
			}
		}
	}
}

// Meets reports whether two filters share one of the cells that the model has met so far.
func (m *Model) Meets(f, other Filter) bool {
	key := [2]string{f.key, other.key}
	apart := m.apart[key]
	for apart < len(m.Regions.numbered) && !(f.matches(m.Regions.numbered[apart]) && other.matches(m.Regions.numbered[apart])) {
		apart++
	}
	m.apart[key] = apart
	return apart < len(m.Regions.numbered)
}

// Met returns a function for those of a filter's cells that the model has met so far. It tests each cell once.
func (m *Model) Met(f Filter) func() []Cell {
	var cells []Cell
	tested := 0
	return func() []Cell {
		for ; tested < len(m.Regions.numbered); tested++ {
			if c := m.Regions.numbered[tested]; f.matches(c) {
				cells = append(cells, c)
			}
		}
		return cells
	}
}

func (f Filter) except(other Filter) Filter {
	return Filter{key: "(" + f.key + ")-(" + other.key + ")", matches: func(c Cell) bool { return f.matches(c) && !other.matches(c) }}
}

// Without returns the cells of f less those that surely are among the given ones.
func (f Filter) Without(cells []Cell) Filter {
	if len(cells) == 0 {
		return f
	}
	key := f.key
	for _, cell := range cells {
		key += "-" + only(cell).key
	}
	return Filter{key: key, listed: f.listed, matches: func(c Cell) bool { return f.matches(c) && (c.Place == anyPlace || !slices.Contains(cells, c)) }}
}

// Written returns the cells that a summary says may be written.
func Written(cells effects.Cells) Filter {
	if cells.All {
		return Everything
	}
	key := "w:" + strings.Join(cells.Fields, ",")
	if cells.Elements {
		key += "[]"
	}
	if cells.Maps {
		key += "{}"
	}
	fields := map[string]bool{}
	for _, name := range cells.Fields {
		fields[name] = true
	}
	return Filter{key: key, matches: func(c Cell) bool {
		switch {
		case c == unseen:
			return cells.Maps || cells.Elements || len(cells.Fields) > 0
		case strings.HasPrefix(string(c.Class), mapPrefix):
			return cells.Maps
		case (c.Class == MutexClass || c.Class == GroupClass) && fields[syncField]:
			return true
		case c.Place == anyPlace:
			return cells.Elements || len(cells.Fields) > 0
		case c.Place == elemPlace:
			return cells.Elements
		}
		name, _, _ := strings.Cut(c.Place, " ")
		return fields[name]
	}}
}

// A Leaf is a scalar part of a type.
type Leaf struct {
	Type  types.Type
	steps []step
}

// A step is a field, or, with no tag, any element of an array.
type step struct {
	tag   string
	field int
}

// Leaves returns the scalar parts of t, with one for all the elements of an array.
func (m *Model) Leaves(t types.Type) []Leaf {
	if leaves, ok := m.leaves[t]; ok {
		return leaves
	}
	var leaves []Leaf
	under := func(first step, inner types.Type) {
		for _, leaf := range m.Leaves(inner) {
			leaf.steps = append([]step{first}, leaf.steps...)
			leaves = append(leaves, leaf)
		}
	}
	switch shape := Under(t).(type) {
	case *types.Array:
		under(step{}, shape.Elem())
	case *types.Tuple:
		for i, field := range Fields(shape) {
			under(step{variablePlace, i}, field.Type())
		}
	case *types.Struct:
		for i, field := range Fields(shape) {
			under(step{m.tagsOf(t)[i], i}, field.Type())
		}
	default:
		leaves = []Leaf{{Type: t}}
	}
	m.leaves[t] = leaves
	return leaves
}

// cellOf returns the leaf's cell in a value that stands at the given place.
func (m *Model) cellOf(leaf Leaf, place string) Cell {
	if n := len(leaf.steps); n > 0 {
		place = leaf.steps[n-1].tag
		if place == "" {
			place = elemPlace
		}
	}
	return Cell{m.ClassOf(leaf.Type), place}
}

// ElementsOf returns the cell of the elements of slices and arrays of a scalar type.
func (m *Model) ElementsOf(t types.Type) Cell { return Cell{m.ClassOf(t), elemPlace} }

// Cells returns the kinds of location in the variable of type t that pointer points to.
func (m *Model) Cells(pointer *term.Term, t types.Type) []Cell {
	var cells []Cell
	for _, leaf := range m.Leaves(t) {
		cells = append(cells, m.cellOf(leaf, m.placeOf(m.pathOf(pointer))))
	}
	return cells
}
