package explore

import (
	"runtime/debug"

	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// An index is an open hash table from 32 bits of a hash to the numbers of the things that have them.
// It only narrows the search: its users compare the things themselves, so no state is ever mistaken for another.
type index struct {
	entries []uint64 // the tag and the number; 0 is free
	shift   uint8
	count   int
}

func newIndex() index { return index{entries: make([]uint64, 16), shift: 28} }

func hashWith(h uint64, v value) uint64 { return mix.Hash(h, uint64(uint32(v))) }

func tagOf(h uint64) uint32 { return uint32(h*mix.Golden>>32) | 1 }

func (x *index) first(tag uint32) int { return int(tag >> x.shift) }
func (x *index) next(at int) int      { return (at + 1) & (len(x.entries) - 1) }

// peek returns the entry at which a search starts. Peeking for several searches before any of them lets their waits for memory overlap.
func (x *index) peek(tag uint32) uint64 { return x.entries[x.first(tag)] }

// add fills the free place at which a search ended.
func (x *index) add(at int, tag, number uint32) {
	x.entries[at] = uint64(tag)<<32 | uint64(number)
	x.count++
	if 4*x.count < 3*len(x.entries) {
		return
	}
	old := x.entries
	x.entries, x.shift = make([]uint64, 2*len(old)), x.shift-1
	for _, entry := range old {
		if entry != 0 {
			for at = x.first(uint32(entry >> 32)); x.entries[at] != 0; {
				at = x.next(at)
			}
			x.entries[at] = entry
		}
	}
	if len(x.entries) >= 1<<23 {
		debug.FreeOSMemory() // the collector would keep the old table for as long as the heap does not triple
	}
}

// bytes counts the next table too, once that is near.
func (x *index) bytes() int {
	if 10*x.count > 7*len(x.entries) {
		return 24 * len(x.entries)
	}
	return 8 * len(x.entries)
}

// A column is a list that grows without being copied.
type column[T any] struct {
	chunks [][]T
	size   int
}

const chunkBits = 12

func (c *column[T]) at(i int) T { return c.chunks[i>>chunkBits][i&(1<<chunkBits-1)] }

func (c *column[T]) add(element T) {
	if c.size>>chunkBits == len(c.chunks) {
		c.chunks = append(c.chunks, nil)
	}
	last := &c.chunks[len(c.chunks)-1]
	if c.size > 0 && *last == nil {
		*last = make([]T, 0, 1<<chunkBits)
	}
	*last = append(*last, element)
	c.size++
}

// A node numbers the pairs of values that its two children have had.
type node struct {
	left, right int // places in a vector
	pairs       column[[2]value]
	index       index
}

func (n *node) number(left, right value) value {
	tag := tagOf((uint64(uint32(left))*mix.Golden>>7 + uint64(uint32(right))))
	at := n.index.first(tag)
	for ; n.index.entries[at] != 0; at = n.index.next(at) {
		if entry := n.index.entries[at]; uint32(entry>>32) == tag && n.pairs.at(int(uint32(entry))) == [2]value{left, right} {
			return value(entry)
		}
	}
	n.pairs.add([2]value{left, right})
	n.index.add(at, tag, uint32(n.pairs.size-1))
	return value(n.pairs.size - 1)
}

// width is how many subtrees a root has. With only two, their tables would be nearly as large as its own, and as slow to search.
const width = 6

type row [width]value

// A tree numbers states in the order in which it first sees them. Its leaves are the slots of a state, and each inner
// node numbers what it has seen below it. Parts of states repeat far more often than wholes, so a state costs one row.
//
// A vector holds the slots, and then a number for each node.
type tree struct {
	slots  int
	nodes  []node // each after its children
	tops   []int  // the places that make a row
	rows   column[row]
	index  index
	loaded []value // the vector of the state whose successors are being numbered
}

// newTree makes a subtree of each group of consecutive slots, unless there are so few that one would vary as much as the whole.
func newTree(groups []int) *tree {
	t := &tree{index: newIndex()}
	var slots, parts []int
	for _, size := range groups {
		for range size {
			slots = append(slots, len(slots))
		}
	}
	t.slots, parts = len(slots), slots
	if len(groups) > 2 {
		parts = nil
		for _, size := range groups {
			parts, slots = append(parts, t.join(slots[:size])), slots[size:]
		}
	}
	for i, n := 0, min(width, len(parts)); i < n; i++ {
		t.tops = append(t.tops, t.join(parts[i*len(parts)/n:(i+1)*len(parts)/n]))
	}
	t.loaded = make([]value, t.slots+len(t.nodes))
	for i := range t.loaded {
		t.loaded[i] = -smallLimit - 1 // no value at all
	}
	return t
}

func (t *tree) join(places []int) int {
	if len(places) == 1 {
		return places[0]
	}
	left, right := t.join(places[:len(places)/2]), t.join(places[len(places)/2:])
	t.nodes = append(t.nodes, node{left: left, right: right, index: newIndex()})
	return t.slots + len(t.nodes) - 1
}

// rowOf returns the row of the state in the vector's slots, and fills in the rest.
func (t *tree) rowOf(vector []value) (r row, tag uint32) {
	loaded := t.loaded
	for i := range t.nodes {
		n := &t.nodes[i]
		if left, right := vector[n.left], vector[n.right]; left == loaded[n.left] && right == loaded[n.right] {
			vector[t.slots+i] = loaded[t.slots+i]
		} else {
			vector[t.slots+i] = n.number(left, right)
		}
	}
	var h uint64
	for i, top := range t.tops {
		r[i], h = vector[top], hashWith(h, vector[top])
	}
	return r, tagOf(h)
}

// number returns the number of the state with a row.
func (t *tree) number(r row, tag uint32) int {
	at := t.index.first(tag)
	for ; t.index.entries[at] != 0; at = t.index.next(at) {
		if entry := t.index.entries[at]; uint32(entry>>32) == tag && t.rows.at(int(uint32(entry))) == r {
			return int(uint32(entry))
		}
	}
	t.rows.add(r)
	t.index.add(at, tag, uint32(t.rows.size-1))
	return t.rows.size - 1
}

// load puts a state into the vector, as the one whose successors come next.
func (t *tree) load(state int, vector []value) {
	t.unpack(state, vector)
	copy(t.loaded, vector)
}

func (t *tree) unpack(state int, vector []value) {
	r := t.rows.at(state)
	for i, top := range t.tops {
		vector[top] = r[i]
	}
	for i := len(t.nodes) - 1; i >= 0; i-- {
		n := &t.nodes[i]
		if number := vector[t.slots+i]; number == t.loaded[t.slots+i] {
			vector[n.left], vector[n.right] = t.loaded[n.left], t.loaded[n.right]
		} else {
			pair := n.pairs.at(int(number))
			vector[n.left], vector[n.right] = pair[0], pair[1]
		}
	}
}

func (t *tree) size() int { return t.rows.size }

func (t *tree) bytes() int {
	total := 4*width*t.rows.size + t.index.bytes()
	for i := range t.nodes {
		total += 8*t.nodes[i].pairs.size + t.nodes[i].index.bytes()
	}
	return total
}
