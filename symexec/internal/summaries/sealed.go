package summaries

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// An unexported field is sealed if no pointer points to it, and nothing that other code can call sets it. Code that
// may write anything then still leaves it alone, unless that code sets the field itself, or is given its struct and can
// assign to that as a whole.

const sealedAssumption = "unknown code writes no unexported field by reflect or unsafe, overwrites no struct that it is not given, " +
	"and starts no entry on the memory of this run"

// A writer is code that is not executed, as far as sealed fields go. A nil one may write them all.
type writer struct {
	*Application
	args    []argument         // what it is given
	bodies  []*effects.Summary // the part that is known: the callee, and then what it calls back
	unknown bool               // the arguments go straight to code that is not known
	anyone  bool               // or to the program's own, so that it may write all that their types and closures show

	given, held, reflected areaSet // what the arguments reach at all, through interfaces, and through empty ones
	explored               bool

	uses  []catalog.FieldUse // of the bodies, once asked for
	names string             // likewise
}

// unknownCode returns the writer for code of which nothing is known.
func (a *Application) unknownCode(args ...argument) *writer {
	return &writer{Application: a, args: args, unknown: true}
}

// anyCode returns the writer for all who may get at some values, the program's own code too.
func (a *Application) anyCode(args ...argument) *writer {
	return &writer{Application: a, args: args, unknown: true, anyone: true}
}

// knownCode returns the writer for a function with a summary, and for the unknown code that it calls.
func (a *Application) knownCode(summary *effects.Summary, args ...argument) *writer {
	return &writer{Application: a, args: args, bodies: []*effects.Summary{summary}}
}

// forget is Heap.Forget, but for the sealed fields that a writer leaves alone.
func (a *Application) forget(by *writer, areas []memory.Area, written memory.Filter, gains memory.Set) {
	a.st.Heap.Sparing(by.sparer(), func() { a.st.Heap.Forget(areas, written, gains) })
}

func (a *Application) forgetArguments(by *writer, written memory.Filter) {
	a.forget(by, []memory.Area{memory.Arguments}, written, memory.Anywhere)
}

func (w *writer) sparer() memory.Sparer {
	if w == nil || w.IsEvaluating() {
		return nil
	}
	return w.spare
}

func (w *writer) spare(r memory.Region, cells memory.Filter, kept bool) (memory.Filter, bool) {
	// A goroutine that runs already would not know that the Shared memory which it writes may be this object.
	if r == w.made || kept && r != memory.Args && w.st.IsConcurrent() {
		return memory.Filter{}, false
	}
	if !cells.Matches(w.fields().unexported()) || !w.MayAssume() {
		return memory.Filter{}, false
	}
	spared := w.leftAlone(r, kept)
	if !slices.ContainsFunc(w.fields().unexported(), func(cell memory.Cell) bool { return cells.Has(cell) && spared.Has(cell) }) {
		return memory.Filter{}, false
	}
	if !w.restsOnSealing {
		w.restsOnSealing = true
		w.RestOn(w.fr, sealedAssumption)
	}
	return spared, true
}

// fieldFilters are the unexported fields outside the standard library, and those of them that are sealed.
type fieldFilters struct {
	unexported func() []memory.Cell
	sealed     memory.Filter
}

// newFieldFilters also makes the memory model meet the fields that the root's parameters lead to.
func (x *Summaries) newFieldFilters() fieldFilters {
	c, t := x.Catalog, x.Root.Type
	isProgram := func(path string) bool { return !c.Effects.Std(effects.ID(path + ".init")) }
	for _, param := range x.Entry.Params {
		x.M.MeetFields(param.Go, func(pkg *types.Package) bool { return isProgram(pkg.Path()) })
	}
	where := func(key string, accept func(effects.Unexported) bool) memory.Filter {
		return memory.FieldsWhere(key, func(cell memory.Cell) bool {
			field, ok := effects.ParseTag(cell.Place)
			return ok && isProgram(field.Package) && accept(field)
		})
	}
	return fieldFilters{
		x.M.Met(where("unexported", func(effects.Unexported) bool { return true })),
		where("sealed", func(field effects.Unexported) bool {
			// No method is called on a value while another is under way.
			return t.Watches(field) || c.OpeningsOf(field.Package).Seals(field)
		}),
	}
}

// leftAlone returns the sealed fields of a region that the writer does not write. A loop's plan may keep the filter,
// so it must not refer to this execution.
func (w *writer) leftAlone(r memory.Region, kept bool) memory.Filter {
	w.exploreArguments()
	given, held, reflected := w.given.cellsIn(r), w.held.cellsIn(r), w.reflected.cellsIn(r)
	if len(w.uses) < len(w.bodies) {
		var ids []effects.ID
		w.uses = nil
		for _, body := range w.bodies {
			w.uses, ids = append(w.uses, w.FieldUseOf(body.ID)), append(ids, body.ID)
		}
		w.names = fmt.Sprint(ids)
	}
	uses := w.uses
	if w.anyone || slices.ContainsFunc(uses, func(use catalog.FieldUse) bool { return use.Reflects }) || len(w.bodies) > 0 && w.bodies[0].Generic {
		reflected = given
	}
	if w.unknown || w.Effects.Std(w.bodies[0].ID) {
		held = given
	}
	c, sealed, t := w.Catalog, w.fields().sealed, w.Root.Type
	return memory.FieldsWhere(fmt.Sprint(w.names, kept, given.Key(), held.Key(), reflected.Key()), func(cell memory.Cell) bool {
		if !sealed.Has(cell) || reflected.Has(cell) {
			return false
		}
		field, _ := effects.ParseTag(cell.Place)
		openings := c.OpeningsOf(field.Package)
		isSet := slices.ContainsFunc(uses, func(use catalog.FieldUse) bool { return use.Sets.Has(field) })
		isHandedOn := held.Has(cell) || slices.ContainsFunc(uses, func(use catalog.FieldUse) bool { return use.Gives.Has(field) })
		return !isSet && !(given.Has(cell) && (isHandedOn && (openings.Visible.Has(field) || t.Watches(field)) || kept && openings.Returning.Has(field)))
	})
}

// An areaSet holds each area once, since the many targets of one argument mostly reach the same memory.
type areaSet struct {
	areas []memory.Area
	seen  map[areaKey]bool
}

type areaKey struct {
	region memory.Region
	cells  string
}

func (s *areaSet) add(areas []memory.Area) {
	if s.seen == nil {
		s.seen = map[areaKey]bool{}
	}
	for _, area := range areas {
		if key := (areaKey{area.Region, area.Cells.Key()}); !s.seen[key] {
			s.seen[key], s.areas = true, append(s.areas, area)
		}
	}
}

// cellsIn returns the cells that the areas have in a region. What is said of Shared memory may be said of any.
func (s *areaSet) cellsIn(r memory.Region) memory.Filter {
	var filters []memory.Filter
	for _, area := range s.areas {
		if area.Region == r || area.Region == memory.Shared {
			filters = append(filters, area.Cells)
		}
	}
	return memory.AnyOf(filters...)
}

func (w *writer) exploreArguments() {
	if w.explored || len(w.args) == 0 {
		return
	}
	w.explored = true
	view := memory.View{Closures: w.anyone, Behind: w.Behind, Typed: true}
	for _, arg := range slices.Concat(w.args, w.handedBack) {
		extent := w.explore(view, arg)
		w.given.add(extent.Areas)
		for _, target := range extent.Targets {
			isEmpty := target.Holder == nil || isEmptyInterface(target.Holder)
			var areas []memory.Area
			switch {
			case !target.IsIface:
			case target.Code != memory.UnknownCode:
				areas = w.st.Heap.Explore(view, target.Payload).Areas
			case !isEmpty:
				areas = w.st.Heap.Explore(view, memory.Operand{Points: target.Payload.Points, Type: target.Holder}).Areas
			case w.mayBeAnyArgument(arg):
				areas = []memory.Area{{Region: memory.Args, Cells: memory.Everything}}
				w.given.add(areas)
			}
			w.held.add(areas)
			if isEmpty && len(w.bodies) > 0 { // known code may well use reflect, as sort.Slice does
				w.reflected.add(areas)
			}
		}
	}
}

// mayBeAnyArgument reports whether an argument may be an empty interface that the root's caller has filled, or a list
// with one. Those deeper inside, as in a tls.Config, are not taken to give away the program's own structs.
func (w *writer) mayBeAnyArgument(arg argument) bool {
	return slices.ContainsFunc(arg.operands, func(operand memory.Operand) bool {
		return operand.Type != nil && slices.ContainsFunc(w.Entry.Params, func(param logic.Value) bool {
			return isEmptyInterface(operand.Type) && w.leadsToAny(param.Go, map[types.Type]bool{}) ||
				isList(operand.Type) && (isList(param.Go) || isEmptyInterface(param.Go))
		})
	})
}

func (x *Summaries) leadsToAny(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil && x.Effects.Std(effects.ID(named.Obj().Pkg().Path()+".init")) {
		return false
	}
	switch under := t.Underlying().(type) {
	case *types.Map:
		return x.leadsToAny(under.Key(), seen) || x.leadsToAny(under.Elem(), seen)
	case interface{ Elem() types.Type }:
		return x.leadsToAny(under.Elem(), seen)
	}
	return isEmptyInterface(t) || slices.ContainsFunc(memory.Fields(t), func(field *types.Var) bool { return x.leadsToAny(field.Type(), seen) })
}

func isEmptyInterface(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.NumMethods() == 0
}
