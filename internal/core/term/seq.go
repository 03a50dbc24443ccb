package term

import (
	"math/big"
	"slices"
)

const (
	// explicitLimit is the longest SeqOf or Extract that is written out element by element.
	explicitLimit = 64
	// literalLimit is the longest explicit sequence that Concat makes. It stops repeated doubling.
	literalLimit = 4096
	// atWeightLimit is the largest structure that At reads through. Each branch
	// may shift the index differently, so sharing does not bound the result.
	atWeightLimit = 128
)

// String returns a string constant.
func (b *Builder) String(s string) *Term {
	return b.table.intern(&Term{Op: OpString, Sort: b.StringSort, Text: s})
}

// Seq returns a sequence of the given elements, taken mod 256 for a string.
func (b *Builder) Seq(sort *Sort, elems ...*Term) *Term {
	wantKind("Seq", sort, SeqKind)
	for _, e := range elems {
		wantSort("Seq", e, sort.Elem)
	}
	if sort != b.StringSort {
		return b.node(OpSeq, sort, elems...)
	}
	elems = slices.Clone(elems)
	var text []byte
	for i, e := range elems {
		elems[i] = b.toByte(e)
		if v, ok := smallValue(elems[i], 255); ok {
			text = append(text, byte(v))
		}
	}
	if len(text) == len(elems) {
		return b.String(string(text))
	}
	return b.node(OpSeq, sort, elems...)
}

func (b *Builder) toByte(t *Term) *Term {
	if lo, hi := b.Bounds(t); nonNegative(lo) && hi != nil && hi.Cmp(big255) <= 0 {
		return t
	}
	return b.modConst(t, big.NewInt(256))
}

func (t *Term) explicit() bool { return t.Op == OpString || t.Op == OpSeq }

// count returns the length of an explicit sequence.
func (t *Term) count() int { return len(t.Text) + len(t.Args) }

func (b *Builder) nth(t *Term, i int) *Term {
	if t.Op == OpString {
		return b.Int(int64(t.Text[i]))
	}
	return t.Args[i]
}

func (b *Builder) elements(t *Term) []*Term {
	return tabulate(t.count(), func(i int) *Term { return b.nth(t, i) })
}

func tabulate(n int, f func(int) *Term) []*Term {
	ts := make([]*Term, n)
	for i := range ts {
		ts[i] = f(i)
	}
	return ts
}

// SeqOf returns the sequence whose element at the variable index is elem. A
// negative length is 0, and the elements of a string are taken mod 256.
func (b *Builder) SeqOf(sort *Sort, length, index, elem *Term) *Term {
	wantKind("SeqOf", sort, SeqKind)
	wantSort("SeqOf", index, b.IntSort)
	wantSort("SeqOf", elem, sort.Elem)
	if lo, _ := b.Bounds(length); !nonNegative(lo) {
		length = b.Ite(b.Less(length, b.zero), b.zero, length)
	}
	if n, ok := smallValue(length, explicitLimit); ok {
		return b.Seq(sort, tabulate(n, func(i int) *Term { return b.substOne(elem, index, b.Int(int64(i))) })...)
	}
	if sort == b.StringSort {
		elem = b.toByte(elem)
	}
	if elem.Op == OpAt && elem.Args[1] == index {
		if s := elem.Args[0]; s.Sort == sort && !s.HasFree(index) && b.Len(s) == length {
			return s
		}
	}
	vars, elem := b.close([]*Term{index}, elem)
	return b.node(OpSeqOf, sort, length, vars[0], elem)
}

// Len returns the length of a sequence.
func (b *Builder) Len(s *Term) *Term {
	wantKind("Len", s.Sort, SeqKind)
	switch s.Op {
	case OpString, OpSeq:
		return b.Int(int64(s.count()))
	case OpSeqOf:
		return s.Args[0]
	case OpExtract:
		return s.Args[2]
	case OpConcat:
		return b.memoised(OpLen, s.ID, 0, 0, func() *Term { return b.Add(b.Len(s.Args[0]), b.Len(s.Args[1])) })
	case OpIte:
		return b.overIte(OpLen, s, 0, 0, b.Len)
	}
	return b.node(OpLen, b.IntSort, s)
}

// At returns the element of s at i. Out of range it is an arbitrary value (a
// byte, for a string), which may differ between equal sequences: guard it.
func (b *Builder) At(s, i *Term) *Term {
	wantKind("At", s.Sort, SeqKind)
	wantSort("At", i, b.IntSort)
	cheap := s.weight <= atWeightLimit
	if s.explicit() {
		cheap = i.Op == OpInt || s.count() <= explicitLimit
	}
	if cheap {
		if t := b.Element(s, i); t != nil {
			return t
		}
	}
	return b.node(OpAt, s.Sort.Elem, s, i)
}

// Element returns s[i], for an i in range, in terms of the parts of s. It
// returns nil if s has no parts.
func (b *Builder) Element(s, i *Term) *Term {
	switch s.Op {
	case OpString, OpSeq:
		if s.count() == 0 {
			return nil
		}
		return b.choose(s, i, 0, s.count())
	case OpSeqOf:
		return b.apply(s, i)
	case OpExtract:
		return b.At(s.Args[0], b.Add(s.Args[1], i))
	case OpIte:
		return b.overIte(OpAt, s, i.ID, 0, func(s *Term) *Term { return b.At(s, i) })
	case OpConcat:
		left, right, n := s.Args[0], s.Args[1], b.Len(s.Args[0])
		return b.lazyIte(b.Less(i, n),
			func() *Term { return b.At(left, i) },
			func() *Term { return b.At(right, b.Sub(i, n)) })
	}
	return nil
}

func (b *Builder) lazyIte(c *Term, then, otherwise func() *Term) *Term {
	switch c {
	case b.True:
		return then()
	case b.False:
		return otherwise()
	}
	return b.Ite(c, then(), otherwise())
}

// choose selects among the elements from lo up to hi of an explicit sequence.
func (b *Builder) choose(s, i *Term, lo, hi int) *Term {
	if hi-lo == 1 {
		return b.nth(s, lo)
	}
	if k, ok := smallValue(i, hi-1); ok && k >= lo {
		return b.nth(s, k)
	}
	mid := (lo + hi) / 2
	return b.lazyIte(b.Less(i, b.Int(int64(mid))),
		func() *Term { return b.choose(s, i, lo, mid) },
		func() *Term { return b.choose(s, i, mid, hi) })
}

// Concat joins two sequences.
func (b *Builder) Concat(x, y *Term) *Term {
	wantKind("Concat", x.Sort, SeqKind)
	wantSort("Concat", y, x.Sort)
	joinable := func(x, y *Term) bool { return x.explicit() && y.explicit() && x.count()+y.count() <= literalLimit }
	switch {
	case x.explicit() && x.count() == 0:
		return y
	case y.explicit() && y.count() == 0:
		return x
	case joinable(x, y) && x.Op == OpString && y.Op == OpString:
		return b.String(x.Text + y.Text)
	case joinable(x, y):
		return b.Seq(x.Sort, append(b.elements(x), b.elements(y)...)...)
	case x.Op == OpConcat && joinable(x.Args[1], y):
		return b.Concat(x.Args[0], b.Concat(x.Args[1], y))
	case y.Op == OpConcat && y.weight <= atWeightLimit:
		return b.Concat(b.Concat(x, y.Args[0]), y.Args[1])
	}
	return b.node(OpConcat, x.Sort, x, y)
}

// Extract returns s[lo:hi], which is empty unless 0 <= lo <= hi <= len(s).
func (b *Builder) Extract(s, lo, hi *Term) *Term {
	inRange := b.And(b.LessEq(b.zero, lo), b.LessEq(lo, hi), b.LessEq(hi, b.Len(s)))
	return b.window(s, lo, b.Ite(inRange, b.Sub(hi, lo), b.zero))
}

// window returns length elements of s from offset on. They must be in range.
func (b *Builder) window(s, offset, length *Term) *Term {
	if offset == b.zero && length == b.Len(s) {
		return s
	}
	if s.Op == OpString {
		start, ok := smallValue(offset, len(s.Text))
		if n, fits := smallValue(length, len(s.Text)-start); ok && fits {
			return b.String(s.Text[start : start+n])
		}
	}
	if n, ok := smallValue(length, explicitLimit); ok {
		return b.Seq(s.Sort, tabulate(n, func(i int) *Term { return b.At(s, b.Add(offset, b.Int(int64(i)))) })...)
	}
	if s.Op == OpConcat {
		left, right := s.Args[0], s.Args[1]
		if offset == b.zero && length == b.Len(left) {
			return left
		}
		if offset == b.Len(left) && length == b.Len(right) {
			return right
		}
	}
	return b.node(OpExtract, s.Sort, s, offset, length)
}

// StringLess reports whether x sorts bytewise before y.
func (b *Builder) StringLess(x, y *Term) *Term {
	wantSort("StringLess", x, b.StringSort)
	wantSort("StringLess", y, b.StringSort)
	switch {
	case x.Op == OpString && y.Op == OpString:
		return b.Bool(x.Text < y.Text)
	case x == y || b.Len(y) == b.zero:
		return b.False
	case b.Len(x) == b.zero:
		return b.Less(b.zero, b.Len(y))
	}
	return b.node(OpStringLess, b.BoolSort, x, y)
}
