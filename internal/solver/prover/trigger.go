package prover

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// triggerLimit is the most alternative triggers that a quantifier gets.
const triggerLimit = 8

// A quantifier is a Forall prepared for instantiation.
type quantifier struct {
	vars      []*term.Term
	body      *term.Term
	triggers  [][]*term.Term // each is patterns that must all match
	anchored  bool           // the triggers bind every variable through a function or a collection
	instances map[string]*term.Term
	skolem    *term.Term   // the body at constants that falsify it, if any do
	guesses   []*term.Term // consequences that need no trigger; see guess
	guessed   bool
	guards    *guards // filled on demand
}

func (s *search) quantifier(t *term.Term) *quantifier {
	q := s.known.quantifiers[t]
	if q == nil {
		q = &quantifier{instances: map[string]*term.Term{}}
		q.vars, q.body = s.prenex(t)
		q.chooseTriggers()
		s.known.quantifiers[t] = q
	}
	return q
}

// prenex opens a Forall together with those among its disjuncts.
func (s *search) prenex(t *term.Term) (vars []*term.Term, body *term.Term) {
	vars, body = s.b.Open(t)
	if !body.HasBinder() {
		return vars, body
	}
	parts := s.b.Disjuncts(body)
	for i, d := range parts {
		if d.Op == term.OpForall && !d.Closed() {
			var inner []*term.Term
			inner, parts[i] = s.prenex(d)
			vars = append(vars, inner...)
		}
	}
	return vars, s.b.Or(parts...)
}

// patternRank says how selective a pattern with this head is. Zero is no pattern.
func patternRank(t *term.Term) int {
	switch t.Op {
	case term.OpApp, term.OpSelect, term.OpAt:
		return 2
	case term.OpDiv, term.OpMod, term.OpMul, term.OpPow2, term.OpBitAnd, term.OpBitOr, term.OpBitXor, term.OpStringLess,
		term.OpCard, term.OpSetMin, term.OpSetMax, term.OpGet, term.OpIs, term.OpLen,
		term.OpMake, term.OpSeq, term.OpConcat, term.OpExtract, term.OpStore:
		return 1
	}
	return 0
}

// binds returns the set of variables to which matching t gives a value, given those in bound.
func (q *quantifier) binds(t *term.Term, bound uint64) uint64 {
	if i := slices.Index(q.vars, t); i >= 0 && i < 64 {
		return bound | 1<<i
	}
	switch {
	case t.Closed():
	case t.Op == term.OpIte && t.Args[0].Closed():
		// A branch that binds nothing just makes no match.
		return q.binds(t.Args[1], bound) | q.binds(t.Args[2], bound)
	case t.Op == term.OpSum:
		open := slices.DeleteFunc(slices.Clone(t.Args), func(a *term.Term) bool { return q.mentions(a)&^bound == 0 })
		if len(open) == 1 {
			return q.binds(open[0], bound)
		}
	case patternRank(t) > 0:
		for _, a := range t.Args {
			bound = q.binds(a, bound)
		}
	}
	return bound
}

// mentions returns the set of variables in t. One that is bound further in counts as all.
func (q *quantifier) mentions(t *term.Term) (set uint64) {
	for _, v := range t.Free() {
		i := slices.Index(q.vars, v)
		if i < 0 || i >= 64 {
			return 1<<64 - 1
		}
		set |= 1 << i
	}
	return set
}

func (q *quantifier) chooseTriggers() {
	all := q.mentions(q.body)
	for rank := 2; rank > 0; rank-- {
		var patterns []*term.Term
		term.Walk(q.body, func(t *term.Term) bool {
			if !t.Closed() && patternRank(t) >= rank && q.mentions(t)&^all == 0 {
				patterns = append(patterns, t)
			}
			return !t.Closed() && len(patterns) < 16*triggerLimit
		})
		// The smallest pattern that binds the same variables matches most often.
		candidates := slices.DeleteFunc(slices.Clone(patterns), func(p *term.Term) bool {
			return slices.ContainsFunc(patterns, func(inner *term.Term) bool {
				return recurses(p, inner) || inner.ID < p.ID && q.mentions(inner) == q.mentions(p) && q.binds(inner, 0) == q.binds(p, 0) && p.Contains(inner)
			})
		})
		if covered := q.combine(candidates); covered == all {
			q.anchored = rank == 2
			return
		}
	}
}

// recurses reports whether p is plain with other terms for its variables, as f(n-1) is to f(n).
// Plain matches whatever p does, and p would match the terms of its own instances for ever.
func recurses(p, plain *term.Term) bool {
	if headOf(p) != headOf(plain) || len(p.Args) != len(plain.Args) || slices.ContainsFunc(p.Free(), func(v *term.Term) bool { return !plain.HasFree(v) }) {
		return false
	}
	compound := false
	for i, a := range plain.Args {
		if a.Op != term.OpVar && (a != p.Args[i] || !a.Closed()) || a.Op == term.OpVar && slices.Index(plain.Args, a) != i {
			return false
		}
		compound = compound || a.Op == term.OpVar && p.Args[i].Op != term.OpVar
	}
	return compound
}

// combine makes triggers that bind as many variables as the candidates can, and returns those.
func (q *quantifier) combine(candidates []*term.Term) (best uint64) {
	q.triggers = nil
	for _, first := range candidates {
		trigger, bound := []*term.Term{first}, q.binds(first, 0)
		for bound != 0 {
			next, most := (*term.Term)(nil), bound
			for _, p := range candidates {
				if more := q.binds(p, bound); more&most == most && more != most {
					next, most = p, more
				}
			}
			if next == nil {
				break
			}
			trigger, bound = append(trigger, next), most
		}
		if bound&best == best && bound != best {
			best, q.triggers = bound, nil
		}
		if bound == best && bound != 0 && !slices.ContainsFunc(q.triggers, func(old []*term.Term) bool { return subsumes(old, trigger) }) {
			q.triggers = slices.DeleteFunc(q.triggers, func(old []*term.Term) bool { return subsumes(trigger, old) })
			q.triggers = append(q.triggers, trigger)
		}
	}
	// Several patterns at once match many combinations, so they are a last resort.
	if slices.ContainsFunc(q.triggers, func(t []*term.Term) bool { return len(t) == 1 }) {
		q.triggers = slices.DeleteFunc(q.triggers, func(t []*term.Term) bool { return len(t) > 1 })
	}
	q.triggers = q.triggers[:min(len(q.triggers), triggerLimit)]
	return best
}

// subsumes reports whether trigger a matches whenever b does.
func subsumes(a, b []*term.Term) bool {
	return !slices.ContainsFunc(a, func(p *term.Term) bool { return !slices.Contains(b, p) })
}
