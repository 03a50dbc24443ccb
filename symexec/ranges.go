package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An iterator is a variable with two parts: the position in a string or the count of a map's entries so far,
// and the keys that have been visited.

func (x *run) iteratorSort(v *ssa.Range) *term.Sort {
	key := x.b.IntSort
	if t, ok := memory.Under(v.X.Type()).(*types.Map); ok {
		key = x.m.Sort(t.Key())
	}
	return x.b.DataSort("iterator "+key.Name, func(*term.Sort) []term.Variant {
		return []term.Variant{{Name: "at", Fields: []term.Field{
			{Name: "position", Sort: x.b.IntSort}, {Name: "visited", Sort: x.b.MapSort(key, x.b.BoolSort)},
		}}}
	})
}

// rangeStart is how things stood when a range over a map began.
type rangeStart struct {
	keys      *term.Term
	deletions int // deleting a key and adding it again leaves the same keys
}

type mapRange struct {
	rangeStart
	earlier *term.Term // the keys of the turns before the latest
}

func (x *run) startRange(fr *frame, st *state, v *ssa.Range) *term.Term {
	if t, ok := memory.Under(v.X.Type()).(*types.Map); ok {
		fr.ranges[v] = mapRange{rangeStart: rangeStart{st.heap.LoadMap(x.value(fr, st, v.X), t).Keys, x.deletions}}
	}
	sort := x.iteratorSort(v)
	return x.b.Make(sort, 0, x.b.Int(0), x.b.ConstMap(sort.Variants[0].Fields[1].Sort, x.b.False))
}

func (x *run) anyIterator(v *ssa.Range) *term.Term {
	sort := x.iteratorSort(v)
	return x.b.Make(sort, 0, x.m.Count("position", byteType), x.m.Symbol("visited", sort.Variants[0].Fields[1].Sort))
}

func (x *run) next(fr *frame, st *state, v *ssa.Next) *term.Term {
	b, iter := x.b, v.Iter.(*ssa.Range)
	current, over := x.value(fr, st, iter), x.value(fr, st, iter.X)
	position, visited := b.Get(current, 0, 0), b.Get(current, 0, 1)
	var ok, key, value *term.Term
	if size := b.Int(1); v.IsString {
		ok, key = b.Less(position, x.stringLen(st, over)), position
		value, size = x.decodeRune(over, position)
		position = b.Add(position, size)
	} else {
		ok, key, value = x.nextEntry(fr, st, iter, position, visited)
		fr.ranges[iter] = mapRange{fr.ranges[iter].rangeStart, visited}
		position, visited = b.Add(position, size), b.Store(visited, key, b.True)
	}
	x.define(fr, st, iter, b.Make(current.Sort, 0, position, visited))
	parts := []*term.Term{ok, key, value}
	for i, part := range memory.Fields(v.Type()) {
		if x.m.Sort(part.Type()) != parts[i].Sort { // not wanted, so it has no type
			parts[i] = x.m.Zero(part.Type())
		}
	}
	return b.Make(x.m.Sort(v.Type()), 0, parts...)
}

func (x *run) nextEntry(fr *frame, st *state, iter *ssa.Range, count, visited *term.Term) (ok, key, value *term.Term) {
	b, t, ref := x.b, iter.X.Type(), x.value(fr, st, iter.X)
	defer x.ledger.From(proof.Origin{Text: "a map's entries come in any order", Span: x.here(fr)})()
	points := st.heap.MapPoints(ref, t)
	ok, key = x.m.Choice("more"), x.m.Unknown("key", keyType(t), points)
	if !memory.PlainType(keyType(t)) {
		return b.And(ok, b.Not(x.m.IsNil(ref))), key, x.m.Unknown("entry", memory.Elem(t), points)
	}
	contents := st.heap.LoadMap(ref, t)
	known := b.Select(contents.Keys, key)
	// An entry that is added meanwhile may be skipped, and one that is removed and added again may come twice.
	if fr.ranges[iter].rangeStart == (rangeStart{contents.Keys, x.deletions}) {
		ok, known = b.Less(count, x.mapLen(st, ref, t)), b.And(known, b.Not(b.Select(visited, key)))
		each := b.Var("k", key.Sort) // the range ends only when it has visited every key
		x.ledger.Grant(st.path.cond, b.Or(ok, b.Forall([]*term.Term{each}, b.Implies(b.Select(contents.Keys, each), b.Select(visited, each)))))
	}
	x.ledger.Grant(st.path.cond, b.Implies(ok, known))
	return ok, key, x.wellFormed(st, b.Select(contents.Values, key), memory.Elem(t))
}

// rangeIn returns the range whose next turn a block starts.
func rangeIn(block *ssa.BasicBlock) *ssa.Range {
	for _, instr := range slices.Backward(block.Instrs) {
		if next, ok := instr.(*ssa.Next); ok {
			return next.Iter.(*ssa.Range)
		}
	}
	panic("the block picks no entry of a map")
}

// bindVisited gives the invariants of a range over a map the keys of its earlier turns.
func (x *run) bindVisited(env logic.Env, site *spec.Site, iter *ssa.Range, visited *term.Term) logic.Env {
	return env.Bind(spec.Visited, x.logic.KeySet(visited, iter.X.Type(), site.Visited))
}
