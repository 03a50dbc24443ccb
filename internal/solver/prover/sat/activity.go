package sat

// MostActive returns the open variable that was most involved in recent
// conflicts, with its last value. It returns 0 if no open variable was in one.
func (s *Solver) MostActive() Lit {
	for len(s.heap) > 0 {
		v := s.heapPop()
		if l := Lit(2 * v); s.values[l] == 0 {
			if s.vars[v].negated {
				return l.Not()
			}
			return l
		}
	}
	return 0
}

func (s *Solver) bumpActivity(v int32) {
	s.vars[v].activity += s.bump
	if at := s.vars[v].heapAt; at != 0 {
		s.siftUp(int(at-1), v)
	}
}

func (s *Solver) decay() {
	const limit = 1e100
	s.bump /= 0.95
	if s.bump > limit {
		for i := range s.vars {
			s.vars[i].activity /= limit
		}
		s.bump /= limit
	}
}

func (s *Solver) place(at int, v int32) { s.heap[at], s.vars[v].heapAt = v, int32(at+1) }

func (s *Solver) hotter(v, w int32) bool { return s.vars[v].activity > s.vars[w].activity }

func (s *Solver) heapInsert(v int32) {
	s.heap = append(s.heap, v)
	s.siftUp(len(s.heap)-1, v)
}

func (s *Solver) siftUp(at int, v int32) {
	for ; at > 0 && s.hotter(v, s.heap[(at-1)/2]); at = (at - 1) / 2 {
		s.place(at, s.heap[(at-1)/2])
	}
	s.place(at, v)
}

func (s *Solver) heapPop() int32 {
	*s.steps++
	top, n := s.heap[0], len(s.heap)-1
	last, at := s.heap[n], 0
	for child := 1; child < n; child = 2*at + 1 {
		if child+1 < n && s.hotter(s.heap[child+1], s.heap[child]) {
			child++
		}
		if !s.hotter(s.heap[child], last) {
			break
		}
		s.place(at, s.heap[child])
		at = child
	}
	s.place(at, last)
	s.heap, s.vars[top].heapAt = s.heap[:n], 0
	return top
}

// Forget makes every variable as if it had been in no conflict.
func (s *Solver) Forget() {
	for i := range s.vars {
		s.vars[i].activity, s.vars[i].heapAt = 0, 0
	}
	s.heap = s.heap[:0]
}
