package term

import (
	"maps"
	"math/big"
	"slices"
)

// Fork returns a builder with a copy of each of b's terms, so that another goroutine can work on them.
// The two share the sorts and functions that exist so far. Nothing is attached to the new one.
func (b *Builder) Fork() *Builder {
	f := &Builder{
		BoolSort: b.BoolSort, IntSort: b.IntSort, StringSort: b.StringSort, sorts: maps.Clone(b.sorts), funcs: b.funcs,
		table: table{slots: slices.Clone(b.table.slots), size: b.table.size},
		memo:  memo{slots: slices.Clone(b.memo.slots), size: b.memo.size},
		masks: map[*Term]*big.Int{}, canonical: map[canonicalKey]*Term{}, attached: map[any]any{},
	}
	for _, block := range b.table.blocks {
		f.table.blocks = append(f.table.blocks, new(*block))
	}
	copies := func(terms []*Term) []*Term {
		terms = f.table.keep(terms)
		for i, t := range terms {
			terms[i] = f.CopyOf(t)
		}
		return terms
	}
	for id := range f.table.size {
		t := f.table.at(id)
		t.Args, t.free, t.self[0] = copies(t.Args), copies(t.free), t
	}
	for key, v := range b.canonical {
		f.canonical[key] = f.CopyOf(v)
	}
	f.True, f.False, f.zero, f.one = f.CopyOf(b.True), f.CopyOf(b.False), f.CopyOf(b.zero), f.CopyOf(b.one)
	return f
}

// CopyOf returns b's copy of a term that was there when b was forked.
func (b *Builder) CopyOf(t *Term) *Term { return b.table.at(t.ID) }
