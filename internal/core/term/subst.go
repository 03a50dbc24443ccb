package term

import (
	"math"
	"slices"
)

// Subst replaces each key of m in t by its value, all at once, and simplifies
// the result. Keys may be any terms. No variable is captured.
func (b *Builder) Subst(t *Term, m map[*Term]*Term) *Term {
	s := b.newSubstitution()
	for from, to := range m {
		s.replace(from, to)
	}
	return s.finish(t)
}

// SubstEach is Subst for two lists. A nil value leaves its key as it is.
func (b *Builder) SubstEach(t *Term, keys, values []*Term) *Term {
	s := b.newSubstitution()
	for i, from := range keys {
		if values[i] != nil {
			s.replace(from, values[i])
		}
	}
	return s.finish(t)
}

func (b *Builder) substOne(t, from, to *Term) *Term { return b.SubstEach(t, from.self[:], to.self[:]) }

type substitution struct {
	b        *Builder
	keys     []*Term
	images   memo // of the keys, and of the terms that are done
	onlyVars bool
	oldest   int // no term older than this holds a key
}

func (b *Builder) newSubstitution() *substitution {
	if len(b.idle) == 0 {
		b.idle = append(b.idle, &substitution{b: b})
	}
	s := b.idle[len(b.idle)-1]
	b.idle = b.idle[:len(b.idle)-1]
	s.keys, s.onlyVars, s.oldest = s.keys[:0], true, math.MaxInt
	return s
}

func imageKey(t *Term) memoKey { return memoKey{a: int32(t.ID)} }

func (s *substitution) image(t *Term) *Term { return s.images.get(imageKey(t), &s.b.table) }

func (s *substitution) replace(from, to *Term) {
	wantSort("Subst", to, from.Sort)
	s.keys, s.onlyVars, s.oldest = append(s.keys, from), s.onlyVars && from.Op == OpVar, min(s.oldest, from.ID)
	s.images.put(imageKey(from), to)
}

// finish applies the substitution to t, and gives its memory back.
func (s *substitution) finish(t *Term) *Term {
	t = s.apply(t)
	s.images.reset()
	s.b.idle = append(s.b.idle, s)
	return t
}

// changes reports whether t is a key, or is known to hold one.
func (s *substitution) changes(t *Term) bool {
	image := s.image(t)
	return image != nil && image != t
}

func (s *substitution) apply(t *Term) *Term {
	if t.ID < s.oldest || s.onlyVars && !slices.ContainsFunc(t.free, s.changes) {
		return t
	}
	r := s.image(t)
	switch {
	case r != nil:
		return r
	case t.IsBinder():
		r = s.underBinder(t)
	case t.Op == OpIte:
		r = s.b.lazyIte(s.apply(t.Args[0]),
			func() *Term { return s.apply(t.Args[1]) },
			func() *Term { return s.apply(t.Args[2]) })
	default:
		args := make([]*Term, 0, 8)
		for _, a := range t.Args {
			args = append(args, s.apply(a))
		}
		r = s.b.Rebuild(t, args)
	}
	s.images.put(imageKey(t), r)
	return r
}

func (s *substitution) underBinder(t *Term) *Term {
	b := s.b
	if !s.onlyVars {
		found := false
		Walk(t, func(u *Term) bool {
			found = found || s.changes(u)
			return !found && u.ID > s.oldest
		})
		if !found {
			return t
		}
	}
	inner := b.newSubstitution()
	for _, key := range s.keys {
		inner.replace(key, s.image(key))
	}
	var vars []*Term
	for _, v := range t.Bound() {
		vars = append(vars, b.Var(v.Text, v.Sort))
		inner.replace(v, vars[len(vars)-1])
	}
	return b.rebind(t, vars, inner.finish(t.Body()), s.apply)
}

// Rewriter returns a function that rebuilds terms from their leaves up. replace is given each node that is no binder, with
// its new arguments, and returns what takes its place, or nil if the node stays.
func (b *Builder) Rewriter(replace func(t *Term, args []*Term) *Term) func(*Term) *Term {
	done := map[*Term]*Term{}
	var rewrite func(t *Term) *Term
	rewrite = func(t *Term) *Term {
		switch {
		case done[t] != nil:
		case t.IsBinder():
			vars, body := b.Open(t)
			done[t] = b.rebind(t, vars, rewrite(body), rewrite)
		default:
			args := make([]*Term, len(t.Args))
			for i, arg := range t.Args {
				args[i] = rewrite(arg)
			}
			done[t] = replace(t, args)
			if done[t] == nil {
				done[t] = b.Rebuild(t, args)
			}
		}
		return done[t]
	}
	return rewrite
}

// rebind returns a binder like t with another body. A sequence's length is passed through outside.
func (b *Builder) rebind(t *Term, vars []*Term, body *Term, outside func(*Term) *Term) *Term {
	switch t.Op {
	case OpForall:
		return b.Forall(vars, body)
	case OpLambda:
		return b.Lambda(vars[0], body)
	}
	return b.SeqOf(t.Sort, outside(t.Args[0]), vars[0], body)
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
