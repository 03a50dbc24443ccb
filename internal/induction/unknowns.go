package induction

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// The variants of an option. A dict maps each key to one.
const (
	none = iota
	some
)

// An unknownDict is two functions of its keys: whether each is there, and its value.
type unknownDict struct {
	entry   *term.Term // at variables for the keys
	absence *term.Term // says that the value at a missing key is zero
}

// unknown returns any value of a type, as a function of keys. Collections are spelt out as plain functions of their
// keys, because provers instantiate quantifiers over those far better than over arrays within arrays.
func (p *Prover) unknown(name string, t *spec.Type, keys []*term.Term) *term.Term {
	b, sort := p.b, p.l.Sort(t)
	plain := func(name string, result *term.Sort, keys []*term.Term) *term.Term {
		sorts := make([]*term.Sort, len(keys))
		for i, key := range keys {
			sorts[i] = key.Sort
		}
		return b.App(b.NewFunc(name, sorts, result), keys...)
	}
	switch t.Kind {
	case spec.Set, spec.Mset, spec.Dict:
		key := b.Var("k", sort.Key)
		keys = append(slices.Clip(keys), key)
		switch t.Kind {
		case spec.Set:
			return b.Lambda(key, plain(name, b.BoolSort, keys))
		case spec.Mset:
			count := plain(name, b.IntSort, keys)
			return b.Lambda(key, b.Ite(b.Less(count, b.Int(0)), b.Int(0), count))
		}
		present, value := plain("in "+name, b.BoolSort, keys), p.unknown(name, t.Elem, keys)
		entry := p.entry(present, value, t.Elem)
		p.dicts[present.Func] = unknownDict{entry, b.Forall(keys, b.Or(present, p.isZero(value, t.Elem)))}
		return b.Lambda(key, entry)
	case spec.Struct:
		var fields []*term.Term
		for _, field := range t.Fields {
			fields = append(fields, p.unknown(name+"."+field.Name, field.Type, keys))
		}
		return b.Make(sort, 0, fields...)
	}
	return plain(name, sort, keys)
}

func (p *Prover) isZero(value *term.Term, t *spec.Type) *term.Term {
	if t.Kind != spec.Set && t.Kind != spec.Dict {
		return p.b.Eq(value, p.l.Zero(t))
	}
	key := p.b.Var("k", value.Sort.Key)
	return p.b.Forall([]*term.Term{key}, p.b.Not(p.l.Member(key, value, t)))
}

// unwrap reads an entry of a dict. The function for the values of an unknown dict is taken to be zero where there is
// no key, so reading it needs no test, and a proof that never asks for the keys need not hear of them.
func (p *Prover) unwrap(entry, zero *term.Term) *term.Term {
	b, key := p.b, [2]*term.Term{entry, zero}
	switch {
	case p.unwrapped[key] != nil:
	case entry.Op != term.OpIte:
		p.unwrapped[key] = b.Ite(b.Is(entry, some), b.Get(entry, some, 0), zero)
	case p.isUnknownEntry(entry):
		p.unwrapped[key] = entry.Args[1].Args[0]
	default:
		p.unwrapped[key] = b.Ite(entry.Args[0], p.unwrap(entry.Args[1], zero), p.unwrap(entry.Args[2], zero))
	}
	return p.unwrapped[key]
}

// isUnknownEntry reports whether a conditional entry is exactly that of an unknown dict at some keys.
func (p *Prover) isUnknownEntry(entry *term.Term) bool {
	present := entry.Args[0]
	dict, ok := p.dicts[present.Func]
	if !ok {
		return false
	}
	keys := map[*term.Term]*term.Term{}
	for i, key := range dict.entry.Args[0].Args {
		keys[key] = present.Args[i]
	}
	return p.b.Subst(dict.entry, keys) == entry
}

// absences returns what is known of the missing keys of those unknown dicts whose keys the terms ask for.
func (p *Prover) absences(terms []*term.Term) (facts []*term.Term) {
	for asked := true; asked; {
		asked = false
		for _, whole := range slices.Concat(terms, facts) {
			term.Walk(whole, func(t *term.Term) bool {
				if dict, ok := p.dicts[t.Func]; ok && !slices.Contains(facts, dict.absence) {
					facts, asked = append(facts, dict.absence), true
				}
				return true
			})
		}
	}
	return facts
}

// entry returns what a dict holds at a key.
func (p *Prover) entry(present, value *term.Term, t *spec.Type) *term.Term {
	sort := p.l.Sort(&spec.Type{Kind: spec.Option, Elem: t})
	return p.b.Ite(present, p.b.Make(sort, some, value), p.b.Make(sort, none))
}
