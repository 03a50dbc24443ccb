package symexec

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A map's keys are compared by identity. Go's == differs from that for floats,
// so an entry whose key may hold one is stored, but never relied on.

func keyType(mapType types.Type) types.Type { return memory.Under(mapType).(*types.Map).Key() }

func (x *run) checkKey(fr *frame, st *state, key *term.Term, mapType types.Type) *state {
	if hashable := x.m.Hashable(key, keyType(mapType)); hashable != x.b.True {
		return x.runtimeError(fr, st, x.b.And(x.b.Not(hashable), x.m.Choice("panic")), "a key that has no ==")
	}
	return st
}

func (x *run) lookupMap(fr *frame, st *state, v *ssa.Lookup) (*state, *term.Term) {
	b, t := x.b, v.X.Type()
	if memory.IsParam(t) {
		value := x.lost(fr, st, v.Type(), v.X)
		return x.mayFail(fr, st, "this lookup"), value
	}
	ref, key := x.value(fr, st, v.X), x.value(fr, st, v.Index)
	value, present := st.heap.Lookup(ref, t, key)
	if plain := x.m.Plain(key, keyType(t)); plain != b.True {
		found := x.m.Choice("found")
		other := b.Ite(found, x.m.Unknown("entry", memory.Elem(t), st.heap.MapPoints(ref, t)), x.m.Zero(memory.Elem(t)))
		value, present = b.Ite(plain, value, other), b.Ite(plain, present, found)
	}
	x.wellFormed(st, value, memory.Elem(t))
	if v.CommaOk {
		value = b.Make(x.m.Sort(v.Type()), 0, value, present)
	}
	return x.checkKey(fr, st, key, t), value
}

func (x *run) updateMap(fr *frame, st *state, instr *ssa.MapUpdate) *state {
	b, t := x.b, instr.Map.Type()
	if memory.IsParam(t) {
		x.lost(fr, st, anyType, instr.Map, instr.Key, instr.Value)
		return x.mayFail(fr, st, "this assignment")
	}
	x.checkQueueing(fr, st, instr.Map)
	ref, key, value := x.value(fr, st, instr.Map), x.value(fr, st, instr.Key), x.value(fr, st, instr.Value)
	st = x.checkKey(fr, x.runtimeError(fr, st, x.m.IsNil(ref), "an assignment to a nil map"), key, t)
	if st != nil {
		contents := st.heap.LoadMap(ref, t)
		st.heap.StoreMap(ref, t, memory.Map{Keys: b.Store(contents.Keys, key, b.True), Values: b.Store(contents.Values, key, value)})
	}
	return st
}

func (x *run) deleteKey(fr *frame, st *state, ref, key *term.Term, t types.Type) *state {
	st = x.checkKey(fr, st, key, t)
	if st != nil {
		contents := st.heap.LoadMap(ref, t)
		contents.Keys = x.b.Store(contents.Keys, key, x.b.False)
		x.deletions++
		st.heap.StoreMap(ref, t, contents)
	}
	return st
}

func (x *run) mapLen(st *state, ref *term.Term, t types.Type) *term.Term {
	if !memory.PlainType(keyType(t)) {
		return x.m.Count("len", byteType)
	}
	size := x.b.Card(st.heap.LoadMap(ref, t).Keys)
	x.assume(st, x.b.LessEq(size, x.b.BigInt(x.m.MaxLen(byteType))))
	return size
}
