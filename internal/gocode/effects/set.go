package effects

import (
	"iter"
	"math/bits"
	"slices"
)

// A set is an immutable set of a frame's objects. Most frames have at most 64, and then it never allocates.
type set struct {
	low  uint64
	high []uint64 // without trailing zeros
}

func only(n int) set {
	if n < 64 {
		return set{low: 1 << n}
	}
	high := make([]uint64, n/64)
	high[n/64-1] = 1 << (n % 64)
	return set{high: high}
}

func (s set) empty() bool { return s.low == 0 && len(s.high) == 0 }

func (s set) has(n int) bool {
	if n < 64 {
		return s.low&(1<<n) != 0
	}
	return n/64 <= len(s.high) && s.high[n/64-1]&(1<<(n%64)) != 0
}

func (s set) covers(t set) bool { return t.low&^s.low == 0 && wordsCover(s.high, t.high) }

func wordsCover(a, b []uint64) bool {
	if len(b) > len(a) {
		return false
	}
	for i, word := range b {
		if word&^a[i] != 0 {
			return false
		}
	}
	return true
}

func (s set) or(t set) set {
	s.low |= t.low
	if len(s.high) < len(t.high) {
		s.high, t.high = t.high, s.high
	}
	if !wordsCover(s.high, t.high) {
		s.high = slices.Clone(s.high)
		for i, word := range t.high {
			s.high[i] |= word
		}
	}
	return s
}

func (s set) and(t set) set { return s.masked(t, 0) }

func (s set) without(t set) set { return s.masked(t, ^uint64(0)) }

func (s set) masked(t set, flip uint64) set {
	s.low &= t.low ^ flip
	copied := false
	for i, word := range s.high {
		mask := flip
		if i < len(t.high) {
			mask ^= t.high[i]
		}
		if word&mask != word {
			if !copied {
				s.high, copied = slices.Clone(s.high), true
			}
			s.high[i] = word & mask
		}
	}
	for len(s.high) > 0 && s.high[len(s.high)-1] == 0 {
		s.high = s.high[:len(s.high)-1]
	}
	return s
}

func (s set) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := 0, s.low; ; i++ {
			for ; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
			if i == len(s.high) {
				return
			}
			word = s.high[i]
		}
	}
}
