package term

import (
	"math"
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A table holds one term of each shape. It allocates them in blocks, since they live as long as it does.
type table struct {
	slots  []slot // open addressing; its size is a power of two
	blocks []*[blockSize]Term
	size   int
	args   []*Term // what is left of a block of arguments
}

// A slot has no pointer, so that the collector passes over it.
type slot struct {
	hash uint32
	id   int32 // 1 + that of the term
}

const blockSize = 64

func (tb *table) at(id int) *Term { return &tb.blocks[id/blockSize][id%blockSize] }

// intern returns the one term that is shape with these arguments. They come apart so that they can stay on the caller's stack.
func (tb *table) intern(shape *Term, args ...*Term) *Term {
	if 2*tb.size >= len(tb.slots) {
		tb.grow()
	}
	hash, mask := shape.hash(args), len(tb.slots)-1
	i := int(hash) & mask
	for ; tb.slots[i].id != 0; i = (i + 1) & mask {
		if s := tb.slots[i]; s.hash == hash {
			if t := tb.at(int(s.id - 1)); t.sameShape(shape) && slices.Equal(t.Args, args) {
				return t
			}
		}
	}
	if tb.size%blockSize == 0 {
		tb.blocks = append(tb.blocks, new([blockSize]Term))
	}
	t := tb.at(tb.size)
	t.Op, t.Sort, t.Func, t.Index, t.Field = shape.Op, shape.Sort, shape.Func, shape.Index, shape.Field
	t.Value, t.Coeffs, t.Text = shape.Value, shape.Coeffs, shape.Text
	t.Args, t.ID, t.self[0] = tb.keep(args), tb.size, t
	tb.size++
	tb.slots[i] = slot{hash, int32(tb.size)}
	t.summarise()
	return t
}

func (tb *table) keep(args []*Term) []*Term {
	n := len(args)
	if n == 0 {
		return nil
	} else if n > len(tb.args) {
		tb.args = make([]*Term, max(n, 4*blockSize))
	}
	kept := tb.args[:n:n]
	tb.args = tb.args[copy(kept, args):]
	return kept
}

func (tb *table) grow() {
	old := tb.slots
	tb.slots = make([]slot, max(512, 2*len(old)))
	mask := len(tb.slots) - 1
	for _, s := range old {
		if s.id != 0 {
			i := int(s.hash) & mask
			for tb.slots[i].id != 0 {
				i = (i + 1) & mask
			}
			tb.slots[i] = s
		}
	}
}

func mixBig(h uint64, x *big.Int) uint64 {
	h = mix.Hash(h, uint64(x.Sign()))
	for _, w := range x.Bits() {
		h = mix.Hash(h, uint64(w))
	}
	return h
}

func (t *Term) hash(args []*Term) uint32 {
	h := mix.Hash(mix.Hash(uint64(t.Op), uint64(t.Sort.ID)<<32|uint64(t.Field)<<8), uint64(t.Index))
	if t.Func != nil {
		h = mix.Hash(h, uint64(t.Func.ID))
	}
	for _, a := range args {
		h = mix.Hash(h, uint64(a.ID))
	}
	if t.Value != nil {
		h = mixBig(h, t.Value)
	}
	for _, c := range t.Coeffs {
		h = mixBig(h, c)
	}
	for i := range len(t.Text) {
		h = mix.Hash(h, uint64(t.Text[i]))
	}
	return uint32(h >> 32)
}

// sameShape compares all but the arguments.
func (t *Term) sameShape(u *Term) bool {
	return t.Op == u.Op && t.Sort == u.Sort && t.Func == u.Func && t.Index == u.Index && t.Field == u.Field &&
		t.Text == u.Text && (t.Value == nil || t.Value.Cmp(u.Value) == 0) &&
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
		t.free = t.self[:]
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
