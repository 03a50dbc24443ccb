package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/explore"
)

type value = explore.Value

const (
	maxSeen     = 64      // in a sort's pool
	maxConfined = 1 << 16 // answers of confined that are remembered
)

// takeApart returns a value's parts with their sorts. The number of a variant has none.
func (l *learner) takeApart(v value, s *sort) (parts []value, sorts []*sort) {
	if s.scalar() {
		return nil, nil
	}
	parts = l.values.Parts(v, s.typ)
	l.spent += 10 + len(parts)
	if s.typ.Kind == spec.Sum || s.typ.Kind == spec.Option {
		return parts, append([]*sort{nil}, l.partsOf(s, int(parts[0]), 0)...)
	}
	return parts, l.partsOf(s, 0, len(parts))
}

// visit calls f on a value and all its parts. The length of a seq counts as one of its indices.
func (l *learner) visit(v value, s *sort, f func(value, *sort)) {
	f(v, s)
	parts, sorts := l.takeApart(v, s)
	if s.typ.Kind == spec.Seq {
		f(value(len(parts)), l.key(s))
	}
	for i, part := range parts {
		if sorts[i] != nil {
			l.visit(part, sorts[i], f)
		}
	}
}

func note(v value, s *sort) {
	if len(s.seen) < maxSeen && !slices.Contains(s.seen, v) {
		s.seen = append(s.seen, v)
	}
}

type sortedValue struct {
	value
	*sort
}

// confined reports whether a value holds only what the variables of a clause range over.
func (l *learner) confined(v value, s *sort) bool {
	inside, known := l.inside[sortedValue{v, s}]
	if !known {
		inside = true
		l.visit(v, s, func(part value, of *sort) {
			inside = inside && (!of.quantified || !of.scalar() || slices.Contains(of.inner, part))
		})
		if len(l.inside) == maxConfined {
			clear(l.inside)
		}
		l.inside[sortedValue{v, s}] = inside
	}
	return inside
}

// rename returns a value with its scalars exchanged.
func (l *learner) rename(v value, s *sort, names map[sortedValue]value) value {
	if renamed, ok := names[sortedValue{v, s}]; ok {
		return renamed
	} else if s.scalar() {
		return v
	}
	parts, sorts := l.takeApart(v, s)
	for i, part := range parts {
		if sorts[i] != nil {
			parts[i] = l.rename(part, sorts[i], names)
		}
	}
	return l.values.Compose(parts, s.typ)
}

// blend returns a value with the facts of two. Of scalars it takes the greater, or else the first.
func (l *learner) blend(a, b value, s *sort, greater bool) value {
	switch kind := s.typ.Kind; {
	case a == 0 || a == b:
		return b
	case s.scalar() && greater:
		return max(a, b)
	case kind != spec.Set && kind != spec.Dict:
		return a
	}
	parts, _ := l.takeApart(a, s)
	others, _ := l.takeApart(b, s)
	for i := 0; i < len(parts) && s.typ.Kind == spec.Dict; i += 2 {
		for j := 0; j < len(others); j += 2 {
			if parts[i] == others[j] {
				others[j+1] = l.blend(parts[i+1], others[j+1], l.elem(s), greater)
			}
		}
	}
	return l.values.Compose(append(parts, others...), s.typ)
}

func pick[T any](l *learner, list []T) T { return list[l.random.IntN(len(list))] }

func (l *learner) oneIn(n int) bool { return l.random.IntN(n) == 0 }

// draw returns some value of a sort. It is often the one drawn last, so that the changes to a state are about the same things.
func (l *learner) draw(s *sort, depth int) value {
	last, again := l.drawn[s]
	switch kind := s.typ.Kind; {
	case kind == spec.Bool:
		return value(l.random.IntN(2))
	case again && l.oneIn(2):
		return last
	case s.quantified && s.scalar():
		last = pick(l, s.inner)
	case depth < 2 && (kind == spec.Struct || kind == spec.Sum || kind == spec.Option):
		var parts []value
		variant := 0
		if kind != spec.Struct {
			variant = l.random.IntN(len(l.World.Variants(s.typ)))
			parts = append(parts, value(variant))
		}
		for _, field := range l.partsOf(s, variant, 0) {
			parts = append(parts, l.draw(field, depth+1))
		}
		last = l.values.Compose(parts, s.typ)
	case len(s.seen) > 0:
		last = s.seen[l.random.IntN(1+l.random.IntN(len(s.seen)))]
	}
	l.drawn[s] = last
	return last
}

// mutate returns a value that differs from v in about one fact.
func (l *learner) mutate(v value, s *sort) value {
	parts, sorts := l.takeApart(v, s)
	at := l.random.IntN(max(1, len(parts)))
	switch kind := s.typ.Kind; {
	case kind == spec.Bool:
		return 1 - v
	case kind == spec.Int && !s.quantified && l.oneIn(2) && -1<<20 < v && v < 1<<20:
		return v + value(2*l.random.IntN(2)-1)
	case kind == spec.Dict:
		key, old := l.draw(l.key(s), 0), value(0)
		for i := 0; i < len(parts); i += 2 {
			if parts[i] == key {
				old, parts = parts[i+1], slices.Delete(parts, i, i+2)
			}
		}
		if !l.oneIn(8) {
			parts = append(parts, key, l.mutate(old, l.elem(s)))
		}
	case kind == spec.Set || kind == spec.Mset || kind == spec.Seq:
		switch choice := l.random.IntN(4); {
		case choice < 2 || len(parts) == 0:
			parts = append(parts, l.draw(l.elem(s), 0))
		case choice == 2:
			parts[at] = l.mutate(parts[at], sorts[at])
		default:
			parts = slices.Delete(parts, at, at+1)
		}
	case len(parts) > 0 && sorts[at] != nil:
		parts[at] = l.mutate(parts[at], sorts[at])
	default:
		return l.draw(s, 0)
	}
	return l.values.Compose(parts, s.typ)
}
