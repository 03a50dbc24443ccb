package term

import (
	"fmt"
	"slices"
)

// Make applies a constructor of a datatype.
func (b *Builder) Make(sort *Sort, variant int, fields ...*Term) *Term {
	wantKind("Make", sort, DataKind)
	v := sort.Variants[variant]
	if len(fields) != len(v.Fields) {
		panic(fmt.Sprintf("term: %s has %d fields, not %d", v.Name, len(v.Fields), len(fields)))
	}
	reassembles := len(sort.Variants) == 1 && len(fields) > 0
	for i, f := range fields {
		wantSort(v.Name, f, v.Fields[i].Sort)
		reassembles = reassembles && f.Op == OpGet && f.Field == i && f.Args[0].Sort == sort && f.Args[0] == fields[0].Args[0]
	}
	if reassembles {
		return fields[0].Args[0]
	}
	return b.table.intern(&Term{Op: OpMake, Sort: sort, Index: variant}, fields...)
}

// Is tests which constructor made t.
func (b *Builder) Is(t *Term, variant int) *Term {
	wantKind("Is", t.Sort, DataKind)
	switch n := len(t.Sort.Variants); {
	case n == 1:
		return b.True
	case t.Op == OpMake:
		return b.Bool(t.Index == variant)
	case n == 2 && variant == 1:
		return b.Not(b.Is(t, 0))
	case t.Op == OpIte:
		return b.overIte(OpIs, t, variant, 0, func(t *Term) *Term { return b.Is(t, variant) })
	}
	return b.table.intern(&Term{Op: OpIs, Sort: b.BoolSort, Index: variant}, t)
}

// Get reads a field. Of another variant, it is an unknown function of t.
func (b *Builder) Get(t *Term, variant, field int) *Term {
	wantKind("Get", t.Sort, DataKind)
	switch {
	case t.Op == OpMake && t.Index == variant:
		return t.Args[field]
	case t.Op == OpIte:
		return b.overIte(OpGet, t, variant, field, func(t *Term) *Term { return b.Get(t, variant, field) })
	}
	sort := t.Sort.Variants[variant].Fields[field].Sort
	return b.table.intern(&Term{Op: OpGet, Sort: sort, Index: variant, Field: field}, t)
}

// Default returns some simple value of a sort: zero, empty, or the first variant that ends.
func (b *Builder) Default(sort *Sort) *Term {
	t := b.defaultWithin(sort, nil)
	if t == nil {
		panic(fmt.Sprintf("term: sort %s has no finite value", sort))
	}
	return t
}

func (b *Builder) defaultWithin(sort *Sort, open []*Sort) *Term {
	switch sort.Kind {
	case BoolKind:
		return b.False
	case IntKind:
		return b.zero
	case OpaqueKind:
		return b.Lit(sort, 0)
	case SeqKind:
		return b.Seq(sort)
	case MapKind:
		if elem := b.defaultWithin(sort.Elem, open); elem != nil {
			return b.ConstMap(sort, elem)
		}
		return nil
	}
	if slices.Contains(open, sort) {
		return nil
	}
	for i, v := range sort.Variants {
		fields := make([]*Term, len(v.Fields))
		for j, f := range v.Fields {
			fields[j] = b.defaultWithin(f.Sort, append(open, sort))
		}
		if !slices.Contains(fields, nil) {
			return b.Make(sort, i, fields...)
		}
	}
	return nil
}

// Expand returns the given variant applied to the fields of t. Unlike Make, it never folds back to t.
func (b *Builder) Expand(t *Term, variant int) *Term {
	fields := tabulate(len(t.Sort.Variants[variant].Fields), func(i int) *Term { return b.Get(t, variant, i) })
	return b.table.intern(&Term{Op: OpMake, Sort: t.Sort, Index: variant}, fields...)
}
