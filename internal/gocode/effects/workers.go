package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// An output says how a function that is not checked can show data to the world.
type output uint8

const (
	noOutput     output = iota
	hookOutput          // only by calling function values that it does not know, as a pool of workers does
	directOutput        // by I/O, or by a method of a value whose type it does not know
)

// findQueues looks for workers. Any function with output that receives from a channel is one, since its package's
// user may start it. Other memory counts only where the package itself starts the goroutine that reads it.
func (a *analysis) findQueues() *queues {
	q := &queues{inlets: map[inletVar]bool{}}
	var contracted, unchecked []*ssa.Function
	for _, fn := range a.functions() {
		if a.contracted[fn.Pos()] {
			contracted = append(contracted, fn)
		}
	}
	checked := a.reachedFrom(contracted, nil)
	for _, fn := range a.functions() {
		if !checked[fn] {
			unchecked = append(unchecked, fn)
		}
	}
	values := codeValuesIn(unchecked)
	for _, fn := range unchecked {
		for _, instr := range instructionsOf(fn) {
			q.started = append(q.started, values.startedBy(instr)...)
		}
	}
	q.started = slices.DeleteFunc(q.started, func(fn *ssa.Function) bool { return checked[fn] || a.nodes[a.idOf(fn)] == nil })
	started := a.startedIn(unchecked, q.started, values, checked)
	outputs := a.outputsOf(unchecked)
	for _, kind := range []output{hookOutput, directOutput} {
		workers := slices.DeleteFunc(slices.Clone(unchecked), func(fn *ssa.Function) bool {
			return outputs[fn] != kind || kind == hookOutput && !slices.Contains(started, fn)
		})
		for fn := range a.reachedFrom(workers, checked) {
			for _, channel := range slices.Concat(receivedBy(fn), a.sharedBy(fn)) {
				a.noteReceive(q, channel, kind)
				q.receivers = append(q.receivers, fn)
			}
		}
	}
	q.received = maps.Clone(q.inlets)
	started = slices.DeleteFunc(started, func(fn *ssa.Function) bool { return outputs[fn] != directOutput })
	for fn := range a.reachedFrom(started, checked) {
		for _, instr := range instructionsOf(fn) {
			a.noteReads(q, instr)
		}
	}
	a.noteAliases(q, unchecked, started, values)
	return q
}

// reachedFrom returns the package's functions that the roots name, at any depth, without going into those excluded.
func (a *analysis) reachedFrom(roots []*ssa.Function, excluded map[*ssa.Function]bool) map[*ssa.Function]bool {
	reached := map[*ssa.Function]bool{}
	for work := slices.Clone(roots); len(work) > 0; work = work[1:] {
		fn := work[0]
		if reached[fn] || excluded[fn] {
			continue
		}
		reached[fn], work = true, append(work, fn.AnonFuncs...)
		for _, call := range a.nodes[a.idOf(fn)].summary.Calls {
			if callee := a.nodes[call.Callee]; callee != nil && call.Kind < Escaped {
				work = append(work, callee.fn)
			}
		}
	}
	return reached
}

// outputsOf leaves out what the functions do through checked code, whose proof accounts for it.
func (a *analysis) outputsOf(unchecked []*ssa.Function) map[*ssa.Function]output {
	outputs := map[*ssa.Function]output{}
	for grew := true; grew; {
		grew = false
		for _, fn := range unchecked {
			most := outputs[fn]
			for _, call := range a.nodes[a.idOf(fn)].summary.Calls {
				most = max(most, a.outputBy(call, outputs))
			}
			grew, outputs[fn] = grew || most > outputs[fn], most
		}
	}
	// Callers have edges for the callbacks of their callees, so these come last.
	for _, fn := range unchecked {
		for _, param := range a.nodes[a.idOf(fn)].summary.Params {
			for _, callback := range param.Callback {
				if callback.Method == "" && !callback.Cancel {
					outputs[fn] = max(outputs[fn], hookOutput)
				} else if !callback.Benign() && !callback.Contracted {
					outputs[fn] = directOutput
				}
			}
		}
	}
	return outputs
}

func (a *analysis) outputBy(call Call, outputs map[*ssa.Function]output) output {
	switch {
	case call.Quiet || call.Invoke || call.Kind == Contracted:
		return noOutput
	case call.IO == unknownFunction:
		return hookOutput
	case a.nodes[call.Callee] != nil:
		return outputs[a.nodes[call.Callee].fn]
	case call.IO != "" || a.deps.MayDoIO(call.Callee):
		return directOutput
	}
	return noOutput
}

func receivedBy(fn *ssa.Function) (channels []ssa.Value) {
	for _, instr := range instructionsOf(fn) {
		switch instr := instr.(type) {
		case *ssa.UnOp:
			if instr.Op == token.ARROW {
				channels = append(channels, instr.X)
			}
		case *ssa.Select:
			for _, state := range instr.States {
				if state.Send == nil {
					channels = append(channels, state.Chan)
				}
			}
		}
	}
	return channels
}

// sharedBy returns the channels that a function has in common with another package, which may do the receiving for it.
func (a *analysis) sharedBy(fn *ssa.Function) (channels []ssa.Value) {
	isForeign := func(address ssa.Value) bool { return placeOf(address) != nil && placeOf(address).Pkg() != a.pkg }
	var given, taken []ssa.Value
	for _, instr := range instructionsOf(fn) {
		switch instr := instr.(type) {
		case ssa.CallInstruction:
			if a.leavesPackage(instr.Common()) {
				given, taken = append(given, instr.Common().Args...), append(taken, resultsOf(instr.Value())...)
			}
		case *ssa.Store:
			if isForeign(instr.Addr) {
				given = append(given, instr.Val)
			}
		case *ssa.UnOp:
			if a.deps.isInlet(instr, channelIn, a.pkg) {
				taken = append(taken, instr)
			}
		}
	}
	given = slices.DeleteFunc(given, func(v ssa.Value) bool { return !canReceive(v.Type()) })
	return append(given, slices.DeleteFunc(taken, func(v ssa.Value) bool { return !canSend(v.Type()) })...)
}

// leavesPackage reports whether a call may be of another package's code.
func (a *analysis) leavesPackage(call *ssa.CallCommon) bool {
	_, isBuiltin := call.Value.(*ssa.Builtin)
	callee := call.StaticCallee()
	return !isBuiltin && (callee == nil || a.nodes[IDOf(callee)] == nil)
}

// resultsOf returns the values that a call gives. A go or defer statement has no call value, and gives none.
func resultsOf(call *ssa.Call) []ssa.Value {
	if call == nil {
		return nil
	}
	results := []ssa.Value{call}
	for _, use := range *call.Referrers() {
		if result, ok := use.(*ssa.Extract); ok {
			results = append(results, result)
		}
	}
	return results
}

// noteReceive knows a channel with data by its type, since one channel may stand in several fields and variables.
// Channels without data are too many for that, and functions that are sent have edges of their own.
func (a *analysis) noteReceive(q *queues, from ssa.Value, kind output) {
	channel, ok := coreType(from.Type()).(*types.Chan)
	if !ok {
		return
	}
	record, isStruct := channel.Elem().Underlying().(*types.Struct)
	switch path := selections(from, 0); {
	case isStruct && record.NumFields() == 0:
		if kind == directOutput && len(path) > 0 {
			q.inlets[inletVar{path[len(path)-1], channelIn}] = true
		}
	case kind == directOutput || a.shapes.of(channel.Elem())&reachesCode == 0:
		q.elements.Set(elementKey(channel), true)
	}
}

func (a *analysis) noteReads(q *queues, instr ssa.Instruction) {
	if _, isStore := instr.(*ssa.Store); isStore {
		return
	}
	for _, operand := range instr.Operands(nil) {
		for _, v := range selections(*operand, 0) {
			if v.Pkg() == a.pkg {
				q.inlets[inletVar{v, readMemory}] = true
			}
		}
	}
}
