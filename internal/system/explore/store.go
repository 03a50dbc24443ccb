package explore

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A value is a Boolean, a small integer, or a handle in a store. Values of one type are equal just if they are ==,
// and the zero value of every type is 0.
//
// A string or seq is the list of its elements; a set or mset, the sorted list; a dict, its keys and values in turn, by key.
// A struct is the list of its fields, and a sum value has its variant first. Those two drop their trailing zeros.
type value int32

// smallLimit bounds the integers that stand for themselves. From there on, a value counts the store's big integers.
const smallLimit = 1 << 30

// A store holds each list and big integer once.
type store struct {
	pages  [][]value // are filled in turn, and never copied
	spans  []span    // by list
	cells  int       // that the pages have room for
	index  index
	bigs   []*big.Int
	bigIDs map[string]value
	stack  []value         // lists that are being built
	grow   func(bytes int) // is called now and then as it grows, and before it takes that much at once
}

// A span is where a list lies. One that is longer than a page has its own.
type span struct{ start, size uint32 }

const pageBits = 14

func newStore(grow func(bytes int)) *store {
	return &store{pages: [][]value{make([]value, 0, 1<<8)}, spans: []span{{}}, index: newIndex(), bigIDs: map[string]value{}, grow: grow}
}

func (s *store) list(v value) []value {
	at := s.spans[v]
	return s.pages[at.start>>pageBits][at.start&(1<<pageBits-1):][:at.size]
}

// reserve makes room on the stack for a list, which may be far longer than any so far.
func (s *store) reserve(size int) {
	if size > 1<<pageBits && len(s.stack)+size > cap(s.stack) {
		s.grow(5 * (len(s.stack) + size))
		s.stack = slices.Grow(s.stack, size)
	}
}

func (s *store) intern(list []value) value {
	if len(list) == 0 {
		return 0
	}
	h := uint64(len(list))
	for _, v := range list {
		h = (h ^ uint64(uint32(v))) * mix.Golden
		h ^= h >> 32
	}
	tag := tagOf(h)
	at := s.index.first(tag)
	for ; s.index.entries[at] != 0; at = s.index.next(at) {
		if entry := s.index.entries[at]; uint32(entry>>32) == tag && slices.Equal(s.list(value(entry)), list) {
			return value(entry)
		}
	}
	if page := s.pages[len(s.pages)-1]; len(page)+len(list) > cap(page) {
		size := max(len(list), 1<<pageBits)
		s.grow(4 * size)
		s.pages, s.cells = append(s.pages, make([]value, 0, size)), s.cells+size
	}
	v, last := value(len(s.spans)), len(s.pages)-1
	s.spans = append(s.spans, span{uint32(last<<pageBits + len(s.pages[last])), uint32(len(list))})
	s.pages[last] = append(s.pages[last], list...)
	s.index.add(at, tag, uint32(v))
	return v
}

// pop interns the stack from mark on, and removes that.
func (s *store) pop(mark int) value {
	v := s.intern(s.stack[mark:])
	s.stack = s.stack[:mark]
	return v
}

// popRecord is pop for a struct or a sum value.
func (s *store) popRecord(mark int) value {
	for len(s.stack) > mark && s.stack[len(s.stack)-1] == 0 {
		s.stack = s.stack[:len(s.stack)-1]
	}
	return s.pop(mark)
}

// popSorted is pop for a set, or for an mset if repeats are kept.
func (s *store) popSorted(mark int, repeats bool) value {
	list := s.stack[mark:]
	slices.Sort(list)
	if !repeats {
		s.stack = s.stack[:mark+len(slices.Compact(list))]
	}
	return s.pop(mark)
}

// at returns an element of a list, or zero.
func (s *store) at(v value, i int) value {
	if list := s.list(v); uint(i) < uint(len(list)) {
		return list[i]
	}
	return 0
}

// splice returns list with middle in place of list[from:to].
func (s *store) splice(list []value, from, to int, middle ...value) value {
	mark := len(s.stack)
	s.reserve(len(list) + len(middle))
	s.stack = append(append(append(s.stack, list[:from]...), middle...), list[to:]...)
	return s.pop(mark)
}

// locate returns where a key is, or belongs, in a sorted list whose entries have that many cells.
func locate(list []value, key value, width int) (at int, found bool) {
	for at < len(list) && list[at] < key {
		at += width
	}
	return at, at < len(list) && list[at] == key
}

func (s *store) insert(set, element value) value {
	list := s.list(set)
	if at, found := locate(list, element, 1); !found {
		return s.splice(list, at, at, element)
	}
	return set
}

func (s *store) union(x, y value, repeats bool) value {
	mark := len(s.stack)
	s.reserve(len(s.list(x)) + len(s.list(y)))
	s.stack = append(append(s.stack, s.list(x)...), s.list(y)...)
	return s.popSorted(mark, repeats)
}

func (s *store) difference(x, y value) value {
	mark, removed := len(s.stack), s.list(y)
	for _, element := range s.list(x) {
		at, found := locate(removed, element, 1)
		removed = removed[at:]
		if found {
			removed = removed[1:]
		} else {
			s.stack = append(s.stack, element)
		}
	}
	return s.pop(mark)
}

func (s *store) get(dict, key value) value {
	list := s.list(dict)
	if at, found := locate(list, key, 2); found {
		return list[at+1]
	}
	return 0
}

func (s *store) put(dict, key, element value) value {
	list := s.list(dict)
	switch at, found := locate(list, key, 2); {
	case !found:
		return s.splice(list, at, at, key, element)
	case list[at+1] != element:
		return s.splice(list, at+1, at+2, element)
	}
	return dict
}

func (s *store) without(dict, key value) value {
	list := s.list(dict)
	if at, found := locate(list, key, 2); found {
		return s.splice(list, at, at+2)
	}
	return dict
}

func (s *store) keys(dict value) value {
	mark, list := len(s.stack), s.list(dict)
	for i := 0; i < len(list); i += 2 {
		s.stack = append(s.stack, list[i])
	}
	return s.pop(mark)
}

func (s *store) string(text string) value {
	mark := len(s.stack)
	for i := range len(text) {
		s.stack = append(s.stack, value(text[i]))
	}
	return s.pop(mark)
}

func (s *store) text(v value) string {
	var text []byte
	for _, c := range s.list(v) {
		text = append(text, byte(c))
	}
	return string(text)
}

func (s *store) bytes() int {
	const perBig = 1200 // at the limit on their size, with the key
	return 4*(s.cells+cap(s.stack)) + 8*cap(s.spans) + s.index.bytes() + perBig*len(s.bigs)
}
