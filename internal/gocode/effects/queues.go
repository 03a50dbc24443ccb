package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/library/packs"

	"github.com/iglooverify/iglooverify/internal/library"
)

// A client often does its I/O in a goroutine of its own, and its methods only queue the data:
//
//	func (c *Client) Publish(line string) { c.out <- line }
//
// No call leads from Publish to the write. So whatever feeds such a worker counts as I/O itself.

// Queueing is what is observed where data is left for a worker.
const Queueing = "a hand-over to a goroutine that does I/O"

// An inlet is a way in which a field or a variable leads to a worker.
type inlet string

const (
	readMemory inlet = "memory"  // a goroutine that the package starts reads it, or waits for it
	channelIn  inlet = "channel" // a worker receives from it
	farEnd     inlet = "end"     // it is tied to something that a worker has, as a pipe's writer is to its reader
)

type inletVar struct {
	v   *types.Var
	how inlet
}

// queues are the ways into the workers of one package.
type queues struct {
	elements typeutil.Map // the element types of the channels that workers receive data from
	inlets   map[inletVar]bool

	started   []*ssa.Function   // what the package's own goroutines start with
	receivers []*ssa.Function   // the functions that receive for a worker
	received  map[inletVar]bool // the inlets that are theirs
}

// id names a summary that exists if an exported field or variable of this name is such an inlet.
func (in inletVar) id() ID { return ID(in.v.Pkg().Path() + "." + in.v.Name() + "$" + string(in.how)) }

// Feeds reports whether an instruction feeds a worker of a package other than from, through what that package exports.
func (x *Index) Feeds(instr ssa.Instruction, from *types.Package) bool {
	return feeds(instr, x.Lookup, func(ref ssa.Value, how inlet) bool { return x.isInlet(ref, how, from) },
		func(field *types.Var) bool { return x.isExportedInlet(field, readMemory, from) })
}

func (x *Index) isInlet(ref ssa.Value, how inlet, from *types.Package) bool {
	return slices.ContainsFunc(selections(ref, 0), func(v *types.Var) bool { return x.isExportedInlet(v, how, from) })
}

func (x *Index) isExportedInlet(v *types.Var, how inlet, from *types.Package) bool {
	if !v.Exported() || v.Pkg() == from {
		return false
	}
	inlet := x.Lookup(inletVar{v, how}.id())
	return inlet != nil && len(inlet.Calls) > 0 && !(how == readMemory && x.isClient(v.Pkg().Path()))
}

// isClient reports whether a package has a pack with operations. Filling in one of its messages sends nothing.
func (x *Index) isClient(path string) bool {
	pack := packs.For(x.blob(path).release)
	return pack != nil && pack.Client != nil
}

// noteQueues adds an edge wherever a function feeds a worker, and returns the summaries of the exported inlets.
func (a *analysis) noteQueues() []*Summary {
	if a.std {
		return nil
	}
	q := a.findQueues()
	started, all := a.listWorkers("started", q.started), a.listWorkers("workers", slices.Concat(q.started, q.receivers))
	feedsAny := func(instr ssa.Instruction, inlets map[inletVar]bool, accepts func(types.Type) bool) bool {
		return feeds(instr, a.known, func(ref ssa.Value, how inlet) bool {
			return slices.ContainsFunc(selections(ref, 0), func(v *types.Var) bool { return inlets[inletVar{v, how}] }) ||
				a.deps.isInlet(ref, how, a.pkg) || how == channelIn && accepts(ref.Type())
		}, func(field *types.Var) bool {
			return inlets[inletVar{field, readMemory}] || a.deps.isExportedInlet(field, readMemory, a.pkg)
		})
	}
	for _, fn := range a.functions() {
		summary := a.nodes[a.idOf(fn)].summary
		for _, instr := range instructionsOf(fn) {
			if !feedsAny(instr, q.inlets, q.accepts) {
				continue
			}
			call := Call{IO: Queueing, Method: string(started.ID), Span: a.spanOf(instr)}
			if feedsAny(instr, nil, func(types.Type) bool { return false }) { // another package's worker
				call.Method = ""
			} else if feedsAny(instr, q.received, q.accepts) {
				call.Method = string(all.ID)
			}
			summary.Calls = append(summary.Calls, call)
		}
	}
	summaries := map[ID]*Summary{}
	if len(all.Calls) > 0 {
		summaries[started.ID], summaries[all.ID] = started, all
	}
	for _, v := range a.variablesAndFields() {
		for in, workers := range map[inletVar]ID{{v, readMemory}: started.ID, {v, channelIn}: all.ID, {v, farEnd}: started.ID} {
			if v.Exported() && (q.inlets[in] || in.how == channelIn && q.accepts(v.Type())) {
				summaries[in.id()] = &Summary{ID: in.id(), Calls: []Call{{IO: Queueing, Method: string(workers)}}}
			}
		}
	}
	return slices.Collect(maps.Values(summaries))
}

// listWorkers returns a summary with an edge to each of some functions. A hand-over names it as its Method, so that
// a package which proves them all from outside can tell that no worker is left.
func (a *analysis) listWorkers(name string, functions []*ssa.Function) *Summary {
	ids := map[ID]bool{}
	for _, fn := range functions {
		ids[a.idOf(fn)] = true
	}
	list := &Summary{ID: ID(a.pkg.Path() + ".$" + name)}
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		list.Calls = append(list.Calls, Call{Callee: id, Quiet: true})
	}
	return list
}

func (a *analysis) variablesAndFields() (all []*types.Var) {
	for _, name := range a.pkg.Scope().Names() {
		object := a.pkg.Scope().Lookup(name)
		if v, ok := object.(*types.Var); ok {
			all = append(all, v)
		} else if record, ok := object.Type().Underlying().(*types.Struct); ok {
			all = slices.AppendSeq(all, record.Fields())
		}
	}
	return slices.DeleteFunc(all, func(v *types.Var) bool { return v.Pkg() != a.pkg })
}

// accepts reports whether t is a channel on which data can be sent to a worker.
func (q *queues) accepts(t types.Type) bool {
	channel, ok := coreType(t).(*types.Chan)
	return ok && channel.Dir() != types.RecvOnly && q.elements.At(elementKey(channel)) != nil
}

// elementKey is one type for all generic elements, since each method has type parameters of its own.
func elementKey(channel *types.Chan) types.Type {
	if elem := channel.Elem(); !isTypeParam(elem) && !slices.ContainsFunc(TypeArguments(elem), isTypeParam) {
		return elem
	}
	return types.Typ[types.Invalid]
}

// feeds reports whether an instruction leaves data for a worker, or wakes one.
func feeds(instr ssa.Instruction, summaryOf func(ID) *Summary, is func(ssa.Value, inlet) bool, isRead func(field *types.Var) bool) bool {
	// What is done with an inlet after it is returned or passed on would not be seen.
	handsOn := func(v ssa.Value) bool { return is(v, farEnd) || canSend(v.Type()) && is(v, channelIn) }
	// The same holds of a worker's channel that is copied from its place to where selections cannot follow it.
	copiesOut := func(v ssa.Value) bool { return canSend(v.Type()) && len(selections(v, 0)) > 0 && is(v, channelIn) }
	// And of the address of what a worker reads, once it is in an interface or with code that the text does not show.
	isAddress := func(v ssa.Value) bool {
		return (placeOf(v) != nil || refersToUnnamedCells(v.Type())) && is(v, readMemory)
	}
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		_, isPointer := instr.X.Type().Underlying().(*types.Pointer)
		isReflected := instr.Type().Underlying().(*types.Interface).Empty() && holdsField(instr.X, isRead)
		return copiesOut(instr.X) || isPointer && is(instr.X, readMemory) || isReflected
	case *ssa.Send:
		return is(instr.Chan, channelIn) || copiesOut(instr.X)
	case *ssa.Select:
		return slices.ContainsFunc(instr.States, func(state *ssa.SelectState) bool {
			return state.Send != nil && (is(state.Chan, channelIn) || copiesOut(state.Send))
		})
	case *ssa.Return:
		return slices.ContainsFunc(instr.Results, handsOn) || slices.ContainsFunc(instr.Results, isAddress)
	case *ssa.Store:
		local, isLocal := instr.Addr.(*ssa.Alloc)
		return is(instr.Addr, readMemory) || holdsField(instr.Addr, isRead) || (!isLocal || local.Heap) && copiesOut(instr.Val)
	case *ssa.MapUpdate:
		return is(instr.Map, readMemory) || copiesOut(instr.Key) || copiesOut(instr.Value)
	case ssa.CallInstruction:
		common := instr.Common()
		if builtin, ok := common.Value.(*ssa.Builtin); ok {
			switch builtin.Name() {
			case "close":
				return is(common.Args[0], channelIn)
			case "copy", "delete", "clear":
				return is(common.Args[0], readMemory)
			}
			return false
		}
		if is(common.Value, farEnd) || slices.ContainsFunc(common.Args, handsOn) || common.StaticCallee() == nil && slices.ContainsFunc(common.Args, isAddress) {
			return true
		}
		for i, arg := range common.Args {
			if callee := common.StaticCallee(); callee != nil && is(arg, readMemory) && changes(IDOf(callee), i, summaryOf) {
				return true
			}
		}
	}
	return false
}

// refersToUnnamedCells reports whether a value can be written through with no field's name to show whose memory it is.
func refersToUnnamedCells(t types.Type) bool {
	switch t := coreType(t).(type) {
	case *types.Map, *types.Slice:
		return true
	case *types.Pointer:
		_, toStruct := t.Elem().Underlying().(*types.Struct)
		return !toStruct
	}
	return false
}

// holdsField reports whether a value points to a struct with some field, other than one that its function has just made.
func holdsField(pointer ssa.Value, matches func(*types.Var) bool) bool {
	whole := pointer
	for part, ok := whole.(*ssa.FieldAddr); ok; part, ok = whole.(*ssa.FieldAddr) {
		whole = part.X
	}
	_, isNew := whole.(*ssa.Alloc)
	t, isPointer := pointer.Type().Underlying().(*types.Pointer)
	if isNew || !isPointer {
		return false
	}
	record, ok := t.Elem().Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(record.Fields()), func(field *types.Var) bool { return matches(field.Origin()) })
}

// changes reports whether a goroutine that shares an argument of a function may notice the call.
func changes(id ID, param int, summaryOf func(ID) *Summary) bool {
	s := summaryOf(id)
	return s != nil && param < len(s.Params) && s.Params[param].Written || library.Lookup(id).Has(library.Wakes)
}

func canSend(t types.Type) bool {
	channel, ok := coreType(t).(*types.Chan)
	return ok && channel.Dir() != types.RecvOnly
}

func canReceive(t types.Type) bool {
	channel, ok := coreType(t).(*types.Chan)
	return ok && channel.Dir() != types.SendOnly
}

// selections returns the fields and the package variable through which a reference was reached.
// The fields of an object that the function has just made are left out, since no worker has it yet.
func selections(ref ssa.Value, depth int) []*types.Var {
	const maxDepth = 12 // which ends cycles through variables
	if depth > maxDepth {
		return nil
	}
	switch ref := ref.(type) {
	case *ssa.Global:
		if v, ok := ref.Object().(*types.Var); ok {
			return []*types.Var{v}
		}
	case *ssa.FieldAddr:
		if _, isNew := ref.X.(*ssa.Alloc); !isNew {
			return append(selections(ref.X, depth+1), fieldOf(ref.X.Type(), ref.Field)...)
		}
	case *ssa.Field:
		return append(selections(ref.X, depth+1), fieldOf(ref.X.Type(), ref.Field)...)
	case *ssa.IndexAddr, *ssa.Lookup, *ssa.Slice, *ssa.ChangeType, *ssa.MakeInterface:
		return selections(*ref.(ssa.Instruction).Operands(nil)[0], depth+1)
	case *ssa.UnOp:
		return loadedFrom(ref, depth+1)
	}
	return nil
}

func loadedFrom(load *ssa.UnOp, depth int) (found []*types.Var) {
	switch address := load.X.(type) {
	case *ssa.FieldAddr: // a new object may hold an old reference
		return append(selections(address.X, depth), fieldOf(address.X.Type(), address.Field)...)
	case *ssa.Alloc:
		for _, use := range *address.Referrers() {
			if store, ok := use.(*ssa.Store); ok && store.Addr == address {
				found = append(found, selections(store.Val, depth+2)...)
			}
		}
		return found
	}
	if load.Op != token.MUL {
		return nil
	}
	return selections(load.X, depth)
}

// fieldOf returns a field of a struct or of a pointer to one, or nothing if a type parameter hides it.
func fieldOf(t types.Type, index int) []*types.Var {
	if pointer, ok := coreType(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if record, ok := coreType(t).(*types.Struct); ok {
		return []*types.Var{record.Field(index).Origin()}
	}
	return nil
}
