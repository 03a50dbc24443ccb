package logic

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Places returns the memory that a contract's modifies line names, as it is in a scope.
// isApart reports whether no pointer points into a package variable.
func (l *Logic) Places(contract *spec.Contract, scope Scope, view memory.View, isApart func(spec.Name) bool) *memory.Places {
	env, places := Env{Scope: scope}, scope.Heap().NewPlaces(view, contract.Trusted)
	for _, e := range contract.Modifies.Places {
		if at, ok := l.Locate(e, env); ok {
			path := pathTo(e)
			isInVariable := path[0].Op == spec.GoGlobal && !slices.ContainsFunc(path[1:], func(part *spec.Expr) bool { return part.Op != spec.GoField })
			places.AddVariable(at.Pointer, at.Type, at.Valid, isInVariable && isApart(path[0].Decl))
			continue
		}
		v := l.value(e, env)
		if v.Go == nil {
			panic(Unsupported{e, e.Text + " is opaque here, so it is not known what it reaches"})
		} else if e.Op == spec.GoSlice {
			places.AddElements(l.M.OperandOf(v.Term, v.Go))
		} else {
			places.AddValue(l.M.OperandOf(v.Term, v.Go))
		}
	}
	return places
}

// Unnamed returns the memory that the parameters reach by a way that does not lead through a place of a modifies line.
func (l *Logic) Unnamed(modifies *spec.Modifies, params []Value, heap *memory.Heap, view memory.View) []memory.Area {
	w := &unnamed{m: l.M, heap: heap, view: view}
	for i, param := range params {
		var paths [][]*spec.Expr
		for _, e := range modifies.Places {
			if path := pathTo(e); path[0].Op == spec.GoParam && path[0].Index == i {
				paths = append(paths, path[1:])
			}
		}
		w.value(param, paths)
	}
	return w.areas
}

// pathTo returns the parts of a place, from its variable outwards.
func pathTo(e *spec.Expr) []*spec.Expr {
	if len(e.Args) == 0 {
		return []*spec.Expr{e}
	}
	return append(pathTo(e.Args[0]), e)
}

// unnamed walks values, each with the paths that lead on from it to places.
type unnamed struct {
	m     *memory.Model
	heap  *memory.Heap
	view  memory.View
	areas []memory.Area
}

func endsHere(paths [][]*spec.Expr) bool {
	return slices.ContainsFunc(paths, func(path []*spec.Expr) bool { return len(path) == 0 })
}

// follow returns the rest of the paths that begin with a dereference, or with a certain field.
func follow(paths [][]*spec.Expr, op spec.Op, index int) (rest [][]*spec.Expr) {
	for _, path := range paths {
		if path[0].Op == op && (op != spec.GoField || path[0].Index == index) {
			rest = append(rest, path[1:])
		}
	}
	return rest
}

func (w *unnamed) value(v Value, paths [][]*spec.Expr) {
	if endsHere(paths) {
		return
	}
	_, isStruct := memory.Under(v.Go).(*types.Struct)
	switch behind := follow(paths, spec.GoDeref, 0); {
	case len(behind) > 0:
		w.variable(Location{Pointer: v.Term, Type: memory.Elem(v.Go)}, behind)
	case isStruct:
		for i, field := range memory.Fields(v.Go) {
			w.value(Value{w.m.B.Get(v.Term, 0, i), field.Type()}, follow(paths, spec.GoField, i))
		}
	default:
		w.areas = append(w.areas, w.heap.Explore(w.view, w.m.OperandOf(v.Term, v.Go)).Areas...)
	}
}

func (w *unnamed) variable(at Location, paths [][]*spec.Expr) {
	if endsHere(paths) {
		return
	}
	if _, isStruct := memory.Under(at.Type).(*types.Struct); isStruct && len(paths) > 0 {
		for i, field := range memory.Fields(at.Type) {
			w.variable(Location{Pointer: w.m.FieldAddress(at.Pointer, at.Type, i), Type: field.Type()}, follow(paths, spec.GoField, i))
		}
		return
	}
	itself := w.view
	itself.Shallow = true
	w.areas = append(w.areas, w.heap.Explore(itself, w.m.OperandOf(at.Pointer, types.NewPointer(at.Type))).Areas...)
	w.value(Value{w.heap.Load(at.Pointer, at.Type), at.Type}, paths)
}
