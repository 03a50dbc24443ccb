package chunks

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An alias is a fact that a place which was just bound is another one, as in "token(?w) && (ok ==> w == u)".
// Places are matched by construction, so the one must be replaced by the other.
type alias struct{ when, bound, other *term.Term }

// findAliases notes those that a pure assertion states.
func (p *producer) findAliases(a *spec.Expr, env logic.Env, when *term.Term) {
	comparesPlaces := func(e *spec.Expr) bool { return e.Op == spec.Eq && e.Args[0].Type.Kind == spec.Place }
	if !logic.Mentions(comparesPlaces, a) {
		return
	}
	switch a.Op {
	case spec.And:
		for _, part := range a.Args {
			p.findAliases(part, env, when)
		}
	case spec.Implies, spec.Cond:
		cond := p.l.Eval(a.Args[0], env)
		p.findAliases(a.Args[1], env, p.b.And(when, cond))
		if a.Op == spec.Cond {
			p.findAliases(a.Args[2], env, p.b.And(when, p.b.Not(cond)))
		}
	case spec.Eq:
		if !comparesPlaces(a) {
			return
		}
		x, y := p.l.Eval(a.Args[0], env), p.l.Eval(a.Args[1], env)
		if !p.justBound(x) || p.justBound(y) && y.ID > x.ID {
			x, y = y, x
		}
		if p.justBound(x) {
			p.aliases = append(p.aliases, alias{when, x, y})
		}
	}
}

func (p *producer) justBound(place *term.Term) bool {
	for _, value := range p.binders {
		if value == place {
			return true
		}
	}
	return false
}

func (p *producer) identifyAliases(w World) World {
	for _, a := range p.aliases {
		w = p.substitute(w, map[*term.Term]*term.Term{a.bound: p.b.Ite(a.when, p.b.Subst(a.other, w.received), a.bound)})
	}
	return w
}
