package term

import (
	"fmt"
	"math/big"
)

// A Builder owns a set of terms. It is not safe for concurrent use.
type Builder struct {
	BoolSort, IntSort, StringSort *Sort
	True, False                   *Term

	sorts     map[sortKey]*Sort
	table     table
	memo      memo
	idle      []*substitution // for their memory
	masks     map[*Term]*big.Int
	canonical map[canonicalKey]*Term
	attached  map[any]any
	funcs     int
	small     [256]*Term // the constants from 0 on that have been made
	zero, one *Term
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder {
	b := &Builder{
		sorts:     map[sortKey]*Sort{},
		masks:     map[*Term]*big.Int{},
		canonical: map[canonicalKey]*Term{},
		attached:  map[any]any{},
	}
	b.BoolSort, _ = b.sort(sortKey{kind: BoolKind, name: "bool"})
	b.IntSort, _ = b.sort(sortKey{kind: IntKind, name: "int"})
	b.StringSort, _ = b.sort(sortKey{kind: SeqKind, name: "string", elem: b.IntSort})
	b.False = b.table.intern(&Term{Op: OpBool, Sort: b.BoolSort})
	b.True = b.table.intern(&Term{Op: OpBool, Sort: b.BoolSort, Index: 1})
	b.zero, b.one = b.Int(0), b.Int(1)
	return b
}

// Size returns how many terms exist. Every ID is less.
func (b *Builder) Size() int { return b.table.size }

// Attached returns the value kept under key, made on first use. It lets a
// solver cache things about these terms for exactly as long as they live.
func (b *Builder) Attached(key any, create func() any) any {
	v, ok := b.attached[key]
	if !ok {
		v = create()
		b.attached[key] = v
	}
	return v
}

func (b *Builder) node(op Op, sort *Sort, args ...*Term) *Term {
	return b.table.intern(&Term{Op: op, Sort: sort}, args...)
}

func wantSort(op string, t *Term, s *Sort) {
	if t.Sort != s {
		panic(fmt.Sprintf("term: %s needs sort %s, and %s has sort %s", op, s, t, t.Sort))
	}
}

func wantKind(op string, s *Sort, k SortKind) {
	if s.Kind != k {
		panic(fmt.Sprintf("term: %s does not apply to sort %s", op, s))
	}
}

// App applies an uninterpreted function.
func (b *Builder) App(f *Func, args ...*Term) *Term {
	if len(args) != len(f.Params) {
		panic(fmt.Sprintf("term: %s takes %d arguments, not %d", f.Name, len(f.Params), len(args)))
	}
	for i, a := range args {
		wantSort(f.Name, a, f.Params[i])
	}
	return b.table.intern(&Term{Op: OpApp, Sort: f.Result, Func: f}, args...)
}

// Fresh returns a new constant about which nothing is known.
func (b *Builder) Fresh(name string, sort *Sort) *Term { return b.App(b.NewFunc(name, nil, sort)) }

// Lit returns one of the pairwise distinct constants of an opaque sort.
func (b *Builder) Lit(sort *Sort, id int) *Term {
	wantKind("Lit", sort, OpaqueKind)
	return b.table.intern(&Term{Op: OpLit, Sort: sort, Index: id})
}
