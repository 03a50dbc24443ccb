package term

import "github.com/iglooverify/iglooverify/internal/support/mix"

// Walk visits each node of t once, parents first, and goes on to the arguments
// of those for which visit returns true.
func Walk(t *Term, visit func(*Term) bool) {
	var first [64]int32 // most walks need no more
	seen := idSet{slots: first[:]}
	seen.walk(t, visit)
}

// WalkAll is Walk for several terms. A node that they share is visited once.
func WalkAll(terms []*Term, visit func(*Term) bool) {
	seen := idSet{slots: make([]int32, 64)}
	for _, t := range terms {
		seen.walk(t, visit)
	}
}

// An idSet holds 1 + the ID of each term in it, by open addressing.
type idSet struct {
	slots []int32
	size  int
}

func (s *idSet) walk(t *Term, visit func(*Term) bool) {
	if s.add(int32(t.ID+1)) && visit(t) {
		for _, a := range t.Args {
			s.walk(a, visit)
		}
	}
}

// add reports whether the id is new.
func (s *idSet) add(id int32) bool {
	if old := s.slots; 2*s.size >= len(old) {
		s.slots, s.size = make([]int32, 4*len(old)), 0
		for _, id := range old {
			if id != 0 {
				s.add(id)
			}
		}
	}
	mask := len(s.slots) - 1
	for i := int(mix.Hash(0, uint64(id))>>32) & mask; s.slots[i] != id; i = (i + 1) & mask {
		if s.slots[i] == 0 {
			s.slots[i], s.size = id, s.size+1
			return true
		}
	}
	return false
}
