package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// The function that sets a worker up often keeps a way to it under another name:
//
//	r, w := io.Pipe()
//	go upload(r)
//	return &Client{w: w}
//
// The worker never reads the field w, and yet a write to it is an upload.

// noteAliases adds the inlets that the functions fill with what a started worker has, or with its far end.
func (a *analysis) noteAliases(q *queues, functions, started []*ssa.Function, values *codeValues) {
	if len(started) == 0 {
		return
	}
	for known := -1; known < len(q.inlets); { // one function may fill the variable that another gives to a worker
		known = len(q.inlets)
		maps.Copy(q.inlets, a.findAliases(q, functions, started, values))
	}
}

// findAliases returns its results apart, so that the order of the functions does not matter.
func (a *analysis) findAliases(q *queues, functions, started []*ssa.Function, values *codeValues) map[inletVar]bool {
	found := map[inletVar]bool{}
	for _, fn := range functions {
		held, starters := a.heldByWorkers(q, fn, started, values)
		for v := range held {
			if load, ok := v.(*ssa.UnOp); ok {
				a.noteAlias(found, placeOf(load.X), v, false)
			} else {
				a.noteAlias(found, placeOf(v), v, false)
			}
		}
		for _, instr := range instructionsOf(fn) {
			store, ok := instr.(*ssa.Store)
			if !ok {
				continue
			}
			for v := range a.sourcesOf(store.Val) {
				if isFar := !held[v] && (starters[v] || hasSiblingIn(held, v)); isFar || held[v] {
					a.noteAlias(found, placeOf(store.Addr), v, isFar)
				}
			}
		}
	}
	return found
}

// heldByWorkers returns the values of a function that a started worker gets, and the calls that start one.
func (a *analysis) heldByWorkers(q *queues, fn *ssa.Function, started []*ssa.Function, values *codeValues) (held, starters map[ssa.Value]bool) {
	held, starters = map[ssa.Value]bool{}, map[ssa.Value]bool{}
	for _, instr := range instructionsOf(fn) {
		if store, ok := instr.(*ssa.Store); ok && q.inlets[inletVar{placeOf(store.Addr), readMemory}] {
			a.addSources(held, store.Val)
		}
		if !slices.ContainsFunc(values.startedBy(instr), func(fn *ssa.Function) bool { return slices.Contains(started, fn) }) {
			continue
		}
		for _, operand := range instr.Operands(nil) {
			a.addSources(held, *operand)
		}
		if call, ok := instr.(*ssa.Call); ok {
			starters[call] = true
		}
	}
	return held, starters
}

// noteAlias leaves out the package's own structs, whose fields are inlets one by one.
func (a *analysis) noteAlias(inlets map[inletVar]bool, place *types.Var, value ssa.Value, isFar bool) {
	t := value.Type()
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	_, isStruct := t.Underlying().(*types.Struct)
	switch {
	case place == nil || place.Pkg() != a.pkg || isStruct && named != nil && named.Obj().Pkg() == a.pkg:
	case canSend(place.Type()):
		inlets[inletVar{place, channelIn}] = true
	case isFar:
		inlets[inletVar{place, farEnd}] = true
	default:
		inlets[inletVar{place, readMemory}] = true
	}
}

// placeOf returns the field or the package variable at an address, or nil.
func placeOf(address ssa.Value) *types.Var {
	switch address := address.(type) {
	case *ssa.Global:
		v, _ := address.Object().(*types.Var)
		return v
	case *ssa.FieldAddr:
		if field := fieldOf(address.X.Type(), address.Field); len(field) > 0 {
			return field[0]
		}
	}
	return nil
}

// hasSiblingIn reports whether v is a result of a call, and another result of that call is in the set.
func hasSiblingIn(values map[ssa.Value]bool, v ssa.Value) bool {
	result, ok := v.(*ssa.Extract)
	return ok && slices.ContainsFunc(*result.Tuple.Referrers(), func(use ssa.Instruction) bool {
		sibling, ok := use.(*ssa.Extract)
		return ok && values[sibling]
	})
}

func (a *analysis) sourcesOf(v ssa.Value) map[ssa.Value]bool {
	sources := map[ssa.Value]bool{}
	a.addSources(sources, v)
	return sources
}

// addSources adds a reference, and those of its function that it was copied from or that another package wrapped in it.
func (a *analysis) addSources(sources map[ssa.Value]bool, v ssa.Value) {
	if _, isConst := v.(*ssa.Const); v == nil || isConst || sources[v] || isError(v.Type()) || a.shapes.of(v.Type()) == 0 {
		return
	}
	if _, isFunc := v.(*ssa.Function); isFunc {
		return
	}
	sources[v] = true
	var from []ssa.Value
	switch v := v.(type) {
	case *ssa.MakeInterface, *ssa.ChangeInterface, *ssa.ChangeType, *ssa.Slice:
		from = append(from, *v.(ssa.Instruction).Operands(nil)[0])
	case *ssa.Phi:
		from = v.Edges
	case *ssa.MakeClosure:
		from = v.Bindings
	case *ssa.UnOp:
		if variable, ok := v.X.(*ssa.Alloc); ok && v.Op == token.MUL {
			from = append(from, variable)
		}
	case *ssa.Alloc:
		for _, use := range *v.Referrers() {
			if store, ok := use.(*ssa.Store); ok && store.Addr == v {
				from = append(from, store.Val)
			}
		}
	case *ssa.Call:
		from = a.wrappedBy(v)
	case *ssa.Extract:
		if call, ok := v.Tuple.(*ssa.Call); ok {
			from = a.wrappedBy(call)
		}
	}
	for _, source := range from {
		a.addSources(sources, source)
	}
}

// wrappedBy returns the arguments of a call of another package.
func (a *analysis) wrappedBy(call *ssa.Call) []ssa.Value {
	if callee := call.Call.StaticCallee(); callee != nil && a.nodes[IDOf(callee)] == nil {
		return call.Call.Args
	}
	return nil
}
