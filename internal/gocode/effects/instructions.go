package effects

import (
	"fmt"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// matters reports whether an instruction can move a reference or have an effect.
func (f *frame) matters(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Jump, *ssa.If, *ssa.RunDefers, *ssa.DebugRef:
		return false
	case *ssa.Call, *ssa.Select:
		return true
	case ssa.Value:
		return f.shapes.of(instr.Type()) != 0
	}
	return true
}

func (f *frame) value(v ssa.Value) set {
	switch v := v.(type) {
	case *ssa.Const, nil:
		return set{}
	case *ssa.Global:
		return f.global(v)
	case *ssa.Function:
		return f.functionValue(v, nil)
	}
	return f.values[v]
}

func (f *frame) define(v ssa.Value, refs set) {
	if old := f.values[v]; !old.covers(refs) {
		refs = f.narrow(refs, v.Type())
		if !old.covers(refs) {
			f.values[v], f.grew = old.or(refs), true
		}
	}
}

func (f *frame) allocate(v ssa.Value) set {
	if f.coarse {
		return only(f.newMemory(nil))
	}
	return only(f.object(v, func() *object {
		return &object{kind: allocated, boxed: v.Type(), leaf: f.shapes.isLeaf(v.Type())}
	}))
}

func (f *frame) execute(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case ssa.CallInstruction:
		f.call(instr)
	case *ssa.Store:
		f.assign(instr, instr.Addr, f.value(instr.Val))
	case *ssa.MapUpdate:
		f.assign(instr, instr.Map, f.value(instr.Key).or(f.value(instr.Value)))
	case *ssa.Send:
		f.send(instr, instr.Chan, instr.X)
	case *ssa.Panic:
		// Whoever recovers it cannot tell where it came from. An error is taken to be only read, or printed by the runtime.
		if from, ok := instr.X.(*ssa.ChangeInterface); ok && isError(from.X.Type()) {
			f.callBack(invocation{at: f.site(instr)}, request{method: "Error"}, f.value(instr.X))
		} else if !f.std {
			f.keep(f.site(instr), f.value(instr.X))
		}
	case *ssa.Return:
		for i, v := range instr.Results {
			switch t := f.fn.Signature.Results().At(i).Type(); {
			case isError(t):
				f.grow(&f.errorResults, f.value(v))
			case f.shapes.of(t)&reachesCode != 0:
				f.grow(&f.codeResults, f.value(v))
				fallthrough
			default:
				f.grow(&f.results, f.value(v))
			}
		}
	case ssa.Value:
		f.define(instr, f.evaluate(instr))
	default:
		panic(fmt.Sprintf("no rule for %T", instr))
	}
}

func (f *frame) evaluate(v ssa.Value) (refs set) {
	switch v := v.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
		return f.allocate(v)
	case *ssa.MakeInterface:
		return f.noteUntyped(v, f.box(v, v.X))
	case *ssa.MakeClosure:
		return f.functionValue(v.Fn.(*ssa.Function), v)
	case *ssa.Phi:
		for _, edge := range v.Edges {
			refs = refs.or(f.value(edge))
		}
		return refs
	case *ssa.FieldAddr:
		return f.value(v.X)
	case *ssa.IndexAddr:
		if indexesVariable(v) {
			return f.value(v.X).or(f.load(f.value(v.X)))
		}
		return f.value(v.X)
	case *ssa.Field:
		return f.value(v.X)
	case *ssa.Index:
		return f.value(v.X)
	case *ssa.Slice:
		return f.value(v.X)
	case *ssa.SliceToArrayPointer:
		return f.view(v, v.X)
	case *ssa.Range:
		return f.value(v.X)
	case *ssa.BinOp:
		return f.value(v.X).or(f.value(v.Y))
	case *ssa.ChangeInterface:
		return f.noteUntyped(v, f.convert(v, v.X).or(f.connection(v.X)))
	case *ssa.ChangeType:
		return f.convert(v, v.X).or(f.connection(v.X))
	case *ssa.Convert:
		return f.convert(v, v.X)
	case *ssa.MultiConvert:
		return f.convert(v, v.X).or(f.load(f.value(v.X))).or(f.view(v, v.X))
	case *ssa.Lookup:
		return f.load(f.value(v.X))
	case *ssa.Next:
		return f.load(f.value(v.Iter))
	case *ssa.TypeAssert:
		return f.assert(v)
	case *ssa.Extract:
		if results, ok := f.tuples[v.Tuple]; ok {
			return results[v.Index]
		}
		return f.value(v.Tuple)
	case *ssa.Select:
		for _, state := range v.States {
			if state.Send != nil {
				f.send(v, state.Chan, state.Send)
			} else {
				refs = refs.or(f.receive(state.Chan))
			}
		}
		return refs
	case *ssa.UnOp:
		switch v.Op {
		case token.ARROW:
			return f.receive(v.X)
		case token.MUL:
			return f.dereference(v.X)
		}
		return f.value(v.X)
	}
	panic(fmt.Sprintf("no rule for %T", v))
}

func (f *frame) dereference(address ssa.Value) set {
	if g, ok := address.(*ssa.Global); ok && isError(g.Type().(*types.Pointer).Elem()) && f.variableOf(g) != nil {
		return f.sentinel(f.variableOf(g))
	}
	refs := f.load(f.value(address))
	switch g, ok := address.(*ssa.Global); {
	case !ok:
	case isError(g.Type().(*types.Pointer).Elem()) && f.isStd(g.Pkg.Pkg.Path()):
		return set{} // like io.EOF, it never changes
	case isFuncVariable(g) && f.variableOf(g) != nil && !refs.has(int(unknownCode)) && f.distrusts:
		return refs.and(f.code) // a copy, which gives no access to the variable
	}
	return refs
}

func (f *frame) assign(at ssa.Instruction, ref ssa.Value, refs set) {
	targets := f.value(ref)
	if !targets.and(f.outside).empty() {
		f.write(targets, cellsAt(ref))
	}
	f.store(at, targets, refs)
	if targets.has(int(sharedMemory)) && f.distrusts && !f.holdsVariable(targets) {
		// Whoever finds it there may put code into it.
		for n := range f.reach(refs).without(f.outside).without(f.code).all() {
			if !f.objects[n].leaf {
				f.put(n, unknown)
			}
		}
	}
}

func (f *frame) send(at ssa.Instruction, channel, v ssa.Value) {
	f.write(f.value(channel), Cells{Channels: true})
	f.store(at, f.value(channel), f.value(v))
	f.keep(f.site(at), f.value(v))
	f.grow(&f.givenAway, f.value(v))
}

func (f *frame) receive(channel ssa.Value) set {
	refs := f.value(channel)
	if refs.and(f.outside).empty() {
		return f.load(refs)
	}
	return f.load(refs).or(f.foreign())
}

// foreign is what a value from some other part of the program may refer to.
func (f *frame) foreign() set {
	if f.distrusts {
		return unknown
	}
	return shared
}

func (f *frame) convert(v, from ssa.Value) set {
	refs := f.value(from)
	switch source, target := from.Type(), v.Type(); {
	case isTypeParam(source) && types.IsInterface(target) && !isTypeParam(target):
		return f.box(v, from)
	case isUnsafePointer(source) || isUnsafePointer(target):
		if f.std {
			if isUnsafePointer(target) || f.shapes.isLeaf(target) {
				return refs
			}
			return refs.or(f.load(refs.and(f.code)))
		}
		// Types no longer say what may be written through it, now or later.
		refs = f.reach(refs)
		f.write(refs, allCells)
		f.keep(f.site(v.(ssa.Instruction)), refs)
		if isUnsafePointer(source) {
			return refs.or(unknown)
		}
	case f.shapes.of(source) == 0:
		return f.allocate(v)
	}
	return refs
}

func (f *frame) assert(v *ssa.TypeAssert) set {
	refs := f.value(v.X)
	if isError(v.X.Type()) && refs.has(int(sharedMemory)) && !f.std {
		refs = refs.or(unknown) // only an error's own methods are taken to be harmless
	}
	switch {
	case isTypeParam(v.AssertedType):
		return refs.or(f.load(refs))
	case types.IsInterface(v.AssertedType):
		return refs.or(f.connection(v.X))
	}
	var contents set
	for n := range refs.all() {
		switch o := f.objects[n]; {
		case o.kind == foreignCode:
			contents = contents.or(f.reach(o.holds))
		case o.kind != box || mayBeIdentical(o.boxed, v.AssertedType):
			contents = contents.or(o.holds)
		}
	}
	return contents
}

func mayBeIdentical(a, b types.Type) bool {
	return types.Identical(a, b) || isGeneric(a) || isGeneric(b)
}

// isGeneric reports whether a type may mention a type parameter.
func isGeneric(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return false
	case *types.Pointer:
		return isGeneric(t.Elem())
	case *types.Slice:
		return isGeneric(t.Elem())
	case *types.Named:
		return t.TypeArgs().Len() > 0 || isLocal(t)
	}
	return true
}
