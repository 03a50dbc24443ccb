package memory

import (
	"go/types"
	"math/big"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A symbol is what the model knows of a term.Func.
type symbol struct {
	born   int
	points Set
	wraps  bool // the arguments are part of the value
}

// Tick advances the clock by which symbols are dated, and returns the time before.
func (m *Model) Tick() int {
	m.clock++
	return m.clock - 1
}

// Now returns the time by which new symbols are dated.
func (m *Model) Now() int { return m.clock }

// Timeless marks f as meaning the same throughout a run.
func (m *Model) Timeless(f *term.Func) *term.Func {
	f.Data = &symbol{}
	return f
}

// Describes reports whether f only says where a reference points, which whoever makes the reference decides.
func (m *Model) Describes(f *term.Func) bool { return f == m.regionOf }

// Predates reports whether every symbol of t stands for something that was settled by the given time.
func Predates(t *term.Term, time int) bool {
	old := true
	term.Walk(t, func(sub *term.Term) bool {
		if sub.Op == term.OpApp {
			info, ok := sub.Func.Data.(*symbol)
			old = old && ok && info.born <= time
		}
		return old
	})
	return old
}

// NamesYoung reports whether t names an object that was allocated after the given time.
// In a loop, that name means another object in each iteration.
func (m *Model) NamesYoung(t *term.Term, time int) bool {
	young := false
	term.Walk(t, func(sub *term.Term) bool {
		young = young || sub.Op == term.OpLit && sub.Sort == m.ref && m.allocated[Region(sub.Index)] > time
		return !young
	})
	return young
}

// Symbol returns a new unknown of any sort.
func (m *Model) Symbol(name string, sort *term.Sort) *term.Term {
	f := m.B.NewFunc(name, sortsOf(m.Binders), sort)
	f.Data = &symbol{born: m.clock, points: Anywhere}
	return m.B.App(f, m.Binders...)
}

// Choice returns a new unknown Boolean.
func (m *Model) Choice(name string) *term.Term { return m.Symbol(name, m.B.BoolSort) }

// Unknown returns a new unknown value of t that points only into within.
func (m *Model) Unknown(name string, t types.Type, within Set) *term.Term {
	return m.NewShape(name, t, func(Class) Set { return within }).At(m.Binders...)
}

func sortsOf(terms []*term.Term) []*term.Sort {
	sorts := make([]*term.Sort, len(terms))
	for i, t := range terms {
		sorts[i] = t.Sort
	}
	return sorts
}

// A Shape is an unknown function into the values of a Go type. It has one symbol for each scalar part.
type Shape struct {
	m      *Model
	name   string
	typ    types.Type
	within func(Class) Set
	born   int
	parts  map[string]*term.Func
}

// NewShape returns a shape whose parts of each class point only into the given regions.
func (m *Model) NewShape(name string, t types.Type, within func(Class) Set) *Shape {
	return &Shape{m: m, name: name, typ: t, within: within, born: m.clock, parts: map[string]*term.Func{}}
}

// At returns the shape's value for the arguments, which have the same sorts at every call.
func (s *Shape) At(args ...*term.Term) *term.Term { return s.value("", s.typ, args) }

func (s *Shape) part(key string, sort *term.Sort, args []*term.Term, lo, hi *big.Int, points Set) *term.Term {
	f, ok := s.parts[key]
	if !ok {
		f = s.m.B.NewFunc(s.name+key, sortsOf(args), sort)
		f.Lo, f.Hi, f.Data = lo, hi, &symbol{born: s.born, points: points}
		s.parts[key] = f
	}
	return s.m.B.App(f, args...)
}

func (s *Shape) value(key string, t types.Type, args []*term.Term) *term.Term {
	m, b := s.m, s.m.B
	switch under := Under(t).(type) {
	case *types.Array:
		i := b.Var("i", b.IntSort)
		return b.SeqOf(m.Sort(t), b.Int(under.Len()), i, s.value(key+"[]", under.Elem(), append(slices.Clip(args), i)))
	case *types.Struct, *types.Tuple:
		var fields []*term.Term
		for i, field := range Fields(under) {
			fields = append(fields, s.value(key+"."+strconv.Itoa(i), field.Type(), args))
		}
		return b.Make(m.Sort(t), 0, fields...)
	}
	switch sort := m.Sort(t); sort {
	case b.IntSort:
		lo, hi := m.Range(t)
		return s.part(key, sort, args, lo, hi, nil)
	case m.ref:
		return s.object(key, t, args)
	case m.pointer:
		object, path := s.object(key, t, args), s.part(key+".path", m.path, args, nil, nil, nil)
		if object == m.Ref(Nil) {
			return m.Address(Nil)
		}
		m.Note(b.Implies(m.IsNil(object), b.Is(path, rootStep))) // so that all nil pointers are one value
		return b.Make(sort, 0, object, path)
	case m.slice:
		return s.slice(key, t, args)
	case m.Any:
		return s.boxed(key, t, args)
	default:
		return s.part(key, sort, args, nil, nil, nil)
	}
}

func (s *Shape) object(key string, t types.Type, args []*term.Term) *term.Term {
	m, b := s.m, s.m.B
	within := s.within(m.ClassOf(t))
	objects := m.objectsOf(within)
	switch {
	case len(objects) == 0:
		return m.Ref(Nil)
	case len(objects) == 1 && m.Regions.info[objects[0]].single && !within.Has(Nil):
		return m.Ref(objects[0])
	case within.Has(Nil):
		objects = objects.With(Nil)
	}
	object := s.part(key, m.ref, args, nil, nil, objects)
	var choices []*term.Term
	for _, r := range objects {
		if r != Nil && !m.Regions.info[r].single {
			choices = []*term.Term{b.Or(b.Bool(within.Has(Nil)), b.Not(b.Eq(object, m.Ref(Nil))))}
			break
		}
		choices = append(choices, b.Eq(object, m.Ref(r)))
	}
	m.Note(b.Or(choices...))
	return object
}

// objectsOf returns the memory among the regions.
func (m *Model) objectsOf(regions Set) Set {
	objects := regions.Where(func(r Region) bool { return r != Boxed && m.Regions.isMemory(r) })
	if regions.Has(Boxed) {
		return objects.With(Args)
	}
	return objects
}

func (s *Shape) slice(key string, t types.Type, args []*term.Term) *term.Term {
	m, b := s.m, s.m.B
	object := s.object(key, t, args)
	if object == m.Ref(Nil) {
		return m.Zero(t)
	}
	count := func(name string) *term.Term {
		return s.part(key+name, b.IntSort, args, new(big.Int), m.MaxLen(Elem(t)), nil)
	}
	slice := Slice{
		Base: b.Make(m.pointer, 0, object, s.part(key+".path", m.path, args, nil, nil, nil)),
		// An argument that points to an array may point into the middle of this one, which then starts before it.
		Offset: s.part(key+".offset", b.IntSort, args, nil, nil, nil),
		Len:    count(".len"), Cap: count(".cap"),
	}
	m.Note(b.LessEq(slice.Len, slice.Cap))
	m.Note(b.Implies(b.Eq(object, m.Ref(Nil)), b.Eq(slice.Cap, b.Int(0))))
	return m.MakeSlice(slice)
}

func (s *Shape) boxed(key string, t types.Type, args []*term.Term) *term.Term {
	m, b := s.m, s.m.B
	within := s.within(m.ClassOf(t))
	tag := s.part(key+".type", b.IntSort, args, nil, nil, nil)
	payload := s.part(key, m.payload, args, nil, nil, within)
	m.Note(b.Implies(b.Eq(tag, b.Int(0)), b.Eq(payload, b.Lit(m.payload, 0))))
	if !within.Has(Nil) && !IsParam(t) {
		m.Note(b.Not(b.Eq(tag, b.Int(0))))
	}
	return b.Make(m.Any, 0, tag, payload)
}

// Points returns the regions that a value may point to or hold directly.
func (m *Model) Points(t *term.Term) Set {
	if !m.holdsRefs(t.Sort) {
		return nil
	}
	if set, ok := m.points[t]; ok {
		return set
	}
	var set Set
	descend := true
	switch t.Op {
	case term.OpLit:
		set = Set{Region(t.Index)}
	case term.OpVar:
		set = Anywhere
	case term.OpApp:
		set, descend = Anywhere, false
		if info, ok := t.Func.Data.(*symbol); ok {
			set, descend = info.points, info.wraps
		}
	}
	if descend {
		for _, arg := range t.Args {
			if arg.Op != term.OpVar {
				set = set.Union(m.Points(arg))
			}
		}
	}
	m.points[t] = set
	return set
}

func (m *Model) holdsRefs(sort *term.Sort) bool {
	if sort == m.ref || sort == m.payload {
		return true
	}
	holds, ok := m.refSorts[sort]
	if ok {
		return holds
	}
	m.refSorts[sort] = false // for recursive sorts
	holds = sort.Key != nil && m.holdsRefs(sort.Key) || sort.Elem != nil && m.holdsRefs(sort.Elem)
	for _, variant := range sort.Variants {
		for _, field := range variant.Fields {
			holds = holds || m.holdsRefs(field.Sort)
		}
	}
	m.refSorts[sort] = holds
	return holds
}

// Births returns the times at which the symbols of the terms were made, in order. Boxing is no symbol here.
func Births(terms ...*term.Term) []int {
	var times []int
	for _, t := range terms {
		term.Walk(t, func(sub *term.Term) bool {
			if born, isSymbol := Birth(sub); isSymbol {
				times = append(times, born)
			}
			return true
		})
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// Birth returns the time at which the symbol at the top of a term was made, if there is one.
func Birth(t *term.Term) (born int, isSymbol bool) {
	if t.Op != term.OpApp || wrapperOf(t) != nil {
		return 0, false
	}
	if info, ok := t.Func.Data.(*symbol); ok {
		born = info.born
	}
	return born, true
}

// Count returns a new unknown that is a possible length for a slice of elem.
func (m *Model) Count(name string, elem types.Type) *term.Term {
	return m.NewShape(name, elem, nil).part("", m.B.IntSort, m.Binders, new(big.Int), m.MaxLen(elem), nil)
}
