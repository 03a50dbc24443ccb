package infer

import (
	"math/bits"
	"slices"
)

const (
	maxCost      = 18
	maxRows      = 4096 // in one search
	nearRows     = 300  // of each kind, with which a search starts
	maxLearnt    = 4096
	comparedRows = 12 // from which the one to branch on is chosen
	alternatives = 6
)

// A separation looks for the cheapest clauses that one state breaks and no sampled state does.
//
// A row is the truth of all atoms in a sampled state, perhaps with its values exchanged. A clause is made of atoms as they are in the
// target, and must have for each row an atom at which that differs. Rows are added as they refute the clauses that are found.
type separation struct {
	*learner
	target      bitset
	differences []bitset // by row, in which atoms
	hits        []bitset // by atom, in which rows
	affordable  []bitset // by cost, the atoms that are not idle and have at most that
	excluded    bitset   // the atoms that an earlier branch has tried
	chosen      []int
	scratch     [][2]bitset // by depth
	found       []*clause
	until       int
}

// separate returns no clause if it finds none within its share of work.
func (l *learner) separate(x *instance, target bitset, work int) []*clause {
	s := &separation{learner: l, target: target, hits: make([]bitset, len(l.atoms)), excluded: newBitset(len(l.atoms))}
	for cost := range maxCost + 1 {
		s.affordable = append(s.affordable, newBitset(len(l.atoms)))
		s.scratch = append(s.scratch, [2]bitset{newBitset(maxRows), newBitset(len(l.atoms))})
		for i, a := range l.atoms {
			// That no value meets a condition is better said with a variable.
			unwanted := a.over != nil && target.has(i) && (a.over.quorum == nil || l.wary)
			if !a.idle && !unwanted && a.cost <= cost {
				s.affordable[cost].set(i)
			}
		}
	}
	var own []bitset
	for _, b := range l.samples {
		for i, sample := range b.states {
			if sample.instance == x {
				own = append(own, l.row(b, i))
			}
		}
	}
	for _, row := range slices.Concat(s.nearest(own), s.nearest(l.learnt)) {
		s.addRow(row)
	}
	s.until = l.spent + work
	for cost := plainCost; cost <= maxCost && len(s.found) == 0 && l.spent < s.until; cost++ {
		s.extend(cost, 0)
	}
	return s.found
}

func (s *separation) nearest(rows []bitset) (near []bitset) {
	var order []int
	for i, row := range rows {
		order = append(order, distance(row, s.target)*len(rows)+i)
	}
	slices.Sort(order)
	for _, i := range order[:min(len(order), nearRows)] {
		near = append(near, rows[i%len(rows)])
	}
	s.spent += len(rows) * (10 + len(s.target)/8)
	return near
}

func (s *separation) addRow(row bitset) {
	difference := slices.Clone(row)
	for i := range difference {
		difference[i] ^= s.target[i]
	}
	for a := range difference.each {
		if s.hits[a] == nil {
			s.hits[a] = newBitset(maxRows)
		}
		s.hits[a].set(len(s.differences))
	}
	s.differences, s.spent = append(s.differences, difference), s.spent+difference.count()
}

// extend adds atoms to those chosen, for at most a cost. values are the ones that they speak of.
func (s *separation) extend(cost int, values uint64) {
	hit, candidates := s.scratch[len(s.chosen)][0], s.scratch[len(s.chosen)][1]
	for !s.branches(hit, candidates, cost) {
		if !s.validate() {
			return
		}
	}
	var tried []int
	for index := range candidates.each {
		a := &s.atoms[index]
		left := cost - a.cost - variableCost*bits.OnesCount64(a.values&^values)
		s.spent++
		if left < 0 {
			continue
		}
		// A row that is added below meets all that is chosen here, so its bit is rightly clear.
		next, words := s.scratch[len(s.chosen)+1][0], (len(s.differences)+63)/64
		for i := range words {
			next[i] = hit[i] | s.hits[index][i]
		}
		clear(next[words:])
		s.chosen = append(s.chosen, index)
		s.extend(left, values|a.values)
		s.chosen = s.chosen[:len(s.chosen)-1]
		s.excluded.set(index)
		tried = append(tried, index)
		s.spent += 2 + words/4
		if s.spent > s.until || len(s.found) == alternatives {
			break
		}
	}
	for _, index := range tried {
		s.excluded[index/64] &^= 1 << (index % 64)
	}
}

// branches finds atoms of which one must come next. It reports false if no row is left to hit.
func (s *separation) branches(hit, candidates bitset, cost int) bool {
	last, compared, fewest := cost < 2*plainCost, 0, len(s.atoms)+1
	allowed := s.affordable[cost]
	for w := 0; 64*w < len(s.differences) && compared < comparedRows && fewest > 0; w++ {
		for open := ^hit[w]; open != 0 && compared < comparedRows && fewest > 0; open &= open - 1 {
			row := 64*w + bits.TrailingZeros64(open)
			if row >= len(s.differences) {
				break
			} else if cost < plainCost {
				clear(candidates)
				return true
			}
			count := 0
			for i, word := range s.differences[row] {
				count += bits.OnesCount64(word & allowed[i] &^ s.excluded[i])
			}
			if count < fewest || last {
				for i, word := range s.differences[row] {
					candidates[i] = word & allowed[i] &^ s.excluded[i]
				}
				fewest = count
			}
			if last { // one atom must hit all rows
				allowed = candidates
			}
			compared, s.spent = compared+1, s.spent+1+len(allowed)/6
		}
	}
	return compared > 0
}

// validate checks the chosen atoms' clause on all samples. It reports whether that has added a row.
func (s *separation) validate() bool {
	c, origins := s.generalise(s.chosen, s.target)
	var row bitset
	for i := 0; i < len(s.samples) && row == nil; i++ {
		b := s.samples[(i+len(s.differences))%len(s.samples)]
		s.violations(c, b, func(places []int, states *column) bool {
			row = s.refutation(b, states, c, origins, places)
			return false
		})
	}
	if row == nil {
		if key := c.key(); !s.banned[key] && !slices.ContainsFunc(s.found, func(other *clause) bool { return other.key() == key }) {
			s.found = append(s.found, c)
		}
		return false
	}
	if len(s.learnt) < maxLearnt {
		s.learnt = append(s.learnt, row)
	} else {
		s.learnt[s.random.IntN(maxLearnt)] = row
	}
	if len(s.differences) == maxRows {
		return false
	}
	s.addRow(row)
	return true
}

// refutation returns the row of one of some states, with the values that break a clause in place of those that it was made from.
// It takes the state that is then most like the target.
func (s *separation) refutation(b *block, states *column, c *clause, origins, places []int) bitset {
	var image []int
	for _, sort := range s.quantified {
		for place := range sort.domain {
			image = append(image, place)
		}
	}
	for i, origin := range origins {
		own := image[c.sorts[i].first:][:len(c.sorts[i].domain)]
		if other := slices.Index(own, places[i]); other >= 0 && !slices.Contains(origins[:i], c.sorts[i].first+other) {
			own[other] = image[origin]
		}
		image[origin] = places[i]
	}
	sources, wanted := make([]int32, len(s.atoms)), newBitset(len(s.atoms))
	for index := range s.atoms {
		a, at := &s.atoms[index], 0
		for i, sort := range a.sorts {
			at = at*len(sort.domain) + image[sort.first+int(a.places[i])]
		}
		sources[index] = int32(a.first + at)
		if s.target.has(index) {
			wanted.set(a.first + at)
		}
	}
	var best bitset
	least := len(s.atoms) + 1
	for i := range bitset(states[:]).each {
		if d := distance(s.row(b, i), wanted); d < least {
			best, least = s.row(b, i), d
		}
		s.spent += 1 + len(wanted)/8
	}
	row := newBitset(len(s.atoms))
	for index, source := range sources {
		if best.has(int(source)) {
			row.set(index)
		}
	}
	s.spent += 2 * len(s.atoms)
	return row
}
