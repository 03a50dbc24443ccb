package logic

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The variants of an option. A dict maps each key to one.
const (
	none = iota
	some
)

func (l *Logic) collection(e *spec.Expr, args []*term.Term) *term.Term {
	b := l.b
	switch e.Op {
	case spec.Literal:
		return l.literal(e.Type, args)
	case spec.Add, spec.Sub:
		return l.combine(e, args[0], args[1])
	case spec.BitAnd:
		return l.intersect(args[0], args[1])
	case spec.In:
		return l.Member(args[0], args[1], e.Args[1].Type)
	case spec.Len:
		return l.Len(args[0], e.Args[0].Type)
	case spec.Index:
		return l.Index(args[0], args[1], e.Args[0].Type)
	case spec.Slice:
		return b.Extract(args[0], args[1], args[2])
	case spec.Keys:
		return l.members(args[0], e.Args[0].Type)
	case spec.Min:
		return b.SetMin(l.members(args[0], e.Args[0].Type))
	case spec.Max:
		return b.SetMax(l.members(args[0], e.Args[0].Type))
	case spec.Put:
		return b.Store(args[0], args[1], b.Make(args[0].Sort.Elem, some, args[2]))
	case spec.Without:
		return b.Store(args[0], args[1], b.Make(args[0].Sort.Elem, none))
	case spec.Make:
		return b.Make(l.Sort(e.Type), e.Index, args...)
	case spec.Is:
		return b.Is(args[0], e.Index)
	case spec.Field:
		return l.field(args[0], e.Args[0].Type, e.Name, e.Type)
	}
	panic(Unsupported{e, "this form cannot stand here"})
}

func (l *Logic) literal(t *spec.Type, elems []*term.Term) *term.Term {
	b, value := l.b, l.Zero(t)
	switch t.Kind {
	case spec.Struct:
		return b.Make(value.Sort, 0, elems...)
	case spec.Seq, spec.String:
		return b.Seq(value.Sort, elems...)
	case spec.Dict:
		for i := 0; i < len(elems); i += 2 {
			value = b.Store(value, elems[i], b.Make(value.Sort.Elem, some, elems[i+1]))
		}
		return value
	}
	for _, elem := range elems {
		if t.Kind == spec.Set {
			value = b.Store(value, elem, b.True)
		} else {
			value = b.Store(value, elem, b.Add(b.Select(value, elem), b.Int(1)))
		}
	}
	return value
}

// combine returns x + y or x - y of strings, seqs, sets or msets.
func (l *Logic) combine(e *spec.Expr, x, y *term.Term) *term.Term {
	b := l.b
	at := func(key *term.Term) *term.Term {
		theirs := l.entry(y, key)
		if theirs == b.True { // the old entry would be a test against every member so far
			return b.Bool(e.Op == spec.Add)
		}
		mine := l.entry(x, key)
		switch {
		case e.Type.Kind == spec.Set && e.Op == spec.Add:
			return b.Or(mine, theirs)
		case e.Type.Kind == spec.Set:
			return b.And(mine, b.Not(theirs))
		case e.Op == spec.Add:
			return b.Add(mine, theirs)
		}
		return b.Ite(b.Less(mine, theirs), b.Int(0), b.Sub(mine, theirs))
	}
	if x.Sort.Kind == term.SeqKind {
		return b.Concat(x, y)
	}
	// Against a literal, only a few entries change. Stores keep len easy to reason about.
	result, rest := x, y
	for ; rest.Op == term.OpStore; rest = rest.Args[0] {
		result = b.Store(result, rest.Args[1], at(rest.Args[1]))
	}
	if rest == l.Zero(e.Type) {
		return result
	}
	key := b.Var("k", x.Sort.Key)
	return b.Lambda(key, at(key))
}

func (l *Logic) intersect(x, y *term.Term) *term.Term {
	b, key := l.b, l.b.Var("k", x.Sort.Key)
	mine, theirs := l.b.Select(x, key), l.b.Select(y, key)
	if mine.Sort == b.BoolSort {
		return b.Lambda(key, b.And(mine, theirs))
	}
	least := b.Ite(b.Less(mine, theirs), mine, theirs)
	return b.Lambda(key, b.Ite(b.Less(least, b.Int(0)), b.Int(0), least))
}

// entry reads a set or an mset. That no count is negative is noted here, as an mset may be a part of any unknown value.
func (l *Logic) entry(collection, key *term.Term) *term.Term {
	value := l.b.Select(collection, key)
	if value.Sort == l.b.IntSort {
		l.M.Note(l.b.LessEq(l.b.Int(0), value))
	}
	return value
}

func (l *Logic) comprehension(e *spec.Expr, env Env) *term.Term {
	b, base := l.b, l.Eval(e.Args[0], env)
	vars, body := l.under(e.Vars, e.Args[len(e.Args)-1], env)
	key := vars[0]
	switch e.Op {
	case spec.Gather:
		element := b.Var("y", body.Sort.Key)
		return b.Lambda(element, b.Exists(vars, b.And(b.Select(base, key), b.Select(body, element))))
	case spec.Total: // the size of the mset of the positive terms, less that of the negative ones
		size := func(count *term.Term) *term.Term {
			return b.Card(b.Lambda(key, b.Ite(b.And(b.Select(base, key), b.Less(b.Int(0), count)), count, b.Int(0))))
		}
		return b.Sub(size(body), size(b.Neg(body)))
	case spec.PutAll:
		written := l.Member(key, l.Eval(e.Args[1], env), e.Args[1].Type)
		return b.Lambda(key, b.Ite(written, b.Make(base.Sort.Elem, some, body), b.Select(base, key)))
	}
	return b.Lambda(key, b.Ite(body, b.Select(base, key), b.Select(l.Zero(e.Type), key)))
}

// Member says that x is in a collection of type t.
func (l *Logic) Member(x, collection *term.Term, t *spec.Type) *term.Term {
	b := l.b
	switch t.Kind {
	case spec.Set:
		return b.Select(collection, x)
	case spec.Mset:
		return b.Less(b.Int(0), l.entry(collection, x))
	case spec.Dict:
		return b.Is(b.Select(collection, x), some)
	}
	switch collection.Op {
	case term.OpConcat:
		return b.Or(l.Member(x, collection.Args[0], t), l.Member(x, collection.Args[1], t))
	case term.OpSeq:
		var cases []*term.Term
		for _, elem := range collection.Args {
			cases = append(cases, b.Eq(x, elem))
		}
		return b.Or(cases...)
	}
	i := b.Var("i", b.IntSort)
	return b.Exists([]*term.Term{i}, b.And(l.inRange(i, b.Len(collection)), b.Eq(b.At(collection, i), x)))
}

func (l *Logic) inRange(i, length *term.Term) *term.Term {
	return l.b.And(l.b.LessEq(l.b.Int(0), i), l.b.Less(i, length))
}

// members returns a set, the elements of an mset or the keys of a dict, as a set.
func (l *Logic) members(collection *term.Term, t *spec.Type) *term.Term {
	b := l.b
	switch {
	case t.Kind == spec.Set:
		return collection
	case collection.Op == term.OpStore:
		return b.Store(l.members(collection.Args[0], t), collection.Args[1], l.Member(collection.Args[1], collection, t))
	}
	key := b.Var("k", collection.Sort.Key)
	return b.Lambda(key, l.Member(key, collection, t))
}

// Len returns the size of a collection of type t.
func (l *Logic) Len(collection *term.Term, t *spec.Type) *term.Term {
	switch t.Kind {
	case spec.Set, spec.Mset:
		return l.b.Card(collection)
	case spec.Dict:
		return l.b.Card(l.members(collection, t))
	}
	return l.b.Len(collection)
}

// Index returns an element of a collection of type t, or zero if there is none.
func (l *Logic) Index(collection, index *term.Term, t *spec.Type) *term.Term {
	b := l.b
	switch t.Kind {
	case spec.Mset:
		return l.entry(collection, index)
	case spec.Dict:
		if l.Unwrap != nil {
			return l.Unwrap(b.Select(collection, index), l.Zero(t.Elem))
		}
		return l.field(b.Select(collection, index), optionOf(t.Elem), "value", t.Elem)
	case spec.String:
		return b.Ite(l.inRange(index, b.Len(collection)), b.At(collection, index), b.Int(0))
	}
	return b.Ite(l.inRange(index, b.Len(collection)), b.At(collection, index), l.Zero(t.Elem))
}

func (l *Logic) field(record *term.Term, t *spec.Type, name string, result *spec.Type) *term.Term {
	value := l.Zero(result)
	for v, variant := range l.Variants(t) {
		for f, field := range variant.Fields {
			if field.Name == name {
				value = l.b.Ite(l.b.Is(record, v), l.b.Get(record, v, f), value)
			}
		}
	}
	return value
}
