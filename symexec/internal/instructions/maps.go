package instructions

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A map's keys are compared by identity. Go's == differs from that for floats,
// so an entry whose key may hold one is stored, but never relied on.

func (x *Instructions) checkKey(fr *exec.Frame, st *exec.State, key *term.Term, mapType types.Type) *exec.State {
	if hashable := x.M.Hashable(key, gotype.Key(mapType)); hashable != x.B.True {
		return x.RuntimeError(fr, st, x.B.And(x.B.Not(hashable), x.M.Choice("panic")), "a key that has no ==")
	}
	return st
}

func (x *Instructions) lookupMap(fr *exec.Frame, st *exec.State, v *ssa.Lookup) (*exec.State, *term.Term) {
	b, t := x.B, v.X.Type()
	if memory.IsParam(t) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.MayFail(fr, st, "this lookup"), value
	}
	ref, key := x.Value(fr, st, v.X), x.Value(fr, st, v.Index)
	value, present := st.Heap.Lookup(ref, t, key)
	if plain := x.M.Plain(key, gotype.Key(t)); plain != b.True {
		found := x.M.Choice("found")
		other := b.Ite(found, x.M.Unknown("entry", memory.Elem(t), st.Heap.MapPoints(ref, t)), x.M.Zero(memory.Elem(t)))
		value, present = b.Ite(plain, value, other), b.Ite(plain, present, found)
	}
	x.WellFormed(st, value, memory.Elem(t))
	if v.CommaOk {
		value = b.Make(x.M.Sort(v.Type()), 0, value, present)
	}
	return x.checkKey(fr, st, key, t), value
}

func (x *Instructions) updateMap(fr *exec.Frame, st *exec.State, instr *ssa.MapUpdate) *exec.State {
	b, t := x.B, instr.Map.Type()
	if memory.IsParam(t) {
		x.lost(fr, st, gotype.Any, instr.Map, instr.Key, instr.Value)
		return x.MayFail(fr, st, "this assignment")
	}
	ref, key, value := x.Value(fr, st, instr.Map), x.Value(fr, st, instr.Key), x.Value(fr, st, instr.Value)
	st = x.checkKey(fr, x.RuntimeError(fr, st, x.M.IsNil(ref), "an assignment to a nil map"), key, t)
	if st != nil {
		contents := st.Heap.LoadMap(ref, t)
		st.Heap.StoreMap(ref, t, memory.Map{Keys: b.Store(contents.Keys, key, b.True), Values: b.Store(contents.Values, key, value)})
	}
	return st
}

func (x *Instructions) deleteKey(fr *exec.Frame, st *exec.State, ref, key *term.Term, t types.Type) *exec.State {
	st = x.checkKey(fr, st, key, t)
	if st != nil {
		contents := st.Heap.LoadMap(ref, t)
		contents.Keys = x.B.Store(contents.Keys, key, x.B.False)
		x.loops.NoteDeletion()
		st.Heap.StoreMap(ref, t, contents)
	}
	return st
}

func (x *Instructions) mapLen(st *exec.State, ref *term.Term, t types.Type) *term.Term {
	if !memory.PlainType(gotype.Key(t)) {
		return x.M.Count("len", gotype.Byte)
	}
	size := x.B.Card(st.Heap.LoadMap(ref, t).Keys)
	x.Assume(st, x.B.LessEq(size, x.B.BigInt(x.M.MaxLen(gotype.Byte))))
	return size
}
