package infer

import "slices"

// choose returns few clauses that rule out each counterexample to the claims or to themselves. It reports false if it finds none.
func (l *learner) choose() (chosen []*clause, answered bool) {
	for !l.over() {
		open := l.open(chosen)
		if best := l.best(open); best != nil {
			chosen = append(chosen, best)
			continue
		}
		var left []int
		for n := range open {
			for i := range bitset(open[n][:]).each {
				left = append(left, n*blockSize+i)
			}
		}
		switch {
		case len(left) == 0:
			return l.prune(chosen), true
		case l.answer(left):
		case l.fatal[left[0]]:
			return chosen, false
		default: // no clause tells its start from a reachable state, so each must allow its end
			l.accept(l.before.at(left[0]), l.after.at(left[0]))
			chosen = nil
		}
	}
	return chosen, false
}

// answer adds clauses against one of some counterexamples to the pool, and reports whether it found any.
// Some are far easier than others, so it tries several briefly before it works on the first.
func (l *learner) answer(examples []int) bool {
	separate := func(i, work int) bool {
		found := l.separate(l.before.at(i).instance, l.row(l.before[i/blockSize], i%blockSize), min(work*l.effort, l.Work-l.spent))
		l.pool = append(l.pool, found...)
		return len(found) > 0
	}
	for i := 0; i < min(len(examples), briefTries) && len(examples) > 1; i++ {
		if separate(examples[i*len(examples)/min(len(examples), briefTries)], separateWork/8) {
			return true
		}
	}
	return separate(examples[0], separateWork)
}

// evaluate brings a clause's columns up to date.
func (l *learner) evaluate(c *clause) {
	if c.evaluated == l.before.size() {
		return
	}
	c.before, c.after = c.before[:c.evaluated/blockSize], c.after[:c.evaluated/blockSize]
	for n := len(c.before); n < len(l.before); n++ {
		c.before, c.after = append(c.before, l.broken(l.before[n], c)), append(c.after, l.broken(l.after[n], c))
	}
	c.evaluated = l.before.size()
}

// open returns the counterexamples that some clauses leave.
func (l *learner) open(chosen []*clause) []column {
	open := make([]column, len(l.before))
	for i, fatal := range l.fatal {
		if fatal {
			open[i/blockSize].set(i % blockSize)
		}
	}
	for _, c := range chosen {
		l.evaluate(c)
		for n := range open {
			open[n].join(&c.after[n])
		}
	}
	for _, c := range chosen {
		for n := range open {
			open[n].meet(&c.before[n], false)
		}
	}
	l.spent += len(l.fatal)/4 + len(chosen)*len(open)
	return open
}

// best returns the clause of the pool that rules out the most of some counterexamples for its cost, or nil if none rules out any.
func (l *learner) best(open []column) (best *clause) {
	most := 0
	for _, c := range l.pool {
		l.evaluate(c)
		count := 0
		for n, states := range open {
			states.meet(&c.before[n], true)
			count += bitset(states[:]).count()
		}
		if score := count << 20 / (c.cost * c.cost); score > most {
			best, most = c, score
		}
	}
	l.spent += 2 * len(l.pool) * len(open)
	return best
}

// prune drops the clauses that the others can do without, the costly ones first.
func (l *learner) prune(chosen []*clause) []*clause {
	slices.SortStableFunc(chosen, func(a, b *clause) int { return a.cost - b.cost })
	for i := len(chosen) - 1; i >= 0; i-- {
		rest := slices.Delete(slices.Clone(chosen), i, i+1)
		if !slices.ContainsFunc(l.open(rest), func(states column) bool { return states != column{} }) {
			chosen, i = rest, len(rest)
		}
	}
	return chosen
}
