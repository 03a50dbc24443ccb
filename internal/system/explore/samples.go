package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A limit often gives values to a name that the guard leaves unbounded. To see whether it cuts a step off, a few other
// values are tried. A cut that is found so is real, and one that is missed can only lead to a finding.

const (
	sampledRange = 1024    // values at the start of a longer range
	farOff       = 1 << 20 // an integer that an instance is unlikely to hold
	sampleDepth  = 3
)

// bySample gives a name some values of its type, and those next to its bounds.
func (x *instance) bySample(p problem, sc *scope, next continuation) search {
	if !p.sampled {
		return nil
	}
	v := machine.Reads(p.open)[0]
	var bounds []code
	for _, above := range []bool{false, true} {
		if bound := p.bound(v.Name, above, boundHops); bound != nil {
			bounds = append(bounds, x.compile(bound, sc))
		}
	}
	samples, try := x.samples(v.Type, 0), x.matching(p, v, -1, sc, next)
	return func() bool {
		x.spend(len(samples))
		return slices.ContainsFunc(samples, try) || slices.ContainsFunc(bounds, func(bound code) bool {
			return slices.ContainsFunc([]value{-2, -1, 0, 1, 2}, func(by value) bool { return try(x.arithmetic(v, spec.Add, bound(), by)) })
		})
	}
}

// samples lists a few values of a type: zero first, and last one that is unlike those of an instance.
func (x *instance) samples(t *spec.Type, depth int) []value {
	values := []value{0}
	records := func(start []value, fields []spec.Var) {
		var choices [][]value
		longest := 1
		for _, field := range fields {
			choices = append(choices, x.samples(field.Type, depth+1))
			longest = max(longest, len(choices[len(choices)-1]))
		}
		for i := range longest {
			mark := len(x.stack)
			x.stack = append(x.stack, start...)
			for _, choice := range choices {
				x.stack = append(x.stack, choice[min(i, len(choice)-1)])
			}
			values = append(values, x.popRecord(mark))
		}
	}
	switch kind := t.Kind; {
	case depth > sampleDepth:
	case kind == spec.Bool:
		return []value{0, 1}
	case kind == spec.Int && x.simulating:
		return []value{0, -1, 1, 2}
	case kind == spec.Int:
		return []value{0, 1, 2, 3, -1, -farOff, farOff + 1, farOff}
	case kind == spec.Struct:
		records(nil, t.Fields)
	case kind == spec.Sum, kind == spec.Option:
		for i, variant := range x.variants(t) {
			records([]value{value(i)}, variant.Fields)
		}
	case kind == spec.Dict:
		elements := x.samples(t.Elem, depth+1)
		for _, key := range x.samples(t.Key, depth+1) {
			values = append(values, x.put(0, key, elements[len(elements)-1]))
		}
	case t.Elem != nil:
		for _, element := range x.samples(t.Elem, depth+1) {
			values = append(values, x.intern([]value{element}))
		}
	default:
		return []value{0, x.string("?"), x.string("a string that is unlike the others")}
	}
	return values
}
