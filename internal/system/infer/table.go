package infer

import (
	"math/bits"
	"slices"

	"github.com/iglooverify/iglooverify/internal/support/mix"
)

const (
	blockSize     = 512
	maxRemembered = 32 << 20 // bytes
)

// An atom is a predicate at some values, which are given by their places in the domains.
type atom struct {
	*predicate
	places [maxHoles]uint8
	values uint64 // a bit for each. Values may share one, which only makes a clause seem cheaper
	idle   bool   // it says nothing, or the same as another
}

func newAtom(p *predicate, index int) atom {
	a := atom{predicate: p}
	for i, s := range slices.Backward(p.sorts) {
		a.places[i], index = uint8(index%len(s.domain)), index/len(s.domain)
		a.values |= 1 << ((s.first + int(a.places[i])) % 64)
	}
	if half := len(p.sorts) / 2; p.mirrored {
		order := slices.Compare(a.places[:half], a.places[half:2*half])
		a.idle = order == 0 || order > 0 && p.symmetric()
	}
	return a
}

// A column has a bit for each state of a block.
type column [blockSize / 64]uint64

func (c *column) has(i int) bool { return c[i/64]>>(i%64)&1 != 0 }
func (c *column) set(i int)      { c[i/64] |= 1 << (i % 64) }

// meet keeps the states in which other is as wanted, and reports whether any is left.
func (c *column) meet(other *column, wanted bool) bool {
	flip, left := ^uint64(0), uint64(0)
	if wanted {
		flip = 0
	}
	for i := range c {
		c[i] &= other[i] ^ flip
		left |= c[i]
	}
	return left != 0
}

func (c *column) join(other *column) {
	for i := range c {
		c[i] |= other[i]
	}
}

// A bitset has a bit for each atom, or for each row.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }
func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }
func (b bitset) set(i int)      { b[i/64] |= 1 << (i % 64) }

func (b bitset) each(yield func(int) bool) {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

func (b bitset) count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

func distance(a, b bitset) (n int) {
	for i, word := range a {
		n += bits.OnesCount64(word ^ b[i])
	}
	return n
}

// An evaluator lists the atoms of one predicate that hold in a state. It remembers them by a hash of what they read.
type evaluator struct {
	holds func(state, args []value) bool
	reads []int
	memo  map[uint64][]int32
}

// A block holds states, and the truth of atoms in them as far as it was asked for.
type block struct {
	states  []state
	all     column
	columns [][]column // by predicate, and then by its atoms
	filled  []int      // by predicate, for how many states
	rows    []bitset   // by state
}

// A table is a list of states in blocks.
type table []*block

func (t *table) add(s state) {
	if len(*t) == 0 || len((*t)[len(*t)-1].states) == blockSize {
		*t = append(*t, &block{})
	}
	b := (*t)[len(*t)-1]
	b.all.set(len(b.states))
	b.states = append(b.states, s)
}

func (t table) size() int {
	if len(t) == 0 {
		return 0
	}
	return (len(t)-1)*blockSize + len(t[len(t)-1].states)
}

func (t table) at(i int) state { return t[i/blockSize].states[i%blockSize] }

func (l *learner) columns(b *block, p *predicate) []column {
	if b.columns == nil {
		b.columns, b.filled = make([][]column, len(l.predicates)), make([]int, len(l.predicates))
	}
	if b.filled[p.number] == len(b.states) {
		return b.columns[p.number]
	}
	if b.columns[p.number] == nil {
		b.columns[p.number] = make([]column, p.size)
	}
	columns := b.columns[p.number]
	if p.over != nil {
		l.fillQuantified(b, p, columns)
	}
	for i := b.filled[p.number]; i < len(b.states) && p.over == nil; i++ {
		for _, index := range l.trueAtoms(b.states[i], p) {
			columns[index].set(i)
		}
	}
	b.filled[p.number] = len(b.states)
	return columns
}

func (l *learner) trueAtoms(s state, p *predicate) []int32 {
	e, hash := s.evaluators[p.number], uint64(0)
	for _, slot := range e.reads {
		hash = mix.Hash(hash, uint64(s.values[slot])+1)
	}
	list, known := e.memo[hash]
	if !known {
		args := make([]value, len(p.sorts))
		for index := range p.size {
			for i, sort := range p.sorts {
				args[i] = sort.domain[l.atoms[p.first+index].places[i]]
			}
			if e.holds(s.values, args) {
				list = append(list, int32(index))
			}
		}
		l.makeRoom(80 + 4*cap(list))
		e.memo[hash], l.spent = list, l.spent+10+5*p.size
	}
	l.spent += 3 + len(list)/4
	return list
}

// makeRoom empties all memos once they take a share of the memory.
func (l *learner) makeRoom(bytes int) {
	l.remembered += bytes
	if l.remembered < min(l.Memory/8, maxRemembered) {
		return
	}
	l.remembered = 0
	for _, x := range l.instances {
		for _, e := range x.evaluators {
			e.memo = map[uint64][]int32{}
		}
	}
}

func (l *learner) fillQuantified(b *block, p *predicate, columns []column) {
	q, within := p.over, map[*instance]*column{}
	for i := 0; i < len(b.states) && q.quorum != nil; i++ {
		if within[b.states[i].instance] == nil {
			within[b.states[i].instance] = &column{}
		}
		within[b.states[i].instance].set(i)
	}
	meets := make([]column, len(q.bound.domain))
	for index := range columns {
		columns[index] = column{}
		for bound := range meets {
			// A disjunction is the complement of the states in which all its operands are false.
			meets[bound] = b.all
			for _, o := range q.operands {
				at := 0
				for i, arg := range o.args {
					at *= len(o.sorts[i].domain)
					if arg == boundValue {
						at += bound
					} else {
						at += int(l.atoms[p.first+index].places[arg])
					}
				}
				meets[bound].meet(&l.columns(b, o.predicate)[at], o.positive == (q.quorum == nil))
			}
			if q.quorum == nil {
				columns[index].join(&meets[bound])
			}
		}
		for x, states := range within {
			for _, group := range x.groups[q.quorum] {
				all := *states
				for _, member := range group {
					all.meet(&meets[member], false)
				}
				columns[index].join(&all)
			}
		}
		l.spent += 3*len(meets) + 8*len(within)
	}
}

// row returns the atoms that hold in one state of a block.
func (l *learner) row(b *block, i int) bitset {
	if from := len(b.rows); i >= from {
		for len(b.rows) < len(b.states) {
			b.rows = append(b.rows, newBitset(len(l.atoms)))
		}
		for _, p := range l.predicates {
			columns := l.columns(b, p)
			for index := range columns {
				for state := range bitset(columns[index][from/64:]).each {
					b.rows[from/64*64+state].set(p.first + index)
				}
			}
		}
		l.spent += len(l.atoms) * (len(b.states) - from + 64) / 12
	}
	return b.rows[i]
}
