package memory

import (
	"encoding/binary"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// After n optional appends a slice lies in one of n arrays, and each append may have written any of the earlier ones.
// Read one by one, their logs give a term with n² cases. But a write through the very object that is read applies
// whichever array that is, and the branches that chose the object are those at which the logs merged.
// So the logs are walked back together, which gives a case or two for each append.

// manyRegions is the number of regions from which an object is read in this way.
const manyRegions = 4

// A store is one write of the program, which has an entry in the log of each region that its object may lie in.
type store struct {
	object, when *term.Term
	write        func(at location) (covers *term.Term, value func() *term.Term)
}

// A regionLog is the log of a region at some moment.
type regionLog struct {
	region Region
	log    *entry
}

type lockstepKey struct {
	logs         string
	object, path *term.Term
	class        Class
}

// logs leaves out the regions that were allocated on another path.
func (h *Heap) logs(regions Set) (logs []regionLog) {
	for _, r := range regions {
		if c := h.get(r); c != nil {
			logs = append(logs, regionLog{r, c.log})
		}
	}
	return logs
}

// readInLockstep reads a location whose object lies in the region of one of the logs.
func (m *Model) readInLockstep(logs []regionLog, at location) *term.Term {
	logs = m.logsOf(at, logs)
	if len(logs) == 0 {
		return m.zeroCell(at)
	} else if len(logs) == 1 {
		return m.readLog(logs[0].log, m.within(at, logs[0].region))
	}
	key := lockstepKey{m.nameLogs(logs), at.object, at.path, at.cell.Class}
	if m.lockstepReads[key] == nil {
		m.Spend(1 + len(logs)/16)
		m.lockstepReads[key] = m.stepBack(logs, at)
	}
	return m.lockstepReads[key]
}

// logsOf keeps the logs of an object's regions, each from its latest entry that may concern the location.
func (m *Model) logsOf(at location, logs []regionLog) (kept []regionLog) {
	regions := m.objectsOf(m.Points(at.object))
	for _, l := range logs {
		if regions.Has(l.region) {
			kept = append(kept, regionLog{l.region, l.log.latestFor(at.cell)})
		}
	}
	return kept
}

func (m *Model) nameLogs(logs []regionLog) string {
	var name []byte
	for _, l := range logs {
		if l.log != nil && l.log.number == 0 {
			m.numberedEntries++
			l.log.number = m.numberedEntries
		}
		name = binary.AppendUvarint(name, uint64(l.region))
		if l.log == nil {
			name = append(name, 0)
		} else {
			name = binary.AppendUvarint(name, l.log.number)
		}
	}
	return string(name)
}

func (m *Model) stepBack(logs []regionLog, at location) *term.Term {
	b := m.B
	if s := commonStore(logs); s != nil && s.object == at.object {
		earlier := make([]regionLog, len(logs))
		for i, l := range logs {
			earlier[i] = regionLog{l.region, l.log.prev}
		}
		covers, value := s.write(at)
		covers = b.And(s.when, covers)
		switch covers {
		case b.True:
			return value()
		case b.False:
			return m.readInLockstep(earlier, at)
		}
		return b.Ite(covers, value(), m.readInLockstep(earlier, at))
	}
	if at.object.Op == term.OpIte {
		cond, then, otherwise := at.object.Args[0], at, at
		then.object, otherwise.object = at.object.Args[1], at.object.Args[2]
		return b.Ite(cond, m.readInLockstep(m.given(cond, logs), then), m.readInLockstep(m.given(b.Not(cond), logs), otherwise))
	}
	value := m.readLog(logs[0].log, m.within(at, logs[0].region))
	for _, l := range logs[1:] {
		value = b.Ite(m.isIn(at.object, l.region), m.readLog(l.log, m.within(at, l.region)), value)
	}
	return value
}

// commonStore returns the store that is the latest entry of all logs, or nil.
func commonStore(logs []regionLog) *store {
	if slices.ContainsFunc(logs, func(l regionLog) bool { return l.log == nil || l.log.store != logs[0].log.store }) {
		return nil
	}
	return logs[0].log.store
}

// given returns what some logs are where a condition holds.
func (m *Model) given(cond *term.Term, logs []regionLog) []regionLog {
	logs, opposite := slices.Clone(logs), m.B.Not(cond)
	for i, l := range logs {
		switch e := l.log; {
		case e == nil:
		case e.cond == cond:
			logs[i].log = e.prev
		case e.cond == opposite:
			logs[i].log = e.other
		}
	}
	return logs
}
