package term

import (
	"fmt"
	"math"
	"math/big"
	"slices"
)

// A Builder owns a set of terms. It is not safe for concurrent use.
type Builder struct {
	BoolSort, IntSort, StringSort *Sort
	True, False                   *Term

	sorts     map[sortKey]*Sort
	table     []slot // open addressing; its size is a power of two
	memo      map[memoKey]*Term
	masks     map[*Term]*big.Int
	canonical map[canonicalKey]*Term
	attached  map[any]any
	terms     int
	funcs     int
	zero, one *Term
}

type slot struct {
	hash uint64
	term *Term
}

// A memoKey names a rewrite that recurses, so that shared terms are rewritten once.
type memoKey struct {
	op      Op
	a, b, c int32
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder {
	b := &Builder{
		sorts:     map[sortKey]*Sort{},
		table:     make([]slot, 256),
		memo:      map[memoKey]*Term{},
		masks:     map[*Term]*big.Int{},
		canonical: map[canonicalKey]*Term{},
		attached:  map[any]any{},
	}
	b.BoolSort, _ = b.sort(sortKey{kind: BoolKind, name: "bool"})
	b.IntSort, _ = b.sort(sortKey{kind: IntKind, name: "int"})
	b.StringSort, _ = b.sort(sortKey{kind: SeqKind, name: "string", elem: b.IntSort})
	b.False = b.intern(Term{Op: OpBool, Sort: b.BoolSort})
	b.True = b.intern(Term{Op: OpBool, Sort: b.BoolSort, Index: 1})
	b.zero, b.one = b.Int(0), b.Int(1)
	return b
}

// Size returns how many terms exist. Every ID is less.
func (b *Builder) Size() int { return b.terms }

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
	return b.intern(Term{Op: op, Sort: sort, Args: args})
}

// intern returns the one term that equals shape.
func (b *Builder) intern(shape Term) *Term {
	h := shape.hash()
	i := b.home(h)
	for ; b.table[i].term != nil; i = (i + 1) & (len(b.table) - 1) {
		if s := b.table[i]; s.hash == h && s.term.sameShape(&shape) {
			return s.term
		}
	}
	t := &Term{
		Op: shape.Op, Sort: shape.Sort, Args: slices.Clone(shape.Args), Func: shape.Func, ID: b.terms,
		Index: shape.Index, Field: shape.Field, Value: shape.Value, Coeffs: shape.Coeffs, Text: shape.Text,
	}
	b.table[i] = slot{h, t}
	if b.terms++; 2*b.terms > len(b.table) {
		b.grow()
	}
	t.summarise()
	return t
}

func (b *Builder) home(hash uint64) int { return int(hash>>33) & (len(b.table) - 1) }

func (b *Builder) grow() {
	old := b.table
	b.table = make([]slot, 2*len(old))
	for _, s := range old {
		if s.term != nil {
			i := b.home(s.hash)
			for b.table[i].term != nil {
				i = (i + 1) & (len(b.table) - 1)
			}
			b.table[i] = s
		}
	}
}

func (t *Term) hash() uint64 {
	h := uint64(t.Op)
	mix := func(x uint64) { h = (h ^ x ^ h>>29) * 0x9e3779b97f4a7c15 }
	mixBig := func(x *big.Int) {
		mix(uint64(x.Sign()))
		for _, w := range x.Bits() {
			mix(uint64(w))
		}
	}
	mix(uint64(t.Sort.ID)<<32 | uint64(t.Field)<<8)
	mix(uint64(t.Index))
	if t.Func != nil {
		mix(uint64(t.Func.ID))
	}
	for _, a := range t.Args {
		mix(uint64(a.ID))
	}
	if t.Value != nil {
		mixBig(t.Value)
	}
	for _, c := range t.Coeffs {
		mixBig(c)
	}
	for i := range len(t.Text) {
		mix(uint64(t.Text[i]))
	}
	return h
}

func (t *Term) sameShape(u *Term) bool {
	return t.Op == u.Op && t.Sort == u.Sort && t.Func == u.Func && t.Index == u.Index && t.Field == u.Field &&
		t.Text == u.Text && slices.Equal(t.Args, u.Args) && (t.Value == nil || t.Value.Cmp(u.Value) == 0) &&
		slices.EqualFunc(t.Coeffs, u.Coeffs, func(x, y *big.Int) bool { return x.Cmp(y) == 0 })
}

// summarise computes what a new term inherits from its arguments.
func (t *Term) summarise() {
	weight, allConst := 1, true
	for _, a := range t.Args {
		t.free = union(t.free, a.free)
		t.height = max(t.height, a.height)
		allConst = allConst && a.IsConst()
		if a.Sort == t.Sort {
			weight += int(a.weight)
		}
	}
	t.weight = uint16(min(weight, math.MaxUint16))
	const value = flagConst | flagConstTree | flagRigidLeaf
	switch t.Op {
	case OpBool, OpInt, OpString, OpLit:
		t.flags = value
	case OpMake, OpSeq:
		t.flags = flagRigidLeaf
		if allConst {
			t.flags = value
		}
	case OpIte:
		x, y := t.Args[1].flags, t.Args[2].flags
		t.flags = x&y&flagConstTree | (x|y)&flagRigidLeaf
	case OpVar:
		t.free = []*Term{t}
	case OpForall, OpLambda, OpSeqOf:
		t.height = max(t.height, t.Body().height+1)
		t.free = slices.DeleteFunc(slices.Clone(t.free), func(v *Term) bool { return slices.Contains(t.Bound(), v) })
	}
}

func union(a, b []*Term) []*Term {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 || slices.Equal(a, b) {
		return a
	}
	all := slices.Concat(a, b)
	slices.SortFunc(all, byID)
	return slices.Compact(all)
}

func (b *Builder) memoised(op Op, x, y, z int, compute func() *Term) *Term {
	k := memoKey{op, int32(x), int32(y), int32(z)}
	t, ok := b.memo[k]
	if !ok {
		t = compute()
		b.memo[k] = t
	}
	return t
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
	return b.intern(Term{Op: OpApp, Sort: f.Result, Func: f, Args: args})
}

// Fresh returns a new constant about which nothing is known.
func (b *Builder) Fresh(name string, sort *Sort) *Term { return b.App(b.NewFunc(name, nil, sort)) }

// Lit returns one of the pairwise distinct constants of an opaque sort.
func (b *Builder) Lit(sort *Sort, id int) *Term {
	wantKind("Lit", sort, OpaqueKind)
	return b.intern(Term{Op: OpLit, Sort: sort, Index: id})
}
