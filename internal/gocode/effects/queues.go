package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"
)

// A client often does its I/O in a goroutine of its own, and its methods only queue the data:
//
//	func (c *Client) Publish(line string) { c.out <- line }
//
// No call leads from Publish to the write. So whatever feeds such a worker counts as I/O itself.

// Queueing is what is observed where data is left for a worker.
const Queueing = "a hand-over to a goroutine that does I/O"

// queues are the ways into the workers of one package.
type queues struct {
	elements typeutil.Map        // the element types of the channels that workers receive data from
	signals  map[*types.Var]bool // the fields and variables with channels that wake a worker, and carry nothing
	memory   map[*types.Var]bool // the fields and variables that the package's own goroutines read
}

// queueID names a summary that exists if writing to an exported field or variable of this name feeds a worker.
func queueID(v *types.Var) ID { return ID(v.Pkg().Path() + "." + v.Name() + "$queue") }

// Feeds reports whether a send on ref, or a write through it, feeds a worker of a package other than from.
func (x *Index) Feeds(ref ssa.Value, from *types.Package) bool {
	return slices.ContainsFunc(selections(ref, 0), func(v *types.Var) bool {
		return v.Exported() && v.Pkg() != from && x.Lookup(queueID(v)) != nil
	})
}

// noteQueues adds an edge wherever a function feeds a worker, and returns the summaries that queueID names.
func (a *analysis) noteQueues() []*Summary {
	if a.std {
		return nil
	}
	q := a.findQueues()
	for _, fn := range a.functions() {
		summary := a.nodes[a.idOf(fn)].summary
		for _, instr := range instructionsOf(fn) {
			if a.feeds(q, instr) {
				summary.Calls = append(summary.Calls, Call{IO: Queueing, Span: a.spanOf(instr)})
			}
		}
	}
	exported := map[ID]*Summary{}
	for _, v := range a.variablesAndFields() {
		if v.Exported() && (q.memory[v] || q.signals[v] || q.accepts(v.Type())) {
			exported[queueID(v)] = &Summary{ID: queueID(v)}
		}
	}
	return slices.Collect(maps.Values(exported))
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

func (a *analysis) feeds(q *queues, instr ssa.Instruction) bool {
	among := func(set map[*types.Var]bool, ref ssa.Value) bool {
		return slices.ContainsFunc(selections(ref, 0), func(v *types.Var) bool { return set[v] }) || a.deps.Feeds(ref, a.pkg)
	}
	sends := func(channel ssa.Value) bool { return q.accepts(channel.Type()) || among(q.signals, channel) }
	switch instr := instr.(type) {
	case *ssa.Send:
		return sends(instr.Chan)
	case *ssa.Select:
		return slices.ContainsFunc(instr.States, func(state *ssa.SelectState) bool { return state.Send != nil && sends(state.Chan) })
	case *ssa.Return: // the caller's sends would not be seen
		return slices.ContainsFunc(instr.Results, sends)
	case *ssa.Store:
		return among(q.memory, instr.Addr)
	case *ssa.MapUpdate:
		return among(q.memory, instr.Map)
	case ssa.CallInstruction:
		common := instr.Common()
		if builtin, ok := common.Value.(*ssa.Builtin); ok {
			return builtin.Name() == "copy" && among(q.memory, common.Args[0])
		}
		if callee := common.StaticCallee(); callee != nil {
			s := a.known(IDOf(callee))
			for i, arg := range common.Args {
				if s != nil && i < len(s.Params) && s.Params[i].Written && among(q.memory, arg) {
					return true
				}
			}
		}
	}
	return false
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
