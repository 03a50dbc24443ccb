package infer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/explore"
)

const (
	fewValues = 5 // that a quantified sort has, unless the arguments hold more
	maxDomain = 12
	maxAtoms  = 1 << 14
	pilotRuns = 48
)

// An instance is the machine with some arguments.
type instance struct {
	*explore.Simulator
	args        []value
	definitions []*spec.Definition
	slots       []*sort
	evaluators  []*evaluator        // by predicate
	groups      map[*quorum][][]int // the least quorums, as places in the domain of their members
}

// A state is one of an instance.
type state struct {
	*instance
	values []value
}

// widen gives a sort some values, zero, and new ones until it has a few.
func (l *learner) widen(s *sort, values []value) {
	for _, v := range append([]value{0}, values...) {
		if !slices.Contains(s.inner, v) && len(s.inner) < maxDomain {
			s.inner = append(s.inner, v)
		}
	}
	for s.scalar() && len(s.inner) < fewValues {
		s.inner = append(s.inner, l.outsider(s))
	}
}

// outsider returns a scalar that is none of a sort's inner values, and above them.
func (l *learner) outsider(s *sort) value {
	if s.typ.Kind == spec.Int {
		return slices.Max(s.inner) + 1
	}
	return l.values.Constant(&spec.Expr{Op: spec.StringLit, Type: s.typ, Name: fmt.Sprint("~", len(s.inner))})
}

// makeDomains adds the values that most runs meet, such as the first few of a counter, and those that no state holds.
func (l *learner) makeDomains() {
	runs := map[sortedValue]int{}
	for run := range pilotRuns {
		met := map[sortedValue]bool{}
		x := l.instances[run%len(l.instances)]
		l.walk(state{x, x.Start()}, func(s state) bool {
			for i, v := range s.values {
				l.visit(v, x.slots[i], func(part value, of *sort) {
					note(part, of)
					met[sortedValue{part, of}] = true
				})
			}
			return true
		})
		for v := range met {
			runs[v]++
		}
	}
	first := 0
	for _, s := range l.quantified {
		common := slices.DeleteFunc(slices.Clone(s.seen), func(v value) bool { return slices.Contains(s.inner, v) })
		slices.SortStableFunc(common, func(a, b value) int { return runs[sortedValue{b, s}] - runs[sortedValue{a, s}] })
		room := fewValues + l.effort/2 - len(s.inner)
		if !s.scalar() {
			room = maxDomain
		}
		l.widen(s, common[:max(0, min(len(common), room))])
		if s.typ.Kind == spec.Int && s.ordered && l.effort > 1 { // so that "not 0" no longer passes for "above 0"
			s.inner = append(s.inner, slices.Min(s.inner)-1)
		}
		s.domain = slices.Clone(s.inner)
		if s.scalar() {
			s.domain = append(s.domain, l.outsider(s))
		}
		if s.typ.Kind == spec.Int && s.ordered {
			s.domain = append(s.domain, slices.Min(s.inner)-1)
		}
		s.first, first = first, first+len(s.domain)
	}
	for _, t := range l.terms {
		for _, constant := range t.sort.constants {
			note(l.values.Constant(constant), t.sort)
		}
	}
	l.instances = slices.DeleteFunc(l.instances, func(x *instance) bool { return !l.within(state{x, x.Start()}) })
}

func (l *learner) within(s state) bool {
	for i, v := range s.values {
		if !l.confined(v, s.slots[i]) {
			return false
		}
	}
	return true
}

// numberAtoms keeps the predicates that can be evaluated, the cheapest and smallest first, while there is room for their atoms.
func (l *learner) numberAtoms() {
	all := l.predicates
	for _, p := range all {
		p.size, p.number = 1, -1
		for _, s := range p.sorts {
			p.size *= len(s.domain)
		}
	}
	slices.SortStableFunc(all, func(a, b *predicate) int { return cmp.Or(a.cost-b.cost, a.size-b.size) })
	l.predicates = nil
	for _, p := range all {
		if len(l.atoms)+p.size > maxAtoms || !l.compile(p) {
			continue
		}
		p.number, p.first, l.predicates = len(l.predicates), len(l.atoms), append(l.predicates, p)
		for i := range p.size {
			l.atoms = append(l.atoms, newAtom(p, i))
		}
	}
}

// compile prepares a predicate for each instance, and reports whether it could.
func (l *learner) compile(p *predicate) bool {
	if p.over != nil && slices.ContainsFunc(p.over.operands, func(o operand) bool { return o.number < 0 }) {
		return false
	}
	for _, x := range l.instances {
		e := &evaluator{memo: map[uint64][]int32{}}
		compiled := x.Try(func() {
			if p.over == nil {
				e.holds, e.reads = x.Condition(p.Expr, p.holes)
			} else if q := p.over.quorum; q != nil && x.groups[q] == nil {
				l.findGroups(x, q)
			}
		})
		if !compiled {
			return false
		}
		x.evaluators = append(x.evaluators[:len(l.predicates)], e)
	}
	return true
}

func (l *learner) findGroups(x *instance, q *quorum) {
	holds, _ := x.Condition(q.Expr, q.holes)
	groups, least := [][]int{}, []int{}
	for subset := range 1 << len(q.members.inner) {
		var places []int
		var members []value
		for i, v := range q.members.inner {
			if subset>>i&1 != 0 {
				places, members = append(places, i), append(members, v)
			}
		}
		larger := slices.ContainsFunc(least, func(other int) bool { return other&subset == other })
		if !larger && holds(nil, []value{l.values.Compose(members, q.holes[0].Type)}) {
			groups, least = append(groups, places), append(least, subset)
		}
	}
	if x.groups == nil {
		x.groups = map[*quorum][][]int{}
	}
	x.groups[q] = groups
}
