package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Counterexample returns a step by which an event breaks a claim from a state that meets all claims, and the arguments of its instance.
// It returns nil if it finds none. It looks in the explored instances first, and then in all.
func Counterexample(m *machine.Machine, event *machine.Event, claim *machine.Claim, options Options) (found *machine.Transition, arguments string) {
	l := newLearner(m, options, 0)
	l.values.Try(func() {
		l.makeInstances()
		if len(l.instances) > 0 {
			l.makeDomains()
		}
		all := l.instances
		for _, instances := range [][]*instance{all[:min(len(all), len(m.System.Explorations))], all} {
			l.instances, l.reached, l.herd, l.refuted, l.Work = instances, nil, nil, nil, l.spent+options.Work/2
			if len(instances) > 0 && found == nil {
				clear(l.visited)
				l.reach(2 * blockSize)
				found, arguments = l.counterexample(slices.Index(m.Events, event), claim)
			}
		}
	})
	return found, arguments
}

func (l *learner) counterexample(event int, claim *machine.Claim) (*machine.Transition, string) {
	for len(l.reached) > 0 && l.spent < l.Work {
		s := l.mutant()
		for steps := 0; steps < 4; steps++ {
			if own, inherited := l.claims(s); !own || !inherited || !l.within(s) {
				break
			}
			if found := s.Refute(s.values, event, claim); found != nil {
				return found, l.arguments(s.instance)
			}
			l.herd, l.spent = l.keep(l.herd, s), l.spent+200
			next, _ := l.successors(s, l.random.IntN(len(l.Events)))
			if len(next) == 0 {
				break
			}
			s = pick(l, next)
		}
	}
	return nil, ""
}
