package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Kept says that a frame still holds all that an earlier one did.
func (e *Engine) Kept(earlier, now Frame) *term.Term {
	b := e.b
	var all []*term.Term
	for _, was := range earlier {
		var cases []*term.Term
		for _, w := range now {
			if slices.Equal(w.choices, was.choices) {
				cases = append(cases, e.covers(e.withInputsOf(was, w), was))
			}
		}
		all = append(all, b.Forall(was.choices, b.Implies(was.alive, b.Or(cases...))))
	}
	return b.And(all...)
}

// withInputsOf gives the inputs that are yet to come their earlier names. A callee that gives a permission back renames them.
func (e *Engine) withInputsOf(was, w World) World {
	for _, old := range was.chunks {
		for at := range w.chunks {
			c := w.chunks[at]
			if c.form.Op != spec.Permission || !alike(c, old) || c.args[0] != old.args[0] || c.args[len(c.args)-1] != old.args[len(c.args)-1] {
				continue
			}
			for i, input := range c.args {
				if e.isInput(c.form, i) && e.inputs[input] && e.inputs[old.args[i]] && input != old.args[i] {
					w = e.substitute(w, map[*term.Term]*term.Term{input: old.args[i]})
				}
			}
		}
	}
	return w
}

func alike(x, y chunk) bool {
	sameForm := x.form.Op == y.form.Op && x.form.Decl == y.form.Decl && (x.form.Op != spec.Forall || x.form == y.form && x.scope == y.scope)
	return sameForm && x.frozen == y.frozen && len(x.args) == len(y.args)
}

// covers says that w is alive, and has a chunk of its own for each one of was.
func (e *Engine) covers(w, was World) *term.Term {
	b := e.b
	all, unused := []*term.Term{w.alive}, slices.Clone(w.chunks)
	for _, old := range was.chunks {
		var cases []*term.Term
		unused = slices.DeleteFunc(unused, func(c chunk) bool {
			if !alike(c, old) || slices.Contains(cases, b.True) {
				return false
			}
			equal := []*term.Term{b.Implies(old.when, c.when)}
			for i, arg := range old.args {
				if arg.Sort == e.place {
					equal = append(equal, e.same(arg, c.args[i]))
				} else {
					equal = append(equal, b.Eq(arg, c.args[i]))
				}
			}
			cases = append(cases, b.And(equal...))
			return cases[len(cases)-1] != b.False
		})
		all = append(all, b.Implies(old.when, b.Or(cases...)))
	}
	return b.And(all...)
}

// Recurring returns the assertion "token(?t) && P(t, ?a...)" for a recursive predicate at which a token stands, or nil.
// It is what a loop most likely holds.
func (e *Engine) Recurring(f Frame) *spec.Expr {
	for _, w := range f {
		for _, s := range e.takeToken(w, 0) {
			for _, c := range s.world.chunks {
				if c.frozen == 0 && e.touches(c, s.place) {
					if pred := e.recursiveIn(c.form, map[spec.Name]bool{}); pred != nil {
						return e.holding(pred, c)
					}
				}
			}
		}
	}
	return nil
}

// Descend unfolds the instance at which the token of a frame stands, if that starts with another recursive predicate.
// It returns nil otherwise. A loop that works through a compound operation holds that predicate, and leaves the rest alone.
func (e *Engine) Descend(f Frame) Frame {
	if len(f) != 1 {
		return nil
	}
	w := f[0]
	for i, c := range w.chunks {
		if c.frozen > 0 || c.form.Op != spec.Instance || !slices.ContainsFunc(tokenPlaces(w), func(place *term.Term) bool { return e.touches(c, place) }) {
			continue
		}
		if first := logic.Conjuncts(e.l.World.Pred(c.form.Decl).Body)[0]; first.Decl != c.form.Decl && e.recursiveIn(first, map[spec.Name]bool{}) != nil {
			opened, _ := e.unfold(w, i)
			return Frame{opened}
		}
	}
	return nil
}

// recursiveIn returns a recursive predicate that an instance is, or is only another name for.
func (e *Engine) recursiveIn(a *spec.Expr, seen map[spec.Name]bool) *spec.Pred {
	if a.Op != spec.Instance || seen[a.Decl] {
		return nil
	}
	seen[a.Decl] = true
	pred := e.l.World.Pred(a.Decl)
	if e.leadsTo(a, spec.Instance, a.Decl, nil) {
		return pred
	}
	return e.recursiveIn(pred.Body, seen)
}

// passesOn reports whether every recursive use in a predicate's body hands parameter i on as it is.
func passesOn(pred *spec.Pred, i int) bool {
	return !logic.Mentions(func(e *spec.Expr) bool {
		return e.Op == spec.Instance && e.Decl == pred.Name && (e.Args[i].Op != spec.Bound || e.Args[i].Name != pred.Params[i].Name)
	}, pred.Body)
}

// holding binds every argument, except a place at which the instance c will end however often it is unfolded.
func (e *Engine) holding(pred *spec.Pred, c chunk) *spec.Expr {
	boolean := &spec.Type{Kind: spec.Bool}
	instance := &spec.Expr{Op: spec.Instance, Type: boolean, Decl: pred.Name, Spatial: true}
	var token *spec.Expr
	for i, param := range pred.Params {
		arg := &spec.Expr{Op: spec.Binder, Type: param.Type, Name: "?" + param.Name, Spatial: true}
		if token == nil && param.Type.Kind == spec.Place {
			token = &spec.Expr{Op: spec.Token, Type: boolean, Args: []*spec.Expr{arg}, Spatial: true, Text: "token(" + arg.Name + ")"}
			arg = &spec.Expr{Op: spec.Bound, Type: param.Type, Name: arg.Name}
		} else if param.Type.Kind == spec.Place && c.form.Decl == pred.Name && passesOn(pred, i) {
			arg = e.l.Pin(param.Name, param.Type, c.args[i])
		}
		if i > 0 {
			instance.Text += ", "
		}
		instance.Args = append(instance.Args, arg)
		if arg.Op == spec.Bound {
			instance.Text += param.Name
		} else {
			instance.Text += arg.Name
		}
	}
	instance.Text = pred.Name.Short() + "(" + instance.Text + ")"
	return &spec.Expr{Op: spec.And, Type: boolean, Args: []*spec.Expr{token, instance}, Spatial: true, Text: token.Text + " && " + instance.Text}
}
