package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

func (x *instance) collection(e *spec.Expr, args []code) code {
	if e.Op == spec.Literal || e.Op == spec.Make {
		return x.literal(e, args)
	}
	if len(args) == 0 {
		return unsupported(e)
	}
	a, b, kind := args[0], args[min(1, len(args)-1)], e.Args[0].Type.Kind
	switch e.Op {
	case spec.Add:
		if kind == spec.Set || kind == spec.Mset {
			return func() value { return x.union(a(), b(), kind == spec.Mset) }
		}
		return func() value {
			head, tail := x.list(a()), x.list(b())
			return x.splice(head, len(head), len(head), tail...)
		}
	case spec.Sub:
		return func() value { return x.difference(a(), b()) }
	case spec.BitAnd:
		return func() value {
			left := a()
			return x.difference(left, x.difference(left, b()))
		}
	case spec.In:
		if e.Args[1].Type.Kind != spec.Dict {
			return func() value { return truth(slices.Contains(x.list(b()), a())) }
		}
		return func() value {
			_, found := locate(x.list(b()), a(), 2)
			return truth(found)
		}
	case spec.Len:
		shift := truth(kind == spec.Dict)
		return func() value { return value(len(x.list(a())) >> shift) }
	case spec.Index:
		return x.element(kind, a, b)
	case spec.Slice:
		return func() value {
			if list, low, high := x.list(a()), int(b()), int(args[2]()); 0 <= low && low <= high && high <= len(list) {
				return x.intern(list[low:high])
			}
			return 0
		}
	case spec.Keys:
		return func() value { return x.keys(a()) }
	case spec.Put:
		return func() value { return x.put(a(), b(), args[2]()) }
	case spec.Without:
		return func() value { return x.without(a(), b()) }
	case spec.Is:
		return func() value { return truth(x.at(a(), 0) == value(e.Index)) }
	case spec.Field:
		return x.field(e, a)
	}
	return unsupported(e)
}

func (x *instance) element(kind spec.Kind, of, key code) code {
	switch kind {
	case spec.Dict:
		return func() value { return x.get(of(), key()) }
	case spec.Mset:
		return func() (count value) {
			wanted := key()
			for _, element := range x.list(of()) {
				count += truth(element == wanted)
			}
			return count
		}
	}
	return func() value { return x.at(of(), int(key())) }
}

func (x *instance) literal(e *spec.Expr, args []code) code {
	switch kind := e.Type.Kind; kind {
	case spec.Sum, spec.Option:
		tagged := append([]code{func() value { return value(e.Index) }}, args...)
		return func() value { return x.popRecord(x.push(tagged)) }
	case spec.Struct:
		return func() value { return x.popRecord(x.push(args)) }
	case spec.Set, spec.Mset:
		return func() value { return x.popSorted(x.push(args), kind == spec.Mset) }
	case spec.Dict:
		return func() (dict value) {
			for i := 0; i < len(args); i += 2 {
				dict = x.put(dict, args[i](), args[i+1]())
			}
			return dict
		}
	}
	return func() value { return x.pop(x.push(args)) }
}

// variants returns the alternatives of a sum type or an option.
func (x *instance) variants(t *spec.Type) []spec.Variant {
	if t.Kind == spec.Option {
		return []spec.Variant{{Name: "None"}, {Name: "Some", Fields: []spec.Var{{Name: "value", Type: t.Elem}}}}
	}
	return x.machine.World.Sum(t.Name).Variants
}

func (x *instance) field(e *spec.Expr, record code) code {
	position := func(fields []spec.Var) int {
		return slices.IndexFunc(fields, func(f spec.Var) bool { return f.Name == e.Name })
	}
	if t := e.Args[0].Type; t.Kind == spec.Struct {
		i := position(t.Fields)
		return func() value { return x.at(record(), i) }
	}
	var positions []int // by variant
	for _, variant := range x.variants(e.Args[0].Type) {
		positions = append(positions, -1)
		if position(variant.Fields) >= 0 {
			positions[len(positions)-1] = 1 + position(variant.Fields)
		}
	}
	return func() value {
		v := record()
		return x.at(v, positions[x.at(v, 0)])
	}
}

func (x *instance) comprehension(e *spec.Expr, sc *scope) code {
	base, inner := x.compile(e.Args[0], sc), x.declare(sc, e.Vars[0].Name)
	body, cell := x.compile(e.Args[len(e.Args)-1], inner), inner.cell
	switch e.Op {
	case spec.Gather:
		return func() value {
			mark := len(x.stack)
			for _, *cell = range x.list(base()) {
				part := x.list(body())
				x.spend(1 + len(part))
				x.stack = append(x.stack, part...)
			}
			return x.popSorted(mark, false)
		}
	case spec.Total:
		return func() (total value) {
			for _, *cell = range x.list(base()) {
				x.spend(1)
				total = x.arithmetic(e, spec.Add, total, body())
			}
			return total
		}
	case spec.Filter:
		return func() value {
			mark := len(x.stack)
			for _, *cell = range x.list(base()) {
				if body() != 0 {
					x.stack = append(x.stack, *cell)
				}
			}
			return x.pop(mark)
		}
	}
	over := x.compile(e.Args[1], sc)
	return func() value {
		dict := base()
		for _, *cell = range x.list(over()) {
			element := body()
			dict = x.put(dict, *cell, element)
		}
		return dict
	}
}
