package infer

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const (
	maxInstances = 24
	growthTries  = 100_000
)

// makeInstances varies the explored instances, so that no clause rests on their accidents. With none, it starts from empty arguments.
func (l *learner) makeInstances() {
	bases, given := l.explored(), map[*sort]bool{}
	for i := range l.System.Params {
		l.parameter(i).mark(given)
	}
	for _, s := range l.quantified {
		for _, constant := range s.constants[:min(len(s.constants), fewValues)] {
			note(l.values.Constant(constant), s)
		}
		s.inner = []value{0}
		if len(s.seen) > 0 || given[s] { // the others get the values that runs meet
			l.widen(s, s.seen)
		}
	}
	admits, last := l.assumptions(), bases[len(bases)-1]
	bases = append(bases, &instance{args: l.shrink(last.args, admits), definitions: last.definitions})
	for _, size := range []int{3, 4} {
		last = &instance{args: l.grow(last.args, size, admits), definitions: last.definitions}
		bases = append(bases, last)
	}
	for try := 0; try < 20*maxInstances && len(l.instances) < maxInstances; try++ {
		base := bases[try%len(bases)]
		args := base.args
		if try >= len(bases) {
			args = l.vary(args, admits)
		}
		if slices.ContainsFunc(l.instances, func(x *instance) bool { return slices.Equal(x.args, args) }) {
			continue
		}
		if sim := l.values.With(args, base.definitions); sim != nil {
			x := &instance{Simulator: sim, args: args}
			for _, v := range sim.Slots() {
				x.slots = append(x.slots, l.slot(v))
			}
			l.instances = append(l.instances, x)
		}
	}
}

func (l *learner) parameter(i int) *sort {
	return l.named(l.System.Params[i].Name, l.System.Params[i].Type)
}

// arguments writes those of an instance, in parentheses.
func (l *learner) arguments(x *instance) string {
	var args []string
	for i, param := range l.System.Params {
		args = append(args, l.values.Show(x.args[i], param.Type))
	}
	return "(" + strings.Join(args, ", ") + ")"
}

func (l *learner) explored() (bases []*instance) {
	for _, e := range l.System.Explorations {
		base := &instance{definitions: e.Definitions}
		for i, arg := range e.Args {
			base.args = append(base.args, l.values.Constant(arg))
			l.visit(base.args[i], l.parameter(i), note)
		}
		bases = append(bases, base)
	}
	if len(bases) == 0 {
		return []*instance{{args: make([]value, len(l.System.Params))}}
	}
	return bases
}

// assumptions returns a quick test of arguments. It leaves out what it cannot evaluate.
func (l *learner) assumptions() func(args []value) bool {
	var tests []func(state, args []value) bool
	for _, claim := range l.Assumptions {
		l.values.Try(func() {
			holds, _ := l.values.Condition(claim.Body, l.System.Params)
			tests = append(tests, holds)
		})
	}
	return func(args []value) (met bool) {
		l.spent += 100
		l.values.Try(func() {
			met = !slices.ContainsFunc(tests, func(holds func(state, args []value) bool) bool { return !holds(nil, args) })
		})
		return met
	}
}

// grow adds members to the arguments that are sets, up to a size, since what holds of three nodes often holds of no more.
// Where that breaks an assumption, it changes the other arguments at random, mostly at the new member.
func (l *learner) grow(args []value, size int, admits func([]value) bool) []value {
	for i, param := range machine.Reads(l.System.Params) {
		if param.Type.Kind != spec.Set || !l.elem(l.parameter(i)).scalar() {
			continue
		}
		members := l.elem(l.parameter(i))
		for try := 0; try < growthTries && !l.over(); try++ {
			old := l.values.Parts(args[i], param.Type)
			absent := slices.DeleteFunc(slices.Clone(members.inner), func(v value) bool { return slices.Contains(old, v) })
			if len(old) >= size || len(absent) == 0 {
				break
			}
			larger, added := slices.Clone(args), absent[len(absent)-1-try%len(absent)]
			larger[i] = l.values.Compose(append(old, added), param.Type)
			for changes := min(try/len(absent), 1+try%4); changes > 0; changes-- {
				clear(l.drawn)
				l.drawn[members] = added
				if j := l.random.IntN(len(args)); j != i && (l.System.Params[j].Type.Kind != spec.Set || len(l.System.Explorations) == 0) {
					larger[j] = l.mutate(larger[j], l.parameter(j))
				}
			}
			if admits(larger) {
				args, try = larger, -1
			} else if try > 100 && !slices.ContainsFunc(l.System.Params, func(p spec.Var) bool { return p.Type.Kind == spec.Dict }) {
				break
			}
		}
	}
	return args
}

// shrink takes a member from each argument that is a larger set, if it may. Small instances show their counterexamples soonest.
func (l *learner) shrink(args []value, admits func([]value) bool) []value {
	for i, param := range l.System.Params {
		if members := l.values.Parts(args[i], param.Type); param.Type.Kind == spec.Set && len(members) > 2 {
			smaller := slices.Clone(args)
			smaller[i] = l.values.Compose(members[1:], param.Type)
			if admits(smaller) {
				args = smaller
			}
		}
	}
	return args
}

// vary returns other arguments: values are exchanged, and a few facts change, as far as the assumptions allow.
func (l *learner) vary(args []value, admits func([]value) bool) []value {
	for _, s := range l.quantified {
		for try := 0; try < 4 && s.scalar(); try++ {
			renamed, names := slices.Clone(args), map[sortedValue]value{}
			for i, j := range l.random.Perm(len(s.inner)) {
				names[sortedValue{s.inner[i], s}] = s.inner[j]
			}
			for i := range args {
				renamed[i] = l.rename(args[i], l.parameter(i), names)
			}
			if admits(renamed) {
				args = renamed
			}
		}
	}
	for i, param := range l.System.Params {
		changes := l.random.IntN(3) / 2
		if param.Type.Kind == spec.Dict { // the entries that no assumption speaks of must not all be zero
			changes = l.random.IntN(16)
		}
		for range changes {
			clear(l.drawn)
			changed := slices.Clone(args)
			changed[i] = l.mutate(args[i], l.parameter(i))
			if admits(changed) {
				args = changed
			}
		}
	}
	return args
}
