package term

import (
	"maps"
	"math"
	"slices"
)

// Subst replaces each key of m in t by its value, all at once, and simplifies
// the result. Keys may be any terms. No variable is captured.
func (b *Builder) Subst(t *Term, m map[*Term]*Term) *Term {
	s := substitution{b: b, keys: m, onlyVars: true, oldest: math.MaxInt}
	for k, v := range m {
		wantSort("Subst", v, k.Sort)
		s.onlyVars = s.onlyVars && k.Op == OpVar
		s.oldest = min(s.oldest, k.ID)
	}
	return s.apply(t)
}

func (b *Builder) substOne(t, from, to *Term) *Term { return b.Subst(t, map[*Term]*Term{from: to}) }

type substitution struct {
	b        *Builder
	keys     map[*Term]*Term
	done     map[*Term]*Term
	onlyVars bool
	oldest   int // no term older than this holds a key
}

func (s *substitution) isKey(t *Term) bool { return s.keys[t] != nil }

func (s *substitution) apply(t *Term) *Term {
	if t.ID < s.oldest || s.onlyVars && !slices.ContainsFunc(t.free, s.isKey) {
		return t
	}
	if r := s.keys[t]; r != nil {
		return r
	}
	if r := s.done[t]; r != nil {
		return r
	}
	var r *Term
	switch {
	case t.IsBinder():
		r = s.underBinder(t)
	case t.Op == OpIte:
		r = s.b.lazyIte(s.apply(t.Args[0]),
			func() *Term { return s.apply(t.Args[1]) },
			func() *Term { return s.apply(t.Args[2]) })
	default:
		r = s.b.Rebuild(t, tabulate(len(t.Args), func(i int) *Term { return s.apply(t.Args[i]) }))
	}
	if s.done == nil {
		s.done = map[*Term]*Term{}
	}
	s.done[t] = r
	return r
}

func (s *substitution) underBinder(t *Term) *Term {
	b := s.b
	if !s.onlyVars {
		found := false
		Walk(t, func(u *Term) bool {
			found = found || s.isKey(u)
			return !found && u.ID > s.oldest
		})
		if !found {
			return t
		}
	}
	keys := maps.Clone(s.keys)
	var vars []*Term
	for _, v := range t.Bound() {
		keys[v] = b.Var(v.Text, v.Sort)
		vars = append(vars, keys[v])
	}
	body := b.Subst(t.Body(), keys)
	switch t.Op {
	case OpForall:
		return b.Forall(vars, body)
	case OpLambda:
		return b.Lambda(vars[0], body)
	}
	return b.SeqOf(t.Sort, s.apply(t.Args[0]), vars[0], body)
}

// Rebuild returns t, which is not a binder, with other arguments. For an
// OpExtract they must still be in range.
func (b *Builder) Rebuild(t *Term, args []*Term) *Term {
	if slices.Equal(args, t.Args) {
		return t
	}
	switch t.Op {
	case OpApp:
		return b.App(t.Func, args...)
	case OpNot:
		return b.Not(args[0])
	case OpAnd, OpOr:
		return b.junction(t.Op, args)
	case OpIte:
		return b.Ite(args[0], args[1], args[2])
	case OpEq:
		return b.Eq(args[0], args[1])
	case OpSum:
		l := linear{constant: t.Value}
		for i, a := range args {
			l = l.plus(t.Coeffs[i], linearOf(a))
		}
		return b.sum(l)
	case OpLe:
		return b.LessEq(args[0], args[1])
	case OpMul:
		return b.Mul(args[0], args[1])
	case OpDiv:
		return b.Div(args[0], args[1])
	case OpMod:
		return b.Mod(args[0], args[1])
	case OpPow2:
		return b.Pow2(args[0])
	case OpBitAnd, OpBitOr, OpBitXor:
		return b.bitwise(t.Op, args[0], args[1])
	case OpMake:
		return b.Make(t.Sort, t.Index, args...)
	case OpIs:
		return b.Is(args[0], t.Index)
	case OpGet:
		return b.Get(args[0], t.Index, t.Field)
	case OpSeq:
		return b.Seq(t.Sort, args...)
	case OpConcat:
		return b.Concat(args[0], args[1])
	case OpExtract:
		return b.window(args[0], args[1], args[2])
	case OpLen:
		return b.Len(args[0])
	case OpAt:
		return b.At(args[0], args[1])
	case OpStringLess:
		return b.StringLess(args[0], args[1])
	case OpConstMap:
		return b.ConstMap(t.Sort, args[0])
	case OpStore:
		return b.Store(args[0], args[1], args[2])
	case OpSelect:
		return b.Select(args[0], args[1])
	case OpCard:
		return b.Card(args[0])
	case OpSetMin, OpSetMax:
		return b.extreme(t.Op, args[0])
	}
	panic("term: cannot rebuild " + t.String())
}
