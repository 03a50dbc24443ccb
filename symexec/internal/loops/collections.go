package loops

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (p *prober) slice(name string, values []*term.Term, elem types.Type) {
	b, m := p.B, p.M
	at := func(i int) memory.Slice { return m.SliceOf(values[i]) }
	length := proof.Probe{Name: "len(" + name + ")", At: p.each(func(i int) *term.Term { return at(i).Len })}
	p.add(length)
	p.minor(proof.Hidden+"offset "+name, func(i int) *term.Term { return at(i).Offset })
	p.minor(proof.Hidden+"array "+name, func(i int) *term.Term { return at(i).Base })
	if types.Identical(memory.Under(elem), gotype.Byte) && p.readsStrings() {
		p.scalar("string("+name+")", func(i int) *term.Term { return p.states[i].Heap.Snapshot(at(i), elem, b.StringSort) })
	}
	key := b.Var("i", b.IntSort)
	p.collection(name, proof.Collection{Key: key, Len: length}, elem,
		func(i int) *term.Term { return p.states[i].Heap.Load(m.SliceAddress(at(i), key), elem) })
}

func (p *prober) entries(name string, refs []*term.Term, t types.Type) {
	if !memory.PlainType(gotype.Key(t)) {
		return
	}
	b, key := p.B, p.B.Var("k", p.M.Sort(gotype.Key(t)))
	keys := p.each(func(i int) *term.Term { return p.states[i].Heap.LoadMap(refs[i], t).Keys })
	if p.goalsHave(func(t *term.Term) bool { return t.Op == term.OpCard }) {
		p.scalar("len("+name+")", func(i int) *term.Term { return b.Card(keys[i]) })
	}
	c := proof.Collection{Key: key, Present: proof.Probe{Name: proof.KeyMark + " in " + name, At: p.each(func(i int) *term.Term { return b.Select(keys[i], key) })}}
	if !memory.Is(gotype.Key(t), types.IsBoolean|types.IsInteger|types.IsString) && !memory.IsInterface(gotype.Key(t)) && p.modelHoldsGoValues() {
		c.Boxed = p.M.Box(key, gotype.Key(t))
	}
	if visited := p.visited[refs[0]]; visited != nil {
		c.Visited = proof.Probe{Name: proof.Hidden + "visited " + name, At: p.each(func(i int) *term.Term { return b.Select(visited[i], key) })}
	}
	p.collection(name, c, memory.Elem(t), func(i int) *term.Term {
		value, _ := p.states[i].Heap.Lookup(refs[i], t, key)
		return value
	})
}

func (p *prober) collection(name string, c proof.Collection, elem types.Type, element func(i int) *term.Term) {
	if len(p.collections) == maxCollections || p.nesting > 0 && len(p.collections) > 0 || p.nesting > 1 {
		return
	}
	inner := p.newProber(p.states...)
	inner.nesting, inner.visits = p.nesting+1, p.visits
	inner.value(name+"["+proof.KeyMark+"]", p.each(element), elem, 1)
	c.Parts = slices.DeleteFunc(inner.probes, func(part proof.Probe) bool { return part.Minor })
	c.Parts, c.Inner = c.Parts[:min(len(c.Parts), maxParts)], inner.collections
	p.collections = append(p.collections, c)
}
