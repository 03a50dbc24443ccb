package memory

import (
	"encoding/binary"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// An Area is some cells of a region.
type Area struct {
	Region Region
	Cells  Filter
	from   *Operand // the one value that it was reached from, if that is known
}

// A Target is code that can be called, with the receiver or the captured variables that it gets.
type Target struct {
	Code    Region
	Payload Operand
	IsFunc  bool // it stands where a function can, and not only where an interface can
	IsIface bool
	Through *types.Interface // if set, its payload was not visited, and only this interface's methods reach it
	Nested  bool             // no interface holds it, so only reflection can call it
	Holder  types.Type       // the type of the interface or function value that holds it, if that is known
}

// An Extent is all the memory and code that operands reach.
type Extent struct {
	Areas    []Area
	Targets  []Target
	Channels Set
}

// A View says how far code can see into a value.
type View struct {
	Closures bool           // into the variables that closures capture
	Shallow  bool           // no further than what the operand refers to directly
	Direct   bool           // only the code that the operand itself is
	Nested   bool           // the methods of values that no interface holds
	From     *types.Package // if set, only the fields that this package can name, and no interface's payload
	Opened   *Packages      // widens From to the fields of these
	Sealed   *types.Package // if set, not into this package's types, once an interface holds them
	Hidden   []Cell         // not into these cells
	Typed    bool           // into the arguments and Shared memory only where a type shows the way
	Concrete bool           // not into the values of type parameters
	firm     bool           // not along weak edges
	Fresh    Region         // if set, each reference may also lead to a new object here, as a decoder makes them
	// Opaque reports whether a value of a type is reached only by the methods of the interface that holds it.
	Opaque func(types.Type, *types.Interface) bool
	// Behind returns the types that an interface of unknown dynamic type may hold.
	Behind func(*types.Interface) (candidates []types.Type, anything bool)
}

// Packages is a set of import paths. Equal pointers mean equal sets.
type Packages struct{ Has func(path string) bool }

type explorer struct {
	h          *Heap
	view       View
	cells      []marked // by region
	roots      []Operand
	channels   Set
	targets    []Target
	seen       map[exploreKey]bool
	visited    map[exploreKey]Set // for each kind of variable, the regions in which it has been
	visits     int
	unboxing   []Region // the code whose payloads are being visited
	throughAny bool     // it met an empty interface of unknown type
}

// marked is the cells of one region that have been reached.
type marked struct {
	all     bool
	numbers bitset
}

type exploreKey struct {
	points string
	typ    types.Type
	place  string
}

// Explore returns what the operands reach. It follows their types, so it covers only cells that Go lets code name.
func (h *Heap) Explore(view View, operands ...Operand) Extent {
	key := h.explorationKey(view, operands)
	if extent, ok := h.m.explored[key]; ok {
		return extent
	}
	e := &explorer{h: h, roots: operands, view: view, seen: map[exploreKey]bool{}, visited: map[exploreKey]Set{}}
	e.cells, h.m.spareCells = h.m.spareCells, nil
	for _, operand := range operands {
		e.value(operand)
	}
	extent := Extent{Targets: mergeTargets(e.targets), Channels: e.channels}
	var from *Operand
	if len(operands) == 1 && operands[0].Value != nil {
		from = new(operands[0])
	}
	for r, cells := range e.cells {
		switch r := Region(r); {
		case cells.all && r == Shared && e.throughAny:
			extent.Areas = append(extent.Areas, Area{r, anyCell, from})
		case cells.all:
			extent.Areas = append(extent.Areas, Area{r, Everything, from})
		case cells.numbers != nil:
			extent.Areas = append(extent.Areas, Area{r, h.m.Regions.oneOf(cells.numbers), from})
		}
	}
	h.m.explored[key], h.m.spareCells = extent, e.cells[:0]
	return extent
}

// mergeTargets joins the targets that differ only in where their payloads point.
func mergeTargets(targets []Target) []Target {
	type kind struct {
		code                    Region
		payload, holder         types.Type
		value                   *term.Term
		through                 *types.Interface
		isFunc, isIface, nested bool
	}
	var merged []Target
	index := map[kind]int{}
	for _, t := range targets {
		key := kind{t.Code, t.Payload.Type, t.Holder, t.Payload.Value, t.Through, t.IsFunc, t.IsIface, t.Nested}
		if i, ok := index[key]; ok {
			merged[i].Payload.Points = merged[i].Payload.Points.Union(t.Payload.Points)
		} else {
			index[key], merged = len(merged), append(merged, t)
		}
	}
	return merged
}

type explorationKey struct {
	flags        [10]bool
	from, sealed *types.Package
	opened       *Packages
	rest         string
}

// explorationKey is equal where exploring would find the same. Writes matter only if they add edges.
func (h *Heap) explorationKey(view View, operands []Operand) explorationKey {
	var points Set
	rest := make([]byte, 0, 256)
	note := func(numbers ...int) {
		for _, n := range numbers {
			rest = binary.AppendVarint(rest, int64(n))
		}
	}
	note(len(operands), len(view.Hidden), int(view.Fresh))
	for _, operand := range operands {
		points = points.Union(operand.Points)
		if h.m.typeNumbers[operand.Type] == 0 {
			h.m.typeNumbers[operand.Type] = len(h.m.typeNumbers) + 1
		}
		value, elements := -1, h.listed(operand)
		if operand.Value != nil {
			value = operand.Value.ID
		}
		note(h.m.typeNumbers[operand.Type], value, len(operand.Points), len(elements))
		for _, r := range operand.Points {
			note(int(r))
		}
		for _, element := range elements {
			note(element.ID)
		}
	}
	for _, cell := range view.Hidden {
		note(h.m.Regions.numberOf(cell))
	}
	for _, r := range h.Reach(points.With(Args, view.Fresh)) {
		if c := h.get(r); c != nil && c.version != nil {
			rest = binary.AppendUvarint(binary.AppendUvarint(rest, uint64(r)), c.version.id)
		}
	}
	flags := [10]bool{view.Closures, view.Shallow, view.Direct, view.Nested, view.Behind != nil, view.Opaque != nil, view.Typed, view.Concrete, view.firm, h.Bounds != nil}
	return explorationKey{flags, view.From, view.Sealed, view.Opened, string(rest)}
}

// Regions returns the memory and the code of an extent.
func (e Extent) Regions() Set {
	regions := []Region(e.Channels.Where(func(r Region) bool { return r >= firstFree }))
	for _, area := range e.Areas {
		regions = append(regions, area.Region)
	}
	for _, target := range e.Targets {
		regions = append(regions, target.Code)
	}
	return SetOf(regions...)
}

func (e *explorer) once(points Set, t types.Type, place string) bool {
	key := exploreKey{points.Key(), t, place}
	first := !e.seen[key]
	e.seen[key] = true
	if first && len(e.seen)%16 == 0 {
		e.h.m.Spend(1 + len(points)/8)
	}
	return first
}

func (e *explorer) value(v Operand) {
	m := e.h.m
	if v.Type == nil {
		e.anything(v.Points)
		return
	}
	if e.view.Fresh != Nil {
		v.Points = v.Points.With(e.view.Fresh)
	}
	if e.view.Nested {
		e.nested(v)
	}
	switch Under(v.Type).(type) {
	case *types.Pointer, *types.Slice: // the variables that they lead to are visited once
	default:
		if !HoldsRefs(v.Type) && !e.view.Nested || v.Value == nil && !e.once(v.Points, v.Type, "value") {
			return
		}
	}
	switch under := Under(v.Type).(type) {
	case *types.Struct, *types.Tuple:
		for i, field := range Fields(under) {
			part := Operand{Points: v.Points, Type: field.Type()}
			if v.Value != nil {
				part = m.OperandOf(m.B.Get(v.Value, 0, i), field.Type())
			}
			if e.sees(field) && !e.endsAt(field) {
				e.value(part)
			}
		}
	case *types.Array:
		e.value(Operand{Points: v.Points, Type: under.Elem()})
	case *types.Pointer:
		place := anyPlace
		if v.Value != nil {
			place = m.placeOf(m.pathOf(v.Value))
		}
		e.variable(m.objectsOf(v.Points), under.Elem(), place)
	case *types.Slice:
		if !e.shortList(v, under.Elem()) {
			e.variable(m.objectsOf(v.Points), under.Elem(), elemPlace)
		}
	case *types.Map:
		regions, cell := m.objectsOf(v.Points), m.mapCell(v.Type)
		e.mark(regions, cell)
		if e.view.Shallow {
			return
		}
		e.value(Operand{Points: e.h.targetsIn(e.view, regions, cell), Type: under.Key()})
		e.value(Operand{Points: e.h.targetsIn(e.view, regions, cell), Type: under.Elem()})
	case *types.Chan: // what is sent was exposed, and what is received may be anything
		e.channels = e.channels.Union(v.Points)
		if len(m.objectsOf(v.Points)) > 0 && e.view.From == nil {
			e.value(Operand{Points: Anywhere, Type: under.Elem()})
		}
	case *types.Interface, *types.Signature:
		e.code(v)
	case *types.Basic:
		if IsUnsafe(under) {
			e.anything(v.Points)
		}
	default:
		if !e.view.Concrete {
			e.anything(v.Points)
		}
	}
}

// shortList visits each value of a variadic call's interfaces by itself, so that a pointer among them keeps its place.
func (e *explorer) shortList(v Operand, elem types.Type) bool {
	m := e.h.m
	elements := e.h.listed(v)
	if elements == nil || !slices.ContainsFunc(e.roots, func(root Operand) bool { return root.Value == v.Value }) || e.view.Shallow {
		return false
	}
	e.mark(m.objectsOf(v.Points), Cell{CodeClass, elemPlace})
	if e.once(v.Points, v.Type, "listed") {
		for _, element := range elements {
			e.value(m.OperandOf(element, elem))
		}
	}
	return true
}

// listed returns the elements of a short slice of interfaces that only this code knows, or nil.
func (h *Heap) listed(v Operand) []*term.Term {
	m := h.m
	if slice, ok := v.Type.(*types.Slice); !ok || v.Value == nil || !IsInterface(slice.Elem()) || len(v.Points) != 1 || h.get(v.Points[0]) == nil || len(h.get(v.Points[0]).exposed) > 0 {
		return nil
	}
	s := m.SliceOf(v.Value)
	n, ok := s.Cap.IntValue()
	if !ok || !n.IsInt64() || n.Int64() > shortFill {
		return nil
	}
	var elements []*term.Term
	for i := range n.Int64() {
		elements = append(elements, h.Load(m.SliceAddress(s, m.B.Int(i)), Elem(v.Type)))
	}
	return elements
}

func (e *explorer) sees(field *types.Var) bool {
	if IsUnsafe(field.Type()) && field.Pkg().Path() == "sync" && (field.Name() == "head" || field.Name() == "tail") {
		return false // the goroutines that wait on a Cond, which only the runtime reads
	}
	return e.view.From == nil || field.Exported() || field.Pkg() == e.view.From || e.view.Opened != nil && e.view.Opened.Has(field.Pkg().Path()) || isAtomic(field)
}

func (e *explorer) endsAt(field *types.Var) bool {
	return e.h.m.IsDeadEnd != nil && e.h.m.IsDeadEnd(field)
}

// hasMethods reports whether a concrete type, or a pointer to it, may have any.
func hasMethods(named *types.Named) bool {
	_, isStruct := named.Underlying().(*types.Struct)
	embeds := isStruct && slices.ContainsFunc(Fields(named), (*types.Var).Embedded)
	return (named.NumMethods() > 0 || embeds) && !IsInterface(named) && !Generic(named)
}

func (e *explorer) nested(v Operand) {
	if named, ok := types.Unalias(v.Type).(*types.Named); ok && hasMethods(named) && e.once(v.Points, named, "nested") {
		e.targets = append(e.targets, Target{Code: e.h.m.Regions.OfType(named), Payload: v, IsIface: true, Nested: true})
		// Reflection can copy the value into a variable and call the pointer's methods, as encoding/json does for IsZero.
		copied := Operand{Points: v.Points, Type: named}
		e.targets = append(e.targets, Target{Code: e.h.m.Regions.OfType(e.h.m.Regions.pointerTo(named)), Payload: copied, IsIface: true, Nested: true})
		if e.view.Fresh != Nil { // a map's keys and values are decoded in variables first
			e.variable(Set{e.view.Fresh}, named, variablePlace)
		}
	}
}

// variable visits the variables of type t at a place in the regions.
func (e *explorer) variable(regions Set, t types.Type, place string) {
	key := exploreKey{typ: t, place: place}
	visited := e.visited[key]
	if fresh := regions.Where(func(r Region) bool { return !visited.Has(r) }); len(fresh) > 0 {
		e.visited[key] = visited.Union(fresh)
		e.visits++
		if e.visits%16 == 0 {
			e.h.m.Spend(1 + len(fresh)/8)
		}
		e.parts(fresh, t, place)
	}
}

func (e *explorer) parts(regions Set, t types.Type, place string) {
	m := e.h.m
	if named, ok := types.Unalias(t).(*types.Named); ok && e.view.Nested && hasMethods(named) {
		pointer := m.Regions.pointerTo(named)
		e.targets = append(e.targets, Target{
			Code: m.Regions.OfType(pointer), Payload: Operand{Points: regions, Type: pointer}, IsIface: true, Nested: true})
	}
	if class := syncClass(t); class != "" && e.view.From == nil {
		e.mark(regions, Cell{class, place})
	}
	switch under := Under(t).(type) {
	case *types.Array:
		e.parts(regions, under.Elem(), elemPlace)
	case *types.Struct:
		for i, tag := range m.tagsOf(t) {
			field, view := under.Field(i), e.view
			if e.endsAt(field) {
				e.view.Shallow, e.view.Nested = true, false
			}
			if e.sees(field) {
				e.parts(regions, field.Type(), tag)
			}
			e.view = view
		}
	default:
		cell := Cell{m.ClassOf(t), place}
		if slices.Contains(e.view.Hidden, cell) {
			return
		}
		e.mark(regions, cell)
		if HoldsRefs(t) && !e.view.Shallow {
			e.value(Operand{Points: e.h.targetsIn(e.view, regions, cell), Type: t})
		}
	}
}

func (e *explorer) mark(regions Set, cell Cell) {
	number := e.h.m.Regions.numberOf(cell)
	for _, r := range regions {
		cells := e.markedIn(r)
		cells.numbers = cells.numbers.with(number)
	}
}

func (e *explorer) markedIn(r Region) *marked {
	if int(r) >= len(e.cells) {
		e.cells = append(e.cells, make([]marked, int(r)+1-len(e.cells))...)
	}
	return &e.cells[r]
}

// code visits an interface or a function value.
func (e *explorer) code(v Operand) {
	m := e.h.m
	if e.view.From != nil {
		return
	}
	iface, isIface := Under(v.Type).(*types.Interface)
	candidates := v.Points
	if v.Value != nil {
		candidates = m.Targets(v.Value)
	}
	for _, r := range candidates {
		code := m.Regions.Code(r)
		if code == nil || !m.Regions.fits(r, v.Type) {
			continue
		}
		target := Target{Code: r, Payload: Operand{Points: v.Points, Type: code.Payload}, IsFunc: !isIface, IsIface: isIface, Holder: v.Type}
		// An unknown value may hold a type that holds it again, without end.
		if v.Value != nil && code.Payload != nil && (wrapperOf(m.B.Get(v.Value, 0, 1)) != nil || !slices.Contains(e.unboxing, r)) {
			target.Payload = m.OperandOf(m.Unbox(v.Value, r), code.Payload)
		}
		if isIface && code.Type != nil && e.view.Opaque != nil && e.view.Opaque(code.Type, iface) {
			target.Through = iface
		}
		e.targets = append(e.targets, target)
		switch {
		case r == QuietCode || target.Through != nil || e.view.Direct:
		case r == HarmlessCode || r == UnknownCode: // the first hands what it holds to nobody, but its type can be asserted
			if r == UnknownCode {
				e.unknown(v.Points, iface)
			}
			if isIface && slices.ContainsFunc(v.Points, m.Regions.isPlainReference) {
				e.anything(v.Points)
			}
		case code.Func != nil && !e.view.Closures:
		case code.Type != nil && e.view.Sealed != nil && declaredIn(code.Type) == e.view.Sealed:
		case code.Library != nil && code.Library.Func != "" && !e.view.Closures:
		default:
			e.unboxing = append(e.unboxing, r)
			e.value(target.Payload)
			e.unboxing = e.unboxing[:len(e.unboxing)-1]
		}
	}
}

// unknown visits the arguments that an interface of unknown dynamic type may point to.
func (e *explorer) unknown(points Set, iface *types.Interface) {
	foreign := e.h.m.objectsOf(points).Where(func(r Region) bool { return r == Args || r == Shared })
	if iface == nil || e.view.Behind == nil || len(foreign) == 0 {
		return
	}
	if !e.once(foreign, iface, "behind") {
		return
	}
	if e.h.Bounds != nil {
		e.mark(foreign, unseen)
	}
	candidates, anything := e.view.Behind(iface)
	if anything && !e.view.Typed {
		e.throughAny = true
		e.anything(foreign)
	}
	for _, t := range candidates {
		e.value(Operand{Points: foreign, Type: t})
	}
}

// anything visits all that the regions reach, whatever its type.
func (e *explorer) anything(points Set) {
	m := e.h.m
	if e.view.From != nil || !e.once(points, nil, "") {
		return
	}
	reach := e.h.Reach(points)
	isForeign := func(r Region) bool { return e.view.Typed && (r == Args || r == Shared) }
	e.channels = e.channels.Union(reach)
	for _, r := range reach {
		if c := e.h.get(r); c != nil {
			for _, f := range c.exposed {
				f.seen()
			}
		}
		if code := m.Regions.Code(r); code != nil {
			library := code.Library
			e.targets = append(e.targets, Target{
				Code: r, Payload: Operand{Points: reach, Type: code.Payload},
				IsFunc:  code.Type == nil && (library == nil || library.Func != ""),
				IsIface: code.Func == nil && (library == nil || library.Func == ""),
			})
			// Only the payload's type shows the values nested in it, as in the slice that a reflect.Value holds.
			if (e.view.Typed || e.view.Nested) && !e.view.Direct && code.Payload != nil && (code.Func == nil || e.view.Closures) {
				e.value(Operand{Points: reach, Type: code.Payload})
			}
		} else if r != Nil && r != Boxed && !isForeign(r) {
			e.markedIn(r).all = true
		}
	}
}

func declaredIn(t types.Type) *types.Package {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj().Pkg()
	}
	return nil
}
