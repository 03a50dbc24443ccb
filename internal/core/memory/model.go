package memory

import (
	"fmt"
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A Model makes the terms for Go's values, for one execution of one function.
type Model struct {
	B       *term.Builder
	Regions *Regions

	// Facts hold of the symbols made so far, on every path.
	Facts []*term.Term
	// Leaks are the values that were stored where other code can see them. The caller empties it.
	Leaks []Operand
	// Binders are the variables of the enclosing quantifiers. An unknown value is a function of them.
	Binders []*term.Term

	// Spend is told of work that no instruction accounts for, and may panic to end it.
	Spend func(steps int)

	// Watch, if set, is told of each write and exposure before it is made, with what it may store.
	Watch func(h *Heap, area Area, points Set, exposes bool)

	// WatchReads, if set, is told of each read.
	WatchReads func(Region, Cell)

	// IsDeadEnd, if set, reports whether a field leads only to memory that no program can read, so that it is not followed.
	IsDeadEnd func(*types.Var) bool

	// Borrowed, unless it is Nil, holds what libraries have returned and go on using. Like the arguments, it may be Shared memory.
	Borrowed Region

	// Any is the sort of interfaces and functions: a tag for the code, and its payload.
	Any *term.Sort

	sizes                     types.Sizes
	ref, path, pointer, slice *term.Sort
	payload, float            *term.Sort
	regionOf, plainTag        *term.Func
	clones                    int
	clock                     int
	sorts                     map[types.Type]*term.Sort
	refSorts                  map[*term.Sort]bool
	points                    map[*term.Term]Set
	named                     map[string]*term.Term
	wrappers                  map[wrapperKey]*term.Func
	implementers              map[Region]*term.Func // by the interface
	methodTests, contents     map[Region]*term.Func // by the type
	ordinals                  map[types.Type]*term.Func
	apart                     map[[2]string]int // for two filters, how many of the first cells are not in both
	payloads                  map[payloadKey]*Shape
	unwrapped                 map[unwrapKey]*term.Term
	known                     map[*term.Term]bool
	reads                     map[readKey]*term.Term
	lockstepReads             map[lockstepKey]*term.Term
	numberedEntries           uint64
	fieldIDs                  map[string]int
	fieldTags                 []string
	structTags                map[*types.Struct][]string
	membership                map[unwrapKey]*term.Term
	allocated                 map[Region]int // when, on the clock
	explored                  map[explorationKey]Extent
	spareCells                []marked // the room of the last exploration, for the next
	leaves                    map[types.Type][]Leaf
	mapCells                  map[*types.Map]Cell
	typeNumbers               map[types.Type]int // for the keys of explored
}

// The variants of a path.
const (
	rootStep = iota
	fieldStep
	elemStep
)

// NewModel returns a model whose regions may come from an earlier execution.
func NewModel(b *term.Builder, regions *Regions, sizes types.Sizes) *Model {
	m := &Model{
		B: b, Regions: regions, Spend: func(int) {}, sizes: sizes,
		sorts: map[types.Type]*term.Sort{}, refSorts: map[*term.Sort]bool{}, points: map[*term.Term]Set{},
		named: map[string]*term.Term{}, wrappers: map[wrapperKey]*term.Func{}, payloads: map[payloadKey]*Shape{},
		unwrapped: map[unwrapKey]*term.Term{}, known: map[*term.Term]bool{}, reads: map[readKey]*term.Term{},
		lockstepReads: map[lockstepKey]*term.Term{},
		fieldIDs:      map[string]int{}, structTags: map[*types.Struct][]string{}, membership: map[unwrapKey]*term.Term{}, allocated: map[Region]int{},
		explored: map[explorationKey]Extent{}, leaves: map[types.Type][]Leaf{}, mapCells: map[*types.Map]Cell{}, typeNumbers: map[types.Type]int{},
		apart: map[[2]string]int{}, implementers: map[Region]*term.Func{}, methodTests: map[Region]*term.Func{}, contents: map[Region]*term.Func{}, ordinals: map[types.Type]*term.Func{},
	}
	m.ref, m.payload, m.float = b.OpaqueSort("ref"), b.OpaqueSort("payload"), b.OpaqueSort("float")
	m.path = b.DataSort("path", func(self *term.Sort) []term.Variant {
		return []term.Variant{
			rootStep:  {Name: "root"},
			fieldStep: {Name: "field", Fields: []term.Field{{Name: "of", Sort: self}, {Name: "id", Sort: b.IntSort}}},
			elemStep:  {Name: "elem", Fields: []term.Field{{Name: "of", Sort: self}, {Name: "index", Sort: b.IntSort}}},
		}
	})
	m.pointer = m.record("pointer", m.ref, m.path)
	m.slice = m.record("slice", m.ref, m.path, b.IntSort, b.IntSort, b.IntSort)
	m.Any = m.record("any", b.IntSort, m.payload)
	m.regionOf = m.Timeless(b.NewFunc("region", []*term.Sort{m.ref}, b.IntSort))
	m.plainTag = m.Timeless(b.NewFunc("plain", []*term.Sort{b.IntSort}, b.BoolSort))
	return m
}

func (m *Model) record(name string, sorts ...*term.Sort) *term.Sort {
	return m.B.DataSort(name, func(*term.Sort) []term.Variant {
		fields := make([]term.Field, len(sorts))
		for i, sort := range sorts {
			fields[i] = term.Field{Name: "f", Sort: sort}
		}
		return []term.Variant{{Name: "make", Fields: fields}}
	})
}

// Sort returns the sort of t's values. Types that convert freely share one.
func (m *Model) Sort(t types.Type) *term.Sort {
	sort, ok := m.sorts[t]
	if !ok {
		sort = m.newSort(t)
		m.sorts[t] = sort
	}
	return sort
}

func (m *Model) newSort(t types.Type) *term.Sort {
	switch under := Under(t).(type) {
	case *types.Basic:
		switch {
		case Is(t, types.IsBoolean):
			return m.B.BoolSort
		case Is(t, types.IsInteger):
			return m.B.IntSort
		case Is(t, types.IsString):
			return m.B.StringSort
		case IsUnsafe(t):
			return m.pointer
		}
		return m.float
	case *types.Pointer:
		return m.pointer
	case *types.Slice:
		return m.slice
	case *types.Map, *types.Chan:
		return m.ref
	case *types.Array:
		return m.B.SeqSort(m.Sort(under.Elem()))
	case *types.Struct, *types.Tuple:
		var sorts []*term.Sort
		var names []string
		for _, field := range Fields(under) {
			sort := m.Sort(field.Type())
			sorts, names = append(sorts, sort), append(names, sort.Name)
		}
		return m.record("go{"+strings.Join(names, ",")+"}", sorts...)
	}
	return m.Any
}

// Zero returns the zero value of t.
func (m *Model) Zero(t types.Type) *term.Term {
	b := m.B
	switch under := Under(t).(type) {
	case *types.Array:
		return b.SeqOf(m.Sort(t), b.Int(under.Len()), b.Var("i", b.IntSort), m.Zero(under.Elem()))
	case *types.Struct, *types.Tuple:
		var fields []*term.Term
		for _, field := range Fields(under) {
			fields = append(fields, m.Zero(field.Type()))
		}
		return b.Make(m.Sort(t), 0, fields...)
	case *types.TypeParam:
		return m.Constant(fmt.Sprint("zero ", under, under.Obj().Pos()), t, SetOf(Nil, UnknownCode))
	}
	switch m.Sort(t) {
	case b.BoolSort:
		return b.False
	case b.IntSort:
		return b.Int(0)
	case b.StringSort:
		return b.String("")
	case m.pointer:
		return m.Address(Nil)
	case m.slice:
		return m.MakeSlice(Slice{Base: m.Address(Nil), Offset: b.Int(0), Len: b.Int(0), Cap: b.Int(0)})
	case m.ref:
		return m.Ref(Nil)
	case m.float:
		return m.Constant("0", t, nil)
	}
	return b.Make(m.Any, 0, b.Int(0), b.Lit(m.payload, 0))
}

// Constant returns an unknown value of t that is the same for the same name.
func (m *Model) Constant(name string, t types.Type, within Set) *term.Term {
	value, ok := m.named[name]
	if !ok {
		shape := m.NewShape(name, t, func(Class) Set { return within })
		shape.born = 0
		value = shape.At()
		m.named[name] = value
	}
	return value
}

// TimelessShape returns an unknown function into t that means the same throughout a run.
func (m *Model) TimelessShape(name string, t types.Type) *Shape {
	shape := m.NewShape(name, t, func(Class) Set { return Anywhere })
	shape.born = 0
	return shape
}

// Note records a fact that holds on every path. One that mentions a bound variable is dropped.
func (m *Model) Note(fact *term.Term) {
	if fact != m.B.True && fact.Closed() && !m.known[fact] {
		m.known[fact] = true
		m.Facts = append(m.Facts, fact)
	}
}

// noted returns a condition, or its value if that has been recorded.
func (m *Model) noted(cond *term.Term) *term.Term {
	if m.known[cond] || m.known[m.B.Not(cond)] {
		return m.B.Bool(m.known[cond])
	}
	return cond
}
