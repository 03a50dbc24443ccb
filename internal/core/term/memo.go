package term

import "github.com/iglooverify/iglooverify/internal/support/mix"

// A memo remembers the results of rewrites that recurse, so that shared terms are rewritten once.
// Unlike a map of terms, it holds no pointers, so it is cheap to grow, to clear and to fork.
type memo struct {
	slots []memoSlot // open addressing; its size is a power of two
	size  int
}

type memoKey struct{ op, a, b, c int32 }

type memoSlot struct {
	key    memoKey
	result int32 // 1 + a term's ID
}

// find returns the slot that has the key, or would.
func (m *memo) find(k memoKey) *memoSlot {
	hash, mask := mix.Hash(mix.Hash(0, uint64(k.a)<<32|uint64(k.op)), uint64(k.b)<<32|uint64(uint32(k.c))), len(m.slots)-1
	for i := int(hash>>32) & mask; ; i = (i + 1) & mask {
		if s := &m.slots[i]; s.result == 0 || s.key == k {
			return s
		}
	}
}

func (m *memo) get(k memoKey, terms *table) *Term {
	if m.size > 0 {
		if s := m.find(k); s.result != 0 {
			return terms.at(int(s.result - 1))
		}
	}
	return nil
}

func (m *memo) put(k memoKey, t *Term) {
	if old := m.slots; 3*m.size >= 2*len(old) {
		m.slots = make([]memoSlot, max(32, 2*len(old)))
		for _, s := range old {
			if s.result != 0 {
				*m.find(s.key) = s
			}
		}
	}
	s := m.find(k)
	if s.result == 0 {
		m.size++
	}
	*s = memoSlot{k, int32(t.ID + 1)}
}

// reset keeps the memory, unless that would take long to clear each time.
func (m *memo) reset() {
	if len(m.slots) > 256 && len(m.slots) > 8*m.size {
		m.slots = nil
	} else if m.size > 0 {
		clear(m.slots)
	}
	m.size = 0
}

func (b *Builder) memoised(op Op, x, y, z int, compute func() *Term) *Term {
	k := memoKey{int32(op), int32(x), int32(y), int32(z)}
	t := b.memo.get(k, &b.table)
	if t == nil {
		t = compute()
		b.memo.put(k, t)
	}
	return t
}
