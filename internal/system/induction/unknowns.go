package induction

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An unknown collection is spelt out as plain functions of its keys, because provers instantiate quantifiers over those
// far better than over arrays within arrays. A dict has one that says which keys are there, and others for its values.
// Those are taken to be zero at a missing key, or outside a family, so reading them needs no test.

// The variants of an option. A dict maps each key to one.
const (
	none = iota
	some
)

// A domain is a condition without which a value is zero.
type domain struct {
	holds *term.Term
	keys  *term.Func // for a dict, the function in it
}

// An absence says that a function is zero outside a domain.
type absence struct {
	of, keys *term.Func
	fact     *term.Term
}

// unknown returns any value of a type, as a function of keys.
func (p *Prover) unknown(name string, t *spec.Type, keys []*term.Term, domains []domain) *term.Term {
	b, sort := p.b, p.l.Sort(t)
	var key *term.Term
	if sort.Kind == term.MapKind {
		key = b.Var("k", sort.Key)
		keys = append(slices.Clip(keys), key)
	}
	switch t.Kind {
	case spec.Set:
		return b.Lambda(key, p.function(name, b.False, keys, domains))
	case spec.Mset:
		count := p.function(name, b.Int(0), keys, domains)
		return b.Lambda(key, b.Ite(b.Less(count, b.Int(0)), b.Int(0), count))
	case spec.Dict:
		present := p.function("in "+name, b.False, keys, domains)
		value := p.unknown(name, t.Elem, keys, append(slices.Clip(domains), domain{present, present.Func}))
		p.entries[present.Func] = p.entry(present, value, t.Elem)
		return b.Lambda(key, p.entries[present.Func])
	case spec.Struct:
		var fields []*term.Term
		for _, field := range t.Fields {
			fields = append(fields, p.unknown(name+"."+field.Name, field.Type, keys, domains))
		}
		return b.Make(sort, 0, fields...)
	}
	return p.function(name, p.l.Zero(t), keys, domains)
}

// function applies a new function to keys.
func (p *Prover) function(name string, zero *term.Term, keys []*term.Term, domains []domain) *term.Term {
	sorts := make([]*term.Sort, len(keys))
	for i, key := range keys {
		sorts[i] = key.Sort
	}
	value := p.b.App(p.b.NewFunc(name, sorts, zero.Sort), keys...)
	for _, d := range domains {
		p.absences = append(p.absences, absence{value.Func, d.keys, p.b.Forall(keys, p.b.Or(d.holds, p.b.Eq(value, zero)))})
	}
	return value
}

// entry returns what a dict holds at a key.
func (p *Prover) entry(present, value *term.Term, t *spec.Type) *term.Term {
	sort := p.l.Sort(&spec.Type{Kind: spec.Option, Elem: t})
	return p.b.Ite(present, p.b.Make(sort, some, value), p.b.Make(sort, none))
}

// unwrap reads the value in an entry of a dict.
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
	general := p.entries[present.Func]
	if general == nil {
		return false
	}
	keys := map[*term.Term]*term.Term{}
	for i, key := range general.Args[0].Args {
		keys[key] = present.Args[i]
	}
	return p.b.Subst(general, keys) == entry
}

// absent returns the absences that terms could need. A proof that never asks for the keys of a dict need not hear of them.
func (p *Prover) absent(terms []*term.Term) (facts []*term.Term) {
	used := map[*term.Func]bool{nil: true}
	for _, whole := range terms {
		if p.funcs[whole] == nil {
			p.funcs[whole] = []*term.Func{}
			term.Walk(whole, func(t *term.Term) bool {
				if t.Func != nil && !slices.Contains(p.funcs[whole], t.Func) {
					p.funcs[whole] = append(p.funcs[whole], t.Func)
				}
				return true
			})
		}
		for _, f := range p.funcs[whole] {
			used[f] = true
		}
	}
	for _, a := range p.absences {
		if used[a.of] && used[a.keys] {
			facts = append(facts, a.fact)
		}
	}
	return facts
}
