package instructions

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (x *Instructions) startRange(fr *exec.Frame, st *exec.State, v *ssa.Range) *term.Term {
	if t, ok := memory.Under(v.X.Type()).(*types.Map); ok {
		fr.Ranges[v] = exec.MapRange{Keys: st.Heap.LoadMap(x.Value(fr, st, v.X), t).Keys, Deletions: x.loops.Deletions()}
	}
	sort := x.loops.IteratorSort(v)
	return x.B.Make(sort, 0, x.B.Int(0), x.B.ConstMap(sort.Variants[0].Fields[1].Sort, x.B.False))
}

func (x *Instructions) next(fr *exec.Frame, st *exec.State, v *ssa.Next) *term.Term {
	b, iter := x.B, v.Iter.(*ssa.Range)
	current, over := x.Value(fr, st, iter), x.Value(fr, st, iter.X)
	position, visited := b.Get(current, 0, 0), b.Get(current, 0, 1)
	var ok, key, value *term.Term
	if size := b.Int(1); v.IsString {
		ok, key = b.Less(position, x.stringLen(st, over)), position
		value, size = x.decodeRune(over, position)
		position = b.Add(position, size)
	} else {
		ok, key, value = x.nextEntry(fr, st, iter, position, visited)
		progress := fr.Ranges[iter]
		progress.Earlier = visited
		fr.Ranges[iter] = progress
		position, visited = b.Add(position, size), b.Store(visited, key, b.True)
	}
	x.Define(fr, st, iter, b.Make(current.Sort, 0, position, visited))
	parts := []*term.Term{ok, key, value}
	for i, part := range memory.Fields(v.Type()) {
		if x.M.Sort(part.Type()) != parts[i].Sort { // not wanted, so it has no type
			parts[i] = x.M.Zero(part.Type())
		}
	}
	return b.Make(x.M.Sort(v.Type()), 0, parts...)
}

// entryText words a step of a range over a map, from whether there is another entry and its key.
func entryText(values []string, _ bool) string {
	if values[0] == "false" {
		return "the range over the map ends"
	}
	return "the range over the map gives the key " + values[1]
}

func (x *Instructions) nextEntry(fr *exec.Frame, st *exec.State, iter *ssa.Range, count, visited *term.Term) (ok, key, value *term.Term) {
	b, t, ref := x.B, iter.X.Type(), x.Value(fr, st, iter.X)
	pick := &proof.Pick{When: st.Path.Cond, Text: entryText}
	defer x.Ledger.From(proof.Origin{Pick: pick, Text: "a map's entries come in any order", Span: x.Here(fr)})()
	defer func() { pick.Values = []*term.Term{ok, key} }()
	points := st.Heap.MapPoints(ref, t)
	ok, key = x.M.Choice("more"), x.M.Unknown("key", gotype.Key(t), points)
	if !memory.PlainType(gotype.Key(t)) {
		return b.And(ok, b.Not(x.M.IsNil(ref))), key, x.M.Unknown("entry", memory.Elem(t), points)
	}
	contents := st.Heap.LoadMap(ref, t)
	known := b.Select(contents.Keys, key)
	// An entry that is added meanwhile may be skipped, and one that is removed and added again may come twice.
	if start := fr.Ranges[iter]; start.Keys == contents.Keys && start.Deletions == x.loops.Deletions() {
		ok, known = b.Less(count, x.mapLen(st, ref, t)), b.And(known, b.Not(b.Select(visited, key)))
		each := b.Var("k", key.Sort) // the range ends only when it has visited every key
		x.Ledger.Grant(st.Path.Cond, b.Or(ok, b.Forall([]*term.Term{each}, b.Implies(b.Select(contents.Keys, each), b.Select(visited, each)))))
	}
	x.Ledger.Grant(st.Path.Cond, b.Implies(ok, known))
	return ok, key, x.WellFormed(st, b.Select(contents.Values, key), memory.Elem(t))
}
