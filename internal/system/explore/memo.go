package explore

// A stepMemo remembers the steps of one member's event. They depend only on the slots that the event reads or writes.
// The values of those slots are the key, and keys repeat far more often than whole states do.
type stepMemo struct {
	known   bool    // steps are those of the present state
	off     bool    // keys have turned out not to repeat
	tag     uint32  // of the present key
	touched slotSet // the slots of a key
	steps   []value // for each: its number of changes, and then the slot and the new value of each
	slots   []int
	index   index
	cells   []value // for each key: its values, the length of its steps, and those
	hits    int
	find    search
	number  int // of the event
}

const (
	memoTrial = 1 << 15 // keys after which a memo is switched off, if it has had fewer hits than keys
	memoCells = 1 << 21 // the size at which a memo is emptied
)

// memoState is what a stepper needs to take steps from memos. A remembered step has only its changes to the state, and not
// the event's parameters.
type memoState struct {
	remembering bool
	previous    []value // the slots of the state that was expanded last
	unknown     []*stepMemo
	notes       []value // the steps that the present event has taken
	forget      bool    // they are not to be kept
	replayed    move
	peeked      uint64 // keeps the compiler from dropping a peek
}

func newStepMemo(find search, number int, touched slotSet, slots int) *stepMemo {
	m := &stepMemo{find: find, number: number, touched: touched, index: newIndex()}
	for slot := range slots {
		if touched&slotBit(slot) != 0 {
			m.slots = append(m.slots, slot)
		}
	}
	return m
}

// prepareMemos readies the memos for the present state. States that follow each other are alike, so many keep their steps.
func (s *stepper) prepareMemos() {
	state, changed, peeked := s.state, slotSet(0), uint64(0)
	for slot, old := range s.previous {
		if state[slot] != old {
			changed, s.previous[slot] = changed|slotBit(slot), state[slot]
		}
	}
	unknown := s.unknown[:0]
	for _, m := range s.memos {
		m.known = m.known && m.touched&changed == 0
		if !m.known {
			var h uint64
			for _, slot := range m.slots {
				h = hashWith(h, state[slot])
			}
			m.tag, unknown = tagOf(h), append(unknown, m)
		}
	}
	for _, m := range unknown {
		peeked += m.index.peek(m.tag)
	}
	for _, m := range unknown {
		if at := int(uint32(m.index.peek(m.tag))); at < len(m.cells) {
			peeked += uint64(m.cells[at])
		}
	}
	s.unknown = unknown
	s.peeked += peeked
}

// take takes the steps of a memo's event, and reports whether it was stopped.
func (s *stepper) take(m *stepMemo) bool {
	if m.off || !s.remembering {
		s.forget = true
		return m.find()
	}
	for at := m.index.first(m.tag); !m.known; at = m.index.next(at) {
		entry := m.index.entries[at]
		if entry == 0 {
			return s.learn(m, at)
		}
		if cells := m.cells[uint32(entry):]; uint32(entry>>32) == m.tag && m.isKey(cells, s.state) {
			cells = cells[len(m.slots):]
			m.steps, m.known = cells[1:1+cells[0]], true
		}
	}
	m.hits++
	return len(m.steps) > 0 && s.replay(m)
}

func (m *stepMemo) isKey(cells, state []value) bool {
	for i, slot := range m.slots {
		if cells[i] != state[slot] {
			return false
		}
	}
	return true
}

func (s *stepper) replay(m *stepMemo) (stopped bool) {
	s.failed, s.replayed.number = s.failed[:0], m.number
	for steps := m.steps; len(steps) > 0 && !stopped; {
		end := 1 + 2*int(steps[0])
		for i := 1; i < end; i += 2 {
			s.write(int(steps[i]), steps[i+1])
		}
		s.steps++
		stopped, steps = s.taken(&s.replayed), steps[end:]
		s.undo()
	}
	return stopped
}

// learn finds the steps of a new key, whose free place in the index is at.
func (s *stepper) learn(m *stepMemo, at int) (stopped bool) {
	s.notes, s.forget = s.notes[:0], false
	stopped = m.find()
	if stopped || s.forget {
		return stopped
	}
	m.index.add(at, m.tag, uint32(len(m.cells)))
	for _, slot := range m.slots {
		m.cells = append(m.cells, s.state[slot])
	}
	m.cells = append(append(m.cells, value(len(s.notes))), s.notes...)
	m.off = m.index.count >= memoTrial && m.hits < m.index.count
	if m.off || len(m.cells) > memoCells {
		m.index, m.cells, m.steps, m.hits = newIndex(), nil, nil, 0
	}
	return false
}

// note records the step that is being taken.
func (s *stepper) note() {
	// A broken requirement is reported with the event's values, which a memo lacks.
	s.forget = s.forget || len(s.failed) > 0 || len(s.notes) > memoCells
	if !s.forget && len(s.trail) > 0 {
		s.notes = append(s.notes, value(len(s.trail)))
		for _, c := range s.trail {
			s.notes = append(s.notes, value(c.slot), s.state[c.slot])
		}
	}
}

func (s *stepper) memoBytes() (total int) {
	for _, m := range s.memos {
		total += 4*cap(m.cells) + m.index.bytes()
	}
	return total
}
